"""The pension to expect at several ages, in today's money.

Today's money means that the ceiling, the rates and the life table stay those of the last close,
and that rights are revalued by 0. Each year to come goes through the scheme's own `accrue`, under
that year's law, and each retirement is a quote.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from jobs.statements.figures.going_on import Work
from jobs.statements.figures.retirement_ages import Ages, ages_in, ages_shown, period_at
from jobs.statements.figures.shared_minimum import schemes_sharing, shared_top_ups
from ledger.dates import OLDEST
from ledger.fold.accounts import accounts_from
from ledger.fold.closing import Step
from ledger.fold.inputs import Deaths, Earnings, Members, YearFacts, ordinary_retirements
from ledger.fold.quote import LastYear, quote
from ledger.journal.ahead import Period
from ledger.money import RATE, WHOLE, Flags, Ints, mul_div, times, units
from ledger.schemes.accrual import AccrualInputs


class Assumptions(NamedTuple):
    """The issuer's. Each is a rate a year, until the pension starts."""

    unfavourable_loss: Decimal = Decimal("0.005")  # of purchasing power
    salary_growth: Decimal = Decimal(0)  # of the member's own pay, in today's money


@dataclass(frozen=True)
class Estimates:
    """A row for each age shown, a column a member. Pensions are yearly, over all schemes."""

    wanted: Flags  # by member: has an account that is not fully drawn
    salary: Ints  # by member: what is assumed to go on in those accounts
    limits: Mapping[str, Ages]  # by scheme
    accrued: Mapping[str, Ints]  # by scheme: what each balance promises at the normal age
    overdue: Flags  # by member: is past the normal age in every such account
    ages: Ints  # in months, rising; neighbours may be equal
    in_payment: Ints  # by member: the part of every case that is drawn already
    stop_now: Ints
    work_on: Ints
    unfavourable: Ints
    top_ups: Ints  # the part of `stop_now`, then of `work_on`, that a minimum pension adds


