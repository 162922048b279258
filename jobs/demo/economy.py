"""A made-up country: its mortality law, its births, and its wages and prices."""

from math import prod

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LAST_YEAR = 2025  # fixed, so that a seed always gives the same files
LAST_AGE = 110
RECESSIONS = {2009: -0.004, 2020: -0.025}  # the growth of wages in those years

# Gompertz's law with a steady gain: μ(x, t) = θ·exp(θ·(x − mode) − gain·(t − 2020)).
THETA, MODE, GAIN = 0.105, 88.0, 0.011


def life_table(year: int) -> pl.DataFrame:
    ages = np.arange(LAST_AGE + 1)
    force = np.exp(THETA * (ages - MODE) - GAIN * (year + 0.5 - 2020)) * np.expm1(THETA)
    q = np.where(ages < LAST_AGE, -np.expm1(-force), 1)
    return pl.DataFrame({"year": year, "age": ages, "qx": [f"{chance:.8f}" for chance in q]})


def _cohort_level(born: Floats) -> Floats:
    """Along a cohort's life the law is Gompertz's too, with a gentler slope."""
    return THETA / (THETA - GAIN) * np.exp(-THETA * MODE - GAIN * (born - 2020))


def survival(born: Floats, age: Floats) -> Floats:
    return np.exp(-_cohort_level(born) * np.expm1((THETA - GAIN) * age))


def age_at_death(born: Floats, reached: Floats, luck: Floats) -> Floats:
    """For people alive at the age `reached`. `luck` is uniform on (0, 1]."""
    slope = THETA - GAIN
    age = np.log(np.exp(slope * reached) - np.log(luck) / _cohort_level(born)) / slope
    return np.minimum(age, LAST_AGE + 0.9)


def births(years: Floats) -> Floats:
    """The relative size of each cohort, with a baby boom around 1957."""
    return 1 + 0.3 * np.exp(-(((years - 1957) / 10) ** 4))


def inflation(year: int) -> float:
    return 0.003 if year in RECESSIONS else round(0.018 + 0.005 * float(np.sin(year)), 4)


def wage_growth(year: int) -> float:
    rebound = 0.015 if year - 1 in RECESSIONS else 0
    return RECESSIONS.get(year, round(inflation(year) + 0.01 + rebound, 4))


def unemployment(year: int) -> float:
    return 0.08 if year in RECESSIONS else 0.04


def wage_index(first_year: int, year: int) -> float:
    """1 on the eve of the first year."""
    return prod(1 + wage_growth(past) for past in range(first_year, year + 1))


def price_index(first_year: int, year: int) -> float:
    return prod(1 + inflation(past) for past in range(first_year, year + 1))
