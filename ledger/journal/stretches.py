"""Salaries read in bulk, in stretches of one entry, employer and period.

A payroll file is mostly a single stretch, so this is far quicker than grouping rows by their texts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from ledger.journal.facts import WITH_OPTIONAL
from ledger.journal.journal import Journal
from ledger.journal.payrolls import TOTALS
from ledger.money import Ints
from ledger.store import packed
from ledger.store.entries import Segment


class Declared(NamedTuple):
    rows: pl.DataFrame
    totals: pl.DataFrame  # as `TOTALS`, for each stretch
    lengths: Ints


def read_batch(journal: Journal, batch: Sequence[Segment], figures: list[str]) -> Declared:
    """`figures` include `sign` and `salary_cents`."""
    edges = np.cumsum([0, *(segment.row_count for segment in batch)])
    rows, texts, starts = _stretches(journal, batch, figures, edges)
    signs, cents = rows["sign"].to_numpy(), rows["salary_cents"].to_numpy()
    lengths = np.diff(starts, append=rows.height)
    counts = lengths
    if (signs != 1).any():
        counts, cents = np.add.reduceat(signs, starts, dtype=np.int64), cents * signs
    entries = np.array([segment.entry for segment in batch], np.int64)
    totals = texts.with_columns(
        entry=entries[np.searchsorted(edges, starts, "right") - 1],
        scheme=pl.lit(batch[0].scheme),
        rows=counts,
        salary_cents=np.add.reduceat(cents, starts),
    )
    return Declared(rows, totals.select(TOTALS.names()), lengths)


def _stretches(
    journal: Journal, batch: Sequence[Segment], figures: list[str], edges: Ints
) -> tuple[pl.DataFrame, pl.DataFrame, Ints]:
    """The rows, then each stretch's texts and its first row."""
    texts = ["employer", "period"]
    if all(part.range_rows and part.row_count and part.version == WITH_OPTIONAL for part in batch):
        slices = journal.store.slices(batch)
        if (named := packed.constants(slices, texts)) is not None:
            return packed.decode(slices, figures), named, edges[:-1]
        rows = packed.decode(slices, [*texts, *figures])
    else:
        rows = journal.decode(batch, [*texts, *figures]).rechunk()
    is_start = np.zeros(rows.height + 1, bool)
    for name in texts:
        is_start[1:-1] |= (rows[name][1:] != rows[name][:-1]).to_numpy()
    is_start[edges] = True
    starts = np.flatnonzero(is_start[:-1])
    return rows, rows.select(texts)[starts], starts
