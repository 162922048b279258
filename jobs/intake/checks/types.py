"""The `type` of a row. That of a credited period or of a retirement is one that the law names."""

from collections.abc import Collection, Sequence

import polars as pl

from jobs.intake.batch import Batch
from ledger.journal.journal import Journal

TYPE = pl.col("type")


def as_the_law_spells(journal: Journal) -> pl.Expr:
    """A file may write a type in any case."""
    if not (types := journal.type_names):
        return TYPE
    spelling = {name.lower(): name for name in types}
    in_any_case = TYPE.str.to_lowercase().replace_strict(spelling, default=TYPE)
    return pl.when(TYPE.is_in(types)).then(TYPE).otherwise(in_any_case)


def not_among(types: Collection[str]) -> pl.Expr:
    return ~TYPE.is_in(pl.Series(list(types), dtype=pl.String).implode())


def types_remedy(setting: str, types: Collection[str]) -> str:
    remedy = f"name it in the scheme's `{setting}` with `amend`"
    return f"give one of {', '.join(types)}, or {remedy}" if types else remedy


def type_among(batch: Batch, rows: pl.DataFrame, types: Sequence[str], remedy: str) -> pl.Expr:
    """Checks a `type` that no law names, and spells it as it is stored. A blank is the first."""
    typed = TYPE.str.to_lowercase().str.replace_all("[ _]", "-").fill_null(types[0])
    batch.fault(rows, ~typed.is_in(types), "type", TYPE, "unknown type", remedy)
    return typed
