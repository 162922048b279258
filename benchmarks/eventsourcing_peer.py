"""The `eventsourcing` library on SQLite: an aggregate a member, an event a member and year."""

import time
from pathlib import Path
from typing import Any

import polars as pl
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

HALF, BILLION = 500_000_000, 1_000_000_000


class Account(Aggregate):
    def __init__(self, balance: int) -> None:
        self.balance = balance

    @event("YearClosed")
    def close_year(self, salary: int, gamma: int, alpha: int, ceiling: int) -> None:
        self.balance += (self.balance * gamma + HALF) // BILLION
        self.balance += (min(salary, ceiling) * alpha + HALF) // BILLION


def replay_sample(folder: Path, keys: pl.Series) -> tuple[dict[int, int], float]:
    """The balances of `keys`, and the events replayed a second."""
    (folder / "peer.sqlite").unlink(missing_ok=True)
    settings = {
        "PERSISTENCE_MODULE": "eventsourcing.sqlite",
        "SQLITE_DBNAME": f"{folder}/peer.sqlite",
    }
    application: Any = Application(env=settings)
    sampled = pl.col("key").is_in(keys.implode())
    opening = dict(pl.read_parquet(folder / "opening.parquet").filter(sampled).iter_rows())
    salaries = pl.scan_parquet(folder / "salaries.parquet").filter(sampled)
    yearly = salaries.group_by("key", "year").agg(pl.col("salary").sum()).collect()
    paid = {(key, year): salary for key, year, salary in yearly.iter_rows()}
    rates = pl.read_parquet(folder / "rates.parquet").rows()

    accounts = {key: Account(opening.get(key, 0)) for key in keys}
    for key, account in accounts.items():
        for year, *terms in rates:
            if account.balance or (key, year) in paid:
                account.close_year(paid.get((key, year), 0), *terms)
    application.save(*accounts.values())

    began = time.perf_counter()
    balances = {
        key: application.repository.get(account.id).balance for key, account in accounts.items()
    }
    seconds = time.perf_counter() - began
    return balances, sum(account.version for account in accounts.values()) / seconds
