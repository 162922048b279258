"""Which year bears a debt that is written off. Reopening years never changes the answer."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np
import polars as pl

from ledger.fold.payments import Claims, on_balance, summed
from ledger.journal.facts import REPAYMENTS
from ledger.journal.journal import Journal
from ledger.journal.runs import current_keys

WRITTEN_OFF = "written-off"


class Row(NamedTuple):
    entry: int
    key: int
    day: date
    cents: int  # negative where it reverses an earlier row


def charged_to(journal: Journal, year: int) -> Claims:
    """By payee, the write-offs that are a cost of `year`, net of those that it takes back."""
    costs = Counter[int]()
    for row, bearing_year in _with_years(journal):
        if bearing_year == year:
            costs[row.key] += row.cents
    keys, cents = (np.array(list(column), np.int64) for column in (costs, costs.values()))
    return summed([on_balance(current_keys(journal, keys), cents)])


def _with_years(journal: Journal) -> Iterator[tuple[Row, int]]:
    """A write-off costs the year of its date, or the first that was open when it was recorded.

    Its correction goes to that same year, or likewise to the first that was open by then.
    """
    merges = {merge.entry for merge in journal.identities.merges.values()}
    years: dict[tuple[int, date], int] = {}  # of the last row for each payee and date
    for entry, group in groupby(_rows(journal), lambda row: row.entry):
        rows = list(group)
        if entry in merges:  # it moves write-offs to the other record, and costs nothing
            for day in {row.day for row in rows}:
                records = [(row.key, day) for row in rows if row.day == day]
                years |= dict.fromkeys(records, max(years.get(record, 0) for record in records))
            continue
        open_year, charged = _open_year_at(journal, entry), _charged_by_edition_1(journal, entry)
        for row in rows:
            earliest = years.get((row.key, row.day), journal.calendar.year_of(row.day))
            years[row.key, row.day] = charged or max(earliest, open_year)
            yield row, years[row.key, row.day]


def _rows(journal: Journal) -> list[Row]:
    """In the order of their entries."""
    segments = journal.segments(REPAYMENTS.name)
    rows = (
        journal.decode(segments, ["key", "sign", "date", "type", "amount_cents"], filed=["entry"])
        .with_columns(cents=pl.col("amount_cents") * pl.col("sign"))
        .filter(type=WRITTEN_OFF)
        .sort("entry", maintain_order=True)
    )
    return [Row(*row) for row in rows.select("entry", "key", "date", "cents").iter_rows()]


def _open_year_at(journal: Journal, entry: int) -> int:
    standing = sum(close.entry < entry for close in journal.closes.values())
    since_reopened = sum(close.entry < entry < by for close, by in journal.superseded)
    return journal.first_year + standing + since_reopened


def _charged_by_edition_1(journal: Journal, entry: int) -> int | None:
    """The year of the newest such close that charged the entry's write-offs, if any did.

    It took all that had been recorded since the close of the year before.
    """
    closes = journal.every_close
    for close in reversed(closes):
        if close.edition == 1 and entry < close.entry:
            earlier = [other.entry for other in closes if other.year == close.year - 1]
            if not any(entry < other < close.entry for other in earlier):
                return close.year
    return None
