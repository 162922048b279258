"""Debts: what payees have been paid too much, and how that enters a close."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ledger.fold.payments import NO_HOLDS, Claims, Holds, held_and_debt, summed
from ledger.journal.facts import (
    OPENING,
    REPAYMENTS,
    RETIREMENTS,
    SURVIVORS,
    TRANSFERS,
    WITH_OPTIONAL,
)
from ledger.journal.journal import Journal
from ledger.journal.runs import Run, runs_of
from ledger.money import Ints
from ledger.ranges import each
from ledger.replay.claims import carried_forward, claims_for_run, recorded_run, reductions
from ledger.replay.dues import DuesBasis, paying_basis
from ledger.replay.holds import holds_after
from ledger.replay.survivors import accounts_paying
from ledger.replay.write_offs import WRITTEN_OFF, charged_to

REPAID, RETURNED = "repaid", "returned"
# Of a close's rules. Edition 1 charged whatever had been written off since the close before, and
# let no superseded close stand in. `verify` derives each close by the edition that made it.
EDITION = 2
CLOSE_LINES = ("write_offs", "debts")
_AT_CLOSE = pl.Schema(
    {"key": pl.Int64(), **dict.fromkeys(CLOSE_LINES, pl.Int64()), "scheme": pl.String()}
)


def current_debts(journal: Journal) -> pl.DataFrame:
    """`key` and `debt`, in cents, on today's facts: what the next run will find."""
    runs = runs_of(journal)
    if not runs or runs[-1].entry == journal.head.number:
        return carried_debts(journal)
    basis = paying_basis(journal, runs[-1].month)
    return _owing(*_claims_on(basis, runs[-1], journal.key_ranges))


def carried_debts(journal: Journal) -> pl.DataFrame:
    """The same as the last run left them, with the repayments and opening debts recorded since."""
    return _owing(_carried(journal, _last_run(journal), journal.key_ranges), NO_HOLDS)


def positions_of(journal: Journal, keys: Ints) -> pl.DataFrame:
    """Where some payees stand on today's facts, for the months through the last run: `key`, the
    `arrears` to come, what is `held` and the `debt`, in cents. One who is even may have no row."""
    rows = _positions(*claims_after(journal, _last_run(journal), keys))
    return rows.filter(pl.col("key").is_in(keys.tolist()))


def claims_after(journal: Journal, run: Run | None, keys: Ints) -> tuple[Claims, Holds]:
    """On today's facts, for the months through `run`: the claims of these payees, with others of
    their key ranges, and their holds. Before the first run there are only opening debts."""
    ranges = list(accounts_paying(journal, keys))
    if run is None:
        return _carried(journal, None, ranges), NO_HOLDS
    return _claims_on(paying_basis(journal, run.month), run, ranges, keys)


def _last_run(journal: Journal) -> Run | None:
    return next(reversed(runs_of(journal)), None)


def _carried(journal: Journal, last: Run | None, key_ranges: Sequence[int]) -> Claims:
    return summed(each(lambda key_range: carried_forward(journal, last, key_range), key_ranges))


def _claims_on(
    basis: DuesBasis, run: Run, key_ranges: Sequence[int], among: Ints | None = None
) -> tuple[Claims, Holds]:
    last = recorded_run(basis.journal, run)
    parts = each(lambda key_range: claims_for_run(basis, last, key_range).claims, key_ranges)
    return summed(parts), holds_after(basis, run, among)


def _positions(claims: Claims, holds: Holds) -> pl.DataFrame:
    """Each payee's balance, told apart as `positions_of` says."""
    keys = np.union1d(claims.keys, holds.keys)
    balance, held = np.zeros((2, len(keys)), np.int64)
    balance[np.searchsorted(keys, claims.keys)] = claims.balance
    arrears, debt, rows = balance.clip(0), (-balance).clip(0), np.searchsorted(keys, holds.keys)
    arrears[rows] = 0
    held[rows], debt[rows] = held_and_debt(balance[rows], holds.dues)
    return pl.DataFrame({"key": keys, "arrears": arrears, "held": held, "debt": debt})


def _owing(claims: Claims, holds: Holds) -> pl.DataFrame:
    return _positions(claims, holds).filter(pl.col("debt") > 0).select("key", "debt")


def written_off(journal: Journal, since: int = 0) -> Claims:
    """After entry `since`."""
    return summed(reductions(journal, at, since, WRITTEN_OFF) for at in journal.key_ranges)


def _by_edition_1(journal: Journal) -> tuple[pl.DataFrame, Claims]:
    runs, last = runs_of(journal), journal.closes.get(journal.open_year - 1)
    if not runs or runs[-1].event.closed >= journal.open_year:
        debts = carried_debts(journal)
    else:
        basis = paying_basis(journal, runs[-1].month)._replace(stand_ins=())
        debts = _owing(*_claims_on(basis, runs[-1], journal.key_ranges))
    return debts, written_off(journal, last.entry if last else 0)


def debts_at_close(journal: Journal, edition: int) -> pl.DataFrame:
    """For the close of the open year: each payee's `key`, the `write_offs` that the year bears,
    `debts`, and the `scheme` that they fall on."""
    if not _may_have_debts(journal):
        return _AT_CLOSE.to_frame()
    if edition == 1:
        debts, lost = _by_edition_1(journal)
    else:
        debts, lost = current_debts(journal), charged_to(journal, journal.open_year)
    if debts.is_empty() and not len(lost.keys):
        return _AT_CLOSE.to_frame()
    rows = (
        pl.DataFrame({"key": lost.keys, "write_offs": lost.balance})
        .join(debts.rename({"debt": "debts"}), "key", "full", coalesce=True)
        .fill_null(0)
    )
    first, *others = names = list(journal.schemes_in(journal.open_year))
    paid_by = [
        pl.when(pl.col("key").is_in(_ever_payees(journal, name).implode())).then(pl.lit(name))
        for name in (names if others else ())
    ]
    return rows.with_columns(scheme=pl.coalesce(*paid_by, pl.lit(first))).cast(_AT_CLOSE)


def _may_have_debts(journal: Journal) -> bool:
    if runs_of(journal) or journal.years_with(REPAYMENTS.name):
        return True
    return any(segment.version == WITH_OPTIONAL for segment in journal.segments(OPENING.name))


def _ever_payees(journal: Journal, scheme: str) -> pl.Series:
    """Those who have had a pension or an opening debt in it, even one since withdrawn."""
    keys = [pl.Series("key", [], pl.Int64)]
    for fact in (OPENING, TRANSFERS, RETIREMENTS, SURVIVORS):
        if own := [part for part in journal.segments(fact.name) if part.scheme == scheme]:
            payee = "survivor" if fact is SURVIVORS else "key"
            amounts = [name for name in ("pension_cents", "debt_cents") if name in fact.columns]
            rows = journal.decode(own, [payee, *amounts])
            if fact in (OPENING, TRANSFERS):
                rows = rows.filter(pl.any_horizontal(pl.col(amounts) > 0))
            keys.append(rows[payee].cast(pl.Int64).alias("key"))
    return pl.concat(keys)
