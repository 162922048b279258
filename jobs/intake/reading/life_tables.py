"""Reads a tidy life table."""

from decimal import Decimal
from pathlib import Path
from typing import Literal

from jobs.intake.reading.options import Column, ReadOptions
from jobs.intake.reading.result import LifeTables, PublishedTable
from jobs.intake.reading.table import read_table


def read_life_tables(path: str | Path, options: ReadOptions) -> LifeTables:
    read = read_table(
        path,
        [
            Column("year", "integer"),
            Column("age", "integer"),
            Column("qx", "decimal", False),
            Column("lx", "decimal", False),
        ],
    )
    measure: Literal["qx", "lx"] = "qx" if "qx" in read.present else "lx"
    tables = [
        PublishedTable(
            part["year"][0], measure, part["age"][0], {"both": [Decimal(v) for v in part[measure]]}
        )
        for part in read.frame.partition_by("year")
    ]
    return LifeTables(read.name, read.sha256, [], [], tables)
