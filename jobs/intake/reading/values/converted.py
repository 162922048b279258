"""What converting one column gives."""

from dataclasses import dataclass, field

import polars as pl

# What may surround a value without being seen.
SPACES = " \t\n\r\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Problem:
    problem: str
    remedy: str


@dataclass
class Converted:
    values: pl.Series  # null where the cell is blank or has a problem
    problems: dict[Problem, pl.Series] = field(default_factory=dict)  # the cells that have each
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Undecided(Exception):
    """A cell that reads in two ways. The caller knows its row, and makes a refusal of this."""

    def __init__(self, cell: str, reason: str) -> None:
        super().__init__(cell, reason)
        self.cell = cell
        self.reason = reason


def trimmed(cells: pl.Series) -> pl.Series:
    """The cells without surrounding space; null where nothing is left."""
    if not cells.str.contains(r"^$|^[^!-~]|[^!-~]$").any():
        return cells
    return cells.str.strip_chars(SPACES).replace("", None)


def spread(cells: pl.Series, distinct: pl.Series, values: pl.Series) -> pl.Series:
    """Give each cell the value worked out once for its text."""
    known = pl.DataFrame({"cell": distinct, "value": values})
    return cells.to_frame("cell").join(known, on="cell", how="left", maintain_order="left")["value"]
