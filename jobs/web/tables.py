"""One page of a table, and its cells as people read them."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal, NamedTuple

import polars as pl
from fastapi import HTTPException, Query

from jobs.output.cells import LABELS, printable
from jobs.views.breakdown import ROUNDING
from jobs.web.page import Link, Row, Table
from jobs.web.view import View
from ledger.schemes.values import VALUES
from ledger.text import capitalised

MOST_ROWS = 1000
PROSE = (
    "working",
    "reason",
    "rule",
    "events",
    "note",
    "address",
    "source",
    "effect",
    "says",
    "cause",
)
BADGES = ("corrected", "provisional", "reversed", "reverted", "superseded")  # styles of rows
YEARS = ("year", "close_year", "from_year")  # columns that a download has as numbers


@dataclass(frozen=True)
class Asked:
    """Paging, order and download, for the table that is named or else the page's first."""

    table: Annotated[str, Query(description="One of the page's tables.")] = ""
    page: Annotated[int, Query(ge=1)] = 1
    page_size: Annotated[int | None, Query(ge=1, le=MOST_ROWS)] = None
    sort: Annotated[str, Query(description="A column; with a leading -, descending.")] = ""
    format: Annotated[
        Literal["csv", "xlsx", "json"] | None, Query(description="Download the whole table.")
    ] = None


class Part(NamedTuple):
    table: Table
    rows: pl.DataFrame
    page: int
    pages: int
    first: int  # the position of its first row, from 1
    sort: str
    page_size: int | None  # if one was asked for


class Cell(NamedTuple):
    links: list[Link]
    style: str
    hint: str | None = None


def _in_order(rows: pl.DataFrame, sort: str) -> pl.DataFrame:
    if not sort:
        return rows
    if (column := sort.removeprefix("-")) not in rows.columns:
        raise HTTPException(400, f"`sort` takes one of {', '.join(rows.columns)}.")
    return rows.sort(column, descending=column != sort, nulls_last=True, maintain_order=True)


def downloaded(table: Table, sort: str) -> pl.DataFrame:
    rows = table.complete(_in_order(table.frame if table.whole is None else table.whole, sort))
    # A workbook takes text for numbers only if some have decimals, since an id has none.
    counts = [name for name in table.figures if not rows[name].str.contains(r"[^-0-9]").any()]
    return rows.with_columns(pl.col(counts).cast(pl.Decimal(38, 0)))


def part_of(table: Table, asked: Asked) -> Part:
    size = asked.page_size or table.page_size
    pages = max(1, -(-table.frame.height // size))
    if asked.page > pages:
        raise HTTPException(404, f"There is no page {asked.page}: this table has {pages:,}.")
    start = (asked.page - 1) * size
    rows = table.complete(_in_order(table.frame, asked.sort).slice(start, size))
    return Part(table, rows, asked.page, pages, start + 1, asked.sort, asked.page_size)


def figure(value: Decimal | float | None) -> str:
    return "—" if value is None else f"{Decimal(value):z,f}".replace("-", "−")


def yearly_value(name: str, value: Decimal, aligned_with: Iterable[Decimal] = ()) -> str:
    """With every digit that was applied, and as many decimals as the others have."""
    style = VALUES[name].style
    scale, least = (100 if style == "percent" else 1), 2 * (style == "money")
    exponents = (
        (figure * scale).normalize().as_tuple().exponent for figure in (value, *aligned_with)
    )
    places = max(least, *(-int(exponent) for exponent in exponents))
    return figure(round(value * scale, places)) + ("%" if style == "percent" else "")


def heading(table: Table, column: str) -> str:
    plain = column.removesuffix("_id").replace("_", " ").replace("sha256", "SHA-256")
    return table.headings.get(column) or capitalised(plain)


def columns_shown(view: View, part: Part) -> list[tuple[str, str]]:
    """The name and the style of each."""
    table, hidden = part.table, set(part.table.hidden)
    if view.has_one_scheme and not table.names_scheme:
        hidden.add("scheme")
    return [(column.name, _style(table, column)) for column in part.rows.drop(hidden, strict=False)]


def _style(table: Table, column: pl.Series) -> str:
    name = column.name
    counts = name.endswith("_years") or not LABELS.search(name)
    if name in table.figures or (column.dtype.is_numeric() and counts):
        return "figure"
    if name.endswith(("hash", "sha256", "fingerprint")):
        return "hash"
    if name in ("entry", "entries"):
        return "entries"
    if name == "content":
        return "json"
    return "prose" if name in PROSE else "word"


def cell(view: View, table: Table, row: Row, column: str, style: str) -> Cell:
    value = row[column]
    text = table.texts[column](row) if column in table.texts else None
    if text is None and value and column in YEARS:
        text = view.label(int(value))
    text = printable(_text(value, style) if text is None else text)
    href = table.links[column](row) if text and column in table.links else None
    if text and not href and style == "entries":
        about = row.get("member_id", table.member_id)
        links = [Link(number, view.entry_url(int(number), about)) for number in str(value).split()]
        return Cell(links, style)
    if not href and column in ("member_id", "deceased_id") and value not in (None, ROUNDING):
        href = view.member_url(value)
    stressed = " stressed" if column == table.stressed else ""
    nil = style == "figure" and not text.strip("0.%")
    hint = table.hints[column](row) if column in table.hints else None
    return Cell([Link(text, href)], style + (" nil" if nil else "") + stressed, hint)


def _text(value: Any, style: str) -> str:
    if value is None or value is False:
        return ""
    if value is True:
        return "yes"
    return figure(value) if style == "figure" else str(value)
