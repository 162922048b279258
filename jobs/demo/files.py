"""The made-up population as the files that payroll offices and registries would send."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

import numpy as np
import polars as pl

from jobs.demo import economy
from jobs.demo.economy import Floats
from jobs.demo.population import TWO_YEARS, Population
from ledger.calendar import Calendar
from ledger.columns import decimals, frame_of
from ledger.dates import first_dates, first_days
from ledger.journal.journal import Journal
from ledger.money import WHOLE, Ints, decimal
from ledger.replay import year_end
from ledger.schemes.accrual import AccrualInputs
from ledger.schemes.ages import Persons
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Observed

LANGUAGES = ("nl", "fr", "en")
GIVEN = (
    "Lotte Wout Saar Joris Femke Bram",
    "Zoé Noël Inès Loïc Maëlle Rémi",
    "Ada Tom Ivy Sam Joy Ned",
)
FAMILY = (
    "Voorbeeld Proefmans Verzonnen Modelaers",
    "Exemple Lessai Dumodèle Lafable",
    "Sample Testwood Madeup Modelson",
)
STREETS = (
    "Voorbeeldstraat {}, 9000 Gent",
    "Rue de l’Exemple {}, 4000 Liège",
    "{} Sample Street, Brussels",
)


def average_salary(scheme: Scheme) -> float:
    """On the eve of the first year."""
    return float(scheme.opening_values().get("reference_salary", 40_000))


def average_salaries(people: Population, schemes: Mapping[str, Scheme], year: int) -> Floats:
    """Of each scheme, for full time. They follow the economy's wage index."""
    at_start: Floats = np.array([average_salary(scheme) for scheme in schemes.values()])
    return at_start * economy.wage_index(people.first_year, year)


def ids(who: Ints) -> pl.Series:
    return pl.Series("member_id", who + 1).cast(pl.String).str.zfill(8)


def _days(calendar: Calendar, times: Floats) -> pl.Series:
    """Never the last day of a year, so that no leap day pushes a date into the next."""
    years = np.floor(times).astype(np.int64)
    days = first_days(calendar.first_month(years)).astype("datetime64[D]")
    return pl.Series(days + ((times - years) * 365).astype("timedelta64[D]"))


def pick(words: Iterable[str], positions: Ints) -> pl.Series:
    return pl.Series(list(words)).gather(positions)


def amounts(units: Ints, places: int = 2) -> pl.Expr:
    return decimals(pl.lit(pl.Series(units)), places)


def hundredths(values: Floats) -> pl.Expr:
    return amounts(np.rint(values * 100).astype(np.int64))


def members(people: Population, year: int) -> pl.DataFrame:
    who = people.entrants(year)
    random = np.random.default_rng([people.seed, year, 1])
    language = random.choice(3, len(who), p=[0.5, 0.4, 0.1])
    given = pick(" ".join(GIVEN).split(), 6 * language + random.integers(0, 6, len(who)))
    family = pick(" ".join(FAMILY).split(), 4 * language + random.integers(0, 4, len(who)))
    addresses = [street.format(number) for street in STREETS for number in range(1, 100)]
    return pl.DataFrame(
        {
            "member_id": ids(who),
            "birth_date": _days(people.calendar, people.born[who]),
            "name": given + " " + family,
            "language": pick(LANGUAGES, language),
            "address": pick(addresses, 99 * language + random.integers(0, 99, len(who))),
        }
    )


