"""A repayment or a write-off is at most the debt when it is recorded, until a correction."""

from bisect import bisect_left
from collections import Counter, defaultdict

import numpy as np
import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.doubts.touched import keys_changed
from jobs.intake.recorded import standing
from ledger.fold.payments import on_balance, summed
from ledger.journal import events, facts
from ledger.journal.event_rows import recorded_in
from ledger.journal.facts import PAY, REPAYMENTS
from ledger.journal.journal import Journal
from ledger.journal.members import id_of
from ledger.journal.runs import Run, runs_of
from ledger.money import decimal
from ledger.replay.debts import RETURNED, claims_after
from ledger.text import first_few
from ledger.warnings import Code


def warn_of_repayments(batch: Batch, after: Journal) -> None:
    """Of the payees for whom the entry leaves more repaid in vain than before."""
    if not after.segments(REPAYMENTS.name):
        return
    rows = standing(after, REPAYMENTS, _payees_touched(after)).filter(pl.col("type") != RETURNED)
    if not (now := _excess(after, rows)):
        return
    before = _excess(batch.journal, rows.filter(pl.col("key").is_in(list(now))))
    beyond = sorted((key, cents) for key, cents in now.items() if cents > before.get(key, 0))
    if beyond:
        named = (f"{id_of(after, key)} by {decimal(cents):,f}" for key, cents in beyond)
        text = (
            f"Repayments and write-offs on record now exceed the debt that they were for: "
            f"{first_few(named, len(beyond))}. The next run pays the excess as arrears. That is "
            "right for money that was repaid; a write-off should first be corrected or withdrawn."
        )
        batch.caution(Code.REPAID_BEYOND_DEBT, text)


def _excess(journal: Journal, repayments: pl.DataFrame) -> dict[int, int]:
    """By payee, the cents of `repayments` that met no debt, on the facts of `journal`.

    The rows recorded after each run are set against the debt of that time, the latest first.
    """
    runs = [None, *runs_of(journal)]  # an opening debt may be repaid before the first
    run_entries = [run.entry for run in runs if run]
    repaid_after: dict[int, Counter[int]] = defaultdict(Counter)  # by place in `runs`, and payee
    excess: Counter[int] = Counter()
    for key, entry, cents in repayments.select("key", "entry", "amount_cents").iter_rows():
        repaid_after[bisect_left(run_entries, entry)][key] += cents
        excess[key] += cents
    later: Counter[int] = Counter()
    for place, repaid in sorted(repaid_after.items(), reverse=True):
        # Once the later rows account for all of an excess, earlier ones cannot lower it.
        in_doubt = [key for key in repaid if excess[key] > later[key]]
        owed = _owed_to(journal, runs[place], in_doubt) if in_doubt else {}
        for key in in_doubt:
            excess[key] = min(excess[key], max(owed.get(key, 0), later[key]))
        later += repaid
    return {key: cents for key, cents in excess.items() if cents}


def _payees_touched(after: Journal) -> pl.Series | None:
    """The members whose past dues the last entry can have changed, their survivors included.

    None stands for everyone.
    """
    if recorded_in(after.head, *events.PRICING):
        return None
    # The pay of an open year changes no pension that was paid.
    others = keys_changed(after, (fact for fact in facts.FOLDED if fact not in PAY))
    touched = pl.concat([others, keys_changed(after, PAY, corrections=True)])
    return pl.concat([touched, standing(after, facts.SURVIVORS, touched)["survivor"]])


def _owed_to(journal: Journal, run: Run | None, keys: list[int]) -> dict[int, int]:
    """The cents owed for the months through `run`, with all that was repaid since.

    Dues that are held are left out, since they pay no debt.
    """
    claims, holds = claims_after(journal, run, np.array(keys))
    claims = summed([claims, on_balance(holds.keys, -holds.dues)])
    return dict(zip(claims.keys.tolist(), claims.balance.tolist(), strict=True))
