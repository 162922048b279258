"""Commutation: a yearly pension given up for a lump sum."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ledger.fold.accounts import Holdings
from ledger.fold.conversion import Liquidations
from ledger.fold.inputs import COMMUTE_ALL, COMMUTE_MOST, take_rows
from ledger.money import Flags, Ints, bounded, decimal, mul_divmod, times, units
from ledger.schemes.base import Scheme
from ledger.schemes.values import Values


class Commuted(NamedTuple):
    """In cents. A slot appears at most once."""

    slots: Ints
    month: Ints  # from which the pension would have been due
    asked: Ints  # as in `Retirements.commuted`
    out_of: Ints  # the award; for a small pension, all that the account pays
    limit: Ints  # the most that the law allows; for a small pension, the most that it may be
    pension: Ints  # given up, a year
    lump_sum: Ints

    @property
    def beyond_the_limit(self) -> Flags:
        """An amount has then stopped at the limit. A pension that is commuted whole stays so."""
        return np.where(self.asked == COMMUTE_ALL, self.out_of, self.asked) > self.limit

    def breach(self, row: int) -> str:
        asked, out_of, limit = (
            f"{decimal(column[row]):,f}" for column in (self.asked, self.out_of, self.limit)
        )
        if self.asked[row] == COMMUTE_ALL:
            return f"the whole pension is {out_of} a year, and `small_pension` is {limit}"
        return f"{asked} is asked, and an award of {out_of} allows {limit}"


def commute(
    scheme: Scheme, held: Holdings, done: Liquidations, asked: Ints, values: Values
) -> tuple[Holdings, Commuted]:
    """Just after the retirements `done`, for those that ask for it."""
    assert scheme.commutation
    slots, whole = done.slots, asked == COMMUTE_ALL
    most, _ = mul_divmod(done.awarded, *Fraction(scheme.commutation.limit).as_integer_ratio())
    out_of = np.where(whole, held.pension[slots], done.awarded)
    limit = np.where(whole, units(values.get("small_pension", 0), 2), most)
    pension = np.select([whole, asked == COMMUTE_MOST], [out_of, most], np.minimum(asked, most))
    lump_sum = times(pension, scheme.commutation.factor)
    commuted = Commuted(slots, done.month, asked, out_of, limit, pension, lump_sum)
    commuted = take_rows(commuted, asked != 0)
    return _given_up(held.with_rows(slots[whole], commuted_whole=True), commuted), commuted


def commute_later_awards(
    scheme: Scheme, held: Holdings, slots: Ints, month: Ints, awarded: Ints
) -> tuple[Holdings, list[Commuted]]:
    """What a close has just awarded to those who took their whole pension as a lump sum."""
    if not scheme.commutation or held.commuted_whole is None:
        return held, []
    rows = np.flatnonzero(held.commuted_whole[slots] & (awarded > 0))
    pension, asked = awarded[rows], np.full(len(rows), COMMUTE_ALL)
    lump_sum = times(pension, scheme.commutation.factor)
    commuted = Commuted(slots[rows], month[rows], asked, pension, pension, pension, lump_sum)
    return (_given_up(held, commuted), [commuted]) if len(rows) else (held, [])


def _given_up(held: Holdings, commuted: Commuted) -> Holdings:
    assert held.commuted is not None
    slots, pension = commuted.slots, commuted.pension
    so_far = bounded(held.commuted[slots] + pension)
    return held.with_rows(slots, pension=held.pension[slots] - pension, commuted=so_far)
