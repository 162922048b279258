"""What retirements award, on the closes that a payment run would use."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from ledger.columns import frame_of
from ledger.dates import first_of, month_number
from ledger.fold.conversion import Liquidations
from ledger.fold.postings.declaration import Year
from ledger.fold.postings.lump_sums import explain_commutation
from ledger.fold.postings.retirements import explain_conversion
from ledger.journal.facts import DEATHS, RETIREMENTS
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.journal.reopened import with_stand_ins
from ledger.journal.rows import slots_by_range
from ledger.money import Ints, decimal, mul_div
from ledger.replay.dues import paying_basis
from ledger.replay.history import load_history
from ledger.replay.replay import scheme_years
from ledger.schemes.working import Working

COLUMNS = (
    "member_id",
    "scheme",
    "date",
    "pension",
    "monthly",
    "lump_sum",
    "provisional",
    "working",
)


class PricedYear(NamedTuple):
    year: Year
    provisional: bool  # the close before it is still to come


class LumpSum(NamedTuple):
    given_up: int  # of the yearly pension
    amount: int
    working: Working


class Award(NamedTuple):
    """One row of a year's liquidations."""

    key: int
    month: int
    priced: PricedYear
    done: Liquidations
    row: int
    lump_sum: LumpSum | None

    @property
    def pension(self) -> int:
        """Yearly, less what is given up for a lump sum."""
        return int(self.done.awarded[self.row]) - (self.lump_sum.given_up if self.lump_sum else 0)

    @property
    def working(self) -> Working:
        """Of the pension before any of it is given up."""
        year = self.priced.year
        return explain_conversion(year.scheme, self.done, self.row, year.terms).workings["pension"]


def priced_years(
    journal: Journal, keys: Ints | pl.Series, through: int = 0
) -> Iterator[PricedYear]:
    """Each scheme's years for these accounts, to that of their last retirement or death at least.

    A reopened year keeps its old close, as it does for payments.
    """
    basis = paying_basis(journal, 0)
    journal, closed = with_stand_ins(journal, basis.stand_ins), basis.last_close_used
    for key_range, slots in slots_by_range(keys).items():
        history = load_history(journal, key_range, pay_through=closed, slots=slots)
        dated = [
            segment.year
            for (fact, _), table in history.tables.items()
            if fact in (RETIREMENTS, DEATHS)
            for segment in table.segments
        ]
        accounts = history.opening(journal.head.number)
        years = range(journal.first_year, max([through, *dated]) + 1)
        for year in chain.from_iterable(scheme_years(history, accounts, years, closed)):
            yield PricedYear(year, year.number > closed + 1)


def awards_in(priced: PricedYear) -> Iterator[Award]:
    year, lump_sums = priced.year, {}
    for commuted in year.events.commutations:
        for row in np.flatnonzero(commuted.pension).tolist():
            working = explain_commutation(year.scheme, commuted, row).workings["cash"]
            amounts = int(commuted.pension[row]), int(commuted.lump_sum[row])
            lump_sums[commuted.slots[row], commuted.month[row]] = LumpSum(*amounts, working)
    for done in year.events.liquidations:
        keys = year.members.keys[done.slots].tolist()
        for row, (key, month) in enumerate(zip(keys, done.month.tolist(), strict=True)):
            yield Award(key, month, priced, done, row, lump_sums.get((done.slots[row], month)))


def awards_of(journal: Journal, retirements: pl.DataFrame | None) -> pl.DataFrame:
    """A row for each `key`, `scheme` and `date` that gives one. The pension is yearly."""
    if retirements is None:
        return frame_of([], COLUMNS)
    asked = {
        (key, scheme, month_number(day))
        for key, scheme, day in retirements.select("key", "scheme", "date").iter_rows()
    }
    awards = [
        award
        for priced in priced_years(journal, retirements["key"])
        for award in awards_in(priced)
        if (award.key, priced.year.name, award.month) in asked
    ]
    ids = ids_of(journal, pl.Series([award.key for award in awards], dtype=pl.UInt32))
    rows = [
        {"member_id": member_id, **_listed(award)}
        for member_id, award in zip(ids, awards, strict=True)
    ]
    return frame_of(rows, COLUMNS).sort(COLUMNS[:3])


def instalment(cents: int, year: Year) -> int:
    """Of a yearly amount."""
    return int(mul_div(np.array([cents]), 1, year.scheme.instalments_a_year)[0])


def _listed(award: Award) -> dict[str, object]:
    year = award.priced.year
    given_up = f" − {decimal(award.lump_sum.given_up):,f}" if award.lump_sum else ""
    return {
        "scheme": year.name,
        "date": first_of(award.month),
        "pension": decimal(award.pension),
        "monthly": decimal(instalment(award.pension, year)),
        "lump_sum": decimal(award.lump_sum.amount if award.lump_sum else 0),
        "provisional": award.priced.provisional,
        "working": award.working.text() + given_up,
    }
