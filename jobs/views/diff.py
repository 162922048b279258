"""`diff`: which accounts differ between two points of view, and through which entries."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from jobs.views.account_list import balance_places, named, rows_on
from ledger.columns import decimals
from ledger.dates import day_number
from ledger.fold.accounts import STATUSES
from ledger.journal import events, facts, rows
from ledger.journal.journal import Journal
from ledger.money import Flags, Ints
from ledger.replay.replay import last_close_by

FIGURES = ("status", "balance", "pension", "career")


class Viewpoint(NamedTuple):
    journal: Journal
    day: date

    def counts(self, table: rows.Rows) -> Flags:
        """Which of the rows are both known and in effect."""
        recorded: Flags = table.entries() <= self.journal.head.number
        if "date" in table.columns:
            return recorded & (table.columns["date"] <= day_number(self.day))
        return recorded & (table.years() <= last_close_by(self.journal, self.day))

    def closes(self) -> set[int]:
        return {
            close.entry
            for year, close in self.journal.closes.items()
            if self.journal.calendar.last_day(year) <= self.day
        }

    def rises(self) -> dict[tuple[str, date], int]:
        """By scheme and day, the entry that last gave or withdrew a rise that has come by now."""
        return {
            (event.scheme, event.day): entry
            for entry, event in self.journal.recorded(events.RiseEvent)
            if event.day <= self.day
        }


def schemes_of(*views: Viewpoint) -> list[str]:
    """Those of any of them. An amendment can add one, and before the first close remove one."""
    newest_first = sorted(views, key=lambda view: -view.journal.head.number)
    return list(dict.fromkeys(name for view in newest_first for name in view.journal.schemes))


def _accounts(view: Viewpoint, schemes: list[str], places: int) -> pl.DataFrame:
    """With schemes by name and balances to `places`: positions and units differ between views."""
    own = view.journal.schemes
    steps = pl.Series([10 ** (places - scheme.places) for scheme in own.values()])
    return rows_on(*view).with_columns(
        named("scheme", list(own)).cast(pl.Enum(schemes)),
        pl.col("balance").cast(pl.Int128) * pl.lit(steps).gather(pl.col("scheme")),
    )


def diff(before: Viewpoint, after: Viewpoint) -> pl.DataFrame:
    journal = max(before.journal, after.journal, key=lambda journal: journal.head.number)
    schemes = schemes_of(before, after)
    places = max(balance_places(before.journal), balance_places(after.journal))
    both = _accounts(before, schemes, places).join(
        _accounts(after, schemes, places),
        on=["key", "scheme"],
        how="full",
        coalesce=True,
        suffix="_to",
    )
    both = both.with_columns(member_id=pl.coalesce("member_id_to", "member_id"))  # if renamed
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_to")) for name in FIGURES)
    changed = both.filter(differs).with_columns(pl.col("^(balance|pension|career).*$").fill_null(0))

    keys = changed["key"].unique().sort().to_numpy().astype(np.int64)
    causes = pl.concat(
        [pl.DataFrame(schema={"key": pl.UInt32, "entry": pl.Int64})]
        + [
            pl.DataFrame({"key": owners.astype(np.uint32), "entry": entries})
            for owners, entries in _causes(journal, keys, before, after)
        ]
    )
    closes = pl.lit(sorted(before.closes() ^ after.closes()), pl.List(pl.Int64))
    rises = pl.lit([], pl.List(pl.Int64))
    for scheme, numbers in _rises_between(before, after).items():
        moved = (pl.col("scheme") == scheme) & (pl.col("pension") != pl.col("pension_to"))
        rises = pl.when(moved).then(pl.lit(numbers, pl.List(pl.Int64))).otherwise(rises)
    entries = pl.concat_list(pl.col("entry").fill_null([]), closes, rises).list.unique().list.sort()

    def change(name: str) -> pl.Expr:
        return pl.col(f"{name}_to") - pl.col(name)

    return (
        changed.join(causes.group_by("key").agg("entry"), on="key", how="left")
        .sort("member_id", "scheme")
        .select(
            "member_id",
            pl.col("scheme").cast(pl.String),
            status_from=named("status", list(STATUSES)),
            status_to=named("status_to", list(STATUSES)),
            balance_from=decimals("balance", places),
            balance_to=decimals("balance_to", places),
            balance_change=decimals(change("balance"), places),
            pension_from=decimals("pension", 2),
            pension_to=decimals("pension_to", 2),
            pension_change=decimals(change("pension"), 2),
            career_change=decimals(change("career"), 6),
            entries=entries.cast(pl.List(pl.String)).list.join(" "),
        )
    )


def _rises_between(before: Viewpoint, after: Viewpoint) -> dict[str, list[int]]:
    """By scheme, the entries of the rises that count from one point of view only."""
    first, second = before.rises(), after.rises()
    entries = defaultdict(list)
    for (scheme, day), _ in first.items() ^ second.items():
        entries[scheme].append(max(side.get((scheme, day), 0) for side in (first, second)))
    return entries


def _causes(journal: Journal, keys: Ints, *views: Viewpoint) -> Iterator[tuple[Ints, Ints]]:
    """The keys and entries of the member events that count from one point of view only."""
    shared = min(view.journal.head.number for view in views)
    years = range(
        min(last_close_by(*view) for view in views),
        max(view.journal.calendar.year_of(view.day) for view in views) + 1,
    )
    for key_range in np.unique(keys // facts.RANGE).tolist():
        for fact in facts.FOLDED:
            segments = [
                segment
                for year in journal.years_with(fact.name)
                for segment in journal.segments(
                    fact.name, key_range, [year], 0 if year in years else shared
                )
                if segment.name != facts.MEMBERS.name
            ]
            table = rows.load(journal, segments, ["date"] if "date" in fact.columns else [])
            owners = table.columns["slot"] + key_range * facts.RANGE
            first, second = (view.counts(table) for view in views)
            relevant = (first != second) & np.isin(owners, keys)
            yield owners[relevant], table.entries()[relevant]
