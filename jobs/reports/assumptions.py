"""What a projection assumed, in words."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ledger.calendar import Calendar
from ledger.dates import first_of
from ledger.money import decimal
from ledger.projection.outlook import AMOUNTS, MEASURED, WITH_WAGES, married
from ledger.projection.rises import sets_point_value, usual_month
from ledger.projection.run import Projection
from ledger.projection.scenario import INFLATION, WAGE_GROWTH, Schedule
from ledger.schemes.values import VALUES
from ledger.text import counted

# Given for the last close, these go on into the projection, as do the levels that stay. For any
# other, the scheme's rule takes over.
_CARRIED = {*MEASURED, *WITH_WAGES, "inflation", "wage_growth", "fund_return"}
_CARRIED |= {"minimum_pension", "minimum_taper_from", "small_pension"}
# The rule for each of these starts from last year's figure.
_STEERED = ("target_replacement_rate", "contribution_rate", "reference_career")
TRANSFERS = ("balance_in", "balance_out", "pensions_in", "pensions_out", "transfer_cash")


def assumptions(projection: Projection) -> dict[str, str]:
    calendar = projection.start.calendar
    scenario, start = projection.scenario, projection.start
    earning = "as wages grow"
    if start.scheme.fund_return:
        earning = f"{_percent(float(start.scheme.fund_return))}, as in the scheme file"
    by_subject = {
        "Wage growth": _path(calendar, scenario.wage_growth, _percent, _percent(WAGE_GROWTH))
        + " a year, prices included",
        "Inflation": _path(calendar, scenario.inflation, _percent, _percent(INFLATION)) + " a year",
        "Return on the fund": _path(calendar, scenario.fund_return, _percent, earning),
        "Employment": _path(
            calendar,
            scenario.employment,
            lambda share: f"{share:g} × that of {calendar.label(start.year)}",
            f"as in {calendar.label(start.year)} at each age",
        ),
        "Entrants": _entrants(projection),
        "Retirement": _retirement(projection),
        "Mortality": _mortality(projection),
        **_whole_lives(projection),
        **dict(_rises(projection)),
        **dict(_law(projection)),
    }
    if scenario.warnings:
        by_subject["Warnings on its files"] = ". ".join(scenario.warnings)
    changes = [f"{name} = {_setting(value)}" for name, value in scenario.settings.items()]
    changes += [
        _parameter(calendar, name, schedule) for name, schedule in scenario.parameters.items()
    ]
    if changes:
        by_subject["Changed rules"] = "; ".join(changes)
    if start.tables.conversion and scenario.conversion_tables:
        by_subject["Conversion"] = (
            f"the table of {calendar.label(max(start.tables.conversion))} stays in force"
        )
    if start.given:
        by_subject["Given values"] = (
            f"those in the ledger apply, through {calendar.label(max(start.given))}"
        )
    carried = {*_CARRIED, *start.scheme.staying, *start.scheme.missing_values({})}
    if ended := [VALUES[name].label for name in start.last_given if name not in carried]:
        by_subject["Left to the rules"] = (
            f"{', '.join(ended)} (given for {calendar.label(start.year)})"
        )
    return by_subject


def _whole_lives(projection: Projection) -> dict[str, str]:
    """What is held level or left out, with its size at the last close."""
    start, scenario, calendar = projection.start, projection.scenario, projection.start.calendar
    sheet, totals, label = start.sheet, start.totals, calendar.label(start.year)
    schemes = [start.scheme, *(year.state.scheme for year in projection.years)]
    by_subject = {}
    if any(scheme.credited_periods for scheme in schemes):
        earned = totals["credit"] + totals["credited_periods"]
        share = totals["credited_periods"] / earned if earned else 0
        by_subject["Credited periods"] = (
            f"held at each age as in {label}, with that year's types and rates: "
            f"{share:.1%} of its new rights"
        )
    if any(scheme.survivor_rate for scheme in schemes):
        why = f"as the deaths of {label} show" if start.behaviour.couples else "for want of deaths"
        couples = _path(calendar, scenario.married, _percent, f"{married(start):.0%} ({why})")
        younger = start.behaviour.younger
        gap = f"{counted(abs(younger), 'year')} {'younger' if younger > 0 else 'older'}"
        by_subject["Survivors"] = (
            f"those on record ({sheet.survivors_paid:,.0f} paid in {label}), and for life the "
            f"spouses of {couples}, who are {gap if younger else 'of the same age'}"
        )
    if any(totals[key] for key in TRANSFERS):
        came, went = (decimal(totals[key], start.scheme.places) for key in TRANSFERS[:2])
        pensions = decimal(totals["pensions_in"] - totals["pensions_out"])
        sizes = f"balances of {came:,.0f} came in and {went:,.0f} went out"
        if pensions:
            sizes += f", with a net {pensions:,.0f} of pensions"
        cash = f"{sheet.transfer_cash:,.0f}"
        by_subject["Transfers"] = f"left out; in {label}, {sizes}, for {cash} of cash"
    by_law = any("revaluation_rate" in scheme.missing_values({}) for scheme in schemes)
    if by_law and "revaluation_rate" not in scenario.parameters:
        by_subject["Revaluation set by law"] = "follows wages, past the rates on record"
    if totals["pensions_added"] or any(scheme.retirement_types for scheme in schemes):
        by_subject["Types of retirement"] = (
            "left out, here and in the liability: every retirement is an ordinary one. In "
            f"{label}, pensions of {decimal(totals['pensions_added']):,.0f} a year were added"
        )
    if totals["lump_sums"] or any(scheme.commutation for scheme in schemes):
        by_subject["Lump sums"] = (
            "left out, here and in the liability: every new pension is drawn in full. In "
            f"{label}, {decimal(totals['lump_sums']):,.0f} was due, and "
            f"pensions of {decimal(totals['commuted']):,.0f} a year were given up"
        )
    if any(scheme.minimum for scheme in schemes):
        paid = f"{sheet.minimum_paid:,.0f}"
        by_subject["Minimum pension"] = f"left out, as the state pays it: {paid} in {label}"
    if written_off := sheet.write_offs + sheet.contributions_written_off:
        by_subject["Write-offs"] = f"left out: {written_off:,.0f} in {label}"
    if any(scheme.needs_inheritance_table for scheme in schemes):
        held = "none, as none is loaded"
        if start.factors:
            held = f"those of {calendar.label(max(start.factors))} stay"
        by_subject["Inheritance factors"] = held
    return by_subject


def _rises(projection: Projection) -> Iterator[tuple[str, str]]:
    start, totals = projection.start, projection.start.totals
    rising = [year.state for year in projection.years if year.state.scheme.has_rises]
    if not rising:
        return
    calendar, label = start.calendar, start.calendar.label(start.year)
    index = "wages" if sets_point_value(rising[0]) else "prices"
    rate = "the scenario's rate" if "indexation_rate" in projection.scenario.parameters else index
    day = first_of(calendar.first_month(start.year) + usual_month(start))
    text = f"one each 1 {day:%B}, with {rate}"
    if ahead := [at for at, rises in start.rises.items() if rises and at > start.year]:
        text = f"those on record through {calendar.label(max(ahead))}; in a year with none, {text}"
    bands = [band for rises in start.rises.values() for rise in rises for band in rise.bands]
    if any(band.up_to or band.started_from for band in bands):
        text += "; caps and reduced first rises are left out"
        if start.scheme.has_rises:
            in_full = decimal(totals["opening_pensions"]) * start.values["indexation_rate"]
            text += (
                f": in {label}, rises added {decimal(totals['rises']):,.0f} a year, against "
                f"{in_full:,.0f} at the full rate on the opening pensions"
            )
    yield "Rises", text


def _law(projection: Projection) -> Iterator[tuple[str, str]]:
    calendar = projection.start.calendar
    start, years = projection.start, projection.years
    before, changes = start.scheme, []
    for year, scheme in sorted(start.laws.items()):
        was, now = before.in_force(), scheme.in_force()
        names = [name for name in was | now if was.get(name) != now.get(name)]
        if scheme.age_table != before.age_table:
            names.append("the table of ages")
        if names:
            changes.append(f"from {calendar.label(year)}, {', '.join(names)}")
        before = scheme
    if changes:
        yield "Amendments on record", "; ".join(changes)
    if before.age_table:
        kept = not years or years[-1].state.scheme.age_table
        yield "Ages by date of birth", "as on record" if kept else "give way to the scenario's age"
    if not before.accruing:
        yield "Closed to salaries", "no entrants or contributions once it is closed"
    if start.later_schemes:
        later = ", ".join(
            f"{name} (from {calendar.label(year)})" for name, year in start.later_schemes.items()
        )
        yield "Schemes to come", f"left out, as they have no members yet: {later}"


def _percent(rate: float) -> str:
    return f"{rate * 100:.6g}%"


def _setting(value: Any) -> str:
    """As the scenario's file has it, without quotes."""
    if isinstance(value, dict):
        parts = (f"{name} = {_setting(part)}" for name, part in value.items())
        return f"{{ {', '.join(parts)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_setting, value))}]"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _path(
    calendar: Calendar,
    schedule: Schedule,
    show: Callable[[float], str],
    default: str,
    afterwards: str | None = None,
) -> str:
    """`afterwards` is what follows the last figure, if that is not held level."""
    points = schedule.points
    if not points:
        return default
    if (constant := points.get(0)) is not None:
        return f"{show(constant)} at first, then {afterwards}" if afterwards else show(constant)
    years, steps = sorted(points), [default]
    for previous, year, following in zip(
        [None, *years[:-1]], years, [*years[1:], None], strict=True
    ):
        label = calendar.label(year)
        if (figure := points[year]) is None:
            steps.append(f"{default} again from {label}")
            continue
        if following is None:
            span = f"in {label}, then {afterwards}" if afterwards else f"from {label} on"
        elif points[following] is None and following > year + 1:
            span = f"from {label} to {calendar.label(following - 1)}"
        else:
            span = f"in {label}"
        gradual = previous is not None and points[previous] is not None and year > previous + 1
        steps.append(f"{'by equal steps to ' if gradual else ''}{show(figure)} {span}")
    return ", then ".join(steps)


