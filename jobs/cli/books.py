"""The accountant's command."""

from pathlib import Path

import click

from jobs.cli.options import FILE, Output, When, table_options
from jobs.cli.root import main, note


@main.command()
@click.option(
    "--after-entry",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Only what is new since this entry.",
)
@click.option("--accounts", type=FILE, help="The fund's own chart of accounts, in TOML.")
@click.option("--balances", is_flag=True, help="Each account's totals, in place of the lines.")
@table_options
def books(after_entry: int, accounts: Path | None, balances: bool, when: When, out: Output) -> None:
    """Double-entry transactions, for the accountant.

    Lines are only ever added. `--output books.beancount` writes Beancount.
    """
    from jobs.books.beancount import SUFFIXES, beancount_text
    from jobs.books.chart import read_chart
    from jobs.books.lines import books, renamed, trial_balance

    for_beancount = out.output is not None and out.output.suffix.lower() in SUFFIXES
    if for_beancount and (balances or out.format):
        raise click.UsageError("A Beancount file takes neither --balances nor --format.")
    journal = when.journal
    chart, head = read_chart(journal, accounts), journal.head.number
    if for_beancount:
        out.write_text(beancount_text(journal, chart, after_entry, when.as_of))
    else:
        lines = renamed(books(journal, after_entry, when.as_of), chart)
        out.write(trial_balance(lines) if balances else lines, f"Books, through entry {head}")
    if not (balances or when.as_of):
        note(f"`--after-entry {head}` will give what follows these lines.")
