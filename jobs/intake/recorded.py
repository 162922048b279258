"""What the journal already holds about members."""

from collections.abc import Callable, Collection, Container, Sequence

import numpy as np
import polars as pl

from ledger.journal.facts import DEATHS, MEMBERS, RANGE, SALARIES, Fact
from ledger.journal.journal import Journal
from ledger.journal.payrolls import Periods, segments_paying
from ledger.money import Flags
from ledger.ranges import each
from ledger.store.entries import Segment

Wanted = Callable[[pl.DataFrame], Flags]


def place_schema(journal: Journal) -> dict[str, pl.DataType]:
    """Where a row is filed, beside its key. A fact that belongs to no scheme has ""."""
    return {"scheme": pl.Enum([*journal.schemes, ""]), "year": pl.Int32()}


def signed_rows(
    journal: Journal, fact: Fact, segments: Sequence[Segment], wanted: Wanted | None = None
) -> pl.DataFrame:
    """The rows of `segments`, with their `scheme`, `year` and `entry`."""
    columns = [name for name in fact.schema if name != "member_id"]
    places = place_schema(journal) | {"entry": pl.Int32()}
    # A scheme that was removed before the first close has only rows that cancel out.
    segments = [
        segment for segment in segments if not segment.scheme or segment.scheme in journal.schemes
    ]
    rows = journal.decode(segments, columns)
    which = np.repeat(np.arange(len(segments)), [segment.row_count for segment in segments])
    if wanted is not None and not (kept := wanted(rows)).all():
        rows, which = rows.filter(kept), which[kept]
    filed = [(segment.scheme, segment.year, segment.entry) for segment in segments]
    return rows.hstack(pl.DataFrame(filed, places, orient="row")[which])


def standing(
    journal: Journal,
    fact: Fact,
    among: pl.Series | None,
    years: Container[int] | None = None,
    periods: Periods | None = None,
) -> pl.DataFrame:
    """The rows of `fact` that no later entry has reversed.

    `among` is their keys, or else the employers of salaries; None takes all.
    With `periods`, salaries of other periods may be left out.
    """
    wanted, key_ranges = _wanted(journal, among)
    identity = list(
        dict.fromkeys(["key", "scheme", *([] if fact.lasting else ["year"]), *fact.identity])
    )

    def of_range(key_range: int) -> pl.DataFrame:
        segments = sorted(_segments(journal, fact, key_range, among, years, periods))
        rows = signed_rows(journal, fact, segments, wanted)
        if (rows["sign"] < 0).any():
            rows = rows.unique(identity, keep="last", maintain_order=True)
            rows = rows.filter(pl.col("sign") > 0)
        return rows

    return pl.concat([signed_rows(journal, fact, []), *each(of_range, key_ranges)]).drop("sign")


def _segments(
    journal: Journal,
    fact: Fact,
    key_range: int,
    among: pl.Series | None,
    years: Container[int] | None,
    periods: Periods | None,
) -> Sequence[Segment]:
    if fact is not SALARIES:
        return journal.segments(fact.name, key_range, years)
    slots = None
    if among is not None and among.dtype != pl.String:
        keys = among.drop_nulls().to_numpy()
        slots = keys[keys // RANGE == key_range] % RANGE
    wanted = [year for year in journal.years_with(fact.name) if years is None or year in years]
    return segments_paying(journal, key_range, slots, wanted, periods)


def standing_about(journal: Journal, fact: Fact, keys: Collection[int]) -> pl.DataFrame:
    """The rows that name one of these members, in any column: as a survivor too."""
    wanted = pl.Series(keys, dtype=pl.UInt32)
    if not fact.key_columns or wanted.is_empty():
        return standing(journal, fact, wanted.clear())
    rows = standing(journal, fact, wanted if fact.key_columns == ["key"] else None)
    return rows.filter(pl.any_horizontal(pl.col(fact.key_columns).is_in(wanted.implode())))


def ever_about(journal: Journal, fact: Fact, keys: Collection[int]) -> pl.DataFrame:
    """The same with those since reversed: signed rows, by entry, each reversal first."""
    wanted = pl.Series(keys, dtype=pl.UInt32)
    among = wanted if fact.key_columns == ["key"] else None
    segments = [
        segment
        for key_range in _wanted(journal, among)[1]
        for segment in _segments(journal, fact, key_range, among, None, None)
    ]
    named = pl.any_horizontal(pl.col(fact.key_columns).is_in(wanted.implode()))
    rows = signed_rows(
        journal, fact, segments, lambda rows: rows.select(named).to_series().to_numpy()
    )
    return rows.sort("entry", "sign", maintain_order=True)


def _wanted(journal: Journal, among: pl.Series | None) -> tuple[Wanted | None, Sequence[int]]:
    """Which rows, and the key ranges that can have any."""
    if among is None:
        return None, journal.key_ranges
    if among.dtype == pl.String:
        names = among.unique().implode()
        return lambda rows: rows["employer"].is_in(names).to_numpy(), journal.key_ranges
    chosen = np.zeros(len(journal.key_ranges) * RANGE, bool)
    chosen[among.drop_nulls().to_numpy()] = True
    key_ranges = np.flatnonzero(chosen.reshape(-1, RANGE).any(axis=1)).tolist()
    return lambda rows: chosen[rows["key"].to_numpy()], key_ranges


def dates_of(journal: Journal, fact: Fact, keys: pl.Series, name: str) -> pl.Series:
    """The date of birth or of death for each of `keys`, null where there is none."""
    rows = standing(journal, fact, keys)
    [column] = fact.figures
    by_key = pl.repeat(None, max(journal.member_count, 1), dtype=pl.Date, eager=True)
    return by_key.scatter(rows["key"], rows[column]).gather(keys).alias(name)


def with_births(journal: Journal, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(dates_of(journal, MEMBERS, rows["key"], "birth_date"))


def with_deaths(journal: Journal, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(dates_of(journal, DEATHS, rows["key"], "died"))
