"""A year's salaries without reading all its segments: from its roll-up, and the entries since.

A year with many payroll files has three kinds of cache, which `replay/roll_up.py` makes. Whatever
is asked here has the same answer without them.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import polars as pl

from ledger.journal.facts import MEMBERS, RANGE, SALARIES, WITH_OPTIONAL
from ledger.journal.journal import Journal
from ledger.money import Ints
from ledger.store import packed
from ledger.store.cache_rows import Cached
from ledger.store.entries import Segment

Periods = Callable[[pl.Series], pl.Series]  # which of these names of periods are wanted
ROWS_AT_ONCE = 2**19  # which bounds the memory
FILES_WORTH_IT = 12  # fewer entries of salaries in a year are as quick to read as their roll-up
DECLARATION = ["entry", "scheme", "employer", "period"]
TOTALS = pl.Schema(
    {
        "entry": pl.Int64(),
        **dict.fromkeys(DECLARATION[1:], pl.String()),
        "rows": pl.Int64(),
        "salary_cents": pl.Int64(),
    }
)


def totals_name(year: int) -> str:
    """What each entry declared, by employer and period."""
    return f"payrolls/{year}"


def staff_name(year: int, key_range: int) -> str:
    """Each member's employers."""
    return f"staff/{year}/{key_range}"


def pay_name(year: int, key_range: int) -> str:
    """Each member's pay and time worked, as the year's first close found them."""
    return f"pay/{year}/{key_range}"


def _usable(
    journal: Journal, years: Sequence[int], names_of: Callable[[int], list[str]]
) -> dict[str, Cached]:
    """Not those that were made after the journal's head, or from another chain."""
    chain = journal.entries
    if not chain.is_long:
        return {}
    names = [
        name
        for year in years
        if len(journal.entries_holding(SALARIES.name, year)) >= FILES_WORTH_IT
        for name in names_of(year)
    ]
    return {
        name: cached
        for name, cached in journal.store.caches(names).items()
        if 0 < cached.entry <= len(chain) and chain.hash_of(cached.entry) == cached.entry_hash
    }


# --- by employer and period


def payroll_totals(journal: Journal, year: int) -> pl.DataFrame:
    """The `rows` and `salary_cents` that each `entry` added for a `scheme`, `employer` and
    `period`, sorted by those four. A correction adds its difference, so either may be negative."""
    if not (numbers := journal.entries_holding(SALARIES.name, year)):
        return TOTALS.to_frame()
    place = totals_name(year), journal.entries.hash_of(numbers[-1])
    return journal.store.worked_out.get(place, lambda: _totals(journal, year))


def _totals(journal: Journal, year: int) -> pl.DataFrame:
    cached = _usable(journal, [year], lambda year: [totals_name(year)]).get(totals_name(year))
    segments = journal.stored_segments(SALARIES.name, year, cached.entry if cached else 0)
    parts = [packed.decode_whole(cached.data)] if cached else []
    for batch in batches(segments):
        rows = journal.decode(batch, ["employer", "period", "sign", "salary_cents"], ["entry"])
        sign = pl.col("sign").cast(pl.Int64)
        by_file = rows.lazy().group_by("entry", "employer", "period")
        sums = by_file.agg(rows=sign.sum(), salary_cents=(sign * pl.col("salary_cents")).sum())
        sums = sums.with_columns(scheme=pl.lit(batch[0].scheme)).select(TOTALS.names())
        parts.append(sums.collect(engine="streaming"))
    return summed_totals(parts)


def batches(segments: Sequence[Segment]) -> Iterator[list[Segment]]:
    """Each of one scheme."""
    by_scheme = sorted(segments, key=lambda segment: segment.scheme)
    for _, own in groupby(by_scheme, lambda segment: segment.scheme):
        batch, rows = list[Segment](), 0
        for segment in own:
            if batch and rows + segment.row_count > ROWS_AT_ONCE:
                yield batch
                batch, rows = [], 0
            batch.append(segment)
            rows += segment.row_count
        yield batch


