"""Yearly pensions over the months of a year, and the instalments that fall due."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ledger.calendar import Calendar
from ledger.money import Ints, mul_div
from ledger.schemes.base import Scheme


class Change(NamedTuple):
    """Yearly amounts that start, or stop if negative. A row appears at most once."""

    rows: Ints
    month: Ints  # of the year, from 0; 12 starts the next year, and changes nothing in this one
    amount: Ints


@dataclass
class Changes:
    """Those of the accounts' pensions, gathered as a year or its close goes by."""

    calendar: Calendar
    own: list[Change] = field(default_factory=list)
    given_up: list[Change] = field(default_factory=list)  # for lump sums

    def add(self, slots: Ints, month: Ints, amount: Ints) -> None:
        """`month` is a month number."""
        self.own.append(Change(slots, self.calendar.month_in_year(month), amount))

    def give_up(self, slots: Ints, month: Ints, amount: Ints) -> None:
        self.add(slots, month, -amount)
        self.given_up.append(self.own[-1]._replace(amount=amount))


class Level(NamedTuple):
    """Level instalments: each is the yearly amount in force over their number, to the cent."""

    extra: Mapping[int, int]  # by month of the year: the months since the extra month before it
    starts: Ints | None  # each row's first month, from the year's start; None cuts nothing

    def of(self, rows: Ints) -> "Level":
        return self if self.starts is None else self._replace(starts=self.starts[rows])

    def due_in(self, month: int, yearly: Ints) -> Ints:
        due = mul_div(np.abs(yearly), 1, 12 + len(self.extra))
        if span := self.extra.get(month):
            covered = span if self.starts is None else (month + 1 - self.starts).clip(0, span)
            due += mul_div(due, covered, span)
        # A settled award that a transfer has since taken out can leave a month below 0.
        return np.where(yearly < 0, -due, due)


def instalments(scheme: Scheme, calendar: Calendar, year: int, starts: Ints | None) -> Level | None:
    """None where pensions are paid in twelfths. `starts` are month numbers."""
    if not (scheme.level_payments or scheme.extra_months):
        return None
    months = sorted(calendar.month_in_year(month - 1) for month in scheme.extra_months or ())
    spans = {month: (month - months[at - 1]) % 12 or 12 for at, month in enumerate(months)}
    return Level(spans, None if starts is None else starts - calendar.first_month(year))


class Pensions(NamedTuple):
    """Some yearly amounts in cents, as they stood on the eve of the year, and their changes."""

    opening: Ints
    changes: Sequence[Change]
    instalments: Level | None = None

    def plus(self, *changes: Change) -> "Pensions":
        return self._replace(changes=[*self.changes, *changes])

    def together_with(self, other: "Pensions | None") -> "Pensions":
        if other is None:
            return self
        return self.plus(*other.changes)._replace(opening=self.opening + other.opening)

    def due(self, months: int = 12) -> Ints:
        """For the year's first `months`: their twelfths are summed, then rounded."""
        if self.instalments:
            return self._level_due(self.instalments, months)
        twelfths: Ints = months * self.opening
        for rows, month, amount in self.changes:
            twelfths[rows] += amount * np.maximum(months - month, 0)
        twelfths += 6
        twelfths //= 12
        return twelfths

    def _level_due(self, instalments: Level, months: int) -> Ints:
        """Only the rows that pay anything are taken month by month."""
        due, rows = np.zeros_like(self.opening), self.rows_paying()
        instalments, by_month = instalments.of(rows), enumerate(self.levels(rows)[:months])
        due[rows] = sum(instalments.due_in(month, yearly) for month, yearly in by_month)
        return due

    def rows_paying(self) -> Ints:
        """No other row has anything due in the year."""
        paying = self.opening != 0
        for changed, _, _ in self.changes:
            paying[changed] = True
        return np.flatnonzero(paying)

    def of(self, rows: Ints) -> "Pensions":
        """Only `rows` (sorted), which include every row that changes."""
        changes = [
            change._replace(rows=np.searchsorted(rows, change.rows))
            for change in self.changes
            if len(change.rows)
        ]
        return Pensions(self.opening[rows], changes, self.instalments and self.instalments.of(rows))

    def due_in(self, month: int) -> Ints:
        """So the months add up to the year's figure."""
        if self.instalments:
            return self.instalments.due_in(month, self.level(month))
        return self.due(month + 1) - self.due(month)

    def level(self, month: Ints | int) -> Ints:
        """The yearly amounts in force in a month, or each in a month of its own."""
        level = self.opening.copy()
        for rows, start, amount in self.changes:
            asked = month[rows] if isinstance(month, np.ndarray) else month
            level[rows] += amount * (start <= asked)
        return level

    def levels(self, rows: Ints) -> Ints:
        """The same for `rows` (sorted), with a line for each of the twelve months."""
        steps = np.zeros((13, len(rows)), np.int64)
        steps[0] = self.opening[rows]
        for changed, month, amount in self.changes if len(rows) else ():
            at = np.searchsorted(rows, changed).clip(max=len(rows) - 1)
            present = rows[at] == changed
            steps[month[present], at[present]] += amount[present]
        return steps[:12].cumsum(axis=0)


def single_payments(by_month: Ints) -> Pensions:
    """Sums that fall due once, as pensions that pay them as their only twelfth."""
    rows = np.arange(by_month.shape[1])
    steps = np.diff(12 * by_month, axis=0, prepend=0)
    changes = [Change(rows, np.full(len(rows), month), step) for month, step in enumerate(steps)]
    return Pensions(np.zeros(len(rows), np.int64), changes)


NO_PENSIONS = Pensions(np.zeros(0, np.int64), ())
