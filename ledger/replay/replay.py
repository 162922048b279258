"""Events in, accounts and postings out.

There are two ways through the years, and both take the fold's one year step:

- `replay` gives history as it should have been: every fact known to the journal, corrections
  included, under the rates that were published;
- `sealed_steps` gives history as it was published: each year with the facts known at its close,
  starting from the previous seal and the accounts restated since.

Both end in the same accounts, which `verify` proves.
"""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np

from ledger.errors import Damaged, Refusal
from ledger.fold import closing
from ledger.fold.accounts import Accounts, carried_over, overwritten, selected
from ledger.fold.closing import Step
from ledger.fold.life_events import InYear, apply_life_events
from ledger.fold.postings.declaration import Year
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.rows import Rows
from ledger.money import Ints
from ledger.replay import restatements
from ledger.replay.history import History, load_history
from ledger.replay.snapshots import newest_snapshot


def opening_of(journal: Journal, accounts: Accounts, year: int) -> Accounts:
    """Last year's closing accounts, as the law of `year` holds them."""
    if year not in journal.laws:
        return accounts
    return carried_over(accounts, journal.schemes_in(year - 1), journal.schemes_in(year))


def in_year(
    history: History,
    accounts: Accounts,
    year: int,
    through_entry: int,
    until: date | None = None,
    closed: int | None = None,
) -> InYear:
    """`year` before its close, from last year's `accounts`. `closed` is as for `Journal.terms`."""
    journal, facts = history.journal, history.year(year, through_entry, closed, until)
    schemes, terms = journal.schemes_in(year), journal.terms(year, closed)
    accounts = opening_of(journal, accounts, year)
    return apply_life_events(schemes, history.members(through_entry), accounts, facts, terms, until)


def year_step(history: History, accounts: Accounts, year: int, through_entry: int) -> Step:
    """A closed year, under its published rates."""
    close = history.journal.closes[year]
    published_deaths = (
        history.deaths(year, close.entry).slots if any(close.bequests.values()) else None
    )
    before_close = in_year(history, accounts, year, through_entry)
    return closing.close(before_close, close.terms, close.bequests, published_deaths)


def scheme_years(
    history: History,
    accounts: Accounts,
    years: Iterable[int],
    closed: int,
    until: date | None = None,
) -> Iterator[list[Year]]:
    """Each scheme's part of each of `years`, from the `accounts` that the year before them left.

    A year through `closed` comes with its close, and a later one runs to `until`. After the first
    of those they are provisional: nothing is credited, revalued or indexed on the way.
    """
    journal, head = history.journal, history.journal.head.number
    for year in years:
        if year <= closed:
            schemes = year_step(history, accounts, year, head).scheme_years()
        else:
            lived = in_year(history, accounts, year, head, until, closed)
            terms = journal.terms(year, closed)
            schemes = [Year(name, lived, terms.values_of(name), lived.after) for name in lived.law]
        accounts = schemes[0].accounts
        yield schemes


def replay(history: History, through: int | None = None) -> Iterator[Step]:
    """Each closed year from the first event, up to `through`."""
    journal = history.journal
    accounts = history.opening(journal.head.number)
    for year in range(journal.first_year, journal.open_year if through is None else through + 1):
        step = year_step(history, accounts, year, journal.head.number)
        accounts = step.closing
        yield step


def sealed_steps(
    history: History, restated: Rows, published: Accounts, years: range
) -> Iterator[tuple[Accounts, Step]]:
    """The previous seal's accounts and the step of each of `years`, checked against its seal."""
    journal, key_range = history.journal, history.key_range
    for year in years:
        close = journal.closes[year]
        opening = restatements.applied(published, restated.of(year - 1, close.entry))
        step = year_step(history, opening, year, close.entry)
        if step.closing.digest() != close.digest(key_range):
            problem = (
                f"replaying key range {key_range} does not give the seal of "
                f"{journal.calendar.label(year)}"
            )
            raise Damaged(problem, close.entry)
        yield published, step
        published = step.closing


def first_opening(history: History) -> Accounts:
    """The opening rights as the first close found them, or as they stand until then."""
    journal = history.journal
    return history.opening(
        journal.closes[journal.first_year].entry if journal.closes else journal.head.number
    )


