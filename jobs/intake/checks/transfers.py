"""What an entry does to transfers, which only a replay shows: none may go below 0."""

from datetime import date

import numpy as np
import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.replays import keys_moved, years_of
from jobs.intake.recorded import standing
from ledger.dates import first_of
from ledger.journal.facts import TRANSFERS
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.money import decimal
from ledger.schemes.working import plain
from ledger.text import NAMED
from ledger.warnings import Code

Stops = dict[tuple[int, str, date], str]  # by key, scheme and day: what the account holds
TAKES_AN_AMOUNT = pl.min_horizontal("balance_units", "pension_cents") < 0


def check_transfers(batch: Batch, after: Journal) -> None:
    """Refuses those of the batch. One that was sound when it was recorded stops at 0."""
    if not after.years_with(TRANSFERS.name):
        return
    exposed = standing(after, TRANSFERS, keys_moved(after)).filter(TAKES_AN_AMOUNT)
    if not (now := _stops(after, exposed)):
        return
    before = _stops(batch.journal, exposed)
    stopped = [(*place, held) for place, held in now.items() if before.get(place) != held]
    schema = {"key": pl.UInt32, "scheme": pl.String, "date": pl.Date, "held": pl.String}
    short = pl.DataFrame(stopped, schema, orient="row")
    if (asked := batch.fresh.get(TRANSFERS)) is not None:
        asked = asked.filter(TAKES_AN_AMOUNT).with_columns(pl.col("scheme").cast(pl.String))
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


def _stops(journal: Journal, transfers: pl.DataFrame) -> Stops:
    stops: Stops = {}
    for year in years_of(journal, transfers):
        for moved in year.events.transfers:
            for row in np.flatnonzero(moved.stopped).tolist():
                held = f"a pension of {decimal(-moved.pension[row]):,f}"
                if moved.pension[row] == moved.asked.pension[row]:
                    held = f"a balance of {plain(year.scheme.figure(-int(moved.balance[row])))}"
                key = int(year.members.keys[moved.slots[row]])
                stops[key, year.name, first_of(moved.asked.month[row])] = held
    return stops
