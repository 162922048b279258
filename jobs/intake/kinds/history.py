"""`import history`: pay and balances from before the first year. They move no account."""

import polars as pl

from jobs.intake.balances import Balance, balance_units
from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_amount, check_born, check_part
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, SCHEME, Field, label, money, part
from jobs.intake.keys import MEMBER
from jobs.intake.recorded import with_births
from ledger.journal import facts

YEAR, BALANCE = pl.col("year"), pl.col("balance_units")
ACCOUNT_YEAR = ["key", "scheme", "year"]
FIELDS = (
    MEMBER_ID,
    SCHEME,
    Field("year", "integer"),
    label("employer"),
    money("salary"),
    part("fraction"),
    Balance("balance", "money", required=False),
)


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    if not batch.withdraw:
        check_amount(batch, rows, "salary", 10**8)
        check_part(batch, rows, "fraction", zero=True)
    return rows.with_columns(balance_units=balance_units(batch, rows))


def _check(batch: Batch, change: Change) -> None:
    journal, rows = batch.journal, change.fresh
    problem = f"not before the ledger's first year, {journal.calendar.label(journal.first_year)}"
    remedy = "give that year's pay with `import salaries`"
    batch.fault(rows, journal.first_year <= YEAR, "year", YEAR, problem, remedy)
    remedy = "check the member and the year, and write all its four digits"
    check_born(batch, with_births(journal, rows), "year", "before birth", remedy)
    balances = change.after(*ACCOUNT_YEAR, BALANCE).drop_nulls()
    unequal = balances.filter(BALANCE.min().over(ACCOUNT_YEAR) < BALANCE)
    batch.fault(
        rows.join(unequal, on=ACCOUNT_YEAR, how="semi", maintain_order="left"),
        BALANCE.is_not_null(),
        "balance",
        pl.format("member {}, {}", MEMBER, YEAR),
        "two balances for one account and year",
        "give the account's whole balance at the year's end, in one row or alike in each",
    )


HISTORY = FactKind("history", facts.HISTORY, FIELDS, _stored, _check)
