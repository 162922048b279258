"""Corrections of every fact. Each gives a kind, the rows to record and the rows to withdraw."""

from datetime import date

from tests.model.facts import age_on, next_first
from tests.model.trials.world import FIRST_YEAR, STEADY, life_table


class Mistakes:
    """A method returns None when the facts offer it nothing to correct."""

    def __init__(self, world, model):
        self.world, self.facts, self.random = world, model.facts, world.random
        self.open_year = model.open_year

    def _pick(self, keys):
        """Mostly a pensioner's, where a correction has the most to change."""
        owners = {key: key if isinstance(key, str) else key[0] for key in keys}
        keys = [key for key, name in owners.items() if name not in STEADY]
        if self.world.chance(0.7):
            drawn = {key[0] for key in self.facts.retirements if key[2].year < self.open_year}
            keys = [key for key in keys if owners[key] in drawn] or keys
        return self.random.choice(keys) if keys else None

    def _scheme(self):
        return self.random.choice(list(self.world.schemes))

    def _year(self):
        return self.random.randint(FIRST_YEAR, max(FIRST_YEAR, self.open_year - 1))

    def _death(self, name):
        return self.facts.deaths.get(name, date.max)

    def _steps(self, name, scheme=None):
        own = [key for key in self.facts.retirements if key[0] == name]
        return [key for key in own if scheme in (None, key[1])]

    def _withdrawal(self, kind):
        rows = getattr(self.facts, kind)
        return (key := self._pick(rows)) and (kind, {}, {key: rows[key]})

    def salary_wrong(self):
        key = self._pick(key for key in self.facts.salaries if key[2] <= self._death(key[0]).year)
        return key and ("salaries", {key: self.world.pay()}, {})

    def salary_late(self):
        year = self._year()
        name = self._pick(one for one in self.facts.members if year <= self._death(one).year)
        return name and ("salaries", {(name, self._scheme(), year, "c"): self.world.pay()}, {})

    def salary_withdrawn(self):
        return self._withdrawal("salaries")

    def opening_wrong_or_late(self):
        name, scheme = self._pick(self.facts.members), self._scheme()
        row = self.world.opening(scheme, self.facts.members[name])
        if row.pension and self._steps(name, scheme):
            return None
        return "opening", {(name, scheme): row}, {}

    def opening_withdrawn(self):
        return self._withdrawal("opening")

    def birth_wrong(self):
        name = self._pick(self.facts.members)
        born = self.world.day(self.facts.members[name].year + self.random.choice([-2, 0, 0]))
        if any(age_on(born, next_first(key[2])) < 60 for key in self._steps(name)):
            return None
        return "members", {name: born}, {}

    def member_late(self):
        return "members", {f"m{100 + len(self.facts.members)}": self.world.day(1957)}, {}

    def retirement_late(self):
        name = self._pick(one for one, born in self.facts.members.items() if born.year < 1960)
        rows = name and self.world.retirement(self.facts, name, self._scheme(), self._year())
        return ("retirements", rows, {}) if rows else None

    def retirement_moved(self):
        """The same share on another date replaces the recorded retirement."""
        key = self._pick(one for one in self.facts.retirements if len(self._steps(*one[:2])) == 1)
        if key is None:
            return None
        day, born = next_first(self.world.day(self._year())), self.facts.members[key[0]]
        if day == next_first(key[2]) or day > self._death(key[0]) or age_on(born, day) < 60:
            return None
        share = self.facts.retirements[key]
        return "retirements", {(*key[:2], day): share}, {key: share}

    def retirement_withdrawn(self):
        return self._withdrawal("retirements")

    def death_late_or_wrong(self):
        return "deaths", {self._pick(self.facts.members): self.world.day(self._year())}, {}

    def death_withdrawn(self):
        return self._withdrawal("deaths")

    def parameter_wrong(self):
        keys = [key for key in self.facts.parameters if key[0] == self.open_year]
        key = self.random.choice(keys) if keys else None
        value = key and self.world.parameters(key[1], key[0]).get(key[2])
        return ("parameters", {key: value}, {}) if value else None

    def parameter_withdrawn(self):
        spare = ("indexation_rate", "legal_age", "costs", "fund_return", "contribution_rate")
        keys = [key for key in self.facts.parameters if key[0] >= self.open_year]
        keys = [key for key in keys if key[2] in spare]
        return ("parameters", {}, {keys[0]: self.facts.parameters[keys[0]]}) if keys else None

    def conversion_table_wrong(self):
        tables = self.world.conversion(self.open_year)
        return ("conversion", tables, {}) if tables else None

    def life_table_wrong(self):
        year = self.random.choice(list(self.facts.mortality))
        return "mortality", {year: life_table(year + self.random.randint(1, 5))}, {}


MISTAKES = [name for name in vars(Mistakes) if not name.startswith("_")]
