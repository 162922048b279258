"""Transfers of `all` that leave the year's pay behind, since only the close credits it."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from ledger.dates import first_of
from ledger.journal.facts import TRANSFERS, not_reversed
from ledger.journal.journal import Journal
from ledger.journal.members import few_named
from ledger.journal.rows import slots_by_range
from ledger.replay.history import load_history
from ledger.warnings import Code, CodedWarning


class LeftBehind(NamedTuple):
    key: int
    scheme: str
    day: date


def emptied_keys(journal: Journal, key_range: int, years: range) -> pl.DataFrame:
    """The `key` and `scheme` of each account with a transfer of `all` in those years."""
    segments = journal.segments(TRANSFERS.name, key_range, years=years)
    rows = journal.decode(segments, ["key", "sign", "empties"], filed=["scheme"])
    return not_reversed(rows.filter(pl.col("empties") > 0).drop("empties"))


def left_behind(
    journal: Journal, year: int, key_range: int, among: pl.Series | None = None
) -> Iterator[LeftBehind]:
    """Not those who die in the year, nor those whose `all` of the next year takes the rest."""
    accounts = emptied_keys(journal, key_range, range(year, year + 1))
    if among is not None:
        accounts = accounts.filter(pl.col("key").is_in(among.implode()))
    later = emptied_keys(journal, key_range, range(year + 1, year + 2))
    if (accounts := accounts.join(later, on=accounts.columns, how="anti")).is_empty():
        return
    slots = slots_by_range(accounts["key"])[key_range]
    history = load_history(journal, key_range, range(year, year + 1), slots=slots)
    facts, wanted = history.year(year, journal.head.number), set(accounts.rows())
    for scheme, transfers in facts.transfers.items():
        earns = facts.earnings[scheme].salary > 0
        if credits := facts.credits.get(scheme):
            earns[credits.slots] = True
        earns[facts.deaths.slots] = False
        for row in np.flatnonzero((transfers.empties > 0) & earns[transfers.slots]):
            key = int(history.keys[transfers.slots[row]])
            if (key, scheme) in wanted:
                yield LeftBehind(key, scheme, first_of(transfers.month[row]))


def left_behind_warnings(journal: Journal, year: int, left: list[LeftBehind]) -> list[CodedWarning]:
    if not left:
        return []
    accounts = pl.DataFrame(left, LeftBehind._fields, orient="row")
    named = few_named(journal, accounts, "{member} in {scheme} on {day}")
    text = (
        f"A transfer of `all` leaves behind what the pay of {journal.calendar.label(year)} earns, "
        f"since only the close credits it: {named}. To move that too, transfer `all` again "
        f"on {journal.calendar.first_day(year + 1)}."
    )
    return [CodedWarning(Code.RIGHTS_LEFT_BEHIND, text)]
