"""The commands about the scheme file."""

from pathlib import Path

import click

from jobs.cli.options import (
    FILE,
    PATH,
    YEAR,
    Output,
    When,
    keys_option,
    output_options,
    when_options,
)
from jobs.cli.root import main, note, say, warn
from jobs.cli.writing import Summary, Writer, entry_options, writes

scheme_file_argument = click.argument("scheme_file", metavar="SCHEME.toml", type=PATH)


@main.command()
@scheme_file_argument
@writes
def init(writer: Writer, scheme_file: Path) -> Summary:
    """Create a ledger from a scheme file. `schemes` prints examples."""
    from jobs.intake.law.scheme_file import create_ledger

    note(*create_ledger(writer.store.database, scheme_file, writer.request.operator))
    say(f"Created {writer.store.database}. Next: `pension-ledger import members FILE`.")
    return writer.summary(entry=1)


@main.command()
@scheme_file_argument
@click.option(
    "--from",
    "year",
    type=YEAR,
    required=True,
    metavar="YEAR",
    help="It holds from the first day of this year.",
)
@keys_option
@output_options
@entry_options(needs_reason=True)
def amend(
    writer: Writer, scheme_file: Path, year: int, keys: tuple[Path, ...], out: Output
) -> Summary:
    """Change the law from an open year on.

    The file is the whole scheme file as it reads from then: `settings` prints one to start from.
    """
    from jobs.intake.law.amend import amend
    from ledger.calendar import day_text

    done = amend(writer.store, scheme_file, year, writer.request, keys)
    warn(done.warnings)
    if done.differences.height or not out.for_people:
        out.write(done.differences, f"From {day_text(done.calendar.first_day(done.year))}")
    else:
        say(f"The file is the law of {done.calendar.label(done.year)} already.")
    out.say(writer.recorded_as(done.entry))
    return done.summary()


@main.command(short_help="Print the scheme file in force.")
@click.option("--year", type=YEAR, metavar="YEAR", help="[default: the open year]")
@click.option("--output", "-o", type=FILE, help="Write to this file.")
@when_options
def settings(year: int | None, output: Path | None, when: When) -> None:
    """Print the scheme file in force, defaults included, in a form that `amend` takes."""
    from jobs.intake.law.scheme_file import scheme_file_text

    journal = when.journal
    if when.as_of and not year:
        year = journal.calendar.year_of(when.as_of)
    text = scheme_file_text(journal, year)
    Output(None, output).write_text(text)
