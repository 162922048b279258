"""Parquet files. Their typed columns go through the same checks as any other cells."""

import io
from collections.abc import Iterator
from functools import partial

import polars as pl

from jobs.reading import limits
from jobs.reading.forms.grid import STORED, Grid, check_fields, stored_numbers, trimmed
from jobs.reading.source import Source
from ledger.errors import Refusal

BLOCK_ROWS = 1_000_000
ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def parquet_grid(source: Source) -> Grid:
    table = pl.scan_parquet(io.BytesIO(source.whole(limits.WORKBOOK_BYTES)))
    try:
        schema, height = table.collect_schema(), table.select(pl.len()).collect().item()
    except ERRORS as error:
        raise _damaged(source.name, error) from None
    limits.check_width(source.name, len(schema))
    limits.check_rows(source.name, height)
    warnings = [
        f"'{name}' is stored as 32-bit floats, which hold only about 7 digits"
        for name, dtype in schema.items()
        if dtype == pl.Float32
    ]
    blocks = partial(_blocks, source.name, table, height)
    head = [schema.names()]
    for block in _blocks(source.name, table, min(height, limits.HEADER_ROWS), 1, len(schema)):
        head += [[(cell or "").removeprefix(STORED) for cell in row[1:]] for row in block.rows()]
    return Grid(source.name, "parquet", "Parquet", head, blocks, warnings=warnings)


def _blocks(
    name: str, table: pl.LazyFrame, height: int, after: int, width: int
) -> Iterator[pl.DataFrame]:
    unpacked = 0.0
    for start in range(after - 1, height, BLOCK_ROWS):
        try:
            typed = table.slice(start, min(BLOCK_ROWS, height - start)).collect()
            cells = [_text(column).alias(str(index)) for index, column in enumerate(typed)]
        except ERRORS as error:
            raise _damaged(name, error) from None
        unpacked += typed.estimated_size()
        if unpacked > limits.FILE_BYTES:
            raise limits.too_large(name, f"it unpacks to over {limits.in_mib(limits.FILE_BYTES)}")
        # The names count as row 1, so that rows are numbered as in the same table's CSV.
        block = pl.DataFrame(cells).with_row_index("row", start + 2).cast({"row": pl.Int64})
        yield check_fields(name, trimmed(block))


def _text(column: pl.Series) -> pl.Series:
    if column.dtype.is_numeric():
        return stored_numbers(column)
    if column.dtype.is_nested() or column.dtype == pl.Duration:
        return pl.repeat(f"<{column.dtype.base_type()}>", len(column), eager=True)
    return column.cast(pl.String, strict=False).str.replace_all(STORED, "", literal=True)


def _damaged(name: str, error: BaseException) -> Refusal:
    cause = str(error).partition("\n")[0][:120]
    return Refusal(f"{name} is a damaged or incomplete Parquet file ({cause}). Get a new copy.")
