"""The demo's law: an example scheme file with everything switched on, and how it changes."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import log
from typing import Any

import numpy as np
import polars as pl

from jobs.demo import economy
from jobs.demo.economy import Floats
from jobs.reading.examples import example_text
from ledger.calendar import Calendar
from ledger.columns import frame_of
from ledger.dates import first_of
from ledger.errors import Refusal
from ledger.money import Ints
from ledger.mortality.annuities import divisors
from ledger.mortality.basis import Tables
from ledger.mortality.life_table import period_table
from ledger.schemes.base import Scheme

# What a plain demo does without: it knows only salaries, retirement and death.
WHOLE_LIFE = (
    "final_year ceiling_rule threshold deduction_rate employer_share "
    "credited_periods credits_paid_by survivor_rate"
)
# For an example whose country has no such rule.
MADE_UP = {
    "credited_periods": "{ unemployment = 0.8, care = 1 }",
    "survivor_rate": "0.5",
    "minimum": "{ qualifying_years = 15, full_years = 40 }",
}
JULY, NOVEMBER = 6, 10  # as month numbers count them
COLLECTION = "collection = { due_days = 15 }  # made up for the demo\n"
RISES, RISE_MONTHS = 4, 3  # so many generations each retire this much later than the one before


def scheme_text(name: str, first_year: int, plain: bool) -> str:
    text = example_text("schemes", name)
    text = re.sub(r"(?m)^first_year = \d+", f"first_year = {first_year}", text)
    text = re.sub(r'(?m)^name = "(.*)"', r'name = "\1 (made-up data)"', text)
    if plain:
        # Each year's own mean retirement age, so that a balancing scheme keeps its first seals.
        text = re.sub(r"(?m)^kind = .*\n", r"\g<0>credible_retirements = 1\n", text)
        return re.sub(rf"(?m)^({'|'.join(WHOLE_LIFE.split())}) = .*\n", "", text)
    text = re.sub(r"(?m)^first_year = .*\n", rf"\g<0>{COLLECTION}", text)
    text = re.sub(r"(?m)^# (?=(minimum|survivor_loading) = )", "", text)
    text = re.sub(r'(?m)^indexation = "prices".*\n(?=# indexation = "rises")', "", text)
    text = re.sub(r'(?m)^# (?=indexation = "rises"|level_payments = )', "", text)
    text = text.replace("inheritance_gains = true", 'inheritance_gains = "table"')
    return text + "".join(
        f"{setting} = {value}  # made up for the demo\n"
        for setting, value in MADE_UP.items()
        if f"\n{setting} = " not in text
    )


def before_amendment(text: str) -> str:
    """The amendment brings in the employers' accounts, and the last type of credited period."""
    text = text.replace(COLLECTION, "")
    return re.sub(r"(?m)^(credited_periods = \{.*), \w+ = [\d.]+ \}", r"\1 }", text)


def _first_to_wait(schemes: Mapping[str, Scheme]) -> int:
    """The generation that could retire two years before the demo ends: the rise goes on after."""
    return economy.LAST_YEAR - 2 - max(scheme.youngest for scheme in schemes.values())


def months_later(schemes: Mapping[str, Scheme], born: Floats) -> Ints:
    steps = born.astype(np.int64) - _first_to_wait(schemes) + 1
    months: Ints = RISE_MONTHS * steps.clip(0, RISES)
    return months


def ages(calendar: Calendar, schemes: Mapping[str, Scheme], year: int) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "scheme": name,
            "year": year,
            "born_from": calendar.first_day(_first_to_wait(schemes) + step),
            "minimum_age": float(scheme.minimum_age) + (step + 1) * RISE_MONTHS / 12,
            "legal_age": float(scheme.legal_age) + (step + 1) * RISE_MONTHS / 12,
        }
        for name, scheme in schemes.items()
        for step in range(RISES)
    )


def rises(calendar: Calendar, schemes: Mapping[str, Scheme], first: int, year: int) -> pl.DataFrame:
    """Made up, in the manner of each example's country."""
    rows = [
        {"scheme": name, **row}
        for name, scheme in schemes.items()
        if scheme.has_rises
        for row in _rises_of(calendar, scheme, first, year)
    ]
    return frame_of(rows, ["scheme", "date", "started_from", "rate", "point_value", "up_to"])


