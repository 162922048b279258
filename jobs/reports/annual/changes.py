"""What a reader must know of the journal itself: changes of law, and closes that were redone."""

from collections.abc import Iterator
from itertools import chain

import polars as pl

from jobs.reports.closed_year import ClosedYear
from jobs.views.log import superseded_notes
from ledger.columns import frame_of
from ledger.dates import age_text
from ledger.journal.journal import Journal
from ledger.journal.law import changed_settings

COLUMNS = ("from_year", "scheme", "change", "entry", "reason")
Change = tuple[int, str | None, str, int]


def superseded(closed: ClosedYear) -> list[str]:
    """The earlier closes of the report's year, and of the year that it compares with."""
    notes = superseded_notes(closed.journal)
    said = [
        notes[close.entry].rstrip(".") + "."
        for close, _ in closed.journal.superseded
        if 0 <= closed.year - close.year <= 1
    ]
    if closed.close.entry in closed.journal.superseded_since:
        said.append(f"The close shown here (entry {closed.close.entry}) has since been superseded.")
    return said


def changes_of_law(journal: Journal) -> pl.DataFrame:
    """Every one on record, those that lie ahead included."""
    rows = [
        dict(zip(COLUMNS, (*change, journal.entries[change[-1] - 1].reason or None), strict=True))
        for change in sorted(_changes(journal), key=lambda change: change[0])
    ]
    return frame_of(rows, list(COLUMNS))


def _changes(journal: Journal) -> Iterator[Change]:
    for year in sorted(journal.laws)[1:]:
        entry = journal.law_entry(year)
        for change in changed_settings(journal.law(year - 1), journal.laws[year]):
            text = f"{change.setting}: {change.before or 'none'} → {change.after or 'none'}"
            yield year, change.scheme, text if change.setting else "a new scheme", entry
    for scheme in sorted(journal.schemes):
        for entry, rise in journal.loaded.with_entries("rises", scheme):
            bands = "; ".join(band.text() for band in rise.bands)
            yield rise.year, scheme, f"rise of {rise.day}: {bands}", entry
    tables = (journal.loaded.with_entries("ages", scheme) for scheme in sorted(journal.schemes))
    for entry, ages in sorted(chain(*tables), key=lambda loaded: loaded[0]):
        last = ages.table[-1]
        text = (
            f"ages by date of birth; for those born from {last.born_from}, a minimum age of "
            f"{age_text(last.minimum_months)} and a legal age of {age_text(last.legal_months)}"
        )
        yield ages.year, ages.scheme, text, entry
