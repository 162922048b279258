"""What a kind of posting declares, and the columns in which a year yields its postings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ledger.fold.accounts import Accounts, Holdings
from ledger.fold.inputs import Members
from ledger.fold.life_events import InYear, SchemeYear
from ledger.fold.minimum import TopUps, top_ups
from ledger.fold.pensions import Pensions
from ledger.fold.survivors import SurvivorPensions
from ledger.money import Flags, Ints
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Terms
from ledger.schemes.values import Values
from ledger.schemes.working import Figure, Working

if TYPE_CHECKING:
    from ledger.fold.closing import SchemeClose

# What a posting can change. All but the balance are in cents, and the three pensions are yearly.
Column = Literal["balance", "pension", "survivor_pension", "top_up", "cash"]
HELD: tuple[Column, ...] = ("balance", "pension")  # the two that an account holds
EVERY_SLOT = slice(None)


class Cause(NamedTuple):
    """Why the liability moves: a line of the income statement."""

    key: str
    label: str
    row: str = "other_actuarial_change"  # of the table of entitlements


class Line(NamedTuple):
    """A line of the roll-forward. Several kinds may post to one, each with its own cause."""

    key: str  # among a close's totals, where it is counted without its sign
    column: Column
    label: str
    sign: int
    cause: Cause
    always: bool = False  # a close records it even if it is 0
    alias: str = ""  # its name in a statement's JSON, if that is not `key`

    @property
    def field(self) -> str:
        return self.alias or self.key


class FundLine(NamedTuple):
    """A line of the buffer fund."""

    key: str  # in the balance sheet, where it is counted without its sign
    label: str
    sign: int
    income: str  # the line of the income statement that it goes to
    part_of: str = ""  # the balance sheet counts it in that line too
    by_account: bool = True  # `breakdown` has a column for it


class Explanation(NamedTuple):
    """One posting's workings. Each is counted as its line is: a fee of 12 is worked out as 12."""

    workings: Mapping[Column, Working]
    words: str = ""  # `{balance}` stands for that working and its result. By default, each in turn

    def text(self, results: Mapping[Column, Figure]) -> str:
        """A working that is just its result is given once."""
        texts: dict[str, str] = {}
        for column, working in self.workings.items():
            texts[column] = " = ".join(dict.fromkeys([working.text(), results[column].text()]))
        return self.words.format_map(texts) or "; ".join(texts.values())


@dataclass(frozen=True)
class Batch:
    """Postings of one kind in one scheme, a row each. Only survivors' can share a slot."""

    slots: Ints | slice
    month: Ints | int  # from which a change of pension is due
    changes: Mapping[Column, Ints]  # signed
    explain: Callable[[int], Explanation]  # of a row; nothing is worked out until it is asked
    shown: Callable[[], Flags] | None = None  # by default, the rows that change anything
    day: Ints | None = None  # by default the first of `month`, or the day of the close
    payees: Ints | None = None  # the keys of those who are paid, if not the accounts' own members
    levels: bool = False  # `changes` are the amounts in force from then on
    details: Mapping[str, Ints] = field(default_factory=dict)  # that a statement mentions

    def rows_shown(self) -> Flags:
        if self.shown:
            return self.shown()
        changing: Flags = np.count_nonzero(list(self.changes.values()), axis=0) > 0
        return changing


@dataclass(frozen=True)
class Year:
    """One scheme's year, with its close if that is in effect. Postings and sums come from this."""

    name: str
    in_year: InYear
    values: Values  # the close's; before it, those in force
    accounts: Accounts  # after the close, or else on the last day reached
    closes: Mapping[str, "SchemeClose"] = field(default_factory=dict)  # by scheme

    @property
    def number(self) -> int:
        return self.in_year.year

    @property
    def members(self) -> Members:
        return self.in_year.members

    @property
    def scheme(self) -> Scheme:
        return self.in_year.law[self.name]

    @property
    def events(self) -> SchemeYear:
        return self.in_year.schemes[self.name]

    @property
    def terms(self) -> Terms:
        """Those that price the year's retirements."""
        return self.in_year.terms[self.name]

    @property
    def closed(self) -> "SchemeClose":
        return self.closes[self.name]

    @property
    def first_month(self) -> int:
        return self.in_year.calendar.first_month(self.number)

    @property
    def opening(self) -> Holdings:
        return self.in_year.before.schemes[self.name]

    @property
    def closing(self) -> Holdings:
        return self.accounts.schemes[self.name]

    @cached_property
    def indexed_survivors(self) -> SurvivorPensions:
        """As the close leaves them, in a year that has any."""
        assert self.events.survivors and self.closes
        return self.events.survivors.indexed(self.scheme, self.values)

    def _as_settled(self) -> Mapping[str, "SchemeYear | SchemeClose"]:
        return {**self.in_year.schemes, **self.closes}

    def own_pensions(self) -> dict[str, Pensions]:
        """By scheme, as far as they are settled."""
        return {name: year.pensions for name, year in self._as_settled().items()}

    def uncommuted_pensions(self) -> dict[str, Pensions]:
        """The same as if nothing had been commuted, which is what a minimum is tested on."""
        years = self._as_settled()
        return {name: year.pensions.together_with(year.commuted) for name, year in years.items()}

    def top_ups(self) -> TopUps:
        """To the minimum pension."""
        return top_ups(self.name, self.in_year, self.uncommuted_pensions(), self.values)

    def __len__(self) -> int:
        return len(self.in_year.before)


@dataclass(frozen=True, eq=False)  # each is declared once, and tables look it up quickly
class Kind:
    label: str
    draw: Callable[[Year], Iterable[Batch]]
    lines: tuple[Line, ...]  # with two for one column, a posting goes to that of its sign
    fund: FundLine | None = None  # where its cash goes
    at_close: bool = True
    facts: tuple[str, ...] = ()  # the events behind it, whose entries `account` names
    by_rise: bool = False  # it names the entry of the month's rise too
    settled_by_close: bool = False  # and that of the close, though it comes during the year
    # Whether the close must apply it, last of all: a pension that it changes does so from the next
    # year. Otherwise the kind reports what the fold has done.
    applied: bool = False

    def __post_init__(self) -> None:
        for line in self.lines:
            if not isinstance(line.cause, Cause):
                raise TypeError(f"the posting {self.label!r} has no liability cause for {line.key}")

    def batches(self, year: Year) -> Iterable[Batch]:
        if self.at_close and not year.closes:
            return ()
        return year.closed.applied[self.label] if self.applied else self.draw(year)

    def sign(self, column: Column, change: int) -> int:
        """That of the line that a change goes to."""
        signs = [line.sign for line in self._lines_of(column)] or [1]
        return signs[0] if len(signs) == 1 else -1 if change < 0 else 1

    def _lines_of(self, column: Column) -> list[Line | FundLine]:
        if column == "cash":
            return [self.fund] if self.fund else []
        return [line for line in self.lines if line.column == column]

    def posted(self, year: Year) -> Iterator[tuple[Line | FundLine, Batch, Ints]]:
        """Each change with the line that it goes to. None may go nowhere."""
        for batch in self.batches(year):
            for column, change in batch.changes.items():
                if not (lines := self._lines_of(column)):
                    raise TypeError(f"the posting {self.label!r} has no line for its {column}")
                for line in lines:
                    mine = change if len(lines) == 1 else change * (line.sign * change > 0)
                    yield line, batch, mine
