"""Survivors' pensions. They are held on the account of the deceased, which replays alone."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ledger.calendar import Calendar
from ledger.fold.inputs import Survivors, take_rows
from ledger.fold.pensions import Change, Level, Pensions, instalments
from ledger.fold.rises import Raised, added_by, bands_of
from ledger.money import RATE, WHOLE, Flags, Ints, mul_div_twice, times, units
from ledger.mortality.annuities import MONTHS
from ledger.schemes.base import Scheme
from ledger.schemes.rises import Rise
from ledger.schemes.values import Values


class Risen(NamedTuple):
    """What one rise did to each survivor's row."""

    rise: Rise
    bands: Ints
    month: int  # of the year
    base: Ints  # before it
    before: Ints  # the yearly amount
    after: Ints


class SurvivorPensions(NamedTuple):
    """A year of those that have not ended before it. Months are counted from its start."""

    rows: Survivors  # from the opening, or of those who have died
    first: Ints  # the first month due; negative if that was in an earlier year
    last: Ints
    base: Ints  # after the year's rises and before the close
    amount: Ints  # yearly, likewise
    rises: Sequence[Risen]
    instalments: Level | None

    def amount_in(self, month: Ints | int) -> Ints:
        """Yearly, with the rises through that month. −1 gives the amounts on the year's eve."""
        amount = self.amount
        for risen in reversed(self.rises):
            amount = np.where(risen.month > month, risen.before, amount)
        return amount

    def indexed(self, scheme: Scheme, values: Values) -> "SurvivorPensions":
        """By a close with those values. It is the base that is indexed."""
        base = self.base + times(self.base, scheme.indexation_at_close(values))
        return self._replace(
            base=base, amount=yearly_amounts(self.rows, base, scheme.survivor_rate)
        )

    def added_by(self, risen: Risen) -> Ints:
        """To the pensions that were being paid. One that starts later starts with the rise in."""
        return (risen.after - risen.before) * self.going_into(risen.month)

    @property
    def pensions(self) -> Pensions:
        rows = np.flatnonzero(self.first <= self.last)
        starts = Change(rows, self.first[rows].clip(0, 12), self.amount_in(self.first)[rows])
        ends = Change(rows, (self.last[rows] + 1).clip(0, 12), -self.amount_in(self.last)[rows])
        rises = (
            Change(rows, np.full(len(rows), risen.month), self.added_by(risen)[rows])
            for risen in self.rises
        )
        return Pensions(np.zeros_like(self.amount), [starts, *rises, ends], self.instalments)

    @property
    def bereaved_slots(self) -> Ints:
        """Those of the dead who leave a survivor."""
        return self.rows.slots[~self.rows.from_opening]

    def going_into(self, month: int) -> Flags:
        """Those due for the month before `month`, that go on into it."""
        return (self.first < month) & (self.last >= month)

    def starting_in_year(self) -> Flags:
        return (self.first >= 0) & (self.first <= np.minimum(self.last, 11))


def annuity_ages(month: int, born: Ints, start: Ints, end: Ints) -> Ints:
    """Three rows of survivors' ages in months: in `month`, when what is then still to be paid
    starts, and when it ends. The arguments are month numbers, and `end` is the last one paid."""
    months = np.stack([np.full_like(start, month), start, end + 1]).clip(month)
    ages: Ints = (months - born).clip(0, MONTHS - 1)
    return ages


def yearly_amounts(rows: Survivors, base: Ints, rate: Decimal | None) -> Ints:
    """base × survivor rate × share, to the cent. A pension from the opening is its own base."""
    shared = mul_div_twice(base, rows.share, WHOLE, units(rate or 0, 9), RATE)
    return np.where(rows.from_opening, base, shared)


def survivor_pensions(
    rows: Survivors,
    scheme: Scheme,
    calendar: Calendar,
    year: int,
    dead: Flags,
    bases: Ints | None,
    rises: Sequence[Raised],
) -> SurvivorPensions:
    """`dead` is those who have died so far, and `bases`, by slot, hold the year's `rises`."""
    first_month, rate = calendar.first_month(year), scheme.survivor_rate
    first = rows.start - first_month
    last = np.minimum(rows.end, rows.died) - first_month
    kept = np.flatnonzero((dead[rows.slots] | rows.from_opening) & (last >= np.maximum(first, 0)))
    starts = (unbroken_since(rows) if scheme.extra_months or rises else rows.start)[kept]
    rows = take_rows(rows, kept)

    def of_rows(by_slot: Ints | None) -> Ints:
        return np.zeros_like(rows.slots) if by_slot is None else by_slot[rows.slots]

    base = of_rows(bases) - sum(of_rows(raised.added_to_base) for raised in rises)
    base = np.where(rows.from_opening, rows.pension, base)
    amount, risen = yearly_amounts(rows, base, rate), []
    for raised in rises:
        rise = raised.rise
        bands = np.where(rows.from_opening, bands_of(rise, starts), of_rows(raised.bands))
        added = np.where(
            rows.from_opening, added_by(rise, bands, base), of_rows(raised.added_to_base)
        )
        after = yearly_amounts(rows, base + added, rate)
        risen.append(Risen(rise, bands, rise.month - first_month, base, amount, after))
        base, amount = base + added, after
    paid_in = instalments(scheme, calendar, year, starts)
    return SurvivorPensions(rows, first[kept], last[kept], base, amount, risen, paid_in)


def unbroken_since(rows: Survivors) -> Ints:
    """Each row's start, or that of the earlier rows of its survivor which it follows at once."""
    right = np.stack([rows.slots, rows.key, rows.deceased_code])
    order = np.lexsort((rows.start, *right))
    right, start, end = right[:, order], rows.start[order], rows.end[order]
    follows = np.zeros(len(order), bool)
    follows[1:] = (right[:, 1:] == right[:, :-1]).all(axis=0) & (start[1:] <= end[:-1] + 1)
    since = np.empty_like(start)
    since[order] = start[~follows][np.cumsum(~follows) - 1]
    return since
