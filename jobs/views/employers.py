"""`employers`: what each owes and has paid, and one employer's bills and receipts."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import polars as pl

from ledger.columns import decimals
from ledger.errors import Refusal
from ledger.journal.facts import SALARIES
from ledger.journal.journal import Journal
from ledger.journal.payrolls import payroll_totals
from ledger.money import decimal
from ledger.replay.employers.columns import (
    BILL,
    CENTS,
    CHARGES,
    CORRECTION,
    KIND,
    RECEIPT,
    SETTLEMENT,
    WRITE_OFF,
)
from ledger.replay.employers.movements import movements
from ledger.replay.employers.names import kept_names
from ledger.replay.employers.timeline import ever_collects
from ledger.replay.employers.unpaid import UNPAID, items
from ledger.text import nearest

NONE_NAMED = "(none named)"  # for people, where the salaries name no employer
DAYS_LATE = {"overdue": 1, "overdue_30": 30, "overdue_60": 60, "overdue_90": 90}
DUE = pl.col("due")


def require_collection(journal: Journal) -> None:
    if not ever_collects(journal):
        raise Refusal(
            "This ledger keeps no accounts for employers, and counts every contribution as paid. "
            "Add `collection = { due_days = 15 }` to the top of the scheme file, and `amend`."
        )


def spellings(journal: Journal) -> set[str]:
    """Every name under which pay has been declared, merged ones included."""
    years = journal.years_with(SALARIES.name)
    return {name for year in years for name in payroll_totals(journal, year)["employer"].unique()}


def name_in_use(journal: Journal, name: str) -> str:
    """Refuses a name that no salary has had."""
    if name not in (names := spellings(journal)):
        hint = f"; the nearest is {nearest(name, sorted(names))!r}" if names else ""
        raise Refusal(f"No salaries were declared by {name!r}{hint}. `employers` lists them.")
    return kept_names(journal).get(name, name)


def ageing_day(journal: Journal, as_of: date | None) -> date:
    """The day against which bills are aged: by default today, but not before the last close."""
    last_close = journal.calendar.last_day(journal.open_year - 1)
    return as_of or max(datetime.now(UTC).date(), last_close)


def _items(journal: Journal, as_of: date | None) -> pl.DataFrame:
    rows = movements(journal)
    return items(rows.filter(pl.col("date") <= as_of) if as_of else rows)


def _of_year(journal: Journal, rows: pl.DataFrame, year: int) -> pl.DataFrame:
    if year < journal.first_year or not journal.law(year).header.collection:
        label = journal.calendar.label(year)
        raise Refusal(f"{label} has no `collection`, so its contributions count as paid.")
    return rows.filter(year=year)


def _sum_of(*kinds: str) -> pl.Expr:
    return CENTS.filter(KIND.is_in(kinds)).sum()


def employers(
    journal: Journal,
    as_of: date | None = None,
    year: int | None = None,
    employer: str | None = None,
) -> pl.DataFrame:
    """Without `as_of`, everything on record counts, whatever its date."""
    require_collection(journal)
    rows = _items(journal, as_of)
    if employer is not None:
        return _account(journal, rows.filter(employer=name_in_use(journal, employer)), year)
    written_off = -_sum_of(WRITE_OFF)
    if year is None:
        due, received, apart = _sum_of(*CHARGES), -_sum_of(RECEIPT), {}
        outstanding = CENTS.sum()
    else:  # a receipt belongs to the year whose bills it pays, whatever its date
        rows = _of_year(journal, rows, year).filter(KIND != RECEIPT)
        due, received = _sum_of(BILL, SETTLEMENT), (CENTS.sum() - UNPAID.sum()).clip(0)
        outstanding, apart = CENTS.sum() - received, {"corrections": _sum_of(CORRECTION)}
    day = ageing_day(journal, as_of)
    late = {
        name: UNPAID.filter((day - DUE) >= timedelta(days)).sum()
        for name, days in DAYS_LATE.items()
    }
    table = rows.group_by("employer").agg(
        due=due,
        received=received,
        written_off=written_off,
        outstanding=outstanding,
        overdue=late.pop("overdue"),
        oldest_unpaid=DUE.filter(UNPAID > 0).min(),
        **late,
        **apart,
    )
    amounts = [name for name in table.columns if name not in ("employer", "oldest_unpaid")]
    return table.sort("employer").with_columns(
        pl.col("employer").replace("", None), *(decimals(name, 2) for name in amounts)
    )


def _account(journal: Journal, rows: pl.DataFrame, year: int | None) -> pl.DataFrame:
    """`balance` is the whole account's, also where only one year's rows are listed."""
    rows = rows.sort("date", ~KIND.is_in(CHARGES), "due", maintain_order=True)
    rows = rows.with_columns(balance=CENTS.cum_sum())
    return (rows if year is None else _of_year(journal, rows, year)).select(
        "date",
        pl.col("kind").alias("type"),
        "scheme",
        "year",
        pl.col("period", "reference").replace("", None),
        due_date="due",
        amount=decimals(CENTS, 2),
        unpaid=decimals(pl.when(KIND.is_in(CHARGES)).then(UNPAID), 2),
        balance=decimals("balance", 2),
        entry="entry",
    )


def unpaid(journal: Journal, as_of: date | None = None) -> tuple[Decimal, Decimal] | None:
    """What all employers owe, and what of that is overdue. None without `collection`.

    One that has paid too much takes nothing off the others' debts.
    """
    if not any(law.header.collection for law in journal.laws.values()):
        return None
    rows = _items(journal, as_of).filter(UNPAID > 0)
    late = rows.filter(ageing_day(journal, as_of) > DUE)
    owed, overdue = (decimal(int(part["unpaid"].sum())) for part in (rows, late))
    return owed, overdue
