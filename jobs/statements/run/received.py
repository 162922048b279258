"""Which statements a member was given. An issue names only a year, or some ids: who got a file
from it is found by drawing it again."""

from collections.abc import Iterator
from typing import NamedTuple

from jobs.statements.figures.numerals import Json
from jobs.statements.run.past_runs import Issue, issues_of, pending
from jobs.statements.run.recipients import not_in_the_post
from jobs.statements.run.reissues import earlier_ids
from jobs.statements.run.single import latest_statement, statement_of
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import id_of


class Received(NamedTuple):
    issue: Issue
    member_id: str  # that it was addressed to
    close_entry: int
    statement: Json


def received(journal: Journal, key: int) -> Iterator[Received]:
    """Those of one record, oldest first, with those of closes that were since superseded."""
    ids = {id_of(journal, key), *earlier_ids(journal).get(key, ())}
    key_range, slot = divmod(key, RANGE)
    for issue in issues_of(journal):
        if not issue.covers(ids):
            continue
        then = journal.at(issue.drawn_from)
        if key >= then.member_count:
            continue
        if issue.members is None and slot in not_in_the_post(then, key_range, issue.year):
            continue
        how = pending(then, issue.year, named=issue.members is not None)
        statement = statement_of(then, key, how)
        # A later run leaves a statement as it was, unless its figures have changed.
        if statement and statement["proof"]["entry"] == issue.drawn_from:
            yield Received(issue, id_of(then, key), then.closes[issue.year].entry, statement)


def gets_one(journal: Journal, key: int, year: int) -> bool:
    """Whether `statements --member` would write one now."""
    return latest_statement(journal, key, year) is not None
