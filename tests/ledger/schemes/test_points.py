"""Points, on paper."""

import pytest

from ledger import Refusal
from tests.ledger.schemes.paper import BOUGHT, POINTS, D, Paper, decimals

FIXED = POINTS | {"steering": "fixed"}
PRICES = {"ceiling": [40000], "purchase_price": [16], "point_value": [1.3]}


def test_the_reference_salary_earns_one_point_and_pensions_follow_its_value(tmp_path):
    paper = Paper(tmp_path, FIXED, A="1956-01-01").give(reference_salary=[44000, 55000])
    paper.record(opening=["A,20,0,20"], salaries=["A,2020,66000"], retirements=["A,2021-01-01"])
    paper.close(2021)
    assert paper.decided("point_value") == [660, 825]
    assert paper.yearly("balance", "A") == [D("21.5"), 0]
    assert paper.figures("pension", "2021-01-01") == {"A": D("21.5") * 660}
    assert paper.figures("pension", 2021) == {"A": D("21.5") * 825}


@pytest.mark.parametrize(("guarantee", "values"), [(True, [600, 660]), (False, [525, 660])])
def test_the_guarantee_holds_the_point_value_level(guarantee, values, tmp_path):
    paper = Paper(tmp_path, FIXED | {"guarantee": guarantee}, A="1980-01-01")
    assert paper.give(reference_salary=[35000, 44000]).close(2021).decided("point_value") == values


def test_points_are_held_to_the_decimals_asked_for(tmp_path):
    paper = Paper(tmp_path, FIXED | {"point_decimals": 3}, A="1980-01-01")
    paper.record(salaries=["A,2020,20000"]).give(reference_salary=[30000]).close(2020)
    assert paper.figures("balance", 2020) == {"A": D("0.667")}


def test_each_tranche_buys_points_and_the_call_rate_buys_none(tmp_path):
    """The contractual contributions are 1,200, 2,400 + 1,500 and 2,400 + 12,000."""
    born = dict.fromkeys("ABC", "1980-01-01")
    paper = Paper(tmp_path, BOUGHT | {"call_rate": 1.25}, **born).give(**PRICES)
    paper.record(salaries=["A,2020,20000", "B,2020,50000", "C,2020,500000"]).close(2020)
    assert paper.figures("balance", 2020) == {"A": 75, "B": D("243.75"), "C": 900}
    assert paper.sheet(2020)["contributions"] == 19500 * D("1.25")


@pytest.mark.parametrize(
    ("table", "pensions"), [([], "1250 1300"), (["2020,62,0.8", "2020,63,0.92"], "1037.50 1079")]
)
def test_bought_points_take_the_tables_coefficient_by_month_or_else_one(table, pensions, tmp_path):
    paper = Paper(tmp_path, BOUGHT | {"minimum_age": 62}, A="1958-01-01").give(**PRICES)
    if table:
        paper.load("conversion", "year,age,coefficient", *table)
    paper.record(opening=["A,1000,0,30"], retirements=["A,2020-04-01"]).close(2020)
    found = [paper.figures("pension", day)["A"] for day in ("2020-04-01", 2020)]
    assert found == decimals(pensions)


def test_prices_are_never_carried_forward_and_the_close_names_them_all(tmp_path):
    paper = Paper(tmp_path, BOUGHT, A="1980-01-01").give(**PRICES).close(2020)
    with pytest.raises(Refusal) as refusal:
        paper.close(2021)
    assert [name for name in PRICES if name not in str(refusal.value)] == []
