"""Snapshots: the accounts as a close sealed them, kept only to save replaying."""

from collections.abc import Collection, Mapping

from sqlalchemy import Connection, select

from ledger.errors import DamagedCache
from ledger.store.entries import sha256
from ledger.store.tables import snapshots

REBUILD = "Snapshots are only a cache: `pension-ledger rebuild` makes them again from the journal"


def listed(connection: Connection) -> set[tuple[int, int]]:
    """The year and key range of each."""
    query = select(snapshots.c.year, snapshots.c.key_range)
    return {(year, key_range) for year, key_range in connection.execute(query)}


def read(connection: Connection, year: int, key_range: int) -> bytes | None:
    query = select(snapshots.c.sha256, snapshots.c.data).where(
        snapshots.c.year == year, snapshots.c.key_range == key_range
    )
    row = connection.execute(query).first()
    if row is None:
        return None
    if not isinstance(row.data, bytes) or sha256(row.data) != row.sha256:
        raise damaged(year, key_range)
    return row.data


def write(connection: Connection, year: int, by_range: Mapping[int, bytes]) -> None:
    for key_range, data in by_range.items():
        row = {"year": year, "key_range": key_range, "sha256": sha256(data), "data": data}
        connection.execute(snapshots.insert(), row)


def drop(
    connection: Connection, *, keep: Collection[int] = (), key_range: int | None = None
) -> None:
    query = snapshots.delete().where(snapshots.c.year.not_in(keep))
    connection.execute(
        query if key_range is None else query.where(snapshots.c.key_range == key_range)
    )


def drop_strays(
    connection: Connection, years: Collection[int], key_ranges: Collection[int]
) -> None:
    stray = snapshots.c.year.not_in(list(years)) | snapshots.c.key_range.not_in(list(key_ranges))
    connection.execute(snapshots.delete().where(stray))


def damaged(year: int, key_range: int) -> DamagedCache:
    return DamagedCache(
        f"the snapshot of {year}, key range {key_range}, does not match its seal. {REBUILD}"
    )
