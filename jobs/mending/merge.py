"""`rename` and `merge`: a member's id, and two records of one person."""

from unicodedata import normalize

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.changes import record, unfiled
from jobs.intake.declaration import Change, FactKind
from jobs.intake.entry import EntryResult, Plan, append_batch
from jobs.intake.kinds import FACT_KINDS
from jobs.intake.listing import differences
from jobs.intake.recorded import standing_about
from jobs.runtime.gate import Request
from ledger.errors import Refusal
from ledger.journal import events, facts
from ledger.journal.details import details_of
from ledger.journal.journal import Journal
from ledger.journal.members import former_id_note, id_of, key_of, keys_of
from ledger.money import WHOLE
from ledger.store import details
from ledger.store.store import Store
from ledger.text import encodable
from ledger.warnings import Code

KEY = pl.col("key")


def rename(store: Store, old_id: str, new_id: str, request: Request) -> EntryResult:
    request.require_reason("A new id")
    if not new_id.isprintable() or not 0 < len(new_id) <= 200 or new_id != new_id.strip():
        raise Refusal(f"{new_id!r} cannot be an id: give printable text, with no space around it.")
    new_id = normalize("NFC", new_id)  # as files are read

    def prepare(journal: Journal) -> Batch:
        if _has_become(journal, old_id, new_id):
            return Batch(journal, skipped=1)
        key = _in_use(journal, old_id)
        holder = keys_of(journal, pl.Series([new_id])).filter(member_id=new_id)["key"]
        if new_id == old_id:
            raise Refusal(f"The member's id is {old_id!r} already.")
        if (holder != key).any():
            raise Refusal(
                f"{new_id!r} is another member's id, or was. If both are one person, run "
                "`pension-ledger merge`; otherwise choose another id."
            )
        batch = Batch(journal)
        batch.add_today(events.MemberRenamed(key=key, old_id=old_id, new_id=new_id))
        return batch

    return append_batch(store, request, Plan("rename", prepare))


def merge(store: Store, spare_id: str, kept_id: str, request: Request) -> EntryResult:
    request.require_reason("A merge")

    def prepare(journal: Journal) -> Batch:
        if _has_become(journal, spare_id, kept_id):
            return Batch(journal, skipped=1)
        spare, kept = _in_use(journal, spare_id), _in_use(journal, kept_id)
        if spare == kept:
            raise Refusal(f"{spare_id!r} is named twice. Give the spare id, then the one to keep.")
        batch = Batch(journal, correct=True, merged={spare: kept})
        clashes = [
            clash for kind in FACT_KINDS.values() for clash in _move(batch, kind, spare, kept)
        ]
        if clashes:
            heading = f"The records of {spare_id} and {kept_id} contradict each other:"
            remedy = "Correct or withdraw the wrong fact, then merge again."
            batch.problems.append("\n  ".join([heading, *clashes]) + f"\n{remedy}")
        batch.details, batch.changes = _joint_details(journal, spare, kept), []
        batch.add_today(events.MembersMerged(spare_key=spare, spare_id=spare_id, kept_key=kept))
        return batch

    return append_batch(store, request, Plan("merge", prepare))


def _has_become(journal: Journal, old_id: str, new_id: str) -> bool:
    """Whether the change is on record already, as it is when a script is run again."""
    former = journal.identities.former.get(old_id)
    return former is not None and id_of(journal, former.key) == new_id


def _in_use(journal: Journal, member_id: str) -> int:
    if note := former_id_note(journal, encodable(member_id)):
        raise Refusal(f"{note} Give the id that is in use.")
    return key_of(journal, member_id)


def _move(batch: Batch, kind: FactKind, spare: int, kept: int) -> list[str]:
    """Give the kept record the spare one's facts of a kind. Returns those that clash."""
    journal, identity = batch.journal, kind.identity
    if not (keys := kind.fact.key_columns):
        return []
    recorded = standing_about(journal, kind.fact, [spare, kept])
    theirs = recorded.filter(pl.any_horizontal(pl.col(keys) == spare))
    if theirs.is_empty():
        return []
    moved = theirs.with_columns(pl.col(keys).replace(spare, kept))
    twins = recorded.join(moved, on=identity, how="semi")
    gone = theirs
    if kind.adds:
        sums = [
            pl.col(name).sum().clip(upper_bound=WHOLE if name.endswith("millionths") else None)
            for name in kind.adds
        ]
        grouped = pl.concat([twins, moved]).group_by(identity, maintain_order=True)
        moved = grouped.agg(*sums, pl.exclude(*identity, *kind.adds).first())
        gone = pl.concat([twins, theirs])
        if twins.height:
            batch.caution(
                Code.MERGED_FACTS,
                f"Both records have {kind.name} of the same {', '.join(kind.fact.identity)}, "
                f"which are added up: {twins.height:,}. If one was declared twice, correct the "
                "sum.",
            )
    else:
        clashing = differences(journal, kind, moved.join(twins, on=identity, how="semi"), twins)
        if clashing.height or kind.fact is facts.MEMBERS:
            return [_clash(kind, row) for row in clashing.iter_rows(named=True)]
        moved = moved.join(twins, on=identity, how="anti")
        if twins.height and kind.fact is not facts.DEATHS:
            batch.caution(
                Code.MERGED_FACTS, f"Both records have the same {kind.name}, which count once."
            )
    fresh = unfiled(journal, kind, moved, f"the {kind.name} of the spare record")
    batch.corrected += theirs.height
    record(batch, Change(kind, fresh, recorded, fresh, gone))
    return []


def _clash(kind: FactKind, row: dict[str, object]) -> str:
    which = [str(row[name]) for name in kind.identity if name not in ("key", "survivor", "span")]
    return (
        f"{' '.join([kind.name, *which])}: {row['column']} is {row['after']}, and {row['before']}"
    )


def _joint_details(journal: Journal, spare: int, kept: int) -> pl.DataFrame | None:
    """The kept record's details, with its blanks filled from the spare one, which keeps none."""
    rows = details_of(journal, pl.Series([spare, kept])).filter(KEY.is_in([spare, kept]))
    if rows.is_empty():
        return None
    texts = pl.col(details.TEXTS).drop_nulls().first()
    joint = rows.sort(kept != KEY).select(
        pl.lit(kept, pl.UInt32).alias("key"), texts, pl.any("erased")
    )
    # Whoever asked to be erased under one id has asked it for both.
    joint = joint.with_columns(
        pl.when(~pl.col("erased")).then(pl.col("name", "address")).name.keep()
    )
    blank = joint.with_columns(pl.lit(None, pl.String).alias(name) for name in details.TEXTS)
    return pl.concat([joint, blank.with_columns(key=pl.lit(spare, pl.UInt32))])
