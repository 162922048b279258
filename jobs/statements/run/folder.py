"""The output folder: safe file names, whole files only, and the manifest.

While a run lasts, the manifest is a SQLite table in `.unfinished/`. That survives a kill, holds ten
million rows without the memory, and its lock keeps a second run out of the folder.
"""

import csv
import hashlib
import os
import re
import shutil
import sqlite3
import stat
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from jobs.output import FORMULA, make_folder, open_private, write_atomically
from ledger.errors import Refusal
from ledger.store.disk import PRIVATE_FILE

MANIFEST, UNFINISHED = "manifest.csv", ".unfinished"
PER_FOLDER, FLAT_UP_TO = 1000, 5000
_PLAIN = re.compile(r"[A-Z0-9_-]{1,64}")
_FORMULA = re.compile(FORMULA)  # an id that a spreadsheet would run gets an apostrophe


class Row(NamedTuple):
    """A line of the manifest."""

    file: str
    member_id: str
    sha256: str
    entry: str
    replaces: str
    note: str
    inputs: str  # a digest of all that the file was made from, to tell whether it is still current


class Inputs(NamedTuple):
    """The digests that `Row.inputs` joins. A file that is out of date keeps only the first."""

    ledger: str = ""
    common: str = ""  # the journal's last change, the style and the release
    person: str = ""  # the name, address and language

    @classmethod
    def of(cls, row: Row) -> "Inputs":
        parts = row.inputs.split("-")
        return cls(*parts) if len(parts) == len(cls._fields) else cls()

    def __str__(self) -> str:
        return "-".join(self)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def withdrawn(row: Row, note: str) -> Row:
    return row._replace(note=note, inputs=str(Inputs(Inputs.of(row).ledger)))


def file_name(member_id: str, prefix: int | str, format: str, key: int | None = None) -> str:
    """With a `key`, in a numbered folder."""
    if not _PLAIN.fullmatch(member_id):
        # The digest tells apart ids that are cut, cleaned or, on some disks, folded to one case.
        digest = hashlib.sha256(member_id.encode()).hexdigest()[:16]
        member_id = f"{re.sub(r'[^A-Za-z0-9_-]', '_', member_id)[:64]}.{digest}"
    name = f"{prefix}-{member_id}.{format}"
    return name if key is None else f"{key // PER_FOLDER:05}/{name}"


class Folder:
    def __init__(self, path: Path, table: sqlite3.Connection) -> None:
        self._path, self._table = str(path), table
        self._draft = str(path / UNFINISHED / "draft")
        self._made = {""}
        names = [file.name for file in islice(path.iterdir(), 2)] if path.exists() else None
        self.was_new = names in (None, [UNFINISHED])

    def listed(self, file: str) -> Row | None:
        row = self._table.execute("SELECT * FROM files WHERE file = ?", (file,)).fetchone()
        return row and Row._make(row)

    def other_formats(self, file: str) -> list[Row]:
        return [row for row in self.every_format(file) if row.file != file]

    def every_format(self, file: str) -> list[Row]:
        """The same statement's files, if they are still there."""
        if self.was_new:
            return []
        stem = file.rpartition(".")[0]
        rows = self._table.execute(  # "/" is the character after "."
            "SELECT * FROM files WHERE file > ? AND file < ?", (f"{stem}.", f"{stem}/")
        )
        return [
            row
            for row in map(Row._make, rows)
            if row.file.rpartition(".")[0] == stem and Path(self._path, row.file).exists()
        ]

    def holds(self, file: str, sha256: str) -> bool:
        try:
            return hashlib.sha256(Path(self._path, file).read_bytes()).hexdigest() == sha256
        except FileNotFoundError:
            return False

    def write(self, file: str, data: bytes) -> None:
        """A file gets its name only once it is whole. (pathlib would double the time of this.)"""
        try:
            if (parent := file.rpartition("/")[0]) not in self._made:
                make_folder(Path(self._path, parent))
                self._made.add(parent)
            with open(self._draft, "wb", opener=open_private) as draft:
                draft.write(data)
            self._publish(file)
        except OSError as error:
            raise _unwritable(self._path, error) from None

    def _publish(self, file: str) -> None:
        target = f"{self._path}/{file}"
        if not self.was_new and _was_prepared(target):
            write_atomically(target, Path(self._draft).read_bytes())
        else:
            os.replace(self._draft, target)  # noqa: PTH105

    def list(self, rows: Iterable[Row]) -> None:
        with self._table:
            self._table.executemany(f"REPLACE INTO files VALUES ({_PLACES})", rows)

    def finish(self) -> None:
        with open(self._draft, "w", encoding="utf-8", newline="", opener=open_private) as draft:
            writer = csv.writer(draft)
            writer.writerow(Row._fields)
            for file, member, *rest in self._table.execute("SELECT * FROM files ORDER BY file"):
                writer.writerow((file, f"'{member}" if _FORMULA.match(member) else member, *rest))
        self._publish(MANIFEST)


