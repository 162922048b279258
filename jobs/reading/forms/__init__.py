"""Opens a file by its content, never by its name: exports are often misnamed."""

import re

from jobs.reading.forms.delimited import text_grids
from jobs.reading.forms.grid import Grid
from jobs.reading.options import ReadOptions
from jobs.reading.source import Source
from ledger.errors import Refusal

HTML = (
    rb"(?is)[\x80-\xff\s]*(<\?xml[^>]*>\s*)?"
    rb"<(!doctype html|!--|(html|head|meta|style|body|div|table|h[1-4]|p)[\s>])"
)
NOT_TABLES = [
    (rb"%PDF", "a PDF document"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture"),
    (rb"SQLite format", "a database"),
    (rb"BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x8b", "a packed archive"),
    (rb"\{\\rtf", "a word processor's document"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype)", "an XML document"),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"', "JSON"),
]


def open_grids(source: Source, options: ReadOptions, *, aligned: bool = False) -> list[Grid]:
    """Every grid in which the table may be. `aligned` also tries columns lined up with spaces."""
    # Most files are text, and should not wait for the other forms to be imported.
    start = source.start()[:512]
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
        from jobs.reading.forms.workbook import sheet_grids

        return sheet_grids(source, options.sheet)
    if start.startswith(b"PAR1"):
        from jobs.reading.forms.parquet import parquet_grid

        return [parquet_grid(source)]
    # Without its NULs, UTF-16 looks like any other text.
    if re.match(HTML, start.replace(b"\0", b"")):
        from jobs.reading.forms.html import html_grid

        return [html_grid(source, options.encoding)]
    for signature, kind in NOT_TABLES:
        if re.match(signature, start):
            raise Refusal(
                f"{source.name} is {kind}, not a table that can be read. Give the data as CSV, "
                "xlsx, xls, ods or Parquet."
            )
    return text_grids(source, options.encoding, aligned)
