"""What statements say, as the JSON of `statement.schema.json`, less their member and proof."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from jobs.statements.figures.account_section import accounts_in
from jobs.statements.figures.arrears import StatementBaseline, arrears
from jobs.statements.figures.career import careers
from jobs.statements.figures.changes import corrected_since
from jobs.statements.figures.editions import FIRST, SECOND, notation_of
from jobs.statements.figures.emptied import close_emptied
from jobs.statements.figures.estimates import Assumptions, Estimates, estimate
from jobs.statements.figures.going_on import (
    at_rates,
    explain_estimates,
    last_years_work,
    latest_work,
    rates_ahead,
)
from jobs.statements.figures.instalments import common_instalments
from jobs.statements.figures.member_years import Figures, Past, figures
from jobs.statements.figures.numerals import Json, age, first_of, pensions, short, texts, trimmed
from jobs.statements.figures.payments_section import payments_to
from jobs.statements.figures.records import Records
from jobs.statements.figures.retirement_ages import period_at
from jobs.statements.figures.survivor_section import survivors_in
from ledger.dates import day_of
from ledger.fold.closing import Step
from ledger.journal.ahead import Period, periods_after, standing_period
from ledger.money import WHOLE, Flags, Ints


class Drawing(NamedTuple):
    """What a statement depends on, beside the member's records."""

    edition: int
    assumed: Assumptions
    estates: bool  # whether those who died or were bought out in the year get one
    baseline: StatementBaseline


def contents(records: Records, how: Drawing) -> list[Json | None]:
    """None for a member who gets no statement."""
    journal, year, baseline, keys = records.journal, records.year, how.baseline, records.own.keys
    changed = np.searchsorted(keys, records.changed(min(baseline.since, baseline.close)))
    past = Past(records.of(keys[changed]) if len(changed) else records)
    replayed = figures(records, past, changed, baseline.entry)
    step, nothing = replayed.step, np.zeros(len(keys), np.int64)
    periods = {
        name: [standing_period(journal, name, year)]
        if how.edition == FIRST
        else periods_after(journal, name, year)
        for name in step.postings
    }
    work, rates = last_years_work(step), {}
    if how.edition > SECOND:
        work = latest_work(records, step)
        rates = {name: rates_ahead(journal, name, own) for name, own in periods.items()}
        periods = {name: at_rates(own, rates[name]) for name, own in periods.items()}
    expected, addressed = estimate(periods, step, how.assumed, work), _addressed(records, step, how)
    by_scheme, owed = arrears(past, baseline) if len(changed) else ({}, [])

    notation = notation_of(how.edition)
    instalments = common_instalments(journal.schemes_in(year + 1), step.closing)
    accounts: list[list[Json]] = [[] for _ in range(len(keys))]
    for name in step.postings:
        own_arrears = nothing.copy()
        own_arrears[changed] = by_scheme.get(name, 0)
        who = np.flatnonzero(addressed & _has_account(replayed, name, how, own_arrears))
        parts = accounts_in(journal, name, replayed, who, expected, own_arrears, notation)
        for at, account in zip(who.tolist(), parts, strict=True):
            accounts[at].append(account)

    columns = zip(
        step.in_year.members.born.astype("datetime64[D]").astype(str).tolist(),
        trimmed(step.closing.career),
        pensions(sum(expected.accrued.values(), nothing), instalments),
        pensions(
            sum((held.pension for held in step.closing.schemes.values()), nothing), instalments
        ),
        accounts,
        _projections(step, periods, expected, how.assumed, instalments),
        instalments.tolist(),
        strict=True,
    )
    drawn = [
        {
            "edition": how.edition,
            "birth_date": born,
            "career_years": career,
            "accrued_pension": earned,
            "pension_in_payment": paid,
            "accounts": own,
            "projection": projection,
            **({} if a_year == 12 else {"instalments": a_year}),
        }
        for born, career, earned, paid, own, projection, a_year in columns
    ]
    overdue = np.flatnonzero(expected.overdue)
    now = pensions((expected.stop_now[0] - expected.in_payment)[overdue], instalments[overdue])
    deaths = records.own.deaths(year, journal.head.number)
    corrected = corrected_since(past.records, baseline) if len(changed) else {}
    for field, slots, values in (
        ("retiring_now", overdue, now),
        ("died", deaths.slots, [day_of(day).isoformat() for day in deaths.day]),
        ("survivor_pensions", *_by_slot(keys, survivors_in(records, baseline.entry, notation))),
        ("arrears", changed, owed),
        (
            "payments",
            *_by_slot(keys, payments_to(records, keys[deaths.slots[addressed[deaths.slots]]])),
        ),
        ("corrected", *_by_slot(keys, corrected)),
        ("career", *_by_slot(keys, careers(records, step) if how.edition > SECOND else {})),
    ):
        for at, value in zip(slots.tolist(), values, strict=True):
            if value:
                drawn[at][field] = value
    if how.edition > SECOND:
        explain_estimates(drawn, work, rates)
        close_emptied(drawn, replayed, named=how.estates)
    return [
        content if wanted and (content["accounts"] or _has_more(content)) else None
        for content, wanted in zip(drawn, addressed.tolist(), strict=True)
    ]


