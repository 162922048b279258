"""The words of headers and titles, and what they say of the figures under them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from jobs.output import printable
from jobs.reading.forms.grid import STORED

SMALL_WORDS = {"de", "du", "des", "d", "l", "la", "of", "the", "van", "en", "et", "in"}
YEAR = r"(?:1[7-9]|2[0-2])[0-9]{2}"
# A year, or the last of several: 2019, 2017-2019, 2022/24.
YEARS = rf"(?:{YEAR} ?[-–/] ?)?({YEAR})(?:/(1[3-9]|[2-9][0-9]))?"
MADE_ON = (
    r"(?i)(©|\b(export|print|creat|extract|updat|imprim|[ée]dit|g[ée]n[ée]r|erstellt|stand:|"
    r"afgedrukt|aangemaakt|utskriven|skapad))[^\n\d]*[\d\W]*"
)


def words(text: str) -> list[str]:
    """The words of a label, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


@lru_cache(maxsize=4096)
def phrase(label: str) -> str:
    return " ".join(words(label))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    every = words(header)
    return "".join([word for word in every if word not in SMALL_WORDS] or every)


def says(pattern: str, label: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", phrase(label)) is not None


def last_year(span: re.Match[str]) -> int:
    """Of a match of YEARS."""
    year = int(span[1])
    return year + (int(span[2]) - year) % 100 if span[2] else year


def years_in(title: str) -> set[int]:
    """The years that a title is about. A full date is when the file was made."""
    title = re.sub(
        rf"{YEAR}[-/.]\d\d[-/.]\d\d|\b\d\d?[-/. ](\d\d?|[^\W\d]+)[-/. ]{YEAR}", "", title
    )
    return set(map(last_year, re.finditer(rf"(?<!\d){YEARS}(?!\d)", re.sub(MADE_ON, "", title))))


def year_in_title(title: str) -> int | None:
    years = years_in(title)
    return years.pop() if len(years) == 1 else None


def quoted(cells: Sequence[str]) -> str:
    shown = [f"'{printable(cell.removeprefix(STORED)[:60])}'" for cell in cells[:20]]
    return ", ".join([*shown, "..."] if len(cells) > 20 else shown)
