"""Points: earned by salary (the Belgian proposal) or bought by contributions (Agirc-Arrco)."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ledger.errors import Refusal
from ledger.money import (
    RATE,
    Ints,
    decimal,
    mul_div,
    mul_divmod,
    rounded,
    units,
)
from ledger.records import Number, Record
from ledger.schemes.accrual import AccountYear, Accrual, AccrualInputs, counted_working, pensionable
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Decision
from ledger.schemes.settings import OnlyWith, Problem, blame
from ledger.schemes.steering import STATUTORY, SteeredScheme
from ledger.schemes.values import ALPHA, GAMMA, SALARY, Values
from ledger.schemes.working import (
    Call,
    Count,
    Exact,
    Figure,
    Rounded,
    Source,
    Working,
    added,
    money,
    number,
    percent,
)

VALUE = "point_value"


class Points(Scheme):
    """The balance is a number of points. It is never revalued: the point's value moves."""

    unit = "points"
    kind: Literal["points"]
    point_decimals: Annotated[int, Field(ge=0, le=8)] = 6

    @property
    def places(self) -> int:
        return self.point_decimals

    def unit_value(self, values: Values) -> Fraction:
        return Fraction(values[VALUE]) * 100 / Fraction(10) ** self.places

    def _buy(self, cents: Ints, price: Decimal) -> Accrual:
        each = Fraction(10) ** self.places / (Fraction(price) * 100)
        return Accrual(np.zeros_like(cents), mul_div(cents, each.numerator, each.denominator))

    def figure(self, amount: Count, source: Source | None = None) -> Figure:
        return Figure(decimal(amount, self.places), "number", source)

    def in_money(self, amount: Working, values: Values) -> Working:
        return amount * number(values[VALUE])


def _follow_the_point(decision: Decision) -> Fraction:
    growth = decision[VALUE] / decision.situation.last(VALUE) - 1
    return decision.set(GAMMA, growth, "growth of the point value")


class SalaryPoints(Points, SteeredScheme):
    earning: Literal["salary"] = "salary"
    point_value: Number | None = None

    def conditions(self) -> list[OnlyWith]:
        return [*super().conditions(), OnlyWith(self.statutory, STATUTORY, (VALUE,), needed=True)]

    def opening_values(self) -> dict[str, Decimal]:
        values = super().opening_values()
        if self.statutory:
            return values
        return values | {VALUE: rounded(Fraction(values[ALPHA]) * Fraction(values[SALARY]), 6)}

    def _own_values(self) -> set[str]:
        if self.statutory:
            return super()._own_values() | {VALUE}
        # The point's value is α·Sr, so γ follows from those two and cannot be given.
        return super()._own_values() - {GAMMA}

    def _needed_values(self, given: Values) -> list[str]:
        return [VALUE] if self.statutory else []

    def _decide_by_law(self, decision: Decision) -> None:
        if SALARY not in decision.values:
            raise Refusal(
                f"`{SALARY}` for {decision.situation.year}, since no salary shows it "
                "(`import parameters`)"
            )
        decision.take(VALUE)
        if self.guarantee and decision[VALUE] < (last := decision.situation.last(VALUE)):
            decision.set(VALUE, last, f"guarantee: {decision.values[VALUE]:f} was given")
        _follow_the_point(decision)

    def _decide_by_steering(self, decision: Decision) -> None:
        """Point value = α·Sr (formula 3), which pensions follow (formula 5)."""
        super()._decide_by_steering(decision)
        value = decision.set(VALUE, decision[ALPHA] * decision[SALARY], "α·Sr")
        last = decision.situation.last(VALUE)
        # Rounding α must not move a value that the guarantee holds level.
        if self.guarantee and (decision[GAMMA] == 0 or value < last):
            decision.set(VALUE, last, "guarantee: held level")

    def can_accrue(self, values: Values) -> bool:
        return self.accruing and SALARY in values

    def accrue(self, accounts: AccrualInputs, values: Values) -> Accrual:
        """points = capped salary ÷ Sr (formula 2)."""
        return self._buy(accounts.counted, values[SALARY])

    def credit_working(self, account: AccountYear, values: Values) -> Working:
        pay = counted_working(account.salary, account.counted, values)
        return pay / Figure(values[SALARY], "money")


