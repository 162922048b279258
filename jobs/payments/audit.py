"""`verify`'s part for payment runs: each is worked out again from what was known before it.

A key range goes through all the runs, each starting from the years that the one before replayed.
A survivor may be in another range than the account that pays them, so a range returns what its
rows and its accounts differ by. Over all ranges, that must come to nothing.
"""

from collections import Counter
from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from jobs.payments.months import YEARS_AHEAD
from ledger.errors import Damaged, Refusal, Unavailable
from ledger.fold.payments import NO_CLAIMS, Claims, Payments, apply_recovery, difference, summed
from ledger.journal.facts import HELD, PAID
from ledger.journal.journal import Journal
from ledger.journal.members import id_of
from ledger.journal.runs import Run, payments_in, runs_of
from ledger.replay.claims import RecordedRun, claims_for_run, recorded_run
from ledger.replay.dues import paying_basis
from ledger.replay.holds import holds_for_run

CACHE_BYTES = 64_000_000  # each run of a year reads the same facts
_recorded: WeakKeyDictionary[Journal, dict[int, tuple[Journal, list[RecordedRun]]]] = (
    WeakKeyDictionary()
)
_recording = Lock()


class Checked(NamedTuple):
    """One run in one key range."""

    gap: Claims
    totals: Counter[str]


class RunAudit:
    """Adds up what the key ranges found for the runs after entry `since`."""

    def __init__(self, journal: Journal, since: int) -> None:
        self.journal, self.runs = journal, [run for run in runs_of(journal) if run.entry > since]
        self._sums = [Checked(NO_CLAIMS, Counter()) for _ in self.runs]
        self._failure: Damaged | None = None

    def add(self, audit: list[Checked] | Damaged) -> None:
        if isinstance(audit, Damaged):
            self._failure = self._failure or audit
            return
        self._sums = [
            Checked(summed([whole.gap, part.gap]), whole.totals + part.totals)
            for whole, part in zip(self._sums, audit, strict=True)
        ]

    def require_sound(self) -> None:
        """Raises `Damaged` for a run that is not what its inputs give."""
        if self._failure:
            raise self._failure
        for run, (gap, totals) in zip(self.runs, self._sums, strict=True):
            if len(gap.keys):
                who = id_of(self.journal, int(gap.keys[0]))
                raise _damaged(run, f"does not give {who} what the dues and the run before it do")
            if totals != Counter(run.event.totals | {"payees": run.event.payees}):
                raise _damaged(run, "has totals that are not the sums of its rows")


def check_entries(journal: Journal, since: int) -> None:
    """That runs come in order and hold nothing else, before anything is worked out for them."""
    runs = runs_of(journal)
    paying = {
        number
        for name in (PAID, HELD)
        for year in journal.years_with(name)
        for number in journal.entries_holding(name, year)
    }
    if strays := paying.difference(run.entry for run in runs):
        raise Damaged("it holds payments, but is no payment run", min(strays))
    for count, run in enumerate(runs):
        if run.entry <= since:
            continue
        entry, before = journal.entry(run.entry), journal.at(run.entry - 1)
        places = {(segment.name, segment.scheme, segment.year) for segment in entry.segments}
        year = journal.calendar.year_of_month(run.month)
        if len(entry.events) > 1 or places - {(name, "", year) for name in (PAID, HELD)}:
            raise _damaged(run, "holds something else as well")
        if any(segment.key_range not in before.key_ranges for segment in entry.segments):
            raise _damaged(run, "pays someone who was not enrolled")
        basis = paying_basis(before, run.month)
        in_reach = before.first_year <= basis.year <= before.open_year + YEARS_AHEAD
        if run.month != runs[0].month + count or not in_reach:
            raise _damaged(run, "is out of order")
        # Version 1 used no stand-ins, and cannot follow a later version.
        version_1 = all(earlier.event.stand_ins is None for earlier in runs[: count + 1])
        stand_ins = None if version_1 else basis.stand_ins
        if (run.event.closed, run.event.stand_ins) != (basis.closed, stand_ins):
            raise _damaged(run, "does not rest on the last close that could be used")


def _recorded_runs(journal: Journal, since: int) -> tuple[Journal, list[RecordedRun]]:
    """A journal that keeps what it decodes, and in it the runs after `since` and the one before.

    Every key range shares them.
    """
    with _recording:
        if since not in (by_start := _recorded.setdefault(journal, {})):
            runs = runs_of(journal)
            caching = Journal(journal.store.caching(CACHE_BYTES), journal.entries)
            first = max(sum(run.entry <= since for run in runs) - 1, 0)
            journal.entries.pick([run.entry - 1 for run in runs[first:]])  # in one query
            by_start[since] = caching, [recorded_run(caching, run) for run in runs[first:]]
        return by_start[since]


def audit_runs(journal: Journal, key_range: int, since: int) -> list[Checked] | Damaged:
    checked, last, years = [], None, None
    try:
        journal, runs = _recorded_runs(journal, since)
        for recorded in runs:
            run, claims = recorded.run, NO_CLAIMS
            if run.entry <= since:
                last = recorded
                continue
            if key_range in recorded.basis.journal.key_ranges:
                claims, years = claims_for_run(recorded.basis, last, key_range, years)
            stored = _stored(journal, run, key_range)
            share = recorded.basis.journal.law(recorded.basis.year).header.recovery_share
            holds = holds_for_run(recorded.basis, last.run if last else None, key_range)
            claimed = summed([stored.claims])
            if not all(map(np.array_equal, apply_recovery(claimed, share, holds), stored)):
                raise _damaged(run, "does not pay arrears, recover debts and hold by the rules")
            gap = difference(claimed, claims)
            checked.append(Checked(gap, Counter(stored.totals | {"payees": len(stored.keys)})))
            last = recorded
    except Damaged as failure:
        return failure
    except Unavailable:
        raise
    except Refusal as lack:
        return _damaged(run, f"could not have been worked out: {lack}")
    return checked


def _stored(journal: Journal, run: Run, key_range: int) -> Payments:
    stored = payments_in(journal, run, key_range)
    if any(column.dtype != np.int64 or (column < 0).any() for column in stored):
        raise _damaged(run, "has a figure that is no amount")
    return stored


def _damaged(run: Run, problem: str) -> Damaged:
    return Damaged(f"the payment run of {run.event.year}-{run.event.month:02} {problem}", run.entry)