def summed_totals(parts: Sequence[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([TOTALS.to_frame(), *parts]).group_by(DECLARATION).sum().sort(DECLARATION)


# --- for a few members


def segments_paying(
    journal: Journal,
    key_range: int,
    slots: Ints | None,
    years: Sequence[int],
    periods: Periods | None = None,
) -> list[Segment]:
    """At least the segments with a salary of one of `slots`, for one of `periods`."""
    caches = _usable(journal, years, lambda year: [totals_name(year), staff_name(year, key_range)])
    numbers: dict[int, list[int]] = {}  # of the entries that a year's roll-up points to
    for year in years:
        totals, staff = caches.get(totals_name(year)), caches.get(staff_name(year, key_range))
        if totals and staff and totals.entry == staff.entry:
            numbers[year] = _entries_paying(totals, staff, slots, periods)
        elif totals and _was_empty(journal, key_range, totals):
            numbers[year] = []
    journal.entries.pick([number for own in numbers.values() for number in own])  # in one query
    segments: list[Segment] = []
    for year in years:
        segments += [
            part
            for entry in journal.entries.pick(numbers.get(year, ()))
            for whole in entry.stored
            if whole.year == year and whole.name in (SALARIES.name, SALARIES.correction)
            for part in whole.by_range(key_range)
        ]
        after = caches[totals_name(year)].entry if year in numbers else 0
        later = journal.segments(SALARIES.name, key_range, [year], after)
        segments += _of_periods(journal, later, periods) if periods else later
    return segments


def _entries_paying(
    totals: Cached, staff: Cached, slots: Ints | None, periods: Periods | None
) -> list[int]:
    """Those of the members' employers."""
    declared, jobs = packed.unzip([totals.data, staff.data])
    wanted = np.ones(declared.rows, bool)
    if periods:
        names, codes = packed.text_codes(declared, "period")
        wanted &= periods(pl.Series(names, dtype=pl.String)).to_numpy()[codes]
    if slots is not None:
        chosen = np.zeros(RANGE, bool)
        chosen[slots] = True
        keys = packed.decode([(jobs, 0, jobs.rows)], ["key"])["key"].to_numpy()
        names, codes = packed.text_codes(jobs, "employer")
        theirs = {names[code] for code in codes[chosen[keys % RANGE]].tolist()}
        names, codes = packed.text_codes(declared, "employer")
        wanted &= np.array([name in theirs for name in names], bool)[codes]
    entries = packed.decode([(declared, 0, declared.rows)], ["entry"])["entry"].to_numpy()
    return sorted(set(entries[wanted].tolist()))


def _of_periods(journal: Journal, segments: Sequence[Segment], periods: Periods) -> list[Segment]:
    """Reading one column is enough to tell: December need not decode January to November."""
    if not (dated := [segment for segment in segments if segment.version == WITH_OPTIONAL]):
        return list(segments)
    flags = periods(journal.decode(dated, ["period"])["period"]).to_numpy()
    starts = np.cumsum([0, *(segment.row_count for segment in dated[:-1])])
    needed = np.logical_or.reduceat(flags, starts)
    idle = {segment for segment, is_needed in zip(dated, needed, strict=True) if not is_needed}
    return [segment for segment in segments if segment not in idle]


def _was_empty(journal: Journal, key_range: int, cached: Cached) -> bool:
    """Nobody was enrolled in the key range yet, so it has no caches of its own."""
    return all(part.entry > cached.entry for part in journal.segments(MEMBERS.name, key_range))


# --- for the fold


class PaySums(NamedTuple):
    """Of one scheme and year, by slot."""

    salary: Ints
    twelfths: Ints  # the time worked, in twelfths of a millionth of a year

    def of(self, slots: Ints) -> "PaySums":
        return PaySums(self.salary[slots], self.twelfths[slots])


def summed_pay(
    journal: Journal, key_range: int, years: Sequence[int]
) -> tuple[dict[tuple[str, int], PaySums], list[Segment]]:
    """The sums by scheme and year, and the segments that they leave out."""
    caches = _usable(journal, years, lambda year: [pay_name(year, key_range), totals_name(year)])
    sums, segments = dict[tuple[str, int], PaySums](), list[Segment]()
    for year in years:
        after = 0
        if cached := caches.get(pay_name(year, key_range)):
            columns = packed.decode_whole(cached.data)
            later = journal.segments(SALARIES.name, key_range, [year], cached.entry)
            if not later or _add_up(journal, columns, later):
                after, size = cached.entry, journal.range_size(key_range)
                sums |= {(scheme, year): own for scheme, own in _by_scheme(columns, size)}
        elif (totals := caches.get(totals_name(year))) and _was_empty(journal, key_range, totals):
            after = totals.entry
        segments += journal.segments(SALARIES.name, key_range, [year], after)
    return sums, segments


def _add_up(journal: Journal, columns: pl.DataFrame, later: Sequence[Segment]) -> bool:
    """Time in whole months is a plain sum. With other periods it depends on all a member's rows."""
    if any(name.endswith(".worked") for name in columns.columns):
        return False
    return bool((journal.decode(later, ["months"])["months"] > 0).all())


def _by_scheme(columns: pl.DataFrame, size: int) -> Iterator[tuple[str, PaySums]]:
    def padded(name: str) -> Ints:
        return np.pad(columns[name].to_numpy(), (0, size - columns.height))

    for scheme in dict.fromkeys(name.rpartition(".")[0] for name in columns.columns):
        worked = f"{scheme}.worked"
        twelfths = 12 * padded(worked) if worked in columns else padded(f"{scheme}.twelfths")
        yield scheme, PaySums(padded(f"{scheme}.salary"), twelfths)
