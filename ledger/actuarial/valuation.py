"""What a year's accounts are valued on, one by one."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ledger.fold.inputs import Members
from ledger.fold.tally import rights_cells
from ledger.money import RATE, Ints, mul_div
from ledger.mortality.annuities import MONTHS, Annuities, annuities
from ledger.mortality.life_table import LifeTable
from ledger.schemes.base import Scheme
from ledger.schemes.values import Values

PAID_BY_MID_YEAR = Fraction(13, 24)  # twelfths in advance: the mean wait until the year's end
Cents = dict[str, Fraction]


class Factors(NamedTuple):
    """For each member, in billionths: what 1 of rights, and 1 a year of pension, is worth."""

    rights: Ints
    pension: Ints


class Valuation(NamedTuple):
    scheme: Scheme  # with its table of ages
    values: Values
    annuities: Annuities

    @classmethod
    def on(cls, table: LifeTable, scheme: Scheme, values: Values) -> "Valuation":
        return cls(scheme, values, annuities(table, scheme.valuation_rate))

    def factors(self, members: Members, career: Ints, year: int) -> Factors:
        """At the end of `year`."""
        scheme, values, basis = self
        cells = rights_cells(scheme, members.age(year), members.after(year, career), values)
        return Factors(
            scheme.liability_factors(basis, values).ravel()[cells],
            basis.factors[members.age_months(year).clip(0, MONTHS - 1)],
        )


def added(parts: Iterable[Cents]) -> Cents:
    whole: Cents = {}
    for part in parts:
        for cause, amount in part.items():
            whole[cause] = whole.get(cause, 0) + amount
    return whole


def dying(basis: Annuities, age_months: Ints) -> Ints:
    """The chance of dying in the year before an age, in billionths."""
    then = basis.survivors[(age_months - 12).clip(0, MONTHS - 1)].clip(1)
    return mul_div((then - basis.survivors[age_months.clip(0, MONTHS - 1)]).clip(0), RATE, then)
