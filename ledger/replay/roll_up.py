"""Making the caches of a long journal: its index, and a roll-up of each year's payroll files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from ledger.errors import Damaged
from ledger.journal import payrolls
from ledger.journal.facts import RANGE, SALARIES
from ledger.journal.journal import Journal
from ledger.journal.stretches import read_batch
from ledger.money import Flags, Ints
from ledger.replay.history import load_history
from ledger.store import packed
from ledger.store.cache_rows import Cached
from ledger.store.entries import Segment

_COLUMNS = ["key", "sign", "salary_cents", "fraction_millionths", "months"]


def caches_due(journal: Journal) -> Iterator[Cached]:
    """The index, and the roll-ups that are missing or behind. Nothing if the index is recent."""
    if journal.entries.needs_index:
        yield from _renewed(journal, journal.store.cache_names())


def every_cache(journal: Journal) -> list[Cached]:
    """All of them, made afresh."""
    return list(_renewed(journal, {})) if journal.entries.is_long else []


def _renewed(journal: Journal, stored: Mapping[str, int]) -> Iterator[Cached]:
    for year in journal.years_with(SALARIES.name):
        rolled_up = stored.get(payrolls.totals_name(year))
        if _is_worth_it(journal, year, rolled_up if isinstance(rolled_up, int) else 0):
            yield from roll_up(journal, year, last_counted(journal, year))
    yield journal.entries.as_index()


def with_open_year_summed(journal: Journal) -> Journal:
    """For a close: it holds the year's roll-up, made afresh, and writes it with the next entry."""
    year = journal.open_year
    if not journal.entries.is_long or not _is_worth_it(journal, year, 0):
        return journal
    made = roll_up(journal, year, last_counted(journal, year), with_pay=True)
    return Journal(journal.store.holding_caches(made), journal.entries)


def first_close(journal: Journal, year: int) -> int | None:
    """The entry that first closed `year`, even if it has been superseded since."""
    return next((close.entry for close in journal.every_close if close.year == year), None)


def last_counted(journal: Journal, year: int) -> int:
    """A roll-up stops before its year's first close, so that it suits every close of that year."""
    return (first_close(journal, year) or journal.head.number + 1) - 1


def _is_worth_it(journal: Journal, year: int, after: int) -> bool:
    last = last_counted(journal, year)
    numbers = journal.entries_holding(SALARIES.name, year, after)
    return sum(number <= last for number in numbers) >= payrolls.FILES_WORTH_IT


def roll_up(
    journal: Journal, year: int, through_entry: int, with_pay: bool = False
) -> list[Cached]:
    """That of a year that has been closed always has its sums of pay."""
    with_pay = with_pay or first_close(journal, year) is not None
    tables, chain = tables_of(journal, year, through_entry, with_pay), journal.entries
    return [
        chain.through(through_entry).cached(name, packed.encode(table))
        for name, table in tables.items()
    ]


def tables_of(
    journal: Journal, year: int, through_entry: int, with_pay: bool
) -> dict[str, pl.DataFrame]:
    """What the caches of a roll-up hold, by their names. It comes from the segments alone."""
    journal = journal.at(through_entry)
    size, totals = journal.member_count, []
    staff = _Staff(size)
    pay: dict[str, _Pay] = defaultdict(lambda: _Pay.empty(size))
    for batch in payrolls.batches(journal.stored_segments(SALARIES.name, year)):
        rows, runs, lengths = read_batch(journal, batch, _COLUMNS)
        keys = rows["key"].to_numpy()
        key_ranges = _key_ranges(batch, keys, size)
        keys = keys.astype(np.intp)
        totals.append(runs if runs.height <= len(batch) else payrolls.summed_totals([runs]))
        staff.add(keys, runs["employer"], lengths)
        if with_pay:
            pay[batch[0].scheme].add(keys, rows)
            pay[batch[0].scheme].paid |= key_ranges

    tables = {payrolls.totals_name(year): payrolls.summed_totals(totals)}
    for key_range, jobs in zip(journal.key_ranges, staff.by_range(), strict=True):
        tables[payrolls.staff_name(year, key_range)] = jobs
        if with_pay:
            tables[payrolls.pay_name(year, key_range)] = _pay_table(journal, year, key_range, pay)
    return tables


