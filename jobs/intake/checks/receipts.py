"""A write-off is at most what is owed, and a refund at most what was received.

Those limits bind a row when it is recorded. A later entry that breaks one gets a warning.
"""

import polars as pl

from jobs.close.write_offs import warn_of_write_offs
from jobs.intake.batch import Batch
from jobs.intake.recorded import standing
from ledger.columns import decimals
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.replay.employers.columns import CENTS, ENTRY, WRITE_OFF
from ledger.replay.employers.movements import movements
from ledger.replay.employers.names import in_use, kept_names
from ledger.replay.employers.receipts import RECEIVED, clearable
from ledger.replay.write_offs import WRITTEN_OFF

AMOUNT = pl.col("amount_cents")


def check_receipts(batch: Batch, after: Journal) -> None:
    if not after.years_with(facts.RECEIPTS.name):
        return
    account = in_use(kept_names(after))
    fresh = batch.fresh.get(facts.RECEIPTS)
    if fresh is not None:
        fresh = fresh.with_columns(account=account)
        _check_refunds(batch, fresh, standing(after, facts.RECEIPTS, None).with_columns(account))
        if (write_offs := fresh.filter(type=WRITTEN_OFF)).height:
            _check_write_offs(batch, write_offs, after)
    # A new payroll only adds to what is owed, and is by far the most common entry.
    names = {segment.name for segment in after.head.segments}
    if batch.is_sound and (
        fresh is not None or after.head.events or facts.SALARIES.correction in names
    ):
        batch.warnings += warn_of_write_offs(after)


def _check_refunds(batch: Batch, fresh: pl.DataFrame, recorded: pl.DataFrame) -> None:
    net = recorded.filter(type=RECEIVED).group_by(account="employer").agg(net=AMOUNT.sum())
    refunds = fresh.filter(AMOUNT < 0, type=RECEIVED).join(net, on="account")
    shown = pl.format("employer {}: {} too much", "employer", decimals(-pl.col("net"), 2))
    remedy = (
        "check the employer and the sign against `employers`: a payment to the fund is positive"
    )
    problem = "more is refunded than was received"
    batch.fault(refunds, pl.col("net") < 0, "amount", shown, problem, remedy)


def _check_write_offs(batch: Batch, write_offs: pl.DataFrame, after: Journal) -> None:
    """Against what was owed on its date, and against what still is."""
    rows = movements(after)
    own = rows.filter(after.head.number == ENTRY, CENTS < 0, kind=WRITE_OFF)
    latest = own.group_by(account="employer").agg(pl.max("date", "booked"))
    balances = [
        part.group_by("employer").agg(CENTS.sum())
        for part in (rows, clearable(after, latest, rows))
    ]
    least = pl.concat(balances).group_by(account="employer").agg(excess=-CENTS.min())
    shown = pl.format("employer {}: {} too much", "employer", decimals("excess", 2))
    batch.fault(
        write_offs.join(least, on="account", maintain_order="left"),
        pl.col("excess") > 0,
        "amount",
        shown,
        "more is written off than the employer owes",
        "check the amount and the date against `employers --employer NAME`",
    )
