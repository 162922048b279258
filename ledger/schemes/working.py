"""The working of an amount: a tree of arithmetic over its figures, which evaluates to it.

A working is rounded once more at its end, to the decimals of its amount. Every earlier rounding is
a node of the tree. Text, a statement's phrase and a spreadsheet's formula are three `Notation`s.
"""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import Any, Literal, NamedTuple

import numpy as np

from ledger.money import decimal, rounded
from ledger.schemes.values import Style

# Each sign with how tightly it binds, a spreadsheet's sign for it, and what it does.
_SIGNS: Mapping[str, tuple[int, str, Callable[[Any, Any], Any]]] = {
    "<": (0, "<", operator.lt),
    "+": (1, "+", operator.add),
    "−": (1, "-", operator.sub),
    "×": (2, "*", operator.mul),
    "÷": (2, "/", operator.truediv),
}
_TIGHTEST = 3
Count = int | np.integer[Any]  # of minor units
FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    "": lambda value: value,  # brackets
    "abs": abs,
    "min": min,
    "max": max,
    "if": lambda holds, then, otherwise: then if holds else otherwise,
    "round": lambda value, places: Fraction(rounded(value, int(places))),
    "rounddown": lambda value, places: Fraction(int(value * 10**places), 10 ** int(places)),
}


class Source(NamedTuple):
    """Where else in the account a figure comes from, so that a spreadsheet can refer to it."""

    column: Literal["balance", "pension"]
    read: Literal["level", "level before the close", "change", "odd cent"] = "level"
    kinds: tuple[str, ...] = ()  # whose changes of the year it adds up; by default, its own
    sign: int = 1
    month: int | None = None  # only the postings that take effect then


def plain(figure: "Figure") -> str:
    if figure.style == "percent":
        return f"{(figure.value * 100).normalize():,f}%"
    return f"{figure.value:,f}"


class Notation(NamedTuple):
    figure: Callable[["Figure"], str] = plain
    spreadsheet: bool = False
    derivations: bool = True  # see `Derived`
    roundings: bool = True  # see `Exact`


TEXT = Notation()


class Working(ABC):
    __slots__ = ()

    @abstractmethod
    def evaluate(self) -> Fraction: ...

    @abstractmethod
    def written(self, notation: Notation) -> tuple[str, int]:
        """The text, and how tightly its outermost sign binds."""

    def text(self, notation: Notation = TEXT) -> str:
        return self.written(notation)[0]

    def multiplies(self, notation: Notation) -> bool:
        """Whether it is written with a product or a quotient anywhere in it."""
        return False

    def __add__(self, other: "Working") -> "Working":
        return Operation(self, "+", other)

    def __sub__(self, other: "Working") -> "Working":
        return Operation(self, "−", other)

    def __mul__(self, other: "Working") -> "Working":
        return Operation(self, "×", other)

    def __truediv__(self, other: "Working") -> "Working":
        return Operation(self, "÷", other)


@dataclass(slots=True, unsafe_hash=True)
class Figure(Working):
    value: Decimal
    style: Style
    source: Source | None = None

    def evaluate(self) -> Fraction:
        return Fraction(self.value)

    def written(self, notation: Notation) -> tuple[str, int]:
        return notation.figure(self), _TIGHTEST


@dataclass(slots=True)
class Constant(Working):
    """Part of the formula, and not one of its inputs."""

    value: int

    def evaluate(self) -> Fraction:
        return Fraction(self.value)

    def written(self, notation: Notation) -> tuple[str, int]:
        return str(self.value), _TIGHTEST


@dataclass(slots=True)
class Operation(Working):
    left: Working
    sign: str
    right: Working

    def evaluate(self) -> Fraction:
        return Fraction(_SIGNS[self.sign][2](self.left.evaluate(), self.right.evaluate()))

    def written(self, notation: Notation) -> tuple[str, int]:
        binding, typed, _ = _SIGNS[self.sign]
        left, left_binding = self.left.written(notation)
        right, right_binding = self.right.written(notation)
        if left_binding < binding:
            left = f"({left})"
        if right_binding <= binding:
            right = f"({right})"
        return left + (typed if notation.spreadsheet else f" {self.sign} ") + right, binding

    def multiplies(self, notation: Notation) -> bool:
        sides = self.left, self.right
        return self.sign in ("×", "÷") or any(side.multiplies(notation) for side in sides)


class Call(Working):
    """One of `FUNCTIONS`."""

    def __init__(self, function: str, *arguments: Working) -> None:
        self.function, self.arguments = function, arguments

    def evaluate(self) -> Fraction:
        return Fraction(FUNCTIONS[self.function](*(part.evaluate() for part in self.arguments)))

    def written(self, notation: Notation) -> tuple[str, int]:
        arguments = [part.text(notation) for part in self.arguments]
        if notation.spreadsheet:
            return f"{self.function.upper()}({','.join(arguments)})", _TIGHTEST
        return f"{self.function}({', '.join(arguments)})", _TIGHTEST

    def multiplies(self, notation: Notation) -> bool:
        return any(part.multiplies(notation) for part in self.arguments)


class Rounded(Call):
    """Text leaves out a rounding that changes nothing. A spreadsheet's inputs may yet change."""

    def __init__(self, inner: Working, places: int = 2) -> None:
        super().__init__("round", inner, Constant(places))

    def written(self, notation: Notation) -> tuple[str, int]:
        inner = self.arguments[0]
        if notation.spreadsheet or (notation.roundings and inner.evaluate() != self.evaluate()):
            return super().written(notation)
        return inner.written(notation)


@dataclass(slots=True)
class Exact(Working):
    """Early editions of the statement printed `approximate`, and must be drawn again as issued."""

    exact: Working
    approximate: Working

    def evaluate(self) -> Fraction:
        return self.exact.evaluate()

    def written(self, notation: Notation) -> tuple[str, int]:
        return (self.exact if notation.roundings else self.approximate).written(notation)

    def multiplies(self, notation: Notation) -> bool:
        return (self.exact if notation.roundings else self.approximate).multiplies(notation)


@dataclass(slots=True)
class Derived(Working):
    """A figure and how it came about. A statement says that in a sentence of its own."""

    figure: Figure
    derivation: Working

    def evaluate(self) -> Fraction:
        return self.derivation.evaluate()

    def written(self, notation: Notation) -> tuple[str, int]:
        return (self.derivation if notation.derivations else self.figure).written(notation)

    def multiplies(self, notation: Notation) -> bool:
        return notation.derivations and self.derivation.multiplies(notation)


def money(cents: Count, source: Source | None = None) -> Figure:
    return Figure(decimal(cents), "money", source)


def percent(rate: Decimal) -> Figure:
    return Figure(rate, "percent")


def number(value: Decimal) -> Figure:
    return Figure(value.normalize(), "number")


def millionths(count: Count) -> Figure:
    """A share, or a number of years."""
    return number(decimal(count, 6))


def added(*terms: Working) -> Working:
    return reduce(operator.add, terms) if terms else money(0)


def plainest(short: Working, exact: Working, places: int = 2) -> Working:
    """`short` wherever it gives the same amount."""
    same = rounded(short.evaluate(), places) == rounded(exact.evaluate(), places)
    return short if same else Exact(exact, short)
