"""`statements`: draw a year's statements, record their issue, and write their files."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path

from jobs.moments import known
from jobs.progress import tracked
from jobs.statements import batch, folder, issues
from jobs.statements.batch import Rendered
from jobs.statements.folder import Folder, Row
from jobs.statements.plan import PACES, Plan, Share
from jobs.statements.recipients import selection
from jobs.statements.style import load_style
from jobs.workers import run_tasks
from ledger.book import open_book
from ledger.errors import Refusal
from ledger.store.archive import Archive

ATTEMPTS, WARNINGS = 3, 10
NOT_DUE = "no longer due, since the member has died or has no account: do not send it"


@dataclass(frozen=True)
class Issued:
    year: int
    format: str
    statements: int
    written: int  # the others were in the folder already
    replacing: int  # those that replace an earlier statement
    left_out: int  # members who are dead or have no account
    entry: int | None  # the entry that this run appended, if it had to
    manifest: Path
    warnings: tuple[str, ...]


@dataclass
class _Tally:
    counts: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    entry: int | None = None

    def note(self, row: Row) -> None:
        self.counts["noted"] += 1
        if len(self.warnings) < WARNINGS:
            self.warnings.append(f"{row.file}: {row.note}.")


def issue_statements(
    archive: Archive,
    year: int,
    output: str | os.PathLike[str],
    *,
    operator: str,
    format: str = "pdf",
    members: Sequence[str] = (),
    style: str | os.PathLike[str] | None = None,
    known_at: datetime | str | None = None,
    at_entry: int | None = None,
    cluster: str | None = None,
) -> Issued:
    """Write a file a member into `output`, with a manifest.

    The issue is recorded unless the journal has it already. With `known_at` or `at_entry`, the
    statements are those of that moment and nothing is recorded. From a thousand members on, this
    starts processes, so a script needs its `if __name__ == "__main__"`.
    """
    if format not in PACES:
        raise Refusal(f"{format!r} is not a format of statements: give one of {', '.join(PACES)}.")
    ids = sorted({members} if isinstance(members, str) else set(members))
    look, path = load_style(style), Path(output)
    copies = known_at is not None or at_entry is not None
    for _ in range(ATTEMPTS):
        book = known(open_book(archive), known_at, at_entry)
        book.closed(year)
        selected = selection(book, year, ids) if ids else None
        with folder.opened(path) as files:
            plan = Plan(book, year, format, look, files, selected, on_cluster=bool(cluster))
            record = None if copies else partial(issues.record, book, year, ids, operator)
            tally = _run(plan, record, cluster)
        if tally is not None:
            break
    else:
        raise Refusal(
            f"Corrections or other issues for {year} kept being recorded while the statements "
            "were drawn. Run this again once they have ended."
        )
    counts, warnings = tally.counts, tally.warnings
    if more := counts["noted"] - len(warnings):
        warnings.append(f"{more:,} more files have a note in the manifest.")
    if counts["unissued"]:
        warnings.append(
            f"The journal does not record the issue of {counts['unissued']:,} of these statements. "
            "To issue them, leave out --at-entry and --known-at."
        )
    return Issued(
        year=year,
        format=format,
        statements=counts["statements"],
        written=counts["written"],
        replacing=counts["replacing"],
        left_out=counts["left_out"],
        entry=tally.entry,
        manifest=path / folder.MANIFEST,
        warnings=tuple(warnings),
    )


def _run(plan: Plan, record: Callable[[], int | None] | None, cluster: str | None) -> _Tally | None:
    """None if another command overtook this one before its issue was recorded."""
    tally, head = _Tally(), plan.book.head.number
    recorded = issues.issues_of(open_book(plan.book.archive), plan.year)  # later ones included
    results = run_tasks(batch.render_batch, plan, cluster=cluster, processes=plan.wants_processes)
    try:
        for rendered in tracked(results, len(plan), f"Writing the statements of {plan.year}"):
            share = plan.shares.popleft()
            if record is None:
                tally.counts["unissued"] += sum(
                    one is not None and not issues.issue_of(recorded, target.member_id, one.entry)
                    for target, one in zip(share.targets, rendered, strict=True)
                )
            elif tally.entry is None and any(one and one.entry == head for one in rendered):
                # Just before its first file, so that a run that fails sooner leaves no false claim.
                tally.entry = record()
                if tally.entry is None:
                    return None
            _write(plan.folder, share, rendered, tally)
    finally:
        batch.forget()
    return tally


def _write(files: Folder, share: Share, rendered: Sequence[Rendered | None], tally: _Tally) -> None:
    rows, left_out = [], list(share.left_out)
    for target, one in zip(share.targets, rendered, strict=True):
        if one is None:
            left_out.append(target)
            continue
        if files.was_new or not files.holds(target.file, one.sha256):
            files.write(target.file, one.data)
            tally.counts["written"] += 1
        proof = str(one.entry), str(one.replaces or "")
        rows.append(Row(target.file, target.member_id, one.sha256, *proof, one.note, target.inputs))
    stale = [one.listed._replace(note=NOT_DUE, inputs="") for one in left_out if one.listed]
    files.list(rows + stale)

    current = share.done + rows
    tally.counts["statements"] += len(current)
    tally.counts["replacing"] += sum(bool(row.replaces) for row in current)
    tally.counts["left_out"] += len(left_out)
    for row in current + stale:
        if row.note:
            tally.note(row)
