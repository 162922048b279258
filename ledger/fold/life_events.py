"""What happens between two closes: rights are transferred, pensions start and rise, members die."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from ledger.calendar import Calendar
from ledger.dates import day_number, month_number, month_numbers
from ledger.fold.accounts import Accounts, Holdings, Schemes, accounts_from
from ledger.fold.commutation import Commuted, commute
from ledger.fold.conversion import Liquidations, liquidate
from ledger.fold.inputs import (
    NO_SURVIVORS,
    NO_TRANSFERS,
    Credits,
    Deaths,
    Earnings,
    Members,
    Opening,
    Retirements,
    Transfers,
    YearFacts,
    ranks,
    take_rows,
)
from ledger.fold.pensions import Change, Changes, Pensions, instalments
from ledger.fold.rises import Raised, apply_rise
from ledger.fold.survivors import SurvivorPensions, survivor_pensions
from ledger.fold.transfers import Careers, Moved, transfer
from ledger.money import WHOLE, Ints, bounded
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Terms
from ledger.schemes.rises import Rise, last_point_value, with_rates

_NEVER = np.iinfo(np.int32).max


class Endings(NamedTuple):
    """What the accounts of the year's dead held on their last day."""

    slots: Ints
    day: Ints
    balance: Ints
    pension: Ints


@dataclass(frozen=True)
class SchemeYear:
    earnings: Earnings  # of those alive when the year began; `fraction` is at most 1
    credits: Credits | None
    transfers: list[Moved]
    liquidations: list[Liquidations]  # a member's are in the order of their dates
    endings: Endings
    pensions: Pensions  # by slot, before the close settles any
    survivors: SurvivorPensions | None
    rises: list[Raised]
    commutations: list[Commuted]
    commuted: Pensions | None  # by slot: the yearly pension given up, which a minimum counts


@dataclass(frozen=True)
class InYear:
    """A year up to a day, before any close."""

    year: int
    law: Schemes  # the settings in force
    terms: Mapping[str, Terms]  # that price its retirements
    members: Members
    before: Accounts
    schemes: Mapping[str, SchemeYear]
    after: Accounts

    @property
    def calendar(self) -> Calendar:
        return self.members.calendar


def open_accounts(schemes: Schemes, rights: Mapping[str, Opening], size: int) -> Accounts:
    """The accounts on the eve of the first year."""
    columns = {"career": np.maximum.reduce([opening.career for opening in rights.values()])}
    for name, opening in rights.items():
        memory = schemes[name].opening_memory(opening.balance, opening.career)
        held = {"opened": opening.recorded, "share": opening.share, **memory}
        held |= {"balance": opening.balance, "pension": opening.pension}
        columns |= {f"{name}.{column}": values for column, values in held.items()}
    return accounts_from(schemes, columns, size)


def apply_life_events(
    schemes: Schemes,
    members: Members,
    accounts: Accounts,
    facts: YearFacts,
    terms: Mapping[str, Terms],
    until: date | None = None,
) -> InYear:
    """Apply the year's dated facts, through the end of the day `until` if given.

    `terms` are asked for only where a scheme has something to price.
    """
    deaths = facts.deaths
    if until is not None:
        deaths = take_rows(deaths, deaths.day <= day_number(until))
    last_month = np.full(len(accounts), _NEVER, np.int32)
    last_month[deaths.slots] = month_numbers(deaths.day)
    horizon = _NEVER if until is None else month_number(until)
    dead = accounts.dead.copy()
    dead[deaths.slots] = True

    def reached(slots: Ints, month: Ints) -> Ints:
        alive = (month <= np.minimum(last_month[slots], horizon)) & ~accounts.dead[slots]
        return np.flatnonzero(alive)

    moves = {name: take_rows(moves, reached(*moves[:2])) for name, moves in facts.transfers.items()}
    careers = Careers(accounts.career, moves.values())
    years, holdings, calendar = {}, {}, members.calendar
    for name, scheme in schemes.items():
        planned, starts = facts.retirements[name], facts.starts.get(name)
        events = moves.get(name, NO_TRANSFERS), take_rows(planned, reached(*planned[:2])), deaths
        lives = _Lives(
            scheme, members, careers, partial(terms.__getitem__, name), Changes(calendar)
        )
        held, since = accounts.schemes[name], 0
        rises = [rise for rise in scheme.rises if rise.month <= horizon]
        point_value = terms[name].values["point_value"] if last_point_value(rises) else None
        for rise in with_rates(rises, point_value):
            held = lives.apply(held, *_between(since, rise.month, *events))
            held, since = lives.raise_pensions(held, rise, starts), rise.month
        held = lives.apply(held, *(_between(since, _NEVER, *events) if rises else events))
        holdings[name], survivors = held, None
        if held.survivor_base is not None or name in facts.survivors:
            rows = facts.survivors.get(name, NO_SURVIVORS)
            survivors = survivor_pensions(
                rows, scheme, calendar, facts.year, dead, held.survivor_base, lives.rises
            )
        paid_in = instalments(scheme, calendar, facts.year, starts)
        given_up = accounts.schemes[name].commuted
        years[name] = SchemeYear(
            earnings=_of_the_living(facts.earnings[name], accounts),
            credits=facts.credits.get(name),
            transfers=lives.transfers,
            liquidations=lives.liquidations,
            endings=lives.all_endings(),
            pensions=Pensions(accounts.schemes[name].pension, lives.changes.own, paid_in),
            survivors=survivors,
            rises=lives.rises,
            commutations=lives.commutations,
            commuted=None if given_up is None else Pensions(given_up, lives.changes.given_up),
        )
    after = Accounts(careers.closing, dead, holdings)
    return InYear(facts.year, schemes, terms, members, accounts, years, after)


