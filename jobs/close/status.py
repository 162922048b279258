"""`status`: where the ledger stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal

from jobs.close.close import missing_for_close
from jobs.close.payrolls import Payroll, payrolls
from jobs.runtime.moments import closed_by
from jobs.views.employers import unpaid
from jobs.views.log import superseded_notes
from ledger.journal.journal import Journal
from ledger.schemes.settings import CREDIBLE_RETIREMENTS

MEMBERS_PER_RETIREMENT = 60  # the years that a member spends at work and in retirement


@dataclass(frozen=True)
class Status:
    name: str
    last_closed_year: int | None
    entries: int
    head: str
    members: int
    next_year: int
    missing: list[str]  # what the close of `next_year` still lacks
    notes: list[str]
    payrolls: list[Payroll]  # of `next_year`
    unpaid: Decimal | None  # by employers; None without `collection`
    overdue: Decimal | None


def status_of(journal: Journal, as_of: date | None = None) -> Status:
    closed = closed_by(journal, as_of)
    next_year = journal.first_year + len(closed)
    owed, overdue = unpaid(journal, as_of) or (None, None)
    return Status(
        name=journal.settings.name,
        last_closed_year=max(closed, default=None),
        entries=journal.head.number,
        head=journal.head.hash,
        members=journal.member_count - journal.identities.unused,
        next_year=next_year,
        missing=[] if next_year in journal.closes else missing_for_close(journal, next_year),
        notes=[*superseded_notes(journal).values(), *_notes(journal, next_year)],
        payrolls=payrolls(journal, next_year, as_of or datetime.now(UTC).date()),
        unpaid=owed,
        overdue=overdue,
    )


def _few_retire(journal: Journal, scheme: str) -> bool:
    """By the last close; before any, by the size of the fund."""
    last = journal.closes.get(journal.open_year - 1)
    if last and scheme in last.totals:
        return last.totals[scheme]["retirements"] < CREDIBLE_RETIREMENTS
    return journal.member_count < CREDIBLE_RETIREMENTS * MEMBERS_PER_RETIREMENT


def _notes(journal: Journal, year: int) -> Iterator[str]:
    for name, scheme in journal.schemes_in(year).items():
        chosen_years = getattr(scheme, "reference_years", None)
        if chosen_years and scheme.capped and scheme.accruing and scheme.ceiling_rule == "year":
            yield (
                f'{name} has ceiling_rule = "year", so a part-timer\'s reference salary can pass '
                'the ceiling. `amend` it to "fraction", unless that is the law.'
            )
        if scheme.accruing and scheme.credible_retirements == 1 and _few_retire(journal, name):
            yield (
                f"{name} has credible_retirements = 1, so a single retirement can move its balance "
                f"ratio by several points. `amend` it to {CREDIBLE_RETIREMENTS}, unless that is "
                "the law."
            )
    for later in sorted(journal.laws):
        if later >= year and later > journal.first_year:
            label = journal.calendar.label(later)
            yield f"An amendment holds from {label}: `settings --year {later}` shows it."
