"""The rest of the made-up lives: time out of work, years abroad, divorce and widowhood."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from jobs.demo.files import amounts, average_salaries, hundredths, ids, pick
from jobs.demo.population import Population
from ledger.dates import first_dates
from ledger.journal.journal import Journal
from ledger.money import Flags, Ints
from ledger.replay.replay import corrected_accounts
from ledger.schemes.base import Scheme

MARRIED, DIVORCING, ABROAD, SICK = 0.55, 0.25, 0.15, 0.2
YEARS_OF_CARE = 3
PRICE = 17  # in cash, of a yearly pension of 1


@dataclass(frozen=True)
class Lives:
    spouse: Ints  # oneself, if single
    divorces: Ints  # the year, or 0
    abroad: Flags  # spends the career break working in another country


def make_lives(people: Population) -> Lives:
    random, count = np.random.default_rng([people.seed, 0, 2]), len(people)
    by_age = np.argsort(people.born + random.normal(0, 2, count))
    couples = by_age[: count // 2 * 2].reshape(-1, 2)
    first, second = couples[random.random(len(couples)) < MARRIED].T
    spouse, divorces = np.arange(count), np.zeros(count, np.int64)
    spouse[first], spouse[second] = second, first
    year = np.maximum(people.born[first], people.born[second]) + random.uniform(32, 52, len(first))
    divorces[first] = divorces[second] = year * (random.random(len(first)) < DIVORCING)
    return Lives(spouse, divorces, random.random(count) < ABROAD)


def credits(
    people: Population, lives: Lives, schemes: Mapping[str, Scheme], year: int
) -> pl.DataFrame:
    """At the member's usual pay, for the types that their scheme credits."""
    random = np.random.default_rng([people.seed, year, 3])
    workers, fraction, _ = people.work(year)
    worked = np.zeros(len(people))
    worked[workers] = fraction
    active = (people.starts <= year) & (people.dies > year + 1) & (people.retires > 12 * year + 36)
    away = (people.break_from <= year) & (year < people.break_until)
    periods: dict[str, tuple[Flags, Any]] = {
        "unemployment": ((worked == 0) & ~away, people.hours),
        "sickness": ((worked > 0) & (worked < 1) & (random.random(len(people)) < SICK), 0.2),
        "care": (away & ~lives.abroad & (year < people.break_from + YEARS_OF_CARE), 1),
    }
    averages = average_salaries(people, schemes, year)
    parts = []
    for kind, (concerned, length) in periods.items():
        who = np.flatnonzero(active & concerned)
        credited = np.array([kind in scheme.credited_periods for scheme in schemes.values()])
        who = who[credited[people.scheme_in(year, who)]]
        scheme, part = people.scheme_in(year, who), np.broadcast_to(length, len(people))[who]
        pay = averages[scheme] * people.pay(who, year - people.starts[who])
        rows = pl.select(
            ids(who),
            scheme=pick(schemes, scheme),
            year=pl.lit(year),
            type=pl.lit(kind),
            salary=hundredths(part * pay),
            fraction=hundredths(part),
        )
        parts.append(rows)
    return pl.concat(parts)


def transfers(people: Population, lives: Lives, journal: Journal, year: int) -> pl.DataFrame:
    """Worked out from the last close's balances, as a court or another scheme would."""
    closed = [corrected_accounts(journal, key_range, year - 1) for key_range in journal.key_ranges]
    alive, parts = people.dies > year + 1, []
    for position, (name, scheme) in enumerate(journal.schemes_in(year).items()):
        balance = np.zeros(len(people), np.int64)  # members were enrolled in the population's order
        held = np.concatenate([accounts.schemes[name].balance for accounts in closed])
        balance[: len(held)] = held
        moving = np.flatnonzero(alive & lives.abroad & (people.break_until > people.break_from))
        moving = moving[people.scheme_in(year, moving) == position]
        leaving = moving[(people.break_from[moving] == year) & (balance[moving] > 0)]
        back = moving[people.break_until[moving] == year]
        years = (people.break_until - people.break_from)[back].astype(np.int64)
        usual = (balance / np.maximum(year - people.starts, 1))[balance > 0]
        brought = (years * usual.sum() / max(len(usual), 1)).astype(np.int64)

        # The richer spouse gives up a third of the difference.
        stays = alive & ~lives.abroad
        giver = np.flatnonzero((lives.divorces == year) & stays & stays[lives.spouse])
        gap = (balance[giver] - balance[lives.spouse[giver]]) // 3
        shared = (gap > 0) & (balance[lives.spouse[giver]] > 0)
        giver, gap = giver[shared], gap[shared]

        price = float(scheme.unit_value(journal.values(name, year - 1))) / 100
        price *= 1 if scheme.unit == "capital" else PRICE
        for who, amount, career, cash, case, label in (
            (leaving, -balance[leaving], 0, price, leaving, "abroad"),
            (back, brought, years, price, back, "abroad"),
            (giver, -gap, 0, 0, giver, "divorce"),
            (lives.spouse[giver], gap, 0, 0, giver, "divorce"),
        ):
            rows = pl.select(
                ids(who),
                date=first_dates(pl.lit(pl.Series(journal.calendar.first_month(year) + case % 12))),
                balance=amounts(amount, scheme.places).cast(pl.String),
                career_years=pl.Series(career + 0 * amount),
                cash=hundredths(cash * amount.astype(np.float64)),
                reference=f"{label}-" + ids(case),
            )
            parts.append(rows.filter(pl.Series(amount != 0)).with_columns(scheme=pl.lit(name)))
    return pl.concat(parts)


def survivors(
    people: Population, lives: Lives, schemes: Mapping[str, Scheme], year: int
) -> pl.DataFrame:
    """The spouses of the year's dead, in the scheme that they last belonged to."""
    dead = np.flatnonzero((np.floor(people.dies) == year) & (people.starts < year))
    spouse, divorces = lives.spouse[dead], lives.divorces[dead]
    paying = np.array([scheme.survivor_rate is not None for scheme in schemes.values()])
    scheme = people.scheme_in(year - 1, dead)
    left = (people.dies[spouse] > people.dies[dead] + 0.1) & (people.starts[spouse] <= year)
    left &= ((divorces == 0) | (divorces > year)) & paying[scheme]
    return pl.select(
        ids(spouse[left]), deceased_id=ids(dead[left]), scheme=pick(schemes, scheme[left])
    )
