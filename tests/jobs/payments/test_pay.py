import re
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from jobs.payments import pay as paying
from jobs.payments.runs import payments_of
from jobs.runtime import gate
from ledger.journal.facts import RANGE
from ledger.journal.journal import open_journal
from ledger.store.database import Database
from ledger.store.store import Store
from tests import small
from tests.crowd import entries
from tests.jobs.payments.paying import causes, debts, figures, pay
from tests.support import Office

OPENING = "member_id,balance,pension,career_years\n"


def said(office, month, *flags):
    return re.sub(" +", " ", office.run("pay", month, *flags or ["--dry-run"]))


def history(office, member):
    database = Database(office.db)
    rows = payments_of(open_journal(Store(database)), member)
    database.close()
    return rows


def test_a_late_indexation_comes_as_arrears_and_only_a_new_close_takes_it_back(unpaid):
    assert pay(unpaid, "2022-01")["03"] == figures("1000 0 0 1000 0")
    unpaid.run("close", 2021)
    assert pay(unpaid, "2022-02")["03"] == figures("1100 100 0 1200 0")
    unpaid.run("reopen", 2021, "--reason", "a wrong reference salary")
    assert pay(unpaid, "2022-03")["03"] == figures("1100 0 0 1100 0")
    unpaid.correct("parameters", "year,reference_salary\n2021,42000\n")
    unpaid.run("close", 2021)
    # 3 × 1,050 were due, and 1,000 + 1,200 + 1,100 were paid.
    assert pay(unpaid, "2022-04")["03"] == figures("1050 0 105 945 45")
    assert "Verified" in unpaid.run("verify")


def test_a_correction_reaches_back_past_the_first_run_and_is_recovered_by_tenths(unpaid):
    pay(unpaid, "2021-03")
    unpaid.correct("opening", f"{OPENING}03,0,11880.60,40\n")
    # 15 months at 9.95 too much; a tenth of 990.05 is 99.00, rounded down.
    assert pay(unpaid, "2021-04")["03"] == figures("990.05 0 99 891.05 50.25")
    assert pay(unpaid, "2021-05")["03"] == figures("990.05 0 50.25 939.80 0")
    rows = history(unpaid, "03")
    assert rows.columns == ["month", "entry", "due", "arrears", "recovered", "amount", "debt"]
    assert rows["month", "entry"].rows() == [("2021-03", 9), ("2021-04", 11), ("2021-05", 12)]
    assert history(unpaid, "01").schema == rows.schema


def test_the_share_recovered_is_that_of_the_months_law(unpaid):
    unpaid.amend(f"    recovery_share = 0.5\n{small.SCHEME}", 2022)
    pay(unpaid, "2021-11")
    unpaid.correct("opening", f"{OPENING}03,0,10800,40\n")
    assert pay(unpaid, "2021-12")["03"] == figures("900 0 90 810 2210")
    assert pay(unpaid, "2022-01")["03"] == figures("900 0 450 450 1760")


def test_the_dead_can_have_a_debt_or_arrears(overpaid):
    assert pay(overpaid, "2021-05") == {"03": figures("0 0 0 0 2000")}
    overpaid.correct("deaths", "member_id,date\n03,2021-04-02\n")
    assert "of which for members who have died 1,000.00" in said(overpaid, "2021-06")
    assert pay(overpaid, "2021-06") == {"03": figures("0 1000 0 1000 0")}


def test_a_settled_award_is_paid_from_its_first_month(unpaid):
    unpaid.amend(f'{small.SCHEME}    final_year = "settled"\n', 2021)
    unpaid.load("salaries", "member_id,year,salary,fraction\n02,2021,16000,0.5\n")
    pay(unpaid, "2021-12")
    unpaid.run("close", 2021)
    # Half a year more makes r′ = 16 ÷ 15.5. So 674.19 + 240 × r′ = 921.93 a year is due since
    # July, and January's pension is 21,574.19 × 1.1 + 247.74.
    assert pay(unpaid, "2022-01")["02"] == figures("1998.28 460.97 0 2459.25 0")


