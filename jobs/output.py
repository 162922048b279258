"""Tables for people and for programs: the terminal, CSV, JSON, Parquet and workbooks."""

import io
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import polars as pl

from ledger.errors import Refusal

FORMATS = {".csv": "csv", ".json": "json", ".parquet": "parquet", ".xlsx": "xlsx"}
PLAIN_NUMBER = r"^-?[0-9]+(\.[0-9]+)?$"
# A spreadsheet would run such text as a formula. Text that only looks escaped is escaped
# again, so that the reader can always take one apostrophe off.
FORMULA = r"^'*[=+\-@\t\r]"
SHEET_ROWS = 1_048_575
CHUNK_ROWS = 100_000
TRANSPOSED_ROWS = 60
# Numbers that name something, and so take no thousands separator.
LABELS = re.compile(r"(^|_)(years?|id|entry|row|cohort|key|seed)$")
CONTROLS = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"


def write_table(
    frame: pl.DataFrame, format: str | None, output: Path | None, *, title: str | None = None
) -> None:
    """Write to `output`, or to standard output. With no format, the suffix decides."""
    by_suffix = FORMATS.get(output.suffix.lower()) if output else None
    if by_suffix in ("parquet", "xlsx"):
        format = by_suffix  # Text under such a name would open in nothing.
    format = format or by_suffix or "table"
    if output is None:
        _print(frame, format, title)
    elif format == "xlsx":
        write_workbook({title or "table": frame}, output)
    else:
        with _replacing(output) as file:
            if format == "parquet":
                frame.write_parquet(file)
            else:
                for text in _text(frame, format, title, width=None):
                    file.write(text.encode())


def write_atomically(path: str | Path, data: bytes) -> None:
    """Leave either the whole new file or the old one."""
    with _replacing(Path(path)) as file:
        file.write(data)


def write_workbook(sheets: Mapping[str, pl.DataFrame], path: str | Path) -> None:
    """A sheet for each frame, with numbers as numbers and text as text."""
    import xlsxwriter

    for frame in sheets.values():
        if frame.height > SHEET_ROWS:
            raise Refusal(
                f"{path}: a sheet holds {SHEET_ROWS:,} rows and this table has "
                f"{frame.height:,}. Write a .csv or .parquet file instead."
            )
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        for name, frame in zip(_sheet_names(sheets), sheets.values(), strict=True):
            _fill_sheet(book, book.add_worksheet(name), frame)
    write_atomically(path, buffer.getvalue())


def printable(text: str) -> str:
    """Users' text without the codes that would move or recolour a terminal."""
    return re.sub(CONTROLS, " ", text)


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    try:
        if path.exists() and not path.is_file():
            # A pipe or /dev/null must be written to, not replaced.
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Refusal(
            f"cannot write {path}: {error.strerror or error}. Name a file in a folder that "
            "exists and that you may write to."
        ) from error


def _print(frame: pl.DataFrame, format: str, title: str | None) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    binary = getattr(sys.stdout, "buffer", None)
    # Programs get UTF-8 whatever the locale; people get what their terminal can show.
    encoding = (sys.stdout.encoding or "utf-8") if format == "table" else "utf-8"
    sys.stdout.flush()
    for text in _text(frame, format, title, width):
        if binary is None:
            sys.stdout.write(text)
        else:
            binary.write(text.encode(encoding, "replace"))
    sys.stdout.flush()


def _text(frame: pl.DataFrame, format: str, title: str | None, width: int | None) -> Iterator[str]:
    if format == "csv":
        return _csv(frame)
    if format == "json":
        return _json(frame)
    if format == "table":
        return _terminal(frame, title, width)
    raise Refusal(f"there is no format '{format}'. Use table, csv or json.")


def _plain(column: pl.Series) -> pl.Series:
    """A column as text, with no exponent and no binary noise."""
    if column.dtype.is_float():
        text = column.set(~column.is_finite().fill_null(True), None).cast(pl.String)
        odd = text.filter(text.str.contains(r"e|[0-9.]{17}")).unique()
        return text.replace({value: f"{Decimal(f'{float(value):.15g}'):f}" for value in odd})
    if isinstance(column.dtype, pl.Datetime):
        return column.dt.to_string("iso:strict")
    if isinstance(column.dtype, pl.List):
        return column.cast(pl.List(pl.String)).list.join("; ")
    return column.cast(pl.String)


def _csv(frame: pl.DataFrame) -> Iterator[str]:
    def safe(column: pl.Series) -> pl.Series:
        if column.dtype.is_integer() or column.dtype.is_decimal():
            return column
        text = _plain(column)
        risky = text.str.contains(FORMULA).fill_null(False)
        if not risky.any():
            return text
        return (
            ("'" + text).zip_with(risky & ~text.str.contains(PLAIN_NUMBER), text).alias(text.name)
        )

    if not frame.width:
        return
    names = safe(pl.Series(frame.columns, dtype=pl.String))
    yield names.to_frame().transpose().write_csv(include_header=False)
    for chunk in frame.iter_slices(CHUNK_ROWS):
        yield pl.DataFrame([safe(column) for column in chunk]).write_csv(include_header=False)


def _json(frame: pl.DataFrame) -> Iterator[str]:
    def native(column: pl.Series) -> bool:
        return column.dtype.is_integer() or column.dtype in (pl.Boolean, pl.List)

    opening = "[\n"
    for chunk in frame.iter_slices(CHUNK_ROWS):
        lines = pl.DataFrame([c if native(c) else _plain(c) for c in chunk]).write_ndjson()
        yield opening + lines.rstrip("\n").replace("\n", ",\n")
        opening = ",\n"
    yield "\n]\n" if frame.height else "[]\n"


