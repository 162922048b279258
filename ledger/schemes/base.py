"""The interface that every kind of scheme stands behind.

A kind is a subclass of `Scheme`: its fields are the settings of the scheme file, and its methods
are pure functions of columns of accounts.
"""

from abc import abstractmethod
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.money import (
    RATE,
    WHOLE,
    Flags,
    Ints,
    decimal,
    mul_div,
    mul_div_twice,
    rounded,
    units,
)
from ledger.mortality.annuities import Annuities
from ledger.mortality.basis import Basis, Tables, published_basis
from ledger.schemes.accrual import (
    BALANCE_BEFORE_CLOSE,
    AccountYear,
    Accrual,
    AccrualInputs,
    ExtraColumns,
    pensionable,
)
from ledger.schemes.ages import Persons
from ledger.schemes.decision import Decision, Situation, Terms
from ledger.schemes.rises import compounded, last_point_value
from ledger.schemes.tables import SettingsWithTables
from ledger.schemes.values import ALPHA, COMMON, PAY_RULES, STAYING, VALUES, Values
from ledger.schemes.working import (
    Count,
    Figure,
    Source,
    Working,
    money,
    number,
    percent,
)

NO_ADJUSTMENT = Basis(
    measure="coefficient", first_age=0, figures=(Decimal(1),), source="no conversion table"
)


class Conversion(NamedTuple):
    pension: Ints
    factor: Ints  # the coefficient or the divisor, in billionths


