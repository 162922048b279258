"""Totals rows: checked against the rows above them, then left out."""

from collections.abc import Sequence
from decimal import Decimal

import polars as pl

from jobs.reading.body import Body
from jobs.reading.columns import BLANK
from jobs.reading.faults import faults_of
from jobs.reading.header.across import SLOT
from jobs.reading.header.header import Header
from jobs.reading.options import Column
from jobs.reading.values.converted import Problem

WRONG_TOTAL = Problem(
    "the total is not the sum of the rows",
    "Look for rows that are missing or changed; then correct or delete the total.",
)


def without_totals(
    header: Header, body: Body, frame: pl.DataFrame, faults: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of data, and the faults with those of the totals."""
    name, columns = header.grid.file, header.columns_read
    # Where years or months run across, each has its own totals.
    parts = (frame.partition_by(SLOT) if SLOT in frame.columns else None) or [frame]
    rows = body.totals or _unlabelled_total(parts, body.last_row_fills, columns)
    if not rows:
        return frame, faults
    is_data = ~pl.col("row").is_in(rows)
    # A total is not expected to have an id or a year, and cannot match unreadable amounts.
    faults = faults.filter(is_data | (pl.col("problem") != BLANK.problem))
    agreeing = []
    for column in [c for c in columns if c.type == "money" and c.name not in faults["column"]]:
        wrong = pl.concat([_wrong_totals(part, rows, column) for part in parts])
        faults = pl.concat([faults, faults_of(wrong, WRONG_TOTAL, file=name, column=column.name)])
        if wrong.is_empty() and all(part.filter(~is_data)[column.name].count() for part in parts):
            agreeing.append(column.name)
    which = f"row {rows[0]} is a total" if len(rows) == 1 else f"{len(rows):,} rows are totals"
    agrees = f"; the sum of {' and '.join(agreeing)} agrees" if agreeing else ""
    body.notes.append(f"{which}, left out{agrees}")
    return frame.filter(is_data), faults


def _unlabelled_total(
    parts: list[pl.DataFrame], last_row_fills: set[str], columns: Sequence[Column]
) -> list[int]:
    """The last row, if it has nothing but amounts and they are the sums of the others."""
    amounts = [column.name for column in columns if column.type == "money"]
    keys = [column.name for column in columns if column.required and column.type != "money"]
    keys = keys[:1] if len(parts) > 1 else keys  # The header gave that row its year.
    if max(map(len, parts)) < 3 or not keys or last_row_fills.intersection(keys):
        return []
    row = max(part["row"][-1] for part in parts)
    series = [part[name] for part in parts if part["row"][-1] == row for name in amounts]
    adds_up = [s.head(-1).cast(pl.Int128).sum() == s[-1] for s in series if s[-1] is not None]
    return [row] if adds_up and all(adds_up) else []


def _wrong_totals(frame: pl.DataFrame, rows: list[int], column: Column) -> pl.DataFrame:
    """A total may cover the rows above it, those since the last total, or the whole file."""
    is_total, stated, above = pl.col("row").is_in(rows), pl.col("stated"), pl.col("above")
    amount = pl.col(column.name).cast(pl.Int128)
    data = pl.when(is_total).then(0).otherwise(amount).fill_null(0)
    sums = frame.select("row", stated=amount, above=data.cum_sum(), all=data.sum()).filter(is_total)
    wrong = sums.filter(
        stated != above, stated != above.diff().fill_null(above), stated != pl.col("all")
    )
    values = [
        f"it says {Decimal(says).scaleb(-column.places):f}, and the rows add up to "
        f"{Decimal(adds).scaleb(-column.places):f}"
        for says, adds in wrong.select("stated", "above").iter_rows()
    ]
    return wrong.select("row", value=pl.Series(values, dtype=pl.String))
