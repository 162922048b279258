"""`import-folder`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from jobs.cli.file_options import convention_options
from jobs.cli.imports import KindChoice, KindCommand
from jobs.cli.options import PATH
from jobs.cli.root import main, say, warn
from jobs.cli.writing import Summary, Writer, entry_options

if TYPE_CHECKING:
    from jobs.intake.folder import FileResult
    from jobs.reading import ReadOptions


@main.command(
    "import-folder", cls=KindCommand, short_help="Import a folder's new files, an entry each."
)
@click.argument("folder", type=PATH)
@click.option(
    "--enrol",
    "--enroll",
    is_flag=True,
    help="Enrol the newcomers of a payroll that gives their birth dates.",
)
@convention_options
@entry_options(needs_reason=False)
def import_folder(writer: Writer, folder: Path, enrol: bool, reading: ReadOptions) -> Summary:
    """Import the new files under FOLDER/KIND/, each as an entry of its own.

    A file that is on record is skipped. One that is refused stops no other, and the exit is then
    1. To correct or replace what is on record, use `import`.
    """
    from jobs.intake.folder import import_folder

    _require_summary_elsewhere(folder)
    done = import_folder(writer.store, writer.request, folder, reading, enrol=enrol)
    for file in done.files:
        if file.error:
            say(f"Refused: {file.file}\n  " + file.error.replace("\n", "\n  "), err=True)
        elif file.added or file.skipped:
            say(_line(file))
    stopping = {warning for file in done.files if file.error for warning in file.warnings}
    warn(warning for warning in done.warnings if warning not in stopping)
    say(
        f"Files: {done.imported:,} {'to import' if writer.request.dry_run else 'imported'}, "
        f"{done.skipped:,} skipped as already recorded, {done.refused:,} refused."
    )
    if writer.request.dry_run:
        say("This was a dry run: nothing was recorded.")
    if not done.refused:
        return done.summary()
    error = f"Files refused: {done.refused:,}. Mend them or take them out, and run this again."
    return done.summary() | {"error": error}


def _line(file: FileResult) -> str:
    from jobs.intake.control_totals import totals_text

    line = f"{file.file}: {file.added:,} new, {file.skipped:,} already recorded"
    if file.enrolled:
        line += f", {file.enrolled:,} enrolled"
    if file.totals:
        line += f" ({totals_text(file.totals)})"
    return line + (f". Entry {file.entry}." if file.entry else ".")


def _require_summary_elsewhere(folder: Path) -> None:
    """It could replace one of the inputs, and the next run would take it for one."""
    summary = click.get_current_context().params["summary"]
    if summary and str(summary) != "-" and summary.resolve().is_relative_to(folder.resolve()):
        inside = summary.resolve().relative_to(folder.resolve()).parts
        if inside and inside[0].lower() in KindChoice().choices:
            raise click.UsageError(f"{summary} is among the inputs. Write the summary elsewhere.")
