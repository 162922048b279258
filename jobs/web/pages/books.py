"""The accountant's books: each account's balance, and the lines that make it up."""

from decimal import Decimal

import polars as pl
from fastapi import Response

from jobs.books import accounts
from jobs.books.beancount import beancount_text
from jobs.books.chart import Chart
from jobs.books.lines import books, trial_balance
from jobs.runtime.moments import closed_by
from jobs.web.answers import attachment
from jobs.web.page import Item, Items, Link, Page, Table
from jobs.web.tables import figure
from jobs.web.view import View, Viewed


def books_page(view: Viewed, account: str = "") -> Page:
    """The double-entry books up to the day asked. With `account`, only that account's lines."""
    lines = view.cached("books", lambda: books(view.journal)).filter(pl.col("date") <= view.day)
    links = {"account": lambda row: view.url("/books", account=row["account"])}

    def listed(rows: pl.DataFrame, hidden: list[str]) -> Table:
        return Table(
            "lines",
            "Lines",
            rows.sort("entry", descending=True, maintain_order=True),
            "The newest entry first. A correction or a reopening adds a reversal.",
            empty="Nothing is booked by this day.",
            links=links,
            hidden=hidden,
            totals={side: rows[side].sum() for side in ("debit", "credit")},
            sortable=True,
        )

    if account:
        own = listed(lines.filter(account=account), ["book", "account"])
        return Page("Books", account, [own], actions=[Link("All accounts", view.url("/books"))])
    note = "Debits less credits. Each account leads to its lines."
    balances = Table("balances", "Balances", trial_balance(lines), note, links=links, page_size=100)
    return Page(
        "Books",
        "Books",
        [Items("tiles", _tiles(view, lines)), balances, listed(lines, ["book"])],
        f"In {view.currency}, up to {view.day}.",
        actions=[Link("Download for Beancount", view.url("/books.beancount", **view.fixed))],
    )


def _tiles(view: View, lines: pl.DataFrame) -> list[Item]:
    def balance(rows: pl.DataFrame, *parents: str) -> Decimal:
        own = rows.filter(pl.any_horizontal(map(pl.col("account").str.starts_with, parents)))
        return Decimal((own["debit"] - own["credit"]).sum())

    journal, net_assets = view.journal, (accounts.ASSETS, accounts.LIABILITIES)
    tiles = [
        Item("Net assets of the fund", figure(balance(lines, *net_assets)), remark="as booked"),
        Item(
            "Paid by runs",
            figure(-balance(lines, accounts.PAID_BY_RUNS)),
            view.url("/books", account=accounts.PAID_BY_RUNS),
        ),
    ]
    for year in closed_by(journal, view.day)[-1:]:
        then = lines.filter(pl.col("date") <= journal.calendar.last_day(year))
        fund = sum(sheet.buffer_fund for sheet in journal.closes[year].sheets.values())
        tiles.append(
            Item(
                f"Net assets at the close of {view.label(year)}",
                figure(balance(then, *net_assets)),
                view.url(f"/close/{year}"),
                f"its buffer fund is {figure(fund)}",
            )
        )
    return tiles


def beancount_file(view: Viewed) -> Response:
    text = beancount_text(view.journal, Chart(), as_of=view.day)
    return attachment(view, text.encode(), "books", "beancount")
