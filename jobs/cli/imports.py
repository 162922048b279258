"""`import`, `facts`, and the commands that mend what was imported."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import click

from jobs.cli.file_options import reading_options
from jobs.cli.options import (
    NUMBER,
    YEAR,
    Output,
    Parsed,
    When,
    note_former_id,
    output_options,
    table_options,
    tabulated,
)
from jobs.cli.root import SparingCommand, main, note, say, warn
from jobs.cli.writing import Summary, Writer, entry_options
from ledger.errors import Refusal

if TYPE_CHECKING:
    from jobs.intake.entry import EntryResult
    from jobs.reading import ReadOptions

SHOWN = 20  # lines of a list on a terminal


class KindChoice(click.Choice[str]):
    """The declared kinds. They are loaded on first use, so that `--help` is quick."""

    case_sensitive = True

    def __init__(self) -> None:
        pass

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        from jobs.intake.kinds import KINDS

        return KINDS


class KindCommand(SparingCommand):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.epilog = f"KIND is one of: {', '.join(KindChoice().choices)}."
        super().format_epilog(ctx, formatter)


def _named_total(text: str) -> tuple[str, Decimal]:
    name, _, figure = text.rpartition("=")
    return name.strip().lower(), NUMBER.parse(figure)


kind_argument = click.argument("kind", type=KindChoice(), metavar="KIND")


@main.command("import", cls=KindCommand)
@kind_argument
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--correct", is_flag=True, help="Accept rows that change the record or a closed year."
)
@click.option("--withdraw", is_flag=True, help="Take the file's rows off the record.")
@click.option(
    "--replace",
    is_flag=True,
    help="Salaries: the file is the whole of each scheme, year, employer and period that it names.",
)
@click.option("--sum", "add_up", is_flag=True, help="Salaries: add up rows with one identity.")
@click.option(
    "--expect-total",
    type=Parsed("total", _named_total),
    multiple=True,
    metavar="[NAME=]X",
    help="A control total: of a column, rows or members; else of the first amount. Repeatable.",
)
@click.option("--rejects", type=click.Path(dir_okay=False), help="Write every bad row here.")
@reading_options
@output_options
@entry_options(needs_reason=False)
def import_(
    writer: Writer,
    kind: str,
    files: tuple[str, ...],
    reading: ReadOptions,
    out: Output,
    **flags: Any,
) -> Summary:
    """Append files as one entry, all or nothing.

    FILE is CSV, a workbook, Parquet or gzip; - is standard input. --correct and --withdraw need a
    --reason. --format and --output apply to the list of accounts that a correction changes.
    """
    from jobs.intake.control_totals import totals_text
    from jobs.intake.kinds import FACT_KINDS, TABLE_KINDS
    from jobs.intake.run import Import, run_import

    if flags["withdraw"] and (flags["correct"] or flags["replace"]):
        other = "--correct" if flags["correct"] else "--replace"
        raise click.UsageError(f"Give {other} or --withdraw, not both.")
    if (flags["correct"] or flags["withdraw"]) and not writer.request.reason.strip():
        raise click.UsageError("A correction needs its reason for the journal: --reason TEXT.")
    expected = flags.pop("expect_total")
    if len(dict(expected)) < len(set(expected)):
        raise click.UsageError("--expect-total gives two figures for one total. Name each: NAME=X.")
    asked = Import(kind, files, reading, expect_total=dict(expected), **flags)
    done = run_import(writer.store, writer.request, asked)
    unit = "Rows" if kind in FACT_KINDS else "Tables" if kind in TABLE_KINDS else "Values"
    skipped = (
        f"{done.skipped:,} skipped as {'not on record' if asked.withdraw else 'already recorded'}"
    )
    lines = list(done.notes) if writer.request.dry_run else []
    lines.append(f"{unit} of {kind}: {_counts(done)}, {skipped}.")
    if done.totals:
        lines.append(f"Totals in the files: {totals_text(done.totals)}.")
    return _report(writer, done, lines, out, corrects=asked.correct or asked.withdraw)


@main.command()
@click.argument("entry", type=int)
@output_options
@entry_options(needs_reason=True)
def revert(writer: Writer, entry: int, out: Output) -> Summary:
    """Put back what an import changed, as a new entry. `log` lists the entries."""
    from jobs.mending.revert import revert

    done = revert(writer.store, entry, writer.request)
    line = f"Putting back entry {entry}: {_counts(done)}."
    if done.skipped:
        by = done.journal_after.reverted[entry]
        line = f"Entry {entry} was already reverted, by entry {by}."
    return _report(writer, done, [line], out, corrects=True)


@main.command()
@click.argument("old")
@click.argument("new")
@entry_options(needs_reason=True)
def rename(writer: Writer, old: str, new: str) -> Summary:
    """Change a member's id. The old one still finds the member."""
    from jobs.mending.merge import rename

    done = rename(writer.store, old, new, writer.request)
    line = _changed_before(done, old) or f"{old} becomes {new}."
    return _report(writer, done, [line], Output(None, None), corrects=False)


