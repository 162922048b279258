"""The yearly values: their names, decimals and believable range."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

Values = Mapping[str, Decimal]
Style = Literal["money", "percent", "number"]


class Value(NamedTuple):
    label: str
    style: Style
    places: int
    low: Decimal
    high: Decimal


def _rate(label: str, low: str = "0", high: str = "1") -> Value:
    return Value(label, "percent", 9, Decimal(low), Decimal(high))


def _growth(label: str) -> Value:
    return _rate(label, "-0.9", "0.99")


def _money(label: str, low: str = "0.01", high: str = "1E9") -> Value:
    return Value(label, "money", 2, Decimal(low), Decimal(high))


def _number(label: str, places: int, low: str, high: str) -> Value:
    return Value(label, "number", places, Decimal(low), Decimal(high))


# In the order of the columns of `parameters`.
VALUES: Mapping[str, Value] = {
    "reference_salary": _money("reference salary Sr"),
    "dependency_ratio": _number("dependency ratio D", 9, "0", "5"),
    "target_replacement_rate": _rate("target replacement rate δ", "0.000000001", "1.5"),
    "contribution_rate": _rate("contribution rate π", "0", "0.999999999"),
    "acquisition_rate": _rate("acquisition rate α", "0.000000001", "0.5"),
    "revaluation_rate": _growth("revaluation γ"),
    "indexation_rate": _growth("indexation j"),
    "reference_career": _number("reference career N*", 9, "1", "70"),
    "legal_age": _number("legal age", 9, "20", "100"),
    "ceiling": _money("ceiling"),
    "threshold": _money("pay threshold", "0"),
    "deduction_rate": _rate("deduction from pay", "0", "0.5"),
    "minimum_pension": _money("minimum pension M", "0", "1E8"),
    "minimum_taper_from": _money("start of the minimum's taper T", "0", "1E8"),
    "small_pension": _money("largest pension that may be commuted whole", "0", "1E8"),
    "point_value": _number("point value", 6, "0.000001", "1E7"),
    "purchase_price": _number("purchase price", 6, "0.000001", "1E7"),
    "call_rate": _rate("call rate", "0.1", "3"),
    "full_rate": _rate("full rate", "0.000000001", "1.5"),
    "inflation": _growth("inflation"),
    "wage_growth": _growth("wage growth"),
    "wage_bill": _money("wage bill W", high="1E17"),
    "gdp": _money("GDP", high="1E18"),
    "growth": _growth("growth of the index's base"),
    "index": _number("index I", 9, "0.000000001", "1E12"),
    "applied_balance_ratio": _number("applied balance ratio b", 9, "0.1", "5"),
    "balance_index": _number("balance index B", 9, "0.000000001", "1E12"),
    "credited_index": _number("index credited so far", 9, "0.000000001", "1E12"),
    "credit_scale": _number("scale of the year's credits", 9, "0", "1.5"),
    "fee_rate": _rate("administration fee", "0", "0.04"),
    "fund_return": _growth("return on the fund"),
    "costs": _money("costs", "0", "1E17"),
    "buffer_fund": _money("buffer fund", "-1E17", "1E17"),
    "retirement_age": _number("average retirement age", 6, "20", "100"),
    "turnover_duration": _number("turnover duration", 6, "1", "80"),
}

# Short names for the values that formulas use most.
DELTA, PI, ALPHA = "target_replacement_rate", "contribution_rate", "acquisition_rate"
GAMMA, SALARY, CAREER = "revaluation_rate", "reference_salary", "reference_career"

PAY_RULES = ("threshold", "deduction_rate")  # 0 until given, and then they stay
# Levels that no rule moves. Amending one is giving it for the amendment's year.
STAYING = ("legal_age", "call_rate", "fee_rate", "full_rate", *PAY_RULES)
# Any scheme may be given these; `gdp` lets commitments be stated in years of GDP.
COMMON = frozenset(
    {"indexation_rate", "legal_age", "gdp", *PAY_RULES}
    | {"fund_return", "costs", "buffer_fund", "retirement_age", "turnover_duration"}
)


class OutOfRange(NamedTuple):
    problem: str
    remedy: str | None = None

    def __str__(self) -> str:
        return f"{self.problem}: {self.remedy}" if self.remedy else self.problem


def out_of_range(name: str, value: Decimal) -> OutOfRange | None:
    """Why `value` cannot be believed for `name`, or None."""
    kind = VALUES[name]
    if kind.low <= value <= kind.high:
        return None
    if kind.places == 9 and kind.high <= 5 and kind.low <= value / 100 <= kind.high:
        remedy = f"write {(value / 100).normalize():f} for {value:f}%"
        return OutOfRange("looks like a percentage", remedy)
    return OutOfRange(f"must be between {kind.low:,f} and {kind.high:,f}")
