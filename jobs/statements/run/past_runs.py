"""The issues of statements that the journal records."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from jobs.statements.figures.editions import LATEST
from jobs.statements.figures.estimates import Assumptions
from ledger.journal import events
from ledger.journal.journal import Journal, events_of, open_journal
from ledger.replay.corrections import reaching_back

ACTION = "statements"


class Issue(NamedTuple):
    entry: int
    year: int
    drawn_from: int
    members: frozenset[str] | None  # by the ids that they had then; None for everyone alive
    edition: int
    assumed: Assumptions | None  # None leaves each statement with those that it had

    def covers(self, ids: Collection[str]) -> bool:
        """`ids` are those that one member has had."""
        return self.members is None or not self.members.isdisjoint(ids)


def issues_of(journal: Journal, year: int | None = None) -> list[Issue]:
    """Oldest first."""
    return [
        Issue(
            entry.number,
            event.year,
            event.drawn_from,
            frozenset(event.members) if event.members else None,
            event.edition,
            Assumptions(**event.assumptions) if event.assumptions else None,
        )
        for entry in journal.entries.with_events()
        if entry.action == ACTION
        for event in events_of(entry)
        if isinstance(event, events.StatementsIssued) and year in (None, event.year)
    ]


def issue_of(issues: Sequence[Issue], ids: Collection[str], drawn_from: int) -> Issue | None:
    """The one that gave a member the statement drawn from an entry."""
    return next(
        (issue for issue in issues if issue.drawn_from == drawn_from and issue.covers(ids)), None
    )


class Pending(NamedTuple):
    """How to draw a statement that is not issued by the journal's head."""

    issue: Issue
    recorded: Sequence[Issue]  # what was in fact issued from that entry, if it is in the past


def pending(
    journal: Journal, year: int, named: bool, assumed: Assumptions | None = None
) -> Pending:
    head = journal.head.number
    recorded = [
        issue for issue in issues_of(open_journal(journal.store), year) if issue.drawn_from == head
    ]
    members: frozenset[str] | None = frozenset() if named else None
    return Pending(Issue(head + 1, year, head, members, LATEST, assumed), recorded)


def last_change(journal: Journal, year: int) -> int:
    """The last entry that can have moved a figure on a statement of `year`."""
    close = journal.closes[year].entry
    corrections = [segment.entry for segment in reaching_back(journal, year, close)]
    return max([close, *corrections, *(issue.entry for issue in issues_of(journal, year - 1))])


def record(journal: Journal, issue: Issue, members: Sequence[str], request: Request) -> Outcome:
    """Append the issue of statements drawn from `journal`.

    They are drawn without the writer's lock. None means that another command has since recorded
    something that they depend on, so they must be drawn again.
    """
    year = issue.year

    def plan(now: Journal) -> Proposal:
        moved = year not in now.closes or last_change(now, year) > journal.head.number
        if moved or issues_of(now) != issues_of(journal):
            return Proposal(now)
        event = events.StatementsIssued(
            year=year,
            drawn_from=journal.head.number,
            members=tuple(members) or None,
            edition=issue.edition,
            assumptions=issue.assumed._asdict() if issue.assumed else {},
        )
        return Proposal(now.plus(request.draft(ACTION, now.calendar.last_day(year), [event])))

    return pass_gate(journal.store, request, plan)[1]
