"""Members' facts as signed rows, for the questions that need no replay."""

from collections.abc import Container, Sequence

import polars as pl

from ledger.journal.facts import DEATHS, not_reversed
from ledger.journal.journal import Journal
from ledger.journal.rows import keys_named
from ledger.journal.runs import current_keys
from ledger.store.entries import Segment


def signed_rows(
    journal: Journal, segments: Sequence[Segment], columns: Sequence[str] = ()
) -> pl.DataFrame:
    """`key`, `sign`, `columns`, the `entry` that recorded the row, and its `current_key`."""
    rows = journal.decode(segments, ["key", "sign", *columns], filed=["entry"])
    return rows.with_columns(current_key=current_keys(journal, rows["key"]))


def keys_in(journal: Journal, segments: Sequence[Segment], column: str = "key") -> set[int]:
    """Those that any row names, as they are after merges."""
    keys = keys_named(journal, segments, column)["key"]
    return set(current_keys(journal, keys).tolist())


def deaths(
    journal: Journal, key_range: int | None = None, years: Container[int] | None = None
) -> pl.DataFrame:
    """Those that stand: `key`, `date`, and the `entry` that first said so, before any merge."""
    rows = signed_rows(journal, journal.segments(DEATHS.name, key_range, years), ["date"])
    return not_reversed(rows.select("key", "date", pl.min("entry").over("current_key"), "sign"))
