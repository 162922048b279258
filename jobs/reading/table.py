"""Reads a table of any form into typed columns."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import polars as pl

from jobs.reading.body import read_body
from jobs.reading.columns import convert_columns
from jobs.reading.faults import faults_of
from jobs.reading.forms import open_grids
from jobs.reading.forms.grid import as_typed
from jobs.reading.header.agreement import check_agreement
from jobs.reading.header.checks import check_header
from jobs.reading.header.header import Header
from jobs.reading.header.search import find_header
from jobs.reading.options import NO_OPTIONS, Column, ReadOptions
from jobs.reading.result import Reading
from jobs.reading.source import Source
from jobs.reading.totals import without_totals
from jobs.reading.values.convention import check_decimal
from jobs.reading.values.converted import Problem
from jobs.reading.values.dates import check_dating
from jobs.reading.values.fractions import check_out_of

DTYPES = {"date": pl.Date} | dict.fromkeys(["id", "text", "decimal", "period"], pl.String)
SHIFTED = Problem(
    "more cells than the header has names",
    "Put quotes around a value that holds the separator (a decimal comma, an address), or name "
    "the column.",
)
MERGED = Problem(
    "the cell is merged with the one above", "Unmerge the cells, and give each row its own amount."
)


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
    check_dating(options.date_format, options.unknown_day)
    check_out_of(options.out_of)
    source = Source(path)
    # A column of currencies is read only to check the amounts beside it.
    sought = list(columns)
    if currency := next((c.currency for c in columns if c.is_amount and c.currency), None):
        sought.append(Column("currency", "text", required=False, currency=currency))
    header = find_header(open_grids(source, options), sought, options)
    check_header(header, strict)
    cautions = check_agreement(header)
    body = read_body(header)
    frame, cell_faults = convert_columns(header, body)
    shifted = faults_of(body.overlong, SHIFTED, file=source.name, column="")
    faults = pl.concat([shifted, *_merged_amounts(header), *cell_faults])
    frame, faults = without_totals(header, body, frame, faults)
    present = header.present
    names = [column.name for column in columns]
    flags = [f"{column.name}_is_{word}" for column in columns for word in column.words]
    absent = {c.name: pl.lit(None, DTYPES.get(c.type, pl.Int64)) for c in columns}
    absent |= dict.fromkeys(flags, pl.lit(False))
    frame = frame.with_columns(**{ours: absent[ours] for ours in absent if ours not in frame})
    form = header.grid.description + (", packed with gzip" if source.gzipped else "")
    top, bottom = header.row, header.last_row
    rows = f"row {top}" if top == bottom else f"rows {top} to {bottom}"
    return Reading(
        name=source.name,
        sha256=source.sha256,
        frame=frame.select("row", *names, *flags),
        present=present & set(names),
        headers={ours: ", ".join(header.labels(ours)) for ours in names if ours in present},
        ignored=header.ignored,
        notes=[form, f"the header is in {rows}", *body.notes],
        warnings=header.grid.warnings + cautions + body.warnings,
        faults=faults.unique(maintain_order=True) if header.across else faults,
        raw_rows=partial(_raw_rows, header),
    )


def _merged_amounts(header: Header) -> Iterator[pl.DataFrame]:
    """One employer may stand for several rows, but one amount must not count for each."""
    if header.grid.copies is None:
        return
    copies = header.grid.copies.filter(pl.col("row") > header.last_row).sort("row")
    for name in (column.name for column in header.columns_read if column.type == "money"):
        cells = copies.filter(pl.col("column").is_in(header.indexes(name)))
        yield faults_of(cells, MERGED, file=header.grid.file, column=name, value="")


def _raw_rows(header: Header, rows: pl.Series) -> pl.DataFrame:
    wanted = pl.col("row").is_in(rows.cast(pl.Int64).implode())
    labels = {str(index): label for index, label in enumerate(header.cells)} | {"surplus": ""}
    empty = pl.DataFrame(schema={"row": pl.Int64} | dict.fromkeys(labels, pl.String))
    blocks = header.grid.blocks(header.last_row, len(header.cells))
    cells = pl.concat([empty, *(block.filter(wanted) for block in blocks)], how="diagonal")
    named = {"row": pl.col("row")}
    for at, label in labels.items():
        if label or cells[at].str.len_bytes().sum():
            label = label or (at if at == "surplus" else f"column {at}")
            while label in named:
                label += "_"
            named[label] = as_typed(pl.col(at))
    return cells.select(cell.alias(label) for label, cell in named.items())
