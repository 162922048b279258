"""Sweden's figures are in millions of kronor, from the Orange Reports for 2020 and 2025."""

from decimal import Decimal
from fractions import Fraction

import pytest

from ledger.actuarial.income_statement import asset_change
from ledger.actuarial.turnover import balance_ratio, contribution_asset


@pytest.mark.parametrize(
    ("asset", "fund", "liability", "published"),
    [(8_616_216, 1_596_342, 9_454_228, "1.0802"), (8_893_004, 1_696_441, 9_783_248, "1.0824")],
)
def test_swedens_balance_ratios_of_2019_and_2020_come_out(asset, fund, liability, published):
    assert round(balance_ratio(asset, fund, liability), 4) == Decimal(published)


def test_swedens_ratio_of_2025_comes_out_of_its_contributions_and_its_two_ages():
    asset = contribution_asset(366_783, Decimal("76.31936") - Decimal("45.31928"))
    assert abs(asset - 11_370_301) < 16  # contributions are published to half a million
    assert round(balance_ratio(asset, 2_233_988, 11_858_539), 4) == Decimal("1.1472")


def test_swedens_contribution_asset_of_2020_splits_into_revenue_and_duration():
    durations = Fraction(8_616_216, 289_386), Fraction(8_893_004, 295_499)
    revenue, duration = asset_change((289_386, 295_499), durations)
    assert abs(revenue - 182_990) < 1
    assert abs(duration - 93_798) < 1


def test_each_part_of_the_split_is_weighted_by_the_mean_of_the_other():
    # 10 × 31 and 2 × 105, of 110 × 32 − 100 × 30 = 520.
    assert asset_change((100, 110), (30, 32)) == (310, 210)
