"""Options that several commands share, each bundle handed over as one argument."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jobs.cli.root import Session, note, say
from ledger.errors import Refusal
from ledger.text import parse_day, parse_number, parse_time

if TYPE_CHECKING:
    import polars as pl

    from ledger.journal.journal import Journal

Command = Callable[..., Any]
PATH = click.Path(path_type=Path)
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)


class Year(click.IntRange):
    """2024; or 2024/25, unless the ledger's years are the ordinary ones."""

    name = "year"  # which the help shows, in capitals

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if isinstance(value, str) and not value.isdigit():
            from ledger.calendar import split_year

            if (year := split_year(value)) and ctx and (session := ctx.find_object(Session)):
                if not session.calendar.splits_years:
                    self.fail(f"This ledger's years are not split: write {year}.", param, ctx)
                return year
            if not value.strip("+- ").isdigit():
                self.fail(f"{value!r} is not a year. Write it as 2024, or 2024/25.", param, ctx)
        return super().convert(value, param, ctx)


YEAR = Year(1, 9998)


class Parsed(click.ParamType[Any]):
    """A value that a function reads. Its refusal is a wrong call."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self.parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.parse(value) if isinstance(value, str) else value
        except Refusal as refusal:
            self.fail(str(refusal), param, ctx)


DAY = Parsed("date", parse_day)
TIME = Parsed("time", parse_time)
NUMBER = Parsed("number", parse_number)


def bundle(
    name: str, build: Callable[..., Any], *options: click.Option
) -> Callable[[Command], Command]:
    """Adds `options` to a command, and passes `build` of their values as `name`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def bundled(*args: Any, **values: Any) -> Any:
            own = {str(option.name): values.pop(str(option.name)) for option in options}
            return command(*args, **values, **{name: build(**own)})

        bundled.__click_params__ = [*getattr(command, "__click_params__", []), *options[::-1]]  # type: ignore[attr-defined]
        return bundled

    return decorate


@dataclass
class When:
    """The ledger on the two time axes: the day asked about, and how much was known."""

    as_of: date | None
    known_at: datetime | None
    at_entry: int | None

    def __post_init__(self) -> None:
        if self.known_at is not None and self.at_entry is not None:
            raise click.UsageError(
                "--known-at and --at-entry both say how much was known: give only one of them."
            )

    @property
    def is_given(self) -> bool:
        return any(axis is not None for axis in (self.as_of, self.known_at, self.at_entry))

    def refuse_as_of(self, why: str) -> None:
        if self.as_of:
            raise click.UsageError(why)

    @cached_property
    def latest(self) -> Journal:
        from ledger.journal.journal import open_journal

        return open_journal(click.get_current_context().obj.store)

    @cached_property
    def journal(self) -> Journal:
        from jobs.runtime.moments import as_known

        return as_known(self.latest, self.known_at, self.at_entry)

    @property
    def as_known(self) -> str:
        """For the end of a title."""
        return f"as known at entry {self.journal.head.number}"

    def day(self) -> date:
        """The day asked about. Says on standard error if it lies past a close not yet made."""
        from jobs.runtime.moments import day_asked, unclosed_note

        day = day_asked(self.journal, self.as_of)
        note(unclosed_note(self.journal, day))
        return day

    def journal_closing(self, year: int) -> Journal:
        """The journal, for a command about the close of `year`."""
        journal, label = self.journal, self.journal.calendar.label
        if year not in journal.closes and (latest := self.latest.closes.get(year)):
            raise Refusal(
                f"{label(year)} is not closed as of entry {journal.head.number}: "
                f"entry {latest.entry} closed it. Ask about that entry or a later moment."
            )
        journal.closed(year)
        if self.as_of and self.as_of < (last_day := journal.calendar.last_day(year)):
            raise Refusal(
                f"On {self.as_of} the close of {label(year)} had not taken effect. "
                f"Leave out --as-of, or give {last_day} or later."
            )
        return journal


@dataclass
class Output:
    format: str | None
    output: Path | None

    def __post_init__(self) -> None:
        if self.output == Path("-"):
            self.output = None

    def write(self, frame: pl.DataFrame, title: str | None = None) -> None:
        from jobs.output import write_table

        write_table(frame, self.format, self.output, title=title)

    def write_text(self, text: str) -> None:
        """As UTF-8, whatever the locale."""
        self.write_bytes(text.encode())

    def write_bytes(self, data: bytes) -> None:
        from jobs.output import write_atomically

        if self.output:
            write_atomically(self.output, data)
        else:
            click.echo(data, nl=False)

    def say(self, text: str) -> None:
        """On standard error, if a program reads the table from standard output."""
        say(text, err=not (self.for_people or self.output))

    @property
    def for_people(self) -> bool:
        return self.format == "table" or not (self.format or self.output)

    @property
    def on_screen(self) -> bool:
        return self.for_people and not self.output


when_options = bundle(
    "when",
    When,
    click.Option(["--as-of"], type=DAY, help="The end of this day."),
    click.Option(
        ["--known-at"], type=TIME, help="As known then (ISO 8601; UTC without an offset)."
    ),
    click.Option(["--at-entry"], type=int, metavar="N", help="As known just after this entry."),
)
output_options = bundle(
    "out",
    Output,
    click.Option(
        ["--format"], type=click.Choice(["table", "csv", "json"]), help="[default: table]"
    ),
    click.Option(
        ["--output", "-o"], type=FILE, help="Write to a .csv, .json, .parquet or .xlsx file."
    ),
)


def tabulated(frame: pl.DataFrame, title: str | None = None) -> str:
    """A table to go among other lines."""
    from jobs.output.terminal import table_text

    return "".join(table_text(frame, title, None)).rstrip()


def note_former_id(journal: Journal, member_id: str | None) -> None:
    from ledger.journal.members import former_id_note

    note(member_id and former_id_note(journal, member_id))


def table_options(command: Command) -> Command:
    """For a command that reads the ledger and prints a table: it gets `when` and `out`."""
    return when_options(output_options(command))


year_argument = click.argument("year", type=YEAR)
folder_option = click.option(
    "--output", "-o", required=True, metavar="DIR", type=FOLDER, help="Where files go."
)
scheme_option = click.option("--scheme", metavar="NAME", help="Only this scheme.")
cluster_option = click.option(
    "--cluster", metavar="ADDRESS", help="Run on this Dask scheduler's workers."
)
keys_option = click.option(
    "--key",
    "keys",
    type=FILE,
    multiple=True,
    help="A signer's SSH key, where four eyes must consent.",
)
