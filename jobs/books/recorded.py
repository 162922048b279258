"""Cash that a file brings: repayments, returns, write-offs, transfers, and employers' accounts."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from jobs.books import accounts
from jobs.books.transactions import OpenYears, Transaction
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.replay.debts import REPAID, RETURNED
from ledger.replay.write_offs import WRITTEN_OFF
from ledger.store.entries import Segment

# The debit, the credit and the text.
_REPAYMENTS = {
    REPAID: (accounts.BANK, accounts.DEBTS, "Debts repaid"),
    RETURNED: (accounts.BANK, accounts.PAYEES, "Payments returned"),
    WRITTEN_OFF: (accounts.PROVISIONAL_WRITE_OFFS.account, accounts.DEBTS, "Debts written off"),
}


def recorded_totals(
    journal: Journal, segments: Sequence[Segment], amount: str, by: list[str]
) -> list[dict[str, Any]]:
    """Signed `cents` by `entry`, `scheme` and `by`. What an entry takes back comes first, with a
    `prefix` for its text. One that leaves a total as it was, such as a merge, has no row."""
    keys = ["entry", "scheme", *by]
    return (
        journal.decode(segments, ["sign", amount, *by], filed=["entry", "scheme"])
        .group_by(*keys, "sign")
        .agg(cents=(pl.col(amount) * pl.col("sign")).sum())
        .filter(pl.col("cents").sum().over(keys) != 0)
        .sort("entry", "sign", "scheme", *by)
        .with_columns(prefix=pl.col("sign").replace_strict({-1: "Reversal: ", 1: ""}))
        .to_dicts()
    )


def repayments(journal: Journal, open_years: OpenYears) -> Iterator[Transaction]:
    segments = journal.segments(facts.REPAYMENTS.name)
    for total in recorded_totals(journal, segments, "amount_cents", ["date", "type"]):
        debit, credit, what = _REPAYMENTS[total["type"]]
        day = open_years.dated(total["entry"], total["date"])
        text = f"{total['prefix']}{what} on {total['date']}"
        yield Transaction(total["entry"], day, debit, credit, total["cents"], text)


def transfers(journal: Journal, open_years: OpenYears, after: int) -> Iterator[Transaction]:
    segments = journal.segments(facts.TRANSFERS.name, after=after)
    income, bank, *_ = accounts.PROVISIONAL_TRANSFERS
    for total in recorded_totals(journal, segments, "cash_cents", ["date", "paid_to_member"]):
        if total["paid_to_member"]:  # a lump sum, which is among the dues
            continue
        day = open_years.dated(total["entry"], total["date"])
        text = f"{total['prefix']}Cash of the transfers of {total['date']} in {total['scheme']}"
        yield Transaction(total["entry"], day, bank, income, total["cents"], text)