class Tranche(Record):
    up_to: Annotated[Number, Field(gt=0, le=1000)]  # in ceilings
    rate: Annotated[Number, Field(ge=0, lt=1)]


class ContributionPoints(Points):
    earning: Literal["contributions"]
    point_value: Number
    call_rate: Number = Decimal(1)
    indexation: Literal["rises"] | None = None
    tranches: Annotated[tuple[Tranche, ...], Field(min_length=1)]

    def contradictions(self) -> list[Problem]:
        problems = []
        if not self.capped:
            problems.append(blame("tranches", "need a ceiling: remove `capped = false`"))
        if any(low.up_to >= high.up_to for low, high in pairwise(self.tranches)):
            problems.append(blame("tranches", "must be listed by rising `up_to`"))
        return problems

    def _own_values(self) -> set[str]:
        return {"purchase_price", VALUE, "call_rate"}

    def _needed_values(self, given: Values) -> list[str]:
        return ["purchase_price", VALUE] if self.accruing else [VALUE]

    def can_accrue(self, values: Values) -> bool:
        return self.accruing and "purchase_price" in values

    def _decide(self, decision: Decision) -> None:
        decision.take("purchase_price", VALUE)
        decision.stay("call_rate")
        growth = _follow_the_point(decision)
        decision.settle("indexation_rate", "pensions follow the point value", lambda: growth)

    def _limits(self, fraction: Ints, values: Values) -> list[Ints]:
        """Where each tranche starts and ends, in cents: for each member, or once for all."""
        ceilings = np.atleast_1d(self.ceilings(fraction, values))
        ratios = [Fraction(0), *(Fraction(tranche.up_to) for tranche in self.tranches)]
        return [mul_div(ceilings, ratio.numerator, ratio.denominator) for ratio in ratios]

    def _upper_limit(self, fraction: Ints, values: Values) -> Ints:
        return self._limits(fraction, values)[-1]

    def contribution_base(self, salary: Ints, fraction: Ints, values: Values) -> Ints:
        return self.base_of_counted(pensionable(salary, values), fraction, values)

    def base_of_counted(self, counted: Ints, fraction: Ints, values: Values) -> Ints:
        """The contractual contribution, in cents."""
        cents, billionths = np.zeros_like(counted), np.zeros_like(counted)
        limits = pairwise(self._limits(fraction, values))
        for tranche, (low, high) in zip(self.tranches, limits, strict=True):
            whole, rest = mul_divmod(counted.clip(low, high) - low, units(tranche.rate, 9), RATE)
            cents += whole
            billionths += rest
        return cents + mul_div(billionths, 1, RATE)

    def levy_rate(self, values: Values) -> Decimal:
        """The call rate raises what the fund receives, and buys nothing."""
        return values["call_rate"]

    def billing_rate(self, values: Values) -> Decimal:
        """As if all pay were in the first tranche."""
        counted = 1 - Fraction(values.get("deduction_rate", 0))
        return rounded(Fraction(self.tranches[0].rate) * Fraction(values["call_rate"]) * counted)

    def accrue(self, accounts: AccrualInputs, values: Values) -> Accrual:
        """points = contractual contribution ÷ purchase price."""
        if not self.accruing:
            return Accrual(*np.zeros((2, len(accounts.balance)), np.int64))
        contractual = self.base_of_counted(accounts.counted, accounts.fraction, values)
        return self._buy(contractual, values["purchase_price"])

    def _tranches_working(self, counted: int, fraction: int, values: Values) -> Working:
        parts: list[Working] = []
        limits = [int(limit[0]) for limit in self._limits(np.array([fraction]), values)]
        for tranche, (low, high) in zip(self.tranches, pairwise(limits), strict=True):
            if counted > low or not parts:
                parts.append(money(min(counted, high) - low) * percent(tranche.rate))
        return added(*parts)

    def credit_working(self, account: AccountYear, values: Values) -> Working:
        if not self.accruing:
            return self.figure(0)
        contribution = self._tranches_working(account.counted, account.fraction, values)
        cents = Exact(Rounded(contribution), Call("", contribution))
        return cents / number(values["purchase_price"])

    def contribution_working(self, salary: int, fraction: int, values: Values) -> Working:
        [pay] = pensionable(np.array([salary]), values).tolist()
        return Rounded(self._tranches_working(pay, fraction, values)) * percent(values["call_rate"])
