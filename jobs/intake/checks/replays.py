"""The members of an entry replayed, for the checks that rest on what their accounts hold."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ledger.errors import Overflow, Refusal
from ledger.fold.life_events import InYear
from ledger.journal import facts, rows
from ledger.journal.facts import RANGE, Fact
from ledger.journal.journal import Journal
from ledger.money import Ints
from ledger.replay import replay
from ledger.replay.corrections import reaches_back
from ledger.replay.history import load_history

DATED = (facts.OPENING, facts.RETIREMENTS, facts.TRANSFERS)  # they count before their year's close


def touched_slots(after: Journal, key_range: int) -> Ints:
    """Those whose accounts the last entry can have changed before the next close."""
    touched = [
        rows.load(after, [segment], []).columns["slot"]
        for segment in after.head.segments
        if segment.key_range == key_range
        and (facts.BY_NAME.get(segment.name) in DATED or reaches_back(after, segment))
    ]
    return np.concatenate([np.zeros(0, np.int64), *touched])


def replayed_years(
    journal: Journal, fact: Fact, key_range: int, slots: Ints, since: int
) -> Iterator[InYear]:
    """Those of `slots`, from the year `since` to that of the range's last row of `fact`."""
    last = max((segment.year for segment in journal.segments(fact.name, key_range)), default=0)
    if last < since:
        return
    history = load_history(journal, key_range, range(since, last + 1), slots=slots)
    accounts = replay.corrected_accounts(journal, key_range, since - 1, slots)
    for year in range(since, min(last + 1, journal.open_year)):
        step = replay.year_step(history, accounts, year, journal.head.number)
        accounts = step.closing
        yield step.in_year
    try:
        yield from replay.since_close(
            history, accounts, journal.calendar.last_day(last), journal.open_year - 1
        )
    except Overflow:
        raise
    except Refusal:  # no table prices a retirement yet; the close will warn instead
        return


def years_of_members(journal: Journal, fact: Fact, members: pl.DataFrame) -> Iterator[InYear]:
    """The same for each `key` of `members`, from their first `year` or else the open one."""
    for (key_range,), part in members.group_by(pl.col("key") // RANGE):
        slots = np.unique(part["key"].to_numpy()).astype(np.int64) - key_range * RANGE
        since = min(part.select(pl.min("year")).item(), journal.open_year)
        yield from replayed_years(journal, fact, key_range, slots, since)
