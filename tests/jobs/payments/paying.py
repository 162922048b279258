"""What the tests of payments share."""

from decimal import Decimal

from jobs.payments.owed import movements
from ledger.journal.journal import open_journal
from ledger.journal.members import key_of
from ledger.store.database import Database
from ledger.store.store import Store
from tests.support import parsed

COLUMNS = ("due", "arrears", "recovered", "amount", "debt")


def figures(text):
    return [Decimal(one) for one in text.split()]


def pay(office, month):
    """Each payee's `COLUMNS`, from the run's file."""
    path = office.folder / f"{month}.csv"
    office.run("pay", month, "--output", path)
    return {row["member_id"]: [row[name] for name in COLUMNS] for row in parsed(path.read_text())}


def debts(office, *flags):
    return {row["member_id"]: row["debt"] for row in office.rows("debts", *flags)}


def causes(office, member_id):
    """Each amount that was overpaid or underpaid, with the entries that it is put down to."""
    journal = open_journal(Store(Database(office.db)))
    rows = movements(journal, key_of(journal, member_id))["movement", "amount", "entries"].rows()
    return [row for row in rows if row[0] in ("overpaid", "underpaid")]


def sheet(office, year, line):
    return [row[line] for row in office.rows("balance-sheet", year)]
