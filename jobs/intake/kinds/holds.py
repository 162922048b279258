"""`import holds`: months in which a payee's dues go on, but runs neither pay nor recover."""

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, Field
from jobs.payments.months import YEARS_AHEAD, month_text
from ledger.dates import first_of
from ledger.journal import facts
from ledger.journal.runs import runs_of
from ledger.warnings import Code

FROM, TO = pl.col("from"), pl.col("to")
LONGEST_REASON = 200
# A spreadsheet turns 2025-03 into a day of that month.
YEAR_FIRST = r"^(?<year>[0-9]{4})[-/.](?<month>[0-9]{1,2})(?:[-/.][0-9]{1,2}(?:[ T][0-9:]+)?)?$"
MONTH_FIRST = r"^(?<month>[0-9]{1,2})[-/.](?<year>[0-9]{4})$"
FIELDS = (
    MEMBER_ID,
    Field("from", "text"),
    Field("to", "text", required=False),
    Field("reason", "text", required=False, blank=""),
)


def _month(batch: Batch, rows: pl.DataFrame, name: str) -> pl.Expr:
    """Checks a column of months, and gives their first days."""
    text = pl.col(name)
    year, month = (
        pl.coalesce(
            text.str.extract_groups(form).struct.field(part) for form in (YEAR_FIRST, MONTH_FIRST)
        ).cast(pl.Int32)
        for part in ("year", "month")
    )
    years = 1900, batch.journal.open_year + YEARS_AHEAD
    is_month = (month.is_between(1, 12) & year.is_between(*years)).fill_null(False)
    remedy = "write it as 2025-03; leave `to` blank while the end is not known"
    batch.fault(rows, text.is_not_null() & ~is_month, name, text, "not a month", remedy)
    return pl.date(pl.when(is_month).then(year), pl.when(is_month).then(month), 1).alias(name)


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    reason = pl.col("reason")
    too_long, problem = reason.str.len_chars() > LONGEST_REASON, f"over {LONGEST_REASON} characters"
    batch.fault(rows, too_long, "reason", reason.str.head(40), problem, "shorten it")
    rows = rows.with_columns(
        _month(batch, rows, "from"), _month(batch, rows, "to"), year=facts.TIMELESS
    )
    remedy = "give the last month that is held; to lift a hold altogether, use --withdraw"
    batch.fault(rows, TO < FROM, "to", _shown(TO), "before `from`", remedy)
    return rows


def _shown(day: pl.Expr) -> pl.Expr:
    return day.dt.strftime("%Y-%m")


def _check(batch: Batch, change: Change) -> None:
    if not (runs := runs_of(batch.journal)):
        return
    new = change.fresh.filter(pl.col("row").is_not_null())
    batch.warn(
        new.join(change.reversed, on=["key", "from"], how="anti"),
        first_of(runs[-1].month) >= FROM,
        Code.HOLD_TOO_LATE,
        f"the runs through {month_text(runs[-1].month)} are made, and a hold takes back nothing "
        "that they paid",
    )


HOLDS = FactKind(
    "holds",
    facts.HOLDS,
    FIELDS,
    _stored,
    _check,
    listed=lambda *_: {"from": _shown(FROM), "to": _shown(TO)},
    ways_out=" (that is also how a hold is given its last month)",
)
