"""Integer columns of minor units as exact decimal columns."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import polars as pl

from ledger.money import decimal


def decimals(column: str | pl.Expr, places: int) -> pl.Expr:
    """`column` counts 10**-places, so this product is exact."""
    kind = pl.Decimal(38, places)
    units = pl.col(column) if isinstance(column, str) else column
    return units.cast(kind) * pl.lit(decimal(1, places), kind)


def frame_of(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> pl.DataFrame:
    """A small table. A column of Decimals takes the scale of its longest, so no digit is lost."""
    columns = []
    for name in names:
        values = [row.get(name) for row in rows]
        places = [-int(value.as_tuple().exponent) for value in values if isinstance(value, Decimal)]
        kind: pl.DataType | None = pl.Decimal(38, max(0, *places)) if places else None
        if all(value is None for value in values):
            kind = pl.String()
        columns.append(pl.Series(name, values, kind))
    return pl.DataFrame(columns)
