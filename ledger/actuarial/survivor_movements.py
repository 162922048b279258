"""Why the liability to survivors moved in a year. Each is valued on their own life."""

from fractions import Fraction

import numpy as np

from ledger.actuarial.balance_sheet import temporary_annuities, worth
from ledger.actuarial.valuation import PAID_BY_MID_YEAR, Cents, Valuation, dying
from ledger.dates import first_whole_months
from ledger.fold.postings import causes
from ledger.fold.postings.declaration import Year
from ledger.fold.survivors import annuity_ages, yearly_amounts
from ledger.money import RATE, Ints, mul_div, total
from ledger.mortality.annuities import Annuities


def survivor_movements(year: Year, old: Valuation, new: Valuation) -> Cents:
    if (paid := year.events.survivors) is None:
        return {}
    rows, first_month, born = paid.rows, year.first_month, first_whole_months(paid.rows.born)

    def annuities(month: int, basis: Annuities) -> Ints:
        return temporary_annuities(basis, *annuity_ages(month, born, rows.start, rows.end))

    amount = paid.amount_in(-1)  # a base that a death of this year left is as it was then
    earlier, staying = year.in_year.before.dead[rows.slots] | rows.from_opening, paid.last >= 12
    start, end = (annuities(at, old.annuities) for at in (first_month, first_month + 12))
    bases = year.opening.survivor_base
    base = np.where(rows.from_opening, rows.pension, 0 if bases is None else bases[rows.slots])
    was = yearly_amounts(rows, base, old.scheme.survivor_rate) * earlier

    # What each would have been paid in the year, had they lived through it.
    months = (np.minimum(rows.end - first_month, 11) + 1 - paid.first.clip(0)).clip(0)
    unpaid = (months - (paid.last.clip(max=11) + 1 - paid.first.clip(0)).clip(0)) * RATE // 12
    released = end + months * int((1 - PAID_BY_MID_YEAR) * RATE) // 12
    chance = dying(old.annuities, first_month + 12 - born)
    held, indexed = amount * earlier, year.indexed_survivors.amount * staying
    invested = worth(held, start) - Fraction(total(held * months), 12) * PAID_BY_MID_YEAR
    closing = worth(indexed, annuities(first_month + 12, new.annuities))
    # A rise adds to the months left in the year, and to the years after if the pension goes on.
    risen = Fraction(0)
    for rise in paid.rises:
        months_left = (paid.last.clip(max=11) + 1 - paid.first.clip(rise.month)).clip(0)
        risen += Fraction(total((rise.after - rise.before) * months_left), 12)
    return {
        "opening_survivors": worth(was, start),
        "closing_survivors": closing,
        causes.SURVIVOR_RATE.key: worth(held - was, start),
        causes.SURVIVORS_AWARDED.key: worth(amount * ~earlier, end + months * RATE // 12),
        causes.SURVIVORS_PAID.key: -Fraction(total(paid.pensions.due())),
        causes.SURVIVORS_INDEXED.key: worth(indexed - amount * staying, end) + risen,
        causes.SURVIVORS_ENDED.key: -worth(amount * ~staying, end + unpaid),
        causes.EXPECTED_DEATHS.key: worth(held, mul_div(released, chance, RATE)),
        causes.INTEREST.key: invested * Fraction(old.scheme.valuation_rate),
        causes.DISCOUNT_RATE.key: closing - worth(indexed, end),
    }
