"""Users' text: what was probably meant, what number or day it is, and what can be stored."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from itertools import islice

from ledger.errors import Refusal

NAMED = 5  # in a message about many


def nearest(name: str, names: Iterable[str]) -> str:
    return get_close_matches(name, list(names), n=1, cutoff=0)[0]


def first_few(names: Iterable[str], count: int, most: int = NAMED) -> str:
    """Such as "A, B and 3 more". Of the `count` names, only the first `most` need be given."""
    more = f" and {count - most:,} more" if count > most else ""
    return ", ".join(islice(names, most)) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def encodable(text: str) -> str:
    """With ? for the bytes of a command line or a file name that are not text."""
    return text.encode(errors="replace").decode()


def parse_number(text: str) -> Decimal:
    try:
        value = Decimal(text.removesuffix("%"))
        if value.is_finite() and abs(value.adjusted()) < 30:
            return value / 100 if text.endswith("%") else value
    except InvalidOperation:
        pass
    raise Refusal(f"{text!r} is not a number. Write it with a point and no separator: 1234.56.")


def parse_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise Refusal(f"{text!r} is not a day. Write it as 2024-12-31.") from None


def parse_time(text: str) -> datetime:
    """ISO 8601. A day alone means its end, as it does for `--as-of`."""
    try:
        try:
            return datetime.combine(date.fromisoformat(text), time.max, UTC)
        except ValueError:
            return datetime.fromisoformat(text)
    except ValueError:
        raise Refusal(
            f"{text!r} is not a time. Write it as 2025-03-01T09:30:00+01:00; "
            "without an offset it is UTC."
        ) from None
