"""`import rises`: rises of the pensions in payment. The bands of one date are recorded whole."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_amount, with_year_of_date
from jobs.intake.declaration import Table, TableKind
from jobs.intake.doubts.dates import latest_likely_day
from jobs.intake.fields import SCHEME
from jobs.reading import Column
from ledger.journal.events import RiseLoaded, RiseWithdrawn
from ledger.journal.journal import Journal
from ledger.money import decimal, rounded
from ledger.schemes.rises import Band, Rise, last_point_value, with_rates
from ledger.schemes.values import VALUES, out_of_range
from ledger.warnings import Code

DATE, STARTED, UP_TO = pl.col("date"), pl.col("started_from"), pl.col("up_to")
RATE, VALUE = pl.col("rate"), pl.col("point_value")
RANGE_OF = {"rate": "indexation_rate", "point_value": "point_value"}
STEEP = Decimal("0.2")
COLUMNS = [
    SCHEME,
    Column("date", "date"),
    Column("rate", "decimal", False, percent=True),
    Column("point_value", "decimal", False),
    Column("started_from", "date", False, is_limit=True),
    Column("up_to", "money", False, 2),
]


def _read(batch: Batch) -> Iterator[Table]:
    rows = batch.with_schemes(batch.read(COLUMNS, strict=not batch.withdraw))
    rows = with_year_of_date(batch, rows, "an earlier rise is already in the opening pensions")
    remedy = "a rise takes effect on the first of a month: give that day"
    batch.fault(rows, DATE.dt.day() != 1, "date", DATE, "not the first of a month", remedy)
    if not batch.withdraw:
        _check_bands(batch, rows)
    if not batch.is_sound:
        return
    for part in rows.sort("scheme", "date", "started_from").partition_by("scheme", "date"):
        bands = () if batch.withdraw else tuple(map(_band, part.iter_rows(named=True)))
        first = part.row(0, named=True)
        rise = RiseLoaded(
            scheme=first["scheme"], year=first["year"], day=first["date"], bands=bands
        )
        yield Table(first["file"], first["row"], rise)


def _band(row: dict[str, Any]) -> Band:
    figures = {
        name: rounded(Decimal(row[name]), VALUES[like].places)
        for name, like in RANGE_OF.items()
        if row[name] is not None
    }
    up_to = None if row["up_to"] is None else decimal(row["up_to"])
    return Band(started_from=row["started_from"], up_to=up_to, **figures)


def _check_bands(batch: Batch, rows: pl.DataFrame) -> None:
    if batch.is_sound:  # otherwise a blank may be a cell that could not be read
        remedy = "give a `rate`, or for points the new `point_value`"
        batch.fault(rows, RATE.is_null() & VALUE.is_null(), "rate", pl.lit(""), "blank", remedy)
        band = STARTED.cast(pl.String).fill_null("blank")
        shown = pl.format("the rise of {}, started_from {}", DATE, band)
        batch.refuse_duplicates(rows, ["scheme", "date", "started_from"], shown)
    both, problem = RATE.is_not_null() & VALUE.is_not_null(), "given beside a `point_value`"
    batch.fault(rows, both, "rate", RATE, problem, "keep one: the rate is the point's growth")
    for name, like in RANGE_OF.items():
        for file, row, text in rows.select("file", "row", name).drop_nulls().iter_rows():
            if fault := out_of_range(like, Decimal(text)):
                remedy = fault.remedy or "check it and its unit"
                batch.refuse(file, row, name, text, fault.problem, remedy)
    values = VALUE.cast(pl.Float64).drop_nulls().n_unique().over("scheme", "date")
    problem, remedy = "not the same in all the bands of its date", "give a reduced rise as a `rate`"
    batch.fault(rows, VALUE.is_not_null() & (values > 1), "point_value", VALUE, problem, remedy)
    check_amount(batch, rows, "up_to", 10**8)
    remedy = "give the yearly amount that rises, or leave it blank for the whole pension"
    batch.fault(rows, UP_TO == 0, "up_to", pl.lit("0"), "nothing would rise", remedy)


def _misfit(journal: Journal, loaded: RiseLoaded) -> tuple[str, str] | None:
    name, label = loaded.scheme, journal.calendar.label
    if (scheme := journal.schemes_in(loaded.year).get(name)) is None:
        return f"{name} only starts in {label(journal.first_year_of(name))}", "check the date"
    if not scheme.has_rises:
        return (
            f"in {label(loaded.year)}, the close of {name} indexes its pensions",
            f'first `amend` it to `indexation = "rises"`, with --from {loaded.year} or earlier',
        )
    if scheme.unit != "points" and any(band.point_value for band in loaded.bands):
        return f"{name} has no points, and so no `point_value`", "give the rise as a `rate`"
    return None


def warn_of_rises(batch: Batch, after: Journal) -> None:
    """Of those that the entry loads. A point's growth is only known once they are all in order."""
    for number, loaded in after.recorded(RiseLoaded):
        if number != after.head.number:
            continue
        rises = after.schemes_in(loaded.year)[loaded.scheme].rises
        values = after.terms(loaded.year).values_of(loaded.scheme)
        before = last_point_value(rises, loaded.place - 1) or values.get("point_value")
        [rise] = with_rates([Rise(loaded.place, loaded.bands)], before)
        rates, named = [band.rate or Decimal(0) for band in rise.bands], f"The rise of {loaded.day}"
        if abs(steepest := max(rates, key=Decimal.copy_abs)) >= STEEP:
            batch.caution(
                Code.IMPLAUSIBLE_VALUE,
                f"{named} moves pensions by {steepest:.1%}. Write a rate of 0.8% as 0.008 or 0.8%, "
                "and a point's value for a year.",
            )
        elif min(rates) < 0:
            batch.caution(Code.PENSIONS_LOWERED, f"{named} lowers pensions by {-min(rates):.2%}.")
        if loaded.day > latest_likely_day(after):
            batch.caution(Code.DATE_AHEAD, f"{named} is far ahead: check its year.")
        for start in (band.started_from for band in loaded.bands):
            if start and start > loaded.day:
                batch.caution(
                    Code.DATE_AHEAD,
                    f"{named} has a band for pensions that start from {start}. None is in payment "
                    "by then, so that band raises nothing: check `started_from`.",
                )


def _listed(loaded: RiseLoaded) -> Iterator[dict[str, Any]]:
    return ({"scheme": loaded.scheme, "date": loaded.day, **dict(band)} for band in loaded.bands)


RISES = TableKind("rises", _read, _listed, RiseWithdrawn, _misfit, frozen=True)
