"""Integers of minor units as the plain decimal text that a JSON statement holds."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from ledger.columns import decimals
from ledger.money import Ints, decimal, mul_div
from ledger.schemes.working import Count, Figure

Json = dict[str, Any]


def written(amount: Count, places: int = 2) -> str:
    return f"{decimal(amount, places):f}"


def is_zero(amount: str) -> bool:
    return not amount.strip("0.")


def texts(amounts: Ints, places: int = 2) -> list[str]:
    """A whole column at once: one at a time, this would take most of a statement's time."""
    frame = pl.DataFrame({"amount": amounts.ravel()})
    return frame.select(decimals("amount", places).cast(pl.String)).to_series().to_list()


def rows_of(
    columns: Mapping[str, Ints], who: Ints, places: int = 2, unless_zero: Collection[str] = ()
) -> list[Json]:
    """A row for each position in `who`."""
    shown = {name: column[who] for name, column in columns.items()}
    shown = {
        name: column for name, column in shown.items() if name not in unless_zero or column.any()
    }
    flat, width = texts(np.stack(list(shown.values()), axis=1), places), len(shown)
    names, cells = list(shown), zip(*[iter(flat)] * width, strict=True)
    rows = [dict(zip(names, row)) for row in cells]  # noqa: B905
    for name in shown.keys() & unless_zero:
        for at in np.flatnonzero(shown[name] == 0).tolist():
            del rows[at][name]
    return rows


def pensions(yearly: Ints, instalments: Ints | int) -> list[Json]:
    both = zip(texts(yearly), texts(mul_div(yearly, 1, instalments)), strict=True)
    return [{"yearly": year, "monthly": month} for year, month in both]


def short(value: Decimal) -> str:
    return f"{value.normalize():f}"


def trimmed(millionths: Ints) -> list[str]:
    distinct, which = np.unique(millionths, return_inverse=True)
    written = [text.rstrip("0").rstrip(".") for text in texts(distinct, 6)]
    return [written[at] for at in which.tolist()]


def in_working(figure: Figure) -> str:
    return _percent(figure.value) if figure.style == "percent" else f"{figure.value:f}"


@lru_cache(maxsize=256)
def _percent(rate: Decimal) -> str:
    return f"{short(rate * 100)}%"


@lru_cache(maxsize=2048)
def age(age_months: int) -> Json:
    return {"years": age_months // 12, "months": age_months % 12}


@lru_cache(maxsize=2048)
def first_of(month: int) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}-01"  # the ordinary year


def last_month(end: Count) -> str | None:
    """Of a survivor's pension. One that has no end holds a month past any calendar's."""
    return first_of(int(end)) if end < 12 * 10_000 else None
