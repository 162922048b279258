"""One member's years, replayed alone."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ledger.fold.postings.declaration import Year
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.replay import replay
from ledger.replay.history import History, load_history


def member_history(journal: Journal, key: int) -> History:
    key_range, slot = divmod(key, RANGE)
    return load_history(journal, key_range, slots=np.array([slot]))


def years_through(history: History, day: date) -> Iterator[list[Year]]:
    """Each year's schemes, with their close if that is in effect."""
    journal = history.journal
    closed, accounts = replay.last_close_by(journal, day), history.opening(journal.head.number)
    for step in replay.replay(history, closed):
        accounts = step.closing
        yield step.scheme_years()
    for in_year in replay.since_close(history, accounts, day):
        yield replay.before_close(journal, in_year, closed)
