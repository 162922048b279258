"""What each employer owes, and one employer's bills and receipts."""

from jobs.output.cells import idle
from jobs.views.employers import NONE_NAMED, ageing_day, employers, name_in_use, unpaid
from jobs.web.page import Block, Item, Items, Page, Row, Table, Tabs, tabs
from jobs.web.pages.shared import amounts_in, year_texts
from jobs.web.view import IntOrBlank, View, Viewed
from ledger.replay.employers.timeline import ever_collects

HEADINGS = {
    "due": "Billed",
    "oldest_unpaid": "Unpaid since",
    **{f"overdue_{days}": f"By {days} days or more" for days in (30, 60, 90)},
}


def _year_tabs(view: View, path: str, year: int | None, **values: object) -> Tabs:
    journal = view.journal
    years = range(journal.first_year, journal.open_year + 1)
    texts = year_texts(view, (other for other in years if journal.law(other).header.collection))
    return tabs("Years", texts, year, lambda to: view.url(path, year=to, **values))


def employers_page(view: Viewed, year: IntOrBlank = None) -> Page:
    """What each employer was billed, has paid and still owes. `year` keeps one year's bills."""
    journal, as_of = view.journal, view.day_given
    if not ever_collects(journal):
        lead = "The scheme file has no `collection`, so every contribution counts as paid."
        return Page("Employers", "Employers", [], lead)
    day = ageing_day(journal, as_of)  # without `as_of`, the ages change at midnight
    rows = view.cached(("employers", as_of, day, year), lambda: employers(journal, as_of, year))
    rows = rows.sort("overdue", "outstanding", descending=True, maintain_order=True)

    def employer_url(row: Row) -> str:
        return view.url("/employer", name=row["employer"], year=year)

    table = Table(
        "employers",
        f"Accounts, in {view.currency}",
        rows,
        "Receipts pay the oldest bill first. A negative amount outstanding was paid ahead.",
        "No employer has been billed.",
        links=dict.fromkeys(("employer", "outstanding"), employer_url),
        texts={"employer": lambda row: NONE_NAMED if row["employer"] is None else None},
        hidden=idle(rows, "written_off"),
        headings=HEADINGS,
        stressed="outstanding",
        totals={name: rows[name].sum() for name in amounts_in(rows)},
        sortable=True,
    )
    owed, overdue = unpaid(journal, as_of) or (0, 0)
    tiles = [
        Item("Unpaid", f"{owed:,.2f}", remark="of all years"),
        Item("Overdue", f"{overdue:,.2f}", remark=f"on {day}"),
    ]
    blocks: list[Block] = [Items("tiles", tiles), _year_tabs(view, "/employers", year), table]
    lead = "The fund includes what employers have not paid yet. No member's rights depend on it."
    return Page("Employers", "Employers", blocks, lead, any_day=True)


def employer_page(view: Viewed, name: str = "", year: IntOrBlank = None) -> Page:
    """One employer's bills, settlements, corrections, receipts and write-offs."""
    journal, as_of = view.journal, view.day_given
    rows = view.cached(
        ("employer", name, as_of, year), lambda: employers(journal, as_of, year, name)
    )
    table = Table(
        "account",
        f"Bills and receipts, in {view.currency}",
        rows.reverse(),
        "Newest first. Each row is net of its corrections, and names the last entry that moved it.",
        hidden=idle(rows, "period", "reference"),
        stressed="balance",
        sortable=True,
    )
    title = name_in_use(journal, name) or NONE_NAMED
    return Page(
        "Employers", title, [_year_tabs(view, "/employer", year, name=name), table], any_day=True
    )
