"""What a close gives a scheme to accrue, what it gets back, and the pay that counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ledger.money import (
    Ints,
    times,
    units,
)
from ledger.schemes.values import Values
from ledger.schemes.working import (
    Call,
    Count,
    Derived,
    Operation,
    Source,
    Working,
    money,
)

ExtraColumns = Mapping[str, Ints]  # what a kind keeps for each account beside its balance
BALANCE_BEFORE_CLOSE = Source("balance", "level before the close")
THE_YEARS_CREDIT = Source("balance", "change", ("credit", "credited periods"))


@dataclass(frozen=True)
class AccrualInputs:
    """The accounts as a close finds them. The dead have no balance and no salary here."""

    balance: Ints
    memory: ExtraColumns
    share: Ints
    counted: Ints  # the pay that earns rights
    fraction: Ints
    inheritance: Ints | None = None
    pay: Ints | None = None  # before the threshold and the ceiling

    @property
    def salary(self) -> Ints:
        """`counted` stands in for a `pay` that is not known."""
        return self.counted if self.pay is None else self.pay


@dataclass(frozen=True)
class Accrual:
    """What a close adds to each balance."""

    revaluation: Ints
    credit: Ints
    fee: Ints | None = None
    memory: ExtraColumns = field(default_factory=dict)
    detail: Mapping[str, Ints] = field(default_factory=dict)  # shown in the working only


class AccountYear(NamedTuple):
    """One account's share of an `AccrualInputs` and an `Accrual`, in minor units."""

    balance: int
    salary: int
    counted: int
    inheritance: int
    revaluation: int
    credit: int
    detail: Mapping[str, int]
    fraction: int


def account_year(inputs: AccrualInputs, accrual: Accrual, row: Count) -> AccountYear:
    return AccountYear(
        balance=inputs.balance.item(row),
        salary=inputs.salary.item(row),
        counted=inputs.counted.item(row),
        inheritance=0 if inputs.inheritance is None else inputs.inheritance.item(row),
        revaluation=accrual.revaluation.item(row),
        credit=accrual.credit.item(row),
        detail={name: values.item(row) for name, values in accrual.detail.items()},
        fraction=inputs.fraction.item(row),
    )


def pensionable(pay: Ints, values: Values) -> Ints:
    """Nothing below the threshold; from there all of it, less the deduction."""
    if threshold := values.get("threshold"):
        pay = np.where(pay < units(threshold, 2), 0, pay)
    return pay - times(pay, rate) if (rate := values.get("deduction_rate")) else pay


def counted_working(salary: int, counted: int, values: Values) -> Working:
    """From a member's pay to the part of it that earns rights."""
    pay: Working = money(salary)
    if counted == salary:
        return pay
    threshold = units(values.get("threshold", 0), 2)
    net = int(pensionable(np.array([salary]), values)[0])
    if salary < threshold:
        pay = Call("if", Operation(pay, "<", money(threshold)), money(0), pay)
    elif net < salary:
        pay -= money(salary - net)
    return Derived(money(counted), Call("min", pay, money(counted)) if counted < net else pay)
