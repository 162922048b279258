"""An account's postings in a JSON statement.

Every kind is summed on the lines that it declares, with its working beside them. A kind in
`LISTED` gives each of its postings in a field of the account, and the working is there instead.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from jobs.statements.figures.numerals import Json, age, first_of, short, written
from ledger.fold.postings import KINDS, accruals, lump_sums, retirements
from ledger.fold.postings.declaration import HELD, Batch, Column, Kind, Year
from ledger.fold.postings.departures import DEATH, TRANSFER
from ledger.fold.postings.rises import RISE, RISE_SETTLED, band_of
from ledger.money import Ints, decimal, mul_div
from ledger.schemes.working import Notation


class Posting(NamedTuple):
    """One row of a batch, with its figures as a statement or a letter writes them."""

    year: Year
    kind: Kind
    notation: Notation
    batch: Batch
    row: int
    slot: int

    @property
    def month(self) -> int:
        month = self.batch.month
        return int(month[self.row] if isinstance(month, np.ndarray) else month)

    def change(self, column: Column, sign: int = 1) -> str:
        places = self.year.scheme.places if column == "balance" else 2
        return written(sign * self.batch.changes[column][self.row], places)

    def working(self, column: Column) -> str:
        working = self.batch.explain(self.row).workings.get(column)
        return working.text(self.notation) if working else ""

    def detail(self, name: str) -> int:
        return int(self.batch.details[name][self.row])


def shown(year: Year, kind: Kind, notation: Notation) -> Iterator[Posting]:
    for batch in kind.batches(year):
        rows = np.flatnonzero(batch.rows_shown())
        slots = np.arange(len(year))[batch.slots][rows]
        for row, slot in zip(rows.tolist(), slots.tolist(), strict=True):
            yield Posting(year, kind, notation, batch, row, slot)


def _conversion(posting: Posting) -> Json:
    added = posting.detail("added")
    return {
        "start": first_of(posting.month),
        "age": age(posting.detail("age")),
        "converted": posting.change("balance", -1),
        "awarded": posting.change("pension"),
        "working": posting.working("pension"),
        "factor": short(decimal(posting.detail("factor"), 9)),
        **({"added": written(added)} if added else {}),
    }


def _transfer(posting: Posting) -> Json:
    return {
        "date": first_of(posting.month),
        "balance": posting.change("balance"),
        "pension": posting.change("pension"),
        "career_years": short(decimal(posting.detail("career"), 6)),
    }


def _lump_sum(posting: Posting) -> Json:
    due = lump_sums.months_due(posting.year, posting.kind, posting.batch)[posting.row]
    lump_sum: Json = {"due": first_of(int(due)), "amount": posting.change("cash", -1)}
    if (rule := posting.year.scheme.commutation) and "pension" in posting.batch.changes:
        lump_sum["commuted"] = {
            "pension": posting.change("pension"),
            "working": posting.working("pension"),
            "factor": short(rule.factor),
            "at_close": posting.kind.at_close,
        }
    return lump_sum


def _repricing(posting: Posting) -> Json:
    return {
        "start": first_of(posting.month),
        "added": posting.change("pension"),
        "working": posting.working("pension"),
    }


def rise(posting: Posting) -> Json:
    """Of a member's own pension, or of a survivor's, which may be in another band."""
    [column], events = posting.batch.changes, posting.year.events
    rises = events.survivors.rises if events.survivors and column != "pension" else events.rises
    [raised] = [own for own in rises if own.rise.month == posting.month]
    band = band_of(raised, posting.row)
    assert band is not None
    return {
        "date": first_of(posting.month),
        "rate": short(band.rate or Decimal(0)),
        "up_to": None if band.up_to is None else f"{band.up_to:f}",
        "added": posting.change(column),
        "working": posting.working(column),
    }


class Listing(NamedTuple):
    field: str
    describe: Callable[[Posting], Json]


# What issued statements have, to the byte: the order of these fields, the first three workings,
# and two kinds with none.
LISTED: Mapping[Kind, Listing] = {
    retirements.LIQUIDATION: Listing("conversions", _conversion),
    retirements.NEW_RIGHTS: Listing("conversions", _conversion),
    TRANSFER: Listing("transfers", _transfer),
    **dict.fromkeys(lump_sums.PAYING, Listing("lump_sums", _lump_sum)),
    retirements.AWARD_SETTLED: Listing("repriced", _repricing),
    retirements.LAST_YEAR: Listing("last_year", _conversion),
    RISE: Listing("rises", rise),
    RISE_SETTLED: Listing("rises_settled", rise),
}
_FIRST_WORKINGS = (accruals.REVALUATION, accruals.CREDITED_PERIODS, accruals.CREDIT)
_WITHOUT_WORKING = (DEATH, accruals.INDEXATION)


def posting_fields(year: Year, who: Ints, notation: Notation) -> list[Json]:
    """For each slot in `who`: `working`, and those fields of `LISTED` that have anything."""
    accounts: dict[int, Json] = defaultdict(lambda: {"working": {}})
    for kind in dict.fromkeys([*_FIRST_WORKINGS, *LISTED, *KINDS]):
        lines, listing = [line for line in kind.lines if line.column in HELD], LISTED.get(kind)
        if kind in _WITHOUT_WORKING or not (lines or listing):
            continue
        for posting in shown(year, kind, notation):
            account = accounts[posting.slot]
            if listing and kind is retirements.LAST_YEAR:  # there is only ever one
                account[listing.field] = listing.describe(posting)
            elif listing:
                account.setdefault(listing.field, []).append(listing.describe(posting))
            elif not _earned_nothing(posting):
                for line in lines:
                    if working := posting.working(line.column):
                        account["working"][line.field] = working
    for slot, top_up in _top_ups(year):
        accounts[slot]["top_up"] = top_up
    return [accounts[slot] for slot in who.tolist()]


def listed_in(account: Json, kind: Kind, last_day: str) -> list[Json]:
    """A kind's postings, read back from the field that it may share with another."""
    field = LISTED[kind].field
    if not (postings := account.get(field)):
        return []
    if field == "conversions":  # the close's own starts with the next year
        return [own for own in postings if (own["start"] > last_day) == kind.at_close]
    if field == "lump_sums":
        return [own for own in postings if own.get("commuted", {}).get("at_close") == kind.at_close]
    return postings if isinstance(postings, list) else [postings]


def _earned_nothing(posting: Posting) -> bool:
    """Pay under the threshold has a sentence of its own, and no line."""
    if posting.kind is not accruals.CREDIT or posting.batch.changes["balance"][posting.row]:
        return False
    return not posting.year.closed.on_salaries_alone(posting.slot).counted


def _top_ups(year: Year) -> Iterator[tuple[int, Json]]:
    """Their postings give each month's level. A statement has the year's sum, and the last."""
    slots, paid = year.top_ups()
    last_month, instalments = paid.level(11), year.scheme.instalments_a_year
    columns = [slots, paid.due(), last_month, mul_div(last_month, 1, instalments)]
    for slot, due, yearly, monthly in np.stack(columns, axis=1).tolist():
        if due:
            yield (
                slot,
                {"due": written(due), "yearly": written(yearly), "monthly": written(monthly)},
            )
