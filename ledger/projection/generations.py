"""What each generation gets back for what it pays in."""

from dataclasses import dataclass

import numpy as np

from ledger.actuarial.balance_sheet import temporary_annuities
from ledger.fold.tally import rights_cells
from ledger.money import RATE
from ledger.mortality.annuities import annuities
from ledger.mortality.life_table import period_table
from ledger.projection.representatives import Floats, persons, sums, whole
from ledger.projection.run import Projection
from ledger.projection.state import State
from ledger.projection.survey import AGES

OLD_ENOUGH = 90  # by the horizon, for what is left to matter little


@dataclass(frozen=True)
class Generation:
    """Amounts are in cents, undiscounted."""

    born: int
    opening_rights: float
    contributions: float
    pensions: float
    rate_of_return: float | None
    return_over_wages: float | None  # the same, with every flow deflated by wages


def generations(projection: Projection) -> list[Generation]:
    """The rate i at which Σ (pensions − contributions)·(1 + i)⁻ᵗ is 0, flows falling at mid-year.

    Rights held at the start count as paid in, and those left at the horizon as paid out, both at
    their value in the balance sheet.
    """
    years, start = projection.years, projection.start
    if not years:
        return []
    span, end = len(years), years[-1].state
    times = np.array([0, *(np.arange(span) + 0.5), span])
    levels = np.array([1, *(year.wage_level for year in years)])
    # A year's wage level is that of its middle: its end lies half a year's growth on.
    wages = np.array([levels[1] ** 0.5, *levels[1:], levels[-1] * (levels[-1] / levels[-2]) ** 0.5])
    opening, left = _rights_by_age(start), _rights_by_age(end)
    cohorts = []
    for born in range(start.year - AGES + 1, end.year - OLD_ENOUGH + 1):
        ages = np.arange(start.year, end.year + 1) - born
        inside = (ages >= 0) & (ages < AGES)
        paid, drawn = (
            np.array(
                [year.flows[name][age % AGES] for year, age in zip(years, ages[1:], strict=True)]
            )
            * inside[1:]
            for name in ("contributions", "pensions")
        )
        held = opening[ages[0]] if inside[0] else 0
        flows = np.array([-held, *(drawn - paid), left[ages[-1]] if inside[-1] else 0])
        if held + paid.sum() >= 1:
            rates = internal_rate(flows, times), internal_rate(flows / wages, times)
            cohorts.append(Generation(born, held, paid.sum(), drawn.sum(), *rates))
    return cohorts


def internal_rate(flows: Floats, times: Floats) -> float | None:
    """By bisection, between −50% and 100%. None if the flows balance at no such rate."""

    def worth(rate: float) -> float:
        return float(flows @ (1 + rate) ** -times)

    low, high = -0.5, 1.0
    if not worth(low) > 0 > worth(high):
        return None
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if worth(middle) > 0 else (low, middle)
    return low


def _rights_by_age(state: State) -> Floats:
    scheme, rows = state.scheme, state.accounts
    basis = annuities(period_table(state.tables.life, state.year)[1], scheme.valuation_rate)
    ages = (state.year - rows.born).clip(0, AGES - 1)
    who = persons(state.calendar, rows.born, state.year, whole(rows.means["career"]))
    cells = rights_cells(scheme, ages, who, state.values)
    rights = rows.means["balance"] * scheme.liability_factors(basis, state.values).ravel()[cells]
    pensions = rows.means["pension"] * basis.factors[12 * ages + 6]
    worth = rights * float(scheme.unit_value(state.values)) + pensions
    worth *= rows.weight * (1 + float(scheme.survivor_loading))
    amounts, *dates = state.survivors.under(scheme).to_value(state.year)
    left = 1.0 * amounts * temporary_annuities(basis, *dates)
    bereft = (state.year - state.survivors.generation).clip(0, AGES - 1)
    return sums(np.concatenate([ages, bereft]), np.concatenate([worth, left]) / RATE, AGES)
