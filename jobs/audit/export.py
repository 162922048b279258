"""`export` and `restore`: the whole journal in open formats. `docs/format.md` has the layout."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from jobs.audit.maintenance import snapshots_of
from jobs.output.folders import filling
from jobs.runtime.progress import tracked
from ledger.errors import Damaged, Refusal
from ledger.journal.details import details_in
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.replay import replay, snapshots
from ledger.replay.roll_up import every_cache
from ledger.store import cache_rows, details, journal_rows, parquet, schema, snapshot_rows, tables
from ledger.store.chain import Chain
from ledger.store.database import Database
from ledger.store.entries import Entry, EventRow, Segment, flaw, sha256
from ledger.store.store import Store

FORMAT = "pension-ledger-export"
ALL_PARQUET, WITH_PACKED = 1, 2  # its versions
_HEADER = tables.entries.c.keys()
_NOT_HASHED = ("file", "first_row")
MANIFEST, JOURNAL = "manifest.json", "journal.json"


def export(journal: Journal, folder: str | Path) -> None:
    """Write to a new or empty folder. The manifest comes last: without it there is no export."""
    try:
        with filling(Path(folder)) as write:
            hashes = {}
            for name, data in _files(journal):
                write(name, data)
                hashes[name] = sha256(data)
            version = (
                WITH_PACKED if any(name.endswith(".packed") for name in hashes) else ALL_PARQUET
            )
            manifest = {"format": FORMAT, "version": version, "entries": journal.head.number}
            manifest |= {"head": journal.head.hash, "files": hashes}
            write(MANIFEST, json.dumps(manifest, indent=1).encode())
    except OSError as error:
        raise Refusal(f"Cannot write the export to {folder}: {error.strerror}.") from None


def _files(journal: Journal) -> Iterator[tuple[str, bytes]]:
    yield JOURNAL, json.dumps([_described(entry) for entry in journal.entries], indent=1).encode()
    for entry in tracked(journal.entries, len(journal.entries), "Exporting"):
        yield from zip(map(_file, entry.stored), journal.store.read(entry.stored), strict=True)
    for key_range in journal.key_ranges:
        named = details_in(journal, key_range)
        named = named.filter(named["key"] < journal.member_count)
        if named.height:
            yield f"details/{key_range}.parquet", parquet.encode(named)
    if year := journal.last_closed_year:
        for key_range in range(len(journal.closes[year].range_digests)):
            sealed = replay.sealed_accounts(journal, key_range, year)
            yield f"accounts/{year}/{key_range}.parquet", parquet.encode(snapshots.as_table(sealed))


def _file(segment: Segment) -> str:
    suffix = "parquet" if segment.range_rows is None else "packed"
    return f"segments/{segment.entry:06d}-{segment.position:05d}.{suffix}"


def _described(entry: Entry) -> dict[str, Any]:
    return {name: getattr(entry, name) for name in _HEADER} | {
        "events": [event._asdict() for event in entry.events],
        "segments": [segment.described() | {"file": _file(segment)} for segment in entry.stored],
    }


class _Exported(Store):
    """Reads from an export's files, so that the years replay before the new ledger appears."""

    def __init__(self, database: Database, folder: Path) -> None:
        super().__init__(database)
        self.folder, self.trusted = folder, frozenset()

    def read(self, segments: Sequence[Segment]) -> list[bytes]:
        return [
            journal_rows.checked(segment, _read(self.folder, _file(segment)))
            for segment in segments
        ]

    def snapshots(self) -> set[tuple[int, int]]:
        return set()

    def snapshot(self, year: int, key_range: int) -> bytes | None:
        return None


def restore(folder: str | Path, database: Database) -> Entry:
    """Rebuild a ledger from an export, checking each hash on the way. Returns its head."""
    folder = Path(folder)
    manifest, entries = _read_journal(folder)
    journal = Journal(_Exported(database, folder), Chain().extended(entries))
    caches = every_cache(journal)
    journal = Journal(journal.store.holding_caches(caches), journal.entries)
    with schema.creating(database) as connection:
        for entry in tracked(entries, len(entries), "Restoring"):
            data = (journal.store.read([segment])[0] for segment in entry.stored)
            journal_rows.append(connection, entry, data)
        cache_rows.write(connection, caches)
        for key_range in tracked(journal.key_ranges, len(journal.key_ranges), "Replaying"):
            for year, snapshot in snapshots_of(journal, key_range).items():
                snapshot_rows.write(connection, year, {key_range: snapshot})
            if (name := f"details/{key_range}.parquet") in manifest["files"]:
                named = parquet.decode([_listed(folder, manifest, name)], list(details.SCHEMA))
                details.write(
                    connection, key_range, named.filter(named["key"] // RANGE == key_range)
                )
    return entries[-1]


def _read_journal(folder: Path) -> tuple[dict[str, Any], list[Entry]]:
    try:
        manifest = json.loads(_read(folder, MANIFEST))
        if manifest["format"] != FORMAT or manifest["version"] not in (ALL_PARQUET, WITH_PACKED):
            raise Refusal(f"{folder} is an export of a newer release. Install that release.")
        entries = [_entry(described) for described in json.loads(_read(folder, JOURNAL))]
        for number, entry in enumerate(entries, 1):
            previous = entries[number - 2] if number > 1 else None
            if problem := flaw(entry, previous) if entry.number == number else "it is missing":
                raise Damaged(problem, number)
        if entries[-1].hash != manifest["head"]:
            raise Damaged(f"{folder / JOURNAL} does not end in the manifest's head")
        # Segments are checked against the chain as they are restored.
        for name in manifest["files"]:
            if not name.startswith("segments/") and ".." not in name and not Path(name).anchor:
                _listed(folder, manifest, name)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise Damaged(f"{folder} does not hold a well-formed {MANIFEST} and {JOURNAL}") from None
    return manifest, entries


def _entry(described: dict[str, Any]) -> Entry:
    events = tuple(EventRow(**event) for event in described["events"])
    segments = tuple(
        Segment(**{name: value for name, value in segment.items() if name not in _NOT_HASHED})
        for segment in described["segments"]
    )
    return Entry(**{name: described[name] for name in _HEADER}, events=events, stored=segments)


def _listed(folder: Path, manifest: dict[str, Any], name: str) -> bytes:
    data = _read(folder, name)
    if sha256(data) != manifest["files"][name]:
        raise Damaged(f"{folder / name} does not match its hash in the manifest")
    return data


def _read(folder: Path, name: str) -> bytes:
    try:
        return (folder / name).read_bytes()
    except OSError as error:
        raise Refusal(
            f"Cannot read {folder / name}: {error.strerror}. Give a folder that `export` wrote."
        ) from None
