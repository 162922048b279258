"""`account`: one member's postings, each with its working and the entries that it came from."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ledger.columns import frame_of
from ledger.dates import day_of, first_of
from ledger.fold.inputs import NO_SURVIVORS
from ledger.fold.postings import KINDS, check_sum
from ledger.fold.postings.declaration import HELD, Batch, Column, Kind, Year
from ledger.journal import facts
from ledger.journal.events import RiseEvent
from ledger.journal.journal import Journal
from ledger.journal.members import key_of
from ledger.money import decimal
from ledger.replay.history import History
from ledger.replay.replay import member_history, years_through
from ledger.replay.survivors import deceased_ids, deceased_of
from ledger.schemes.working import Constant, Rounded, Working, millionths, money

COLUMNS = ("date", "scheme", "posting", "amount", "balance", "pension_change", "pension")
# The yearly amounts that the member is due besides a pension of their own.
SUPPLEMENTS: tuple[Column, ...] = ("survivor_pension", "top_up")
Levels = Counter[Column]


class Posting(NamedTuple):
    date: date
    scheme: str
    name: str
    changes: Mapping[Column, int]  # signed, in minor units
    workings: Mapping[Column, Working]  # each gives its change, sign included
    text: str
    entries: str
    at_close: bool = False
    month: int | None = None  # from which a change of pension is due


def account(journal: Journal, member_id: str, day: date) -> pl.DataFrame:
    """Every posting through `day`, as it should have been given all that the journal knows."""
    history = member_history(journal, key_of(journal, member_id))
    return with_levels(journal, postings_through(history, day))


def with_levels(journal: Journal, postings: Iterable[Posting]) -> pl.DataFrame:
    """A row for each posting, with what the account holds after it."""
    rows: list[dict[str, Any]] = []
    levels: dict[str, Levels] = defaultdict(Counter)
    for posting in postings:
        level, change = levels[posting.scheme], Counter(posting.changes)
        level.update(change)
        places = journal.schemes[posting.scheme].places
        amounts = [decimal(change["balance"], places), decimal(level["balance"], places)]
        amounts += [decimal(change["pension"]), decimal(level["pension"])]
        rows.append(
            dict(zip(COLUMNS, [*posting[:3], *amounts], strict=True))
            | {"working": posting.text, "entry": posting.entries}
            | {name: decimal(level[name]) for name in SUPPLEMENTS}
            | {"provisional": journal.calendar.year_of(posting.date) > journal.open_year}
            | {"cash": decimal(change["cash"])}
        )
    return frame_of(rows, [*COLUMNS, "working", "entry", *SUPPLEMENTS, "provisional", "cash"])


def postings_through(history: History, day: date) -> list[Posting]:
    """Those of the one member of `history`, by date. On one day, supplements come last."""
    postings = [*_own(history, day), *_as_a_survivor(history.journal, int(history.keys[0]), day)]
    postings.sort(
        key=lambda posting: (posting.date, not posting.changes.keys().isdisjoint(SUPPLEMENTS))
    )
    return [posting for posting in postings if posting.date <= day]


def _own(history: History, day: date) -> Iterator[Posting]:
    levels: dict[str, Levels] = defaultdict(Counter)
    for opening in _openings(history):
        levels[opening.scheme].update(opening.changes)
        yield opening
    for schemes in years_through(history, day):
        for at_close in (False, True):
            for year in schemes:
                kinds = [kind for kind in KINDS if kind.at_close == at_close]
                yield from _postings(history, year, kinds, levels[year.name])
        for year in schemes:
            for column in HELD:
                check_sum(year, column, levels[year.name][column], getattr(year.closing, column))


def _openings(history: History) -> Iterator[Posting]:
    journal = history.journal
    accounts, eve = history.opening(journal.head.number), journal.first_year - 1
    career = millionths(accounts.career[0]).text()
    for name, held in accounts.schemes.items():
        if held.opened[0]:
            balance, pension = int(held.balance[0]), int(held.pension[0])
            yield Posting(
                journal.calendar.last_day(eve),
                name,
                "opening",
                {"balance": balance, "pension": pension},
                {"balance": journal.schemes[name].figure(balance), "pension": money(pension)},
                f"rights brought in, with a career of {career} years",
                _listed(_entries_of(history, facts.OPENING, name, eve)),
            )


def _as_a_survivor(journal: Journal, key: int, day: date) -> Iterator[Posting]:
    for deceased, name in deceased_of(journal, key):
        history = member_history(journal, deceased)
        levels: dict[tuple[int, int], Levels] = defaultdict(Counter)  # of each of their rows
        for schemes in years_through(history, day):
            for year in [year for year in schemes if year.name == name]:
                rows = year.events.survivors.rows if year.events.survivors else NO_SURVIVORS
                for row in sorted(np.flatnonzero(rows.key == key).tolist(), key=rows.span.item):
                    after = int(rows.deceased(history.keys)[row])
                    [named] = deceased_ids(journal, pl.Series([after]))
                    words = f"as a survivor of {named}" if named else "as a survivor"
                    own = levels[after, int(rows.span[row])]
                    for posting in _postings(history, year, KINDS, own, row):
                        yield posting._replace(text=f"{words}: {posting.text}")


def _postings(
    history: History, year: Year, kinds: Iterable[Kind], levels: Levels, survivor: int | None = None
) -> Iterator[Posting]:
    """The member's own, or else those of one survivor's row. It keeps `levels` up to date."""
    for kind in kinds:
        for batch in kind.batches(year):
            if (batch.payees is None) != (survivor is None):
                continue
            for row in np.flatnonzero(batch.rows_shown()).tolist():
                if survivor not in (None, row):
                    continue
                payee = None if batch.payees is None else int(batch.payees[row])
                posting = _posting(year, kind, batch, row, levels)
                if any(posting.changes.values()) or not batch.levels:
                    levels.update(posting.changes)
                    entries = _entries(history, year, kind, payee, posting.month)
                    yield posting._replace(entries=_listed(entries))


def _posting(year: Year, kind: Kind, batch: Batch, row: int, levels: Levels) -> Posting:
    explanation, changes, workings, results = batch.explain(row), {}, {}, {}
    for column, amounts in batch.changes.items():
        figure = year.scheme.figure if column == "balance" else money
        changes[column] = amount = int(amounts[row])
        sign = kind.sign(column, amount)
        results[column] = figure(sign * amount)
        working = explanation.workings.get(column, results[column])
        workings[column] = working if sign > 0 else Constant(0) - working
        if batch.levels and levels[column]:
            changes[column] -= levels[column]
            workings[column] = Rounded(working) - money(levels[column])
    month = int(batch.month if isinstance(batch.month, int) else batch.month[row])
    if kind.at_close:
        day = year.in_year.calendar.last_day(year.number)
    else:
        day = first_of(month) if batch.day is None else day_of(batch.day[row])
    text = explanation.text(results)
    return Posting(day, year.name, kind.label, changes, workings, text, "", kind.at_close, month)


def _entries(
    history: History, year: Year, kind: Kind, payee: int | None, month: int | None
) -> Iterator[int]:
    """Those of the facts behind a posting, and of the close that set its rates."""
    for fact in kind.facts:
        yield from _entries_of(history, getattr(facts, fact), year.name, year.number)
    if kind.by_rise:
        for entry, rise in history.journal.recorded(RiseEvent):
            if (rise.scheme, rise.place) == (year.name, month):
                yield entry
    if payee is not None:
        rows = history.rows(facts.SURVIVORS, year.name)
        yield from rows.entries()[rows.columns["survivor"] == payee].tolist()
    if year.closes and (kind.at_close or kind.settled_by_close):
        yield history.journal.closes[year.number].entry


def _entries_of(history: History, fact: facts.Fact, scheme: str, year: int) -> list[int]:
    rows = history.rows(fact, "" if fact in (facts.MEMBERS, facts.DEATHS) else scheme)
    if fact is facts.MEMBERS:
        return list(rows.entries()[1:].tolist())  # corrections of the birth date
    return list(rows.entries()[rows.years() == year].tolist())


def _listed(entries: Iterable[int]) -> str:
    return " ".join(map(str, sorted(set(entries))))
