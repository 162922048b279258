"""The member events, which are stored in columns.

Every row has the member's `key` and a `sign`. A correction repeats the recorded row with sign −1,
then gives the right one with +1; a withdrawal is the first half alone. What is known at any entry
is therefore a plain sum.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import polars as pl

RANGE = 2**16  # keys in a key range. Part of the stored format: seals depend on it.
VERSION = 1
WITH_OPTIONAL = 2  # the version of a segment that holds its fact's optional columns
TIMELESS = 0  # the year of a segment whose facts belong to no year
RESTATED = "account_restated"
PAID, HELD = "payment_made", "payment_held"
LETTERS = "letter_issued"


@dataclass(frozen=True, eq=False)
class Fact:
    name: str
    correction: str  # the name of a segment that changes what was recorded, or a closed year
    by_scheme: bool
    identity: tuple[str, ...]  # with the key and the scheme; `year` is that of the segment
    columns: Mapping[str, pl.DataType]
    # Stored only where some row has another value than this.
    optional: Mapping[str, str | int] = field(default_factory=dict)
    # It holds in every year. Its segment's year is the first that the entry changes.
    lasting: bool = False
    # Columns that repeat other facts, so that an account replays alone.
    copies: tuple[str, ...] = ()
    folded: bool = True  # whether it can move an account
    # Whom a row is about. That of a scheme or an employer is filed under key 0, and is not folded.
    owner: Literal["member", "scheme", "employer"] = "member"

    @property
    def schema(self) -> dict[str, pl.DataType]:
        return {"key": pl.UInt32(), "sign": pl.Int8(), **self.columns}

    @cached_property
    def figures(self) -> list[str]:
        """The columns that the fold reads. Of texts, it needs only a type."""
        return [name for name, kind in self.columns.items() if kind != pl.String or name == "type"]

    @cached_property
    def key_columns(self) -> list[str]:
        """Those that hold a member's key."""
        if self.owner != "member":
            return []
        return [name for name, kind in self.schema.items() if kind == pl.UInt32]

    @property
    def versions(self) -> tuple[int, ...]:
        return (VERSION, WITH_OPTIONAL) if self.optional else (VERSION,)


