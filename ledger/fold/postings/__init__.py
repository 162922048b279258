"""Postings: all that moves an account in a year. Each kind is declared once, and listed here.

A close's totals, the roll-forward, the fund, the liability's causes, `account`, `breakdown`, the
statements and the sample's workbook are all drawn from this list.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ledger.errors import Refusal
from ledger.fold.postings import (
    accruals,
    causes,
    departures,
    lump_sums,
    retirements,
    rises,
    supplements,
)
from ledger.fold.postings.declaration import HELD, Batch, Cause, Column, FundLine, Kind, Line, Year
from ledger.money import Ints, total

Amounts = Ints | int
# In the order in which they happen on one day.
KINDS: list[Kind] = [
    rises.RISE,
    departures.TRANSFER,
    lump_sums.PAID_BY_TRANSFER,
    retirements.LIQUIDATION,
    lump_sums.COMMUTATION,
    departures.DEATH,
    accruals.INHERITANCE_GAINS,
    accruals.REVALUATION,
    accruals.CREDIT,
    accruals.CREDITED_PERIODS,
    accruals.FEE,
    retirements.AWARD_SETTLED,
    accruals.INDEXATION,
    retirements.LAST_YEAR,
    rises.RISE_SETTLED,
    retirements.NEW_RIGHTS,
    lump_sums.LATER_COMMUTATION,
    supplements.TOP_UP,
    supplements.SURVIVOR_CARRIED,
    supplements.SURVIVOR_STARTED,
    supplements.SURVIVOR_RISEN,
    supplements.SURVIVOR_INDEXED,
    supplements.SURVIVOR_ENDED,
]
# Released tables and statements have these lines in this order. Any other comes after them.
_RELEASED = (
    *("revaluation", "credit", "credited_periods", "inheritance", "fees", "balance_in"),
    *("balance_out", "converted", "ended_balance", "awarded", "settled", "pensions_in"),
    *("pensions_out", "indexation", "ended_pensions"),
)


def lines(column: Column | None = None) -> list[Line]:
    """The lines of the roll-forward: all, or those of one column."""
    by_key = {line.key: line for kind in KINDS for line in kind.lines}
    ordered = [by_key[key] for key in dict.fromkeys([*_RELEASED, *by_key])]
    return [line for line in ordered if column in (None, line.column)]


def liability_causes() -> list[Cause]:
    declared = [line.cause for kind in KINDS for line in kind.lines]
    return list(dict.fromkeys([*causes.IN_ORDER, *declared]))


def cash_lines() -> list[FundLine]:
    return list(dict.fromkeys(kind.fund for kind in KINDS if kind.fund))


def posted(year: Year) -> Iterator[tuple[Line | FundLine, Batch, Ints]]:
    """Every signed change that is in a sum, with its line."""
    for kind in KINDS:
        if kind.fund or kind.lines:
            yield from kind.posted(year)


def totals(year: Year) -> dict[str, int]:
    """By line, without their signs, as a close records them."""
    sums = Counter({line.key: 0 for line in lines() if line.always})
    always = set(sums)
    for line, _, changes in posted(year):
        sums[line.key] += line.sign * total(changes)
    for column in HELD:
        moved = sum(line.sign * sums[line.key] for line in lines(column))
        opening, closing = (total(getattr(held, column)) for held in (year.opening, year.closing))
        check_sum(year, column, opening + moved, closing)
    return {key: amount for key, amount in sums.items() if amount or key in always}


def check_sum(year: Year, column: str, reached: Amounts, closing: Amounts) -> None:
    """`reached` is the opening plus the postings."""
    if np.any(reached != closing):
        raise Refusal(
            f"In {year.name}, the postings of {year.in_year.calendar.label(year.number)} do "
            f"not lead from the opening {column} to the closing one. This is a fault of the "
            "program, not of your data: please report it."
        )


def by_account(year: Year) -> dict[str, Ints]:
    """By line of the roll-forward, signed. They are checked to add up."""
    sums: dict[str, Ints] = {line.key: np.zeros(len(year), np.int64) for line in lines()}
    for line, batch, changes in posted(year):
        if isinstance(line, FundLine):
            continue
        if batch.payees is None or isinstance(batch.slots, slice):
            sums[line.key][batch.slots] += changes
        else:
            np.add.at(sums[line.key], batch.slots, changes)
    for column in HELD:
        moved = sum(sums[line.key] for line in lines(column))
        check_sum(
            year, column, getattr(year.opening, column) + moved, getattr(year.closing, column)
        )
    return sums
