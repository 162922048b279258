"""The figures that a close published, each with the address of what makes it up."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from jobs.views.breakdown import sheet_columns
from jobs.views.published import TITLES, column_of, rates, roll_forward_lines
from jobs.web.page import Item, Items, Row, Table
from jobs.web.pages.law import given_entry
from jobs.web.tables import figure, yearly_value
from jobs.web.view import View
from ledger.columns import frame_of
from ledger.fold.postings.fund import fund_lines
from ledger.journal.closes import Close
from ledger.money import decimal
from ledger.schemes.values import VALUES
from ledger.text import capitalised

_BALANCE_SHEET = {
    "buffer_fund": "Buffer fund",
    "contribution_asset": "Contribution asset",
    "assets": "Assets",
    "liability_active": "Liability to those not yet retired",
    "liability_retired": "Liability to pensioners",
    "liability_survivors": "… of which to survivors",
    "liability": "Liability",
    "balance_ratio": "Balance ratio",
}
_VALUATION = {
    "retirement_age": "Average retirement age",
    "pay_in_age": "Pay-in age",
    "pay_out_age": "Pay-out age",
    "measured_duration": "Turnover duration, as measured",
    "turnover_duration": "Turnover duration, as used",
    "discount_rate": "Discount rate",
    "life_table_year": "Year of the life table",
}
_EVEN_IF_NIL = ("opening_fund", "buffer_fund", "balance_ratio", "liability", "discount_rate")


def figure_url(view: View, year: int, scheme: str, line: str, **moment: object) -> str:
    """The accounts behind a total, or else the table that derives it."""
    if line in sheet_columns() or line.startswith(tuple(f"{of}_" for of in TITLES)):
        return view.url(f"/close/{year}/breakdown", scheme=scheme, line=line, **moment)
    part = {"buffer_fund": "fund", "contribution_asset": "valuation"}.get(line, "balance-sheet")
    return view.url(f"/close/{year}", part, scheme=scheme, **moment)


def figures_of(view: View, close: Close, name: str) -> dict[str, Any]:
    """A scheme's balance sheet, and the closing lines of its roll-forward."""
    sheet, totals = close.sheets[name], close.totals[name]
    asset = sheet.contribution_asset
    return sheet.figures() | {
        "year": close.year,
        "entry": close.entry,
        "assets": None if asset is None else asset + sheet.buffer_fund,
        "members_closing": totals["closing_members"],
        "balances_closing": decimal(totals["closing_balance"], view.journal.schemes[name].places),
        "pensions_closing": decimal(totals["closing_pensions"]),
    }


def headlines(view: View, close: Close, name: str, title: str = "") -> Items:
    figures = figures_of(view, close, name)
    shown = (
        ("Balance ratio", "balance_ratio", "assets ÷ liability"),
        ("Liability", "liability", view.currency),
        ("Contributions", "contributions", view.currency),
        ("Pensions in payment", "pensions_closing", f"{view.currency} a year"),
        ("Living members", "members_closing", "with an account"),
    )
    items = [
        Item(label, figure(figures[line]), figure_url(view, close.year, name, line), unit)
        for label, line, unit in shown
    ]
    return Items("tiles", items, title)


