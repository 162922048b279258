"""A scenario's changed settings, up to another kind of scheme for the same members."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ledger.errors import Refusal
from ledger.money import rounded
from ledger.mortality.basis import Tables
from ledger.mortality.life_table import latest_year
from ledger.projection.outlook import MEASURED
from ledger.projection.representatives import TRACERS, persons, ratio, whole
from ledger.projection.scenario import Scenario
from ledger.projection.state import State
from ledger.schemes import scheme_from
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Terms
from ledger.schemes.settings import BadSettings
from ledger.schemes.values import PAY_RULES, VALUES
from ledger.text import nearest

# What a scheme keeps when it changes kind.
COMMON = (
    *("minimum_age", "legal_age", "capped", "accruing", "fund_return", "duration_lag"),
    *("ceiling_rule", "final_year", "credited_periods", "credits_paid_by"),
    *("survivor_rate", "survivor_loading", "minimum", "credible_retirements"),
)
LARGE = 10**12  # a balance whose pension shows the rate between the two to many digits


def in_force(state: State, scenario: Scenario, first: bool) -> State:
    """The state under next year's law: the ledger's, as the scenario changes it."""
    year = state.year + 1
    reform = first and (scenario.settings or not scenario.conversion_tables)
    if reform or year in state.laws:
        state = _reformed(state, state.laws.get(year, state.scheme), scenario)
    ages, schedule = state.scheme.age_table, scenario.parameters.get("legal_age")
    if {"minimum_age", "legal_age"} & scenario.settings.keys() or (
        schedule and schedule.covers(year)
    ):
        ages = ()  # the scenario's ages are everyone's
    dated = latest_year(state.factors, year)
    factors = state.factors[dated] if dated else None
    return replace(state, scheme=state.scheme.with_tables(ages, factors))


def _reformed(state: State, law: Scheme, scenario: Scenario) -> State:
    """Rights already earned keep their yearly pension."""
    old, measured = state.scheme, _measured(state, scenario)
    scheme = law
    if scenario.settings:
        scheme = _changed(law, scenario.settings, measured).with_tables(law.age_table)
    same_kind = type(scheme) is type(old)
    kept = same_kind and scenario.conversion_tables
    tables = Tables(state.tables.life, state.tables.conversion if kept else {})
    try:
        # The tables start in the year of the close, which is all that this basis needs.
        basis = scheme.basis(tables, state.year + 1)
    except Refusal as lack:
        raise Refusal(f"[settings] call for {lack}") from None
    history = [*state.history[:-1], {**scheme.opening_values(), **measured, **state.values}]
    after = replace(state, scheme=scheme, history=history, basis=basis, tables=tables)
    if not same_kind:
        carried = {
            name: measured[name] for name in ("ceiling", "gdp", *PAY_RULES) if name in measured
        }
        history = [carried | scheme.opening_values()]
        after = replace(after, history=history, opening_basis=basis, last_given={})
    if same_kind and _layout(scheme) == _layout(old):
        return after
    return _converted(state, after)


def _layout(scheme: Scheme) -> tuple[object, ...]:
    return scheme.places, scheme.memory_columns, getattr(scheme, "reference", None)


def first_values(scheme: Scheme, scenario: Scenario) -> dict[str, Decimal]:
    """Settings that only open a ledger, such as π, take effect as the first year's values."""
    rates = scheme.accepted_values() - {"index", "fund_return", *MEASURED}
    return {name: getattr(scheme, name) for name in scenario.settings if name in rates}


def _measured(state: State, scenario: Scenario) -> dict[str, Decimal]:
    """What other settings may need, and the last close shows."""
    observed, measured = state.observed, {}
    if observed.mean_salary:
        measured["wage_bill"] = observed.wage_bill
        measured["reference_salary"] = rounded(observed.mean_salary, 2)
        measured["contribution_rate"] = rounded(state.sheet.contributions / observed.wage_bill)
    if scenario.gdp:
        measured["gdp"] = scenario.gdp
    if "credited_index" in state.values:
        measured["balance_index"] = state.values["credited_index"]
    return measured | {name: value for name, value in state.values.items() if name in VALUES}


def _changed(old: Scheme, changes: Mapping[str, Any], measured: Mapping[str, Decimal]) -> Scheme:
    """Inherited settings that no longer apply are dropped, and measured ones fill the gaps."""
    inherited = old.model_dump(exclude_unset=True)
    form = {name: changes[name] for name in ("kind", "earning") if name in changes}
    if any(getattr(old, name, None) != value for name, value in form.items()):
        inherited = {name: inherited[name] for name in ("kind", *COMMON) if name in inherited}
    settings = inherited | {"legal_age": measured["legal_age"]} | dict(changes)
    tried = {"minimum_age", "legal_age", *changes}
    while True:
        try:
            return scheme_from(settings)
        except BadSettings as bad:
            blamed = {problem.setting for problem in bad.problems} - tried
            if not (mendable := blamed & {*settings, *measured}):
                lines = [f"[settings] {problem.text}" for problem in bad.problems]
                raise Refusal("\n  ".join(lines)) from None
        tried |= mendable
        for name in mendable:
            if settings.pop(name, None) is None:
                settings[name] = measured[name]


def check_parameters(scheme: Scheme, scenario: Scenario) -> None:
    accepted = sorted(scheme.accepted_values() | {"indexation_rate"})  # with rises, the yearly one
    for name in scenario.parameters:
        if name not in accepted:
            raise Refusal(
                f"[parameters] `{name}` does not apply to a {scheme.kind} scheme: the nearest "
                f"right name is `{nearest(name, accepted)}`"
            )


def _converted(before: State, after: State) -> State:
    rows = before.accounts
    who = persons(before.calendar, rows.born, before.year, whole(rows.means["career"]))

    def pension_for_one(scheme: Scheme, terms: Terms) -> Any:
        return scheme.accrued_pension(np.full(len(rows), LARGE), who, terms) / LARGE

    pension = rows.means["balance"] * pension_for_one(before.scheme, before.terms)
    balance = ratio(pension, pension_for_one(after.scheme, after.terms))
    memory = after.scheme.opening_memory(whole(balance), whole(rows.means["career"]))
    accrued = ratio(rows.means["accrued_balance"], rows.means["balance"])
    means = {name: rows.means[name] for name in ("level", "hours", "career", "pension", *TRACERS)}
    means |= {
        name: 1.0 * memory.get(name, np.zeros(len(rows))) for name in after.scheme.memory_columns
    }
    means |= {"balance": balance, "accrued_balance": accrued * balance}
    return replace(after, accounts=replace(rows, means=means))
