"""Whatever asks for an entry, it cannot record what `import` would refuse."""

import json
import re

import pytest

from jobs import Ledger
from jobs.intake import entry
from jobs.intake.checks import validators
from tests import small
from tests.support import Office

WHY = ("--reason", "a test")
LAW = small.SCHEME + "    survivor_rate = 0.5\n"
WIDOW = "member_id,deceased_id\nW,03\n"
DEATH = "member_id,date\n03,2020-01-20\n"
RIGHTS = "member_id,balance,pension,career_years\nX,0,2400,30\n"
REPAID = "member_id,date,amount,type\n03,2020-03-10,{},{}\n"


def last_entry(office):
    return json.loads(office.run("status", "--format", "json"))["entries"]


def owed(office, month="2020-05"):
    return {row["member_id"]: row["amount"] for row in office.rows("dues", month)}


@pytest.fixture
def fund(tmp_path):
    """03 has 1,000 a month. W and V are one woman, enrolled twice by entry 5."""
    office = Office(tmp_path).init(LAW)
    for kind in ("members", "mortality", "opening"):
        office.load(kind, small.FILES[kind])
    office.load("members", "member_id,birth_date\nW,1950-05-05\nV,1950-05-05\n")
    return office


def merge_away_a_widow(office):
    office.load("deaths", DEATH)
    office.load("survivors", WIDOW)
    office.withdraw("survivors", WIDOW)  # 8
    office.run("merge", "W", "V", *WHY)


def strike_off_a_pensioner(office):
    office.load("members", "member_id,birth_date\nX,1940-01-01\n")
    office.load("opening", RIGHTS)
    office.run("revert", 7, *WHY)  # 8
    office.run("revert", 6, *WHY)


PASTS = [
    (merge_away_a_widow, "W was merged into V by entry 9", {"W": 500}, {}),
    (strike_off_a_pensioner, "X was struck off by entry 9", {"03": 1000, "X": 200}, {"03": 1000}),
]


@pytest.mark.parametrize(("past", "cause", "wrong", "right"), PASTS)
def test_rows_for_nobody_are_refused_and_old_ones_found_and_withdrawn(
    fund, monkeypatch, past, cause, wrong, right
):
    past(fund)
    assert cause in fund.refused("revert", 8, *WHY)
    assert (last_entry(fund), owed(fund)) == (9, right)

    with monkeypatch.context() as as_earlier_releases:
        others = [check for check in entry.VALIDATORS if check is not validators.check_members]
        as_earlier_releases.setattr(entry, "VALIDATORS", others)
        fund.run("revert", 8, *WHY)
    assert owed(fund) == wrong
    with Ledger(fund.db) as ledger:
        [warning] = ledger.verify().warnings
        assert warning.code == "stray-rows" and f"entry 10 put rows back after {cause}" in warning
        assert ledger.pay("2020-05", dry_run=True).warnings == [warning]
        assert ledger.withdraw_strays(reason="a test").withdrawn == 1
        assert ledger.verify().warnings == []
    assert owed(fund) == right
    assert "Nothing to record" in fund.run("withdraw-strays", *WHY)
    assert cause in fund.refused("revert", 11, *WHY)


@pytest.mark.parametrize("enrolled_again", [False, True])
def test_what_was_paid_to_someone_struck_off_can_be_written_off(fund, monkeypatch, enrolled_again):
    strike_off_a_pensioner(fund)
    with monkeypatch.context() as as_earlier_releases:
        as_earlier_releases.setattr(entry, "VALIDATORS", [])
        fund.run("revert", 8, *WHY)
    fund.run("pay", "2020-03", "-o", fund.folder / "march.csv")
    fund.run("withdraw-strays", *WHY)
    if enrolled_again:
        fund.correct("members", "member_id,birth_date\nX,1940-01-01\n")
    assert fund.rows("debts") == [{"member_id": "X", "debt": 600}]  # 200 for each of three months
    lost = "member_id,date,amount,type\nX,2020-04-10,600,written-off\n"
    fund.load("repayments", lost)
    assert "1 skipped" in fund.load("repayments", lost)
    assert (fund.rows("debts"), fund.call("verify").stderr) == ([], "")


def test_an_amendment_leaves_no_legal_age_below_the_minimum(fund):
    fund.load("parameters", "year,legal_age\n2022,61\n")
    law = fund.file("law.toml", LAW.replace("minimum_age = 60", "minimum_age = 63"))
    said = fund.refused("amend", law, "--from", 2021, *WHY)
    assert "parameters of 2022 in main: `legal_age` is below the minimum age" in said
    fund.run("amend", law, "--from", 2023, *WHY)


def test_an_amendment_leaves_no_table_that_its_scheme_does_not_take(tmp_path):
    notional = """
        name = "Small"
        first_year = 2020

        [schemes.main]
        kind = "notional"
        contribution_rate = 0.16
        index_rule = "wage-bill"
        wage_bill = 100000
        advance_rate = 0
        minimum_age = 60
        legal_age = 65
    """
    office = Office(tmp_path).init(notional)
    office.load("conversion", "year,age,divisor\n2020,65,20\n")
    said = office.refused("amend", office.file("law.toml", LAW), "--from", 2020, *WHY)
    assert "conversion of 2020 in main: a table that the scheme would not take" in said


def test_a_survivor_does_not_come_back_without_the_death(fund):
    fund.load("deaths", DEATH)
    fund.load("survivors", WIDOW)
    fund.withdraw("survivors", WIDOW)  # 8
    fund.withdraw("deaths", DEATH)
    assert "no death is recorded" in fund.refused("revert", 8, *WHY)
    fund.run("revert", 9, *WHY)
    fund.run("revert", 8, *WHY)
    assert owed(fund) == {"W": 500}


