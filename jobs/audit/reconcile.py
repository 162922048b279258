"""`reconcile`: another system's figures beside the ledger's, for a take-on or a parallel run."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

import polars as pl

from jobs.payments.dues import dues
from jobs.reading import Column, Reading, ReadOptions, read_table
from jobs.reading.faults import faults_where, refuse_faults
from jobs.views.account_list import accounts, balance_places
from jobs.views.survivor_list import survivors_on
from ledger.columns import decimals
from ledger.errors import Refusal
from ledger.journal.journal import Journal
from ledger.journal.members import current_ids

OURS, THEIRS, DIFFERENCE = pl.col("ours"), pl.col("theirs"), pl.col("difference")


@dataclass(frozen=True)
class Reconciled:
    differences: pl.DataFrame  # the largest first
    totals: pl.DataFrame  # a row for each column compared, over all members
    notes: list[str]  # how the file was read
    warnings: list[str]


def reconcile(
    journal: Journal,
    path: str | Path,
    day_or_month: date | str,
    tolerance: Decimal = Decimal(0),
    options: ReadOptions | None = None,
) -> Reconciled:
    """The accounts at the end of a day, or a month's dues. A difference is ours less theirs."""
    if tolerance < 0:
        raise Refusal("The tolerance cannot be negative. Give an amount such as 0.01.")
    if isinstance(day_or_month, date):
        places = {"balance": balance_places(journal), "pension": 2, "career_years": 6}
    else:
        places = {"amount": 2}
    reading = _read(journal, path, places, options or ReadOptions())
    places = {name: count for name, count in places.items() if name in reading.present}
    theirs = reading.frame.with_columns(
        pl.col("member_id").replace(current_ids(journal)),
        *(decimals(name, count) for name, count in places.items()),
    )
    if len(journal.schemes) == 1:
        theirs = theirs.with_columns(scheme=pl.lit(next(iter(journal.schemes))))
    by_scheme = len(journal.schemes) == 1 or "scheme" in reading.present
    notes = list(reading.notes)
    if isinstance(day_or_month, date):
        ours = _our_accounts(journal, day_or_month, theirs, by_scheme, notes)
    else:
        ours = dues(journal, day_or_month)
    if not by_scheme:
        ours = ours.with_columns(scheme=pl.lit(None, pl.String))
    pairs = pl.concat(_paired(ours, theirs, name, max(places.values())) for name in places)
    pairs = _with_fewest_decimals(pairs, max(places.values()))
    one_sided = OURS.is_null() | THEIRS.is_null()
    if "amount" in places:  # to be due nothing is to have no row
        one_sided &= DIFFERENCE != 0
    differs = one_sided | (DIFFERENCE.abs() > tolerance)
    totals = pairs.group_by("column", maintain_order=True).agg(
        pl.col("ours", "theirs", "difference").sum(),
        absolute=DIFFERENCE.abs().sum(),
        compared=pl.len(),
        listed=differs.sum(),
    )
    largest_first = pairs.filter(differs).sort(-DIFFERENCE.abs(), "member_id", "scheme", "column")
    return Reconciled(
        largest_first,
        totals,
        [f"{reading.name}: {note}" for note in notes],
        [f"{reading.name}: {warning}" for warning in reading.warnings],
    )


def _our_accounts(
    journal: Journal, day: date, theirs: pl.DataFrame, by_scheme: bool, notes: list[str]
) -> pl.DataFrame:
    """With the survivors' pensions, if the other system keeps those as it keeps any pension."""
    ours, payee = accounts(journal, day), ["member_id", "scheme"] if by_scheme else ["member_id"]
    # Other systems often drop their dead, whose accounts hold nothing.
    listed = pl.col("member_id").is_in(theirs["member_id"].implode())
    ours = ours.filter((pl.col("status") != "deceased") | listed)
    survivors = survivors_on(journal, day)
    without_account = survivors.join(ours, on=payee, how="anti")
    in_the_file = theirs.join(without_account, on=payee, how="semi")
    if in_the_file["pension"].sum():
        notes.append("it gives survivors a pension, so theirs count in `pension`, beside own ones")
    else:  # a row of zeros for a survivor, as for an opening debt, is no difference
        survivors = in_the_file.select("member_id", "scheme")
    return pl.concat([ours, survivors], how="diagonal").with_columns(
        pl.col("balance", "pension", "career_years").fill_null(0)
    )


def _read(
    journal: Journal, path: str | Path, places: dict[str, int], options: ReadOptions
) -> Reading:
    currency, of_a_month = journal.settings.currency, "amount" in places
    figures = [
        Column(
            name,
            "fixed" if name == "career_years" else "money",
            required=of_a_month,
            places=count,
            currency=currency,
        )
        for name, count in places.items()
    ]
    identity = [Column("member_id", "id"), Column("scheme", "id", required=False)]
    reading = read_table(path, [*identity, *figures], options)
    if not reading.present & places.keys():
        raise Refusal(
            f"{reading.name} has none of the columns {', '.join(places)}. Name one with "
            "--column pension=HEADER, or compare a month's `amount` with --month."
        )
    several = len(journal.schemes) > 1
    if several and "balance" in reading.present and "scheme" not in reading.present:
        raise Refusal(
            f"{reading.name} has balances and no `scheme`, and those of different schemes cannot "
            "be added up. Add that column, or leave them out with --column balance=."
        )
    rows = reading.frame.with_columns(file=pl.lit(reading.name))
    faults = [reading.faults]
    if "scheme" in reading.present:
        faults.append(
            faults_where(
                rows,
                ~pl.col("scheme").is_in(list(journal.schemes)).fill_null(not several),
                column="scheme",
                value=pl.col("scheme"),
                problem="not a scheme of this ledger",
                remedy=f"write {' or '.join(journal.schemes)}",
            )
        )
    if not of_a_month:  # a payee may have several dues in a month
        faults.append(
            faults_where(
                rows.drop_nulls("member_id"),
                ~pl.struct("member_id", "scheme").is_first_distinct(),
                column="member_id",
                value=pl.col("member_id"),
                problem="this account is in an earlier row too",
                remedy="give each account one row",
            )
        )
    refuse_faults(pl.concat(faults))
    return reading


def _paired(ours: pl.DataFrame, theirs: pl.DataFrame, name: str, places: int) -> pl.DataFrame:
    """One column of both sides, by account. A cell that the file leaves blank is not compared."""
    account, figure = ["member_id", "scheme"], pl.col(name).cast(pl.Decimal(38, places))
    # Each of a member's accounts shows the same whole career.
    figure = figure.max() if name == "career_years" else figure.sum()
    given = theirs.drop_nulls(name).group_by(account).agg(theirs=figure)
    blank = theirs.join(given, on=account, how="anti", nulls_equal=True)
    return (
        ours.group_by(account)
        .agg(ours=figure)
        .join(blank, on=account, how="anti", nulls_equal=True)
        .join(given, on=account, how="full", coalesce=True, nulls_equal=True)
        .select(
            *account,
            pl.lit(name).alias("column"),
            "ours",
            "theirs",
            difference=OURS.fill_null(0) - THEIRS.fill_null(0),
        )
    )


def _with_fewest_decimals(pairs: pl.DataFrame, most: int) -> pl.DataFrame:
    """Careers share the columns with money, which should not show six decimals without need."""
    figures = pl.col("ours", "theirs", "difference")
    for places in range(2, most):
        if pairs.select(pl.all_horizontal(figures.round(places) == figures).all()).item():
            return pairs.with_columns(figures.cast(pl.Decimal(38, places)))
    return pairs
