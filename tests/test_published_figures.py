"""Figures that others have published, computed through the ledger. See docs/validation.md."""

from functools import cache

from pytest import approx

from jobs.reading.examples import example_text
from tests.ledger.schemes.paper import BENEFIT, BOUGHT, NOTIONAL, D, Paper
from tests.support import Office, parsed


def published(shared, name):
    return parsed((shared / "data" / name).read_text(encoding="utf-8"))


def test_a_belgian_year_at_the_2021_ceiling_earns_852_60(tmp_path):
    settings = BENEFIT | {"reference_career": 45, "capped": True}
    paper = Paper(tmp_path, settings, first_year=2021, A="1980-01-01")
    paper.record(salaries=["A,2021,80000"]).give(ceiling=["63944.74"], inflation=[0]).close(2021)
    assert paper.figures("balance", 2021) == {"A": D("852.60")}


def test_a_salary_of_22_475_bought_91_32_arrco_points_in_2015(tmp_path):
    settings = BOUGHT | {"tranches": [{"up_to": 1, "rate": 0.062}], "call_rate": 1.25}
    paper = Paper(tmp_path, settings, first_year=2015, A="1980-01-01")
    paper.give(ceiling=[38040], purchase_price=["15.2589"], point_value=["1.2513"])
    paper.record(salaries=["A,2015,22475"]).close(2015)
    assert paper.figures("balance", 2015) == {"A": D("91.32")}


def test_an_austrian_account_of_28_853_60_gave_1_776_56_a_month_and_then_1_808_54(tmp_path):
    office = Office(tmp_path)
    office.init(office.run("schemes", "austria"))
    office.load("members", "member_id,birth_date\nA,1961-09-15\n")
    office.load("opening", "member_id,balance,pension,career_years\nA,28853.60,0,40\n")
    factors = "2021,,0,1\n2021,,36,0.847\n2021,disability,0,1\n2021,disability,40,0.862\n"
    office.load("conversion", "year,type,months_early,coefficient\n" + factors)
    office.load("retirements", "member_id,date,type\nA,2021-10-01,disability\n")
    office.load("rises", "date,rate\n2022-01-01,1.8%\n")
    dues = office.rows("dues", "2021-12", "--through", "2022-01")
    assert [row["amount"] for row in dues] == [D("1776.56"), D("1808.54")]


def example(tmp_path, name, member):
    office = Office(tmp_path).init(example_text("schemes", name))
    office.load("members", f"member_id,birth_date\n{member}\n")
    office.load("mortality", "year,age,qx\n" + "".join(f"2013,{age},0.02\n" for age in range(106)))
    return office


def test_merseysides_five_years_in_the_lgps_end_at_2_684_84(tmp_path):
    office = example(tmp_path, "lgps", "A,1980-01-01")
    years = {
        "2014/15": ("24500", "1.2%", "506.00"),
        "2015/16": ("24745", "-0.1%", "1009.99"),
        "2016/17": ("24992.45", "1%", "1535.24"),
        "2017/18": ("25242.37", "3%", "2111.90"),
        "2018/19": ("25494.79", "2%", "2684.84"),
    }
    for year, (pay, rate, balance) in years.items():
        office.load("salaries", f"member_id,year,salary\nA,{year},{pay}\n")
        office.load("parameters", f"year,revaluation_rate\n{year},{rate}\n")
        office.run("close", year)
        assert office.accounts(f"20{year[-2:]}-03-31")["A"]["balance"] == D(balance)


def test_germanys_45_points_pay_1_769_40_a_month_from_july_2024(tmp_path):
    office = example(tmp_path, "germany", "A,1957-06-01")
    office.load("opening", "member_id,balance,pension,career_years\nA,45,0,45\n")
    office.load("rises", f"date,point_value\n2024-07-01,{12 * D('39.32')}\n")
    office.load("retirements", "member_id,date\nA,2024-06-01\n")
    dues = [row["amount"] for row in office.rows("dues", "2024-06", "--through", "2024-08")]
    assert dues == [D("1692.00"), D("1769.40"), D("1769.40")]


