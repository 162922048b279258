"""The law: the scheme file as it reads in each year."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from ledger.errors import Refusal
from ledger.journal import events
from ledger.money import rounded
from ledger.schemes import scheme_from
from ledger.schemes.base import Scheme
from ledger.schemes.values import STAYING, VALUES

# These describe a scheme's eve, and nothing after it.
OPENING_LEVELS = (
    *(name for name in VALUES if name not in (*STAYING, "fund_return", "acquisition_rate")),
    "past_growth",
)


@dataclass(frozen=True)
class Law:
    header: events.Header
    schemes: Mapping[str, Scheme]


class Version(NamedTuple):
    """A law as an entry recorded it, whether or not it still stands."""

    entry: int
    from_year: int
    law: Law


def recorded_scheme(name: str, settings: Mapping[str, Any], entry: int) -> Scheme:
    try:
        return _scheme(json.dumps(settings))
    except Refusal:
        raise events.newer_release(f"settings for the scheme {name}", entry) from None


@lru_cache(maxsize=256)
def _scheme(settings: str) -> Scheme:
    return scheme_from(json.loads(settings), stored=True)


def amended_values(before: Scheme, scheme: Scheme) -> dict[str, Decimal]:
    """The yearly values that an amendment gives by changing their settings."""
    if before is scheme:
        return {}
    return {
        name: rounded(getattr(scheme, name) or 0, VALUES[name].places)
        for name in scheme.staying
        if getattr(scheme, name, None) != getattr(before, name, None)
    }


def added_levels(before: Scheme, scheme: Scheme) -> dict[str, Decimal]:
    """The opening levels that an amended rule starts from, and that the old rules had none of."""
    return {
        name: level
        for name, level in scheme.opening_values().items()
        if name in OPENING_LEVELS
        and getattr(before, name, None) is None
        and getattr(scheme, name, None) is not None
    }


class Changed(NamedTuple):
    scheme: str | None  # None for the top of the file
    setting: str  # "" where a whole scheme comes or goes
    before: str | None
    after: str | None


def changed_settings(old: Law, new: Law) -> Iterator[Changed]:
    yield from _changed(None, old.header.model_dump(), new.header.model_dump())
    for name in {**old.schemes, **new.schemes}:
        was, now = old.schemes.get(name), new.schemes.get(name)
        if was and now:
            yield from _changed(name, was.in_force(), now.in_force())
        else:
            yield Changed(name, "", was.kind if was else None, now.kind if now else None)


def _changed(
    scheme: str | None, old: Mapping[str, Any], new: Mapping[str, Any], within: str = ""
) -> Iterator[Changed]:
    for name in {**old, **new}:
        was, now = old.get(name), new.get(name)
        if isinstance(was or now, dict):
            yield from _changed(scheme, was or {}, now or {}, f"{within}{name}.")
        elif was != now:
            yield Changed(scheme, within + name, setting_text(was), setting_text(now))


def setting_text(value: Any) -> str | None:
    """Much as a scheme file would write it."""
    if isinstance(value, dict):
        return " ".join(f"{name} = {setting_text(part)}" for name, part in value.items())
    if isinstance(value, tuple):
        return "; ".join(str(setting_text(part)) for part in value)
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)
