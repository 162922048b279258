"""Scheme events to the rows that store them, and back."""

from datetime import date
from functools import lru_cache
from typing import TypeVar

from ledger.journal import events
from ledger.store.entries import Entry, EventRow

E = TypeVar("E", bound=events.Event)
_parsed = lru_cache(maxsize=8192)(events.event_from)


def events_of(entry: Entry) -> list[events.Event]:
    return [_parsed(row.name, row.version, row.body, entry.number) for row in entry.events]


def recorded_in(entry: Entry, *kinds: type[E]) -> list[E]:
    """Its events of any of `kinds`."""
    return [event for event in events_of(entry) if isinstance(event, kinds)]


def event_row(event: events.Event, effective: date) -> EventRow:
    body = event.model_dump_json()
    return EventRow(event.event_name, event.event_version, effective.isoformat(), body)