def _key_ranges(batch: Sequence[Segment], keys: np.ndarray, members: int) -> set[int]:
    """Those that have rows. Whoever reads by key range must find the same rows there."""
    ranges, counts = list[int](), list[int]()
    for segment in batch:
        own = segment.rows_by_range()
        ranges += range(segment.key_range, segment.key_range + len(own))
        counts += own
    filled = np.flatnonzero(counts)
    declared, starts = np.take(ranges, filled), np.cumsum([0, *counts])[filled]
    lowest, highest = np.minimum.reduceat(keys, starts), np.maximum.reduceat(keys, starts)
    stray = (lowest // RANGE != declared) | (highest // RANGE != declared) | (highest >= members)
    if stray.any():
        ends = np.cumsum([segment.row_count for segment in batch])
        entry = batch[np.searchsorted(ends, starts[stray.argmax()], "right")].entry
        raise Damaged("it names a member who is not enrolled", entry)
    return set(declared.tolist())


class _Staff:
    """The pairs of a member and an employer."""

    def __init__(self, size: int) -> None:
        self.employers = pl.Series("employer", [], pl.String)
        self.latest = np.full(size, -1, np.int32)  # each member's, by position in `employers`
        self.pairs = [np.zeros(0, np.int64)]

    def add(self, keys: Ints, employers: pl.Series, lengths: Ints) -> None:
        """`employers` names one for each stretch of `keys`."""
        self.employers = pl.concat([self.employers, employers]).unique(maintain_order=True)
        positions = employers.cast(pl.Enum(self.employers)).to_physical().to_numpy()
        positions = np.repeat(positions.astype(np.int32), lengths)
        # Most rows repeat last month's employer.
        moved = np.flatnonzero(self.latest[keys] != positions)
        keys, positions = keys[moved], positions[moved]
        self.latest[keys] = positions
        self.pairs.append(keys << 32 | positions)

    def by_range(self) -> Iterator[pl.DataFrame]:
        pairs = np.sort(np.concatenate(self.pairs))
        pairs = pairs[np.diff(pairs, prepend=-1) != 0]
        for first in range(0, len(self.latest), RANGE):
            start, stop = np.searchsorted(pairs, [first << 32, (first + RANGE) << 32])
            own = pairs[start:stop]
            keys = pl.Series("key", own >> 32, pl.UInt32)
            yield pl.DataFrame([keys, self.employers.gather(own & 0xFFFFFFFF)])


@dataclass
class _Pay:
    """Of one scheme, by key."""

    salary: Ints
    twelfths: Ints
    paid: set[int]  # the key ranges with any row
    other_periods: Flags  # than whole months

    @staticmethod
    def empty(size: int) -> "_Pay":
        salary, twelfths = np.zeros((2, size), np.int64)
        return _Pay(salary, twelfths, set(), np.zeros(size, bool))

    def add(self, keys: Ints, rows: pl.DataFrame) -> None:
        signs, months = rows["sign"].to_numpy(), rows["months"].to_numpy()
        cents = rows["salary_cents"].to_numpy()
        twelfths = np.multiply(rows["fraction_millionths"].to_numpy(), months, dtype=np.int64)
        if (signs != 1).any():
            cents, twelfths = cents * signs, twelfths * signs
        np.add.at(self.salary, keys, cents)
        np.add.at(self.twelfths, keys, twelfths)
        if not months.all():
            self.other_periods[keys[months == 0]] = True


def _pay_table(journal: Journal, year: int, key_range: int, pay: dict[str, _Pay]) -> pl.DataFrame:
    own, columns = slice(key_range * RANGE, (key_range + 1) * RANGE), {}
    for scheme, sums in pay.items():
        if key_range not in sums.paid:
            continue
        columns[f"{scheme}.salary"] = sums.salary[own]
        if sums.other_periods[own].any():
            history = load_history(journal, key_range, range(year, year + 1))
            earnings = history.earnings(scheme, year, journal.head.number)
            columns[f"{scheme}.worked"] = earnings.fraction
        else:
            columns[f"{scheme}.twelfths"] = sums.twelfths[own]
    return pl.DataFrame(columns)
