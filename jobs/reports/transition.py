"""`transition`: a ledger's accrued rights as the `opening` and `survivors` files of a new one."""

from datetime import date

import numpy as np
import polars as pl

from ledger.columns import decimals
from ledger.dates import first_dates, month_number
from ledger.errors import Refusal
from ledger.fold.rises import BEFORE_ANY_BAND
from ledger.journal.facts import SURVIVORS
from ledger.journal.journal import Journal
from ledger.journal.members import directory, ids_of
from ledger.money import decimal
from ledger.ranges import each
from ledger.replay.debts import EDITION, debts_at_close
from ledger.replay.history import load_history
from ledger.replay.holds import holds_covering
from ledger.replay.replay import corrected_accounts, years_since
from ledger.replay.survivors import deceased_ids

_FIGURES = ("balance", "pension", "career", "share")
_SURVIVORS = pl.Schema(
    {
        "survivor": pl.Int64(),
        "deceased": pl.Int64(),
        "scheme": pl.String(),
        **dict.fromkeys(("start", "end", "pension"), pl.Int64()),
    }
)


def _chosen(journal: Journal, year: int, scheme: str | None) -> list[str]:
    names = list(journal.closed(year).terms)
    if scheme is not None and scheme not in names:
        raise Refusal(f"There is no scheme {scheme!r}. The ledger has: {', '.join(names)}.")
    return [scheme] if scheme else names


def opening_rights(
    journal: Journal, year: int, scheme: str | None = None, into: str | None = None
) -> pl.DataFrame:
    """Each living member's yearly pension earned, and in payment, after the close of `year`.

    `into` names the new scheme; the accounts of several schemes then add up. Where anyone is in
    debt, there is a column `debt`, as it stands today.
    """
    names, terms = _chosen(journal, year, scheme), journal.closed(year).terms

    def of_range(key_range: int) -> pl.DataFrame:
        accounts, ids = corrected_accounts(journal, key_range, year), directory(journal, key_range)
        who = (
            load_history(journal, key_range, range(0))
            .members(journal.head.number)
            .after(year, accounts.career)
        )
        parts = []
        for name in names:
            held = accounts.schemes[name]
            slots = np.flatnonzero(held.opened & ~accounts.dead)
            earned = journal.schemes_in(year)[name].accrued_pension(
                held.balance[slots], who.take(slots), terms[name]
            )
            figures = earned, held.pension[slots], accounts.career[slots], held.share[slots]
            part = pl.DataFrame(dict(zip(_FIGURES, figures, strict=True)))
            parts.append(
                part.with_columns(ids["member_id"].gather(slots), scheme=pl.lit(into or name))
            )
        return pl.concat(parts)

    # Merged accounts are fully drawn only if each of them is.
    merged = [pl.col("balance", "pension").sum(), pl.col("career").max(), pl.col("share").min()]
    rights = (
        pl.concat(each(of_range, journal.key_ranges)).group_by("member_id", "scheme").agg(merged)
    )
    debts = debts_at_close(journal, EDITION).filter(
        pl.col("scheme").is_in(names), pl.col("debts") > 0
    )
    debts = debts.select(
        member_id=ids_of(journal, debts["key"]),
        scheme=pl.lit(into) if into else "scheme",
        debt="debts",
    )
    return (
        rights.join(debts, on=["member_id", "scheme"], how="full", coalesce=True)
        .fill_null(0)
        .sort("member_id", "scheme")
        .select(
            "member_id",
            "scheme",
            balance=decimals("balance", 2),
            pension=decimals("pension", 2),
            career_years=decimals("career", 6),
            share=decimals("share", 6),
            **({"debt": decimals("debt", 2)} if debts.height else {}),
        )
    )


def opening_survivors(
    journal: Journal, year: int, scheme: str | None = None, into: str | None = None
) -> pl.DataFrame:
    """The survivors' pensions that go on or start after the close of `year`, as it indexed them."""
    names = _chosen(journal, year, scheme)

    def of_range(key_range: int) -> list[pl.DataFrame]:
        if not journal.segments(SURVIVORS.name, key_range):
            return []
        [schemes] = years_since(journal, key_range, year, journal.calendar.last_day(year))
        parts = []
        for closed in schemes:
            if closed.name in names and (paid := closed.events.survivors):
                rows, amounts = paid.rows, closed.indexed_survivors.amount
                deceased = rows.deceased(closed.members.keys)
                columns = rows.key, deceased, closed.name, rows.start, rows.end, amounts
                part = pl.DataFrame(dict(zip(_SURVIVORS, columns, strict=True))).cast(_SURVIVORS)
                parts.append(part.filter((paid.last >= 12) & (amounts > 0)))
        return parts

    work = each(of_range, journal.key_ranges)
    rows = pl.concat([_SURVIVORS.to_frame(), *(part for parts in work for part in parts)])
    rows = rows.with_columns(deceased_id=deceased_ids(journal, rows["deceased"]))
    deceased, start, end = pl.col("deceased_id"), pl.col("start"), pl.col("end")
    if into:  # two pensions after one death stay two, each with its own dates
        in_several = pl.col("scheme").n_unique().over("survivor", deceased) > 1
        with_scheme = pl.concat_str(deceased, "scheme", separator=" ", ignore_nulls=True)
        deceased = pl.when(in_several).then(with_scheme).otherwise(deceased)
    return rows.select(
        member_id=ids_of(journal, rows["survivor"]),
        deceased_id=deceased,
        scheme=pl.lit(into) if into else "scheme",
        start=first_dates(pl.when(start != BEFORE_ANY_BAND).then(start)),
        end=first_dates(pl.when(end < month_number(date.max)).then(end)).dt.month_end(),
        pension=decimals("pension", 2),
    ).sort("member_id", "deceased_id", "scheme", "start")


def left_behind(journal: Journal, year: int, scheme: str | None = None) -> list[str]:
    """What an `opening` file has no place for, with its size at the close of `year`."""
    close, said = journal.closed(year), []
    for name in [scheme] if scheme else close.sheets:
        sheet, totals = close.sheets[name], close.totals[name]
        if sheet.liability_survivors:
            said.append(
                f"{name}: survivors' pensions go in a file of their own ({totals['survivors']:,} "
                f"in payment, {decimal(totals['survivors_closing']):,f} a year): `transition "
                "--survivors` writes it."
            )
        if sheet.buffer_fund:
            said.append(f"{name}: give the new scheme its `buffer_fund` of {sheet.buffer_fund:f}.")
    if on_hold := holds_covering(journal, journal.calendar.first_month(year + 1))["key"].n_unique():
        said.append(
            f"Payees on hold: {on_hold:,}. The new ledger will pay them, unless you import their "
            "holds there (`facts holds`). What is held here so far is not carried over."
        )
    return said
