"""`debts`: who has been paid too much, and by how much."""

import numpy as np
import polars as pl

from ledger.columns import decimals
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of, key_of
from ledger.journal.runs import runs_of
from ledger.replay.debts import carried_debts, current_debts, positions_of


def debts(journal: Journal) -> pl.DataFrame:
    """On today's facts: an overpayment is a debt as soon as it is known."""
    rows = current_debts(journal)
    return rows.select(ids_of(journal, rows["key"]), decimals("debt", 2)).sort("member_id")


def position(journal: Journal, member_id: str) -> pl.DataFrame:
    """One row, on today's facts: the `arrears` to come, what is `held`, and the `debt`."""
    key = key_of(journal, member_id)
    sums = decimals(pl.col("arrears", "held", "debt").sum(), 2)
    return positions_of(journal, np.array([key])).select(ids_of(journal, pl.Series([key])), sums)


def debts_note(journal: Journal, listed: pl.DataFrame) -> str | None:
    """Why `listed`, the table of `debts`, is not what the last run's file leads one to expect."""
    if not (runs := runs_of(journal)):
        return "No payment run is on record, so every month counts as paid as it stands."
    carried = carried_debts(journal).select(decimals("debt", 2))["debt"].sum()
    if carried == listed["debt"].sum():
        return None
    return (
        f"the last run (entry {runs[-1].entry}) left {carried:,f} that is not repaid or written "
        "off. The difference comes from what was recorded since, which the next run takes up."
    )
