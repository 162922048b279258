"""`statements`: draw a year's statements, record their issue, and write their files."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from jobs.runtime.gate import Outcome, Request
from jobs.runtime.moments import as_known
from jobs.runtime.workers import run_tasks
from jobs.statements.render.style import load_style
from jobs.statements.run import batch, folder, past_runs, recipients
from jobs.statements.run.batch import ESTATE, Rendered
from jobs.statements.run.delivery import Delivery, rehearsed_if_strict
from jobs.statements.run.folder import withdrawn
from jobs.statements.run.plan import Plan, Share, ledger_mark, require_format
from jobs.views.fact_rows import deaths
from ledger.errors import Refusal
from ledger.journal.approvals import require_approved
from ledger.journal.journal import open_journal
from ledger.store.store import Store

ATTEMPTS = 3
NOT_DUE = "no longer due, since the member has died or has no account: do not send it"


@dataclass(frozen=True)
class Issued(Outcome):
    year: int
    format: str
    statements: int
    written: int  # the others were in the folder already
    replacing: int  # those that replace an earlier statement
    left_out: int  # members who are dead or have no account
    manifest: Path
    estates: int = 0  # the statements that are final ones, for those who died in the year
    died: int = 0  # those left out who died in the year


def issue_statements(
    store: Store,
    request: Request,
    year: int,
    output: str | os.PathLike[str],
    *,
    format: str = "pdf",
    members: Sequence[str] = (),
    style: str | os.PathLike[str] | None = None,
    known_at: datetime | str | None = None,
    at_entry: int | None = None,
    cluster: str | None = None,
    estates: bool = False,
) -> Issued:
    """Write a file a member into `output`, with a manifest.

    With `estates`, it writes the final statements of those who died in the year instead.

    The issue is recorded unless the journal has it already. With `known_at` or `at_entry`, the
    statements are those of that moment and nothing is recorded. From a thousand members on, this
    starts processes, so a script needs its `if __name__ == "__main__"`.
    """
    require_format(format)
    ids = sorted({members} if isinstance(members, str) else set(members))
    if ids and estates:
        raise Refusal("--estates and --member both say whom the run is for: give only one of them.")
    look, path = load_style(style), Path(output)
    copies = known_at is not None or at_entry is not None
    named = bool(ids or estates)

    def issue(request: Request) -> Issued:
        for _ in range(ATTEMPTS):
            journal = as_known(open_journal(store), known_at, at_entry)
            require_approved(journal, year)
            how = past_runs.pending(journal, year, named, None if copies else look.assumed)
            selected = recipients.selection(journal, ids, how) if ids else None
            selected = recipients.estates(journal, how) if estates else selected
            to = sorted(member.member_id for own in (selected or {}).values() for member in own)
            with folder.opened(path, ledger_mark(journal), dry_run=request.dry_run) as files:
                plan = Plan(journal, how, format, look, files, selected, on_cluster=bool(cluster))
                record = partial(past_runs.record, journal, how.issue, to, request)
                delivery = Delivery(files, "statement")
                outcome = _run(plan, delivery, None if copies else record, cluster, request.dry_run)
            if outcome:
                break
        else:
            raise Refusal(
                f"Corrections or other issues for {journal.calendar.label(year)} kept being "
                "recorded while the statements were drawn. Run this again once they have ended."
            )
        counts, warnings = delivery.counts, delivery.warnings(journal, ids, look, format)
        return Issued(
            **vars(replace(outcome, warnings=tuple(warnings))),
            year=year,
            format=format,
            statements=counts["statements"],
            written=counts["written"],
            replacing=counts["replacing"],
            left_out=counts["left_out"],
            manifest=path / folder.MANIFEST,
            estates=counts["estates"],
            died=0 if named else deaths(journal, years=[year]).height,
        )

    return rehearsed_if_strict(request, issue)


def _run(
    plan: Plan,
    delivery: Delivery,
    record: Callable[[], Outcome] | None,
    cluster: str | None,
    dry_run: bool,
) -> Outcome | None:
    """None if another command overtook this one before its issue was recorded."""
    journal, outcome = plan.journal, None
    recorded, head = [*plan.issues, *plan.pending.recorded], journal.head.number
    task = f"Writing the statements of {journal.calendar.label(plan.year)}"
    results = run_tasks(
        batch.render_batch, plan, task, cluster=cluster, processes=plan.wants_processes
    )
    try:
        for rendered in results:
            share = plan.shares.popleft()
            if record is None:
                delivery.counts["unissued"] += sum(
                    drawn is not None and not past_runs.issue_of(recorded, target.ids, drawn.entry)
                    for target, drawn in zip(share.targets, rendered, strict=True)
                )
            elif not outcome and any(drawn and drawn.entry == head for drawn in rendered):
                # Just before its first file, so that a run that fails sooner leaves no false claim.
                outcome = record()
                if outcome.entry is None and not dry_run:
                    return None
            _write(delivery, share, rendered, copies=record is None)
    finally:
        batch.forget()
    return outcome or Outcome(
        entry=None, head=None, warnings=(), ledger_head=open_journal(journal.store).head.hash
    )


def _write(
    delivery: Delivery, share: Share, rendered: Sequence[Rendered | None], *, copies: bool
) -> None:
    files, rows, left_out = delivery.files, [], list(share.left_out)
    for target, drawn in zip(share.targets, rendered, strict=True):
        if drawn is None:
            left_out.append(target)
        else:
            rows.append(delivery.write(target.file, target.member_id, target.inputs, drawn))
    current = [target.listed for target in share.done if target.listed] + rows
    gone = [target.listed for target in left_out if target.listed]
    stale = []
    if not copies:  # a copy of the past says nothing of what is current
        gone += [other for target in left_out for other in files.other_formats(target.file)]
        for target in (*share.done, *share.targets, *share.left_out):
            stale += [row for file in target.former_files for row in delivery.under_former_id(file)]
        stale += [other for row in current for other in delivery.superseded_by(row)]
    stale += [withdrawn(row, NOT_DUE) for row in gone if not row.note.startswith(ESTATE)]
    files.list(rows + stale)

    delivery.counts["statements"] += len(current)
    delivery.counts["replacing"] += sum(bool(row.replaces) for row in current)
    delivery.counts["left_out"] += len(left_out)
    delivery.report(current + stale)
