"""The years after a close, if nothing moves but the law that is already on record."""

from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import Refusal
from ledger.journal.journal import Journal
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Terms
from ledger.schemes.values import VALUES, Values

# Given for a year, these and `Scheme.staying` are law. The rest follow wages, prices or rules.
LEVELS = ("reference_career", "contribution_rate")


class Period(NamedTuple):
    """From the first day of `year` until the next one."""

    year: int
    scheme: Scheme
    terms: Terms  # that price its retirements
    closing: Values  # that its closes apply: nothing is revalued


def period_of(journal: Journal, name: str, closed: int, year: int) -> Period:
    """For the year after `closed`, its terms are those of a real retirement."""
    scheme, tables = journal.schemes_in(year)[name], journal.tables(name)
    values, basis = (terms := journal.terms(year, closed)[name]).values, terms.basis
    if any(closed + 1 < dated <= year for dated in tables.conversion):
        with suppress(Refusal):
            basis = scheme.basis(tables, year)
    closing = values
    for later in range(max(closed + 1, journal.first_year_of(name)), year + 1):
        given, values = journal.given_for(name, later), closing
        levels = given.keys() & {*LEVELS, *journal.schemes_in(later)[name].staying}
        closing = {**values, **{level: given[level] for level in levels}}
    values = {**values, "legal_age": terms.values["legal_age"]}
    # A ceiling that the law brings in later has no level yet.
    closing = {"ceiling": VALUES["ceiling"].high, **closing, "revaluation_rate": Decimal(0)}
    return Period(year, scheme, Terms(values, basis), closing)


def periods_after(journal: Journal, name: str, closed: int) -> list[Period]:
    """One for each change on record. Until a new law can price pensions, the old basis holds."""
    given = [year for scheme, year in journal.given if scheme == name]
    dated = [*journal.laws, *given, *journal.loaded.of("ages", name)]
    years = {closed + 1, *dated, *(year + 1 for year in dated), *journal.tables(name).conversion}
    periods, last = list[Period](), standing_period(journal, name, closed)
    for year in sorted(year for year in years if year > closed):
        try:
            period = period_of(journal, name, closed, year)
        except Refusal:
            terms = Terms(journal.terms(year, closed).values_of(name), last.terms.basis)
            period = Period(year, journal.schemes_in(year)[name], terms, last.closing)
        period = _before_rises(period, journal.values(name, closed))
        if not periods or period[1:] != last[1:]:
            periods.append(last := period)
    return periods


def _before_rises(period: Period, today: Values) -> Period:
    """In the money of the close: later rises only keep up with prices or wages."""
    year, scheme, terms, closing = period
    point = {name: value for name, value in today.items() if name == "point_value"}
    scheme = scheme.with_tables(scheme.age_table, scheme.inheritance_table)
    return Period(year, scheme, Terms({**terms.values, **point}, terms.basis), {**closing, **point})


def standing_period(journal: Journal, name: str, closed: int) -> Period:
    """As if the law of `closed` held for ever."""
    terms = journal.closes[closed].terms[name]
    closing = {**terms.values, "revaluation_rate": Decimal(0)}
    return Period(closed + 1, journal.schemes_in(closed)[name], terms, closing)
