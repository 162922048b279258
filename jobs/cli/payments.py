"""The commands about what is due and paid."""

from pathlib import Path

import click

from jobs.cli.options import FILE, Output, Parsed, When, note_former_id, table_options
from jobs.cli.root import main, note, say, warn
from jobs.cli.writing import Summary, Writer, entry_options


def _month(text: str) -> str:
    from jobs.payments.months import month_text, parse_month

    return month_text(parse_month(text))


MONTH = Parsed("month", _month)
NOT_BY_DAY = (
    "follow the runs as they were recorded, not the calendar: "
    "use --known-at or --at-entry in place of --as-of."
)


@main.command()
@click.argument("month", type=MONTH)
@click.option("--through", type=MONTH, help="Each month up to this one.")
@click.option("--member", metavar="ID", help="Only what is due to this member.")
@table_options
def dues(month: str, through: str | None, member: str | None, when: When, out: Output) -> None:
    """What is due for a month (2025-03), and to whom."""
    from jobs.payments.dues import dues
    from ledger.journal.reopened import stand_ins

    journal = when.journal
    rows = dues(journal, month, through, member, as_of=when.as_of)
    note_former_id(journal, member)
    span = f"{month} to {through}" if through else month
    out.write(rows, f"Dues for {span}, {when.as_known}")
    if out.on_screen and rows.height:
        say(f"\nTotal: {rows['amount'].sum():,f}")
    if rows["provisional"].any():
        note(
            f"dues from {rows.filter('provisional')['month'].min()!s} on are provisional, "
            "since the year before is not closed: pensions are not indexed yet."
        )
        if stand_ins(journal) and not when.as_of:
            note("payment runs use the superseded close of a reopened year.")


@main.command(short_help="Record a month's run, and write its payment file.")
@click.argument("month", type=MONTH)
@click.option(
    "--output",
    "-o",
    type=FILE,
    help="The file for the system that pays: .csv, .json, .parquet or .xlsx.",
)
@click.option("--format", type=click.Choice(["csv", "json"]), help="[default: by the file's name]")
@entry_options(needs_reason=False)
def pay(writer: Writer, month: str, output: Path | None, format: str | None) -> Summary:
    """Record a month's payment run (2025-03), and write each payee's gross amount.

    Months go in order. Asked again, it writes the same file and records nothing.
    """
    from jobs.payments.pay import pay
    from jobs.payments.sign_off import sign_off

    if output == Path("-") or not (output or writer.request.dry_run):
        raise click.UsageError("Give --output FILE for the payments, or --dry-run to look first.")
    paid = pay(writer.store, writer.request, month, output, format=format)
    say(sign_off(paid, None if writer.request.dry_run else output))
    warn(paid.warnings)
    return paid.summary()


@main.command(short_help="What a member was paid, and what is owed or held.")
@click.argument("member")
@click.option("--now", is_flag=True, help="Only the arrears to come, the amount held and the debt.")
@table_options
def payments(member: str, now: bool, when: When, out: Output) -> None:
    """What each run paid a member, and the debt and the amount held now."""
    from jobs.payments.debts import position
    from jobs.payments.runs import payments_of

    when.refuse_as_of(f"Payments {NOT_BY_DAY}")
    journal = when.journal
    standing = position(journal, member)
    note_former_id(journal, member)
    title = f"Payments to {standing['member_id'].item()}, {when.as_known}"
    out.write(standing if now else payments_of(journal, member), title)
    if not now:
        _, arrears, held, debt = standing.row(0)
        text = f"Now: arrears to come {arrears:,f}, held {held:,f}, debt {debt:,f}"
        say(f"\n{text}" if out.on_screen else text, err=not out.on_screen)


@main.command()
@table_options
def debts(when: When, out: Output) -> None:
    """Who still owes an overpayment."""
    from jobs.payments.debts import debts, debts_note

    when.refuse_as_of(f"Debts {NOT_BY_DAY}")
    journal = when.journal
    rows = debts(journal)
    out.write(rows, f"Debts, {when.as_known}")
    if out.on_screen and rows.height:
        say(f"\nTotal: {rows['debt'].sum():,f}")
    note(debts_note(journal, rows))
