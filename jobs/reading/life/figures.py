"""What every layout of life table is reduced to: single figures, and remarks on the way."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from jobs.reading.faults import FAULT_SCHEMA, refuse_faults
from jobs.reading.forms.grid import STORED
from jobs.reading.options import ReadOptions
from jobs.reading.values.converted import Problem
from ledger.mortality.life_table import Measure


class Place(NamedTuple):
    sheet: str | None
    row: int


class Figure(NamedTuple):
    place: Place
    year: int | None
    sex: str
    age: int
    open_age: bool  # "110+"
    text: str  # as the file writes it
    expectancy: Decimal | None = None  # as the file prints it beside the figure
    measure: Measure = "qx"
    value: Decimal | None = None  # None until the text is read, and where it is at fault


@dataclass
class LifeFile:
    """A file that is being read: what the user says of it, and what is noticed on the way."""

    name: str
    options: ReadOptions
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[tuple[str, int, str, str, str, str]] = field(default_factory=list)

    def fault(self, place: Place, column: str, value: str, problem: Problem) -> None:
        file = f"{self.name}, sheet '{place.sheet}'" if place.sheet else self.name
        self.faults.append((file, place.row, column, value.removeprefix(STORED), *problem))

    def refuse_faults(self) -> None:
        refuse_faults(pl.DataFrame(list(dict.fromkeys(self.faults)), FAULT_SCHEMA, orient="row"))
