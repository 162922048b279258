"""Dates that are hard to believe: far ahead, or pay long after a death."""

from datetime import UTC, date, datetime, timedelta

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.payroll.overlaps import recorded_around
from jobs.intake.payroll.periods import of_periods
from jobs.intake.recorded import with_deaths
from ledger.dates import first_of, month_number
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.warnings import Code

HAVE_HAPPENED = (facts.DEATHS, facts.REPAYMENTS, facts.RECEIPTS)
A_YEAR = timedelta(366)
ENDS = ("end", "to")  # an orphan's pension may end in twenty years, but not in a hundred
LAST_PAY = 1  # months after that of the death


def latest_likely_day(journal: Journal) -> date:
    return max(datetime.now(UTC).date(), journal.calendar.last_day(journal.open_year)) + A_YEAR


def warn_of_dates_ahead(batch: Batch, after: Journal) -> None:
    """2202 for 2022: nothing would be due or owed, and nothing would say why."""
    today, calendar = datetime.now(UTC).date(), after.calendar
    horizon = latest_likely_day(after)
    for fact, rows in batch.fresh.items():
        if fact is facts.MEMBERS or rows.is_empty():
            continue
        dates = [name for name, kind in fact.columns.items() if kind == pl.Date]
        for name in (name for name in dates if name not in fact.copies):
            latest, how = horizon, "far ahead"
            if fact in HAVE_HAPPENED:
                latest, how = today, "in the future"
            elif name in ENDS:
                latest += 100 * A_YEAR
            _warn_past(batch, rows, name, latest, how)
        if "year" in fact.identity:
            _warn_past(batch, rows, "year", calendar.year_of(horizon), "far ahead")


def _warn_past(batch: Batch, rows: pl.DataFrame, name: str, latest: date | int, how: str) -> None:
    if len(late := rows[name].filter(rows[name] > latest)):
        text = f"the {name} {late[0]} is {how}: check it"
        batch.warn(rows, pl.col(name) > latest, Code.DATE_AHEAD, text)


def warn_of_pay_after_death(batch: Batch, after: Journal) -> None:
    """In the year of the death, whichever is recorded first. Each kind checks the later years."""
    advice = "It counts in the wage bill: check the death and the payroll"
    salaries = batch.fresh.get(facts.SALARIES)
    if salaries is not None and (dated := salaries.filter(pl.col("months") < 12)).height:
        dated = with_deaths(after, dated)
        text = f"pay for a period long after the member's death. {advice}"
        batch.warn(_long_after(after, dated), pl.lit(True), Code.PAY_AFTER_DEATH, text)
    deaths = batch.fresh.get(facts.DEATHS)
    if deaths is not None and deaths.height:
        rest = _rest_of_year(after, deaths)
        if rest.height:
            recorded = recorded_around(after, deaths["key"], rest)
            paid = deaths.select("key", "file", "row", died="date").join(recorded, on="key")
            paid = _long_after(after, paid).unique("key").sort("file", "row")
            text = f"pay is on record for a period long after this death. {advice}"
            batch.warn(paid, pl.lit(True), Code.PAY_AFTER_DEATH, text)


def _rest_of_year(journal: Journal, deaths: pl.DataFrame) -> pl.DataFrame:
    """For each `year`, the `period` from the earliest death's last pay on."""
    earliest = deaths.group_by("year").agg(pl.min("date"))
    spans = [
        (year, f"{first}/{last}")
        for year, day in earliest.iter_rows()
        if (first := first_of(month_number(day) + LAST_PAY + 1))
        < (last := journal.calendar.last_day(year))
    ]
    return pl.DataFrame(spans, {"year": pl.Int32, "period": pl.String}, orient="row")


def _long_after(journal: Journal, salaries: pl.DataFrame) -> pl.DataFrame:
    """Those whose period starts too long after the day on which their member `died`."""
    died = pl.col("died")
    rows = salaries.filter(
        journal.calendar.year_of(died) == pl.col("year"), pl.col("salary_cents") > 0
    )
    rows = of_periods(rows, journal.calendar, starts=(lambda period: period.first_day, pl.Date()))
    return rows.filter(month_number(pl.col("starts")) > month_number(died) + LAST_PAY)
