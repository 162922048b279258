"""What corrections have changed in the pensions due for past months, told on one statement only.

A statement accounts for some of the journal's entries in each pension year: its claim. No two
statements that stand share an entry of a year, so whatever the order in which years are reissued,
no amount is told twice.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from jobs.statements.figures.member_years import Past
from jobs.statements.figures.numerals import Json, written
from jobs.statements.figures.payments_section import sums_for
from ledger.fold.closing import Step
from ledger.journal.runs import current_keys
from ledger.money import Ints
from ledger.replay.dues import dues_of

Claim = Mapping[int, int]  # by pension year: a set of entries, in which bit n is entry n
OTHER = ""  # beside each scheme's own pensions: top-ups, lump sums and survivors' pensions


class StatementBaseline(NamedTuple):
    """Where a statement takes up from the member's others."""

    entry: int  # that the opening dates from
    in_writing: bool  # whether that was a statement, and not only a seal
    since: int  # the earliest such entry, among the statements that this one replaces too
    close: int  # likewise, of the year's own close
    claim: Claim
    elsewhere: Mapping[int, Claim]  # by the year of each statement that has a part of its period


def entries_between(after: int, through: int) -> int:
    return (2 << through) - (2 << after) if through > after else 0


def _spans(entries: int) -> Iterator[tuple[int, int]]:
    """Each run of entries: the one before its first, and its last."""
    while entries:
        lowest = entries & -entries
        past = (entries + lowest) & ~entries
        yield lowest.bit_length() - 2, past.bit_length() - 2
        entries &= -past


def _due(past: Past, steps: Sequence[Step]) -> dict[str, Ints]:
    """To each of the members, by scheme. The first step is that of their own accounts."""
    keys = past.records.own.keys
    due: dict[str, Ints] = defaultdict(lambda: np.zeros(len(keys), np.int64))
    for at, step in enumerate(steps):
        for stream in (stream for name in step.postings for stream in dues_of(step.of(name))):
            # A linked account may be that of one of the members too, and must not count twice.
            is_linked = stream.type == "survivor" or ~np.isin(stream.payees, keys)
            amounts = stream.pensions.due() * (is_linked == (at > 0))
            source = stream.scheme if stream.type == "pension" else OTHER
            due[source] += sums_for(
                keys, current_keys(past.records.journal, stream.payees), amounts
            )
    return due


def _moved(past: Past, claim: Claim) -> Iterator[tuple[int, str, Ints]]:
    """By pension year and scheme, what the entries of a claim added to the sums due."""
    for year, entries in claim.items():
        for span in _spans(entries):
            for sign, entry in zip((-1, 1), span, strict=True):
                for source, due in _due(past, past.steps_of(year, entry)).items():
                    yield year, source, sign * due


def arrears(
    past: Past, baseline: StatementBaseline
) -> tuple[Mapping[str, Ints], list[Json | None]]:
    """Those of each scheme's own pension, and each member's whole account of them."""
    records = past.records
    nothing = np.zeros(len(records.keys), np.int64)
    by_scheme: dict[str, Ints] = defaultdict(nothing.copy)
    by_year: dict[int, Ints] = defaultdict(nothing.copy)
    for year, source, amounts in _moved(past, baseline.claim):
        by_scheme[source] += amounts
        by_year[year] += amounts
    elsewhere = {
        other: sum((amounts for *_, amounts in _moved(past, claim)), nothing)
        for other, claim in baseline.elsewhere.items()
    }
    # Corrections made before the year's close are in its figures, but perhaps not in its payments.
    in_year = nothing
    if baseline.since < baseline.close:
        closed = _due(past, past.steps_of(records.year, baseline.close))
        uncorrected = _due(past, list(past.steps_from(baseline.since, baseline.close)))
        in_year = sum(closed.values(), nothing) - sum(uncorrected.values(), nothing)

    sections: list[Json | None] = [None] * len(nothing)
    for at in np.flatnonzero(np.any([in_year, *by_year.values(), *elsewhere.values()], axis=0)):
        years = sorted(year for year, amounts in by_year.items() if amounts[at])
        sections[at] = {
            "amount": written(sum(int(by_year[year][at]) for year in years)),
            "years": {"first": years[0], "last": years[-1]} if years else None,
            "in_year": written(in_year[at]),
            "elsewhere": [
                {"statement": other, "amount": written(amounts[at])}
                for other, amounts in sorted(elsewhere.items())
                if amounts[at]
            ],
        }
    return by_scheme, sections