_PLACES = ", ".join("?" * len(Row._fields))


def _was_prepared(path: str) -> bool:
    """Whether something is there with a mode, an owner or links that a new file would lose."""
    try:
        on_disk = os.lstat(path)
    except FileNotFoundError:
        return False
    as_new = stat.S_IFREG | PRIVATE_FILE, 1, getattr(os, "geteuid", int)()
    return (on_disk.st_mode, on_disk.st_nlink, on_disk.st_uid) != as_new


def _unwritable(path: Path | str, error: OSError) -> Refusal:
    return Refusal(
        f"Statements cannot be written to {path} ({error.strerror}). "
        "Check the disk's space and rights, or give another --output."
    )


class _UntouchedFolder(Folder):
    def write(self, file: str, data: bytes) -> None:
        pass


@contextmanager
def opened(path: Path, ledger: str, *, dry_run: bool = False) -> Iterator[Folder]:
    """The manifest is written if the block ends well. It keeps the rows of earlier runs."""
    if path.exists() and not path.is_dir():
        raise Refusal(f"{path} is a file. Give a folder as --output.")
    if dry_run:
        with closing(sqlite3.connect("")) as table:  # a temporary database
            _load_manifest(table, path, ledger)
            yield _UntouchedFolder(path, table)
        return
    work = path / UNFINISHED
    try:
        make_folder(path)
        make_folder(work)
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        with closing(sqlite3.connect(work / "manifest.db", timeout=0)) as table:
            _load_manifest(table, path, ledger)
            folder = Folder(path, table)
            yield folder
            folder.finish()
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            raise Refusal(
                f"Another run is writing to {path}. Wait for it, or give another --output."
            ) from None
        raise Refusal(
            f"The progress in {work} cannot be kept ({error}). "
            "Check the disk's space and rights, or delete that folder, and run this again."
        ) from None
    shutil.rmtree(work, ignore_errors=True)


def _load_manifest(table: sqlite3.Connection, path: Path, ledger: str) -> None:
    table.executescript(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF; BEGIN EXCLUSIVE;"
        f"CREATE TABLE IF NOT EXISTS files ({', '.join(Row._fields)}, PRIMARY KEY (file))"
        " WITHOUT ROWID; COMMIT"
    )
    if (path / MANIFEST).exists():
        with table:
            insert = f"INSERT OR IGNORE INTO files VALUES ({_PLACES})"
            table.executemany(insert, _read(path / MANIFEST, ledger))


def _read(manifest: Path, ledger: str) -> Iterator[Row]:
    try:
        with manifest.open(encoding="utf-8", newline="") as lines:
            rows = csv.reader(lines)
            if tuple(next(rows, ())) != Row._fields:
                raise ValueError
            for file, member, *rest in rows:
                escaped = member.startswith("'") and _FORMULA.match(member)
                row = Row(file, member[1:] if escaped else member, *rest)
                if Inputs.of(row).ledger not in ("", ledger):
                    raise Refusal(
                        f"{manifest.parent} holds the statements of another ledger, such as "
                        f"{file}. Give another --output."
                    )
                yield row
    except (ValueError, TypeError, csv.Error):
        raise Refusal(
            f"{manifest} is not a manifest of statements. Move it, or give another --output."
        ) from None
