"""An import: files to checked events to one entry, or to a refusal with nothing written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from jobs.intake.batch import Batch, Files
from jobs.intake.changes import import_facts
from jobs.intake.checks.reruns import check_rerun
from jobs.intake.control_totals import check_totals
from jobs.intake.entry import EntryResult, Plan, append_batch
from jobs.intake.kinds import FACT_KINDS, KINDS, TABLE_KINDS
from jobs.intake.kinds.members import import_members
from jobs.intake.kinds.parameters import import_parameters
from jobs.intake.tables import import_tables
from jobs.reading import ReadOptions
from jobs.runtime.gate import Request
from ledger.errors import Refusal
from ledger.journal.facts import SALARIES
from ledger.journal.journal import Journal
from ledger.store.store import Store
from ledger.warnings import Code, CodedWarning


@dataclass(frozen=True)
class Import:
    """The files, and what is to be done with their rows."""

    kind: str
    paths: Sequence[str | Path]
    options: ReadOptions
    correct: bool = False
    withdraw: bool = False
    expect_total: Mapping[str, Decimal] = field(default_factory=dict)  # by the total's name
    rejects: str | Path | None = None
    replace: bool = False
    add_up: bool = False


def run_import(store: Store, request: Request, asked: Import) -> EntryResult:
    return append_batch(store, request, import_plan(request, asked))


def import_plan(request: Request, asked: Import, read: Files | None = None) -> Plan:
    """`read` are the same files, if an earlier step has read them."""
    _check_flags(asked)
    if asked.correct or asked.withdraw:
        request.require_reason("A correction or a withdrawal")
    files, reason = read or Files(asked.paths, asked.options), request.reason.strip()

    def prepare(journal: Journal) -> Batch:
        # A replacement with its reason may reach a closed year, as a correction does.
        correct = asked.correct or (asked.replace and bool(reason))
        batch = Batch(journal, files, correct, asked.withdraw, asked.replace, asked.add_up)
        if asked.kind == "members":
            import_members(batch)
        elif asked.kind == "parameters":
            import_parameters(batch)
        elif asked.kind in TABLE_KINDS:
            import_tables(batch, TABLE_KINDS[asked.kind])
        else:
            import_facts(batch, FACT_KINDS[asked.kind])
        if not (asked.correct or asked.withdraw):
            check_rerun(batch, asked.kind)
        check_totals(batch, asked.expect_total)
        _warn_if_nothing_is_new(batch)
        return batch

    flags = {"withdraw": asked.withdraw, "replace": asked.replace, "correct": asked.correct}
    verb = next((name for name, given in flags.items() if given), "import")
    return Plan(f"{verb} {asked.kind}", prepare, asked.rejects, "Nothing was imported.")


def _check_flags(asked: Import) -> None:
    if asked.kind not in KINDS:
        raise Refusal(f"There is no import of {asked.kind!r}. The kinds are: {', '.join(KINDS)}.")
    if not asked.paths:
        raise Refusal("Give at least one file to import.")
    if asked.kind != "salaries" and (asked.replace or asked.add_up or asked.options.period):
        raise Refusal("--period, --sum and --replace are for salaries, nothing else.")
    if asked.replace and asked.withdraw:
        raise Refusal("Give --replace or --withdraw, not both.")


def _warn_if_nothing_is_new(batch: Batch) -> None:
    """The same file again is no surprise. Another one may be the next month's, with equal pay."""
    if batch.added or batch.corrected or batch.withdrawn or batch.withdraw or not batch.skipped:
        return
    journal = batch.journal
    advice = (
        "If it is the pay of another month or quarter, name that with --period."
        if SALARIES in batch.fresh
        else "Check that it is the right file."
    )
    batch.warnings += [
        CodedWarning(
            Code.NOTHING_NEW,
            f"{source.name} was never imported, yet it adds nothing: all of it is on record. "
            f"{advice}",
        )
        for source in batch.sources
        if all(source not in entry.source_files for entry in journal.entries_from(source.sha256))
    ]
