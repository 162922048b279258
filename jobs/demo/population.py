"""Made-up lives and careers, drawn a column at a time.

Times are in the scheme's years, such as 1985.3: its calendar turns them into dates.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jobs.demo import economy
from jobs.demo.economy import Floats
from ledger.calendar import Calendar
from ledger.money import Flags, Ints
from ledger.schemes.base import Scheme

Small = NDArray[np.float32]
Any1D = NDArray[Any]
TWO_YEARS = 24  # in months: of easing off before retiring, or of working on after it


@dataclass(frozen=True)
class Population:
    """In the order of enrolment: those present at the start, then each year's entrants."""

    seed: int
    calendar: Calendar
    first_year: int
    born: Floats
    dies: Floats
    starts: Ints  # the first year of work
    retires: Ints  # the first month of the full pension, as 12 × year + the month in that year
    eases_off: Flags  # draws half the pension two years earlier, and works half time
    works_on: Flags  # a little, for two years after retiring
    level: Small  # of pay, against the average
    slope: Small  # how fast pay rises with experience
    hours: Small  # 1 for full time
    break_from: Ints
    break_until: Ints
    scheme: Ints
    next_scheme: Ints  # from the age of 40; for most, the same

    def __len__(self) -> int:
        return len(self.born)

    @property
    def first_draws(self) -> Ints:
        """The first month of any pension, counted as `retires` is."""
        return self.retires - TWO_YEARS * self.eases_off

    def entrants(self, year: int) -> Ints:
        enrolled = np.maximum(self.starts, self.first_year)
        return np.flatnonzero(enrolled == year)

    def scheme_in(self, year: int, who: Ints) -> Ints:
        return np.where(year - self.born[who] < 40, self.scheme[who], self.next_scheme[who])

    def pay(self, who: Ints, experience: Any1D) -> Floats:
        """Full-time pay against the average: it rises quickly at first, then levels off."""
        rise: Floats = np.exp(self.slope[who] * (np.sqrt(experience.clip(0, 35)) - 4.2))
        return self.level[who] * rise

    def work(self, year: int) -> tuple[Ints, Floats, Floats]:
        """Who works in `year`, for what fraction of it, and at what full-time pay."""
        random = np.random.default_rng([self.seed, year])
        stops = self.retires + TWO_YEARS * self.works_on
        able = (self.starts <= year) & (self.dies > year) & (stops > 12 * year)
        able &= (year < self.break_from) | (year >= self.break_until)
        who = np.flatnonzero(able & (random.random(len(self), "f") > economy.unemployment(year)))

        def part_before(month: Any1D) -> Any1D:
            return (np.minimum(month / 12, self.dies[who]) - year).clip(0, 1)

        full, until_retired = part_before(self.first_draws[who]), part_before(self.retires[who])
        part = full + 0.5 * (until_retired - full) + 0.2 * (part_before(stops[who]) - until_retired)
        fraction = np.maximum(np.round(part * self.hours[who], 2), 0.01)
        luck = 1 + 0.04 * random.standard_normal(len(who), "f").clip(-3, 3)
        return who, fraction, self.pay(who, year - self.starts[who]) * luck


def make_population(
    count: int, years: range, schemes: Sequence[Scheme], seed: int, calendar: Calendar
) -> Population:
    """`count` members: those alive when `years` begin, and those who start work during them."""
    random = np.random.default_rng(seed)
    cohorts = np.arange(years[0] - 103, years[-1] - 17, dtype=np.float64)
    weights = economy.births(cohorts) * economy.survival(
        cohorts, np.maximum(years[0] - cohorts, 21)
    )
    # Work starts between 18 and 25, so only part of the youngest cohorts has joined.
    weights *= np.minimum(years[-1] - 17 - cohorts, 8)
    # One draw in each of `count` equal slices, so that even a small demo has every age.
    slices = (np.arange(count) + random.random(count)) / count
    born = cohorts[
        np.searchsorted(np.cumsum(weights) / weights.sum(), slices).clip(max=len(cohorts) - 1)
    ]
    born += random.random(count)
    starts = born.astype(np.int16) + 18
    starts += random.integers(0, np.minimum(years[-1] + 1 - starts, 8), dtype=np.int16)
    order = np.lexsort((random.random(count, "f"), np.maximum(starts, years[0])))
    born, starts = born[order], starts[order]
    reached = np.maximum(starts, years[0]) + 0.01 - born
    dies = born + economy.age_at_death(born, reached, 1 - random.random(count))

    def chance(probability: float) -> Flags:
        return random.random(count, "f") < probability

    shares = np.array([3.0 * len(schemes), *[1.0] * (len(schemes) - 1)])
    scheme, other = random.choice(len(schemes), (2, count), p=shares / shares.sum()).astype(np.int8)
    youngest = max(float(scheme.minimum_age) for scheme in schemes)
    legal = max(float(scheme.legal_age) for scheme in schemes)
    age = np.maximum(random.normal(legal - 2.5, 2, count), youngest).clip(max=legal + 3)
    break_from = starts + random.integers(3, 25, count, np.int16)
    return Population(
        seed=seed,
        calendar=calendar,
        first_year=years[0],
        born=born,
        dies=dies,
        starts=starts,
        retires=(12 * (born + age) + 2).astype(np.int32),
        eases_off=chance(0.08) & (age >= youngest + 2),
        works_on=chance(0.05),
        level=random.lognormal(-0.06, 0.35, count).astype(np.float32),
        slope=random.uniform(0.02, 0.2, count).astype(np.float32),
        hours=np.select([chance(0.1), chance(0.15)], [0.5, 0.8], 1).astype(np.float32),
        break_from=break_from,
        break_until=break_from + random.integers(1, 9, count, np.int16) * chance(0.25),
        scheme=scheme,
        next_scheme=np.where(chance(0.25), other, scheme),
    )
