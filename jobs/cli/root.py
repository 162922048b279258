"""The `pension-ledger` group: its options, its exit codes and its messages."""

from __future__ import annotations

import errno
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jobs.runtime.tuning import tune_process
from ledger.errors import Damaged, Refusal
from ledger.warnings import CodedWarning

if TYPE_CHECKING:
    from ledger.calendar import Calendar
    from ledger.store.store import Store

# The commands by who uses them, each group in the order of its work.
GROUPS = {
    "For the operator": "init import import-folder close status account accounts "
    "facts settings reconcile",
    "To mend or change the record": "amend revert reopen rename merge merge-employers "
    "withdraw-strays erase",
    "For payments": "dues pay payments debts employers",
    "For the accountant": "books",
    "For whoever issues statements": "statements letters record statement-style quote",
    "For the actuary": "parameters balance-sheet roll-forward income-statement entitlements "
    "liabilities project sustainability transition report",
    "For the auditor": "verify log corrections diff breakdown sample sign check-proof serve export",
    "Tools": "demo schemes scenarios conversion-table restore rebuild upgrade",
}
OUTPUT_FLAGS = {"--output", "--rejects", "--summary", "--workbook"}


@dataclass
class Session:
    db: str
    operator_given: str | None
    wait: float
    command: str | None = None

    @cached_property
    def store(self) -> Store:
        from ledger.store.database import Database
        from ledger.store.store import Store

        database = Database(self.db, self.wait)

        @click.get_current_context().call_on_close
        def close() -> None:
            database.close()
            if database.upgraded_from and self.command != "upgrade":
                note(
                    f"{database} was in format {database.upgraded_from} and has been upgraded. "
                    "Earlier releases no longer open it."
                )

        return Store(database)

    @cached_property
    def calendar(self) -> Calendar:
        from ledger.journal.journal import open_journal

        return open_journal(self.store).calendar

    @property
    def operator(self) -> str:
        from jobs.runtime.recording import operator_name

        return operator_name(self.operator_given)


pass_session: Callable[[Callable[..., Any]], Callable[..., Any]] = click.pass_obj


def say(text: str, *, err: bool = False) -> None:
    """Print text that may quote users' files, without the codes that would drive a terminal."""
    safe = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    click.echo(safe.encode(encoding, "replace").decode(encoding), err=err)


def note(*notes: str | None) -> None:
    """On standard error, so that a table on standard output stays whole. None is passed over."""
    for text in filter(None, notes):
        say(f"Note: {text}", err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        code = f" [{warning.code}]" if isinstance(warning, CodedWarning) else ""
        say(f"Warning: {warning}{code}", err=True)


class SparingCommand(click.Command):
    """Refuses an output that is the ledger, an input or another output, before any work."""

    def invoke(self, ctx: click.Context) -> Any:
        inputs: list[Path] = []
        outputs: list[Path] = []
        for parameter in self.params:
            given = ctx.params.get(str(parameter.name))
            values = given if isinstance(given, tuple) else (given,)
            paths = [Path(value) for value in values if isinstance(value, str | Path)]
            is_output = not OUTPUT_FLAGS.isdisjoint(parameter.opts)
            (outputs if is_output else inputs).extend(path for path in paths if path != Path("-"))
        if not outputs:
            return super().invoke(ctx)
        from jobs.output.guard import require_distinct, require_replaceable, sparing

        with sparing(inputs):
            require_distinct(outputs)
            for output in outputs:
                require_replaceable(output)
            return super().invoke(ctx)


class Commands(click.Group):
    """Turns refusals into a message and exit 1. Click's own errors exit 2."""

    command_class = SparingCommand

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        left = {
            name: command for name, command in sorted(self.commands.items()) if not command.hidden
        }
        width = max(map(len, left), default=0)
        for title, names in [*GROUPS.items(), ("Other commands", " ".join(left))]:
            rows = [
                (name.ljust(width), left.pop(name).get_short_help_str(limit=200))
                for name in names.split()
                if name in left
            ]
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Damaged as damage:
            checking = ctx.invoked_subcommand in ("verify", "check-proof")
            failed = "Verification failed" if checking else "Damaged data"
            say(f"{failed}: {damage}.", err=True)
            if not checking and ctx.invoked_subcommand != "restore":
                say(damage.advice, err=True)
        except Refusal as refusal:
            say(f"Error: {refusal}", err=True)
        except OSError as error:
            if error.errno == errno.EPIPE:  # click ends quietly when a pipe closes
                raise
            say(f"Error: {error.filename or 'the output'}: {error.strerror or error}.", err=True)
        raise click.exceptions.Exit(1)


@click.group(
    cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.option(
    "--db",
    metavar="PATH|URL",
    envvar="PENSION_LEDGER_DB",
    default="pension-ledger.db",
    help="SQLite file or PostgreSQL URL. [default: $PENSION_LEDGER_DB, then pension-ledger.db]",
)
@click.option(
    "--operator",
    metavar="NAME",
    help="Who is recorded. [default: $PENSION_LEDGER_OPERATOR, then the login name]",
)
@click.option(
    "--wait",
    type=click.FloatRange(0, 86400),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for another writer.",
)
@click.version_option(package_name="pension-ledger")
@click.pass_context
def main(ctx: click.Context, db: str, operator: str | None, wait: float) -> None:
    """An event-sourced ledger of individual pension accounts.

    New here? `pension-ledger demo` makes up a scheme and says what to try next.
    """
    tune_process()
    ctx.obj = Session(db, operator, wait, ctx.invoked_subcommand)
