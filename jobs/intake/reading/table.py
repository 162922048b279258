"""Reads a table of any form into typed columns."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import polars as pl

from jobs.intake.faults import faults_where, no_faults
from jobs.intake.reading.body import TOTAL, Body, read_body
from jobs.intake.reading.forms import open_grids
from jobs.intake.reading.forms.grid import STORED, as_typed
from jobs.intake.reading.headers import Header, find_header, quoted
from jobs.intake.reading.options import Column, ReadOptions
from jobs.intake.reading.result import Reading
from jobs.intake.reading.source import Source
from jobs.intake.reading.totals import check_totals, unlabelled_total
from jobs.intake.reading.values.convention import check_decimal, decide, survey
from jobs.intake.reading.values.converted import Converted, Problem, Undecided
from jobs.intake.reading.values.dates import check_date_format, convert_dates
from jobs.intake.reading.values.numbers import convert_numbers
from jobs.intake.reading.values.text import convert_ids, convert_text
from ledger.errors import Refusal

DTYPES = {"id": pl.String, "text": pl.String, "decimal": pl.String, "date": pl.Date}
BLANK = Problem("blank", "Fill in the cell, or remove the row.")
NO_OPTIONS = ReadOptions()


def read_table(
    path: str | Path,
    columns: Sequence[Column],
    options: ReadOptions = NO_OPTIONS,
    *,
    strict: bool = False,
) -> Reading:
    """Read `columns` from a file, or from standard input if `path` is "-".

    What is wrong with the whole file is raised as a Refusal; what is wrong with cells is
    returned in `faults`. With `strict`, a header that is not asked for is refused.
    """
    check_decimal(options.decimal)
    check_date_format(options.date_format)
    source = Source(path)
    name = source.name
    header = find_header(name, open_grids(source, options), columns, options, strict)
    found = [column for column in columns if column.name in header.positions]
    body = read_body(name, header, found)
    notes = ["gzip"] * source.gzipped + [
        header.grid.description,
        f"the header is in row {header.row}",
    ]
    notes, warnings = notes + body.notes, header.grid.warnings + body.warnings

    frame, faults = body.cells.select("row"), [no_faults(), _shifted_rows(name, body)]
    for column, converted in _convert(name, header, body, found, options):
        frame = frame.with_columns(converted.values.alias(column.name))
        faults += _faults(name, body, column, converted)
        notes += [f"{column.name}: {note}" for note in converted.notes]
        warnings += [f"{column.name}: {warning}" for warning in converted.warnings]
    all_faults = pl.concat(faults)
    if totals := body.totals or unlabelled_total(frame, body.cells, found):
        # A total is not expected to have an id or a year, and cannot match unreadable amounts.
        all_faults = all_faults.filter(
            ~pl.col("row").is_in(totals) | (pl.col("problem") != BLANK.problem)
        )
        amounts = [c for c in found if c.type == "money" and c.name not in all_faults["column"]]
        wrong, note = check_totals(name, frame, totals, amounts)
        all_faults, frame = (
            pl.concat([all_faults, *wrong]),
            frame.filter(~pl.col("row").is_in(totals)),
        )
        notes.append(note)
    absent = [c for c in columns if c not in found]
    frame = frame.with_columns(
        pl.lit(None, DTYPES.get(c.type, pl.Int64)).alias(c.name) for c in absent
    )
    return Reading(
        name=name,
        sha256=source.sha256,
        frame=frame.select("row", *(column.name for column in columns)),
        present=set(header.positions),
        headers={column.name: header.cells[header.positions[column.name]] for column in found},
        ignored=header.ignored,
        notes=notes,
        warnings=warnings,
        faults=all_faults,
        reread=partial(_raw_rows, header),
    )


def _convert(
    name: str, header: Header, body: Body, columns: Sequence[Column], options: ReadOptions
) -> Iterator[tuple[Column, Converted]]:
    cells, form = body.cells, header.grid.form
    if body.totals:
        others = [column.name for column in columns if column.type != "money"]
        cells = cells.with_columns(pl.when(~pl.col("row").is_in(body.totals)).then(pl.col(others)))
        # The label itself may stand in a column of amounts.
        amounts = pl.col([column.name for column in columns if column.type == "money"])
        cells = cells.with_columns(
            pl.when(~pl.col("row").is_in(body.totals) | ~amounts.str.contains(TOTAL))
            .then(amounts)
            .name.keep()
        )
    surveys = {
        c.name: survey(cells[c.name], c) for c in columns if c.type not in ("id", "text", "date")
    }
    marks = {found.mark for found in surveys.values() if found.mark}
    for column in columns:
        text, label = cells[column.name], header.cells[header.positions[column.name]]
        with _settled(name, cells, column.name):
            if column.type == "id":
                converted = convert_ids(text, form)
            elif column.type == "text":
                converted = convert_text(text, form)
            elif column.type == "date":
                converted = convert_dates(text, options.date_format)
            else:
                own = surveys.pop(column.name)
                mark = options.decimal or decide(column, own, marks, header.grid.delimiter == ",")
                percent = "%" in label + body.units.get(column.name, "")
                converted = convert_numbers(text, column, own, mark, percent)
        yield column, converted


@contextmanager
def _settled(name: str, cells: pl.DataFrame, column: str) -> Iterator[None]:
    try:
        yield
    except Undecided as doubt:
        row = cells["row"].filter(cells[column] == doubt.cell)[0]
        cell = quoted([doubt.cell.removeprefix(STORED)])
        raise Refusal(f"{name}, row {row}, {column}: {cell} {doubt.reason}") from None


def _faults(name: str, body: Body, column: Column, converted: Converted) -> list[pl.DataFrame]:
    cell = pl.col(column.name)
    tests = {problem: cell.is_in(bad.implode()) for problem, bad in converted.problems.items()}
    if column.required and body.cells[column.name].has_nulls():
        tests[BLANK] = cell.is_null()
    return [
        faults_where(
            body.cells.select("row", cell, file=pl.lit(name)),
            test,
            column=column.name,
            value=as_typed(cell),
            problem=problem.problem,
            remedy=problem.remedy,
        )
        for problem, test in tests.items()
    ]


def _shifted_rows(name: str, body: Body) -> pl.DataFrame:
    return faults_where(
        body.overlong.with_columns(file=pl.lit(name)),
        pl.lit(True),
        column="",
        value=pl.col("value"),
        problem="more cells than the header has names",
        remedy="Put quotes around a value that holds the separator (a decimal comma, an "
        "address), or name the column.",
    )


def _raw_rows(header: Header, rows: pl.Series) -> pl.DataFrame:
    names = {"row": "row"}
    for index, label in [*enumerate(header.cells), ("surplus", "surplus")]:
        label = label or f"column {index}"
        while label in names.values():
            label += "_"
        names[str(index)] = label
    wanted = pl.col("row").is_in(rows.cast(pl.Int64).implode())
    blocks = [block.filter(wanted) for block in header.grid.blocks(header.row, len(header.cells))]
    empty = pl.DataFrame(schema=dict.fromkeys(names, pl.String) | {"row": pl.Int64})
    cells = pl.concat([empty, *blocks], how="diagonal").select(list(names))
    unused = [
        at
        for at in names
        if at != "row"
        and (at == "surplus" or not header.cells[int(at)])
        and not cells[at].str.len_bytes().sum()
    ]
    return cells.drop(unused).with_columns(as_typed(pl.col(pl.String))).rename(names, strict=False)
