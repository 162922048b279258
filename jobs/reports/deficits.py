"""`sustainability`: implicit debt and the tax gap, from a file of deficits or a projection."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import polars as pl

from jobs.reading import Column, ReadOptions, read_table
from jobs.reading.faults import refuse_faults
from jobs.reports.closed_year import ClosedYear
from jobs.reports.projection_tables import Runs, runs, yearly_table
from jobs.reports.scenario_file import Source, scenarios_from
from ledger.actuarial import sustainability as formulas
from ledger.columns import frame_of
from ledger.errors import Refusal
from ledger.money import rounded

COLUMNS = [
    Column("year", "integer"),
    Column("deficit", "decimal", percent=True),
    Column("scheme", "text", required=False),
    Column("scenario", "text", required=False),
]
FIGURES = ("ex_ante_debt", "ex_post_debt", "tax_gap", "ex_ante_debt_infinite", "tax_gap_infinite")
LONGEST = 1000  # years
Series = Mapping[int, Decimal]  # deficits by year


@dataclass(frozen=True)
class Question:
    """`to` is the horizon. `target_debt` is to be reached in the year `by`, or at the horizon."""

    spreads: Sequence[Decimal]
    to: int | None = None
    target_debt: Decimal | None = None
    by: int | None = None

    def __post_init__(self) -> None:
        for spread in self.spreads:
            if not Decimal("-0.1") <= spread <= Decimal("0.25"):
                raise Refusal(f"{spread} is not a believable spread. Write 2% as 0.02.")


def of_ledger(
    closed: ClosedYear, question: Question, scenarios: Iterable[Source], scheme: str | None
) -> tuple[pl.DataFrame, Runs]:
    """In shares of GDP if it is known, else of the wage bill."""
    question = replace(question, to=(to := closed.horizon(question.to)))
    end = closed.horizon(max(to, question.by or to))
    projections = runs(closed, scenarios_from(scenarios), end, scheme)
    return of_projections(projections, question), projections


def of_file(path: Path, question: Question, options: ReadOptions) -> tuple[pl.DataFrame, list[str]]:
    """The table and the reader's warnings. A file from `project` may hold several series."""
    reading = read_table(path, COLUMNS, replace(options, split_years=True))
    refuse_faults(reading.faults)
    labels: list[str] = [name for name in ("scheme", "scenario") if name in reading.present]
    series: dict[tuple[str, ...], dict[int, Decimal]] = defaultdict(dict)
    for row in reading.frame.iter_rows(named=True):
        own = series[tuple(row[name] for name in labels)]
        if row["year"] in own:
            raise Refusal(f"{path}, row {row['row']}: {row['year']} comes twice. Keep one row.")
        own[row["year"]] = Decimal(row["deficit"])
    if not series:
        raise Refusal(f"{path} has no rows. Give a row of `year, deficit` for each year.")
    rows = [
        dict(zip(labels, key, strict=True)) | row
        for key, own in series.items()
        for row in _answers(own, question)
    ]
    warnings = [f"{reading.name}: {warning}" for warning in reading.warnings]
    return _table(rows, labels, question), warnings


def of_projections(projections: Runs, question: Question) -> pl.DataFrame:
    rows = []
    for name, projection in projections:
        label = {"scheme": name, "scenario": projection.scenario.name}
        years = yearly_table([(name, projection)])
        if projection.stopped or years["deficit"].has_nulls():
            why = projection.stopped or "In some years there is no wage bill to measure against."
            rows += [label | {"spread": spread, "note": why} for spread in question.spreads]
            continue
        label["share_of"] = "wage bill" if years["gdp"].has_nulls() else "GDP"
        series = dict(years.select("year", "deficit").iter_rows())
        rows += [label | row for row in _answers(series, question)]
    return _table(rows, ["scheme", "scenario", "share_of"], question)


def _table(rows: list[dict[str, Any]], labels: list[str], question: Question) -> pl.DataFrame:
    target = (
        ["target_debt", "target_year", "tax_gap_to_target"]
        if question.target_debt is not None or question.by is not None
        else []
    )
    names = [*FIGURES, *target, "spread", "first_year", "last_year", "note"]
    return frame_of(rows, [*labels, *names])


def _through(series: Series, last: int) -> list[Fraction]:
    """Past the series' end, its last deficit holds."""
    first, end = min(series), max(series)
    if not first <= last <= first + LONGEST:
        raise Refusal(
            f"The deficits start in {first}, so {last} cannot be their horizon. "
            f"Give a year from {first} to {first + LONGEST}."
        )
    if lacking := [year for year in range(first, min(last, end) + 1) if year not in series]:
        raise Refusal(f"There is no deficit for {lacking[0]}. Give a row for every year.")
    return [Fraction(series[min(year, end)]) for year in range(first, last + 1)]


def _answers(series: Series, question: Question) -> list[dict[str, Any]]:
    last = question.to or max(series)
    deficits, rows = _through(series, last), []
    by, target = question.by or last, question.target_debt or Decimal(0)
    for spread in question.spreads:
        rate = Fraction(spread)
        figures = {
            "ex_ante_debt": formulas.ex_ante_debt(deficits, rate),
            "ex_post_debt": formulas.ex_post_debt(deficits, rate),
            "tax_gap": formulas.tax_gap(deficits, rate),
            "tax_gap_to_target": formulas.tax_gap(_through(series, by), rate, Fraction(target)),
        }
        if spread > 0:
            figures["ex_ante_debt_infinite"] = formulas.ex_ante_debt_infinite(deficits, rate)
            figures["tax_gap_infinite"] = formulas.tax_gap_infinite(deficits, rate)
        if max(map(abs, figures.values())) > 10**24:
            raise Refusal("The debt grows too large to show. Give a nearer horizon.")
        row = {name: rounded(value) for name, value in figures.items()}
        note = None if spread > 0 else "No figure for ever: interest must exceed growth."
        asked = {"spread": spread, "first_year": min(series), "last_year": last, "note": note}
        rows.append(row | asked | {"target_debt": target, "target_year": by})
    return rows
