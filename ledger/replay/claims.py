"""What each payee can claim at a payment run. `pay` and `verify` both work it out here.

No earlier run is replayed but the last, which left nothing open except debts and what it held:

    balance = what the last run held − its debt
              + returns, repayments and write-offs − opening debts, as recorded since
              + the dues through the last run's month, as known now − the same, as known then
"""

from collections.abc import Iterable, Mapping
from itertools import groupby, zip_longest
from typing import NamedTuple

import numpy as np

from ledger.fold.accounts import Accounts, accounts_from, overwritten, selected
from ledger.fold.payments import NO_CLAIMS, Claims, difference, on_balance, summed
from ledger.journal import events, facts, rows
from ledger.journal.journal import Journal
from ledger.journal.runs import Run, current_keys, held_rows, payments_in, run_rows
from ledger.replay.dues import DuesBasis, YearDues, yearly_dues

Years = Mapping[int, YearDues]


class RecordedRun(NamedTuple):
    run: Run
    basis: DuesBasis


class RunClaims(NamedTuple):
    claims: Claims  # that arise from the key range's accounts; a survivor may be in another
    years: Years  # everyone's, which the next run can start from


def recorded_run(journal: Journal, run: Run) -> RecordedRun:
    before, event = journal.at(run.entry - 1), run.event
    return RecordedRun(run, DuesBasis(before, run.month, event.closed, event.stand_ins or ()))


def claims_for_run(
    now: DuesBasis, last: RecordedRun | None, key_range: int, cached_years: Years | None = None
) -> RunClaims:
    """`cached_years` are those that working out the last run gave, if they are at hand."""
    if last is None:  # earlier months count as paid, as they stand
        years, parts = _by_year(yearly_dues(now, key_range, now.year)), list[Claims]()
    else:
        years, parts = _changes(now, last.basis, key_range, cached_years or {})
        held = payments_in(now.journal, last.run, key_range, held_only=True)
        parts.append(on_balance(held.keys, held.held))
    parts.append(carried_forward(now.journal, last.run if last else None, key_range))
    for stream in years[now.year].dues:
        due = stream.pensions.due_in(now.journal.calendar.month_in_year(now.month))
        parts.append(Claims(stream.payees, due, np.zeros_like(due)))
    current = (part._replace(keys=current_keys(now.journal, part.keys)) for part in parts)
    return RunClaims(summed(current), years)


def reductions(
    journal: Journal, key_range: int, since: int, only: str | None = None, from_year: int = 0
) -> Claims:
    """The rows of `repayments` recorded after entry `since`, net of those reversed."""
    every = journal.segments(facts.REPAYMENTS.name, key_range)
    segments = [segment for segment in every if segment.entry > since and segment.year >= from_year]
    if not segments:
        return NO_CLAIMS
    recorded = journal.decode(segments, ["key", "sign", "type", "amount_cents"])
    recorded = recorded.filter(type=only) if only else recorded
    keys = current_keys(journal, recorded["key"])
    return on_balance(keys, (recorded["amount_cents"] * recorded["sign"]).to_numpy())


def opening_debts(journal: Journal, key_range: int, since: int) -> Claims:
    """As negative balances: those recorded after entry `since`, net of those reversed."""
    every = journal.segments(facts.OPENING.name, key_range, after=since)
    if not (segments := [segment for segment in every if segment.version == facts.WITH_OPTIONAL]):
        return NO_CLAIMS
    recorded = journal.decode(segments, ["key", "sign", "debt_cents"])
    keys = current_keys(journal, recorded["key"])
    return on_balance(keys, -(recorded["debt_cents"] * recorded["sign"]).to_numpy())


def carried_forward(journal: Journal, last: Run | None, key_range: int) -> Claims:
    """The balances of a key range's payees, before what is held and any change in their dues."""
    since = last.entry if last else 0
    parts = [reductions(journal, key_range, since), opening_debts(journal, key_range, since)]
    if last:
        for paid in (run_rows(journal, [last], key_range), held_rows(journal, [last], key_range)):
            owing = on_balance(paid.columns["slot"], -paid.columns["debt"])
            parts.append(
                owing._replace(keys=current_keys(journal, owing.keys + key_range * facts.RANGE))
            )
    return summed(parts)


