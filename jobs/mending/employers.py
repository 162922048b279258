"""`merge-employers`: two spellings of one employer get one account. No member's account moves."""

from unicodedata import normalize

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.entry import EntryResult, Plan, append_batch
from jobs.intake.recorded import standing
from jobs.runtime.gate import Request
from jobs.views.employers import name_in_use
from ledger.errors import Refusal
from ledger.journal import events, facts
from ledger.journal.journal import Journal
from ledger.replay.employers.names import in_use, kept_names
from ledger.store.store import Store
from ledger.text import encodable
from ledger.warnings import Code


def merge_employers(store: Store, spare: str, kept: str, request: Request) -> EntryResult:
    request.require_reason("A merge")
    spare, kept = (normalize("NFC", encodable(name)) for name in (spare, kept))  # as files are read

    def prepare(journal: Journal) -> Batch:
        if kept_names(journal).get(spare) == kept:
            return Batch(journal, skipped=1)
        for name in (spare, kept):
            if (account := name_in_use(journal, name)) != name:
                raise Refusal(
                    f"{name!r} was merged into {account!r}. Give the name that is in use."
                )
        if spare == kept:
            raise Refusal(f"{spare!r} is named twice. Give the spare name, then the one to keep.")
        batch = Batch(journal)
        batch.add_today(events.EmployersMerged(spare=spare, kept=kept))
        _warn_of_twins(batch, spare, kept)
        return batch

    return append_batch(store, request, Plan("merge-employers", prepare))


def _warn_of_twins(batch: Batch, spare: str, kept: str) -> None:
    """A file that was imported under each spelling counts twice, and a merge does not mend that."""
    merged = kept_names(batch.journal)
    names = [spare, kept, *(name for name, into in merged.items() if into in (spare, kept))]
    for kind, fact, alike in (
        ("salaries", facts.SALARIES, ["key", "scheme", "year", "period"]),
        ("receipts", facts.RECEIPTS, ["date", "type", "amount_cents"]),
    ):
        rows = standing(batch.journal, fact, pl.Series(names)).with_columns(in_use(merged))
        twins = rows.filter(employer=spare).join(rows.filter(employer=kept), on=alike, how="semi")
        if twins.height:
            same = "member and period" if fact is facts.SALARIES else "date and amount"
            batch.caution(
                Code.MERGED_FACTS,
                f"Both names have {kind} of the same {same}, and all still count: "
                f"{twins.height:,}. If they were declared twice, withdraw one of each pair.",
            )