def _rises_of(
    calendar: Calendar, scheme: Scheme, first: int, year: int
) -> Iterator[dict[str, Any]]:
    prices, start = economy.price_index(first, year), calendar.first_month(year)
    inflation = economy.inflation(year)
    if point := scheme.opening_values().get("point_value"):
        month = NOVEMBER if "call_rate" in scheme.opening_values() else JULY
        day = first_of(start + calendar.month_in_year(month))
        yield {"date": day, "point_value": f"{float(point) * prices:.4f}"}
    elif scheme.kind == "defined-benefit":  # 2% each time that prices pass the next threshold
        before = economy.price_index(first, year - 1)
        steps = [int(log(before * (1 + inflation) ** (at / 12), 1.02)) for at in range(13)]
        for month in np.flatnonzero(np.diff(steps) > 0).tolist():
            yield {"date": first_of(start + month), "rate": "0.02"}
    else:  # on the year's first day, capped, and halved for last year's new pensions
        rise = {"date": first_of(start), "up_to": f"{35_000 * prices:.0f}"}
        yield rise | {"rate": f"{inflation:.4f}"}
        yield rise | {"rate": f"{inflation / 2:.4f}", "started_from": first_of(start - 12)}


def early_and_late(schemes: Mapping[str, Scheme], year: int) -> pl.DataFrame:
    """Made-up factors, for the schemes whose figures the law sets. Each type is cut less."""
    rows: list[tuple[str, str | None, int, str]] = []
    for name, scheme in schemes.items():
        if getattr(scheme, "statutory", False):
            rows += [(name, None, *row) for row in ((-60, "1.25"), (0, "1"), (144, "0.56"))]
            for type_name in scheme.retirement_types:
                rows += [(name, type_name, 0, "1"), (name, type_name, 36, "0.89")]
    schema = {"scheme": str, "type": str, "months_early": int, "coefficient": str}
    return pl.DataFrame(rows, schema, orient="row").with_columns(year=year)


def divisor_table(name: str, scheme: Scheme, tables: Tables, year: int) -> pl.DataFrame:
    """As an agency would publish it, for a scheme that cannot work its divisors out. Else empty."""
    with suppress(Refusal):
        scheme.basis(tables, year)
        return pl.DataFrame()
    by_age = divisors(period_table(tables.life, year)[1], scheme.valuation_rate, "monthly")
    return pl.DataFrame(
        {"scheme": name, "year": year, "age": age, "divisor": str(by_age[age])}
        for age in range(55, 76)
    )


def with_choices(schemes: Mapping[str, Scheme], retirements: pl.DataFrame) -> pl.DataFrame:
    """Where the law allows it, half take the largest lump sum, and a few retire in ill health."""
    member, scheme = pl.col("member_id").cast(pl.Int64), pl.col("scheme")
    if commuting := [name for name, law in schemes.items() if law.commutation]:
        takes_cash = scheme.is_in(commuting) & (member % 2 == 0)
        retirements = retirements.with_columns(commuted=pl.when(takes_cash).then(pl.lit("max")))
    for name, law in schemes.items():
        if any_age := [type_name for type_name, age in law.retirement_types.items() if not age]:
            is_ill = (scheme == name) & (member % 13 == 0)
            retirements = retirements.with_columns(
                type=pl.when(is_ill).then(pl.lit(any_age[0])), added=pl.when(is_ill).then(900)
            )
    return retirements


def inheritance(schemes: Mapping[str, Scheme], year: int) -> pl.DataFrame:
    """Factors as an agency would publish them: 1 ÷ the chance of living through the year."""
    ages = np.arange(17, 80)
    eve = ages.astype(np.float64) - 0.5
    factors = economy.survival(year - eve, eve) / economy.survival(year - eve, eve + 1)
    table = pl.DataFrame(
        {"year": year, "age": ages, "factor": [f"{factor:.6f}" for factor in factors]}
    )
    names = [name for name, scheme in schemes.items() if scheme.needs_inheritance_table]
    return pl.DataFrame({"scheme": pl.Series(names, dtype=pl.String)}).join(table, how="cross")
