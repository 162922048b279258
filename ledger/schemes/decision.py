"""What a close knows when it decides a year's values, and what it decides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from ledger.errors import Refusal
from ledger.money import Exact, rounded
from ledger.mortality.basis import Basis
from ledger.records import Number, Record
from ledger.schemes.values import VALUES, Values


class Observed(Record):
    """What the year's accounts show before any rate is applied."""

    wage_bill: Number  # W, uncapped
    years_worked: Number  # Σ fractions
    pensions: Number  # P, in payment at the year's end, before indexation

    @property
    def mean_salary(self) -> Fraction:
        """W ÷ Σ fractions, or 0 in a year when nobody worked."""
        if not self.years_worked:
            return Fraction(0)
        return Fraction(self.wage_bill) / Fraction(self.years_worked)


@dataclass(frozen=True)
class Situation:
    year: int
    history: Sequence[Values]  # the opening values, then each earlier close's
    given: Values
    observed: Observed
    opening_basis: Basis  # of the first year
    next_basis: Basis  # of year + 1
    last_balance_ratio: Decimal | None

    def last(self, name: str) -> Fraction:
        return Fraction(self.history[-1][name])


@dataclass(frozen=True)
class Terms:
    """What a close leaves in force: its values, and the basis of the next year's retirements."""

    values: Values
    basis: Basis


@dataclass
class Decision:
    """Each value of the year, rounded as it is set, and the rule that set it."""

    situation: Situation
    values: dict[str, Decimal] = field(default_factory=dict)
    rules: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Fraction:
        return Fraction(self.values[name])

    def set(self, name: str, value: Exact, rule: str, places: int | None = None) -> Fraction:
        self.values[name] = rounded(value, VALUES[name].places if places is None else places)
        self.rules[name] = rule
        return self[name]

    def settle(
        self, name: str, rule: str, compute: Callable[[], Exact], places: int | None = None
    ) -> Fraction:
        """The value given for the year, or else the rule's."""
        if name in self.situation.given:
            return self.set(name, self.situation.given[name], "given", places)
        try:
            return self.set(name, compute(), rule, places)
        except ZeroDivisionError:
            raise Refusal(
                f"`{name}` for {self.situation.year}: its rule, {rule}, would divide by zero "
                "(`import parameters`)"
            ) from None

    def stay(self, name: str) -> Fraction:
        return self.settle(name, "stays", lambda: self.situation.last(name))

    def take(self, *names: str) -> None:
        """Keep those of `names` that were given."""
        for name in names:
            if name in self.situation.given:
                self.set(name, self.situation.given[name], "given")


def fall_despite_guarantee(year: int) -> Refusal:
    """For a negative γ that was given: a guarantee cannot be overridden."""
    return Refusal(
        f"a `revaluation_rate` for {year} that is not negative, since the scheme has a "
        "guarantee (`import parameters --correct`)"
    )


def reference_salary(decision: Decision) -> Fraction:
    """Sr = W ÷ Σ fractions, in cents. In a year when nobody worked, it stays."""
    if not (mean := decision.situation.observed.mean_salary):
        return decision.stay("reference_salary")
    return decision.settle("reference_salary", "wage bill ÷ years worked", lambda: mean)
