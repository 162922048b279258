"""Defined benefit: pension = full rate × reference salary × career ÷ N*, up to the full rate.

The balance is the pension accrued so far. Each account remembers:

- `service`: the years worked in this scheme on the ledger, in millionths;
- `prior`: the career that came with its opening rights, which counts toward the full rate;
- `carried`: opening rights less all that has been converted, revalued;
- `salary_k` and `fraction_k`: the revalued salaries that make the reference, and the part of a
  year that each paid for. A whole-career reference needs one such pair, holding the sums.
"""

from fractions import Fraction
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from ledger.dates import TICKS, exact_years, ticks
from ledger.money import (
    WHOLE,
    Flags,
    Ints,
    mul_div,
    mul_div_twice,
    rounded,
    times,
    units,
)
from ledger.records import Number
from ledger.schemes.accrual import AccountYear, Accrual, AccrualInputs, ExtraColumns
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Decision, reference_salary
from ledger.schemes.reference import (
    Window,
    revalued_window,
    with_all_years,
    with_best_years,
    with_last_years,
)
from ledger.schemes.settings import OnlyWith
from ledger.schemes.values import CAREER, GAMMA, Values
from ledger.schemes.working import (
    Constant,
    Rounded,
    Working,
    millionths,
    money,
    number,
    percent,
    plainest,
)

Index = Literal["prices", "wages"]
FOLLOWS = {"prices": "inflation", "wages": "wage_growth"}
REMEMBER = {
    "whole-career": with_all_years,
    "best-years": with_best_years,
    "last-years": with_last_years,
}


