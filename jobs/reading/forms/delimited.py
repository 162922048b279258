"""CSV and its relatives. Regular chunks go through polars, the others through `csv`."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import polars as pl

from jobs.reading import limits
from jobs.reading.encoding import describe_encoding, find_encoding, utf8_lines
from jobs.reading.forms.grid import Grid, check_fields, field_too_long, trimmed
from jobs.reading.source import Source
from ledger.errors import Refusal

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
EUROSTAT = "\t,"  # its downloads part labels with commas, and figures with tabs
ALIGNED = " "  # columns lined up with spaces, as the Human Mortality Database has them
HEAD_BYTES = 256 * 1024
FOLD = "\ufeff"  # starts a row that stands for a run of empty ones; the text itself has none


def text_grids(source: Source, given_encoding: str | None, aligned: bool) -> list[Grid]:
    """The file split at each delimiter that it may have. The header will tell which is right."""
    name, encoding = source.name, find_encoding(source, given_encoding)
    if source.gzipped or source.size > limits.ROWS:
        _check_length(source)
    chunks = utf8_lines(source, encoding)
    start = next(chunks, b"")
    start += next(chunks, b"") if len(start) < HEAD_BYTES else b""  # a last line without its end
    start = start[: start.find(b"\n", HEAD_BYTES) + 1 or None]
    text = start.decode()
    if not text.strip():
        raise Refusal(f"{name} is empty. Check the export that made it.")
    if declared := re.match(r'"?sep=([\t!#-/:-@|^~])"?[,;\t ]*\n', text, re.IGNORECASE):
        delimiters = [declared[1]]
    else:
        delimiters = [mark for mark in DELIMITERS if mark in text] or [","]
        if aligned:
            delimiters = [EUROSTAT] if re.match(r"[\w,]+\\\w+\t", text) else [*delimiters, ALIGNED]
    lines = _lines(text)
    grids = []
    for delimiter in delimiters:
        head: list[list[str]] = []
        # A fault this early may only mean that the delimiter is wrong. If not, it comes again.
        with suppress(Refusal):
            for cells, _ in islice(_records(name, lines, delimiter, 0), limits.HEADER_ROWS):
                head.append(cells)
        separator = (DELIMITERS | {ALIGNED: "spaces", EUROSTAT: "tabs"}).get(delimiter, delimiter)
        description = f"{describe_encoding(encoding)} text separated by {separator}"
        warnings: list[str] = []
        blocks = partial(_blocks, source, encoding, delimiter, warnings)
        grids.append(Grid(name, "text", description, head, blocks, None, delimiter, warnings))
    return grids


def _check_length(source: Source) -> None:
    """Count the lines first, so that too many are refused before any is kept."""
    feeds = returns = 0
    for chunk in source.chunks():
        feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
        limits.check_rows(source.name, max(feeds, returns))


def _blocks(
    source: Source, encoding: str, delimiter: str, warnings: list[str], after: int, width: int
) -> Iterator[pl.DataFrame]:
    limits.check_width(source.name, width)
    done, open_record = 0, b""
    allowance = limits.FREE_CELLS + source.size
    for chunk in utf8_lines(source, encoding):
        data = open_record + chunk
        if done < after:
            data, done = _skip(source.name, data, delimiter, done, after)
        data = _folded(data, delimiter)
        if source.gzipped and (allowance := allowance - data.count(b"\n")) < 0:
            what = "it unpacks to far more rows than a table of its size"
            raise limits.too_large(source.name, what, "Check it, and give it unpacked.")
        block, open_record = _regular(data, delimiter, width), b""
        if block is None:
            block, open_record = _irregular(source.name, data, delimiter, width, done)
        spans_lines = b'"' in data and data.count(b"\n") > block.height
        block, done = _numbered(block, done, FOLD.encode()[:1] in data)
        if spans_lines and not warnings:
            warnings += _swallowed_rows(block, delimiter, width)
        if "fields" in block.columns or not _is_bare(data, delimiter):
            block = trimmed(block)
        yield check_fields(source.name, block)
    if open_record:
        raise _bad_quote(source.name, done + 1)


def _folded(data: bytes, delimiter: str) -> bytes:
    """Each long run of empty rows as one row that holds their number, so that they cost nothing."""
    blank = b"\n \t" + delimiter.encode()
    if all(data[at : at + 16].strip(blank) for at in range(0, len(data) - 16, 4099)):
        return data

    def fold(run: re.Match[bytes]) -> bytes:
        count = run[0].count(b"\n") - 1
        return f"\n{FOLD}{count}\n".encode() if count > 8 else run[0]

    return re.sub(rb"\n[%b]{8,}\n" % re.escape(blank), fold, data)


def _numbered(block: pl.DataFrame, done: int, may_be_folded: bool) -> tuple[pl.DataFrame, int]:
    """The block with `row` and without its folded rows, and the number of its last row."""
    if not may_be_folded:
        numbers = pl.int_range(done + 1, done + 1 + block.height, dtype=pl.Int64, eager=True)
        return block.insert_column(0, numbers.alias("row")), done + block.height
    folded = block["0"].str.extract(f"^{FOLD}([0-9]+)$").cast(pl.Int64)
    counts = folded.fill_null(1)
    block = block.insert_column(0, (counts.cum_sum() + done).alias("row"))
    return block.filter(folded.is_null()), done + int(counts.sum())


def _is_bare(data: bytes, delimiter: str) -> bool:
    """Whether there can be nothing to trim, which spares a look at every cell."""
    return data.isascii() and not any(
        mark.encode() in data for mark in {" ", "\t", '"'} - {delimiter}
    )


def _skip(name: str, data: bytes, delimiter: str, done: int, after: int) -> tuple[bytes, int]:
    # The header was found in the head, so there is no need to split the lines below that.
    lines = _lines(data[: data.find(b"\n", HEAD_BYTES) + 1 or None].decode())
    ends = [end for _, end in islice(_records(name, lines, delimiter, done), after - done)]
    skipped = "".join(lines[: max(ends, default=0)])
    return data[len(skipped.encode()) :], done + len(ends)


def _regular(data: bytes, delimiter: str, width: int) -> pl.DataFrame | None:
    """The rows, if each has `width` cells and every quote is where the standard puts it."""
    if delimiter in (ALIGNED, EUROSTAT) or not 1 < width <= 200:
        return None
    mark = f"\\x{ord(delimiter):02x}"
    cell = f'(?:[^"\\n{mark}]*|"(?:[^"]|"")*")'
    rows = f"\\A(?:(?:{cell}(?:{mark}{cell}){{{width - 1}}})?\\n)*\\z"
    if not pl.Series([data.decode()]).str.contains(rows).item():
        return None
    header = delimiter.join(map(str, range(width))).encode() + b"\n"
    return pl.read_csv(header + data, separator=delimiter, infer_schema=False)


def _irregular(
    name: str, data: bytes, delimiter: str, width: int, done: int
) -> tuple[pl.DataFrame, bytes]:
    """The complete rows, and the start of one whose quoted cell goes on in the next chunk."""
    if data.count(b"\n") * width > limits.FREE_CELLS + 4 * len(data):
        what = f"the rows from {done + 1:,} on have far fewer cells than the header's {width:,}"
        raise limits.too_large(name, what, "Delete the columns that are not needed.")
    lines = _lines(data.decode())
    joined, used = [], 0
    for record, used in _records(name, lines, delimiter, done):  # noqa: B007
        joined.append("\0".join(record))  # Polars takes strings far faster than lists.
    rows = pl.Series("cells", joined, pl.String).str.split("\0").to_frame()
    cells = pl.col("cells").list
    block = rows.select(
        *(cells.get(index, null_on_oob=True).alias(str(index)) for index in range(width)),
        fields=cells.len(),
        surplus=cells.slice(width).list.join(delimiter).str.strip_chars(delimiter + " "),
    )
    return block, "".join(lines[used:]).encode()


def _records(
    name: str, lines: list[str], delimiter: str, done: int
) -> Iterator[tuple[list[str], int]]:
    """Each row's cells and the number of lines used so far. Stops at a quote left open."""
    if delimiter in (ALIGNED, EUROSTAT):
        # Eurostat flags a figure with letters: 0.0031 p is provisional.
        gap = r"\s+" if delimiter == ALIGNED else r",|(?: [a-z]*)?\t| [a-z]+$"
        yield from ((re.split(gap, line.strip()), n) for n, line in enumerate(lines, start=1))
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while (first := reader.line_num) < len(lines):
        done += 1
        try:
            cells = next(reader)
        except csv.Error as error:
            if "end of data" in str(error):
                return
            if "field limit" in str(error):
                raise field_too_long(name, done) from None
            # `"Bob" Smith` is harmless. A quote that runs over lines may have swallowed rows.
            if reader.line_num > first + 1 or lines[first].count('"') % 2:
                raise _bad_quote(name, done) from None
            if len(lines[first]) > csv.field_size_limit():
                raise field_too_long(name, done) from None
            cells = next(csv.reader([lines[first]], delimiter=delimiter, skipinitialspace=True))
        yield cells, reader.line_num


def _lines(text: str) -> list[str]:
    return [line + "\n" for line in text.split("\n")[:-1]]


def _swallowed_rows(block: pl.DataFrame, delimiter: str, width: int) -> list[str]:
    cell = pl.col(pl.String).str
    spans = cell.contains("\n") & (cell.count_matches(delimiter, literal=True) >= width - 1)
    return [
        f"row {row} has a quoted cell that runs over lines and looks like a row itself; check "
        "that a stray quote has not joined two rows"
        for row in block.filter(pl.any_horizontal(spans))["row"].head(1)
    ]


def _bad_quote(name: str, row: int) -> Refusal:
    return Refusal(
        f'{name}, row {row}: a cell opens a quote (") and does not close it properly. Close it, '
        'and write a quote inside a cell twice ("").'
    )
