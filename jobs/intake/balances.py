"""A file's balances have the finest scheme's decimals, and are stored in those of their own."""

from dataclasses import replace

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.common import check_amount
from jobs.intake.fields import Field
from jobs.reading import Column
from jobs.views.account_list import balance_places
from ledger.columns import decimals
from ledger.journal.journal import Journal
from ledger.money import LARGEST

BALANCE = pl.col("balance")


class Balance(Field):
    """Its kind stores it, through `balance_units`."""

    def to_read(self, batch: Batch) -> Column:
        return replace(self, places=balance_places(batch.journal))

    def to_list(self, journal: Journal) -> pl.Expr:
        finest = pl.col("balance_units").cast(pl.Int128) * _steps(journal)
        return decimals(finest, balance_places(journal))


def _steps(journal: Journal) -> pl.Expr:
    """How many of a file's smallest units make one of a row's own scheme."""
    places = balance_places(journal)
    steps = {name: 10 ** (places - scheme.places) for name, scheme in journal.schemes.items()}
    return pl.col("scheme").cast(pl.String).replace_strict(steps, default=1, return_dtype=pl.Int64)


def balance_units(batch: Batch, rows: pl.DataFrame, *, signed: bool = False) -> pl.Expr:
    """Checks `balance`, and gives it in each scheme's minor unit."""
    places, step = balance_places(batch.journal), _steps(batch.journal)
    if not batch.withdraw:
        check_amount(batch, rows, "balance", 10**10, places, pl.lit(signed))
        shown, remedy = decimals(BALANCE, places), "round it to the scheme's decimals"
        batch.fault(rows, BALANCE % step != 0, "balance", shown, "has too many decimals", remedy)
        large = (BALANCE.abs() // step >= LARGEST) & (BALANCE.abs() <= 10 ** (10 + places))
        batch.fault(rows, large, "balance", shown, "too large to hold exactly", "check the unit")
    return BALANCE // step
