"""The cells of a life table, each with its year, sex and age."""

import re
from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from jobs.reading import limits
from jobs.reading.forms.grid import STORED
from jobs.reading.labels import phrase, quoted, year_in_title
from jobs.reading.life import labels
from jobs.reading.life.figures import Figure, LifeFile, Place
from jobs.reading.life.layout import Layout
from jobs.reading.values.converted import Problem
from ledger.calendar import split_year
from ledger.errors import Refusal

NO_FIGURE = ("", ".", "..", ":", "-")  # as institutes mark ages that nobody reached
TOTALS = ("total", "totaal")
UNFILLED = Problem("no figure", "Fill it in.")
SHIFTED = Problem(
    "more cells than the header has names", "Put quotes around a number with a decimal comma."
)
NOT_AN_AGE = Problem("not a single age", "Give a row for each year of age, not for groups.")
NOT_A_YEAR = Problem("not a year", "Write it with four digits.")
NOT_A_SEX = Problem(
    "not a sex that is known",
    "Write male, female or both, or explain the word as in --column male=WORD.",
)
OUT_OF_LINE = Problem(
    "the tables side by side have different ages in this row",
    "Line them up, or put one under the other with a column sex.",
)


def read_cells(layout: Layout, file: LifeFile) -> list[Figure]:
    """The figures as text. A table may run out of them at its oldest ages, but not before."""
    _check_groups(layout, file)
    figures = list(_cells(layout, file))
    filled = [figure for figure in figures if figure.text not in NO_FIGURE]
    oldest = {(f.year, f.sex): f.age for f in sorted(filled, key=lambda figure: figure.age)}
    for figure in figures:
        if figure.text in NO_FIGURE and figure.age < oldest.get((figure.year, figure.sex), 0):
            file.fault(figure.place, "", f"age {figure.age}", UNFILLED)
    return filled


def _check_groups(layout: Layout, file: LifeFile) -> None:
    """Columns that only an unknown word tells apart must not pass for both sexes."""
    unsexed = [series for series in layout.series if series.sex is None]
    sexes = {series.sex for series in layout.series}
    are_rivals = len({(series.year, series.age) for series in unsexed}) < len(unsexed)
    if not are_rivals and sexes not in ({None, "male"}, {None, "female"}):
        return
    shared = set.intersection(*(set(series.above) for series in layout.series))
    unknown = [
        label
        for series in unsexed
        for label in series.above
        if label not in shared and not labels.measure_of(label) and not labels.year_in_cell(label)
    ]
    if unknown:
        raise Refusal(
            f"{file.name} has several columns of figures, under words that are not understood: "
            f"{quoted([*dict.fromkeys(unknown)])}. If they are sexes, explain each with --column "
            "male=WORD, --column female=WORD or --column both=WORD. If not, choose one column "
            'with --column "qx=WORD HEADER".'
        )


def _age_problem(cell: str) -> Problem:
    if worded := re.fullmatch(r"\d+ ?([^\W\d]\D*)", cell):
        return Problem(
            f"the word {quoted([worded[1]])} after the age is not understood",
            'If it means years, give --column years=WORD; if "and over", --column over=WORD.',
        )
    return NOT_AN_AGE


