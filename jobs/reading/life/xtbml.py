"""The XML tables of the Society of Actuaries (XTbML)."""

import re
from decimal import Decimal
from xml.parsers import expat

from jobs.output import printable
from jobs.reading import limits
from jobs.reading.forms.archive import xml_parser
from jobs.reading.labels import year_in_title
from jobs.reading.life import labels
from jobs.reading.life.figures import Figure, LifeFile, Place
from jobs.reading.source import Source
from jobs.reading.values.converted import Problem
from ledger.errors import Refusal

Element = tuple[int, dict[str, str], list[str]]  # line, attributes, text
UNREADABLE = Problem("not an age and a number", "Download the table again.")


def read_xtbml(source: Source, file: LifeFile) -> list[Figure]:
    elements = _elements(source)

    def text(tag: str) -> str:
        return " ".join("".join(pieces).strip() for _, _, pieces in elements.get(tag, []))

    if text("ScaleType").lower() != "age":
        raise Refusal(
            f"{source.name} is a select table, or holds several tables. Give one table by age "
            "alone."
        )
    if text("ScalingFactor") not in ("", "0") or re.search(
        "projection scale|termination|claim|lapse|disab|remarriage", text("ContentType").lower()
    ):
        raise Refusal(
            f"{source.name} does not hold plain probabilities of death. Give a mortality table."
        )
    name = " ".join(text("TableName").split())
    year = file.options.year or year_in_title(name)
    file.notes.append(f"XTbML table '{printable(name)}'")
    if year and not file.options.year:
        file.warnings.append(f"the table is dated {year} from its name; --year gives another year")
    sex = labels.sex_of(name) or "both"
    figures = []
    for line, attributes, pieces in elements.get("Y", []):
        place, figure = Place(None, line), "".join(pieces).strip()
        age = labels.age_in_cell(attributes.get("t", ""))
        if age and re.fullmatch(r"[0-9]*\.?[0-9]+([eE][-+]?[0-9]{1,2})?", figure):
            figures.append(Figure(place, year, sex, *age, figure, value=Decimal(figure)))
        elif figure:
            file.fault(place, "qx", figure, UNREADABLE)
    return figures


def _elements(source: Source) -> dict[str, list[Element]]:
    elements: dict[str, list[Element]] = {}
    open_texts: list[list[str]] = [[]]
    parser = xml_parser(source.name)

    def start(tag: str, attributes: dict[str, str]) -> None:
        open_texts.append([])
        elements.setdefault(tag, []).append((parser.CurrentLineNumber, attributes, open_texts[-1]))

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_texts.pop()
    parser.CharacterDataHandler = lambda text: open_texts[-1].append(text)
    try:
        parser.Parse(source.whole(limits.XML_BYTES), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise Refusal(f"{source.name} is damaged XML ({error}). Download it again.") from None
    return elements
