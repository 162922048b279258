"""The pension to expect at several ages, in today's money.

Today's money means that nothing grows: the salary, the ceiling, the rates and the life table stay
those of the last close, and rights are revalued by 0. Each year to come then goes through the
scheme's own `accrue`, and each retirement through its own `convert`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ledger.dates import OLDEST, months
from ledger.fold.accounts import Schemes
from ledger.fold.closing import Step
from ledger.money import RATE, WHOLE, Flags, Ints, mul_div, units
from ledger.schemes.base import Scheme, YearEnd
from ledger.schemes.values import Values

UNFAVOURABLE = Decimal("0.005")  # of purchasing power lost each year until the pension starts
_KEPT = np.array([units((1 - Fraction(UNFAVOURABLE)) ** n, 9) for n in range(OLDEST + 1)])


@dataclass(frozen=True)
class Projection:
    """A row for each age shown, a column a member. Pensions are yearly, over all schemes."""

    wanted: Flags  # by member: has an account that is not fully drawn
    salary: Ints  # by member: what is assumed to go on in those accounts
    normal_ages: Mapping[str, Ints]  # by scheme and member, in months
    ages: Ints  # in months, rising; neighbours may be equal
    stop_now: Ints
    work_on: Ints
    unfavourable: Ints


def project(schemes: Schemes, step: Step) -> Projection:
    members, accounts = step.lived.members, step.closing
    now = members.age_months(step.year)
    undrawn = {
        name: held.opened & (held.share < WHOLE) & ~accounts.dead
        for name, held in accounts.schemes.items()
    }
    normal = {name: _normal_age(scheme, step, name) for name, scheme in schemes.items()}
    ages = _ages(schemes, step, undrawn, normal)
    closes = (ages - now) // 12  # those still to come before each retirement
    career = accounts.career.astype(np.int64)
    worked = career - step.lived.after.career

    in_payment = sum(held.pension for held in accounts.schemes.values())
    stop_now = np.zeros_like(ages) + in_payment
    work_on = stop_now.copy()
    for name, scheme in schemes.items():
        who = np.flatnonzero(undrawn[name])
        who = who[np.argsort(-closes[-1, who], kind="stable")]
        terms, held, found = step.terms[name], accounts.schemes[name], step.postings[name].found
        values = {**terms.values, "revaluation_rate": Decimal(0)}
        memory = {key: column[who] for key, column in held.memory.items()}
        for pensions, working in ((stop_now, 0), (work_on, 1)) if len(who) else ():
            earning = found.counted[who] * working, found.fraction[who] * working
            start = YearEnd(held.balance[who], memory, held.share[who], *earning, None)
            balances = _balances(scheme, start, values, closes[:, who])
            careers = career[who] + closes[:, who] * worked[who] * working
            awarded = scheme.convert(balances.ravel(), ages[:, who].ravel(), careers.ravel(), terms)
            pensions[:, who] += awarded.pension.reshape(balances.shape)
    unfavourable = mul_div(work_on, _KEPT[closes.clip(0, OLDEST)], RATE)
    wanted = np.logical_or.reduce(list(undrawn.values()))
    salaries = [step.lived.schemes[name].earnings.salary * undrawn[name] for name in schemes]
    return Projection(
        wanted, np.sum(salaries, axis=0), normal, ages, stop_now, work_on, unfavourable
    )


def _normal_age(scheme: Scheme, step: Step, name: str) -> Ints:
    """In whole months, and never below the age at which a pension can start."""
    now = step.lived.members.age_months(step.year)
    ticks = scheme.normal_age(now, step.closing.career, step.terms[name].values)
    normal: Ints = np.maximum(-(-ticks // WHOLE), months(scheme.minimum_age))
    return normal


def _ages(
    schemes: Schemes, step: Step, undrawn: Mapping[str, Flags], normal: Mapping[str, Ints]
) -> Ints:
    """The earliest age, the normal one or else one between, the legal age, and two years on.

    With several schemes, each is the latest among the member's own. None is already past.
    """

    def latest(by_scheme: Mapping[str, Ints | int]) -> Ints:
        ages: Ints = np.maximum.reduce([undrawn[name] * by_scheme[name] for name in schemes])
        return np.maximum(ages, step.lived.members.age_months(step.year))

    earliest = latest({name: months(scheme.minimum_age) for name, scheme in schemes.items()})
    legal = latest({name: months(step.terms[name].values["legal_age"]) for name in schemes})
    legal, usual = np.maximum(legal, earliest), latest(normal)
    halfway = ((earliest + legal + 12) // 24 * 12).clip(earliest, legal)
    between = np.where((earliest < usual) & (usual < legal), usual, halfway)
    return np.stack([earliest, between, legal, legal // 12 * 12 + 24])


def _balances(scheme: Scheme, accounts: YearEnd, values: Values, closes: Ints) -> Ints:
    """Each balance after each number of `closes`. Those with the most to go come first."""
    result = np.tile(accounts.balance, (len(closes), 1))
    for year in range(1, int(closes.max()) + 1):
        left = int(np.count_nonzero(closes[-1] >= year))
        accounts = YearEnd(
            accounts.balance[:left],
            {key: column[:left] for key, column in accounts.memory.items()},
            accounts.share[:left],
            accounts.counted[:left],
            accounts.fraction[:left],
            None,
        )
        accrual = scheme.accrue(accounts, values)
        change = accrual.revaluation + accrual.credit - (0 if accrual.fee is None else accrual.fee)
        if not change.any() and not accounts.fraction.any():
            break  # no work and no fee: the years to come change nothing either
        accounts = replace(accounts, balance=accounts.balance + change, memory=accrual.memory)
        np.copyto(result[:, :left], accounts.balance, where=closes[:, :left] >= year)
    return result