def _rows(layout: Layout, file: LifeFile) -> list[tuple[Place, list[str]]]:
    """Without repeated headers, totals, footnotes, or the rows of other indicators than qx."""
    width, count, rows = len(layout.headers), 0, []
    for block in layout.grid.blocks(layout.row, width):
        count += block.height * width
        if count > limits.LIFE_TABLE_CELLS:
            raise limits.too_large(file.name, f"it has over {limits.LIFE_TABLE_CELLS:,} cells")
        if "surplus" not in block.columns:
            block = block.with_columns(surplus=pl.lit(""))
        text = pl.col([*map(str, range(width)), "surplus"]).fill_null("")
        for row, *cells, surplus in block.select("row", text).iter_rows():
            place = Place(layout.grid.sheet, row)
            cells = labels.translated(cells, file.options.columns)
            if surplus and re.match(r"\d", cells[0]):
                file.fault(place, "", surplus, SHIFTED)
            is_qx = layout.indicator is None or labels.measure_of(cells[layout.indicator]) == "qx"
            if any(cells) and cells != layout.headers and is_qx:
                rows.append((place, cells))
    readers = ((layout.age, labels.age_in_cell), (layout.year, labels.year_in_cell))
    keys = {at: read for at, read in readers if at is not None}

    def has_key(cells: list[str]) -> bool:
        return any(keys[at](cells[at]) or re.match(r"\x00?\d+\S*$", cells[at]) for at in keys)

    # What follows the last age is footnotes, unless it goes on with a year as the data does.
    end = next((n for n in range(len(rows), 0, -1) if has_key(rows[n - 1][1])), len(rows))
    return [row for row in rows[:end] if {phrase(row[1][at]) for at in keys}.isdisjoint(TOTALS)]


def _cells(layout: Layout, file: LifeFile) -> Iterator[Figure]:
    sheet_year = _sheet_year(layout, file)
    sheet_sex = labels.sex_of(layout.grid.sheet or "") or labels.sex_of(layout.title) or "both"
    expectancies = {(ex.year, ex.sex): ex.index for ex in layout.expectancies if not ex.age}
    age_header = layout.age is not None and layout.headers[layout.age]
    age_columns = [
        at for at, header in enumerate(layout.headers) if header and header == age_header
    ]
    for place, cells in _rows(layout, file):
        age, year, sex, faults = (0, False), sheet_year, sheet_sex, []
        if layout.age is not None:
            if not (written_age := labels.age_in_cell(cell := cells[layout.age])):
                faults.append(("age", cell, _age_problem(cell)))
            age = written_age or age
        if layout.year is not None:
            cell = cells[layout.year]
            year = (file.options.split_years and split_year(cell)) or labels.year_in_cell(cell)
            if year is None:
                faults.append(("year", cell, NOT_A_YEAR))
        if layout.sex is not None and (cell := cells[layout.sex]):
            sex = labels.sex_in_cell(cell) or ""
            if not sex:
                faults.append(("sex", cell, NOT_A_SEX))
        if faults:
            # A row of units or a subheading has no figure.
            if any(re.search(r"\d", cells[series.index]) for series in layout.series):
                for fault in faults:
                    file.fault(place, *fault)
            continue
        # Tables side by side may each have their ages.
        for other_age, _ in filter(None, (labels.age_in_cell(cells[at]) for at in age_columns)):
            if other_age != age[0]:
                file.fault(place, "age", f"{age[0]} and {other_age}", OUT_OF_LINE)
        for series in layout.series:
            printed = expectancies.get((series.year, series.sex))
            expectancy = None if printed is None else _expectancy(cells[printed])
            whose = place, series.year or year, series.sex or sex, *(series.age or age)
            yield Figure(*whose, cells[series.index], expectancy)


def _expectancy(cell: str) -> Decimal | None:
    text = cell.removeprefix(STORED).replace(",", ".")
    return Decimal(text) if re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", text) else None


def _sheet_year(layout: Layout, file: LifeFile) -> int | None:
    if layout.year is not None or all(series.year for series in layout.series):
        return None
    sheet = layout.grid.sheet or ""
    if year := labels.year_in_cell(sheet.strip()) or year_in_title(sheet):
        return year
    year = year_in_title(layout.title)
    # A table is often put to use years after it was observed.
    if year and file.options.year not in (None, year):
        file.warnings.append(
            f"the title says {year}, but --year dates the table {file.options.year}"
        )
    elif year and not file.options.year:
        file.warnings.append(f"the table is dated {year} from its title; --year gives another year")
    return file.options.year or year
