"""Who may have a letter, so that a run need not replay everyone."""

from collections.abc import Sequence

import polars as pl

from jobs.payments.runs import paid_in_range
from jobs.statements.letters.issues import DRAW, Keys, letters_sent
from jobs.statements.letters.subjects import AWARD, OVERPAYMENT, SURVIVOR
from jobs.views.fact_rows import keys_in
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.members import required_keys
from ledger.journal.runs import runs_of
from ledger.replay.corrections import moving_dues
from ledger.replay.debts import current_debts
from ledger.replay.dues import paying_basis


def named(journal: Journal, member_ids: Sequence[str]) -> Keys:
    return dict.fromkeys(DRAW, frozenset(required_keys(journal, member_ids)))


def candidates(journal: Journal, after_entry: int | None) -> Keys:
    """With `after_entry`, at least those whose letters can have changed since."""
    retirements, after = journal.segments(facts.RETIREMENTS.name), after_entry or 0
    retired, links = keys_in(journal, retirements), journal.segments(facts.SURVIVORS.name)
    survivors = keys_in(journal, links, "survivor")
    if after:
        # A new rate, table or law reaches only the years after the last close in use.
        closed = min(paying_basis(side, 0).closed for side in (journal, journal.at(after)))
        reopened = [close.year - 1 for close, entry in journal.superseded if entry > after]
        closed = min([closed, *reopened])
        touched = keys_in(journal, moving_dues(journal, after))
        touched |= keys_in(journal, [part for part in retirements if part.year > closed])
        retired &= touched
        if links:
            rows = journal.decode(links, ["key", "survivor", "start", "deceased_died"])
            late = journal.calendar.year_of(pl.max_horizontal("start", "deceased_died")) >= closed
            survivors = set(rows.filter(late | pl.col("key").is_in(list(touched)))["survivor"])
    keys = {AWARD: retired, SURVIVOR: survivors, OVERPAYMENT: _debtors(journal, after)}
    for subject, chain in letters_sent(journal).items():
        if subject.kind == OVERPAYMENT or chain[-1].entry > after:
            keys[subject.kind].add(subject.key)
    return keys


def _debtors(journal: Journal, after: int) -> set[int]:
    """Those who have owed anything since an entry."""
    keys = set(current_debts(journal)["key"])
    keys |= keys_in(journal, journal.segments(facts.REPAYMENTS.name, after=after))
    runs = [run for run in runs_of(journal) if run.entry > after]
    may_have_owed = pl.any_horizontal(pl.col("debt", "recovered", "held") > 0)
    for key_range in journal.key_ranges:
        keys.update(paid_in_range(journal, runs, key_range).filter(may_have_owed)["key"])
    return keys