def _is_numeric(column: pl.Series) -> bool:
    if column.dtype == pl.String and not LABELS.search(column.name):
        # Decimals may arrive as text; an id such as 007 is not one.
        number = column.str.contains(r"^-?(0|[1-9][0-9]*)(\.[0-9]+)?$")
        return bool(number.all() and column.str.contains(".", literal=True).any())
    return column.dtype.is_numeric()


def _shown(column: pl.Series) -> pl.Series:
    text = _plain(column).fill_null("")
    if not _is_numeric(column):
        return text.str.replace_all(CONTROLS, " ")
    if LABELS.search(column.name):
        return text
    long = r"^(-?[0-9]+)([0-9]{3})"
    while text.str.contains(long).any():
        text = text.str.replace(long, "${1},${2}")
    return text


def _cell_widths(text: pl.Series) -> pl.Series:
    """Terminal cells taken: East Asian letters take two and combining accents none."""
    widths = text.str.len_chars().cast(pl.Int64)
    unusual = text.filter(text.str.contains(r"[^\x00-\u02ff]")).unique()
    if unusual.is_empty():
        return widths
    from rich.cells import cell_len

    return text.replace_strict(unusual, [cell_len(value) for value in unusual], default=widths)


def _pad(text: pl.Series, right: bool) -> pl.Series:
    widths = _cell_widths(text)
    length = widths.max() - widths + text.str.len_chars()
    cell = pl.lit(text).str
    return pl.select(cell.pad_start(length) if right else cell.pad_end(length)).to_series()


def _grid(columns: list[pl.Series], right: list[bool], width: int | None) -> Iterator[str]:
    """Aligned columns under their first cells. What is too wide continues in a block below."""
    padded = [_pad(column, side) for column, side in zip(columns, right, strict=True)]
    sizes = [int(_cell_widths(column.head(1))[0]) for column in padded]
    blocks = [[0]]
    for index in range(1, len(columns)):
        needed = sum(sizes[i] + 2 for i in blocks[-1]) + sizes[index]
        if width and needed > width and len(blocks[-1]) > 1:
            blocks.append([0])
        blocks[-1].append(index)
    for block in blocks:
        joined = pl.concat_str([padded[index] for index in block], separator="  ")
        lines = pl.select(joined.str.strip_chars_end(" ")).to_series()
        rule = "  ".join("-" * sizes[index] for index in block)
        yield ("" if block is blocks[0] else "\n") + f"{lines[0]}\n{rule}\n"
        for start in range(1, len(lines), CHUNK_ROWS):
            yield lines.slice(start, CHUNK_ROWS).str.join("\n").item() + "\n"


def _terminal(frame: pl.DataFrame, title: str | None, width: int | None) -> Iterator[str]:
    if title:
        yield printable(title) + "\n\n"
    if not frame.width:
        return
    columns = [pl.Series(c.name, [printable(c.name)]).append(_shown(c)) for c in frame]
    right = [_is_numeric(column) for column in frame]
    needed = sum(int(_cell_widths(column).sort()[-1]) + 2 for column in columns) - 2
    if width and needed > width and 0 < frame.height <= min(TRANSPOSED_ROWS, frame.width):
        columns = pl.DataFrame(columns).transpose().get_columns()
        right = [False] + [True] * frame.height
    yield from _grid(columns, right, width)


def _sheet_names(wanted: Mapping[str, object]) -> list[str]:
    names: list[str] = []
    for title in wanted:
        base = re.sub(r"[\[\]:*?/\\]", " ", printable(title))[:31].strip("' ") or "table"
        name, copy = base, 1
        while name.lower() in [taken.lower() for taken in names]:
            copy += 1
            name = f"{base[:27]} {copy}"
        names.append(name)
    return names


def _fill_sheet(book: Any, sheet: Any, frame: pl.DataFrame) -> None:
    bold = book.add_format({"bold": True, "bottom": 1})
    styles, columns = [], []
    for index, column in enumerate(frame):
        text = _plain(column)
        pattern = "@"
        if column.dtype == pl.Date:
            pattern = "yyyy-mm-dd"
        elif _is_numeric(column):
            places = text.str.extract(r"\.([0-9]+)").str.len_chars().fill_null(0).to_numpy()
            pattern = "0" if LABELS.search(column.name) else "#,##0"
            pattern += ("." + "0" * int(places.max(initial=0))).rstrip(".")
        styles.append((pattern, book.add_format({"num_format": pattern})))
        columns.append(text)
        longest = int(text.str.len_chars().fill_null(0).to_numpy().max(initial=0))
        sheet.set_column(index, index, min(60, max(len(column.name), longest + 3) + 2))
        sheet.write_string(0, index, column.name, bold)
    sheet.freeze_panes(1, 0)
    for row, cells in enumerate(pl.DataFrame(columns).iter_rows(), start=1):
        for index, (cell, (pattern, style)) in enumerate(zip(cells, styles, strict=True)):
            if cell is None:
                continue
            if pattern == "yyyy-mm-dd" and cell >= "1900-03-01":
                sheet.write_datetime(row, index, date.fromisoformat(cell), style)
            elif pattern[0] in "0#" and len(cell.replace(".", "").strip("-0")) <= 15:
                sheet.write_number(row, index, float(cell), style)
            else:
                # Also what a cell cannot hold: early dates, and more than 15 digits.
                sheet.write_string(row, index, cell, style)
