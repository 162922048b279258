"""What falls due each month, and to whom. It follows from the fold's years, and has no state."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ledger.dates import first_of
from ledger.fold.accounts import Accounts
from ledger.fold.pensions import Pensions, single_payments
from ledger.fold.postings.declaration import Year
from ledger.fold.postings.lump_sums import lump_sums_due
from ledger.journal.approvals import approved_through
from ledger.journal.journal import Journal
from ledger.journal.reopened import stand_ins, with_stand_ins
from ledger.money import Ints
from ledger.replay.history import load_history
from ledger.replay.replay import corrected_accounts, scheme_years

TYPES = ("pension", "survivor", "minimum", "lump-sum")


class DuesBasis(NamedTuple):
    """Dues through `month`, on a journal's facts and on its closes through the year `closed`."""

    journal: Journal
    month: int  # 12 × year + the month, counted from 0
    closed: int
    stand_ins: tuple[int, ...] = ()  # the superseded closes of the years after `closed`, by entry

    @property
    def year(self) -> int:
        return self.journal.calendar.year_of_month(self.month)

    @property
    def last_close_used(self) -> int:
        return self.closed + len(self.stand_ins)


def paying_basis(journal: Journal, month: int) -> DuesBasis:
    """What a payment run would rest on now."""
    return DuesBasis(journal, month, approved_through(journal), stand_ins(journal))


class Dues(NamedTuple):
    """A year's pensions of one type in one scheme. Each row is rounded by itself."""

    scheme: str
    type: str
    holders: Ints  # the key of each row's account: for a survivor, see `Survivors.deceased`
    payees: Ints
    pensions: Pensions


class YearDues(NamedTuple):
    year: int
    dues: list[Dues]
    opening: Accounts  # as the year before left them
    closing: Accounts
    left_out: int  # the first month with a fact or a rise that was too late to be applied


def yearly_dues(
    basis: DuesBasis,
    key_range: int,
    first_year: int,
    slots: Ints | None = None,
    *,
    opening: Accounts | None = None,
    until: date | None = None,
) -> Iterator[YearDues]:
    """Each year from `first_year` on, for the accounts in `slots` (sorted) or for all.

    `opening` saves finding the accounts that the year before left. In a year that is not closed,
    what is dated after `until` is left out.
    """
    journal = with_stand_ins(basis.journal, basis.stand_ins)
    last_year, closed = basis.year, basis.last_close_used
    start = first_year if opening else min(first_year, basis.closed + 1)
    # Snapshots belong to the closes that stand; opening rights follow the first year's law.
    source = basis.journal if start > journal.first_year else journal
    accounts = opening or corrected_accounts(source, key_range, start - 1, slots)
    years = range(start, last_year + 1)
    history = load_history(journal, key_range, years, closed, summed=True, slots=slots)
    # A later retirement changes nothing here, and may still lack the table that prices it.
    until = min(until or date.max, first_of(basis.month + 1) - timedelta(1))
    for schemes in scheme_years(history, accounts, years, closed, until):
        year, closing = schemes[0].number, schemes[0].accounts
        if year >= first_year:
            dues = [stream for scheme in schemes for stream in dues_of(scheme)]
            yield YearDues(year, dues, accounts, closing, history.next_event(year, until))
        accounts = closing


def monthly_dues(
    basis: DuesBasis,
    key_range: int,
    first_month: int,
    slots: Ints | None,
    until: date | None = None,
) -> Iterator[tuple[int, Dues, Ints]]:
    """The same for each month through that of `basis`, with the cents that each row is due."""
    calendar = basis.journal.calendar
    first_year = calendar.year_of_month(first_month)
    for year in yearly_dues(basis, key_range, first_year, slots, until=until):
        start = calendar.first_month(year.year)
        for month in range(max(start, first_month), min(start + 12, basis.month + 1)):
            for stream in year.dues:
                yield month, stream, stream.pensions.due_in(month - start)


def dues_of(year: Year) -> Iterator[Dues]:
    name, keys = year.name, year.in_year.members.keys
    own = year.own_pensions()[name]
    slots = own.rows_paying()
    pensioners = keys[slots]
    yield Dues(name, "pension", pensioners, pensioners, own.of(slots))
    if paid := year.events.survivors:
        yield Dues(name, "survivor", paid.rows.deceased(keys), paid.rows.key, paid.pensions)
    if year.scheme.minimum:
        slots, pensions = year.top_ups()
        yield Dues(name, "minimum", keys[slots], keys[slots], pensions)
    slots, by_month = lump_sums_due(year)
    if len(slots):
        yield Dues(name, "lump-sum", keys[slots], keys[slots], single_payments(by_month))
