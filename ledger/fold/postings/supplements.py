"""What is due besides a member's own pension: a survivor's pension, and a top-up.

A survivor's postings are on the slot of the deceased.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ledger.fold.minimum import counted
from ledger.fold.postings import causes
from ledger.fold.postings.declaration import EVERY_SLOT, Batch, Explanation, Kind, Line, Year
from ledger.fold.postings.rises import band_of, band_words, rise_working
from ledger.fold.survivors import Risen, SurvivorPensions
from ledger.money import WHOLE, Flags, Ints, decimal, sum_by, units
from ledger.schemes.settings import Minimum
from ledger.schemes.values import Values
from ledger.schemes.working import (
    Call,
    Constant,
    Rounded,
    Working,
    millionths,
    money,
    number,
    percent,
)


def survivor_working(year: Year, row: int) -> Working:
    """Of the yearly amount as it first stands in the year."""
    paid = year.events.survivors
    assert paid is not None
    later = [risen for risen in paid.rises if risen.month > paid.first[row]]
    return _share_of(year, row, money((later[0].base if later else paid.base)[row]))


def _share_of(year: Year, row: int, base: Working) -> Working:
    """base × survivor rate × share."""
    paid, rate = year.events.survivors, year.scheme.survivor_rate
    assert paid is not None
    if paid.rows.deceased_code[row] or rate is None:
        return base
    share, working = paid.rows.share[row], base * percent(rate)
    return working if share == WHOLE else working * millionths(share)


def _to_survivors(
    paid: SurvivorPensions,
    month: Ints | int,
    amounts: Ints,
    working: Callable[[int], Working],
    words: str = "",
    levels: Flags | None = None,
) -> Batch:
    return Batch(
        paid.rows.slots,
        month,
        {"survivor_pension": amounts},
        lambda row: Explanation({"survivor_pension": working(row)}, words),
        None if levels is None else levels.copy,
        payees=paid.rows.key,
        levels=levels is not None,
    )


def _carried(year: Year) -> Iterator[Batch]:
    """Due for last year's last month and going on, at this year's survivor rate."""
    if paid := year.events.survivors:
        going_on, working = paid.going_into(0), partial(survivor_working, year)
        amounts = paid.amount_in(-1) * going_on
        yield _to_survivors(paid, year.first_month, amounts, working, levels=going_on)


def _started(year: Year) -> Iterator[Batch]:
    if paid := year.events.survivors:
        month = year.first_month + paid.first
        amounts = paid.amount_in(paid.first) * paid.starting_in_year()
        yield _to_survivors(paid, month, amounts, partial(survivor_working, year))


def _risen(year: Year) -> Iterator[Batch]:
    if not (paid := year.events.survivors):
        return
    for risen in paid.rises:

        def explain(row: int, risen: Risen = risen) -> Explanation:
            band, base = band_of(risen, row), money(risen.base[row])
            after = _share_of(year, row, base + Rounded(rise_working(band, base)))
            working: Working = Rounded(after) - money(risen.before[row])
            if paid.rows.deceased_code[row]:
                working = rise_working(band, base)
            return Explanation(
                {"survivor_pension": working}, "{survivor_pension}" + band_words(band)
            )

        added, month = paid.added_by(risen), risen.rise.month
        yield Batch(
            paid.rows.slots, month, {"survivor_pension": added}, explain, payees=paid.rows.key
        )


def _indexed(year: Year) -> Iterator[Batch]:
    if paid := year.events.survivors:
        before, rate = paid.amount, percent(year.scheme.indexation_at_close(year.values))

        def working(row: int) -> Working:
            base = money(paid.base[row])
            if paid.rows.deceased_code[row]:
                return base * rate
            return Rounded(_share_of(year, row, base + Rounded(base * rate))) - money(before[row])

        rises = (year.indexed_survivors.amount - before) * paid.going_into(12)
        yield _to_survivors(paid, year.first_month + 12, rises, working)


def _ended(year: Year) -> Iterator[Batch]:
    if paid := year.events.survivors:
        ending = (paid.going_into(0) | paid.starting_in_year()) & ~paid.going_into(12)
        month, amounts = year.first_month + paid.last + 1, paid.amount_in(paid.last) * ending
        words = "it ended with last month"
        yield _to_survivors(paid, month, -amounts, lambda row: money(amounts[row]), words)


def survivors_in_payment(year: Year, after_close: bool) -> Ints:
    """For each of the year's survivors' rows, as the year begins or ends. No account holds it."""
    if (paid := year.events.survivors) is None:
        return np.zeros(0, np.int64)
    if after_close:
        return year.indexed_survivors.amount * paid.going_into(12)
    return paid.amount_in(-1) * paid.going_into(0)


def _top_ups(year: Year) -> Iterator[Batch]:
    """The top-up in force in each month."""
    rule, lived = year.scheme.minimum, year.in_year.schemes
    provisional = counted(year.name, rule, {name: lived[name].pensions for name in lived})
    own = counted(year.name, rule, year.own_pensions())
    uncommuted = counted(year.name, rule, year.uncommuted_pensions())
    slots, paid = year.top_ups()
    for month in range(12 if len(slots) else 1):
        levels = sum_by(slots, paid.level(month), len(year))

        def explain(slot: int, month: int = month, levels: Ints = levels) -> Explanation:
            if not (rule and levels[slot]):
                return Explanation({"top_up": money(0)}, "the top-up ends")
            in_payment, words = provisional.level(month)[slot], "{top_up}; the state pays it"
            pension: Working = money(in_payment)
            if settled := own.level(month)[slot] - in_payment:
                pension += money(settled)
                words += f"; the {decimal(settled):,f} is what the year's close settles"
            if commuted := uncommuted.level(month)[slot] - own.level(month)[slot]:
                pension += money(commuted)
                words += f"; the {decimal(commuted):,f} was given up for a lump sum"
            if rule.counts == "all-schemes":
                words += "; the pensions of all schemes count"
            career = int(year.in_year.before.career[slot])
            return Explanation({"top_up": _top_up(rule, year.values, pension, career)}, words)

        yield Batch(
            EVERY_SLOT,
            year.first_month + month,
            {"top_up": levels},
            explain,
            (levels >= 0).copy,
            levels=True,
        )


def _top_up(rule: Minimum, values: Values, pension: Working, career: int) -> Working:
    """f·M − min(x, f·T) − taper × max(0, x − f·T)."""

    def prorated(name: str) -> Working:
        amount = money(units(values.get(name, 0), 2))
        if decimal(career, 6) >= rule.full_years:
            return amount
        return amount * millionths(career) / number(rule.full_years)

    minimum, taper = prorated("minimum_pension"), percent(rule.taper_rate)
    if not values.get("minimum_taper_from"):
        return minimum - taper * pension
    start = prorated("minimum_taper_from")
    return minimum - Call("min", pension, start) - taper * Call("max", Constant(0), pension - start)


_STARTED = Line("survivors_started", "survivor_pension", "started", 1, causes.SURVIVORS_AWARDED)
_INDEXED = _STARTED._replace(
    key="survivors_indexation", label="indexation", cause=causes.SURVIVORS_INDEXED
)
_RISEN = _INDEXED._replace(key="survivors_rises", label="rises")
_ENDED = Line("survivors_ended", "survivor_pension", "ended", -1, causes.SURVIVORS_ENDED)
USUAL_FOR_SURVIVORS = (_STARTED, _INDEXED, _ENDED)  # shown even where they are 0

SURVIVOR_STARTED = Kind("survivor's pension", _started, (_STARTED,), at_close=False)
SURVIVOR_RISEN = Kind("survivor's rise", _risen, (_RISEN,), at_close=False, by_rise=True)
SURVIVOR_INDEXED = Kind("survivor's indexation", _indexed, (_INDEXED,))
SURVIVOR_ENDED = Kind("survivor's pension", _ended, (_ENDED,), at_close=False)
# These two state amounts in force, and are in no sum: a new survivor rate shows as a difference
# between two closes, and top-ups are the state's.
SURVIVOR_CARRIED = Kind("survivor's pension", _carried, (), at_close=False)
TOP_UP = Kind("minimum pension", _top_ups, (), at_close=False, settled_by_close=True)
