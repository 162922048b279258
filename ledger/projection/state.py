"""A scheme on a year's last day: where a projection starts, and where each of its years ends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ledger.actuarial.balance_sheet import BalanceSheet
from ledger.calendar import Calendar
from ledger.fold.totals import Totals
from ledger.mortality.basis import Basis, Tables
from ledger.projection.behaviour import Behaviour
from ledger.projection.representatives import Representatives
from ledger.projection.survivors import Survivors
from ledger.schemes.base import Scheme
from ledger.schemes.decision import Observed, Terms
from ledger.schemes.inheritance import InheritanceTable
from ledger.schemes.rises import Rise
from ledger.schemes.values import Values


@dataclass(frozen=True)
class State:
    year: int
    scheme: Scheme
    history: Sequence[Values]  # the opening values, then each close's
    opening_basis: Basis
    basis: Basis  # of next year's retirements
    observed: Observed
    sheet: BalanceSheet
    accounts: Representatives
    survivors: Survivors
    behaviour: Behaviour
    tables: Tables
    calendar: Calendar
    laws: Mapping[int, Scheme]  # by the later year that they start
    factors: Mapping[int, InheritanceTable]  # by year
    rises: Mapping[int, Sequence[Rise]]  # on record, by year
    given: Mapping[int, Values]  # for later years, by year
    last_given: Values  # for the last year really closed
    totals: Totals  # of that close
    later_schemes: Mapping[str, int]  # with their first years

    @property
    def values(self) -> Values:
        return self.history[-1]

    @property
    def terms(self) -> Terms:
        return Terms(self.values, self.basis)
