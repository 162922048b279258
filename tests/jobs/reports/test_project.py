import re
from pathlib import Path

import pytest

from tests.support import ROOT

EXAMPLES = sorted((ROOT / "fixtures/scenarios").glob("*.toml"))


def scenario(office, name, text):
    return "--scenario", office.file(f"{name}.toml", text)


def last_year(office, *scenarios, to=2090):
    rows = office.rows("project", "--to", to, *[part for one in scenarios for part in one])
    numbers = [{k: v if isinstance(v, str) else float(v) for k, v in r.items()} for r in rows]
    return {row["scenario"]: row for row in numbers if row["year"] == to}


def test_a_steady_state_stays_steady_and_the_ledger_is_left_alone(steady_euro):
    before = Path(steady_euro.db).read_bytes()
    row = last_year(steady_euro)["baseline"]
    assert row["dependency_ratio"] == pytest.approx(15.5 / 45, rel=0.01)
    assert row["revaluation_rate"] == pytest.approx(0.03, abs=1e-4)
    assert row["wage_bill"] == pytest.approx(540 * 12000 * 1.03**70, rel=0.005)
    assert Path(steady_euro.db).read_bytes() == before


def test_side_by_side_the_steering_decides_who_pays_for_ageing(steady_euro):
    def halved(steering):
        return scenario(
            steady_euro,
            steering,
            f'entrants = 6\n[settings]\nsteering = "{steering}"\nguarantee = false',
        )

    rows = last_year(
        steady_euro, *map(halved, ("defined-benefit", "defined-contribution", "musgrave")), to=2065
    )
    assert len({row["pensioners_per_contributor"] for row in rows.values()}) == 1
    load = 185 / (6 * 44.5 + 12 * 0.5)  # the last full generation retires in the middle of 2065
    paid = {
        name: (r["target_replacement_rate"], r["contribution_rate"]) for name, r in rows.items()
    }
    assert paid["defined-benefit"] == pytest.approx((0.6, 0.6 * load), rel=0.02)
    assert paid["defined-contribution"] == pytest.approx((0.2067 / load, 0.2067), rel=0.02)
    musgrave = 0.6 / (1 - 0.2067)
    assert paid["musgrave"][0] == pytest.approx(musgrave / (1 + musgrave * load), rel=0.01)


@pytest.mark.parametrize(
    "settings",
    [
        'kind = "notional"\nindex_rule = "wage-bill"',
        'kind = "points"\ntarget_replacement_rate = 0.6\nreference_career = 45',
        'kind = "defined-benefit"\nfull_rate = 0.6\nreference_career = 45',
    ],
    ids=["notional", "points", "defined benefit"],
)
def test_equivalent_rules_of_another_kind_pay_the_same_pensions(steady_euro, settings):
    still = "wage_growth = 0\ninflation = 0\n"
    rows = last_year(
        steady_euro,
        scenario(steady_euro, "euro", still),
        scenario(steady_euro, "other", f"{still}[settings]\n{settings}"),
        to=2045,
    )
    assert rows["other"]["pensions_paid"] == pytest.approx(rows["euro"]["pensions_paid"], rel=0.01)


def test_balancing_holds_accounts_back_until_the_ratio_is_1_again(balancing_in_debt):
    office = balancing_in_debt
    [sheet] = office.rows("balance-sheet", 2020)
    first, *_, last = office.rows(
        "project", "--to", 2030, *scenario(office, "flat", "wage_growth = 0")
    )
    assert float(sheet["balance_ratio"]) == pytest.approx(0.9, abs=0.01)
    assert first["revaluation_rate"] == round(sheet["balance_ratio"], 4) - 1
    assert float(last["balance_ratio"]) == pytest.approx(1, abs=0.005)


def test_members_retire_later_with_the_legal_age_unless_the_scenario_says_when(steady_euro):
    later = "[parameters]\nlegal_age = { 2025 = 65, 2035 = 67 }"
    rows = last_year(
        steady_euro,
        scenario(steady_euro, "with", later),
        scenario(steady_euro, "own", f"retirement_age = 63\n{later}"),
        to=2050,
    )
    assert rows["with"]["pensioners"] == pytest.approx(12 * 13.5, abs=1.5)
    assert rows["own"]["pensioners"] == pytest.approx(12 * 17.5, abs=1.5)


