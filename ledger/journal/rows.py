"""Decoded segments of one key range, as arrays that can be cut by year and by entry."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ledger.errors import Damaged
from ledger.journal.facts import BY_NAME, RANGE
from ledger.journal.journal import Journal
from ledger.money import Flags, Ints
from ledger.store.entries import Segment

Table = Mapping[str, NDArray[Any]]
NO_DATE = 2**30  # later than any day


@dataclass(frozen=True)
class Rows:
    """Segment `n` has rows `edges[n]` to `edges[n + 1]`. A `slot` column says whose they are."""

    columns: Table
    segments: Sequence[Segment]  # by year, then by entry
    edges: Ints

    @cached_property
    def _order(self) -> list[tuple[int, int]]:
        return [(segment.year, segment.entry) for segment in self.segments]

    def span(self, year: int, through_entry: int) -> tuple[int, int]:
        first = bisect_left(self._order, (year, 0))
        last = bisect_right(self._order, (year, through_entry))
        return int(self.edges[first]), int(self.edges[last])

    def of(self, year: int, through_entry: int) -> Table:
        """The rows of `year` recorded up to `through_entry`."""
        start, stop = self.span(year, through_entry)
        return {name: values[start:stop] for name, values in self.columns.items()}

    def has(self, year: int, through_entry: int) -> bool:
        start, stop = self.span(year, through_entry)
        return stop > start

    def entries(self, rows: Ints | None = None) -> Ints:
        """The entry that recorded each of `rows`, or each row."""
        return self._each([segment.entry for segment in self.segments], rows)

    def recorded_by(self, entry: int) -> Flags:
        """Which rows had been recorded by then."""
        return self._entries <= entry

    @cached_property
    def _entries(self) -> Ints:
        return self.entries()

    def years(self, rows: Ints | None = None) -> Ints:
        return self._each([segment.year for segment in self.segments], rows)

    def _each(self, values: list[int], rows: Ints | None) -> Ints:
        by_segment = np.array(values, np.int64)
        if rows is None:
            return np.repeat(by_segment, np.diff(self.edges))
        return by_segment[np.searchsorted(self.edges, rows, "right") - 1]

    def select(self, slots: Ints, through_entry: Ints) -> "Rows":
        """The rows of `slots` (sorted), renumbered by position; each up to its `through_entry`.

        A slot may come several times, to replay one member as known at several moments.
        """
        copies = np.bincount(slots, minlength=RANGE)
        rows = np.flatnonzero((copies > 0).take(self.columns["slot"]))
        old = self.columns["slot"][rows]
        repeats = copies[old]
        rows = np.repeat(rows, repeats)
        within = np.arange(len(rows)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
        new = np.repeat(np.searchsorted(slots, old), repeats) + within
        recorded = self.entries(rows) <= through_entry[new]
        rows = rows[recorded]
        columns = {name: values[rows] for name, values in self.columns.items()}
        columns["slot"] = new[recorded]
        edges = np.searchsorted(rows, self.edges)
        used = np.flatnonzero(np.diff(edges))
        segments = [self.segments[place] for place in used.tolist()]
        return Rows(columns, segments, np.append(edges[used], len(rows)))


def slots_by_range(keys: Ints | pl.Series | Sequence[int]) -> dict[int, Ints]:
    """The distinct slots of `keys` in each key range that has any. Both are sorted."""
    key_ranges, slots = np.divmod(np.unique(np.asarray(keys, np.int64)), RANGE)
    return {int(key_range): slots[key_ranges == key_range] for key_range in np.unique(key_ranges)}


def keys_named(journal: Journal, segments: Sequence[Segment], column: str = "key") -> pl.DataFrame:
    """Every row's `key`, `entry` and `year`. The segments may be of several facts."""
    by_fact = [list(own) for _, own in groupby(segments, lambda segment: BY_NAME[segment.name])]
    parts = [journal.decode(own, [column], filed=["entry", "year"]) for own in by_fact or [[]]]
    return pl.concat(parts).rename({column: "key"})


def _array(journal: Journal, column: pl.Series) -> NDArray[Any]:
    """Dates come as day numbers, and types as their positions."""
    if column.dtype == pl.Date:
        column = column.cast(pl.Int32)
        column = column.fill_null(NO_DATE) if column.has_nulls() else column
    elif column.dtype == pl.String:
        coded = column.cast(pl.Enum(journal.type_names), strict=False).to_physical()
        column = coded.cast(pl.Int32).fill_null(-1)
    return column.to_numpy()


def empty(names: Sequence[str]) -> Rows:
    return Rows({name: np.zeros(0, np.int64) for name in ("slot", *names)}, (), np.zeros(1, int))


def joined(parts: Sequence[Rows], names: Sequence[str]) -> Rows:
    """One after the other. A column of `names` that a part lacks is 0 there."""
    if len(parts) == 1 and all(name in parts[0].columns for name in names):
        return parts[0]
    columns = {
        name: np.concatenate(
            [part.columns.get(name, np.zeros(part.edges[-1], np.int64)) for part in parts]
        )
        for name in ("slot", *names)
    }
    sizes = np.concatenate([[0], *(np.diff(part.edges) for part in parts)])
    return Rows(columns, [segment for part in parts for segment in part.segments], sizes.cumsum())


def load(journal: Journal, segments: Sequence[Segment], names: list[str]) -> Rows:
    if not segments:
        return empty(names)
    edges = np.cumsum([0, *(segment.row_count for segment in segments)])
    frame = journal.decode(segments, ["key", *names])
    columns = {name: _array(journal, frame[name]) for name in names}
    key_range = segments[0].key_range
    slots = np.subtract(frame["key"].to_numpy(), key_range * RANGE, dtype=np.int64)
    rows = Rows({"slot": slots, **columns}, segments, edges)
    if len(slots) and not 0 <= slots.min() <= slots.max() < journal.range_size(key_range):
        stray = np.flatnonzero((slots < 0) | (slots >= journal.range_size(key_range)))
        raise Damaged("it names a member who is not enrolled", int(rows.entries(stray).min()))
    return rows
