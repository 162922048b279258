"""`status`, for people and for programs."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from jobs.cli.options import Output, When, table_options, tabulated
from jobs.cli.root import main, say

if TYPE_CHECKING:
    from jobs.close.status import Status
    from ledger.calendar import Calendar

LISTS = ("missing", "notes")
SHOWN = 60  # lines of payrolls on a terminal


@main.command()
@table_options
def status(when: When, out: Output) -> None:
    """The last close, and what the next one lacks."""
    from jobs.close.status import status_of
    from ledger.columns import frame_of

    journal = when.journal
    standing = status_of(journal, when.as_of)
    if out.format == "json" or (not out.format and out.output and out.output.suffix == ".json"):
        fields = vars(standing) | {"payrolls": [payroll._asdict() for payroll in standing.payrolls]}
        out.write_text(json.dumps(fields, indent=2, default=str) + "\n")
    elif not out.for_people:
        row = vars(standing) | {name: "; ".join(getattr(standing, name)) for name in LISTS}
        out.write(frame_of([row], [name for name in row if name != "payrolls"]))
    elif out.output:
        out.write_text(_text(standing, journal.calendar) + "\n")
    else:
        say(_text(standing, journal.calendar))


def _text(standing: Status, calendar: Calendar) -> str:
    next_year, last_closed = calendar.label(standing.next_year), standing.last_closed_year
    years = {
        "next_year": next_year,
        "last_closed_year": last_closed and calendar.label(last_closed),
    }
    lines = [
        f"{name:<17} {'none' if value is None else value}"
        for name, value in (vars(standing) | years).items()
        if name not in (*LISTS, "payrolls", "unpaid", "overdue")
    ]
    missing = "".join(f"\n  - {lack}" for lack in standing.missing)
    ready = f"lacks:{missing}" if missing else "has all that it needs."
    if not missing and (gaps := sum(payroll.missing for payroll in standing.payrolls)):
        ready = f"can run, but payrolls seem to be missing: {gaps:,}."
    notes = [f"Note: {note}" for note in standing.notes]
    parts = [
        "\n".join(lines),
        _payrolls(standing, next_year),
        _unpaid(standing),
        "\n".join(notes),
        f"The close of {next_year} {ready}",
    ]
    return "\n\n".join(filter(None, parts))


def _unpaid(standing: Status) -> str:
    if standing.unpaid is None:
        return ""
    return (
        f"Employers owe {standing.unpaid:,f}, of which {standing.overdue:,f} is overdue. "
        "`employers` lists them."
    )


def _payrolls(standing: Status, next_year: str) -> str:
    from jobs.views.employers import NONE_NAMED
    from ledger.columns import frame_of

    if not any(payroll.rows for payroll in standing.payrolls):
        return ""
    shown, more = standing.payrolls, ""
    if len(shown) > SHOWN:  # then the gaps first, and the largest employers' totals
        shown = [payroll for payroll in shown if payroll.missing or payroll.period == "total"]
        shown = sorted(
            shown,
            key=lambda payroll: (not payroll.missing, -max(payroll.total, payroll.last_year or 0)),
        )
        more = "\nThese are the gaps and the largest totals. --format json lists every payroll."
    rows = []
    for payroll in shown[:SHOWN]:
        change = "MISSING" if payroll.missing else None
        if payroll.last_year and payroll.rows:
            change = f"{payroll.total / payroll.last_year - 1:+.1%}"
        named = {"employer": payroll.employer or NONE_NAMED, "year_before": payroll.last_year}
        rows.append(payroll._asdict() | named | {"change": change})
    table = frame_of(
        rows, ["scheme", "employer", "period", "rows", "total", "year_before", "change"]
    )
    return tabulated(table, f"Salaries of {next_year}") + more
