"""Every account on a day."""

from typing import Literal

from jobs.payments.dues import has_supplements
from jobs.views.account_list import accounts
from jobs.web.page import Block, Link, Note, Page, Table, tabs
from jobs.web.pages.shared import counted_texts, open_year_notes, scheme_tabs, to_members
from jobs.web.view import Viewed
from ledger.fold.accounts import STATUSES

Status = Literal["", "active", "partial", "retired", "deceased"]


def accounts_page(view: Viewed, scheme: str = "", status: Status = "") -> Page:
    """One scheme's accounts at the end of the day."""
    journal, name = view.journal, view.scheme(scheme)
    rows = view.cached(("accounts", view.day), lambda: accounts(journal, view.day))
    rows = rows.filter(scheme=name)
    texts = counted_texts(rows["status"], STATUSES)
    statuses = tabs(
        "Status", texts, status, lambda to: view.url("/accounts", scheme=name, status=to)
    )
    rows = rows.filter(status=status) if status else rows
    table = Table(
        "accounts",
        "Accounts",
        rows,
        f"Balances: {view.unit_of(name)}. Pensions: {view.currency} a year.",
        links=to_members(view, rows.drop("status").columns),
        hidden=["scheme"],
        totals={column: rows[column].sum() for column in ("balance", "pension")},
        sortable=True,
    )
    lead = f"With every correction that was known at entry {view.at_entry}."
    blocks: list[Block] = [*scheme_tabs(view, "/accounts", journal.schemes, name), statuses, table]
    notes = open_year_notes(view)
    if has_supplements(journal) and view.year >= journal.first_year:
        said = "These are members' own pensions. Survivors' pensions and top-ups come on top."
        notes.append(Note(said, Link("See the month's dues", view.url("/dues")), "plain"))
    return Page("Accounts", f"Accounts on {view.day}", blocks, lead, notes)
