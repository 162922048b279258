"""Refuses a header that lacks a column, has one twice, or has one that may be mistyped."""

import re
from collections.abc import Sequence
from itertools import chain

from jobs.output import printable
from jobs.reading.aliases import ALIASES
from jobs.reading.header.header import Header
from jobs.reading.header.names import ranks_of, resembles
from jobs.reading.labels import YEAR, key, quoted, words
from ledger.errors import Refusal
from ledger.text import nearest


class UnknownColumns(Refusal):
    def __init__(self, message: str, headers: Sequence[str]) -> None:
        super().__init__(message)
        self.headers = headers


def check_header(header: Header, strict: bool) -> None:
    if header.rivals:
        ours, *indexes = header.rivals
        raise Refusal(
            f"{header.grid.file} has two columns that could be {ours}: "
            f"{quoted([header.with_groups[index] for index in indexes])}. "
            f"Rename or remove one, or choose with --column {ours}=HEADER."
        )
    _check_missing(header)
    _check_unknown(header, strict)
    _check_above(header)


def _check_missing(header: Header) -> None:
    name, mapped, present = header.grid.file, header.options.columns, header.present
    missing = [
        column.name
        for column in header.columns
        if column.name not in present and (column.required or mapped.get(column.name))
    ]
    if not missing and present:
        return
    cells = [cell for cell in header.cells if cell]
    if header.grid.form == "text" and len(cells) == 1 and not present:
        raise Refusal(
            f"{name}: no separator is found in row {header.row}, {quoted(cells)}. Save the table "
            "with commas, semicolons, tabs or bars between its columns, under a header row."
        )
    missing = missing or header.asked[:1]
    asked = [f"{ours} ('{mapped[ours]}')" if ours in mapped else ours for ours in missing]
    where = f" of sheet '{header.grid.sheet}'" if header.grid.sheet else ""
    near = ((o, cell) for o in missing for cell in header.ignored if resembles(cell, o, missing))
    # Over a column for each year, it is the label of them all that must be mapped.
    years = (re.fullmatch(f"(.+) {YEAR}", label) for label in header.with_groups)
    groups = ((ours, dated[1]) for dated in years if dated for ours in missing if ours == "salary")
    ours, theirs = next(chain(near, groups), (missing[0], "HEADER"))
    lacks_year = "year" in missing and "salary" in present
    raise Refusal(
        f"{name} has no column {', '.join(asked)}. Row {header.row}{where}, the nearest to a "
        f"header, has {quoted(cells) or 'nothing that can be read'}. "
        "Check that this is the right kind of file; then name the columns in a header row, or "
        f'map one with --column "{ours}={printable(theirs)}".'
        + (" If all rows are for one year, give --year." if lacks_year else "")
    )


def _check_unknown(header: Header, strict: bool) -> None:
    name, mapped = header.grid.file, header.options.columns
    names, present, unknown = header.asked, header.present, header.ignored
    absent = [ours for ours in names if ours not in present and ours not in mapped]
    if strict and unknown:
        pairs = (
            f"{quoted([cell])} (nearest: {nearest('_'.join(words(cell)), names)})"
            for cell in unknown
        )
        raise UnknownColumns(
            f"{name} has a column that is not known or is there twice: {', '.join(pairs)}. Correct "
            f"or remove it, or map it with --column NAME=HEADER. "
            f"The names are: {', '.join(names)}.",
            unknown,
        )
    for cell in unknown:
        for ours in absent:
            if resembles(cell, ours, names) and key(cell) not in ranks_of(tuple(ALIASES)):
                raise Refusal(
                    f"{name} has a column {quoted([cell])}, which looks like {ours}. If it is, "
                    f'correct the header or give --column "{ours}={printable(cell)}". If it is '
                    f"not, give --column {ours}= to leave it out."
                )


def _check_above(header: Header) -> None:
    """Titles are skipped, but data above the header (after a careless sort) must not be."""
    names = [column.name for column in header.columns if column.required and column.type != "text"]
    required = [index for ours in names for index in header.indexes(ours)]
    for number, cells in enumerate(header.grid.head[: header.row - 1], start=1):
        are_figures = (i < len(cells) and re.match(r"\s*[\w-]*\d", cells[i]) for i in required)
        if len(required) > 1 and all(are_figures):
            raise Refusal(
                f"{header.grid.file}: row {number} looks like data, but the header is below it, "
                f"in row {header.row}. Move the header to the top, or delete the rows above it."
            )
