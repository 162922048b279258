"""The working of a posting: a formula with its figures, which any language can format."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from ledger.money import decimal
from ledger.schemes.values import Style


class Figure(NamedTuple):
    value: Decimal
    style: Style


def money(cents: int) -> Figure:
    return Figure(decimal(cents), "money")


def percent(rate: Decimal) -> Figure:
    return Figure(rate, "percent")


def number(value: Decimal) -> Figure:
    return Figure(value.normalize(), "number")


def plain(figure: Figure) -> str:
    if figure.style == "percent":
        return f"{(figure.value * 100).normalize():,f}%"
    return f"{figure.value:,f}"


class Working(NamedTuple):
    """`formula` holds symbols only, and a `{}` for each figure."""

    formula: str
    figures: tuple[Figure, ...]

    def then(self, formula: str, *figures: Figure) -> "Working":
        return Working(f"{self.formula} {formula}", self.figures + figures)

    def text(self, show: Callable[[Figure], str] = plain) -> str:
        return self.formula.format(*map(show, self.figures))


def working(formula: str, *figures: Figure) -> Working:
    return Working(formula, figures)


def sum_of(*cents: int) -> Working:
    """The terms that are not zero, in brackets if there are several."""
    terms = [money(term) for term in cents if term] or [money(0)]
    formula = " + ".join(["{}"] * len(terms))
    return working(f"({formula})" if len(terms) > 1 else formula, *terms)
