"""`import credits`: periods out of work that earn rights."""

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_lives, check_pay, schemes_by_year, year_column
from jobs.intake.checks.types import as_the_law_spells, not_among, types_remedy
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, SCHEME, Field, money, part
from ledger.journal import facts
from ledger.money import WHOLE

TYPE = pl.col("type")
FIELDS = (
    MEMBER_ID,
    SCHEME,
    Field("year", "integer", waived=lambda batch: bool(batch.options.year)),
    Field("type", "id"),
    money("salary", required=True),
    part("fraction", blank=WHOLE),
)


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    rows = year_column(batch, rows)
    check_pay(batch, rows, pl.lit(False))
    return rows.with_columns(type=as_the_law_spells(batch.journal))


def _check(batch: Batch, change: Change) -> None:
    check_lives(batch, change.fresh, "credit")
    for name, scheme, rows in schemes_by_year(batch.journal, change.fresh):
        remedy = types_remedy("credited_periods", scheme.credited_periods)
        unknown = not_among(scheme.credited_periods)
        batch.fault(rows, unknown, "type", TYPE, f"not a credited period in {name}", remedy)


CREDITS = FactKind(
    "credits", facts.CREDITS, FIELDS, _stored, _check, adds=("salary_cents", "fraction_millionths")
)