def test_the_sign_off_explains_the_change_on_last_month(unpaid):
    assert "This is the first run" in said(unpaid, "2021-06")
    pay(unpaid, "2021-06")
    unpaid.correct("opening", f"{OPENING}03,0,12120,40\n")
    text = said(unpaid, "2021-07")
    assert (
        "paid last month 1,000.00 payees: 1\n"
        " new payees +1,741.67 payees: 1\n"
        " corrections and late facts +10.00 payees: 1\n"
        " change in arrears +180.00 payees: 1\n"
        " to pay this month 2,931.67 payees: 2\n"
    ) in text
    assert text.index(" 02 0.00 1,741.67 1,741.67 new") < text.index(" 03 1,000.00 1,190.00 190.00")
    pay(unpaid, "2021-07")
    unpaid.load("deaths", "member_id,date\n03,2021-07-30\n")
    text = said(unpaid, "2021-08")
    assert "deaths -1,010.00 payees: 1\n rounding of twelfths -0.01 payees: 1" in text


@pytest.mark.parametrize("suffix", ["csv", "json", "parquet"])
def test_asked_again_it_writes_the_same_file_whatever_has_happened_since(unpaid, suffix):
    first, second = (unpaid.folder / f"{name}.{suffix}" for name in ("first", "second"))
    unpaid.run("pay", "2021-08", "-o", first)
    unpaid.correct("opening", f"{OPENING}03,0,6000,40\n")
    unpaid.run("rename", "02", "99", "--reason", "a new number")
    assert set(pay(unpaid, "2021-09")) == {"03", "99"}
    assert "already paid, by entry 9" in said(unpaid, "2021-08", "-o", second)
    assert (second.read_bytes(), entries(unpaid)) == (first.read_bytes(), 12)


def test_months_go_in_order(overpaid):
    out = overpaid.folder / "out.csv"
    assert "pay 2021-05 --output FILE` first" in overpaid.refused("pay", "2021-06", "-o", out)
    assert "counts as paid" in overpaid.refused("pay", "2020-12", "-o", out)
    assert (out.exists(), entries(overpaid)) == (False, 13)


def test_a_run_that_is_refused_or_dry_leaves_no_entry_and_no_file(unpaid):
    out = unpaid.folder / "out.csv"
    assert "Check the year" in unpaid.refused("pay", "2031-01", "-o", out)
    assert "cannot write" in unpaid.refused("pay", "2021-01", "-o", unpaid.folder / "no" / "a.csv")
    assert "the ledger itself" in unpaid.refused("pay", "2021-01", "-o", unpaid.db)
    assert "--output FILE" in unpaid.refused("pay", "2021-01", code=2)
    assert "Dry run" in unpaid.run("pay", "2021-01", "-o", out, "--dry-run")
    assert ([one.name for one in unpaid.folder.iterdir()], entries(unpaid)) == (["ledger.db"], 8)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_file_that_fails_after_the_run_is_recorded_says_how_to_get_it(unpaid):
    assert "on record, as entry 9" in unpaid.refused("pay", "2021-01", "-o", "/dev/full")
    assert (pay(unpaid, "2021-01"), entries(unpaid)) == ({"03": figures("1000 0 0 1000 0")}, 9)


def test_two_runs_of_one_month_at_once_record_one(office, monkeypatch):
    small.closed(office, 2020)
    both_have_worked_it_out, locked = threading.Barrier(2, timeout=60), gate.locked

    def together(store):
        both_have_worked_it_out.wait()
        return locked(store)

    def work(name):
        database = Database(office.db)
        paid = paying.pay(Store(database), gate.Request(name), "2021-08", office.folder / name)
        database.close()
        return paid.entry, paid.repeated

    monkeypatch.setattr(gate, "locked", together)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(work, ["a.csv", "b.csv"])) == [(9, False), (9, True)]
    assert (office.folder / "a.csv").read_text() == (office.folder / "b.csv").read_text()
    assert "Entries: 9." in office.run("verify")


