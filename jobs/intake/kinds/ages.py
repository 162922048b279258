"""`import ages`: minimum and legal ages by date of birth."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.declaration import Table, TableKind
from jobs.intake.fields import SCHEME
from jobs.intake.tables import tables_in
from jobs.reading import Column
from ledger.dates import age_text
from ledger.journal.events import AgeTableLoaded, AgeTableWithdrawn
from ledger.schemes.ages import AgeLimits

MINIMUM, LEGAL = pl.col("minimum_age"), pl.col("legal_age")


def _read(batch: Batch) -> Iterator[Table]:
    needed = not batch.withdraw
    columns = [
        SCHEME,
        Column("year", "integer"),
        Column("born_from", "date", needed, is_limit=True),
    ]
    columns += [Column(name, "age", needed) for name in ("minimum_age", "legal_age")]
    rows = batch.with_schemes(batch.read(columns))
    for name in ("minimum_age", "legal_age"):
        age, remedy = pl.col(name), "give it in years, such as 62.25 or 62y3m"
        batch.fault(
            rows, ~age.is_between(240, 1200), name, age / 12, "not between 20 and 100", remedy
        )
    problem, remedy = "above the legal age", "check both ages"
    batch.fault(rows, MINIMUM > LEGAL, "minimum_age", MINIMUM / 12, problem, remedy)
    for scheme, year, part in tables_in(batch, rows, ["born_from"]):
        table = tuple(
            AgeLimits(born_from=born, minimum_months=minimum, legal_months=legal)
            for born, minimum, legal in part.select("born_from", MINIMUM, LEGAL).drop_nulls().rows()
        )
        yield Table(
            part["file"][0], part["row"][0], AgeTableLoaded(scheme=scheme, year=year, table=table)
        )


def _listed(loaded: AgeTableLoaded) -> Iterator[dict[str, Any]]:
    for row in loaded.table:
        ages = {"minimum_age": row.minimum_months, "legal_age": row.legal_months}
        texts = {name: age_text(months).replace(" ", "") for name, months in ages.items()}
        yield {"scheme": loaded.scheme, "year": loaded.year, "born_from": row.born_from, **texts}


AGES = TableKind("ages", _read, _listed, AgeTableWithdrawn, frozen=True)