def sealed_accounts(journal: Journal, key_range: int, year: int) -> Accounts:
    """The accounts as the close of `year` published them; for the eve, the opening rights."""
    start, accounts = newest_snapshot(journal, key_range, year)
    if accounts is not None and start == year:
        return accounts
    history = load_history(
        journal, key_range, range(start + (accounts is not None), year + 1), summed=True
    )
    if accounts is None:
        accounts = first_opening(history)
    restated = restatements.load(journal, key_range, range(start, year))
    for _, step in sealed_steps(history, restated, accounts, range(start + 1, year + 1)):
        accounts = step.closing
    return accounts


def published_step(journal: Journal, key_range: int, year: int) -> tuple[Accounts, Step]:
    """The accounts sealed a year earlier, and `year` exactly as its close saw it."""
    history = load_history(journal, key_range, range(year, year + 1), summed=True)
    restated = restatements.load(journal, key_range, range(year - 1, year))
    published = sealed_accounts(journal, key_range, year - 1)
    return next(sealed_steps(history, restated, published, range(year, year + 1)))


def corrected_accounts(
    journal: Journal, key_range: int, year: int, slots: Ints | None = None
) -> Accounts:
    """The accounts after the close of `year`, with every correction that the journal knows."""
    return _corrected(journal, key_range, year, year, slots)


def _corrected(
    journal: Journal, key_range: int, year: int, newest: int, slots: Ints | None
) -> Accounts:
    """Of `slots` (sorted) or of all, replayed from the latest snapshot up to the year `newest`."""
    through_entry = journal.head.number
    start, accounts = newest_snapshot(journal, key_range, newest)
    if accounts is not None:
        restated = restatements.load(journal, key_range, range(start, start + 1))
        accounts = restatements.applied(accounts, restated.of(start, through_entry))
        # A later restatement holds the account at a later close: go further back for its member.
        stale = restatements.corrected_later(journal, key_range, start)
        if len(stale := stale if slots is None else np.intersect1d(stale, slots)):
            redone = _corrected(journal, key_range, start, start - 1, stale)
            accounts = overwritten(accounts, stale, redone.columns())
        if slots is not None:
            accounts = selected(accounts, slots)
        if start == year:
            return accounts
    years = range(start + (accounts is not None), year + 1)
    history = load_history(journal, key_range, years, summed=True, slots=slots)
    accounts = history.opening(through_entry) if accounts is None else accounts
    for replayed in range(start + 1, year + 1):
        accounts = year_step(history, accounts, replayed, through_entry).closing
    return accounts


def last_close_by(journal: Journal, day: date) -> int:
    """The latest year whose close is in effect at the end of `day`; the eve if there is none."""
    calendar = journal.calendar
    if day < (eve := calendar.last_day(journal.first_year - 1)):
        raise Refusal(
            f"The ledger opens on {eve} and knows nothing of {day}. Give that day or a later one."
        )
    year = calendar.year_of(day)
    return min(year if calendar.ends_year(day) else year - 1, journal.open_year - 1)


def member_history(journal: Journal, key: int) -> History:
    key_range, slot = divmod(key, RANGE)
    return load_history(journal, key_range, slots=np.array([slot]))


def years_through(history: History, day: date) -> Iterator[list[Year]]:
    """From the opening through `day`, each year with its close if that is in effect."""
    journal = history.journal
    closed, accounts = last_close_by(journal, day), history.opening(journal.head.number)
    years = range(journal.first_year, journal.calendar.year_of(day) + 1)
    return scheme_years(history, accounts, _eventful(history, years, closed), closed, day)


def years_since(
    journal: Journal, key_range: int, first_year: int, day: date, slots: Ints | None = None
) -> Iterator[list[Year]]:
    """The same from `first_year`, which comes even if `day` is its eve. For `slots`, or for all."""
    closed = last_close_by(journal, day)
    years = range(first_year, max(first_year, journal.calendar.year_of(day)) + 1)
    history = load_history(journal, key_range, years, closed, summed=True, slots=slots)
    accounts = corrected_accounts(journal, key_range, first_year - 1, slots)
    return scheme_years(history, accounts, _eventful(history, years, closed), closed, day)


def _eventful(history: History, years: range, closed: int) -> list[int]:
    """Without the provisional years on the way in which nothing moves an account."""
    dated = {*history.journal.laws, *history.journal.years_with_rises(), *history.years(years)}
    return [year for year in years if year <= closed + 1 or year in dated or year == years[-1]]


def accounts_on(journal: Journal, key_range: int, day: date) -> Accounts:
    """At the end of `day`."""
    closed = last_close_by(journal, day)
    if day == journal.calendar.last_day(closed):
        return corrected_accounts(journal, key_range, closed)
    for schemes in years_since(journal, key_range, closed + 1, day):
        accounts = schemes[0].accounts
    return accounts
