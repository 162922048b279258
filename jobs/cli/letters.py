"""The commands that write to one member at a time: `letters` and `record`."""

from pathlib import Path
from typing import Any

import click

from jobs.cli.options import FILE, When, folder_option, note_former_id, when_options
from jobs.cli.root import main, say, warn
from jobs.cli.statements import format_option, member_option, say_issued, style_option
from jobs.cli.writing import Summary, Writer, dry_run_option, writes


@main.command(short_help="Write and record letters of awards and overpayments.")
@folder_option
@format_option
@click.option(
    "--after-entry", type=int, metavar="N", help="Only what is new or has changed since this entry."
)
@member_option
@style_option
@when_options
@dry_run_option
@writes
def letters(writer: Writer, when: When, **asked: Any) -> Summary:
    """Write a letter for each award, survivor's pension and overpayment, and record the issue.

    A letter that was issued is written again as it was, until a correction brings a new one. With
    --at-entry or --known-at, it writes the letters of that moment and records nothing.
    """
    from jobs.statements.letters.run import issue_letters

    when.refuse_as_of("Letters are as known at a moment: give --known-at or --at-entry.")
    issued = issue_letters(
        writer.store, writer.request, known_at=when.known_at, at_entry=when.at_entry, **asked
    )
    warn(issued.warnings)
    counts = {
        "Letters": issued.letters,
        "Awards": issued.awards,
        "Survivors' pensions": issued.survivors,
        "Overpayments": issued.overpayments,
        "New": issued.new,
        "Replacing an earlier one": issued.replacing,
        "For an estate": issued.estates,
    }
    say_issued(writer, counts, issued.entry, issued.manifest)
    return issued.summary()


@main.command(short_help="All that is held on one member (GDPR).")
@click.argument("member")
@click.option("--output", "-o", required=True, type=FILE, help="A .pdf, .html or .json file.")
@style_option
@when_options
def record(member: str, output: Path, style: Path | None, when: When) -> None:
    """All that is held on one member, for a request under the GDPR. Nothing is recorded."""
    from jobs.reports.member_record import write_record

    journal = when.journal
    note_former_id(journal, member)
    warn(write_record(journal, member, when.as_of, output, style))
    say(f"Wrote {output}, {when.as_known}.")
