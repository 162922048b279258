"""A year's postings added up: the roll-forward, and the sums by age that a valuation needs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ledger.dates import OLDEST, first_whole_months
from ledger.errors import Overflow
from ledger.fold import postings
from ledger.fold.accounts import Accounts
from ledger.fold.conversion import Liquidations
from ledger.fold.life_events import InYear
from ledger.fold.postings.declaration import Year
from ledger.fold.postings.supplements import survivors_in_payment
from ledger.fold.survivors import annuity_ages
from ledger.fold.totals import Totals
from ledger.money import WHOLE, Flags, Ints, decimal, sum_by, total
from ledger.mortality.annuities import EARLIEST_NORMAL, MONTHS
from ledger.schemes.ages import Persons
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Observed
from ledger.schemes.values import Values


@dataclass
class Tally:
    """One scheme's sums over any number of key ranges, in minor units."""

    totals: Totals = field(default_factory=Totals)
    census: dict[str, Ints] = field(default_factory=dict)
    survivors: list[Ints] = field(default_factory=list)  # see `survivors_to_value`
    employers: Counter[str] = field(default_factory=Counter)  # their contribution bases

    def add(self, other: "Tally") -> None:
        self.totals.update(other.totals)
        self.survivors += other.survivors
        self.employers.update(other.employers)
        for name, sums in other.census.items():
            self.census[name] = self.census[name] + sums if name in self.census else sums
        # No cell of the census exceeds its grand total, so this bounds them all.
        if max(self.totals.values(), default=0) >= 2**62:
            raise Overflow("The scheme's totals are too large to hold exactly.")

    def __reduce__(self) -> tuple[Any, ...]:
        """Most cells of a census are 0: send only the others to another process."""
        cells = {name: np.flatnonzero(sums != 0) for name, sums in self.census.items()}
        sparse = {
            name: (sums.shape, cells[name], sums.take(cells[name]))
            for name, sums in self.census.items()
        }
        return _received, (self.totals, sparse, self.survivors, self.employers)

    def observed(self) -> Observed:
        return Observed(
            wage_bill=decimal(self.totals["wage_bill"]),
            years_worked=decimal(self.totals["years_worked"], 6),
            pensions=decimal(self.totals["pensions_before_close"]),
        )


def _received(
    totals: Totals,
    sparse: Mapping[str, tuple[Any, Ints, Ints]],
    survivors: list[Ints],
    employers: Counter[str],
) -> Tally:
    census: dict[str, Ints] = {}
    for name, (shape, cells, values) in sparse.items():
        census[name] = np.zeros(shape, np.int64)
        census[name].put(cells, values)
    return Tally(totals, census, survivors, employers)


def combined(parts: Iterable[Mapping[str, Tally]], schemes: Iterable[str]) -> dict[str, Tally]:
    whole = {name: Tally() for name in schemes}
    for part in parts:
        for name, tally in part.items():
            whole[name].add(tally)
    return whole


def observe(name: str, in_year: InYear) -> Tally:
    """What a close must know before it can decide the year's rates."""
    year, held = in_year.schemes[name], in_year.after.schemes[name]
    totals = {
        "wage_bill": total(year.earnings.salary),
        "years_worked": total(year.earnings.fraction),
        "contributors": total(year.earnings.salary > 0),
        "pensions_before_close": total(held.pension),
    }
    if paid := year.survivors:
        totals["pensions_before_close"] += total(paid.amount * paid.going_into(12))
    census = {}
    if in_year.law[name].shares_inheritance:
        dead, balance = year.endings.slots, year.endings.balance
        if paid:  # a balance that carries a survivor's pension is not shared
            balance = balance * ~np.isin(dead, paid.bereaved_slots)
        census["bequeathed"] = sum_by(in_year.members.age(in_year.year)[dead], balance, OLDEST + 1)
    return Tally(Totals(totals), census)


def tally(year: Year, published: Accounts) -> Tally:
    """`published` is what the last close sealed; corrections since then lead to `year`.

    A total that a scheme has no use for is left out.
    """
    result = observe(year.name, year.in_year)
    result.totals.update(_roll_forward(year, published))
    result.totals.update(_head_counts(year))
    result.totals.update({key: flow for key, flow in _other_flows(year).items() if flow})
    _take_census(result, year)
    return result


def levels(accounts: Accounts, name: str) -> dict[str, Ints | Flags]:
    """Each account's part in the three sums that a close rolls forward."""
    held = accounts.schemes[name]
    living = held.opened & ~accounts.dead
    return {"balance": held.balance, "pensions": held.pension, "members": living}


