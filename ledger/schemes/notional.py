"""The notional account: the balance is capital, turned into a pension by a divisor (COR)."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ledger.dates import OLDEST
from ledger.errors import Refusal
from ledger.money import (
    RATE,
    WHOLE,
    Ints,
    decimal,
    mul_div,
    mul_div_twice,
    rounded,
    times,
    units,
)
from ledger.mortality.annuities import EARLIEST_NORMAL, Annuities, Payments, divisors
from ledger.mortality.basis import Basis, Tables, published_basis
from ledger.mortality.life_table import cohort_table, period_table
from ledger.records import Number
from ledger.schemes import index as indices
from ledger.schemes.accrual import (
    BALANCE_BEFORE_CLOSE,
    THE_YEARS_CREDIT,
    AccountYear,
    Accrual,
    AccrualInputs,
    counted_working,
)
from ledger.schemes.ages import Persons
from ledger.schemes.base import Conversion, Scheme, with_added
from ledger.schemes.decision import Decision, Terms
from ledger.schemes.inheritance import gains_by_factors
from ledger.schemes.settings import ExactPart, OnlyWith, Problem, SmallRate, blame
from ledger.schemes.values import GAMMA, Values
from ledger.schemes.working import (
    Constant,
    Figure,
    Source,
    Working,
    added,
    money,
    number,
    percent,
    plainest,
)

# The yearly figure whose growth each rule follows.
BASES = {"average-wage": "reference_salary", "wage-bill": "wage_bill", "gdp": "gdp"}


class NotionalAccount(Scheme):
    unit = "capital"
    conversion_measures = ("divisor", "coefficient")
    kind: Literal["notional"]
    contribution_rate: Number

    index_rule: Literal["average-wage", "wage-bill", "gdp", "given"]
    index: Number = Decimal(100)
    index_decimals: Annotated[int, Field(ge=0, le=12)] = 9
    reference_salary: Number | None = None
    wage_bill: Number | None = None
    gdp: Number | None = None
    smoothing_years: Annotated[int, Field(ge=1, le=20)] = 1
    past_growth: tuple[Annotated[Number, Field(gt=Decimal("-0.9"), lt=1)], ...] = ()
    revalue_credit: bool = True
    guarantee: bool = False

    balancing: bool = False
    balance_index: Number | None = None
    damping: ExactPart = "1"
    scale_credits: bool = False

    inheritance_gains: Literal[False, True, "table"] = False
    fee_rate: Number = Decimal(0)

    advance_rate: SmallRate = Decimal(0)
    payments: Payments = "monthly"
    divisor: Literal["period", "cohort", "table"] = "period"
    cohort_extension: Literal["none", "last-table"] = "none"
    indexation: Literal["index", "index-levels", "prices", "rises"] = "index"

    def conditions(self) -> list[OnlyWith]:
        balanced = ("balance_index", "damping", "scale_credits")
        return [
            *super().conditions(),
            *(
                OnlyWith(self.index_rule == rule, f'index_rule = "{rule}"', (base,), needed=True)
                for rule, base in BASES.items()
            ),
            OnlyWith(
                self.index_rule != "given", "a computed index", ("smoothing_years", "past_growth")
            ),
            OnlyWith(self.balancing, "balancing = true", balanced),
            OnlyWith(self.divisor == "cohort", 'divisor = "cohort"', ("cohort_extension",)),
        ]

    def contradictions(self) -> list[Problem]:
        if self.index_rule == "given" and "index" not in self.model_fields_set:
            text = '`index`, the opening level, is needed with index_rule = "given"'
            return [Problem("index", text)]
        if self.damping == "0":
            return [
                blame("damping", "must be above 0: to have none of the ratio, remove `balancing`")
            ]
        return []

    def held_level(self, values: Values, last: Values, given: Values) -> bool:
        return values["credited_index"] > values["balance_index" if self.balancing else "index"]

    @property
    def shares_inheritance(self) -> bool:
        return self.inheritance_gains is True

    @property
    def needs_inheritance_table(self) -> bool:
        return self.inheritance_gains == "table"

    @property
    def pricing(self) -> tuple[object, ...]:
        divisor = self.advance_rate, self.payments, self.divisor, self.cohort_extension
        return (*super().pricing, *divisor)

    def opening_values(self) -> dict[str, Decimal]:
        level = rounded(self.balance_index or self.index, self.index_decimals)
        index = rounded(self.index, self.index_decimals)
        levels = {"index": index, "balance_index": level, "credited_index": level}
        return super().opening_values() | levels

    def _own_values(self) -> set[str]:
        names = {"contribution_rate", "index", GAMMA, "fee_rate", "credit_scale"}
        names |= {"growth", BASES[self.index_rule]} if self.index_rule != "given" else set()
        names |= {"applied_balance_ratio"} if self.balancing else set()
        return names | ({"inflation"} if self.indexation == "prices" else set())

    def _needed_values(self, given: Values) -> list[str]:
        needed = ["index"] if self.index_rule == "given" else []
        if self.index_rule == "gdp" and not {"growth", "index"} & given.keys():
            needed.append("gdp")
        if self.indexation == "prices" and "indexation_rate" not in given:
            needed.append("inflation")
        return needed

    def _decide(self, decision: Decision) -> None:
        decision.stay("contribution_rate")
        decision.stay("fee_rate")
        decision.take("inflation")
        if self.index_rule != "given":
            indices.measure_growth(decision, BASES[self.index_rule])
        indices.grow(decision, self.past_growth, self.smoothing_years, self.index_decimals)
        if self.balancing:
            indices.balance(decision, Fraction(self.damping), self.index_decimals)
        target = "balance_index" if self.balancing else "index"
        indices.revalue(decision, target, self.guarantee, self.index_decimals)
        decision.take("credit_scale")
        if self.scale_credits and "credit_scale" not in decision.values:
            # A credit that is revalued in its own year enters at last year's levels.
            level = decision.situation.last if self.revalue_credit else decision.__getitem__
            unbalanced = (
                self.revalue_credit and "balance_index" not in decision.situation.history[-1]
            )
            scale = 1 if unbalanced else level("balance_index") / level("index")
            decision.set("credit_scale", scale, "B ÷ I")
        self._decide_indexation(decision)

    def _decide_indexation(self, decision: Decision) -> None:
        if self.indexation == "prices":
            decision.settle("indexation_rate", "prices", lambda: decision["inflation"])
            return
        growth = 1 + decision[GAMMA]
        if self.indexation == "index-levels" and GAMMA not in decision.situation.given:
            # The same growth before γ was rounded: j may then differ in its ninth decimal.
            growth = decision["credited_index"] / decision.situation.last("credited_index")
        net = growth / (1 + Fraction(self.advance_rate)) - 1
        decision.settle("indexation_rate", "(1 + γ) ÷ (1 + advance rate) − 1", lambda: net)

    def contribution_base(self, salary: Ints, fraction: Ints, values: Values) -> Ints:
        return self.base_of_counted(self.counted(salary, fraction, values), fraction, values)

    def base_of_counted(self, counted: Ints, fraction: Ints, values: Values) -> Ints:
        return times(counted, values["contribution_rate"])

    def levy_rate(self, values: Values) -> Decimal:
        return Decimal(1)

    def billing_rate(self, values: Values) -> Decimal:
        return rounded(values["contribution_rate"] * (1 - values.get("deduction_rate", 0)))

    def _credit(self, counted: Ints, values: Values) -> Ints:
        rate, scale = values["contribution_rate"], values.get("credit_scale", 1)
        if scale == 1:
            return times(counted, rate)
        return mul_div_twice(counted, units(rate, 9), RATE, units(scale, 9), RATE)

    def published_gains(self, accounts: AccrualInputs, ages: Ints, values: Values) -> Ints | None:
        credit = self._credit(accounts.counted, values)
        return gains_by_factors(self.inheritance_table or (), ages, accounts.balance, credit)

    def accrue(self, accounts: AccrualInputs, values: Values) -> Accrual:
        """C = Σ τ·S(x)·(1 + r)^(xr − x) (formula 1), a year at a time."""
        credit = self._credit(accounts.counted, values)
        held = accounts.balance
        if accounts.inheritance is not None:
            held = held + accounts.inheritance
        revaluation = times(held + credit if self.revalue_credit else held, values[GAMMA])
        fee = times(held + credit + revaluation, values["fee_rate"]) if values["fee_rate"] else None
        return Accrual(revaluation, credit, fee)

    def basis(self, tables: Tables, year: int) -> Basis:
        if published := published_basis(tables, year, self.youngest):
            return published
        if self.divisor == "table":
            raise Refusal(f"a conversion table dated {year} or earlier (`import conversion`)")
        dated, table = period_table(tables.life, year - 1)
        youngest = min(self.youngest_of_any_type, table.last_age)
        if self.divisor == "period":
            figures = divisors(table, self.advance_rate, self.payments)[youngest:]
            source = f"life table of {dated}"
        else:
            hold = self.cohort_extension == "last-table"
            ages = range(youngest, table.last_age + 1)
            cohorts = {age: cohort_table(tables.life, year, age, hold_last=hold) for age in ages}
            figures = [divisors(cohorts[x], self.advance_rate, self.payments)[x] for x in ages]
            source = f"life tables from {year} on, by cohort"
        return Basis(measure="divisor", first_age=youngest, figures=tuple(figures), source=source)

    def convert(
        self, amount: Ints, who: Persons, terms: Terms, added: Ints | int = 0
    ) -> Conversion:
        """pension = capital ÷ divisor, or × its inverse, the coefficient G (formula 2)."""
        twelvefold = self.twelvefold_figure(who, terms)
        if terms.basis.measure == "divisor":
            pension = mul_div(amount, 12 * RATE, twelvefold)
        else:
            pension = mul_div(amount, twelvefold, 12 * RATE)
        return Conversion(pension + added, mul_div(twelvefold, 1, 12))

    @property
    def valuation_rate(self) -> Decimal:
        return self.advance_rate if self.discount_rate is None else self.discount_rate

    def liability_factors(self, annuities: Annuities, values: Values) -> Ints:
        """The scheme owes the capital itself."""
        return np.full((OLDEST + 1, EARLIEST_NORMAL), RATE)

    def accrued_pension(self, balance: Ints, who: Persons, terms: Terms) -> Ints:
        legal = mul_div(self.legal_ages(who.born, terms.values), 1, WHOLE)
        return self.convert(balance, who._replace(age=np.maximum(who.age, legal)), terms).pension

    def credit_working(self, account: AccountYear, values: Values) -> Working:
        pay = counted_working(account.salary, account.counted, values)
        credit, scale = pay * percent(values["contribution_rate"]), values.get("credit_scale")
        return credit if scale is None or scale == 1 else credit * number(scale)

    def revaluation_working(self, account: AccountYear, values: Values) -> Working:
        held = (
            money(account.balance, BALANCE_BEFORE_CLOSE),
            money(account.inheritance, Source("balance", "change", ("inheritance gains",))),
            money(account.credit if self.revalue_credit else 0, THE_YEARS_CREDIT),
        )
        return added(*(part for part in held if part.value)) * percent(values[GAMMA])

    def conversion_working(
        self, amount: Figure, factor: int, who: Persons, terms: Terms, added: int
    ) -> Working:
        """The factor is shown to 9 decimals. Between two ages, it is twelvefold that is exact."""
        [twelvefold] = self.twelvefold_figure(who, terms)
        short, exact = number(decimal(factor, 9)), number(decimal(twelvefold, 9)) / Constant(12)
        if terms.basis.measure == "divisor":
            return with_added(plainest(amount / short, amount / exact), added)
        return with_added(plainest(amount * short, amount * exact), added)

    def contribution_working(self, salary: int, fraction: int, values: Values) -> Working:
        [counted] = self.counted(np.array([salary]), np.array([fraction]), values).tolist()
        return counted_working(salary, counted, values) * percent(values["contribution_rate"])


def repriced_pensions(before: Scheme, scheme: Scheme) -> str | None:
    """Why the pensions priced under the settings `before` cannot be indexed under these, if so."""
    if not (isinstance(before, NotionalAccount) and isinstance(scheme, NotionalAccount)):
        return None
    if scheme.indexation in ("prices", "rises") or scheme.advance_rate == before.advance_rate:
        return None
    return (
        f"`advance_rate` cannot move from {before.advance_rate:f} while pensions priced at that "
        "rate are in payment: each indexation must take back what their divisors paid ahead, and a "
        "scheme has one indexation. Keep the rate, and start a new scheme with the other."
    )
