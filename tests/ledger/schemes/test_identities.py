"""What the rules imply, whatever the history."""

from itertools import pairwise

import pytest
from pytest import approx

from tests.ledger.schemes.paper import BENEFIT, EURO, NOTIONAL, POINTS, D, Paper, decimals

YEARS = range(2020, 2026)
RISING = decimals("1.05 1.11 1.17 1.24 1.3 1.38")
UNEVEN = decimals("1.02 0.9 0.93 1.2 1.1 1.3")


def ageing(folder, settings, wages):
    """Ten workers, of whom two retire; and two pensioners, of whom one dies."""
    born = {f"W{at}": f"{1957 + 3 * at}-0{1 + at % 9}-11" for at in range(10)}
    paper = Paper(folder, settings, P="1945-02-03", Q="1950-04-05", **born)
    last = {"W0": 2021, "W1": 2023}
    return paper.record(
        opening=["P,0,19000.01,40", "Q,0,23456.78,40", *(f"{one},9876.54,0,25" for one in born)],
        salaries=[
            f"{name},{year},{level * (31234 + 2000 * at)}"
            for at, name in enumerate(born)
            for year, level in zip(YEARS, wages, strict=True)
            if year <= last.get(name, year)
        ],
        retirements=["W0,2022-03-01", "W1,2024-09-01"],
        deaths=["P,2023-06-06"],
    ).close(2025)


def test_musgrave_holds_the_ratio_of_pensions_to_net_wages_still(tmp_path):
    paper = ageing(tmp_path, EURO, UNEVEN)
    deltas, pis = paper.decided("target_replacement_rate"), paper.decided("contribution_rate")
    assert max(deltas) - min(deltas) > D("0.02")
    ratios = [delta / (1 - pi) for delta, pi in zip(deltas, pis, strict=True)]
    assert ratios == [approx(D("0.75"), abs=D("1E-8"))] * len(YEARS)


@pytest.mark.parametrize("steering", ["musgrave", "defined-benefit", "defined-contribution"])
def test_indexed_pensions_equal_contributions_while_the_guarantee_is_idle(steering, tmp_path):
    paper = ageing(tmp_path, EURO | {"steering": steering, "guarantee": False}, RISING)
    for year in YEARS:
        pensions = sum(paper.figures("pension", year).values())
        # α has 9 decimals, so 7 figures, and each pension is rounded.
        assert pensions == approx(paper.sheet(year)["contributions"], abs=D("0.03"))


@pytest.mark.parametrize("guarantee", [True, False])
def test_a_balance_falls_at_a_close_only_without_the_guarantee(guarantee, tmp_path):
    paper = ageing(tmp_path, EURO | {"guarantee": guarantee}, UNEVEN)
    falls = [
        after < paper.figures("balance", f"{year}-12-30")[member]
        for year in YEARS[:3]
        for member, after in paper.figures("balance", year).items()
        if member in ("W2", "W9")
    ]
    falls += [after < before for before, after in pairwise(paper.yearly("pension", "Q"))]
    assert any(falls) != guarantee


@pytest.mark.parametrize("kind", [EURO, POINTS], ids=["euro", "points"])
def test_a_full_career_at_the_reference_salary_gives_the_target_rate(kind, tmp_path):
    paper = Paper(tmp_path, kind | {"reference_career": 5}, A="1963-01-01")
    paper.record(salaries=[f"A,{year},{40000 * pay}" for year, pay in enumerate(RISING[:5], 2020)])
    paper.give(dependency_ratio=[0.34, 0.36, 0.37, 0.38, 0.4])
    paper.record(retirements=["A,2025-01-01"]).close(2024)
    target = D("0.75") / D("1.3") * 52000
    assert paper.figures("pension", "2025-01-01")["A"] == approx(target, abs=D("0.03"))


def survivors(age):
    """Of 20: all reach 75, then two die each year."""
    return int(max(0, min(20, 2 * (85 - age))))


@pytest.mark.parametrize(
    ("settings", "a_years_rights", "given"),
    [
        (EURO | {"steering": "fixed"}, 600, {"reference_salary": [40000]}),
        (BENEFIT, 600, {"inflation": [0]}),
        (NOTIONAL | {"payments": "monthly"}, 9300, {"index": [100]}),
    ],
    ids=["euro", "defined-benefit", "notional"],
)
def test_a_stationary_scheme_with_no_fund_has_a_ratio_of_one(
    settings, a_years_rights, given, tmp_path
):
    """40 years of work pay for 15.5 of pension at 60%, so the contribution rate is 23.25%."""
    people = [
        (f"{age}-{at}", age, at) for age in range(25, 86) for at in range(survivors(age - 0.5))
    ]
    paper = Paper(
        tmp_path,
        settings | {"contribution_rate": 0.2325, "legal_age": 64.5},
        mortality=["year,age,lx", *(f"2019,{age},{5000 * survivors(age)}" for age in range(86))],
        **{name: f"{2020 - age}-07-01" for name, age, _ in people},
    )
    paper.record(
        opening=[
            f"{name},0,24000,40"
            if age > 65
            else f"{name},{(age - 25) * a_years_rights},0,{age - 25}"
            for name, age, _ in people
        ],
        salaries=[f"{name},2020,40000" for name, age, _ in people if age < 65],
        retirements=[f"{name},2020-01-01" for name, age, _ in people if age == 65],
        deaths=[f"{name},2020-06-30" for name, age, at in people if at >= survivors(age + 0.5)],
    )
    sheet = paper.give(**given).close(2020).sheet(2020)
    assert sheet["pensions_paid"] == approx(sheet["contributions"], rel=D("0.005"))
    assert sheet["balance_ratio"] == approx(1, abs=D("0.01"))
