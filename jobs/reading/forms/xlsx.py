"""Excel's workbooks since 2007."""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from urllib.parse import unquote

from jobs.reading.forms.archive import Archive, Attributes, Handler, local
from jobs.reading.forms.formats import BUILT_IN, GENERAL, SERIAL_ZERO_1904
from jobs.reading.forms.grid import SERIAL_ZERO, UNCOMPUTED
from jobs.reading.forms.sheet import Choose, Sheet, raised

TRUE = ("1", "true")
RANGE = re.compile(r"([A-Z]+)([0-9]{1,9}):([A-Z]+)([0-9]{1,9})")
# Cells and rows that have a colour or a border, and nothing else. One can go unless the next
# takes its place from it.
EMPTY_CELLS = re.compile(
    rb'<c r="[A-Z]+[0-9]+"(?: s="[0-9]+")?(?: t="n")?(?: ?/>|></c>)(?=\s*(?:<c r=|</row>))'
)
EMPTY_ROWS = re.compile(rb'<row r="[^<>]*(?:/>|>\s*</row>)(?=\s*(?:<row r=|</sheetData>))')


def workbook_part(archive: Archive) -> str:
    return _links(archive, "").get("officeDocument", "xl/workbook.xml")


def xlsx_sheets(archive: Archive, part: str, choose: Choose) -> Iterator[Sheet]:
    links = _links(archive, part)
    settings: Attributes = {}
    listed: dict[str, Attributes] = {}
    for tag, attributes in archive.elements(part):
        if tag in ("workbookPr", "calcPr"):
            settings |= attributes
        elif tag == "sheet":
            listed[_unescaped(attributes["name"])] = attributes
    strings = _SharedStrings()
    archive.read(links.get("sharedStrings", "xl/sharedStrings.xml"), strings)
    formats = _formats(archive, links.get("styles", "xl/styles.xml"))
    serial_zero = SERIAL_ZERO_1904 if settings.get("date1904") in TRUE else SERIAL_ZERO
    visible = {name: entry.get("state", "visible") == "visible" for name, entry in listed.items()}
    for name in choose(visible):
        sheet = Sheet(archive.name, name, serial_zero)
        cells = _Cells(sheet, strings.strings, formats, settings.get("fullCalcOnLoad") in TRUE)
        for _ in archive.parse(links[listed[name]["id"]], cells, _thinned):
            sheet.pack()
        yield sheet


def _links(archive: Archive, part: str) -> dict[str, str]:
    """The parts that this one refers to, each under its id and under its type."""
    folder, name = posixpath.split(part)
    links = {}
    for tag, link in archive.elements(posixpath.join(folder, "_rels", name + ".rels")):
        if tag == "Relationship":
            target = posixpath.join("/", folder, unquote(link["Target"]).replace("\\", "/"))
            kind = link["Type"].rpartition("/")[2]
            links[link["Id"]] = links[kind] = posixpath.normpath(target).lstrip("/")
    return links


def _formats(archive: Archive, part: str) -> dict[str, str]:
    """The number format of each style."""
    codes, styles, section = dict(BUILT_IN), [], ""
    for tag, attributes in archive.elements(part):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = _unescaped(attributes["formatCode"])
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(int(attributes.get("numFmtId", 0)))
    return {str(index): codes.get(number, GENERAL) for index, number in enumerate(styles)}


class _Text(Handler):
    """The runs of a string, shared or inline. A phonetic guide (rPh) is no part of it."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.runs = ""
        self.is_phonetic = self.is_raised = False

    def text(self, piece: str) -> None:
        self.pieces.append(piece)

    def start(self, tag: str, attributes: Attributes) -> None:
        self.pieces.clear()
        tag = local(tag)
        if tag == "rPh":
            self.is_phonetic = True
        elif tag == "vertAlign":
            self.is_raised = attributes.get("val") == "superscript"

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag == "t" and not self.is_phonetic:
            run = _unescaped("".join(self.pieces))
            self.runs += raised(run) if self.is_raised else run
        elif tag in ("r", "rPh"):
            self.is_phonetic = self.is_raised = False


class _SharedStrings(_Text):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def end(self, tag: str) -> None:
        if local(tag) == "si":
            self.strings.append(self.runs)
            self.runs = ""
        else:
            super().end(tag)


class _Cells(_Text):
    def __init__(
        self, sheet: Sheet, strings: list[str], formats: dict[str, str], awaits_computing: bool
    ) -> None:
        super().__init__()
        self.sheet, self.strings, self.formats = sheet, strings, formats
        # A program that cannot compute formulas writes 0 or nothing, and asks for them to be
        # computed on opening.
        self.placeholders = (None, "", "0") if awaits_computing else (None,)
        self.row, self.column = 0, -1
        self.cell: Attributes = {}
        self.value: str | None = None
        self.has_formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        if tag == "c":
            self.cell, self.value, self.runs, self.has_formula = attributes, None, "", False
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self.row, self.column = int(place[len(letters) :] or self.row), _column(letters)
            else:
                self.column += 1
        elif tag == "v":
            self.pieces.clear()
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), -1
        elif tag == "f":
            self.has_formula = True
        elif tag == "mergeCell" and (corners := RANGE.fullmatch(attributes["ref"])):
            left, top, right, bottom = corners.groups()
            self.sheet.merged.append((int(top), int(bottom), _column(left), _column(right)))
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag == "v":
            self.value = "".join(self.pieces)
        elif tag == "c":
            text, form = self._content()
            if text:
                self.sheet.cells.append((self.row, self.column, text, form))
        else:
            super().end(tag)

    def _content(self) -> tuple[str, str | None]:
        kind, value = self.cell.get("t", "n"), self.value
        if self.runs and (kind == "inlineStr" or not value):
            return self.runs, None
        # Only a formula that gives text can give nothing.
        if self.has_formula and kind != "s":
            is_missing = not value and kind != "str"
            if is_missing or (kind != "b" and value in self.placeholders):
                return UNCOMPUTED, None
        if not value:
            return "", None
        if kind == "n":
            return value, self.formats.get(self.cell.get("s", "0"), GENERAL)
        if kind == "s":
            return self.strings[int(value)], None
        return str(value.strip() in TRUE) if kind == "b" else _unescaped(value), None


def _thinned(xml: bytes) -> bytes:
    return EMPTY_ROWS.sub(b"", EMPTY_CELLS.sub(b"", xml))


def _unescaped(text: str) -> str:
    """Any UTF-16 unit may be written as _x0159_, and the underscore of a true _x as _x005F_."""
    if "_x" not in text:
        return text
    units = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:9]}")
    places = enumerate(reversed(letters.upper()))
    return int(sum((ord(letter) - 64) * 26**power for power, letter in places)) - 1
