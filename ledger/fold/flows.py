"""What each account brings to the fund in a year, and what it costs, in cents."""

import numpy as np

from ledger.fold.postings import KINDS, cash_lines
from ledger.fold.postings.declaration import Year
from ledger.fold.postings.fund import fund_lines
from ledger.money import Ints, sum_by, times


def contributions(year: Year) -> Ints:
    """On salaries, rounded for each member. A close applies the rate once, to the total."""
    base = year.scheme.contribution_base(*year.events.earnings, year.values)
    return times(base, year.scheme.levy_rate(year.values))


def state_contributions(year: Year) -> Ints:
    paid = np.zeros(len(year), np.int64)
    if (credited := year.closed.credited) and year.scheme.credits_paid_by == "state":
        paid[credited.slots] = times(credited.base, year.scheme.levy_rate(year.values))
    return paid


def fund_columns(year: Year) -> dict[str, Ints]:
    """By line of the fund, as a balance sheet counts them. Survivors are on the deceased's slot."""
    cash: dict[str, Ints] = {line.key: np.zeros(len(year), np.int64) for line in cash_lines()}
    for kind in KINDS:
        for line, batch, changes in kind.posted(year) if kind.fund else ():
            if line is kind.fund:
                cash[line.key][batch.slots] += line.sign * changes
    survivors: Ints = np.zeros(len(year), np.int64)
    if paid := year.events.survivors:
        survivors = sum_by(paid.rows.slots, paid.pensions.due(), len(year))
    return cash | {
        "contributions": contributions(year),
        "state_contributions": state_contributions(year),
        "pensions_paid": year.closed.due + survivors,
        "survivors_paid": survivors,
    }


def paid_in_and_out(year: Year) -> list[Ints | int]:
    columns = fund_columns(year)
    lines = [line for line in fund_lines() if line.key in columns and not line.part_of]
    return [sum(columns[line.key] for line in lines if line.sign == sign) for sign in (1, -1)]
