"""Every form of file is read as a grid of text cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import polars as pl

from jobs.reading import limits

# Starts a cell that the file stores as a number. Its point is a decimal point whatever the
# convention of the typed text around it. No other cell holds this character.
STORED = "\0"
UNCOMPUTED = "#formula never computed"  # stands in a cell in place of the result
# What may surround a value without being seen.
SPACES = " \t\n\r\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
SERIAL_ZERO = date(1899, 12, 30)  # the day that spreadsheets count from, unless they say otherwise


@dataclass
class Grid:
    """A sheet, a Parquet file, or a text file split at one delimiter.

    `blocks(after, width)` gives the rows below row `after`: `row`, then the cells `0`, `1`...
    Cells are trimmed, and null where blank; blank rows may be left out. Blocks of a text
    file may also have `fields`, the number of cells in the row, and `surplus`, what it holds
    beyond `width`.
    """

    file: str
    form: Literal["text", "sheet", "parquet"]
    description: str
    head: list[list[str]]  # the first rows, to find the header in
    blocks: Callable[[int, int], Iterator[pl.DataFrame]]
    sheet: str | None = None
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)
    serial_zero: date = SERIAL_ZERO
    copies: pl.DataFrame | None = None  # `row` and `column` of the cells that a merged one fills


def as_typed(cells: pl.Expr) -> pl.Expr:
    return cells.str.strip_prefix(STORED)


def trimmed(block: pl.DataFrame) -> pl.DataFrame:
    cells = pl.col(pl.String)
    block = block.with_columns(cells.str.strip_chars(SPACES))
    return block.with_columns(pl.when(cells.str.len_bytes() > 0).then(cells))


def stored_numbers(numbers: pl.Series) -> pl.Series:
    """Numbers as marked text. A float keeps the 15 digits that a spreadsheet shows."""
    text = numbers.cast(pl.String)
    if numbers.dtype.is_float():
        text = text.str.strip_suffix(".0")
        # A whole number keeps every digit, so that a long id is seen to be too long.
        noisy = text.filter((text.str.len_bytes() > 16) & text.str.contains(r"\.")).unique()
        if len(noisy):
            text = text.replace(noisy, [f"{float(value):.15g}" for value in noisy])
    return (STORED + text).alias(numbers.name)


def check_fields(name: str, block: pl.DataFrame) -> pl.DataFrame:
    longest = pl.max_horizontal(pl.col(pl.String).str.len_bytes())
    if (block.select(longest.max()).item() or 0) > limits.FIELD_CHARACTERS:
        too_long = pl.any_horizontal(pl.col(pl.String).str.len_chars() > limits.FIELD_CHARACTERS)
        if len(rows := block.filter(too_long)["row"]):
            raise field_too_long(name, rows[0])
    return block


def field_too_long(name: str, row: int) -> Exception:
    what = f"row {row} has a cell of more than {limits.FIELD_CHARACTERS:,} characters"
    return limits.too_large(name, what, "Shorten it, or close the quote that is left open there.")
