"""`import-folder`, and the control totals that it and `import` report."""

import json
from decimal import Decimal

import pytest

from jobs import Ledger
from jobs.intake import entry
from ledger.errors import Refusal
from tests import small
from tests.support import Office

PAY = "member_id,year,period,employer,salary\n"
BORN = "member_id,birth_date,name,year,period,employer,salary\n"


def drop(office, name, text):
    (office.folder / "inbox" / name).parent.mkdir(parents=True, exist_ok=True)
    office.file(f"inbox/{name}", text)


def run(office, *flags):
    result = office.call("import-folder", office.folder / "inbox", "--summary", "-", *flags)
    return result.exit_code, json.loads(result.stdout)


def states(summary):
    return {file["file"]: file["state"] for file in summary["files"]}


@pytest.fixture
def fund(tmp_path):
    office = Office(tmp_path).init(small.SCHEME)
    office.load("members", small.FILES["members"])
    return office


def test_a_whole_fund_loads_in_the_order_that_its_kinds_need(tmp_path):
    office = Office(tmp_path).init(small.SCHEME)
    for kind, text in small.FILES.items():
        drop(office, f"{kind}/a.csv", text)
    code, trial = run(office, "--dry-run")
    assert (code, trial["imported"], trial["entry"], len(office.rows("log"))) == (0, 6, None, 1)
    code, first = run(office)
    assert (code, first["entry"], [file["entry"] for file in first["files"]]) == (
        (0, 7, [2, 3, 4, 5, 6, 7])
    )
    assert [file["totals"] for file in trial["files"]] == [f["totals"] for f in first["files"]]
    code, second = run(office, "--strict")
    assert (code, second["entry"], second["skipped"], second["head"]) == (0, None, 6, first["head"])
    office.run("close", 2020)
    assert office.accounts("2020-12-31")["01"]["balance"] == 1600


def test_a_bad_file_stops_no_other_and_a_reverted_one_stays_out(fund):
    drop(fund, "salaries/2.csv", PAY + "01,2020,1,Acme,3000")
    drop(fund, "salaries/3.csv", PAY + "99,2020,1,Bad,3000")
    drop(fund, "salaries/10.csv", PAY + "02,2020,1,Other,3000")
    drop(fund, "salaries/~$10.xlsx", "a spreadsheet's lock")
    code, summary = run(fund)
    assert code == 1
    assert list(states(summary).values()) == ["imported", "refused", "imported"]
    assert "unknown member" in summary["files"][1]["error"]
    fund.run("revert", summary["entry"], "--reason", "not ours")
    drop(fund, "salaries/3.csv", PAY + "01,2020,2,Acme,3000")
    code, summary = run(fund)
    assert (code, list(states(summary).values())) == (0, ["skipped", "imported", "skipped"])
    assert [row["member_id"] for row in fund.rows("facts", "salaries")] == ["01", "01"]


def test_strict_refuses_the_file_that_warns_and_a_misnamed_folder_stops_all(fund):
    drop(fund, "salaries/a.csv", "member_id,year,salary,desk\n01,2020,40000,7")
    drop(fund, "salaries/b.csv", "member_id,year,salary\n02,2020,40000")
    drop(fund, "salarys/c.csv", "member_id,year,salary\n03,2020,40000")
    code, summary = run(fund, "--strict")
    assert (code, summary["entry"], summary["warnings"][0]["code"]) == (1, None, "file-left-out")
    code, summary = run(fund, "--strict", "--allow", "file-left-out")
    assert (code, list(states(summary).values())) == (1, ["refused", "imported"])
    assert summary["files"][0]["warnings"][0]["code"] == "columns-ignored"
    inbox = fund.folder / "inbox"
    fund.refused("import-folder", inbox, "--summary", inbox / "salaries/a.csv", code=2)


