"""The commands that issue statements, start a style for them, and quote a pension."""

from datetime import date
from pathlib import Path
from typing import Any

import click

from jobs.cli.options import (
    DAY,
    FOLDER,
    NUMBER,
    Output,
    When,
    cluster_option,
    folder_option,
    note_former_id,
    scheme_option,
    table_options,
    when_options,
    year_argument,
)
from jobs.cli.root import main, say, warn
from jobs.cli.writing import Summary, Writer, dry_run_option, writes

format_option = click.option(
    "--format", type=click.Choice(["pdf", "html", "json"]), default="pdf", show_default=True
)
member_option = click.option(
    "--member", "members", multiple=True, metavar="ID", help="Only this one. Repeatable."
)
style_option = click.option(
    "--style", metavar="DIR", type=FOLDER, help="A logo, contact, templates, languages."
)


def say_issued(writer: Writer, counts: dict[str, int], entry: int | None, manifest: Path) -> None:
    """The first count is shown even if it is 0."""
    shown = [f"{what}: {n:,}." for at, (what, n) in enumerate(counts.items()) if n or not at]
    say(" ".join([*shown, writer.recorded_as(entry, "Nothing new to record.")]))
    if not writer.request.dry_run:
        say(f"Manifest  {manifest}")


@main.command()
@year_argument
@folder_option
@format_option
@member_option
@click.option("--estates", is_flag=True, help="Only the final statements of the year's dead.")
@style_option
@cluster_option
@when_options
@dry_run_option
@writes
def statements(writer: Writer, year: int, when: When, **asked: Any) -> Summary:
    """Write and record a closed year's statements.

    Run it again to resume, or for another format: nothing is recorded twice. With --at-entry or
    --known-at, it writes the statements of that moment again and records nothing.

    With --cluster, the files are still written on this machine.
    """
    from jobs.statements import issue_statements

    if when.as_of:
        when.journal_closing(year)
    issued = issue_statements(
        writer.store, writer.request, year, known_at=when.known_at, at_entry=when.at_entry, **asked
    )
    warn(issued.warnings)
    label = writer.label(year)
    counts = {
        f"Statements for {label}": issued.statements,
        "Already in the folder": issued.statements - issued.written,
        "Replacing an earlier one": issued.replacing,
        "For an estate": issued.estates,
        "Left out, as dead or without an account": issued.left_out,
    }
    say_issued(writer, counts, issued.entry, issued.manifest)
    if issued.died:
        say(f"Died in {label}: {issued.died:,}. --estates writes the statements for their estates.")
    return issued.summary()


@main.command("statement-style")
@click.argument("folder", metavar="DIR", type=FOLDER)
def statement_style(folder: Path) -> None:
    """Copy the templates and languages, to adapt."""
    from jobs.statements.render.style import write_style

    write_style(folder)
    say(f"Wrote {folder}. Edit what you need, delete the rest, and give it as --style.")


@main.command()
@click.argument("member")
@click.option("--date", "day", required=True, type=DAY, help="The day that the pension starts.")
@click.option("--share", type=NUMBER, default="1", help="The total part drawn.  [default: 1]")
@click.option(
    "--type", "type_name", metavar="TYPE", help="One of the scheme's types of retirement."
)
@click.option(
    "--commute", metavar="X", help="The yearly pension to give up for a lump sum, or max, or all."
)
@click.option(
    "--transfer", is_flag=True, help="Quote the account's transfer value too, at any age."
)
@scheme_option
@table_options
def quote(member: str, day: date, when: When, out: Output, **asked: Any) -> None:
    """The pension for a chosen day, with its working. Nothing is recorded."""
    from jobs.output.cells import idle
    from jobs.views.quote import quote

    when.refuse_as_of(
        "A quote's day is --date. For one as it stood earlier, give --known-at or --at-entry."
    )
    journal = when.journal
    rows = quote(journal, member, day, **asked)
    note_former_id(journal, member)
    title = f"Member {member} from {rows['start'][0]}, {when.as_known}"
    if not out.on_screen:
        out.write(rows, title)
        return
    extras = ("in_payment", "last_year_settled", "from_next_january", "top_up")
    lump_sum = ("commuted", "lump_sum")
    shown = rows.drop("start", "working", "assumed", *idle(rows, *extras, *lump_sum))
    if journal.calendar.splits_years:
        shown = shown.rename({"from_next_january": "from_next_year"}, strict=False)
    out.write(shown, title)
    for name, working, assumed in rows.select("scheme", "working", "assumed").iter_rows():
        say(f"\n{name}: {working}\n{click.wrap_text(assumed, 100, '  ', '  ')}")
