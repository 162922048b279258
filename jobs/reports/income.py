"""`income-statement` and `entitlements`."""

import polars as pl

from jobs.reports.closed_year import ClosedYear
from ledger.actuarial.entitlements import ITEMS
from ledger.columns import frame_of


def statement_table(closed: ClosedYear) -> pl.DataFrame:
    """Scheme `(all)` is the whole ledger."""
    rows = [
        {
            "year": closed.year,
            "scheme": name,
            "section": section,
            "line": line,
            "ratio" if line == "balance_ratio" else "amount": figure,
            "note": (statement.reason or "Nothing was owed.") if figure is None else None,
        }
        for name, statement in closed.statements.items()
        for (section, line), figure in statement.lines.items()
    ]
    return frame_of(rows, ["year", "scheme", "section", "line", "amount", "ratio", "note"])


def entitlements_table(closed: ClosedYear) -> pl.DataFrame:
    """The liability from opening to closing."""
    rows = [
        {
            "year": closed.year,
            "scheme": name,
            "line": line,
            "amount": amount,
            "description": ITEMS[line].label,
            "row": ITEMS[line].row,
        }
        for name, reconciled in closed.entitlements.items()
        for line, amount in reconciled.items()
    ]
    return frame_of(rows, ["year", "scheme", "line", "amount", "description", "row"])
