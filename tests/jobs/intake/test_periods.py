"""Periods of pay, from the file to the career. A has 10 years at the opening; 2020 has 366 days."""

import json
import random
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest
from freezegun import freeze_time

from jobs.intake.payroll import periods
from tests import lives, small
from tests.support import Office

HEAD = "member_id,year,employer,period,salary,fraction\n"
WHY = ("--reason", "a test")
DAY = timedelta(1)


@pytest.fixture
def office(tmp_path):
    return lives.opened(tmp_path, salaries=HEAD + "A,2023,,,40000,")


def pay(names, salary=1000, member="A", employer="X", fraction="", year=2020):
    return "".join(f"{member},{year},{employer},{name},{salary},{fraction}\n" for name in names)


def spans(first, days, count):
    starts = [first + days * n * DAY for n in range(count + 1)]
    return [f"{start} - {following - DAY}" for start, following in pairwise(starts)]


def gained(office, close=True):
    if close:
        office.run("close", 2020)
    return office.accounts("2020-12-31")["A"]["career_years"] - 10


def on_record(office):
    rows = office.rows("facts", "salaries", "--year", 2020)
    return [(row["member_id"], str(row["period"]), row["salary"]) for row in rows]


def test_each_period_weighs_its_part_of_the_year(tmp_path):
    cases = [
        ("1", [f"2020-W{week:02}" for week in range(1, 54)]),
        ("1", [f"week {week}" for week in range(1, 53)]),
        ("1", [f"fortnight {number}" for number in range(1, 27)]),
        ("1", spans(date(2019, 12, 23), 14, 26)),
        ("1", spans(date(2020, 1, 1), 28, 13)),
        ("1", [f"2020-{month:02}-H{half}" for month in range(1, 13) for half in (1, 2)]),
        ("1", [f"2020-{month:02}-{day}" for month in range(1, 13) for day in (10, 20, 28)]),
        ("1", ["H1", "Jul-Aug", "sept.-20", "FY20 Q4"]),
        # 28 ÷ 366 + 1 ÷ 366 is less than February's twelfth.
        ("1", ["1", "2020-02-01/2020-02-20", "2020-02-21/2020-02-29", "Mar-Dec 2020"]),
        ("0.019231", ["W07"]),
        ("0.076923", ["W05-W08"]),
        ("0.041667", ["16-29 Feb 2020"]),
        ("0.027322", ["2020-03-05/2020-03-14"]),
        ("0.083333", ["2020-01-21/2020-02-20"]),
        ("0.083333", ["2020-03-06", "2020-03-13", "2020-03-20", "2020-03-27"]),
        ("0.166667", ["P03", "Period 4"]),
        ("0.75", ["H1", "Jul-Sep 2020"]),
    ]
    for seed in range(5):  # any cut of the year into spans
        cuts = sorted(random.Random(seed).sample(range(1, 366), 14))
        days = [date(2020, 1, 1) + cut * DAY for cut in (0, *cuts, 366)]
        cases.append(("1", [f"{first}/{after - DAY}" for first, after in pairwise(days)]))
    office = lives.opened(
        tmp_path,
        members=lives.MEMBERS + "".join(f"    N{n},1980-01-01\n" for n in range(len(cases))),
        salaries=HEAD + "".join(pay(names, member=f"N{n}") for n, (_, names) in enumerate(cases)),
    )
    listed = office.run("facts", "salaries", "--format", "csv")
    assert "Nothing" in office.load("salaries", listed, "--column", "fraction=fraction")
    office.run("close", 2020)
    accounts = office.accounts("2020-12-31")
    careers = [accounts[f"N{n}"]["career_years"] for n in range(len(cases))]
    assert careers == [Decimal(years) for years, _ in cases]
    office.run("verify")


def test_a_second_pay_day_is_added_and_shares_its_month(office):
    office.load("salaries", HEAD + pay(["2020-01-15"], 1500))
    office.load("salaries", HEAD + pay(["2020-01-31"], 1500, fraction=0.5), "--period", "2020-01")
    office.load("salaries", HEAD + pay(["2020-01-31"], 700, employer="Y", fraction=0.25))
    assert sum(salary for *_, salary in on_record(office)) == 3700
    assert gained(office) == Decimal("0.083333")  # (0.75 + 0.25) ÷ 12
    office.withdraw("salaries", HEAD + pay(["2020-01-31"]))
    assert gained(office, close=False) == Decimal("0.104167")  # (1 + 0.25) ÷ 12
    office.run("revert", office.rows("status")[0]["entries"], *WHY)
    assert gained(office, close=False) == Decimal("0.083333")
    office.run("verify")


