"""`liabilities`: accrued rights, the closed group and the open group."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product
from typing import Any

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
from ledger.projection.scenario import HORIZON, INFLATION, WAGE_GROWTH, Scenario, Schedule

KEYS = ("year", "scheme", "method", "discount_rate", "wages")
SPREADS = ("0", "0.01", "0.02")  # of the default discount rates, over wage growth
LOWEST, HIGHEST = Decimal("-0.05"), Decimal("0.3")


@dataclass(frozen=True)
class Discounted:
    """A scheme's projected flows, at one rate."""

    scheme: str
    discount_rate: Decimal
    wages: str  # "growing", or "frozen" in real terms
    worth: Mapping[str, Floats]
    beyond: float | None
    stopped: str | None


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
    both = valuations(growing, frozen_runs(closed, assumed, scheme), exact)
    methods = methods or list(METHODS)
    if by_age:
        return age_table(closed, both, methods), growing
    return total_table(closed, both, methods, gdp or assumed.gdp), growing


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


def frozen_runs(closed: ClosedYear, scenario: Scenario, scheme: str | None) -> Runs:
    """With wages that only keep up with prices."""
    # Wages have another default than prices, so each year's inflation is spelt out.
    years = scenario.inflation.points.keys() - {0}
    span = range(min(years) - 1, max(years) + 1) if years else ()
    points = {year: scenario.inflation.at(year, INFLATION) for year in (0, *span)}
    frozen = replace(scenario, wage_growth=Schedule(points))
    return runs(closed, [frozen], closed.year + HORIZON, scheme, closed.year)


def valuations(growing: Runs, frozen: Runs, rates: Sequence[Decimal]) -> list[Discounted]:
    return _valuations(growing, rates, "growing") + _valuations(frozen, rates, "frozen")


def _valuations(projections: Runs, rates: Sequence[Decimal], wages: str) -> list[Discounted]:
    """Each scheme's, then their sum if there are several."""
    each = [
        Discounted(
            name,
            rate,
            wages,
            commitments(projection, float(rate)),
            None if projection.stopped else beyond_horizon(projection, float(rate)),
            projection.stopped,
        )
        for name, projection in projections
        for rate in rates
    ]
    if len(projections) > 1:
        each += [
            _sum([valuation for valuation in each if valuation.discount_rate == rate])
            for rate in rates
        ]
    return each


def _sum(parts: Sequence[Discounted]) -> Discounted:
    tails = [part.beyond for part in parts if part.beyond is not None]
    return replace(
        parts[0],
        scheme=WHOLE_LEDGER,
        worth={part: np.sum([valuation.worth[part] for valuation in parts], 0) for part in PARTS},
        beyond=sum(tails) if len(tails) == len(parts) else None,
        stopped=next((part.stopped for part in parts if part.stopped), None),
    )


def total_table(
    closed: ClosedYear,
    all_valuations: Sequence[Discounted],
    methods: Sequence[str],
    gdp: Decimal | None,
) -> pl.DataFrame:
    paid = {name: sheet.pensions_paid for name, sheet in closed.close.sheets.items()}
    paid[WHOLE_LEDGER] = sum(paid.values(), Decimal(0))
    recorded = [terms.values.get("gdp") for terms in closed.close.terms.values()]
    gdp = gdp or next(filter(None, recorded), None)
    rows = []
    for keys, valuation in _in_order(closed, all_valuations, methods):
        if valuation.stopped:
            rows.append(keys | {"note": valuation.stopped})
            continue
        row = keys | _amounts(
            {part: valuation.worth[part].sum() for part in METHODS[keys["method"]]}
        )
        row["years_of_pensions"] = quotient(row["liability"], paid[valuation.scheme], 2)
        row["years_of_gdp"] = quotient(row["liability"], gdp, 4)
        notes = [] if paid[valuation.scheme] else ["No pension was paid."]
        notes += [] if gdp else ["No GDP is given."]
        if keys["method"] == "open" and valuation.beyond is None:
            notes.append("No value beyond the horizon: the rate is not above growth.")
        elif keys["method"] == "open":
            row["beyond_horizon"] = money(valuation.beyond or 0)
        rows.append(row | {"note": " ".join(notes) or None})
    figures = ["liability", "years_of_pensions", "years_of_gdp", "beyond_horizon", "note"]
    return frame_of(rows, [*KEYS, *PARTS, *figures])


def age_table(
    closed: ClosedYear, all_valuations: Sequence[Discounted], methods: Sequence[str]
) -> pl.DataFrame:
    rows = []
    for keys, valuation in _in_order(closed, all_valuations, methods):
        if valuation.stopped:
            rows.append(keys | {"note": valuation.stopped})
            continue
        worth = {part: valuation.worth[part] for part in METHODS[keys["method"]]}
        ages = np.flatnonzero(sum(np.abs(values) for values in worth.values()) >= 0.5).tolist()
        rows += [
            keys | {"age": age} | _amounts({part: values[age] for part, values in worth.items()})
            for age in ages
        ]
    return frame_of(rows, [*KEYS, "age", *PARTS, "liability", "note"])


def _amounts(cents: Mapping[str, float]) -> dict[str, Any]:
    parts = {part: money(amount) for part, amount in cents.items()}
    return parts | {"liability": sum(parts.values())}


def _in_order(
    closed: ClosedYear, all_valuations: Sequence[Discounted], methods: Sequence[str]
) -> Iterator[tuple[dict[str, Any], Discounted]]:
    by_scheme = defaultdict(list)
    for valuation in all_valuations:
        by_scheme[valuation.scheme].append(valuation)
    for name, own in by_scheme.items():
        for method, valuation in product(dict.fromkeys(methods), own):
            keys = closed.year, name, method, valuation.discount_rate, valuation.wages
            yield dict(zip(KEYS, keys, strict=True)), valuation
