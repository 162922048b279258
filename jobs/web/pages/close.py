"""A close: what it published, whether it still stands, and who signed it."""

from collections.abc import Iterator

from fastapi import HTTPException

from jobs.views.log import superseded_notes
from jobs.web.page import Block, Item, Items, Link, Note, Page, Quoted, Table
from jobs.web.pages.published import headlines, rates_table, roll_forward_tables, sheet_tables
from jobs.web.pages.shared import scheme_tabs, signed_text
from jobs.web.timeline import recorded_text
from jobs.web.view import View, Viewed
from ledger.columns import frame_of
from ledger.journal.approvals import approvals_missing, signatures_of, signer_of
from ledger.journal.closes import Close
from ledger.journal.ssh_keys import fingerprint


def close_page(view: Viewed, year: int, scheme: str = "") -> Page:
    """One scheme's roll-forward, balance sheet and rates, and the close's signatures."""
    close, journal = close_of(view, year), view.journal
    name, entry = view.scheme(scheme, close.sheets), journal.entry(close.entry)
    seal = [
        Item("Entry", str(close.entry), view.entry_url(close.entry)),
        Item("Recorded", f"{recorded_text(entry)}, by {entry.operator}"),
        Item("Head", entry.hash),
        Item("Seal of the accounts", close.seal),
    ]
    blocks: list[Block] = [
        *scheme_tabs(view, f"/close/{year}", close.sheets, name),
        headlines(view, close, name),
        *sheet_tables(view, close, name),
        *roll_forward_tables(view, close, name),
        rates_table(view, close, name),
        *_signatures(view, close),
        Items("particulars", seal, "On record"),
    ]
    notes = standing_notes(view, close)
    if approvals_missing(journal, year):
        notes.append(Note(f"This close {signed_text(journal, year)}, and cannot be used yet."))
    if note := close.sheets[name].note:
        notes.append(Note(note, tone="plain"))
    beside = [(f"← {view.label(year - 1)}", year - 1), (f"{view.label(year + 1)} →", year + 1)]
    actions = [
        Link(text, view.url(f"/close/{other}", scheme=name))
        for text, other in beside
        if other in journal.closes and name in journal.closes[other].sheets
    ]
    lead = f"Scheme “{name}”, as entry {close.entry} published it, before any later correction."
    return Page("Scheme", f"The close of {view.label(year)}", blocks, lead, notes, actions)


def close_of(view: View, year: int) -> Close:
    if year not in view.journal.closes:
        later = view.latest.closes.get(year)
        said = f"{view.label(year)} is not closed as of entry {view.at_entry}."
        raise HTTPException(404, said + (f" Entry {later.entry} closes it." if later else ""))
    return view.journal.closes[year]


def standing_notes(view: View, close: Close) -> list[Note]:
    notes = succession_notes(view, close.entry)
    if view.day < view.journal.calendar.last_day(close.year):
        notes.append(Note(f"On {view.day}, this close had not taken effect."))
    return notes


def succession_notes(view: View, entry: int) -> list[Note]:
    """From a close or a reopening to the others of its year. A reader of a past moment is told too
    what has happened since."""
    latest, notes = view.latest, []
    said = superseded_notes(latest)
    closes = latest.every_close
    for old, by in latest.superseded:
        new = next((close for close in closes if close.year == old.year and close.entry > by), None)
        reopening = Link("See the reopening", view.entry_url(by))
        fallen = Link(f"See the close of entry {old.entry}", close_url(view, old))
        if entry == old.entry:
            notes.append(Note(f"Superseded. {said[old.entry]}", reopening))
        elif entry == by:
            notes.append(
                Note(f"It supersedes the close of {view.label(old.year)}.", fallen, "plain")
            )
        elif new and entry == new.entry:
            notes.append(Note("This close replaces another.", fallen, "plain"))
            notes.append(Note(said[old.entry], reopening, "plain"))
        if entry in (old.entry, by) and new:
            successor = Link(f"See the close of entry {new.entry}", close_url(view, new))
            notes.append(Note(f"{view.label(old.year)} was closed again.", successor, "plain"))
        elif entry in (old.entry, by):
            notes.append(Note(f"{view.label(old.year)} has not been closed again.", tone="plain"))
    return sorted(notes, key=lambda note: note.tone != "warning")


def close_url(view: View, close: Close) -> str:
    """One that does not stand at the moment asked moves the moment to its own."""
    standing = view.journal.closes.get(close.year)
    moment = {} if standing and standing.entry == close.entry else {"at_entry": close.entry}
    return view.url(f"/close/{close.year}", **moment)


def _signatures(view: View, close: Close) -> Iterator[Block]:
    journal = view.journal
    header, signed = journal.law(close.year).header, signatures_of(journal, close.entry)
    rows = [
        {
            "signer": signer_of(header, event.public_key) or "(not named by the scheme file)",
            "key_fingerprint": fingerprint(event.public_key),
            "recorded": recorded_text(journal.entry(number)),
            "entry": number,
        }
        for number, event in signed
    ]
    needed = (
        f"The law of {view.label(close.year)} asks for {header.approvals}. "
        if header.approvals
        else ""
    )
    yield Table(
        "signatures",
        "Signatures",
        frame_of(rows, ["signer", "key_fingerprint", "recorded", "entry"]),
        f"{needed}As recorded: `verify --signers` checks them against keys that you trust.",
        empty="Nobody has signed this close.",
    )
    for text in dict.fromkeys(event.text for _, event in signed):
        yield Quoted("The text that was signed", text)
