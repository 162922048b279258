"""Made-up facts: few members, and much that happens to them."""

from datetime import date, timedelta
from fractions import Fraction as F

from tests.model.facts import Facts, Opening, Pay, age_on, next_first
from tests.model.numbers import cents, rounded

FIRST_YEAR = 2020
# Steady workers and one pensioner keep every scheme's rates believable. Nothing befalls them.
WORKERS, PENSIONER = ("w1", "w2", "w3", "w4", "w5", "w6"), "p1"
STEADY = (*WORKERS, PENSIONER)
BIRTH_YEARS = (1953, 1957, 1957, 1957, 1959, 1959, 1980, 1980)


def life_table(year):
    """Mortality doubles in seven years of age, and falls with time."""
    level = {"male": 0.0003, "female": 0.0002}
    return {
        sex: {
            age: F(f"{min(0.7, level[sex] * 0.97 ** (year - 2020) * 1.1 ** (age - 22)):.6f}")
            for age in range(18, 106)
        }
        for sex in level
    }


class World:
    def __init__(self, random, trial):
        self.random, self.trial, self.schemes = random, trial, trial.schemes

    def number(self, low, high, places=2):
        return rounded(F(self.random.uniform(low, high)), places)

    def chance(self, odds):
        return self.random.random() < odds

    def day(self, year):
        """Often a day on which something changes."""
        if self.chance(0.4):
            month, day = self.random.choice([(1, 1), (12, 31), (12, 1), (7, 1), (2, 28), (1, 2)])
            return date(year, month, day)
        return date(year, 1, 1) + timedelta(self.random.randrange(365))

    def pay(self):
        if self.chance(0.06):  # a bonus with no time worked, or time worked for nothing
            return self.random.choice([Pay(self.number(100, 3000), F(0)), Pay(F(0), F("0.25"))])
        fraction = self.random.choice([1, 1, 1, F("0.5"), F("0.8"), F("0.333333")])
        return Pay(cents(self.number(9000, 95000) * fraction), F(fraction))

    def rights(self, scheme, pension):
        """The balance that is worth about this yearly pension."""
        settings = self.schemes[scheme]
        if settings["kind"] != "points":
            return pension * (17 if settings["kind"] == "notional" else 1)
        worth = settings.get("point_value", 558)
        return rounded(pension / worth, settings.get("point_decimals", 6))

    def opening(self, scheme, born):
        career = self.number(0.5, 1.1, 1) * (FIRST_YEAR - born.year - 21)
        balance, pension = self.rights(scheme, self.number(500, 9000)), self.number(500, 6000)
        if born.year > 1957 or self.chance(0.7):
            return Opening(balance, F(0), career)
        drawn = [(F(0), None), (balance, F("0.2")), (balance, None), (balance, F(1))]
        balance, share = self.random.choice(drawn)
        return Opening(balance, pension, career, share)

    def start(self, size=12):
        """The members, their opening rights and the first tables."""
        facts = Facts()
        for at in self.random.sample(range(100), size):
            facts.members[f"m{at:02}"] = self.day(self.random.choice(BIRTH_YEARS))
        for scheme in self.schemes:
            for name, born in facts.members.items():
                if self.chance(0.8):
                    facts.opening[name, scheme] = self.opening(scheme, born)
            facts.opening[PENSIONER, scheme] = Opening(F(0), self.number(6e4, 7e4), F(40))
        facts.members |= {name: self.day(1970 + 4 * at) for at, name in enumerate(WORKERS)}
        facts.members[PENSIONER] = self.day(1948)
        facts.mortality = {year: life_table(year) for year in (FIRST_YEAR - 1, FIRST_YEAR)}
        facts.conversion = self.conversion(FIRST_YEAR)
        return facts

    def conversion(self, year):
        tables = {}
        for scheme, settings in self.schemes.items() if self.trial.tables else ():
            level, measure = self.number(0.9, 1.1, 3), self.trial.tables
            figures = {age: level * (21 - F("0.57") * (age - 60)) for age in range(60, 69)}
            if measure == "coefficient":
                unit = 1 if settings["kind"] == "notional" else 17
                figures = {age: rounded(unit / one, 5) for age, one in figures.items()}
            tables[scheme, year] = measure, figures
        return tables

    def retirement(self, facts, name, scheme, year):
        """The next step of an account, if one is possible in this year."""
        steps = {key[2]: one for key, one in facts.retirements.items() if key[:2] == (name, scheme)}
        drawn, day = max(steps.values(), default=0), self.day(year)
        if row := facts.opening.get((name, scheme)):
            drawn = max(drawn, row.share or int(row.balance == 0))
        start = next_first(day)
        if (
            drawn == 1
            or age_on(facts.members[name], start) < 60
            or start > facts.deaths.get(name, date.max)
            or any(start <= next_first(other) for other in steps)
        ):
            return {}
        shares = [one for one in (F("0.3"), F("0.5"), F("0.777777"), F(1), F(1)) if one > drawn]
        return {(name, scheme, day): self.random.choice(shares)}

    def year(self, known, year):
        """What happens in a year, after the facts `known`."""
        new, level = Facts(), self.number(0.93, 1.07) + F("0.02") * (year - FIRST_YEAR)
        living = [name for name in known.members if name not in (*STEADY, *known.deaths)]
        for scheme in self.schemes:
            for name in WORKERS:
                new.salaries[name, scheme, year, "a"] = Pay(42000 * level, F(1))
            for name in living:
                for employer, odds in (("a", 0.6), ("b", 0.15)):
                    if self.chance(odds):
                        new.salaries[name, scheme, year, employer] = self.pay()
                if self.chance(0.3):
                    new.retirements |= self.retirement(known, name, scheme, year)
            given = self.parameters(scheme, year)
            new.parameters |= {(year, scheme, name): one for name, one in given.items()}
        new.deaths = {name: self.day(year) for name in living if self.chance(0.1)}
        new.mortality = {year + 1: life_table(year + 1)} if year % 3 == 1 else {}
        new.conversion = self.conversion(year + 1) if self.chance(0.4) else {}
        return new

    def parameters(self, scheme, year):
        settings, number, trend = self.schemes[scheme], self.number, 1.02 ** (year - FIRST_YEAR)
        kind = settings.get("earning", settings["kind"])
        needed = {"ceiling": number(52000, 60000)} if settings.get("capped", True) else {}
        optional = {
            "indexation_rate": number(0, 0.03, 4),
            "legal_age": F(self.random.choice(["65", "66.25", "67"])),
            "fund_return": number(-0.1, 0.1, 5),
            "costs": number(0, 900),
            "buffer_fund": number(-9000, 9000),
        }
        if kind == "contributions":
            needed["ceiling"] = number(52000, 60000, 0)
            needed["purchase_price"] = number(17 * trend, 18 * trend, 4)
            needed["point_value"] = number(1.25 * trend, 1.3 * trend, 4)
            optional["call_rate"] = number(1, 1.3)
        else:
            optional["contribution_rate"] = number(0.15, 0.2, 4)
        if settings["kind"] != "points":
            optional["revaluation_rate"] = number(0, 0.04, 3)
        if kind in ("euro", "points"):
            optional["reference_salary"] = number(39000, 46000)
            optional["reference_career"] = F(self.random.choice(["42", "43.5", "44.25"]))
            optional["dependency_ratio"] = number(0.2, 0.35, 3)
            optional["target_replacement_rate"] = number(0.55, 0.65)
            optional["acquisition_rate"] = number(0.013, 0.015, 5)
        elif kind == "defined-benefit":
            follows = {settings.get(what, "prices") for what in ("revaluation", "indexation")}
            if "prices" in follows:
                needed["inflation"] = number(-0.01, 0.05, 3)
            if "wages" in follows:
                wages = optional if "reference_salary" in settings else needed
                wages["wage_growth"] = number(-0.02, 0.06, 5)
            optional["full_rate"] = number(0.5, 0.7)
            optional["reference_career"] = F(self.random.choice(["42", "43.5"]))
        elif kind == "notional":
            optional["fee_rate"] = number(0, 0.002, 6)
            if settings["index_rule"] == "given":
                needed["index"] = number(98 * trend, 104 * trend)
                needed["applied_balance_ratio"] = number(0.96, 1.07, 4)
            else:
                optional["growth"] = number(-0.03, 0.05, 4)
            if settings["index_rule"] == "gdp":
                needed["gdp"] = number(0.96e6 * trend, 1.06e6 * trend)
            if settings.get("indexation") == "prices":
                needed["inflation"] = number(-0.01, 0.05, 3)
        return needed | {name: one for name, one in optional.items() if self.chance(0.1)}
