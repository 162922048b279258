"""What converting one column gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from jobs.reading.labels import quoted


class Problem(NamedTuple):
    problem: str
    remedy: str


@dataclass
class Converted:
    values: pl.Series  # null where the cell is blank or has a problem
    problems: dict[Problem, pl.Series] = field(default_factory=dict)  # the cells that have each
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: dict[str, list[str]] = field(default_factory=dict)  # warnings, each with its cells


@dataclass
class Undecided(Exception):
    """A cell that reads in two ways. The caller knows its row, and makes a refusal of this."""

    cell: str
    reason: str

    def __str__(self) -> str:
        return f"{quoted([self.cell])} {self.reason}"


def streamed(cells: pl.Series, expression: pl.Expr) -> pl.Series:
    """An expression of `pl.first()`, worked out on every core and a slice at a time."""
    if len(cells) < 50_000:
        return cells.to_frame().select(expression).to_series()
    return cells.to_frame().lazy().select(expression).collect(engine="streaming").to_series()


def spread(cells: pl.Series, distinct: pl.Series, values: pl.Series) -> pl.Series:
    """Give each cell the value worked out once for its text."""
    by_cell = pl.DataFrame({"cell": distinct, "value": values})
    return cells.to_frame("cell").join(by_cell, on="cell", how="left", maintain_order="left")[
        "value"
    ]


def each(cells: pl.Series, read: Callable[[str], object], dtype: type[pl.DataType]) -> Converted:
    """Read each distinct cell in Python. `read` gives a value or a Problem."""
    distinct = cells.drop_nulls().unique(maintain_order=True)
    failed: dict[Problem, list[str]] = {}
    values = []
    for cell in distinct:
        if isinstance(value := read(cell), Problem):
            failed.setdefault(value, []).append(cell)
        values.append(None if isinstance(value, Problem) else value)
    problems = {problem: pl.Series(texts) for problem, texts in failed.items()}
    return Converted(spread(cells, distinct, pl.Series(values, dtype=dtype)), problems)
