"""How a notional account grows, on paper."""

from operator import itemgetter

import pytest

from tests.ledger.schemes.paper import NOTIONAL, D, Paper, decimals

BALANCING = NOTIONAL | {"balancing": True, "index_decimals": 2}


def saver(folder, settings):
    return Paper(folder, settings, A="1980-01-01").record(opening=["A,1000,0,10"])


@pytest.mark.parametrize(("revalued", "balance"), [(True, 3300), (False, 3100)])
def test_the_years_credit_is_revalued_with_the_rest_or_not(revalued, balance, tmp_path):
    paper = saver(tmp_path, NOTIONAL | {"revalue_credit": revalued, "capped": True})
    paper.record(salaries=["A,2020,15000"]).give(index=[110], ceiling=[10000]).close(2020)
    assert paper.figures("balance", 2020) == {"A": balance}


@pytest.mark.parametrize(
    ("rule", "base", "gamma"),
    [("average-wage", "reference_salary", "0.1"), ("wage-bill", "wage_bill", "0.65")],
)
def test_a_new_half_time_worker_lifts_the_wage_bill_but_not_the_mean(rule, base, gamma, tmp_path):
    settings = NOTIONAL | {"index_rule": rule, base: 40000}
    paper = Paper(tmp_path, settings, A="1980-01-01", B="1990-01-01")
    paper.record(salaries=["A,2020,44000", "B,2020,22000,0.5"]).close(2020)
    assert paper.decided("revaluation_rate") == [D(gamma)]


def test_smoothing_takes_the_geometric_mean_of_the_latest_years(tmp_path):
    """√(1.44 × 1) = 1.2, then √(1 × 1.21) = 1.1."""
    smoothed = {"index_rule": "gdp", "gdp": 500, "smoothing_years": 2, "past_growth": [0.5, 0.44]}
    paper = saver(tmp_path, NOTIONAL | smoothed).give(gdp=[500, 605]).close(2021)
    assert paper.yearly("balance", "A") == [1200, 1320]


@pytest.mark.parametrize(
    ("guarantee", "balances"), [(True, [1000, 1000, 1050]), (False, [800, 950, 1050])]
)
def test_the_floor_holds_capital_level_until_the_index_recovers(guarantee, balances, tmp_path):
    paper = saver(tmp_path, NOTIONAL | {"guarantee": guarantee}).give(index=[80, 95, 105])
    assert paper.close(2022).yearly("balance", "A") == balances


def test_a_revaluation_given_for_a_year_is_not_taken_back(tmp_path):
    paper = saver(tmp_path, NOTIONAL | {"guarantee": True})
    paper.give(index=[80, 88], revaluation_rate=[0, None]).close(2021)
    assert paper.yearly("balance", "A") == [1000, 1100]


def test_balancing_slows_the_accounts_and_never_lifts_them_above_the_index(tmp_path):
    paper = saver(tmp_path, BALANCING)
    paper.give(index=[100, 110, 120, 130], applied_balance_ratio=[0.9, 1.05, 1.2, 1.2]).close(2023)
    assert paper.decided("balance_index") == decimals("90 103.95 120 130")
    assert paper.yearly("balance", "A") == decimals("900 1039.50 1200 1300")


@pytest.mark.parametrize(("damping", "applied"), [(None, "0.9"), ("1/3", "0.9667")])
def test_balancing_follows_the_ledgers_own_ratio_of_the_last_close(damping, applied, tmp_path):
    """Nobody contributes, so the ratio is a fund of 900 over a capital of 1,000."""
    paper = saver(tmp_path, BALANCING | {"damping": damping, "buffer_fund": 900})
    paper.give(index=[100, 100], turnover_duration=[30, 30]).close(2021)
    assert paper.decided("applied_balance_ratio") == [1, D(applied)]
    assert paper.yearly("balance", "A") == [1000, 1000 * D(applied)]


@pytest.mark.parametrize(("scaled", "balance"), [(True, 2000), (False, 2500)])
def test_a_scaled_credit_gains_nothing_when_balancing_ends(scaled, balance, tmp_path):
    settings = BALANCING | {"balance_index": 80, "scale_credits": scaled}
    paper = Paper(tmp_path, settings, A="1980-01-01").record(salaries=["A,2020,10000"])
    paper.give(index=[100], applied_balance_ratio=[1.25]).close(2020)
    assert paper.figures("balance", 2020) == {"A": balance}
    assert paper.sheet(2020)["contributions"] == 2000


def test_the_capital_of_the_dead_goes_to_their_year_of_birth_to_the_last_cent(tmp_path):
    """100 is shared in thirds, and the odd cent goes to C, who enrolled first."""
    born = dict.fromkeys("CBAX", "1980-06-01") | {"Y": "1981-01-01", "Z": "1982-01-01"}
    paper = Paper(tmp_path, NOTIONAL | {"inheritance_gains": True}, **born)
    paper.record(opening=[f"{name},100,0,5" for name in born])
    paper.record(deaths=["X,2020-05-05", "Z,2020-05-05"]).give(index=[100]).close(2020)
    found = itemgetter(*"ABCXYZ")(paper.figures("balance", 2020))
    assert list(found) == decimals("133.33 133.33 133.34 0 100 0")


def test_the_fee_is_taken_last(tmp_path):
    paper = saver(tmp_path, NOTIONAL | {"fee_rate": 0.01}).record(salaries=["A,2020,10000"])
    assert paper.give(index=[110]).close(2020).figures("balance", 2020) == {"A": 3300 - 33}
