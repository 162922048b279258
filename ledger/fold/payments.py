"""From what payees can claim to what a run pays them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple, TypeVar

import numpy as np

from ledger.money import Flags, Ints, mul_divmod, total


class Claims(NamedTuple):
    """By payee, in cents. Claims add up, so each key range works out its own part."""

    keys: Ints
    due: Ints  # for the month
    balance: Ints  # for earlier months: arrears to come, or if negative a debt


class Holds(NamedTuple):
    """The payees who are on hold, by rising key."""

    keys: Ints
    since: Ints  # the first month of the unbroken runs that have held them
    dues: Ints  # from that month on, on today's facts


NO_CLAIMS = Claims(*np.zeros((3, 0), np.int64))
NO_HOLDS = Holds(*np.zeros((3, 0), np.int64))


class Payments(NamedTuple):
    keys: Ints
    due: Ints
    arrears: Ints
    recovered: Ints
    debt: Ints  # afterwards
    held: Ints  # in all, afterwards
    held_since: Ints  # a month; 0 for a payee who is not on hold

    @property
    def amount(self) -> Ints:
        return np.where(self.held_since > 0, 0, self.due + self.arrears - self.recovered)

    @property
    def claims(self) -> Claims:
        return Claims(self.keys, self.due, self.amount + self.held - self.debt - self.due)

    @property
    def totals(self) -> dict[str, int]:
        """As the run's event has them."""
        sums = {
            name: total(getattr(self, name)) for name in ("due", "arrears", "recovered", "debt")
        }
        return (sums | {"held": total(self.held)}) if self.held.any() else sums


Figures = TypeVar("Figures", Claims, Payments)


def _where(figures: Figures, wanted: Flags) -> Figures:
    if wanted.all():
        return figures
    rows = np.flatnonzero(wanted)
    return type(figures)(*(column[rows] for column in figures))


def on_balance(keys: Ints, amounts: Ints) -> Claims:
    rows = np.flatnonzero(amounts != 0)
    return Claims(keys[rows], np.zeros(len(rows), np.int64), amounts[rows])


def summed(parts: Iterable[Claims]) -> Claims:
    """One row a payee, by key; none for those who are owed nothing and owe nothing."""
    if not (filled := [part for part in parts if len(part.keys)]):
        return NO_CLAIMS
    keys, due, balance = (
        np.concatenate(part, dtype=np.int64) for part in zip(*filled, strict=True)
    )
    if (keys[1:] <= keys[:-1]).any():
        order = np.argsort(keys, kind="stable")  # which merges: most parts are sorted already
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        keys = keys[starts]
        due, balance = (np.add.reduceat(figure[order], starts) for figure in (due, balance))
    return _where(Claims(keys, due, balance), (due | balance) != 0)


def difference(claims: Claims, less: Claims) -> Claims:
    if np.array_equal(claims.keys, less.keys):  # as they mostly are, which saves sorting them
        differ = (claims.due != less.due) | (claims.balance != less.balance)
        claims, less = _where(claims, differ), _where(less, differ)
    return summed([claims, Claims(less.keys, -less.due, -less.balance)])


def held_and_debt(net: Ints, dues_held: Ints) -> tuple[Ints, Ints]:
    """Of payees on hold, who are owed `net` in all. The dues held pay no debt until it ends."""
    other = net - dues_held
    return dues_held + other.clip(0), (-other).clip(0)


def apply_recovery(claims: Claims, recovery_share: Decimal, holds: Holds = NO_HOLDS) -> Payments:
    """Arrears are paid whole. A debt takes up to a share of the month's due, rounded down.

    A payee on hold is paid nothing, and nothing is recovered from them.
    """
    keys, due, balance = claims
    # What is held for someone may equal their debt, which leaves them no claim.
    if len(absent := holds.keys[~np.isin(holds.keys, keys)]):
        places = np.searchsorted(keys, absent)
        keys = np.insert(keys, places, absent)
        due, balance = np.insert(due, places, 0), np.insert(balance, places, 0)
    arrears = np.maximum(balance, 0)
    recovered, debt, held, since = np.zeros((4, len(keys)), np.int64)

    owing = np.flatnonzero(balance < 0)
    most, _ = mul_divmod(due[owing], *recovery_share.as_integer_ratio())
    recovered[owing] = np.minimum(-balance[owing], most)
    debt[owing] = -balance[owing] - recovered[owing]

    rows = np.searchsorted(keys, holds.keys)
    arrears[rows], recovered[rows], since[rows] = 0, 0, holds.since
    held[rows], debt[rows] = held_and_debt(balance[rows] + due[rows], holds.dues)
    payments = Payments(keys, due, arrears, recovered, debt, held, since)
    return _where(payments, (due | arrears | debt | held) != 0)
