"""`log`: the journal's entries, or the events in them."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

import polars as pl

from ledger.columns import frame_of
from ledger.journal import events, facts
from ledger.journal.journal import Journal, recorded_in
from ledger.store.entries import Entry

ENTRY_COLUMNS = ("entry", "recorded_at", "operator", "action", "events", "reason", "source")


def log(journal: Journal, as_of: date | None = None) -> pl.DataFrame:
    """With `as_of`, only the entries with an event dated by then, or with rows of a year so far."""
    rows, notes = [], superseded_notes(journal)
    notes |= {old: f"Reverted by entry {by}." for old, by in journal.reverted.items()}
    for entry in journal.entries:
        if as_of and not any(
            effective <= as_of.isoformat() for _, effective, _, _ in _listed(entry)
        ):
            continue
        sources = entry.source_files
        values = [entry.number, entry.recorded_at, entry.operator, entry.action, _summary(entry)]
        values += [entry.reason or None, ", ".join(source.name for source in sources) or None]
        rows.append(dict(zip(ENTRY_COLUMNS, values, strict=True)))
        rows[-1]["source_sha256"] = " ".join(source.sha256 for source in sources) or None
        rows[-1] |= {"hash": entry.hash, "note": notes.get(entry.number)}
    return frame_of(rows, [*ENTRY_COLUMNS, "source_sha256", "hash", "note"])


def superseded_notes(journal: Journal) -> dict[int, str]:
    """By the entry of each close that was superseded."""
    return {
        close.entry: (
            f"The close of {journal.calendar.label(close.year)} (entry {close.entry}) was "
            f"superseded by entry {by}: {journal.entry(by).reason}"
        )
        for close, by in journal.superseded
    }


def event_log(journal: Journal, as_of: date | None = None) -> pl.DataFrame:
    """A row for each scheme event, with its JSON, and for each year's batch of member events."""
    names = ("entry", "event", "effective", "count", "content")
    rows = [
        dict(zip(names, (entry.number, *listed), strict=True))
        for entry in journal.entries
        for listed in _listed(entry)
        if not as_of or listed[1] <= as_of.isoformat()
    ]
    return frame_of(rows, names)


def _listed(entry: Entry) -> Iterator[tuple[str, str, int, str]]:
    for row in entry.events:
        yield row.name, row.effective_date, 1, row.body
    counts: Counter[tuple[str, int, str]] = Counter()
    for segment in entry.stored:
        counts[segment.name, segment.year, segment.scheme] += segment.row_count
    for (name, year, scheme), count in counts.items():
        yield name, "" if year == facts.TIMELESS else str(year), count, scheme


def _summary(entry: Entry) -> str:
    rates = recorded_in(entry, events.RateSet)
    several = len({event.scheme for event in rates}) > 1
    parts = [
        f"{event.event_name} {event.rate:f}" + (f" ({event.scheme})" if several else "")
        for event in rates
    ]
    counts: Counter[str] = Counter()
    for name, _, count, _ in _listed(entry):
        counts[name] += count
    for event in rates:
        del counts[event.event_name]
    parts += [name if count == 1 else f"{name} × {count:,}" for name, count in counts.items()]
    return "; ".join(parts)
