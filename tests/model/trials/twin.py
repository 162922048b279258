"""A ledger and the model, told the same things and asked the same questions."""

from datetime import date
from fractions import Fraction

from pytest import approx

from tests.model.book import Model
from tests.model.numbers import rate
from tests.model.trials.files import csv_file, scheme_file
from tests.model.trials.world import FIRST_YEAR
from tests.model.valuation import Valuation

KINDS = (
    *("members", "mortality", "conversion", "parameters"),
    *("opening", "salaries", "retirements", "deaths"),
)
# Steps of the model that the ledger publishes only where a setting calls for them.
UNLISTED = {"credited_index", "fee_rate", "fund_return", "buffer_fund", "costs"}


def exact(row, *names):
    return tuple(None if row[name] is None else Fraction(row[name]) for name in names)


def assert_same(ledger, model, what):
    keys = [key for key in {**ledger, **model} if ledger.get(key) != model.get(key)]
    lines = [
        f"{key}: ledger {_shown(ledger.get(key))}, model {_shown(model.get(key))}" for key in keys
    ]
    assert not keys, "\n".join([f"{what} differ", *lines])


def _shown(value):
    if isinstance(value, tuple):
        return tuple(map(_shown, value))
    return float(value) if isinstance(value, Fraction) else value


class Twin:
    def __init__(self, create_ledger, folder, schemes):
        self.folder, self.db = folder, folder / "ledger.db"
        (folder / "scheme.toml").write_text(scheme_file(FIRST_YEAR, schemes))
        self.ledger = create_ledger(self.db, folder / "scheme.toml")
        self.model = Model(FIRST_YEAR, schemes)
        self.sheets, self.lines = {}, {}  # as the ledger last published them

    def send(self, kind, rows, **flags):
        """To the ledger alone."""
        (self.folder / "rows.csv").write_text(csv_file(kind, rows))
        return self.ledger.import_files(kind, self.folder / "rows.csv", **flags)

    def record(self, facts):
        for kind in KINDS:
            if rows := getattr(facts, kind):
                self.send(kind, rows)
                getattr(self.model.facts, kind).update(rows)

    def correct(self, kind, rows, withdrawn):
        before, known = self.model.facts.copy(), getattr(self.model.facts, kind)
        flag = "correct" if rows else "withdraw"
        entry = self.send(kind, rows or withdrawn, reason="a test", **{flag: True}).entry
        for key in withdrawn:
            del known[key]
        known.update(rows)

        expected = {}
        for key, change in self.model.changes_since(before).items():
            owed = change["arrears"]
            figures = (change["balance"], change["pension"], max(owed, 0), max(-owed, 0))
            expected |= {key: figures} if any(figures) else {}
            self.model.paths.update(arrears=owed > 0, overpayment=owed < 0)
        names = ("balance_change", "pension_change", "arrears", "overpayment")
        listed = [row for row in self.ledger.corrections().to_dicts() if row["entry"] == entry]
        found = {(row["member_id"], row["scheme"]): exact(row, *names) for row in listed}
        assert_same(found, expected, f"the effects of correcting {kind} {rows or withdrawn}")

    def check_accounts(self, day, model=None, **moment):
        found = {
            (row["member_id"], row["scheme"]): (
                row["status"],
                *exact(row, "balance", "pension", "career_years"),
            )
            for row in self.ledger.accounts(day, **moment).to_dicts()
        }
        assert_same(found, (model or self.model).accounts(day), f"accounts on {day} {moment}")

    def close(self, force=False):
        year, last = self.model.open_year, self.sheets
        self.ledger.close(year, force=force)
        self.model.close({name: exact(one, "balance_ratio")[0] for name, one in last.items()})
        self.sheets = {row["scheme"]: row for row in self.ledger.balance_sheet(year).to_dicts()}
        self.check_parameters()
        self.check_accounts(date(year, 12, 31))
        self._check_roll_forward(year)
        for scheme, close in self.model.closes[year].items():
            found = dict(zip(close.fund, exact(self.sheets[scheme], *close.fund), strict=True))
            assert_same(found, close.fund, f"the funds of {scheme} in {year}")
            self._check_valuation(scheme, self.sheets[scheme], last.get(scheme))

    def check_parameters(self):
        rows = self.ledger.parameters().to_dicts()
        assert len(rows) == len(self.model.closes) * len(self.model.schemes)
        for row in rows:
            values = self.model.values(row["scheme"], row["year"])
            names = [name for name in values if name not in UNLISTED or row.get(name) is not None]
            found = dict(zip(names, exact(row, *names), strict=True))
            expected = {name: rate(values[name]) for name in names}
            assert_same(found, expected, f"the values of {row['scheme']} in {row['year']}")

    def _check_roll_forward(self, year):
        last, self.lines = self.lines, {}
        for row in self.ledger.roll_forward(year).to_dicts():
            lines = self.lines.setdefault((row["scheme"], row["of"]), {})
            lines[row["line"]] = Fraction(row["amount"])
        for key, lines in self.lines.items():
            assert sum(lines.values()) - lines["closing"] == lines["closing"], (key, lines)
            assert not last or lines["opening"] == last[key]["closing"], key
            self.model.paths["earlier years"] += lines["earlier years"] != 0
        for scheme, close in self.model.closes[year].items():
            found = {(of, line): self.lines[scheme, of][line] for of, line in close.lines}
            assert_same(found, close.lines, f"the roll-forwards of {scheme} in {year}")

    def _check_valuation(self, scheme, sheet, last):
        def near(name, expected, **tolerance):
            close = approx(float(expected), **tolerance)
            assert float(sheet[name]) == close, f"{scheme}: {name} is {sheet[name]}, not {close}"

        valuation, settings = Valuation(self.model, scheme), self.model.schemes[scheme].settings
        near("liability_retired", valuation.liability_retired(), rel=0.001)
        # The ledger groups those not yet retired by year of birth.
        near("liability_active", valuation.liability_active(), rel=0.03)
        before = last["retirement_age"] if last else valuation.values["legal_age"]
        age = valuation.retirement_age() or Fraction(before)
        near("retirement_age", age, abs=1e-5)
        if (pay_in := valuation.pay_in_age()) is None:
            assert sheet["measured_duration"] is None
            return
        near("pay_in_age", pay_in, abs=0.01)
        near("measured_duration", valuation.pay_out_age(age) - pay_in, abs=0.1)
        used = last if last and settings.get("duration_lag") else sheet
        assert sheet["turnover_duration"] == used["measured_duration"]
        near("contribution_asset", sheet["contributions"] * sheet["turnover_duration"], abs=0.006)
        assert sheet["liability"] == sheet["liability_active"] + sheet["liability_retired"]
        assets = sheet["contribution_asset"] + sheet["buffer_fund"]
        near("balance_ratio", assets / sheet["liability"], abs=0.00006)
