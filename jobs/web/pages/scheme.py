"""The scheme over the years: its balance, its rates with their rules, and its law."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from jobs.output.cells import idle
from jobs.reports.annual import charts
from jobs.runtime.moments import closed_by
from jobs.views.published import parameters
from jobs.web.page import Block, Link, Note, Page, Plot, Plots, Row, Table
from jobs.web.pages.close import succession_notes
from jobs.web.pages.law import law_blocks
from jobs.web.pages.published import figure_url, figures_of, headlines, rates_table
from jobs.web.pages.shared import scheme_tabs, signed_text
from jobs.web.plots import Dot, plot
from jobs.web.tables import figure, yearly_value
from jobs.web.view import View, Viewed
from ledger.columns import frame_of
from ledger.schemes.values import VALUES
from ledger.text import capitalised

_CLOSES = (
    *("year", "balance_ratio", "members_closing", "balances_closing", "pensions_closing"),
    *("contributions", "pensions_paid", "liability", "status", "entry"),
)
_HEADINGS = {
    "members_closing": "Living members",
    "balances_closing": "Balances",
    "pensions_closing": "Pensions in payment",
}


def scheme_page(view: Viewed, scheme: str = "") -> Page:
    """One scheme's closes, rates and law. By default, the first scheme."""
    journal, name = view.journal, view.scheme(scheme)
    years = [year for year in closed_by(journal, view.day) if name in journal.closes[year].sheets]
    blocks: list[Block] = [*scheme_tabs(view, "/", journal.schemes, name)]
    notes = [Note("No close is in effect on this day, as known at this entry.", tone="plain")]
    if years:
        last = journal.closes[years[-1]]
        notes = succession_notes(view, last.entry) if last.entry in view.latest.reopened_by else []
        blocks += [
            headlines(view, last, name, f"At the close of {view.label(last.year)}"),
            Plots(list(_plots(view, name, years))),
            _closes(view, name, years),
            _rates_by_year(view, name, years),
            rates_table(view, last, name),
        ]
    elif journal.superseded:
        blocks.append(_closes(view, name, years))
    lead = f"The {journal.schemes[name].kind} scheme “{name}”, on the ledger since "
    lead += f"{view.label(journal.first_year_of(name))}."
    blocks += [_rises(view, name), *law_blocks(view, name)]
    return Page("Scheme", journal.settings.name, blocks, lead, notes)


def _closes(view: View, name: str, years: Sequence[int]) -> Table:
    journal = view.journal
    rows = [
        figures_of(view, journal.closes[year], name) | {"status": signed_text(journal, year)}
        for year in years
    ]
    until = {}  # the last entry at which a superseded close stood
    for close, by in journal.superseded:
        if name in close.sheets and journal.calendar.last_day(close.year) <= view.day:
            rows.append(figures_of(view, close, name))
            until[close.entry] = {"at_entry": by - 1}
    # A reader of a past moment is told too which closes have fallen since.
    reopenings = view.latest.reopened_by
    for row in rows:
        if by_entry := reopenings.get(int(row["entry"])):
            row["status"] = f"reopened by entry {by_entry}"

    def url(column: str, row: Row) -> str:
        moment = until.get(row["entry"], {})
        if column == "status" and row["entry"] in reopenings:
            return view.entry_url(reopenings[row["entry"]])
        if column in ("year", "status"):
            part = "signatures" if column == "status" else ""
            return view.url(f"/close/{row['year']}", part, scheme=name, **moment)
        return figure_url(view, row["year"], name, column, **moment)

    return Table(
        "closes",
        "Closes",
        frame_of(rows, _CLOSES).sort("year", "entry", descending=True),
        f"As each close published them. Balances are in {view.unit_of(name)}.",
        links={column: partial(url, column) for column in _CLOSES if column != "entry"},
        style=lambda row: "superseded" if row["entry"] in reopenings else "",
        headings=_HEADINGS,
        page_size=15,
    )


def _rates_by_year(view: View, name: str, years: Sequence[int]) -> Table:
    frame = parameters(view.journal, years).filter(scheme=name).reverse()
    shown = [value for value in VALUES if value in frame.columns and not idle(frame, value)][:8]

    def text(column: str, row: Row) -> str | None:
        if row[column] is None:
            return None
        return yearly_value(column, row[column], aligned_with=frame[column].drop_nulls())

    def rule(column: str, row: Row) -> str | None:
        return view.journal.closes[row["year"]].rules[name].get(column)

    return Table(
        "parameters",
        "Rates over the years",
        frame,
        "Each leads to its rule. The download has every yearly value.",
        links=dict.fromkeys(frame.columns, lambda row: _rates_url(view, row["year"], name)),
        texts={column: partial(text, column) for column in shown},
        hints={column: partial(rule, column) for column in shown},
        hidden=set(frame.columns) - {"year", *shown},
        headings={value_name: capitalised(VALUES[value_name].label) for value_name in shown},
        page_size=15,
    )


def _rates_url(view: View, year: int, name: str) -> str:
    return view.url(f"/close/{year}", "rates", scheme=name)


def _plots(view: View, name: str, years: Sequence[int]) -> Iterator[Plot]:
    figures = {year: figures_of(view, view.journal.closes[year], name) for year in years}

    def dot(year: int, value: Decimal, text: str, url: str) -> Dot:
        return Dot(year, float(value), Link(f"{view.label(year)}: {text}", url))

    def published(column: str) -> list[Dot]:
        return [
            dot(year, value, figure(value), figure_url(view, year, name, column))
            for year in years
            if (value := figures[year][column]) is not None
        ]

    def rates(*columns: str) -> dict[str, list[Dot]]:
        return {
            capitalised(VALUES[column].label): [
                dot(year, value, yearly_value(column, value), _rates_url(view, year, name))
                for year in years
                if (value := view.journal.values(name, year).get(column)) is not None
            ]
            for column in columns
        }

    by_year = partial(plot, along=charts.years_of(view.journal.calendar))
    ratio = {"Balance ratio": published("balance_ratio")}
    yield by_year("Balance ratio", "Assets ÷ liability", ratio, charts.plain, level=1)
    sides = {"Assets": published("assets"), "Liability": published("liability")}
    yield by_year("Assets and liability", view.currency, sides)
    flows = {"Contributions": published("contributions"), "Paid": published("pensions_paid")}
    yield by_year("Contributions and pensions paid", view.currency, flows)
    held = {"Balances": published("balances_closing")}
    if view.journal.schemes[name].unit == "pension":
        held["Pensions in payment"] = published("pensions_closing")
    yield by_year("Rights", view.unit_of(name), held)
    growth = rates("revaluation_rate", "indexation_rate")
    yield by_year("Growth of rights", "A year", growth, charts.percent)
    steered = rates("contribution_rate", "target_replacement_rate")
    if any(steered.values()):
        yield by_year("Rates", "Of salaries", steered, charts.percent)


def _rises(view: View, name: str) -> Table:
    rows = [
        {"date": rise.day, "rise": band.text(), "entry": entry}
        for entry, rise in reversed(view.journal.loaded.with_entries("rises", name))
        for band in rise.bands
    ]
    about = "Every rise on record, those that lie ahead included. A date has a row for each band."
    frame = frame_of(rows, ["date", "rise", "entry"])
    return Table("rises", "Rises", frame, about, empty=None, page_size=15)
