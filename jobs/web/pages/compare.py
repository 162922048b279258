"""What differs between two days, or between two moments of knowledge."""

from collections.abc import Iterator
from typing import Annotated

import polars as pl
from fastapi import Query

from jobs.output.cells import idle
from jobs.payments.dues import supplements_changed
from jobs.runtime.moments import as_known
from jobs.views.diff import Viewpoint, diff, schemes_of
from jobs.views.published import balance_unit
from jobs.web.page import Block, Form, Item, Items, Link, Page, Row, Table, tabs
from jobs.web.pages.corrections import all_corrections, corrections_table
from jobs.web.pages.law import law_changes_table
from jobs.web.pages.shared import open_year_notes, to_members
from jobs.web.tables import figure
from jobs.web.timeline import correcting_entries
from jobs.web.view import IntOrBlank, View, Viewed
from ledger.journal import facts
from ledger.replay.replay import last_close_by
from ledger.text import parse_day


def compare_page(
    view: Viewed,
    from_day: Annotated[str, Query(description="The first day; by default `as_of`.")] = "",
    from_entry: Annotated[IntOrBlank, Query(description="By default `at_entry`.")] = None,
    scheme: Annotated[str, Query(description="By default, the first with a difference.")] = "",
) -> Page:
    """The accounts that differ between a first point of view and that of `as_of` and `at_entry`."""
    journal = view.journal
    day = parse_day(from_day) if from_day else view.day
    first = view.journal if from_entry is None else as_known(view.latest, None, from_entry)
    side = {"from_day": day, "from_entry": first.head.number}
    form = Form("compare", {**side, "scheme": scheme})
    if not from_day and from_entry is None:
        lead = "Choose the first side. The controls above set the second."
        return Page("Compare", "Compare two days or two moments", [form], lead, [], _usual(view))

    sides = Viewpoint(first, day), Viewpoint(journal, view.day)
    asked = first.head.hash, day, view.day
    rows = view.cached(("diff", asked), lambda: diff(*sides))
    supplements = view.cached(("supplements", asked), lambda: supplements_changed(*sides))
    differing = pl.concat([rows["scheme"], supplements["scheme"]])
    counts = {name: int((differing == name).sum()) for name in schemes_of(*sides)}
    name = view.scheme(scheme or next(filter(counts.get, counts), ""), counts)
    blocks: list[Block] = [form]
    if len(counts) > 1:
        texts = {other: f"{other} ({count:,})" for other, count in counts.items()}
        blocks.append(
            tabs("Schemes", texts, name, lambda to: view.url("/compare", **side, scheme=to))
        )
    blocks += _accounts(view, sides[0], name, rows.filter(scheme=name))
    blocks.append(_supplements(supplements.filter(scheme=name)))
    blocks += _recorded_between(view, sides[0])
    lead = f"From {day} as known at entry {first.head.number}, "
    lead += f"to {view.day} as known at entry {view.at_entry}."
    return Page("Compare", "Comparison", blocks, lead, open_year_notes(view))


def _accounts(view: View, first: Viewpoint, name: str, rows: pl.DataFrame) -> Iterator[Block]:
    totals = {column: rows[column].sum() for column in ("balance_change", "pension_change")}
    journal = view.journal if name in view.journal.schemes else first.journal
    unit = balance_unit(journal.schemes[name], journal.settings.currency)
    yearly = f"{view.currency} a year"
    tiles = [
        Item("Accounts that differ", figure(rows.height), "#differences"),
        Item("Change in balances", figure(totals["balance_change"]), "#differences", unit),
        Item("Change in pensions", figure(totals["pension_change"]), "#differences", yearly),
    ]
    yield Items("tiles", tiles)

    def first_side_url(row: Row) -> str | None:
        pinned = {"as_of": first.day, "at_entry": first.journal.head.number}
        return view.member_url(row["member_id"], **pinned) if row["status_from"] else None

    links = to_members(view, ("balance_to", "pension_to", "career_change", *totals))
    yield Table(
        "differences",
        "Differences",
        rows,
        "Each side's figure leads to the postings as that side sees them.",
        empty=f"In “{name}”, each member's own balance, pension, career and status are the same.",
        links=links | dict.fromkeys(("balance_from", "pension_from"), first_side_url),
        hidden=["scheme", *idle(rows, "career_change")],
        totals=totals,
        sortable=True,
    )


def _supplements(rows: pl.DataFrame) -> Table:
    return Table(
        "supplements",
        "Survivors' pensions and top-ups that differ",
        rows,
        "What is due for the month of each side's day.",
        empty=None,
        hidden=["scheme", *idle(rows, "deceased_id")],
        totals={"amount_change": rows["amount_change"].sum()},
        sortable=True,
    )


def _recorded_between(view: View, first: Viewpoint) -> Iterator[Table]:
    """What need not show in the accounts of a day: arrears, and the law to come."""
    since = first.journal.head.number
    if since < view.at_entry:
        restated = all_corrections(view).filter(pl.col("entry") > since)
        if restated.height:
            yield corrections_table(view, restated)
    yield law_changes_table(first.journal, view.journal)


def _usual(view: View) -> list[Link]:
    journal, links = view.journal, []
    if (closed := journal.calendar.last_day(last_close_by(journal, view.day))) < view.day:
        links.append(Link(f"Since {closed}", view.url("/compare", from_day=closed)))
    if last := max(correcting_entries(journal), default=None):
        links.append(Link(f"Across the last correction, entry {last}", across_url(view, last)))
    return links


def across_url(view: View, number: int) -> str:
    """Just before an entry and just after it, on the day when it shows most.

    For a correction that is the last close, as in `corrections`. Otherwise it is the end of the
    year that the entry found or left open.
    """
    then, entry = view.journal.at(number), view.journal.entry(number)
    closes = any(close.entry == number for close in then.closes.values())
    reopens = any(by == number for _, by in then.superseded)
    restates = any(segment.name == facts.RESTATED for segment in entry.stored)
    year = then.open_year - 1 if closes or (restates and not reopens) else then.open_year
    day = then.calendar.last_day(year)
    return view.url("/compare", from_entry=number - 1, at_entry=number, as_of=day)
