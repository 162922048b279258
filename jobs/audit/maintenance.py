"""Work on what lies beside the journal: caches, snapshots, and members' names and addresses."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

import polars as pl

from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from jobs.runtime.progress import tracked
from jobs.runtime.recording import locked
from ledger.journal import events
from ledger.journal.details import details_of, write_details
from ledger.journal.journal import Journal, open_journal
from ledger.journal.members import required_keys
from ledger.replay import replay, restatements, snapshots
from ledger.replay.history import load_history
from ledger.replay.roll_up import every_cache
from ledger.store import cache_rows
from ledger.store import snapshot_rows as stored
from ledger.store.store import Store


def rebuild(store: Store) -> int:
    """Make the caches and snapshots again from the first event. Returns how many snapshots.

    The caches come first, and then the snapshots a key range at a time, so that a writer is never
    kept waiting for long.
    """
    caches = every_cache(open_journal(unaided := store.trusting(())))
    if caches or store.cache_names():
        with locked(unaided) as (_, connection):
            store.database.upgrade(connection)
            cache_rows.drop(connection)
            cache_rows.write(connection, caches)
    count, store = 0, store.trusting(caches)
    key_ranges = open_journal(store).key_ranges
    for key_range in tracked(key_ranges, len(key_ranges), "Rebuilding snapshots"):
        with locked(store) as (journal, connection):
            made = snapshots_of(journal, key_range)
            stored.drop_strays(connection, journal.closes, journal.key_ranges)
            stored.drop(connection, key_range=key_range)
            for year, data in made.items():
                stored.write(connection, year, {key_range: data})
        count += len(made)
    return count


def snapshots_of(journal: Journal, key_range: int) -> dict[int, bytes]:
    history = load_history(journal, key_range, summed=True)
    kept = snapshots.years_kept(journal)
    steps = replay.sealed_steps(
        history,
        restatements.load(journal, key_range),
        replay.first_opening(history),
        range(journal.first_year, journal.open_year),
    )
    return {
        step.year: snapshots.encode(journal, step.closing)
        for _, step in steps
        if step.year in kept and step.closing.extent()
    }


@dataclass(frozen=True)
class Erased(Outcome):
    erased: int  # the members who had not been erased before


def erase(store: Store, request: Request, member_ids: Sequence[str]) -> Erased:
    """Remove the members' names and addresses."""
    request.require_reason("An erasure")
    blanked = pl.DataFrame()

    def plan(journal: Journal) -> Proposal:
        nonlocal blanked
        keys = required_keys(journal, member_ids)
        rows = keys.to_frame().join(details_of(journal, keys), on="key", how="left")
        rows = rows.filter(pl.col("erased").ne_missing(True))
        blanked = rows.with_columns(name=None, address=None, erased=True)
        if blanked.is_empty():
            return Proposal(journal)
        event = events.DetailsChanged(members=blanked.height, erased=True)
        draft = request.draft("erase", datetime.now(UTC).date(), [event])
        return Proposal(journal.plus(draft), write_beside=partial(write_details, blanked))

    _, outcome = pass_gate(store, request, plan)
    return Erased(blanked.height, **vars(outcome))
