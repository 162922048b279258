"""How notional capital becomes a pension, on paper."""

import pytest

from ledger import Refusal
from tests.ledger.schemes.paper import NOTIONAL, D, Paper, living_to


def retiring(folder, settings, day="2020-01-01", **options):
    """With a capital of 100,000, and 65 on 1 January 2020."""
    paper = Paper(folder, NOTIONAL | settings, A="1955-01-01", **options)
    return paper.record(opening=["A,100000,0,40"], retirements=[f"A,{day}"])


@pytest.mark.parametrize(
    ("settings", "day", "pension"),
    [
        ({}, "2020-01-01", "5000.00"),
        ({}, "2020-07-01", "5128.21"),  # 19.5
        ({"payments": "monthly"}, "2020-01-01", "5117.27"),  # 20 − 11/24
        ({"advance_rate": 0.02}, "2020-01-01", "5995.76"),  # (1 − 1.02⁻²⁰) ÷ (1 − 1.02⁻¹)
    ],
)
def test_the_pension_is_the_capital_over_the_divisor(settings, day, pension, tmp_path):
    assert retiring(tmp_path, settings, day).figures("pension", day) == {"A": D(pension)}


@pytest.mark.parametrize(
    ("measure", "figures", "pension"),
    [("divisor", (17, 13), 6250), ("coefficient", (0.05, 0.054), 5100)],
)
def test_a_published_table_is_linear_by_month_in_its_measure(measure, figures, pension, tmp_path):
    paper = retiring(tmp_path, {"divisor": "table", "minimum_age": 65}, "2020-04-01")
    paper.load("conversion", f"year,age,{measure}", *map("2020,{},{}".format, (65, 66), figures))
    assert paper.figures("pension", "2020-04-01") == {"A": pension}


@pytest.mark.parametrize(("divisor", "pension"), [("period", 5000), ("cohort", 4000)])
def test_only_a_cohort_divisor_sees_the_longer_lives_to_come(divisor, pension, tmp_path):
    extension = "last-table" if divisor == "cohort" else None
    tables = ["year,age,qx", *living_to(84), *living_to(89, 2030)]
    settings = {"divisor": divisor, "cohort_extension": extension}
    paper = retiring(tmp_path, settings, mortality=tables)
    assert paper.figures("pension", "2020-01-01") == {"A": pension}


def test_a_cohort_that_outlives_the_tables_stops_the_close_and_names_the_year(tmp_path):
    tables = ["year,age,qx", *(row for year in (2019, 2020, 2021) for row in living_to(84, year))]
    paper = retiring(tmp_path, {"divisor": "cohort"}, mortality=tables).give(index=[100])
    with pytest.raises(Refusal, match=r"(?s)life table for 2022.*cohort_extension"):
        paper.close(2020)


@pytest.mark.parametrize(
    ("indexation", "given", "pension"),
    [("index", {}, 10500), ("index-levels", {}, 10500), ("prices", {"inflation": [0.03]}, 10300)],
)
def test_pensions_follow_the_index_less_the_advance_or_prices(indexation, given, pension, tmp_path):
    """1.071 ÷ 1.02 = 1.05."""
    settings = NOTIONAL | {"advance_rate": 0.02, "indexation": indexation}
    paper = Paper(tmp_path, settings, A="1950-01-01").record(opening=["A,0,10000,40"])
    assert paper.give(index=[107.1], **given).close(2020).figures("pension", 2020) == {"A": pension}


def test_half_a_withdrawal_leaves_the_other_half_earning(tmp_path):
    """Then 64,000 ÷ 19 at 66; the 2,000 earned in retirement is divided by 18."""
    paper = Paper(tmp_path, NOTIONAL, A="1955-01-01").give(index=[100, 100])
    paper.record(opening=["A,100000,0,40"], salaries=["A,2020,70000", "A,2021,10000"])
    paper.record(retirements=["A,2020-01-01,0.5", "A,2021-01-01,1"]).close(2021)
    assert paper.yearly("balance", "A") == [64000, 0]
    assert paper.yearly("pension", "A") == [2500, 2500 + D("3368.42") + D("111.11")]
