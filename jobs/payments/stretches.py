"""A payee's past, from one payment run to the next. No run records an overpayment as such: it is
whatever the runs and the repayments leave unexplained."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from jobs.payments.runs import COLUMNS, paid_to
from jobs.views.fact_rows import signed_rows
from ledger.journal.facts import REPAYMENTS
from ledger.journal.journal import Journal
from ledger.journal.runs import Run, runs_of
from ledger.money import Ints
from ledger.replay.debts import positions_of

Row = Mapping[str, int]
EVEN: Row = dict.fromkeys(COLUMNS, 0)


class Stretch(NamedTuple):
    """The entries between two payment runs, or before the first, or since the last."""

    after_entry: int  # that of the run before it, or 0
    through_entry: int

    def holds(self, entry: int) -> bool:
        return self.after_entry < entry <= self.through_entry


class PayeeStretch(NamedTuple):
    stretch: Stretch
    next_run: Run | None
    row: Row  # of that run; without one, where the payee stands today
    repaid: Counter[tuple[int, str]]  # by entry and type


def stretches_of(journal: Journal, keys: Ints) -> Iterator[tuple[int, list[PayeeStretch]]]:
    """Each key with all its stretches, oldest first."""
    runs = runs_of(journal)
    starts = [0, *(run.entry for run in runs)]
    ends = [*(run.entry - 1 for run in runs), journal.head.number]
    stretches = list(zip(map(Stretch, starts, ends), [*runs, None], strict=True))
    rows: dict[tuple[int, int], Row] = {}  # by key and the end of a stretch
    for row in paid_to(journal, keys.tolist()).iter_rows(named=True):
        rows[row["key"], row["entry"] - 1] = row
    for row in positions_of(journal, keys).iter_rows(named=True):
        rows[row["key"], ends[-1]] = {**EVEN, **row}
    repaid: dict[tuple[int, int], Counter[tuple[int, str]]] = defaultdict(Counter)
    segments = journal.segments(REPAYMENTS.name)
    repayments = signed_rows(journal, segments, ["type", "amount_cents"])
    for row in repayments.filter(pl.col("current_key").is_in(keys.tolist())).iter_rows(named=True):
        place = row["current_key"], ends[np.searchsorted(ends, row["entry"])]
        repaid[place][row["entry"], row["type"]] += row["amount_cents"] * row["sign"]
    for key in keys.tolist():
        own = []
        for stretch, run in stretches:
            place = key, stretch.through_entry
            own.append(
                PayeeStretch(stretch, run, rows.get(place, EVEN), repaid.get(place, Counter()))
            )
        yield key, own
