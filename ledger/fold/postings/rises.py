"""The postings of rises on a date, to members' own pensions."""

from collections.abc import Iterator

from ledger.dates import first_of
from ledger.fold.postings import causes
from ledger.fold.postings.declaration import EVERY_SLOT, Batch, Explanation, Kind, Line, Year
from ledger.fold.rises import NO_BAND, Raised, RaisedAgain
from ledger.fold.survivors import Risen
from ledger.money import units
from ledger.schemes.rises import Band
from ledger.schemes.working import (
    Call,
    Constant,
    Rounded,
    Source,
    Working,
    money,
    percent,
    plainest,
)


def band_of(raised: Raised | Risen, slot: int) -> Band | None:
    return None if raised.bands[slot] == NO_BAND else raised.rise.bands[raised.bands[slot]]


def rise_working(band: Band | None, amount: Working) -> Working:
    """min(amount, `up_to`) × rate. A cap that the amount is under is not shown."""
    if band is None or band.rate is None:
        return money(0)
    if band.up_to is not None and amount.evaluate() > band.up_to:
        amount = Call("min", amount, money(units(band.up_to, 2)))
    return amount * percent(band.rate)


def band_words(band: Band | None) -> str:
    words = ""
    if band and band.point_value:
        words += f"; the point is now worth {band.point_value.normalize():f}"
    if band and band.started_from:
        words += f"; the rate for a pension that started from {band.started_from} on"
    return words


def _rises(year: Year) -> Iterator[Batch]:
    for raised in year.events.rises:

        def explain(slot: int, raised: Raised = raised) -> Explanation:
            band, pension = band_of(raised, slot), money(raised.pension[slot], Source("pension"))
            return Explanation(
                {"pension": rise_working(band, pension)}, "{pension}" + band_words(band)
            )

        yield Batch(EVERY_SLOT, raised.rise.month, {"pension": raised.added}, explain)


def _rises_settled(year: Year) -> Iterator[Batch]:
    for again in year.closed.raised_again:

        def explain(slot: int, again: RaisedAgain = again) -> Explanation:
            first, month = again.first, again.first.rise.month
            pension = money(first.pension[slot]) + money(again.settled[slot])
            working: Working = Rounded(rise_working(band_of(first, slot), pension))
            working -= money(first.added[slot])
            if units(working.evaluate(), 2) != again.more[slot]:  # a transfer has left too little
                floor = Constant(0) - money(-again.more[slot])
                working = plainest(working, Call("max", working, floor))
            words = (
                f"the rise of {first_of(month)} on the pension as settled, less what it first "
                "added: {pension}; due from that day"
            )
            return Explanation({"pension": working}, words)

        yield Batch(EVERY_SLOT, again.first.rise.month, {"pension": again.more}, explain)


_RISES = Line("rises", "pension", "rises", 1, causes.INDEXATION)
RISE = Kind("rise", _rises, (_RISES,), at_close=False, by_rise=True)
RISE_SETTLED = Kind("rise settled", _rises_settled, (_RISES,), by_rise=True)
