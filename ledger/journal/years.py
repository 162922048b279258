"""The years under that law: which are closed, which were reopened, and what each published."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from ledger.errors import Damaged
from ledger.journal import events
from ledger.journal.closes import Close, close_from
from ledger.journal.event_rows import events_of
from ledger.journal.law import added_levels
from ledger.journal.legislation import Legislation
from ledger.schemes.base import Scheme
from ledger.schemes.values import Values
from ledger.store.entries import Entry


class Superseded(NamedTuple):
    close: Close
    by: int  # the entry that reopened its year


class Years(Legislation):
    def __init__(self, opened: events.LedgerOpened) -> None:
        super().__init__(opened)
        self.closes: dict[int, Close] = {}  # those that stand
        self.superseded: list[Superseded] = []
        self.reopened_by: dict[int, int] = {}  # the same, from a close's entry to the reopening's

    def _learn(self, entry: Entry, event: events.Event) -> None:
        match event:
            case events.LawAmended() if self.closes:
                start = event.header.first_year, event.header.year_starts
                if event.year < self.open_year or start != (
                    self.first_year,
                    self.calendar.year_starts,
                ):
                    raise Damaged("it amends the law of a closed year", entry.number)
            case events.YearClosed():
                if event.year != self.open_year:
                    raise Damaged(f"it closes {event.year} out of order", entry.number)
                names = self.law(event.year).schemes
                last = {name: self.values(name, event.year - 1) for name in names}
                self.closes[event.year] = close_from(entry.number, events_of(entry), last)
            case events.CloseSuperseded():
                if event.year != self.last_closed_year:
                    raise Damaged(f"it reopens {event.year} out of order", entry.number)
                close = self.closes.pop(event.year)
                self.superseded.append(Superseded(close, entry.number))
                self.reopened_by[close.entry] = entry.number
        super()._learn(entry, event)

    @property
    def last_closed_year(self) -> int | None:
        return max(self.closes, default=None)

    @property
    def every_close(self) -> list[Close]:
        """Those that stand and those that are superseded, in the order of their entries."""
        closes = [*self.closes.values(), *(close for close, _ in self.superseded)]
        return sorted(closes, key=lambda close: close.entry)

    @property
    def open_year(self) -> int:
        return self.first_year + len(self.closes)

    @cached_property
    def schemes(self) -> Mapping[str, Scheme]:
        """Every scheme on record, as of the open year or its own first: for its name and unit."""
        schemes: dict[str, Scheme] = {}
        for year in sorted(self.laws):
            schemes |= {
                name: scheme
                for name, scheme in self.schemes_in(max(year, self.open_year)).items()
                if name not in schemes
            }
        return schemes

    @property
    def settings(self) -> events.Header:
        """The top of the scheme file, in the open year."""
        return self.law(self.open_year).header

    def values(self, scheme: str, year: int) -> Values:
        """Those in force after the close of `year`, or on the eve of the scheme's first year."""
        if year in self.closes and scheme in self.closes[year].terms:
            return self.closes[year].terms[scheme].values
        return self.laws[self.first_year_of(scheme)].schemes[scheme].opening_values()

    def history_of(self, scheme: str, year: int) -> list[Values]:
        """What the close of `year` starts from: the opening values, then each earlier close's."""
        first = self.first_year_of(scheme)
        history = [self.values(scheme, past) for past in range(first - 1, year)]
        if year > first and year in self.laws:
            before, now = (self.law(at).schemes[scheme] for at in (year - 1, year))
            history[-1] = {**added_levels(before, now), **history[-1]}
        return history

    def restated_by(self, entry: int) -> int:
        """The entry that holds the standing restatements for the corrections of `entry`.

        Those that were made on a close that is now superseded were made again by the reopening.
        """
        for close, by in reversed(self.superseded):
            if close.entry < entry < by:
                return by
        return entry

    def known_before(self, entry: int) -> int:
        """What the restatements of `entry` are differences from."""
        return next((close.entry for close, by in self.superseded if by == entry), entry - 1)
