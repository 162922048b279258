"""The whole ledger: facts, the closes published from them, and questions."""

from collections import Counter
from copy import copy
from dataclasses import dataclass, field
from datetime import date

from tests.model.facts import Facts
from tests.model.inheritance import share_out
from tests.model.kinds import scheme_from
from tests.model.kinds.base import Year
from tests.model.life import Basis
from tests.model.member import Member
from tests.model.numbers import cents


@dataclass
class Close:
    """What the close of one year published for one scheme."""

    values: dict
    basis: Basis
    next_basis: Basis
    sharings: dict  # by year of birth
    fund: dict = field(default_factory=dict)
    lines: dict = field(default_factory=dict)  # of the roll-forward


class Model:
    def __init__(self, first_year, settings):
        self.first_year = first_year
        self.paths = Counter()  # how often each branch of the rules was taken
        self.schemes = {name: scheme_from(one, self.paths) for name, one in settings.items()}
        self.facts = Facts()
        self.facts_at_last_close = None
        self.closes = {}

    def copy(self):
        """What is known now, safe from later changes."""
        other = copy(self)
        other.facts, other.closes = self.facts.copy(), dict(self.closes)
        return other

    @property
    def open_year(self):
        return self.first_year + len(self.closes)

    def values(self, scheme, year):
        if year < self.first_year:
            return self.schemes[scheme].opening_values()
        return self.closes[year][scheme].values

    def basis(self, scheme, year):
        if year in self.closes:
            return self.closes[year][scheme].basis
        if year - 1 in self.closes:
            return self.closes[year - 1][scheme].next_basis
        return Basis(self.facts, scheme, year)

    def members(self, day, facts=None):
        facts = facts or self.facts
        return [Member(self, facts, name).live_to(day) for name in facts.members]

    def accounts(self, day):
        return {
            (member.name, scheme): (member.status(scheme), one.balance, one.pension, member.career)
            for member in self.members(day)
            for scheme, one in member.accounts.items()
            if one.opened
        }

    def standing(self, facts):
        """Under `facts`, each account at the last close, and all that flowed until then."""
        found = {}
        for member in self.members(date(self.open_year - 1, 12, 31), facts):
            for scheme, account in member.accounts.items():
                paid_in = sum(
                    self.schemes[scheme].contribution(pay, self.values(scheme, year))
                    for year in self.closes
                    if (pay := facts.pay(member.name, scheme, year))
                )
                found[member.name, scheme] = {
                    "balance": account.balance,
                    "pension": account.pension,
                    "members": int(account.opened and member.alive),
                    "arrears": sum(account.due.values()),
                    "contributions": paid_in,
                }
        return found

    def changes_since(self, earlier_facts):
        """By account, what the corrections made since `earlier_facts` have changed."""
        if not self.closes or earlier_facts == self.facts:
            return {}
        before = self.standing(earlier_facts)
        return {
            key: {name: figure - before.get(key, {}).get(name, 0) for name, figure in now.items()}
            for key, now in self.standing(self.facts).items()
        }

    def close(self, last_ratios):
        """Balancing takes the balance ratios of the last close as an input."""
        year, changes = self.open_year, self.changes_since(self.facts_at_last_close)
        members = self.members(date(year, 12, 31))
        self.closes[year] = {
            scheme: self._decide(scheme, year, members, last_ratios.get(scheme))
            for scheme in self.schemes
        }
        for member in members:
            member.close(year)
        for scheme, close in self.closes[year].items():
            earlier = Counter()
            for key, change in changes.items():
                earlier.update(change if key[1] == scheme else {})
            accounts = [(member.alive, member.accounts[scheme]) for member in members]
            close.fund = self._fund(scheme, year, [one for _, one in accounts], earlier)
            close.lines = {
                ("balances", "earlier years"): earlier["balance"],
                ("pensions", "earlier years"): earlier["pension"],
                ("members", "earlier years"): earlier["members"],
                ("balances", "closing"): sum(one.balance for _, one in accounts),
                ("pensions", "closing"): sum(one.pension for _, one in accounts),
                ("members", "closing"): sum(alive and one.opened for alive, one in accounts),
            }
        self.facts_at_last_close = self.facts.copy()

    def pays(self, scheme, year):
        pays = {name: self.facts.pay(name, scheme, year) for name in self.facts.members}
        return {name: pay for name, pay in pays.items() if pay}

    def _decide(self, scheme, year, members, last_ratio):
        kind, pays = self.schemes[scheme], self.pays(scheme, year).values()
        seen = Year(
            given=self.facts.given(year, scheme),
            history=[self.values(scheme, past) for past in range(self.first_year - 1, year)],
            wage_bill=sum(pay.salary for pay in pays),
            years_worked=sum(pay.fraction for pay in pays),
            pensions=sum(member.accounts[scheme].pension for member in members),
            opening_basis=self.basis(scheme, self.first_year),
            next_basis=Basis(self.facts, scheme, year + 1),
            last_ratio=last_ratio,
        )
        inherits = kind.settings.get("inheritance_gains")
        sharings = self._sharings(scheme, year, members) if inherits else {}
        return Close(kind.values_of(seen), self.basis(scheme, year), seen.next_basis, sharings)

    def _sharings(self, scheme, year, members):
        sharings = {}
        for born in {member.born.year for member in members}:
            peers = {one.enrolled: one.accounts[scheme] for one in members if one.born.year == born}
            pool = sum(one.bequeathed[year] for one in peers.values())
            capitals = {at: one.balance for at, one in peers.items() if one.balance}
            if pool and capitals:
                dead = [one.enrolled for one in members if year in one.accounts[scheme].bequeathed]
                sharings[born] = share_out(pool, capitals, dead)
                self.paths["inheritance"] += len(capitals) > 1
        return sharings

    def _fund(self, scheme, year, accounts, earlier):
        kind, values = self.schemes[scheme], self.values(scheme, year)
        opening = kind.settings.get("buffer_fund", 0)
        if year > self.first_year:
            opening = self.closes[year - 1][scheme].fund["buffer_fund"]
        usual_return = kind.settings.get("fund_return", 0)
        gains = {
            "opening_fund": opening,
            "fund_return": cents(opening * values.get("fund_return", usual_return)),
            "contributions": kind.contributions(self.pays(scheme, year).values(), values),
            "earlier_contributions": earlier["contributions"],
        }
        losses = {
            "pensions_paid": sum(account.due[year] for account in accounts),
            "arrears": earlier["arrears"],
            "costs": values.get("costs", 0),
        }
        closing = values.get("buffer_fund", sum(gains.values()) - sum(losses.values()))
        return gains | losses | {"buffer_fund": closing}
