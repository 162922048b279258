"""`verify`, run beside the site, one at a time."""

import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel

from jobs.audit.verify import Verified, find_head, verify
from jobs.web.open_ledger import OpenLedger, holds
from ledger.errors import Damaged, Refusal
from ledger.store.chain import Chain
from ledger.store.database import Database
from ledger.store.entries import Segment
from ledger.store.store import Store


class Progress(BaseModel):
    """`outdated` is a verdict that was good, of a file that has since been rewritten."""

    state: Literal["idle", "running", "verified", "failed", "outdated"] = "idle"
    started: datetime | None = None
    segments_read: int = 0
    segments: int = 0
    seconds: float = 0
    result: Verified | None = None
    failure: str | None = None


class _CountingStore(Store):
    """It has no cache: an audit reads every byte again."""

    def __init__(self, database: Database) -> None:
        super().__init__(database)
        self.places_read: set[tuple[int, int]] = set()

    def read(self, segments: Sequence[Segment]) -> list[bytes]:
        data = super().read(segments)
        self.places_read.update((segment.entry, segment.position) for segment in segments)
        return data


class Verification:
    def __init__(self, ledger: OpenLedger) -> None:
        self._ledger, self._lock = ledger, threading.Lock()
        self._progress = Progress()
        # Of the last run.
        self._store, self._entries = _CountingStore(ledger.database), Chain()
        self._terms: tuple[int | None, str | None] = None, None
        self._began, self._rewrites = 0.0, 0
        self._damage: Damaged | None = None  # that a page has met since it began

    def progress(self, head: str = "") -> Progress:
        """A good verdict stands while the ledger is the one audited, and only if it has `head`."""
        with self._lock:
            progress = self._now() if self._progress.state == "running" else self._progress
            entries, rewrites, damage = self._entries, self._rewrites, self._damage
        if not (verified := progress.result):
            return progress

        def withdrawn(state: str, why: str) -> Progress:
            return progress.model_copy(update={"state": state, "failure": why, "result": None})

        audited = f"Entries 1 to {verified.entries:,} were verified, but"
        try:
            if not damage and not holds(self._ledger.latest().entries, entries[-1]):
                lost = f"{audited} the journal has since been cut short or replaced: it no longer "
                return withdrawn("failed", f"{lost}has their head, {verified.head}.")
        except Damaged as damaged:
            damage = damaged
        if damage:
            return withdrawn("failed", f"{audited} the site has since met damage: {damage}.")
        if self._ledger.rewrites != rewrites:
            return withdrawn("outdated", f"{audited} the file has since changed. Verify again.")
        if not head:
            return progress
        try:
            verified = replace(verified, head_entry=find_head(entries, head))
        except Refusal as refusal:
            return withdrawn("failed", _failure(refusal))
        return progress.model_copy(update={"result": verified})

    def start(self, through: int | None, head: str | None) -> bool:
        """Whether a run on these terms is now under way. One that is running is left to end."""
        self._ledger.forget()
        with suppress(Damaged):  # so that what was written before now is not taken for a change
            self._ledger.latest()
        with self._lock:
            if self._progress.state == "running":
                return self._terms == (through, head)
            # A connection that is open already may be to a file that was since replaced.
            served = self._ledger.database
            self._store = _CountingStore(Database(served.address, served.wait, read_only=True))
            self._terms, self._began = (through, head), time.monotonic()
            self._rewrites, self._damage = self._ledger.rewrites, None
            self._progress = Progress(state="running", started=datetime.now(UTC))
        threading.Thread(target=self._run, args=(through, head), daemon=True).start()
        return True

    def saw(self, damage: Damaged) -> None:
        self._damage = damage

    def _now(self) -> Progress:
        done = {
            "segments_read": len(self._store.places_read),
            "seconds": time.monotonic() - self._began,
        }
        return self._progress.model_copy(update=done)

    def _run(self, through: int | None, head: str | None) -> None:
        outcome: dict[str, object] = {"state": "failed", "failure": "The audit itself failed."}
        try:
            with closing(self._store.database):
                entries, damage = self._store.sound_entries()
                self._progress.segments = sum(len(entry.stored) for entry in entries[:through])
                # An entry that lands meanwhile is left to the next run.
                last = through or (None if damage else len(entries))
                verified = verify(self._store, head=head, through=last)
            self._entries = entries.through(verified.entries)
            outcome = {"state": "verified", "result": verified}
        except Refusal as refusal:
            self._ledger.forget()
            outcome["failure"] = _failure(refusal)
        finally:
            with self._lock:
                self._progress = self._now().model_copy(update=outcome)


def _failure(refusal: Refusal) -> str:
    return f"Verification failed: {refusal}." if isinstance(refusal, Damaged) else str(refusal)
