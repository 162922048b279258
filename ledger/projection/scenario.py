"""What a projection assumes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from ledger.mortality.life_table import LifeTable
from ledger.projection.representatives import Floats

WAGE_GROWTH, INFLATION = 0.03, 0.02
MARRIED = 0.5  # where a ledger has too few deaths to show it
HORIZON = 100  # years


@dataclass(frozen=True)
class Schedule:
    """Figures by year: linear between the years given, and level after the last.

    Before the first, the default holds. A figure of None brings it back, from that year until
    the next figure. Year 0 stands for "always".
    """

    points: Mapping[int, float | None] = field(default_factory=dict)

    def at(self, year: int, default: float) -> float:
        since = max((given for given in self.points if given <= year), default=None)
        if since is None or (figure := self.points[since]) is None:
            return default
        until = min((given for given in self.points if given > year), default=None)
        if until is None or (following := self.points[until]) is None:
            return figure
        return float(np.interp(year, [since, until], [figure, following]))

    def covers(self, year: int) -> bool:
        earlier = [given for given in self.points if given <= year]
        return bool(earlier) and self.points[max(earlier)] is not None


def always(value: float) -> Schedule:
    return Schedule({0: value})


@dataclass(frozen=True)
class Scenario:
    name: str = "baseline"
    scheme: str | None = None  # the only one that it is about
    wage_growth: Schedule = Schedule()  # of the average full-time salary, prices included
    inflation: Schedule = Schedule()
    employment: Schedule = Schedule()  # the share at work, as a multiple of today's
    retirement_age: Schedule = Schedule()
    entrants: Schedule = Schedule()
    entrants_growth: Schedule = Schedule()
    entry_age: int | None = None
    population: Mapping[int, Floats] = field(default_factory=dict)  # by year, then age
    mortality: Mapping[int, LifeTable] = field(default_factory=dict)
    mortality_improvement: Schedule = Schedule()  # the yearly fall of q past the last table
    married: Schedule = Schedule()  # the share of members whose spouse would draw their pension
    fund_return: Schedule = Schedule()
    gdp: Decimal | None = None  # in the year of the close that it starts from
    conversion_tables: bool = True
    settings: Mapping[str, Any] = field(default_factory=dict)
    parameters: Mapping[str, Schedule] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)  # the files that it names
    warnings: tuple[str, ...] = ()  # on how those were read
