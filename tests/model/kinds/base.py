"""What every kind of scheme does."""

from dataclasses import dataclass
from fractions import Fraction

from tests.model.life import Basis, published_figure
from tests.model.numbers import cents, rate


@dataclass
class Year:
    """What a close sees when it decides."""

    given: dict
    history: list  # the opening values, then those of each close
    wage_bill: Fraction
    years_worked: Fraction
    pensions: Fraction
    opening_basis: Basis
    next_basis: Basis
    last_ratio: Fraction | None

    @property
    def last(self):
        return self.history[-1]

    def average_salary(self):
        if not self.wage_bill:
            return self.last["reference_salary"]
        return cents(self.wage_bill / self.years_worked)


class Kind:
    """A kind adds `opening()`, `decide(year, now)` and `accrue(account, pay, values)`.

    `decide` fills in `now` with `setdefault`, so that a given value overrides its rule.
    """

    staying = ()

    def __init__(self, settings, paths):
        self.settings, self.paths = settings, paths
        self.places = 2

    def opening_values(self):
        kept = {name: self.settings[name] for name in ("legal_age", *self.staying)}
        return kept | self.opening()

    def opening(self):
        return {}

    def values_of(self, year):
        now = {name: year.last[name] for name in ("legal_age", *self.staying)}
        now |= year.given
        self.decide(year, now)
        return now

    def capped(self, pay, values):
        if self.settings.get("capped", True) and pay.salary > values["ceiling"]:
            self.paths["ceiling"] += 1
            return values["ceiling"]
        return pay.salary

    def contribution(self, pay, values):
        """On one member's pay."""
        return cents(values["contribution_rate"] * pay.salary)

    def contributions(self, pays, values):
        return cents(values["contribution_rate"] * sum(pay.salary for pay in pays))

    def take(self, account, amount):
        account.balance -= amount

    def yearly_pension(self, amount, values):
        """What a balance is worth at the normal age."""
        return amount

    def normal_age(self, age, career, values):
        return values["legal_age"]

    def coefficient(self, age, career, values, basis):
        if basis.conversion is None:
            return 1
        self.paths["conversion table"] += 1
        return rate(published_figure(basis.conversion[1], age))

    def pension(self, amount, age, career, values, basis):
        r = self.coefficient(age, career, values, basis)
        return cents(self.yearly_pension(amount, values) * r)
