"""The yearly pay that a member has at the end of a year, judged by their latest periods of pay.

Four months of 2,500 for someone who joined in September stand for 30,000 a year, not 10,000. For
someone who left in April, they stand for nothing.
"""

from datetime import date
from typing import NamedTuple

import polars as pl

from ledger.calendar import Calendar
from ledger.money import WHOLE, Ints
from ledger.periods import period_named

# A period is recent if it ends this near the job's last: three months, or a quarter.
RECENT_DAYS = 85
# Days from the end of a period of pay to that of the year, for a job that goes on.
LONGEST_WAIT = 28
STEADY = 0.01  # pay that ends the year this near to where it began has not changed
_JOB = ["key", "employer"]
_PAY, _TIME, _WEIGHT = pl.col("salary_cents"), pl.col("fraction_millionths"), pl.col("weight")
_FIRST, _LAST = pl.col("first_day"), pl.col("last_day")


class LatestPay(NamedTuple):
    slots: Ints
    salary: Ints  # a year
    fraction: Ints
    last_day: Ints  # that was paid for


def latest_pay(rows: pl.DataFrame, year: int, calendar: Calendar) -> pl.DataFrame:
    """`key`, then the columns of `LatestPay`; no row where the year's totals say the same.

    `rows` are the year's salaries that stand. Floats only choose and scale an assumption.
    """
    dated = rows.join(_periods(rows["period"], year, calendar), "period")
    jobs = _jobs(dated.filter(_PAY > 0), calendar.first_day(year), calendar.last_day(year))
    # A bonus has no period. It is expected again from an employer who still pays.
    bonuses = rows.join(dated, [*_JOB, "period"], "anti").group_by(_JOB).agg(bonus=_PAY.sum())
    jobs = jobs.join(bonuses, _JOB, "left")
    goes_on, steady = pl.col("goes_on"), pl.col("steady")
    pay = pl.when(steady).then("paid").otherwise("rate") + pl.col("bonus").fill_null(0)
    time = pl.when(steady).then("worked").otherwise("time")
    return (
        jobs.group_by("key")
        .agg(
            (steady & goes_on).all(),
            salary=(pay * goes_on).sum().round().cast(pl.Int64),
            fraction=(time * goes_on).sum().round().cast(pl.Int64).clip(0, WHOLE),
            last_day=_LAST.max().cast(pl.Int64),
        )
        .filter(~steady)
        .drop("steady")
        .sort("key")
    )


def _periods(names: pl.Series, year: int, calendar: Calendar) -> pl.DataFrame:
    periods = [period_named(name, year, calendar) for name in names.unique()]
    return pl.DataFrame(
        [(period.name, *period.days_paid, float(period.weight)) for period in periods if period],
        {"period": pl.String, "first_day": pl.Date, "last_day": pl.Date, "weight": pl.Float64},
        orient="row",
    )


def _jobs(rows: pl.DataFrame, first_day: date, last_day: date) -> pl.DataFrame:
    """A row for each member and employer."""
    # The pay days of a month are one period.
    periods = rows.group_by(*_JOB, _FIRST, _LAST).agg(
        _PAY.sum(), _TIME.mean(), _WEIGHT.first(), pay_days=pl.len()
    )
    recent = (_LAST.max().over(_JOB) - _LAST).dt.total_days() < RECENT_DAYS
    periods = periods.with_columns(rate=_PAY / _WEIGHT, recent=recent).sort(*_JOB, _LAST)
    jobs = periods.group_by(_JOB).agg(
        _FIRST.min(),
        _LAST.max(),
        paid=_PAY.sum(),
        worked=(_TIME * _WEIGHT).sum(),
        weight=_WEIGHT.sum(),
        first_rate=pl.col("rate").first(),
        last_start=_FIRST.last(),
    )
    jobs = jobs.join(_usual(periods.filter("recent")), _JOB)
    length = (_LAST - pl.col("last_start")).dt.total_days() + 1
    all_year = ((_FIRST - first_day).dt.total_days() < LONGEST_WAIT) & (_WEIGHT > 0.97)
    return jobs.with_columns(
        goes_on=(last_day - _LAST).dt.total_days() < length.clip(upper_bound=LONGEST_WAIT),
        steady=all_year & ((pl.col("rate") / pl.col("first_rate") - 1).abs() <= STEADY),
    )


def _usual(recent: pl.DataFrame) -> pl.DataFrame:
    """The median passes over a thirteenth month, or a first month that was worked in part."""
    rate = pl.col("rate")
    usual = pl.when(pl.len() < 3).then(rate.last()).otherwise(rate.median())
    # Months have four or five weekly pay days.
    usual = pl.when(pl.col("pay_days").max() > 1).then(rate.mean()).otherwise(usual)
    time = pl.when(pl.len() < 3).then(_TIME.last()).otherwise(_TIME.median())
    return recent.group_by(_JOB).agg(rate=usual, time=time)
