"""Commands that need no existing ledger."""

from __future__ import annotations

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jobs.cli.file_options import reading_options
from jobs.cli.options import (
    NUMBER,
    YEAR,
    Output,
    output_options,
)
from jobs.cli.root import main, say, warn

if TYPE_CHECKING:
    from jobs.reading import ReadOptions
    from jobs.reading.examples import Kind

AGE = click.IntRange(0, 130)


@main.command()
@click.argument("name", required=False)
def schemes(name: str | None) -> None:
    """List the example scheme files, or print one."""
    _show_examples("schemes", name)


@main.command()
@click.argument("name", required=False)
def scenarios(name: str | None) -> None:
    """List the example scenarios, or print one. --scenario takes their names."""
    _show_examples("scenarios", name)


def _show_examples(kind: Kind, name: str | None) -> None:
    """One example's text, or the first line of each."""
    from jobs.reading.examples import example_names, example_text

    if name:
        click.echo(example_text(kind, name).encode(), nl=False)  # TOML is UTF-8 in any locale
        return
    for example in example_names(kind):
        title = example_text(kind, example).partition("\n")[0].removeprefix("# ")
        say(f"{example:<25} {title}")


@main.command("conversion-table")
@click.argument("file")
@click.option("--advance-rate", type=NUMBER, default="0", help="Such as 0.016. [default: 0]")
@click.option(
    "--payments", type=click.Choice(["yearly", "monthly"]), default="monthly", show_default=True
)
@click.option(
    "--cohort", type=YEAR, multiple=True, metavar="YEAR", help="A year of birth to follow."
)
@click.option(
    "--cohort-extension",
    type=click.Choice(["last-table"]),
    help="Hold the last table where a cohort outlives the file's years.",
)
@click.option("--from-age", type=AGE, metavar="AGE", help="[default: 50 for a cohort, else all]")
@click.option("--to-age", type=AGE, default=130, metavar="AGE")
@reading_options
@output_options
def conversion_table(
    file: str, advance_rate: Decimal, reading: ReadOptions, out: Output, **asked: Any
) -> None:
    """Divisors and coefficients by age, from a life table."""
    from jobs.reports.conversion_table import conversion_table

    if bool(asked["cohort"]) == bool(reading.year):
        raise click.UsageError("Give the table's --year, or a --cohort to follow across the years.")
    first = asked["from_age"]
    if first is None:
        first = 50 if asked["cohort"] else 0
    if first > asked["to_age"]:
        raise click.UsageError("--from-age is above --to-age.")
    table, warnings = conversion_table(
        file,
        advance_rate,
        asked["payments"],
        reading,
        cohorts=asked["cohort"],
        ages=range(first, asked["to_age"] + 1),
        hold_last=bool(asked["cohort_extension"]),
    )
    warn(warnings)
    out.write(table)


@main.command()
@click.argument("folder", metavar="[DIR]", default="demo", type=click.Path(path_type=Path))
@click.option("--members", type=click.IntRange(1), default=5000, show_default=True)
@click.option("--years", type=click.IntRange(1, 100), default=20, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
@click.option("--scheme", default="euro-account", show_default=True, help="One of `schemes`.")
@click.option(
    "--plain", is_flag=True, help="Only salaries, retirements and deaths, under one unchanging law."
)
@click.pass_context
def demo(
    ctx: click.Context, folder: Path, members: int, years: int, seed: int, scheme: str, plain: bool
) -> None:
    """Make up a scheme and run it.

    Its inputs, ledger, statements and report are left in DIR.
    """
    from jobs.demo.tour import run_demo

    # Only a --db typed on this command line: $PENSION_LEDGER_DB names a real ledger.
    typed = ctx.find_root().get_parameter_source("db") is click.ParameterSource.COMMANDLINE
    say(run_demo(folder, members, years, seed, scheme, ctx.obj.db if typed else None, plain))
