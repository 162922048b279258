"""The members of an entry replayed, for the checks that rest on what their accounts hold."""

from collections.abc import Iterator
from itertools import chain

import polars as pl

from ledger.errors import Overflow, Refusal
from ledger.fold.postings.declaration import Year
from ledger.journal import facts
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.rows import keys_named, slots_by_range
from ledger.replay.corrections import reaches_back
from ledger.replay.replay import years_since

DATED = (facts.OPENING, facts.RETIREMENTS, facts.TRANSFERS)  # they count before their year's close


def keys_moved(after: Journal) -> pl.Series:
    """Those whose accounts the last entry can have changed before the next close."""
    segments = [
        segment
        for segment in after.head.segments
        if facts.BY_NAME.get(segment.name) in DATED or reaches_back(after, segment)
    ]
    return keys_named(after, segments)["key"]


def years_of(journal: Journal, rows: pl.DataFrame) -> Iterator[Year]:
    """Each scheme's years for the accounts of the rows' `key`, from their first `year` to their
    last. They start no later than the open year."""
    for key_range, slots in slots_by_range(rows["key"]).items():
        years = rows.filter(pl.col("key") // RANGE == key_range)["year"].to_list()
        first, day = min(*years, journal.open_year), journal.calendar.last_day(max(years))
        replayed = years_since(journal, key_range, first, day, slots)
        try:
            yield from chain.from_iterable(replayed)
        except Overflow:
            raise
        except Refusal:  # no table prices a retirement yet; the close will warn instead
            continue
