"""The limits on a commutation, which only a replay shows: they rest on the pension awarded."""

from collections.abc import Iterator
from datetime import MAXYEAR, date
from decimal import Decimal

import numpy as np
import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.replays import keys_moved, years_of
from jobs.intake.recorded import standing
from ledger.dates import first_of
from ledger.fold.inputs import COMMUTE_ALL
from ledger.fold.postings.declaration import Year
from ledger.journal import events
from ledger.journal.facts import RETIREMENTS
from ledger.journal.journal import Journal, recorded_in
from ledger.journal.members import few_named
from ledger.money import WHOLE, decimal, units
from ledger.warnings import Code

IDENTITY = ["key", "scheme", "date"]
_SCHEMA = {"key": pl.UInt32, "scheme": pl.String, "date": pl.Date, "breach": pl.String}


def check_commutations(batch: Batch, after: Journal) -> None:
    """Refuses the batch's own. One that was within its limit when it was recorded is a warning."""
    if not any(scheme.commutation for scheme in after.every_scheme):
        return
    if recorded_in(after.head, *events.PRICING):
        exposed = standing(after, RETIREMENTS, None, range(after.open_year, MAXYEAR))
    else:
        exposed = standing(after, RETIREMENTS, keys_moved(after))
    exposed = exposed.filter(pl.col("commuted_cents") != 0)
    if not (now := list(_breaches(after, exposed))):
        return
    before = set(_breaches(batch.journal, exposed))
    beyond = pl.DataFrame(now, _SCHEMA, orient="row")
    new = beyond.filter(pl.Series([breach not in before for breach in now], dtype=pl.Boolean))
    if (fresh := batch.fresh.get(RETIREMENTS)) is not None:
        own = fresh.with_columns(pl.col("scheme").cast(pl.String)).join(beyond, on=IDENTITY)
        # A later year's award waits for the closes before it.
        own = own.filter(pl.col("year") <= after.open_year)
        remedy = "lower the amount, or write `max`; `all` needs a `small_pension` that is given"
        value = pl.format("member {}: {}", "member_id", "breach")
        batch.fault(own, pl.lit(True), "commuted", value, "beyond the limit", remedy)
        new = new.join(own, on=IDENTITY, how="anti")
    if new.height:
        named = few_named(after, new, "{member} in {scheme} on {date} ({breach})")
        text = (
            f"Commutations that are now beyond their limit: {named}. An "
            "amount stops at the limit, and `all` stands. Correct the retirement if that is wrong."
        )
        batch.caution(Code.COMMUTATION_LIMIT, text)


def _breaches(journal: Journal, retirements: pl.DataFrame) -> Iterator[tuple[object, ...]]:
    for year in years_of(journal, retirements):
        for commuted in year.events.commutations:
            for row in np.flatnonzero(commuted.beyond_the_limit).tolist():
                key = int(year.members.keys[commuted.slots[row]])
                yield key, year.name, first_of(commuted.month[row]), commuted.breach(row)


def note_small_pensions(batch: Batch, after: Journal) -> None:
    """The batch's retirements that leave a whole pension small enough to be commuted."""
    fresh = batch.fresh.get(RETIREMENTS)
    if fresh is None or not any("small_pension" in given for given in after.given.values()):
        return
    fresh = fresh.filter(pl.col("commuted_cents") != COMMUTE_ALL, share_millionths=WHOLE)
    recorded = set(fresh.select(IDENTITY).iter_rows())
    small = [row for year in years_of(after, fresh) for row in _small(year) if row[:3] in recorded]
    if small:
        pensions = pl.DataFrame(sorted(small), [*IDENTITY, "pension"], orient="row")
        named = few_named(after, pensions, "{member} ({pension:,f} a year)")
        text = f"Small pensions that could be paid as a lump sum, with `commuted` = all: {named}."
        batch.caution(Code.SMALL_PENSION, text)


def _small(year: Year) -> Iterator[tuple[int, str, date, Decimal]]:
    """Each retirement's key, scheme and day, with the whole pension before any commutation."""
    for done in year.events.liquidations if year.scheme.commutation else ():
        limit = units(year.terms.values.get("small_pension", 0), 2)
        pensions = done.in_payment + done.awarded
        for row in np.flatnonzero((pensions > 0) & (pensions <= limit)).tolist():
            key = int(year.members.keys[done.slots[row]])
            yield key, year.name, first_of(done.month[row]), decimal(pensions[row])
