"""Write-offs that a close, a correction or a late receipt leaves above what the employer owed."""

import polars as pl

from jobs.views.employers import NONE_NAMED
from ledger.journal.facts import RECEIPTS
from ledger.journal.journal import Journal
from ledger.money import decimal
from ledger.replay.employers.columns import CENTS, ENTRY, RECEIPT, WRITE_OFF
from ledger.replay.employers.movements import movements
from ledger.replay.employers.receipts import RECEIVED
from ledger.replay.employers.unpaid import items
from ledger.text import first_few
from ledger.warnings import Code, CodedWarning


def _beyond_what_is_owed(rows: pl.DataFrame) -> dict[str, int]:
    """By employer: the credit that write-offs leave. Paying ahead for later years is no such."""
    rows = items(rows)
    last = (
        rows.filter(kind=WRITE_OFF)
        .group_by("employer")
        .agg(last_year=pl.max("year"), last_day=pl.max("date"), written_off=-CENTS.sum())
    )
    rows = rows.join(last, on="employer")
    is_receipt = pl.col("kind") == RECEIPT
    goes_on = (~is_receipt & (pl.col("date") > pl.col("last_day")) & (CENTS > 0)).any()
    by_then = (
        pl.when(is_receipt)
        .then(pl.col("date") <= pl.col("last_day"))
        .otherwise(pl.col("year") <= pl.col("last_year"))
    )
    balance = pl.when(goes_on).then(CENTS.filter(by_then).sum()).otherwise(CENTS.sum())
    excess = rows.group_by("employer").agg(pl.min_horizontal(-balance, pl.first("written_off")))
    return dict(excess.iter_rows())


def warn_of_write_offs(after: Journal) -> list[CodedWarning]:
    """Where the newest entry leaves more written off than was owed."""
    if (after.decode(after.segments(RECEIPTS.name), ["type"])["type"] == RECEIVED).all():
        return []
    rows = movements(after)
    before = _beyond_what_is_owed(rows.filter(after.head.number > ENTRY))
    beyond = [
        f"{employer or NONE_NAMED} by {decimal(cents):,f}"
        for employer, cents in sorted(_beyond_what_is_owed(rows).items())
        if cents > max(before.get(employer, 0), 0)
    ]
    if not beyond:
        return []
    text = (
        f"Write-offs on record now exceed what was owed: {first_few(beyond, len(beyond))}. The "
        "excess counts as paid ahead, and stays a cost, until the write-off is corrected."
    )
    return [CodedWarning(Code.WRITTEN_OFF_BEYOND_DEBT, text)]
