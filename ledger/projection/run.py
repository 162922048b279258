"""A projection, from a close to its horizon."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ledger.dates import OLDEST
from ledger.errors import Overflow, Refusal
from ledger.mortality.basis import Tables
from ledger.projection.mortality import future_tables
from ledger.projection.reform import check_parameters, first_values, in_force
from ledger.projection.rises import with_rises
from ledger.projection.scenario import Scenario, Schedule
from ledger.projection.state import State
from ledger.projection.year import ProjectedYear, advance
from ledger.schemes.values import PAY_RULES


@dataclass(frozen=True)
class Projection:
    scenario: Scenario
    start: State  # as published, before the scenario changes anything
    years: Sequence[ProjectedYear]
    stopped: str | None = None  # why it ends before the year asked for

    def until(self, year: int) -> "Projection":
        count = year - self.start.year
        stopped = self.stopped if len(self.years) < count else None
        return replace(self, years=self.years[:count], stopped=stopped)


def project(start: State, scenario: Scenario, end: int, shown: int | None = None) -> Projection:
    """Years after `shown` are wanted for their flows alone, which halves their cost.

    They keep the last balance sheet drawn, unless the scheme's own rules act on its ratio.
    """
    scenario_now = _dated(scenario, start.year + 1)
    state = _prepared(start, scenario_now, end)
    years: list[ProjectedYear] = []
    for year in range(start.year + 1, end + 1):
        try:
            if years:
                state = in_force(state, scenario_now, first=False)
            state = with_rises(state, scenario_now)
            # A basis looks a lifetime ahead at most, and working one out can be slow.
            basis = state.basis
            if not years or _tables_move(state.tables, year):
                basis = state.scheme.basis(state.tables, year + 1)
            acted_on = (law.accepted_values() for law in (state.scheme, *state.laws.values()))
            with_sheet = year <= (shown or end) or any(
                "applied_balance_ratio" in accepted for accepted in acted_on
            )
            years.append(advance(start, state, scenario_now, basis, with_sheet))
        except Refusal as lack:
            why = "its amounts grow too large" if isinstance(lack, Overflow) else f"it needs {lack}"
            if not years and scenario.settings:
                raise Refusal(f"The projection cannot start: {why}.") from None
            stopped = f"The projection stops before {start.calendar.label(year)}: {why}."
            return Projection(scenario, start, years, stopped)
        state = years[-1].state
    return Projection(scenario, start, years)


def _prepared(start: State, scenario: Scenario, end: int) -> State:
    life = future_tables(start.tables.life, scenario, start.year, end)
    means = start.accounts.means
    accounts = start.accounts.having(
        first_pension=means["pension"],
        accrued_balance=means["balance"],
        accrued_pension=np.zeros(len(start.accounts)),
    )
    state = replace(start, accounts=accounts, tables=Tables(life, start.tables.conversion))
    if scenario.gdp and "gdp" not in state.values:
        state = replace(state, history=[*state.history[:-1], {**state.values, "gdp": scenario.gdp}])
    state = in_force(state, scenario, first=True)
    check_parameters(state.scheme, scenario)
    given = dict(state.given)
    if type(state.scheme) is not type(start.scheme):
        shared = ("ceiling", "gdp", "inflation", "legal_age", "fund_return", "costs", *PAY_RULES)
        given = {at: {k: values[k] for k in shared if k in values} for at, values in given.items()}
    # What the scenario sets, no later amendment or given value takes back.
    fixed = scenario.settings.keys() & set(state.scheme.staying)
    given = {at: {k: values[k] for k in values if k not in fixed} for at, values in given.items()}
    first = start.year + 1
    given[first] = {**given.get(first, {}), **first_values(state.scheme, scenario)}
    return replace(state, given=given)


def _dated(scenario: Scenario, first: int) -> Scenario:
    """A parameter given without a year starts in the first."""
    parameters = {
        name: Schedule({year or first: value for year, value in schedule.points.items()})
        for name, schedule in scenario.parameters.items()
    }
    return replace(scenario, parameters=parameters)


def _tables_move(tables: Tables, year: int) -> bool:
    """Whether the basis of `year` + 1 can differ from that of `year`."""
    ahead = (tables.life[later] for later in range(year, year + OLDEST + 1))
    return year + 1 in tables.conversion or any(
        table is not tables.life[year - 1] for table in ahead
    )
