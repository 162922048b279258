"""CSV and JSON, for programs."""

from collections.abc import Iterator

import polars as pl

from jobs.output.cells import CHUNK_ROWS, as_text

PLAIN_NUMBER = r"^-?[0-9]+(\.[0-9]+)?$"
# A spreadsheet would run such text as a formula. Text that only looks escaped is escaped
# again, so that the reader can always take one apostrophe off.
FORMULA = r"^'*[=+\-@\t\r]"


def csv_text(frame: pl.DataFrame) -> Iterator[str]:
    def safe(column: pl.Series) -> pl.Series:
        if column.dtype.is_integer() or column.dtype.is_decimal():
            return column
        text = as_text(column)
        risky = text.str.contains(FORMULA).fill_null(False)
        if not risky.any():
            return text
        return (
            ("'" + text).zip_with(risky & ~text.str.contains(PLAIN_NUMBER), text).alias(text.name)
        )

    if not frame.width:
        return
    names = safe(pl.Series(frame.columns, dtype=pl.String))
    yield names.to_frame().transpose().write_csv(include_header=False)
    for chunk in frame.iter_slices(CHUNK_ROWS):
        yield pl.DataFrame([safe(column) for column in chunk]).write_csv(include_header=False)


def json_text(frame: pl.DataFrame) -> Iterator[str]:
    def native(column: pl.Series) -> bool:
        return column.dtype.is_integer() or column.dtype in (pl.Boolean, pl.List)

    opening = "[\n"
    for chunk in frame.iter_slices(CHUNK_ROWS):
        lines = pl.DataFrame([c if native(c) else as_text(c) for c in chunk]).write_ndjson()
        yield opening + lines.rstrip("\n").replace("\n", ",\n")
        opening = ",\n"
    yield "\n]\n" if frame.height else "[]\n"
