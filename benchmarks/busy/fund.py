"""A made-up fund: a quarter of its members draw a pension, and the others are paid each month."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from jobs.demo import economy
from jobs.demo.files import hundredths, ids
from ledger.columns import decimals
from ledger.journal import facts
from ledger.money import WHOLE, Ints

SCHEME = "employees"
LAW = """
name = "A busy fund (made-up data)"
first_year = {first_year}

[schemes.employees]
kind = "euro"
target_replacement_rate = 0.60
contribution_rate = 0.19
reference_career = 45
reference_salary = 40000
minimum_age = 60
legal_age = 67
"""
DEATHS = 0.003  # of the first pensioners, each month
PENSIONERS, MOVERS = 0.26, 0.04  # of the members; of those who work, each year


@dataclass(frozen=True)
class Fund:
    members: int
    employers: int
    length: int  # in years
    collects: bool = False  # whether it keeps accounts for its employers
    mortal: bool = False  # whether pensioners die each month, in every key range

    def __str__(self) -> str:
        size = f"{self.members}x{self.employers}x{self.length}"
        if self.mortal:
            return f"{size}-mortal"
        return f"{size}-collecting" if self.collects else size

    @property
    def years(self) -> range:
        return range(economy.LAST_YEAR - self.length + 1, economy.LAST_YEAR + 1)

    def _random(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([1, *purpose])

    @cached_property
    def _retired(self) -> np.ndarray:
        return self._random(1).random(self.members) < PENSIONERS

    @cached_property
    def earners(self) -> Ints:
        return np.flatnonzero(~self._retired)

    @cached_property
    def _hours(self) -> np.ndarray:
        return self._random(2).choice([0.5, 0.8, 1], len(self.earners), p=[0.1, 0.15, 0.75])

    def _employer(self, year: int) -> Ints:
        """Drawn at random, so that each employer's staff is spread over all key ranges."""
        employer = self._random(3).integers(self.employers, size=len(self.earners))
        for past in range(self.years[0] + 1, year + 1):
            moving = np.flatnonzero(self._random(4, past).random(len(employer)) < MOVERS)
            employer[moving] = self._random(5, past).integers(self.employers, size=len(moving))
        return employer

    def _cents(self, year: int, month: int) -> Ints:
        """Nobody's pay is the same two months running."""
        level = self._random(6).lognormal(-0.06, 0.35, len(self.earners)) * self._hours
        luck = 1 + 0.03 * self._random(7, year, month).standard_normal(len(level))
        monthly = 4_000_000 / 12 * economy.wage_index(self.years[0], year)
        cents: Ints = np.rint(monthly * level * luck).astype(np.int64)
        return cents

    def payrolls(self, year: int, month: int) -> Iterator[pl.DataFrame]:
        """Each employer's rows for a month, as they are stored."""
        rows = pl.select(
            key=pl.Series(self.earners),
            sign=1,
            employer=_names(self._employer(year)),
            salary_cents=pl.Series(self._cents(year, month)),
            fraction_millionths=pl.Series(np.rint(self._hours * WHOLE)),
            period=pl.lit(f"M{month:02}"),
            months=1,
        ).cast(pl.Schema(facts.SALARIES.schema))
        yield from rows.sort("employer", "key").partition_by("employer")

    def write_files(self, folder: Path) -> None:
        """All that the same fund imports if it gets a single payroll file a year."""
        first, everyone, random = self.years[0], np.arange(self.members), self._random(8)
        top = "collection = { due_days = 15 }" if self.collects else ""
        (folder / "scheme.toml").write_text(top + LAW.format(first_year=first))
        age = np.where(self._retired, 65, 20) + random.random(self.members) * 25
        born = np.datetime64(f"{first}-01-01") - (age * 365.25).astype("timedelta64[D]")
        pl.DataFrame([ids(everyone), pl.Series("birth_date", born)]).write_csv(
            folder / "members.csv"
        )
        tables = [economy.life_table(year) for year in range(first - 1, self.years[-1] + 1)]
        pl.concat(tables).write_csv(folder / "mortality.csv")
        ceilings = [round(64_000 * economy.wage_index(first, year)) for year in self.years]
        pl.DataFrame({"year": self.years, "ceiling": ceilings}).write_csv(folder / "parameters.csv")
        career = np.minimum(age - 20, 42).round(2)
        rights = career * 500 * random.lognormal(-0.06, 0.35, self.members)
        pl.select(
            ids(everyone),
            balance=hundredths(rights * ~self._retired),
            pension=hundredths(rights * self._retired),
            career_years=hundredths(career),
        ).write_csv(folder / "opening.csv")
        for year in self.years:
            cents = np.sum([self._cents(year, month) for month in range(1, 13)], axis=0)
            pl.select(
                ids(self.earners),
                year=year,
                employer=_names(self._employer(year)),
                salary=decimals(pl.lit(pl.Series(cents)), 2),
                fraction=hundredths(self._hours),
            ).write_csv(folder / f"salaries-{year}.csv")
            for month in range(1, 13) if self.collects else ():
                self._receipts(year, month).write_csv(folder / f"receipts-{year}-{month:02}.csv")
            for month in range(1, 13) if self.mortal else ():
                self._deaths(year, month).write_csv(folder / f"deaths-{year}-{month:02}.csv")

    def _deaths(self, year: int, month: int) -> pl.DataFrame:
        pensioners = self._random(9).permutation(np.flatnonzero(self._retired))
        count, earlier = round(DEATHS * len(pensioners)), 12 * (year - self.years[0]) + month - 1
        dying = pensioners[earlier * count : (earlier + 1) * count]
        return pl.select(ids(dying), date=pl.date(year, month, 15))

    def _receipts(self, year: int, month: int) -> pl.DataFrame:
        """Each employer pays 19% of the month's pay. The first pays nothing, and each year some of
        its debt is written off."""
        cents = np.zeros(self.employers, np.int64)
        np.add.at(cents, self._employer(year), self._cents(year, month))
        rows = pl.select(
            employer=_names(np.arange(self.employers)),
            date=pl.date(year, month, 28),
            amount=decimals(pl.lit(pl.Series(cents * 19 // 100)), 2),
            type=pl.when(pl.int_range(self.employers) == 0).then(pl.lit("written-off")),
        )
        return rows if month == 12 else rows[1:]


def as_a_file(payroll: pl.DataFrame, year: int) -> pl.DataFrame:
    """One of `Fund.payrolls`, as its employer would send it."""
    return payroll.select(
        ids(payroll["key"].to_numpy().astype(np.int64)),
        "employer",
        year=year,
        period=pl.col("period").str.slice(1).cast(int),
        salary=decimals(pl.col("salary_cents"), 2),
        fraction=decimals(pl.col("fraction_millionths"), 6),
    )


def _names(employers: Ints) -> pl.Series:
    return "E" + pl.Series(employers).cast(pl.String).str.zfill(4)
