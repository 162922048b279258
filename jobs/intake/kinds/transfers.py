"""`import transfers`: rights moved in, out or between members."""

import polars as pl

from jobs.intake.balances import Balance, balance_units
from jobs.intake.batch import Batch
from jobs.intake.checks.common import (
    check_amount,
    check_born,
    check_not_after_death,
    first_of_a_month,
    with_year_of_date,
)
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, SCHEME, Field, label, money
from jobs.intake.keys import MEMBER
from jobs.intake.recorded import with_births
from ledger.columns import decimals
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.money import WHOLE

CAREER, ALL = pl.col("career_years"), pl.col("balance_is_all")
TO_MEMBER = pl.col("paid").str.to_lowercase() == "member"
BALANCE = Balance("balance", "money", required=False, words=("all",))
FIELDS = (
    MEMBER_ID,
    SCHEME,
    Field("date", "date"),
    BALANCE,
    money("pension", blank=0),
    Field("career_years", "fixed", False, 6, stored="career_millionths", blank=0),
    money("cash", blank=0),
    label("reference"),
    label("paid"),
)


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    rows = first_of_a_month(batch, rows, "date", "the transfer takes effect")
    rows = with_year_of_date(batch, rows, "give earlier rights with `import opening`")
    if not batch.withdraw:
        empty = pl.col("balance").is_null() & pl.col("pension").is_null() & ~ALL.fill_null(False)
        remedy = "give a balance, a pension or both, with a minus for what moves out"
        if batch.is_sound:  # else a faulty cell may be what is blank
            batch.fault(rows, empty, "balance", MEMBER, "nothing is transferred", remedy)
        check_amount(batch, rows, "pension", 10**8, signed=pl.lit(True))
        check_amount(batch, rows, "cash", 10**10, signed=pl.lit(True))
        shown, remedy = decimals(CAREER, 6).cast(pl.Float64), "give it in years"
        batch.fault(rows, CAREER.abs() > 80 * WHOLE, "career_years", shown, "too long", remedy)
        remedy = "write `member` for a lump sum due to them, or leave it blank"
        batch.fault(rows, ~TO_MEMBER, "paid", pl.col("paid"), "unknown payee", remedy)
        no_cash = TO_MEMBER & (pl.col("cash").fill_null(0) >= 0)
        remedy = "give the lump sum as `cash` with a minus, since it leaves the fund"
        shown = decimals("cash", 2)
        batch.fault(rows, no_cash, "cash", shown, "nothing to pay to the member", remedy)
    return rows.with_columns(
        balance_units=balance_units(batch, rows, signed=True).fill_null(0),
        empties=ALL.fill_null(False),
        paid_to_member=TO_MEMBER.fill_null(False),
    )


def _listed(journal: Journal, rows: pl.DataFrame) -> dict[str, pl.Expr]:
    balance = BALANCE.to_list(journal).cast(pl.String)
    return {
        "balance": pl.when(pl.col("empties") > 0).then(pl.lit("all")).otherwise(balance),
        "paid": pl.when(pl.col("paid_to_member") > 0).then(pl.lit("member")),
    }


def _check(batch: Batch, change: Change) -> None:
    """Whether the accounts hold what moves out is for `checks/transfers.py`, which replays them."""
    check_not_after_death(batch, change.fresh, "transfer")
    check_born(batch, with_births(batch.journal, change.fresh), "date", "transfer before birth")


TRANSFERS = FactKind("transfers", facts.TRANSFERS, FIELDS, _stored, _check, _listed)
