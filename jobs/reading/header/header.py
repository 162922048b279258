"""A header, once it is understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from jobs.reading.forms.grid import Grid
from jobs.reading.labels import key
from jobs.reading.options import Column, ReadOptions

OWN_COLUMNS = {"rejectedfile", "rejectedrow", "rejectedbecause", "entry"}  # added by our exports


class When(NamedTuple):
    """What a header says of a column among one for each year or month."""

    year: int | None
    period: str | None


@dataclass
class Header:
    grid: Grid
    columns: Sequence[Column]  # those that are asked for
    options: ReadOptions
    row: int  # the row that names most of the columns
    last_row: int  # the data starts below this one
    cells: list[str]  # each column's name in the file
    stacks: list[list[str]]  # each column's labels from the top down, without a row of units
    own: list[str]  # all the text above each column, with its units
    with_groups: list[str]  # the same, with the labels of its groups
    title: str
    positions: dict[str, int] = field(default_factory=dict)  # our name -> index of its column
    joined: dict[str, list[list[int]]] = field(default_factory=dict)  # the parts of each line
    across: dict[When, dict[str, int]] = field(default_factory=dict)
    rivals: tuple[str, int, int] | None = None  # two columns with the same claim to a name

    def indexes(self, name: str) -> list[int]:
        """The columns that one of ours is read from."""
        if name in self.joined:
            return [index for line in self.joined[name] for index in line]
        if name in self.positions:
            return [self.positions[name]]
        return [columns[name] for columns in self.across.values() if name in columns]

    def labels(self, name: str) -> list[str]:
        return [self.cells[index] for index in self.indexes(name)]

    @property
    def asked(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def columns_read(self) -> list[Column]:
        present = self.present
        return [column for column in self.columns if column.name in present]

    @property
    def present(self) -> set[str]:
        names = {*self.positions, *self.joined}
        for when, columns in self.across.items():
            names |= {*columns, *(name for name, value in when._asdict().items() if value)}
        return names

    @property
    def used(self) -> set[int]:
        return {index for name in self.present for index in self.indexes(name)}

    @property
    def ignored(self) -> list[str]:
        used = self.used
        return [
            cell
            for index, cell in enumerate(self.cells)
            if cell and index not in used and key(cell) not in OWN_COLUMNS
        ]
