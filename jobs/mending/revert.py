"""`revert`: put back what an import changed, as a new entry."""

from collections.abc import Sequence

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.changes import record, unfiled
from jobs.intake.declaration import Change, FactKind, Table
from jobs.intake.entry import EntryResult, Plan, append_batch
from jobs.intake.kinds import FACT_KINDS, TABLE_KINDS
from jobs.intake.kinds.parameters import give, value_fault
from jobs.intake.recorded import signed_rows, standing, standing_about
from jobs.intake.tables import entries_touching, on_record, put_table
from jobs.runtime.gate import Request
from jobs.runtime.moments import as_known
from ledger.errors import Refusal
from ledger.journal import events, facts
from ledger.journal.details import details_of
from ledger.journal.journal import Journal, events_of
from ledger.journal.runs import run_rows, runs_of
from ledger.store.entries import Entry, Segment
from ledger.store.store import Store
from ledger.text import first_few
from ledger.warnings import Code

NAMED = 12
IMPORTS = ("import", "correct", "withdraw", "replace", "revert", "merge-employers")
OTHERWISE = {
    "close": "`reopen` supersedes the last close",
    "reopen": "`close` the year again",
    "amend": "`amend` again, with the file that `settings --at-entry` prints",
    "pay": "correct the facts: the next run pays or recovers the difference",
    "init": "`amend` changes the scheme file",
    "rename": "`rename` the member back",
    "merge": "enrol the other person under a new id, and correct the facts of both",
}


def revert(store: Store, number: int, request: Request) -> EntryResult:
    request.require_reason("Reverting an entry")

    def prepare(journal: Journal) -> Batch:
        if number in journal.reverted:
            return Batch(journal, skipped=1)
        entry, batch = _import_at(journal, number), Batch(journal, correct=True)
        later = _revert_events(batch, entry)
        for kind in FACT_KINDS.values():
            later |= _revert_facts(batch, entry, kind)
        enrolled = _enrolled(journal, entry)
        later |= _entries_about(journal, enrolled)
        if later:
            raise _in_the_way(number, [journal.entry(at) for at in sorted(later)])
        if enrolled:
            batch.withdrawn += len(enrolled)
            details = details_of(journal, pl.Series(enrolled, dtype=pl.UInt32))
            details = details.filter(pl.col("key").is_between(enrolled[0], enrolled[-1]))
            batch.details = details.with_columns(name=None, address=None, language=None)
        if not (batch.added or batch.corrected or batch.withdrawn) and batch.is_sound:
            said = f"Entry {number} changed nothing that can be put back."
            raise Refusal(" ".join([said, *batch.warnings]))
        keys = (enrolled.start, enrolled.stop) if enrolled else None
        batch.add_today(events.EntryReverted(entry=number, unenrolled=keys))
        return batch

    return append_batch(store, request, Plan(f"revert {number}", prepare))


def _in_the_way(number: int, later: list[Entry]) -> Refusal:
    named = first_few((f"{entry.number} ({entry.action})" for entry in later), len(later), NAMED)
    remedy = "Revert those first, the latest first, or import"
    if any(entry.action.partition(" ")[0] not in IMPORTS for entry in later):
        remedy = "Not all of those can be reverted, so import"
    return Refusal(
        f"Entry {number} cannot be reverted, since later entries touch the same facts: "
        f"{named}. {remedy} the right rows with --correct, or the wrong ones with "
        "--withdraw. Nothing was changed."
    )


def _import_at(journal: Journal, number: int) -> Entry:
    entry = as_known(journal, at_entry=number).head
    if (verb := entry.action.partition(" ")[0]) not in IMPORTS:
        advice = f" Instead, {OTHERWISE[verb]}." if verb in OTHERWISE else ""
        raise Refusal(f"Entry {number} is no import, but `{entry.action}`.{advice}")
    return entry


