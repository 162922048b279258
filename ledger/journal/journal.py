"""The journal as it was known at one entry: its years, and the way to its events and facts."""

from collections.abc import Container, Sequence
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
import polars as pl

from ledger.errors import Damaged, Refusal
from ledger.journal import events, facts
from ledger.journal.closes import Close
from ledger.journal.event_rows import event_row, events_of, recorded_in
from ledger.journal.identities import Identities
from ledger.journal.segment_index import SegmentIndex, decode
from ledger.journal.terms import YearTerms
from ledger.journal.years import Years
from ledger.store.chain import Chain
from ledger.store.database import Database
from ledger.store.entries import Draft, Entry, Segment, chain
from ledger.store.store import Store

__all__ = ["Journal", "event_row", "events_of", "open_journal", "recorded_in"]
E = TypeVar("E", bound=events.Event)


class Journal(Years):
    """Never changes once made. It can be sent to another process, which reopens the ledger.

    A fund's journal has tens of thousands of entries. Ask for what you need, through `recorded`,
    `segments` and `entries_from`: only an audit or a listing should go through all of `entries`.
    """

    def __init__(self, store: Store, entries: Chain) -> None:
        self.store = store
        self.entries = entries
        self.head = entries[-1]
        first = next(iter(events_of(entries[0])), None)
        if not isinstance(first, events.LedgerOpened):
            raise Damaged("it does not open a ledger", 1)
        super().__init__(first)
        self.identities = Identities()
        self.reverted: dict[int, int] = {}  # each entry that is, and by which
        self.signatures: list[tuple[int, events.Signed]] = []  # with their entries
        self._events: list[tuple[int, events.Event]] = []
        for entry in entries.with_events():
            for event in events_of(entry):
                self._events.append((entry.number, event))
                # The rest of a close is read with its seal, and a run changes nothing here.
                if not isinstance(event, (events.SchemeClosed, events.PensionsPaid)):
                    self._learn(entry, event)
        self._index = SegmentIndex(entries, self.restated_by)

    def _learn(self, entry: Entry, event: events.Event) -> None:
        match event:
            case events.MemberRenamed() | events.MembersMerged():
                self.identities.learn(event, entry.number)
            case events.EntryReverted():
                self.reverted = {old: by for old, by in self.reverted.items() if by != event.entry}
                self.reverted[event.entry] = entry.number
                if event.unenrolled:
                    self.identities.unenrolled.append(range(*event.unenrolled))
            case events.Signed():
                self.signatures.append((entry.number, event))
        super()._learn(entry, event)

    def __reduce__(self) -> tuple[Any, ...]:
        address, head = self.store.database.address, self.head
        return _reopened, (address, head.number, head.hash, self.store.trusted)

    # --- other moments

    def at(self, number: int) -> "Journal":
        if number == self.head.number:
            return self
        return Journal(self.store, self.entries.through(number))

    def plus(self, draft: Draft) -> "Journal":
        """The journal as it would be with `draft` appended. Nothing is written."""
        entry = chain(self.head, draft)
        pending = self.store.holding(entry, [new.data for new in draft.segments])
        return Journal(pending, self.entries.extended([entry]))

    # --- years

    def closed(self, year: int) -> Close:
        if year not in self.closes:
            label = self.calendar.label
            done = f"the closed years are {label(self.first_year)} to {label(self.open_year - 1)}"
            hint = f" Run `pension-ledger close {year}`." if year == self.open_year else ""
            raise Refusal(
                f"{label(year)} is not closed as of entry {self.head.number}: "
                f"{done if self.closes else 'no year is'}.{hint}"
            )
        return self.closes[year]

    def terms(self, year: int, closed: int | None = None) -> YearTerms:
        """What prices the retirements of `year`, on the closes through `closed` or on all."""
        closed = self.open_year - 1 if closed is None else closed
        return YearTerms(self, year, min(closed, year - 1))

    @cached_property
    def superseded_since(self) -> set[int]:
        """The entries of the closes that the stored journal has superseded by now."""
        entries, _ = self.store.sound_entries(indexed=True)
        return {
            event.close_entry
            for entry in entries.with_events()
            if entry.number > self.head.number
            for event in recorded_in(entry, events.CloseSuperseded)
        }

    # --- what the entries hold

    def entry(self, number: int) -> Entry:
        return self.entries[number - 1]

    def recorded(self, kind: type[E], after: int = 0) -> list[tuple[int, E]]:
        """The scheme events of one kind, in order, each with the number of its entry."""
        return [(at, event) for at, event in self._events if at > after and isinstance(event, kind)]

    def entries_from(self, source_sha256: str) -> list[Entry]:
        """Those that were imported from a file with this hash."""
        return self.entries.from_source(source_sha256)

    def segments(
        self,
        name: str,
        key_range: int | None = None,
        years: Container[int] | None = None,
        after: int = 0,
    ) -> Sequence[Segment]:
        """Those of one fact, corrections included, by year and then by entry.

        Only the entries after number `after` count. None stands for all key ranges, or all years.
        """
        return self._index.find(name, key_range, years, after)

    def stored_segments(self, name: str, year: int, after: int = 0) -> Sequence[Segment]:
        """The same for all key ranges of a year, not cut by range: quicker to list and decode."""
        return self._index.stored(name, year, after)

    def years_with(self, name: str) -> list[int]:
        """Those that have such a segment. No entry is read for this, or for the next."""
        return self._index.years(name)

    def entries_holding(self, name: str, year: int, after: int = 0) -> list[int]:
        return self._index.entries(name, year, after)

    def decode(
        self, segments: Sequence[Segment], columns: list[str], filed: Sequence[str] = ()
    ) -> pl.DataFrame:
        """Their rows, in order. An optional column that a segment lacks has its default.

        `filed` adds the `entry`, `scheme` or `year` of each row's segment.
        """
        rows = decode(self.store, segments, columns)
        for name in filed:
            kind = pl.String if name == "scheme" else pl.Int64
            places = pl.Series(name, [getattr(segment, name) for segment in segments], kind)
            which = np.repeat(np.arange(len(segments)), [part.row_count for part in segments])
            rows = rows.with_columns(places.gather(which))
        return rows

    @cached_property
    def member_count(self) -> int:
        """Keys run from 0 in the order of enrolment."""
        name = facts.MEMBERS.name
        return sum(segment.row_count for segment in self.segments(name) if segment.name == name)

    def require_members(self) -> None:
        if not self.member_count:
            raise Refusal("The ledger has no members yet: `import members` first.")

    @property
    def key_ranges(self) -> range:
        return range(-(-self.member_count // facts.RANGE))

    def range_size(self, key_range: int) -> int:
        return min(facts.RANGE, self.member_count - key_range * facts.RANGE)


def open_journal(store: Store) -> Journal:
    return Journal(store, store.entries())


@lru_cache(maxsize=4)
def _reopened(address: str, number: int, head: str, trusted: frozenset[str] | None) -> Journal:
    store = Store(Database(address))
    store.trusted = trusted
    entries, _ = store.sound_entries(indexed=True)
    if len(entries) < number or entries[number - 1].hash != head:
        raise Refusal(f"A worker sees another journal at {store.database} than the caller does.")
    return Journal(store, entries.through(number))