def test_entrants_follow_a_population_file_and_deaths_a_mortality_file(steady_euro, longer_lives):
    people = "".join(
        f"{y},{age},{n},{n}\n" for y, n in ((2020, 9), (2021, 18)) for age in range(99)
    )
    steady_euro.file("people.csv", f"year,age,male,female\n{people}2020,99+,1,1")
    steady_euro.file("lives.csv", longer_lives)
    files = scenario(steady_euro, "files", 'population = "people.csv"\nmortality = "lives.csv"')
    rows = last_year(steady_euro, files, scenario(steady_euro, "plain", ""), to=2030)
    assert rows["files"]["contributors"] - rows["plain"]["contributors"] == pytest.approx(
        120, abs=2
    )
    assert rows["files"]["pensioners"] - rows["plain"]["pensioners"] == pytest.approx(12, abs=0.2)


def test_the_warnings_on_a_scenarios_files_are_stated_with_its_assumptions(steady_euro):
    steady_euro.file("men.csv", "year,age,sex,qx\n2021,99,male,0.5\n2021,100,male,1")
    steady_euro.file("people.csv", "year,age,,population\n2020,20,,100\n2021,20,7,100")
    files = scenario(steady_euro, "files", 'population = "people.csv"\nmortality = "men.csv"')
    said = steady_euro.call("project", "--to", 2021, *files).stderr
    assert "Warnings on its files: people.csv: column 3 has values but no header" in said
    assert ". men.csv: the table is for males only" in said


@pytest.mark.parametrize(
    ("columns", "only"),
    [("male", ["males"]), ("female", ["females"]), ("male,female", []), ("male,population", [])],
)
def test_a_population_of_one_sex_alone_gets_a_warning(steady_euro, columns, only):
    figures = ",".join("100" for _ in columns.split(","))
    steady_euro.file("people.csv", f"year,age,{columns}\n2020,20,{figures}\n2021,20,{figures}")
    people = scenario(steady_euro, "people", 'population = "people.csv"')
    said = steady_euro.call("project", "--to", 2021, *people).stderr
    assert re.findall(r"people.csv: the population is of (\w+) only", said) == only


def test_employment_and_the_funds_return_follow_the_scenario(small):
    office = small()
    text = "employment = 0.5\nfund_return = 0.1\nentrants = 0\nwage_growth = 0"
    row = last_year(office, scenario(office, "slump", text), to=2021)["slump"]
    # Only one of the two members of working age earned in 2020, 10,000.
    assert row["contributions"] == pytest.approx(0.2 * 0.5 * 0.5 * 2 * 10000)
    assert row["buffer_fund"] == pytest.approx(-2950 * 1.1 + 1000 - 6000)


def test_in_a_steady_state_every_generation_earns_the_growth_of_wages(steady):
    rows = [row for row in steady.rows("project", "--generations") if row["birth_year"] >= 1980]
    assert rows[-1]["birth_year"] == 2030
    assert [float(row["rate_of_return"]) for row in rows] == pytest.approx([0.03] * 51, abs=0.0015)
    assert max(abs(row["return_over_wages"]) for row in rows) < 0.0015


def test_the_example_scenarios_run_and_compare_in_columns(steady_euro):
    files = [part for path in EXAMPLES for part in ("--scenario", path)]
    rows = steady_euro.rows("project", "--to", 2060, "--compare", "contribution_rate", *files)
    assert len(rows[-1]) == 2 + len(EXAMPLES)
    assert rows[-1]["pensioners pay"] < rows[-1]["ageing"] < rows[-1]["contributors pay"]


def test_a_projection_that_the_rules_cannot_continue_stops_with_the_reason(small):
    office = small()
    text = 'employment = { 2023 = 0 }\n[settings]\nkind = "notional"\nindex_rule = "wage-bill"'
    rows = office.rows("project", *scenario(office, "idle", text))
    assert [row["year"] for row in rows] == [2021, 2022, 2023]
    assert "stops before 2023" in rows[-1]["note"]
    assert rows[-1]["balance_ratio"] == ""


