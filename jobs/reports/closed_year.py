"""What the actuary's tables need of a closed year's members."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from jobs.runtime.moments import closed_by
from jobs.runtime.progress import each_tracked
from ledger.actuarial import income_statement
from ledger.actuarial.balance_sheet import BalanceSheet
from ledger.actuarial.entitlements import ITEMS, reconciliation
from ledger.actuarial.income_statement import Statement
from ledger.actuarial.movements import movements
from ledger.actuarial.valuation import Cents, Valuation, added
from ledger.errors import Refusal
from ledger.fold.postings.declaration import Year
from ledger.journal.journal import Journal
from ledger.mortality.life_table import latest_year
from ledger.projection import survey
from ledger.projection.behaviour import banded, behaviour
from ledger.projection.scenario import HORIZON, Scenario
from ledger.projection.state import State
from ledger.replay.replay import published_step
from ledger.schemes.base import Scheme
from ledger.text import nearest

WHOLE_LEDGER = "(all)"  # no scheme can have this name
RECENT_YEARS = 5
USUAL_YEARS = 50  # of a projection; the commands' help says so too
T = TypeVar("T")


class ClosedYear:
    """The year as its close published it: corrections made since belong to the next."""

    def __init__(self, journal: Journal, year: int) -> None:
        self.journal, self.year = journal, year
        self.close = journal.closed(self.year)
        self.law = journal.schemes_in(self.year)
        self.several = len(self.law) > 1

    def horizon(self, to: int | None) -> int:
        """The last year of a projection from here."""
        label = self.journal.calendar.label
        if to is not None and not self.year < to <= self.year + HORIZON:
            raise Refusal(
                f"A projection starts from the close of {label(self.year)} and runs at most "
                f"{HORIZON} years. Give a year from {label(self.year + 1)} to "
                f"{label(self.year + HORIZON)}."
            )
        return to or self.year + USUAL_YEARS

    def schemes(self, only: str | None, scenario: Scenario) -> list[str]:
        """Those that both the caller and the scenario ask for."""
        names = list(self.law)
        label = self.journal.calendar.label
        for asked in (only, scenario.scheme):
            if asked is not None and asked not in self.journal.schemes:
                on_record = list(self.journal.schemes)
                raise Refusal(
                    f"There is no scheme {asked!r}: the nearest is {nearest(asked, on_record)!r}. "
                    f"The ledger has: {', '.join(on_record)}."
                )
            if asked is not None and asked not in self.law:
                raise Refusal(
                    f"{asked} starts in {label(self.journal.first_year_of(asked))}, so the close "
                    f"of {label(self.year)} has none of its members. Close its first year."
                )
            names = [name for name in names if asked in (None, name)]
        if not names:
            raise Refusal(f"The scenario is about another scheme than {only!r}: drop --scheme.")
        return names

    @cached_property
    def statements(self) -> dict[str, Statement]:
        """By scheme, and for the whole ledger if it has several."""
        by_scheme = {
            name: income_statement.statement(
                self._sheet(name, self.year), self._last_sheet(name), self._movements[name]
            )
            for name in self.law
        }
        if self.several:
            by_scheme[WHOLE_LEDGER] = income_statement.consolidated(list(by_scheme.values()))
        return by_scheme

    @cached_property
    def entitlements(self) -> dict[str, Mapping[str, Decimal | None]]:
        """Likewise."""
        by_scheme = {
            name: reconciliation(
                self.statements[name], self._before(name).valuation_rate, scheme.employer_share
            )
            for name, scheme in self.law.items()
        }
        if self.several:
            by_scheme[WHOLE_LEDGER] = {
                line: income_statement.sum_if_known([lines[line] for lines in by_scheme.values()])
                for line in ITEMS
            }
        return by_scheme

    def _sheet(self, name: str, year: int) -> BalanceSheet:
        sheet = self.journal.closes[year].sheets[name]
        accruing = self.journal.schemes_in(year)[name].accruing
        return sheet if accruing else income_statement.without_contributions(sheet)

    def _last_sheet(self, name: str) -> BalanceSheet | None:
        if self.year == self.journal.first_year:
            return None
        if self.year == self.journal.first_year_of(name):
            return income_statement.before_opening(self.close.sheets[name])
        return self._sheet(name, self.year - 1)

    def _before(self, name: str) -> Scheme:
        return self.journal.schemes_in(self.year - 1).get(name, self.law[name])

    @cached_property
    def states(self) -> dict[str, State]:
        """Where each scheme's projections start."""
        return {name: self._state(name) for name in self.law}

    def _state(self, name: str) -> State:
        journal, year, surveyed = self.journal, self.year, self._surveys[name]
        scheme, sheet, first = self.law[name], self.close.sheets[name], journal.first_year_of(name)
        recent = range(max(year - RECENT_YEARS + 1, first), year + 1)
        joiners = [journal.closes[past].totals[name]["joined"] for past in recent]
        legal = journal.values(name, year)["legal_age"]
        ages = float(sheet.retirement_age), float(scheme.minimum_age), float(legal)
        usual = behaviour(surveyed, year, joiners, ages)
        ahead = range(year + 1, year + HORIZON + 1)
        changing = {*journal.laws, *journal.loaded.of("ages", name)}
        return State(
            year=year,
            scheme=scheme,
            history=[*journal.history_of(name, year), journal.values(name, year)],
            opening_basis=journal.terms(first)[name].basis,
            basis=self.close.terms[name].basis,
            observed=self.close.observed[name],
            sheet=sheet,
            accounts=banded(surveyed.cells, year, usual),
            survivors=surveyed.survivors,
            behaviour=usual,
            tables=journal.tables(name),
            calendar=journal.calendar,
            laws={at: journal.schemes_in(at)[name] for at in ahead if at in changing},
            factors={
                at: loaded.table for at, loaded in journal.loaded.of("inheritance", name).items()
            },
            rises={
                at: journal.schemes_in(at)[name].rises
                for at in journal.years_with_rises()
                if at >= first
            },
            given={at: given for at in ahead if (given := journal.given_for(name, at))},
            last_given=journal.given.get((name, year), {}),
            totals=self.close.totals[name],
            later_schemes={
                later: journal.first_year_of(later)
                for later in journal.schemes
                if later not in self.law
            },
        )

    @cached_property
    def _movements(self) -> dict[str, Cents]:
        valuations = {name: self._valuations(name) for name in self.law}
        by_scheme = self._of_ranges(lambda year: movements(year, *valuations[year.name]))
        return {name: added(parts) for name, parts in by_scheme.items()}

    @cached_property
    def _surveys(self) -> dict[str, survey.Survey]:
        def look(year: Year) -> survey.Survey:
            totals = self.close.totals[year.name]
            average_pay = max(totals["wage_bill"], 1) / max(totals["contributors"], 1)
            return survey.survey(year, average_pay)

        return {name: survey.combined(parts) for name, parts in self._of_ranges(look).items()}

    def _of_ranges(self, look: Callable[[Year], T]) -> dict[str, list[T]]:
        def of_range(key_range: int) -> dict[str, T]:
            _, step = published_step(self.journal, key_range, self.year)
            return {name: look(step.of(name)) for name in self.law}

        reading = f"Reading {self.journal.calendar.label(self.year)}"
        parts = list(each_tracked(of_range, self.journal.key_ranges, reading))
        return {name: [part[name] for part in parts] for name in self.law}

    def _valuations(self, name: str) -> list[Valuation]:
        """Last year's and this year's, both on last year's life table as its close knew it.

        In the first year, that is the latest table before it.
        """
        journal, last = self.journal, self.journal.closes.get(self.year - 1)
        tables = journal.at((last or self.close).entry).tables(name).life
        table = tables[
            latest_year(tables, self.year - 1) or self.close.sheets[name].life_table_year
        ]
        return [
            Valuation.on(table, scheme, journal.values(name, year))
            for scheme, year in ((self._before(name), self.year - 1), (self.law[name], self.year))
        ]


def last_closed_year(journal: Journal, as_of: date | None) -> ClosedYear:
    if not journal.closes:
        raise Refusal(
            f"No year is closed as of entry {journal.head.number}, so there is nothing to "
            f"start from. Run `pension-ledger close {journal.first_year}`."
        )
    if not (years := closed_by(journal, as_of)):
        raise Refusal(
            f"On {as_of} no close had taken effect. "
            f"Give {journal.calendar.last_day(journal.first_year)} or later."
        )
    return ClosedYear(journal, max(years))
