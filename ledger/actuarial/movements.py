"""Why the liability moved in a year: each cause, valued from the postings of a set of members.

Everything is valued on last year's life table, discount rate and ages, so that the effect of a new
one is a cause of its own. No cause is found as a difference from the closing liability.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ledger.actuarial.balance_sheet import worth
from ledger.actuarial.survivor_movements import survivor_movements
from ledger.actuarial.valuation import PAID_BY_MID_YEAR, Cents, Factors, Valuation, added, dying
from ledger.fold.postings import KINDS, causes
from ledger.fold.postings.declaration import HELD, Line, Year
from ledger.fold.tally import rights_cells
from ledger.money import RATE, WHOLE, mul_div, total

AGE_RULES = ("legal_age", "reference_career")


def movements(year: Year, old: Valuation, new: Valuation) -> Cents:
    """The rise of the liability by cause, and its level at both ends of the year, in cents.

    `old` is last year's balance sheet's. `new` is this year's, but on the same life table.
    """
    before, closing = year.opening, year.closing
    at_close = year.members, year.accounts.career, year.number
    old_ages = {rule: old.values[rule] for rule in AGE_RULES if rule in old.values}
    start = old.factors(year.members, year.in_year.before.career, year.number - 1)
    end = old._replace(values={**new.values, **old_ages}).factors(*at_close)
    old_unit, unit = old.scheme.unit_value(old.values), new.scheme.unit_value(new.values)
    moved = added([*_postings(year, end, old_unit, unit), _passing_of_time(year, old, start, end)])
    was, loading = (Fraction(side.scheme.survivor_loading) for side in (old, new))
    moved[causes.SURVIVORS_TO_COME.key] = was * sum(moved.values())

    def owed(factors: Factors) -> tuple[Fraction, Fraction]:
        rights = worth(closing.balance, factors.rights) * unit
        return rights, worth(closing.pension, factors.pension)

    on_new_ages = sum(owed(new._replace(annuities=old.annuities).factors(*at_close)))
    rights, pensions = owed(new.factors(*at_close))
    moved |= {
        causes.AGE_RULES.key: (1 + was) * (on_new_ages - sum(owed(end))),
        causes.DISCOUNT_RATE.key: (1 + was) * (rights + pensions - on_new_ages),
        causes.LOADING.key: (loading - was) * (rights + pensions),
        "opening_rights": (1 + was) * worth(before.balance, start.rights) * old_unit,
        "opening_pensions": (1 + was) * worth(before.pension, start.pension),
        "closing_rights": (1 + loading) * rights,
        "closing_pensions": (1 + loading) * pensions,
    }
    return added([moved, survivor_movements(year, old, new)])


def _postings(year: Year, end: Factors, old_unit: Fraction, unit: Fraction) -> Iterator[Cents]:
    """Each under the cause that its kind declares. The dead are valued as if they had lived."""
    for kind in KINDS:
        for line, batch, changes in kind.posted(year) if kind.lines else ():
            if not isinstance(line, Line) or line.column not in HELD:
                continue  # cash is the fund's, and survivors are valued on their own lives
            if line.column == "balance":
                # It is the close that sets a point's new value.
                value = worth(changes, end.rights[batch.slots])
                value *= unit if kind.at_close else old_unit
            else:
                months_left = year.first_month + 12 - batch.month
                value = worth(changes, end.pension[batch.slots] + months_left * RATE // 12)
            yield {line.cause.key: value}
    revalued = worth(year.closed.before_close.balance, end.rights) * (unit - old_unit)
    yield {causes.INDEXATION.key: revalued, causes.PAID.key: -Fraction(total(year.closed.due))}


def _passing_of_time(year: Year, opening: Valuation, start: Factors, end: Factors) -> Cents:
    """A year less of discount, and the deaths that the opening valuation had counted on.

    With ä(x) = ä(x:1) + v·p·ä(x + 1), a survivor's value rises by the interest and by q × what a
    death would have released. Rights that are not discounted, such as capital, gain neither.
    """
    members, before = year.members, year.opening
    scheme, basis = opening.scheme, opening.annuities
    unit = scheme.unit_value(opening.values)

    # The same normal age a year on: a career that falls behind is experience, not time.
    last = year.number - 1
    ages, age_months = members.age(last), members.age_months(last)
    who = members.after(last, year.in_year.before.career)
    cells = rights_cells(scheme, ages, who, opening.values)
    table = scheme.liability_factors(basis, opening.values)
    later = np.vstack([table[1:], table[-1:]]).ravel()[cells]
    normal = scheme.normal_age(who, opening.values)
    waiting = before.balance * ((later != start.rights) & (normal > (age_months + 6) * WHOLE))

    released = end.pension + int((1 - PAID_BY_MID_YEAR) * RATE)
    expected = worth(before.pension, mul_div(released, dying(basis, age_months + 12), RATE))
    expected += worth(waiting, mul_div(later, dying(basis, 12 * ages + 18), RATE)) * unit
    discounted = worth(before.pension, start.pension) + worth(waiting, start.rights) * unit
    invested = discounted - total(before.pension) * PAID_BY_MID_YEAR
    return {
        causes.EXPECTED_DEATHS.key: expected,
        causes.INTEREST.key: invested * Fraction(scheme.valuation_rate),
    }
