"""What a reissue leaves out of date: later years, and files in other formats."""

import pytest

from tests import small
from tests.jobs.statements.helpers import DEFINED_BENEFIT, drawn, issue, manifest, page_text
from tests.support import Office

# 03 is owed 1,000 more for 2020 and for 2021, and 1,100 more for 2022.
OWED = "member_id,balance,pension,career_years\n03,0,13000,40\n"
RAISE = "member_id,year,salary\n01,2020,50000\n"


def warned(office, year, *flags, format="json"):
    result = office.call("statements", year, "-o", office.folder / "st", "--format", format, *flags)
    assert result.exit_code == 0, result.output
    return " ".join(result.stderr.split())


def arrears(office, *years):
    return [drawn(office, year)["03"]["accounts"][0]["pension"]["arrears"] for year in years]


def notes(office):
    return {row["file"]: row["note"] for row in manifest(office.folder / "st") if row["note"]}


@pytest.mark.parametrize(
    ("before", "after", "told"),
    [
        ([2020, 2021], [2020, 2022, 2021], ["1000.00", "0.00", "2100.00"]),
        ([2020, 2021, 2022], [2020, 2021, 2022], ["1000.00", "1000.00", "1100.00"]),
        ([2020, 2021, 2022], [2022, 2021, 2020, 2022], ["0.00", "0.00", "3100.00"]),
        ([], [2021, 2022, 2020], ["0.00", "2000.00", "1100.00"]),
    ],
)
def test_arrears_are_told_once_whatever_the_order_of_reissues(closed, before, after, told):
    for year in before:
        issue(closed, year)
    closed.correct("opening", OWED)
    assert [warned(closed, year) for year in after] == [""] * len(after)
    assert arrears(closed, 2020, 2021, 2022) == told


def test_a_statement_says_where_the_rest_of_the_arrears_is(closed):
    closed.correct("opening", OWED)
    issue(closed, 2020, "--member", "03")
    text = page_text(closed, 2022, "03")
    assert "owed €2,100.00 in arrears. That amount covers the pension for 2021 to 2022" in text
    assert "Arrears of €1,000.00 are on the statement for 2020" in text
    assert "What was corrected: the rights first recorded." in text


def test_a_reissue_that_moves_no_figure_still_keeps_the_next_year_from_repeating(tmp_path):
    # With no reduction for age, a start 3 months sooner is 12,000 × 3 ÷ 12 more, in 2020 only.
    office = Office(tmp_path).init(f'name = "Small"\nfirst_year = 2020\n{DEFINED_BENEFIT}')
    years = range(2020, 2023)
    office.load("members", "member_id,birth_date\n01,1980-01-01\n03,1955-01-01\n")
    office.load("mortality", small.FILES["mortality"])
    office.load("opening", "member_id,balance,pension,career_years\n03,12000,0,40\n")
    office.load("parameters", "year,ceiling,inflation\n" + "".join(f"{y},90000,0\n" for y in years))
    office.load("salaries", "member_id,year,salary\n" + "".join(f"01,{y},40000\n" for y in years))
    office.load("retirements", "member_id,date\n03,2020-07-01\n")
    office.run("close", "--through", 2022)
    warned(office, 2020)
    warned(office, 2021)
    office.correct("retirements", "member_id,date\n03,2020-04-01\n")
    warned(office, 2020)
    assert arrears(office, 2020, 2021, 2022) == ["3000.00", "0.00", "0.00"]


@pytest.mark.parametrize("erased", [False, True])
def test_a_file_left_in_another_format_is_marked_until_it_is_written_again(closed, erased):
    assert warned(closed, 2022) == warned(closed, 2022, format="html") == ""
    if erased:
        closed.run("erase", "01", "--reason", "asked for")
    else:
        closed.correct("salaries", RAISE)
    for _ in range(2):
        assert "2022-01.json: superseded" in warned(closed, 2022, format="html")
        assert list(notes(closed)) == ["2022-01.json"]
    assert warned(closed, 2022) == ""
    assert notes(closed) == {}


def test_a_statement_no_longer_due_is_marked_in_every_format(closed):
    warned(closed, 2022)
    closed.correct("deaths", "member_id,date\n03,2022-06-01\n")
    assert "2022-03.json: no longer due" in warned(closed, 2022, format="html")


def test_another_ledgers_folder_is_refused(closed, tmp_path_factory):
    folder = issue(closed, 2022)
    listed = manifest(folder)
    other = Office(tmp_path_factory.mktemp("other"))
    other.init(f'name = "Other"\nfirst_year = 2022\n{DEFINED_BENEFIT}')
    other.load("members", "member_id,birth_date\n01,1980-01-01\n")
    other.load("mortality", small.FILES["mortality"])
    other.load("parameters", "year,ceiling,inflation\n2022,90000,0\n")
    other.load("salaries", "member_id,year,salary\n01,2022,40000\n")
    other.run("close", 2022)
    assert "another ledger" in other.refused("statements", 2022, "-o", folder, "--format", "json")
    assert manifest(folder) == listed


def test_paths_that_cannot_be_used_come_with_a_remedy(closed):
    assert "--format json" in closed.refused("verify", "--statement", closed.folder / "nope.json")
    (closed.folder / "file").touch()
    message = closed.refused("statements", 2022, "-o", closed.folder / "file" / "st")
    assert "give another --output" in message
