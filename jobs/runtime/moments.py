"""The two time axes: the day that a question is about, and how much was known when it is asked."""

from bisect import bisect_right
from datetime import UTC, date, datetime

from ledger.errors import Refusal
from ledger.journal.journal import Journal
from ledger.text import parse_day, parse_time


def as_known(
    journal: Journal, known_at: datetime | str | None = None, at_entry: int | None = None
) -> Journal:
    """The journal as it was at a moment, or just after an entry."""
    if known_at is not None and at_entry is not None:
        raise Refusal("A time and an entry both say how much was known: give only one of them.")
    if known_at is not None:
        moment = parse_time(known_at) if isinstance(known_at, str) else known_at
        moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        at_entry = bisect_right(journal.entries, moment, key=lambda entry: entry.recorded)
        if not at_entry:
            raise Refusal(
                f"Nothing was known at {moment.isoformat()}: the ledger's first entry was "
                f"recorded at {journal.entries[0].recorded_at}. To ask about a day, use --as-of."
            )
    if at_entry is None:
        return journal
    if not 1 <= at_entry <= journal.head.number:
        raise Refusal(f"There is no entry {at_entry}: the journal has 1 to {journal.head.number}.")
    return journal.at(at_entry)


def day_given(day: date | str | None) -> date | None:
    if isinstance(day, str):
        return parse_day(day)
    return day.date() if isinstance(day, datetime) else day


def day_asked(journal: Journal, as_of: date | str | None) -> date:
    """By default today, but not before the last close nor after the end of the open year."""
    if day := day_given(as_of):
        return day
    today = datetime.now(UTC).date()
    last_day = journal.calendar.last_day
    return min(max(today, last_day(journal.open_year - 1)), last_day(journal.open_year))


def closed_by(journal: Journal, as_of: date | str | None) -> list[int]:
    """The years whose close is in effect at the end of the day asked."""
    day = day_asked(journal, as_of)
    return [year for year in journal.closes if journal.calendar.last_day(year) <= day]


def unclosed_note(journal: Journal, day: date) -> str | None:
    if day < journal.calendar.last_day(journal.open_year):
        return None
    return (
        f"{journal.calendar.label(journal.open_year)} is not closed: its salaries, revaluation "
        "and indexation are not in."
    )
