"""The notional account."""

from fractions import Fraction
from math import prod

from tests.model.kinds.base import Kind
from tests.model.life import divisor, published_figure
from tests.model.numbers import between, cents, rate, root, rounded

BASES = {"average-wage": "reference_salary", "wage-bill": "wage_bill", "gdp": "gdp"}


class Notional(Kind):
    staying = ("contribution_rate",)

    def opening(self):
        settings = self.settings
        values = {name: settings[name] for name in BASES.values() if name in settings}
        values["index"] = values["credited_index"] = settings.get("index", Fraction(100))
        if settings.get("balancing"):
            level = settings.get("balance_index", values["index"])
            values["balance_index"] = values["credited_index"] = level
        return values | {"fee_rate": settings.get("fee_rate", 0)}

    def decide(self, year, now):
        now.setdefault("fee_rate", year.last["fee_rate"])
        self.set_index(year, now)
        if self.settings.get("balancing"):
            self.balance(year, now)

        level, credited = now.get("balance_index", now["index"]), year.last["credited_index"]
        if "revaluation_rate" in now:
            growth = 1 + now["revaluation_rate"]
        else:
            if self.settings.get("guarantee"):
                before = year.last.get("balance_index", year.last["index"])
                self.paths["floor"] += level < credited
                self.paths["recovery"] += before < credited < level
                level = max(level, credited)
            growth = level / credited
        now["credited_index"], now["revaluation_rate"] = level, rate(growth - 1)
        self.paths["negative revaluation"] += growth < 1

        indexation = self.settings.get("indexation", "index")
        if indexation == "prices":
            now.setdefault("indexation_rate", now["inflation"])
        else:
            growth = growth if indexation == "index-levels" else 1 + now["revaluation_rate"]
            advance = 1 + self.settings.get("advance_rate", 0)
            now.setdefault("indexation_rate", rate(growth / advance - 1))

    def level(self, value):
        return rounded(value, self.settings.get("index_decimals", 9))

    def set_index(self, year, now):
        base = BASES.get(self.settings["index_rule"])
        if base is None:
            return
        if base == "reference_salary":
            now.setdefault(base, year.average_salary())
        elif base == "wage_bill":
            now.setdefault(base, year.wage_bill)
        now.setdefault("growth", rate(now[base] / year.last[base] - 1))
        rates = [*self.settings.get("past_growth", ())]
        rates += [values["growth"] for values in (*year.history[1:], now)]
        rates = rates[-self.settings.get("smoothing_years", 1) :]
        self.paths["smoothing"] += len(rates) > 1
        mean = root(prod(1 + one for one in rates), len(rates))
        now.setdefault("index", self.level(year.last["index"] * mean))

    def balance(self, year, now):
        last, ratio = year.last, 1 if year.last_ratio is None else year.last_ratio
        self.paths["own ratio"] += "applied_balance_ratio" not in now and ratio < 1
        damped = rounded(1 + Fraction(self.settings.get("damping", 1)) * (ratio - 1), 4)
        b = now.setdefault("applied_balance_ratio", damped)
        followed = last["balance_index"] * now["index"] / last["index"] * b
        now["balance_index"] = self.level(min(now["index"], followed))
        self.paths["balancing"] += now["balance_index"] < now["index"]
        was_on = last["balance_index"] < last["index"]
        self.paths["balancing ends"] += was_on and followed >= now["index"]
        if self.settings.get("scale_credits"):
            levels = last if self.settings.get("revalue_credit", True) else now
            now["credit_scale"] = rate(levels["balance_index"] / levels["index"])
            self.paths["scaled credit"] += now["credit_scale"] < 1

    def contribution(self, pay, values):
        return cents(values["contribution_rate"] * self.capped(pay, values))

    def contributions(self, pays, values):
        return sum(self.contribution(pay, values) for pay in pays)

    def accrue(self, account, pay, values):
        salary = self.capped(pay, values) if pay else 0
        credit = cents(values["contribution_rate"] * salary * values.get("credit_scale", 1))
        revalued = account.balance + (credit if self.settings.get("revalue_credit", True) else 0)
        account.balance += credit + cents(revalued * values["revaluation_rate"])
        fee = cents(account.balance * values["fee_rate"])
        self.paths["fee"] += fee > 0
        account.balance -= fee

    def pension(self, amount, age, career, values, basis):
        if basis.conversion:
            measure, figures = basis.conversion
            self.paths[f"published {measure}"] += 1
            figure = published_figure(figures, age)
            return cents(amount / figure if measure == "divisor" else amount * figure)
        source = self.settings.get("divisor", "period")
        self.paths[f"{source} divisor"] += 1
        tables = basis.ahead if source == "cohort" else (basis.period,)
        terms = self.settings.get("advance_rate", 0), self.settings.get("payments", "monthly")
        return cents(amount / between(lambda whole: divisor(whole, tables, *terms), age))
