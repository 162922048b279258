"""A column of a kind of file, declared once. How it is read, stored and listed follows."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import polars as pl

from jobs.intake.batch import Batch
from jobs.reading import Column
from ledger.columns import decimals
from ledger.journal.journal import Journal


@dataclass(frozen=True)
class Field(Column):
    stored: str = ""  # the fact's column, if it has another name
    blank: str | int | None = None  # what is stored for a blank cell
    waived: Callable[[Batch], bool] | None = None  # when a required column may be left out

    def to_read(self, batch: Batch) -> Column:
        return replace(self, required=False) if self.waived and self.waived(batch) else self

    def to_store(self) -> pl.Expr:
        cells = pl.col(self.name).alias(self.stored or self.name)
        return cells if self.blank is None else cells.fill_null(self.blank)

    def to_list(self, journal: Journal) -> pl.Expr:
        cells = pl.col(self.stored or self.name)
        if self.type in ("money", "fixed"):
            return decimals(cells, self.places)
        return cells.replace("", None) if self.blank == "" else cells


def money(
    name: str, *, required: bool = False, blank: int | None = None, words: tuple[str, ...] = ()
) -> Field:
    return Field(name, "money", required, 2, words=words, stored=f"{name}_cents", blank=blank)


def part(name: str, blank: int | None = None) -> Field:
    """Of a whole: a file may write a half as 0.5 or 50%."""
    return Field(name, "fixed", False, 6, percent=True, stored=f"{name}_millionths", blank=blank)


def label(name: str) -> Field:
    """A short text that may be left blank."""
    return Field(name, "id", required=False, blank="")


MEMBER_ID = Field("member_id", "id")
SCHEME = Field("scheme", "id", required=False)
