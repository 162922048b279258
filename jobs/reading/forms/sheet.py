"""A sheet's filled cells. Only those are kept, so that a stray cell far away costs nothing."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import polars as pl

from jobs.reading import limits
from jobs.reading.forms.formats import as_shown
from jobs.reading.forms.grid import SERIAL_ZERO, Grid, as_typed, check_fields, trimmed

# Rows count from 1 and columns from 0. A number has a format, and text has none.
Cell = tuple[int, int, str, str | None]
Merged = tuple[int, int, int, int]  # top, bottom, left, right
SCHEMA = {"row": pl.Int64, "column": pl.Int32, "text": pl.String, "format": pl.Categorical}
BATCH = 100_000
# Given each sheet's name and whether it is visible, the names of those to read.
Choose = Callable[[dict[str, bool]], list[str]]
# Raised text stands between these two characters, until `pack` has looked at it.
UP, DOWN = "\ufdd0", "\ufdd1"
# A raised 1, *, (2) or a) points to a footnote. The raised letters of 1er or Mme do not.
FOOTNOTE_MARK = rf"{UP}(?:[\d\s,*†‡§()\[\]]+|[(\[]?[a-z][)\]]){DOWN}"


def raised(text: str) -> str:
    return UP + text + DOWN


@dataclass
class Sheet:
    file: str
    name: str
    serial_zero: date = SERIAL_ZERO
    cells: list[Cell] = field(default_factory=list)  # the latest, until `pack` takes them
    merged: list[Merged] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    count: int = 0
    _packed: list[pl.DataFrame] = field(default_factory=list)

    def pack(self, at_least: int = BATCH) -> None:
        """Readers call this often, since a frame takes far less room than a list."""
        if len(self.cells) < at_least:
            return
        self.count += len(self.cells)
        if self.count > limits.SHEET_CELLS:
            what = f"sheet '{self.name}' has more than {limits.SHEET_CELLS:,} filled cells"
            raise limits.too_large(self.file, what, "Save it as CSV.")
        columns = [[cell[index] for cell in self.cells] for index in range(4)]
        batch = pl.DataFrame(columns, SCHEMA, orient="col")
        self.cells.clear()
        if batch["text"].str.contains(UP, literal=True).any():
            batch = self._without_footnote_marks(batch)
        shown = batch.select("row", "column", text=as_shown(batch, self.serial_zero))
        self._packed.append(check_fields(self.file, trimmed(shown).drop_nulls()))

    def grid(self, description: str) -> Grid:
        self.pack(0)
        cells = pl.concat(self._packed)
        covered = self._covered(cells)
        # A merged cell shows its value in each of its rows, and hides any value under it.
        tops = cells.rename({"row": "top"})
        copies = covered.join(tops, on=["top", "column"]).select(cells.columns)
        if len(covered):
            shown = cells.join(covered, on=["row", "column"], how="anti", maintain_order="left")
            cells = pl.concat([shown, copies])
        top = cells.filter(pl.col("row") <= limits.HEADER_ROWS, pl.col("column") < limits.COLUMNS)
        head: list[list[str]] = [[] for _ in range(max(top["row"], default=0))]
        for row, column, text in top.with_columns(as_typed(pl.col("text"))).iter_rows():
            head[row - 1] += [""] * (column + 1 - len(head[row - 1]))
            head[row - 1][column] = text
        return Grid(
            self.file,
            "sheet",
            description,
            head,
            partial(_blocks, self.file, cells, self.warnings),
            sheet=self.name,
            warnings=self.warnings,
            serial_zero=self.serial_zero,
            copies=copies.drop("text"),
        )

    def _without_footnote_marks(self, batch: pl.DataFrame) -> pl.DataFrame:
        text = pl.col("text").str.replace_all(DOWN + UP, "")
        # The 50 of a price tag may be cents, and the 3 of 10³ a power.
        after_figure = text.str.contains(rf"^[^\p{{L}}]*\d[.,]?{UP}\d+{DOWN}")
        if len(doubtful := batch.filter(after_figure)) and not self.warnings:
            self.warnings.append(
                f"row {doubtful['row'][0]} has raised digits after a number; they are taken for "
                "the mark of a footnote, and left out"
            )
        unmarked = text.str.replace_all(FOOTNOTE_MARK, "")
        text = pl.when(unmarked.str.strip_chars() == "").then(text).otherwise(unmarked)
        return batch.with_columns(text.str.replace_all(f"[{UP}{DOWN}]", ""))

    def _covered(self, cells: pl.DataFrame) -> pl.DataFrame:
        """The places that merged cells cover, among rows and columns that hold something."""
        rows, columns = (
            cells[axis].unique().sort().to_list() if self.merged else []
            for axis in ("row", "column")
        )
        covered: list[tuple[int, int, int | None]] = []
        for top, bottom, left, right in self.merged:
            down = rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
            across = columns[bisect_right(columns, left) : bisect_right(columns, right)]
            if len(covered) + len(down) * (len(across) + 1) > limits.FREE_CELLS + 100 * len(rows):
                raise limits.too_large(self.file, "it has too many merged cells", "Unmerge them.")
            covered += [(row, left, top) for row in down if row > top]
            covered += [(row, column, None) for row in down for column in across]
        schema = {"row": pl.Int64, "column": pl.Int32, "top": pl.Int64}
        return pl.DataFrame(covered, schema, orient="row")


def _blocks(
    file: str, cells: pl.DataFrame, warnings: list[str], after: int, width: int
) -> Iterator[pl.DataFrame]:
    """One block, of the rows that hold something."""
    limits.check_width(file, width)
    cells = cells.filter(pl.col("row") > after)
    if len(strays := cells.filter(pl.col("column") >= width)):
        row, column, _ = strays.row(0)
        warning = f"row {row} has a value in column {column + 1}, under no header; ignored"
        if warning not in warnings:
            warnings.append(warning)
    cells = cells.filter(pl.col("column") < width)
    rows = cells["row"].unique().sort()
    if len(rows) * width > limits.FREE_CELLS + 50 * len(cells):
        what = f"its cells are scattered over {len(rows):,} rows and {width:,} columns"
        raise limits.too_large(file, what, "Delete the stray cells, or save the sheet as CSV.")
    blank = pl.repeat(None, len(rows), dtype=pl.String, eager=True)
    block = {str(column): blank for column in range(width)}
    for (column,), part in cells.partition_by("column", as_dict=True).items():
        cell_rows, texts = part["row"], part["text"]
        if not cell_rows.equals(rows):
            texts = blank.clone().scatter(rows.search_sorted(cell_rows), texts)
        block[str(column)] = texts
    yield pl.DataFrame({"row": rows, **block})
