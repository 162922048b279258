"""Transfers that make rights from nothing, pay someone too young, or leave rights behind."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
import polars as pl

from jobs.close.left_behind import left_behind, left_behind_warnings
from jobs.intake.batch import Batch
from jobs.intake.checks.replays import years_of
from jobs.intake.doubts.touched import keys_changed, rows_changed
from jobs.intake.kinds.retirements import too_early
from jobs.intake.recorded import standing, with_births
from ledger.dates import first_of
from ledger.journal import facts
from ledger.journal.facts import CREDITS, SALARIES, TRANSFERS
from ledger.journal.journal import Journal
from ledger.money import decimal
from ledger.text import NAMED, first_few
from ledger.warnings import Code

BALANCE, PENSION, REFERENCE = pl.col("balance_units"), pl.col("pension_cents"), pl.col("reference")
EMPTIES = pl.col("empties") > 0
TAKES, BRINGS = EMPTIES | (BALANCE < 0) | (PENSION < 0), (BALANCE > 0) | (PENSION > 0)


def warn_of_splits(batch: Batch, after: Journal) -> None:
    """The rows of one `reference` that go both ways are a split, and should cancel."""
    changed = rows_changed(after, TRANSFERS).filter(REFERENCE != "")
    if changed.is_empty():
        return
    rows = standing(after, TRANSFERS, None).join(changed, on="reference", how="semi")
    # One that has just lost a side is still a split.
    sides = pl.concat(part.select(REFERENCE, out=TAKES, into=BRINGS) for part in (rows, changed))
    splits = sides.group_by(REFERENCE).agg(pl.any("out", "into")).filter("out", "into")
    rows = _with_amounts_emptied(after, rows.join(splits, on="reference", how="semi"))
    gaps = [
        f"{reference} ({gap})"
        for (reference,), split in rows.sort(REFERENCE).group_by(REFERENCE, maintain_order=True)
        if (gap := _gap(after, split))
    ]
    if gaps:
        text = (
            f"The rows of a split do not cancel: {first_few(gaps[:NAMED], len(gaps))}. Check the "
            "amounts, or give unrelated transfers references of their own."
        )
        batch.caution(Code.SPLIT_UNBALANCED, text)


def _gap(journal: Journal, split: pl.DataFrame) -> str:
    """What its rows add up to. Points against euros, or capital against a pension, say nothing."""
    amounts: dict[str, list[Decimal]] = defaultdict(list)
    for name, balance, pension in split.select("scheme", BALANCE, PENSION).iter_rows():
        scheme = journal.schemes[name]
        if balance is None:  # an `all` that cannot be worked out yet
            return ""
        units = {"pension": "a year", "capital": "of capital", "points": f"points of {name}"}
        if balance:
            amounts[units[scheme.unit]].append(decimal(balance, scheme.places))
        if pension:
            amounts[units["pension"]].append(decimal(pension))
    gaps = {unit: sum(parts) for unit, parts in amounts.items() if sum(parts)}
    is_exchange = len({gap > 0 for gap in gaps.values()}) > 1
    return "" if is_exchange else ", ".join(f"{gap:+,f} {unit}" for unit, gap in gaps.items())


def _emptyings(journal: Journal, rows: pl.DataFrame) -> Iterator[tuple[object, ...]]:
    """For each `all` of their members: what it moves, and the pension that the year leaves."""
    for year in years_of(journal, rows):
        pensions = year.in_year.after.schemes[year.name].pension
        for moved in year.events.transfers:
            for row in np.flatnonzero(moved.asked.empties).tolist():
                slot, day = moved.slots[row], first_of(moved.asked.month[row])
                key = int(year.members.keys[slot])
                yield key, year.name, day, int(moved.balance[row]), int(pensions[slot])


def _with_amounts_emptied(journal: Journal, rows: pl.DataFrame) -> pl.DataFrame:
    """With the balance that each `all` really moves, and the `pension_left` after it."""
    account = rows.select("key", "scheme", "date").schema
    schema = {**account, "moved": pl.Int64(), "pension_left": pl.Int64()}
    amounts = pl.DataFrame(list(_emptyings(journal, rows.filter(EMPTIES))), schema, orient="row")
    amounts = amounts.unique(list(account), keep="first", maintain_order=True)
    rows = rows.join(amounts, on=list(account), how="left", maintain_order="left")
    return rows.with_columns(balance_units=pl.when(EMPTIES).then("moved").otherwise(BALANCE))


def warn_of_early_pensions(batch: Batch, after: Journal) -> None:
    fresh = batch.fresh.get(TRANSFERS)
    if fresh is not None and (rows := fresh.filter(PENSION > 0)).height:
        rows = with_births(after, rows)
        text = (
            "a pension starts below the minimum age. If it is not to be paid yet, transfer a "
            "`balance` instead"
        )
        batch.warn(too_early(after, rows), pl.lit(True), Code.BELOW_MINIMUM_AGE, text)


def warn_of_rights_left(batch: Batch, after: Journal) -> None:
    """Whichever of the transfer and the pay comes first."""
    fresh = batch.fresh.get(TRANSFERS)
    if fresh is not None and (emptying := fresh.filter(EMPTIES)).height:
        rows = _with_amounts_emptied(after, emptying)
        text = "`all` takes the balance, and leaves a pension in payment. Give that as `pension`"
        batch.warn(rows, pl.col("pension_left") > 0, Code.RIGHTS_LEFT_BEHIND, text)
    kinds = (TRANSFERS, SALARIES, CREDITS)
    places: dict[int, set[int]] = defaultdict(set)
    for segment in after.head.segments:
        fact = facts.BY_NAME.get(segment.name)
        if fact in kinds and after.segments(TRANSFERS.name, segment.key_range):
            places[segment.year].add(segment.key_range)
            if fact is TRANSFERS and segment.name == fact.correction:  # of a second `all`, perhaps
                places[segment.year - 1].add(segment.key_range)
    keys = keys_changed(after, kinds) if places else None
    for year, key_ranges in sorted(places.items()):
        left = []
        for key_range in sorted(key_ranges):
            if now := list(left_behind(after, year, key_range, keys)):
                before = set(left_behind(batch.journal, year, key_range, keys))
                left += [account for account in now if account not in before]
        batch.warnings += left_behind_warnings(after, year, left)
