from fractions import Fraction

import pytest

from ledger.actuarial import sustainability as formulas

SPREAD = Fraction(2, 100)


def insee_deficits():
    """2005 to 2050, in points of GDP. Only their worth, 41, and the last, 3.1, are INSEE's."""
    last = Fraction(31, 10)
    return [41 - last / (1 + SPREAD) ** 45, *[Fraction(0)] * 44, last]


def test_insees_41_points_to_2050_become_100_ex_post():
    assert round(formulas.ex_post_debt(insee_deficits(), SPREAD)) == 100


def test_insees_deficits_held_for_ever_give_105_points_and_a_tax_gap_of_2_1():
    assert round(formulas.ex_ante_debt_infinite(insee_deficits(), SPREAD)) == 105
    assert round(formulas.tax_gap_infinite(insee_deficits(), SPREAD), 1) == Fraction(21, 10)


def test_the_tax_gap_to_2050_follows_insees_definition():
    assert round(formulas.tax_gap(insee_deficits(), SPREAD), 1) == Fraction(13, 10)


def test_a_level_deficit_is_its_own_tax_gap_at_any_horizon():
    level = [Fraction(3)] * 7
    assert formulas.tax_gap(level, SPREAD) == formulas.tax_gap_infinite(level, SPREAD) == 3


@pytest.mark.parametrize("spread", [SPREAD, Fraction(0), Fraction(-1, 100)])
def test_levying_the_gap_each_year_ends_on_the_target_debt(spread):
    deficits = [Fraction(one) for one in (1, -2, 4, 7)]
    levy, debt = formulas.tax_gap(deficits, spread, Fraction(6)), 0
    for deficit in deficits:
        debt = debt * (1 + spread) + deficit - levy
    assert debt == 6
