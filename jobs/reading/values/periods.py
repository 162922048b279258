"""A column of pay periods: words (see `period_words`), days, and labels such as `bonus`.

A pay day is given as 2025-03-15 and a span as 2025-03-03/2025-03-16. Which quarter or week a day
is in depends on the scheme's year, so those are left as 2025-03-15@Q, or @W2 for two weeks.
"""

import re
import unicodedata
from datetime import date, timedelta

import polars as pl

from jobs.reading.aliases import QUARTER, WEEK
from jobs.reading.forms.grid import STORED
from jobs.reading.labels import YEAR, phrase, quoted, says
from jobs.reading.options import NO_OPTIONS, ReadOptions
from jobs.reading.values.converted import Converted, Problem, Undecided, each
from jobs.reading.values.dates import TIME, Dating, convert_dates, month_named
from jobs.reading.values.period_words import (
    FILLER,
    MONTH_WORD,
    PERIOD_WORD,
    PERIODS_A_YEAR,
    QUARTER_WORD,
    TO,
    period_in_words,
)
from ledger.errors import Refusal

FORMS = "3, 2025-03, Q1, H1, Jan-Mar, W05, W05-W06, 2025-03-H1, 2025-03-15 or 2025-03-03/2025-03-16"
NOT_A_PERIOD = Problem(
    "not a period of pay",
    f"Write it as {FORMS}, or as a label such as bonus. If a year has over 12 numbered periods, "
    "give --periods-a-year.",
)
HEADERS = {4: QUARTER, 26: "fortnight", 52: WEEK}
DAY, NAME = r"\d\d?(?:er|st|nd|rd|th)?", r"[^\W\d_]{3,9}"
DATE = (
    rf"(?<!\d)({YEAR}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ]\d\d?[-/. ]{YEAR}|\d{{8}}"
    rf"|{DAY}[-/. ]*{NAME}[-/., ]*{YEAR}|{NAME}[. ]+{DAY}[, ]+{YEAR})(?!\d)"
)
DASH = rf" ?(?:[-–—]|{TO}|t/m) ?"
# A span may give its month or its year only once.
SHORTENED = {
    rf"^({DAY})\.?{DASH}({DAY})([. ]+{NAME}[., ]+{YEAR})$": r"\1\3 - \2\3",
    rf"^(\d\d?)\.?{DASH}(\d\d?)([/.]\d\d?[/.]{YEAR})$": r"\1\3 - \2\3",
    rf"^({NAME}[. ]+)({DAY}){DASH}({DAY})([, ]+{YEAR})$": r"\1\2\4 - \1\3\4",
    rf"^(\d\d?[/.]\d\d?)\.?{DASH}(\d\d?[/.]\d\d?)([/.]{YEAR})$": r"\1\3 - \2\3",
    rf"^({DAY}[. ]+{NAME})\.?{DASH}({DAY}[. ]+{NAME})([., ]+{YEAR})$": r"\1\3 - \2\3",
    rf"^({NAME}[. ]+{DAY}){DASH}({NAME}[. ]+{DAY})([, ]+{YEAR})$": r"\1\3 - \2\3",
}
WEEK_ENDING = "(?:week|wk|w) ?(?:ending|ended|end|e)"
WEEK_STARTING = "(?:week|wk|w) ?(?:commencing|starting|beginning|c)"


def period_of(text: str, options: ReadOptions = NO_OPTIONS) -> str:
    """One period as a column gives it."""
    dating = Dating(options.date_format)
    try:
        [period] = convert_periods(pl.Series([text]), "", dating, options.periods_a_year).values
    except Undecided as doubt:
        raise Refusal(f"the period {doubt}") from None
    if period is None:
        raise Refusal(
            f"the period {quoted([text])} is {NOT_A_PERIOD.problem}. {NOT_A_PERIOD.remedy}"
        )
    return str(period)


def convert_periods(cells: pl.Series, header: str, dating: Dating, a_year: int | None) -> Converted:
    """`a_year` is how many numbered periods a year has, if the user has said."""
    if a_year not in (None, *PERIODS_A_YEAR):
        raise Refusal(f"--periods-a-year is one of {', '.join(map(str, PERIODS_A_YEAR))}.")
    labels = {cell: _plain(cell) for cell in cells.drop_nulls().unique(maintain_order=True)}
    by_header = (n for n, names in HEADERS.items() if says(names.replace(", ", "|"), header))
    a_year = a_year or next(by_header, None)
    doubts: dict[str, list[str]] = {}
    if a_year is None:
        a_year, doubts = _numbering(labels)
    days = _days(labels, dating)

    def read(cell: str) -> str | Problem:
        label = labels[cell]
        period = _of_days(label, days[cell], a_year) if days[cell] else _of_words(label, a_year)
        return NOT_A_PERIOD if period is None else period

    converted = each(cells, read, pl.String)
    converted.doubts |= doubts
    return converted


