"""One member's life, lived month by month."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from tests.model.facts import age_on, next_first
from tests.model.numbers import ZERO, cents, rounded


@dataclass
class Account:
    opened: bool = False
    balance: Fraction = ZERO
    pension: Fraction = ZERO
    share: Fraction = ZERO
    # By year.
    due: Counter = field(default_factory=Counter)
    bequeathed: Counter = field(default_factory=Counter)
    awards: list = field(default_factory=list)  # (year, age, pension)
    # Defined benefit.
    carried: Fraction = ZERO
    opening_career: Fraction = ZERO
    years_worked: Fraction = ZERO
    remembered: list = field(default_factory=list)


class Member:
    def __init__(self, model, facts, name):
        self.model, self.facts, self.name = model, facts, name
        self.born, self.enrolled = facts.members[name], list(facts.members).index(name)
        self.alive, self.career = True, ZERO
        self.accounts = {scheme: Account() for scheme in model.schemes}
        for scheme, account in self.accounts.items():
            if row := facts.opening.get((name, scheme)):
                drawn = row.pension > 0 and row.balance == 0
                account.opened, account.pension = True, row.pension
                account.share = Fraction(drawn if row.share is None else row.share)
                account.balance = account.carried = row.balance
                account.opening_career = row.career_years
                self.career = max(self.career, row.career_years)

    def live_to(self, day):
        """From the opening to the end of `day`, through the closes published so far."""
        for year in range(self.model.first_year, day.year + 1):
            self.live(year, day)
            if year in self.model.closes and date(year, 12, 31) <= day:
                self.close(year)
        return self

    def live(self, year, until=date.max):
        if not self.alive:
            return
        death = self.facts.deaths.get(self.name, date.max)
        for scheme, account in self.accounts.items():
            starts = {
                next_first(day): share
                for (member, where, day), share in self.facts.retirements.items()
                if (member, where) == (self.name, scheme)
            }
            twelfths = ZERO
            for first in (date(year, month, 1) for month in range(1, 13)):
                if first <= min(death, until):
                    if first in starts:
                        self.retire(scheme, first, starts[first])
                    twelfths += account.pension
            account.due[year] = cents(twelfths / 12)
        if death.year == year and death <= until:
            self.alive = False
            for account in self.accounts.values():
                self.model.paths["pensioner dies"] += account.pension > 0
                self.model.paths["contributor dies"] += account.balance > 0
                account.bequeathed[year] = account.balance
                account.balance = account.pension = ZERO

    def retire(self, scheme, day, share):
        account = self.accounts[scheme]
        self.model.paths["partial"] += share < 1
        self.model.paths["second step"] += account.share > 0
        part = (share - account.share) / (1 - account.share)
        amount = rounded(account.balance * part, self.model.schemes[scheme].places)
        values = self.model.values(scheme, day.year - 1)
        legal_age = self.model.facts.given(day.year, scheme).get("legal_age", values["legal_age"])
        pension = self.convert(scheme, amount, day, values | {"legal_age": legal_age})
        account.opened, account.share = True, share
        account.awards.append((day.year, age_on(self.born, day), pension))

    def convert(self, scheme, amount, day, values):
        account, kind = self.accounts[scheme], self.model.schemes[scheme]
        basis = self.model.basis(scheme, day.year)
        pension = kind.pension(amount, age_on(self.born, day), self.career, values, basis)
        kind.take(account, amount)
        account.pension += pension
        return pension

    def close(self, year):
        pays = {scheme: self.facts.pay(self.name, scheme, year) for scheme in self.accounts}
        for scheme, account in self.accounts.items():
            account.opened |= pays[scheme] is not None
        if not self.alive:
            return
        worked = [pay.fraction for pay in pays.values() if pay]
        self.model.paths["mixed career"] += len(worked) > 1 and sum(worked) > 1
        self.career += min(1, sum(worked))
        for scheme, account in self.accounts.items():
            close = self.model.closes[year][scheme]
            if account.balance and (sharing := close.sharings.get(self.born.year)):
                account.balance += sharing.gain(account.balance, self.enrolled)
            self.model.schemes[scheme].accrue(account, pays[scheme], close.values)
            account.pension += cents(account.pension * close.values["indexation_rate"])
            if account.share == 1 and account.balance:
                self.model.paths["work after retirement"] += 1
                self.convert(scheme, account.balance, date(year + 1, 1, 1), close.values)

    def status(self, scheme):
        account = self.accounts[scheme]
        if not self.alive:
            return "deceased"
        if account.share == 1:
            return "retired"
        return "partial" if account.share or account.pension else "active"