class DefinedBenefit(Scheme):
    unit = "pension"
    kind: Literal["defined-benefit"]
    full_rate: Number
    reference_career: Number
    reference: Literal["whole-career", "best-years", "last-years"] = "whole-career"
    reference_years: Annotated[int, Field(ge=1, le=60)] | None = None
    revaluation: Index = "prices"
    indexation: Literal["prices", "wages", "rises"] = "prices"
    reference_salary: Number | None = None
    contribution_rate: Number
    steering: Literal["fixed", "defined-benefit"] = "fixed"

    @model_validator(mode="before")
    @classmethod
    def _prorate_the_ceiling(cls, settings: dict[str, Any]) -> dict[str, Any]:
        """Under a whole year's ceiling, a part-timer's reference could pass the ceiling."""
        chosen_years = settings.get("reference", "whole-career") != "whole-career"
        return {"ceiling_rule": "fraction", **settings} if chosen_years else settings

    def conditions(self) -> list[OnlyWith]:
        window, what = self.reference != "whole-career", 'reference = "best-years" or "last-years"'
        return [
            *super().conditions(),
            OnlyWith(window, what, ("reference_years",), needed=True),
            OnlyWith(self._follows("wages"), '"wages" as an index', ("reference_salary",)),
        ]

    def _follows(self, index: Index) -> bool:
        return index in self._indices

    @property
    def _indices(self) -> tuple[str, str]:
        return self.revaluation, self.indexation

    def _window(self, name: str) -> list[str]:
        return [f"{name}_{slot}" for slot in range(self.reference_years or 1)]

    @property
    def memory_columns(self) -> tuple[str, ...]:
        return ("service", "prior", "carried", *self._window("salary"), *self._window("fraction"))

    def _own_values(self) -> set[str]:
        names = {"full_rate", CAREER, "contribution_rate", GAMMA}
        names |= {"reference_salary"} if self.reference_salary else set()
        return names | {value for index, value in FOLLOWS.items() if index in self._indices}

    def _needed_values(self, given: Values) -> list[str]:
        rates = {GAMMA: self.revaluation, "indexation_rate": self.indexation}
        needed = {FOLLOWS[index] for rate, index in rates.items() if rate not in given}
        # With an opening reference salary, the ledger measures wage growth itself.
        return sorted(needed - {"wage_growth"} if self.reference_salary else needed)

    def _decide(self, decision: Decision) -> None:
        situation = decision.situation
        decision.stay("full_rate")
        decision.stay(CAREER)
        decision.take("inflation", "wage_growth")
        if self.reference_salary:
            growth = reference_salary(decision) / situation.last("reference_salary") - 1
            decision.settle("wage_growth", "of the reference salary", lambda: growth)
        decision.settle(GAMMA, self.revaluation, lambda: decision[FOLLOWS[self.revaluation]])
        decision.settle(
            "indexation_rate", self.indexation, lambda: decision[FOLLOWS[self.indexation]]
        )
        accrual = decision["full_rate"] / exact_years(decision.values[CAREER])
        decision.set("acquisition_rate", accrual, "full rate ÷ N*")
        if self.steering == "fixed" or not situation.observed.wage_bill:
            decision.stay("contribution_rate")
        else:
            indexation = Fraction(self.indexation_at_close(decision.values))
            pensions = Fraction(situation.observed.pensions) * (1 + indexation)
            cost = pensions / Fraction(situation.observed.wage_bill)
            decision.settle("contribution_rate", "indexed pensions ÷ wage bill", lambda: cost)

    def opening_memory(self, balance: Ints, career: Ints) -> ExtraColumns:
        return {"carried": balance, "prior": career}

    def memory_after_conversion(
        self, memory: ExtraColumns, slots: Ints, amount: Ints
    ) -> ExtraColumns:
        carried = memory["carried"].copy()
        carried[slots] -= amount
        return {**memory, "carried": carried}

    def memory_after_transfer(
        self, memory: ExtraColumns, slots: Ints, amount: Ints, career: Ints, emptied: Flags
    ) -> ExtraColumns:
        after = {name: values.copy() for name, values in memory.items()}
        after["carried"][slots] += amount
        after["prior"][slots] = np.maximum(after["prior"][slots] + career, 0)
        # Salaries that stayed behind would bring rights back with the next pay rise.
        for values in after.values():
            values[slots[emptied]] = 0
        return after

    def inherited_memory(self, before: Scheme, memory: ExtraColumns, balance: Ints) -> ExtraColumns:
        """Salaries kept for one reference cannot make another: what they earned is carried."""
        assert isinstance(before, DefinedBenefit)
        if (before.reference, before.reference_years) == (self.reference, self.reference_years):
            return memory
        empty = dict.fromkeys(self.memory_columns, np.zeros_like(balance))
        return {**empty, **self.opening_memory(balance, memory["prior"] + memory["service"])}

    def accrue(self, accounts: AccrualInputs, values: Values) -> Accrual:
        memory, gamma = accounts.memory, values[GAMMA]
        names = self._window("salary"), self._window("fraction")
        window = revalued_window(
            [memory[n] for n in names[0]], [memory[n] for n in names[1]], gamma
        )
        carried = memory["carried"]
        growth = times(np.abs(carried), gamma)
        carried = carried + np.where(carried < 0, -growth, growth)

        before, _ = _accrued(window, memory["service"], memory["prior"], values)
        # Rounding or a new rate must not hand a fully retired member a balance again.
        drawn = accounts.balance + times(accounts.balance, gamma) - before
        carried = np.where(accounts.share == WHOLE, np.minimum(carried, drawn), carried)
        revalued = np.maximum(carried + before, 0)

        # A year under the threshold counts for nothing, so it must not drag the reference to 0.
        worked = (
            accounts.fraction * (accounts.counted > 0)
            if values.get("threshold")
            else accounts.fraction
        )
        window = REMEMBER[self.reference](window, accounts.counted, worked)
        service = memory["service"] + worked
        after, career = _accrued(window, service, memory["prior"], values)
        kept = {"service": service, "prior": memory["prior"], "carried": carried}
        kept |= zip(names[0], window.salaries, strict=True)
        kept |= zip(names[1], window.fractions, strict=True)
        return Accrual(
            revaluation=revalued - accounts.balance,
            credit=np.maximum(carried + after, 0) - revalued,
            memory=kept,
            detail={
                "paid": window.paid,
                "worked": window.worked,
                "career": career,
                "carried": carried,
            },
        )

    def credit_working(self, account: AccountYear, values: Values) -> Working:
        """The formula with this year's salary, less what it gave without."""
        detail, revalued = account.detail, account.balance + account.revaluation
        if account.credit + revalued == 0:
            return money(0) - money(revalued)
        rate, paid, worked = percent(values["full_rate"]), detail["paid"], max(detail["worked"], 1)
        careers = detail["career"], ticks(values[CAREER])
        years = number(rounded(Fraction(careers[0], TICKS), 6)), number(rounded(values[CAREER], 6))
        short = rate * money(units(Fraction(paid * WHOLE, worked), 0)) * years[0] / years[1]
        # The fold rounds neither the reference salary, nor a career that ends in twelfths.
        career, full = (_exact_years(length) for length in careers)
        exact = rate * (money(paid) / millionths(worked)) * career / full
        if already := revalued - detail["carried"]:
            return plainest(short - money(already), Rounded(exact) - money(already))
        return plainest(short, exact)

    def revaluation_working(self, account: AccountYear, values: Values) -> Working:
        usual = super().revaluation_working(account, values)
        # Each past salary is rounded by itself, and the full rate or N* may have changed.
        if not (rest := account.revaluation - units(usual.evaluate(), 2)):
            return usual
        return Rounded(usual) + money(rest) if rest > 0 else Rounded(usual) - money(-rest)


def reference_salaries(accrual: Accrual) -> Ints:
    return mul_div(accrual.detail["paid"], WHOLE, np.maximum(accrual.detail["worked"], 1))


def _exact_years(length: int) -> Working:
    """Of a length in ticks, which are millionths of a month."""
    return millionths(length) / Constant(12) if length % 12 else millionths(length // 12)


def _accrued(window: Window, service: Ints, prior: Ints, values: Values) -> tuple[Ints, Ints]:
    """The formula's pension, and the career that it counts, in ticks."""
    full = ticks(values[CAREER])
    career = np.minimum(12 * service, np.maximum(full - 12 * prior, 0))
    rate, worked = Fraction(values["full_rate"]) * WHOLE / full, np.maximum(window.worked, 1)
    return mul_div_twice(window.paid, career, worked, rate.numerator, rate.denominator), career