def _plain(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", cell.removeprefix(STORED)).lower().split())


def _numbering(labels: dict[str, str]) -> tuple[int | None, dict[str, list[str]]]:
    """P03 and KW 3 do not say how long they are. The rest of their column may."""

    def numbers(word: str) -> dict[str, int]:
        form = rf"(?<![a-z])(?:{word}) ?(\d\d?)\b"
        matches = {cell: re.search(form, phrase(label)) for cell, label in labels.items()}
        return {cell: int(match[1]) for cell, match in matches.items() if match}

    periods, short = numbers(PERIOD_WORD), numbers("kw")
    # In "4 week period 3" the number is in no doubt.
    periods = {
        cell: number
        for cell, number in periods.items()
        if period_in_words(labels[cell], 12) != period_in_words(labels[cell], 13)
    }
    otherwise = "; if it is not, give --periods-a-year"
    if max(short.values(), default=0) > 4:
        # A monthly payroll may share the column, with its bare numbers.
        numbered = [
            cell
            for cell, label in labels.items()
            if cell not in short and _of_words(label, None) != _of_words(label, 52)
        ]
        doubt = "is taken for a week, like the column's KW; write a month as 2025-03"
        return 52, {doubt: numbered}
    if set(periods.values()) == set(range(1, 14)):
        return 13, {f"is taken for four weeks, since there are 13{otherwise}": list(periods)}
    return None, {
        f"is taken for a month, counted from the year's start{otherwise}": list(periods),
        f"is taken for a quarter, not a week{otherwise} 52": list(short),
    }


def _written_days(label: str) -> list[str]:
    """The one or two dates of a cell that says nothing else, but that they are its period."""
    for form, whole in SHORTENED.items():
        label = re.sub(form, whole, label)
    label = TIME.sub("", label)
    around = rf"\b(?:{FILLER}|{TO}|{PERIOD_WORD}|{WEEK_ENDING}|{WEEK_STARTING}|vom|date|day|paid)\b"
    if re.sub(around, "", phrase(re.sub(DATE, " ", label))).strip():
        return []
    # The number of "03 mars 2025" may be a day, but "week 3 2025" has no month.
    dates = re.findall(DATE, label)
    names = [name for text in dates for name in re.findall(NAME, phrase(text))]
    return dates if all(month_named(re.sub("^(er|st|nd|rd|th)", "", n)) for n in names) else []


def _days(labels: dict[str, str], dating: Dating) -> dict[str, list[date | None]]:
    """Whether 01/03/2025 is in March is for the whole column to say."""
    written = {
        cell: [cell] if re.fullmatch(r"\x00[3-6]\d{4}", cell) else _written_days(label)
        for cell, label in labels.items()
    }
    cell_of = {text: cell for cell, texts in written.items() for text in texts}
    try:
        dates = convert_dates(pl.Series(list(cell_of), dtype=pl.String), dating).values
    except Undecided as doubt:
        raise Undecided(cell_of[doubt.cell], doubt.reason) from None
    day_of = dict(zip(cell_of, dates, strict=True))
    return {cell: [day_of[text] for text in texts] for cell, texts in written.items()}


def _of_days(label: str, days: list[date | None], a_year: int | None) -> str | None:
    first, last, week = days[0], days[-1], timedelta(6)
    if first is None or last is None or len(days) > 2 or last < first:
        return None
    if len(days) == 2:
        return f"{first}/{last}"
    if says(WEEK_ENDING, label):
        return f"{last - week}/{last}"
    if says(WEEK_STARTING, label):
        return f"{first}/{first + week}"
    if says(f"{TO}|from|du|van|von|vom", label):  # only one end of a span
        return None
    return f"{first}" + {4: "@Q", 52: "@W1"}.get(a_year or 0, "")


def _of_words(label: str, a_year: int | None) -> str | None:
    # -3 and 1.5 would lose their sign and their point among the words.
    if re.fullmatch(r"-\d+|\d\d?[.,]\d?[1-9]|#.*", label):
        return None
    if weeks := _iso_weeks(label):
        return weeks
    if (period := period_in_words(label, a_year)) is not None:
        return period
    # A number with a period's own word (Q5) is a mistake, and must not pass for a label.
    names = re.findall(r"[^\W\d_]+", phrase(label))
    own = all(
        re.fullmatch(f"{QUARTER_WORD}|{MONTH_WORD}", name) or (len(name) > 2 and month_named(name))
        for name in names
    )
    return None if own and len(names) < 2 else label


def _iso_weeks(label: str) -> str | None:
    """2025-W05 is a week of the ordinary calendar, wherever the scheme's year starts."""
    match = re.fullmatch(rf"({YEAR})-?w(\d\d?)(?:[-/. ]+(?:\1-?)?w?(\d\d?))?", label)
    if match is None:
        return None
    year, first, last = int(match[1]), int(match[2]), int(match[3] or match[2])
    try:
        thursday = date.fromisocalendar(year, first, 4)
    except ValueError:  # a payroll may count a 53rd week where the calendar has none
        return None
    return f"{thursday}@W{last - first + 1}" if first <= last <= 56 else None
