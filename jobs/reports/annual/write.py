"""`report`: the page and its workbook."""

from collections.abc import Iterable
from decimal import Decimal
from os import PathLike
from pathlib import Path

from jinja2 import PackageLoader

from jobs.output import write_atomically, write_workbook
from jobs.output.templates import html_templates
from jobs.reports.annual import changes, future, summary, year_tables
from jobs.reports.annual.page import Scale, short_percent
from jobs.reports.annual.report_data import ReportData, gather, record, sheets
from jobs.reports.closed_year import ClosedYear
from jobs.reports.scenario_file import Source
from ledger.calendar import day_text
from ledger.errors import Refusal
from ledger.journal.journal import Journal


def write_report(
    journal: Journal,
    year: int,
    output: str | PathLike[str],
    *,
    workbook: str | PathLike[str] | None = None,
    scenarios: Iterable[Source] = (),
    to: int | None = None,
    discount_rates: Iterable[Decimal | float | str] = (),
    gdp: Decimal | None = None,
) -> tuple[Path, Path]:
    """Write the report on the close of `year`. Returns the page's path and the workbook's."""
    page = Path(output)
    if page.suffix.lower() not in (".html", ".htm"):
        raise Refusal(
            f"The report is an HTML page: give {page} a name that ends in .html. "
            "For a PDF, print that page from a browser."
        )
    tables = Path(workbook) if workbook else page.with_suffix(".xlsx")
    if tables.suffix.lower() != ".xlsx":
        raise Refusal(f"Give the workbook {tables} a name that ends in .xlsx.")
    data = gather(ClosedYear(journal, year), scenarios, to, discount_rates, gdp)
    html = render(data)
    write_workbook(sheets(data), tables)
    write_atomically(page, html.encode())
    return page, tables


def render(data: ReportData) -> str:
    journal, close = data.journal, data.closed.close
    owed = data.closed.statements[data.whole].amount("balance_sheet", "pension_liability")
    scale = Scale.fitting(journal.settings.currency, owed)
    templates = html_templates(PackageLoader(__package__))
    return templates.get_template("report.html").render(
        ledger=journal.law(close.year).header,
        calendar=journal.calendar,
        year=journal.calendar.label(close.year),
        last_day=day_text(journal.calendar.last_day(close.year)),
        to=journal.calendar.label(data.to),
        basis=data.basis,
        several=data.closed.several,
        headlines=summary.headlines(data),
        sentences=summary.sentences(data),
        superseded=changes.superseded(data.closed),
        changes=changes.changes_of_law(journal).to_dicts(),
        history=year_tables.history(data),
        decisions=[year_tables.decisions(data, name) for name in data.closed.law],
        balance_sheet=year_tables.balance_sheet(data, scale),
        income_statement=year_tables.income_statement(data, scale),
        entitlements=year_tables.entitlements(data, scale),
        roll_forward=[
            (data.title(name), year_tables.roll_forward(data, name)) for name in data.closed.law
        ],
        commitments=future.commitments(data, scale),
        commitment_charts=future.commitment_charts(data),
        outlooks=[future.outlook(data, name) for name in data.closed.law],
        valuation=[
            (data.title(name), sheet.life_table_year, short_percent(sheet.discount_rate))
            for name, sheet in close.sheets.items()
        ],
        record=record(data),
        head=journal.head.hash,
    )
