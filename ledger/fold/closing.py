"""The close of a year, for a set of members: opening + postings = closing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from ledger.fold import settlement
from ledger.fold.accounts import Accounts, Holdings
from ledger.fold.commutation import Commuted, commute_later_awards
from ledger.fold.conversion import Liquidations, liquidate, posted
from ledger.fold.credits import Credited, credited, with_credits
from ledger.fold.inheritance import Bequest, gains
from ledger.fold.inputs import Earnings, ordinary_retirements
from ledger.fold.life_events import InYear, cleared
from ledger.fold.pensions import Changes, Pensions
from ledger.fold.postings import KINDS
from ledger.fold.postings.declaration import Batch, Kind, Year
from ledger.fold.rises import RaisedAgain, raise_again
from ledger.fold.settlement import Repriced
from ledger.money import WHOLE, Ints, bounded, times
from ledger.schemes.accrual import AccountYear, Accrual, AccrualInputs, account_year
from ledger.schemes.decision import Terms


@dataclass(frozen=True)
class SchemeClose:
    """What a close worked out for one scheme's accounts. Its postings are drawn from this."""

    terms: Terms
    bequests: Sequence[Bequest]
    pay: Earnings  # of the living, with their credited periods
    before_close: AccrualInputs
    accrual: Accrual
    credited: Credited | None  # the part of `accrual.credit` that credited periods earned
    repriced: list[Repriced]  # the year's awards, settled; they join before indexation
    indexed: Ints  # the pensions that the indexation applies to
    indexation: Ints
    last_credits: list[Liquidations]  # what was earned before a full retirement, converted
    raised_again: list[RaisedAgain]  # the year's rises, on what was settled before each
    new_rights: Liquidations | None  # what fully retired members still hold, converted
    commutations: list[Commuted]  # of those three, for members who commuted their whole pension
    pensions: Pensions  # through the year, as settled
    commuted: Pensions | None  # likewise, what was given up
    applied: dict[str, list[Batch]] = field(default_factory=dict)  # by kind: see `Kind.applied`

    @cached_property
    def due(self) -> Ints:
        """Each account's own pension for the year, in cents."""
        return self.pensions.due()

    def account(self, slot: int) -> AccountYear:
        """Its pay and credit include credited periods."""
        return account_year(self.before_close, self.accrual, slot)

    def on_salaries_alone(self, slot: int) -> AccountYear:
        if credited := self.credited:
            for row in np.flatnonzero(credited.slots == slot):
                return account_year(credited.without, credited.accrual_without, row)
        return self.account(slot)


@dataclass(frozen=True)
class Step:
    """A whole year. `in_year` holds its opening accounts, its retirements and its deaths."""

    in_year: InYear
    terms: Mapping[str, Terms]
    postings: Mapping[str, SchemeClose]
    closing: Accounts

    @property
    def year(self) -> int:
        return self.in_year.year

    def of(self, name: str) -> Year:
        return Year(name, self.in_year, self.terms[name].values, self.closing, self.postings)

    def scheme_years(self) -> list[Year]:
        return list(map(self.of, self.postings))


def close(
    in_year: InYear,
    terms: Mapping[str, Terms],
    bequests: Mapping[str, Sequence[Bequest]],
    published_deaths: Ints | None = None,
) -> Step:
    """Apply the year's decided `terms`: revalue, credit, settle, index, and convert new rights.

    `published_deaths` is the slots that the published close took for the year's dead. If such a
    death is withdrawn, the member must not inherit from a pool that held their own capital.
    """
    accounts, pay = in_year.after, {}
    for name, year in in_year.schemes.items():
        earnings = Earnings(*(cleared(column, year.endings.slots) for column in year.earnings))
        pay[name] = with_credits(earnings, year.credits, accounts.dead)
    first, *others = (earnings.fraction for earnings in pay.values())
    worked = np.minimum(sum(others, first), WHOLE) if others else first
    career = np.add(accounts.career, worked, dtype=np.int32, casting="unsafe")

    postings, holdings = {}, {}
    for name in in_year.law:
        inputs = _inputs(in_year, name, pay[name], terms[name], bequests[name], published_deaths)
        postings[name], holdings[name] = _post(
            in_year, name, pay[name], inputs, career, terms[name], bequests[name]
        )
    step = Step(in_year, terms, postings, Accounts(career, accounts.dead, holdings))
    for name, kind in product(postings, KINDS):
        if kind.applied:
            step = _applied(step, name, kind)
    return step


def _applied(step: Step, name: str, kind: Kind) -> Step:
    year = step.of(name)
    held, batches = year.closing, list(kind.draw(year))
    year.closed.applied[kind.label] = batches
    for batch in batches:
        slots, memory = np.arange(len(year))[batch.slots], held.memory
        if (change := batch.changes.get("balance")) is not None:
            memory = year.scheme.memory_after_conversion(memory, slots, -change)
        balance = bounded(held.balance[slots] + batch.changes.get("balance", 0))
        pension = bounded(held.pension[slots] + batch.changes.get("pension", 0))
        held = replace(held.with_rows(slots, balance=balance, pension=pension), memory=memory)
    return replace(
        step, closing=replace(step.closing, schemes={**step.closing.schemes, name: held})
    )


