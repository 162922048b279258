"""A scenario, year by year: who joins, works, retires and dies, and the inputs of the close."""

from dataclasses import dataclass
from decimal import Decimal
from math import prod

import numpy as np

from ledger.dates import TICKS
from ledger.errors import Refusal
from ledger.money import rounded
from ledger.mortality.life_table import latest_year, period_table
from ledger.projection.behaviour import ENTRY_AGE
from ledger.projection.mortality import dying
from ledger.projection.representatives import Floats, birthdays, ratio
from ledger.projection.scenario import INFLATION, MARRIED, WAGE_GROWTH, Scenario, Schedule
from ledger.projection.state import State
from ledger.projection.survey import AGES
from ledger.schemes.decision import Observed
from ledger.schemes.values import VALUES

# Amounts that follow wages, or the wage bill, from their last known figure.
WITH_WAGES = ("ceiling", "purchase_price", "point_value", "index", "costs", "threshold")
MEASURED = ("reference_salary", "wage_bill", "gdp")
# These are not held level for ever: past a scenario's last figure, they move again.
AMOUNTS = (*WITH_WAGES, *MEASURED, "buffer_fund")


@dataclass(frozen=True)
class Outlook:
    """One year. Arrays are by the age reached in it."""

    year: int
    wage_growth: float
    wage_level: float  # 1 in the year of the last real close
    average_salary_cents: float
    employment: float
    entrants: Floats
    active: Floats  # the share not yet retired by the year's end
    dying: Floats
    survived: Floats  # the share of the dead who leave a survivor


def outlook_for(start: State, state: State, scenario: Scenario) -> Outlook:
    """For the year after `state`, which has that year's law. `start` is as it was published."""
    year, open_ = state.year + 1, state.scheme.accruing
    years = range(start.year + 1, year + 1)
    level = prod(1 + scenario.wage_growth.at(year, WAGE_GROWTH) for year in years)
    growth = prod(1 + scenario.entrants_growth.at(year, 0) for year in years)
    chances = dying(state.tables.life[year])
    couples = scenario.married.at(year, married(start)) if state.scheme.survivor_rate else 0
    return Outlook(
        year=year,
        wage_growth=scenario.wage_growth.at(year, WAGE_GROWTH),
        wage_level=level,
        average_salary_cents=float(100 * start.observed.mean_salary) * level,
        employment=scenario.employment.at(year, 1) * open_,
        entrants=_entrants(start, scenario, year) * growth * open_,
        active=_active(start, state, scenario),
        dying=chances,
        survived=np.minimum(couples * _spouse_alive(start, chances), 1),
    )


def married(start: State) -> float:
    """The share that would have left as many survivors as the last year's dead did."""
    if not (couples := start.behaviour.couples):
        return MARRIED
    chances = dying(period_table(start.tables.life, start.year)[1])
    possible = float(couples.bases @ _spouse_alive(start, chances))
    return couples.left / possible if possible else 0


def _spouse_alive(start: State, chances: Floats) -> Floats:
    """By a member's age."""
    alive = np.cumprod(1 - chances) + np.concatenate([[1], np.cumprod(1 - chances)[:-1]])
    half_way: Floats = alive[(np.arange(AGES) - start.behaviour.younger).clip(0, AGES - 1)] / 2
    return half_way


def _entrants(start: State, scenario: Scenario, year: int) -> Floats:
    usual = start.behaviour.entrants
    count = scenario.entrants.at(year, float(usual.sum()))
    if scenario.entry_age is not None or not usual.any():
        usual = np.eye(AGES)[scenario.entry_age or ENTRY_AGE]
    entrants: Floats = usual / usual.sum() * count
    if people := scenario.population:
        now, then = (people[latest_year(people, at) or min(people)] for at in (year, start.year))
        entrants = entrants * np.where(then > 0, ratio(now, then), 1)
    return entrants


def _active(start: State, state: State, scenario: Scenario) -> Floats:
    """Today's pattern, moved to the scenario's mean age, or with each generation's legal age."""
    retiring, ages, year = start.behaviour.retiring, np.arange(AGES), state.year + 1
    legal = state.given.get(year, {}).get("legal_age", state.values["legal_age"])
    if (schedule := scenario.parameters.get("legal_age")) and schedule.covers(year):
        legal = _exact("legal_age", schedule.at(year, 0))
    born, born_then = (birthdays(state.calendar, at - ages) for at in (year, start.year))
    later: Floats = state.scheme.legal_ages(born, {"legal_age": legal}) / TICKS
    later -= start.scheme.legal_ages(born_then, start.values) / TICKS
    if scenario.retirement_age.covers(year):
        later = np.full(AGES, scenario.retirement_age.at(year, 0) - retiring.mean_age)
    active = np.interp(ages - later, ages, retiring.active)
    return np.where(ages < state.scheme.minimum_ages(born) // 12, 1, active)


def given_values(
    state: State, scenario: Scenario, outlook: Outlook, observed: Observed
) -> dict[str, Decimal]:
    """What an operator would load for the year: the scenario's, else the ledger's, else a trend."""
    scheme, year, last = state.scheme, outlook.year, state.values
    accepted = scheme.accepted_values()
    given = {
        "inflation": scenario.inflation.at(year, INFLATION),
        "fund_return": float(scheme.fund_return) or outlook.wage_growth,
        "costs": float(state.sheet.costs) * (1 + outlook.wage_growth),
    }
    if "reference_salary" not in last:  # else the close measures it
        given["wage_growth"] = outlook.wage_growth
    if last.get("threshold"):
        given["threshold"] = float(last["threshold"]) * (1 + outlook.wage_growth)
    given |= _measured(state, observed)
    given |= {name: float(value) for name, value in state.given.get(year, {}).items()}
    for name, schedule in _schedules(scenario).items():
        if schedule.covers(year) and not (name in AMOUNTS and year > max(schedule.points)):
            given[name] = schedule.at(year, 0)
    exact = {name: _exact(name, value) for name, value in given.items() if name in accepted}
    for name in scheme.missing_values(exact):
        if name in WITH_WAGES and name in last:
            exact[name] = _exact(name, float(last[name]) * (1 + outlook.wage_growth))
        elif name == "gdp":
            exact["growth"] = _exact("growth", _growth(state, observed)["wage_bill"] - 1)
        elif name in ("wage_growth", "revaluation_rate"):
            exact[name] = _exact(name, outlook.wage_growth)
        elif name != "minimum_pension":  # which the state pays, and no projection needs
            raise Refusal(
                f"`{name}` for {state.calendar.label(year)} (give it under [parameters] in the "
                "scenario)"
            )
    return exact


def _schedules(scenario: Scenario) -> dict[str, Schedule]:
    own = {"inflation": scenario.inflation, "fund_return": scenario.fund_return}
    return own | dict(scenario.parameters)


def _growth(state: State, observed: Observed) -> dict[str, float]:
    last = state.observed
    bill = float(observed.wage_bill / last.wage_bill) if last.wage_bill else 1
    years = float(observed.years_worked / last.years_worked) if last.years_worked else 1
    if not (bill and years):
        bill = years = 1
    return {"wage_bill": bill, "gdp": bill, "reference_salary": bill / years}


def _measured(state: State, observed: Observed) -> dict[str, float]:
    """A national figure that was given goes on from its level, at the pace of the members' own."""
    growth = _growth(state, observed)
    names = [name for name in MEASURED if name in state.last_given or name == "gdp"]
    return {
        name: float(state.values[name]) * growth[name] for name in names if name in state.values
    }


def _exact(name: str, value: float) -> Decimal:
    return rounded(Decimal(repr(value)), VALUES[name].places)