def rates_table(view: View, close: Close, name: str) -> Table:
    rows = [
        {
            column: f"{cell:f}" if isinstance(cell, Decimal) else cell
            for column, cell in rate._asdict().items()
        }
        for rate in rates(view.journal, close.year, name)
    ]
    journal, years = view.journal, {"value": close.year, "year_before": close.year - 1}

    def rate_text(column: str, row: Row) -> str | None:
        return None if row[column] is None else yearly_value(row["name"], Decimal(row[column]))

    def origin_url(year: int, row: Row) -> str:
        """To the import of a value that was given, or else to the entry that decided it."""
        if year < journal.first_year_of(name):
            return view.entry_url(journal.law_entry(year + 1))
        given = given_entry(journal, name, year, row["name"])
        return view.entry_url(given or journal.closes[year].entry)

    observed = close.observed[name]
    return Table(
        "rates",
        f"The rule behind each rate of {view.label(close.year)}",
        frame_of(rows, ["name", "value", "year_before", "rule"]),
        f"What the close saw: wage bill W = {figure(observed.wage_bill)}; years worked = "
        f"{figure(observed.years_worked.normalize())}; pensions P = {figure(observed.pensions)}.",
        links={column: partial(origin_url, year) for column, year in years.items()},
        texts={column: partial(rate_text, column) for column in years}
        | {"name": lambda row: capitalised(VALUES[row["name"]].label)},
        figures=years,
        headings={"name": "Value"} | {column: view.label(year) for column, year in years.items()},
    )


class _Line(NamedTuple):
    label: str
    amount: str | None
    url: str  # of what is behind it


def _lines(name: str, title: str, note: str, lines: Mapping[str, _Line]) -> Table:
    rows = [{"line": key, "amount": line.amount} for key, line in lines.items()]
    strong = {"closing", "assets", "liability", "balance_ratio"}
    if name == "fund":
        strong.add("buffer_fund")

    def amount_text(row: Row) -> str | None:
        if row["line"] == "life_table_year":  # without a thousands separator
            return lines["life_table_year"].amount
        return None if row["amount"] else "—"

    return Table(
        name,
        title,
        frame_of(rows, ["line", "amount"]),
        note,
        links={"amount": lambda row: lines[row["line"]].url},
        texts={"line": lambda row: lines[row["line"]].label, "amount": amount_text},
        style=lambda row: "total" if row["line"] in strong else "",
        figures=["amount"],
        narrow=True,
    )


def roll_forward_tables(view: View, close: Close, name: str) -> Iterator[Table]:
    units = {"balances": view.unit_of(name), "members": "of those who have an account"}
    for of, amounts in roll_forward_lines(view.journal, close.year, name).items():
        lines = {}
        for line, amount in amounts:
            url = figure_url(view, close.year, name, column_of(of, line))
            lines[line] = _Line(capitalised(line), f"{amount:f}", url)
        unit = units.get(of, f"{view.currency} a year")
        yield _lines(of, TITLES[of], f"Roll-forward, {unit}", lines)


def _fund_labels() -> dict[str, str]:
    labels = {"opening_fund": "Opening fund"}
    for line in fund_lines():
        before = "… of which " if line.part_of else "Less " if line.sign < 0 else ""
        labels[line.key] = capitalised(before + line.label)
    return labels | {
        "buffer_fund": "Buffer fund",
        "debts": "… of which debts to recover",
        "contributions_unpaid": "… of which contributions unpaid",
        "minimum_paid": "Top-ups, which the state pays",
    }


def sheet_tables(view: View, close: Close, name: str) -> Iterator[Table]:
    sheet = figures_of(view, close, name)
    for table, title, unit, labels in (
        ("balance-sheet", "Balance sheet", view.currency, _BALANCE_SHEET),
        ("fund", "The fund's year", view.currency, _fund_labels()),
        ("valuation", "Basis of the valuation", "Ages and durations in years", _VALUATION),
    ):
        lines = {}
        for line, label in labels.items():
            if (value := sheet[line]) == 0 and line not in _EVEN_IF_NIL:
                continue
            url = figure_url(view, close.year, name, line)
            if line == "opening_fund" and close.year > view.journal.first_year_of(name):
                url = figure_url(view, close.year - 1, name, "buffer_fund")
            elif given := given_entry(view.journal, name, close.year, line):
                url = view.entry_url(given)
            elif line not in sheet_columns() and (
                table != "balance-sheet" or line in ("assets", "balance_ratio")
            ):
                url = view.entry_url(close.entry)
            lines[line] = _Line(label, None if value is None else f"{Decimal(value):f}", url)
        yield _lines(table, title, unit, lines)