MEMBERS = Fact(
    "member_enrolled",
    "birth_date_corrected",
    by_scheme=False,
    identity=(),
    columns={"member_id": pl.String(), "birth_date": pl.Date()},
    lasting=True,
)
OPENING = Fact(
    "rights_opened",
    "opening_corrected",
    by_scheme=True,
    identity=(),
    columns={
        "balance_units": pl.Int64(),
        "pension_cents": pl.Int64(),
        "career_millionths": pl.Int32(),
        "share_millionths": pl.Int32(),
        "debt_cents": pl.Int64(),
        "started_month": pl.Int32(),  # of its pension, as a month number; 0 if not given
    },
    optional={"debt_cents": 0, "started_month": 0},
)
SALARIES = Fact(
    "salary_credited",
    "salary_corrected",
    by_scheme=True,
    identity=("year", "employer", "period"),
    columns={
        "employer": pl.String(),
        "salary_cents": pl.Int64(),
        "fraction_millionths": pl.Int32(),  # of the period
        "period": pl.String(),
        "months": pl.Int8(),  # the period's length
    },
    optional={"period": "", "months": 12},
)
CREDITS = Fact(
    "period_credited",
    "credited_period_corrected",
    by_scheme=True,
    identity=("year", "type"),
    columns={"type": pl.String(), "salary_cents": pl.Int64(), "fraction_millionths": pl.Int32()},
)
TRANSFERS = Fact(
    "rights_transferred",
    "transfer_corrected",
    by_scheme=True,
    identity=("date", "reference"),
    columns={
        "date": pl.Date(),
        "reference": pl.String(),
        "balance_units": pl.Int64(),
        "empties": pl.Int8(),
        "pension_cents": pl.Int64(),
        "career_millionths": pl.Int32(),
        "cash_cents": pl.Int64(),
        "paid_to_member": pl.Int8(),
    },
    optional={"paid_to_member": 0},
)
RETIREMENTS = Fact(
    "pension_liquidated",
    "retirement_corrected",
    by_scheme=True,
    identity=("date",),
    columns={
        "date": pl.Date(),
        "share_millionths": pl.Int32(),
        "type": pl.String(),
        "added_cents": pl.Int64(),
        "commuted_cents": pl.Int64(),  # −1 for `max`, −2 for `all`
    },
    optional={"type": "", "added_cents": 0, "commuted_cents": 0},
)
DEATHS = Fact(
    "member_died", "death_corrected", by_scheme=False, identity=(), columns={"date": pl.Date()}
)
# The key is that of the deceased; or the survivor's own, for a pension from the opening.
SURVIVORS = Fact(
    "survivor_recognised",
    "survivor_corrected",
    by_scheme=True,
    identity=("survivor", "deceased", "span"),
    columns={
        "survivor": pl.UInt32(),
        "start": pl.Date(),
        "end": pl.Date(),
        "share_millionths": pl.Int32(),
        "deceased_died": pl.Date(),
        "survivor_born": pl.Date(),
        "survivor_died": pl.Date(),
        "span": pl.Int32(),  # the row's position by start, among those of a survivor and deceased
        # These three are for a pension from the opening.
        "pension_cents": pl.Int64(),
        "deceased": pl.String(),
        "deceased_code": pl.Int64(),  # a hash of that text, and never 0
    },
    optional={"span": 0, "pension_cents": 0, "deceased": "", "deceased_code": 0},
    copies=("deceased_died", "survivor_born", "survivor_died"),
    lasting=True,
)
REPAYMENTS = Fact(
    "debt_reduced",
    "debt_reduction_corrected",
    by_scheme=False,
    identity=("date", "type"),
    columns={"date": pl.Date(), "type": pl.String(), "amount_cents": pl.Int64()},
    folded=False,
)
# `from` and `to` are the first days of months, and both months are held.
HOLDS = Fact(
    "payments_suspended",
    "hold_corrected",
    by_scheme=False,
    identity=("from",),
    columns={"from": pl.Date(), "to": pl.Date(), "reason": pl.String()},
    lasting=True,
    folded=False,
)
RECEIPTS = Fact(
    "employer_credited",
    "receipt_corrected",
    by_scheme=False,
    identity=("employer", "date", "reference", "type"),
    columns={
        "employer": pl.String(),
        "date": pl.Date(),
        "reference": pl.String(),
        "type": pl.String(),
        "amount_cents": pl.Int64(),
    },
    folded=False,
    owner="employer",
)
# Of a year before the first. Each figure may be null.
HISTORY = Fact(
    "history_recorded",
    "history_corrected",
    by_scheme=True,
    identity=("year", "employer"),
    columns={
        "employer": pl.String(),
        "salary_cents": pl.Int64(),
        "fraction_millionths": pl.Int32(),
        "balance_units": pl.Int64(),
    },
    folded=False,
)

FACTS = (
    MEMBERS,
    OPENING,
    SALARIES,
    CREDITS,
    TRANSFERS,
    RETIREMENTS,
    DEATHS,
    SURVIVORS,
    REPAYMENTS,
    HOLDS,
    HISTORY,
    RECEIPTS,
)
FOLDED = tuple(fact for fact in FACTS if fact.folded)
PAY = (SALARIES, CREDITS)  # which move no account until their year is closed
BY_NAME = {name: fact for fact in FACTS for name in (fact.name, fact.correction)}
COLUMN_TYPES = {name: kind for fact in FACTS for name, kind in fact.schema.items()}
# Segments that are worked out from the facts. `verify` works out all but the last again.
DERIVED = (RESTATED, PAID, HELD, LETTERS)


def not_reversed(rows: pl.DataFrame) -> pl.DataFrame:
    """Each different row that was recorded more often than reversed, without its `sign`."""
    net = rows.group_by(pl.exclude("sign")).agg(pl.col("sign").cast(pl.Int64).sum())
    return net.filter(pl.col("sign") > 0).drop("sign")
