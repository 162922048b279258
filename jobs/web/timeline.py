"""The marks on the slider over the journal's entries."""

from typing import NamedTuple

from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.store.entries import Entry

MOST_MARKS = 300  # of one kind; a slider has no room for more
MOST_LABELS = 8
# An ordinary import of deaths also renews the dates that survivors' rows repeat.
_CORRECTING = {fact.correction for fact in facts.FACTS if not fact.copies}
_MENDING = ("correct", "withdraw", "revert", "reopen", "merge", "rename")


class Mark(NamedTuple):
    entry: int
    kind: str
    title: str
    at: str  # along the slider
    label: str


def _kind_of(journal: Journal, entry: Entry) -> str:
    """close, superseded, correction, amendment, or nothing."""
    if entry.number in journal.reopened_by:
        return "superseded"
    if entry.action.startswith("close"):
        return "close"
    if entry.action.startswith("amend"):
        return "amendment"
    corrects = any(segment.name in _CORRECTING for segment in entry.stored)
    return "correction" if corrects or entry.action.startswith(_MENDING) else ""


def _notable(journal: Journal) -> list[tuple[Entry, str]]:
    """The entries that have a kind, found without reading thousands of ordinary imports."""
    numbers = {entry.number for entry in journal.entries.other_than("import ")}
    for name in _CORRECTING:
        for year in journal.years_with(name):
            numbers.update(journal.entries_holding(name, year))
    entries = journal.entries.pick(sorted(numbers))
    return [(entry, kind) for entry in entries if (kind := _kind_of(journal, entry))]


def kinds(journal: Journal) -> dict[int, str]:
    """By number, of the entries that have one."""
    return {entry.number: kind for entry, kind in _notable(journal)}


def correcting_entries(journal: Journal) -> set[int]:
    return {number for number, kind in kinds(journal).items() if kind == "correction"}


def marks(journal: Journal) -> list[Mark]:
    span, every = max(journal.head.number - 1, 1), -(-len(journal.closes) // MOST_LABELS)
    labels = {
        close.entry: journal.calendar.label(year)
        for year, close in journal.closes.items()
        if not year % every
    }
    placed = {}
    for entry, kind in _notable(journal):
        share, title = (entry.number - 1) / span, f"Entry {entry.number}: {entry.action}"
        if kind == "superseded":
            title += ", superseded"
        mark = Mark(entry.number, kind, title, f"{share:.3%}", labels.get(entry.number, ""))
        placed[kind, round(share * MOST_MARKS)] = mark
    return list(placed.values())


def recorded_text(entry: Entry) -> str:
    return f"{entry.recorded:%Y-%m-%d %H:%M} UTC"