def test_a_pay_day_beside_its_month_repeats_it_corrects_it_or_is_refused(office):
    office.load("salaries", HEAD + pay(["2020-01"], 1500))
    assert "one pay" in lives.stderr(office, "salaries", HEAD + pay(["2020-01-15"], 1500))
    assert "2020-01-15 beside M01" in lives.refusal(office, "salaries", HEAD + pay(["2020-01-15"]))
    both = HEAD + pay(["2020-01-15", "2020-01-31"], 1500)
    assert "--replace" in lives.refusal(office, "salaries", both)
    office.correct("salaries", HEAD + pay(["2020-01-15"], 1600))
    assert on_record(office) == [("A", "2020-01", 1600)]
    office.load("salaries", both, "--replace")
    assert on_record(office) == [("A", "2020-01-15", 1500), ("A", "2020-01-31", 1500)]
    said = lives.refusal(office, "salaries", HEAD + pay(["2020-01"], 1500))
    assert "overlap" in said
    assert "M01 beside 2020-01-15" in said  # the first of the two, every time


def test_weeks_that_an_earlier_release_took_for_labels_are_not_paid_twice(office, monkeypatch):
    weeks = HEAD + pay([f"week {n}" for n in range(1, 14)] + ["cycle 9"])
    with monkeypatch.context() as earlier:
        earlier.setattr("jobs.reading.values.periods._of_words", lambda label, _: label)
        earlier.setattr("jobs.intake.payroll.doubts.looks_like_time", lambda _: False)
        office.load("salaries", weeks)
    periods.period_meant.cache_clear()
    assert "counts no time" in lives.stderr(office, "salaries", weeks)
    assert len(on_record(office)) == 14
    assert "overlap" in lives.refusal(office, "salaries", HEAD + pay(["2"]))
    assert "on record as labels" in office.call("close", 2020, "--dry-run").output
    office.load("salaries", weeks, "--replace")
    office.withdraw("salaries", HEAD + pay(["cycle 9"]))
    assert len(on_record(office)) == 13
    assert gained(office) == Decimal("0.25")


def test_what_looks_like_time_and_is_not_understood_is_refused(office):
    names = ["W54", "P14", "S1", "H3", "week x", "Q1-Q5", "1-10 Mar", "fortnight", "monthly"]
    names += ["Nov-Feb", "2020-03-20/2020-03-10", "2019-10-01/2020-03-31", "Mar-19", "FY21 Q1"]
    names += ["to 31/03/2020", "Jan Feb Mar", "wk 3/4/5", "YTD March", "spring", "autumn term"]
    for name in names:
        assert "row 2" in lives.refusal(office, "salaries", HEAD + pay([name])), name
    assert "--year" in lives.refusal(office, "salaries", "member_id,period,salary\nA,Mar-20,5")
    labels = ["bonus", "13th month", "bonus march", "back pay 2019", "holiday pay", "overtime w3"]
    labels.append("summer bonus")
    assert "no time worked: A." in lives.stderr(office, "salaries", HEAD + pay(labels))


def test_pay_that_is_left_with_no_time_draws_a_warning(office):
    assert lives.stderr(office, "salaries", HEAD + pay(["3"], 3000)) == ""
    assert lives.stderr(office, "salaries", HEAD + pay(["bonus"])) == ""
    said = lives.stderr(office, "salaries", HEAD + pay(["3"]), "--withdraw", *WHY)
    assert "no time worked: A." in said


def test_numbered_periods_are_months_unless_the_column_or_an_option_says_otherwise(office):
    assert "taken for a month" in lives.stderr(office, "salaries", HEAD + pay(["P03"], 3000))
    office.load("salaries", HEAD + pay(["P03"], member="B"), "--periods-a-year", 13)
    office.load("salaries", HEAD + pay([""], member="K"), "--period", 30, "--periods-a-year", 52)
    office.load("salaries", HEAD + pay([f"P{n}" for n in range(1, 14)], member="S"))
    names = [name for _, name, _ in on_record(office)]
    assert names[:4] + names[-2:] == ["2020-03", "W09-W12", "W01-W04", "W05-W08", "W49-W52", "W30"]


def test_a_bare_number_among_german_weeks_is_not_taken_for_a_week_in_silence(office):
    weeks = HEAD + pay(["KW 5", "KW 6"])
    assert lives.stderr(office, "salaries", weeks, "--dry-run") == ""
    said = lives.stderr(office, "salaries", weeks + pay(["3"], member="B", employer="Y"))
    assert "'3' in row 4 is taken for a week" in said


