"""The schemes on trial, and the branches of the rules that each must reach."""

from fractions import Fraction as F
from typing import NamedTuple

AGES = {"minimum_age": 60, "legal_age": 66}
FUND = {"buffer_fund": F("25000.55"), "fund_return": F("0.031")}
EURO = AGES | {
    "kind": "euro",
    "target_replacement_rate": F("0.6"),
    "contribution_rate": F("0.16"),
    "reference_career": F(43),
    "reference_salary": F(40000),
}
POINTS = EURO | {"kind": "points"}
BOUGHT = AGES | {
    "kind": "points",
    "earning": "contributions",
    "point_decimals": 2,
    "point_value": F("1.2588"),
    "call_rate": F("1.27"),
    "tranches": [{"up_to": 1, "rate": F("0.062")}, {"up_to": F("1.5"), "rate": F("0.17")}],
}
NOTIONAL = AGES | {"kind": "notional", "contribution_rate": F("0.185"), "advance_rate": F("0.016")}
SWEDISH = NOTIONAL | {
    "index_rule": "average-wage",
    "reference_salary": F(40000),
    "index_decimals": 2,
    "balancing": True,
    "damping": "1/3",
    "scale_credits": True,
    "inheritance_gains": True,
    "fee_rate": F("0.0003"),
    "buffer_fund": F(-1_500_000),
}
BALANCED = NOTIONAL | {"index_rule": "given", "index": F(100)}
BALANCED |= {"balancing": True, "balance_index": F("98.5")}
BALANCED |= {"scale_credits": True, "revalue_credit": False, "indexation": "index-levels"}
ITALIAN = NOTIONAL | {
    "index_rule": "gdp",
    "gdp": F(1_000_000),
    "smoothing_years": 3,
    "past_growth": [F("0.02")],
    "revalue_credit": False,
    "divisor": "table",
    "indexation": "prices",
}
LATVIAN = NOTIONAL | {"index_rule": "wage-bill", "wage_bill": F(500_000), "guarantee": True}
LATVIAN |= {"payments": "yearly", "divisor": "cohort", "cohort_extension": "last-table"}
BENEFIT = AGES | {
    "kind": "defined-benefit",
    "full_rate": F("0.6"),
    "reference_career": F(43),
    "contribution_rate": F("0.2"),
}
BEST = BENEFIT | {"reference": "best-years", "reference_years": 3, "steering": "defined-benefit"}
LAST = BENEFIT | {"reference": "last-years", "reference_years": 2, "capped": False}
LAST |= {"revaluation": "wages", "indexation": "wages", "reference_salary": F(40000)}


class Trial(NamedTuple):
    schemes: dict
    paths: tuple = ()
    tables: str | None = None  # the measure of the conversion tables to load
    first_seed: int = 0  # one whose history reaches every path


def _one(settings, *paths, **options):
    return Trial({"main": settings}, paths, **options)


EVERY_TRIAL = (
    *("partial", "second step", "work after retirement", "pensioner dies", "contributor dies"),
    *("arrears", "overpayment", "earlier years"),
)
TRIALS = {
    "euro-musgrave": _one(
        EURO | FUND, "guarantee", "early", "late", "long career", "ceiling", first_seed=3
    ),
    "euro-benefit": _one(
        EURO | {"steering": "defined-benefit", "career_rule": "life-expectancy", "entry_age": 21},
        "career moves",
    ),
    "euro-contribution": _one(
        EURO | {"steering": "defined-contribution", "guarantee": False}, "negative revaluation"
    ),
    "euro-fixed": _one(
        EURO | {"steering": "fixed", "capped": False, "discount_rate": F("0.01")}, first_seed=3
    ),
    "points-salary": _one(POINTS, "guarantee", "early", "late"),
    "points-bought": _one(
        BOUGHT | FUND,
        *("upper tranche", "above the tranches", "conversion table"),
        tables="coefficient",
        first_seed=1,
    ),
    "notional-own-ratio": _one(
        SWEDISH, "own ratio", "scaled credit", "inheritance", "fee", "period divisor", first_seed=2
    ),
    "notional-given-ratio": _one(
        BALANCED, "balancing", "balancing ends", "published divisor", tables="divisor"
    ),
    "notional-gdp": _one(ITALIAN, "smoothing", "published coefficient", tables="coefficient"),
    "notional-wage-bill": _one(LATVIAN | {"duration_lag": True}, "floor", "cohort divisor"),
    "benefit-whole": _one(BENEFIT | {"revaluation": "wages"}, "full rate reached", "ceiling"),
    "benefit-best": _one(
        BEST, "year displaced", "year not among the best", "conversion table", tables="coefficient"
    ),
    "benefit-last": _one(LAST, "year displaced", "negative credit", first_seed=1),
    "mixed": Trial(
        {"euro": EURO, "points": POINTS, "bought": BOUGHT, "notional": SWEDISH, "benefit": BEST},
        ("mixed career",),
    ),
}
