"""Accounts to snapshots and back. A snapshot is used only if it gives its close's digest."""

import numpy as np
import polars as pl

from ledger.errors import Damaged
from ledger.fold.accounts import EMPTY_DIGEST, Accounts, accounts_from, layout
from ledger.journal.journal import Journal
from ledger.journal.runs import runs_of
from ledger.store import packed, parquet, snapshot_rows

EVERY = 5  # so that any day is at most this many years of replay away
PACKED_FROM = 10_000  # accounts. A small ledger's stay Parquet, which any tool reads


def years_kept(journal: Journal) -> set[int]:
    """January's payment run goes back to the close before last, so an audit of the last year starts
    from the third newest."""
    years, newest = sorted(journal.closes), 3 if runs_of(journal) else 2
    return {*years[-newest:], *(year for year in years if year % EVERY == 0)}


def as_table(accounts: Accounts) -> pl.DataFrame:
    extent = accounts.extent()
    return pl.DataFrame({name: values[:extent] for name, values in accounts.columns().items()})


def encode(journal: Journal, accounts: Accounts) -> bytes:
    """Packing is slower, but makes room for the third snapshot."""
    table = as_table(accounts)
    if table.height >= PACKED_FROM and runs_of(journal):
        return packed.encode(table.cast({pl.Boolean: pl.Int8}))
    return parquet.encode(table)


def read_snapshot(
    journal: Journal, key_range: int, year: int, sealed: Accounts | None = None
) -> Accounts | None:
    """`sealed` is what the close sealed, if a replay has just given it: comparing beats hashing."""
    data = journal.store.snapshot(year, key_range)
    if data is None:
        return None
    try:
        return _checked(journal, key_range, year, data, sealed)
    except Damaged:
        # Asked about an earlier moment, the year's snapshot may be that of a later close of it.
        if journal.closes[year].entry in journal.superseded_since:
            return None
        raise


def _checked(
    journal: Journal, key_range: int, year: int, data: bytes, sealed: Accounts | None
) -> Accounts:
    schemes = journal.schemes_in(year)
    try:
        is_packed = data.startswith(packed.MAGIC)
        frame = packed.decode_whole(data) if is_packed else parquet.decode([data])
        columns = {name: frame[name].to_numpy() for name in layout(schemes)}
        if sealed is not None:
            extent, replayed = sealed.extent(), sealed.columns()
            if all(
                np.array_equal(values, replayed[name][:extent]) for name, values in columns.items()
            ):
                return sealed
        accounts = accounts_from(schemes, columns, journal.range_size(key_range))
    except (Damaged, pl.exceptions.PolarsError, ValueError, TypeError):
        raise snapshot_rows.damaged(year, key_range) from None
    # The digest stops at the last account, so rows past it would go unchecked.
    if frame.height != accounts.extent() or accounts.digest() != journal.closes[year].digest(
        key_range
    ):
        raise snapshot_rows.damaged(year, key_range)
    return accounts


def newest_snapshot(journal: Journal, key_range: int, year: int) -> tuple[int, Accounts | None]:
    """The latest one up to `year`, and its year. Without any: the eve of the first year."""
    for candidate in range(year, journal.first_year - 1, -1):
        if journal.closes[candidate].digest(key_range) == EMPTY_DIGEST:
            return candidate, accounts_from(
                journal.schemes_in(candidate), {}, journal.range_size(key_range)
            )
        if accounts := read_snapshot(journal, key_range, candidate):
            return candidate, accounts
    return journal.first_year - 1, None
