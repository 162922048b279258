"""Rights moved into or out of accounts. Nothing goes below 0: a transfer stops there."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ledger.fold.accounts import Holdings
from ledger.fold.inputs import Transfers, ranks
from ledger.money import WHOLE, Flags, Ints, bounded
from ledger.schemes.base import Scheme

LONGEST_CAREER = 200 * WHOLE  # far past any life, and inside the 32 bits that hold a career


class Moved(NamedTuple):
    """What transfers really did. A slot appears at most once."""

    asked: Transfers
    balance: Ints
    pension: Ints

    @property
    def slots(self) -> Ints:
        return self.asked.slots

    @property
    def stopped(self) -> Flags:
        """Those that asked for more than the account held."""
        short = (self.balance != self.asked.balance) & (self.asked.empties == 0)
        stopped: Flags = short | (self.pension != self.asked.pension)
        return stopped


def transfer(scheme: Scheme, held: Holdings, batch: Transfers) -> tuple[Holdings, Moved]:
    slots, emptied = batch.slots, batch.empties > 0
    balance, pension = held.balance[slots], held.pension[slots]
    amount = np.where(emptied, -balance, np.maximum(batch.balance, -balance))
    moved = Moved(batch, amount, np.maximum(batch.pension, -pension))
    after = held.with_rows(
        slots,
        opened=True,
        balance=bounded(balance + moved.balance),
        pension=bounded(pension + moved.pension),
    )
    memory = scheme.memory_after_transfer(held.memory, slots, amount, batch.career, emptied)
    return replace(after, memory=memory), moved


class Careers:
    """The last close's careers, with what the year's transfers in any scheme do to them."""

    def __init__(self, opening: Ints, transfers: Iterable[Transfers]) -> None:
        self.opening = self.closing = opening
        self._steps: list[tuple[Ints, Ints, Ints]] = []
        parts = [
            np.stack([moved.slots, moved.month, moved.career])
            for moved in transfers
            if moved.career.any()
        ]
        if not parts:
            return
        rows = np.concatenate(parts, axis=1)
        rows = rows[:, np.lexsort((-rows[2], rows[1], rows[0]))]
        self.closing, order = opening.copy(), ranks(rows[0])
        for rank in range(order.max() + 1):
            slots, month, career = rows[:, order == rank]
            self.closing[slots] = (self.closing[slots] + career).clip(0, LONGEST_CAREER)
            self._steps.append((slots, month, self.closing[slots]))

    def on(self, slots: Ints, month: Ints) -> Ints:
        """On the first of each `month`, after that day's transfers."""
        careers = self.opening[slots]
        for moved, since, level in self._steps:
            at = np.searchsorted(moved, slots).clip(max=len(moved) - 1)
            careers = np.where((moved[at] == slots) & (since[at] <= month), level[at], careers)
        return careers
