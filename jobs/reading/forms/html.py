"""A web page with a table, which many programs export under the name .xls."""

import re
from datetime import timedelta
from html.parser import HTMLParser

from jobs.reading import limits
from jobs.reading.encoding import find_encoding, utf8_text
from jobs.reading.forms import formats
from jobs.reading.forms.grid import SERIAL_ZERO, UNCOMPUTED, Grid
from jobs.reading.forms.sheet import Sheet, raised
from jobs.reading.source import Source
from ledger.errors import Refusal

UNSEEN = ("script", "style", "title", "xml", "comment", "template", "noscript", "svg", "rt", "rp")
VOID = ("br", "img", "input", "hr", "wbr", "col", "meta", "link")  # these have no end tag
HIDDEN = re.compile(r"display: *none|visibility: *hidden")
RAISED = re.compile(r"vertical-align: *super")
# Excel's notes, their anchors and its shapes; and text that is meant for screen readers alone.
ASIDE = re.compile(r"msocom|mso-element: *comment|mso-ignore: *vglayout\b|sr-only|visually-hidden")
NUMBER = re.compile(r"-?[0-9]*\.?[0-9]+([eE][-+]?[0-9]{1,3})?")
ENDS_TEXT = ("td", "th", "tr", "table", "caption", "body")
BREAKS = ("br", "p", "div", "h1", "h2", "h3", "h4")


def html_grid(source: Source, given_encoding: str | None) -> Grid:
    """The whole page as one sheet. Text outside its tables is a title or a footnote."""
    declared = re.search(rb"(?i)<meta[^>]*charset=[\"']?([\w-]+)", source.start()[:4096])
    # Browsers take Latin-1 for Windows-1252, and pages count on it.
    encoding = declared and re.sub("(?i)iso-8859-1$|us-ascii", "cp1252", declared[1].decode())
    page, tags = _Page(Sheet(source.name, "")), 0
    for piece in utf8_text(source, find_encoding(source, given_encoding or encoding)):
        tags += piece.count("<")
        if tags > limits.FREE_CELLS // 2 + source.size or len(page.rawdata) > limits.LINE_BYTES:
            raise limits.too_large(source.name, "it has too much markup", "Save the table as CSV.")
        page.feed(piece)
        page.sheet.pack()
    page.close()
    if not page.has_cells:
        raise Refusal(f"{source.name} is a web page without a table. Give the data as CSV or xlsx.")
    if page.in_table:
        raise Refusal(f"{source.name} ends inside its table, so it may be cut off. Get a new copy.")
    return page.sheet.grid("HTML table")


