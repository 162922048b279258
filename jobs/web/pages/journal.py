"""The journal's entries."""

from textwrap import shorten
from typing import Literal

import polars as pl

from jobs.views.log import log
from jobs.web import timeline
from jobs.web.page import Page, Row, Table, tabs
from jobs.web.pages.shared import left_out_notes
from jobs.web.view import Viewed

_KINDS = {"": "All", "close": "Closes", "correction": "Corrections", "amendment": "Amendments"}


def journal_page(view: Viewed, kind: Literal["", "close", "correction", "amendment"] = "") -> Page:
    """The entries, newest first. With `as_of`, those that `log --as-of` lists."""
    journal, day, kinds = view.journal, view.day_given, timeline.kinds(view.journal)
    rows = view.cached(("log", day), lambda: log(journal, day)).reverse()
    count = view.at_entry
    if kind:
        wanted = (kind, "superseded") if kind == "close" else (kind,)
        numbers = [number for number in kinds if kinds[number] in wanted]
        rows, count = rows.filter(pl.col("entry").cast(pl.Int64).is_in(numbers)), len(numbers)

    def style(row: Row) -> str:
        if row["entry"] in journal.reverted:
            return "reverted"
        own = kinds.get(row["entry"], "")
        return own if own in ("", "superseded") else f"is-{own}"

    table = Table(
        "entries",
        "Entries",
        rows,
        links={"action": lambda row: view.entry_url(row["entry"])},
        texts={
            "recorded_at": lambda row: str(row["recorded_at"])[:19].replace("T", " "),
            "events": lambda row: shorten(row["events"], 80, placeholder=" …"),
            "reason": lambda row: " — ".join(filter(None, (row["reason"], row["note"]))),
            "hash": lambda row: row["hash"][:12],
        },
        style=style,
        hidden=["source_sha256", "note"],
        headings={"recorded_at": "Recorded (UTC)"},
    )
    lead = "Each entry holds the hash of the one before, so none can change unseen."
    everything = view.url("/journal", kind=kind, as_of=None)
    notes = left_out_notes(view, count - rows.height, "Entries", everything)
    blocks = tabs("Kinds of entry", _KINDS, kind, lambda to: view.url("/journal", kind=to)), table
    return Page("Journal", "Journal", blocks, lead, notes, any_day=True)