def test_overlapping_periods_of_different_kinds_are_refused(office):
    office.load("salaries", HEAD + pay(["2020-03"]))
    for name in ["W11", "W09-W12", "2020-03-H2", "Feb-Apr", "H1", "2020-02-20/2020-03-01", ""]:
        assert "overlap" in lives.refusal(office, "salaries", HEAD + pay([name])), name
    # Week 14 starts on 30 March, but its Thursday is in April.
    office.load(
        "salaries", HEAD + pay(["W14", "2020-02-20/2020-02-29"]) + pay(["W11"], employer="Y")
    )


def test_a_replacement_takes_the_place_of_shorter_or_longer_periods(office):
    months = pay(["1", "2", "4"], 3000) + pay(["2"], 2000, "B")
    office.load("salaries", HEAD + months + pay(["W02"], 500, "K") + pay(["1"], 100, "S", "Y"))
    before = on_record(office)
    assert "drops out: B." in lives.stderr(
        office, "salaries", HEAD + pay(["Q1"], 9000), "--replace"
    )
    others = [("S", "2020-01", 100), ("K", "W02", 500)]
    assert on_record(office) == [("A", "2020-04", 3000), ("A", "Q1", 9000), *others]
    office.run("revert", office.rows("status")[0]["entries"], *WHY)
    assert on_record(office) == before
    office.load("salaries", HEAD + pay([""], 36000), "--replace")
    assert on_record(office) == [("A", "", 36000), others[0]]
    said = lives.stderr(office, "salaries", HEAD + pay(["1"], 3000), "--replace", "--dry-run")
    assert "other days now have no pay" in said
    assert lives.stderr(office, "salaries", HEAD + pay(["H1", "H2"], 18000), "--replace") == ""
    assert gained(office) == 1
    assert "closed" in lives.refusal(office, "salaries", HEAD + pay([""], 36000), "--replace")


def test_a_merge_joins_pay_days_and_refuses_an_overlap(office):
    office.load("members", "member_id,birth_date\nA2,1980-01-01")
    spare = pay(["2020-01-31"], member="A2") + pay(["W07"], member="A2")
    office.load("salaries", HEAD + pay(["2020-01-15", "2020-02"]) + spare)
    assert "W07 beside M02" in office.refused("merge", "A2", "A", *WHY)
    office.withdraw("salaries", HEAD + pay(["W07"], member="A2"))
    office.run("merge", "A2", "A", *WHY)
    assert gained(office) == Decimal("0.166667")


def test_status_finds_the_gaps_of_each_kind_of_payroll(office):
    fortnights = spans(date(2020, 1, 6), 14, 4)
    declared = {
        "weekly": [f"W{week}" for week in range(1, 10) if week != 4],
        "four": ["W01-W04"],
        "halves": ["2020-01-H1", "2020-02"],
        "days": ["2020-01-15", "2020-01-31"],
        "spans": [fortnights[0], *fortnights[2:]],
    }
    office.load("salaries", HEAD + "".join(pay(v, employer=k) for k, v in declared.items()))
    with freeze_time("2020-03-05"):
        rows = json.loads(office.run("status", "--format", "json"))["payrolls"]
    assert [(row["employer"], row["period"]) for row in rows if row["missing"]] == [
        ("days", "M02"),
        ("four", "W05-W08"),
        ("halves", "M01-H2"),
        ("spans", "2020-01-20/2020-02-02"),
        ("weekly", "W04"),
    ]


def test_periods_in_a_year_that_starts_in_april(tmp_path):
    office = Office(tmp_path).init("year_starts = 4\n" + small.SCHEME)
    office.load("members", lives.MEMBERS)
    # 14 January 2021 is the 42nd Thursday from 2 April 2020.
    names = {"Feb-21": "2021-02", "FY21 Q1": "Q1", "Jul-Sep": "Q2", "P07": "2020-10"}
    names |= {"2021-W02": "W42", "Nov-Dec 2020": "M11-M12", "2021-03-15": "2021-03-15"}
    office.load("salaries", HEAD + pay(names))
    assert {name for _, name, _ in on_record(office)} == set(names.values())
    for name in ("2020-03", "Mar-Apr", "2021-04-15", "2020-W02"):
        assert "year" in lives.refusal(office, "salaries", HEAD + pay([name], member="B")), name
