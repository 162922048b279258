"""Columns to Parquet bytes and back."""

from collections.abc import Sequence
from io import BytesIO

import polars as pl

from ledger.errors import Damaged


def encode(frame: pl.DataFrame) -> bytes:
    buffer = BytesIO()
    frame.write_parquet(buffer, compression="zstd", compression_level=1, statistics=False)
    return buffer.getvalue()


def decode(parts: Sequence[bytes], columns: list[str] | None = None) -> pl.DataFrame:
    """The rows of all `parts`, in order. One call for many parts saves most of their cost."""
    try:
        scan = pl.scan_parquet(list(parts))
        return (scan.select(columns) if columns else scan).collect(engine="streaming")
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise Damaged("a stored block is not the Parquet that it should be") from None
