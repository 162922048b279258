"""Tables that are imported, but hold like settings: of ages, inheritance factors and rises."""

from typing import Self

import numpy as np
from pydantic import PrivateAttr

from ledger.dates import months, ticks
from ledger.money import (
    WHOLE,
    Ints,
)
from ledger.schemes.ages import AgeLimits, Persons, by_birth
from ledger.schemes.inheritance import InheritanceTable
from ledger.schemes.rises import Rise
from ledger.schemes.settings import Settings
from ledger.schemes.values import Values


class SettingsWithTables(Settings):
    """The tables are those in force in one of the scheme's years."""

    _ages: tuple[AgeLimits, ...] = PrivateAttr(())
    _inheritance: InheritanceTable | None = PrivateAttr(None)
    _rises: tuple[Rise, ...] = PrivateAttr(())

    def with_tables(
        self,
        ages: tuple[AgeLimits, ...],
        inheritance: InheritanceTable | None = None,
        rises: tuple[Rise, ...] = (),
    ) -> Self:
        scheme = self.model_copy()
        scheme._ages, scheme._inheritance = ages, inheritance
        scheme._rises = rises if self.has_rises else ()
        return scheme

    @property
    def age_table(self) -> tuple[AgeLimits, ...]:
        return self._ages

    @property
    def inheritance_table(self) -> InheritanceTable | None:
        return self._inheritance

    @property
    def rises(self) -> tuple[Rise, ...]:
        """Those of the scheme's year, by date."""
        return self._rises

    @property
    def has_rises(self) -> bool:
        """Whether pensions rise on dates of their own, and not at the close."""
        return self.__dict__.get("indexation") == "rises"

    @property
    def needs_starts(self) -> bool:
        """Whether the month in which a pension started can change what it pays this year."""
        bands = (band for rise in self._rises for band in rise.bands)
        return bool(self.extra_months) or any(band.started_from for band in bands)

    # --- ages and types of retirement

    @property
    def youngest(self) -> int:
        """The lowest whole age at which anyone may take an ordinary retirement."""
        return min([int(self.minimum_age), *(row.minimum_months // 12 for row in self._ages)])

    @property
    def youngest_of_any_type(self) -> int:
        return min([self.youngest, *map(int, self.retirement_types.values())])

    @property
    def type_codes(self) -> dict[str, int]:
        """How the fold knows each type of retirement. An ordinary retirement is 0."""
        return {name: code for code, name in enumerate(self.retirement_types, 1)}

    def type_name(self, member: Persons) -> str:
        """Of one member's retirement; blank for an ordinary one."""
        return ["", *self.retirement_types][0 if member.type is None else int(member.type[0])]

    def minimum_ages(self, born: Ints, type_name: str = "") -> Ints:
        """In months. A type of retirement has its own, whatever the date of birth."""
        if type_name in self.retirement_types:
            return np.full(len(born), months(self.retirement_types[type_name]))
        figures = [months(self.minimum_age), *(row.minimum_months for row in self._ages)]
        return by_birth(self._ages, born, figures)

    def legal_ages(self, born: Ints, values: Values) -> Ints:
        """In ticks (see `ledger.dates`)."""
        own, table = ticks(values["legal_age"]), self._ages
        if not table:
            return np.broadcast_to(np.int64(own), born.shape)
        return by_birth(table, born, [own, *(row.legal_months * WHOLE for row in table)])

    def highest_legal_age(self, values: Values) -> int:
        """In months."""
        return max([months(values["legal_age"]), *(row.legal_months for row in self._ages)])
