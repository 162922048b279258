"""Who a run is for, with the names and addresses that are kept beside the journal."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from jobs.statements.figures.records import load_records
from jobs.statements.run.past_runs import Pending
from jobs.statements.run.reissues import Member, statements
from jobs.views.fact_rows import deaths
from ledger.errors import Refusal
from ledger.journal.details import details_in
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import directory, required_keys
from ledger.journal.rows import slots_by_range

_AT_ONCE = 4096
Selection = dict[int, list[Member]]  # by key range


def members_in(
    journal: Journal, key_range: int, slots: Sequence[int] | None = None
) -> list[Member]:
    """By slot."""
    named = details_in(journal, key_range)
    rows = directory(journal, key_range).with_columns(slot=pl.col("key").cast(pl.Int64) % RANGE)
    if slots is not None:
        rows = rows.filter(pl.col("slot").is_in(slots))
    rows = rows.join(named, on="key", how="left").sort("key")
    return list(map(Member._make, rows.select(Member._fields).iter_rows()))


def no_statement(journal: Journal, member_id: str, year: int) -> Refusal:
    return Refusal(
        f"Member {member_id!r} gets no statement for {journal.calendar.label(year)}, having died "
        f"before that year or having no account by {journal.calendar.last_day(year)}. "
        "`pension-ledger account` shows the postings."
    )


def selection(journal: Journal, member_ids: Sequence[str], how: Pending) -> Selection:
    """Refuses a member who is unknown or gets no statement."""
    selected: Selection = {}
    for key_range, slots in slots_by_range(required_keys(journal, member_ids)).items():
        for member, gets_one in _tried(journal, key_range, slots.tolist(), how):
            if not gets_one:
                raise no_statement(journal, member.member_id, how.issue.year)
            selected.setdefault(key_range, []).append(member)
    return selected


def estates(journal: Journal, how: Pending) -> Selection:
    """Those who died in the year, and had an account or a survivor's pension."""
    selected: Selection = {}
    for key_range in journal.key_ranges:
        if slots := sorted(died_in(journal, key_range, range(how.issue.year, how.issue.year + 1))):
            for member, gets_one in _tried(journal, key_range, slots, how):
                if gets_one:
                    selected.setdefault(key_range, []).append(member)
    return selected


def _tried(
    journal: Journal, key_range: int, slots: Sequence[int], how: Pending
) -> Iterator[tuple[Member, bool]]:
    members, keys = members_in(journal, key_range, slots), key_range * RANGE + np.array(slots)
    records = load_records(journal, key_range, how.issue.year, keys)
    for at in range(0, len(members), _AT_ONCE):
        part = members[at : at + _AT_ONCE]
        yield from zip(part, map(bool, statements(records, part, how)), strict=True)


def died_in(journal: Journal, key_range: int, years: range) -> set[int]:
    """Their slots."""
    return set(deaths(journal, key_range, years)["key"] % RANGE)


def not_in_the_post(journal: Journal, key_range: int, year: int) -> set[int]:
    """The slots of those who died in `year`, or since if it is the last closed.

    That year's statements are mailed. An older year's are a record, of everyone alive at its end.
    """
    last = 9999 if year == journal.last_closed_year else year
    return died_in(journal, key_range, range(year, last + 1))