def _by_slot(keys: Ints, by_key: Mapping[int, object]) -> tuple[Ints, Sequence[object]]:
    return np.searchsorted(keys, list(by_key)), list(by_key.values())


def _addressed(records: Records, step: Step, how: Drawing) -> Flags:
    identities, keys = records.journal.identities, records.own.keys
    addressed: Flags = ~(step.in_year.before.dead if how.estates else step.closing.dead)
    addressed &= ~np.isin(keys, list(identities.merges))
    for struck in identities.unenrolled:
        addressed &= (keys < struck.start) | (keys >= struck.stop)
    return addressed


def _has_account(replayed: Figures, name: str, how: Drawing, arrears: Ints) -> Flags:
    """One that a correction has done away with is shown once more, to those who were paid from
    it, or who knew of it and still have another. An id with nothing left is most likely a spare."""
    held = replayed.step.closing.schemes
    shown: Flags = held[name].opened | (replayed.opening_pension[name] != 0)
    knew = replayed.opening_balance[name] != 0
    if how.edition == FIRST:
        shown |= knew
        return shown
    any_left = np.logical_or.reduce([holdings.opened for holdings in held.values()])
    shown |= (knew & any_left & how.baseline.in_writing) | (arrears != 0)
    return shown


def _has_more(content: Json) -> bool:
    owed = Decimal(content.get("arrears", {}).get("amount", 0))
    return content["edition"] != FIRST and bool("survivor_pensions" in content or owed)


def _projections(
    step: Step,
    periods: Mapping[str, Sequence[Period]],
    expected: Estimates,
    assumed: Assumptions,
    instalments: Ints,
) -> Iterator[Json | None]:
    shown = (np.diff(expected.ages, axis=0, prepend=-1) > 0).T & expected.wanted[:, None]
    starts = expected.ages + step.in_year.members.first_month

    def cells(table: Ints) -> Ints:
        return table.T[shown]

    a_year = np.repeat(instalments, shown.sum(axis=1))
    rows = [
        {
            "age": age(months),
            "start": first_of(start),
            "stop_now": stop_now,
            "work_on": work_on,
            "unfavourable": unfavourable,
        }
        for months, start, stop_now, work_on, unfavourable in zip(
            cells(expected.ages).tolist(),
            cells(starts).tolist(),
            pensions(cells(expected.stop_now), a_year),
            pensions(cells(expected.work_on), a_year),
            pensions(cells(expected.unfavourable), a_year),
            strict=True,
        )
    ]
    idle, working = map(cells, expected.top_ups)
    topped = np.flatnonzero(idle | working)
    for at, *both in zip(topped.tolist(), texts(idle[topped]), texts(working[topped]), strict=True):
        rows[at]["top_up"] = dict(zip(("stop_now", "work_on"), both, strict=True))

    deferred = np.zeros(len(step.closing), bool)
    for name, held in step.closing.schemes.items():
        waits = np.array([period.scheme.final_year == "deferred" for period in periods[name]])
        undrawn = held.opened & (held.share < WHOLE)
        in_force = period_at(step.in_year.calendar, periods[name], starts)
        deferred |= undrawn & waits[in_force].any(axis=0)
    loss, growth, at = short(assumed.unfavourable_loss), short(assumed.salary_growth), 0
    counts = shown.sum(axis=1).tolist()
    for count, salary, waiting in zip(
        counts, texts(expected.salary), deferred.tolist(), strict=True
    ):
        yield (
            {
                "salary": salary,
                "salary_growth": growth,
                "unfavourable_loss": loss,
                "final_year": "deferred" if waiting else "settled",
                "ages": rows[at : at + count],
            }
            if count
            else None
        )
        at += count
