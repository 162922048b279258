"""A column for each year, quarter or month, turned into ordinary rows."""

import re
from collections import Counter
from typing import NamedTuple

import polars as pl

from jobs.reading.header.header import Header, When
from jobs.reading.header.names import UNIT_CELL, Ranks, stack_meanings
from jobs.reading.labels import YEAR
from jobs.reading.values.period_words import month_or_quarter

UNNAMED = 9  # the rank of a column that has only a year or a month for a name
SLOT = "slot"  # which of the header's years or months a row was taken from


class Claim(NamedTuple):
    rank: int
    when: When
    ours: str
    at: int


def find_across(header: Header, ranks: Ranks) -> None:
    """Fill `header.across`, unless the amount has one plain column."""
    names, stacks = header.asked, header.stacks
    amount = next((column.name for column in header.columns if column.type == "money"), None)
    if amount is None or "year" not in names:
        return
    claims = _claims(stacks, ranks, amount, amount not in header.options.columns)
    amounts = [claim for claim in claims if claim.ours == amount]
    if not amounts:
        return
    by_period, dated = amounts[0].when.period, {claim.at for claim in amounts}
    if (by_period and "period" not in names) or (not by_period and "year" in header.positions):
        return
    if amount in header.positions and (header.positions[amount] not in dated or len(dated) == 1):
        return
    # Too few such columns prove nothing: "Sep" or "2" may be any code.
    if len(dated) < 3 and all(re.fullmatch(r"\d\d?", stacks[i][-1]) for i in dated):
        return
    others = sum(map(bool, stacks)) - len(header.positions) - len(claims)
    if len(dated) == 1 and amounts[0].rank == UNNAMED and others:
        return
    header.rivals = None
    counts = Counter(claim.ours for claim in claims)
    for _, when, ours, index in claims:
        # A year above a lone column, such as the ids, is no more than a title.
        if counts[ours] > 1 or len(dated) == 1:
            first = header.across.setdefault(when, {}).setdefault(ours, index)
            header.positions.pop(ours, None)
            header.cells[index] = " ".join(stacks[index])
            if first != index:
                header.rivals = (ours, first, index)
    header.across = {when: ours for when, ours in header.across.items() if amount in ours}


def _claims(stacks: list[list[str]], ranks: Ranks, amount: str, bare_too: bool) -> list[Claim]:
    """The best columns for each time. Beside months, quarters and years are only their sums."""
    claims = []
    for index, stack in enumerate(stacks):
        when, rest = _dated(stack)
        if any(when):
            meant = stack_meanings(rest, ranks)[1]
            if not rest and bare_too:
                meant = [(amount, UNNAMED)]
            claims += [Claim(rank, when, ours, index) for ours, rank in meant[:1]]
    shortest = min((_length(claim.when) for claim in claims if claim.ours == amount), default=0)
    best = {(c.when, c.ours): c.rank for c in sorted(claims, key=lambda claim: -claim.rank)}
    return [c for c in claims if _length(c.when) == shortest and c.rank == best[c.when, c.ours]]


def _length(when: When) -> int:
    """In months."""
    return 12 if when.period is None else 3 if "Q" in when.period else 1


def _dated(stack: list[str]) -> tuple[When, list[str]]:
    """The year and the period that a column's labels name, and what else they say."""
    year, period, rest = None, None, []
    for cell in stack:
        pieces = re.split(r"[ _]+", cell)
        # The longest run of words at either end that is a time: "Salaire mars 2025", "2025 pay".
        cuts = range(min(len(pieces), 4), 0, -1)
        for time, other in (
            pair for n in cuts for pair in ((pieces[-n:], pieces[:-n]), (pieces[:n], pieces[n:]))
        ):
            text = " ".join(time).strip("()")
            if re.fullmatch(YEAR, text):
                year = int(text)
            elif not (other and text.isdigit()) and (named := month_or_quarter(text)):
                dated, _, period = named.rpartition("-")
                year = int(dated) if dated else year
            else:
                continue
            cell = " ".join(other)
            break
        if cell and not UNIT_CELL.fullmatch(cell):
            rest.append(cell)
    return When(year, f"{year}-{period}" if year and period else period), rest


def long_rows(header: Header, wide: pl.DataFrame) -> pl.DataFrame:
    """`wide` has the plain columns under our names, and the others under their indexes."""
    amount = next(column.name for column in header.columns if column.type == "money")
    plain = [name for name in wide.columns if not name.isdigit()]
    parts = [
        wide.select(
            *plain,
            *(pl.col(str(index)).alias(name) for name, index in indexes.items()),
            *(
                pl.lit(str(value)).alias(name)
                for name, value in when._asdict().items()
                if value and name not in plain and name not in indexes
            ),
            pl.lit(slot, pl.UInt16).alias(SLOT),
        ).filter(~pl.col(amount).is_in(["-", "–"]))
        for slot, (when, indexes) in enumerate(header.across.items())
    ]
    return pl.concat(parts, how="diagonal").sort("row", maintain_order=True)
