"""Facts that are allowed but doubtful draw their warning, in any order and by any command."""

import json

import pytest
from freezegun import freeze_time

from tests import lives, small

WHY = ("--reason", "a test")
DEATH, RETIRES = "member_id,date\n", "member_id,date\n"
MOVES = "member_id,date,balance,pension,reference\n"
PAY = "member_id,year,period,salary\n"


@pytest.fixture
def office(tmp_path):
    return lives.opened(tmp_path, "survivor_rate = 0.6\n", salaries=PAY + "A,2023,,40000")


def warned(office, *command):
    summary = office.folder / "summary.json"
    office.run(*command, "--summary", summary)
    return {line["code"]: line["text"] for line in json.loads(summary.read_text())["warnings"]}


def loaded(office, kind, text, *flags):
    return warned(office, "import", kind, office.file(f"{kind}.csv", text), *flags)


def reverted(office):
    return warned(office, "revert", office.rows("status")[0]["entries"], *WHY)


def test_a_split_must_cancel_in_one_file_or_in_two(office):
    assert not loaded(office, "transfers", MOVES + "A,2020-03-01,-40,,D1\nK,2020-03-01,40,,D1")
    assert not loaded(office, "transfers", MOVES + "P,2020-03-01,,-90,D2\nK,2020-03-01,90,,D2")
    assert not loaded(office, "transfers", MOVES + "B,2020-04-01,-70,,D3")
    said = loaded(office, "transfers", MOVES + "K,2020-04-01,700,,D3")
    assert "D3 (+630.00 a year)" in said["split-unbalanced"]
    assert not loaded(office, "transfers", MOVES + "K,2020-04-01,70,,D3", "--correct", *WHY)
    assert "D3 (+630.00" in reverted(office)["split-unbalanced"]
    said = loaded(office, "transfers", MOVES + "A,2020-03-01,,,D1", "--withdraw", *WHY)
    assert "D1 (+40.00" in said["split-unbalanced"]
    everything = MOVES + "A,2020-05-01,all,,D4\nK,2020-05-01,{},,D4"
    assert not loaded(office, "transfers", everything.format(1000), "--dry-run")
    assert "D4 (-900.00" in loaded(office, "transfers", everything.format(100))["split-unbalanced"]


def test_a_pension_transferred_to_someone_too_young(office):
    split = MOVES + "P,2020-03-01,,-600,D\n{},2020-03-01,,600,D"
    assert not loaded(office, "transfers", split.format("S"), "--dry-run")
    assert list(loaded(office, "transfers", split.format("A"))) == ["below-minimum-age"]


def test_a_new_minimum_age_names_the_retirements_that_it_overtakes(office):
    office.load("retirements", RETIRES + "B,2020-06-01")  # at 64
    law = small.SCHEME.replace("minimum_age = 60", "minimum_age = 65") + "survivor_rate = 0.6\n"
    said = warned(office, "amend", office.file("law.toml", law), "--from", 2020, *WHY)
    assert "minimum age: 1 (B on 2020-06-01)." in said["below-minimum-age"]


def test_a_retirement_with_nothing_to_convert(office):
    assert not loaded(office, "retirements", RETIRES + "B,2020-06-01")
    said = loaded(office, "retirements", RETIRES + "S,2020-06-01", "--dry-run")
    assert "S in main on 2020-06-01" in said["empty-retirement"]
    office.load("salaries", PAY + "S,2020,1,3000")
    assert not loaded(office, "retirements", RETIRES + "S,2020-06-01")
    said = loaded(office, "salaries", PAY + "S,2020,1,", "--withdraw", *WHY)
    assert "S in main" in said["empty-retirement"]
    assert not loaded(office, "transfers", MOVES + "S,2020-02-01,500,,")
    assert "S in main" in reverted(office)["empty-retirement"]
    said = loaded(office, "transfers", MOVES + "B,2020-05-01,all,,")
    assert "B in main" in said["empty-retirement"]


