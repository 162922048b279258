"""Converts the text of each column, and lists the cells that cannot be converted."""

import polars as pl

from jobs.reading.body import TOTAL, Body
from jobs.reading.faults import faults_of
from jobs.reading.forms.grid import UNCOMPUTED, as_typed
from jobs.reading.header.header import Header
from jobs.reading.labels import quoted
from jobs.reading.options import Column
from jobs.reading.values.ages import convert_ages
from jobs.reading.values.convention import decide, survey
from jobs.reading.values.converted import Converted, Problem, Undecided, each, streamed
from jobs.reading.values.currencies import foreign, signs_in_format, signs_of
from jobs.reading.values.dates import Dating, convert_dates
from jobs.reading.values.numbers import convert_numbers
from jobs.reading.values.periods import convert_periods
from jobs.reading.values.text import convert_ids, convert_text
from ledger.calendar import split_year
from ledger.errors import Refusal

BLANK = Problem("blank", "Fill in the cell, or remove the row.")
NO_VALUE = Problem(
    "a spreadsheet's error, or a formula that was never computed, stands in place of the value",
    "Open the file in a spreadsheet, mend the formula if it shows an error, and save it again.",
)
ERROR = rf"(^|\s)(#(N/[AB]|[A-Z]{{3,}}[!?]|DIV/0!|##+)|{UNCOMPUTED})(\s|$)"


def convert_columns(header: Header, body: Body) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The typed rows and their faults. Each column's text leaves `body`, to free its memory."""
    name, columns, options = header.grid.file, header.columns_read, header.options
    rows, faults = body.cells["row"], []

    def add_faults(text: pl.Series, problem: Problem, is_faulty: pl.Series) -> None:
        if is_faulty.any():
            cells = pl.DataFrame({"row": rows, "value": text}).filter(is_faulty)
            cells = cells.with_columns(as_typed(pl.col("value")))
            faults.append(faults_of(cells, problem, file=name, column=text.name))

    for column in columns:
        text = body.cells[column.name]
        if body.totals:
            # In a row of totals only the amounts are read, not its label or its counts.
            is_label = text.str.contains(TOTAL).fill_null(False) | (column.type != "money")
            text = text.set(rows.is_in(body.totals) & is_label, None)
        if column.required:
            add_faults(text, BLANK, text.is_null())
        if (is_error := streamed(text, pl.first().str.contains(ERROR))).any():
            add_faults(text, NO_VALUE, is_error)
            text = text.set(is_error.fill_null(False), None)
        if column.is_year and options.split_years:
            text = _first_years(text)
        for word in column.words:
            is_word = text.str.to_lowercase().eq_missing(word.lower())
            body.cells = body.cells.with_columns(is_word.alias(f"{column.name}_is_{word}"))
            text = text.set(is_word, None)
        body.cells = body.cells.with_columns(text)
    surveys = {c.name: survey(body.cells[c.name], c) for c in columns if c.is_number}
    marks = {own.mark for own in surveys.values() if own.mark}
    for column in columns:
        text = body.cells.drop_in_place(column.name)
        try:
            if column.is_number:
                own = surveys.pop(column.name)
                mark = options.decimal or decide(column, own, marks, header.grid.delimiter == ",")
                in_percent = any("%" in header.own[i] for i in header.indexes(column.name))
                converted = convert_numbers(text, column, own, mark, options, in_percent)
            else:
                converted = _convert(text, column, header)
        except Undecided as doubt:
            where = f"{name}, row {rows.filter(text == doubt.cell)[0]}, {column.name}"
            raise Refusal(f"{where}: {doubt}") from None
        body.cells = body.cells.with_columns(converted.values.alias(column.name))
        for problem, cells in converted.problems.items():
            add_faults(text, problem, text.is_in(cells.implode()))
        for warning, doubtful in converted.doubts.items():
            if doubtful:
                first, *others = text.is_in(doubtful).arg_true()
                more = f" (and {len(others):,} more)" if others else ""
                example = f"{quoted([text[first]])} in row {rows[first]}{more}"
                converted.warnings.append(f"{example} {warning}")
        body.notes += [f"{column.name}: {note}" for note in converted.notes]
        body.warnings += [f"{column.name}: {warning}" for warning in converted.warnings]
    return body.cells, faults


def _convert(text: pl.Series, column: Column, header: Header) -> Converted:
    options = header.options
    dating = Dating(options.date_format, options.unknown_day, header.grid.serial_zero)
    if column.name == "currency" and (own := column.currency):
        signs = signs_of(own)
        return each(text, lambda c: own if signs_in_format(c) & signs else foreign(own), pl.String)
    match column.type:
        case "id":
            return convert_ids(text, header.grid.form)
        case "date":
            return convert_dates(text, dating, is_limit=column.is_limit)
        case "period":
            label = " ".join(header.labels(column.name))
            return convert_periods(text, label, dating, options.periods_a_year)
        case "age":
            return convert_ages(text)
    return convert_text(text, header.grid.form)


def _first_years(cells: pl.Series) -> pl.Series:
    """2024 in place of 2024/25. Any other cell stays as it is."""
    written = cells.drop_nulls().unique()
    years = {cell: str(year) for cell in written if (year := split_year(cell))}
    return cells.replace(years) if years else cells
