"""What a retirement that is not on record would give, by the steps that a real one takes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ledger.fold import settlement
from ledger.fold.accounts import Accounts, Schemes
from ledger.fold.commutation import Commuted
from ledger.fold.conversion import Liquidations
from ledger.fold.inputs import Members, Retirements, YearFacts, take_rows
from ledger.fold.life_events import apply_life_events
from ledger.fold.minimum import ages_from, counted, pays_top_up, top_up
from ledger.money import WHOLE, Ints, sum_by
from ledger.schemes.decision import Terms


class LastYear(NamedTuple):
    """What each slot is taken to earn in the year in which its pension starts."""

    fraction: Ints  # worked in the scheme
    credit: Ints
    career: Ints  # gained over all schemes


class Quote(NamedTuple):
    """Yearly amounts in cents, for each row of `done`."""

    done: Liquidations  # the award on the day
    commutations: list[Commuted]  # of those awards
    settled: Ints  # added by the close, and due from the same day
    new_rights: Ints  # added from the first day of the next year
    top_up: Ints  # to the minimum pension, on the day
    later_top_up: Ints  # once the year is closed and `top_up_age` is reached
    top_up_age: Ints  # in months


def quote(
    schemes: Schemes,
    members: Members,
    accounts: Accounts,
    facts: YearFacts,
    terms: Mapping[str, Terms],
    name: str,
    asked: Retirements,
    last_year: LastYear,
) -> Iterator[Quote]:
    """One more retirement for each slot of `asked`, in place of any recorded from that day on."""
    month = np.full(len(accounts), np.iinfo(np.int32).max)
    month[asked.slots] = asked.month
    recorded = facts.retirements[name]
    earlier = take_rows(recorded, recorded.month < month[recorded.slots])
    both = Retirements(*map(np.concatenate, zip(earlier, asked, strict=True)))
    both = take_rows(both, np.argsort(both.slots, kind="stable"))
    facts = replace(facts, retirements={**facts.retirements, name: both})
    years = apply_life_events(schemes, members, accounts, facts, terms).schemes

    scheme, size, calendar = schemes[name], len(accounts), members.calendar
    # The accounts' pensions in the month asked, with the award. A minimum counts what is commuted.
    paid = years[name].pensions.level(asked_months := calendar.month_in_year(month))
    uncommuted = {
        other: year.pensions.together_with(year.commuted) for other, year in years.items()
    }
    commutations = [
        take_rows(batch, batch.month == month[batch.slots]) for batch in years[name].commutations
    ]
    for batch in years[name].liquidations:
        done = batch.take(np.flatnonzero(batch.month == month[batch.slots]))
        slots, whole = done.slots, done.share == WHOLE
        settled, left = np.zeros(size, np.int64), np.maximum(last_year.credit, 0)
        if scheme.final_year == "settled":
            fraction, alive = last_year.fraction, np.zeros(size, bool)
            again = settlement.repriced(scheme, calendar, done, fraction, alive, terms[name], paid)
            on_the_day = scheme.terms_in(batch.month.max(), terms[name])
            last = settlement.last_credit(scheme, again, fraction, left, left, on_the_day)
            settled[slots] = again.difference
            settled[last.slots] += last.awarded
            left = left - sum_by(last.slots, last.converted, size)
        career = done.who.career + last_year.career[slots]
        age = done.who.age + 12 - calendar.month_in_year(done.month)
        next_year = members.persons(slots, age, career)
        at_the_close = scheme.terms_in(calendar.last_month(facts.year), terms[name])
        new_rights = scheme.convert(left[slots] * whole, next_year, at_the_close).pension

        now = later = from_age = np.zeros(len(slots), np.int64)
        if rule := scheme.minimum:
            values = terms[name].values
            own = counted(name, rule, uncommuted).level(asked_months)[slots] + settled[slots]
            levels = {other: uncommuted[other].level(asked_months)[slots] for other in years}
            whole &= pays_top_up(name, schemes, levels.__getitem__)
            from_age = ages_from(scheme, done.who.born, values)
            now = top_up(rule, values, own, accounts.career[slots])
            now *= whole & (done.who.age >= from_age)
            later = top_up(rule, values, own + new_rights, career) * whole
        yield Quote(done, commutations, settled[slots], new_rights, now, later, from_age)
