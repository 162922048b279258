"""Credited periods: pay that earns rights without having been paid."""

from typing import NamedTuple

import numpy as np

from ledger.fold.inputs import Credits, Earnings, take_rows
from ledger.fold.life_events import SchemeYear
from ledger.money import WHOLE, Flags, Ints
from ledger.schemes.accrual import Accrual, AccrualInputs
from ledger.schemes.base import Scheme
from ledger.schemes.values import Values


class Credited(NamedTuple):
    """What credited periods add to a close, for the members who have any."""

    slots: Ints
    pay: Ints  # before the ceiling
    credit: Ints  # in the scheme's minor unit
    base: Ints  # of the contributions on the pay that they add under the ceiling
    without: AccrualInputs  # the same accounts on their salaries alone
    accrual_without: Accrual


def with_credits(earnings: Earnings, credits: Credits | None, dead: Flags) -> Earnings:
    if credits is None:
        return earnings
    slots, pay, fraction = take_rows(credits, ~dead[credits.slots])
    salary, worked = earnings.salary.copy(), earnings.fraction.copy()
    salary[slots] += pay
    worked[slots] = np.minimum(worked[slots] + fraction, WHOLE)
    return Earnings(salary, worked)


def credited(
    scheme: Scheme,
    year: SchemeYear,
    dead: Flags,
    inputs: AccrualInputs,
    accrual: Accrual,
    values: Values,
) -> Credited | None:
    """The difference between `accrual` and what the salaries alone would have earned."""
    if year.credits is None:
        return None
    slots, pay, _ = take_rows(year.credits, ~dead[year.credits.slots])
    salary, fraction = take_rows(year.earnings, slots)
    without = AccrualInputs(
        balance=inputs.balance[slots],
        memory={name: column[slots] for name, column in inputs.memory.items()},
        share=inputs.share[slots],
        counted=scheme.counted(salary, fraction, values),
        fraction=fraction,
        inheritance=None if inputs.inheritance is None else inputs.inheritance[slots],
        pay=salary,
    )
    alone = scheme.accrue(without, values)
    base = scheme.base_of_counted(inputs.counted[slots], inputs.fraction[slots], values)
    base = np.maximum(base - scheme.base_of_counted(without.counted, fraction, values), 0)
    return Credited(slots, pay, accrual.credit[slots] - alone.credit, base, without, alone)