@dataclass
class _Lives:
    """One scheme's events so far. A year is taken in stretches, from one rise to the next."""

    scheme: Scheme
    members: Members
    careers: Careers
    terms: Callable[[], Terms]
    changes: Changes
    transfers: list[Moved] = field(default_factory=list)
    liquidations: list[Liquidations] = field(default_factory=list)
    endings: list[Endings] = field(default_factory=list)
    rises: list[Raised] = field(default_factory=list)
    commutations: list[Commuted] = field(default_factory=list)

    def raise_pensions(self, held: Holdings, rise: Rise, starts: Ints | None) -> Holdings:
        given_up, calendar = held.commuted, self.members.calendar
        held, raised = apply_rise(held, rise, starts)
        if held.commuted is not None and given_up is not None:
            self.changes.given_up.append(raised.change(calendar, held.commuted - given_up))
        self.rises.append(raised)
        self.changes.own.append(raised.change(calendar, raised.added))
        return held

    def apply(
        self, held: Holdings, transfers: Transfers, retirements: Retirements, deaths: Deaths
    ) -> Holdings:
        scheme, members = self.scheme, self.members
        for batch in _in_turn(transfers, retirements):
            if isinstance(batch, Transfers):
                held, moved = transfer(scheme, held, batch)
                self.transfers.append(moved)
                self.changes.add(batch.slots, batch.month, moved.pension)
            else:
                career, terms = self.careers.on(batch.slots, batch.month), self._terms_now()
                held, done = liquidate(scheme, members, career, held, batch, terms)
                self.liquidations.append(done)
                self.changes.add(done.slots, done.month, done.awarded)
                if batch.commuted.any():
                    held, commuted = commute(scheme, held, done, batch.commuted, terms.values)
                    self.commutations.append(commuted)
                    self.changes.give_up(commuted.slots, commuted.month, commuted.pension)
        ended = Endings(*deaths, held.balance[deaths.slots], held.pension[deaths.slots])
        self.endings.append(ended)
        month_after = members.calendar.month_in_year(month_numbers(deaths.day)) + 1
        self.changes.own.append(Change(deaths.slots, month_after, -ended.pension))
        if held.survivor_base is not None and len(deaths.slots):
            base = _base(scheme, members, self.careers.closing, ended, self._terms_now())
            held = held.with_rows(deaths.slots, survivor_base=base)
        return _ended(held, deaths)

    def all_endings(self) -> Endings:
        """By slot."""
        endings = Endings(*map(np.concatenate, zip(*self.endings, strict=True)))
        return take_rows(endings, np.argsort(endings.slots, kind="stable"))

    def _terms_now(self) -> Terms:
        return self.scheme.terms_in(self.rises[-1].rise.month if self.rises else 0, self.terms())


def _between(
    start: int, stop: int, transfers: Transfers, retirements: Retirements, deaths: Deaths
) -> tuple[Transfers, Retirements, Deaths]:
    """Those from the month `start` until just before the month `stop`."""

    def within(months: Ints) -> Ints:
        return np.flatnonzero((start <= months) & (months < stop))

    return (
        take_rows(transfers, within(transfers.month)),
        take_rows(retirements, within(retirements.month)),
        take_rows(deaths, within(month_numbers(deaths.day))),
    )


def _in_turn(transfers: Transfers, retirements: Retirements) -> Iterator[Transfers | Retirements]:
    """Each member's first event of the year, then second, ... On one day, transfers come first."""
    count = len(transfers.slots)
    if count:
        slots, month = (np.concatenate([transfers[at], retirements[at]]) for at in (0, 1))
        order = np.lexsort((month, slots))
        turn = np.empty_like(order)
        turn[order] = ranks(slots[order])
    else:
        turn = ranks(retirements.slots)
    for rank in range(turn.max(initial=-1) + 1):
        if (mine := turn[:count] == rank).any():
            yield take_rows(transfers, mine)
        if (mine := turn[count:] == rank).any():
            yield take_rows(retirements, mine)


def _base(scheme: Scheme, members: Members, career: Ints, ended: Endings, terms: Terms) -> Ints:
    """The pension in payment, plus what the balance promised at the normal age."""
    slots = ended.slots
    who = members.persons(slots, members.age_on(slots, ended.day), career[slots])
    return bounded(ended.pension + scheme.accrued_pension(ended.balance, who, terms))


def _ended(held: Holdings, deaths: Deaths) -> Holdings:
    return replace(
        held,
        balance=cleared(held.balance, deaths.slots),
        pension=cleared(held.pension, deaths.slots),
        memory={name: cleared(values, deaths.slots) for name, values in held.memory.items()},
        commuted=None if held.commuted is None else cleared(held.commuted, deaths.slots),
    )


def cleared(values: Ints, slots: Ints) -> Ints:
    """`values` with 0 in `slots`; the same array if there is nothing to clear."""
    if values[slots].any():
        values = values.copy()
        values[slots] = 0
    return values


def _of_the_living(earnings: Earnings, accounts: Accounts) -> Earnings:
    ghosts = np.flatnonzero(accounts.dead & ((earnings.salary > 0) | (earnings.fraction > 0)))
    fraction = np.minimum(earnings.fraction, WHOLE)
    return Earnings(cleared(earnings.salary, ghosts), cleared(fraction, ghosts))
