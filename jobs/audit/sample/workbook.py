"""The sample's workbook. Ids, names and workings are written as text, never as formulas."""

import io
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import groupby
from string import digits
from typing import Any

import numpy as np
import polars as pl
import xlsxwriter

from jobs.audit.sample.cells import Cells
from jobs.audit.sample.recompute import COLUMN, HEADINGS, AccountRows
from jobs.audit.sample.selection import Sample
from jobs.runtime.progress import tracked
from jobs.views.postings import Posting, postings_through
from ledger.journal.details import details_in
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import keys_of
from ledger.replay.history import load_history

INPUTS = 12  # columns that are given a heading; a posting may use fewer or more
# Columns A to J.
_ACCOUNTS = (
    *("member_id", "name", "scheme", "status", "balance", "balance_recomputed", "pension"),
    *("pension_recomputed", "difference", "postings"),
)
_WIDTHS = {"name": 28, "posting": 22, "working": 60}
_PATTERNS = {"percent": "0.0000000%", "money": "#,##0.00", "number": "General"}
_OF_THE_BALANCE = [
    COLUMN[heading] for heading in ("amount", "amount_recomputed", "balance", "difference")
]
_GUIDE = (
    "Postings has the ledger's figure for each change, and beside it a formula over the inputs at "
    "the end of the row. Blue inputs are facts, published rates and factors: agree them with the "
    "entries and their source files. Black ones refer to earlier rows.",
    "Balances and pensions there add up the recomputed changes. Accounts compares the last of "
    "them with the ledger's list of accounts.",
    "beside_change is the change in what the member has as a survivor, or as a top-up.",
    "odd_cent is the cent that goes to the largest remainders when inheritance gains are shared.",
)


def sample_workbook(journal: Journal, sample: Sample) -> bytes:
    book = _Book(buffer := io.BytesIO(), sample)
    drawn = tracked(_drawn(journal, sample), sample.accounts.height, "Recomputing")
    for account, postings in drawn:
        book.add(account, postings, journal.schemes[account["scheme"]].places)
    book.finish(
        {
            "Ledger": journal.settings.name,
            "Sample": sample.summary,
            "Seed": sample.plan.seed,
            "Head": journal.head.hash,
        }
    )
    return buffer.getvalue()


def _drawn(journal: Journal, sample: Sample) -> Iterator[tuple[dict[str, Any], list[Posting]]]:
    """Each account with its member's name, and its postings. A key range is read once."""
    keys = keys_of(journal, sample.accounts["member_id"])
    accounts = sample.accounts.join(keys, on="member_id").sort("key", "scheme")
    for key_range, group in groupby(
        accounts.iter_rows(named=True), lambda account: account["key"] // RANGE
    ):
        sampled = list(group)
        slots = np.unique([account["key"] % RANGE for account in sampled])
        history = load_history(journal, key_range, slots=slots)
        named = details_in(journal, key_range)
        for account in sampled:
            own = history.select(np.flatnonzero(history.keys == account["key"]))
            postings = [
                posting
                for posting in postings_through(own, sample.day)
                if posting.scheme == account["scheme"]
            ]
            name = named.filter(pl.col("key") == account["key"])["name"].first()
            yield account | {"name": name or ""}, postings


def _pattern(places: int) -> str:
    return "#,##0." + "0" * places if places else "#,##0"


