"""Keeps true the dates that survivors' rows copy, whichever fact an entry changes."""

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.changes import add_segments
from jobs.intake.kinds.survivors import FIRST, FROM_OPENING, LAST, NO_END, SURVIVORS, with_copies
from jobs.intake.recorded import signed_rows, standing
from ledger.columns import decimals
from ledger.dates import first_dates
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.journal.rows import keys_named
from ledger.money import WHOLE
from ledger.replay.survivors import survivor_links
from ledger.store.entries import Draft

FACT, IDENTITY = SURVIVORS.fact, SURVIVORS.identity
STORED = ["key", "scheme", *FACT.columns]
AMOUNTS = ("share_millionths", "pension_cents")
ORIGINALS = (facts.DEATHS.name, facts.DEATHS.correction, facts.MEMBERS.correction)


def add_survivors(batch: Batch) -> None:
    """The segments of the batch's own survivors, and of those whose copies it outdates."""
    journal = batch.journal
    redated = [segment for segment in batch.segments if segment.name in ORIGINALS]
    recorded_any = journal.years_with(FACT.name)
    if not batch.is_sound or not (batch.waiting or (redated and recorded_any)):
        return
    nothing = signed_rows(journal, FACT, [])
    asked, gone = batch.waiting or (nothing, nothing)
    after = journal.plus(Draft("", "", segments=redated))
    keys = [asked["key"], gone["key"]]
    if redated:
        moved = keys_named(after, after.head.segments)["key"]
        linked = pl.any_horizontal(pl.col("key", "survivor").is_in(moved.implode()))
        keys.append(survivor_links(journal, linked)["key"])
    old = standing(journal, FACT, pl.concat(keys)).select(STORED)
    new = pl.concat([old.join(gone, on=IDENTITY, how="anti"), asked.select(STORED)])
    new = with_copies(after, new)
    fresh, reversed_rows = (
        these.join(other, on=STORED, how="anti", nulls_equal=True)
        for these, other in ((new, old), (old, new))
    )
    _check_shares(batch, new.filter(~FROM_OPENING).join(fresh, on=IDENTITY[:2], how="semi"), asked)
    years = _first_years_changed(journal, fresh, reversed_rows)
    add_segments(
        batch, FACT, fresh.join(years, on=IDENTITY), reversed_rows.join(years, on=IDENTITY)
    )


def _first_years_changed(journal: Journal, fresh: pl.DataFrame, gone: pl.DataFrame) -> pl.DataFrame:
    """So that a pension that ends this year restates no closed one."""
    span = [*IDENTITY, FIRST.alias("first"), LAST.alias("last"), *AMOUNTS]
    both = fresh.select(span).join(gone.select(span), on=IDENTITY, how="full", coalesce=True)

    def moves(name: str) -> pl.Expr:
        return pl.col(name).ne_missing(pl.col(f"{name}_right"))

    month = (
        pl.when(moves("first") | pl.any_horizontal(map(moves, AMOUNTS)))
        .then(pl.min_horizontal("first", "first_right"))
        .when(moves("last"))
        .then(pl.min_horizontal("last", "last_right") + 1)
    )
    year = journal.calendar.year_of_month(month).fill_null(journal.open_year)
    return both.select(*IDENTITY, year=year.clip(journal.first_year, 9999))


def _check_shares(batch: Batch, rows: pl.DataFrame, asked: pl.DataFrame) -> None:
    """The shares of one deceased can only pass 1 in a month in which one of them starts."""
    spans = rows.select(*IDENTITY, "share_millionths", first=FIRST, last=LAST.fill_null(NO_END))
    pairs = spans.join(spans, on=["key", "scheme"])
    running = pl.col("first").is_between("first_right", "last_right")
    sums = pairs.filter(running).group_by(*IDENTITY, "first").agg(pl.sum("share_millionths_right"))
    over = sums.filter(pl.col("share_millionths_right") > WHOLE).sort("key", "first")
    if over.is_empty():
        return
    over = over.unique(["key", "scheme"], keep="first", maintain_order=True)
    if "row" in asked:
        last = asked.select("key", "scheme", "file", "row").unique(["key", "scheme"], keep="last")
        over = over.join(last, on=["key", "scheme"], how="left")
    else:
        over = over.with_columns(file=pl.lit("the survivors on record"), row=None)
    first = pl.col("first")
    batch.fault(
        over.with_columns(deceased=ids_of(batch.journal, over["key"])),
        pl.lit(True),
        "share",
        pl.format(
            "{} for the survivors of {} in {}",
            decimals("share_millionths_right", 6).cast(pl.Float64),
            "deceased",
            first_dates(first).dt.strftime("%Y-%m"),
        ),
        "the shares of one deceased add up to more than 1",
        "lower a share, or give the `end` of one pension before the next starts",
    )
