"""`dues`: what is due for each month, by payee, scheme and type."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl

from jobs.payments.months import month_of, month_text
from jobs.runtime.progress import each_tracked
from jobs.views.account_list import named
from jobs.views.diff import Viewpoint
from ledger.columns import decimals
from ledger.errors import Refusal
from ledger.journal.facts import SURVIVORS
from ledger.journal.journal import Journal
from ledger.journal.members import current_ids, ids_of, key_of
from ledger.money import Ints
from ledger.replay.dues import TYPES, DuesBasis, monthly_dues
from ledger.replay.replay import last_close_by
from ledger.replay.survivors import accounts_paying, deceased_ids

SUPPLEMENTS = ("survivor", "minimum")  # the types of dues that are no account's own pension
_MONEY = pl.Decimal(38, 2)
_SCHEMA = pl.Schema(
    {
        "payee": pl.UInt32(),
        "holder": pl.Int64(),
        "scheme": pl.UInt8(),
        "type": pl.UInt8(),
        "month": pl.Int32(),
        "amount": pl.Int64(),
    }
)


def dues(
    journal: Journal,
    first_month: str,
    last_month: str | None = None,
    member_id: str | None = None,
    *,
    as_of: date | None = None,
) -> pl.DataFrame:
    """A row for each amount that is not 0. `member_id` keeps those of one payee.

    With `as_of`, a close that takes effect after that day is left out, and with it the
    retirements, transfers and deaths that follow the day.
    """
    first, last = month_of(journal, first_month), month_of(journal, last_month or first_month)
    if last < first:
        raise Refusal(f"{last_month} is before {first_month}. Give the earlier month first.")
    calendar = journal.calendar
    closed = journal.open_year - 1 if as_of is None else last_close_by(journal, as_of)
    key = None if member_id is None else key_of(journal, member_id)
    basis = DuesBasis(journal, last, closed)
    slots: Mapping[int, Ints | None] = dict.fromkeys(journal.key_ranges)
    if key is not None:
        slots = accounts_paying(journal, np.array([key]))

    def of_range(key_range: int) -> list[pl.DataFrame]:
        parts = []
        for month, stream, cents in monthly_dues(basis, key_range, first, slots[key_range], as_of):
            if len(due := np.flatnonzero(cents)):
                scheme, kind = list(journal.schemes).index(stream.scheme), TYPES.index(stream.type)
                columns = stream.payees[due], stream.holders[due], scheme, kind, month, cents[due]
                parts.append(pl.DataFrame(dict(zip(_SCHEMA, columns, strict=True))).cast(_SCHEMA))
        return parts

    work = each_tracked(of_range, list(slots), "Replaying")
    rows = pl.concat([_SCHEMA.to_frame(), *(part for parts in work for part in parts)])
    rows = rows if key is None else rows.filter(payee=key)
    deceased = rows.select(pl.when(type=TYPES.index("survivor")).then("holder")).to_series()
    months = [month_text(month) for month in range(first, last + 1)]
    return (
        rows.with_columns(
            member_id=ids_of(journal, rows["payee"]), deceased_id=deceased_ids(journal, deceased)
        )
        .sort("member_id", "scheme", "month", "type", "deceased_id")
        .select(
            "member_id",
            named("scheme", list(journal.schemes)),
            pl.lit(pl.Series(months)).gather(pl.col("month") - first).alias("month"),
            named("type", list(TYPES)),
            "deceased_id",
            amount=decimals("amount", 2),
            provisional=calendar.year_of_month(pl.col("month")) > closed + 1,
        )
    )


def supplements_changed(before: Viewpoint, after: Viewpoint) -> pl.DataFrame:
    """What `diff` leaves out: the survivors' pensions and top-ups that differ, as due for the month
    of each day. Members have the ids of the later moment."""
    newer = max(before.journal, after.journal, key=lambda journal: journal.head.number)
    renamed = current_ids(newer)
    payee = ["member_id", "scheme", "type", "deceased_id"]

    def due(journal: Journal, day: date) -> pl.DataFrame:
        if not has_supplements(journal) or journal.calendar.year_of(day) < journal.first_year:
            return pl.DataFrame(schema={**dict.fromkeys(payee, pl.String), "amount": _MONEY})
        rows = dues(journal, f"{day:%Y-%m}", as_of=day).filter(pl.col("type").is_in(SUPPLEMENTS))
        rows = rows.with_columns(pl.col("member_id", "deceased_id").replace(renamed))
        return rows.group_by(payee).agg(pl.col("amount").sum())

    both = due(*before).join(due(*after), payee, "full", coalesce=True, nulls_equal=True)
    was, now = (pl.col(name).fill_null(pl.lit(0, _MONEY)) for name in ("amount", "amount_right"))
    changed = both.select(*payee, amount_from=was, amount_to=now, amount_change=now - was)
    return changed.filter(pl.col("amount_change") != 0).sort(payee)


def has_supplements(journal: Journal) -> bool:
    schemes = journal.every_scheme
    return bool(journal.years_with(SURVIVORS.name)) or any(scheme.minimum for scheme in schemes)
