"""`import opening`: rights earned before the first year."""

import polars as pl

from jobs.intake.balances import Balance, balance_units
from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_amount, check_part
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, SCHEME, Field, money, part
from jobs.intake.recorded import standing, with_births
from ledger.columns import decimals
from ledger.dates import first_dates, month_number
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.money import WHOLE
from ledger.warnings import Code

IDENTITY = ["key", "scheme"]
BALANCE, PENSION, CAREER = pl.col("balance"), pl.col("pension"), pl.col("career_years")
STARTED = pl.col("started")
FIELDS = (
    MEMBER_ID,
    SCHEME,
    Balance("balance", "money"),
    money("pension", required=True),
    Field("career_years", "fixed", places=6, stored="career_millionths"),
    part("share"),
    money("debt"),
    Field("started", "date", required=False),
)


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    balance = balance_units(batch, rows)
    if not batch.withdraw:
        _check_cells(batch, rows)
    retired = pl.when((PENSION > 0) & (BALANCE == 0)).then(WHOLE).otherwise(0)
    return rows.with_columns(
        balance_units=balance,
        started_month=month_number(STARTED) + (STARTED.dt.day() > 1).cast(pl.Int32),
        share_millionths=pl.coalesce("share", retired),
        year=batch.journal.first_year - 1,
    )


def _with_blanks_kept(_: Batch, rows: pl.DataFrame, recorded: pl.DataFrame) -> pl.DataFrame:
    """A blank leaves the debt or start on record, so that correcting a pension loses neither."""
    names = facts.OPENING.optional
    on_record = recorded.select(*IDENTITY, pl.col(*names).name.prefix("recorded_"))
    rows = rows.join(on_record, on=IDENTITY, how="left", maintain_order="left")
    kept = (pl.coalesce(name, f"recorded_{name}", blank) for name, blank in names.items())
    return rows.with_columns(kept).drop(f"recorded_{name}" for name in names)


def _listed(_journal: Journal, _rows: pl.DataFrame) -> dict[str, pl.Expr]:
    return {"started": first_dates(pl.col("started_month").replace(0, None))}


def _check(batch: Batch, change: Change) -> None:
    fresh = change.fresh
    drawn = standing(batch.journal, facts.RETIREMENTS, fresh["key"])
    drawn = drawn.select(*IDENTITY, "date", later="share_millionths")
    batch.fault(
        fresh.join(drawn, on=IDENTITY),
        pl.col("later") <= pl.col("share_millionths"),
        "share",
        pl.format("member {} retires on {}", "member_id", "date"),
        "already drawn as far as a recorded retirement goes",
        "give a lower `share`, or withdraw that retirement first",
    )


def _check_cells(batch: Batch, rows: pl.DataFrame) -> None:
    journal = batch.journal
    check_amount(batch, rows, "pension", 10**8)
    check_amount(batch, rows, "debt", 10**8)
    check_part(batch, rows, "share", zero=True)
    rows = with_births(journal, rows)
    age = (journal.first_year - journal.calendar.year_of(pl.col("birth_date"))).cast(pl.Int64)
    batch.fault(
        rows,
        (CAREER < 0) | (pl.min_horizontal(age, 100) * WHOLE < CAREER),
        "career_years",
        pl.format("{} at age {}", decimals(CAREER, 6).cast(pl.Float64), age - 1),
        "negative, or longer than the member's life",
        "give the career in years, not in months or quarters",
    )
    remedy = "a pension that starts later is a retirement: use `import retirements`"
    too_late = journal.calendar.first_day(journal.first_year) < STARTED
    batch.fault(rows, too_late, "started", STARTED, "after the ledger opens", remedy)
    unborn, remedy = pl.col("birth_date") > STARTED, "give the day on which the pension started"
    batch.fault(rows, unborn, "started", STARTED, "before the member's birth", remedy)
    idle, remedy = STARTED.is_not_null() & (PENSION == 0), "leave it blank, or give the pension"
    batch.fault(rows, idle, "started", STARTED, "there is no pension in payment", remedy)
    youngest = min(int(scheme.minimum_age) for scheme in journal.schemes.values())
    batch.warn(
        rows,
        (PENSION > 0) & (age < youngest),
        Code.BELOW_MINIMUM_AGE,
        "a pension in payment below the minimum age",
    )
    if len(journal.schemes) > 1:
        batch.warn(
            rows,
            (CAREER > 0) & (CAREER.max().over("key") != CAREER),
            Code.CAREERS_DIFFER,
            "career_years is the member's whole career, over all schemes. "
            "Where a member's rows differ, the largest counts; they are not added.",
        )


OPENING = FactKind(
    "opening", facts.OPENING, FIELDS, _stored, _check, _listed, matched=_with_blanks_kept
)
