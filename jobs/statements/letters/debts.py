"""The figures of a letter about an overpayment: its causes, its months, and its recovery."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate

import numpy as np

from jobs.payments.stretches import Stretch
from jobs.statements.figures.numerals import Json, first_of, short, written
from jobs.statements.letters.causes import causes_since
from jobs.statements.letters.overpayments import Overpayment, overpayments
from jobs.statements.letters.subjects import OVERPAYMENT, Content, Subject, digest
from ledger.journal.journal import Journal
from ledger.journal.runs import Run, current_keys, earlier_keys, runs_of
from ledger.money import Ints
from ledger.replay.claims import recorded_run
from ledger.replay.debts import REPAID, RETURNED
from ledger.replay.dues import DuesBasis, monthly_dues, paying_basis
from ledger.replay.survivors import accounts_paying
from ledger.replay.write_offs import WRITTEN_OFF

ByMonth = Mapping[int, Counter[int]]  # by payee
_SETTLED = {"recovered": "recovered", REPAID: "repaid", WRITTEN_OFF: "written_off"}
_SETTLED |= {RETURNED: "returned"}


def overpayment_letters(journal: Journal, keys: Ints) -> dict[Subject, Content]:
    if not (cases := list(overpayments(journal, keys))):
        return {}
    runs = {run.entry: run for run in runs_of(journal)}
    by_stretch = defaultdict(list)
    for case in cases:
        for stretch in case.overpaid:
            by_stretch[stretch].append(case)
    findings = {
        (case.key, stretch): finding
        for stretch, own in by_stretch.items()
        for case, finding in zip(
            own, _findings(journal, stretch, runs.get(stretch.after_entry), own), strict=True
        )
    }
    eve = journal.calendar.last_month(journal.first_year - 1)
    coming = paying_basis(journal, runs[max(runs)].month + 1 if runs else eve + 1)
    dues = _dues(journal, coming, [case.key for case in cases if case.debt], coming.month)
    share = journal.law(coming.year).header.recovery_share

    letters = {}
    for case in cases:
        settled = {name: case.settled[kind] for kind, name in _SETTLED.items()}
        # Such as payments that were held, or more paid back than proved to be owed.
        settled["other"] = case.total - sum(settled.values()) - case.debt
        fields = {
            "overpaid": written(case.total),
            "findings": [findings[case.key, stretch] for stretch in case.overpaid],
            "settled": {name: written(cents) for name, cents in settled.items() if cents},
            "debt": written(case.debt),
            "recovery": _recovery(case, coming.month, dues[case.key][coming.month], share),
        }
        last_run = runs.get(next(iter(case.overpaid)).after_entry)
        subject = Subject(case.key, OVERPAYMENT, last_run.month if last_run else eve)
        letters[subject] = Content(fields, case.total, digest(case.total, case.on_the_estate))
    return letters


def _recovery(case: Overpayment, month: int, due: int, share: Decimal) -> Json | None:
    if not case.debt:
        return None
    monthly = min(int(due * share), case.debt)
    return {
        "on_hold": case.on_hold,
        "share": short(share),
        "from": first_of(month),
        "monthly": written(monthly),
        "months": -(-case.debt // monthly) if monthly else None,
    }


def _findings(
    journal: Journal, stretch: Stretch, run: Run | None, cases: Sequence[Overpayment]
) -> Iterator[Json]:
    """What one stretch of entries showed about each payee."""
    then, keys = journal.at(stretch.through_entry), [case.key for case in cases]
    if run is None:
        causes = [{"fact": "opening_debt", "year": None}]
        yield from ({"amount": written(case.overpaid[stretch]), "causes": causes} for case in cases)
        return
    start = then.calendar.first_month(then.first_year)
    paid = _dues(journal, recorded_run(journal, run).basis, keys, start)
    due = _dues(journal, paying_basis(then, run.month), keys, start)
    by_payee = causes_since(journal, then, stretch.after_entry, keys)
    for case in cases:
        overpaid = case.overpaid[stretch]
        yield {
            "amount": written(overpaid),
            "causes": by_payee[case.key],
            **_months(paid[case.key], due[case.key], overpaid),
        }


def _months(paid: Counter[int], due: Counter[int], overpaid: int) -> Json:
    """Those that give the amount. Later ones may differ too, but were held and never paid."""
    months = sorted(month for month in {*paid, *due} if paid[month] != due[month])
    sums = accumulate(paid[month] - due[month] for month in months)
    ends = [month for month, cents in zip(months, sums, strict=True) if cents == overpaid]
    if not ends:
        return {}
    span = range(months[0], ends[-1] + 1)
    return {
        "first_month": first_of(span[0]),
        "last_month": first_of(span[-1]),
        "paid": written(sum(paid[month] for month in span)),
        "due": written(sum(due[month] for month in span)),
    }


def _dues(journal: Journal, basis: DuesBasis, keys: Sequence[int], first_month: int) -> ByMonth:
    """Through the month of `basis`, under the keys that `journal` now has."""
    then, dues = basis.journal, defaultdict[int, Counter[int]](Counter)
    for key_range, slots in accounts_paying(then, earlier_keys(journal, keys, then)).items():
        for month, stream, cents in monthly_dues(basis, key_range, first_month, slots):
            paid_to = current_keys(journal, stream.payees).tolist()
            for row in np.flatnonzero(cents).tolist():
                dues[paid_to[row]][month] += int(cents[row])
    return dues
