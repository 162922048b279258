"""Columns as text, for every format."""

import re
from decimal import Decimal

import polars as pl

CHUNK_ROWS = 100_000
# Numbers that name something, and so take no thousands separator.
LABELS = re.compile(r"(^|_)(years?|id|entry|row|cohort|key|seed)$")
CONTROLS = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"


def printable(text: str) -> str:
    """Users' text without the codes that would move or recolour a terminal."""
    return re.sub(CONTROLS, " ", text)


def as_text(column: pl.Series) -> pl.Series:
    """A column as text, with no exponent and no binary noise."""
    if column.dtype.is_float():
        text = column.set(~column.is_finite().fill_null(True), None).cast(pl.String)
        odd = text.filter(text.str.contains(r"e|[0-9.]{17}")).unique()
        return text.replace({value: f"{Decimal(f'{float(value):.15g}'):f}" for value in odd})
    if isinstance(column.dtype, pl.Datetime):
        return column.dt.to_string("iso:strict")
    if isinstance(column.dtype, pl.List):
        return column.cast(pl.List(pl.String)).list.join("; ")
    return column.cast(pl.String)


def is_numeric(column: pl.Series) -> bool:
    if column.dtype == pl.String and not LABELS.search(column.name):
        # Decimals may arrive as text; an id such as 007 is not one.
        number = column.str.contains(r"^-?(0|[1-9][0-9]*)(\.[0-9]+)?$")
        return bool(number.all() and column.str.contains(".", literal=True).any())
    return column.dtype.is_numeric()


def idle(frame: pl.DataFrame, *names: str) -> list[str]:
    """Those of the columns, or of all, that hold nothing but blanks and zeros."""
    columns = [frame[name].cast(pl.String) for name in names or frame.columns]
    return [column.name for column in columns if column.str.contains(r"^([0.]*|false)$").all()]
