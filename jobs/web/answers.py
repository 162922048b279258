"""A page as HTML, as JSON or as a file; and the same for a refusal."""

import json
import re
from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any
from urllib.parse import quote

from fastapi import HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import Environment, PackageLoader
from pydantic import BaseModel

from jobs.output import printable, table_bytes
from jobs.output.templates import html_templates
from jobs.web import tables, timeline
from jobs.web.page import Items, Note, Page
from jobs.web.tables import Asked, Part
from jobs.web.view import View

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "beancount": "text/plain; charset=utf-8",
    "pdf": "application/pdf",
    "html": "text/html; charset=utf-8",
}
MENU = {
    "Scheme": "/",
    "Members": "/members",
    "Accounts": "/accounts",
    "Payments": "/payments",
    "Books": "/books",
    "Employers": "/employers",
    "Journal": "/journal",
    "Corrections": "/corrections",
    "Compare": "/compare",
    "Sample": "/sample",
    "Verify": "/verify",
}
_PASSING = ("token", "as_of", "at_entry", "known_at", "format")
_PAGING = ("table", "page", "page_size", "sort")
_TITLES = {401: "The token is needed", 404: "Not found", 500: "No figure can be shown"}


class TableData(BaseModel):
    title: str
    total_rows: int
    page: int
    pages: int
    rows: list[dict[str, Any]]


class PageData(BaseModel):
    """In `rows`, amounts and rates are text, so that no digit is lost."""

    title: str
    as_of: date
    at_entry: int
    head: str
    notes: list[str]
    summary: dict[str, str]
    tables: dict[str, TableData]


class Problem(BaseModel):
    error: str


def as_html(request: Request, view: View, page: Page, asked: Asked) -> Response:
    if asked.format:
        return _download(view, page, asked)
    return rendered(request, view, page, _parts(page, asked))


def as_json(view: View, page: Page, asked: Asked) -> PageData | Response:
    if asked.format:
        return _download(view, page, asked)
    items = [item for block in page.blocks if isinstance(block, Items) for item in block.items]
    return PageData(
        title=page.title,
        as_of=view.day,
        at_entry=view.at_entry,
        head=view.journal.head.hash,
        notes=[note.text for note in page.notes],
        summary={item.label: item.text for item in items},
        tables={
            name: TableData(
                title=part.table.title,
                total_rows=part.table.frame.height,
                page=part.page,
                pages=part.pages,
                rows=json.loads(table_bytes(part.rows, "json")),
            )
            for name, part in _parts(page, asked).items()
        },
    )


def attachment(view: View, data: bytes, name: str, format: str) -> Response:
    """Its name says which day and which entry it was drawn from."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-").lower()[:80]
    filename = f"{stem}-{view.day}-entry-{view.at_entry}.{format}"
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    return Response(data, media_type=MEDIA_TYPES[format], headers=headers)


def refused(
    request: Request, status: int, message: str, headers: Mapping[str, str] | None = None
) -> Response:
    if request.scope["path"].startswith("/api/"):
        return JSONResponse({"error": message}, status, headers)
    page = Page("", _TITLES.get(status, "That cannot be shown"), [], notes=[Note(message)])
    response = rendered(request, getattr(request.state, "view", None), page, {}, status)
    response.headers.update(headers or {})
    return response


def _chosen(page: Page, asked: Asked) -> str:
    name = asked.table or next(iter(page.tables), "")
    if name not in page.tables and (asked.table or asked.format):
        offered = ", ".join(page.tables) or "none"
        raise HTTPException(404, f"This page has no table {asked.table!r}. It has: {offered}.")
    return name


def _parts(page: Page, asked: Asked) -> dict[str, Part]:
    chosen = _chosen(page, asked)
    return {
        name: tables.part_of(table, asked if name == chosen else Asked())
        for name, table in page.tables.items()
    }


def _download(view: View, page: Page, asked: Asked) -> Response:
    assert asked.format
    table = page.tables[_chosen(page, asked)]
    rows = tables.downloaded(table, asked.sort)
    data = table_bytes(rows, asked.format, title=table.title)
    name = page.title if len(page.tables) == 1 else f"{page.title} {table.name}"
    return attachment(view, data, name, asked.format)


def rendered(
    request: Request, view: View | None, page: Page, parts: Mapping[str, Part], status: int = 200
) -> Response:
    path = "/" + quote(request.scope["path"].lstrip("/"))
    query = {name: text for name, text in request.query_params.items() if name not in _PASSING}
    paging = {name: query.pop(name) for name in _PAGING if name in query}

    def here(fragment: str = "", **changes: object) -> str:
        """This page's address, with other values."""
        assert view
        return view.url(path, fragment, **{**query, **changes})

    order = {name: text for name, text in paging.items() if name != "page"}
    fixed = view.fixed if view else {}
    if view and page.any_day:
        fixed["as_of"] = view.day_given
    context: dict[str, object] = {"view": view, "page": page, "parts": parts, "status": status}
    context |= {"path": path, "own": query, "paging": paging, "here": here}
    context |= {"order": order, "fixed": fixed}
    return HTMLResponse(_templates().get_template("page.html").render(context), status)


@cache
def _templates() -> Environment:
    templates = html_templates(PackageLoader("jobs.web"))
    templates.globals.update(MENU=MENU, tables=tables, timeline=timeline)
    templates.filters["printable"] = printable
    return templates