def test_the_yearly_divisor_at_65_on_statbels_2019_table(shared, tmp_path):
    office = Office(tmp_path)
    rows = published(shared, "belgium/life_table_1994_2021.csv")
    rows = [row for row in rows if row["year"] == 2019 and row["sex"] not in ("male", "female")]
    file = office.file(
        "be.csv", "year,age,qx\n" + "".join(f"2019,{row['age']},{row['qx']:f}\n" for row in rows)
    )
    flags = "--year", 2019, "--advance-rate", "0.02", "--payments", "yearly", "--from-age", 65
    assert office.rows("conversion-table", file, *flags)[0]["divisor"] == D("16.744252025")


def test_swedens_divisors_are_met_within_two_hundredths(shared, tmp_path):
    """A cohort's divisors from 65 on use the five years to its 63rd; those below, to its 59th."""
    office, tables = Office(tmp_path), published(shared, "sweden/life_tables_rebuilt.csv")

    @cache
    def divisors(year):
        rows = [row for row in tables if row["last_year"] == year and row["lx_radix_60"]]
        lines = "".join(f"{year},{row['age']},{row['lx_radix_60']}\n" for row in rows)
        file = office.file("se.csv", "year,age,lx\n" + lines)
        found = office.rows("conversion-table", file, "--year", year, "--advance-rate", "0.016")
        return {row["age"]: row["divisor"] for row in found}

    gaps = [
        divisors(year)[row["age"]] - row["divisor"]
        for row in published(shared, "sweden/annuity_divisors.csv")
        if (year := row["cohort"] + (63 if row["age"] >= 65 else 59)) <= 2020
    ]
    assert len(gaps) == 448
    assert max(map(abs, gaps)) <= D("0.02")


def test_swedens_ratios_give_its_balance_index_from_2010_to_2018(shared, tmp_path):
    """Sweden publishes the level reached at the close of t as the index of t + 1."""
    indices = {row["year"]: row for row in published(shared, "sweden/indices.csv")}
    ratios = {row["year_applied"]: row for row in published(shared, "sweden/balance_ratios.csv")}
    years = range(2010, 2019)
    balancing = {"balancing": True, "index": indices[2009]["income_index"], "index_decimals": 2}
    paper = Paper(tmp_path, NOTIONAL | balancing, first_year=2009, A="1980-01-01")
    paper.give(
        index=[indices[year]["income_index"] for year in years],
        applied_balance_ratio=[round(ratios[year]["ratio_as_in_source"], 4) for year in years],
    ).close(2017)
    assert paper.decided("balance_index") == [indices[year]["balance_index"] for year in years]


def floored(folder, growth, first_year, **given):
    """The factors applied to accounts, from the factors of the index."""
    settings = NOTIONAL | {"index_rule": "gdp", "gdp": 1, "guarantee": True}
    paper = Paper(folder, settings, first_year=first_year, A="1980-01-01")
    paper.give(growth=[factor - 1 for factor in growth], **given)
    paper.close(first_year + len(growth) - 1)
    return [1 + gamma for gamma in paper.decided("revaluation_rate")]


def test_italy_recovers_the_fall_of_2021_in_2022_but_not_that_of_2014(shared, tmp_path):
    rows = [
        row for row in published(shared, "other/italy_capitalisation.csv") if row["year"] > 2012
    ]
    by_law = [0 if row["year"] == 2014 else None for row in rows]
    ours = floored(tmp_path, [row["istat_factor"] for row in rows], 2013, revaluation_rate=by_law)
    assert [round(factor, 6) for factor in ours] == [row["applied_factor"] for row in rows]