class Scheme(SettingsWithTables):
    # What a balance is: a yearly pension earned so far, a number of points, or capital.
    unit: ClassVar[Literal["pension", "points", "capital"]]
    # The kinds of conversion table that it can be given.
    conversion_measures: ClassVar[tuple[str, ...]] = ("coefficient",)

    # --- what it is

    @property
    def instalments_a_year(self) -> int:
        return 12 + len(self.extra_months or ())

    @property
    def places(self) -> int:
        """Decimals of the balance."""
        return 2

    @property
    def guaranteed(self) -> bool:
        """Whether a close can never revalue a balance downward."""
        return bool(self.__dict__.get("guarantee"))

    def held_level(self, values: Values, last: Values, given: Values) -> bool:
        """Whether the guarantee kept balances from falling, in the year that decided `values`."""
        return False

    @property
    def shares_inheritance(self) -> bool:
        """Whether the capital of the year's dead is shared among the survivors."""
        return False

    @property
    def needs_inheritance_table(self) -> bool:
        return False

    @property
    def pricing(self) -> tuple[object, ...]:
        """The settings that `basis` depends on."""
        return (self.youngest_of_any_type,)

    @property
    def memory_columns(self) -> tuple[str, ...]:
        return ()

    # --- the year's values

    @property
    def staying(self) -> tuple[str, ...]:
        """Only a statutory euro account has α as a setting: in any other, a rule moves it."""
        return STAYING if self.__dict__.get(ALPHA) is None else (*STAYING, ALPHA)

    def opening_values(self) -> dict[str, Decimal]:
        """The values in force on the eve of the first year."""
        return {
            name: rounded(value, VALUES[name].places)
            for name, value in self
            if name in VALUES and value is not None
        }

    def accepted_values(self) -> frozenset[str]:
        """The names that a parameters file may give."""
        names = COMMON | self._own_values() | ({"ceiling"} if self.capped else set())
        names -= {"indexation_rate"} if self.has_rises else set()
        names |= {"small_pension"} if self.commutation else set()
        return names | ({"minimum_pension", "minimum_taper_from"} if self.minimum else set())

    def missing_values(self, given: Values) -> list[str]:
        """The yearly inputs that it needs and `given` lacks. None is ever carried forward."""
        if self.has_rises:  # they stand in for these two
            given = {"indexation_rate": Decimal(0), "point_value": Decimal(0), **given}
        needed = ["ceiling"] if self.capped and self.accruing else []
        needed += self._needed_values(given)
        if self.minimum:
            needed.append("minimum_pension")
        return [name for name in needed if name not in given]

    def decide(self, situation: Situation) -> Decision:
        """The year's values, `revaluation_rate` and `indexation_rate` always among them."""
        risen = self._risen(situation) if self.has_rises else {}
        given = {**situation.given, **{name: value for name, (value, _) in risen.items()}}
        decision = Decision(replace(situation, given=given))
        self._decide(decision)
        decision.situation = situation
        for name, (value, rule) in risen.items():
            decision.set(name, value, rule)
        decision.take("ceiling", "gdp", "minimum_pension", "minimum_taper_from")
        decision.stay("legal_age")
        for name in (*PAY_RULES, "small_pension"):
            if name in situation.given or name in situation.history[-1]:
                decision.stay(name)
        return decision

    def _risen(self, situation: Situation) -> dict[str, tuple[Decimal, str]]:
        """The values that the year's rises decide, each with its rule."""
        before, given = situation.history[-1].get("point_value"), situation.given.get("point_value")
        rate = compounded(self.rises, before)
        risen = {"indexation_rate": (rate, "the year's rises, compounded")}
        if last := last_point_value(self.rises):
            if given not in (None, last):
                raise Refusal(
                    f"a `point_value` for {situation.year} that is the last rise's, "
                    f"{last.normalize():f}, or none (`import parameters --withdraw`)"
                )
            risen["point_value"] = last, "the year's last rise"
        elif before and given is None and "point_value" in self._own_values():
            risen["point_value"] = before, "stays: no rise gave another"
        return risen

    def indexation_at_close(self, values: Values) -> Decimal:
        """With rises, the close publishes j, but the pensions already hold it."""
        return Decimal(0) if self.has_rises else values["indexation_rate"]

    @abstractmethod
    def _own_values(self) -> set[str]: ...

    def _needed_values(self, given: Values) -> list[str]:
        return []

    @abstractmethod
    def _decide(self, decision: Decision) -> None: ...

    # --- earning

    def opening_memory(self, balance: Ints, career: Ints) -> ExtraColumns:
        return {}

    def inherited_memory(
        self, before: "Scheme", memory: ExtraColumns, balance: Ints
    ) -> ExtraColumns:
        """What accounts remember once these settings replace those `before`."""
        return memory

    def ceilings(self, fraction: Ints, values: Values) -> Ints | int:
        """Each member's, in cents. A scheme that is closed to salaries may have none."""
        ceiling = units(values.get("ceiling", 0), 2)
        return mul_div(fraction, ceiling, WHOLE) if self.ceiling_rule == "fraction" else ceiling

    def counted(self, pay: Ints, fraction: Ints, values: Values) -> Ints:
        """The part of each member's pay that earns rights."""
        pay = pensionable(pay, values)
        return np.minimum(pay, self._upper_limit(fraction, values)) if self.capped else pay

    def _upper_limit(self, fraction: Ints, values: Values) -> Ints | int:
        return self.ceilings(fraction, values)

    def can_accrue(self, values: Values) -> bool:
        """Before its close, a year may still lack the value that prices a credit."""
        return self.accruing

    @abstractmethod
    def accrue(self, accounts: AccrualInputs, values: Values) -> Accrual: ...

    def published_gains(self, accounts: AccrualInputs, ages: Ints, values: Values) -> Ints | None:
        """The inheritance gains that its table of factors gives: see `needs_inheritance_table`."""
        return None

    def contribution_base(self, salary: Ints, fraction: Ints, values: Values) -> Ints:
        """What contributions are levied on, for each member."""
        return salary

    def base_of_counted(self, counted: Ints, fraction: Ints, values: Values) -> Ints:
        """The same, for the pay that earns rights alone."""
        return counted

    def levy_rate(self, values: Values) -> Decimal:
        """What the fund receives for 1 of contribution base."""
        return values["contribution_rate"]

    def billing_rate(self, values: Values) -> Decimal:
        """What an employer is billed for 1 of pay. Limits by member wait for the close."""
        return self.levy_rate(values)

    # --- retiring

    def basis(self, tables: Tables, year: int) -> Basis:
        """The basis for the retirements of `year`. Refuses with what is missing."""
        return published_basis(tables, year, self.youngest) or NO_ADJUSTMENT

    def terms_in(self, month: Count, terms: Terms) -> Terms:
        """The year's `terms`, with the point's value as its rises have made it by that month."""
        if point_value := last_point_value(self.rises, int(month)):
            return Terms({**terms.values, "point_value": point_value}, terms.basis)
        return terms

    def normal_age(self, who: Persons, values: Values) -> Ints:
        """In ticks, for someone who works on without a break."""
        return self.legal_ages(who.born, values)

    def coefficient(self, who: Persons, terms: Terms) -> Ints:
        """r, in billionths."""
        return mul_div(self.twelvefold_figure(who, terms), 1, 12)

    def twelvefold_figure(self, who: Persons, terms: Terms) -> Ints:
        """12 × each member's figure in the basis, in billionths, which is exact at any month."""

        def read(table: Basis, readers: Persons) -> Ints:
            if not table.goes_by_months_early:
                return table.at(readers.age, 12, readers.birth_year)
            early = self.legal_ages(readers.born, terms.values) - readers.age * WHOLE
            return 12 * table.at_months_early(early, readers.birth_year)

        figures = read(terms.basis, who)
        for name, code in self.type_codes.items():
            if who.type is not None and name in terms.basis.types:
                of_type = who.type == code
                figures[of_type] = read(terms.basis.types[name], who.take(of_type))
        return figures

    def convert(
        self, amount: Ints, who: Persons, terms: Terms, added: Ints | int = 0
    ) -> Conversion:
        """pension = amount × its unit's value × r (Devolder, formulas 1 and 12).

        `added` is a yearly pension, in cents.
        """
        coefficient, value = self.coefficient(who, terms), self.unit_value(terms.values)
        pension = mul_div_twice(amount, *value.as_integer_ratio(), coefficient, RATE, plus=added)
        return Conversion(pension, coefficient)

    def memory_after_conversion(
        self, memory: ExtraColumns, slots: Ints, amount: Ints
    ) -> ExtraColumns:
        return memory

    def memory_after_transfer(
        self, memory: ExtraColumns, slots: Ints, amount: Ints, career: Ints, emptied: Flags
    ) -> ExtraColumns:
        """`amount` and `career` are what the accounts gain."""
        return memory

    # --- valuing

    @property
    def valuation_rate(self) -> Decimal:
        """The discount rate of the balance sheet, net of the growth of rights."""
        return self.discount_rate or Decimal(0)

    def unit_value(self, values: Values) -> Fraction:
        """The cents that one minor unit of balance stands for."""
        return Fraction(1)

    def liability_factors(self, annuities: Annuities, values: Values) -> Ints:
        """The liability for each cent of rights, laid out as `Annuities.deferred`."""
        return annuities.deferred(self.highest_legal_age(values), uplift=False)

    def accrued_pension(self, balance: Ints, who: Persons, terms: Terms) -> Ints:
        """The yearly pension that each balance promises at the normal age."""
        value = self.unit_value(terms.values)
        return mul_div(balance, value.numerator, value.denominator)

    # --- explaining

    def figure(self, amount: Count, source: Source | None = None) -> Figure:
        """An amount of balance, in the scheme's own unit."""
        return money(amount, source)

    def in_money(self, amount: Working, values: Values) -> Working:
        """An amount of balance × `unit_value`."""
        return amount

    @abstractmethod
    def credit_working(self, account: AccountYear, values: Values) -> Working: ...

    def revaluation_working(self, account: AccountYear, values: Values) -> Working:
        balance = self.figure(account.balance, BALANCE_BEFORE_CLOSE)
        return balance * percent(values["revaluation_rate"])

    def conversion_working(
        self, amount: Figure, factor: int, who: Persons, terms: Terms, added: int
    ) -> Working:
        return with_added(self.in_money(amount, terms.values), added) * number(decimal(factor, 9))

    def contribution_working(self, salary: int, fraction: int, values: Values) -> Working:
        """`contribution_base` × `levy_rate`, for one member."""
        return money(salary) * percent(values["contribution_rate"])


def with_added(pension: Working, added: int) -> Working:
    return pension + money(added) if added else pension