def test_a_death_recorded_while_a_run_is_worked_out_is_in_the_run(unpaid, monkeypatch):
    def after_another_writer(store, locked=gate.locked):
        monkeypatch.undo()
        unpaid.load("deaths", "member_id,date\n03,2021-07-01\n")
        return locked(store)

    monkeypatch.setattr(gate, "locked", after_another_writer)
    database = Database(unpaid.db)
    assert paying.pay(Store(database), gate.Request("someone"), "2021-08").rows[
        "member_id"
    ].to_list() == ["02"]
    database.close()


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="ssh-keygen is not on PATH")
def test_a_close_is_not_used_until_it_is_approved(unpaid):
    key = unpaid.folder / "key"
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    signers = f'[signers]\nboard = "{key.with_suffix(".pub").read_text().strip()}"\n'
    unpaid.amend(f"approvals = 1\n{small.SCHEME}\n{signers}", 2021)
    unpaid.run("close", 2021)
    assert "The close of 2021 is not used, since it lacks 1 of" in said(unpaid, "2022-01")
    assert pay(unpaid, "2022-01")["03"] == figures("1000 0 0 1000 0")
    unpaid.run("sign", 2021, "--key", key, "--output", unpaid.folder / "signed")
    assert pay(unpaid, "2022-02")["03"] == figures("1100 100 0 1200 0")
    assert causes(unpaid, "03") == [("underpaid", -100, "12")]  # the signature
    signed = ("--key", key, "--reason", "a test")
    unpaid.run("reopen", 2021, *signed)
    unpaid.correct("parameters", "year,reference_salary\n2021,48000\n")
    unpaid.run("close", 2021)
    assert pay(unpaid, "2022-03")["03"] == figures("1100 0 0 1100 0")
    unpaid.run("reopen", 2021, *signed[2:])  # that close was never approved, and never stands in
    assert pay(unpaid, "2022-04")["03"] == figures("1100 0 0 1100 0")
    unpaid.run("close", 2021)
    unpaid.run("sign", 2021, "--key", key, "--output", unpaid.folder / "signed again")
    assert pay(unpaid, "2022-05")["03"] == figures("1200 400 0 1600 0")
    assert "Verified" in unpaid.run("verify")


def test_survivors_and_merged_records_are_paid_across_key_ranges(tmp_path):
    office = Office(tmp_path).init(f"{small.SCHEME}    survivor_rate = 0.5\n")
    born = "member_id,birth_date\n"
    office.load("members", born + "".join(f"m{n},1950-01-01\n" for n in range(RANGE)))
    for kind in ("mortality", "parameters"):
        office.load(kind, small.FILES[kind])
    office.load("opening", f"{OPENING}m0,0,12000,40\nm1,0,6000,40\n")
    office.run("close", 2020, "--force")
    pay(office, "2021-02")
    office.load("members", f"{born}widow,1950-01-01\ntwin,1950-01-01\n")
    office.correct("deaths", "member_id,date\nm0,2020-12-05\n")
    office.correct("survivors", "member_id,deceased_id\nwidow,m0\n")
    office.correct("opening", f"{OPENING}twin,0,6000,40\n")
    assert pay(office, "2021-03") == {
        "m0": figures("0 0 0 0 2000"),
        "m1": figures("500 0 0 500 0"),
        "twin": figures("500 7000 0 7500 0"),
        "widow": figures("500 1000 0 1500 0"),
    }
    assert [row["amount"] for row in office.rows("dues", "2021-03", "--member", "widow")] == [500]
    office.run("merge", "twin", "m1", "--reason", "one person")
    assert pay(office, "2021-04")["m1"] == figures("500 0 50 450 7450")
    assert debts(office) == {"m0": 2000, "m1": 7450}
    assert history(office, "m1")["amount"].to_list() == [500, 8000, 450]
    office.withdraw("survivors", "member_id,deceased_id\nwidow,m0\n")
    assert debts(office)["widow"] == 2000  # January to April
    assert [row["debt"] for row in office.rows("payments", "widow", "--now")] == [2000]
    assert "Verified" in office.run("verify")
