"""`verify`'s part for the caches: each is made again from the journal, and compared."""

import re
from collections import defaultdict
from collections.abc import Collection, Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import polars as pl

from jobs.runtime.workers import run_tasks
from ledger.errors import Damaged, Refusal
from ledger.journal.facts import SALARIES
from ledger.journal.journal import Journal, open_journal
from ledger.replay.roll_up import last_counted, tables_of
from ledger.store import cache_rows, packed
from ledger.store.cache_rows import Cached
from ledger.store.chain import INDEX
from ledger.store.store import Store

_ROLL_UP = re.compile(r"(?P<kind>[a-z]+)/(?P<year>[0-9]{1,4})(/[0-9]+)?")
_WRONG = "is not what the journal gives"
FILES_FOR_PROCESSES = 10_000  # fewer are added up sooner than processes would start
Stored = Mapping[str, Cached | Damaged]


@dataclass
class CacheAudit:
    sound: list[Cached] = field(default_factory=list)
    failure: Damaged | None = None  # the first

    def note(self, cached: Cached, is_sound: bool) -> None:
        if is_sound:
            self.sound.append(cached)
        else:
            self.failure = self.failure or cache_rows.damaged(cached.name, _WRONG)


def stored_caches(store: Store) -> Stored:
    """Each, or why it cannot be read."""
    stored: dict[str, Cached | Damaged] = {}
    for name in store.cache_names():
        try:
            stored |= store.caches([name])
        except Damaged as damage:
            stored[name] = damage
    return stored


def audit_caches(
    journal: Journal,
    stored: Stored,
    years: Container[int] | None,
    cluster: str | None,
    processes: bool,
    early: Collection[Cached] = (),
) -> CacheAudit:
    """The index, and the roll-ups of `years` or of all. Later entries' caches are passed over.

    `early` is what `audit_early` found sound, which holds if the index now proves sound too.
    """
    audit, chain = CacheAudit(), journal.entries
    roll_ups: dict[tuple[int, int], list[Cached]] = defaultdict(list)  # by year and last entry
    for name, cached in stored.items():
        if isinstance(cached, Damaged):
            audit.failure = audit.failure or cached
        elif cached.entry > len(chain):
            continue
        elif name == INDEX and cached.entry > 0:
            audit.note(cached, cached == chain.through(cached.entry).as_index())
        elif not (named := _ROLL_UP.fullmatch(str(name))) or not 0 < cached.entry <= last_counted(
            journal, year := int(named["year"])
        ):
            audit.note(cached, False)
        elif years is None or year in years:
            roll_ups[year, cached.entry].append(cached)
    if stored.get(INDEX) in audit.sound:
        for place, own in list(roll_ups.items()):
            if all(cached in early for cached in own):
                audit.sound += roll_ups.pop(place)
    files = sum(len(journal.entries_holding(SALARIES.name, year)) for year, _ in roll_ups)
    processes = processes and files >= FILES_FOR_PROCESSES
    indexed = Journal(journal.store.trusting(audit.sound), chain)
    tasks = [(indexed, *place, own) for place, own in roll_ups.items()]
    verdicts = run_tasks(
        _audit_roll_up, tasks, "Adding up payrolls", cluster=cluster, processes=processes
    )
    for own, sound in zip(roll_ups.values(), verdicts, strict=True):
        for cached in own:
            audit.note(cached, cached.name in sound)
    return audit


def audit_early(store: Store, stored: Stored, cluster: str | None, processes: bool) -> list[Cached]:
    """The roll-ups that are sound if the index is. Workers can start on them at once, while the
    chain is still being followed. Whatever goes wrong here is met again, and reported then."""
    if isinstance(index := stored.get(INDEX), Cached):
        with suppress(Refusal):
            journal = open_journal(store.trusting([index]))
            return audit_caches(journal, stored, None, cluster, processes).sound
    return []


def _audit_roll_up(task: tuple[Journal, int, int, Sequence[Cached]]) -> set[str]:
    """The names of those that are right."""
    journal, year, through_entry, stored = task
    tables = tables_of(journal, year, through_entry, with_pay=True)
    return {
        cached.name
        for cached in stored
        if cached.entry_hash == journal.entries.hash_of(through_entry)
        and _holds(cached, tables.get(cached.name))
    }


def _holds(cached: Cached, table: pl.DataFrame | None) -> bool:
    try:
        stored = packed.decode_whole(cached.data)
    except Damaged:
        return False
    return table is not None and stored.schema == table.schema and stored.equals(table)