def _roll_forward(year: Year, published: Accounts) -> dict[str, int]:
    moments = published, year.in_year.before, year.accounts
    sealed, restated, closing = (levels(accounts, year.name) for accounts in moments)
    totals = {"pensions_due": total(year.closed.due)}
    for of, opening in sealed.items():
        totals[f"opening_{of}"] = level = total(opening)
        totals[f"earlier_years_{of}"] = (
            0 if restated[of] is opening else total(restated[of]) - level
        )
        totals[f"closing_{of}"] = total(closing[of])
    return totals | postings.totals(year)


def _other_flows(year: Year) -> dict[str, int]:
    events = year.events
    flows = {
        "stopped_transfers": sum(total(moved.stopped) for moved in events.transfers),
        "commutations_beyond": sum(total(batch.beyond_the_limit) for batch in events.commutations),
        "pensions_added": sum(total(done.added) for done in events.liquidations),
    }
    if (credited := year.closed.credited) and year.scheme.credits_paid_by == "state":
        flows["state_base"] = total(credited.base)
    if paid := events.survivors:
        flows |= {
            "survivors_opening": total(survivors_in_payment(year, after_close=False)),
            "survivors_closing": total(survivors_in_payment(year, after_close=True)),
            "survivors_due": total(paid.pensions.due()),
            "survivors": total(paid.going_into(12)),
            "empty_survivors": total(paid.starting_in_year() & (paid.amount == 0)),
        }
    if year.scheme.minimum:
        due = year.top_ups().pensions.due()
        flows |= {"minimum_due": total(due), "topped_up": total(due > 0)}
    return flows


def _head_counts(year: Year) -> dict[str, int]:
    opened, retirements = year.closing.opened, year.events.liquidations
    return {
        "joined": total(opened) - total(year.opening.opened),
        "died": total(opened[year.events.endings.slots]),
        "pensioners": total(year.closing.pension > 0),
        "retirements": sum(len(done.slots) for done in retirements),
        "empty_retirements": sum(total(done.converted == 0) for done in retirements),
        "awarded_in_year": sum(total(done.awarded) for done in retirements),
    }


def _take_census(result: Tally, year: Year) -> None:
    scheme, held, ages = year.scheme, year.closing, year.members.age(year.number)
    who = year.members.after(year.number, year.accounts.career)
    base = scheme.contribution_base(*year.events.earnings, year.values)
    result.totals["contribution_base"] = total(base)
    result.census |= {
        "living": sum_by(ages, held.opened & ~year.in_year.before.dead, OLDEST + 1),
        "contribution_base": sum_by(ages, base, OLDEST + 1),
        "pensions": sum_by(who.age.clip(0, MONTHS - 1), held.pension, MONTHS),
        "awarded": _awarded_by_age(year.events.liquidations),
    }
    cells = rights_cells(scheme, ages, who, year.values)
    rights = sum_by(cells, held.balance, (OLDEST + 1) * EARLIEST_NORMAL)
    result.census["rights"] = rights.reshape(OLDEST + 1, EARLIEST_NORMAL)
    if year.events.survivors:
        result.survivors.append(survivors_to_value(year))
    heirs = year.closed.before_close
    if scheme.shares_inheritance and heirs.inheritance is not None:
        result.census["heirs_capital"] = sum_by(ages, heirs.balance, OLDEST + 1)
        result.census["inherited"] = sum_by(ages, heirs.inheritance, OLDEST + 1)


def survivors_to_value(year: Year) -> Ints:
    """Four rows: the yearly amounts still to be paid, and their `annuity_ages` as next year
    begins. A later death is not foreseen."""
    paid, rows = year.indexed_survivors, year.indexed_survivors.rows
    ages = annuity_ages(year.first_month + 12, first_whole_months(rows.born), rows.start, rows.end)
    return np.vstack([paid.amount, ages])[:, paid.last >= 12]


def rights_cells(scheme: Scheme, ages: Ints, who: Persons, values: Values) -> Ints:
    """Each member's place in the flattened table of `Scheme.liability_factors`."""
    cells = scheme.normal_age(who, values) + WHOLE // 2
    cells //= WHOLE  # the normal age in months; then the months by which it is early
    np.subtract(scheme.highest_legal_age(values), cells, out=cells)
    cells.clip(0, EARLIEST_NORMAL - 1, out=cells)
    cells += ages * EARLIEST_NORMAL
    return cells


def _awarded_by_age(liquidations: list[Liquidations]) -> Ints:
    sums = np.zeros(MONTHS, np.int64)
    for done in liquidations:
        np.add.at(sums, done.who.age.clip(0, MONTHS - 1), done.awarded)
    return sums
