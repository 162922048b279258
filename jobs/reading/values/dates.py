"""Dates. Whether the day or the month comes first is decided for the whole column."""

import re
import unicodedata
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

import polars as pl

from jobs.reading.forms.grid import SERIAL_ZERO, STORED
from jobs.reading.values.converted import Converted, Problem, Undecided, each
from ledger.errors import Refusal

ORDERS = ("day-first", "month-first")
MONTHS = [
    "january janvier januari januar janner",
    "february fevrier februari februar",
    "march mars maart mrt marz maerz mrz",
    "april avril",
    "may mai mei maj",
    "june juin juni",
    "july juillet juli",
    "august aout augustus augusti",
    "september septembre",
    "october octobre oktober",
    "november novembre",
    "december decembre dezember",
]
# The month and the day that stand for unknown ones. Day 31 is the last of any month.
UNKNOWN_DAYS = {"first": (1, 1), "middle": (7, 15), "last": (12, 31)}
# What databases and spreadsheets show for an empty date.
UNIX_ZERO = date(1970, 1, 1)
PLACEHOLDERS = [
    *(date(1899, 12, day) for day in (30, 31)),
    *(date(year, 1, 1) for year in (1800, 1900, 1901, 1904)),
]
TIME = re.compile(r"[ t]+(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)? ?(z|utc|[+-]\d\d(?::?\d\d)?)?$")
# Midnight in Europe, as UTC shows it.
LATE = re.compile(r"(?i)[ t](2[123]:00(:00(\.0+)?)?|(9|1[01]):00(:00)? ?pm)$")
DAY, MONTH = r"(?P<day>\d\d?)(?:er|st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})"
NAMED_MONTH = [
    rf"{DAY}[-/. ]*{MONTH}[-/., ]*(?P<year>\d{{4}}|\d\d)",
    rf"{MONTH}[-/. ]+{DAY}[-/., ]+(?P<year>\d{{4}}|\d\d)",
    rf"(?P<year>\d{{4}})[-/. ]+{MONTH}[-/. ]+{DAY}",
]
ISO = "Write it as 1960-04-23, or give its form with --date-format."
NOT_A_DATE = Problem("not a date", ISO)
NO_SUCH_DAY = Problem("there is no such day", "Correct the date.")
NO_CENTURY = Problem("the year has two digits, so its century is unknown", "Write it with four.")
ONLY_A_YEAR = Problem("a year, not a date", "Write the whole date, as 1960-04-23.")
UNKNOWN_DAY = Problem(
    "the day or the month is unknown",
    "Give the whole date if it is known. If not, give --unknown-day middle (the 15th, or 1 July), "
    "first or last.",
)
ZONED = Problem(
    "a time in a time zone, which may fall on another day here", "Write the date alone."
)
FAR_OFF = Problem("the year is not between 1800 and 2299", "Correct the date.")


@dataclass(frozen=True)
class Dating:
    """What the user and the file say about its dates."""

    form: str | None = None  # an order, or a pattern
    unknown_day: str | None = None
    serial_zero: date = SERIAL_ZERO


class Day(NamedTuple):
    """A date as written. A register writes 0 for a month or a day that it does not know."""

    year: int
    month: int
    day: int


class Unordered(NamedTuple):
    """03/04/1960, before the column has said which is the day."""

    first: int
    second: int
    year: int


def check_dating(given: str | None, unknown_day: str | None) -> None:
    if unknown_day not in (None, *UNKNOWN_DAYS):
        raise Refusal(f"--unknown-day {unknown_day} is not known. Give first, middle or last.")
    if given is None or given in ORDERS:
        return
    if "%y" in given:
        raise Refusal(
            "--date-format: %y leaves the century unknown. Export years with four digits."
        )
    try:
        sample = date(1960, 4, 23)
        valid = _by_pattern(sample.strftime(given), given) == sample
    except (ValueError, re.error):
        valid = False
    if not valid:
        raise Refusal(
            f"--date-format {given} does not give a day, a month and a year. Use day-first, "
            "month-first or a pattern such as %d/%m/%Y."
        )


def convert_dates(cells: pl.Series, dating: Dating, *, is_limit: bool = False) -> Converted:
    iso = r"^(1[89]|2[0-2])[0-9]{2}-[0-9]{2}-[0-9]{2}$"
    result = None
    if dating.form in (None, *ORDERS) and cells.str.contains(iso).all():
        result = Converted(cells.str.to_date("%Y-%m-%d", strict=False))
    if result is None or result.values.null_count() > cells.null_count():
        result = _in_any_form(cells, dating)
    if is_limit:
        return result
    # The day that computers count from is also a birthday, but not of one person in a hundred.
    epoch = [UNIX_ZERO] if (result.values == UNIX_ZERO).sum() > 2 + len(cells) / 100 else []
    empty = cells.filter(result.values.is_in(PLACEHOLDERS + epoch)).unique().to_list()
    result.doubts["is what programs write for an empty date; check that it is the true one"] = empty
    return result


