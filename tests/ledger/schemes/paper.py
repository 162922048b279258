"""Ledgers small enough to follow on paper.

Unless a test loads another table, everyone lives to 84 and dies within that year of age. So
e(x) = 84.5 − x, and the yearly divisor at 65 is 20 when the advance rate is 0.
"""

from decimal import Decimal

from jobs import Ledger
from tests.model.trials.files import scheme_file

D = Decimal
AGES = {"minimum_age": 60, "legal_age": 65}
# α = 1.5%, and M = δ ÷ (1 − π) = 0.75.
EURO = AGES | {
    "kind": "euro",
    "capped": False,
    "target_replacement_rate": 0.6,
    "contribution_rate": 0.2,
    "reference_career": 40,
    "reference_salary": 40000,
}
POINTS = EURO | {"kind": "points"}
BOUGHT = AGES | {
    "kind": "points",
    "earning": "contributions",
    "point_decimals": 2,
    "point_value": 1.25,
    "tranches": [{"up_to": 1, "rate": 0.06}, {"up_to": 3, "rate": 0.15}],
}
NOTIONAL = AGES | {
    "kind": "notional",
    "capped": False,
    "contribution_rate": 0.2,
    "index_rule": "given",
    "index": 100,
    "payments": "yearly",
}
# 1.5% a year.
BENEFIT = AGES | {
    "kind": "defined-benefit",
    "capped": False,
    "full_rate": 0.6,
    "reference_career": 40,
    "contribution_rate": 0.2,
}
HEADERS = {
    "opening": "member_id,balance,pension,career_years,share",
    "salaries": "member_id,year,salary,fraction",
    "retirements": "member_id,date,share",
    "deaths": "member_id,date",
}


def living_to(last_age, year=2019):
    return [f"{year},{age},{int(age == last_age)}" for age in range(last_age + 1)]


def decimals(text):
    return [Decimal(word) for word in text.split()]


class Paper:
    """`settings` are one scheme's, or several schemes' by name. Rows are lines of CSV."""

    def __init__(self, folder, settings, *, first_year=2020, mortality=None, **born):
        self.folder, self.first_year = folder, first_year
        folder.mkdir(exist_ok=True)
        schemes = {"main": settings} if "kind" in settings else settings
        (folder / "scheme.toml").write_text(scheme_file(first_year, schemes))
        self.ledger = Ledger.create(folder / "ledger.db", folder / "scheme.toml")
        self.load("members", "member_id,birth_date", *(f"{one},{day}" for one, day in born.items()))
        self.load("mortality", *(mortality or ["year,age,qx", *living_to(84, first_year - 1)]))

    def load(self, kind, header, *rows, **flags):
        """A row may stop short of the last columns."""
        lines = [row + "," * (header.count(",") - row.count(",")) for row in (header, *rows)]
        (self.folder / "rows.csv").write_text("\n".join(lines) + "\n")
        self.ledger.import_files(kind, self.folder / "rows.csv", **flags)
        return self

    def record(self, scheme=None, **rows_by_kind):
        for kind, rows in rows_by_kind.items():
            if scheme and kind != "deaths":
                self.load(kind, f"scheme,{HEADERS[kind]}", *(f"{scheme},{row}" for row in rows))
            else:
                self.load(kind, HEADERS[kind], *rows)
        return self

    def give(self, scheme=None, **series):
        """Each yearly value from the first year on; None leaves a year to the rule."""
        header, rows = ",".join(["year", *series]), []
        for year, values in enumerate(zip(*series.values(), strict=True), self.first_year):
            rows.append(",".join("" if one is None else str(one) for one in (year, *values)))
        if scheme:
            header, rows = f"scheme,{header}", [f"{scheme},{row}" for row in rows]
        return self.load("parameters", header, *rows)

    def close(self, year):
        self.ledger.close(year, through=True, force=True)
        return self

    def accounts(self, day, scheme="main"):
        """By member. A year stands for its last day."""
        rows = self.ledger.accounts(f"{day}-12-31" if isinstance(day, int) else day).to_dicts()
        return {row["member_id"]: row for row in rows if row["scheme"] == scheme}

    def figures(self, name, day, scheme="main"):
        return {member: row[name] for member, row in self.accounts(day, scheme).items()}

    def yearly(self, name, member, scheme="main"):
        """An account's figure after each close."""
        years = self.ledger.parameters()["year"].unique().sort()
        return [self.accounts(year, scheme)[member][name] for year in years]

    def decided(self, name, scheme="main"):
        return [row[name] for row in self.ledger.parameters().to_dicts() if row["scheme"] == scheme]

    def sheet(self, year):
        [row] = self.ledger.balance_sheet(year).to_dicts()
        return row
