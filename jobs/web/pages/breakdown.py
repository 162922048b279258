"""From a published total down to the accounts that make it up."""

import polars as pl
from fastapi import HTTPException

from jobs.views.account_workings import account_workings
from jobs.views.breakdown import ROUNDING, breakdown, sheet_columns
from jobs.views.published import TITLES
from jobs.web.page import Link, Page, Row, Table
from jobs.web.pages.close import close_of, standing_notes
from jobs.web.pages.shared import key_or_404
from jobs.web.tables import figure
from jobs.web.view import View, Viewed
from ledger.journal.closes import Close
from ledger.text import capitalised, counted


def breakdown_page(
    view: Viewed, year: int, scheme: str = "", line: str = "liability", member: str = ""
) -> Page:
    """The accounts that make up one published total. `line` is a column of `breakdown`.

    With `member`, the working of their contributions and liability.
    """
    close, journal = close_of(view, year), view.journal
    if member:
        return _workings_page(view, close, member)
    name = view.scheme(scheme, close.sheets)
    whole = view.cached(("breakdown", close.entry), lambda: breakdown(journal, year))
    if line not in whole.columns[2:]:
        raise HTTPException(404, f"`line` takes one of {', '.join(whole.columns[2:])}.")
    of, _, part = line.partition("_")
    rolled = of in TITLES and line not in sheet_columns()
    label = f"{TITLES[of]}: {part.replace('_', ' ')}" if rolled else line.replace("_", " ")
    headings = {"balances_closing": "Closing balance", "pensions_closing": "Closing pension"}
    if rolled:
        rolled_columns = [column for column in whole.columns if column not in sheet_columns()]
        headings = {
            column: capitalised(column.removeprefix(f"{of}_").replace("_", " "))
            for column in rolled_columns
            if column.startswith(f"{of}_")
        }
    columns = list(dict.fromkeys([*headings, line]))
    accounts = (
        whole.filter(pl.any_horizontal(pl.col(columns) != 0), scheme=name)
        .select("member_id", "scheme", *columns)
        .sort(pl.col("member_id") == ROUNDING, -pl.col(line).abs(), maintain_order=True)
    )
    rows = accounts.filter(pl.col(line) != 0)
    moment = {"as_of": view.journal.calendar.last_day(year), "at_entry": close.entry}

    def postings_url(row: Row) -> str | None:
        return None if row["member_id"] == ROUNDING else view.member_url(row["member_id"], **moment)

    table = Table(
        "accounts",
        "Accounts",
        rows,
        "The largest first. Each figure leads to the member's postings, as the close knew them. "
        "A download also has the accounts with no part in this line, so that every column adds up.",
        empty="No account has a part in this line.",
        links=dict.fromkeys(rows.columns, postings_url),
        whole=accounts,
        hidden=["scheme", *(heading for heading in headings if not (rows[heading] != 0).any())],
        headings=headings,
        stressed=line,
        totals={line: rows[line].sum()},
        sortable=True,
    )
    back = Link(f"The close of {view.label(year)}", view.url(f"/close/{year}", scheme=name))
    count = rows.filter(pl.col("member_id") != ROUNDING).height
    lead = f"{figure(rows[line].sum())} in the scheme “{name}”, "
    lead += f"from {counted(count, 'account')}."
    title = f"{capitalised(label)}, {view.label(year)}"
    return Page("Scheme", title, [table], lead, standing_notes(view, close), [back])


def workings_table(view: View, close: Close, member_id: str, title: str) -> Table:
    def line_url(row: Row) -> str:
        return view.url(f"/close/{close.year}/breakdown", scheme=row["scheme"], line=row["line"])

    rows = view.cached(
        ("workings", close.entry, member_id),
        lambda: account_workings(view.journal, close.year, member_id),
    )
    return Table(
        "workings",
        title,
        rows.drop("member_id"),
        f"On the facts that entry {close.entry} knew. Each line leads to everyone's.",
        "This record had no part in that close. A survivor's pension counts on the account of "
        "the deceased, and a record that was merged since counts under its own id.",
        links={"line": line_url},
        texts={"line": lambda row: capitalised(row["line"].replace("_", " "))},
    )


def _workings_page(view: View, close: Close, member_id: str) -> Page:
    key_or_404(view.journal, member_id)
    table = workings_table(view, close, member_id, "As published")
    title = f"Contributions and liability, {view.label(close.year)}"
    back = Link("Their postings", view.member_url(member_id))
    return Page(
        "Members", title, [table], f"Member {member_id}.", standing_notes(view, close), [back]
    )
