"""The one reader of users' files. `docs/reading-files.md` says what it takes."""

from jobs.intake.reading.life import read_life_tables
from jobs.intake.reading.options import Column, ReadOptions
from jobs.intake.reading.result import LifeTables, PublishedTable, Reading
from jobs.intake.reading.settings import read_toml
from jobs.intake.reading.table import read_table

__all__ = [
    "Column",
    "LifeTables",
    "PublishedTable",
    "ReadOptions",
    "Reading",
    "read_life_tables",
    "read_table",
    "read_toml",
]
