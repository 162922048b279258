"""One entry: its hashes, its source files, its events and its rows."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated

import polars as pl
from fastapi import HTTPException, Query

from jobs.intake.declaration import FactKind
from jobs.intake.kinds import TABLE_KINDS
from jobs.intake.listing import as_in_a_file
from jobs.intake.past_changes import changes_of, rows_of
from jobs.output.cells import idle
from jobs.payments.months import month_text
from jobs.payments.runs import columns_of, paid_in
from jobs.web.event_text import event_text
from jobs.web.page import Block, Item, Items, Link, Note, Page, Row, Table
from jobs.web.pages.close import close_url, succession_notes
from jobs.web.pages.compare import across_url
from jobs.web.pages.corrections import all_corrections, corrections_table
from jobs.web.pages.law import law_changes_table
from jobs.web.pages.letters import letters_table
from jobs.web.pages.shared import member_key, to_payments
from jobs.web.view import View, Viewed
from ledger.columns import decimals, frame_of
from ledger.journal import events, facts
from ledger.journal.journal import Journal, events_of, recorded_in
from ledger.journal.members import id_of, ids_of
from ledger.journal.runs import Run, runs_of
from ledger.schemes.values import VALUES
from ledger.store.entries import Entry


def entry_page(
    view: Viewed,
    number: int,
    member_id: Annotated[str, Query(alias="id", description="Only this member's rows.")] = "",
) -> Page:
    """An entry with its rows. One that reverses a row repeats it with a `sign` of −1."""
    journal = view.journal
    if not 1 <= number <= view.at_entry:
        said = f"There is no entry {number} at this moment: the journal has 1 to {view.at_entry}."
        raise HTTPException(404, said)
    entry, key = journal.entry(number), member_key(view, member_id) if member_id else None
    previous = view.entry_url(number - 1) if number > 1 else None
    particulars = [
        Item("Recorded", f"{entry.recorded_at}, by {entry.operator}"),
        *([Item("Reason", entry.reason)] if entry.reason else []),
        Item("Hash", entry.hash),
        Item("Previous hash", entry.previous_hash, previous),
    ]
    sources = frame_of([file._asdict() for file in entry.source_files], ["name", "sha256"])
    blocks: list[Block] = [Items("particulars", particulars)]
    blocks.append(Table("sources", "Source files", sources, empty=None))
    blocks += [*_before_and_after(view, entry, key), *_rows(view, entry, key)]
    blocks += _rows_in_events(entry)
    if any(segment.name == facts.RESTATED for segment in entry.segments):
        restated = all_corrections(view).filter(entry=number)
        if key is not None:
            restated = restated.filter(member_id=id_of(journal, key))
        blocks.append(corrections_table(view, restated, ("operator", "reason")))
    blocks += _stored(journal, entry)
    notes = _standing(view, entry)
    if member_id and entry.segments:
        everyone = Link("Show everyone's", view.entry_url(number))
        notes.append(Note(f"Only the rows of member {member_id} are shown.", everyone, "plain"))
    title = f"Entry {number}: {entry.action}"
    return Page("Journal", title, blocks, "", notes, list(_actions(view, entry)))


def _standing(view: View, entry: Entry) -> list[Note]:
    latest, notes = view.latest, []
    if by := latest.reverted.get(entry.number):
        notes.append(Note(f"Reverted by entry {by}.", Link("See that entry", view.entry_url(by))))
    return notes + succession_notes(view, entry.number)


def _actions(view: View, entry: Entry) -> Iterator[Link]:
    journal, number = view.journal, entry.number
    for close in journal.every_close:
        if close.entry == number:
            yield Link(f"The close of {view.label(close.year)}", close_url(view, close))
    for event in recorded_in(entry, events.EntryReverted):
        yield Link(f"Reverts entry {event.entry}", view.entry_url(event.entry))
    folded = any(facts.BY_NAME.get(segment.name) in facts.FOLDED for segment in entry.stored)
    if folded or recorded_in(entry, *events.MOVING_ACCOUNTS):
        yield Link("What it changed", across_url(view, number))
    if number > 1:
        yield Link(f"← {number - 1}", view.entry_url(number - 1))
    if number < view.latest.head.number:
        yield Link(f"{number + 1} →", view.entry_url(number + 1))


def _before_and_after(view: View, entry: Entry, key: int | None) -> Iterator[Table]:
    journal, number = view.journal, entry.number
    if recorded_in(entry, events.LawAmended):
        yield law_changes_table(journal.at(number - 1), journal.at(number))
    rows = view.cached(("changes", number, key), lambda: changes_of(journal, entry, key))
    hidden = idle(rows, "member_id", "scheme")
    yield Table("changes", "Before and after", rows, empty=None, hidden=hidden)


def _rows(view: View, entry: Entry, key: int | None) -> Iterator[Table]:
    for journal, kind, rows in rows_of(view.journal, entry, key):
        yield _facts(journal, kind, rows)
    for run in runs_of(view.journal):
        if run.entry == entry.number:
            yield _payments(view, run, key)
    if any(segment.name == facts.LETTERS for segment in entry.stored):
        yield letters_table(view, key, entry.number)


def _facts(journal: Journal, kind: FactKind, rows: pl.DataFrame) -> Table:
    if reverses := bool((rows["sign"] < 0).any()):
        rows = rows.sort(*kind.identity, "sign")

    def complete(part: pl.DataFrame) -> pl.DataFrame:
        return as_in_a_file(journal, kind, part).with_columns(part["sign"])

    return Table(
        kind.name,
        f"Rows: {kind.name}",
        rows,
        "A row that is reversed was on record, and this entry takes it back." if reverses else "",
        style=lambda row: "reversed" if row["sign"] < 0 else "",
        complete=complete,
        hidden=["sign"] if len(journal.schemes) > 1 else ["sign", "scheme"],
        names_scheme=True,  # by the schemes of its own moment
    )


def _rows_in_events(entry: Entry) -> Iterator[Table]:
    """Yearly values and tables, in the columns of their files."""
    by_kind: dict[str, list[Row]] = defaultdict(list)
    for event in events_of(entry):
        if isinstance(event, events.ParametersGiven):
            values = {name: event.values[name] for name in VALUES if name in event.values}
            row = {"year": event.year, "scheme": event.scheme, **values, "source": event.source}
            by_kind["parameters"].append(row)
        elif isinstance(event, events.TableEvent) and not event.withdraws:
            by_kind[event.table_kind] += TABLE_KINDS[event.table_kind].listed(event)
    for name, rows in by_kind.items():
        frame = frame_of(rows, list(dict.fromkeys(column for row in rows for column in row)))
        blank = [column.name for column in frame if column.is_null().all()]
        yield Table(name, f"Rows: {name}", frame, hidden=blank, names_scheme=True)


def _payments(view: View, run: Run, key: int | None) -> Table:
    columns = columns_of(view.journal.at(run.entry))
    rows = paid_in(view.journal, run).with_columns(decimals(pl.col(columns), 2))
    rows = rows.sort("key") if key is None else rows.filter(key=key)
    return Table(
        "payments",
        f"Payments of {month_text(run.month)}",
        rows,
        links=to_payments(view, ("member_id", *columns)),
        complete=lambda part: part.select(ids_of(view.journal, part["key"]), *columns),
        totals={name: rows[name].sum() for name in columns},
    )


def _stored(journal: Journal, entry: Entry) -> Iterator[Block]:
    if entry.events:
        rows = [
            {"event": row.name, "version": row.version, "effective": row.effective_date}
            | {"says": event_text(journal, entry.number, event), "content": row.body}
            for row, event in zip(entry.events, events_of(entry), strict=True)
        ]
        yield Table(
            "events",
            "Events",
            frame_of(rows, list(rows[0])),
            "The content is the JSON that is hashed.",
            hidden=["version"],
        )
    if entry.segments:
        stored = [segment.described() for segment in entry.stored]
        yield Table(
            "segments",
            "Stored segments",
            frame_of(stored, list(dict.fromkeys(name for row in stored for name in row))[1:]),
            "The blocks that hold the rows. The entry's hash covers theirs.",
            texts={"year": lambda row: None if row["year"] else ""},
            names_scheme=True,
            hidden=["version"],
            headings={"row_count": "Rows"},
            page_size=20,
        )
