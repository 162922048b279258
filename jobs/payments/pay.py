"""`pay`: record a month's run, once, and write what the paying system needs."""

import zlib
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import polars as pl

from jobs.output import table_bytes
from jobs.output.files import replacing
from jobs.output.table import FORMATS
from jobs.payments.months import month_of, month_text
from jobs.payments.runs import payment_file
from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from jobs.runtime.progress import tracked
from ledger.dates import first_of
from ledger.errors import Refusal
from ledger.fold.payments import Payments, apply_recovery, summed
from ledger.journal import events, facts
from ledger.journal.journal import Journal
from ledger.journal.new_segments import new_segments
from ledger.journal.runs import FIGURES, HELD_FIGURES, Run, runs_of
from ledger.journal.strays import warn_of_strays
from ledger.ranges import each
from ledger.replay.claims import claims_for_run, recorded_run
from ledger.replay.dues import paying_basis
from ledger.replay.holds import holds_for_run
from ledger.store.cache import FrameCache
from ledger.store.entries import Draft, NewSegment
from ledger.store.store import Store
from ledger.warnings import Code, CodedWarning

CACHE_BYTES = 150_000_000  # a key range is replayed as known now, and as the last run knew it


@dataclass(frozen=True)
class Paid(Outcome):
    """`entry` and `head` are those of the run, also when it is `repeated`."""

    month: str
    repeated: bool  # the run was on record already
    rows: pl.DataFrame  # as the file has them
    journal: Journal = field(repr=False)  # ends with the run

    def summary(self) -> dict[str, Any]:
        totals = {name: f"{self.rows[name].sum():.2f}" for name in self.rows.columns[1:]}
        return super().summary() | {
            "entry": None if self.repeated else self.entry,
            "run_entry": self.entry,
            "payees": self.rows.height,
            "totals": totals,
        }


@dataclass(kw_only=True)
class _ProposedRun(Proposal):
    repeated: bool
    then: Journal  # ends with the run
    rows: pl.DataFrame


def pay(
    store: Store,
    request: Request,
    month: str,
    output: str | Path | None = None,
    *,
    format: str | None = None,
) -> Paid:
    """A dry run writes no file either: one that is not on record must not reach the bank."""
    store = Store(store.database, FrameCache(CACHE_BYTES))
    path = None if output is None else Path(output)

    def plan(journal: Journal) -> _ProposedRun:
        number, runs = month_of(journal, month), runs_of(journal)
        repeated = any(run.month == number for run in runs)
        after = journal if repeated else journal.plus(_draft(journal, request, runs, number))
        [run] = [run for run in runs_of(after) if run.month == number]
        then = after.at(run.entry)
        rows = payment_file(then, run)
        warnings = warn_of_strays(journal)
        if path and _holds_something_else(path, rows if repeated else None, format):
            text = (
                f"{path} already holds something else, perhaps another month's payments, and the "
                f"file of {month_text(number)} replaces it. Give each month a file of its own; "
                "`pay` of an earlier month writes that month's file again."
            )
            warnings.append(CodedWarning(Code.OUTPUT_OVERWRITTEN, text))
        return _ProposedRun(after, warnings, repeated=repeated, then=then, rows=rows)

    def record() -> Paid:
        run, outcome = pass_gate(store, request, plan)
        if run.repeated:
            outcome = replace(outcome, entry=run.then.head.number, head=run.then.head.hash)
        name = month_text(month_of(run.then, month))
        return Paid(name, run.repeated, run.rows, run.then, **vars(outcome))

    if path is None or request.dry_run:
        return record()
    paid = None
    try:
        with replacing(path) as file:  # opened first, so that a wrong path records nothing
            paid = record()
            file.write(table_bytes(paid.rows, _format(path, format)))
    except Refusal as refusal:
        if paid is None:
            raise
        raise Refusal(
            f"{refusal} The run is on record, as entry {paid.entry}: `pension-ledger pay "
            f"{paid.month} --output FILE` writes its file, and records nothing more."
        ) from refusal
    return paid


def _holds_something_else(path: Path, written: pl.DataFrame | None, format: str | None) -> bool:
    """`written` are the rows of a run that is repeated. A new run cannot have a file yet, even if
    last month's has the same amounts."""
    if not path.is_file() or not path.stat().st_size:
        return False
    if written is None:
        return True
    return _content(path.read_bytes()) != _content(table_bytes(written, _format(path, format)))


def _content(data: bytes) -> list[bytes]:
    """A file's bytes; of a workbook, all but the part that says when it was made."""
    try:
        with ZipFile(BytesIO(data)) as book:
            return [book.read(name) for name in book.namelist() if name != "docProps/core.xml"]
    except (BadZipFile, zlib.error):
        return [data]


def _format(path: Path, asked: str | None) -> str:
    by_suffix = FORMATS.get(path.suffix.lower(), "csv")
    return by_suffix if by_suffix in ("parquet", "xlsx") else asked or by_suffix


def _draft(journal: Journal, request: Request, runs: list[Run], month: int) -> Draft:
    _require_turn(journal, runs, month)
    now = paying_basis(journal, month)
    last = recorded_run(journal, runs[-1]) if runs else None
    work = each(lambda key_range: claims_for_run(now, last, key_range).claims, journal.key_ranges)
    claims = summed(tracked(work, len(journal.key_ranges), f"Paying {month_text(month)}"))
    day = first_of(month)
    holds = holds_for_run(now, last.run if last else None)
    payments = apply_recovery(claims, journal.law(now.year).header.recovery_share, holds)
    event = events.PensionsPaid(
        year=day.year,  # the ordinary year
        month=day.month,
        closed=now.closed,
        stand_ins=now.stand_ins,
        payees=len(payments.keys),
        totals=payments.totals,
    )
    segments = _segments(journal, payments, journal.calendar.year_of(day))
    return request.draft(f"pay {month_text(month)}", day, [event], segments)


def _require_turn(journal: Journal, runs: list[Run], month: int) -> None:
    asked = month_text(month)
    if not runs:
        journal.require_members()
        # Every later month has to follow the first, so a slip in its year could not be mended.
        if (year := journal.calendar.year_of_month(month)) > journal.open_year + 1:
            raise Refusal(
                f"The first run cannot be for {asked} while "
                f"{journal.calendar.label(journal.open_year)} is still open. "
                f"Check the year, or run `pension-ledger close --through {year - 2}` first."
            )
        return
    first, last, following = map(month_text, (runs[0].month, runs[-1].month, runs[-1].month + 1))
    if month < runs[0].month:
        raise Refusal(
            f"{asked} is before the first run, of {first}, and counts as paid. Whatever turns out "
            f"to be owed for it comes as arrears with the next run, which is for {following}."
        )
    if month > runs[-1].month + 1:
        raise Refusal(
            f"Months are paid in order, and the last run was for {last}. Run `pension-ledger pay "
            f"{following} --output FILE` first: a month that was skipped still needs its own run."
        )


def _segments(journal: Journal, payments: Payments, year: int) -> list[NewSegment]:
    rows = pl.DataFrame(payments._asdict()).with_columns(key=pl.col("keys").cast(pl.UInt32))
    on_hold, segments = pl.col("held_since") > 0, []
    for name, which, figures in (
        (facts.PAID, ~on_hold, FIGURES),
        (facts.HELD, on_hold, HELD_FIGURES),
    ):
        own = rows.filter(which).select("key", *figures)
        segments += new_segments(journal, name, facts.VERSION, "", year, own)
    return segments
