"""Rounding and roots."""

from fractions import Fraction
from math import floor

ZERO, ONE = Fraction(0), Fraction(1)


def rounded(value, places):
    """Halves go away from zero."""
    units, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    units += 2 * rest >= value.denominator
    return Fraction(units if value.numerator >= 0 else -units, 10**places)


def cents(value):
    return rounded(value, 2)


def rate(value):
    return rounded(value, 9)


def root(value, degree, places=30):
    """By bisection, so exact whenever the root has no more than `places` decimals."""
    unit = 10**places
    target, low, high = value * unit**degree, 0, (floor(value) + 2) * unit
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if middle**degree <= target else (low, middle)
    return Fraction(low, unit)


def between(at_whole_age, age):
    """Linear between whole ages."""
    whole = floor(age)
    low = at_whole_age(whole)
    return low if age == whole else low + (age - whole) * (at_whole_age(whole + 1) - low)
