from decimal import Decimal
from pathlib import Path

import pytest

from tests.support import Office

DEFICITS = "year,deficit\n2030,1\n2031,2.2\n2032,1.21"


def answer(tmp_path, *options, text=DEFICITS):
    office = Office(tmp_path)
    [row] = office.rows("sustainability", office.file("deficits.csv", text), *options)
    assert not Path(office.db).exists()
    return row


def test_a_file_of_deficits_gives_the_five_figures_without_a_ledger(tmp_path):
    # At 10%, the three are worth 1 + 2 + 1, and the last, for ever, 10 more.
    row = answer(tmp_path, "--spread", "0.1")
    assert list(row.items())[:5] == [
        ("ex_ante_debt", 4),
        ("ex_post_debt", Decimal("4.84")),
        ("tax_gap", round(Decimal("4.84") / Decimal("3.31"), 9)),
        ("ex_ante_debt_infinite", 14),
        ("tax_gap_infinite", round(Decimal(14) / 11, 9)),
    ]


def test_the_gap_to_a_target_debt_holds_the_last_deficit_until_its_year(tmp_path):
    # The debt would be 4.84 × 1.1 + 1.21 = 6.534 in 2033, and a levy of 1 would take off 4.641.
    row = answer(tmp_path, "--spread", "0.1", "--target-debt", "1.893", "--by", 2033)
    assert row["tax_gap_to_target"] == 1


def test_without_a_positive_spread_there_is_no_figure_for_ever(tmp_path):
    row = answer(tmp_path, "--spread", "0", "--to", 2031)
    assert (row["ex_ante_debt"], row["tax_gap_infinite"]) == (Decimal("3.2"), "")
    assert "interest must exceed growth" in row["note"]


@pytest.mark.parametrize(
    ("text", "spread", "message"),
    [
        ("year,deficit\n2030,1\n2032,1", "0.02", "no deficit for 2031"),
        ("year,deficit\n2030,1\n2030,2", "0.02", "2030 comes twice"),
        ("year,deficit\n2030,1\n2031,much", "0.02", "row 3"),
        (DEFICITS, "2", "2% as 0.02"),
    ],
)
def test_wrong_deficits_are_refused_with_the_remedy(tmp_path, text, spread, message):
    office = Office(tmp_path)
    file = office.file("deficits.csv", text)
    assert message in office.refused("sustainability", file, "--spread", spread)


def test_a_contribution_rate_five_points_short_is_a_tax_gap_of_five_points(steady_euro):
    text = 'wage_growth = 0\n[settings]\nsteering = "fixed"\ncontribution_rate = 0.1567'
    asked = ("--to", 2050, "--scenario", steady_euro.file("short.toml", text))
    [row] = steady_euro.rows("sustainability", "--spread", "0.02", *asked)
    assert (float(row["tax_gap"]), row["share_of"]) == (pytest.approx(0.05, abs=0.002), "wage bill")

    steady_euro.run("project", *asked, "--output", saved := steady_euro.folder / "future.csv")
    [again] = steady_euro.rows("sustainability", saved, "--spread", "0.02")
    assert again["tax_gap"] == row["tax_gap"]
