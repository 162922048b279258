"""`accounts`: every account on a day."""

from datetime import date

import numpy as np
import polars as pl

from jobs.runtime.progress import each_tracked
from ledger.columns import decimals
from ledger.fold.accounts import STATUSES, Accounts
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import directory
from ledger.replay.replay import accounts_on, last_close_by

_SCHEMA = {
    "key": pl.UInt32,
    "member_id": pl.String,
    "scheme": pl.UInt8,
    "status": pl.UInt8,
    "balance": pl.Int64,
    "pension": pl.Int64,
    "career": pl.Int64,
}


def balance_places(journal: Journal) -> int:
    """A column has one number of decimals, so the finest scheme sets it."""
    return max(scheme.places for scheme in journal.schemes.values())


def account_rows(journal: Journal, key_range: int, accounts: Accounts) -> pl.DataFrame:
    """The opened accounts of a key range in integers; scheme and status are positions."""
    ids, parts = directory(journal, key_range)["member_id"], [pl.DataFrame(schema=_SCHEMA)]
    for name, held in accounts.schemes.items():
        position = list(journal.schemes).index(name)
        slots = np.flatnonzero(held.opened)
        columns = {
            "key": key_range * RANGE + slots,
            "member_id": ids.gather(slots),
            "scheme": np.full(len(slots), position),
            "status": accounts.status(name)[slots],
            "balance": held.balance[slots],
            "pension": held.pension[slots],
            "career": accounts.career[slots],
        }
        parts.append(pl.DataFrame(columns).cast(_SCHEMA))  # type: ignore[arg-type]
    return pl.concat(parts)


def rows_on(journal: Journal, day: date) -> pl.DataFrame:
    last_close_by(journal, day)  # refuses a day before the ledger, even if it has no member

    def of_range(key_range: int) -> pl.DataFrame:
        return account_rows(journal, key_range, accounts_on(journal, key_range, day))

    parts = each_tracked(of_range, journal.key_ranges, "Replaying")
    return pl.concat([pl.DataFrame(schema=_SCHEMA), *parts])


def named(positions: str, names: list[str]) -> pl.Expr:
    return pl.lit(pl.Series(names)).gather(pl.col(positions)).alias(positions)


def balances(journal: Journal, amounts: pl.Expr) -> pl.Expr:
    """`amounts` as decimals, each in the unit of the scheme whose position is in `scheme`."""
    places = balance_places(journal)
    steps = pl.Series([10 ** (places - scheme.places) for scheme in journal.schemes.values()])
    scaled = amounts.cast(pl.Int128) * pl.lit(steps).gather(pl.col("scheme"))
    return decimals(amounts if steps.max() == 1 else scaled, places)


def is_provisional(journal: Journal, day: date) -> bool:
    """Whether the year before `day` is not closed."""
    return journal.calendar.year_of(day) > journal.open_year


def accounts(journal: Journal, day: date) -> pl.DataFrame:
    """Past the open year, there is also a column `provisional`."""
    provisional = {"provisional": pl.lit(True)} if is_provisional(journal, day) else {}
    return (
        rows_on(journal, day)
        .sort("member_id", "scheme")
        .select(
            "member_id",
            named("scheme", list(journal.schemes)),
            named("status", list(STATUSES)),
            balance=balances(journal, pl.col("balance")),
            pension=decimals("pension", 2),
            career_years=decimals("career", 6),
            **provisional,
        )
    )
