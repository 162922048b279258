"""Accounts that each stand for a number of similar members of one generation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledger.calendar import Calendar
from ledger.dates import first_days
from ledger.errors import Overflow
from ledger.money import Flags, Ints
from ledger.schemes.ages import Persons

Floats = NDArray[np.floating[Any]]
STRATA = 1024
NEGLIGIBLE = 1e-9  # of a member

# Followed beside the account itself, to tell whose rights each pension pays: the pension in
# payment at the start, and the balance and the pension that stem from the rights held then.
TRACERS = ("first_pension", "accrued_balance", "accrued_pension")


@dataclass(frozen=True)
class Representatives:
    """`means` are one member's: the account's columns, the tracers, and `level` and `hours`.

    Those two are pay and time at work, as multiples of an earner's mean at the same age.
    """

    born: Ints
    entrant: Flags  # joins after the projection starts
    retired: Flags  # in full
    stratum: Ints  # tells apart the careers and salaries within a generation
    weight: Floats
    means: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.born)

    def take(self, rows: Ints, weight: Floats | None = None) -> "Representatives":
        return Representatives(
            self.born[rows],
            self.entrant[rows],
            self.retired[rows],
            self.stratum[rows],
            self.weight[rows] if weight is None else weight,
            {name: values[rows] for name, values in self.means.items()},
        )

    def having(self, **means: Floats) -> "Representatives":
        return replace(self, means={**self.means, **means})


def joined(parts: Sequence[Representatives]) -> Representatives:
    """A mean that a later part lacks is 0 there."""
    return Representatives(
        np.concatenate([part.born for part in parts]),
        np.concatenate([part.entrant for part in parts]),
        np.concatenate([part.retired for part in parts]),
        np.concatenate([part.stratum for part in parts]),
        np.concatenate([part.weight for part in parts]),
        {
            name: np.concatenate([part.means.get(name, np.zeros(len(part))) for part in parts])
            for name in parts[0].means
        },
    )


def merged(rows: Representatives) -> Representatives:
    """One account for each generation and stratum. Every weighted sum stays as it was."""
    kept = np.flatnonzero(rows.weight > NEGLIGIBLE)
    stratum = np.where(rows.retired, 0, rows.stratum)
    keys = ((rows.born * 2 + rows.entrant) * 2 + rows.retired) * STRATA + stratum
    _, first, group = np.unique(keys[kept], return_index=True, return_inverse=True)
    weight, first = rows.weight[kept], kept[first]
    whole = sums(group, weight, len(first))
    part = weight / whole[group]
    means = {name: sums(group, part * own[kept], len(first)) for name, own in rows.means.items()}
    return replace(rows, stratum=stratum, means={}).take(first, whole).having(**means)


def sums(groups: Ints, amounts: Floats, size: int) -> Floats:
    return np.bincount(groups, amounts, size).astype(np.float64, copy=False)


def ratio(above: Floats, below: Floats) -> Floats:
    """0 where there is nothing to divide by."""
    quotient: Floats = np.divide(above, below, out=np.zeros(above.shape), where=below != 0)
    return quotient


def whole(amounts: Floats) -> Ints:
    if np.abs(amounts).max(initial=0) >= 2**62:
        raise Overflow("the amounts grow too large to hold")
    return np.rint(amounts).astype(np.int64)


def birthdays(calendar: Calendar, born: Ints) -> Ints:
    """Generations, by their year of birth, are taken as born in the middle of it."""
    return first_days(calendar.first_month(born) + 6)


def persons(calendar: Calendar, born: Ints, year: int, career: Ints) -> Persons:
    """Generations at the end of `year`."""
    return Persons(birthdays(calendar, born), born, (year - born) * 12 + 6, career)
