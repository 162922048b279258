"""What differs between two scheme files, and what each difference does."""

import polars as pl

from ledger.journal.law import OPENING_LEVELS, Law, changed_settings

COLUMNS = ("scheme", "setting", "before", "after", "effect")
_EFFECTS = (
    ("name contact title employer_share", "shows on statements and reports; no figure moves"),
    ("recovery_share", "the share of each month's due that recovers an overpayment"),
    ("collection", "keeps an account for each employer, and says when a bill falls due"),
    ("approvals signers", "who must sign a close before it is used"),
    ("minimum_age", "retirements below it are refused; a table of ages replaces it"),
    ("legal_age", "prices retirements from the year's first day, and moves the liability"),
    ("accruing", "whether it takes salaries and credits; it still revalues, retires and indexes"),
    (
        "capped ceiling_rule threshold deduction_rate",
        "changes the pay that earns rights; earlier years keep their credits",
    ),
    (
        "tranches revalue_credit scale_credits",
        "changes what a year's pay earns; earlier years keep their credits",
    ),
    ("final_year", "whether a close settles the year's awards with the months worked"),
    ("credited_periods credits_paid_by", "changes what periods out of work earn, or who pays"),
    (
        "survivor_rate",
        "sets survivors' pensions from the year's start, for deaths in years that have a rate",
    ),
    (
        "minimum",
        "changes the top-ups due from the year's start; each year needs its `minimum_pension`",
    ),
    (
        "survivor_loading discount_rate duration_lag credible_retirements fund_return call_rate",
        "changes the balance sheet; no account moves",
    ),
    (
        "steering damping smoothing_years index_rule index_decimals revaluation",
        "changes how each close decides its rates",
    ),
    (
        "career_rule entry_age",
        "whether N* keeps e(entry age + N*) ÷ N* at the value of the scheme's first year",
    ),
    (
        "guarantee",
        "whether a close can lower balances; a shortfall held back is taken when it ends",
    ),
    (
        "balancing",
        "balancing starts from the index; when it ends, accounts catch up with the index at once",
    ),
    (
        "indexation",
        "changes how pensions in payment are indexed; the close before keeps its own indexation",
    ),
    ("acquisition_rate", "gives that rate from the year on, unless a parameters file does"),
    ("active_revaluation", "changes the revaluation from that year's close on"),
    ("retirement_types", "changes the types of retirement from the year's first day"),
    ("commutation", "changes the lump sums of retirements from the year's first day"),
    ("level_payments extra_months", "changes how a yearly pension is split into monthly dues"),
    (
        "payments divisor cohort_extension",
        "changes the divisors of retirements from the year's first day",
    ),
    (
        "advance_rate",
        "changes the divisors from the year's first day, and the indexation that goes with them",
    ),
    ("inheritance_gains", "changes what the capital of the dead gives the living"),
    ("fee_rate", "is taken off balances at each close"),
    ("full_rate", "applies to all service on the ledger, past years included"),
    (
        "reference reference_years",
        "rights earned so far are carried as one amount; the new reference is for later years",
    ),
)
EFFECTS = {name: effect for names, effect in _EFFECTS for name in names.split()}
# Where the effect above would be untrue of a setting that is taken out.
REMOVALS = {
    "collection": "keeps no account for any employer: every contribution counts as paid",
    "survivor_rate": "no death gives a survivor's pension",
    "minimum": "no top-up is due from the year's start",
}


def differences(old: Law, new: Law, *, at_the_start: bool) -> pl.DataFrame:
    def effect(scheme: str | None, setting: str, after: str | None) -> str:
        if not setting:
            return (
                "a new scheme, whose opening levels describe the eve of that year"
                if after
                else "removed"
            )
        if setting in OPENING_LEVELS and not at_the_start:
            return "the level that the new rule starts from" if after else "no longer needed"
        name = setting.partition(".")[0]
        if (
            name in REMOVALS
            and getattr(new.schemes[scheme] if scheme else new.header, name) is None
        ):
            return REMOVALS[name]
        from_start = "holds from the start, as if the ledger had been opened with it"
        return EFFECTS.get(name, from_start)

    rows = [
        (scheme, setting or "(the scheme)", before, after, effect(scheme, setting, after))
        for scheme, setting, before, after in changed_settings(old, new)
    ]
    return pl.DataFrame(rows, dict.fromkeys(COLUMNS, pl.String), orient="row")
