"""A member's postings, with the levels and charts that follow from them."""

from collections.abc import Iterator
from datetime import date

import polars as pl
from fastapi import Response

from jobs.output import table_bytes
from jobs.output.cells import idle
from jobs.runtime.moments import closed_by
from jobs.views.postings import SUPPLEMENTS, account
from jobs.web.page import Block, Item, Items, Link, Page, Plot, Plots, Row, Table
from jobs.web.pages.breakdown import workings_table
from jobs.web.pages.member import Member, Named
from jobs.web.pages.member_life import life_items
from jobs.web.pages.shared import key_or_404, open_year_notes
from jobs.web.plots import Dot, plot
from jobs.web.tables import figure
from jobs.web.timeline import correcting_entries
from jobs.web.view import Viewed

_LEVELS = {
    "balance": "Balance",
    "pension": "Pension",
    "survivor_pension": "Survivor's pension",
    "top_up": "Top-up",
}


def account_json(view: Viewed, member_id: str) -> Response:
    """A member's postings, exactly as `account --format json` prints them."""
    key_or_404(view.journal, member_id)
    postings = account(view.journal, member_id, view.day)
    return Response(table_bytes(postings, "json"), media_type="application/json")


def postings_page(member: Named) -> Page:
    """A member's postings through the day, each with its working."""
    view = member.view
    postings = account(view.journal, member.id, view.day)
    restated = correcting_entries(view.journal)

    def source_url(row: Row) -> str | None:
        """The latest correction; or else the fact, which is older than its close."""
        if not (entries := [int(number) for number in row["entry"].split()]):
            return None
        return view.entry_url(max(restated & {*entries}, default=entries[0]), member.id)

    def style(row: Row) -> str:
        corrected = not restated.isdisjoint(map(int, row["entry"].split()))
        return "provisional" if row["provisional"] else ("corrected" if corrected else "")

    hidden = [*idle(postings, "pension_change", "pension", *SUPPLEMENTS, "cash"), "provisional"]
    table = Table(
        "postings",
        "Postings",
        postings.select(pl.exclude("working", "entry"), "working", "entry"),
        f"As they should have been, given all that was known at entry {view.at_entry}.",
        empty="There is no posting through this day.",
        links=dict.fromkeys(("amount", "pension_change", *_LEVELS), source_url),
        style=style,
        hidden=hidden,
        headings=_LEVELS,
        member_id=member.id,
        page_size=250,
    )
    blocks: list[Block] = [
        Items("settings", list(life_items(member, postings))),
        _levels(member, postings),
        Plots(list(_plots(member, postings))),
        table,
        _earlier_years(member),
    ]
    for year in closed_by(view.journal, view.day)[-1:]:
        title = f"Contributions and liability at the close of {view.label(year)}"
        blocks.append(workings_table(view, view.journal.closes[year], member.id, title))
    return member.page("/member", blocks, open_year_notes(view))


def _earlier_years(member: Member) -> Table:
    rows = member.facts("history")
    return Table(
        "history",
        "Before the ledger",
        rows,
        "As the earlier system had them. They move no account.",
        empty=None,
        hidden=["member_id", *idle(rows)],
        member_id=member.id,
    )


def _levels(member: Member, postings: pl.DataFrame) -> Items:
    view, items = member.view, []
    for (scheme,), own in postings.group_by("scheme", maintain_order=True):
        last, yearly = own.row(-1, named=True), f"{view.currency} a year"
        for column, label in _LEVELS.items():
            if last[column] or column not in SUPPLEMENTS:
                unit = view.unit_of(str(scheme)) if column == "balance" else yearly
                if view.year > view.journal.open_year:
                    unit += ", provisional"
                if not view.has_one_scheme:
                    label += f", {scheme}"
                items.append(Item(label, figure(last[column]), "#postings", unit))
    return Items("tiles", items, f"On {view.day}", narrow=len(items) <= 4)


def _plots(member: Member, postings: pl.DataFrame) -> Iterator[Plot]:
    view = member.view

    def steps(own: pl.DataFrame, column: str) -> list[Dot]:
        """A level holds until the next posting moves it."""
        dots: list[Dot] = []
        daily = own.unique("date", keep="last", maintain_order=True)
        for day, level in daily["date", column].rows():
            before = dots[-1].y if dots else 0
            if float(level) != before:
                link = Link(f"{day}: {figure(level)}", view.member_url(member.asked, as_of=day))
                if dots:
                    dots.append(Dot(_in_years(day), before, Link("")))
                dots.append(Dot(_in_years(day), float(level), link))
        if dots and dots[0].x > (start := _in_years(postings["date"][0])):
            dots[:0] = Dot(start, 0, Link("")), Dot(dots[0].x, 0, Link(""))
        return dots + [Dot(_in_years(view.day), dot.y, Link("")) for dot in dots[-1:]]

    for (scheme,), own in postings.group_by("scheme", maintain_order=True):
        of = "" if view.has_one_scheme else f", {scheme}"
        if balance := steps(own, "balance"):
            yield plot(f"Balance{of}", view.unit_of(str(scheme)), {"Balance": balance})
        paid = {_LEVELS[column]: steps(own, column) for column in ("pension", *SUPPLEMENTS)}
        if any(paid.values()):
            yield plot(f"In payment{of}", f"{view.currency} a year", paid)


def _in_years(day: date) -> float:
    return day.year + day.timetuple().tm_yday / 366  # the ordinary year
