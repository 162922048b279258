"""What the corrections did to the accounts, with who made them and why."""

from functools import partial
from typing import Annotated

import polars as pl
from fastapi import Query

from jobs.output.cells import idle
from jobs.views.corrections import chosen, corrections
from jobs.web.page import Page, Row, Table, tabs
from jobs.web.pages.shared import amounts_in, left_out_notes, year_texts
from jobs.web.view import IntOrBlank, View, Viewed

_SUMMED = ("pension_change", "arrears", "overpayment", "contributions")


def corrections_page(
    view: Viewed,
    year: Annotated[
        IntOrBlank, Query(description="Only the corrections of this year's facts.")
    ] = None,
) -> Page:
    """What each correction did to the accounts, with arrears and overpayments."""
    journal, every = view.journal, all_corrections(view)
    rows = chosen(journal, every, view.day_given, year)
    years = {int(text) for texts in every["corrected_years"].unique() for text in texts.split()}
    texts = year_texts(view, sorted(years))
    by_year = tabs("The year corrected", texts, year, lambda to: view.url("/corrections", year=to))
    later = chosen(journal, every, None, year).height - rows.height
    everything = view.url("/corrections", year=year, as_of=None)
    notes = left_out_notes(view, later, "Rows", everything)
    blocks = by_year, corrections_table(view, rows.reverse())
    lead = "The accounts that each entry restated, as at the last close before it. "
    lead += "The tabs choose the year whose facts were corrected."
    return Page("Corrections", "Corrections", blocks, lead, notes, any_day=True)


def all_corrections(view: View) -> pl.DataFrame:
    return view.cached("corrections", lambda: corrections(view.journal))


def corrections_table(view: View, rows: pl.DataFrame, hidden: tuple[str, ...] = ()) -> Table:
    journal, standing = view.journal, rows.filter(pl.col("superseded_by").is_null())

    def postings_url(column: str, row: Row) -> str:
        through_entry = journal.known_before(row["entry"]) if "before" in column else row["entry"]
        day = journal.calendar.last_day(row["close_year"])
        return view.member_url(row["member_id"], as_of=day, at_entry=through_entry)

    def years_text(row: Row) -> str:
        return " ".join(view.label(int(year)) for year in row["corrected_years"].split())

    def style(row: Row) -> str:
        if row["superseded_by"]:
            return "superseded"
        return "reverted" if row["entry"] in journal.reverted else ""

    note = ""
    if standing.height < rows.height:
        note = "A superseded row was worked out on a close that was since reopened. The correction "
        note += "stands: the reopening, or else the next close, took it up again. "
        note += "Totals leave it out."
    unused = idle(rows, "arrears", "overpayment", "superseded_by")
    if idle(rows, "pension_change"):
        unused += ["pension_before", "pension", "pension_change"]
    return Table(
        "restated",
        "Accounts restated",
        rows,
        note,
        empty="No correction has changed a closed year's accounts.",
        links={column: partial(postings_url, column) for column in amounts_in(rows)}
        | {"superseded_by": lambda row: view.entry_url(row["superseded_by"], row["member_id"])},
        texts={
            "corrected_years": years_text,
            "superseded_by": lambda row: str(row["superseded_by"] or ""),
        },
        style=style,
        hidden=[*unused, *hidden],
        headings={"close_year": "At the close of", "corrected_years": "Years corrected"},
        totals={column: standing[column].sum() for column in _SUMMED} if standing.height else {},
        sortable=True,
    )