class _Book:
    def __init__(self, buffer: io.BytesIO, sample: Sample) -> None:
        self.file = xlsxwriter.Workbook(buffer)
        self.style = cache(lambda **properties: self.file.add_format(properties))
        self.extra = [name for name in ("liability", "hits") if name in sample.accounts.columns]
        inputs = [f"input_{count}" for count in range(1, INPUTS + 1)]
        self.about = self.file.add_worksheet("Sample")
        self.accounts = self._sheet("Accounts", [*_ACCOUNTS, *self.extra])
        self.postings = self._sheet("Postings", [*HEADINGS, *inputs])
        self.next_row = {"Postings": 2, "Accounts": 2}
        self.differing = {"Postings": 0, "Accounts": 0}

    def _sheet(self, name: str, headings: Sequence[str]) -> Any:
        sheet = self.file.add_worksheet(name)
        for at, text in enumerate(headings):
            sheet.write_string(0, at, text, self.style(bold=True, bottom=1))
            sheet.set_column(at, at, _WIDTHS.get(text, max(len(text) + 2, 14)))
        sheet.freeze_panes(1, 1)
        return sheet

    def add(self, account: dict[str, Any], postings: Sequence[Posting], places: int) -> None:
        first, cells = self.next_row["Postings"], Cells()
        inputs = AccountRows(cells, postings, first, places).inputs
        for row, posting in enumerate(postings, first):
            self._add_texts(row, account["member_id"], posting)
            self.differing["Postings"] += bool(cells.value(f"{COLUMN['difference']}{row}"))
        for cell, held in cells.content.items():
            pattern = _pattern(places if cell.rstrip(digits) in _OF_THE_BALANCE else 2)
            style = {"num_format": _PATTERNS[inputs[cell].style] if cell in inputs else pattern}
            if cell in inputs and not isinstance(held, str):
                style["font_color"] = "#0000FF"
            self._put(self.postings, cell, held, cells.value(cell), style)
        self._add_account(account, cells, range(first, first + len(postings)), places)
        self.next_row["Postings"] += len(postings)
        self.next_row["Accounts"] += 1

    def _put(
        self, sheet: Any, cell: str, held: Decimal | str, value: Fraction, style: dict[str, str]
    ) -> None:
        """A figure, or a formula with its result."""
        if isinstance(held, str):
            sheet.write_formula(cell, f"={held}", self.style(**style), float(value))
        else:
            sheet.write_number(cell, float(held), self.style(**style))

    def _add_texts(self, row: int, member_id: str, posting: Posting) -> None:
        texts = {
            "member_id": member_id,
            "scheme": posting.scheme,
            "date": posting.date.isoformat(),
            "posting": posting.name,
            "working": posting.text,
            "entry": posting.entries,
        }
        for name, text in texts.items():
            self.postings.write_string(f"{COLUMN[name]}{row}", text, self.style(num_format="@"))

    def _add_account(self, account: dict[str, Any], cells: Cells, rows: range, places: int) -> None:
        sheet, row, gap = self.accounts, self.next_row["Accounts"], Fraction(0)
        for at, name in enumerate(_ACCOUNTS[:4]):
            sheet.write_string(row - 1, at, account[name], self.style(num_format="@"))
        for name, (recorded, redone), decimals in (("balance", "EF", places), ("pension", "GH", 2)):
            last, style = f"{COLUMN[name]}{rows.stop - 1}", {"num_format": _pattern(decimals)}
            value = cells.value(last)
            self._put(sheet, f"{recorded}{row}", account[name], value, style)
            self._put(sheet, f"{redone}{row}", f"Postings!{last}" if rows else "0", value, style)
            gap += abs(value - Fraction(account[name]))
        formula = f"ROUND(ABS(F{row}-E{row})+ABS(H{row}-G{row}),{max(places, 2)})"
        self._put(sheet, f"I{row}", formula, gap, {"num_format": _pattern(max(places, 2))})
        self.differing["Accounts"] += bool(gap)
        if rows:
            text = f"rows {rows.start} to {rows.stop - 1}"
            sheet.write_url(f"J{row}", f"internal:Postings!A{rows.start}", string=text)
        for at, name in enumerate(self.extra, len(_ACCOUNTS)):
            style = {"num_format": _pattern(2 if name == "liability" else 0)}
            sheet.write_number(row - 1, at, float(account[name]), self.style(**style))

    def finish(self, particulars: dict[str, str]) -> None:
        about, text = self.about, self.style(num_format="@", text_wrap=True, valign="top")
        about.set_column(0, 0, 22, self.style(bold=True, valign="top"))
        about.set_column(1, 1, 100)
        for row, (name, said) in enumerate(particulars.items()):
            about.write_string(row, 0, name)
            about.write_string(row, 1, said, text)
        row, marked = len(particulars), self.style(bg_color="#F8CBAD")
        for sheet, column in ((self.postings, COLUMN["difference"]), (self.accounts, "I")):
            cells = f"{column}2:{column}{max(self.next_row[sheet.name] - 1, 2)}"
            rule = {"type": "cell", "criteria": "!=", "value": 0, "format": marked}
            sheet.conditional_format(cells, rule)
            count, left = f"=SUMPRODUCT(--({sheet.name}!{cells}<>0))", self.style(align="left")
            about.write_string(row, 0, f"{sheet.name} that differ")
            about.write_formula(row, 1, count, left, self.differing[sheet.name])
            row += 1
        about.write_string(row + 1, 0, "How to read it")
        for at, said in enumerate(_GUIDE, row + 1):
            about.write_string(at, 1, said, text)
        self.file.close()
