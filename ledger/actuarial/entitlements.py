"""The liability from opening to closing, as the national accounts' pension table lays it out.

The lines follow Eurostat's data set on accrued-to-date entitlements (ESA 2010, table 29).
"""

from decimal import Decimal

from ledger.actuarial.income_statement import ZERO, Statement

LABELS = {
    "opening_entitlements": "Pension entitlements in the opening balance sheet",
    "actual_contributions": "Actual contributions, employers' and households' together",
    "contribution_supplements": "Contribution supplements: revaluation, indexation and interest",
    "service_charges": "Less service charges",
    "net_contributions": "Net pension contributions",
    "other_actuarial_change": "Other (actuarial) change of entitlements",
    "benefits": "Less pension benefits",
    "change_in_entitlements": "Change in entitlements due to contributions and benefits",
    "transfers": "Transfers of entitlements between schemes",
    "scheme_changes": "Changes in the scheme's structure: legal age and reference career",
    "revaluations": "Changes due to revaluations: the discount rate",
    "other_volume_changes": "Other changes in volume: life expectancy and corrections",
    "closing_entitlements": "Pension entitlements in the closing balance sheet",
}
SUBTOTALS = ("net_contributions", "change_in_entitlements")


def reconciliation(statement: Statement) -> dict[str, Decimal]:
    """Each line is signed as it changes the entitlements. `SUBTOTALS` repeat lines above them."""

    def rise(*lines: str) -> Decimal:
        return ZERO - sum(statement.amount("liability", line) for line in lines)

    paid_in = statement.amount("fund", "contributions")
    contributions = {
        "actual_contributions": paid_in,
        "contribution_supplements": rise("indexation", "interest"),
        "service_charges": rise("deduction_for_admin_costs"),
    }
    # In a pay-as-you-go scheme, the rights earned need not be worth what was paid in.
    earned = rise("new_pension_credit", "retirements", "experience")
    mortality = rise("inheritance_gains_arising", "inheritance_gains_distributed")
    mortality += rise("deaths_of_pensioners", "expected_deaths")
    transactions = {
        "net_contributions": sum(contributions.values(), ZERO),
        "other_actuarial_change": earned - paid_in + mortality,
        "benefits": rise("disbursements"),
    }
    return {
        "opening_entitlements": statement.amount("opening_balance_sheet", "pension_liability"),
        **contributions,
        **transactions,
        "change_in_entitlements": sum(transactions.values(), ZERO),
        "transfers": ZERO,  # a ledger moves no rights between its schemes
        "scheme_changes": rise("change_in_age_rules"),
        "revaluations": ZERO,  # the scheme file fixes the discount rate
        "other_volume_changes": rise("value_of_change_in_life_expectancy", "corrections"),
        "closing_entitlements": statement.amount("balance_sheet", "pension_liability"),
    }
