"""The caches of a long journal: what was worked out from the entries up to one of them."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from sqlalchemy import Connection, select

from ledger.errors import DamagedCache
from ledger.store.entries import sha256
from ledger.store.tables import caches

REBUILD = "`pension-ledger rebuild` makes the caches again from the journal"


class Cached(NamedTuple):
    name: str
    entry: int  # the last that it takes into account
    entry_hash: str
    data: bytes

    def checksum(self) -> str:
        """Of its place too, so that no cache passes for another."""
        return sha256(f"{self.name}\n{self.entry}\n{self.entry_hash}\n".encode() + self.data)


def listed(connection: Connection) -> dict[str, int]:
    """The `entry` of each, by name. Nothing is checked."""
    query = select(caches.c.name, caches.c.entry)
    return dict(connection.execute(query).all())


def read(
    connection: Connection, names: Collection[str], only: Collection[str] | None = None
) -> dict[str, Cached]:
    """Those of `names` that are stored, or `only` those among them that have such a checksum."""
    stored = {}
    for row in connection.execute(select(caches).where(caches.c.name.in_(names))):
        cached = Cached(row.name, row.entry, row.entry_hash, row.data)
        well_typed = isinstance(row.data, bytes) and isinstance(row.entry, int)
        if well_typed and cached.checksum() == row.sha256:
            if only is None or row.sha256 in only:
                stored[row.name] = cached
        elif only is None:
            raise damaged(row.name, "does not match its checksum")
    return stored


def write(connection: Connection, made: Iterable[Cached]) -> None:
    """Each replaces the one of its name."""
    for cached in made:
        drop(connection, [cached.name])
        connection.execute(caches.insert(), {**cached._asdict(), "sha256": cached.checksum()})


def drop(connection: Connection, names: Collection[str] | None = None) -> None:
    query = caches.delete()
    connection.execute(query if names is None else query.where(caches.c.name.in_(names)))


def damaged(name: str, problem: str) -> DamagedCache:
    return DamagedCache(f"the cache {name!r} {problem}. {REBUILD}")
