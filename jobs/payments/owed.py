"""How a payee came to owe what they owe: each overpayment, and what has taken it down since."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from jobs.payments.months import month_text
from jobs.payments.stretches import stretches_of
from jobs.views.fact_rows import signed_rows
from ledger.columns import decimals
from ledger.journal import events, facts
from ledger.journal.journal import Journal
from ledger.replay.corrections import moving_dues
from ledger.replay.history import load_history
from ledger.replay.survivors import accounts_paying

RECOVERED = "recovered"
_SCHEMA = {"month": pl.String, "movement": pl.String, "amount": pl.Int64, "entries": pl.String}


class _Movement(NamedTuple):
    month: str | None  # of the run
    movement: str
    cents: int  # by which the payee owes more
    entries: list[int]


def movements(journal: Journal, key: int) -> pl.DataFrame:
    """`month, movement, amount, owed, entries`, oldest first. `owed` is negative while the fund
    owes the payee, and ends at their debt less the arrears to come and what is held."""
    rows = [
        (month, movement, cents, " ".join(map(str, entries)) or None)
        for month, movement, cents, entries in _movements(journal, key)
        if cents
    ]
    amount = pl.col("amount")
    return pl.DataFrame(rows, _SCHEMA, orient="row").select(
        "month",
        "movement",
        amount=decimals(amount, 2),
        owed=decimals(amount.cum_sum(), 2),
        entries="entries",
    )


def _movements(journal: Journal, key: int) -> Iterator[_Movement]:
    [(_, stretches)] = stretches_of(journal, np.array([key]))
    opening, causes = _opening_debts(journal, key), _possible_causes(journal, key)
    owed = 0
    for stretch, run, row, repaid in stretches:
        recorded = [(entry, kind, -cents) for (entry, kind), cents in repaid.items()]
        recorded += [
            (entry, "opening debt", cents) for entry, cents in opening if stretch.holds(entry)
        ]
        steps = [
            _Movement(None, kind.replace("-", " "), cents, [entry])
            for entry, kind, cents in sorted(recorded)
        ]
        owed_after = row["debt"] - row["held"]
        if run:
            month = month_text(run.month)
            kept_back = row["due"] + row["arrears"] - row["recovered"] - row["amount"]
            steps += [
                _Movement(month, "arrears paid", row["arrears"], [run.entry]),
                _Movement(month, RECOVERED, -row["recovered"], [run.entry]),
                _Movement(month, "held", -kept_back, [run.entry]),
            ]
        else:
            owed_after -= row["arrears"]  # they are still to come
        change = owed_after - owed - sum(step.cents for step in steps)
        since = list(filter(stretch.holds, causes))
        yield _Movement(None, "overpaid" if change > 0 else "underpaid", change, since)
        yield from steps
        owed = owed_after


def _opening_debts(journal: Journal, key: int) -> list[tuple[int, int]]:
    """Each entry that changed it, and by how much."""
    key_ranges = {payee // facts.RANGE for payee in journal.identities.keys_joined_in([key])}
    segments = [part for at in key_ranges for part in journal.segments(facts.OPENING.name, at)]
    rows = signed_rows(journal, segments, ["debt_cents"]).filter(current_key=key)
    return rows.group_by("entry").agg((pl.col("debt_cents") * pl.col("sign")).sum()).rows()


def _possible_causes(journal: Journal, key: int) -> list[int]:
    """The entries that can have changed what was due to the payee for a month that was paid."""
    entries = {number for kind in events.MOVING_ACCOUNTS for number, _ in journal.recorded(kind)}
    for number, signed in journal.recorded(events.CloseSigned):
        if journal.law(signed.year).header.approvals:  # runs wait for these before they use a close
            entries.add(number)
    entries |= {merge.entry for merge in journal.identities.merges.values() if merge.key == key}
    moving = {segment.entry for segment in moving_dues(journal, 0)}
    for key_range, slots in accounts_paying(journal, np.array([key])).items():
        for table in load_history(journal, key_range, slots=slots).tables.values():
            entries |= moving.intersection(table.entries().tolist())
    return sorted(entries)
