"""`import conversion`: published divisors or coefficients, by age or by months early."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import Any

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.types import as_the_law_spells, types_remedy
from jobs.intake.declaration import Table, TableKind
from jobs.intake.fields import SCHEME
from jobs.intake.tables import check_ages, tables_in
from jobs.reading import Column
from ledger.dates import OLDEST
from ledger.journal.events import ConversionTableLoaded, ConversionTableWithdrawn
from ledger.journal.journal import Journal
from ledger.money import rounded
from ledger.mortality.basis import Basis, Cohort
from ledger.warnings import Code

COLUMNS = [
    SCHEME,
    Column("year", "integer"),
    Column("age", "integer", required=False),
    Column("months_early", "integer", required=False),
    Column("type", "id", required=False),
    Column("coefficient", "decimal", required=False, percent=True),
    Column("divisor", "decimal", required=False),
    Column("birth_year", "integer", required=False),
]
AGE, BORN = pl.col("age"), pl.col("birth_year")
EARLY, TYPE = pl.col("months_early"), pl.col("type")


def _read(batch: Batch) -> Iterator[Table]:
    journal, rows = batch.journal, batch.with_schemes(batch.read(COLUMNS))
    _check_rows(batch, rows)
    rows = rows.filter(AGE.is_not_null() | EARLY.is_not_null())
    rows = rows.with_columns(type=as_the_law_spells(journal).fill_null(""))
    label = journal.calendar.label
    for scheme, year, part in tables_in(batch, rows, ["type", "birth_year", "months_early", "age"]):
        if (table := _table(batch, scheme, year, part)) is None:
            continue
        loaded = ConversionTableLoaded(scheme=scheme, year=year, table=table)
        unchanged = journal.loaded.of("conversion", scheme).get(year) == loaded
        fixed = journal.priced_alike(scheme, journal.open_year - 1, journal.open_year)
        if fixed and year <= journal.open_year and unchanged == batch.withdraw:
            batch.caution(
                Code.BASIS_FIXED,
                f"The basis of {label(journal.open_year)} was fixed by the last close, so the "
                f"table of {label(year)} in {scheme} changes no pension that starts before "
                f"{label(journal.open_year + 1)}.",
            )
        yield Table(part["file"][0], part["row"][0], loaded)


def _check_rows(batch: Batch, rows: pl.DataFrame) -> None:
    check_ages(batch, rows)
    batch.fault(rows, ~BORN.is_between(1700, 9998), "birth_year", BORN, "not a year", "check it")
    remedy = "give the legal age less the member's age, in whole months: negative if late"
    batch.fault(rows, EARLY.abs() > 12 * OLDEST, "months_early", EARLY, "not believable", remedy)
    if batch.is_sound:  # else a faulty cell may be what is blank
        remedy = "give either an `age` or `months_early`"
        neither, both = AGE.is_null() & EARLY.is_null(), AGE.is_not_null() & EARLY.is_not_null()
        batch.fault(rows, neither, "age", AGE, "blank", remedy)
        batch.fault(rows, both, "months_early", EARLY, "beside an age", remedy)


def _table(batch: Batch, scheme: str, year: int, rows: pl.DataFrame) -> Basis | None:
    """That of the rows without a type, holding those of each type."""
    measures = batch.journal.schemes[scheme].conversion_measures
    # Where both are given, the coefficient is the one that decrees publish.
    measure = min(sorted(measures), key=lambda name: rows[name].null_count())
    figure, place = pl.col(measure).cast(pl.Float64), pl.coalesce(AGE, EARLY)
    remedy = f"give a {' or '.join(measures)} for every age"
    batch.fault(rows, figure.is_null(), measure, place, "blank at this age", remedy)
    gap = AGE.diff().over(TYPE, BORN) > 1
    batch.fault(rows, gap, "age", AGE, "the age before is missing", "give every age")
    for column in ("birth_year", "months_early"):
        blank = pl.col(column).is_null() & pl.col(column).is_not_null().any().over(TYPE)
        remedy = "give it in every row, or in none"
        batch.fault(rows, blank, column, place, "blank at this age", remedy)
    capital = batch.journal.schemes[scheme].unit == "capital"
    low, high = (0.5, 100) if measure == "divisor" else (0.001, 2 if capital else 3)
    problem = f"not between {low} and {high}"
    remedy = "check the unit: a percentage such as 5.22% is 0.0522"
    batch.fault(rows, ~figure.is_between(low, high), measure, pl.col(measure), problem, remedy)
    all_typed = (pl.int_range(pl.len()) == 0) & TYPE.ne("").all()
    remedy = "a year's table is recorded whole: add the rows of ordinary retirements, with no type"
    batch.fault(rows, all_typed, "type", TYPE, "every row has a type", remedy)
    if not batch.is_sound:
        return None
    by_type = {part["type"][0]: _basis(measure, year, part) for part in rows.partition_by("type")}
    return by_type.pop("").model_copy(update={"types": by_type})


def _basis(measure: str, year: int, rows: pl.DataFrame) -> Basis:
    def figures(part: pl.DataFrame) -> dict[str, Any]:
        return {
            "first_age": part["age"].min() or 0,
            "figures": tuple(rounded(Decimal(text)) for text in part[measure]),
            "months_early": tuple(part["months_early"].drop_nulls()),
        }

    table = figures(rows) | {"measure": measure, "source": f"conversion table of {year}"}
    if cohorts := rows.drop_nulls("birth_year").partition_by("birth_year"):
        table |= {"figures": (), "months_early": ()}
        table["cohorts"] = [
            Cohort(birth_year=part["birth_year"][0], **figures(part)) for part in cohorts
        ]
    return Basis.model_validate(table)


def _misfit(journal: Journal, loaded: ConversionTableLoaded) -> tuple[str, str] | None:
    name = loaded.scheme
    if loaded.table.measure not in journal.schemes[name].conversion_measures:
        return f"{name} now takes no {loaded.table.measure}", "import a table that it takes"
    schemes = [law.schemes[name] for law in journal.laws.values() if name in law.schemes]
    types = {type_name for scheme in schemes for type_name in scheme.retirement_types}
    if unknown := loaded.table.types.keys() - types:
        remedy = types_remedy("retirement_types", sorted(types))
        return f"{min(unknown)} is not a type of retirement in {name}", remedy
    return None


def _listed(loaded: ConversionTableLoaded) -> Iterator[dict[str, Any]]:
    for type_name, table in {"": loaded.table, **loaded.table.types}.items():
        for part in table.cohorts or [table]:
            labels: dict[str, object] = {"type": type_name} if type_name else {}
            if isinstance(part, Cohort):
                labels["birth_year"] = part.birth_year
            by = "months_early" if part.months_early else "age"
            places = part.months_early or count(part.first_age)
            for place, figure in zip(places, part.figures, strict=False):
                row = {"scheme": loaded.scheme, "year": loaded.year, by: place}
                yield row | {table.measure: figure} | labels


CONVERSION = TableKind("conversion", _read, _listed, ConversionTableWithdrawn, _misfit)