def _in_any_form(cells: pl.Series, dating: Dating) -> Converted:
    pattern = None if dating.form in ORDERS else dating.form
    parsed: dict[str, date | Day | Unordered | Problem] = {
        cell: (pattern and _by_pattern(cell, pattern)) or _parse(cell, dating.serial_zero)
        for cell in cells.drop_nulls().unique(maintain_order=True)
    }
    unordered = {cell: value for cell, value in parsed.items() if isinstance(value, Unordered)}
    order = ""
    if pattern:
        order = "month-first" if pattern.find("%m") < pattern.find("%d") else "day-first"
        misfits = [cell for cell, value in unordered.items() if value.first and value.second]
        parsed |= dict.fromkeys(misfits, Problem(f"not a date of the form {pattern}", ISO))
    elif unordered:
        order = dating.form or _order(unordered)

    def read(cell: str) -> date | Problem:
        value = parsed[cell]
        value = _ordered(value, order) if isinstance(value, Unordered) else value
        value = _date(value, dating.unknown_day) if isinstance(value, Day) else value
        return FAR_OFF if isinstance(value, date) and not 1800 <= value.year < 2300 else value

    result = each(cells, read, pl.Date)
    if unordered and not pattern:
        result.notes.append(f"dates are {order}")
        if any(cell.endswith(" 00:00:00") and cell[4] == "-" for cell in parsed):
            result.warnings.append(
                "some dates are text and others are a spreadsheet's own; a spreadsheet set to "
                "another country leaves just that, with day and month swapped in its own"
            )
    serials = [cell for cell, value in parsed.items() if isinstance(value, date) and _serial(cell)]
    if serials and not pattern:
        example = serials[0].removeprefix(STORED)
        result.warnings.append(
            f"numbers are read as spreadsheet dates: {example} is {parsed[serials[0]]}"
        )
    late = (
        "may be midnight of the next day, exported in another time zone; the date is taken as "
        "written, so check it"
    )
    result.doubts[late] = [cell for cell in parsed if LATE.search(cell)]
    if dating.unknown_day:
        result.doubts[f"has no day, so the {dating.unknown_day} one is taken"] = [
            cell
            for cell, value in parsed.items()
            if isinstance(value, Day | Unordered) and 0 in value
        ]
    return result


def _by_pattern(cell: str, pattern: str) -> date | None:
    try:
        return datetime.strptime(cell.removeprefix(STORED), pattern).date()  # noqa: DTZ007
    except ValueError:
        return None


def _serial(cell: str) -> int | None:
    digits = re.fullmatch(r"\x00?([1-9][0-9]{3,4})(?:[.,]0+)?|\x00([1-9][0-9]{4})\.[0-9]+", cell)
    return int(digits[1] or digits[2]) if digits else None


def _parse(cell: str, serial_zero: date) -> date | Day | Unordered | Problem:
    if serial := _serial(cell):
        return ONLY_A_YEAR if serial < 2300 else serial_zero + timedelta(serial)
    text = unicodedata.normalize("NFKD", cell.removeprefix(STORED).lower())
    text = re.sub("[\u0300-\u036f]", "", text)
    text = re.sub(r"(?<![a-z])(xx|\?\?)(?![a-z])", "00", text)
    if time := TIME.search(text):
        if time[3] and time[1].strip("0:."):
            return ZONED
        text = text[: time.start()]
    if parts := re.fullmatch(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)", text):
        return Day(*map(int, parts.groups()))
    # No month is 19 or 20, so eight digits can be only one of these two.
    if parts := re.fullmatch(r"(\d\d)(\d\d)((?:19|20)\d\d)", text):
        return Unordered(*map(int, parts.groups()))
    if parts := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return Day(*map(int, parts.groups()))
    if parts := re.fullmatch(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)", text):
        return Unordered(*map(int, parts.groups())) if len(parts[3]) == 4 else NO_CENTURY
    for form in NAMED_MONTH:
        parts = re.fullmatch(form, text)
        if parts and (number := month_named(parts["month"])):
            year = parts["year"]
            return Day(int(year), number, int(parts["day"])) if len(year) == 4 else NO_CENTURY
    return NOT_A_DATE


def month_named(word: str) -> int | None:
    """The one month whose name starts so, in small letters without accents."""
    months = [number for number, names in enumerate(MONTHS, start=1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def _date(written: Day, unknown_day: str | None) -> date | Problem:
    year, month, day = written
    try:
        if year and not day and month <= 12:
            if unknown_day is None:
                return UNKNOWN_DAY
            usual_month, day = UNKNOWN_DAYS[unknown_day]
            if not month:
                month, day = usual_month, 1 if unknown_day == "middle" else day
            day = min(day, monthrange(year, month)[1])
        return date(year, month, day)
    except ValueError:
        return NO_SUCH_DAY


def _ordered(value: Unordered, order: str) -> Day | Problem:
    day, month = value[:2] if order == "day-first" else value[1::-1]
    if day <= 12 < month <= 31:
        return Problem(f"not a {order} date", "Write every date in the column the same way.")
    # Nobody knows the day but not the month.
    return Day(value.year, month, day) if month or day > 12 else Day(value.year, day, 0)


def _order(cells: dict[str, Unordered]) -> str:
    day_first = [cell for cell, value in cells.items() if value.second <= 12 < value.first <= 31]
    month_first = [cell for cell, value in cells.items() if value.first <= 12 < value.second <= 31]
    if day_first or month_first:
        return "month-first" if len(month_first) > len(day_first) else "day-first"
    for cell, value in cells.items():
        if value.first != value.second and 0 < value.first <= 12 and 0 < value.second <= 12:
            raise Undecided(
                cell,
                f"could be {value.year}-{value.second:02}-{value.first:02} or "
                f"{value.year}-{value.first:02}-{value.second:02}, and no date in the column "
                "settles it. Give --date-format day-first or --date-format month-first.",
            )
    return "day-first"
