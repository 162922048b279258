"""A member's payments, dues and debt."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated

import polars as pl
from fastapi import Query

from jobs.payments.debts import position
from jobs.payments.dues import dues
from jobs.payments.owed import RECOVERED, movements
from jobs.payments.runs import payments_of
from jobs.web.page import Block, Item, Items, Link, Page, Table
from jobs.web.pages.member import Member, Named
from jobs.web.pages.payments import dues_table
from jobs.web.pages.shared import amounts_in, open_year_notes
from jobs.web.tables import figure
from ledger.text import capitalised

_REDUCTIONS = (RECOVERED, "repaid", "returned", "written off")


def payments_page(
    member: Named,
    since: Annotated[str, Query(description="The first month of dues, as 2025-03.")] = "",
) -> Page:
    """What every run paid, what is owed now, and the dues through the day since last year."""
    view, journal = member.view, member.view.journal
    start = f"{journal.calendar.first_day(journal.first_year):%Y-%m}"
    last_year = max(view.year - 1, journal.first_year)
    first = since or f"{journal.calendar.first_day(last_year):%Y-%m}"
    due = dues(journal, first, max(start, f"{view.day:%Y-%m}"), member.id, as_of=view.day)
    due = due.filter(pl.col("month") <= f"{view.day:%Y-%m}")
    due = due.sort("month", descending=True, maintain_order=True).select(
        "month", pl.exclude("month")
    )
    owed = view.cached(("owed", member.key), lambda: movements(journal, member.key))
    blocks: list[Block] = [
        _now(member, owed),
        _payments(member),
        _owed(member, owed),
        replace(dues_table(view, f"Dues since {first}", due, ["member_id"]), page_size=24),
    ]
    every = Link("Every month's dues", view.url("/member/payments", id=member.asked, since=start))
    page = member.page("/member/payments", blocks, open_year_notes(view))
    return replace(page, actions=[every] if first != start else [])


def _now(member: Member, owed: pl.DataFrame) -> Items:
    view, where = member.view, "#owed" if owed.height else None
    now = view.cached(("position", member.key), lambda: position(view.journal, member.id))
    items = [Item("Debt", figure(now["debt"][0]), where, "still owed")]
    items += [
        Item(label, figure(now[column][0]), where)
        for column, label in {"arrears": "Arrears to come", "held": "Held"}.items()
        if now[column][0]
    ]
    for movement in _REDUCTIONS:
        if amount := Decimal(owed.filter(movement=movement)["amount"].sum()):
            items.append(Item(capitalised(movement), figure(-amount), where, "in all"))
    return Items("tiles", items, f"As known at entry {view.at_entry}, whatever the day")


def _payments(member: Member) -> Table:
    view = member.view
    paid = payments_of(view.journal, member.id).reverse()
    return Table(
        "payments",
        "Payments",
        paid.select(pl.exclude("entry"), "entry"),
        "As each month's run recorded them, whatever the day.",
        empty="No run has paid this member.",
        links=dict.fromkeys(amounts_in(paid), member.entry_url),
        headings={"debt": "Debt left by that run"},
        member_id=member.id,
        page_size=24,
    )


def _owed(member: Member, owed: pl.DataFrame) -> Table:
    journal = member.view.journal

    def described(entries: str | None) -> str:
        picked = journal.entries.pick([int(number) for number in (entries or "").split()])
        return "; ".join(
            f"{entry.action} ({entry.reason})" if entry.reason else entry.action for entry in picked
        )

    def complete(part: pl.DataFrame) -> pl.DataFrame:
        return part.with_columns(cause=pl.Series(map(described, part["entries"]), dtype=pl.String))

    return Table(
        "owed",
        "Overpayments and arrears",
        owed.reverse(),
        "Positive while the member owes the fund. An amount overpaid or underpaid comes from "
        "the entries beside it, which were recorded between two runs.",
        empty=None,
        complete=complete,
        hidden=["month"],
        headings={"owed": "Owed after it"},
        member_id=member.id,
        page_size=24,
    )
