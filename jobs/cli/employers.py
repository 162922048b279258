"""The commands about employers."""

import click

from jobs.cli.options import YEAR, Output, When, table_options
from jobs.cli.root import main, say, warn
from jobs.cli.writing import Summary, Writer, entry_options

TOTALS = ("due", "received", "written_off", "outstanding", "overdue")


@main.command()
@click.option("--year", type=YEAR, help="Only this year's bills and settlement.")
@click.option("--employer", metavar="NAME", help="List this one's bills and receipts.")
@table_options
def employers(year: int | None, employer: str | None, when: When, out: Output) -> None:
    """What each employer owes and has paid."""
    from jobs.views.employers import NONE_NAMED, ageing_day, employers, name_in_use

    journal = when.journal
    rows = employers(journal, when.as_of, year, employer)
    title = "Employers" if employer is None else name_in_use(journal, employer) or NONE_NAMED
    if year:
        title += f", {journal.calendar.label(year)}"
    day = ageing_day(journal, when.as_of)
    if out.on_screen and employer is None:
        rows = rows.with_columns(rows["employer"].fill_null(NONE_NAMED))
    out.write(rows, f"{title}, on {day}, {when.as_known}")
    if out.on_screen and employer is None and rows.height:
        sums = (f"{name.replace('_', ' ')} {rows[name].sum():,f}" for name in TOTALS)
        say(f"\nIn all: {', '.join(sums)}")


@main.command("merge-employers", short_help="Join two spellings of one employer.")
@click.argument("spare")
@click.argument("kept")
@entry_options(needs_reason=True)
def merge_employers(writer: Writer, spare: str, kept: str) -> Summary:
    """Give two spellings of one employer one account, under the name KEPT."""
    from jobs.mending.employers import merge_employers

    done = merge_employers(writer.store, spare, kept, writer.request)
    warn(done.warnings)
    if done.skipped:
        say(f"{spare!r} is part of {kept!r} already. Nothing to record.")
    elif done.entry:
        say(f"Entry {done.entry}: {spare!r} is now part of {kept!r}. `revert` undoes it.")
    else:
        say(f"{spare!r} would become part of {kept!r}. Dry run: nothing was written.")
    return done.summary()
