"""Checks that several kinds of file share."""

from collections.abc import Iterator

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.keys import MEMBER
from jobs.intake.recorded import with_births, with_deaths
from jobs.reading import Reading
from jobs.reading.faults import no_faults
from ledger.columns import decimals
from ledger.errors import Refusal
from ledger.journal.journal import Journal
from ledger.money import WHOLE
from ledger.schemes.base import Scheme
from ledger.warnings import Code

DATE, YEAR, BORN = pl.col("date"), pl.col("year"), pl.col("birth_date")
NEVER = pl.lit(False)


def check_amount(
    batch: Batch, rows: pl.DataFrame, name: str, most: int, places: int = 2, signed: pl.Expr = NEVER
) -> None:
    """`most` is in whole units. The rows that meet `signed` may be negative."""
    amount, shown = pl.col(name), decimals(name, places)
    remedy = (
        "give the whole amount; to lower a recorded one, import the right figure with --correct"
    )
    if "period" in rows:
        remedy += ", or give the adjustment a period, such as --period clawback"
    batch.fault(rows, (amount < 0) & ~signed, name, shown, "negative amount", remedy)
    problem = f"absurd amount: over {most:,}"
    remedy = "check the unit and the decimal mark"
    batch.fault(rows, amount.abs() > most * 10**places, name, shown, problem, remedy)


def check_part(batch: Batch, rows: pl.DataFrame, name: str, *, zero: bool) -> None:
    """A column in millionths that must lie between 0 and 1."""
    part, shown = pl.col(name), decimals(name, 6).cast(pl.Float64)
    percentage = part.is_between(2 * WHOLE, 100 * WHOLE)
    remedy = "write 0.5 or 50% for a half"
    batch.fault(rows, percentage, name, shown, "looks like a percentage", remedy)
    outside = ~part.is_between(0 if zero else 1, WHOLE) & ~percentage
    problem = "must be between 0 and 1" if zero else "must be above 0 and at most 1"
    batch.fault(rows, outside, name, shown, problem, remedy)


def check_year(batch: Batch, rows: pl.DataFrame, name: str, year: pl.Expr, remedy: str) -> None:
    first, last = batch.journal.first_year, batch.journal.open_year + 200
    label = batch.journal.calendar.label
    problem = f"before the ledger's first year, {label(first)}"
    batch.fault(rows, year.is_between(100, first - 1), name, pl.col(name), problem, remedy)
    batch.fault(rows, year < 100, name, pl.col(name), "not a year", "write all four digits")
    batch.fault(rows, year > last, name, pl.col(name), f"after {label(last)}", "check the year")


def with_year_of_date(batch: Batch, rows: pl.DataFrame, remedy: str) -> pl.DataFrame:
    """With the `year` that each row's `date` is in. `remedy` is for one before the ledger's."""
    year = batch.journal.calendar.year_of(DATE)
    check_year(batch, rows, "date", year, remedy)
    return rows.with_columns(year=year)


