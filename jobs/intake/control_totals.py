"""Control totals: the files' counts and sums, to compare with those of their sender."""

from collections.abc import Mapping
from decimal import Decimal

import polars as pl

from jobs.intake.batch import Batch
from jobs.reading import Column, Reading
from jobs.reading.values.converted import streamed
from ledger.money import decimal

Totals = dict[str, Decimal]
COUNTS = ("rows", "members")
MAIN = ""  # in place of a name, the files' first amount: the salaries, or the balances


def control_totals(batch: Batch) -> Totals:
    """`rows`, the distinct `members`, and the sum of each column of amounts or of years.

    They are of the files as they were read, so rows that are already on record count too.
    """
    readings = [reading for reading in batch.readings if isinstance(reading, Reading)]
    if not readings:
        return {}
    rows = pl.concat(reading.frame for reading in readings)
    totals = {"rows": Decimal(rows.height)}
    if "member_id" in rows:
        members = streamed(rows["member_id"], pl.first().drop_nulls().n_unique())
        totals["members"] = Decimal(members.item())
    for column in filter(_adds_up, batch.files.columns):
        is_given = any(column.name in reading.present for reading in readings)
        if is_given or (batch.withdraw and column.name == main_amount(batch)):
            units = int(rows[column.name].cast(pl.Int128).sum())
            totals[column.name] = decimal(units, column.places)
    return totals


def _adds_up(column: Column) -> bool:
    return column.type == "money" or (column.type == "fixed" and not column.is_fraction)


def main_amount(batch: Batch) -> str | None:
    return next((column.name for column in batch.files.columns if column.type == "money"), None)


def totals_text(totals: Totals) -> str:
    return "; ".join(f"{name} {total:,f}" for name, total in totals.items())


def totals_summary(totals: Totals) -> dict[str, int | str]:
    """For JSON: counts as numbers, and amounts as text."""
    return {name: int(total) if name in COUNTS else f"{total:f}" for name, total in totals.items()}


def check_totals(batch: Batch, expected: Mapping[str, Decimal]) -> None:
    if not expected:
        return
    files, totals = ", ".join(reading.name for reading in batch.readings), control_totals(batch)
    for asked, figure in expected.items():
        name = asked or main_amount(batch)
        if name is None or name not in totals:
            batch.problems.append(
                f"There is no total of {name or 'an amount'} in {files}. Give --expect-total NAME="
                f"FIGURE, where NAME is one of: {', '.join(totals) or '(this kind has none)'}."
            )
        elif totals[name] != figure:
            batch.problems.append(
                f"The total of {name} in {files} is {totals[name]:,f}, not the expected "
                f"{figure:,f}: the difference is {totals[name] - figure:+,f}. "
                + _advice(totals, asked, figure)
            )


def _advice(totals: Totals, asked: str, figure: Decimal) -> str:
    other = next((name for name, total in totals.items() if total == figure), None)
    if other and asked == MAIN:
        return (
            f"That is the total of {other}: if you meant it, give --expect-total {other}={figure}."
        )
    return "Look for missing or doubled rows."
