"""Holds: whose payments are held in a month, since when, and what has fallen due meanwhile."""

import numpy as np
import polars as pl

from ledger.dates import month_number
from ledger.fold.payments import NO_HOLDS, Holds
from ledger.journal.events import MembersMerged
from ledger.journal.facts import HOLDS, RANGE, not_reversed
from ledger.journal.journal import Journal
from ledger.journal.runs import Run, current_keys, payments_in
from ledger.money import Ints, sum_by
from ledger.replay.dues import DuesBasis, monthly_dues
from ledger.replay.survivors import accounts_paying


def has_holds(journal: Journal) -> bool:
    """Even one that was withdrawn."""
    return bool(journal.segments(HOLDS.name, None))


def holds_covering(journal: Journal, month: int) -> pl.DataFrame:
    """The `key`, `from`, `to` and `reason` of those that stand."""
    rows = journal.decode(journal.segments(HOLDS.name), list(HOLDS.schema))
    first, last = month_number(pl.col("from")), month_number(pl.col("to"))
    covering = rows.filter(first <= month, last.fill_null(month) >= month)
    return not_reversed(covering).sort("key", "from")


def holds_for_run(basis: DuesBasis, last: Run | None, key_range: int | None = None) -> Holds:
    """Those that the run of `basis.month` must keep to, of one key range's payees or of all."""
    journal = basis.journal
    if not has_holds(journal):
        return NO_HOLDS
    keys = np.unique(holds_covering(journal, basis.month)["key"].to_numpy()).astype(np.int64)
    if key_range is not None:
        keys = keys[keys // RANGE == key_range]
    if not len(keys):
        return NO_HOLDS
    earlier = _held_since(journal, last) if last else {}
    return _with_dues(basis, {key: earlier.get(key, basis.month) for key in keys.tolist()})


def holds_after(basis: DuesBasis, last: Run, among: Ints | None = None) -> Holds:
    """Those that the last run kept to, on today's facts. `basis.month` is that run's."""
    since = _held_since(basis.journal, last) if has_holds(basis.journal) else {}
    if among is not None:
        since = {key: since[key] for key in since.keys() & among.tolist()}
    return _with_dues(basis, since)


def _held_since(journal: Journal, run: Run) -> dict[int, int]:
    """By payee, the first of the months that `run` and those just before it all held."""
    merged_since = journal.recorded(MembersMerged, after=run.entry)
    since: dict[int, int] = {}
    for key_range in journal.key_ranges:
        rows = payments_in(journal, run, key_range, held_only=not merged_since)
        # Of two records of one person, a month is held only if neither was paid for it.
        months = np.where(rows.held_since > 0, rows.held_since, run.month + 1)
        for key, month in zip(
            current_keys(journal, rows.keys).tolist(), months.tolist(), strict=True
        ):
            since[key] = max(month, since.get(key, month))
    return {key: month for key, month in since.items() if month <= run.month}


def _with_dues(basis: DuesBasis, held_since: dict[int, int]) -> Holds:
    if not held_since:
        return NO_HOLDS
    keys, since = np.array(sorted(held_since.items()), np.int64).T
    dues = np.zeros_like(keys)
    for key_range, slots in accounts_paying(basis.journal, keys).items():
        for month, stream, cents in monthly_dues(basis, key_range, int(since.min()), slots):
            held = np.isin(stream.payees, keys[since <= month])
            dues += sum_by(np.searchsorted(keys, stream.payees[held]), cents[held], len(keys))
    return Holds(keys, since, dues)
