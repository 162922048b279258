"""`import repayments`: debts that were paid back or written off, and payments that came back."""

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_amount, with_year_of_date
from jobs.intake.checks.types import TYPE, type_among
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, Field, label, money
from jobs.intake.keys import with_keys
from jobs.intake.recorded import standing
from jobs.payments.runs import paid_to
from ledger.columns import decimals
from ledger.journal import facts
from ledger.journal.members import ids_of, in_use
from ledger.replay.debts import REPAID, RETURNED, current_debts
from ledger.replay.write_offs import WRITTEN_OFF

TYPES = (REPAID, WRITTEN_OFF, RETURNED)
FIELDS = (MEMBER_ID, Field("date", "date"), money("amount", required=True), label("type"))


def _keyed(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    """An earlier release could pay someone who was struck off. Their id names that debt while it
    lasts, and then the rows that settled it, even if the id was enrolled again."""
    journal = batch.journal
    if not journal.identities.unenrolled:
        return with_keys(batch, rows)

    def struck_off(frame: pl.DataFrame) -> pl.DataFrame:
        frame = frame.cast({"key": pl.UInt32}).filter(~in_use(journal))
        return frame.with_columns(member_id=ids_of(journal, frame["key"]))

    debtors = struck_off(current_debts(journal).select("key")).unique("member_id", keep="first")
    settled = struck_off(standing(journal, facts.REPAYMENTS, None).select("key", "date").unique())
    rows = rows.join(settled, on=["member_id", "date"], how="left")
    rows = rows.join(debtors, on="member_id", how="left", suffix="_owing")
    rows = rows.with_columns(key=pl.coalesce("key", "key_owing")).drop("key_owing")
    others = with_keys(batch, rows.filter(pl.col("key").is_null()).drop("key"))
    return pl.concat([others, rows.drop_nulls("key")]).sort("file", "row")


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    check_amount(batch, rows, "amount", 10**8)
    rows = with_year_of_date(batch, rows, "check the date")
    return rows.with_columns(type=type_among(batch, rows, TYPES, f"give one of {', '.join(TYPES)}"))


def _check(batch: Batch, change: Change) -> None:
    nothing = pl.col("amount_cents") == 0
    batch.fault(change.fresh, nothing, "amount", pl.lit("0"), "nothing is repaid", "remove the row")
    returned = TYPE == RETURNED
    if (returns := change.fresh.filter(returned)).height:
        _check_returns(batch, returns, change)
    if change.fresh.height > returns.height:
        _check_debts(batch, change.fresh.filter(~returned), change.reversed.filter(~returned))


def _check_returns(batch: Batch, rows: pl.DataFrame, change: Change) -> None:
    """All of a member's returns together are at most what the runs paid them."""
    key, amount = pl.col("key").replace(batch.merged), pl.col("amount_cents")
    parts = change.recorded, change.reversed.with_columns(-amount), rows
    returns = pl.concat(part.filter(type=RETURNED).select(key, amount) for part in parts)
    paid = paid_to(batch.journal, [*rows["key"], *batch.merged]).cast({"key": pl.UInt32})
    rows = (
        rows.join(returns.group_by("key").agg(returned=amount.sum()), "key")
        .join(paid.group_by(key).agg(paid=pl.col("amount").sum()), "key", "left")
        .with_columns(pl.col("paid").fill_null(0))
    )
    shown = pl.format(
        "member {}: {} in all, against payments of {}",
        "member_id",
        *(decimals(name, 2) for name in ("returned", "paid")),
    )
    remedy = "check the member and the amount against `payments MEMBER`"
    too_much = pl.col("returned") > pl.col("paid")
    batch.fault(rows, too_much, "amount", shown, "more than the runs paid", remedy)


def _check_debts(batch: Batch, rows: pl.DataFrame, replaced: pl.DataFrame) -> None:
    """A row that corrects another, or that a merge moves, takes that one's place."""
    replaced = replaced.with_columns(pl.col("key").replace(batch.merged))
    freed = replaced.group_by("key").agg(freed=pl.col("amount_cents").sum())
    owed = current_debts(batch.journal).cast({"key": pl.UInt32})
    rows = rows.join(owed, "key", "left").join(freed, "key", "left")
    given = pl.col("amount_cents").sum().over("key")
    most = pl.sum_horizontal("debt", "freed")
    shown = pl.format(
        "member {}: {} in all, against a debt of {}",
        "member_id",
        decimals(given, 2),
        decimals(most, 2),
    )
    batch.fault(
        rows.with_columns(over=given > most, shown=shown),
        pl.col("over"),
        "amount",
        pl.col("shown"),
        "more than the member owes",
        "check the member and the amount against `debts`; return any excess outside the ledger. "
        "For a payment that the bank sent back, give the `type` returned",
    )


REPAYMENTS = FactKind(
    "repayments", facts.REPAYMENTS, FIELDS, _stored, _check, keyed=_keyed, adds=("amount_cents",)
)
