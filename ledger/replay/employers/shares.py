"""A close shares its contributions among the employers, and says what they have not paid."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from ledger.fold.closing import Step
from ledger.journal.facts import RANGE, SALARIES
from ledger.journal.journal import Journal
from ledger.money import RATE, Ints, mul_divmod, sum_by
from ledger.replay.employers.charges import Shares
from ledger.replay.employers.columns import CENTS, KIND, RECEIPT, WRITE_OFF
from ledger.replay.employers.movements import movements
from ledger.replay.employers.timeline import ever_collects
from ledger.replay.employers.unpaid import UNPAID, items
from ledger.store.entries import Segment


def pay_by_employer(journal: Journal, segments: Sequence[Segment]) -> pl.DataFrame:
    """Each `slot`'s `pay` from each `employer`, where it is above 0."""
    rows = journal.decode(segments, ["key", "sign", "employer", "salary_cents"])
    return (
        rows.group_by((pl.col("key").cast(pl.Int64) % RANGE).alias("slot"), "employer")
        .agg(pay=(pl.col("salary_cents") * pl.col("sign")).sum())
        .filter(pl.col("pay") > 0)
    )


def in_proportion(jobs: pl.DataFrame, amounts: Ints) -> tuple[Ints, Ints, Ints]:
    """Each job's part of its slot's amount: whole cents, a remainder, and what that is out of."""
    slots, pay = jobs["slot"].to_numpy(), jobs["pay"].to_numpy()
    whole_pay = sum_by(slots, pay, len(amounts))[slots]
    return *mul_divmod(amounts[slots], pay, whole_pay), whole_pay


def employers_bases(journal: Journal, step: Step, scheme: str) -> Counter[str]:
    """The part of one key range's contribution base that is each employer's, in billionths of a
    cent. A member's goes to their employers in proportion to pay."""
    year, keys = step.year, step.in_year.members.keys
    if not journal.law(year).header.collection or not len(keys):
        return Counter()
    through = journal.closes[year].entry if year in journal.closes else journal.head.number
    segments = [
        segment
        for segment in journal.segments(SALARIES.name, int(keys[0]) // RANGE, [year])
        if segment.scheme == scheme and segment.entry <= through
    ]
    earnings, values = step.in_year.schemes[scheme].earnings, step.terms[scheme].values
    bases = step.in_year.law[scheme].contribution_base(*earnings, values)
    jobs = pay_by_employer(journal, segments)
    cents, remainder, out_of = in_proportion(jobs, bases.astype(np.int64))
    billionths, _ = mul_divmod(remainder, RATE, out_of)
    sums = jobs.select("employer", cents=cents, billionths=billionths).group_by("employer").sum()
    return Counter({name: whole * RATE + rest for name, whole, rest in sums.iter_rows()})


def shared(cents: int, bases: Mapping[str, int]) -> dict[str, int]:
    """The cents left go to the largest remainders; on a tie, to the name that sorts first."""
    whole = sum(bases.values())
    parts = {name: divmod(cents * base, whole) for name, base in sorted(bases.items()) if base}
    left = cents - sum(part for part, _ in parts.values())
    favoured = set(sorted(parts, key=lambda name: -parts[name][1])[:left])
    return {name: part + (name in favoured) for name, (part, _) in parts.items()}


def totals_at_close(journal: Journal, shares: Shares) -> dict[str, Counter[str]]:
    """By scheme, for the close of the open year: the write-offs that the year bears, and what is
    unpaid on its last day. Only those that are not 0."""
    totals = {name: Counter[str]() for name in journal.schemes_in(journal.open_year)}
    if not ever_collects(journal):
        return totals
    rows, calendar = movements(journal, shares), journal.calendar
    day = pl.when(KIND == RECEIPT).then("date").otherwise("booked")
    rows = rows.filter(day <= calendar.last_day(journal.open_year))
    borne = rows.filter(calendar.year_of(day) == journal.open_year, kind=WRITE_OFF)
    sums = {
        "contributions_written_off": borne.group_by("scheme").agg(-CENTS.sum()),
        "contributions_unpaid": items(rows).group_by("scheme").agg(UNPAID.sum()),
    }
    for line, by_scheme in sums.items():
        for scheme, cents in by_scheme.iter_rows():
            if cents:  # a scheme that was removed before the first close leaves it to the first
                totals[scheme if scheme in totals else next(iter(totals))][line] += cents
    return totals
