"""The tables that are loaded whole: of mortality, conversion, ages, inheritance and rises."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from ledger.journal import events
from ledger.mortality.basis import Tables
from ledger.mortality.life_table import LifeTable, latest_year, life_table
from ledger.schemes.base import Scheme
from ledger.schemes.rises import Rise


class LoadedTables:
    """The event that loaded each table that stands."""

    def __init__(self) -> None:
        self._standing: dict[tuple[str, str], dict[int, Any]] = defaultdict(dict)
        self._entries: dict[tuple[str, str, int], int] = {}

    def learn(self, entry: int, event: events.TableEvent) -> None:
        kind, scheme = event.table_kind, getattr(event, "scheme", "")
        self._entries[kind, scheme, event.place] = entry
        by_place = self._standing[kind, scheme]
        if event.withdraws:
            by_place.pop(event.place, None)
        else:
            by_place[event.place] = event

    def of(self, table_kind: str, scheme: str = "") -> Mapping[int, Any]:
        """By year; rises, by month number."""
        return self._standing.get((table_kind, scheme), {})

    def with_entries(self, table_kind: str, scheme: str = "") -> list[tuple[int, Any]]:
        """The same in order of time, each after the number of the entry that loaded it."""
        tables = sorted(self.of(table_kind, scheme).items())
        return [(self._entries[table_kind, scheme, place], event) for place, event in tables]

    def for_pricing(self, scheme: str) -> Tables:
        conversion = {year: loaded.table for year, loaded in self.of("conversion", scheme).items()}
        return Tables(_LifeTables(self.of("mortality")), conversion)

    def attached(self, name: str, scheme: Scheme, year: int) -> Scheme:
        """A table of ages holds from its year on; factors and rises, for their year alone."""
        ages, factors = self.of("ages", name), self.of("inheritance", name).get(year)
        dated = latest_year(ages, year)
        rises = tuple(
            Rise(month, loaded.bands)
            for month, loaded in sorted(self.of("rises", name).items())
            if loaded.year == year
        )
        if dated is None and factors is None and not rises:
            return scheme
        limits = ages[dated].table if dated else ()
        return scheme.with_tables(limits, factors and factors.table, rises)


class _LifeTables(Mapping[int, LifeTable]):
    """Built when first needed: a ledger may hold two centuries of them."""

    def __init__(self, loaded: Mapping[int, events.LifeTableLoaded]) -> None:
        self.loaded = loaded

    def __getitem__(self, year: int) -> LifeTable:
        table = self.loaded[year]
        return _life_table(table.measure, table.first_age, tuple(table.by_sex.values()))

    def __iter__(self) -> Iterator[int]:
        return iter(self.loaded)

    def __len__(self) -> int:
        return len(self.loaded)


# An audit asks for each table again at every close.
_life_table = lru_cache(maxsize=512)(life_table)