def _inputs(
    in_year: InYear,
    name: str,
    pay: Earnings,
    terms: Terms,
    bequests: Sequence[Bequest],
    published_deaths: Ints | None,
) -> AccrualInputs:
    scheme, held, members = in_year.law[name], in_year.after.schemes[name], in_year.members
    counted = scheme.counted(pay.salary, pay.fraction, terms.values)
    inputs = AccrualInputs(
        held.balance, held.memory, held.share, counted, pay.fraction, None, pay.salary
    )
    if scheme.shares_inheritance:
        inherited = gains(bequests, members.age(in_year.year), members.keys, held.balance)
        if published_deaths is not None:
            inherited[published_deaths] = 0
        return replace(inputs, inheritance=inherited)
    if scheme.needs_inheritance_table:
        ages = members.age(in_year.year)
        return replace(inputs, inheritance=scheme.published_gains(inputs, ages, terms.values))
    return inputs


def _post(
    in_year: InYear,
    name: str,
    pay: Earnings,
    inputs: AccrualInputs,
    career: Ints,
    terms: Terms,
    bequests: Sequence[Bequest],
) -> tuple[SchemeClose, Holdings]:
    scheme, held, year = in_year.law[name], in_year.after.schemes[name], in_year.schemes[name]
    accrual, rise = scheme.accrue(inputs, terms.values), scheme.indexation_at_close(terms.values)
    balance = held.balance + accrual.revaluation
    balance += accrual.credit
    if inputs.inheritance is not None:
        balance += inputs.inheritance
    if accrual.fee is not None:
        balance -= accrual.fee

    opened = held.opened | (pay.salary > 0) | (pay.fraction > 0)
    gone = year.endings.slots  # their salary earns nothing, but it opens an account
    opened[gone] |= (year.earnings.salary[gone] > 0) | (year.earnings.fraction[gone] > 0)
    held = replace(held, opened=opened, balance=bounded(balance), memory=accrual.memory)

    calendar, then, dead = in_year.calendar, in_year.terms, in_year.after.dead
    settled, commutations = Changes(calendar), list[Commuted]()

    def settle(held: Holdings, done: Liquidations, amounts: Ints) -> Holdings:
        """`held` already has `amounts`. Those who commuted their whole pension give them up."""
        settled.add(done.slots, done.month, amounts)
        held, batches = commute_later_awards(scheme, held, done.slots, done.month, amounts)
        for commuted in batches:
            settled.give_up(commuted.slots, commuted.month, commuted.pension)
        commutations.extend(batches)
        return held

    repriced, last_credits, new_rights = [], [], None
    for done in year.liquidations if scheme.final_year == "settled" else ():
        batch = settlement.repriced(
            scheme, calendar, done, pay.fraction, dead, then[name], held.pension
        )
        held = held.with_rows(batch.done.slots, pension=batch.in_payment + batch.difference)
        held = settle(held, batch.done, batch.difference)
        repriced.append(batch)
    indexed = held.pension
    held = held.raised(lambda pensions: times(pensions, rise))
    indexation = held.pension - indexed
    for batch in repriced:
        priced = settlement.last_credit_terms(scheme, batch.done.month, then[name], terms.values)
        done = settlement.last_credit(
            scheme, batch, pay.fraction, accrual.credit, held.balance, priced
        )
        held = settle(posted(scheme, held, done), done, done.awarded)
        last_credits.append(done)
    pensions = year.pensions.plus(*settled.own)
    raised_again = raise_again(year.rises, settled.own, held.pension, calendar)
    for again in raised_again:
        held = replace(held, pension=bounded(held.pension + again.more))
        pensions = pensions.plus(again.first.change(calendar, again.more))
    if len(slots := np.flatnonzero((held.share == WHOLE) & (held.balance > 0))):
        next_year = np.full(len(slots), calendar.first_month(in_year.year + 1))
        late = ordinary_retirements(slots, next_year)
        held, new_rights = liquidate(scheme, in_year.members, career[slots], held, late, terms)
        held, commuted = commute_later_awards(scheme, held, slots, next_year, new_rights.awarded)
        commutations += commuted
    closed = SchemeClose(
        terms=terms,
        bequests=bequests,
        pay=pay,
        before_close=inputs,
        accrual=accrual,
        credited=credited(scheme, year, dead, inputs, accrual, terms.values),
        repriced=repriced,
        indexed=indexed,
        indexation=indexation,
        last_credits=last_credits,
        raised_again=raised_again,
        new_rights=new_rights,
        commutations=commutations,
        pensions=pensions,
        commuted=year.commuted and year.commuted.plus(*settled.given_up),
    )
    return closed, held
