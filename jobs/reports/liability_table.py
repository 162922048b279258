"""`liabilities`: accrued rights, the closed group and the open group."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from jobs.reports.closed_year import WHOLE_LEDGER, ClosedYear
from jobs.reports.figures import fixed, money, quotient
from jobs.reports.projection_tables import Runs, runs
from jobs.reports.scenario_file import Source, scenario_from
from ledger.columns import frame_of
from ledger.errors import Refusal
from ledger.projection.commitments import METHODS, PARTS, beyond_horizon, commitments
from ledger.projection.representatives import Floats
from ledger.projection.run import Projection
from ledger.projection.scenario import HORIZON, INFLATION, WAGE_GROWTH, Scenario, Schedule

KEYS = ("year", "scheme", "method", "discount_rate", "wages")
SPREADS = ("0", "0.01", "0.02")  # of the default discount rates, over wage growth
LOWEST, HIGHEST = Decimal("-0.05"), Decimal("0.3")


def valued(
    closed: ClosedYear,
    methods: Sequence[str],
    rates: Iterable[Decimal | float | str],
    scenario: Source | None,
    scheme: str | None,
    gdp: Decimal | None,
    by_age: bool,
) -> tuple[pl.DataFrame, Runs]:
    """A row for each scheme, method, rate and view of wages, and the projections behind them."""
    assumed, end = scenario_from(scenario), closed.year + HORIZON
    if unknown := set(methods) - set(METHODS):
        raise Refusal(f"There is no method {min(unknown)!r}. Use {', '.join(METHODS)}.")
    check_gdp(gdp)
    exact = rates_to_use(closed, assumed, rates)
    growing = runs(closed, [assumed], end, scheme, closed.year)
    owed, methods = Commitments(closed, assumed, growing, scheme), methods or list(METHODS)
    if by_age:
        return owed.by_age(methods, exact), growing
    return owed.totals(methods, exact, gdp or assumed.gdp), growing


def check_gdp(gdp: Decimal | None) -> None:
    if gdp is not None and not 1 <= gdp <= 10**18:
        raise Refusal(f"A GDP of {gdp} cannot be. Give it in the ledger's currency, in full.")


def rates_to_use(
    closed: ClosedYear, scenario: Scenario, asked: Iterable[Decimal | float | str]
) -> list[Decimal]:
    exact = list(dict.fromkeys(Decimal(str(rate)) for rate in asked))
    for rate in exact:
        if not LOWEST <= rate <= HIGHEST:
            raise Refusal(f"{rate} is not a believable discount rate. Write 3% as 0.03.")
    growth = fixed(scenario.wage_growth.at(closed.year + HORIZON, WAGE_GROWTH), 4)
    return exact or [(growth + Decimal(spread)).normalize() for spread in SPREADS]


class Discounted(NamedTuple):
    """The projected flows of one scheme or of several, at one rate."""

    worth: Mapping[str, Floats]
    beyond: float | None
    stopped: str | None


class Commitments:
    """Those of a scenario's `growing` runs, and the same with wages frozen in real terms."""

    def __init__(
        self, closed: ClosedYear, scenario: Scenario, growing: Runs, scheme: str | None = None
    ) -> None:
        frozen = runs(closed, [_frozen(scenario)], closed.year + HORIZON, scheme, closed.year)
        self.closed = closed
        self.runs = {"growing": dict(growing), "frozen": dict(frozen)}
        self.groups = {name: [name] for name, _ in growing}
        if len(growing) > 1:
            self.groups[WHOLE_LEDGER] = list(self.groups)

    def totals(
        self, methods: Iterable[str], rates: Sequence[Decimal], gdp: Decimal | None
    ) -> pl.DataFrame:
        close, rows = self.closed.close, []
        recorded = [terms.values.get("gdp") for terms in close.terms.values()]
        gdp = gdp or next(filter(None, recorded), None)
        for keys, (worth, beyond, stopped) in self._cases(methods, rates):
            if stopped:
                rows.append(keys | {"note": stopped})
                continue
            paid = sum(close.sheets[name].pensions_paid for name in self.groups[keys["scheme"]])
            row = keys | _amounts({part: worth[part].sum() for part in METHODS[keys["method"]]})
            row["years_of_pensions"] = quotient(row["liability"], paid, 2)
            row["years_of_gdp"] = quotient(row["liability"], gdp, 4)
            notes = [] if paid else ["No pension was paid."]
            notes += [] if gdp else ["No GDP is given."]
            if keys["method"] == "open":
                if beyond is None:
                    notes.append("No value beyond the horizon: the rate is not above growth.")
                else:
                    row["beyond_horizon"] = money(beyond)
            rows.append(row | {"note": " ".join(notes) or None})
        figures = ["liability", "years_of_pensions", "years_of_gdp", "beyond_horizon", "note"]
        return frame_of(rows, [*KEYS, *PARTS, *figures])

    def by_age(self, methods: Iterable[str], rates: Sequence[Decimal]) -> pl.DataFrame:
        rows = []
        for keys, (worth, _, stopped) in self._cases(methods, rates):
            if stopped:
                rows.append(keys | {"note": stopped})
                continue
            parts = METHODS[keys["method"]]
            ages = np.flatnonzero(sum(np.abs(worth[part]) for part in parts) >= 0.5).tolist()
            rows += [
                keys | {"age": age} | _amounts({part: worth[part][age] for part in parts})
                for age in ages
            ]
        return frame_of(rows, [*KEYS, "age", *PARTS, "liability", "note"])

    def _cases(
        self, methods: Iterable[str], rates: Sequence[Decimal]
    ) -> Iterator[tuple[dict[str, Any], Discounted]]:
        """In the order of the tables' rows, each with its `KEYS`."""
        for group, names in self.groups.items():
            discounted = {
                (wages, rate): _discounted([by_scheme[name] for name in names], float(rate))
                for wages, by_scheme in self.runs.items()
                for rate in rates
            }
            for method, (wages, rate) in product(dict.fromkeys(methods), discounted):
                keys = self.closed.year, group, method, rate, wages
                yield dict(zip(KEYS, keys, strict=True)), discounted[wages, rate]


def _frozen(scenario: Scenario) -> Scenario:
    """With wages that only keep up with prices."""
    # Wages have another default than prices, so each year's inflation is spelt out.
    years = scenario.inflation.points.keys() - {0}
    span = range(min(years) - 1, max(years) + 1) if years else ()
    points = {year: scenario.inflation.at(year, INFLATION) for year in (0, *span)}
    return replace(scenario, wage_growth=Schedule(points))


def _discounted(projections: Sequence[Projection], rate: float) -> Discounted:
    if reasons := [projection.stopped for projection in projections if projection.stopped]:
        return Discounted({}, None, reasons[0])
    each = [commitments(projection, rate) for projection in projections]
    worth = {part: np.sum([own[part] for own in each], 0) for part in PARTS}
    tails = [beyond_horizon(projection, rate) for projection in projections]
    return Discounted(worth, None if None in tails else sum(filter(None, tails)), None)


def _amounts(cents: Mapping[str, float]) -> dict[str, Any]:
    parts = {part: money(amount) for part, amount in cents.items()}
    return parts | {"liability": sum(parts.values())}
