"""Balances turned into pensions."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ledger.fold.accounts import Holdings
from ledger.fold.inputs import Members, Retirements
from ledger.money import WHOLE, Ints, bounded, mul_div
from ledger.schemes.ages import Persons
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Terms


class Liquidations(NamedTuple):
    """A slot appears at most once."""

    slots: Ints
    month: Ints  # the pension's first
    who: Persons  # on that day
    share_before: Ints
    share: Ints
    balance_before: Ints
    converted: Ints
    awarded: Ints
    factor: Ints  # the coefficient or the divisor, in billionths
    added: Ints
    in_payment: Ints  # the account's pension just before

    def take(self, rows: Ints) -> "Liquidations":
        slots, month, who, *others = self
        return Liquidations(
            slots[rows], month[rows], who.take(rows), *(column[rows] for column in others)
        )


def liquidate(
    scheme: Scheme, members: Members, career: Ints, held: Holdings, batch: Retirements, terms: Terms
) -> tuple[Holdings, Liquidations]:
    """Going from share s to s′ converts (s′ − s) ÷ (1 − s) of the balance. At s′ = 1, all of it.

    `career` has a figure for each row of `batch`.
    """
    slots, month, share, added = batch.slots, batch.month, batch.share, batch.added
    before, balance = held.share[slots].astype(np.int64), held.balance[slots]
    converted = balance
    if share.min(initial=WHOLE) < WHOLE:
        part = mul_div(balance, np.maximum(share - before, 0), np.maximum(WHOLE - before, 1))
        converted = np.where(share == WHOLE, balance, part)
    who = members.persons(slots, month - members.first_month[slots], career)
    who = who._replace(type=batch.type)
    award = scheme.convert(converted, who, terms, added)
    done = Liquidations(
        slots, month, who, before, share, balance, converted, *award, added, held.pension[slots]
    )
    after = posted(scheme, held, done)
    if not held.opened[slots].all():
        after = after.with_rows(slots, opened=True)
    if (share > before).any():
        after = after.with_rows(slots, share=np.maximum(share, before))
    return after, done


def posted(scheme: Scheme, held: Holdings, done: Liquidations) -> Holdings:
    """With what was converted off the balances, and what was awarded on the pensions."""
    balance = held.balance[done.slots] - done.converted
    pension = held.pension[done.slots] + bounded(done.awarded)
    memory = scheme.memory_after_conversion(held.memory, done.slots, done.converted)
    return replace(held.with_rows(done.slots, balance=balance, pension=pension), memory=memory)
