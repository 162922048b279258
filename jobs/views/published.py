"""`parameters`, `balance-sheet` and `roll-forward`: what the closes published."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from ledger.columns import frame_of
from ledger.fold import postings
from ledger.fold.postings.declaration import Column
from ledger.fold.postings.supplements import USUAL_FOR_SURVIVORS
from ledger.journal.journal import Journal
from ledger.money import decimal
from ledger.schemes.base import Scheme
from ledger.schemes.values import VALUES

Lines = list[tuple[str, Decimal]]
# The sums of the roll-forward that postings make up.
SUMS: Mapping[Column, str] = {
    "balance": "balances",
    "pension": "pensions",
    "survivor_pension": "survivors",
}
TITLES = {
    "balances": "Balances",
    "pensions": "Pensions in payment",
    "members": "Living members",
    "survivors": "Survivors' pensions",
}


class Rate(NamedTuple):
    name: str
    value: Decimal | None
    year_before: Decimal | None
    rule: str


def balance_unit(scheme: Scheme, currency: str) -> str:
    return {"pension": f"{currency} a year", "capital": currency, "points": "points"}[scheme.unit]


def rates(journal: Journal, year: int, scheme: str) -> list[Rate]:
    """The values that a close decided."""
    values, before = journal.values(scheme, year), journal.values(scheme, year - 1)
    rules = journal.closed(year).rules[scheme]
    return [
        Rate(name, values.get(name), before.get(name), rules.get(name, "stays"))
        for name in VALUES
        if name in values or name in rules
    ]


def parameters(journal: Journal, years: Sequence[int]) -> pl.DataFrame:
    """The first seven values always have a column; the others where a scheme has them."""
    rows = [
        {"year": year, "scheme": name, **journal.values(name, year)}
        for year in years
        for name in journal.schemes_in(year)
    ]
    names = [name for at, name in enumerate(VALUES) if at < 7 or any(name in row for row in rows)]
    return frame_of(rows, ["year", "scheme", *names])


def balance_sheet(journal: Journal, *years: int) -> pl.DataFrame:
    rows = [
        {"year": year, "scheme": name, **sheet.figures()}
        for year in years
        for name, sheet in journal.closed(year).sheets.items()
    ]
    return frame_of(rows, list(rows[0]))


def roll_forward_lines(journal: Journal, year: int, scheme: str) -> dict[str, Lines]:
    """The signed lines of each sum, from its opening to its closing.

    A line that only some schemes have is there where it is not 0.
    """
    totals = journal.closed(year).totals[scheme]

    def lines(moves: list[tuple[str, int]], levels: Sequence[int], places: int) -> Lines:
        opening, earlier, closing = levels
        rows = [("opening", opening), ("earlier years", earlier), *moves, ("closing", closing)]
        return [(label, decimal(amount, places)) for label, amount in rows]

    def levels(of: str) -> list[int]:
        return [totals[f"{level}_{of}"] for level in ("opening", "earlier_years", "closing")]

    def moves(column: Column) -> list[tuple[str, int]]:
        return [
            (line.label, line.sign * totals[line.key])
            for line in postings.lines(column)
            if line.always or totals[line.key] or line in USUAL_FOR_SURVIVORS
        ]

    heads = [("joined", totals["joined"]), ("deaths", -totals["died"])]
    sums = {
        "balances": lines(moves("balance"), levels("balance"), journal.schemes[scheme].places),
        "pensions": lines(moves("pension"), levels("pensions"), 2),
        "members": lines(heads, levels("members"), 0),
    }
    last = journal.closes[year - 1].totals.get(scheme) if year - 1 in journal.closes else None
    opening = last["survivors_closing"] if last else totals["survivors_opening"]
    any_paid = opening or totals["survivors_due"] or totals["survivors_closing"]
    if any_paid or journal.schemes_in(year)[scheme].survivor_rate is not None:
        paid = opening, totals["survivors_opening"] - opening, totals["survivors_closing"]
        sums["survivors"] = lines(moves("survivor_pension"), paid, 2)
    return sums


def column_of(of: str, label: str) -> str:
    """The name of a line of the roll-forward, in `breakdown`."""
    return f"{of}_{label.replace(' ', '_')}"


def roll_forward(journal: Journal, year: int) -> pl.DataFrame:
    rows = [
        {"year": year, "scheme": name, "of": what, "line": label, "amount": amount}
        for name in journal.closed(year).totals
        for what, lines in roll_forward_lines(journal, year, name).items()
        for label, amount in lines
    ]
    return frame_of(rows, ["year", "scheme", "of", "line", "amount"])
