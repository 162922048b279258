"""Members' names, addresses and languages, which are kept beside the journal by key range."""

import polars as pl
from sqlalchemy import Connection

from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.store import details


def details_in(journal: Journal, key_range: int) -> pl.DataFrame:
    with journal.store.database.reading() as connection:
        return details.read(connection, key_range)


def details_of(journal: Journal, keys: pl.Series | None) -> pl.DataFrame:
    """Those in the key ranges of `keys`, or in all."""
    key_ranges = journal.key_ranges if keys is None else (keys // RANGE).unique()
    blocks = (details_in(journal, key_range) for key_range in key_ranges)
    return pl.concat([pl.DataFrame(schema=details.SCHEMA), *blocks])


def write_details(rows: pl.DataFrame, connection: Connection) -> None:
    for (key_range,), part in rows.group_by(key_range=pl.col("key") // RANGE):
        details.write(connection, key_range, part)