def test_a_merge_makes_no_survivor_of_someone_who_died_first(fund):
    fund.load("deaths", DEATH + "V,2020-01-05\n")
    fund.load("survivors", WIDOW)
    assert "the survivor died before the deceased" in fund.refused("merge", "W", "V", *WHY)


POINTS = small.SCHEME.replace('"euro"', '"points"\n    earning = "salary"\n    point_decimals = {}')
OPENING = "member_id,balance,pension,career_years\n01,12.5,0,10\n"
LATER_START = LAW.replace("2020", "2021")


@pytest.mark.parametrize(
    ("law", "kind", "rows", "amended", "problem"),
    [
        (LAW, "salaries", "member_id,year,salary\n01,2020,30000\n", LATER_START, "is now 2021"),
        (LAW, "opening", OPENING, LATER_START, "is now 2021"),
        (LAW, "opening", OPENING, LAW.replace(".main", ".other"), "5 (amend from 2020)"),
        (POINTS.format(2), "opening", OPENING, POINTS.format(4), "5 (amend from 2020)"),
        (
            LAW,
            "parameters",
            "year,legal_age\n2022,61\n",
            LAW.replace("minimum_age = 60", "minimum_age = 63"),
            "below the minimum age",
        ),
        (
            LAW,
            "ages",
            "year,born_from,minimum_age,legal_age\n2021,1900-01-01,61,66\n",
            LAW.replace(".main", ".other"),
            "no longer has the scheme main",
        ),
    ],
)
def test_what_an_amendment_rules_out_does_not_come_back(
    tmp_path, law, kind, rows, amended, problem
):
    office = Office(tmp_path).init(law)
    office.load("members", small.FILES["members"])
    office.load(kind, rows)
    office.withdraw(kind, rows)  # 4
    office.amend(amended, 2020)
    assert problem in office.refused("revert", 4, *WHY)


@pytest.fixture
def indebted(fund):
    """03 died in January, and was paid 1,000 for each of February and March."""
    fund.run("pay", "2020-03", "-o", fund.folder / "march.csv")
    fund.load("deaths", DEATH)
    return fund


def test_a_repayment_that_is_put_back_is_at_most_the_debt(indebted):
    indebted.load("repayments", REPAID.format(1500, "repaid"))
    indebted.withdraw("repayments", REPAID.format(1500, "repaid"))  # 9
    indebted.load("repayments", REPAID.format(600, "written-off"))
    assert "1500.00 in all, against a debt of 1400.00" in indebted.refused("revert", 9, *WHY)
    indebted.correct("repayments", REPAID.format(500, "written-off"))
    indebted.run("revert", 9, *WHY)
    assert indebted.rows("debts") == []


def test_a_correction_that_leaves_less_debt_than_was_written_off_warns(indebted):
    indebted.load("repayments", REPAID.format(700, "written-off"))
    indebted.run("pay", "2020-04", "-o", indebted.folder / "april.csv")

    def warnings(died):
        file = indebted.file("d.csv", f"member_id,date\n03,{died}\n")
        with Ledger(indebted.db) as ledger:
            done = ledger.import_files("deaths", file, correct=True, reason="a test")
        return [warning for warning in done.warnings if warning.code == "repaid-beyond-debt"]

    assert warnings("2020-02-20") == []  # March's 1,000 was still overpaid
    [warning] = warnings("2020-03-20")
    assert "03 by 700.00" in warning
    assert warnings("2020-04-20") == []  # April is owed, but no more was written off in vain


def excess_said(office, kind, text, *flags):
    said = office.call("import", kind, office.file("f.csv", text), *flags, *WHY, "--dry-run")
    assert said.exit_code == 0, said.output
    return re.findall(r"they were for: (.*?)\. The next", " ".join(said.output.split()))


def test_the_excess_counts_what_was_written_off_after_each_run(indebted):
    indebted.load("repayments", REPAID.format(700, "written-off"))
    indebted.run("pay", "2020-04", "-o", indebted.folder / "april.csv")
    indebted.load("repayments", "member_id,date,amount\n03,2020-04-10,600")
    # Of the 2,000, a death in February leaves a debt of 1,000, and one in March none.
    for died, excess in (("02-20", "300.00"), ("03-20", "1,300.00"), ("04-20", "1,300.00")):
        death = f"member_id,date\n03,2020-{died}"
        assert excess_said(indebted, "deaths", death, "--correct") == [f"03 by {excess}"]


def test_a_debt_that_was_really_owed_is_no_part_of_the_excess(fund):
    rights = "member_id,balance,pension,career_years,debt\nW,0,{},30,{}"
    fund.load("opening", rights.format(1200, 500))
    fund.load("repayments", "member_id,date,amount\nW,2020-01-05,500")
    assert excess_said(fund, "opening", rights.format(1200, 200), "--correct") == ["W by 300.00"]
    fund.run("pay", "2020-03", "-o", fund.folder / "march.csv")
    fund.correct("opening", rights.format(600, 500))  # three months were overpaid by 50
    fund.load("repayments", "member_id,date,amount\nW,2020-04-05,150")
    assert excess_said(fund, "opening", rights.format(12000, 500), "--correct") == ["W by 150.00"]


def test_dues_that_are_held_hide_no_excess(fund):
    rights = "member_id,balance,pension,career_years,debt\nW,0,12000,30,{}"
    fund.load("opening", rights.format(500))
    fund.load("holds", "member_id,from\nW,2020-01")
    fund.run("pay", "2020-01", "-o", fund.folder / "january.csv")
    fund.load("repayments", "member_id,date,amount\nW,2020-02-05,400")
    assert excess_said(fund, "opening", rights.format(450), "--correct") == []
    assert excess_said(fund, "opening", rights.format(100), "--correct") == ["W by 300.00"]
