"""One member's statement, for those who only read: nothing is recorded or written."""

import numpy as np

from jobs.statements.figures.numerals import Json
from jobs.statements.figures.records import load_records
from jobs.statements.render.style import load_style
from jobs.statements.run.batch import renderer
from jobs.statements.run.past_runs import Pending, pending
from jobs.statements.run.recipients import members_in, no_statement
from jobs.statements.run.reissues import statements
from ledger.errors import Refusal
from ledger.journal.approvals import require_approved
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import key_of


def statement_of(journal: Journal, key: int, how: Pending) -> Json | None:
    key_range, slot = divmod(key, RANGE)
    records = load_records(journal, key_range, how.issue.year, np.array([key]))
    return statements(records, members_in(journal, key_range, [slot]), how)[0]


def latest_statement(journal: Journal, key: int, year: int) -> Json | None:
    """The one that `statements --member` would write now."""
    return statement_of(journal, key, pending(journal, year, named=True))


def one_statement(journal: Journal, member_id: str, year: int, format: str) -> bytes:
    """The file that `statements` would write as of the journal's head, in the built-in style."""
    if format not in ("json", "html"):
        raise Refusal(f"{format!r} is not a format to show a statement in: give json or html.")
    require_approved(journal, year)
    statement = latest_statement(journal, key_of(journal, member_id), year)
    if statement is None:
        raise no_statement(journal, member_id, year)
    with renderer(format, load_style()) as render:
        return render(statement)[0]