@main.command()
@click.argument("spare", metavar="FROM")
@click.argument("kept", metavar="INTO")
@output_options
@entry_options(needs_reason=True)
def merge(writer: Writer, spare: str, kept: str, out: Output) -> Summary:
    """Join two records of one person. FROM's facts go to INTO, which its id then finds."""
    from jobs.mending.merge import merge

    done = merge(writer.store, spare, kept, writer.request)
    line = _changed_before(done, spare) or f"{spare} joins {kept}. Facts moved: {done.corrected:,}."
    return _report(writer, done, [line], out, corrects=True)


def _changed_before(done: EntryResult, old_id: str) -> str | None:
    from ledger.journal.members import former_id_note

    return former_id_note(done.journal_after, old_id) if done.skipped else None


@main.command("withdraw-strays", short_help="Take off the rows of ids that are no member's.")
@output_options
@entry_options(needs_reason=True)
def withdraw_strays(writer: Writer, out: Output) -> Summary:
    """Take off the rows of ids that were merged away or struck off, which `verify` warns of."""
    from jobs.mending.strays import withdraw_strays

    done = withdraw_strays(writer.store, writer.request)
    return _report(writer, done, [f"Stray rows withdrawn: {done.withdrawn:,}."], out, corrects=True)


@main.command(cls=KindCommand, short_help="The rows on record, as `import` takes them.")
@kind_argument
@click.option("--year", type=YEAR, metavar="YEAR", help="Only this year's.")
@click.option("--member", metavar="ID", help="Only this member's.")
@table_options
def facts(kind: str, year: int | None, member: str | None, when: When, out: Output) -> None:
    """The rows on record, in the columns that `import` takes, with the entry of each."""
    from jobs.intake.on_record import facts_on_record

    when.refuse_as_of("Facts are listed by --year, and as known at a moment: not --as-of.")
    journal = when.journal
    note_former_id(journal, member)
    out.write(facts_on_record(journal, kind, year, member))
    if kind == "salaries" and year and year < journal.first_year:
        note("pay from before the ledger's first year is in `facts history`.")


def _counts(done: EntryResult) -> str:
    counts = {"corrected": done.corrected, "withdrawn": done.withdrawn}
    return ", ".join([f"{done.added:,} new", *(f"{n:,} {what}" for what, n in counts.items() if n)])


def _awards(done: EntryResult) -> list[str]:
    from jobs.output.cells import idle

    try:
        awards = done.first_awards(SHOWN + 1)
    except Refusal as refusal:  # the table that prices them may be loaded later
        return [f"The pensions cannot be worked out yet. {refusal}"]
    if awards.is_empty():
        return []
    table = tabulated(awards.head(SHOWN).drop(idle(awards, "lump_sum", "provisional")))
    more = f"The first {SHOWN} are shown. " if awards.height > SHOWN else ""
    after = done.journal_after.head.number - 1
    hint = f"{more}`letters --after-entry {after} --output DIR` writes to the members."
    return ["", "Pensions awarded, a year and a month:", table, hint, ""]


def _report(
    writer: Writer, done: EntryResult, lines: list[str], out: Output, *, corrects: bool
) -> Summary:
    warn(done.warnings)
    changes = done.first_changes(SHOWN + 1)
    if changes.height:
        kept = [
            column.name
            for column in changes
            if column.count() or column.name in ("before", "after")
        ]
        lines = [*lines, "", tabulated(changes.head(SHOWN).select(kept))]
        if changes.height > SHOWN:
            lines.append("The first are shown. `facts KIND --at-entry N` lists either side.")
        lines.append("")
    for line in [*lines, *_awards(done), writer.recorded_as(done.entry)]:
        out.say(line)
    if not out.for_people:
        out.write(done.effects)
    elif done.effects.height:
        shown = done.effects.drop("entry", "close_year").head(SHOWN)
        year = writer.label(done.effects["close_year"][0])
        out.write(shown, f"Accounts changed, as at the close of {year}")
        arrears, overpaid = done.effects["arrears"].sum(), done.effects["overpayment"].sum()
        say(f"Accounts: {done.effects.height:,}. Arrears: {arrears:,}. Overpaid: {overpaid:,}.")
        if done.effects.height > SHOWN:
            say(f"The first {SHOWN} are shown. --output FILE, or `corrections`, lists them all.")
    elif corrects and done.added + done.corrected + done.withdrawn:
        say("No balance or pension of a closed year changes.")
    return done.summary()
