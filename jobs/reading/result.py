"""What reading a file gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

import polars as pl

from ledger.mortality.life_table import Measure


@dataclass
class Reading:
    """A file's rows, typed, with an account of how they were read."""

    name: str
    sha256: str
    frame: pl.DataFrame  # `row`, then every requested column; null where faulty or absent
    present: set[str]
    headers: dict[str, str]  # our name -> the file's header
    ignored: list[str]
    notes: list[str]
    warnings: list[str]
    faults: pl.DataFrame
    # `row` and the original cells of the rows with these numbers. It reads them again, so that a
    # large file's text need not be kept.
    raw_rows: Callable[[pl.Series], pl.DataFrame] = field(repr=False, compare=False)


@dataclass(frozen=True)
class PublishedTable:
    """One year's table at consecutive ages, with the publisher's digits. qx is per 1."""

    year: int
    measure: Measure
    first_age: int
    by_sex: dict[str, list[Decimal]]  # "both", or "male" and "female", or one of those


@dataclass
class LifeTables:
    name: str
    sha256: str
    notes: list[str]
    warnings: list[str]
    tables: list[PublishedTable]