def estimate(
    periods: Mapping[str, Sequence[Period]], step: Step, assumed: Assumptions, work: Work
) -> Estimates:
    accounts, members = step.closing, step.in_year.members
    undrawn = {
        name: held.opened & (held.share < WHOLE) & ~accounts.dead
        for name, held in accounts.schemes.items()
    }
    limits = {name: ages_in(periods[name], members, accounts.career) for name in undrawn}
    ages = ages_shown(periods, limits, undrawn, members, step.year)
    now = members.age_months(step.year)
    ahead = ages - now

    cases, top_ups = np.zeros((2, 2, *ages.shape), np.int64)
    in_payment = np.zeros(len(accounts), np.int64)
    sharing = schemes_sharing(periods)
    pensions = {
        name: held.pension + 0 * cases for name, held in accounts.schemes.items() if sharing
    }
    for name, held in accounts.schemes.items():
        topped, paid = step.of(name).top_ups()
        in_payment += held.pension
        in_payment[topped] += paid.level(11)
        if name in sharing:  # today's top-up gives way to the one on all the pensions to come
            cases[:, :, topped] -= paid.level(11)
        if len(who := np.flatnonzero(undrawn[name])):
            who = who[np.argsort(-ahead[-1, who], kind="stable")]
            for working in (False, True):
                growth = assumed.salary_growth if working else None
                own, top_up = _awarded(periods[name], step, name, who, ages[:, who], work, growth)
                if sharing:
                    pensions[name][int(working)][:, who] += own
                    top_up *= name not in sharing
                cases[int(working)][:, who] += own + top_up
                top_ups[int(working)][:, who] += top_up
    for case, working in enumerate((False, True) if sharing else ()):
        drawn = {name: by_case[case] for name, by_case in pensions.items()}
        shared = shared_top_ups(periods, step, ages, drawn, working=working)
        cases[case] += shared
        top_ups[case] += shared
    stop_now, work_on = cases + in_payment
    kept = _kept(assumed.unfavourable_loss)[(ahead // 12).clip(0, OLDEST)]
    wanted = np.any(list(undrawn.values()), axis=0)
    early = np.any([undrawn[name] & (limits[name].normal >= now) for name in undrawn], axis=0)
    return Estimates(
        wanted=wanted,
        salary=np.sum([work.pay[name].salary * undrawn[name] for name in undrawn], axis=0),
        limits=limits,
        accrued={name: _accrued(periods[name], step, name, limits[name]) for name in undrawn},
        overdue=wanted & ~early & (ahead[0] == 0),
        ages=ages,
        in_payment=in_payment,
        stop_now=stop_now,
        work_on=work_on,
        unfavourable=mul_div(work_on, kept, RATE),
        top_ups=top_ups,
    )


@cache
def _kept(loss: Decimal) -> Ints:
    return np.array([units((1 - Fraction(loss)) ** years, 9) for years in range(OLDEST + 1)])


def _accrued(periods: Sequence[Period], step: Step, name: str, ages: Ages) -> Ints:
    members, balance = step.in_year.members, step.closing.schemes[name].balance
    who = members.after(step.year, step.closing.career)
    promised = [period.scheme.accrued_pension(balance, who, period.terms) for period in periods]
    in_force = period_at(members.calendar, periods, ages.normal + members.first_month)
    return np.stack(promised)[in_force, np.arange(len(balance))]


def _awarded(
    periods: Sequence[Period],
    step: Step,
    name: str,
    who: Ints,
    ages: Ints,
    work: Work,
    growth: Decimal | None,
) -> tuple[Ints, Ints]:
    """What one scheme would add at each of `ages`, and the top-up. No `growth` means no work."""
    members, held = step.in_year.members, step.closing.schemes[name]
    starts = ages + members.first_month[who]
    closes, odd_months = np.divmod(starts - members.calendar.first_month(step.year + 1), 12)
    balances, credits, fractions = _saved(periods, step, name, who, closes, work, growth)
    so_far = step.closing.career[who].astype(np.int64)
    worked = work.career[who] * (growth is not None)
    columns = {
        "career": so_far + closes * worked,
        f"{name}.balance": balances,
        f"{name}.share": held.share[who],
        f"{name}.pension": held.pension[who],
    }
    if held.commuted is not None:
        columns[f"{name}.commuted"] = held.commuted[who]
    last_year = LastYear(
        mul_div(fractions, odd_months, 12),
        mul_div(np.maximum(credits, 0), odd_months, 12),
        worked * odd_months // 12,
    )

    # Each age of each member is an account of its own, on the eve of the year of its retirement.
    awarded, top_ups = np.zeros((2, *ages.shape), np.int64)
    in_force = period_at(members.calendar, periods, starts)
    for at, (year, scheme, terms, _) in enumerate(periods):
        rows, column = cells = np.nonzero(in_force == at)
        size, law, nobody = len(rows), {name: scheme}, rows[:0]
        own = {key: np.broadcast_to(values, ages.shape)[cells] for key, values in columns.items()}
        facts = YearFacts(
            year,
            {name: Earnings(*np.zeros((2, size), np.int64))},
            {name: ordinary_retirements(nobody, nobody)},
            Deaths(nobody, nobody),
        )
        them = Members(members.keys[who[column]], members.born[who[column]], members.calendar)
        asked = ordinary_retirements(np.arange(size), starts[cells])
        given = law, them, accounts_from(law, own, size), facts, {name: terms}
        for quoted in quote(*given, name, asked, LastYear(*(part[cells] for part in last_year))):
            awarded[cells] = quoted.done.awarded + quoted.settled + quoted.new_rights
            top_ups[cells] = quoted.later_top_up * (quoted.done.who.age >= quoted.top_up_age)
    return awarded, top_ups


def _saved(
    periods: Sequence[Period],
    step: Step,
    name: str,
    who: Ints,
    closes: Ints,
    work: Work,
    growth: Decimal | None,
) -> Ints:
    """Each balance after each number of `closes`; the credit and fraction of a whole year more.

    Those with the most closes to go come first, so that the others can be dropped on the way.
    """
    held, scheme = step.closing.schemes[name], step.in_year.law[name]
    balance, share = held.balance[who], held.share[who]
    memory: Mapping[str, Ints] = {key: column[who] for key, column in held.memory.items()}
    pay, fraction = (column[who] * (growth is not None) for column in work.pay[name])
    at_retirement = np.zeros((3, *closes.shape), np.int64)
    at_retirement[0] = balance
    coming = {period.year - step.year - 1: period for period in periods}
    for done in range(int(closes.max()) + 1):
        left = int(np.count_nonzero(closes[-1] >= done))
        if period := coming.pop(done, None):
            values = period.closing
            if scheme.accruing:  # once closed to salaries, it has no prices to take them again
                memory = period.scheme.inherited_memory(scheme, memory, balance)
                scheme = period.scheme
            pay, fraction = pay * scheme.accruing, fraction * scheme.accruing
        if growth:
            pay = pay + times(pay, growth)
        if period or growth:
            counted = scheme.counted(pay, fraction, values)
        memory, balance = {key: column[:left] for key, column in memory.items()}, balance[:left]
        accounts = AccrualInputs(
            balance, memory, share[:left], counted[:left], fraction[:left], None
        )
        accrual = scheme.accrue(accounts, values)
        change = accrual.revaluation + accrual.credit - (0 if accrual.fee is None else accrual.fee)
        if not (coming or change.any() or accounts.fraction.any()):
            break  # no work and no fee: the years to come change nothing either
        balance, memory, last = balance + change, accrual.memory, closes[:, :left] == done
        np.copyto(at_retirement[0, :, :left], balance, where=closes[:, :left] > done)
        np.copyto(at_retirement[1, :, :left], accrual.credit, where=last)
        np.copyto(at_retirement[2, :, :left], accounts.fraction, where=last)
    return at_retirement
