"""What a rise adds to each pension and to each survivors' base."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ledger.calendar import Calendar
from ledger.dates import month_number
from ledger.fold.accounts import Holdings
from ledger.fold.pensions import Change
from ledger.money import Ints, times, units
from ledger.schemes.rises import Rise

BEFORE_ANY_BAND = 0  # the start of an opening pension that gives none, as a month number
NO_BAND = -1


class Raised(NamedTuple):
    """One rise, for every slot."""

    rise: Rise  # with its rates
    bands: Ints  # the position of each account's, or `NO_BAND`
    pension: Ints  # just before it
    added: Ints
    added_to_base: Ints | None

    def change(self, calendar: Calendar, amounts: Ints) -> Change:
        slots = np.flatnonzero(amounts)
        month = np.full(len(slots), calendar.month_in_year(self.rise.month))
        return Change(slots, month, amounts[slots])


def added_by(rise: Rise, bands: Ints, amounts: Ints) -> Ints:
    """min(amount, `up_to`) × rate, to the cent."""
    added, holders = np.zeros_like(amounts), np.flatnonzero(amounts > 0)
    for position, band in enumerate(rise.bands):
        assert band.rate is not None
        slots = holders[bands[holders] == position]
        rising = (
            amounts[slots] if band.up_to is None else amounts[slots].clip(0, units(band.up_to, 2))
        )
        added[slots] = times(rising, band.rate)
    return added


def bands_of(rise: Rise, starts: Ints) -> Ints:
    """The position of the band that a pension with each start takes, or `NO_BAND`."""
    firsts = [
        month_number(day) + (day.day > 1) if day else BEFORE_ANY_BAND
        for day in (band.started_from for band in rise.bands)
    ]
    bands: Ints = (np.searchsorted(firsts, starts, "right") - 1).astype(np.int16)
    return bands


def apply_rise(held: Holdings, rise: Rise, starts: Ints | None) -> tuple[Holdings, Raised]:
    """Without `starts`, every account is older than any band."""
    starts = np.full(len(held.pension), BEFORE_ANY_BAND) if starts is None else starts
    bands = bands_of(rise, starts)
    after, added_to_base = held.raised(partial(added_by, rise, bands)), None
    if held.survivor_base is not None and after.survivor_base is not None:
        added_to_base = after.survivor_base - held.survivor_base
    return after, Raised(rise, bands, held.pension, after.pension - held.pension, added_to_base)


class RaisedAgain(NamedTuple):
    """A rise worked out again by the close, on the pensions as it has settled them."""

    first: Raised
    settled: Ints  # what the close has added to each pension, in the months before the rise
    more: Ints


def raise_again(
    rises: Sequence[Raised], settled: Sequence[Change], pension: Ints, calendar: Calendar
) -> list[RaisedAgain]:
    """`settled` is what the close adds to the year's awards, and `pension` already holds it."""
    again, more_so_far = [], np.zeros_like(pension)
    for raised in rises if settled else ():
        earlier, month = more_so_far.copy(), calendar.month_in_year(raised.rise.month)
        for slots, since, amount in settled:
            earlier[slots] += amount * (since < month)
        more = added_by(raised.rise, raised.bands, raised.pension + earlier) - raised.added
        # It cannot take back more than a transfer has left.
        more = np.maximum(more, -(pension + more_so_far))
        more_so_far += more
        again.append(RaisedAgain(raised, earlier, more))
    return again
