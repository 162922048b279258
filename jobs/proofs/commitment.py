"""The root over a close's accounts: made for its first signature, and made again by `verify`."""

import secrets
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from jobs.proofs import merkle
from jobs.proofs.leaves import Totals, leaves_of
from jobs.runtime.workers import run_tasks
from ledger.errors import Damaged
from ledger.journal import events
from ledger.journal.approvals import signatures_of
from ledger.journal.closes import Close
from ledger.journal.journal import Journal

RANGES_FOR_PROCESSES = 24  # fewer are hashed sooner than processes would start


class Subtree(NamedTuple):
    root: str
    totals: Totals


def commitment_of(journal: Journal, close_entry: int) -> events.AccountsCommitted | None:
    """None for a close that is unsigned, or was first signed in format 0002."""
    return next(
        (
            event
            for _, event in journal.recorded(events.AccountsCommitted)
            if event.close_entry == close_entry
        ),
        None,
    )


def root_of(commitment: events.AccountsCommitted | None) -> str | None:
    if commitment is None:
        return None
    return merkle.root([bytes.fromhex(root) for root in commitment.range_roots]).hex()


def hashes_of(texts: pl.Series) -> list[bytes]:
    return merkle.leaf_hashes(texts.cast(pl.Binary).to_list())


def commit(journal: Journal, close: Close) -> events.AccountsCommitted:
    """Under a new secret, which nothing that is published can give away."""
    secret = secrets.token_hex(32)
    subtrees = run_tasks(_subtree, _tasks(journal, close.entry, secret), "Hashing the accounts")
    return _commitment(journal, close, secret, list(subtrees))


def check_commitments(
    journal: Journal, cluster: str | None, processes: bool, after_entry: int = 0
) -> None:
    """Each root must be that of the sealed accounts, whose leaves add up to the signed totals."""
    closes = {close.entry: close for close in journal.every_close}
    unchecked = journal.recorded(events.AccountsCommitted, after=after_entry)
    for entry, event in unchecked:
        signed_in = [number for number, _ in signatures_of(journal, event.close_entry)]
        if signed_in[:1] != [entry] or event.close_entry not in closes:
            raise Damaged("its root does not come with the first signature of a close", entry)
    tasks = [_tasks(journal, event.close_entry, event.secret) for _, event in unchecked]
    subtrees = _subtrees([task for own in tasks for task in own], cluster, processes)
    for (entry, event), own in zip(unchecked, tasks, strict=True):
        close = closes[event.close_entry]
        if event != _commitment(journal, close, event.secret, [next(subtrees) for _ in own]):
            year = journal.calendar.label(close.year)
            raise Damaged(f"its root is not that of the accounts of {year}", entry)


Task = tuple[Journal, int, str]  # the journal as at the close, a key range, and the secret


def _tasks(journal: Journal, close_entry: int, secret: str) -> list[Task]:
    at_close = journal.at(close_entry)
    return [(at_close, key_range, secret) for key_range in at_close.key_ranges]


def _subtrees(tasks: list[Task], cluster: str | None, processes: bool) -> Iterator[Subtree]:
    if not tasks:
        return iter(())
    worth_starting = processes and len(tasks) >= RANGES_FOR_PROCESSES
    what = "Verifying the signed accounts"
    return iter(list(run_tasks(_subtree, tasks, what, cluster=cluster, processes=worth_starting)))


def _subtree(task: Task) -> Subtree:
    texts, totals = leaves_of(*task)
    return Subtree(merkle.root(hashes_of(texts)).hex(), totals)


def _commitment(
    journal: Journal, close: Close, secret: str, subtrees: list[Subtree]
) -> events.AccountsCommitted:
    totals = Totals()
    for subtree in subtrees:
        totals.update(subtree.totals)
    for (scheme, name), amount in totals.items():
        if amount != close.totals[scheme][name]:
            problem = f"the leaves of its accounts do not add up to its {name} in {scheme}"
            raise Damaged(problem, close.entry)
    return events.AccountsCommitted(
        year=close.year,
        close_entry=close.entry,
        secret=secret,
        size=journal.at(close.entry).member_count,
        range_roots=tuple(subtree.root for subtree in subtrees),
    )
