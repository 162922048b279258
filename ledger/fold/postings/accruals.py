"""What a close posts to every account: gains, revaluation, credits, the fee and indexation."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ledger.fold.postings import causes
from ledger.fold.postings.declaration import EVERY_SLOT, Batch, Explanation, Kind, Line, Year
from ledger.money import Flags, Ints, decimal, units
from ledger.schemes.accrual import BALANCE_BEFORE_CLOSE, THE_YEARS_CREDIT
from ledger.schemes.working import (
    Call,
    Constant,
    Figure,
    Rounded,
    Source,
    Working,
    added,
    money,
    percent,
    plainest,
)


def _to_balances(
    year: Year,
    amounts: Ints,
    working: Callable[[int], Working],
    shown: Callable[[], Flags] | None = None,
) -> Batch:
    def explain(slot: int) -> Explanation:
        return Explanation({"balance": working(slot)})

    return Batch(EVERY_SLOT, year.first_month + 12, {"balance": amounts}, explain, shown)


def _inheritance_gains(year: Year) -> Iterator[Batch]:
    if (gains := year.closed.before_close.inheritance) is None:
        return
    ages = cache(lambda: year.members.age(year.number))

    def working(slot: int) -> Working:
        account, age = year.closed.account(slot), ages()[slot]
        balance = money(account.balance, BALANCE_BEFORE_CLOSE)
        if year.scheme.needs_inheritance_table:
            [row] = [row for row in year.scheme.inheritance_table or () if row.age == age]
            credit = money(account.credit, THE_YEARS_CREDIT)
            parts = (balance, row.factor - 1), (credit, row.credit_factor - 1)
            return added(*(base * percent(rate) for base, rate in parts if base.value and rate))
        [bequest] = [bequest for bequest in year.closed.bequests if bequest.age == age]
        pool = Figure(bequest.pool, "money")
        share = balance * pool / Figure(bequest.capital, "money")
        # Each heir has the whole cents of their share, and the largest remainders one more.
        exact: Working = Call("rounddown", share, Constant(2))
        if (odd := account.inheritance - units(exact.evaluate(), 2)) > 0:
            exact += money(odd, Source("balance", "odd cent"))
        return plainest(share, Call("min", exact, pool) if odd < 0 else exact)

    yield _to_balances(year, gains, working)


def _revaluation(year: Year) -> Iterator[Batch]:
    close, scheme = year.closed, year.scheme
    amounts, held = close.accrual.revaluation, close.before_close.balance
    yield _to_balances(
        year,
        amounts,
        lambda slot: scheme.revaluation_working(close.account(slot), year.values),
        lambda: (amounts != 0) | ((held != 0) & (scheme.unit != "points")),
    )


def _credit(year: Year) -> Iterator[Batch]:
    """On salaries alone."""
    close, amounts, salaries = year.closed, year.closed.accrual.credit, year.closed.pay.salary
    if credited := close.credited:
        amounts, salaries = amounts.copy(), salaries.copy()
        amounts[credited.slots] -= credited.credit
        salaries[credited.slots] -= credited.pay
    yield _to_balances(
        year,
        amounts,
        lambda slot: year.scheme.credit_working(close.on_salaries_alone(slot), year.values),
        lambda: (amounts != 0) | (salaries != 0),
    )


def _credited_periods(year: Year) -> Iterator[Batch]:
    if not (credited := year.closed.credited):
        return
    close, scheme, slots = year.closed, year.scheme, credited.slots

    def explain(row: int) -> Explanation:
        working = scheme.credit_working(close.account(slots[row]), year.values)
        if without := int(credited.accrual_without.credit[row]):
            credit = scheme.figure(without, Source("balance", "change", (CREDIT.label,)))
            working = Rounded(working, scheme.places) - credit
        words = f"with {decimal(credited.pay[row]):,f} of credited pay: {{balance}}"
        return Explanation({"balance": working}, words)

    month = year.first_month + 12
    yield Batch(slots, month, {"balance": credited.credit}, explain, lambda: slots >= 0)


def _fee(year: Year) -> Iterator[Batch]:
    def working(slot: int) -> Working:
        account = year.closed.account(slot)
        held = account.balance + account.inheritance + account.credit + account.revaluation
        return year.scheme.figure(held, Source("balance")) * percent(year.values["fee_rate"])

    if (fees := year.closed.accrual.fee) is not None:
        yield _to_balances(year, np.negative(fees), working)


def _indexation(year: Year) -> Iterator[Batch]:
    if year.scheme.has_rises:
        return
    indexed, rate = year.closed.indexed, percent(year.values["indexation_rate"])
    yield Batch(
        EVERY_SLOT,
        year.first_month + 12,
        {"pension": year.closed.indexation},
        lambda slot: Explanation({"pension": money(indexed[slot], Source("pension")) * rate}),
        lambda: indexed != 0,
    )


_INHERITED = Line("inheritance", "balance", "inheritance gains", 1, causes.INHERITANCE, True)
INHERITANCE_GAINS = Kind(
    "inheritance gains", _inheritance_gains, (_INHERITED._replace(alias="inheritance_gains"),)
)
REVALUATION = Kind(
    "revaluation",
    _revaluation,
    (Line("revaluation", "balance", "revaluation", 1, causes.INDEXATION, always=True),),
)
CREDIT = Kind(
    "credit",
    _credit,
    (Line("credit", "balance", "credit", 1, causes.CREDIT, always=True),),
    facts=("SALARIES",),
)
CREDITED_PERIODS = Kind(
    "credited periods",
    _credited_periods,
    (Line("credited_periods", "balance", "credited periods", 1, causes.CREDITED_PERIODS),),
    facts=("CREDITS",),
)
FEE = Kind("fee", _fee, (Line("fees", "balance", "fees", -1, causes.FEES, always=True),))
INDEXATION = Kind(
    "indexation",
    _indexation,
    (Line("indexation", "pension", "indexation", 1, causes.INDEXATION, always=True),),
)
