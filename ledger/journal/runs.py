"""The payment runs on record, and their rows."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from ledger.fold.payments import Payments
from ledger.journal import events, rows
from ledger.journal.facts import HELD, PAID, RANGE
from ledger.journal.journal import Journal
from ledger.money import Ints

# A payee's row, in cents. What was paid is due + arrears − recovered; `debt` is what is left.
FIGURES = ("due", "arrears", "recovered", "debt")
# A payee on hold has a row of another kind, since nothing was paid.
HELD_FIGURES = ("due", "debt", "held", "held_since")


class Run(NamedTuple):
    entry: int
    month: int  # 12 × year + the month, counted from 0
    event: events.PensionsPaid


def runs_of(journal: Journal) -> list[Run]:
    """In the order of their entries, which is that of their months."""
    return [
        Run(number, 12 * event.year + event.month - 1, event)
        for number, event in journal.recorded(events.PensionsPaid)
    ]


def run_rows(journal: Journal, runs: Sequence[Run], key_range: int) -> rows.Rows:
    """The rows of `runs` for a key range's payees who were not on hold, by run and then by payee.

    `.columns` has `slot` and each of `FIGURES`; `.entries()` gives each row's run. A payee whose
    figures are all 0 has no row. A row keeps the key that was paid: see `current_keys`.
    """
    return _loaded(journal, runs, key_range, PAID, FIGURES)


def held_rows(journal: Journal, runs: Sequence[Run], key_range: int) -> rows.Rows:
    """The same for those who were on hold, with each of `HELD_FIGURES`."""
    return _loaded(journal, runs, key_range, HELD, HELD_FIGURES)


def _loaded(
    journal: Journal, runs: Sequence[Run], key_range: int, name: str, figures: Sequence[str]
) -> rows.Rows:
    segments = [
        segment
        for entry in journal.entries.pick([run.entry for run in runs])
        for segment in entry.segments
        if segment.name == name and segment.key_range == key_range
    ]
    return rows.load(journal, segments, list(figures))


def payments_in(journal: Journal, run: Run, key_range: int, *, held_only: bool = False) -> Payments:
    """Both kinds of row of one run, by key."""
    parts = [held_rows(journal, [run], key_range).columns]
    if not held_only:
        parts.append(run_rows(journal, [run], key_range).columns)
    slots, *figures = (
        np.concatenate(
            [part[name] if name in part else np.zeros_like(part["slot"]) for part in parts]
        )
        for name in ("slot", *Payments._fields[1:])
    )
    payments = Payments(slots + key_range * RANGE, *figures)
    if (slots[1:] < slots[:-1]).any():
        order = np.argsort(slots, kind="stable")
        return Payments(*(column[order] for column in payments))
    return payments


def earlier_keys(journal: Journal, keys: Collection[int], then: Journal) -> Ints:
    """Those under which the earlier journal `then` knew these members."""
    joined = np.array(journal.identities.keys_joined_in(keys), np.int64)
    return joined[joined < then.member_count]


def current_keys(journal: Journal, keys: Ints | pl.Series) -> Ints:
    """A merged key's payments and debt pass to the key that it was merged into."""
    keys = np.asarray(keys, np.int64)
    if not (merges := journal.identities.merges):
        return keys
    spare, kept = np.array(sorted((key, merge.key) for key, merge in merges.items())).T
    at = np.searchsorted(spare, keys).clip(max=len(spare) - 1)
    return np.where(spare[at] == keys, kept[at], keys)
