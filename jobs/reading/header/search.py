"""Finds the header among the first rows of each sheet, or of each way to split a text."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import islice

from jobs.reading.forms.grid import Grid
from jobs.reading.header.across import find_across
from jobs.reading.header.header import Header
from jobs.reading.header.joined import find_joined
from jobs.reading.header.names import UNIT_CELL, Ranks, meanings, ranks_of, stack_meanings
from jobs.reading.header.stacks import stacked, tidy
from jobs.reading.labels import quoted
from jobs.reading.options import Column, ReadOptions
from ledger.errors import Refusal

DEPTH = 3  # a header may go on for this many rows above and below the one that names most
CANDIDATES = 12


def find_header(grids: list[Grid], columns: Sequence[Column], options: ReadOptions) -> Header:
    """The first header that names most of the columns, in the one grid that has such a header."""
    names = [column.name for column in columns]
    for ours in options.columns:
        if ours not in names:
            raise Refusal(
                f"--column {ours}=...: there is no column '{ours}' in this kind of file. "
                f"Write --column NAME=HEADER, where NAME is one of: {', '.join(names)}."
            )
    headers = [_best_in(grid, columns, options) for grid in grids]
    enough = (sum(column.required for column in columns), 1)
    complete = [h.grid.sheet for h in headers if h.grid.sheet and _score(h) > enough]
    if len(complete) > 1:
        raise Refusal(
            f"{grids[0].file} has the columns on several sheets: {', '.join(complete)}. "
            "Choose one with --sheet."
        )
    header = max(headers, key=lambda header: (_score(header), _wordy(header.cells)))
    unread = [
        grid.sheet
        for grid in grids
        if grid.sheet and grid is not header.grid and any(map(_holds_figures, grid.head))
    ]
    if unread:
        header.grid.warnings.append(
            f"only sheet {quoted([header.grid.sheet or ''])} is read, but there are rows on "
            f"{quoted(unread)} too; if they belong here, give them the same header and import "
            "each with --sheet"
        )
    return header


def _best_in(grid: Grid, columns: Sequence[Column], options: ReadOptions) -> Header:
    head, required = grid.head, sum(column.required for column in columns)
    header_at, ranks = partial(_header_at, grid, columns, options), _ranks(columns, options)
    named = (
        row
        for row, cells in enumerate(head, start=1)
        if any(meanings(tidy(cell), ranks) for cell in cells if cell)
    )
    best = None
    for row in islice(named, CANDIDATES):
        # The rows above belong to the header unless they spoil its names. Over bare years they
        # always do, since nothing else says what the figures are.
        top = _top(head, row)
        header = header_at(top, row, row)
        if top < row - 1:
            alone = header_at(row - 1, row, row)
            if _score(alone) > _score(header) and not alone.across:
                header, top = alone, row - 1
        # So do those below. A row of data spoils them; a row of units or of months does not.
        for last in range(row + 1, min(row + DEPTH, len(head)) + 1):
            deeper = header_at(top, row, last)
            if not any(head[last - 1]) or _score(deeper) < _score(header):
                break
            header = deeper
        best = max(best or header, header, key=_score)
        if _score(best) > (required, 2):
            break
    if best is None:
        row = max(range(len(head)), key=lambda index: _wordy(head[index]), default=0) + 1
        best = header_at(row - 1, row, row)
    return best


def _ranks(columns: Sequence[Column], options: ReadOptions) -> Ranks:
    return ranks_of(tuple(column.name for column in columns), tuple(options.columns.items()))


def _top(head: list[list[str]], row: int) -> int:
    """The number of rows down to an empty one, a title, or a line such as "Employer: A"."""
    left = next(index for index, cell in enumerate(head[row - 1]) if cell)
    top = row - 1
    while top > max(0, row - 1 - DEPTH):
        cells = [tidy(cell) for cell in head[top - 1]]
        # Months may be all that the lowest row has, under names that start further left.
        has_labels = any(cells[left + 1 :]) or (any(cells[:left]) and any(cells[left:]))
        if not has_labels or any(cell.endswith(":") for cell in cells):
            break
        top -= 1
    return top


def _header_at(
    grid: Grid, columns: Sequence[Column], options: ReadOptions, top: int, row: int, last: int
) -> Header:
    ranks = _ranks(columns, options)
    above, below = grid.head[top:row], grid.head[row:last]
    without_units = [["" if UNIT_CELL.fullmatch(tidy(c)) else c for c in cells] for cells in below]
    stacks, text = stacked(above + without_units).whole, stacked(above + below)
    named = [stack_meanings(stack, ranks) for stack in stacks]
    header = Header(
        grid,
        columns,
        options,
        row,
        last,
        cells=[label for label, _ in named],
        stacks=stacks,
        own=[" ".join(stack) for stack in text.own],
        with_groups=[" ".join(stack) for stack in text.whole],
        title="\n".join(" ".join(filter(None, map(tidy, cells))) for cells in grid.head[:top]),
    )
    claims = sorted((rank, i, ours) for i, (_, meant) in enumerate(named) for ours, rank in meant)
    ranked: dict[str, int] = {}
    for rank, index, ours in claims:
        if index not in header.positions.values():
            first = header.positions.setdefault(ours, index)
            if ranked.setdefault(ours, rank) == rank and first != index:
                header.rivals = header.rivals or (ours, first, index)
    find_across(header, ranks)
    find_joined(header)
    return header


def _score(header: Header) -> tuple[int, int, int]:
    required = sum(column.required for column in header.columns_read)
    return required, len(header.present), len(header.used)


def _wordy(cells: list[str]) -> int:
    return sum(bool(re.match(r"\s*[^\W\d]", cell)) for cell in cells if cell)


def _holds_figures(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and any(re.match(r"\W*\d", cell) for cell in cells)
