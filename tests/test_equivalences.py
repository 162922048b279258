"""The equivalences that the papers state, through the ledger."""

from fractions import Fraction

import pytest
from pytest import approx

from tests.ledger.schemes.paper import (
    BENEFIT,
    BOUGHT,
    EURO,
    NOTIONAL,
    POINTS,
    D,
    Paper,
    living_to,
)
from tests.model.trials.files import csv_file
from tests.model.trials.world import life_table


def test_belgian_points_equal_the_euro_account(tmp_path):
    """Through a fall in wages, an early and a partial retirement, and work after retirement."""
    born = {"A": "1958-03-09", "B": "1956-11-30", "C": "1985-01-01", "D": "1990-07-07"}
    schemes = {"euro": EURO | {"capped": True}, "points": POINTS | {"capped": True}}
    paper = Paper(tmp_path, schemes, **born)
    salaries = [
        f"{name},{year},{level * (25111 + 11000 * at) / 100}"
        for year, level in enumerate((103, 108, 96, 99, 125), 2020)
        for at, name in enumerate(born)
    ]
    for scheme, unit in ("euro", 600), ("points", 1):
        paper.give(scheme, ceiling=[50000] * 5).record(
            scheme,
            opening=[f"A,{25 * unit},0,35", f"B,{31 * unit},0,41", f"C,{7 * unit},0,9"],
            salaries=salaries,
            retirements=["A,2021-05-01", "B,2022-02-01,0.4", "B,2024-08-01,1"],
        )
    paper.close(2024)
    assert 0 in paper.decided("revaluation_rate", "euro")
    for year, value in enumerate(paper.decided("point_value", "points"), 2020):
        for name, points in paper.accounts(year, "points").items():
            euro = paper.accounts(year, "euro")[name]
            assert points["balance"] * value == approx(euro["balance"], abs=D("0.03"))
            assert points["pension"] == approx(euro["pension"], abs=D("0.03"))


def test_a_notional_account_equals_a_defined_benefit_and_a_points_scheme(tmp_path):
    """COR, section 7. τ = 20% and G = 1/20, so a year accrues 1% and a point is worth 0.05."""
    tranches = [{"up_to": 1, "rate": 0.2}]
    schemes = {
        "notional": NOTIONAL | {"index": 50, "revalue_credit": False},
        "benefit": BENEFIT | {"full_rate": 0.4, "revaluation": "wages", "indexation": "wages"},
        "points": BOUGHT | {"tranches": tranches, "point_value": 0.05},
    }
    paper = Paper(tmp_path, schemes, A="1958-01-01")
    paper.give("notional", index=[64, 80, 100]).give("benefit", wage_growth=[0.28, 0.25, 0.25])
    prices = {"purchase_price": [0.64, 0.8, 1], "point_value": [0.05] * 3, "ceiling": [99000] * 3}
    paper.give("points", **prices)
    for scheme in schemes:
        salaries = ["A,2020,32000", "A,2021,20000,0.5", "A,2022,61000"]
        paper.record(scheme, salaries=salaries, retirements=["A,2023-01-01"])
    paper.close(2022)
    capital = D("0.2") * (50000 + 25000 + 61000)
    for scheme in ("notional", "points"):
        assert paper.figures("balance", 2022, scheme) == {"A": capital}
    for scheme in schemes:
        assert paper.figures("pension", "2023-01-01", scheme) == {"A": capital / 20}


def test_expected_discounted_pensions_equal_the_capital_at_any_retirement_age(tmp_path):
    """COR, formula 2."""
    deaths, ages = life_table(2019)["male"], range(60, 81)
    mortality = csv_file("mortality", {2019: {"total": deaths}}).splitlines()
    born = {f"M{age}": f"{2020 - age}-01-01" for age in ages}
    paper = Paper(tmp_path, NOTIONAL | {"advance_rate": 0.016}, mortality=mortality, **born)
    paper.record(
        opening=[f"{name},300000,0,35" for name in born],
        retirements=[f"{name},2020-01-01" for name in born],
    )
    pensions = paper.figures("pension", "2020-01-01")
    for age in ages:
        worth, weight = 0, Fraction(1)
        for reached in range(age, max(deaths) + 1):
            worth += weight * Fraction(pensions[f"M{age}"])
            weight *= (1 - deaths[reached]) / Fraction("1.016")
        assert float(worth) == approx(300000, abs=0.12)  # half a cent for each year of the divisor


def test_the_pensions_paid_use_up_the_capital_whatever_the_index_does(tmp_path):
    """Everyone draws a last pension at 66, in 2026. Each is discounted by the index."""
    index = dict(enumerate([100, 104, 99, 107, 115, 116, 125], 2020))  # on 1 January
    starts = {"A": 2020, "B": 2023, "C": 2026}
    mortality = ["year,age,qx", *living_to(66)]
    born = dict.fromkeys(starts, "1960-01-01")
    paper = Paper(tmp_path, NOTIONAL | {"advance_rate": 0.03}, mortality=mortality, **born)
    paper.record(
        opening=[f"{name},100000,0,35" for name in starts],
        retirements=[f"{name},{year}-01-01" for name, year in starts.items()],
    )
    paper.give(index=list(index.values())[1:]).close(2025)
    paid = {year: paper.figures("pension", f"{year}-01-01") for year in index}
    for name in starts:
        worth = sum(paid[year][name] * 100 / level for year, level in index.items())
        assert worth == approx(100000, abs=D("0.1"))


def replacement_rate(
    folder, *, years=3, age=62, wage_growth=0.02, last_age=84, tau=0.2, g=0.01, r=0.02
):
    """COR, formula 4: the first pension over the last salary, which is 40,000."""
    settings = NOTIONAL | {"contribution_rate": tau, "indexation": "prices"}
    settings["advance_rate"] = round((1 + r) / (1 + g) - 1, 9)
    mortality = ["year,age,qx", *living_to(last_age)]
    paper = Paper(folder, settings, mortality=mortality, A=f"{2020 + years - age}-01-01")
    pay = [40000 / (1 + wage_growth) ** (years - 1 - at) for at in range(years)]
    paper.record(
        salaries=[f"A,{year},{one:.2f}" for year, one in enumerate(pay, 2020)],
        retirements=[f"A,{2020 + years}-01-01"],
    )
    index = [f"{100 * (1 + r) ** (at + 1):.6f}" for at in range(years)]
    paper.give(index=index, inflation=[g] * years).close(2019 + years)
    return paper.figures("pension", f"{2020 + years}-01-01")["A"] / 40000


@pytest.fixture(scope="module")
def central_rate(tmp_path_factory):
    return replacement_rate(tmp_path_factory.mktemp("central"))


@pytest.mark.parametrize(
    ("rise", "sign"),
    [
        pytest.param({"years": 4}, 1, id="length of the career"),
        pytest.param({"age": 63}, 1, id="retirement age"),
        pytest.param({"wage_growth": 0.04}, -1, id="growth of the salary"),
        pytest.param({"last_age": 86}, -1, id="survival"),
        pytest.param({"tau": 0.22}, 1, id="contribution rate"),
        pytest.param({"g": 0.015}, -1, id="indexation of pensions"),
        pytest.param({"r": 0.025}, 1, id="rate of return"),
    ],
)
def test_a_rise_moves_the_replacement_rate_as_the_cor_says(rise, sign, central_rate, tmp_path):
    assert sign * (replacement_rate(tmp_path, **rise) / central_rate - 1) > D("0.01")
