"""`project`: each scenario's years, or its generations."""

from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl

from jobs.reports.closed_year import ClosedYear
from jobs.reports.figures import fixed, fixed_if_known, money, quotient
from jobs.reports.scenario_file import Source, scenarios_from
from jobs.runtime.progress import tracked
from ledger.columns import frame_of
from ledger.errors import Refusal
from ledger.projection import run
from ledger.projection.generations import generations as of_generations
from ledger.projection.run import Projection
from ledger.projection.scenario import HORIZON, Scenario
from ledger.projection.year import ProjectedYear
from ledger.text import nearest

Runs = Sequence[tuple[str, Projection]]  # each with its scheme's name
NOBODY_RETIRES = "Nobody retires."
DECIDED = (
    *("dependency_ratio", "target_replacement_rate", "contribution_rate"),
    *("acquisition_rate", "revaluation_rate", "indexation_rate"),
)
YEARLY = (
    *("contributors", "pensioners", "pensioners_per_contributor", *DECIDED),
    *("replacement_rate", "pension_to_wage", "retirement_age", "wage_bill", "gdp"),
    *("contributions", "pensions_paid", "balance", "deficit", "buffer_fund"),
    *("contribution_asset", "liability", "balance_ratio"),
    *("state_contributions", "survivors_paid"),
)
# Left out of the table that people read on a terminal.
DETAIL = (
    *("indexation_rate", "retirement_age", "wage_bill", "gdp"),
    *("pension_to_wage", "deficit", "contribution_asset", "liability"),
    *("state_contributions", "survivors_paid"),
)
BY_GENERATION = (
    *("opening_rights", "contributions", "pensions"),
    *("rate_of_return", "return_over_wages"),
)


def projected(
    closed: ClosedYear,
    to: int | None,
    scenarios: Iterable[Source] = (),
    scheme: str | None = None,
    generations: bool = False,
    compare: str | None = None,
) -> tuple[pl.DataFrame, Runs]:
    """A row for each scheme, scenario and year or generation, and the projections behind them."""
    to = closed.horizon(to)
    # A generation's return needs its whole life, however near the year asked for.
    end = closed.year + HORIZON if generations else to
    projections = runs(closed, scenarios_from(scenarios), end, scheme)
    table = generation_table(projections) if generations else yearly_table(projections)
    return compared(table, compare) if compare else table, projections


def runs(
    closed: ClosedYear,
    scenarios: Sequence[Scenario],
    to: int,
    only: str | None,
    shown: int | None = None,
) -> Runs:
    """Balance sheets are drawn through `shown`; by default, to the end."""
    asked = [(name, scenario) for scenario in scenarios for name in closed.schemes(only, scenario)]
    projections = []
    for name, scenario in tracked(asked, len(asked), "Projecting"):
        try:
            projections.append((name, run.project(closed.states[name], scenario, to, shown)))
        except Refusal as refusal:
            hint = ""
            if closed.several and not (only or scenario.scheme):
                hint = '\n  If it is about one scheme, say so in it: scheme = "NAME"'
            raise Refusal(
                f"The scenario {scenario.name!r} cannot be used for {name}:\n  {refusal}{hint}"
            ) from None
    return projections


def yearly_table(projections: Runs) -> pl.DataFrame:
    rows = []
    for name, projection in projections:
        label = {"scheme": name, "scenario": projection.scenario.name}
        rows += [label | _year(year) for year in projection.years]
        if projection.stopped:
            year = projection.start.year + len(projection.years) + 1
            rows.append(label | {"year": year, "note": projection.stopped})
    return _table(rows, "year", YEARLY)


def generation_table(projections: Runs) -> pl.DataFrame:
    rows = [
        {
            "birth_year": generation.born,
            "scheme": name,
            "scenario": projection.scenario.name,
            "opening_rights": money(generation.opening_rights),
            "contributions": money(generation.contributions),
            "pensions": money(generation.pensions),
            "rate_of_return": fixed_if_known(generation.rate_of_return, 6),
            "return_over_wages": fixed_if_known(generation.return_over_wages, 6),
            "note": "No rate balances its flows." if generation.rate_of_return is None else None,
        }
        for name, projection in projections
        for generation in of_generations(projection)
    ]
    return _table(rows, "birth_year", BY_GENERATION)


def compared(table: pl.DataFrame, figure: str) -> pl.DataFrame:
    """One figure, with a column for each scenario."""
    key, figures = table.columns[0], table.columns[3:-1]
    if figure not in figures:
        raise Refusal(
            f"There is no figure {figure!r} to compare: the nearest is "
            f"{nearest(figure, figures)!r}."
        )
    # A scenario may be named like one of the first two columns.
    names = table["scenario"].replace({key: f"{key} (scenario)", "scheme": "scheme (scenario)"})
    return table.with_columns(names).pivot("scenario", index=[key, "scheme"], values=figure)


def _table(rows: list[dict[str, Any]], key: str, figures: Sequence[str]) -> pl.DataFrame:
    """The scenarios of a year stand together."""
    schemes = list(dict.fromkeys(row["scheme"] for row in rows))
    rows.sort(key=lambda row: (schemes.index(row["scheme"]), row[key]))
    return frame_of(rows, [key, "scheme", "scenario", *figures, "note"])


def _year(year: ProjectedYear) -> dict[str, Any]:
    state = year.state
    sheet, values, observed = state.sheet, state.values, state.observed
    heads = quotient(year.pensioners, year.contributors, 9)
    balance = sheet.contributions + sheet.state_contributions - sheet.pensions_paid - sheet.costs
    left = state.survivors.under(state.scheme).in_payment(state.year) / 100
    own = float(observed.pensions) - left / (1 + float(state.scheme.indexation_at_close(values)))
    mean_pension = own / year.pensioners if year.pensioners else None
    mean_wage = quotient(observed.wage_bill, year.contributors, 2)
    notes = [sheet.note, NOBODY_RETIRES if year.replacement_rate is None else None]
    return sheet.figures() | {
        "year": state.year,
        "contributors": fixed(year.contributors, 1),
        "pensioners": fixed(year.pensioners, 1),
        "pensioners_per_contributor": heads,
        # A scheme that decides neither is shown what they come to.
        "dependency_ratio": heads,
        "contribution_rate": quotient(sheet.contributions, observed.wage_bill, 9),
        **{name: values[name] for name in (*DECIDED, "gdp") if name in values},
        "replacement_rate": fixed_if_known(year.replacement_rate, 6),
        "pension_to_wage": quotient(mean_pension, mean_wage, 6) if mean_pension else None,
        "retirement_age": fixed(sheet.retirement_age, 2),
        "wage_bill": observed.wage_bill,
        "balance": balance,
        "deficit": quotient(-balance, values.get("gdp", observed.wage_bill), 9),
        "note": " ".join(filter(None, notes)) or None,
    }
