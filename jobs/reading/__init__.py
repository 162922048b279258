"""The one reader of users' files. `docs/reading-files.md` says what it takes."""

from jobs.reading.header.checks import UnknownColumns
from jobs.reading.life import read_life_tables
from jobs.reading.options import Column, ReadOptions
from jobs.reading.result import LifeTables, PublishedTable, Reading
from jobs.reading.settings import read_toml
from jobs.reading.table import read_table
from jobs.reading.values.period_words import looks_like_time
from jobs.reading.values.periods import NOT_A_PERIOD, period_of

__all__ = [
    "NOT_A_PERIOD",
    "Column",
    "LifeTables",
    "PublishedTable",
    "ReadOptions",
    "Reading",
    "UnknownColumns",
    "looks_like_time",
    "period_of",
    "read_life_tables",
    "read_table",
    "read_toml",
]
