"""What payment runs book, and the dues from before the first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from jobs.books.accounts import (
    DEBTS,
    HELD,
    PAID_BEFORE_RUNS,
    PAID_BY_RUNS,
    PAYEES,
    PROVISIONAL_DUES,
)
from jobs.books.closes import dues_of_close
from jobs.books.transactions import OpenYears, Transaction
from jobs.payments.months import month_text
from jobs.payments.runs import totals_of
from ledger.dates import first_of
from ledger.journal.journal import Journal
from ledger.journal.runs import Run, runs_of
from ledger.money import total
from ledger.ranges import each
from ledger.replay.claims import recorded_run
from ledger.replay.dues import DuesBasis, yearly_dues


def payment_runs(
    journal: Journal, open_years: OpenYears, imported: Sequence[Transaction], after: int
) -> Iterator[Transaction]:
    """`imported` must have all else that has ever moved the debts."""
    debt_changes = Counter[int]()
    for transaction in imported:
        if DEBTS in (transaction.debit, transaction.credit):
            sign = 1 if transaction.debit == DEBTS else -1
            debt_changes[transaction.entry] += sign * transaction.cents

    last_entry, last = 0, Counter[str]()
    for run in runs_of(journal):
        totals = Counter(run.event.totals)
        if run.entry > after:
            since = (
                cents for entry, cents in debt_changes.items() if last_entry < entry < run.entry
            )
            overpaid = totals["debt"] + totals["recovered"] - last["debt"] - sum(since)
            day = open_years.dated(run.entry, first_of(run.month))
            # The close of its year has booked the dues of a month that is run late.
            due = totals["due"] if day == first_of(run.month) else 0
            for debit, credit, cents, what in (
                (PROVISIONAL_DUES.account, PAYEES, due, "the month's dues"),
                (DEBTS, PAYEES, overpaid, "overpayments found, less debts cleared by arrears"),
                (PAYEES, DEBTS, totals["recovered"], "debts recovered"),
                (PAYEES, HELD, totals["held"] - last["held"], "held, less released"),
                (PAYEES, PAID_BY_RUNS, totals_of(journal, run)["amount"], "paid"),
            ):
                text = f"Run of {month_text(run.month)}: {what}"
                yield Transaction(run.entry, day, debit, credit, cents, text)
        last_entry, last = run.entry, totals


def before_first_run(journal: Journal, open_years: OpenYears, run: Run) -> Iterator[Transaction]:
    """Earlier months count as paid, as they stand at the first run. This replays them."""
    basis = recorded_run(journal, run).basis
    then, calendar, dues = basis.journal, journal.calendar, Counter[int]()
    for part in each(lambda key_range: _earlier_dues(basis, key_range), then.key_ranges):
        dues.update(part)

    # Each close until now has counted its own dues as paid.
    counted = sum(dues_of_close(journal, close) for close in then.closes.values())
    difference = sum(dues[year] for year in then.closes) - counted
    day = calendar.first_day(open_years.year(run.entry))
    text = "Dues of closed years before the first run: change in what counts as paid"
    yield Transaction(run.entry, day, PAYEES, PAID_BEFORE_RUNS, difference, text)

    for year in range(then.open_year, basis.year + 1):
        day = min(calendar.last_day(year), first_of(run.month) - timedelta(1))
        text = f"Dues of {calendar.label(year)} before the first run"
        yield Transaction(run.entry, day, PROVISIONAL_DUES.account, PAYEES, dues[year], text)
        text += ": counted as paid"
        yield Transaction(run.entry, day, PAYEES, PAID_BEFORE_RUNS, dues[year], text)


def _earlier_dues(basis: DuesBasis, key_range: int) -> Counter[int]:
    """By year, those of the months before that of `basis`."""
    dues, journal = Counter[int](), basis.journal
    for year in yearly_dues(basis, key_range, journal.first_year):
        if months := min(basis.month - journal.calendar.first_month(year.year), 12):
            dues[year.year] = sum(total(stream.pensions.due(months)) for stream in year.dues)
    return dues
