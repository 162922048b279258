"""The actuary's commands. None of them writes to the ledger."""

from __future__ import annotations

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jobs.cli.file_options import reading_options
from jobs.cli.options import (
    FILE,
    NUMBER,
    YEAR,
    Output,
    When,
    scheme_option,
    table_options,
    when_options,
    year_argument,
)
from jobs.cli.root import main, note, say, warn

if TYPE_CHECKING:
    import polars as pl

    from jobs.reading import ReadOptions
    from jobs.reports.projection_tables import Runs

USUAL_HORIZON = "50 years on"
scenarios_option = click.option(
    "--scenario",
    "scenarios",
    type=FILE,
    multiple=True,
    help="A TOML file, or one of `scenarios`. Repeat to compare.",
)
rates_option = click.option(
    "--discount-rate",
    "rates",
    type=NUMBER,
    multiple=True,
    help="Such as 0.04, prices included. Repeat to compare. [default: wage growth + 0, 1, 2%]",
)
gdp_option = click.option("--gdp", type=NUMBER, help="The year's GDP, if the ledger lacks it.")


@main.command("income-statement")
@year_argument
@table_options
def income_statement(year: int, when: When, out: Output) -> None:
    """Why the fund, its asset and the liability moved."""
    from jobs.reports.closed_year import ClosedYear
    from jobs.reports.income import statement_table

    _write(out, statement_table(ClosedYear(when.journal_closing(year), year)))


@main.command()
@year_argument
@table_options
def entitlements(year: int, when: When, out: Output) -> None:
    """The liability's year, after ESA 2010's table 29."""
    from jobs.reports.closed_year import ClosedYear
    from jobs.reports.income import entitlements_table

    out.write(entitlements_table(ClosedYear(when.journal_closing(year), year)))


@main.command()
@year_argument
@click.option(
    "--method",
    "methods",
    type=click.Choice(["accrued", "closed", "open"]),
    multiple=True,
    help="[default: all three]",
)
@rates_option
@click.option("--by-age", is_flag=True, help="A row for each age reached in YEAR.")
@gdp_option
@click.option("--scenario", type=FILE, help="A TOML file of assumptions, or one of `scenarios`.")
@scheme_option
@table_options
def liabilities(year: int, when: When, out: Output, **asked: Any) -> None:
    """Accrued, closed-group and open-group commitments.

    Each comes with wages growing, and with wages frozen in real terms.
    """
    from jobs.reports import liability_table
    from jobs.reports.closed_year import ClosedYear

    closed = ClosedYear(when.journal_closing(year), year)
    table, valuations = liability_table.valued(closed, **asked)
    _state_assumptions(valuations)
    _write(out, table, estimates=True)


@main.command()
@click.option("--to", type=YEAR, metavar="YEAR", help=f"[default: {USUAL_HORIZON}]")
@scenarios_option
@click.option(
    "--generations", is_flag=True, help="Each generation's rate of return, over 100 years."
)
@click.option("--compare", metavar="FIGURE", help="One figure, a column for each scenario.")
@scheme_option
@table_options
def project(when: When, out: Output, **asked: Any) -> None:
    """The scheme's future, from the last close."""
    from jobs.reports.closed_year import last_closed_year
    from jobs.reports.projection_tables import DETAIL, projected

    closed = last_closed_year(when.journal, when.as_of)
    table, projections = projected(closed, **asked)
    if out.for_people and not asked["compare"]:
        table = table.drop(DETAIL, strict=False)
    _state_assumptions(projections)
    _write(out, table, estimates=True)


@main.command()
@click.argument("file", required=False)
@click.option(
    "--spread",
    "spreads",
    type=NUMBER,
    multiple=True,
    required=True,
    help="Of interest over growth, such as 0.02. Repeat to compare.",
)
@click.option(
    "--to",
    type=YEAR,
    metavar="YEAR",
    help=f"The horizon. [default: FILE's last year, or {USUAL_HORIZON}]",
)
@click.option("--target-debt", type=NUMBER, help="A debt to reach, in the deficits' unit.")
@click.option("--by", type=YEAR, metavar="YEAR", help="When to reach it. [default: the horizon]")
@scenarios_option
@scheme_option
@reading_options
@table_options
def sustainability(
    file: str | None, reading: ReadOptions, when: When, out: Output, **asked: Any
) -> None:
    """Implicit debt and the tax gap.

    FILE has `year, deficit` and needs no ledger. Without it, the ledger is projected.
    """
    from jobs.reports import deficits
    from jobs.reports.closed_year import last_closed_year

    scenarios, scheme = asked.pop("scenarios"), asked.pop("scheme")
    question = deficits.Question(**asked)
    if file is not None:
        if scenarios or scheme or when.is_given:
            raise click.UsageError(
                "FILE gives the deficits itself. Leave it out to project the ledger."
            )
        table, warnings = deficits.of_file(Path(file), question, reading)
        warn(warnings)
    else:
        closed = last_closed_year(when.journal, when.as_of)
        table, projections = deficits.of_ledger(closed, question, scenarios, scheme)
        _state_assumptions(projections)
    _write(out, table)


@main.command()
@year_argument
@click.option("--output", "-o", type=FILE, required=True, help="The HTML file.")
@click.option("--workbook", type=FILE, help="[default: beside the report, as .xlsx]")
@scenarios_option
@click.option(
    "--to", type=YEAR, metavar="YEAR", help=f"Charts end then. [default: {USUAL_HORIZON}]"
)
@rates_option
@gdp_option
@when_options
def report(year: int, output: Path, when: When, **asked: Any) -> None:
    """The annual report, as a page and a workbook."""
    from jobs.reports.annual.write import write_report

    journal = when.journal_closing(year)
    written = write_report(journal, year, output, discount_rates=asked.pop("rates"), **asked)
    for path in written:
        say(f"Wrote {path}", err=True)


def _state_assumptions(projections: Runs) -> None:
    from jobs.reports.assumptions import assumptions

    for name, projection in projections:
        start = projection.start.calendar.label(projection.start.year)
        say(f"{name}, {projection.scenario.name}, from {start}:", err=True)
        for subject, text in assumptions(projection).items():
            say(f"  {subject}: {text}", err=True)
        warn([projection.stopped] if projection.stopped else [])


def _write(out: Output, table: pl.DataFrame, *, estimates: bool = False) -> None:
    """People get each note once, on standard error, and estimates without their last digits."""
    if out.for_people and "note" in table:
        note(*table["note"].unique(maintain_order=True))
        table = table.drop("note")
    if out.for_people and estimates:
        table = table.select(_shortened(column) for column in table if column.count())
    out.write(table)


def _shortened(column: pl.Series) -> pl.Series:
    import polars as pl

    if not isinstance(column.dtype, pl.Decimal):
        return column
    large = (column.abs() >= Decimal(1000)).any()
    places = 0 if large else min(column.dtype.scale, 4)
    return column.round(places, "half_away_from_zero").cast(pl.Decimal(38, places))
