"""Who gains and who loses by one close against another."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from ledger.columns import decimals
from ledger.fold import flows
from ledger.journal.journal import Journal
from ledger.ranges import each
from ledger.replay.replay import published_step

AGE_BANDS = ("under 30", "30–39", "40–49", "50–59", "60–69", "70–79", "80 and over")
FIFTHS = ("no income", "1 (lowest)", "2", "3", "4", "5 (highest)")
_AMOUNTS = ("pension", "pension_change", "contributions_change")
_SCHEMA = pl.Schema(
    dict.fromkeys(("option", "by", "group"), pl.String())
    | dict.fromkeys(("members", "gain", "lose", *_AMOUNTS), pl.Int64())
)


def positions(journal: Journal, year: int) -> pl.DataFrame:
    """Each living member with an account after the close, in cents, over all their schemes.

    `pension` is the yearly one in payment, plus what the balance promises at the normal age.
    `income` is the year's pay and own pension.
    """

    def of_range(key_range: int) -> pl.DataFrame:
        _, step = published_step(journal, key_range, year)
        members, closing = step.in_year.members, step.closing
        who = members.after(year, closing.career)
        pension, contributions, income = np.zeros((3, len(closing)), np.int64)
        has_account = np.zeros(len(closing), bool)
        for own in step.scheme_years():
            held, terms = own.closing, own.closed.terms
            has_account |= held.opened
            pension += held.pension + own.scheme.accrued_pension(held.balance, who, terms)
            contributions += flows.contributions(own)
            income += own.events.earnings.salary + own.closed.due
        columns = {"key": members.keys, "age": members.age(year), "income": income}
        columns |= {"pension": pension, "contributions": contributions}
        return pl.DataFrame(columns).filter(has_account & ~closing.dead)

    return pl.concat(each(of_range, journal.key_ranges))


def effects(baseline: pl.DataFrame, options: Iterable[tuple[str, pl.DataFrame]]) -> pl.DataFrame:
    """Members are grouped as they stand in the baseline, so every option has the same groups."""
    income = pl.when(pl.col("income") > 0).then("income")
    # Equal incomes may fall on either side of a cut: the earlier enrolled go lower.
    fifth = (income.rank("ordinal").cast(pl.Int64) - 1) * 5 // income.count() + 1
    baseline = baseline.with_columns(
        all=0, age=(pl.col("age") // 10 - 2).clip(0, len(AGE_BANDS) - 1), income=fifth.fill_null(0)
    )
    gain = pl.col("pension_after") - pl.col("pension")
    parts = [_SCHEMA.to_frame()]
    for name, after in options:
        both = baseline.join(after, on="key", suffix="_after")
        for by, labels in {"all": ("all",), "age": AGE_BANDS, "income": FIFTHS}.items():
            groups = both.group_by(by).agg(
                members=pl.len(),
                gain=(gain > 0).sum(),
                lose=(gain < 0).sum(),
                pension=pl.col("pension").sum(),
                pension_change=gain.sum(),
                contributions_change=(
                    pl.col("contributions_after") - pl.col("contributions")
                ).sum(),
            )
            group = pl.lit(pl.Series(labels)).gather(pl.col(by))
            named = groups.sort(by).with_columns(option=pl.lit(name), by=pl.lit(by), group=group)
            parts.append(named.select(_SCHEMA.names()).cast(_SCHEMA))
    return pl.concat(parts).with_columns(decimals(name, 2) for name in _AMOUNTS)
