"""A scheme's balance sheet on a year's last day, after the close."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field

from ledger.actuarial import turnover
from ledger.dates import months
from ledger.fold.postings import cash_lines
from ledger.fold.postings.declaration import FundLine
from ledger.fold.postings.fund import fund_lines
from ledger.fold.totals import Totals
from ledger.money import RATE, Ints, decimal, dot, mul_div, rounded
from ledger.mortality.annuities import Annuities, annuities
from ledger.mortality.life_table import LifeTable, precisely
from ledger.records import Number, Record
from ledger.schemes.base import Scheme
from ledger.schemes.values import Values

ZERO = Decimal("0.00")


class BalanceSheet(Record):
    """A figure that cannot be computed is None, and `note` says why.

    The fund line of a kind of posting needs no field here: it is stored where it is not 0.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Number] = Field(init=False)

    contributions: Number
    pensions_paid: Number
    buffer_fund: Number
    turnover_duration: Number | None
    contribution_asset: Number | None
    liability_active: Number
    liability_retired: Number
    liability: Number
    balance_ratio: Number | None
    opening_fund: Number
    earlier_contributions: Number  # on salaries of earlier years corrected since the last close
    arrears: Number  # net of overpayments
    fund_return: Number
    costs: Number
    fund_adjustment: Number  # what a fund given for the year differs by from the computed one
    retirement_age: Number
    pay_in_age: Number | None
    pay_out_age: Number | None
    measured_duration: Number | None  # this year's, even where last year's is used
    life_table_year: int
    discount_rate: Number
    note: str | None
    state_contributions: Number = ZERO  # on credited periods
    transfer_cash: Number = ZERO
    write_offs: Number = ZERO
    debts: Number = ZERO  # overpayments still to recover, which the fund includes
    survivors_paid: Number = ZERO  # part of `pensions_paid`
    liability_survivors: Number = ZERO  # part of `liability_retired`
    minimum_paid: Number = ZERO  # by the state: not from the fund
    contributions_written_off: Number = ZERO
    contributions_unpaid: Number = ZERO  # what employers still owe, which the fund includes

    def figures(self) -> dict[str, Any]:
        """By name, with every line of the fund."""
        stored = dict(self)
        return stored | {line.key: ZERO for line in cash_lines() if line.key not in stored}

    def fund_movements(self) -> list[tuple[FundLine, Decimal]]:
        return _movements(self.figures())


def _movements(amounts: Mapping[str, Decimal]) -> list[tuple[FundLine, Decimal]]:
    """Signed, and each counted once, so that they lead from the opening fund to the closing."""
    lines = fund_lines()
    parts = {line.part_of: amounts[line.key] for line in lines if line.part_of}
    return [
        (line, ZERO + line.sign * (amounts[line.key] - parts.get(line.key, 0))) for line in lines
    ]


@dataclass(frozen=True)
class Position:
    """What a balance sheet is drawn from. `totals` and `census` are those of a `Tally`."""

    scheme: Scheme
    values: Values
    given: Values
    totals: Mapping[str, int]
    census: Mapping[str, Ints]
    table_year: int
    table: LifeTable
    last: BalanceSheet | None
    survivors: Sequence[Ints] = ()


@precisely
def draw(position: Position) -> BalanceSheet:
    scheme, census = position.scheme, position.census
    basis = annuities(position.table, scheme.valuation_rate)
    fund = _fund(position)
    durations = _durations(position, basis)
    active, retired = liabilities(scheme, position.values, census, basis)
    survivors = survivors_liability(position.survivors, basis)
    retired += survivors

    duration, asset, ratio, note = durations["turnover_duration"], None, None, None
    if duration is None:
        note = "No turnover duration, contribution asset or ratio: nobody contributed."
    else:
        asset = turnover.contribution_asset(fund["contributions"], duration)
        if active + retired:
            ratio = turnover.balance_ratio(asset, fund["buffer_fund"], active + retired)
        else:
            note = "No balance ratio: the scheme owes nothing."
    return BalanceSheet.model_validate(
        {
            **fund,
            **durations,
            "contribution_asset": asset,
            "liability_active": active,
            "liability_retired": retired,
            "liability": active + retired,
            "liability_survivors": survivors,
            "balance_ratio": ratio,
            "life_table_year": position.table_year,
            "discount_rate": scheme.valuation_rate,
            "note": note,
        }
    )


