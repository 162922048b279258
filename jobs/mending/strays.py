"""`withdraw-strays`: take off the rows that no id in use can reach."""

from jobs.intake.batch import Batch
from jobs.intake.changes import record, unfiled
from jobs.intake.declaration import Change
from jobs.intake.entry import EntryResult, Plan, append_batch
from jobs.intake.kinds import FACT_KINDS
from jobs.intake.recorded import standing_about
from jobs.runtime.gate import Request
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.strays import stray_keys
from ledger.store.store import Store


def withdraw_strays(store: Store, request: Request) -> EntryResult:
    request.require_reason("A withdrawal")

    def prepare(journal: Journal) -> Batch:
        batch, keys = Batch(journal, withdraw=True), list(stray_keys(journal))
        for kind in FACT_KINDS.values():
            strays = standing_about(journal, kind.fact, keys)
            if strays.height and kind.fact is not facts.MEMBERS:
                batch.withdrawn += strays.height
                asked = unfiled(journal, kind, strays, "the record")
                record(batch, Change(kind, asked, strays, asked.clear(), strays))
        return batch

    return append_batch(store, request, Plan("withdraw strays", prepare))
