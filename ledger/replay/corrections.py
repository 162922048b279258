"""What a correction does to closed years: replay its members as known before it, and after."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import MAXYEAR
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ledger.fold.accounts import accounts_from, overwritten
from ledger.fold.flows import paid_in_and_out
from ledger.journal import events, facts
from ledger.journal.journal import Journal, event_row
from ledger.journal.rows import Table
from ledger.money import Ints
from ledger.ranges import each
from ledger.replay import restatements
from ledger.replay.employers.corrected import billed_through, contributions_corrected
from ledger.replay.history import History, load_history
from ledger.replay.replay import year_step
from ledger.store import parquet
from ledger.store.entries import Draft, NewSegment, Segment

AT_ONCE = 2**14  # members replayed together; each holds two copies of its history
Progress = Callable[[Iterable[NewSegment], int, str], Iterable[NewSegment]]


def last_closed_at(journal: Journal, entries: Ints) -> Ints:
    """The last year closed when each entry was recorded; the eve if there was none."""
    closes = [close.entry for close in journal.closes.values()]
    return journal.first_year - 1 + np.searchsorted(closes, entries)


def reaches_back(journal: Journal, segment: Segment) -> bool:
    """Whether the segment changed a year that was already closed when it was recorded."""
    fact = facts.BY_NAME.get(segment.name)
    if not fact or not fact.folded or segment.name == facts.MEMBERS.name:
        return False
    close = journal.closes.get(max(segment.year, journal.first_year))
    return close is not None and close.entry < segment.entry


def reaching_back(journal: Journal, last_year: int = MAXYEAR, after: int = 0) -> list[Segment]:
    """All such segments, up to those of `last_year`, that were recorded after an entry."""
    return [
        segment
        for fact in facts.FOLDED
        for year in journal.years_with(fact.name)
        if year <= last_year and (close := journal.closes.get(max(year, journal.first_year)))
        for segment in journal.segments(fact.name, None, [year], max(after, close.entry))
        if reaches_back(journal, segment)
    ]


def moving_dues(journal: Journal, after: int) -> list[Segment]:
    """Those recorded after an entry that can move a due before the next close."""
    reaching = reaching_back(journal, after=after)
    late = [part for part in reaching if facts.BY_NAME[part.name] in facts.PAY]
    others = (
        segment
        for fact in facts.FOLDED
        if fact not in facts.PAY
        for segment in journal.segments(fact.name, after=after)
    )
    return [*late, *(segment for segment in others if segment.name != facts.MEMBERS.name)]


def affected(history: History, since: int = 0) -> tuple[Ints, Ints]:
    """Each slot and entry, from entry `since` on, for which a restatement is due."""
    journal, pairs = history.journal, [np.zeros(0, np.int64)]
    for table in history.tables.values():
        for place, segment in enumerate(table.segments):
            entry = journal.restated_by(segment.entry)
            if since <= entry <= journal.head.number and reaches_back(journal, segment):
                slots = table.columns["slot"][table.edges[place] : table.edges[place + 1]]
                pairs.append(slots << 32 | entry)
    packed = np.unique(np.concatenate(pairs))
    return packed >> 32, packed & (2**32 - 1)


def restate(history: History, slots: Ints, entries: Ints) -> Table:
    """The columns of `account_restated` for each of `affected`."""
    cuts = [slice(start, start + AT_ONCE) for start in range(0, len(slots), AT_ONCE)]
    years = last_closed_at(history.journal, entries)
    names = restatements.column_names(history.journal, np.unique(years).tolist())
    parts = [_restate(history, slots[cut], entries[cut], names) for cut in cuts]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _restate(history: History, slots: Ints, entries: Ints, names: list[str]) -> Table:
    journal = history.journal
    years = last_closed_at(journal, entries)
    # Even places replay the member as known before the entry, odd places as known with it.
    distinct, which = np.unique(entries, return_inverse=True)
    earlier = np.array([journal.known_before(entry) for entry in distinct.tolist()])[which]
    both = history.select(np.repeat(slots, 2), np.stack([earlier, entries], axis=1).ravel())
    columns: dict[str, NDArray[Any]] = {}
    flows: dict[str, Ints] = defaultdict(lambda: np.zeros(2 * len(slots), np.int64))
    accounts = both.opening(journal.head.number)
    # Until their first fact, accounts are empty.
    first = min(both.years(range(journal.first_year - 1, int(years.min()))), default=years.min())
    if first > journal.first_year:
        accounts = accounts_from(journal.schemes_in(first - 1), {}, len(both.keys))
    for closed in range(max(first, journal.first_year), int(years.max()) + 1):
        step = year_step(both, accounts, closed, journal.head.number)
        accounts = step.closing
        for name in step.postings:
            paid_in, paid_out = paid_in_and_out(step.of(name))
            flows[f"{name}.arrears"] += paid_out
            flows[f"{name}.contributions"] += paid_in
        if not len(due := np.flatnonzero(years == step.year)):
            continue
        after, before = 2 * due + 1, 2 * due
        moved = dict(flows)
        for name, held in step.closing.schemes.items():
            moved |= {
                f"{name}.balance_change": held.balance,
                f"{name}.pension_change": held.pension,
            }
        row = {name: values[after] for name, values in step.closing.columns().items()}
        row |= {name: values[after] - values[before] for name, values in moved.items()}
        for name, values in row.items():
            columns.setdefault(name, np.zeros(len(slots), values.dtype))[due] = values
        # These have reached their close. Carried further, an amount that was later corrected
        # could overflow in years that it never saw.
        ended = {name: np.array([name == "dead"]) for name in accounts.columns()}
        accounts = overwritten(accounts, np.concatenate([before, after]), ended)
    return {name: columns.get(name, np.zeros(len(slots), np.int64)) for name in names}


def _restatement_segment(journal: Journal, key_range: int) -> NewSegment:
    """For a key range whose closed years the journal's last entry changes."""
    history = load_history(
        journal, key_range, range(journal.first_year - 1, journal.open_year), summed=True
    )
    slots, entries = affected(history, since=journal.head.number)
    keys = history.keys[slots].astype(np.uint32)
    data = parquet.encode(pl.DataFrame({"key": keys, **restate(history, slots, entries)}))
    year = journal.open_year - 1
    return NewSegment(facts.RESTATED, facts.VERSION, "", year, key_range, len(slots), data)


def billed_apart(journal: Journal) -> list[events.ContributionsCorrected]:
    """What the journal's last entry must bill the employers for closed years, if anything."""
    if (since := billed_through(journal)) is None:
        return []
    event = contributions_corrected(journal, since, reaching_back(journal, after=since))
    return [event] if event else []


def with_restatements(journal: Journal, draft: Draft, progress: Progress) -> Journal:
    """The journal with `draft` appended, and in that entry the accounts that it restates and what
    it bills the employers."""
    after = journal.plus(draft)
    if billed := billed_apart(after):
        rows = [event_row(event, after.calendar.first_day(event.open_year)) for event in billed]
        draft = replace(draft, events=[*draft.events, *rows])
        after = journal.plus(draft)
    since = after.known_before(after.head.number)
    touched = sorted({segment.key_range for segment in reaching_back(after, after=since)})
    if not touched:
        return after
    work = each(lambda key_range: _restatement_segment(after, key_range), touched)
    restated = list(progress(work, len(touched), "Restating accounts"))
    return journal.plus(replace(draft, segments=[*draft.segments, *restated]))
