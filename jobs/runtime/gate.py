"""The one way into the journal: plan an entry, check it, and append it, all or nothing."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import Connection

from jobs.runtime.recording import locked
from ledger.errors import Refusal
from ledger.journal.events import Event
from ledger.journal.journal import Journal, event_row, open_journal
from ledger.replay.roll_up import caches_due
from ledger.store.entries import Draft, NewSegment
from ledger.store.store import Store
from ledger.text import nearest
from ledger.warnings import Code, CodedWarning, Disallowed


@dataclass(frozen=True)
class Request:
    """Who asks for an entry, why, and on what terms."""

    operator: str
    reason: str = ""
    dry_run: bool = False
    strict: bool = False  # a warning stops the entry, unless its code is in `allow`
    allow: Collection[str] = ()
    # A dry run may go on from the journal that an earlier one would have left.
    dry_run_on: Journal | None = field(default=None, compare=False)
    # The entries appended for it so far: a command may fail after its first.
    appended: list[int] = field(default_factory=list, compare=False)

    def __post_init__(self) -> None:
        for code in self.allow:
            if code not in list(Code):
                raise Refusal(
                    f"No warning has the code {code!r}; the nearest is {nearest(code, list(Code))}."
                )

    def require_reason(self, what: str) -> None:
        if not self.reason.strip():
            raise Refusal(f"{what} needs a reason for the journal: --reason TEXT.")

    def require_allowed(self, warnings: Sequence[CodedWarning]) -> None:
        if self.strict and any(warning.code not in self.allow for warning in warnings):
            raise Disallowed(warnings, self.allow)

    def draft(
        self, action: str, day: date, events: Iterable[Event], segments: Sequence[NewSegment] = ()
    ) -> Draft:
        """An entry that comes from no file, and whose events all take effect on `day`."""
        rows = [event_row(event, day) for event in events]
        return Draft(action, self.operator, self.reason, (), rows, segments)


@dataclass
class Proposal:
    """What a job would make of the journal."""

    after: Journal  # with the entry at its head; or the journal as it is, to record nothing
    warnings: Sequence[CodedWarning] = ()
    # Writes what is kept outside the chain, such as snapshots, in the entry's transaction.
    write_beside: Callable[[Connection], None] | None = None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What every write returns. Each job adds its own counts and totals."""

    entry: int | None  # None in a dry run, and when there was nothing to record
    head: str | None  # that entry's hash
    warnings: Sequence[CodedWarning]
    ledger_head: str = field(repr=False)  # the journal's head, whether or not this write moved it

    def summary(self) -> dict[str, Any]:
        """What `--summary` writes. Amounts are text, so that they stay exact."""
        figures: dict[str, Any] = {}
        for name in (own.name for own in fields(self) if own.repr):
            value = getattr(self, name)
            if value is None or isinstance(value, int | str):
                figures[name] = value
            elif isinstance(value, Decimal | Path):
                figures[name] = str(value)
        return figures | summary_of(self.entry, self.ledger_head, self.warnings)


def summary_of(
    entry: int | None, head: str | None, warnings: Sequence[CodedWarning] = ()
) -> dict[str, Any]:
    """The part of a summary that every command has."""
    coded = [{"code": str(warning.code), "text": warning.text} for warning in warnings]
    return {"entry": entry, "head": head, "warnings": coded}


Planned = TypeVar("Planned", bound=Proposal)


def pass_gate(
    store: Store, request: Request, plan: Callable[[Journal], Planned]
) -> tuple[Planned, Outcome]:
    """Append the entry that `plan` proposes, unless it refuses or a warning is not allowed.

    `plan` writes nothing. It runs before the writer's lock is taken, however slow it is, and
    again under the lock if another entry came first.
    """

    def checked(journal: Journal) -> Planned:
        proposal = plan(journal)
        request.require_allowed(proposal.warnings)
        return proposal

    before = request.dry_run_on if request.dry_run and request.dry_run_on else open_journal(store)
    proposal, appended = checked(before), False
    if not request.dry_run and proposal.after is not before:
        caches = list(caches_due(before))
        with locked(store) as (latest, connection):
            if latest.head.number != before.head.number:
                before, proposal = latest, checked(latest)
            if appended := proposal.after is not before:
                proposal.after.store.append(connection, proposal.after.head, caches)
                if proposal.write_beside:
                    proposal.write_beside(connection)
    head = proposal.after.head if appended else before.head
    if appended:
        request.appended.append(head.number)
    return proposal, Outcome(
        entry=head.number if appended else None,
        head=head.hash if appended else None,
        warnings=list(proposal.warnings),
        ledger_head=head.hash,
    )