def year_column(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    """With --year where a row has none."""
    if year := batch.options.year:
        problem = f"not {batch.journal.calendar.label(year)}"
        batch.fault(rows, YEAR.ne(year), "year", YEAR, problem, "leave out --year")
        return rows.with_columns(YEAR.fill_null(year))
    if rows["year"].has_nulls():
        _refuse_missing_years(batch, rows)
    return rows


def _refuse_missing_years(batch: Batch, rows: pl.DataFrame) -> None:
    blank = rows.filter(YEAR.is_null()).with_columns(pl.col("file").cast(pl.String))
    for reading in batch.readings:
        if (
            isinstance(reading, Reading)
            and "year" not in reading.present
            and reading.name in blank["file"]
        ):
            raise Refusal(
                f"{reading.name} has no column `year`. Add one, map a header with --column "
                "year=HEADER, or give --year. Its columns: "
                f"{', '.join([*reading.headers.values(), *reading.ignored])}."
            )
    said = pl.concat([no_faults(), *batch.faults]).filter(
        pl.col("column").is_in(["year", "period"])
    )
    blank = blank.join(said.cast({"row": blank["row"].dtype}), on=["file", "row"], how="anti")
    batch.fault(
        blank, pl.lit(True), "year", pl.lit(None), "blank", "fill in the cell, or remove the row"
    )


def check_pay(batch: Batch, rows: pl.DataFrame, signed: pl.Expr) -> None:
    if not batch.withdraw:
        check_amount(batch, rows, "salary", 10**8, signed=signed)
        check_part(batch, rows, "fraction", zero=True)
        remedy = "give earlier rights with `import opening`, and earlier pay with `import history`"
        check_year(batch, rows, "year", YEAR, remedy)


def first_of_a_month(batch: Batch, rows: pl.DataFrame, name: str, what: str) -> pl.DataFrame:
    day = pl.col(name)
    batch.warn(rows, day.dt.day() > 1, Code.DATE_MOVED, f"{what} on the first of the next month")
    later = day.dt.month_end() + pl.duration(days=1)
    return rows.with_columns(pl.when(day.dt.day() > 1).then(later).otherwise(day))


def schemes_by_year(
    journal: Journal, rows: pl.DataFrame
) -> Iterator[tuple[str, Scheme, pl.DataFrame]]:
    """The rows of each scheme and year, with that year's settings."""
    for name, year in (
        rows.select("scheme", "year").drop_nulls().unique().sort("year", "scheme").rows()
    ):
        if scheme := journal.schemes_in(year).get(name):
            yield name, scheme, rows.filter(scheme=name, year=year)


def check_lives(batch: Batch, rows: pl.DataFrame, what: str) -> None:
    """Pay needs a living member, and a scheme that takes it."""
    journal, died = batch.journal, pl.col("died")
    rows = with_deaths(journal, with_births(journal, rows))
    remedy = "check the member and the year, or correct the birth date"
    check_born(batch, rows, "year", f"{what} before birth", remedy)
    value = pl.format("{}, and {} died on {}", YEAR, MEMBER, died)
    since, age = YEAR - journal.calendar.year_of(died), YEAR - journal.calendar.year_of(BORN)
    remedy = "check the member and the year, or correct or withdraw the death"
    batch.fault(rows, since > 1, "year", value, f"{what} after death", remedy)
    for condition, code, text in (
        (since == 1, Code.PAY_AFTER_DEATH, "for the year after the member's death earns nothing"),
        (age.is_between(0, 13), Code.UNUSUAL_AGE, "before the age of 14"),
        (age > 100, Code.UNUSUAL_AGE, "after the age of 100: check the year"),
    ):
        batch.warn(rows, condition, code, f"a {what} {text}")
    if all(scheme.accruing for scheme in journal.every_scheme):
        return
    for name, scheme, own in schemes_by_year(journal, rows):
        remedy = "give the scheme that takes it now, or `amend` this one"
        problem = f"{name} is closed to salaries in that year (accruing = false)"
        batch.fault(own, pl.lit(not scheme.accruing), "year", YEAR, problem, remedy)


def check_born(
    batch: Batch, lives: pl.DataFrame, column: str, problem: str, remedy: str = "check the date"
) -> None:
    """`lives` have a `birth_date`, which their `date` or their `year` must not precede."""
    born = batch.journal.calendar.year_of(BORN) if column == "year" else BORN
    value = pl.format("{}, and {} was born on {}", column, MEMBER, BORN)
    batch.fault(lives, born > pl.col(column), column, value, problem, remedy)


def check_not_after_death(batch: Batch, rows: pl.DataFrame, what: str) -> None:
    rows = with_deaths(batch.journal, rows)
    value = pl.format("{}, and {} died on {}", DATE, MEMBER, "died")
    remedy = "check the date, or correct or withdraw the death"
    batch.fault(rows, pl.col("died") < DATE, "date", value, f"{what} after death", remedy)
