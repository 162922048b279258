"""A sample for testing: the accounts drawn, and their workbook."""

from typing import Annotated

from fastapi import Depends, Query, Response

from jobs.audit.sample import MOST_ACCOUNTS, Amount, Method, Plan, draw, sample_workbook
from jobs.web.answers import attachment
from jobs.web.page import Form, Link, Page, Table
from jobs.web.pages.shared import open_year_notes, to_members
from jobs.web.view import Viewed


def _plan(
    size: Annotated[int, Query(ge=1, le=MOST_ACCOUNTS)] = 25,
    seed: Annotated[str, Query(max_length=200, description="Any text.")] = "",
    method: Method = "random",
    amount: Annotated[
        Amount, Query(description="What a monetary unit is a unit of.")
    ] = "liability",
    scheme: str = "",
) -> Plan:
    return Plan(size, seed, method, amount, scheme or None)


Planned = Annotated[Plan, Depends(_plan)]


def sample_page(view: Viewed, plan: Planned) -> Page:
    """The accounts that a seed draws. /sample.xlsx takes the same parameters."""
    form = Form("sample", plan._asdict() | {"most": MOST_ACCOUNTS})
    if not plan.seed:
        lead = "Choose a seed of your own. It draws the same accounts whenever it is used again."
        return Page("Sample", "A sample for testing", [form], lead)
    sample = draw(view.journal, view.day, plan)
    links = to_members(view, ("balance", "pension", "liability"))
    table = Table("sample", "Accounts drawn", sample.accounts, links=links)
    workbook = Link(
        "Download the workbook, with formulas",
        view.url("/sample.xlsx", **plan._asdict(), **view.fixed),
    )
    notes = open_year_notes(view)
    return Page("Sample", "A sample for testing", [form, table], sample.summary, notes, [workbook])


def workbook_file(view: Viewed, plan: Planned) -> Response:
    data = sample_workbook(view.journal, draw(view.journal, view.day, plan))
    return attachment(view, data, f"sample {plan.seed}", "xlsx")
