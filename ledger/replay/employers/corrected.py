"""What a correction of a closed year changes in each employer's contributions."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from ledger.journal import events, rows
from ledger.journal.facts import BY_NAME, DEATHS, RANGE, SALARIES
from ledger.journal.journal import Journal, recorded_in
from ledger.journal.payrolls import segments_paying
from ledger.money import WHOLE, Flags, Ints, sum_by, times
from ledger.replay.employers.shares import in_proportion, pay_by_employer
from ledger.replay.history import load_history
from ledger.store.entries import Segment


def billed_through(journal: Journal) -> int | None:
    """The last entry whose corrections are billed already, for the journal's newest to bill those
    after it. None if it bills none.

    An amendment that brings `collection` to the open year bills all since the last close.
    """
    if not journal.closes or not journal.settings.collection:
        return None
    number = journal.head.number
    amends = recorded_in(journal.head, events.LawAmended)
    if amends and not journal.at(number - 1).settings.collection:
        return journal.closes[journal.open_year - 1].entry
    return journal.known_before(number)


def contributions_corrected(
    journal: Journal, since: int, reaching_back: Sequence[Segment]
) -> events.ContributionsCorrected | None:
    """The difference between what is known now and at entry `since`."""
    changes = Counter[tuple[int, str, str]]()
    for (key_range, year), slots in _members_touched(journal, reaching_back).items():
        for scheme, employer, cents in _differences(journal, since, key_range, year, slots):
            changes[year, scheme, employer] += cents
    listed = tuple(
        events.EmployerChange(year=year, scheme=scheme, employer=employer, cents=cents)
        for (year, scheme, employer), cents in sorted(changes.items())
        if cents
    )
    if not listed:
        return None
    return events.ContributionsCorrected(open_year=journal.open_year, changes=listed)


def _members_touched(journal: Journal, segments: Sequence[Segment]) -> dict[tuple[int, int], Ints]:
    """By key range and year. A death matters to later years, whose pay then brings nothing."""
    touched: dict[tuple[int, int], list[Ints]] = {}
    for segment in segments:
        if (fact := BY_NAME[segment.name]) not in (SALARIES, DEATHS):
            continue
        later = range(max(segment.year + 1, journal.first_year), journal.open_year)
        slots = rows.load(journal, [segment], []).columns["slot"]
        for year in later if fact is DEATHS else [segment.year]:
            touched.setdefault((segment.key_range, year), []).append(slots)
    return {place: np.unique(np.concatenate(parts)) for place, parts in touched.items()}


def _dead_before(journal: Journal, key_range: int, year: int, through_entry: int) -> Flags:
    deaths = rows.load(journal, journal.segments(DEATHS.name, key_range, range(year)), ["sign"])
    signs = deaths.columns["sign"] * deaths.recorded_by(through_entry)
    return sum_by(deaths.columns["slot"], signs, RANGE) > 0


def _differences(
    journal: Journal, since: int, key_range: int, year: int, slots: Ints
) -> Iterator[tuple[str, str, int]]:
    history = load_history(journal, key_range, range(year, year + 1), slots=slots)
    segments = segments_paying(journal, key_range, slots, [year])
    for through, sign in ((since, -1), (journal.head.number, 1)):
        living = ~_dead_before(journal, key_range, year, through)[slots]
        for name, scheme in journal.schemes_in(year).items():
            values = journal.closes[year].terms[name].values
            salary, fraction = history.earnings(name, year, through)
            base = scheme.contribution_base(salary * living, np.minimum(fraction, WHOLE), values)
            owed = np.zeros(RANGE, np.int64)
            owed[slots] = times(base, scheme.levy_rate(values))
            own = [part for part in segments if part.scheme == name and part.entry <= through]
            jobs = pay_by_employer(journal, own).filter(pl.col("slot").is_in(slots.tolist()))
            for employer, cents in _by_employer(jobs, owed).iter_rows():
                yield name, employer, sign * cents


def _by_employer(jobs: pl.DataFrame, owed: Ints) -> pl.DataFrame:
    """Each member's contributions are whole cents, so each member's are shared by themselves."""
    cents, remainder, _ = in_proportion(jobs, owed)
    jobs = jobs.with_columns(cents=cents, remainder=remainder, owed=owed[jobs["slot"].to_numpy()])
    left = pl.col("owed") - pl.sum("cents").over("slot")
    is_favoured = pl.int_range(pl.len()).over("slot") < left
    return (
        jobs.sort("remainder", "employer", descending=[True, False])
        .with_columns(pl.col("cents") + is_favoured)
        .group_by("employer")
        .agg(pl.sum("cents"))
    )
