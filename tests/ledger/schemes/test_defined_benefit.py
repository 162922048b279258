"""Defined benefit, on paper."""

import pytest

from tests.ledger.schemes.paper import BENEFIT, EURO, NOTIONAL, D, Paper


def career(folder, settings, *salaries):
    """From 2020 on, at level prices. A is 65 on 1 January 2020."""
    paper = Paper(folder, BENEFIT | settings, A="1955-01-01").give(inflation=[0] * len(salaries))
    return paper.record(salaries=[f"A,{year},{pay}" for year, pay in enumerate(salaries, 2020)])


@pytest.mark.parametrize(
    ("reference", "years", "mean"),
    [("whole-career", None, 35000), ("best-years", 2, 50000), ("last-years", 2, 25000)],
)
def test_four_years_earn_six_percent_of_the_reference(reference, years, mean, tmp_path):
    settings = {"reference": reference, "reference_years": years}
    paper = career(tmp_path, settings, 30000, 60000, 40000, 10000).close(2023)
    assert paper.figures("balance", 2023) == {"A": mean * D("0.06")}


def test_part_time_shortens_the_career_and_leaves_the_reference_whole(tmp_path):
    settings = {"reference": "best-years", "reference_years": 1}
    paper = career(tmp_path, settings, "30000,0.5", 40000).close(2021)
    assert paper.yearly("balance", "A") == [450, 1350]


def test_years_beyond_the_reference_career_add_nothing(tmp_path):
    paper = career(tmp_path, {}, 40000, 40000, 40000).record(opening=["A,20000,0,38.5"])
    assert paper.close(2022).yearly("balance", "A") == [20600, 20900, 20900]


@pytest.mark.parametrize(
    ("revaluation", "indexation", "balance", "pension"),
    [("prices", "wages", 1212, 1100), ("wages", "prices", 1260, 1020)],
)
def test_past_salaries_and_pensions_each_follow_prices_or_wages(
    revaluation, indexation, balance, pension, tmp_path
):
    settings = BENEFIT | {"revaluation": revaluation, "indexation": indexation}
    paper = Paper(tmp_path, settings, A="1980-01-01", P="1950-01-01")
    paper.record(opening=["P,0,1000,40"], salaries=["A,2020,40000", "A,2021,40000"])
    paper.give(inflation=[0, 0.02], wage_growth=[0, 0.1]).close(2021)
    assert paper.figures("balance", 2021)["A"] == balance
    assert paper.figures("pension", 2021)["P"] == pension


def test_steering_makes_contributions_pay_for_the_indexed_pensions(tmp_path):
    settings = BENEFIT | {"steering": "defined-benefit"}
    paper = Paper(tmp_path, settings, A="1980-01-01", P="1950-01-01").give(inflation=[0.02])
    paper.record(opening=["P,0,10000,40"], salaries=["A,2020,40000"]).close(2020)
    assert paper.decided("contribution_rate") == [D("0.255")]


def test_uneven_pay_in_retirement_never_lifts_a_pension_past_the_full_rate(tmp_path):
    settings = {"reference": "last-years", "reference_years": 1, "reference_career": 2}
    paper = career(tmp_path, settings, 60000, 60000, 20000, 60000, 70000)
    paper.record(retirements=["A,2022-01-01"]).close(2024)
    assert paper.yearly("pension", "A") == [0, 0, 36000, 36000, 42000]


def test_the_opening_balance_of_someone_fully_retired_joins_the_pension(tmp_path):
    paper = Paper(tmp_path, BENEFIT, A="1950-01-01").record(opening=["A,1000,9000,30,1"])
    assert paper.give(inflation=[0]).close(2020).figures("pension", 2020) == {"A": 10000}


def test_a_mixed_career_has_one_length_which_counts_in_every_scheme(tmp_path):
    """A year in the other two schemes completes 40, so the euro account is not reduced at 61."""
    schemes = {"main": EURO | {"steering": "fixed"}, "benefit": BENEFIT, "notional": NOTIONAL}
    paper = Paper(tmp_path, schemes, A="1960-01-01")
    paper.record("main", opening=["A,10000,0,39"], retirements=["A,2021-01-01"])
    paper.record("benefit", salaries=["A,2020,20000,0.5"]).give("benefit", inflation=[0])
    paper.record("notional", salaries=["A,2020,30000,0.8"]).give("notional", index=[100])
    rows = [paper.close(2020).accounts("2021-01-01", scheme)["A"] for scheme in schemes]
    found = [(row["balance"], row["pension"], row["career_years"]) for row in rows]
    assert found == [(0, 10000, 40), (300, 0, 40), (6000, 0, 40)]
