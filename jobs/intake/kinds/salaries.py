"""`import salaries`."""

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_lives, check_pay, year_column
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, SCHEME, Field, label, money, part
from jobs.intake.keys import MEMBER
from jobs.intake.payroll import doubts, overlaps, periods
from jobs.intake.payroll.periods import IDENTITY, PAYER, PERIOD
from ledger.columns import decimals
from ledger.journal import facts
from ledger.journal.members import ids_of
from ledger.money import WHOLE

SALARY, FRACTION = pl.col("salary"), pl.col("fraction")
FIELDS = (
    MEMBER_ID,
    SCHEME,
    Field("year", "integer", required=False),
    money("salary", required=True),
    label("employer"),
    part("fraction"),
    Field("period", "period", required=False),
)


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    rows = year_column(batch, periods.with_periods(batch, rows))
    check_pay(batch, rows, PERIOD != "")
    if batch.add_up:
        added = [SALARY.sum(), pl.when(FRACTION.count() > 0).then(FRACTION.sum().clip(0, WHOLE))]
        others = pl.exclude(*IDENTITY, "salary", "fraction").first()
        rows = rows.group_by(IDENTITY, maintain_order=True).agg(*added, others)
    # Nothing paid is no work, and neither is a bonus or back pay.
    worked = (SALARY != 0) & ((PERIOD == "") | (pl.col("months") < 12))
    return rows.with_columns(fraction_millionths=FRACTION.fill_null(worked.cast(pl.Int64) * WHOLE))


def _recorded(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    """Only the periods that the file's overlap: December need not read January to November."""
    keys = None if batch.replace else rows["key"]
    return overlaps.recorded_around(batch.journal, keys, rows)


def _check(batch: Batch, change: Change) -> None:
    check_lives(batch, change.fresh, "salary")
    overlaps.check_overlaps(batch, change)
    _check_sums(batch, change)
    doubts.warn_of_pay_without_time(batch, change)
    doubts.warn_of_units(batch, change.fresh)
    if "fraction" in change.asked:  # from a file
        doubts.refuse_unread_periods(batch, change)
        doubts.check_fractions(batch, change)
        doubts.check_against_recorded(batch, change)
        doubts.warn_of_omissions(batch, change)


def _check_sums(batch: Batch, change: Change) -> None:
    """A year's pay from one employer may be adjusted, but never to below 0."""
    cents, payer = pl.col("salary_cents"), PAYER
    lowered = pl.concat(
        [change.fresh.filter(cents < 0).select(payer), change.reversed.select(payer)]
    )
    if lowered.is_empty() or not batch.is_sound:
        return
    sums = overlaps.pay_after(batch.journal, change, lowered).group_by(payer).agg(left=cents.sum())
    if (below := sums.filter(pl.col("left") < 0)).is_empty():
        return
    at = change.asked.select(*payer, "file", "row").unique(payer, keep="last")
    below = below.join(at, on=payer, how="left").sort(payer)
    batch.fault(
        below.with_columns(
            pl.col("file").cast(pl.String).fill_null("the record"),
            member_id=ids_of(batch.journal, below["key"]),
        ),
        pl.lit(True),
        "salary",
        pl.format("member {} would have {} for {}", MEMBER, decimals("left", 2), "year"),
        "the year's pay from this employer would be negative",
        "give an adjustment the year and the employer of the pay that it takes back",
    )


SALARIES = FactKind(
    "salaries",
    facts.SALARIES,
    FIELDS,
    _stored,
    _check,
    listed=lambda journal, _: {"period": periods.as_typed(journal.calendar)},
    recorded=_recorded,
    matched=overlaps.under_recorded_names,
    displaced=overlaps.replaced,
    adds=("salary_cents", "fraction_millionths"),
    ways_out=(
        ". If it is more pay for the same year, name its period, such as --period 3, --period Q1 "
        "or --period bonus. If it is the employer's whole declaration again, add --replace"
    ),
)
