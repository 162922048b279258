"""The actuary's methods: what the closes published, and what follows from them."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Unpack

import polars as pl

from jobs.api.reader import Day, Known, Location, Reader
from jobs.output.guard import sparing
from jobs.reports import deficits
from jobs.reports.annual.write import write_report
from jobs.reports.closed_year import ClosedYear, last_closed_year
from jobs.reports.income import entitlements_table, statement_table
from jobs.reports.liability_table import valued
from jobs.reports.projection_tables import projected
from jobs.reports.transition import opening_rights, opening_survivors
from jobs.runtime.moments import closed_by, day_given
from jobs.views import published
from jobs.views.account_workings import account_workings
from jobs.views.breakdown import breakdown
from ledger.text import parse_number


class Reports(Reader):
    def parameters(self, *, as_of: Day = None, **known: Unpack[Known]) -> pl.DataFrame:
        journal = self._journal(**known)
        return published.parameters(journal, closed_by(journal, as_of))

    def balance_sheet(self, year: int, **known: Unpack[Known]) -> pl.DataFrame:
        return published.balance_sheet(self._journal(**known), year)

    def roll_forward(self, year: int, **known: Unpack[Known]) -> pl.DataFrame:
        return published.roll_forward(self._journal(**known), year)

    def breakdown(
        self, year: int, *, member_id: str | None = None, **known: Unpack[Known]
    ) -> pl.DataFrame:
        if member_id is not None:
            return account_workings(self._journal(**known), year, member_id)
        return breakdown(self._journal(**known), year)

    def income_statement(self, year: int, **known: Unpack[Known]) -> pl.DataFrame:
        return statement_table(ClosedYear(self._journal(**known), year))

    def entitlements(self, year: int, **known: Unpack[Known]) -> pl.DataFrame:
        return entitlements_table(ClosedYear(self._journal(**known), year))

    def liabilities(
        self,
        year: int,
        *,
        methods: Sequence[str] = (),
        discount_rates: Sequence[Decimal | str] = (),
        scenario: Location | None = None,
        scheme: str | None = None,
        gdp: Decimal | None = None,
        by_age: bool = False,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        closed = ClosedYear(self._journal(**known), year)
        return valued(closed, methods, discount_rates, scenario, scheme, gdp, by_age)[0]

    def project(
        self,
        to: int,
        *,
        scenarios: Sequence[Location] = (),
        scheme: str | None = None,
        generations: bool = False,
        compare: str | None = None,
        as_of: Day = None,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        closed = last_closed_year(self._journal(**known), day_given(as_of))
        return projected(closed, to, scenarios, scheme, generations, compare)[0]

    def sustainability(
        self,
        spread: Decimal | str,
        to: int,
        *,
        scenarios: Sequence[Location] = (),
        scheme: str | None = None,
        target_debt: Decimal | None = None,
        by: int | None = None,
        as_of: Day = None,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        closed = last_closed_year(self._journal(**known), day_given(as_of))
        question = deficits.Question([parse_number(str(spread))], to, target_debt, by)
        return deficits.of_ledger(closed, question, scenarios, scheme)[0]

    def transition(
        self,
        year: int,
        *,
        scheme: str | None = None,
        into: str | None = None,
        survivors: bool = False,
        **known: Unpack[Known],
    ) -> pl.DataFrame:
        table = opening_survivors if survivors else opening_rights
        return table(self._journal(**known), year, scheme, into)

    def report(
        self,
        year: int,
        output: Location,
        *,
        scenarios: Sequence[Location] = (),
        workbook: Location | None = None,
        to: int | None = None,
        discount_rates: Sequence[Decimal | str] = (),
        gdp: Decimal | None = None,
        **known: Unpack[Known],
    ) -> tuple[Path, Path]:
        with sparing(scenarios):
            return write_report(
                self._journal(**known),
                year,
                output,
                workbook=workbook,
                scenarios=scenarios,
                to=to,
                discount_rates=discount_rates,
                gdp=gdp,
            )
