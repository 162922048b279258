"""Excel's workbooks before 2007."""

import io
import struct
from collections.abc import Callable, Iterator
from itertools import compress, pairwise
from typing import Any

from jobs.reading import limits
from jobs.reading.forms.formats import BUILT_IN, GENERAL, SERIAL_ZERO_1904
from jobs.reading.forms.grid import SERIAL_ZERO, UNCOMPUTED
from jobs.reading.forms.sheet import Choose, Sheet, raised

OWN_FORMATS = 164  # the first number that a workbook gives to a format of its own
FORMULA, COMPUTED_BY_EXCEL = 0x0006, 0x01C1  # kinds of record
# What a program that cannot compute a formula writes for its result: 0, or an empty text.
PLACEHOLDERS = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")


def xls_sheets(file: str, data: bytes, choose: Choose) -> Iterator[Sheet]:
    import xlrd  # type: ignore[import-untyped,unused-ignore]

    settings = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
    book = _guarded(xlrd.open_workbook, file_contents=data, logfile=io.StringIO(), **settings)
    # The built-in formats of money are stored in the writer's currency, or by habit in dollars.
    codes = {
        form.format_key: form.format_str
        for form in book.format_list
        if form.format_key >= OWN_FORMATS or "$" not in form.format_str
    } | BUILT_IN
    formats = [codes.get(style.format_key) or GENERAL for style in book.xf_list]
    uncomputed = _uncomputed(book)
    # The public way to ask whether a sheet is hidden would load it.
    states = zip(book.sheet_names(), book._sheet_visibility, strict=True)
    rows = 0
    for name in choose({name: not state for name, state in states}):
        source = _guarded(book.sheet_by_name, sheet_name=name)
        # xlrd lays out every row down to the last, and each row up to its last cell.
        if (rows := rows + source.nrows) > limits.FREE_CELLS + len(data):
            what = "its sheets have cells far below their tables"
            raise limits.too_large(file, what, "Delete them, or choose a sheet with --sheet.")
        sheet = Sheet(file, name, SERIAL_ZERO_1904 if book.datemode else SERIAL_ZERO)
        for top, bottom, left, right in source.merged_cells:
            sheet.merged.append((top + 1, bottom, left, right - 1))
        for row in filter(source.row_len, range(source.nrows)):
            kinds, values = source.row_types(row), source.row_values(row)
            for column in compress(range(len(kinds)), kinds):
                kind, value, form = kinds[column], values[column], None
                if (name, row, column) in uncomputed:
                    value = UNCOMPUTED
                elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    form = formats[source.cell_xf_index(row, column)]
                elif kind == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code.get(value, "#N/A")
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    value = bool(value)
                elif runs := source.rich_text_runlist_map.get((row, column)):
                    value = _rich_text(value, runs, book.font_list)
                if value != "":
                    sheet.cells.append((row + 1, column, str(value), form))
            sheet.pack()
        book.unload_sheet(name)
        yield sheet


def _uncomputed(book: Any) -> set[tuple[str, int, int]]:
    """The sheet, row and column of each formula, if nothing shows that they were ever computed.

    xlrd gives a formula's result without saying that it is one, so this walks the records.
    """
    if book.user_name == "Calc":  # LibreOffice
        return set()
    names = dict(zip(book._sh_abs_posn, book.sheet_names(), strict=False))
    formulas, name, position = set(), "", book.base
    while position + 18 <= min(book.base + book.stream_len, len(book.mem)):
        kind, length, row, column, _, result = struct.unpack_from("<5H8s", book.mem, position)
        name = names.get(position, name)
        if kind == COMPUTED_BY_EXCEL or (kind == FORMULA and result not in PLACEHOLDERS):
            return set()
        if kind == FORMULA:
            formulas.add((name, row, column))
        position += 4 + length
    return formulas


def _rich_text(text: str, runs: list[tuple[int, int]], fonts: list[Any]) -> str:
    """A run is where it starts, and its font."""
    pieces = [text[: runs[0][0]]]
    for (start, font), (end, _) in pairwise([*runs, (len(text), 0)]):
        pieces.append(raised(text[start:end]) if fonts[font].escapement == 1 else text[start:end])
    return "".join(pieces)


def _guarded(load: Callable[..., Any], **arguments: object) -> Any:
    try:
        return load(**arguments)
    except Exception as error:  # A damaged file raises errors of any kind in xlrd.
        raise ValueError(error) from None
