"""What an estimate takes to go on: the member's pay, and the rate at which it earns rights."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jobs.statements.figures.numerals import Json, short
from jobs.statements.figures.records import Records
from ledger.dates import day_of, exact_years, first_of
from ledger.fold.closing import Step
from ledger.fold.inputs import Earnings
from ledger.journal.ahead import Period
from ledger.journal.journal import Journal
from ledger.money import WHOLE, Ints, rounded
from ledger.schemes.steering import SteeredScheme
from ledger.schemes.values import ALPHA, CAREER, DELTA, SALARY


class Work(NamedTuple):
    """A year of it, for each member."""

    pay: Mapping[str, Earnings]  # by scheme
    career: Ints
    notes: Mapping[int, Json]  # by slot, where it is not the last year's


def last_years_work(step: Step) -> Work:
    gained = step.closing.career.astype(np.int64) - step.in_year.after.career
    return Work({name: closed.pay for name, closed in step.postings.items()}, gained, {})


def latest_work(records: Records, step: Step) -> Work:
    """As the latest periods of pay show it. Someone who has left earns nothing more."""
    work, entry, keys = last_years_work(step), records.journal.head.number, records.own.keys
    pay, last_days = dict(work.pay), dict[int, date]()
    for name, earned in work.pay.items():
        latest = records.payroll.latest(name, step.year, entry, keys)
        salary, fraction = earned.salary.copy(), earned.fraction.copy()
        # Whoever took all their rights out has left, unless later periods were paid.
        transfers = records.own.transfers(name, step.year, entry)
        for row in np.flatnonzero(transfers.empties).tolist():
            if salary[slot := int(transfers.slots[row])] and fraction[slot] < WHOLE:
                salary[slot] = fraction[slot] = 0
                last_days[slot] = first_of(int(transfers.month[row])) - timedelta(1)
        salary[latest.slots], fraction[latest.slots] = latest.salary, latest.fraction
        for slot, day in zip(latest.slots.tolist(), map(day_of, latest.last_day), strict=True):
            last_days[slot] = max(day, last_days.get(slot, day))
        pay[name] = Earnings(salary, fraction)
    slots, career = list(last_days), work.career.copy()
    career[slots] = np.minimum(sum(own.fraction[slots] for own in pay.values()), WHOLE)
    working = np.any([own.salary for own in pay.values()], axis=0)
    notes = {
        slot: {"latest_pay": True} if working[slot] else {"left": day.isoformat()}
        for slot, day in last_days.items()
    }
    return Work(pay, career, notes)


def rates_ahead(journal: Journal, name: str, periods: Sequence[Period]) -> dict[int, Decimal]:
    """By year, each new α of a steered scheme that is given, or that follows from a given δ."""
    rates, alpha = {}, periods[0].closing.get(ALPHA)
    for year in sorted(year for scheme, year in journal.given if scheme == name):
        if year < periods[0].year:
            continue
        given, period = journal.given_for(name, year), _in_force(periods, year)
        if isinstance(period.scheme, SteeredScheme) and not period.scheme.statutory:
            new = given.get(ALPHA, alpha)
            if DELTA in given and ALPHA not in given:
                new = rounded(Fraction(given[DELTA]) / exact_years(period.closing[CAREER]))
            if new and new != alpha:
                rates[year] = alpha = new
    return rates


def at_rates(periods: Sequence[Period], rates: Mapping[int, Decimal]) -> list[Period]:
    """Pay earns each of `rates` from its year on. What was earned before keeps its worth."""
    priced, alpha = [], None
    for year in sorted({*rates, *(period.year for period in periods)}):
        period, alpha = _in_force(periods, year), rates.get(year, alpha)
        closing = period.closing
        if alpha and period.scheme.unit == "points":  # they stay at today's value, so pay buys more
            price = Fraction(closing[SALARY]) * Fraction(closing[ALPHA]) / Fraction(alpha)
            closing = {**closing, SALARY: rounded(price, 2)}
        elif alpha:
            closing = {**closing, ALPHA: alpha}
        priced.append(period._replace(year=year, closing=closing))
    return priced


def explain_estimates(
    statements: Sequence[Json], work: Work, rates: Mapping[str, Mapping[int, Decimal]]
) -> None:
    """Adds to each `projection` what it assumes that the year's own figures do not show."""
    for slot, note in work.notes.items():
        if projection := statements[slot]["projection"]:
            projection |= note
    for name, own in rates.items():
        listed = [{"scheme": name, "year": year, "rate": short(own[year])} for year in own]
        for slot in np.flatnonzero(work.pay[name].salary).tolist() if own else ():
            if projection := statements[slot]["projection"]:
                projection.setdefault("rates_ahead", []).extend(listed)


def _in_force(periods: Sequence[Period], year: int) -> Period:
    return [period for period in periods if period.year <= year][-1]
