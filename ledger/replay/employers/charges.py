"""What employers are charged: bills, each close's settlement, and corrections of closed years."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from ledger.journal import events
from ledger.journal.facts import SALARIES
from ledger.journal.journal import Journal
from ledger.journal.payrolls import payroll_totals
from ledger.money import RATE, RATE_PLACES, mul_div, units
from ledger.periods import period_named
from ledger.replay.employers.columns import (
    BILL,
    CENTS,
    CORRECTION,
    ENTRY,
    SETTLEMENT,
    TAKEN_BACK,
    as_movements,
    joined,
    reversal,
)
from ledger.replay.employers.timeline import Moment

Shares = Mapping[str, Mapping[str, int]]  # cents, by scheme and employer
DECLARATION = ["year", "scheme", "employer", "period"]
PAY = pl.col("salary_cents")


def _time_to_pay(journal: Journal, year: int) -> timedelta:
    collection = journal.law(year).header.collection
    return timedelta(collection.due_days if collection else 0)


def _recorded_on(journal: Journal, entry: int) -> date:
    return journal.entry(entry).recorded.date()


def bills(journal: Journal, timeline: Sequence[Moment]) -> pl.DataFrame:
    """An entry that changes a declaration reverses its bill, and bills all of it again.

    So one that is withdrawn leaves nothing to pay, even if the rate has changed since.
    """
    years = journal.years_with(SALARIES.name)
    parts = [part for year in years for part in _pay_billed(journal, timeline, year)]
    if not parts:
        return joined([])
    rows = (
        pl.concat(parts)
        .group_by(*DECLARATION, "entry")
        .agg(PAY.sum(), pl.max("cause"))
        .filter(PAY != 0)
        .sort("entry", *DECLARATION)
    )
    starts = [moment.entry for moment in timeline]
    rows = rows.with_columns(
        PAY.cum_sum().over(DECLARATION),
        moment=np.searchsorted(starts, rows["entry"].to_numpy(), "right") - 1,
    )
    rated = rows.select("moment", "scheme", "year").unique()
    rates = [
        units(timeline[moment].billing_rate(scheme, year), RATE_PLACES)
        for moment, scheme, year in rated.iter_rows()
    ]
    rated = rated.with_columns(rate=pl.Series(rates, dtype=pl.Int64))
    periods = rows.select("year", "period").unique()
    days = [_days_of(journal, year, period) for year, period in periods.iter_rows()]
    periods = periods.hstack(pl.DataFrame(days, {"date": pl.Date, "due": pl.Date}, orient="row"))
    rows = rows.join(rated, on=["moment", "scheme", "year"], maintain_order="left")
    rows = rows.join(periods, on=["year", "period"], maintain_order="left")
    pay = rows["salary_cents"].to_numpy()  # negative for an adjustment
    whole = pl.Series(np.sign(pay) * mul_div(np.abs(pay), rows["rate"].to_numpy(), RATE))
    rows = rows.with_columns(cents=whole)
    reversals = rows.with_columns(
        -CENTS.shift(fill_value=0).over(DECLARATION), pl.col("cause").replace("", TAKEN_BACK)
    )
    return as_movements(pl.concat([reversals, rows]), BILL)


def _days_of(journal: Journal, year: int, name: str) -> tuple[date, date]:
    """A bill's date, which is in its year, and the day it falls due. A label ends with the year."""
    calendar = journal.calendar
    first, last = calendar.first_day(year), calendar.last_day(year)
    period = period_named(name, year, calendar)
    end = period.last_day if period else last
    return min(max(end, first), last), end + _time_to_pay(journal, year)


def _pay_billed(journal: Journal, timeline: Sequence[Moment], year: int) -> Iterator[pl.DataFrame]:
    """The year's declarations, each under the entry that bills it.

    That is its own, if the year was open and had `collection`. Otherwise it waits for the
    reopening or the amendment that makes it so.
    """
    if not any(moment.collects(year) for moment in timeline):
        return
    declared = payroll_totals(journal, year).with_columns(
        year=pl.lit(year, pl.Int64), cause=pl.lit("")
    )
    billed_through, since, is_billing = 0, 0, False
    for moment in timeline:
        was_billing, is_billing = is_billing, moment.collects(year) and year >= moment.open_year
        if is_billing and not was_billing:
            since = moment.entry
        if was_billing and not is_billing:
            yield _from_entry(declared, billed_through, moment.entry - 1, since)
            billed_through = moment.entry - 1
            if not moment.collects(year):
                yield declared.filter(moment.entry > ENTRY).with_columns(
                    -PAY, entry=pl.lit(moment.entry, pl.Int64), cause=pl.lit("amendment")
                )
                billed_through = 0
    if is_billing:
        yield _from_entry(declared, billed_through, journal.head.number, since)


def _from_entry(declared: pl.DataFrame, after: int, through: int, since: int) -> pl.DataFrame:
    return declared.filter(ENTRY.is_between(after + 1, through)).with_columns(ENTRY.clip(since))


def settlement(
    journal: Journal, billed: pl.DataFrame, year: int, shares: Shares, entry: int, due: date
) -> pl.DataFrame:
    """Each employer's share of a close's contributions, less the bills before that close."""
    owed = pl.DataFrame(
        [(scheme, *share) for scheme, own in shares.items() for share in own.items()],
        {"scheme": pl.String, "employer": pl.String, "cents": pl.Int64},
        orient="row",
    )
    earlier = billed.filter(entry > ENTRY, year=year).select("scheme", "employer", -CENTS)
    rows = pl.concat([owed, earlier]).group_by("scheme", "employer").sum()
    last_day = journal.calendar.last_day(year)
    rows = rows.with_columns(entry=entry, year=year, date=last_day, due=due)
    return as_movements(rows.sort("scheme", "employer"), SETTLEMENT)


def settlements(journal: Journal, billed: pl.DataFrame) -> Iterator[pl.DataFrame]:
    shares: dict[int, dict[str, Mapping[str, int]]] = {}
    for entry, event in journal.recorded(events.ContributionsShared):
        shares.setdefault(entry, {})[event.scheme] = event.shares
    for close in journal.every_close:
        if close.entry in shares:
            due = _recorded_on(journal, close.entry) + _time_to_pay(journal, close.year)
            rows = settlement(journal, billed, close.year, shares[close.entry], close.entry, due)
            yield rows
            if by := journal.reopened_by.get(close.entry):
                yield reversal(rows, by, "reopening")


def corrections(journal: Journal, timeline: Sequence[Moment]) -> pl.DataFrame:
    """Each is dated the first day of the year that was open, whose close takes it into the fund.

    It is reversed if the year before is reopened, or if that year loses its `collection`.
    """
    rows = []
    for entry, event in journal.recorded(events.ContributionsCorrected):
        year = event.open_year
        day = journal.calendar.first_day(year)
        due = _recorded_on(journal, entry) + _time_to_pay(journal, year)
        signed = [(entry, 1, "")]
        for moment in timeline:
            if moment.entry > entry and (moment.open_year < year or not moment.collects(year)):
                cause = "reopening" if moment.open_year < year else "amendment"
                signed.append((moment.entry, -1, cause))
                break
        rows += [
            (at, day, due, change.employer, change.scheme, change.year, sign * change.cents, cause)
            for at, sign, cause in signed
            for change in event.changes
        ]
    if not rows:
        return joined([])
    names = ["entry", "date", "due", "employer", "scheme", "year", "cents", "cause"]
    return as_movements(pl.DataFrame(rows, names, orient="row"), CORRECTION)
