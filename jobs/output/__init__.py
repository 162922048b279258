"""Tables for people and for programs: the terminal, CSV, JSON, Parquet and workbooks."""

from jobs.output.cells import printable
from jobs.output.exchange import FORMULA
from jobs.output.files import write_atomically
from jobs.output.table import write_table
from jobs.output.workbook import write_workbook

__all__ = ["FORMULA", "printable", "write_atomically", "write_table", "write_workbook"]
