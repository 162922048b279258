"""Which segments hold a kind of member event, and their rows."""

from collections import defaultdict
from collections.abc import Callable, Container, Mapping, Sequence
from functools import cached_property
from itertools import groupby

import polars as pl

from ledger.journal import events, facts
from ledger.store.chain import Chain, Label
from ledger.store.entries import Segment
from ledger.store.store import Store


class SegmentIndex:
    """A `name` is that of a fact, which stands for its corrections too; or that of its corrections
    alone; or that of a derived segment. Only the entries that hold what is asked for are read.
    """

    def __init__(self, chain: Chain, restated_by: Callable[[int], int]) -> None:
        self._chain, self._restated_by = chain, restated_by
        self._listed: dict[tuple[str, int, int], list[Segment]] = {}

    @cached_property
    def _labels(self) -> Mapping[str, Mapping[int, list[Label]]]:
        """By name and year."""
        labels: dict[str, dict[int, list[Label]]] = defaultdict(lambda: defaultdict(list))
        for label, first_entry in self._chain.labels().items():
            _require_readable(label.name, label.version, first_entry)
            fact = facts.BY_NAME.get(label.name)
            for name in {label.name, fact.name} if fact else {label.name}:
                labels[name][label.year].append(label)
        return labels

    def years(self, name: str) -> list[int]:
        return sorted(self._labels.get(name, ()))

    def entries(self, name: str, year: int, after: int) -> list[int]:
        return self._chain.holding(self._labels.get(name, {}).get(year, ()), after)

    def stored(self, name: str, year: int, after: int) -> list[Segment]:
        names = {label.name for label in self._labels.get(name, {}).get(year, ())}
        numbers = self.entries(name, year, after)
        if name == facts.RESTATED:  # those made on a close that is superseded no longer count
            numbers = [number for number in numbers if self._restated_by(number) == number]
        return [
            segment
            for entry in self._chain.pick(numbers)
            for segment in entry.stored
            if segment.year == year and segment.name in names
        ]

    def find(
        self, name: str, key_range: int | None, years: Container[int] | None, after: int
    ) -> list[Segment]:
        wanted = [year for year in self.years(name) if years is None or year in years]
        if unlisted := [year for year in wanted if (name, year, after) not in self._listed]:
            numbers = {number for year in unlisted for number in self.entries(name, year, after)}
            self._chain.pick(sorted(numbers))  # in one query, not one for each year
        for year in unlisted:
            self._listed[name, year, after] = self.stored(name, year, after)
        return [
            part
            for year in wanted
            for whole in self._listed[name, year, after]
            if whole.range_rows or key_range in (None, whole.key_range)  # saves most of the calls
            for part in whole.by_range(key_range)
        ]


def _require_readable(name: str, version: int, entry: int) -> None:
    if fact := facts.BY_NAME.get(name):
        readable = version in fact.versions
    else:
        readable = name in facts.DERIVED and version == facts.VERSION
    if not readable:
        raise events.newer_release(f"the segment {name}, version {version}", entry)


def decode(store: Store, segments: Sequence[Segment], columns: list[str]) -> pl.DataFrame:
    if not segments:
        return pl.DataFrame(schema={name: facts.COLUMN_TYPES[name] for name in columns})
    fact = facts.BY_NAME.get(segments[0].name)
    if not fact or not fact.optional:
        return store.decode(segments, columns)
    defaults = {
        name: pl.lit(default, fact.columns[name])
        for name, default in fact.optional.items()
        if name in columns
    }
    plain = [name for name in columns if name not in defaults] or ["sign"]
    parts = [
        store.decode(list(run), columns if version == facts.WITH_OPTIONAL else plain)
        for version, run in groupby(segments, lambda segment: segment.version)
    ]
    return pl.concat(
        part if part.columns == columns else part.with_columns(**defaults).select(columns)
        for part in parts
    )
