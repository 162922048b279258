"""A statement, a letter or a record as a page in the member's language, for either template."""

from collections.abc import Callable
from datetime import date
from functools import cache

from jobs.statements.figures.heading import LETTER, RECORD
from jobs.statements.figures.numerals import Json
from jobs.statements.render.language import Language
from jobs.statements.render.layout import Account, Page, Table
from jobs.statements.render.letter_page import letter_page
from jobs.statements.render.page import statement_page
from jobs.statements.render.record_page import record_page
from jobs.statements.render.style import Style
from ledger.calendar import Calendar

_PAGES = {LETTER: letter_page, RECORD: record_page}


def page_maker(style: Style, template: str) -> Callable[[Json], tuple[Page, list[str]]]:
    """Gives a document's page, and what an operator should know about it."""
    # A style folder may hold its copy of a template from before pages had tables.
    draws_tables = any(
        b".tables" in data
        for name, data in style.files.items()
        if name.rpartition(".")[2] == template.rpartition(".")[2]
        if name == template or f'{name}"'.encode() in style.files[template]
    )

    @cache
    def language(code: str, currency: str, variant: str | None, year_starts: int) -> Language:
        """With a variant such as `estate`, each phrase estate_NAME takes the place of NAME."""
        words, prefix = dict(style.languages[code]), f"{variant}_"
        if variant:
            words |= {
                key.removeprefix(prefix): words[key] for key in words if key.startswith(prefix)
            }
        return Language(code, words, currency, Calendar(year_starts))

    def make(document: Json) -> tuple[Page, list[str]]:
        asked = document["member"]["language"]
        code = asked if asked in style.languages else style.settings["language"]
        notes = [f"written in {code}, for want of languages/{asked}.toml in a --style folder"]
        variant = "estate" if "died" in document else document.get("variant")
        words = language(code, document["currency"], variant, _year_starts(document))
        page = _PAGES.get(document["schema"], statement_page)(document, style, words)
        if not draws_tables:
            page.accounts += map(_in_lines, page.tables)
        return page, notes if asked not in (None, code) else []

    return make


def _year_starts(document: Json) -> int:
    if "year_starts" in document:
        return int(document["year_starts"])
    return Calendar.ending_on(date.fromisoformat(document["reference_date"])).year_starts


def _in_lines(table: Table) -> Account:
    rows = [
        " · ".join(
            f"{column.title}: {cell}"
            for column, cell in zip(table.columns, row.cells, strict=True)
            if cell
        )
        for row in table.rows
    ]
    return Account(table.heading, [], ["\n".join(filter(None, [table.text, *rows]))])
