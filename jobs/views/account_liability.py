"""What a scheme owes on each account, rounded to the cent, and the working of that."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np

from ledger.actuarial.balance_sheet import temporary_annuities
from ledger.actuarial.valuation import Factors, Valuation
from ledger.fold.accounts import Holdings
from ledger.fold.postings.declaration import Year
from ledger.fold.tally import survivors_to_value
from ledger.journal.closes import Close
from ledger.journal.journal import Journal
from ledger.money import RATE, Ints, decimal, mul_div, mul_div_twice, sum_by
from ledger.mortality.life_table import period_table
from ledger.schemes.working import Constant, Rounded, Working, added, money, number, percent

Part = TypeVar("Part", Ints, list[Working])


def valuation(before: Journal, close: Close, name: str) -> Valuation:
    """`before` is the journal that the close was made from: a later life table is not in it."""
    _, table = period_table(before.tables(name).life, close.year)
    return Valuation.on(table, before.schemes_in(close.year)[name], close.terms[name].values)


def liabilities(year: Year, valued: Valuation) -> dict[str, Ints]:
    """By line of the balance sheet."""
    factors = valued.factors(year.members, year.accounts.career, year.number)
    active, retired = own_liabilities(year.closing, factors, valued)
    slots, amounts, annuities = _survivors(year, valued)
    survivors = sum_by(slots, mul_div(amounts, annuities, RATE), len(year))
    return _lines(active, retired, survivors)


def liability_workings(year: Year, valued: Valuation) -> dict[str, Working]:
    """The same lines, for a year of one member."""
    factors = valued.factors(year.members, year.accounts.career, year.number)
    loading = Constant(1) + percent(valued.scheme.survivor_loading)
    _, amounts, annuities = _survivors(year, valued)
    survivors = list(map(_worth, map(money, amounts), annuities))
    lines = _lines(*own_workings(year.closing, factors, valued, loading), survivors)
    return {line: rounded_sum(parts) for line, parts in lines.items()}


def _lines(active: Part, retired: Part, survivors: Part) -> dict[str, Part]:
    return {
        "liability_active": active,
        "liability_retired": retired + survivors,
        "liability_survivors": survivors,
        "liability": active + retired + survivors,
    }


def _survivors(year: Year, valued: Valuation) -> Sequence[Ints]:
    """For each survivor: the slot of the deceased, the yearly amount, and its annuity."""
    if not (paid := year.events.survivors):
        return [np.zeros(0, np.int64)] * 3
    amounts, *ages = survivors_to_value(year)
    return paid.rows.slots[paid.last >= 12], amounts, temporary_annuities(valued.annuities, *ages)


def own_liabilities(held: Holdings, factors: Factors, valued: Valuation) -> tuple[Ints, Ints]:
    """For the balances, and for the pensions in payment."""
    loaded = 1 + Fraction(valued.scheme.survivor_loading)
    of_a_unit = valued.scheme.unit_value(valued.values) * loaded
    return (
        mul_div_twice(held.balance, factors.rights, RATE, *of_a_unit.as_integer_ratio()),
        mul_div_twice(held.pension, factors.pension, RATE, *loaded.as_integer_ratio()),
    )


def own_workings(
    held: Holdings, factors: Factors, valued: Valuation, loading: Working
) -> tuple[list[Working], list[Working]]:
    """Of the first account's `own_liabilities`; none for what it does not hold."""
    scheme, balance, pension = valued.scheme, held.balance[0], held.pension[0]
    active = _worth(scheme.in_money(scheme.figure(balance), valued.values), factors.rights[0])
    retired = _worth(money(pension), factors.pension[0])
    if scheme.survivor_loading:
        active, retired = active * loading, retired * loading
    return [active] if balance else [], [retired] if pension else []


def _worth(amount: Working, factor: int) -> Working:
    return amount * number(decimal(factor, 9))


def rounded_sum(parts: Sequence[Working]) -> Working:
    """Each part is rounded by itself."""
    return parts[0] if len(parts) == 1 else added(*map(Rounded, parts))
