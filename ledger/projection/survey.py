"""A closed year's members, summed into cells. The sums of key ranges add up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ledger.dates import OLDEST, TICKS
from ledger.fold.postings.declaration import Year
from ledger.money import WHOLE, Ints
from ledger.projection import survivors
from ledger.projection.representatives import (
    Floats,
    Representatives,
    joined,
    merged,
    ratio,
    sums,
    whole,
)
from ledger.projection.survivors import Survivors

AGES = OLDEST + 1
# Careers are classed by the years that they bring the normal age forward, or else by the years of
# life spent outside them: a mean across either kink would misprice the pension.
EARLY = np.array([0.01, 0.7, 1.5, 2.5, 4])
GAPS = np.array([21, 24, 30])
# Salaries, as multiples of the scheme's mean. Below the first edge are those without one.
PAY = np.array([1e-9, *np.geomspace(0.15, 8, 22)])
BINS = len(PAY) + 1
FOR_LIFE = 30 * 12  # months: longer than any orphan's pension


@dataclass(frozen=True)
class Survey:
    cells: Representatives  # the living after the close; `level` and `hours` are the year's own
    by_age: dict[str, Floats]  # by age reached in the year
    survivors: Survivors


def survey(year: Year, mean_salary_cents: float) -> Survey:
    """Someone who draws a share s of a pension counts as s of a pensioner and 1 − s of a worker."""
    by_age = _by_age(year) | _bereavements(year)
    return Survey(_cells(year, mean_salary_cents), by_age, survivors.at_close(year))


def _cells(year: Year, mean_salary_cents: float) -> Representatives:
    scheme, members, held, career = year.scheme, year.members, year.closing, year.accounts.career
    salary, fraction = year.events.earnings
    ages, living = members.age(year.number), held.opened & ~year.accounts.dead
    drawn = held.share / WHOLE
    left = 1 - drawn
    balance, pay = ratio(1.0 * held.balance, left), ratio(1.0 * salary, left)
    partial = np.flatnonzero((drawn > 0) & (left > 0))
    restored = held.balance[partial] - whole(balance[partial])
    memory = scheme.memory_after_conversion(held.memory, partial, restored)
    normal = scheme.normal_age(members.after(year.number, career), year.values)
    early = np.digitize((scheme.legal_ages(members.born, year.values) - normal) / TICKS, EARLY)
    stratum = np.where(early, len(GAPS) + early, np.digitize(ages - career / WHOLE, GAPS)) * BINS
    stratum += np.digitize(pay / mean_salary_cents, PAY)
    nobody = np.zeros(len(ages), bool)
    workers = Representatives(
        year.number - ages, nobody, nobody, stratum, living * left, {}
    ).having(
        level=pay,
        hours=ratio(1.0 * fraction, left),
        career=1.0 * career,
        balance=balance,
        pension=1.0 * held.pension * (drawn == 0),
        **{key: 1.0 * values for key, values in memory.items()},
    )
    pensioners = replace(workers, retired=~nobody, weight=living * drawn)
    pensioners = pensioners.having(balance=0 * left, pension=ratio(1.0 * held.pension, drawn))
    return joined([merged(workers), merged(pensioners)])


def _by_age(year: Year) -> dict[str, Floats]:
    held, before, ages = year.closing, year.opening, year.members.age(year.number)
    salary, fraction = year.events.earnings
    living, drawn, was_drawn = held.opened & ~year.accounts.dead, held.share, before.share

    def count(amounts: Floats | Ints) -> Floats:
        return sums(ages, 1.0 * amounts * living, AGES)

    by_age = {"living": count(1.0 * living), "joined": count(1.0 * ~before.opened)}
    groups = {
        "active": (WHOLE - drawn, drawn < WHOLE),
        "leaving": (drawn - was_drawn, (drawn == WHOLE) & (was_drawn < WHOLE)),
        "retired": (was_drawn, was_drawn == WHOLE),
    }
    for group, (part, paid_as_such) in groups.items():
        by_age[group] = count(part) / WHOLE
        by_age[f"{group}_earners"] = count(part * (paid_as_such & (salary > 0))) / WHOLE
        by_age[f"{group}_pay"] = count(salary * paid_as_such)
        by_age[f"{group}_years"] = count(fraction * paid_as_such) / WHOLE
    pay, active = year.closed.pay, drawn < WHOLE
    for group, among in (("earners", active & (salary > 0)), ("idle", active & (salary == 0))):
        by_age[group] = count(1.0 * among)
        by_age[f"{group}_credited_pay"] = count((pay.salary - salary) * among)
        by_age[f"{group}_credited_years"] = count((pay.fraction - fraction) * among) / WHOLE
    for figure in ("retirements", "retirement_month", "months_past_birthday"):
        by_age[figure] = np.zeros(AGES)
    for done in year.events.liquidations:
        age, part = ages[done.slots], (done.share - done.share_before).clip(0) / WHOLE
        by_age["retirements"] += sums(age, part, AGES)
        by_age["retirement_month"] += sums(age, part * (done.month - year.first_month), AGES)
        by_age["months_past_birthday"] += sums(age, part * (done.who.age - 12 * age), AGES)
    return by_age


def _bereavements(year: Year) -> dict[str, Floats]:
    """By the age of the year's dead: their bases, and the part that a survivor draws for life."""
    paid, base = year.events.survivors, year.closing.survivor_base
    if base is None or paid is None:
        return dict.fromkeys(("dead", "dead_base", "left_base", "left_younger"), np.zeros(AGES))
    members, dead, rows = year.members, year.events.endings.slots, paid.rows
    ages = members.age(year.number)
    bereaved = ~year.in_year.before.dead[rows.slots] & ~rows.from_opening
    for_life = bereaved & (rows.end - rows.start > FOR_LIFE)
    left = base[rows.slots] * (rows.share / WHOLE) * for_life
    younger = members.calendar.year_of(rows.born) - members.birth_year[rows.slots]
    return {
        "dead": sums(ages[dead], 1.0 * (base[dead] > 0), AGES),
        "dead_base": sums(ages[dead], 1.0 * base[dead], AGES),
        "left_base": sums(ages[rows.slots], left, AGES),
        "left_younger": sums(ages[rows.slots], left * younger, AGES),
    }


def combined(parts: Sequence[Survey]) -> Survey:
    by_age = {key: np.sum([part.by_age[key] for part in parts], 0) for key in parts[0].by_age}
    left = survivors.joined([part.survivors for part in parts])
    return Survey(merged(joined([part.cells for part in parts])), by_age, left)
