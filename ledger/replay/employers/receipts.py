"""What employers have paid, and what was written off."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import polars as pl

from ledger.journal.facts import RECEIPTS
from ledger.journal.journal import Journal
from ledger.replay.employers.columns import (
    CENTS,
    CHARGES,
    ENTRY,
    KIND,
    RECEIPT,
    TAKEN_BACK,
    WRITE_OFF,
    as_movements,
    joined,
    reversal,
)
from ledger.replay.employers.names import in_use, kept_names
from ledger.replay.employers.timeline import Moment
from ledger.replay.employers.unpaid import UNPAID, items

RECEIVED = "received"
NAMED_BY = ["employer", "date", "reference"]


def receipts(journal: Journal, timeline: Sequence[Moment], charges: pl.DataFrame) -> pl.DataFrame:
    if not (segments := journal.segments(RECEIPTS.name)):
        return joined([])
    rows = journal.decode(segments, ["sign", *RECEIPTS.columns], filed=["entry"])
    calendar = journal.calendar
    first_open = pl.Series([calendar.first_day(moment.open_year) for moment in timeline])
    moments = np.searchsorted([moment.entry for moment in timeline], rows["entry"], "right") - 1
    # A row that corrects another is booked no earlier than that one, even after a reopening.
    booked = pl.max_horizontal("date", "first_open").cum_max().over(RECEIPTS.identity)
    rows = (
        rows.with_columns(first_open=first_open.gather(moments))
        .sort("entry", "sign", "date", "employer", "reference")
        .with_columns(
            booked=booked,
            year=calendar.year_of(pl.col("date")),
            cents=-pl.col("amount_cents") * pl.col("sign"),
            cause=pl.col("sign").replace_strict({-1: TAKEN_BACK, 1: ""}),
        )
    )
    received = as_movements(rows.filter(type=RECEIVED), RECEIPT)
    written_off = as_movements(rows.filter(pl.col("type") != RECEIVED), WRITE_OFF)
    return joined([received, _by_bills_cleared(journal, written_off, joined([charges, received]))])


def _by_bills_cleared(
    journal: Journal, write_offs: pl.DataFrame, others: pl.DataFrame
) -> pl.DataFrame:
    """Each write-off is cut by the scheme and year of the charges that it clears, as they stood at
    its entry. Its withdrawal takes back those same parts."""
    parts = joined([])
    for (entry,), own in write_offs.group_by("entry", maintain_order=True):
        if (withdrawn := own.filter(CENTS > 0)).height:
            same_part = pl.exclude("entry", "booked", "cents", "cause")
            standing = parts.group_by(same_part).agg(CENTS.sum())
            standing = standing.join(withdrawn.select(*NAMED_BY, "booked"), on=NAMED_BY)
            undone = reversal(standing.sort(*NAMED_BY, "year", "scheme"), entry, TAKEN_BACK)
            parts = joined([parts, as_movements(undone, WRITE_OFF)])
        account = in_use(kept_names(journal, entry))
        fresh = own.filter(CENTS < 0).with_columns(account=account)
        # An account's write-offs take their turns by date; different accounts go together.
        fresh = fresh.with_columns(turn=pl.int_range(pl.len()).over("account"))
        for _, turn in fresh.sort("turn", maintain_order=True).group_by(
            "turn", maintain_order=True
        ):
            so_far = joined([others.filter(entry >= ENTRY), parts]).with_columns(account)
            cleared = pl.DataFrame(list(_cleared(journal, turn, so_far)))
            parts = joined([parts, as_movements(cleared, WRITE_OFF)])
    return parts


def clearable(journal: Journal, write_offs: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """The items of each write-off's `account`, as it finds them: without the charges of years
    after the one that bears it, or the receipts after its date."""
    year = journal.calendar.year_of(pl.col("booked"))
    limits = write_offs.select(employer="account", last_day="date", last_year=year)
    counts = (
        pl.when(KIND.is_in(CHARGES))
        .then(pl.col("year") <= pl.col("last_year"))
        .otherwise((KIND == WRITE_OFF) | (pl.col("date") <= pl.col("last_day")))
    )
    return items(rows.join(limits, on="employer").filter(counts))


def _cleared(
    journal: Journal, write_offs: pl.DataFrame, rows: pl.DataFrame
) -> Iterator[dict[str, str | int | date | None]]:
    unpaid = defaultdict(list)
    open_items = clearable(journal, write_offs, rows).filter(UNPAID > 0)
    for account, *item in open_items.select("employer", "scheme", "year", UNPAID).iter_rows():
        unpaid[account].append(item)
    for write_off in write_offs.iter_rows(named=True):
        left, cuts = -write_off["cents"], defaultdict[tuple[str, int], int](int)
        for scheme, year, cents in unpaid[write_off["account"]]:
            cuts[scheme, year] += min(cents, left)
            left -= min(cents, left)
        if left:  # more than is owed, which `import` refuses once it sees these rows
            cuts[next(iter(journal.schemes)), write_off["year"]] += left
        for (scheme, year), cents in cuts.items():
            yield write_off | {"scheme": scheme, "year": year, "cents": -cents}