def test_the_defaults_are_stated_and_as_of_picks_the_close_to_start_from(small):
    office = small()
    office.run("close", 2021)
    result = office.call("project", "--to", 2023, "--as-of", "2021-06-30")
    assert "staff, baseline, from 2020" in result.stderr
    assert "Wage growth: 3% a year" in result.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wage_grwoth = 0.02", "nearest right name is `wage_growth`"),
        ("wage_growth = 2", "write 0.02 for 2%"),
        ('inflation = "0.02"', "must be a number"),
        ("employment = { soon = 1 }", "numbers by year"),
        ('steering = "fixed"', "under [settings]"),
        ('[settings]\nsteerin = "fixed"', "nearest right name is `steering`"),
        ('[settings]\nkind = "notional"', "`index_rule` is missing"),
        ("[settings]\ncapped = true", "`ceiling` for 2021"),
        ("[parameters]\nlegal_ages = 67", "nearest is `legal_age`"),
        ("[parameters]\nfee_rate = 0.01", "does not apply to a euro scheme"),
        ('scheme = "al"', "nearest is 'all'"),
        ('mortality = "absent.csv"', "absent.csv"),
    ],
)
def test_a_wrong_scenario_is_refused_with_the_remedy(steady_euro, text, message):
    assert message in steady_euro.refused("project", *scenario(steady_euro, "wrong", text))


@pytest.mark.parametrize("to", [2020, 2121])
def test_a_horizon_outside_the_next_hundred_years_is_refused(steady_euro, to):
    assert "from 2021 to 2120" in steady_euro.refused("project", "--to", to)


def test_an_example_scenario_is_listed_printed_and_used_by_its_name(steady_euro):
    listed = [line.split()[0] for line in steady_euro.run("scenarios").splitlines()]
    assert listed == sorted(path.stem for path in EXAMPLES)
    printed = scenario(steady_euro, "copy", steady_euro.run("scenarios", "ageing"))
    named = last_year(steady_euro, ("--scenario", "ageing"), to=2025)
    assert named == last_year(steady_euro, printed, to=2025)
    assert "nearest example is 'ageing'" in steady_euro.refused("project", "--scenario", "aging")


def test_a_steady_ratio_starts_at_the_real_one_and_then_only_the_fund_moves_it(steady_euro):
    [real] = steady_euro.rows("balance-sheet", 2020)
    flat = scenario(steady_euro, "flat", "wage_growth = 0")
    first, *_, last = steady_euro.rows("project", "--to", 2050, *flat)
    assert abs(first["balance_ratio"] - real["balance_ratio"]) < 0.002
    assert abs(last["contribution_asset"] / last["liability"] - real["balance_ratio"]) < 0.002
    assert last["buffer_fund"] < 20 * real["buffer_fund"] < 0


def test_amendments_and_ages_that_lie_ahead_apply_from_their_year(stationary_euro):
    office = stationary_euro
    flat = scenario(office, "flat", "wage_growth = 0")
    before = {row["year"]: row for row in office.rows("project", "--to", 2056, *flat)}
    law = office.run("settings").replace('"musgrave"', '"defined-benefit"')
    office.amend(law, 2025)
    office.amend(law.replace("accruing = true", "accruing = false"), 2055)
    office.load("ages", "year,born_from,minimum_age,legal_age\n2024,1965-01-01,62,67")
    after = {row["year"]: row for row in office.rows("project", "--to", 2056, *flat)}

    assert after[2023] == before[2023]
    assert len({after[year]["target_replacement_rate"] for year in range(2024, 2055)}) == 1
    # Those born from 1965 reach 65 in 2030, and then two years of twelve births wait.
    waiting = {year: before[year]["pensioners"] - after[year]["pensioners"] for year in after}
    assert waiting[2029] == 0 and waiting[2040] == pytest.approx(24, abs=1)
    assert after[2054]["contributions"] > 0 == after[2055]["contributions"]
    assert "from 2025, steering" in office.call("project", "--to", 2022).stderr


