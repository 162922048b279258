"""What a series of deficits adds up to (INSEE's paper on implicit commitments, tables 4 to 6).

Deficits dₜ, t = 0…T, are shares of GDP, and s is the spread of interest over growth.
"""

from collections.abc import Sequence
from fractions import Fraction

Deficits = Sequence[Fraction]


def ex_ante_debt(deficits: Deficits, spread: Fraction) -> Fraction:
    """Σ dₜ·(1 + s)⁻ᵗ: the reserve that would pay for every deficit."""
    worth = Fraction(0)
    for deficit in reversed(deficits):
        worth = deficit + worth / (1 + spread)
    return worth


def ex_post_debt(deficits: Deficits, spread: Fraction) -> Fraction:
    """Ex-ante debt × (1 + s)ᵀ: the debt at the horizon if every deficit is borrowed."""
    return ex_ante_debt(deficits, spread) * (1 + spread) ** (len(deficits) - 1)


def tax_gap(deficits: Deficits, spread: Fraction, target: Fraction = Fraction(0)) -> Fraction:
    """(ex-ante debt − target·(1 + s)⁻ᵀ) ÷ Σ (1 + s)⁻ᵗ: the levy that leaves `target` owed at T."""
    owed = ex_ante_debt(deficits, spread) - target / (1 + spread) ** (len(deficits) - 1)
    return owed / ex_ante_debt([Fraction(1)] * len(deficits), spread)


def ex_ante_debt_infinite(deficits: Deficits, spread: Fraction) -> Fraction:
    """With the last deficit held for ever, which adds d_T·(1 + s)⁻ᵀ ÷ s. Needs s > 0."""
    held = deficits[-1] / (1 + spread) ** (len(deficits) - 1) / spread
    return ex_ante_debt(deficits, spread) + held


def tax_gap_infinite(deficits: Deficits, spread: Fraction) -> Fraction:
    """Σ (1 + s)⁻ᵗ for ever is (1 + s) ÷ s."""
    return ex_ante_debt_infinite(deficits, spread) * spread / (1 + spread)