class _Page(HTMLParser):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet = sheet
        self.row = self.column = self.next_column = 0
        self.covered: dict[int, int] = {}  # column -> the last row that a cell above takes up
        self.cell: dict[str, str] | None = None  # the attributes of the cell that is open
        self.pieces: list[str] = []
        self.styles: dict[str, str] = {}  # of each class
        self.unseen: list[str] = []  # the open tags, from the one that hides their text
        self.raised_by = ""  # the open tag that raises its text
        self.in_table = self.has_cells = self.by_excel = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag in ENDS_TEXT or tag in BREAKS:
            self._break(tag)
        if self.unseen or self._hides(tag, attributes):
            if tag not in VOID:
                self.unseen.append(tag)
        elif tag == "table":
            self.in_table, self.covered = True, {}
        elif tag == "tr":
            self.row, self.next_column = self.row + 1, 0
        elif tag in ("td", "th"):
            self._start_cell(attributes)
        elif tag == "meta":
            self.by_excel = self.by_excel or "Microsoft Excel" in attributes.get("content", "")
        elif tag == "sup" or RAISED.search(self._style(attributes)):
            self.raised_by = tag

    def handle_endtag(self, tag: str) -> None:
        if tag in self.unseen:
            while self.unseen.pop() != tag:
                pass
        elif tag in ENDS_TEXT or tag in BREAKS:
            self._break(tag)
            self.in_table = self.in_table and tag != "table"
        elif tag == self.raised_by:
            self.raised_by = ""
        elif tag == "ruby" and self.unseen[:1] in (["rt"], ["rp"]):  # Their end tags are optional.
            self.unseen = []

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            text = re.sub(r"[ \t\n]+", " ", data)
            self.pieces.append(raised(text) if self.raised_by else text)
        elif self.unseen[-1] == "style":
            for rule in data.lower().split("}"):
                selectors, _, style = rule.partition("{")
                # A rule for the mouse, or for a class inside another, may not apply.
                for name in re.findall(r"(?:^|,|<!--)\s*\w*\.([\w-]+)\s*(?=,|$)", selectors):
                    self.styles[name] = style

    def _style(self, attributes: dict[str, str]) -> str:
        classes = attributes.get("class", "").lower().split()
        of_classes = (self.styles.get(name, "") for name in classes)
        return ";".join([*classes, *of_classes, attributes.get("style", "").lower()])

    def _hides(self, tag: str, attributes: dict[str, str]) -> bool:
        """Hidden rows and columns are read, as in any sheet."""
        if tag in ENDS_TEXT:
            return False
        style = self._style(attributes)
        # Excel hides the end of a text that is too long for its cell.
        is_hidden = "hidden" in attributes or (HIDDEN.search(style) and not self.by_excel)
        return tag in UNSEEN or bool(ASIDE.search(style) or (is_hidden and self.cell is not None))

    def _start_cell(self, attributes: dict[str, str]) -> None:
        height, width = (
            int(span) if re.fullmatch(r"[1-9]\d{0,3}", span := attributes.get(name, "")) else 1
            for name in ("rowspan", "colspan")
        )
        self.row, self.column = self.row or 1, self.next_column
        while self.covered.get(self.column, 0) >= self.row:
            self.column += 1
        self.next_column = min(self.column + width, limits.COLUMNS)
        if height > 1:
            bottom = self.row + height - 1
            self.covered |= dict.fromkeys(range(self.column, self.next_column), bottom)
            self.sheet.merged.append((self.row, bottom, self.column, self.column))
        self.cell, self.has_cells = attributes, True

    def _break(self, tag: str) -> None:
        """End a line of the cell, the cell, or a line of text outside the table."""
        if self.unseen and (tag in BREAKS or "table" in [tag, *self.unseen]):
            return
        if tag in BREAKS and self.cell is not None:
            self.pieces.append("\n")
            return
        text = re.sub(r" *\n\s*", "\n", "".join(self.pieces)).strip()
        if self.cell is not None:
            text, form = _content(self.cell, text)
            if text:
                self.sheet.cells.append((self.row, self.column, text, form))
        elif text:
            self.row += 1
            self.sheet.cells.append((self.row, 0, text, None))
        self.pieces, self.cell, self.unseen, self.raised_by = [], None, [], ""


def _content(cell: dict[str, str], shown: str) -> tuple[str, str | None]:
    """LibreOffice, Excel and SheetJS each keep a cell's number beside the text that rounds it."""
    number = cell.get("sdval") or cell.get("x:num") or ""
    if cell.get("data-t") == "n":
        number = cell.get("data-v", "")
    # LibreOffice gives two languages, then the format in the words of the second.
    form = ";".join(cell.get("sdnum", "").split(";")[2:]) or cell.get("data-z", "")
    if shown in ("TRUE", "FALSE"):
        return shown.title(), None
    # An error such as #N/A has the number 0, while #### only says that the column is narrow.
    if not NUMBER.fullmatch(number) or re.match(r"#[^\W\d]|Err:", shown):
        is_uncomputed = "x:fmla" in cell and "x:str" not in cell and not shown
        return UNCOMPUTED if is_uncomputed else shown, None
    if form == "BOOLEAN":
        return str(number != "0"), None
    if formats.is_date(form) or re.search(
        r"\d[-/. ]+\w+[-/., ]+\d|^[^\W\d]{3}-\d\d$|^\d+-\w{3}$", shown
    ):
        if serial := _serial_showing(float(number), shown):
            return serial, formats.DATE
        if formats.is_date(form):
            return shown, None
    if re.search(r"[0#]", form):
        return number, form
    if re.fullmatch(r"\d+(:\d\d)+( [AP]M)?", shown):
        return number, formats.TIME
    if "%" in shown and not _is_about(float(number), shown):
        return number, formats.PERCENT
    return number, formats.format_showing(number, shown)


def _serial_showing(number: float, shown: str) -> str | None:
    """A page does not say whether its days count from 1900 or 1904, but the year shown does."""
    years = re.findall(r"\d+", shown)
    for zero in (SERIAL_ZERO, formats.SERIAL_ZERO_1904) if abs(number) < 200_000 else ():
        day = zero + timedelta(number // 1)
        has_year = str(day.year) in years or f"{day:%y}" in years
        if has_year and (len(years) < 3 or day.day in map(int, years)):
            return str(number + (zero - SERIAL_ZERO).days)
    return None


def _is_about(number: float, shown: str) -> bool:
    """Whether the text shows the number itself, and not a hundred times it."""
    figure = re.search(r"\d+([.,]\d+)?", shown)
    return figure is not None and 0 < float(figure[0].replace(",", ".")) < 10 * abs(number)
