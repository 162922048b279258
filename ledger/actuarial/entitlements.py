"""The liability from opening to closing, as the national accounts' pension table lays it out.

The rows are those of ESA 2010's table 29 (Regulation 549/2013, annex A, table 17.5).
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.actuarial.balance_sheet import ZERO
from ledger.actuarial.income_statement import Statement
from ledger.fold.postings import liability_causes
from ledger.money import rounded


class Item(NamedTuple):
    row: str
    label: str


ITEMS = {
    "opening_entitlements": Item("1", "Pension entitlements in the opening balance sheet"),
    "employer_contributions": Item("2.1", "Employers' actual contributions"),
    "imputed_contributions": Item("2.2", "Employers' imputed contributions"),
    "household_contributions": Item("2.3", "Households' actual contributions"),
    "actual_contributions": Item(
        "2.1+2.3", "Actual contributions, employers' and households' together"
    ),
    "contribution_supplements": Item(
        "2.4", "Contribution supplements: discount rate × opening entitlements"
    ),
    "service_charges": Item("2.5", "Less service charges"),
    "net_contributions": Item("2", "Net pension contributions"),
    "other_actuarial_change": Item("3", "Other (actuarial) change of entitlements"),
    "benefits": Item("4", "Less pension benefits"),
    "change_in_entitlements": Item("5", "Change in entitlements due to contributions and benefits"),
    "transfers": Item("6", "Transfers of entitlements between schemes"),
    "scheme_changes": Item(
        "7", "Changes in the scheme's structure: ages, reference career and survivors' rate"
    ),
    "revaluations": Item("8", "Changes due to revaluations: the discount rate"),
    "other_volume_changes": Item(
        "9", "Other changes in volume: life expectancy, survivors' loading and corrections"
    ),
    "closing_entitlements": Item("10", "Pension entitlements in the closing balance sheet"),
}
SUBTOTALS = ("net_contributions", "change_in_entitlements")


def reconciliation(
    statement: Statement, discount_rate: Decimal, employer_share: Decimal | None
) -> Mapping[str, Decimal | None]:
    """Each line is signed as it changes the entitlements. The rate is the opening sheet's."""
    rows: dict[str, Decimal] = {}
    for cause in liability_causes():
        rows[cause.row] = rows.get(cause.row, ZERO) - statement.amount("liability", cause.key)
    del rows["other_actuarial_change"]  # it takes all that the other rows leave
    opening = statement.amount("opening_balance_sheet", "pension_liability")
    paid_in = statement.amount("fund", "contributions")
    supplements = rounded(discount_rate * opening, 2)
    # Rights need not be worth what was paid in for them, and the valuation assumes no indexation.
    other = ZERO - statement.amount("liability", "total") - sum(rows.values())
    other -= paid_in + supplements
    net = paid_in + supplements + rows["service_charges"]
    employers = None if employer_share is None else rounded(paid_in * employer_share, 2)
    amounts = rows | {
        "opening_entitlements": opening,
        "employer_contributions": employers,
        "imputed_contributions": ZERO,  # no employer answers for a shortfall
        "household_contributions": None if employers is None else paid_in - employers,
        "actual_contributions": paid_in,
        "contribution_supplements": supplements,
        "net_contributions": net,
        "other_actuarial_change": other,
        "change_in_entitlements": net + other + rows["benefits"],
        "closing_entitlements": statement.amount("balance_sheet", "pension_liability"),
    }
    return {line: amounts[line] for line in ITEMS}