def _revert_facts(batch: Batch, entry: Entry, kind: FactKind) -> set[int]:
    """Returns the later entries that stand in the way."""
    journal, fact, identity = batch.journal, kind.fact, kind.identity
    names = (fact.correction,) if fact is facts.MEMBERS else (fact.name, fact.correction)
    segments = [segment for segment in entry.segments if segment.name in names]
    if _is_outdated(journal, entry, fact, segments):
        return {at for at, _ in journal.recorded(events.LawAmended, after=entry.number)}
    rows = signed_rows(journal, fact, segments)
    content = [*identity, *kind.values]

    def without(these: pl.DataFrame, those: pl.DataFrame) -> pl.DataFrame:
        return these.join(those, on=content, how="anti", nulls_equal=True, maintain_order="left")

    added, removed = (rows.filter(sign=sign).drop("sign") for sign in (1, -1))
    # Not the rows whose copies it only kept true.
    added, removed = without(added, removed), without(removed, added)
    touched = pl.concat([added.select(identity), removed.select(identity)]).unique()
    if touched.is_empty():
        return set()
    years = kind.years_of(rows)
    recorded = standing(journal, fact, touched["key"], years)
    now = recorded.join(touched, on=identity, how="semi")
    moved = pl.concat([without(now, added).select(identity), without(added, now).select(identity)])
    if moved.height:
        since = [
            segment
            for key_range in (moved["key"] // facts.RANGE).unique()
            for segment in journal.segments(fact.name, key_range, years, after=entry.number)
        ]
        return set(signed_rows(journal, fact, since).join(moved, on=identity, how="semi")["entry"])
    fresh = unfiled(journal, kind, removed, f"entry {entry.number}")
    both = fresh.join(now, on=identity, how="semi").height
    batch.added += fresh.height - both
    batch.corrected += both
    batch.withdrawn += now.height - both
    record(batch, Change(kind, fresh, recorded, fresh, now))
    return set()


def _is_outdated(
    journal: Journal, entry: Entry, fact: facts.Fact, segments: Sequence[Segment]
) -> bool:
    """Whether an amendment has since removed the rows' scheme, or changed a balance's decimals."""
    schemes = {segment.scheme for segment in segments if segment.scheme}
    if not schemes <= journal.schemes.keys():
        return True
    if not schemes or "balance_units" not in fact.columns:
        return False
    then = journal.at(entry.number).schemes
    return any(then[name].places != journal.schemes[name].places for name in schemes)


def _revert_events(batch: Batch, entry: Entry) -> set[int]:
    journal, later = batch.journal, set[int]()
    before, source = journal.at(entry.number - 1), f"entry {entry.number}"
    for event in events_of(entry):
        if isinstance(event, events.ParametersGiven):
            old, now = (
                moment.given.get((event.scheme, event.year), {}) for moment in (before, journal)
            )
            if any(now.get(name) != value for name, value in event.values.items()):
                later |= entries_touching(journal, event, after=entry.number)
                continue
            values = {name: old.get(name) for name in event.values}
            for name, value in values.items():
                if fault := value_fault(journal, event.scheme, event.year, name, value):
                    where = f"{event.scheme}, {journal.calendar.label(event.year)}"
                    batch.refuse(source, None, name, where, *fault)
            give(batch, event.scheme, event.year, values)
        elif isinstance(event, events.TableEvent):
            earlier, standing_now = on_record(before, event), on_record(journal, event)
            if standing_now != (None if event.withdraws else event):
                later |= entries_touching(journal, event, after=entry.number)
            else:
                table = Table(source, None, earlier or event)
                put_table(batch, TABLE_KINDS[event.table_kind], table, withdraw=earlier is None)
        elif isinstance(event, events.EmployersMerged):  # `names.merge_history` does the rest
            batch.withdrawn += 1
        elif isinstance(event, events.DetailsChanged):
            batch.caution(
                Code.DETAILS_NOT_RESTORED,
                "Names, addresses and languages are kept outside the journal, which cannot "
                "bring the old ones back: import them with --correct.",
            )
        elif isinstance(event, events.EntryReverted) and event.unenrolled:
            raise Refusal(
                f"Entry {entry.number} struck members off. Import their file again, with --correct."
            )
    return later


def _enrolled(journal: Journal, entry: Entry) -> range:
    count = sum(
        segment.row_count for segment in entry.segments if segment.name == facts.MEMBERS.name
    )
    first = journal.at(entry.number - 1).member_count if count else 0
    return range(first, first + count)


def _entries_about(journal: Journal, keys: range) -> set[int]:
    """Those whose facts about these members stand, and the runs that paid them."""
    if not keys:
        return set()
    numbers = {
        number
        for fact in facts.FACTS
        if fact is not facts.MEMBERS
        for number in standing_about(journal, fact, keys)["entry"].unique()
    }
    for key_range in range(keys[0] // facts.RANGE, keys[-1] // facts.RANGE + 1):
        paid = run_rows(journal, runs_of(journal), key_range)
        payees = paid.columns["slot"] + key_range * facts.RANGE
        numbers |= set(paid.entries()[(keys.start <= payees) & (payees < keys.stop)].tolist())
    identities = journal.identities
    numbers |= {former.entry for former in identities.former.values() if former.key in keys}
    return numbers | {merge.entry for spare, merge in identities.merges.items() if spare in keys}
