"""What an entry on record changed, before and after, as its command printed it at the time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from jobs.intake.declaration import Change, FactKind
from jobs.intake.kinds import FACT_KINDS, TABLE_KINDS
from jobs.intake.kinds.parameters import values_changed
from jobs.intake.law.differences import COLUMNS, differences
from jobs.intake.listing import before_and_after, changed_values
from jobs.intake.recorded import signed_rows
from jobs.intake.tables import cells_changed, on_record
from ledger.journal import events, facts
from ledger.journal.journal import Journal, recorded_in
from ledger.store.entries import Entry, Segment


def rows_of(
    journal: Journal, entry: Entry, key: int | None
) -> Iterator[tuple[Journal, FactKind, pl.DataFrame]]:
    """The signed rows of each kind in an entry, or one member's, and a journal that can list them.

    Where rows are reversed, the kind also lists the dates that they copy: nothing else may differ.
    """
    for kind in FACT_KINDS.values():
        if not (segments := _segments(entry, kind, key)):
            continue
        # A scheme that was removed since is known only to the journal of the time.
        gone = {segment.scheme for segment in segments} - {"", *journal.schemes}
        then = journal.at(entry.number) if gone else journal
        rows = signed_rows(then, kind.fact, segments)
        if key is not None:
            rows = rows.filter(pl.any_horizontal(pl.col(kind.fact.key_columns) == key))
        yield then, _with_copies(kind) if (rows["sign"] < 0).any() else kind, rows


def _segments(entry: Entry, kind: FactKind, key: int | None) -> Sequence[Segment]:
    own = [part for part in entry.segments if facts.BY_NAME.get(part.name) is kind.fact]
    if key is None or kind.fact is facts.SURVIVORS:  # filed with the deceased, in any key range
        return own
    return [part for part in own if kind.fact.key_columns and part.key_range == key // facts.RANGE]


def _with_copies(kind: FactKind) -> FactKind:
    copies = {name: pl.col(name) for name in kind.fact.copies}
    return replace(kind, listed=lambda journal, rows: kind.listed(journal, rows) | copies)


def changes_of(journal: Journal, entry: Entry, key: int | None = None) -> pl.DataFrame:
    """In the columns of `listing.CHANGES`. A kind of fact that was only added to has no row."""
    parts = [changed_values([])]
    for then, kind, rows in rows_of(journal, entry, key):
        fresh, gone = rows.filter(sign=1), rows.filter(sign=-1)
        if gone.height:
            parts.append(before_and_after(then, Change(kind, fresh, gone, fresh, gone), None))
    given = recorded_in(entry, events.ParametersGiven, events.TableEvent)
    before = journal.at(entry.number - 1) if given else journal
    for event in given:
        if isinstance(event, events.ParametersGiven):
            parts.append(values_changed(before, event))
        elif isinstance(event, events.TableEvent) and (old := on_record(before, event)):
            new = None if event.withdraws else event
            parts.append(changed_values(cells_changed(TABLE_KINDS[event.table_kind], old, new)))
    return pl.concat(parts)


def law_changes(before: Journal, after: Journal) -> pl.DataFrame:
    """`from_year` and the columns of `amend`, for each year that was amended between the two."""
    older, newer = sorted((before, after), key=lambda journal: journal.head.number)
    years = {event.year for _, event in newer.recorded(events.LawAmended, after=older.head.number)}
    parts = [
        differences(
            before.law(year), after.law(year), at_the_start=year == newer.first_year
        ).select(pl.lit(year, pl.Int64).alias("from_year"), pl.all())
        for year in sorted(years)
    ]
    schema = {"from_year": pl.Int64, **dict.fromkeys(COLUMNS, pl.String)}
    return pl.concat([pl.DataFrame(schema=schema), *parts])
