"""Overpayments, as the payment runs show them. One lasts until its debt is cleared.

The debt falls with every run, but not the amount overpaid: recovering it brings no new letter.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from jobs.payments.stretches import EVEN, PayeeStretch, Stretch, stretches_of
from jobs.views.fact_rows import deaths
from ledger.journal.journal import Journal
from ledger.journal.runs import earlier_keys
from ledger.money import Ints
from ledger.replay.debts import positions_of


@dataclass
class Overpayment:
    key: int
    overpaid: dict[Stretch, int] = field(default_factory=dict)  # what each added, or took back
    settled: Counter[str] = field(default_factory=Counter)  # recovered, and by type of repayment
    debt: int = 0
    on_hold: bool = False
    on_the_estate: bool = False  # the payee's death was recorded before the debt was cleared

    @property
    def total(self) -> int:
        return sum(self.overpaid.values())


def overpayments(journal: Journal, keys: Ints) -> Iterator[Overpayment]:
    """Not those that a later correction has done away with."""
    death_entries = dict(deaths(journal).select("key", "entry").iter_rows())
    for key, stretches in stretches_of(journal, keys):
        own = _of_payee(journal, key, stretches, death_entries.get(key))
        yield from (overpayment for overpayment in own if overpayment.total > 0)


def _of_payee(
    journal: Journal, key: int, stretches: Sequence[PayeeStretch], death_entry: int | None
) -> Iterator[Overpayment]:
    current, before = Overpayment(key), EVEN
    for stretch, _, row, repaid in stretches:
        eve = row
        if before["held"] and not row["held"]:  # this run set what was held against the debt
            then = journal.at(stretch.through_entry)
            position = positions_of(then, earlier_keys(journal, [key], then))
            eve = {**EVEN, **position.sum().row(0, named=True)}
        debt = eve["debt"] + eve["recovered"]
        overpaid = debt - eve["arrears"] - before["debt"] + repaid.total()
        if eve["held"] and not debt:  # on hold, a payment that comes back joins what is held
            overpaid = min(overpaid, 0)
        if overpaid > 0 or (overpaid and current.overpaid):
            current.overpaid[stretch] = overpaid
        for (_, kind), cents in repaid.items():
            current.settled[kind] += cents
        current.settled["recovered"] += row["recovered"]
        current.debt, current.on_hold, before = row["debt"], row["held"] > 0, row
        current.on_the_estate = death_entry is not None and death_entry <= stretch.through_entry
        if not current.debt:
            yield current
            current = Overpayment(key)
    yield current