def test_newcomers_are_enrolled_only_with_a_payroll_that_is_accepted(fund):
    rows = "N1,1999-01-01,Nia Madeup,2020,1,Acme,3000\nN1,1999-01-01,,2020,2,Acme,3000\n"
    drop(fund, "salaries/a.csv", BORN + rows + "01,1981-03-15,Other,2020,1,Acme,3000")
    drop(fund, "salaries/b.csv", BORN + "N2,1998-01-01,,2020,1,B,3000\nN3,,,2020,1,B,3000")
    drop(fund, "salaries/c.csv", BORN + "N1,1999-01-01,,2020,3,Acme,3000")
    assert run(fund)[1]["refused"] == 3
    for flags in (["--dry-run"], []):
        code, summary = run(fund, "--enrol", *flags)
        assert list(states(summary).values()) == ["imported", "refused", "imported"]
        assert (code, summary["enrolled"]) == (1, 1)
        assert [warning["code"] for warning in summary["warnings"]] == ["birth-date-differs"]
    members = {row["member_id"]: row["name"] for row in fund.rows("facts", "members")}
    assert (members["N1"], members["01"], len(members)) == ("Nia Madeup", "Zoé Exemple", 4)
    assert run(fund, "--enrol")[1]["entry"] is None
    fund.run("verify")


@pytest.mark.parametrize("overtaken", [False, True])
def test_an_enrolment_is_checked_again_only_if_another_entry_came_first(
    fund, monkeypatch, overtaken
):
    drop(fund, "salaries/a.csv", BORN + "N1,1999-01-01,,2020,1,Acme,3000")
    checked = []

    def validator(_, after):
        checked.append(after.head.action)
        if overtaken and checked == ["import members", "import salaries"]:
            fund.load("members", "member_id,birth_date\nX,1990-01-01")  # takes the key of N1

    monkeypatch.setattr(entry, "VALIDATORS", [validator])
    with Ledger(fund.db) as ledger:
        ledger.import_folder(fund.folder / "inbox", enrol=True)
    assert checked.count("import salaries") == (2 if overtaken else 1)
    assert [row["member_id"] for row in fund.rows("facts", "salaries")] == ["N1"]
    fund.run("verify")


def test_every_count_and_amount_has_a_total_that_can_be_checked(fund):
    text = "member_id,balance,pension,career_years,debt\n02,0,7200.50,20.5,10\n03,0,100,40,\n"
    file = fund.file("opening.csv", text)
    said = fund.refused("import", "opening", file, "--expect-total", "7300.50")
    assert "--expect-total pension=7300.50" in said
    assert "is 2, not the expected 3" in fund.refused(
        "import", "opening", file, "--expect-total", "rows=3"
    )
    assert "one of: rows, members, balance, pension, career_years, debt." in fund.refused(
        "import", "opening", file, "--expect-total", "salary=1"
    )
    checks = [f"--expect-total={one}" for one in ("0", "pension=7300.5", "members=2", "debt=10")]
    result = fund.call("import", "opening", file, *checks, "--summary", "-")
    assert "pension 7,300.50; career_years 60.500000" in result.stderr
    assert json.loads(result.stdout)["totals"] == {
        "rows": 2,
        "members": 2,
        "balance": "0.00",
        "pension": "7300.50",
        "career_years": "60.500000",
        "debt": "10.00",
    }


def test_python_has_the_same(fund):
    drop(fund, "salaries/a.csv", PAY + "01,2020,1,Acme,3000\n01,2020,2,Acme,3100")
    drop(fund, "deaths/a.csv", "no table")
    with Ledger(fund.db) as ledger:
        done = ledger.import_folder(fund.folder / "inbox")
        assert (done.imported, done.refused) == (1, 1)
        assert done.files[0].totals == {"rows": 2, "members": 1, "salary": Decimal(6100)}
        with pytest.raises(Refusal, match="difference is -1"):
            ledger.import_files(
                "salaries", fund.folder / "inbox/salaries/a.csv", expect_total={"members": 2}
            )