def test_latvia_stands_still_from_2009_and_recovers_in_2016(shared, tmp_path):
    rows = published(shared, "other/latvia_capital_index.csv")
    ours = floored(tmp_path, [row["raw_index"] for row in rows], 2009)
    for row, factor in zip(rows, ours, strict=True):
        # The printed indices give 1.06146, where 1.0614 was applied.
        assert abs(factor - row["applied_index"]) <= (D("7E-5") if row["year"] == 2016 else 0)


def test_half_a_point_less_growth_costs_about_15_percent_of_a_40_year_pension(tmp_path):
    """Footnote 9 of the COR's note. Read as an entry at 40, its inputs give 10% instead."""
    growth = {"fast": 0.02, "slow": 0.015}
    settings = NOTIONAL | {"contribution_rate": 0.25, "index_rule": "gdp", "gdp": 1}
    schemes = {name: settings | {"advance_rate": r} for name, r in growth.items()}
    paper = Paper(tmp_path, schemes, long="2000-01-01", short="2000-01-01")
    for name, r in growth.items():
        salaries = [f"long,{year},30000" for year in range(2020, 2060)]
        salaries += [f"short,{year},30000" for year in range(2040, 2060)]
        paper.record(name, salaries=salaries, retirements=["long,2060-01-01", "short,2060-01-01"])
        paper.give(name, growth=[r] * 40)
    fast, slow = (paper.close(2059).figures("pension", "2060-01-01", name) for name in growth)
    loss = {member: 1 - slow[member] / fast[member] for member in fast}
    assert {member: round(100 * one) for member, one in loss.items()} == {"long": 15, "short": 10}


def test_the_cors_stylised_inputs_give_59_7_percent_of_the_last_salary(shared, tmp_path):
    """Its paper says 55%, which does not follow from those inputs."""
    mortality = ["year,sex,age,qx"] + [
        f"1965,{sex},{row['age_reached_in_year']},{row[f'q_{sex}']:f}"
        for row in published(shared, "france/mortality_1900_2110.csv")
        if row["year"] == 2006
        for sex in ("male", "female")
    ]
    settings = NOTIONAL | {"contribution_rate": 0.29, "advance_rate": 0.018}
    settings |= {"index_rule": "wage-bill", "wage_bill": 20000}
    paper = Paper(tmp_path, settings, first_year=1966, mortality=mortality, A="1946-01-01")
    pay = {year: round(20000 * D("1.018") ** (year - 1965), 2) for year in range(1966, 2006)}
    paper.record(salaries=[f"A,{year},{one}" for year, one in pay.items()])
    paper.record(retirements=["A,2006-01-01"]).close(2005)
    rate = paper.figures("pension", "2006-01-01")["A"] / pay[2005]
    assert rate == approx(D("0.597"), abs=D("0.0005"))


def test_swedens_guarantee_pension_of_august_2022_is_9_781_a_month_and_ends_at_14_882(tmp_path):
    rule = {"qualifying_years": 3, "full_years": 40, "taper_rate": 0.48}
    monthly = {"none": 0, "under": 14882, "over": 14883}
    born = dict.fromkeys([*monthly, "short"], "1950-01-01")
    paper = Paper(tmp_path, NOTIONAL | {"minimum": rule}, first_year=2022, **born)
    rights = [f"{name},0,{12 * pension},40,1" for name, pension in monthly.items()]
    paper.record(opening=[*rights, "short,0,60000,20,1"])
    base = 48300  # the price base amount of 2022
    paper.give(minimum_pension=[D("2.43") * base], minimum_taper_from=[D("1.26") * base])
    yearly = dict.fromkeys(born, 0)
    for row in Office(tmp_path).rows("dues", "2022-01", "--through", "2022-12"):
        yearly[row["member_id"]] += row["amount"] * (row["type"] == "minimum")
    assert round(yearly["none"] / 12) == 9781
    assert yearly["under"] > 0 == yearly["over"]
    # Half of 117,369, less half of 60,858, less 48% of the 29,571 above that.
    assert yearly["short"] == D("14061.42")
