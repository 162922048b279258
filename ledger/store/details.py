"""Names, addresses and languages. They stay outside the journal, so that they can be erased."""

import polars as pl
from sqlalchemy import Connection, select

from ledger.errors import Damaged
from ledger.store import parquet
from ledger.store.entries import sha256
from ledger.store.tables import member_details

TEXTS = ("name", "address", "language")
SCHEMA = {"key": pl.UInt32(), **dict.fromkeys(TEXTS, pl.String()), "erased": pl.Boolean()}


def read(connection: Connection, key_range: int) -> pl.DataFrame:
    """A row for each member of the key range who has any detail, by key."""
    query = select(member_details).where(member_details.c.key_range == key_range)
    row = connection.execute(query).first()
    if row is None:
        return pl.DataFrame(schema=SCHEMA)
    if not isinstance(row.data, bytes) or sha256(row.data) != row.sha256:
        raise Damaged(
            f"the names and addresses of key range {key_range} do not match their checksum. "
            "Delete that row of member_details and import the members again"
        )
    return parquet.decode([row.data])


def write(connection: Connection, key_range: int, rows: pl.DataFrame) -> None:
    """Add `rows`, replacing those of the same keys."""
    kept = read(connection, key_range).join(rows, on="key", how="anti")
    data = parquet.encode(pl.concat([kept, rows.select(SCHEMA.keys()).cast(SCHEMA)]).sort("key"))  # type: ignore[arg-type]
    connection.execute(member_details.delete().where(member_details.c.key_range == key_range))
    connection.execute(
        member_details.insert(), {"key_range": key_range, "sha256": sha256(data), "data": data}
    )
