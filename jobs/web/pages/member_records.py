"""A member's other tabs: facts and statements."""

from functools import partial
from typing import Literal

import polars as pl
from fastapi import Response

from jobs.intake.kinds import FACT_KINDS
from jobs.output.cells import idle
from jobs.runtime.moments import closed_by
from jobs.statements import one_statement
from jobs.statements.run.received import gets_one, received
from jobs.web.answers import attachment
from jobs.web.page import Page, Row, Table
from jobs.web.pages.letters import letters_table
from jobs.web.pages.member import Member, Named
from jobs.web.pages.shared import amounts_in
from jobs.web.timeline import correcting_entries
from ledger.journal.approvals import approved_through
from ledger.text import capitalised

_OF_A_FALLEN_CLOSE = "issued, on a close since reopened"
_STATEMENTS = pl.Schema(
    {"year": pl.Int64(), "status": pl.String(), "member_id": pl.String()}
    | {"known_at_entry": pl.Int64(), "entry": pl.Int64()}
)


def facts_page(member: Named) -> Page:
    """The rows on record about a member, whatever their date, with the entry of each."""
    restated = correcting_entries(member.view.journal)
    # The other kinds are a scheme's or an employer's.
    kinds = [name for name, kind in FACT_KINDS.items() if kind.fact.key_columns]
    return member.page("/member/facts", [_facts(member, name, restated) for name in kinds])


def _facts(member: Member, name: str, restated: set[int]) -> Table:
    rows = member.facts(name)
    return Table(
        name,
        {"members": "Enrolment", "opening": "Opening rights"}.get(name, capitalised(name)),
        rows,
        empty=None,
        links=dict.fromkeys(amounts_in(rows), member.entry_url),
        style=lambda row: "corrected" if row["entry"] in restated else "",
        hidden=idle(rows) if name == "survivors" else ["member_id", *idle(rows)],
        member_id=member.id,
    )


def statements_page(member: Named) -> Page:
    """The statements that a member was given, whatever the day, and each year's as it stands."""
    view, journal = member.view, member.view.journal
    years = [year for year in closed_by(journal, view.day) if year <= approved_through(journal)]
    frame = view.cached(("statements", member.key, *years), lambda: _statements(member, years))

    def file_url(kind: str, row: Row) -> str:
        asked = {"id": row["member_id"], "year": row["year"], "at_entry": row["known_at_entry"]}
        return view.url("/member/statement", **asked, kind=kind)

    table = Table(
        "statements",
        "Statements",
        frame,
        "Each is drawn again from the journal as it was known, in today's built-in style. "
        "`verify --statement` checks a file that was sent. A run for everyone leaves out those "
        "who had died, and those whose statement had not changed.",
        empty="This member has no statement.",
        links={kind: partial(file_url, kind) for kind in ("html", "json")},
        style=lambda row: "superseded" if row["status"] == _OF_A_FALLEN_CLOSE else "",
        complete=lambda part: part.with_columns(html=pl.lit("HTML"), json=pl.lit("JSON")),
        hidden=["member_id"] if (frame["member_id"] == member.id).all() else [],
        headings={"html": "To read", "json": "Figures", "entry": "Issued by entry"}
        | {"member_id": "Addressed to"},
    )
    return member.page("/member/statements", [table, letters_table(view, member.key)])


def _statements(member: Member, years: list[int]) -> pl.DataFrame:
    journal = member.view.journal
    standing = {close.entry for close in journal.closes.values()}
    rows: list[tuple[int, str, str, int, int | None]] = [
        (year, "drawn now", member.id, journal.head.number, None)
        for year in years
        if gets_one(journal, member.key, year)
    ]
    for key in journal.identities.keys_joined_in([member.key]):
        given = list(received(journal, key))
        latest = {statement.issue.year: statement for statement in given}
        for statement in reversed(given):
            issue, member_id, close_entry, _ = statement
            status = "issued" if statement is latest[issue.year] else "issued, then replaced"
            status = status if close_entry in standing else _OF_A_FALLEN_CLOSE
            rows.append((issue.year, status, member_id, issue.drawn_from, issue.entry))
    return pl.DataFrame(rows, _STATEMENTS, orient="row").sort(
        "year", descending=True, maintain_order=True
    )


def statement_file(member: Named, year: int, kind: Literal["html", "json"] = "html") -> Response:
    data = one_statement(member.view.journal, member.id, year, kind)
    return attachment(member.view, data, f"statement {year} {member.id}", kind)
