"""What the payment runs paid a member in the year, and where that leaves them."""

from collections.abc import Mapping

import numpy as np

from jobs.payments.runs import paid_in_range
from jobs.statements.figures.numerals import Json, first_of, rows_of, short
from jobs.statements.figures.records import Records
from ledger.fold.payments import Claims, held_and_debt, on_balance
from ledger.journal.journal import Journal
from ledger.journal.runs import Run, runs_of
from ledger.money import Ints, sum_by
from ledger.replay.claims import claims_for_run, recorded_run, reductions
from ledger.replay.debts import REPAID, RETURNED
from ledger.replay.dues import paying_basis
from ledger.replay.holds import holds_after
from ledger.replay.write_offs import WRITTEN_OFF

_cached_balances: dict[tuple[str, int], Claims] = {}  # by head and key range: batches share them
KEPT = 512
RARE = ("later", "repaid", "written_off", "returned", "held")


def payments_to(records: Records, estates: Ints) -> Mapping[int, Json]:
    """By key, for those who were paid in the year, or who owe or are owed something.

    An estate's statement is the last, so it also tells what was paid after the year.
    """
    journal, keys = records.journal, records.own.keys
    if not (runs := runs_of(journal)):
        return {}
    year_of_month = journal.calendar.year_of_month
    of_year = [run for run in runs if year_of_month(run.month) == records.year]
    later = [run for run in runs if year_of_month(run.month) > records.year and len(estates)]
    columns = dict.fromkeys(["arrears", "recovered", "balance", *RARE, "paid"], np.zeros_like(keys))

    def add(name: str, payees: Ints, amounts: Ints) -> None:
        columns[name] = columns[name] + sums_for(keys, payees, amounts)

    ranges = {history.key_range for history in (records.own, *records.linked)}
    for key_range in ranges.intersection(journal.key_ranges):
        paid = paid_in_range(journal, of_year, key_range).rename({"amount": "paid"})
        for name in ("paid", "arrears", "recovered"):
            add(name, paid["key"].to_numpy(), paid[name].to_numpy())
        payees, amounts = paid_in_range(journal, later, key_range)["key", "amount"].to_numpy().T
        add("later", payees, amounts * np.isin(payees, estates))
        for name, kind in (
            ("repaid", REPAID),
            ("written_off", WRITTEN_OFF),
            ("returned", RETURNED),
        ):
            reduced = reductions(journal, key_range, 0, kind, records.year)
            add(name, reduced.keys, reduced.balance)
        balances = _balances(journal, runs[-1], key_range)
        add("balance", balances.keys, balances.balance)
    holds = holds_after(paying_basis(journal, runs[-1].month), runs[-1], keys)
    on_hold = np.searchsorted(keys, holds.keys)
    held, _ = held_and_debt(columns["balance"][on_hold], holds.dues)
    add("held", holds.keys, held)
    add("balance", holds.keys, -held)
    who = np.flatnonzero(np.any(list(columns.values()), axis=0))
    about = {
        "first_run": first_of(runs[0].month),
        "last_run": first_of(runs[-1].month),
        "recovery_share": short(journal.law(year_of_month(runs[-1].month)).header.recovery_share),
    }
    rows = rows_of(columns, who, unless_zero=RARE)
    return {key: about | row for key, row in zip(keys[who].tolist(), rows, strict=True)}


def sums_for(keys: Ints, payees: Ints, amounts: Ints) -> Ints:
    """For each of `keys`, which are sorted. What goes to other payees is left out."""
    ours = np.isin(payees, keys)
    return sum_by(np.searchsorted(keys, payees[ours]), amounts[ours], len(keys))


def _balances(journal: Journal, run: Run, key_range: int) -> Claims:
    """What the next run would find for the months through the last: arrears, or else a debt."""
    place = journal.head.hash, key_range
    if (balances := _cached_balances.get(place)) is None:
        now = paying_basis(journal, run.month)
        claims = claims_for_run(now, recorded_run(journal, run), key_range).claims
        if len(_cached_balances) >= KEPT:
            _cached_balances.clear()
        balances = _cached_balances[place] = on_balance(claims.keys, claims.balance)
    return balances
