"""Made-up ledgers with the index, roll-ups and packed segments of a long journal."""

import hashlib

from benchmarks.workload import add_one_row_entries
from ledger.journal import payrolls
from ledger.store import chain
from ledger.store.database import Database
from ledger.store.store import Store
from tests.tampering import sql


def long_from(monkeypatch, entries):
    """In this process, a journal of that many entries is long, and two files are rolled up."""
    monkeypatch.setattr(chain, "LONG", entries)
    monkeypatch.setattr(payrolls, "FILES_WORTH_IT", 2)


def lengthened(office):
    """With just enough one-row payrolls that the next write makes the caches."""
    store = Store(Database(office.db))
    add_one_row_entries(store, chain.LONG - len(store.entries()))
    store.database.close()
    return office


def cache_names(office):
    return {name for (name,) in sql(office, "SELECT name FROM caches")}


def forge_cache(office, name, change):
    """With the checksum that docs/format.md specifies, as a careful forger would."""
    query = "SELECT entry, entry_hash, data FROM caches WHERE name = ?"
    [(entry, entry_hash, data)] = sql(office, query, name)
    data = change(bytes(data))
    digest = hashlib.sha256(f"{name}\n{entry}\n{entry_hash}\n".encode() + data).hexdigest()
    sql(office, "UPDATE caches SET data = ?, sha256 = ? WHERE name = ?", data, digest, name)
