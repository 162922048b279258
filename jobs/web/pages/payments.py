"""The payment runs, a month's dues, and the debts."""

from typing import Annotated

import polars as pl
from fastapi import HTTPException, Query

from jobs.output.cells import idle
from jobs.payments.debts import debts, debts_note
from jobs.payments.dues import dues
from jobs.payments.runs import run_totals
from jobs.web.page import Block, Note, Page, Table, Tabs, tabs
from jobs.web.pages.shared import counted_texts, open_year_notes, to_payments
from jobs.web.view import View, Viewed
from ledger.replay.dues import TYPES
from ledger.text import capitalised

_TABS = {"/payments": "Runs", "/dues": "Dues", "/debts": "Debts"}


def _tabs(view: View, path: str) -> Tabs:
    return tabs("Payments", _TABS, path, view.url)


def runs_page(view: Viewed) -> Page:
    """Each payment run with its totals, newest first, whatever the day."""
    rows = run_totals(view.journal).reverse()
    table = Table(
        "runs",
        f"Runs, in {view.currency}",
        rows,
        "The amount paid is what was due, plus arrears, less what was recovered or held.",
        empty="No payment run is on record.",
        links={"month": lambda row: view.entry_url(row["entry"])},
        hidden=idle(rows, "held"),
        headings={"amount": "Paid", "debt": "Debts left", "held": "Held so far"},
        stressed="amount",
        page_size=60,
        sortable=True,
    )
    lead = "As each was recorded, whatever the day. A month leads to its payees."
    return Page("Payments", "Payment runs", [_tabs(view, "/payments"), table], lead, any_day=True)


def dues_page(
    view: Viewed,
    kind: Annotated[str, Query(alias="type", description=f"One of {', '.join(TYPES)}.")] = "",
) -> Page:
    """What is due for the month of the day, by payee, scheme and type."""
    if kind not in ("", *TYPES):
        raise HTTPException(400, f"`type` takes one of {', '.join(TYPES)}.")
    journal, month = view.journal, f"{view.day:%Y-%m}"
    rows = view.cached(("dues", view.day), lambda: dues(journal, month, as_of=view.day))
    texts = counted_texts(rows["type"], (other for other in TYPES if other in rows["type"]))
    types = tabs("Types", texts, kind, lambda to: view.url("/dues", type=to))
    table = dues_table(view, "Dues", rows.filter(type=kind) if kind else rows, ["month"])
    blocks: list[Block] = [_tabs(view, "/dues"), types, table]
    return Page("Payments", f"Dues for {month}", blocks, "", open_year_notes(view))


def dues_table(view: View, title: str, rows: pl.DataFrame, hidden: list[str]) -> Table:
    return Table(
        "dues",
        title,
        rows,
        f"As they should have been, given all that was known at entry {view.at_entry}.",
        empty="Nothing is due.",
        links={"amount": lambda row: view.url("/member", "postings", id=row["member_id"])},
        style=lambda row: "provisional" if row["provisional"] else "",
        hidden=[*hidden, "provisional", *idle(rows, "deceased_id")],
        totals={"amount": rows["amount"].sum()},
        sortable=True,
    )


def debts_page(view: Viewed) -> Page:
    """Who still owes an overpayment, whatever the day."""
    rows = view.cached("debts", lambda: debts(view.journal))
    table = Table(
        "debts",
        f"Debts, in {view.currency}",
        rows,
        "Each leads to its cause.",
        empty="Nobody owes anything.",
        links=to_payments(view, rows.columns),
        totals={"debt": rows["debt"].sum()},
        sortable=True,
    )
    note = debts_note(view.journal, rows)
    notes = [Note(capitalised(note), tone="plain")] if note else []
    lead = f"On the facts known at entry {view.at_entry}, whatever the day."
    return Page("Payments", "Debts", [_tabs(view, "/debts"), table], lead, notes, any_day=True)
