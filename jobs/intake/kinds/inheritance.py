"""`import inheritance`: published factors of inheritance gains, by age."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.declaration import Table, TableKind
from jobs.intake.fields import SCHEME
from jobs.intake.tables import check_ages, tables_in
from jobs.reading import Column
from ledger.journal.events import InheritanceTableLoaded, InheritanceTableWithdrawn
from ledger.journal.journal import Journal
from ledger.money import rounded
from ledger.schemes.inheritance import Factors


def _read(batch: Batch) -> Iterator[Table]:
    needed = not batch.withdraw
    columns = [SCHEME, Column("year", "integer"), Column("age", "integer", needed)]
    columns += [Column("factor", "decimal", needed), Column("credit_factor", "decimal", False)]
    rows = batch.with_schemes(batch.read(columns))
    check_ages(batch, rows)
    for name in ("factor", "credit_factor"):
        outside = ~pl.col(name).cast(pl.Float64).is_between(1, 3)
        remedy = "give the factor, not the gain: 1.0005 for a gain of 0.05%"
        batch.fault(rows, outside, name, pl.col(name), "not between 1 and 3", remedy)
    for name, year, part in tables_in(batch, rows, ["age"]):
        figures = part.select("age", "factor", pl.col("credit_factor").fill_null("1")).drop_nulls()
        table = tuple(
            Factors(age=age, factor=rounded(Decimal(factor)), credit_factor=rounded(Decimal(other)))
            for age, factor, other in figures.rows()
        )
        loaded = InheritanceTableLoaded(scheme=name, year=year, table=table)
        yield Table(part["file"][0], part["row"][0], loaded)


def _misfit(journal: Journal, loaded: InheritanceTableLoaded) -> tuple[str, str] | None:
    scheme = journal.schemes_in(loaded.year).get(loaded.scheme)
    if scheme and not scheme.needs_inheritance_table:
        remedy = 'only a notional scheme with inheritance_gains = "table" does: see `amend`'
        return f"{loaded.scheme} takes no factors", remedy
    return None


def _listed(loaded: InheritanceTableLoaded) -> Iterator[dict[str, Any]]:
    return ({"scheme": loaded.scheme, "year": loaded.year, **dict(row)} for row in loaded.table)


INHERITANCE = TableKind(
    "inheritance", _read, _listed, InheritanceTableWithdrawn, _misfit, frozen=True
)
