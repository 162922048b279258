"""Reads a clean CSV file."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from jobs.intake.faults import no_faults
from jobs.intake.reading.options import Column, ReadOptions
from jobs.intake.reading.result import Reading


def read_table(
    path: str | Path,
    columns: Sequence[Column],
    options: ReadOptions = ReadOptions(),
    *,
    strict: bool = False,
) -> Reading:  # noqa: B008
    data = Path(path).read_bytes()
    raw = pl.read_csv(data, infer_schema=False).with_row_index("row", 2).cast({"row": pl.Int64})

    def typed(column: Column) -> pl.Expr:
        cell = pl.col(column.name) if column.name in raw.columns else pl.lit(None, pl.String)
        if column.type == "date":
            cell = cell.str.to_date("%Y-%m-%d")
        elif column.type in ("integer", "money", "fixed"):
            cell = cell.cast(pl.Decimal(18, column.places)).to_physical().cast(pl.Int64)
        return cell.alias(column.name)

    present = {column.name for column in columns} & set(raw.columns)
    frame = raw.select("row", *map(typed, columns))
    return Reading(
        str(path),
        hashlib.sha256(data).hexdigest(),
        frame,
        present,
        {name: name for name in present},
        [],
        [],
        [],
        no_faults(),
        lambda rows: raw.filter(pl.col("row").is_in(rows.implode())),
    )
