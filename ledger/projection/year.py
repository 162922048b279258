"""One projected year. Retirements, rates, postings and the balance sheet are the close's own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ledger.actuarial.balance_sheet import Position, draw
from ledger.dates import first_days
from ledger.fold import closing, life_events
from ledger.fold.accounts import accounts_from
from ledger.fold.inputs import Deaths, Earnings, Members, YearFacts, ordinary_retirements
from ledger.fold.life_events import InYear
from ledger.fold.postings import by_account
from ledger.fold.postings.declaration import Year
from ledger.fold.tally import rights_cells
from ledger.money import WHOLE, Ints, decimal, sum_by
from ledger.mortality.annuities import EARLIEST_NORMAL, MONTHS
from ledger.mortality.basis import Basis
from ledger.projection import survivors
from ledger.projection.branches import Branches, branches_of
from ledger.projection.deaths import bequests_of, survivors_of
from ledger.projection.outlook import given_values, outlook_for
from ledger.projection.representatives import Floats, merged, persons, ratio, sums, whole
from ledger.projection.rises import Growth, growth_in
from ledger.projection.scenario import Scenario
from ledger.projection.state import State
from ledger.projection.survey import AGES
from ledger.projection.survivors import UNPAID
from ledger.schemes.decision import Observed, Situation, Terms

ONLY = "scheme"


@dataclass(frozen=True)
class ProjectedYear:
    """`flows` are in cents, by the age reached in the year."""

    state: State
    wage_level: float  # against that of the start
    contributors: float
    pensioners: float
    replacement_rate: float | None
    flows: Mapping[str, Floats]


def advance(
    start: State, state: State, scenario: Scenario, basis: Basis, with_sheet: bool
) -> ProjectedYear:
    """The year after `state`. `basis` prices the one after that."""
    outlook = outlook_for(start, state, scenario)
    branches = branches_of(state, outlook)
    scheme, year, rows = state.scheme, state.year + 1, branches.rows
    in_year = _live(state, branches)
    alive, earning = rows.weight * (1 - branches.dying), rows.weight * (1 - branches.dying / 2)
    accrued = ratio(rows.means["accrued_balance"], rows.means["balance"])
    awarded, growth = _awarded(in_year), growth_in(state, in_year.schemes[ONLY])
    left, left_due = survivors_of(state, branches, in_year, awarded, accrued)
    left_due = {name: amounts * growth.paid for name, amounts in left_due.items()}
    in_payment = left.under(scheme).in_payment(year) * growth.closing
    observed = Observed(
        wage_bill=decimal(_total(earning * branches.salary)),
        years_worked=decimal(_total(earning * branches.fraction), 6),
        pensions=decimal(_total(alive * in_year.after.schemes[ONLY].pension) + round(in_payment)),
    )
    given = given_values(state, scenario, outlook, observed)
    situation = Situation(
        year, state.history, given, observed, state.opening_basis, basis, state.sheet.balance_ratio
    )
    values = scheme.decide(situation).values
    bequests = bequests_of(branches) if scheme.shares_inheritance else []
    folded = closing.close(in_year, {ONLY: Terms(values, basis)}, {ONLY: bequests}).of(ONLY)

    held = folded.closing
    base = scheme.contribution_base(branches.salary, branches.fraction, values)
    rate = scheme.levy_rate(values)
    paid = rows.weight * (1 - branches.dying * UNPAID)
    settled, months = by_account(folded)["settled"], 1 - state.behaviour.retiring.month / 12
    paid, months = paid * growth.paid, months * growth.new_paid
    first_months = earning * awarded * months
    due = paid * rows.means["pension"] + first_months + alive * settled * months
    state_base = np.zeros(len(rows))
    if (credited := folded.closed.credited) and scheme.credits_paid_by == "state":
        state_base[credited.slots] = alive[credited.slots] * credited.base
    left = survivors.merged(left.times(1 + float(values["indexation_rate"])), year)
    sheet = state.sheet
    if with_sheet:
        totals = {"contribution_base": _total(earning * base), "pensions_due": _total(due)}
        totals["state_base"] = _total(state_base)
        totals["survivors_due"] = _total(left_due["pensions"])
        # Used only if any retire.
        totals["retirements"] = max(1, _total(earning * branches.leaving))
        census = _census(state, branches, folded, earning * base, earning * awarded)
        table = state.tables.life[year]
        to_value = [left.under(scheme).to_value(year)]
        sheet = draw(Position(scheme, values, given, totals, census, year, table, sheet, to_value))
    living = replace(rows, weight=alive, retired=rows.retired | branches.leaving).having(
        career=1.0 * folded.accounts.career,
        balance=1.0 * held.balance,
        pension=1.0 * held.pension,
        **{name: 1.0 * column for name, column in held.memory.items()},
        **_traced(branches, folded, accrued, awarded, growth),
    )
    flows = {
        "contributions": (earning * base + state_base) * float(rate),
        "pensions": due,
        "first_pensions": paid * rows.means["first_pension"],
        "accrued_pensions": paid * rows.means["accrued_pension"] + first_months * accrued,
    }
    flows["entrants"] = (due - flows["contributions"]) * rows.entrant
    after = replace(
        state,
        year=year,
        history=[*state.history, values],
        basis=basis,
        observed=observed,
        sheet=sheet,
        accounts=merged(living),
        survivors=left,
    )
    return ProjectedYear(
        state=after,
        wage_level=outlook.wage_level,
        contributors=float(rows.weight @ (branches.salary > 0)),
        pensioners=float(alive @ living.retired),
        replacement_rate=_replacement_rate(branches, folded, awarded + settled),
        flows={
            name: sums(branches.ages, amounts, AGES) + left_due.get(name, 0)
            for name, amounts in flows.items()
        },
    )


def _live(state: State, branches: Branches) -> InYear:
    """Nobody dies in the fold: death thins the weights instead."""
    rows, retiring, year = branches.rows, state.behaviour.retiring, state.year + 1
    month = round(retiring.month)
    # The month of birth that makes a retirement in the mean month fall at the mean age.
    birthday = min(max(round(month - retiring.months_past_birthday) - 1, 0), 11)
    born = first_days(state.calendar.first_month(rows.born) + birthday) + 14
    members = Members(np.arange(len(rows)), born, state.calendar)
    kept = ("balance", "pension", *state.scheme.memory_columns)
    columns = {f"{ONLY}.{name}": whole(rows.means[name]) for name in kept}
    columns |= {"career": whole(rows.means["career"]), f"{ONLY}.share": rows.retired * WHOLE}
    slots, nobody = np.flatnonzero(branches.leaving), np.zeros(0, np.int64)
    starts = np.full(len(slots), state.calendar.first_month(year) + month)
    leavers = ordinary_retirements(slots, starts)
    earnings = Earnings(branches.salary, branches.fraction)
    credits = {} if branches.credits is None else {ONLY: branches.credits}
    facts = YearFacts(year, {ONLY: earnings}, {ONLY: leavers}, Deaths(nobody, nobody), credits)
    schemes = {ONLY: state.scheme}
    accounts = accounts_from(schemes, columns, len(rows))
    return life_events.apply_life_events(schemes, members, accounts, facts, {ONLY: state.terms})


def _total(amounts: Floats) -> int:
    return round(float(amounts.sum()))


def _awarded(in_year: InYear) -> Ints:
    risen = sum(raised.added for raised in in_year.schemes[ONLY].rises)
    return in_year.after.schemes[ONLY].pension - in_year.before.schemes[ONLY].pension - risen


def _census(
    state: State, branches: Branches, folded: Year, base: Floats, new: Floats
) -> dict[str, Ints]:
    """As `tally` takes it, with each account counted by its weight."""
    held, ages = folded.closing, branches.ages
    alive, values = branches.rows.weight * (1 - branches.dying), folded.values
    who = persons(state.calendar, branches.rows.born, folded.number, folded.accounts.career)
    cells = rights_cells(state.scheme, ages, who, values)
    rights = sums(cells, alive * held.balance, AGES * EARLIEST_NORMAL)
    # As a year begins, a generation has completed five and a half months past its birthday.
    pensions = sums(12 * ages + 5, alive * held.pension / 2, MONTHS)
    retired_at = 12 * ages + round(state.behaviour.retiring.months_past_birthday)
    return {
        "living": whole(sums(ages, branches.rows.weight, AGES) * 1000),
        "contribution_base": whole(sums(ages, base, AGES)),
        "pensions": whole(pensions + np.roll(pensions, 1)),
        "awarded": whole(sums(retired_at.clip(0, MONTHS - 1), new, MONTHS)),
        "rights": whole(rights).reshape(AGES, EARLIEST_NORMAL),
    }


def _traced(
    branches: Branches, folded: Year, accrued: Floats, awarded: Ints, growth: Growth
) -> dict[str, Floats]:
    """Follow the rights held at the start. `accrued` is their share of each opening balance.

    What the year's salary would earn a newcomer is a new right. All other growth of a balance,
    such as a pay rise's effect on a final-salary pension, belongs to the years already worked.
    """
    means, postings = branches.rows.means, folded.closed
    values, inputs = folded.values, postings.before_close
    indexed = 1 + float(values["indexation_rate"])
    unindexed = growth.new_closing / growth.closing  # an award misses the rises before it
    for batch in postings.repriced:
        awarded = awarded + sum_by(batch.done.slots, batch.difference, len(awarded))
    traced = {
        "first_pension": means["first_pension"] * indexed,
        "accrued_pension": (means["accrued_pension"] + accrued * awarded * unindexed) * indexed,
        "accrued_balance": np.zeros(len(accrued)),
    }
    if accrued.any():
        nothing = np.zeros_like(inputs.balance)
        empty = dict.fromkeys(inputs.memory, nothing)
        new = folded.scheme.accrue(
            replace(inputs, balance=nothing, memory=empty, inheritance=None), values
        )
        earned = np.minimum(new.credit, postings.accrual.credit).clip(0) + new.revaluation
        earned = earned if new.fee is None else earned - new.fee
        older = (folded.closing.balance - earned).clip(0)
        traced["accrued_balance"] = accrued * older
    return traced


def _replacement_rate(branches: Branches, folded: Year, awarded: Ints) -> float | None:
    """The first pensions of those who retire, over a usual year's pay at their age."""
    leavers = branches.rows.weight * branches.leaving
    if not (pay := leavers @ branches.usual_pay):
        return None
    pensions = leavers @ awarded
    if top_ups := folded.closed.new_rights:
        indexed = 1 + float(folded.values["indexation_rate"])
        pensions += leavers[top_ups.slots] @ top_ups.awarded / indexed
    return float(pensions / pay)
