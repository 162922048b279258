"""A file that is imported again must not undo what was decided since.

A batch that is retried would otherwise bring back a death that was reported in error.
"""

from collections.abc import Iterator

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.declaration import FactKind
from jobs.intake.kinds import FACT_KINDS
from jobs.intake.recorded import signed_rows
from jobs.intake.tables import entries_touching
from ledger.journal import events, facts
from ledger.journal.journal import Journal
from ledger.warnings import Code

PROBLEM = "this file was imported before, and would bring back what was since taken off the record"
REMEDY = "leave the file out; or, if it is right after all, add --correct --reason TEXT"


def check_rerun(batch: Batch, kind_name: str) -> None:
    """The same file is refused. Another file with such a row is a new report: a warning."""
    journal = batch.journal
    imported_by = {  # by the name of each file that is on record
        reading.name: numbers
        for reading in batch.readings
        if (numbers := _imports_of(journal, reading.sha256, kind_name))
    }
    if kind_name in FACT_KINDS:
        _check_rows(batch, FACT_KINDS[kind_name], list(imported_by))
    for file, numbers in imported_by.items():
        undoing = set(_undoing_events(batch, min(numbers)))
        if kind_name == "members" and batch.added:  # those struck off would get new keys
            undoing |= {journal.reverted[at] for at in numbers if at in journal.reverted}
        if undoing:
            batch.refuse(file, None, "", _taken_off_by(journal, max(undoing)), PROBLEM, REMEDY)


def _imports_of(journal: Journal, sha256: str, kind_name: str) -> list[int]:
    actions = [f"{verb} {kind_name}" for verb in ("import", "correct", "replace")]
    return [entry.number for entry in journal.entries_from(sha256) if entry.action in actions]


def _taken_off_by(journal: Journal, number: int) -> str:
    return f"taken off by entry {number} ({journal.entry(number).action})"


def _check_rows(batch: Batch, kind: FactKind, files_on_record: list[str]) -> None:
    journal, rows = batch.journal, _once_reversed(batch, kind)
    for (number,), part in sorted(rows.partition_by("reversed_by", as_dict=True).items()):
        again = (
            pl.col("file")
            .cast(pl.String)
            .is_in(pl.Series(files_on_record, dtype=pl.String).implode())
        )
        by_whom = _taken_off_by(journal, number)
        shown = pl.format(f"{kind.fact.owner} {{}}, {{}}", "member_id", pl.lit(by_whom))
        batch.fault(part, again, "", shown, PROBLEM, REMEDY)
        # After a `revert`, the mended file is expected to repeat the rows that were right.
        if not journal.entry(number).action.startswith("revert"):
            batch.warn(
                part, ~again, Code.BROUGHT_BACK, f"the same row was {by_whom}, and comes back"
            )


def _once_reversed(batch: Batch, kind: FactKind) -> pl.DataFrame:
    """The batch's new rows that were on record before, with the entry they were `reversed_by`."""
    fact, fresh = kind.fact, batch.fresh[kind.fact]
    years = kind.years_of(fresh)
    corrections = [
        segment
        for key_range in (fresh["key"] // facts.RANGE).unique()
        for segment in batch.journal.segments(fact.correction, key_range, years)
    ]
    content = [*kind.identity, *kind.values]
    reversed_rows = signed_rows(batch.journal, fact, corrections).filter(pl.col("sign") < 0)
    latest = reversed_rows.group_by(content).agg(reversed_by=pl.max("entry"))
    return fresh.join(latest, on=content, nulls_equal=True, maintain_order="left")


def _undoing_events(batch: Batch, imported: int) -> Iterator[int]:
    """The entries since `imported` that changed a value or a table which the batch gives."""
    for row in batch.events:
        event = events.event_from(row.name, row.version, row.body, imported)
        yield from entries_touching(batch.journal, event, after=imported)
