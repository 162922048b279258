"""How a scheme pays a yearly pension out, in a JSON statement or letter."""

from collections.abc import Mapping

import numpy as np

from jobs.statements.figures.numerals import Json, first_of
from ledger.fold.accounts import Accounts
from ledger.journal.journal import Journal
from ledger.money import Ints
from ledger.schemes.base import Scheme


def payment_terms(journal: Journal, name: str, year: int) -> Json:
    """How the scheme pays from the next year on: that is what a statement's monthly amounts are."""
    scheme, terms = journal.schemes_in(year + 1)[name], Json()
    if scheme.has_rises:
        terms["later_rises"] = True
    if scheme.extra_months:
        terms["extra_months"] = extra_months(scheme, journal.calendar.first_month(year + 1))
    return terms


def extra_months(scheme: Scheme, start: int) -> list[str]:
    """Those with a second instalment, in the twelve months from `start`."""
    ahead = [(month - 1 - start) % 12 for month in scheme.extra_months or ()]  # the ordinary year
    return [first_of(start + months) for months in sorted(ahead)]


def common_instalments(schemes: Mapping[str, Scheme], accounts: Accounts) -> Ints:
    """For each member's sum over their own schemes. Where those differ, a month is a twelfth."""
    counts = np.stack(
        [
            np.where(held.opened, schemes[name].instalments_a_year, 0)
            for name, held in accounts.schemes.items()
        ]
    )
    most = counts.max(axis=0)
    agree = ((counts == most) | (counts == 0)).all(axis=0)
    return np.where(agree & (most > 0), most, 12)
