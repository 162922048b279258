"""What a close books, and what its reopening takes back."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from jobs.books import accounts
from jobs.books.accounts import Valued, booking_of, scheme_parts
from jobs.books.transactions import Transaction
from ledger.actuarial.balance_sheet import BalanceSheet
from ledger.fold.postings.fund import fund_lines
from ledger.journal.closes import Close
from ledger.journal.journal import Journal
from ledger.journal.runs import runs_of
from ledger.money import Ints, total, units
from ledger.replay import restatements
from ledger.replay.dues import DuesBasis, yearly_dues

Line = tuple[str, str, int, str, str]  # the debit, the credit, cents, what it is, and the party


def closes_after(journal: Journal, after: int) -> list[Close]:
    """Those that were made or superseded after an entry."""
    superseded = {close.entry for close, reopening in journal.superseded if reopening > after}
    return [
        close for close in journal.every_close if close.entry > after or close.entry in superseded
    ]


def of_close(
    journal: Journal, close: Close, others: Sequence[Transaction]
) -> Iterator[Transaction]:
    """With their reversals, if it is superseded. `others` are all that no close makes."""
    day, label = journal.calendar.last_day(close.year), journal.calendar.label(close.year)

    def booked(debit: str, credit: str, cents: int, what: str, party: str = "") -> Transaction:
        text = f"Close of {label}: {what}"
        return Transaction(close.entry, day, debit, credit, cents, text, party)

    lines = [*_fund(journal, close, others), *_top_ups(journal, close), *_rights(journal, close)]
    transactions = [booked(*line) for line in lines]
    first_run = next((run.entry for run in runs_of(journal)), None)
    counted_as_paid = []
    if first_run is None or close.entry < first_run:
        dues, what = dues_of_close(journal, close), "dues counted as paid, since no run is recorded"
        counted_as_paid.append(booked(accounts.PAYEES, accounts.PAID_BEFORE_RUNS, dues, what))
    yield from transactions + counted_as_paid

    if reopening := journal.reopened_by.get(close.entry):
        # The first run fixes what counts as paid, and later runs settle any difference.
        if first_run is None or reopening < first_run:
            transactions += counted_as_paid
        yield from (transaction.reversed_by(reopening) for transaction in transactions)


def _fund(journal: Journal, close: Close, others: Sequence[Transaction]) -> Iterator[Line]:
    """Brings each account of income and expense from what the year has booked to what the close
    publishes. Employers' bills and settlement have brought theirs there already."""
    last_day = journal.calendar.last_day
    eve = last_day(close.year - 1) if _previous(journal, close) else date.min
    end, credited = last_day(close.year), Counter[str]()
    for other in others:
        if other.entry <= close.entry and eve < other.day <= end:
            credited[other.credit] += other.cents
            credited[other.debit] -= other.cents

    for what, (account, against, party, _) in accounts.PROVISIONAL.items():
        yield account, against, credited[account], f"provisional {what} reversed", party
    for scheme, part in scheme_parts(journal).items():
        published = dict(close.sheets[scheme].fund_movements()) if scheme in close.sheets else {}
        for line in fund_lines():
            parent, against, party, label = booking_of(line)
            account = f"{parent}:{part}"
            cents = units(published.get(line, 0), 2) - credited[account]
            yield against, account, cents, f"{label or line.label}, in {scheme}", party


def _top_ups(journal: Journal, close: Close) -> Iterator[Line]:
    parts, corrected = scheme_parts(journal), _top_ups_corrected(journal, close)
    for scheme, sheet in close.sheets.items():
        for cents, what in (
            (units(sheet.minimum_paid, 2), "top-ups to the minimum pension"),
            (corrected[scheme], "top-ups of earlier years"),
        ):
            account = f"{accounts.STATE}:{parts[scheme]}"
            yield account, accounts.PAYEES, cents, f"{what}, in {scheme}", accounts.THE_STATE


def _rights(journal: Journal, close: Close) -> Iterator[Line]:
    parts, previous = scheme_parts(journal), _previous(journal, close)
    for scheme, sheet in close.sheets.items():
        last = previous.sheets.get(scheme) if previous else None
        for valued in accounts.RIGHTS:
            cents, against, what = level(valued, sheet), accounts.FIRST_VALUATION, valued.label
            if last:
                cents -= level(valued, last)
                against, what = valued.changes, f"change in the {valued.label}"
            debit, credit = (f"{name}:{parts[scheme]}" for name in (valued.account, against))
            yield debit, credit, cents, f"{what}, in {scheme}", ""


def level(valued: Valued, sheet: BalanceSheet) -> int:
    """As a debit, in cents. A scheme to which nobody contributed has no contribution asset."""
    return valued.sign * units(getattr(sheet, valued.key) or 0, 2)


def _previous(journal: Journal, close: Close) -> Close | None:
    """That of the year before, as it stood then."""
    earlier = (other for other in reversed(journal.every_close) if other.entry < close.entry)
    return next((other for other in earlier if other.year == close.year - 1), None)


def dues_of_close(journal: Journal, close: Close) -> int:
    """All that it finds due to payees, for its year and for earlier ones."""
    cents = sum(top_ups for _, _, top_ups, _, _ in _top_ups(journal, close))
    for sheet in close.sheets.values():
        for line, amount in sheet.fund_movements():
            if booking_of(line).against == accounts.PAYEES and line.key != "write_offs":
                cents -= units(amount, 2)
    return cents


def _top_ups_corrected(journal: Journal, close: Close) -> Counter[str]:
    """By scheme, what corrections since the close before have added to earlier years' top-ups.

    No close publishes this, since the fund does not bear it: the corrected members are replayed.
    """
    previous = _previous(journal, close)
    if not previous or not any(scheme.minimum for _, scheme in journal.schemes_ever):
        return Counter()
    now, then, year = journal.at(close.entry), journal.at(previous.entry), previous.year
    change = Counter[str]()
    for key_range in now.key_ranges:
        slots = np.unique(restatements.load(now, key_range, range(year, year + 1)).columns["slot"])
        change.update(_top_ups_of(now, key_range, slots, year))
        change.subtract(_top_ups_of(then, key_range, slots, year))
    return change


def _top_ups_of(journal: Journal, key_range: int, slots: Ints, last_year: int) -> Counter[str]:
    top_ups = Counter[str]()
    if len(enrolled := slots[slots < journal.range_size(key_range)]):
        basis = DuesBasis(journal, journal.calendar.last_month(last_year), last_year)
        for year in yearly_dues(basis, key_range, journal.first_year, enrolled):
            for stream in year.dues:
                if stream.type == "minimum":
                    top_ups[stream.scheme] += total(stream.pensions.due())
    return top_ups
