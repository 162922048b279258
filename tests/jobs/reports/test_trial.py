"""On tests/small.py, whose 2021 revalues by 10%: the options are worked out on paper."""

import json
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from jobs import Ledger
from jobs.output import write_workbook
from ledger import Refusal
from tests import small

HALF = "year,reference_salary\n2021,42000\n"  # 5% in place of 10%
DEARER = small.SCHEME.replace("minimum_age = 60", "minimum_age = 60\n    deduction_rate = 0.1")


def tried(office, *files):
    with Ledger(office.db) as ledger:
        return ledger.try_close(2021, *files)


@pytest.mark.parametrize("through", [2020, 2022])
def test_options_stand_beside_the_record_whether_the_year_is_open_or_closed(tmp_path, through):
    office = small.closed(tmp_path, through)
    stored = Path(office.db).read_bytes()
    rate = office.file("rate.csv", "year,contribution_rate\n2021,0.25\n")
    result = tried(office, office.file("half.csv", HALF), office.file("law.toml", DEARER), rate)

    assert result.figures["option"].to_list() == ["the record", "half.csv", "law.toml", "rate.csv"]
    assert [float(rate) for rate in result.figures["revaluation_rate"]] == [0.1, 0.05, 0.1, 0.1]
    assert result.figures["contributions"].to_list() == [8000, 8000, 8000, 10000]
    effects = {row[:3]: row[3:] for row in result.effects.rows()}
    # 5% of 1,600, of 20,900 and of 12,000. Their incomes are 40,000, 10,450 and 12,000.
    assert effects["half.csv", "all", "all"] == (3, 0, 3, 38550, -1725, 0)
    assert effects["half.csv", "age", "40–49"] == (1, 0, 1, 2360, -80, 0)
    assert effects["half.csv", "income", "1 (lowest)"] == (1, 0, 1, 22990, -1045, 0)
    # A tenth less of 01's credit of 600. Contributions are on the whole pay.
    assert effects["law.toml", "all", "all"] == (3, 0, 1, 38550, -60, 0)
    assert effects["rate.csv", "income", "4"] == (1, 0, 0, 2360, 0, 2000)
    assert Path(office.db).read_bytes() == stored


def test_an_option_gives_what_recording_it_then_gives(tmp_path):
    office = small.closed(tmp_path, 2020)
    option = tried(office, office.file("half.csv", HALF)).figures.row(1, named=True)
    office.correct("parameters", HALF)
    office.run("close", 2021)
    [sheet] = office.rows("balance-sheet", 2021)
    for line in ("buffer_fund", "liability", "balance_ratio"):
        assert option[line] == sheet[line]


def test_the_terminal_the_page_and_the_summary_show_it_and_a_name_stays_text(tmp_path):
    office = small.closed(tmp_path, 2020)
    file, page = office.file("<b>half.csv", HALF), tmp_path / "options.html"
    assert "−1,725.00" in office.run("close", 2021, "--try", file, "--output", page)
    html = page.read_text(encoding="utf-8")
    assert "−1,725.00" in html and "<rect" in html and "<b>half" not in html
    summary = json.loads(office.run("close", 2021, "--try", file, "--summary", "-"))
    assert (summary["entry"], Decimal(summary["effects"][0]["pension_change"])) == (None, -1725)


def test_an_option_that_leaves_the_year_as_it_is_gets_a_note(tmp_path):
    office = small.closed(tmp_path, 2020)
    texts = {"a.csv": HALF, "b.csv": HALF.replace("2021", "2022"), "c.toml": DEARER}
    files = [office.file(name, text) for name, text in (texts | {"d.toml": small.SCHEME}).items()]
    notes = tried(office, *files).notes
    assert [note.partition(" changes no value")[0] for note in notes] == ["b.csv", "d.toml"]


def test_where_the_record_cannot_close_the_first_option_is_the_baseline(tmp_path):
    office = small.closed(tmp_path, 2020)
    office.withdraw("parameters", "year,ceiling\n2021,60000\n")
    low, high = (office.file(f"{at}.csv", f"year,ceiling\n2021,{at}\n") for at in (30000, 50000))
    result = tried(office, low, high)
    assert "ceiling" in result.notes[0]
    assert result.effects["pension_change"][0] == 150  # 1.5% of the 10,000 over the lower ceiling


def test_a_bad_option_is_named_and_a_file_alone_never_closes_the_year(tmp_path):
    office = small.closed(tmp_path, 2020)
    bad = office.file("bad.csv", "year,contribution_rate\n2021,much\n")
    assert "bad.csv cannot be tried" in office.refused("close", 2021, "--try", bad)
    assert "`project`" in office.refused("close", 2023, "--try", bad)
    assert "--try" in office.refused("close", 2021, bad, code=2)
    assert office.rows("log")[-1]["action"] == "close 2020"


def test_the_api_does_not_write_the_comparison_over_an_option(tmp_path):
    office, option = small.closed(tmp_path, 2020), tmp_path / "half.xlsx"
    write_workbook({"values": pl.DataFrame({"year": [2021], "reference_salary": [42000]})}, option)
    given = option.read_bytes()
    with Ledger(office.db) as ledger, pytest.raises(Refusal, match="would overwrite"):
        ledger.try_close(2021, option, output=option)
    assert option.read_bytes() == given