def salaries(people: Population, schemes: Mapping[str, Scheme], year: int) -> pl.DataFrame:
    who, fraction, pay = people.work(year)
    scheme = people.scheme_in(year, who)
    # Scaled so that each scheme has its average.
    worked, paid = (
        np.bincount(scheme, weights, len(schemes)) for weights in (fraction, fraction * pay)
    )
    scale = average_salaries(people, schemes, year) * worked / np.maximum(paid, 1e-9)
    pay *= scale[scheme]

    # One in twenty-five changes employer during the year, and so has two rows.
    moves = ((who + year) % 25 == 0) & (fraction >= 0.1)
    rows = np.repeat(np.arange(len(who)), 1 + moves)
    second = np.diff(rows, prepend=-1) == 0
    half = np.round(fraction / 2, 2)[rows]
    fraction = np.select([second, moves[rows]], [fraction[rows] - half, half], fraction[rows])
    employer = (7 * who[rows] + (who[rows] + year - 1) // 25 + second) % 500
    return pl.select(
        ids(who[rows]),
        scheme=pick(schemes, scheme[rows]),
        year=pl.lit(year),
        employer=pick([f"E{number:03d}" for number in range(500)], employer),
        salary=hundredths(fraction * pay[rows]),
        fraction=hundredths(fraction),
    )


def retirements(people: Population, schemes: Mapping[str, Scheme], year: int) -> pl.DataFrame:
    parts = []
    for early, share, chosen in ((TWO_YEARS, "0.5", people.eases_off), (0, "1", True)):
        month = people.retires - early
        who = np.flatnonzero(chosen & (month // 12 == year) & (people.dies > (month + 1) / 12))
        # Only those who were under 40 when the ledger opened have an account in a first scheme.
        first = people.scheme_in(people.first_year, who)
        mixed = who[first != people.next_scheme[who]]
        for some, scheme in ((who, people.next_scheme), (mixed, people.scheme)):
            starts = first_dates(pl.lit(pl.Series(people.calendar.first_month(0) + month[some])))
            rows = pl.select(ids(some), scheme=pick(schemes, scheme[some]), date=starts)
            parts.append(rows.with_columns(share=pl.lit(share)))
    return pl.concat(parts)


def deaths(people: Population, year: int) -> pl.DataFrame:
    who = np.flatnonzero(np.floor(people.dies) == year)
    return pl.DataFrame({"member_id": ids(who), "date": _days(people.calendar, people.dies[who])})


def parameters(schemes: Mapping[str, Scheme], years: range) -> pl.DataFrame:
    """Whatever each scheme needs to be given."""
    rows = []
    for year in years:
        wages, prices = economy.wage_index(years[0], year), economy.price_index(years[0], year)
        growth = f"{economy.wage_growth(year):.4f}"
        for name, scheme in schemes.items():
            opening = {key: float(value) for key, value in scheme.opening_values().items()}
            point = opening.get("point_value", 1)
            ceiling = (1.1 if "call_rate" in opening else 1.6) * average_salary(scheme)
            # Bought points are a second pension, and so a smaller one.
            minimum = (0.1 if "call_rate" in opening else 0.3) * average_salary(scheme) * wages
            made_up = {
                "ceiling": f"{ceiling * wages:.0f}",
                "inflation": f"{economy.inflation(year):.4f}",
                **dict.fromkeys(["wage_growth", "revaluation_rate", "growth"], growth),
                "index": f"{opening.get('index', 100) * wages:.2f}",
                "gdp": f"{opening.get('gdp', 1) * wages:.0f}",
                "point_value": f"{point * prices:.4f}",
                "purchase_price": f"{point * 13.5 * wages:.4f}",
                "minimum_pension": f"{minimum:.0f}",
                "minimum_taper_from": f"{minimum / 2:.0f}",
            }
            needed = scheme.missing_values({})
            if scheme.minimum and scheme.minimum.taper_rate < 1:
                needed.append("minimum_taper_from")
            if year == years[0] and "wage_bill" in opening:  # which is not this population's
                needed.append("growth")
            rows.append({"year": year, "scheme": name, **{key: made_up[key] for key in needed}})
    return frame_of(rows, list(dict.fromkeys(key for row in rows for key in row)))


def opening(people: Population, journal: Journal) -> pl.DataFrame:
    """Rights as if the first year's terms had always applied."""
    year, parts = people.first_year, []
    present = np.flatnonzero(people.starts < year)
    for position, (name, scheme) in enumerate(journal.schemes.items()):
        who = present[people.scheme_in(year, present) == position]
        retired = people.retires[who] < 12 * year
        halved = (people.first_draws[who] < 12 * year) & ~retired
        span = np.minimum(people.retires[who] / 12, year) - people.starts[who]
        away = (np.minimum(people.break_until[who], year) - people.break_from[who]).clip(0)
        career = np.round((span - away) * people.hours[who] * 0.96, 2).clip(0)
        salary = (100 * average_salary(scheme) * people.pay(who, 0.45 * span)).astype(np.int64)

        # The scheme's own rules say what such a year earns, and what pension that makes.
        values = scheme.opening_values()
        wage_bill = decimal(round(100 * average_salary(scheme)))
        pensions = wage_bill * values.get("contribution_rate", Decimal(0))
        observed = Observed(wage_bill=wage_bill, years_worked=Decimal(1), pensions=pensions)
        terms, nothing = year_end.decide(journal, name, observed).terms, np.zeros_like(salary)
        memory = dict.fromkeys(scheme.memory_columns, nothing)
        counted = scheme.counted(salary, nothing + WHOLE, terms.values)
        one_year = AccrualInputs(nothing, memory, nothing, counted, nothing + WHOLE, None)
        balance = (scheme.accrue(one_year, terms.values).credit * career).astype(np.int64)
        drawn = np.select([retired, halved], [balance, balance // 2], 0)
        age = people.retires[who] - (12 * people.born[who]).astype(np.int64)
        birth_year = people.born[who].astype(np.int64)
        born = first_days(journal.calendar.first_month(birth_year))
        persons = Persons(born, birth_year, age, (career * WHOLE).astype(np.int64))
        pension = scheme.convert(drawn, persons, terms).pension
        part = pl.select(
            ids(who),
            scheme=pl.lit(name),
            balance=amounts(balance - drawn, scheme.places).cast(pl.String),
            pension=amounts(pension),
            career_years=hundredths(career),
            share=pl.Series(np.select([retired, halved], [1, 0.5], 0)),
        )
        parts.append(part)
    return pl.concat(parts)