def test_future_deaths_leave_survivors_who_are_paid_and_valued(steady_euro):
    table = "year,age,qx\n" + "".join(f"2021,{x},{0.1 * (x >= 65)}\n" for x in range(125))
    steady_euro.file("table.csv", table + "2021,125,1\n")
    common = 'wage_growth = 0\nmortality = "table.csv"\nmarried = 0.5\n'
    common += '[settings]\nsteering = "fixed"'
    rows = last_year(
        steady_euro,
        scenario(steady_euro, "none", common),
        scenario(steady_euro, "spouses", f"{common}\nsurvivor_rate = 0.6"),
        to=2110,
    )
    # Under a constant force of mortality, half of the spouses outlive them, for as long again.
    share = rows["spouses"]["survivors_paid"] / rows["none"]["pensions_paid"]
    assert share == pytest.approx(0.5 * 0.5 * 0.6, rel=0.03)
    assert rows["spouses"]["liability"] > rows["none"]["liability"]


def test_a_survivor_on_record_is_paid_until_the_end_on_record(small):
    office = small(more="survivor_rate = 0.6")
    office.load("survivors", "member_id,deceased_id,end\nworker,unlucky,2023-06-30")
    office.run("close", 2021)
    still = scenario(office, "still", "wage_growth = 0\nmarried = 0")
    paid = [row["survivors_paid"] for row in office.rows("project", "--to", 2024, *still)]
    assert paid == [306, 153, 0]


@pytest.mark.parametrize(
    ("figures", "frozen", "said"),
    [
        ("2022 = 0", [2022, 2023, 2024, 2025], "the rule, then 0 from 2022 on"),
        ('2022 = 0, 2023 = "default"', [2022], "0 in 2022, then the rule again from 2023"),
        ('2022 = 0, 2024 = "default", 2025 = 0', [2022, 2023, 2025], "0 from 2022 to 2023, then"),
    ],
)
def test_a_value_holds_for_the_years_that_its_assumption_names(steady_euro, figures, frozen, said):
    freeze = scenario(steady_euro, "freeze", f"[parameters]\nindexation_rate = {{ {figures} }}")
    rows = steady_euro.rows("project", "--to", 2025, *freeze)
    assert [row["year"] for row in rows if row["indexation_rate"] == 0] == frozen
    assert said in steady_euro.call("project", "--to", 2025, *freeze).stderr


def test_a_level_that_stays_cannot_go_back_to_a_default(steady_euro):
    later = scenario(
        steady_euro, "age", '[parameters]\nlegal_age = { 2022 = 66, 2023 = "default" }'
    )
    assert "give the figure that it returns to" in steady_euro.refused("project", *later)


@pytest.mark.parametrize(
    "name, reformed, amended", [("deduction_rate", 0.1, 0.4), ("threshold", 100, 50000)]
)
def test_no_amendment_ahead_takes_back_a_level_that_a_scenario_sets(small, name, reformed, amended):
    office = small()
    reform = scenario(office, "reform", f"[settings]\n{name} = {reformed}")

    def liability(*asked):
        return office.rows("project", "--to", 2024, *asked)[-1]["liability"]

    baseline, with_reform = liability(), liability(*reform)
    office.amend(
        office.run("settings").replace("legal_age", f"{name} = {amended}\nlegal_age"), 2023
    )
    assert liability() < baseline
    assert liability(*reform) == with_reform


def test_a_changed_setting_with_parts_is_stated_as_it_was_written(small):
    office = small()
    changes = ["extra_months = [6, 12]", "commutation = { factor = 12.5, limit = 0.25 }"]
    reform = scenario(office, "reform", "\n".join(["[settings]", *changes]))
    said = office.call("project", "--to", 2021, *reform).stderr
    assert f"Changed rules: {'; '.join(changes)}" in said


def test_a_given_level_that_stays_is_not_said_to_be_left_to_the_rules(small):
    notional = """
        [schemes.extra]
        kind = "notional"
        index_rule = "average-wage"
        reference_salary = 10000
        contribution_rate = 0.1
        capped = false
        minimum_age = 60
        legal_age = 65
    """
    office = small(more=notional, parameters="year,scheme,fee_rate,growth\n2020,extra,0.01,0.02")
    said = office.call("project", "--to", 2021, "--scheme", "extra").stderr
    assert "Left to the rules: growth of the index's base (given for 2020)" in said
