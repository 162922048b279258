"""Reads the figures of a life table from sheets or text, once their layout is known."""

import re
from decimal import Decimal

import polars as pl

from jobs.reading.forms.grid import Grid
from jobs.reading.labels import phrase, quoted, says
from jobs.reading.life import labels
from jobs.reading.life.cells import read_cells
from jobs.reading.life.figures import Figure, LifeFile
from jobs.reading.life.layout import Layout, find_layout
from jobs.reading.options import Column
from jobs.reading.values.convention import decide, survey
from jobs.reading.values.converted import Undecided
from jobs.reading.values.numbers import convert_numbers
from ledger.errors import Refusal
from ledger.mortality.life_table import Measure

FIGURE = Column("figure", "decimal", percent=True)


def read_sheets(grids: list[Grid], file: LifeFile) -> list[Figure]:
    layouts = [layout for grid in grids if (layout := find_layout(grid, file.options))]
    # Beside sheets that say they hold qx or lx, the others hold populations, births and so on.
    layouts = [layout for layout in layouts if layout.series[0].measure] or layouts
    if year := file.options.year:
        of_year = [lay for lay in layouts if labels.year_in_cell(lay.grid.sheet or "") == year]
        layouts = of_year or layouts
    if not layouts:
        rows = [row for grid in grids[:4] if grid.delimiter != " " for row in grid.head[:40]]
        first = max(rows, key=lambda row: sum(cell[:1].isalpha() for cell in row), default=[])
        raise Refusal(
            f"{file.name} has no life table that can be recognised: the nearest to a header "
            f"has {quoted([cell for cell in first if cell])}. It needs a column age and a column "
            "qx or lx (or one for each year or sex). Map other names with --column age=HEADER "
            "--column qx=HEADER."
        )
    if layouts[0].grid.form == "text":
        layouts = [max(layouts, key=lambda lay: (lay.grid.delimiter != " ", len(lay.headers)))]
    sheets = [layout.grid.sheet for layout in layouts if layout.grid.sheet]
    file.notes.append(
        f"workbook, sheets {quoted(sheets)}" if len(sheets) > 1 else layouts[0].grid.description
    )
    # The notes quote the headers of one sheet, if they are few.
    sample = next((layout for layout in layouts if len(layout.series) <= 3), None)
    return [figure for layout in layouts for figure in _figures(layout, file, layout is sample)]


def _figures(layout: Layout, file: LifeFile, quote_headers: bool) -> list[Figure]:
    figures = _with_values(read_cells(layout, file), layout, file)
    measure = layout.series[0].measure or _guess_measure(layout, figures, file)
    file.notes.append(f"the header ends in row {layout.row}; the figures are {measure}")
    if quote_headers:
        headers = dict.fromkeys(series.label for series in layout.series)
        file.notes.append(f"they stand under {quoted(list(headers))}")
    file.warnings += layout.grid.warnings
    age_header = "" if layout.age is None else layout.headers[layout.age]
    if re.search("atteint|reached|bereikt", phrase(age_header)):
        file.warnings.append(
            "ages are those reached in the year and are read as exact ages, which overstates "
            "life expectancy by about half a year"
        )
    if measure == "lx":
        return [figure._replace(measure="lx") for figure in figures]
    stated = labels.scale_in(layout.series[0].label) or labels.scale_in(layout.title)
    per = file.options.per or _scale(figures, stated, file)
    if per == 1:
        return figures
    file.notes.append(f"qx is per {per:,}")
    shift = 1 - len(str(per))
    return [f if f.value is None else f._replace(value=f.value.scaleb(shift)) for f in figures]


def _with_values(figures: list[Figure], layout: Layout, file: LifeFile) -> list[Figure]:
    text = pl.Series([figure.text for figure in figures], dtype=pl.String)
    own, clean_form = survey(text, FIGURE), layout.grid.delimiter in (",", " ")
    try:
        mark = file.options.decimal or decide(FIGURE, own, set(), clean_form)
    except Undecided as doubt:
        row = next(figure.place.row for figure in figures if figure.text == doubt.cell)
        raise Refusal(f"{file.name}, row {row}: {doubt}") from None
    converted = convert_numbers(text, FIGURE, own, mark, file.options)
    file.notes += converted.notes
    file.warnings += converted.warnings
    problems = {cell: problem for problem, cells in converted.problems.items() for cell in cells}
    for figure in figures:
        if problem := problems.get(figure.text):
            file.fault(figure.place, layout.series[0].measure or "", figure.text, problem)
    values = (None if value is None else Decimal(value) for value in converted.values)
    return [figure._replace(value=value) for figure, value in zip(figures, values, strict=True)]


def _is_power_of_ten(number: Decimal) -> bool:
    return number.normalize().as_tuple().digits == (1,)


def _scale(figures: list[Figure], stated: int | None, file: LifeFile) -> int:
    """What qx is out of. `stated` is the word of the header or the title."""
    values = [figure.value for figure in figures if figure.value is not None]
    over = [figure for figure in figures if figure.value is not None and figure.value > 1]
    # If nothing is over 1, a title's "per 100,000" is about the survivors.
    if over and stated:
        return stated
    if len(over) * 10 <= len(values):
        return 1  # These few are mistakes, and are reported as such.
    if max(values) >= 100 and _is_power_of_ten(max(values)):
        return int(max(values))  # A closed table ends in certain death.
    raise Refusal(
        f"{file.name}, row {over[0].place.row}: qx is {over[0].value}, so the table is not "
        "per 1, and it does not state its scale. Give --per 1000, --per 10000 or the like."
    )


def _guess_measure(layout: Layout, figures: list[Figure], file: LifeFile) -> Measure:
    """Where nothing names the figures: survivors fall from a round number; qx rises to 1."""
    first = [f for f in figures if (f.year, f.sex) == (figures[0].year, figures[0].sex)]
    values = [value for _, value in sorted((f.age, f.value) for f in first if f.value is not None)]
    per = file.options.per or labels.scale_in(layout.title) or 1
    measure: Measure | None = None
    if values and not says("rates?", layout.title):
        if values == sorted(values, reverse=True) and _is_power_of_ten(values[0]):
            measure = "lx"
        elif values[0] < values[-1] and max(values) <= per:
            measure = "qx"
    if measure is None:
        raise Refusal(
            f"{file.name} does not say what its figures are, and they look like neither "
            "probabilities of death nor survivors. If they are, write qx or lx in a title above "
            "the header; if qx is per 1,000 or 10,000, give --per."
        )
    file.warnings.append(
        f"the file does not name its figures; they look like {measure}, and are read so"
    )
    return measure
