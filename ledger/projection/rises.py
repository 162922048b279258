"""Rises on a date, in a projection: those on record, and then one a year."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ledger.fold.life_events import SchemeYear
from ledger.money import rounded
from ledger.projection.scenario import INFLATION, WAGE_GROWTH, Scenario
from ledger.projection.state import State
from ledger.schemes.rises import Band, Rise

RATE, VALUE = "indexation_rate", "point_value"


def usual_month(state: State) -> int:
    """Of the year, from 0: that of the last rise on record."""
    months = [rise.month for rises in state.rises.values() for rise in rises]
    return state.calendar.month_in_year(max(months)) if months else 0


def sets_point_value(state: State) -> bool:
    return VALUE in state.scheme.accepted_values()


def with_rises(state: State, scenario: Scenario) -> State:
    """The state with next year's rises. Generations have no bands or caps, so all take the rate
    of the oldest pensions."""
    if not state.scheme.has_rises:
        return state
    year = state.year + 1
    rises = [
        Rise(rise.month, (Band(rate=rise.general_rate, point_value=rise.point_value),))
        for rise in state.rises.get(year, ())
    ]
    if not rises:
        month = state.calendar.first_month(year) + usual_month(state)
        rises = [Rise(month, (_assumed(state, scenario, year),))]
    tables = state.scheme.age_table, state.scheme.inheritance_table
    return replace(state, scheme=state.scheme.with_tables(*tables, tuple(rises)))


def _assumed(state: State, scenario: Scenario, year: int) -> Band:
    """The scenario's rate; or else wages for a point's value, and prices for any other pension."""
    own = {
        name: Decimal(repr(schedule.at(year, 0)))
        for name, schedule in scenario.parameters.items()
        if schedule.covers(year) and (name == RATE or year <= max(schedule.points))
    }
    if not sets_point_value(state):
        inflation = Decimal(repr(scenario.inflation.at(year, INFLATION)))
        return Band(rate=rounded(own.get(RATE, inflation)))
    growth = own.get(RATE, Decimal(repr(scenario.wage_growth.at(year, WAGE_GROWTH))))
    given = own.get(VALUE) or state.given.get(year, {}).get(VALUE)
    return Band(point_value=rounded(given or state.values[VALUE] * (1 + growth), 6))


class Growth(NamedTuple):
    """What the year's rises make of a pension of 1. Without any, each is 1."""

    paid: float  # over the year, of one that was in payment
    closing: float
    new_paid: float  # the same for one that starts in the month of retirements
    new_closing: float


def growth_in(state: State, year: SchemeYear) -> Growth:
    steps, retiring = np.ones(12), min(round(state.behaviour.retiring.month), 11)
    for raised in year.rises:
        steps[state.calendar.month_in_year(raised.rise.month)] += float(raised.rise.general_rate)
    levels = steps.cumprod()
    later = levels[retiring:] / levels[retiring]
    return Growth(float(levels.mean()), float(levels[-1]), float(later.mean()), float(later[-1]))
