"""A made-up scheme, run year by year through the real import and close."""

from collections import deque
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import polars as pl

from jobs.close.close import close_years
from jobs.demo import economy, files, law, lives
from jobs.demo.population import make_population
from jobs.demo.receipts import receipts
from jobs.intake.law.amend import amend
from jobs.intake.law.scheme_file import create_ledger
from jobs.intake.run import Import, run_import
from jobs.payments.months import month_text
from jobs.payments.pay import pay
from jobs.reading import ReadOptions
from jobs.runtime.gate import Request
from jobs.runtime.progress import tracked
from ledger.journal.journal import open_journal
from ledger.store.database import Database
from ledger.store.store import Store

OPERATOR = "demo"
DEFAULT_SCHEME = "euro-account"
PAYMENT_RUNS = 3
LATE_DAYS = 5  # the news of a death this near the end of a year comes after the close
LEDGER = "pension-ledger.db"


class MadeUpScheme:
    """Making one creates the ledger. Then call `load` and `close` for each of `years`.

    A `plain` one has only salaries, retirements and deaths, under a law that never changes. Before
    the year `late_from`, no news comes late, which saves replaying the members concerned.
    """

    def __init__(
        self,
        folder: Path,
        members: int,
        years: int,
        seed: int,
        scheme: str,
        db: str | None = None,
        *,
        plain: bool = False,
        late_from: int = 0,
    ) -> None:
        self.years = range(economy.LAST_YEAR - years + 1, economy.LAST_YEAR + 1)
        self.inputs, self._late_from = folder / "inputs", late_from
        self._law = law.scheme_text(scheme, self.years[0], plain)
        self.inputs.mkdir(parents=True, exist_ok=True)
        (self.inputs / "scheme.toml").write_text(law.before_amendment(self._law), encoding="utf-8")
        self.store = Store(Database(db or folder / LEDGER))
        create_ledger(self.store.database, self.inputs / "scheme.toml", OPERATOR)
        journal = open_journal(self.store)
        self.schemes, self.calendar = journal.schemes, journal.calendar
        self.people = make_population(
            members, self.years, list(self.schemes.values()), seed, self.calendar
        )
        self.lives = None if plain else lives.make_lives(self.people)
        if self.lives:
            later = self.people.retires + law.months_later(self.schemes, self.people.born)
            self.people = replace(self.people, retires=later)
        self._to_correct: dict[int, pl.DataFrame] = {}
        self._late_deaths = self._late_survivors = pl.DataFrame()

    def _import(
        self, kind: str, rows: pl.DataFrame, year: int = 0, name: str = "", reason: str = ""
    ) -> None:
        """The file is kept in the folder of its `year`, if it has one. A `reason` corrects."""
        if rows.is_empty():
            return
        path = self.inputs / str(year or "") / f"{name or kind}.csv"
        path.parent.mkdir(exist_ok=True)
        rows.write_csv(path)
        asked = Import(kind, [path], ReadOptions(), correct=bool(reason))
        run_import(self.store, Request(OPERATOR, reason), asked)

    def load(self, year: int) -> None:
        people = self.people
        self._import("members", files.members(people, year), year)
        if year == self.years[0]:
            self._load_start()
        if self.lives:
            self._load_law(year)
        self._load_rises(year)
        salaries, deaths = files.salaries(people, self.schemes, year), files.deaths(people, year)
        self._import("salaries", salaries, year)
        retirements = files.retirements(people, self.schemes, year)
        if self.lives:
            retirements = law.with_choices(self.schemes, retirements)
        self._import("retirements", retirements, year)
        last_days = deaths["date"] >= self.calendar.last_day(year) - timedelta(LATE_DAYS)
        late = last_days & (year >= self._late_from)
        self._import("deaths", deaths.filter(~late), year)

        self._load_late_deaths(year)
        corrected = self._to_correct.pop(year, pl.DataFrame())
        self._import("salaries", corrected, year, "corrected-salaries", "a bonus was left out")
        self._late_deaths = deaths.filter(late)
        if self.lives:
            self._load_lives(self.lives, year)
        if year >= self._late_from:
            mistaken = salaries.gather_every(2000, offset=year % 7)
            self._to_correct[year + 2] = mistaken.with_columns(pl.col("salary") + 1500)

    def _load_rises(self, year: int) -> None:
        self._import("rises", law.rises(self.calendar, self.schemes, self.years[0], year), year)

    def _load_law(self, year: int) -> None:
        if year == self.years[len(self.years) // 2]:
            path = self.inputs / f"scheme-from-{year}.toml"
            path.write_text(self._law, encoding="utf-8")
            request = Request(OPERATOR, "more periods are credited, and employers are billed")
            amend(self.store, path, year, request)
            self.schemes = open_journal(self.store).schemes
        if year == self.years[-4:][0]:
            self._import("ages", law.ages(self.calendar, self.schemes, year), year)
        self._import("inheritance", law.inheritance(self.schemes, year), year)

    def _load_lives(self, made_up: lives.Lives, year: int) -> None:
        people = self.people
        self._import("credits", lives.credits(people, made_up, self.schemes, year), year)
        if year > self.years[0]:
            moved = lives.transfers(people, made_up, open_journal(self.store), year)
            self._import("transfers", moved, year)
        survivors = lives.survivors(people, made_up, self.schemes, year)
        late = pl.col("deceased_id").is_in(self._late_deaths["member_id"].implode())
        self._import("survivors", survivors.filter(~late), year)
        self._late_survivors = survivors.filter(late)
        journal = open_journal(self.store)
        if journal.settings.collection:
            self._import("receipts", receipts(journal), year)

    def _load_late_deaths(self, year: int) -> None:
        for kind, rows in (("deaths", self._late_deaths), ("survivors", self._late_survivors)):
            self._import(kind, rows, year, f"late-{kind}", "reported after the close")

    def _load_start(self) -> None:
        first = self.years[0]
        tables = [economy.life_table(year) for year in range(first - 1, self.years[-1] + 1)]
        self._import("mortality", pl.concat(tables))
        self._import("parameters", files.parameters(self.schemes, self.years))
        self._import("conversion", law.early_and_late(self.schemes, first))
        journal = open_journal(self.store)
        for name, scheme in self.schemes.items():
            table = law.divisor_table(name, scheme, journal.tables(name), first)
            self._import("conversion", table, name=f"conversion-{name}")
        self._import("opening", files.opening(self.people, open_journal(self.store)))

    def close(self, year: int) -> None:
        # Forced, because a scheme of a very small demo may have a year with no earner.
        deque(close_years(self.store, Request(OPERATOR), year, force=True), maxlen=0)

    def run(self) -> None:
        for year in tracked(self.years, len(self.years), "Importing and closing"):
            self.load(year)
            self.close(year)

    def pay(self, folder: Path) -> None:
        """The first months after the last close. The first run knows none of the late deaths."""
        year = self.years[-1] + 1
        folder.mkdir()
        self._load_rises(year)
        for earlier_runs in range(PAYMENT_RUNS):
            month = month_text(self.calendar.first_month(year) + earlier_runs)
            pay(self.store, Request(OPERATOR), month, folder / f"{month}.csv")
            if not earlier_runs:
                self._load_late_deaths(year)


def build_ledger(
    folder: str | Path,
    *,
    members: int,
    years: int,
    seed: int = 1,
    scheme: str = DEFAULT_SCHEME,
    plain: bool = False,
) -> Path:
    """The inputs and the closed ledger of a made-up scheme. Returns the ledger's path."""
    made_up = MadeUpScheme(Path(folder), members, years, seed, scheme, plain=plain)
    made_up.run()
    made_up.store.database.close()
    return Path(folder) / LEDGER
