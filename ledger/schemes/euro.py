"""The euro account: the balance is the yearly pension earned so far (Devolder)."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from ledger.money import rounded, times
from ledger.records import Number
from ledger.schemes.accrual import (
    BALANCE_BEFORE_CLOSE,
    THE_YEARS_CREDIT,
    AccountYear,
    Accrual,
    AccrualInputs,
    counted_working,
)
from ledger.schemes.decision import Decision
from ledger.schemes.settings import OnlyWith
from ledger.schemes.steering import STATUTORY, SteeredScheme
from ledger.schemes.values import ALPHA, GAMMA, Values
from ledger.schemes.working import Working, added, money, percent

ActiveRate = Annotated[Number, Field(ge=0, le=Decimal("0.1"), decimal_places=9)]


def _as_a_rate(value: object) -> object:
    """Lets a law's fraction be written as it stands, such as "1/49"."""
    if not (isinstance(value, str) and "/" in value):
        return value
    try:
        numerator, denominator = map(Fraction, value.split("/"))
        return rounded(numerator / denominator)
    except (ValueError, ZeroDivisionError):
        raise ValueError('must be a rate or a fraction, such as 0.0178 or "1/49"') from None


class EuroAccount(SteeredScheme):
    unit = "pension"
    kind: Literal["euro"]
    acquisition_rate: Annotated[Number, BeforeValidator(_as_a_rate)] | None = None
    revalue_credit: bool = False
    active_revaluation: ActiveRate | None = None

    def conditions(self) -> list[OnlyWith]:
        return [*super().conditions(), OnlyWith(self.statutory, STATUTORY, (ALPHA,), needed=True)]

    def _own_values(self) -> set[str]:
        return super()._own_values() | {ALPHA, GAMMA}

    def _needed_values(self, given: Values) -> list[str]:
        return [GAMMA] if self.statutory else []

    def _decide_by_law(self, decision: Decision) -> None:
        decision.stay(ALPHA)
        decision.take(GAMMA)
        if self.guarantee and decision[GAMMA] < 0:
            decision.set(GAMMA, 0, f"guarantee: {decision.values[GAMMA]:f} was given")

    def accrue(self, accounts: AccrualInputs, values: Values) -> Accrual:
        """CP(t) = CP(t−1)·(1 + γ) + α·S (formula 7)."""
        credit = times(accounts.counted, values[ALPHA])
        revalued = accounts.balance + credit if self.revalue_credit else accounts.balance
        revaluation = times(revalued, values[GAMMA])
        if self.active_revaluation:
            higher = times(revalued, values[GAMMA] + self.active_revaluation)
            revaluation = np.where(accounts.salary > 0, higher, revaluation)
        return Accrual(revaluation, credit)

    def revaluation_working(self, account: AccountYear, values: Values) -> Working:
        revalued: Working = money(account.balance, BALANCE_BEFORE_CLOSE)
        if self.revalue_credit and account.credit:
            credit = money(account.credit, THE_YEARS_CREDIT)
            revalued = added(revalued, credit) if account.balance else credit
        rate: Working = percent(values[GAMMA])
        if self.active_revaluation and account.salary > 0:
            rate += percent(self.active_revaluation)
        return revalued * rate

    def credit_working(self, account: AccountYear, values: Values) -> Working:
        pay = counted_working(account.salary, account.counted, values)
        return pay * percent(values[ALPHA])