def _parameter(calendar: Calendar, name: str, schedule: Schedule) -> str:
    afterwards = None
    if name in AMOUNTS:
        afterwards = "moving on from that level"
    path = _path(calendar, schedule, lambda value: f"{value:,.10g}", "the rule", afterwards)
    if None in schedule.points.values() and name in _STEERED:
        path += ", which starts from the level last given"
    return f"{name} = {path}"


def _entrants(projection: Projection) -> str:
    calendar = projection.start.calendar
    scenario, behaviour = projection.scenario, projection.start.behaviour
    count = float(behaviour.entrants.sum())
    why = "as lately" if behaviour.entrants_observed else "which keeps the workforce level"
    usual = f"{count:,.{0 if count > 20 else 2}f} a year, {why}"
    text = _path(calendar, scenario.entrants, lambda number: f"{number:,.10g} a year", usual)
    if scenario.entry_age is not None:
        text += f"; at age {scenario.entry_age}"
    elif count:
        mean_age = np.average(range(len(behaviour.entrants)), weights=behaviour.entrants)
        text += f"; mean age {mean_age:.0f}"
    if scenario.entrants_growth.points:
        text += f"; changing by {_path(calendar, scenario.entrants_growth, _percent, '0%')} a year"
    if scenario.population:
        text += f"; in step with the population in {scenario.sources.get('population', 'a file')}"
    return text


def _retirement(projection: Projection) -> str:
    calendar = projection.start.calendar
    retiring = projection.start.behaviour.retiring
    spread = "spread over ages as today" if retiring.observed else "all at one age"
    usual = f"{retiring.mean_age:.1f} (moving with the legal age)"
    mean = _path(calendar, projection.scenario.retirement_age, lambda age: f"{age:g}", usual)
    return f"at a mean age of {mean}; {spread}"


def _mortality(projection: Projection) -> str:
    calendar = projection.start.calendar
    scenario = projection.scenario
    source = scenario.sources.get("mortality", "the scenario" if scenario.mortality else None)
    last = max(scenario.mortality or projection.start.tables.life)
    text = f"the life tables of {source or 'the ledger'}, through {last}; then "
    if not (gains := scenario.mortality_improvement).points:
        return text + "no further gain"
    return text + f"falling by {_path(calendar, gains, _percent, '0%')} a year"
