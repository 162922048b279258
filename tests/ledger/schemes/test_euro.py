"""The euro account, on paper."""

import pytest

from ledger import Refusal
from tests.ledger.schemes.paper import EURO, D, Paper, decimals, living_to

FIXED = EURO | {"steering": "fixed"}


def test_salaries_add_up_before_the_ceiling_and_the_wage_bill_is_uncapped(tmp_path):
    paper = Paper(tmp_path, FIXED | {"capped": True}, A="1980-01-01", B="1980-01-01")
    rows = "A,2020,40000,x,1", "A,2020,30000,y,1", "B,2020,5000,x,0.5"
    paper.load("salaries", "member_id,year,salary,employer,fraction", *rows)
    paper.give(ceiling=[60000]).close(2020)
    assert paper.decided("reference_salary") == [75000 / D("1.5")]
    assert paper.figures("balance", 2020) == {"A": 900, "B": 75}
    assert paper.figures("career_years", 2020) == {"A": 1, "B": D("0.5")}


@pytest.mark.parametrize(
    ("steering", "delta", "pi"),
    [
        ("musgrave", "0.545454545", "0.272727273"),  # 0.75 ÷ 1.375, and half of it
        ("defined-benefit", "0.6", "0.3"),
        ("defined-contribution", "0.4", "0.2"),
        ("fixed", "0.6", "0.2"),
    ],
)
def test_steering_shares_the_cost_of_one_pensioner_for_two_workers(steering, delta, pi, tmp_path):
    settings = EURO | {"steering": steering}
    paper = Paper(tmp_path, settings, A="1980-01-01", B="1980-01-01", P="1950-01-01")
    paper.record(opening=["P,0,24000,40"], salaries=["A,2020,40000", "B,2020,40000"]).close(2020)
    assert paper.decided("dependency_ratio") == [D("0.5")]
    assert paper.decided("target_replacement_rate") == [D(delta)]
    assert paper.decided("contribution_rate") == [D(pi)]


@pytest.mark.parametrize(
    ("guarantee", "gammas", "balances"),
    [(True, "0 0.1", "1000 1100"), (False, "-0.25 0.466666667", "750 1100")],
)
def test_the_guarantee_skips_a_fall_and_takes_it_back_later(guarantee, gammas, balances, tmp_path):
    paper = Paper(tmp_path, FIXED | {"guarantee": guarantee}, A="1980-01-01")
    paper.record(opening=["A,1000,0,10"]).give(reference_salary=[30000, 44000]).close(2021)
    assert paper.decided("revaluation_rate") == decimals(gammas)
    assert paper.yearly("balance", "A") == decimals(balances)


def test_the_reference_career_takes_two_thirds_of_a_longer_life(tmp_path):
    """e(64.5) ÷ 40 = ½ at the opening. With three more years, e(66.5) ÷ 42 = ½."""
    settings = FIXED | {"career_rule": "life-expectancy", "entry_age": 24.5}
    paper = Paper(tmp_path, settings, A="1980-01-01")
    paper.load("mortality", "year,age,qx", *living_to(87, 2021)).close(2021)
    assert paper.decided("reference_career") == [40, 42]


@pytest.mark.parametrize(
    ("born", "career", "pension"),
    [
        ("1955-07-01", 30, "10000.00"),  # at the legal age
        ("1960-07-01", 30, "7959.18"),  # 19.5 ÷ 24.5
        ("1960-07-01", 40, "10000.00"),  # a full career makes 60 the normal age
        ("1960-07-01", 38, "9183.67"),  # 22.5 ÷ 24.5
        ("1953-07-01", 30, "11142.86"),  # 19.5 ÷ 17.5
        ("1955-07-02", 30, "9957.45"),  # a month short: 19.5 ÷ 19.58333
    ],
)
def test_a_pension_is_scaled_by_life_expectancy_at_the_normal_age(born, career, pension, tmp_path):
    paper = Paper(tmp_path, FIXED, A=born)
    paper.record(opening=[f"A,10000,0,{career}"], retirements=["A,2020-06-15"])
    assert paper.figures("pension", "2020-06-30") == {"A": 0}
    assert paper.figures("pension", "2020-07-01") == {"A": D(pension)}


def test_a_legal_age_given_for_a_year_prices_the_retirements_of_that_year(tmp_path):
    paper = Paper(tmp_path, FIXED, A="1955-01-01").give(legal_age=[67])
    paper.record(opening=["A,19500,0,30"], retirements=["A,2020-01-01"])
    assert paper.figures("pension", "2020-01-01") == {"A": 17500}


def test_a_retirement_before_the_minimum_age_is_refused(tmp_path):
    with pytest.raises(Refusal, match="minimum age"):
        Paper(tmp_path, FIXED, A="1960-07-02").record(retirements=["A,2020-07-01"])


def test_each_step_of_a_partial_retirement_converts_its_part_of_what_is_left(tmp_path):
    """A career of exactly N* keeps r at 1. From 25% to 50% is a third of the rest."""
    paper = Paper(tmp_path, FIXED, A="1958-01-01")
    paper.record(opening=["A,12000,0,40"], retirements=["A,2020-02-01,0.25", "A,2020-09-01,0.5"])
    for day, balance, pension in ("2020-02-01", 9000, 3000), ("2020-09-01", 6000, 6000):
        row = paper.accounts(day)["A"]
        assert (row["status"], row["balance"], row["pension"]) == ("partial", balance, pension)
    assert paper.close(2020).sheet(2020)["pensions_paid"] == 7 * 250 + 4 * 500


def test_work_after_retirement_joins_the_pension_within_the_close(tmp_path):
    """600 is earned, and converted at 67: × 19.5 ÷ 17.5."""
    paper = Paper(tmp_path, FIXED, A="1954-01-01")
    paper.record(opening=["A,0,10000,30"], salaries=["A,2020,40000"]).close(2020)
    row = paper.accounts(2020)["A"]
    assert (row["balance"], row["pension"]) == (0, D("10668.57"))


def test_death_ends_the_account_but_not_the_months_pension_or_the_years_wages(tmp_path):
    paper = Paper(tmp_path, FIXED, A="1980-01-01", P="1950-01-01")
    paper.record(opening=["A,5000,0,10", "P,0,12000,40"], salaries=["A,2020,30000"])
    paper.record(deaths=["A,2020-10-01", "P,2020-03-01"]).close(2020)
    assert paper.figures("balance", "2020-09-30")["A"] == 5000
    assert paper.figures("balance", "2020-10-01") == paper.figures("pension", 2020)
    assert paper.figures("balance", 2020) == {"A": 0, "P": 0}
    assert (paper.sheet(2020)["pensions_paid"], paper.sheet(2020)["contributions"]) == (3000, 6000)


def test_half_a_cent_goes_away_from_zero_both_ways(tmp_path):
    paper = Paper(tmp_path, FIXED | {"guarantee": False}, A="1980-01-01", B="1980-01-01")
    paper.record(opening=["A,100.50,0,1", "B,99.51,0,1"])
    paper.give(revaluation_rate=[0.01, -0.5]).close(2021)
    assert paper.yearly("balance", "A") == decimals("101.51 50.75")
    assert paper.yearly("balance", "B") == decimals("100.51 50.25")


def test_a_life_table_loaded_later_changes_no_pension_already_awarded(tmp_path):
    paper = Paper(tmp_path, FIXED, A="1961-01-01")
    paper.record(opening=["A,24500,0,30"], retirements=["A,2021-01-01"]).close(2020)
    paper.load("mortality", "year,age,qx", *living_to(94, 2020)).close(2021)
    assert paper.figures("pension", 2021) == {"A": 19500}
