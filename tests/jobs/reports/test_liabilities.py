import pytest

# From paying in at 42½, the middle of 20 to 65, to drawing at 72¾, the middle of 65 to 80½.
DURATION = 30.25


def test_a_steady_state_has_a_balance_ratio_of_1(steady):
    [sheet] = steady.rows("balance-sheet", 2020)
    assert float(sheet["turnover_duration"]) == pytest.approx(DURATION, abs=0.25)
    assert float(sheet["balance_ratio"]) == pytest.approx(1, abs=0.01)


def test_a_steady_state_owes_contributions_times_duration_and_nothing_as_an_open_group(steady):
    still = steady.file("still.toml", "wage_growth = 0\ninflation = 0")
    rates = ("--discount-rate", "0", "--discount-rate", "2%")
    rows = steady.rows("liabilities", 2020, "--scenario", still, *rates)
    owed = {(row["method"], float(row["discount_rate"])): float(row["liability"]) for row in rows}
    contributions = float(steady.rows("balance-sheet", 2020)[0]["contributions"])
    assert owed["accrued", 0] == pytest.approx(contributions * DURATION, rel=0.005)
    assert owed["closed", 0] == pytest.approx(owed["accrued", 0], rel=0.005)
    assert abs(owed["open", 0.02]) < 0.01 * owed["accrued", 0.02]
    assert owed["closed", 0.02] < 0.8 * owed["accrued", 0.02]


def test_one_pension_is_discounted_as_on_paper_with_and_without_wage_growth(small):
    office = small()
    rows = office.rows("liabilities", 2020, "--discount-rate", "0.05", "--gdp", "1000000")
    accrued = {row["wages"]: row for row in rows if row["method"] == "accrued"}
    for wages, growth in (("growing", 1.03), ("frozen", 1.02)):
        # The pensioner reaches 71 in 2021. Half of a generation dies at 80 and half at 81.
        drawn = [1] * 9 + [1 - 0.5 * 5.5 / 12, 0.5 * 6.5 / 12]
        worth = sum(6000 * part * growth**k / 1.05 ** (k + 0.5) for k, part in enumerate(drawn))
        assert float(accrued[wages]["pensioners"]) == pytest.approx(worth, rel=0.002)
    row = accrued["growing"]
    assert row["years_of_pensions"] == round(row["liability"] / 6000, 2)
    assert row["years_of_gdp"] == round(row["liability"] / 1_000_000, 4)


def test_rights_by_age_fall_at_the_members_own_ages(small):
    asked = ("--by-age", "--method", "accrued", "--discount-rate", "0.03")
    rows = [r for r in small().rows("liabilities", 2020, *asked) if r["wages"] == "growing"]
    assert [row["age"] for row in rows] == [40, 50, 70]
    # Discounted as fast as they grow, 1,100 a year from 65 to 80½, less half a year's interest.
    assert float(rows[0]["contributors"]) == pytest.approx(1100 * 15.5 / 1.03**0.5, rel=0.01)


def test_later_pay_rises_add_to_the_accrued_rights_of_a_final_salary_scheme(small):
    final_salary = """
        [schemes.final]
        kind = "defined-benefit"
        full_rate = 0.5
        reference_career = 50
        reference = "last-years"
        reference_years = 1
        contribution_rate = 0.1
        capped = false
        minimum_age = 60
        legal_age = 65
    """
    office = small(
        more=final_salary, parameters="year,scheme,inflation\n2020,final,0\n2021,final,0"
    )
    office.load("members", "member_id,birth_date\nclerk,1967-07-01")
    office.load("salaries", "member_id,scheme,year,salary\nclerk,final,2021,10000")
    office.run("close", 2021)
    scenario = office.file("rising.toml", "wage_growth = 0.05\ninflation = 0\nentrants = 0")
    asked = ("--scheme", "final", "--method", "accrued", "--discount-rate", "0")
    growing, frozen = office.rows("liabilities", 2021, "--scenario", scenario, *asked)
    assert float(frozen["liability"]) == pytest.approx(100 * 15.5, rel=0.01)
    assert float(growing["liability"]) == pytest.approx(100 * 15.5 * 1.05**10, rel=0.015)


def test_figures_that_cannot_be_had_are_empty_with_their_reason(small):
    rows = small().rows("liabilities", 2020, "--method", "open", "--discount-rate", "0.01")
    assert rows[0]["years_of_gdp"] == rows[0]["beyond_horizon"] == ""
    assert "No GDP" in rows[0]["note"]
    assert "not above growth" in rows[0]["note"]


def test_a_discount_rate_in_percent_is_refused_with_the_remedy(small):
    assert "3% as 0.03" in small().refused("liabilities", 2020, "--discount-rate", "3")
