"""What an entry does to transfers, which only a replay shows: none may go below 0."""

from datetime import date

import numpy as np
import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.replays import replayed_years, touched_slots
from ledger.dates import first_of
from ledger.journal import facts, rows
from ledger.journal.facts import TRANSFERS
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.money import Ints, decimal
from ledger.schemes.working import plain
from ledger.text import NAMED
from ledger.warnings import Code

Stops = dict[tuple[int, str, date], str]  # by key, scheme and day: what the account holds


def check_transfers(batch: Batch, after: Journal) -> None:
    """Refuses those of the batch. One that was sound when it was recorded stops at 0."""
    stops: Stops = {}
    for key_range in after.key_ranges:
        if len(slots := _exposed(after, key_range)):
            own = [segment for segment in after.head.segments if segment.key_range == key_range]
            years = [segment.year for segment in own if segment.name in facts.BY_NAME]
            since = min(max(min(years), after.first_year), after.open_year)
            if now := _stops(after, key_range, slots, since):
                before = _stops(batch.journal, key_range, slots, since)
                stops |= {place: held for place, held in now.items() if before.get(place) != held}
    if not stops:
        return
    stopped = [(*place, held) for place, held in stops.items()]
    schema = {"key": pl.UInt32, "scheme": pl.String, "date": pl.Date, "held": pl.String}
    short = pl.DataFrame(stopped, schema, orient="row")
    if (asked := batch.fresh.get(TRANSFERS)) is not None:
        takes = pl.min_horizontal("balance_units", "pension_cents") < 0
        asked = asked.filter(takes).with_columns(pl.col("scheme").cast(pl.String))
        own_rows = asked.join(short, on=["key", "scheme", "date"], maintain_order="left")
        is_certain = pl.col("year") <= after.open_year
        value = pl.format("on {}, member {} holds {}", "date", "member_id", "held")
        remedy = "lower the amount, or write `all` for the whole balance"
        batch.fault(
            own_rows, is_certain, "", value, "the transfer is beyond the balance or pension", remedy
        )
        batch.warn(
            own_rows,
            ~is_certain,
            Code.TRANSFER_STOPPED,
            "the transfer is beyond what the account holds so far. If the closes before it do "
            "not make up for that, it will stop at 0",
        )
        short = short.join(asked, on=["key", "scheme", "date"], how="anti")
    listed = short.head(NAMED).with_columns(key=ids_of(after, short["key"].head(NAMED)))
    texts = (
        f"The transfer of {day} out of {member}'s account in {scheme} now stops at 0, since it "
        f"holds only {held}. Correct the transfer, and any that goes with it."
        for member, scheme, day, held in listed.iter_rows()
    )
    batch.caution_each(Code.TRANSFER_STOPPED, texts, short.height, "So do {} more transfers.")


def _exposed(after: Journal, key_range: int) -> Ints:
    """The slots that the last entry touches, and that have a transfer out."""
    transfers = after.segments(TRANSFERS.name, key_range)
    if not transfers or not len(touched := touched_slots(after, key_range)):
        return np.zeros(0, np.int64)
    moved = rows.load(after, transfers, ["balance_units", "pension_cents"]).columns
    giving = moved["slot"][(moved["balance_units"] < 0) | (moved["pension_cents"] < 0)]
    return np.intersect1d(giving, touched)


def _stops(journal: Journal, key_range: int, slots: Ints, since: int) -> Stops:
    stops: Stops = {}
    for in_year in replayed_years(journal, TRANSFERS, key_range, slots, since):
        for name, year in in_year.schemes.items():
            for moved in year.transfers:
                for row in np.flatnonzero(moved.stopped).tolist():
                    held = f"a pension of {decimal(-moved.pension[row]):,f}"
                    if moved.pension[row] == moved.asked.pension[row]:
                        balance = in_year.law[name].figure(-int(moved.balance[row]))
                        held = f"a balance of {plain(balance)}"
                    key = int(in_year.members.keys[moved.slots[row]])
                    stops[key, name, first_of(moved.asked.month[row])] = held
    return stops