def _changes(
    now: DuesBasis, then: DuesBasis, key_range: int, cached_years: Years
) -> tuple[Years, list[Claims]]:
    """The years replayed as known now, and what has changed in the dues through `then.month`.

    Up to the last close that both use, only the accounts that were corrected can differ.
    """
    existed = key_range in then.journal.key_ranges
    start = min(_last_shared_close(now, then) + 1, then.year)
    if existed and start not in cached_years:
        cached_years = _by_year(yearly_dues(then, key_range, start))
    if existed and _still_hold(cached_years, now, then, key_range):
        return cached_years, []
    before = _through((dues for dues in cached_years.values() if dues.year >= start), then)
    parts = []

    opening = None
    if start > now.journal.first_year:
        size = now.journal.range_size(key_range)
        opening = cached_years[start].opening if existed else None
        if opening is None or len(opening) < size:  # members have joined since
            columns = opening.columns() if opening else {}
            opening = accounts_from(now.journal.schemes_in(start - 1), columns, size)
        opening, corrections = _corrected(now, then, key_range, start - 1, opening)
        parts += corrections
    years = _by_year(yearly_dues(now, key_range, start, opening=opening))
    return years, [*parts, *_changed(_through(years.values(), then), before)]


def _still_hold(years: Years, now: DuesBasis, then: DuesBasis, key_range: int) -> bool:
    """Whether replaying the key range would give `years` again. It has had no news since, but for
    pay that only a later close will use."""
    journal, since = now.journal, then.journal.head.number
    if (now.closed, now.stand_ins, now.year) != (then.closed, then.stand_ins, then.year):
        return False
    if not then.month <= now.month < years[now.year].left_out:
        return False
    later_events = journal.recorded(events.Event, after=since)
    if not all(isinstance(event, events.PensionsPaid) for _, event in later_events):
        return False
    closed_years = range(now.last_close_used + 1)
    return not any(
        journal.segments(fact.name, key_range, closed_years if fact in facts.PAY else None, since)
        for fact in facts.FOLDED
    )


def _last_shared_close(now: DuesBasis, then: DuesBasis) -> int:
    """The eve, if there is none."""
    years = range(now.journal.first_year, min(now.closed, then.closed) + 1)
    shared = [at for at in years if now.journal.closes[at].entry == then.journal.closes[at].entry]
    return max(shared, default=years.start - 1)


def _corrected(
    now: DuesBasis, then: DuesBasis, key_range: int, year: int, accounts: Accounts
) -> tuple[Accounts, list[Claims]]:
    """`accounts` at the close of `year` with the corrections since, and the dues that they move."""
    segments = [
        segment
        for fact in facts.FOLDED
        for segment in now.journal.segments(
            fact.name, key_range, range(year + 1), then.journal.head.number
        )
        if segment.name != facts.MEMBERS.name
    ]
    if not segments:
        return accounts, []
    by_fact = groupby(segments, lambda segment: facts.BY_NAME[segment.name])
    tables = [rows.load(now.journal, list(own), []) for _, own in by_fact]
    slots = np.unique(np.concatenate([table.columns["slot"] for table in tables]))
    first = max(min(segment.year for segment in segments), now.journal.first_year)
    last_month = now.journal.calendar.last_month(year)
    redone = list(yearly_dues(now._replace(month=last_month), key_range, first, slots))
    due_now, due_then = _through(redone, now._replace(month=last_month)), []
    if len(old := np.flatnonzero(slots < then.journal.range_size(key_range))):
        # Both journals agree until `first`, unless the opening rights are what was corrected.
        opening = selected(redone[0].opening, old) if first > now.journal.first_year else None
        then = then._replace(month=last_month)
        years = yearly_dues(then, key_range, first, slots[old], opening=opening)
        due_then = _through(years, then)
    return overwritten(accounts, slots, redone[-1].closing.columns()), _changed(due_now, due_then)


def _through(years: Iterable[YearDues], basis: DuesBasis) -> list[Claims]:
    """Their dues through the month of `basis`, with a row for every pension, even if it is 0."""
    calendar = basis.journal.calendar
    return [
        Claims(stream.payees, np.zeros_like(stream.payees), stream.pensions.due(months))
        for year in years
        if (months := min(basis.month + 1 - calendar.first_month(year.year), 12)) > 0
        for stream in year.dues
    ]


def _changed(now: list[Claims], then: list[Claims]) -> list[Claims]:
    """However the streams pair up, the differences add up to the same."""
    return [difference(*pair) for pair in zip_longest(now, then, fillvalue=NO_CLAIMS)]


def _by_year(years: Iterable[YearDues]) -> Years:
    return {dues.year: dues for dues in years}
