"""The command that compares the ledger with another system."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING

import click

from jobs.cli.file_options import reading_options
from jobs.cli.options import NUMBER, Output, When, table_options, tabulated
from jobs.cli.payments import MONTH
from jobs.cli.root import main, note, say, warn

if TYPE_CHECKING:
    from jobs.reading import ReadOptions

SHOWN = 50


@main.command()
@click.argument("file")
@click.option("--month", type=MONTH, help="Compare this month's dues, not the accounts.")
@click.option(
    "--tolerance", type=NUMBER, default="0", help="Leave out differences of this much or less."
)
@reading_options
@table_options
def reconcile(
    file: str, month: str | None, tolerance: Decimal, reading: ReadOptions, when: When, out: Output
) -> None:
    """Compare another system's accounts or dues with ours.

    FILE has `member_id, [scheme]` and any of `balance, pension, career_years`; with --month, it
    has `amount`. The exit is 1 if there is a difference.
    """
    from jobs.audit.reconcile import reconcile

    if month:
        when.refuse_as_of("Give --as-of for the accounts, or --month for the dues: not both.")
    journal = when.journal
    asked = month or when.day()
    result = reconcile(journal, file, asked, tolerance, reading)
    note(*result.notes)
    warn(result.warnings)
    count, on_screen = result.differences.height, out.on_screen
    if not on_screen:
        out.write(result.differences)
    elif count:
        out.write(result.differences.head(SHOWN), "Ours less theirs, the largest first")
        if count > SHOWN:
            say(f"The first {SHOWN} are shown. --output FILE lists them all.")
        say("")
    subject = f"Dues for {asked}" if month else f"Accounts on {asked}"
    totals = tabulated(result.totals, f"{subject}, {when.as_known}")
    say(f"{totals}\n\nDifferences: {count:,}.", err=not on_screen)
    if count:
        click.get_current_context().exit(1)
