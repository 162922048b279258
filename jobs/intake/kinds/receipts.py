"""`import receipts`: what employers have paid or been refunded, and what is written off."""

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_amount, with_year_of_date
from jobs.intake.checks.types import type_among
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import Field, label, money
from jobs.views.employers import require_collection, spellings
from ledger.columns import decimals
from ledger.journal import facts
from ledger.replay.employers.names import in_use, kept_names
from ledger.replay.employers.receipts import RECEIVED
from ledger.replay.write_offs import WRITTEN_OFF
from ledger.text import nearest
from ledger.warnings import Code

TYPES = (RECEIVED, WRITTEN_OFF)
EMPLOYER, TYPE, AMOUNT = pl.col("employer"), pl.col("type"), pl.col("amount_cents")
REFERENCE = pl.col("reference")
NAMED = 100  # unknown employers for which the nearest name is looked up
FIELDS = (
    label("employer"),
    Field("date", "date"),
    money("amount", required=True),
    label("reference"),
    label("type"),
)


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    check_amount(batch, rows, "amount", 10**11, signed=pl.lit(True))
    rows = with_year_of_date(batch, rows, "check the date")
    remedy = f"give {' or '.join(TYPES)}; a refund is received, with a negative amount"
    return rows.with_columns(
        pl.col("member_id").fill_null(""), type=type_among(batch, rows, TYPES, remedy)
    )


def _matched(batch: Batch, rows: pl.DataFrame, recorded: pl.DataFrame) -> pl.DataFrame:
    """After a merge, a receipt under one spelling is the one on record under the other."""
    if not (kept := kept_names(batch.journal)):
        return rows
    same = ["account", "date", "reference", "type"]
    rows, recorded = (part.with_columns(account=in_use(kept)) for part in (rows, recorded))
    batch.refuse_duplicates(rows.unique(facts.RECEIPTS.identity), same, EMPLOYER)
    lone = recorded.filter(pl.len().over(same) == 1).select(*same, as_recorded="employer")
    rows = rows.join(lone, on=same, how="left", maintain_order="left")
    return rows.with_columns(employer=pl.coalesce("as_recorded", "employer")).drop(
        "account", "as_recorded"
    )


def _check(batch: Batch, change: Change) -> None:
    journal, rows, shown = batch.journal, change.fresh, decimals(AMOUNT, 2)
    batch.fault(rows, AMOUNT == 0, "amount", shown, "nothing is received", "remove the row")
    remedy = "to take a write-off back, correct it or withdraw it"
    negative = (TYPE == WRITTEN_OFF) & (AMOUNT < 0)
    batch.fault(rows, negative, "amount", shown, "negative write-off", remedy)
    for year in rows["year"].drop_nulls().unique().sort():
        if year >= journal.first_year and not journal.law(year).header.collection:
            problem = f"{journal.calendar.label(year)} has no `collection`, and counts as paid"
            day = pl.col("date")
            batch.fault(rows, pl.col("year") == year, "date", day, problem, "remove the row")
    if rows.height:
        _check_employers(batch, rows)
        _warn_of_twins(batch, change)


def _check_employers(batch: Batch, rows: pl.DataFrame) -> None:
    names = spellings(batch.journal)
    named = sorted(names - {""})
    for place, name in enumerate(sorted(set(rows["employer"]) - names)):
        remedy = "write it as the salaries do, or import its salaries first"
        if name and named and place < NAMED:
            remedy += f"; the nearest is {nearest(name, named)!r}"
        problem = "unknown employer" if name else "no employer is given"
        batch.fault(rows, name == EMPLOYER, "employer", EMPLOYER, problem, remedy)


def _warn_of_twins(batch: Batch, change: Change) -> None:
    """One payment may come twice, from two exports that date it or name it differently."""
    identity, account = list(facts.RECEIPTS.identity), in_use(kept_names(batch.journal))
    every = change.after(*identity, AMOUNT)
    alike = [account, TYPE, AMOUNT]
    same_day = (pl.len().over(*alike, "date") > 1) & (REFERENCE == "").any().over(*alike, "date")
    same_reference = (pl.len().over(*alike, "reference") > 1) & (REFERENCE != "")
    # Two references on one day are two payments, if one file lists both.
    in_file = change.asked.select(*identity, in_file=pl.lit(True)).unique(identity)
    every = every.join(in_file, on=identity, how="left")
    same_day |= pl.col("in_file").is_null().any().over(*alike, "date")
    twins = every.filter(same_day | same_reference)
    batch.warn(
        change.fresh.join(twins, on=identity, how="semi", maintain_order="left"),
        pl.lit(True),
        Code.RECEIPT_TWICE,
        "this employer has another row of the same amount, with the same date or the same "
        "reference. Both will count: if they are one payment, withdraw one",
    )


RECEIPTS = FactKind(
    "receipts",
    facts.RECEIPTS,
    FIELDS,
    _stored,
    _check,
    require=require_collection,
    matched=_matched,
    owner="employer",
    ways_out=". If it is another payment on the same day, give it a `reference` of its own",
)
