"""What several pages say in the same way."""

from collections.abc import Collection, Iterable

import polars as pl
from fastapi import HTTPException

from jobs.runtime.moments import unclosed_note
from jobs.web.page import Link, Note, OfRow, Tabs, tabs
from jobs.web.view import View
from ledger.errors import Damaged, Refusal, Unavailable
from ledger.journal.approvals import approvals_missing, signatures_of
from ledger.journal.events import MemberRenamed
from ledger.journal.journal import Journal
from ledger.journal.members import key_of
from ledger.text import capitalised, counted


def scheme_tabs(view: View, path: str, names: Collection[str], current: str) -> list[Tabs]:
    if len(names) == 1:
        return []
    texts = {name: name for name in names}
    return [tabs("Schemes", texts, current, lambda to: view.url(path, scheme=to))]


def year_texts(view: View, years: Iterable[int]) -> dict[int | None, str]:
    return {None: "All years", **{year: view.label(year) for year in years}}


def counted_texts(column: pl.Series, choices: Iterable[str]) -> dict[str, str]:
    """The texts of tabs that each keep the rows with one value, after one for all of them."""
    texts = {choice: f"{capitalised(choice)} ({(column == choice).sum():,})" for choice in choices}
    return {"": f"All ({len(column):,})", **texts}


def amounts_in(rows: pl.DataFrame) -> list[str]:
    return [column.name for column in rows if column.dtype.is_decimal()]


def to_members(view: View, columns: Iterable[str]) -> dict[str, OfRow]:
    """Links from these columns to the postings of each row's member."""
    return dict.fromkeys(columns, lambda row: view.member_url(row["member_id"]))


def to_payments(view: View, columns: Iterable[str]) -> dict[str, OfRow]:
    return dict.fromkeys(columns, lambda row: view.url("/member/payments", id=row["member_id"]))


def open_year_notes(view: View) -> list[Note]:
    note = unclosed_note(view.journal, view.day)
    if note and view.year > view.journal.open_year:
        note += f" Figures after {view.label(view.journal.open_year)} are provisional."
    return [Note(note, tone="plain")] if note else []


def left_out_notes(view: View, count: int, rows: str, everything: str) -> list[Note]:
    """For a list that the day in the address cuts short."""
    said = f"{rows} left out, because they take effect after {view.day}: {count:,}."
    return [Note(said, Link("Show all", everything), "plain")] if count else []


def signed_text(journal: Journal, year: int) -> str:
    count = len(signatures_of(journal, journal.closes[year].entry))
    if missing := approvals_missing(journal, year):
        return f"awaits {missing} of {journal.law(year).header.approvals} signatures"
    return counted(count, "signature") if count else "unsigned"


def key_or_404(journal: Journal, member_id: str) -> int:
    try:
        return key_of(journal, member_id)
    except (Damaged, Unavailable):
        raise
    except Refusal as refusal:
        raise HTTPException(404, str(refusal)) from None


def member_key(view: View, member_id: str) -> int:
    """An id that a later entry gives finds its member too, so that the slider can pass it."""
    try:
        return key_or_404(view.journal, member_id)
    except HTTPException:
        renamings = view.latest.recorded(MemberRenamed)
        later = [renamed.key for _, renamed in renamings if renamed.new_id == member_id]
        if later and later[0] < view.journal.member_count:
            return later[0]
        raise
