"""What an operator should look at twice before signing a close off."""

from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal

from jobs.close.left_behind import left_behind, left_behind_warnings
from jobs.close.payrolls import ALL, Payroll, payrolls
from jobs.close.plausibility import JUMP, implausible
from jobs.close.write_offs import warn_of_write_offs
from ledger.calendar import Calendar
from ledger.journal.journal import Journal
from ledger.journal.strays import warn_of_strays
from ledger.money import rounded
from ledger.periods import period_named
from ledger.schemes.values import VALUES, out_of_range
from ledger.text import first_few
from ledger.warnings import Code, CodedWarning

SUMS = {"wage_bill": "wage bill", "contributors": "head count of earners"}
COUNTS = {
    "empty_retirements": (Code.EMPTY_RETIREMENT, "of the retirements had nothing to convert."),
    "stopped_transfers": (
        Code.TRANSFER_STOPPED,
        "of the transfers stopped at 0, since the account held less.",
    ),
    "commutations_beyond": (
        Code.COMMUTATION_LIMIT,
        "of the commutations are beyond their limit: an amount stopped there, and `all` stands.",
    ),
    "empty_survivors": (
        Code.EMPTY_SURVIVOR,
        "of the survivors' pensions come to nothing: the deceased had no rights.",
    ),
}
Doubt = tuple[Code, str]


def close_warnings(journal: Journal, year: int) -> list[CodedWarning]:
    warnings, label = [], journal.calendar.label(year)
    if journal.calendar.last_day(year) >= datetime.now(UTC).date():
        warnings.append(CodedWarning(Code.YEAR_NOT_ENDED, f"{label} has not ended yet."))
    declared = payrolls(journal, year, journal.calendar.last_day(year))
    warnings += _of_gaps(declared, label) + _of_labels(declared, year, journal.calendar)
    left = [account for part in journal.key_ranges for account in left_behind(journal, year, part)]
    warnings += left_behind_warnings(journal, year, left)
    warnings += [
        CodedWarning(code, f"{label}, {name}: {text}")
        for name in journal.schemes_in(year)
        for code, text in (*_of_sums(journal, year, name), *_of_values(journal, year, name))
    ]
    return warnings + warn_of_write_offs(journal) + warn_of_strays(journal)


def _named(payroll: Payroll) -> str:
    employer = payroll.employer or payroll.scheme
    return employer if payroll.period == ALL else f"{employer} {payroll.period}"


def _of_gaps(declared: list[Payroll], label: str) -> list[CodedWarning]:
    if not (gaps := [_named(payroll) for payroll in declared if payroll.missing]):
        return []
    text = (
        f"{label}: payrolls seem to be missing: {first_few(gaps, len(gaps))}. "
        "Before the close, `status` lists them."
    )
    return [CodedWarning(Code.PAYROLLS_MISSING, text)]


def _of_labels(declared: list[Payroll], year: int, calendar: Calendar) -> list[CodedWarning]:
    """Earlier releases took a week for a label."""
    periods = {payroll.period for payroll in declared} - {"year", ALL}
    if not (labels := {name for name in periods if not period_named(name, year, calendar)}):
        return []
    from jobs.reading import looks_like_time  # the whole reader is slow to import

    unread = set(filter(looks_like_time, labels))
    if not unread:
        return []
    names = [_named(payroll) for payroll in declared if payroll.period in unread]
    text = (
        f"{calendar.label(year)}: these periods are on record as labels, which count no time "
        f"unless they have a fraction: {first_few(names, len(names))}. Import them again with "
        "--replace."
    )
    return [CodedWarning(Code.PAY_WITHOUT_TIME, text)]


def _of_sums(journal: Journal, year: int, scheme: str) -> Iterator[Doubt]:
    totals = journal.closes[year].totals[scheme]
    before = journal.closes[year - 1].totals.get(scheme) if year - 1 in journal.closes else None
    for key, label in SUMS.items():
        if before and before[key] and abs(change := Decimal(totals[key]) / before[key] - 1) > JUMP:
            text = (
                f"the {label} jumps by {change:+.1%} on {journal.calendar.label(year - 1)}. "
                "Check for a payroll file that is missing, doubled or in the wrong unit."
            )
            yield Code.TOTAL_JUMPS, text
    for key, (code, text) in COUNTS.items():
        if totals[key]:
            yield code, f"{totals[key]:,} {text}"


def _of_values(journal: Journal, year: int, scheme: str) -> Iterator[Doubt]:
    close, history = journal.closes[year], journal.history_of(scheme, year)
    values, observed = journal.values(scheme, year), close.observed[scheme]
    if observed.years_worked and "reference_salary" not in history[-1]:
        history[-1] = {**history[-1], "reference_salary": rounded(observed.mean_salary, 2)}
    # A rate that a rule derives would only repeat the doubt about its inputs.
    looked_at = {*journal.given_for(scheme, year), "reference_salary", "dependency_ratio"}
    for name, value in values.items():
        label = VALUES[name].label
        steep = name in ("revaluation_rate", "indexation_rate") and abs(value) > JUMP
        if steep or out_of_range(name, value):
            text = (
                f"the {label} comes out at {value:f}, which is hard to believe. "
                "Check the inputs, or give the value with `import parameters`."
            )
            yield Code.IMPLAUSIBLE_VALUE, text
        elif name in looked_at and (doubt := implausible(name, value, history)):
            yield Code.IMPLAUSIBLE_VALUE, f"the {label} {doubt}"
    taper_lacking = "minimum_pension" in values and "minimum_taper_from" not in values
    if taper_lacking and history[-1].get("minimum_taper_from"):
        text = "no `minimum_taper_from` is given, so it is 0, unlike last year's."
        yield Code.IMPLAUSIBLE_VALUE, text
    law = journal.schemes_in(year)[scheme]
    if law.has_rises and not law.rises and close.totals[scheme]["opening_pensions"]:
        yield (
            Code.NO_RISE,
            "no rise is on record, so pensions stay level. If there was one, `reopen` the year "
            "and `import rises`.",
        )
    if law.indexation_at_close(values) < 0 and observed.pensions:
        text = (
            f"this close lowers the pensions in payment by {-values['indexation_rate']:.2%}. "
            "Check the values that the indexation follows."
        )
        yield Code.PENSIONS_LOWERED, text