@freeze_time("2021-06-15")
def test_every_kind_of_date_far_ahead(office):
    office.load("deaths", DEATH + "P,2020-05-10")
    survivor = "member_id,deceased_id,start,end\nK,P,{},{}"
    for kind, text, near, far in [
        ("retirements", RETIRES + "B,{}-01-01", 2022, 2202),
        ("transfers", MOVES + "A,{}-01-01,5,,", 2022, 2032),
        ("salaries", PAY + "A,{},,40000", 2022, 2026),
        ("deaths", DEATH + "S,{}-01-01", 2021, 2022),
        ("survivors", survivor.format("{}-01-01", ""), 2022, 2202),
        ("survivors", survivor.format("", "{}-01-01"), 2030, 2230),
    ]:
        assert "date-ahead" not in loaded(office, kind, text.format(near), "--dry-run"), kind
        assert str(far) in loaded(office, kind, text.format(far), "--dry-run")["date-ahead"]


@pytest.mark.parametrize("order", [1, -1])
def test_pay_long_after_a_death_but_not_a_last_pay(office, order):
    for member, period, codes in [
        ("K", "2020-03", []),
        ("B", "2020-04", ["pay-after-death"]),
        ("S", "W30", ["pay-after-death"]),
        ("P", "Q1", []),
    ]:
        pay = ("salaries", PAY + f"{member},2020,{period},3000")
        first, second = [pay, ("deaths", DEATH + f"{member},2020-02-10")][::order]
        office.load(*first)
        assert list(loaded(office, *second)) == codes


def test_a_change_of_a_death_that_starts_or_stops_a_survivors_pension(office):
    office.load("deaths", DEATH + "P,2020-05-10")
    assert not loaded(office, "survivors", "member_id,deceased_id\nS,P")
    said = loaded(office, "deaths", DEATH + "P,", "--withdraw", *WHY)
    assert "S after P, from 2020-06" in said["survivor-stops"]
    assert list(reverted(office)) == ["survivor-starts"]
    office.withdraw("deaths", DEATH + "P,")
    said = loaded(office, "deaths", DEATH + "P,2020-11-20")
    assert "S after P, from 2020-12" in said["survivor-starts"]
    assert not loaded(office, "deaths", DEATH + "P,2020-11-21", "--correct", *WHY)
    said = loaded(office, "deaths", DEATH + "P,2020-08-01", "--correct", *WHY)
    assert list(said) == ["survivor-starts"]
    assert not loaded(office, "deaths", DEATH + "S,2021-03-01")
    said = loaded(office, "deaths", DEATH + "S,", "--withdraw", *WHY)
    assert "S after P, from 2021-04" in said["survivor-starts"]
    assert list(reverted(office)) == ["survivor-stops"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_transfer_of_all_leaves_the_years_pay_behind(office, order):
    files = [("salaries", PAY + "A,2020,H1,20000"), ("transfers", MOVES + "A,2020-07-01,all,,")]
    first, second = files[::order]
    assert not loaded(office, *first)
    assert "A in main on 2020-07-01" in loaded(office, *second)["rights-left-behind"]
    assert "A in main" in warned(office, "close", 2020, "--dry-run")["rights-left-behind"]
    assert not loaded(office, "transfers", MOVES + "A,2021-01-01,all,,")
    assert "rights-left-behind" not in warned(office, "close", 2020)
    assert office.accounts("2021-01-01")["A"]["balance"] == 0
    said = loaded(office, "transfers", MOVES + "A,2021-01-01,,,", "--withdraw", *WHY)
    assert "A in main" in said["rights-left-behind"]
    said = loaded(office, "transfers", MOVES + "P,2021-02-01,all,,")
    assert "a pension in payment" in said["rights-left-behind"]


def test_a_merge_gives_the_same_warnings(office):
    office.load("members", "member_id,birth_date\nA2,1980-01-01\nB2,1956-01-01")
    office.load("salaries", PAY + "A2,2020,2,3000\nB2,2020,9,3000")
    office.load("transfers", MOVES + "A,2020-07-01,all,,")
    office.load("deaths", DEATH + "B,2020-02-10")
    assert "rights-left-behind" in warned(office, "merge", "A2", "A", *WHY)
    assert "pay-after-death" in warned(office, "merge", "B2", "B", *WHY)
