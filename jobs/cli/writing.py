"""What every command that writes has: --summary, --strict and --allow."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jobs.cli.options import FILE, Command
from jobs.cli.root import Session, pass_session
from ledger.errors import Refusal
from ledger.warnings import CodedWarning, Disallowed

if TYPE_CHECKING:
    from jobs.runtime.gate import Request
    from ledger.store.store import Store

Summary = dict[str, Any]
STANDARD_OUTPUT = Path("-")
OPTIONS = (
    click.option(
        "--summary", type=FILE, help="Write the result as one JSON object; - is standard output."
    ),
    click.option("--strict", is_flag=True, help="On a warning, record nothing and exit 1."),
    click.option(
        "--allow", multiple=True, metavar="CODE", help="Let this warning pass --strict. Repeatable."
    ),
)
dry_run_option = click.option("--dry-run", is_flag=True, help="Show the result, write nothing.")


@dataclass
class Writer:
    """The ledger that a command writes to, and what the gate is asked."""

    session: Session
    request: Request

    @property
    def store(self) -> Store:
        return self.session.store

    def label(self, year: int) -> str:
        return self.session.calendar.label(year)

    def recorded_as(self, entry: int | None, otherwise: str = "Nothing to record.") -> str:
        if self.request.dry_run:
            return "Dry run: nothing was written."
        return f"Recorded as entry {entry}." if entry else otherwise

    def summary(self, warnings: Sequence[CodedWarning] = (), /, **figures: Any) -> Summary:
        """Where no job gives one: the command was refused, or it appends no entry of its own."""
        from jobs.runtime.gate import summary_of
        from ledger.journal.journal import open_journal

        try:
            head = open_journal(self.store).head.hash
        except Refusal:
            head = None
        return summary_of(max(self.request.appended, default=None), head, warnings) | figures


def entry_options(*, needs_reason: bool) -> Callable[[Command], Command]:
    """`writes`, with --dry-run and --reason."""
    reason_option = click.option(
        "--reason", required=needs_reason, metavar="TEXT", help="Recorded for good."
    )
    return lambda command: dry_run_option(reason_option(writes(command)))


def writes(command: Command) -> Command:
    """The command gets a `Writer`, and returns its summary."""

    @pass_session
    @wraps(command)
    def run(
        session: Session,
        summary: Path | None,
        strict: bool,
        allow: tuple[str, ...],
        reason: str | None = None,
        dry_run: bool = False,
        **values: Any,
    ) -> None:
        from jobs.runtime.gate import Request

        try:
            writer = Writer(
                session, Request(session.operator, reason or "", dry_run, strict, allow)
            )
        except Refusal as refusal:
            raise click.BadParameter(str(refusal), param_hint="--allow") from None
        if summary and summary != STANDARD_OUTPUT:
            _require_writable(summary)
        try:
            # Standard output then holds the summary alone.
            with redirect_stdout(sys.stderr) if summary == STANDARD_OUTPUT else nullcontext():
                result = command(writer, **values)
        except Refusal as refusal:
            # Or a script would find the summary of an earlier run, and take it for this one's.
            if summary:
                warnings = refusal.warnings if isinstance(refusal, Disallowed) else []
                _write(summary, writer.summary(warnings, dry_run=dry_run, error=str(refusal)))
            raise
        if summary:
            _write(summary, result | {"dry_run": dry_run})
        if "error" in result:  # it did a part of its work
            raise Refusal(result["error"])

    for option in reversed(OPTIONS):
        run = option(run)
    return run


def _require_writable(path: Path) -> None:
    """Asked first, so that no entry is recorded whose summary is then lost."""
    if not os.access(path if path.exists() else path.resolve().parent, os.W_OK):
        raise Refusal(
            f"cannot write {path}. Name a file in a folder that exists and that you may write to."
        )


def _write(path: Path, summary: Summary) -> None:
    from jobs.output import write_atomically

    text = json.dumps(summary, indent=2) + "\n"
    if path == STANDARD_OUTPUT:
        click.echo(text, nl=False)
    else:
        write_atomically(path, text.encode())
