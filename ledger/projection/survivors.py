"""Survivors' pensions: those in payment, and those that future deaths will leave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ledger.dates import OLDEST, first_whole_months
from ledger.fold.postings.declaration import Year
from ledger.fold.survivors import annuity_ages
from ledger.money import WHOLE, Ints
from ledger.projection.representatives import Floats, sums, whole
from ledger.schemes.base import Scheme

NEVER = 12 * 3000  # a month
UNPAID = 5.5 / 12  # of a year's pension, when death falls in any month
# The whole base, then its parts by whose rights they stem from, named like the flows they join.
BASES = ("pensions", "first_pensions", "accrued_pensions", "entrants")


@dataclass(frozen=True)
class Survivors:
    """Groups of them. A base is in cents a year, before the survivors' rate, for those alive."""

    generation: Ints  # the deceased's year of birth
    born: Ints  # in months, counted so that the scheme's year y starts at 12·y; as are the next two
    start: Ints
    end: Ints
    from_opening: Ints  # 1 where the base is itself the pension, whatever the rate
    bases: Mapping[str, Floats]

    def ages(self, year: int) -> Ints:
        return (year - self.born // 12).clip(0, OLDEST)

    def times(self, factor: Floats | float) -> "Survivors":
        return replace(self, bases={name: base * factor for name, base in self.bases.items()})

    def under(self, scheme: Scheme) -> "Survivors":
        """With the pensions that its rate gives, in place of the bases."""
        return self.times(np.where(self.from_opening, 1.0, float(scheme.survivor_rate or 0)))

    def part_of(self, year: int) -> Floats:
        months = np.minimum(self.end + 1, 12 * year + 12) - np.maximum(self.start, 12 * year)
        part: Floats = months.clip(0) / 12
        return part

    def in_payment(self, year: int) -> float:
        """Due for the year's last month, and going on into the next."""
        next_year = 12 * (year + 1)
        return float(self.bases["pensions"] @ ((self.start < next_year) & (self.end >= next_year)))

    def to_value(self, year: int) -> Ints:
        """As a balance sheet takes them."""
        ages = annuity_ages(12 * (year + 1), self.born, self.start, self.end)
        return np.vstack([whole(self.bases["pensions"]), ages])


_NONE = np.zeros(0, np.int64)
NOBODY = Survivors(_NONE, _NONE, _NONE, _NONE, _NONE, dict.fromkeys(BASES, np.zeros(0)))


def joined(parts: Sequence[Survivors]) -> Survivors:
    generation, born, start, end, from_opening = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("generation", "born", "start", "end", "from_opening")
    )
    bases = {name: np.concatenate([part.bases[name] for part in parts]) for name in BASES}
    return Survivors(generation, born, start, end, from_opening, bases)


def merged(rows: Survivors, year: int) -> Survivors:
    """Those with something to come after `year`, in as few groups as their dates allow."""
    kept = (rows.bases["pensions"] > 0.001) & (rows.end >= 12 * (year + 1))
    months = rows.start.clip(12 * year + 11, NEVER), rows.end.clip(max=NEVER)
    traits = np.stack([rows.generation, rows.born, *months, rows.from_opening])[:, kept]
    keys = np.ravel_multi_index(tuple(traits), (3000, NEVER, NEVER + 1, NEVER + 1, 2))
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    generation, born, start, end, from_opening = traits[:, first]
    bases = {name: sums(group, base[kept], len(first)) for name, base in rows.bases.items()}
    return Survivors(generation, born, start, end, from_opening, bases)


def at_close(year: Year) -> Survivors:
    if (paid := year.events.survivors) is None:
        return NOBODY
    rows, calendar = paid.rows, year.members.calendar
    held: Floats = rows.share / WHOLE * year.indexed_survivors.base * (paid.last >= 12)
    bases = dict.fromkeys(BASES, 0 * held) | {"pensions": held, "first_pensions": held}
    born = 12 * calendar.year_of_month(first_whole_months(rows.born)) + 6
    start, end = (month - calendar.first_month(0) for month in (rows.start, rows.end))
    generation = year.members.birth_year[rows.slots]
    from_opening = rows.from_opening.astype(np.int64)
    return merged(Survivors(generation, born, start, end, from_opening, bases), year.number)


def left_in(year: int, ages: Ints, bases: Mapping[str, Floats], younger: int) -> Survivors:
    """Those whom the dead of `year` leave, for life. `ages` and `bases` are of the dead."""
    generation = year - np.arange(OLDEST + 1)
    start, end = (np.full_like(generation, month) for month in (12 * year + 6, NEVER))
    by_age = {name: sums(ages, bases[name], OLDEST + 1) for name in BASES}
    born = 12 * (generation + younger) + 6
    return Survivors(generation, born, start, end, np.zeros_like(generation), by_age)
