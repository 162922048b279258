"""Commands that print what the ledger holds."""

from typing import Any

import click

from jobs.cli.options import (
    DAY,
    TIME,
    YEAR,
    Output,
    When,
    note_former_id,
    table_options,
    year_argument,
)
from jobs.cli.root import main, note, say, warn


@main.command()
@click.argument("member")
@table_options
def account(member: str, when: When, out: Output) -> None:
    """One member's postings, with their working."""
    from jobs.output.cells import idle
    from jobs.views.postings import SUPPLEMENTS, account

    journal = when.journal
    day = when.day()
    postings = account(journal, member, day)
    note_former_id(journal, member)
    if out.for_people:
        # The working shows a pension's change already, and a terminal is narrow.
        postings = postings.drop(
            "pension_change", *idle(postings, *SUPPLEMENTS, "provisional", "cash")
        )
        if len(journal.schemes) == 1:
            postings = postings.drop("scheme")
    out.write(postings, f"Member {member} through {day}, {when.as_known}")


@main.command()
@table_options
def accounts(when: When, out: Output) -> None:
    """Every account on a day.

    By default the day is today, kept between the last close and the end of the open year.
    """
    from jobs.views.account_list import accounts, is_provisional
    from jobs.views.account_totals import correction_notes, total_lines

    journal = when.journal
    day = when.day()
    rows = accounts(journal, day)
    out.write(rows, f"Accounts on {day}, {when.as_known}")
    if out.on_screen:
        say("\n".join(["", *total_lines(journal, rows)]))
    note(*correction_notes(journal, day, rows))
    if is_provisional(journal, day):
        note(
            f"figures after {journal.calendar.label(journal.open_year)} are provisional: "
            "retirements are priced on the newest terms, and the close will price them again."
        )


@main.command()
@table_options
def parameters(when: When, out: Output) -> None:
    """The values that each close decided."""
    from jobs.runtime.moments import closed_by
    from jobs.views.published import parameters

    journal = when.journal
    out.write(parameters(journal, closed_by(journal, when.as_of)))


@main.command("balance-sheet")
@year_argument
@table_options
def balance_sheet(year: int, when: When, out: Output) -> None:
    """Each scheme's balance sheet, as its close published it."""
    from jobs.views.published import balance_sheet

    out.write(balance_sheet(when.journal_closing(year), year))


@main.command("roll-forward")
@year_argument
@table_options
def roll_forward(year: int, when: When, out: Output) -> None:
    """From opening to closing balances, pensions and members."""
    from jobs.views.published import roll_forward

    out.write(roll_forward(when.journal_closing(year), year))


@main.command()
@year_argument
@click.option("--member", metavar="ID", help="Show how their contributions and liability add up.")
@table_options
def breakdown(year: int, member: str | None, when: When, out: Output) -> None:
    """Each account's part in a close's totals."""
    from jobs.views.account_workings import account_workings
    from jobs.views.breakdown import breakdown

    journal = when.journal_closing(year)
    title = (
        f"The close of {journal.calendar.label(year)} by account, as entry "
        f"{journal.closes[year].entry} published it"
    )
    rows = breakdown(journal, year) if member is None else account_workings(journal, year, member)
    out.write(rows, title)


@main.command()
@click.option("--since", type=int, default=1, metavar="N", help="From this entry on.")
@click.option(
    "--year", type=YEAR, metavar="YEAR", help="Only the corrections of this year's facts."
)
@table_options
def corrections(since: int, year: int | None, when: When, out: Output) -> None:
    """Each correction's effect, with who made it and why."""
    from jobs.views.corrections import corrections

    rows = corrections(when.journal, since, when.as_of, year)
    superseded = rows["superseded_by"].is_not_null().any()
    out.write(rows.drop("superseded_by") if out.for_people and not superseded else rows)
    if superseded:
        note(
            "rows with `superseded_by` were worked out on a close that was since reopened. "
            "The reopening or the next close took them up again, so leave them out of a sum."
        )


@main.command()
@click.option("--events", is_flag=True, help="A row an event, with its content.")
@table_options
def log(events: bool, when: When, out: Output) -> None:
    """The journal's entries."""
    from jobs.views.log import event_log, log

    rows = (event_log if events else log)(when.journal, when.as_of)
    if out.for_people and not events:
        rows = rows.drop("source_sha256").with_columns(rows["hash"].str.head(16))
        if not rows["note"].count():
            rows = rows.drop("note")
    out.write(rows)


@main.command()
@click.option("--from", "from_day", type=DAY, help="The first day.")
@click.option("--to", "to_day", type=DAY, help="The second day.")
@click.option("--from-known-at", type=TIME, help="The first moment of knowledge.")
@click.option("--to-known-at", type=TIME, help="The second moment. [default: now]")
@click.option("--from-entry", type=int, metavar="N", help="The first moment, as an entry.")
@click.option("--to-entry", type=int, metavar="N", help="The second moment, as an entry.")
@table_options
def diff(when: When, out: Output, **sides: Any) -> None:
    """Compare accounts between two days or two moments.

    --as-of, --known-at and --at-entry set what the two sides share.
    """
    from jobs.runtime.moments import as_known, day_asked
    from jobs.views.diff import Viewpoint, diff

    if all(value is None for name, value in sides.items() if name.startswith("from")):
        raise click.UsageError("Say what to compare with: --from, --from-entry or --from-known-at.")
    first = as_known(when.journal, sides["from_known_at"], sides["from_entry"])
    second = as_known(when.journal, sides["to_known_at"], sides["to_entry"])
    after = Viewpoint(second, day_asked(second, sides["to_day"] or when.as_of))
    before = Viewpoint(first, sides["from_day"] or when.as_of or after.day)
    title = f"From {before.day} as known at entry {first.head.number} "
    title += f"to {after.day} as known at entry {second.head.number}"
    out.write(diff(before, after), title)


@main.command()
@year_argument
@click.option("--scheme", metavar="NAME", help="Only this scheme's accounts.")
@click.option("--into", metavar="NAME", help="The euro account's name in the new ledger.")
@click.option("--survivors", is_flag=True, help="Write the `survivors` file instead.")
@table_options
def transition(
    year: int, scheme: str | None, into: str | None, survivors: bool, when: When, out: Output
) -> None:
    """Write accrued rights as a euro account's `opening` file."""
    from jobs.reports.transition import left_behind, opening_rights, opening_survivors

    journal = when.journal_closing(year)
    if survivors:
        out.write(opening_survivors(journal, year, scheme, into))
    else:
        out.write(opening_rights(journal, year, scheme, into))
        warn(left_behind(journal, year, scheme))
