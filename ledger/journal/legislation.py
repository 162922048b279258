"""What the journal lays down for each year: the law, the values given and the tables loaded."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property

from ledger.calendar import Calendar
from ledger.journal import events
from ledger.journal.law import Law, Version, amended_values, recorded_scheme
from ledger.journal.tables import LoadedTables
from ledger.mortality.basis import Tables
from ledger.mortality.life_table import latest_year
from ledger.schemes.base import Scheme
from ledger.schemes.values import VALUES, Values
from ledger.store.entries import Entry


class Legislation:
    def __init__(self, opened: events.LedgerOpened) -> None:
        self.first_year = opened.first_year
        self._opening_schemes: dict[str, Scheme] = {}
        self.laws = {opened.first_year: Law(opened.header, self._opening_schemes)}  # by first year
        self.versions = [Version(1, opened.first_year, self.laws[opened.first_year])]
        self.given: dict[tuple[str, int], dict[str, Decimal]] = {}  # by scheme and year
        self.loaded = LoadedTables()
        self._schemes_in: dict[int, dict[str, Scheme]] = {}

    def _learn(self, entry: Entry, event: events.Event) -> None:
        match event:
            case events.SchemeOpened():
                scheme = recorded_scheme(event.scheme, event.settings, entry.number)
                self._opening_schemes[event.scheme] = scheme
            case events.LawAmended():
                self._amend(entry, event)
            case events.ParametersGiven():
                if unknown := event.values.keys() - VALUES.keys():
                    raise events.newer_release(f"the yearly value {min(unknown)}", entry.number)
                merged = {**self.given.get((event.scheme, event.year), {}), **event.values}
                kept = {name: value for name, value in merged.items() if value is not None}
                self.given[event.scheme, event.year] = kept
            case events.TableEvent():
                self.loaded.learn(entry.number, event)

    def _amend(self, entry: Entry, event: events.LawAmended) -> None:
        if event.header.first_year != self.first_year:
            self.first_year = event.header.first_year
            self.laws = {}  # the same entry gives the later ones again
        schemes = {
            name: recorded_scheme(name, settings, entry.number)
            for name, settings in event.schemes.items()
        }
        self.laws[event.year] = Law(event.header, schemes)
        self.versions.append(Version(entry.number, event.year, self.laws[event.year]))

    def law(self, year: int) -> Law:
        """For the eve, that of the first year."""
        return self.laws[latest_year(self.laws, year) or self.first_year]

    def law_entry(self, year: int) -> int:
        """The entry that recorded the law of `year`."""
        return next(entry for entry, _, law in self.versions if law is self.law(year))

    def schemes_in(self, year: int) -> Mapping[str, Scheme]:
        """The schemes of `year`, each with that year's settings and tables of ages and factors."""
        year = max(year, self.first_year)
        if year not in self._schemes_in:
            self._schemes_in[year] = {
                name: self.loaded.attached(name, scheme, year)
                for name, scheme in self.law(year).schemes.items()
            }
        return self._schemes_in[year]

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.law(self.first_year).header.year_starts)

    @property
    def every_scheme(self) -> list[Scheme]:
        """Under each law that stands, so a scheme may come more than once."""
        return [scheme for law in self.laws.values() for scheme in law.schemes.values()]

    @property
    def schemes_ever(self) -> list[tuple[str, Scheme]]:
        """The same by name, and under the laws that were amended away too, in their order."""
        return [named for version in self.versions for named in version.law.schemes.items()]

    def years_with_rises(self) -> set[int]:
        names = {name for law in self.laws.values() for name in law.schemes}
        return {rise.year for name in names for rise in self.loaded.of("rises", name).values()}

    def first_year_of(self, scheme: str) -> int:
        return min(year for year, law in self.laws.items() if scheme in law.schemes)

    @cached_property
    def type_names(self) -> list[str]:
        """Every type of credited period or of retirement that a law has ever named.

        The fold knows a type by its position here, so the list only grows at its end: rows then
        mean the same at every earlier entry.
        """
        names: dict[str, object] = {}  # for its keys, in their order
        for _, scheme in self.schemes_ever:
            names |= scheme.credited_periods | scheme.retirement_types
        return list(names)

    def given_for(self, scheme: str, year: int) -> Values:
        """The values imported for `year` that its law takes, over those that its law amends."""
        now, given = self.law(year).schemes[scheme], self.given.get((scheme, year), {})
        accepted = now.accepted_values() if given else ()
        amended = amended_values(self.law(year - 1).schemes.get(scheme, now), now)
        return amended | {name: value for name, value in given.items() if name in accepted}

    def priced_alike(self, scheme: str, closed: int, year: int) -> bool:
        """Whether the basis that the close of `closed` fixed still suits the law of `year`."""
        before = self.schemes_in(closed).get(scheme) if closed >= self.first_year else None
        return before is not None and before.pricing == self.schemes_in(year)[scheme].pricing

    def tables(self, scheme: str) -> Tables:
        return self.loaded.for_pricing(scheme)