def liabilities(
    scheme: Scheme, values: Values, census: Mapping[str, Ints], basis: Annuities
) -> tuple[Decimal, Decimal]:
    """To those not yet retired, and to pensioners (pension × annuity factor)."""
    rights = worth(census["rights"], scheme.liability_factors(basis, values))
    pensions = worth(census["pensions"], basis.factors)
    loaded = (1 + Fraction(scheme.survivor_loading)) / 100
    return rounded(rights * scheme.unit_value(values) * loaded, 2), rounded(pensions * loaded, 2)


def survivors_liability(parts: Sequence[Ints], basis: Annuities) -> Decimal:
    """`parts` are a `Tally`'s survivors. Each is an annuity on their own life, up to its end."""
    if not parts:
        return ZERO
    amount, *ages = np.concatenate(parts, axis=1)
    return rounded(worth(amount, temporary_annuities(basis, *ages)) / 100, 2)


def temporary_annuities(basis: Annuities, now: Ints, start: Ints, end: Ints) -> Ints:
    """What 1 a year from one age to another is worth now, in billionths. Ages are in months."""
    alive = np.maximum(basis.discounted, 1)
    worth = mul_div(basis.factors[start], alive[start], alive[now])
    ended = mul_div(basis.factors[end], basis.discounted[end], alive[now])
    return (worth - ended).clip(0)


def worth(amounts: Ints, factors: Ints) -> Fraction:
    """Σ amount × factor, with the factors in billionths."""
    return Fraction(dot(amounts, factors), RATE)


def contributions(scheme: Scheme, values: Values, base: int) -> Decimal:
    """The rate is applied once, to the total."""
    return rounded(Fraction(scheme.levy_rate(values)) * base / 100, 2)


def _fund(position: Position) -> dict[str, Decimal]:
    scheme, given, totals = position.scheme, position.given, Totals(position.totals)
    opening = position.last.buffer_fund if position.last else rounded(scheme.buffer_fund, 2)
    earned = Fraction(opening) * Fraction(given.get("fund_return", scheme.fund_return))
    worked_out = {
        "contributions": contributions(scheme, position.values, totals["contribution_base"]),
        "state_contributions": contributions(scheme, position.values, totals["state_base"]),
        "fund_return": rounded(earned, 2),
        "pensions_paid": decimal(totals["pensions_due"] + totals["survivors_due"]),
        "survivors_paid": decimal(totals["survivors_due"]),
        "costs": rounded(given.get("costs", 0), 2),
        "fund_adjustment": ZERO,
    }
    # Each other line is the close's total of the same name.
    others = (line.key for line in fund_lines() if line.key not in worked_out)
    amounts = worked_out | {key: decimal(totals[key]) for key in others}
    computed = opening + sum(amount for _, amount in _movements(amounts))
    closing = given.get("buffer_fund", computed)
    stored = {
        key: amount for key, amount in amounts.items() if amount or key in BalanceSheet.model_fields
    }
    return stored | {
        "opening_fund": opening,
        "buffer_fund": closing,
        "fund_adjustment": closing - computed,
        "minimum_paid": decimal(totals["minimum_due"]),
        "debts": decimal(totals["debts"]),
        "contributions_unpaid": decimal(totals["contributions_unpaid"]),
    }


def _retirement_age(position: Position) -> Decimal:
    """Last year's, moved toward the year's mean as far as its number of retirements warrants."""
    last = position.last
    before = last.retirement_age if last else rounded(position.values["legal_age"], 6)
    if (mean := turnover.mean_age(position.census["awarded"])) is None:
        return before
    credible = position.scheme.credible_retirements
    weight = min(Fraction(1), Fraction(position.totals["retirements"], credible))
    return rounded(weight * Fraction(mean) + (1 - weight) * Fraction(before), 6)


def _durations(position: Position, basis: Annuities) -> dict[str, Decimal | None]:
    scheme, census, last = position.scheme, position.census, position.last
    retirement_age = position.given.get("retirement_age") or _retirement_age(position)
    pay_in = turnover.pay_in_age(census["contribution_base"], census["living"], basis)
    pay_out = turnover.pay_out_age(months(retirement_age), basis)
    measured = None if pay_in is None or pay_out is None else pay_out - pay_in
    lagged = last.measured_duration if last else scheme.turnover_duration
    used = (lagged if scheme.duration_lag else None) or measured
    return {
        "retirement_age": retirement_age,
        "pay_in_age": pay_in,
        "pay_out_age": pay_out,
        "measured_duration": measured,
        "turnover_duration": position.given.get("turnover_duration", used),
    }
