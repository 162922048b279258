"""OpenDocument workbooks. Their cells carry the text that is shown beside the value."""

import re
from datetime import date

from jobs.reading import limits
from jobs.reading.forms.archive import Archive, Attributes, Handler
from jobs.reading.forms.formats import PERCENT, TIME, format_showing
from jobs.reading.forms.grid import SERIAL_ZERO, UNCOMPUTED
from jobs.reading.forms.sheet import Choose, Sheet, raised

# A name is that of its namespace, whatever prefix the file gives it, a space, and its own.
OFFICE, STYLE, TABLE, TEXT, DRAWING = (
    f"urn:oasis:names:tc:opendocument:xmlns:{space}:1.0 "
    for space in ("office", "style", "table", "text", "drawing")
)
CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 "
CELLS = (TABLE + "table-cell", TABLE + "covered-table-cell")
PARAGRAPHS = (TEXT + "p", TEXT + "h")
SPACING = {TEXT + "s": " ", TEXT + "tab": "\t", TEXT + "line-break": "\n"}
# Starts of the names of what stands beside the cells' text, and may hold text or tables of its own.
ASIDES = (
    DRAWING,
    OFFICE + "annotation",
    TABLE + "dde-links",
    TEXT + "hidden-text",
    TEXT + "note",
    TEXT + "ruby-text",
)


def ods_sheets(archive: Archive, choose: Choose) -> list[Sheet]:
    content = _Content(archive)
    for _ in archive.parse("content.xml", content, namespaces=True):
        content.sheet.pack()
    return [content.sheets[name] for name in choose(content.visible)]


class _Content(Handler):
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.sheet = Sheet(archive.name, "")
        self.sheets: dict[str, Sheet] = {}
        self.visible: dict[str, bool] = {}
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.raised_styles: set[str] = set()
        self.serial_zero = SERIAL_ZERO
        self.row = self.rows = self.column = 0  # the next row, its repeats, and the next column
        self.cell: Attributes = {}
        self.paragraphs: list[list[str]] = []
        self.span_styles: list[str] = []
        self.in_paragraph = False
        self.aside_depth = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.aside_depth or tag.startswith(ASIDES):
            self.aside_depth += 1
        elif tag in CELLS:
            self.cell, self.paragraphs = attributes, []
        elif tag in PARAGRAPHS:
            self.in_paragraph = True
            self.paragraphs.append([])
        elif tag == TABLE + "table-row":
            self.row, self.column = self.row + self.rows, 0
            self.rows = int(attributes.get(TABLE + "number-rows-repeated", 1))
        elif tag == TEXT + "span":
            self.span_styles.append(attributes.get(TEXT + "style-name", ""))
        elif tag in SPACING:
            count = min(int(attributes.get(TEXT + "c", 1)), limits.FIELD_CHARACTERS)
            self.archive.spend(count)
            self.text(SPACING[tag] * count)
        elif tag == TABLE + "table":
            name = attributes.get(TABLE + "name", "")
            self.sheet = self.sheets[name] = Sheet(self.archive.name, name, self.serial_zero)
            self.visible[name] = attributes.get(TABLE + "style-name") not in self.hidden_styles
            self.row, self.rows = 1, 0
        elif tag == TABLE + "null-date" and (day := attributes.get(TABLE + "date-value")):
            self.serial_zero = date.fromisoformat(day[:10])
        elif tag == STYLE + "style":
            self.style = attributes.get(STYLE + "name", "")
        elif tag.startswith(STYLE) and (
            attributes.get(TABLE + "display") == "false"
            or attributes.get(TEXT + "display") == "none"
        ):
            self.hidden_styles.add(self.style)
        elif re.match("super|[1-9]", attributes.get(STYLE + "text-position", "")):
            self.raised_styles.add(self.style)

    def text(self, piece: str) -> None:
        styles = self.span_styles
        if self.in_paragraph and not self.aside_depth and self.hidden_styles.isdisjoint(styles):
            is_raised = not self.raised_styles.isdisjoint(styles)
            self.paragraphs[-1].append(raised(piece) if is_raised else piece)

    def end(self, tag: str) -> None:
        if self.aside_depth:
            self.aside_depth -= 1
        elif tag in PARAGRAPHS:
            self.in_paragraph = False
        elif tag in CELLS:
            self._end_cell()
        elif tag == TEXT + "span":
            self.span_styles.pop()

    def _end_cell(self) -> None:
        first = self.column
        self.column += int(self.cell.get(TABLE + "number-columns-repeated", 1))
        height = int(self.cell.get(TABLE + "number-rows-spanned", 1))
        width = int(self.cell.get(TABLE + "number-columns-spanned", 1))
        if height > 1 or width > 1:
            self.sheet.merged.append((self.row, self.row + height - 1, first, first + width - 1))
        text, form = _content(self.cell, ["".join(pieces) for pieces in self.paragraphs])
        if text.strip():
            rows, columns = range(self.row, self.row + self.rows), range(first, self.column)
            self.archive.spend((len(rows) * len(columns) - 1) * (1 + len(text) // 16))
            self.sheet.cells += [(row, column, text, form) for row in rows for column in columns]


def _content(cell: Attributes, paragraphs: list[str]) -> tuple[str, str | None]:
    """A cell's text, and for a number the format that would show it so."""
    kind, number = cell.get(OFFICE + "value-type"), cell.get(OFFICE + "value")
    shown = "\n".join(paragraphs)
    if cell.get(CALC + "value-type") == "error":
        return shown or "#N/A", None
    if day_and_time := cell.get(OFFICE + "date-value"):
        day, _, time = day_and_time.partition("T")
        return f"{day} {time[:8] or '00:00:00'}", None
    if kind == "boolean" or (number and shown in ("TRUE", "FALSE")):
        return str(cell.get(OFFICE + "boolean-value", number) in ("true", "1")), None
    if span := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(OFFICE + "time-value", "")):
        return str(int(span[1]) / 24 + int(span[2]) / 1440 + float(span[3]) / 86400), TIME
    # A program that computes a formula also writes what it shows, if only an empty paragraph.
    has_result = paragraphs or OFFICE + "string-value" in cell or number not in (None, "", "0")
    if TABLE + "formula" in cell and not has_result:
        return UNCOMPUTED, None
    if not number or kind == "string":
        return cell.get(OFFICE + "string-value") or shown, None
    if kind == "percentage":
        return number, PERCENT
    if currency := cell.get(OFFICE + "currency"):
        return number, f"0.00 [${currency}]"
    return number, format_showing(number, shown)
