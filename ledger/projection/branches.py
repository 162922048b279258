"""The branches that a year can take for each representative: at work or not, retiring or not."""

from dataclasses import dataclass

import numpy as np

from ledger.fold.inputs import Credits
from ledger.money import WHOLE, Flags, Ints
from ledger.projection.behaviour import BANDS, Behaviour
from ledger.projection.outlook import Outlook
from ledger.projection.representatives import (
    NEGLIGIBLE,
    Floats,
    Representatives,
    joined,
    ratio,
    sums,
    whole,
)
from ledger.projection.state import State
from ledger.projection.survey import AGES

ENTRY_AGES = np.array([20, 22, 26])  # an early start can complete a career before the legal age


@dataclass(frozen=True)
class Branches:
    """A row for each branch, weighted by the members who take it."""

    rows: Representatives
    ages: Ints
    leaving: Flags  # retires in the year
    salary: Ints
    fraction: Ints
    usual_pay: Floats  # for a whole year at work
    credits: Credits | None
    dying: Floats
    survived: Floats  # the share of those who die that leave a survivor


def branches_of(state: State, outlook: Outlook) -> Branches:
    usual = state.behaviour
    rows = joined([state.accounts, _entrants(usual, outlook)])
    ages = (outlook.year - rows.born).clip(0, AGES - 1)
    # Each generation retires until the share still active is down to its age's.
    everyone, active = (sums(ages, rows.weight * who, AGES) for who in (1, ~rows.retired))
    leaves = (1 - ratio(outlook.active * everyone, active)).clip(0, 1)[ages] * ~rows.retired

    def by_status(figure: str) -> Floats:
        retired, other = getattr(usual.retired, figure), getattr(usual.active, figure)
        chosen: Floats = np.where(rows.retired, retired[ages], other[ages])
        return chosen

    works = np.minimum(by_status("earning") * outlook.employment, 1)
    chances = np.outer([0, 1, 0, 1], works) + np.outer([1, 0, 1, 0], 1 - works)
    chances *= np.outer([0, 0, 1, 1], leaves) + np.outer([1, 1, 0, 0], 1 - leaves)
    branch, row = np.nonzero(chances * rows.weight > NEGLIGIBLE)
    leaving = branch >= 2
    part = branch % 2 * np.where(leaving, usual.retiring.work, 1)
    pay = (by_status("pay") * np.where(rows.retired, 1, rows.means["level"]))[row]
    years = (by_status("years") * np.where(rows.retired, 1, rows.means["hours"]))[row]
    weight, dying = chances[branch, row] * rows.weight[row], outlook.dying[ages[row]]
    # Whatever the mix of ages, the average full-time salary is the scenario's.
    worked = weight * part * (1 - dying / 2)
    if paid := float(worked @ pay):
        pay = pay * outlook.average_salary_cents * float(worked @ years) / paid
    credits = None
    if state.scheme.credited_periods and state.scheme.accruing and usual.credited.years.any():
        slots = np.flatnonzero(~rows.retired[row])
        cell = branch[slots] % 2, ages[row[slots]]
        share = np.where(leaving, usual.retiring.work, 1)[slots]
        level = rows.means["level"][row[slots]] * outlook.wage_level
        credits = Credits(
            slots,
            whole(usual.credited.pay[cell] * level * share),
            whole(usual.credited.years[cell] * share * WHOLE),
        )
    return Branches(
        rows=rows.take(row, weight),
        ages=ages[row],
        leaving=leaving,
        salary=whole(pay * part),
        fraction=whole(years * part * WHOLE),
        usual_pay=pay,
        credits=credits,
        dying=dying,
        survived=outlook.survived[ages[row]],
    )


def _entrants(usual: Behaviour, outlook: Outlook) -> Representatives:
    weights = np.outer(outlook.entrants, usual.bands)
    age, band = np.divmod(np.flatnonzero(weights), BANDS)
    new = np.ones(len(age), bool)
    means = {"level": usual.levels[band], "hours": usual.hours[band]}
    stratum = np.digitize(age, ENTRY_AGES) * BANDS + band
    return Representatives(outlook.year - age, new, ~new, stratum, weights[age, band], means)
