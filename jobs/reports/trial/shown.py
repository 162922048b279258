"""The options as a board reads them: on a terminal, as a page, or as a workbook."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path
from textwrap import fill
from typing import Any

import polars as pl
from jinja2 import PackageLoader

from jobs.output import write_atomically
from jobs.output.templates import html_templates
from jobs.output.workbook import write_workbook
from jobs.reports.annual import charts
from jobs.reports.annual.page import Row, Table, number, percent, yearly_value
from jobs.reports.trial.options import SHEET_LINES, Tried
from ledger.errors import Refusal
from ledger.journal.journal import Journal
from ledger.schemes.values import VALUES
from ledger.text import capitalised

GROUPINGS = {"age": "By age", "income": "By fifth of income"}
MEANING = (
    "A member's pension is the yearly one in payment, plus what their balance promises at the "
    "normal age. They gain or lose if it is higher or lower. Contributions are the year's, the "
    "employer's part included. Income is the year's pay and own pension. Survivors' pensions and "
    "top-ups are left out."
)


def tables(tried: Tried, currency: str) -> Iterator[Table]:
    """Each scheme's figures, with a column for each option; then each option's effects."""
    for (scheme,), rows in tried.figures.partition_by("scheme", as_dict=True).items():
        figures = [column for column in rows.drop("option", "scheme") if column.count()]
        yield Table(str(scheme), currency, rows["option"].to_list(), list(map(_figure, figures)))
    for (option,), groups in tried.effects.partition_by("option", as_dict=True).items():
        lines = [_effect(group, "All members") for group in groups.filter(by="all").to_dicts()]
        for by, heading in GROUPINGS.items():
            lines.append(Row(heading, style="heading"))
            lines += [_effect(group, group["group"]) for group in groups.filter(by=by).to_dicts()]
        columns = ["Members", "Gain", "Lose", "Pensions", "In %", "Contributions"]
        yield Table(f"{option} against {_baseline(tried)}", currency, columns, lines)


def _baseline(tried: Tried) -> str:
    return str(tried.figures["option"][0])


def _figure(column: pl.Series) -> Row:
    if column.name in SHEET_LINES:
        places = 4 if column.name == "balance_ratio" else 2
        label, cells = column.name.replace("_", " "), [number(cell, places) for cell in column]
    else:
        label = VALUES[column.name].label
        cells = [yearly_value(column.name, cell) for cell in column]
    return Row(capitalised(label), cells)


def _effect(group: dict[str, Any], label: str) -> Row:
    def signed(amount: Decimal, text: str) -> str:
        return f"+{text}" if amount > 0 else text

    gain, paid = group["pension_change"], group["contributions_change"]
    cells = [f"{group[count]:,}" for count in ("members", "gain", "lose")]
    cells += [signed(gain, number(gain, 2)), signed(gain, percent(_growth(group)))]
    return Row(label, [*cells, signed(paid, number(paid, 2))])


def _growth(group: dict[str, Any]) -> Decimal | None:
    return group["pension_change"] / group["pension"] if group["pension"] else None


def _chart(tried: Tried, by: str) -> charts.Chart:
    options = tried.effects.filter(by=by).partition_by("option", as_dict=True)
    series = {
        str(option): {group["group"]: float(_growth(group) or 0) for group in groups.to_dicts()}
        for (option,), groups in options.items()
    }
    caption = f"Change in yearly pensions, against {_baseline(tried)}."
    return charts.grouped_bars(GROUPINGS[by], caption, series)


def write_trial(journal: Journal, tried: Tried, path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        write_workbook({"figures": tried.figures, "effects": tried.effects}, path)
        return
    if path.suffix.lower() not in (".html", ".htm"):
        raise Refusal(f"Give {path} a name that ends in .html or .xlsx. --summary gives JSON.")
    template = html_templates(PackageLoader("jobs.reports.annual")).get_template("options.html")
    page = template.render(
        ledger=journal.settings,
        year=journal.calendar.label(tried.year),
        head=journal.head,
        notes=[*tried.notes, *tried.warnings],
        drawn=[_chart(tried, by) for by in GROUPINGS if tried.effects.height],
        tables=tables(tried, journal.settings.currency),
        meaning=MEANING,
    )
    write_atomically(path, page.encode())


def trial_text(journal: Journal, tried: Tried) -> str:
    lines = [f"Options for the close of {journal.calendar.label(tried.year)}"]
    for table in tables(tried, journal.settings.currency):
        grid = [[f"{table.title}, in {table.unit}", *table.columns]]
        grid += [[f"  {row.label}" if row.cells else row.label, *row.cells] for row in table.rows]
        first, *widths = (max(map(len, column)) for column in zip_longest(*grid, fillvalue=""))
        lines.append("")
        for label, *cells in grid:
            aligned = [cell.rjust(width) for cell, width in zip(cells, widths, strict=False)]
            lines.append("  ".join([label.ljust(first), *aligned]).rstrip())
    return "\n".join([*lines, "", fill(MEANING, 100), "Nothing was recorded."])
