"""From a checked batch to one entry, with the accounts that it restates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from jobs.intake.batch import Batch, Shown
from jobs.intake.checks.validators import VALIDATORS
from jobs.intake.control_totals import Totals, control_totals, main_amount, totals_summary
from jobs.intake.copies import add_survivors
from jobs.intake.listing import changed_values
from jobs.reading import LifeTables, Reading
from jobs.reading.faults import describe_faults, no_faults, write_rejects
from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from jobs.runtime.progress import tracked
from jobs.views.awards import awards_of
from jobs.views.corrections import effects
from ledger.errors import Refusal
from ledger.journal.details import write_details
from ledger.journal.facts import RETIREMENTS
from ledger.journal.journal import Journal
from ledger.replay.corrections import with_restatements
from ledger.store.entries import Draft
from ledger.store.store import Store
from ledger.warnings import Code, CodedWarning


@dataclass(frozen=True)
class EntryResult(Outcome):
    """The counts are of rows; of values for parameters; of tables for the kinds that are tables."""

    added: int
    corrected: int
    withdrawn: int
    skipped: int
    total: Decimal | None  # of the files' first amount, such as the salaries or opening balances
    totals: Totals  # every control total of the files
    notes: list[str]  # how each file was read
    effects: pl.DataFrame  # on the accounts at the last close, as `corrections` lists them
    journal_after: Journal = field(repr=False, compare=False)  # in a dry run, as it would be
    _shown: Sequence[Shown] = field(default=(), repr=False, compare=False)
    _retirements: pl.DataFrame | None = field(default=None, repr=False, compare=False)

    @property
    def changes(self) -> pl.DataFrame:
        """Each value that was corrected or withdrawn, before and after."""
        return self.first_changes(None)

    def first_changes(self, members: int | None) -> pl.DataFrame:
        return pl.concat([changed_values([]), *(shown(members) for shown in self._shown)])

    @property
    def awards(self) -> pl.DataFrame:
        """The pension that each new or corrected retirement gives."""
        return self.first_awards(None)

    def first_awards(self, count: int | None) -> pl.DataFrame:
        rows = self._retirements
        return awards_of(self.journal_after, None if rows is None else rows[:count])

    def summary(self) -> dict[str, Any]:
        return super().summary() | {
            "totals": totals_summary(self.totals),
            "accounts_changed": self.effects.height,
            "arrears": f"{self.effects['arrears'].sum():.2f}",
            "overpaid": f"{self.effects['overpayment'].sum():.2f}",
        }


Imported = EntryResult  # as earlier releases called it


@dataclass(kw_only=True)
class CheckedBatch(Proposal):
    batch: Batch
    effects: pl.DataFrame

    def follows(self, journal: Journal) -> bool:
        """Whether it is an entry that can be appended to `journal` as it is."""
        planned_on = self.batch.journal
        return self.after is not planned_on and planned_on.head.hash == journal.head.hash


@dataclass
class Plan:
    """An entry to make, from whichever journal it will follow."""

    action: str
    prepare: Callable[[Journal], Batch]
    rejects: str | Path | None = None  # the file for the bad rows
    refused: str = "Nothing was changed."
    # Kept, so that what a dry run has checked is recorded without being worked out again.
    last: CheckedBatch | None = field(default=None, init=False)


def checked_batch(journal: Journal, request: Request, plan: Plan) -> CheckedBatch:
    """Every change of the facts or the law comes this way, and so passes the same validators."""
    batch, after = plan.prepare(journal), journal
    add_survivors(batch)
    if batch.is_sound and not batch.problems and (batch.events or batch.segments):
        draft = Draft(
            plan.action,
            request.operator,
            request.reason,
            batch.sources,
            batch.events,
            batch.segments,
        )
        after = with_restatements(journal, draft, tracked)
        for validate in VALIDATORS:
            validate(batch, after)
    _refuse_faults(batch, plan.rejects, plan.refused)
    cautions = [caution for reading in batch.readings for caution in _cautions(reading)]
    return CheckedBatch(
        after,
        cautions + batch.warnings,
        None if batch.details is None else partial(write_details, batch.details),
        batch=batch,
        effects=effects(after, since=journal.head.number + 1),
    )


def append_batch(store: Store, request: Request, plan: Plan) -> EntryResult:
    def proposal(journal: Journal) -> CheckedBatch:
        if plan.last is None or not plan.last.follows(journal):
            plan.last = checked_batch(journal, request, plan)
        return plan.last

    checked, outcome = pass_gate(store, request, proposal)
    batch, totals = checked.batch, control_totals(checked.batch)
    return EntryResult(
        **vars(outcome),
        added=batch.added,
        corrected=batch.corrected,
        withdrawn=batch.withdrawn,
        skipped=batch.skipped,
        total=totals.get(main_amount(batch) or ""),
        totals=totals,
        notes=[f"{reading.name}: {note}" for reading in batch.readings for note in reading.notes],
        effects=checked.effects,
        journal_after=checked.after,
        _shown=batch.changes,
        _retirements=batch.fresh.get(RETIREMENTS),
    )


def _refuse_faults(batch: Batch, rejects: str | Path | None, refused: str) -> None:
    faults = pl.concat([no_faults(), *batch.faults])
    problems = ([describe_faults(faults)] if faults.height else []) + batch.problems
    if rejects:
        write_rejects(
            rejects, faults, [reading for reading in batch.readings if isinstance(reading, Reading)]
        )
    if not problems:
        return
    if rejects and faults.height:
        problems.append(f"The bad rows are in {rejects}.")
    elif faults.height > 5 and batch.readings:
        problems.append("`import` with --rejects FILE lists every bad row.")
    raise Refusal("\n\n".join([*problems, refused]))


def _cautions(reading: Reading | LifeTables) -> list[CodedWarning]:
    lines = [
        CodedWarning(Code.FILE_READING, f"{reading.name}: {warning}")
        for warning in reading.warnings
    ]
    if isinstance(reading, Reading) and reading.ignored:
        text = f"{reading.name}: columns ignored: {', '.join(reading.ignored)}"
        lines.append(CodedWarning(Code.COLUMNS_IGNORED, text))
    return lines
