"""A made-up scheme whose year runs from April to March, followed on paper.

α is 1.5%, and γ is 10% in 2011/12 alone. Everyone lives to 80. Member 02 turns 65, and retires,
on 1 January 2012, which is in 2011/12:

                31 March 2011         31 March 2012
    01          1,000 + 600 = 1,600   × 1.1 + 600 = 2,360
    02          20,000 + 900 = 20,900 a pension of 20,900 from January, × 1.1 = 22,990
"""

import json
import re
from decimal import Decimal

import pytest

from tests import small
from tests.jobs.statements.helpers import files, issue, page_text, pdf_text
from tests.jobs.web.served import serving
from tests.support import Office, parsed

ON_JANUARY = small.SCHEME.replace("2020", "2010")
SCHEME = "    year_starts = 4" + ON_JANUARY
MEMBERS = "member_id,birth_date,language\n01,1970-06-15,fr\n02,1947-01-01,en\n03,1935-01-01,nl\n"
FILES = {
    "members": MEMBERS,
    "mortality": small.FILES["mortality"].replace("2019", "2009/10"),
    "parameters": """
        year,ceiling,reference_salary
        2010/11,60000,40000
        2011-12,60000,44000
        2012,60000,44000
    """,
    "opening": small.FILES["opening"],
    "salaries": """
        member_id,year,period,salary
        01,2010/2011,,40000
        02,2010-11,,80000
        01,2011-12,Q1,10000
        01,2011-12,Q2,10000
        01,2011-12,2011-12,10000
        01,,2012-03,10000
    """,
    "retirements": "member_id,date\n02,2012-01-01\n",
}


def loaded(folder):
    office = Office(folder).init(SCHEME)
    for kind, text in FILES.items():
        office.load(kind, text)
    return office


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    office = loaded(tmp_path_factory.mktemp("april"))
    office.sign_off = office.run("close", "--through", "2011/12")
    return office


def test_a_close_takes_effect_on_the_last_day_of_march(closed):
    days = ("2010-03-31", "2011-03-30", "2011-03-31", "2011-12-31", "2012-03-31")
    balances = [closed.accounts(day)["01"]["balance"] for day in days]
    assert balances == [1000, 1000, 1600, 1600, 2360]
    assert "opens on 2010-03-31" in closed.refused("accounts", "--as-of", "2009-12-31")
    postings = closed.rows("account", "01", "--as-of", "2012-03-31")
    assert {row["date"] for row in postings} == {"2010-03-31", "2011-03-31", "2012-03-31"}


def test_pensions_are_indexed_from_april(closed):
    dues = closed.rows("dues", "2011-12", "--through", "2012-04", "--member", "02")
    assert {row["month"]: str(row["amount"]) for row in dues} == {
        "2012-01": "1741.67",
        "2012-02": "1741.66",
        "2012-03": "1741.67",
        "2012-04": "1915.83",
    }
    [sheet] = closed.rows("balance-sheet", "2011-12")
    assert (sheet["year"], sheet["pensions_paid"]) == (2011, 12000 + Decimal(20900) / 4)
    assert "starts with 2010-04" in closed.refused("dues", "2010-03")


def test_2011_12_is_a_year_in_one_column_and_a_month_in_another(closed):
    rows = closed.rows("facts", "salaries", "--year", "2011/12")
    assert {(row["year"], row["period"]) for row in rows} == {
        (2011, period) for period in ("Q1", "Q2", "2011-12", "2012-03")
    }


def test_quarters_count_from_april(closed):
    file = closed.file("may.csv", "member_id,period,salary\n01,2011-05,1\n")
    assert "Q1" in closed.refused("import", "salaries", file, "--correct", "--reason", "a test")


def test_a_quote_adds_the_years_credit_from_the_next_april(closed):
    quoted = " ".join(closed.run("quote", "01", "--date", "2036-01-01").split())
    assert "from_next_year" in quoted
    assert "the close of 2035/36 adds about" in quoted
    assert "a year from 2036-04-01" in quoted


def test_a_scenario_may_name_split_years(closed):
    def projected(year):
        scenario = closed.file("faster.toml", f'wage_growth = {{ "{year}" = 0.09 }}')
        return closed.rows("project", "--to", 2014, "--scenario", scenario)

    assert projected("2013/14") == projected(2013) != projected(2014)


def test_people_are_shown_both_years(closed):
    assert "Close of 2011/12" in closed.sign_off
    assert "on 31 March" in closed.sign_off
    assert "The close of 2012/13 lacks" in closed.run("status")
    assert json.loads(closed.run("status", "--format", "json"))["next_year"] == 2012
    assert "2012/13 is not closed" in closed.refused("balance-sheet", 2012)


@pytest.mark.parametrize(
    ("member", "phrases"),
    [
        ("01", ["31 mars 2011", "31 mars 2012", "2011/12", "1er avril suivant"]),
        ("02", ["On 1 April 2011", "Your pension from 1 April 2012", "change in 2011/12"]),
        ("03", ["31 maart 2012", "1 april 2012", "2011/12"]),
    ],
)
def test_a_statement_follows_the_year_in_each_language(closed, member, phrases):
    text = page_text(closed, 2011, member)
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert not re.search("(?i)d[eé]cemb", text)
    assert re.search(r"20\d\d/\d\d 2011/12", text)  # under the chart


def test_a_statement_keeps_the_number_in_its_name_and_its_json(closed):
    file = files(issue(closed, "2011/12", "--member", "02"))["02"]
    statement = json.loads(file.read_bytes())
    assert file.name == "2011-02.json"
    assert (statement["year"], statement["reference_date"]) == (2011, "2012-03-31")
    assert "2011/12 statement" in closed.run("verify", "--statement", file)
    printed = files(issue(closed, 2011, "--member", "02", format="pdf"))["02"]
    assert "Your position on 31 March 2012" in pdf_text(printed)


def test_the_report_and_the_browser_follow_the_year(closed):
    report = closed.folder / "report.html"
    closed.run("report", "2011/12", "--output", report, "--to", "2013/14")
    text = report.read_text("utf-8")
    for phrase in ("Annual report 2011/12", "on 31 March 2012", "Projection to 2013/14"):
        assert phrase in text
    with serving(closed.db) as site:
        assert "The close of 2011/12" in site.page("/close/2011").words
        assert "At the close of 2010/11" in site.page("/?as_of=2012-03-30").words
        assert [row["year"] for row in site.rows("/scheme", "closes")] == [2011, 2010]


def test_a_run_after_the_new_year_belongs_to_the_year_before(tmp_path):
    office = loaded(tmp_path)
    office.run("close", 2010)
    for month in ("2012-03", "2012-04"):
        office.run("pay", month, "--output", tmp_path / f"{month}.csv")
    office.run("close", 2011)
    office.run("pay", "2012-05", "--output", tmp_path / "may.csv")
    paid = {row["member_id"]: row for row in parsed((tmp_path / "may.csv").read_text("utf-8"))}
    assert (paid["03"]["due"], paid["03"]["arrears"]) == (1100, 100)  # April was paid unindexed
    assert "Payment runs recomputed: 3" in office.run("verify")


def test_status_names_the_year_of_an_amendment_ahead_in_full(tmp_path):
    office = Office(tmp_path).init(SCHEME)
    office.amend(SCHEME.replace("legal_age = 65", "legal_age = 66"), 2013)
    assert "An amendment holds from 2013/14: `settings --year 2013`" in office.run("status")


def test_a_year_of_birth_is_the_schemes(tmp_path):
    """Born on 1 January 1947, member 02 belongs to 1946/47."""
    office = Office(tmp_path).init(
        'name = "Cohorts"\nfirst_year = "2011/12"\nyear_starts = 4\n[schemes.main]\n'
        'kind = "notional"\nindex_rule = "given"\nindex = 100\ndivisor = '
        '"table"\ncontribution_rate = 0.2\n'
        "minimum_age = 65\nlegal_age = 65\n"
    )
    office.load("members", MEMBERS)
    office.load("conversion", "year,birth_year,age,divisor\n2011,1946/47,65,20\n2011,1947,65,25\n")
    office.load("opening", "member_id,balance,pension,career_years\n02,100000,0,40\n")
    office.load("retirements", FILES["retirements"])
    assert office.accounts("2012-01-01")["02"]["pension"] == 5000


def test_the_start_can_be_mended_until_a_dated_fact_is_recorded(tmp_path):
    office = Office(tmp_path).init(ON_JANUARY)
    office.load("members", MEMBERS)
    office.load("opening", FILES["opening"])

    def refusal(text, year):
        file = office.file("law.toml", text)
        return office.refused("amend", file, "--from", year, "--reason", "a test")

    assert "give --from 2010" in refusal(SCHEME, 2011)
    assert "From 1 April 2010" in office.amend(SCHEME, 2010)
    assert "opens on 2010-03-31" in office.refused("accounts", "--as-of", "2009-12-31")
    office.load("deaths", "member_id,date\n03,2011-02-10\n")
    for year in (2010, 2011):
        assert "`year_starts` is 4, and cannot change" in refusal(ON_JANUARY, year)


@pytest.mark.parametrize("month", ["0", "13", '"April"', "4.5", "true"])
def test_the_start_is_the_number_of_a_month(tmp_path, month):
    office = Office(tmp_path)
    file = office.file("scheme.toml", f"    year_starts = {month}{ON_JANUARY}")
    assert "`year_starts`" in office.refused("init", file)


@pytest.mark.parametrize("year", ["2012/14", "2012-03", "12/13"])
def test_two_years_that_do_not_follow_each_other_are_no_year(closed, year):
    assert "is not a year" in closed.refused("close", year, code=2)
    file = closed.file("odd.csv", f"member_id,year,salary\n01,{year},1\n")
    assert year in closed.refused("import", "salaries", file)


def test_a_ledger_on_january_takes_no_split_year(tmp_path):
    office = Office(tmp_path).init(ON_JANUARY)
    office.load("members", MEMBERS)
    assert "write 2010" in office.refused("close", "2010/11", code=2)
    file = office.file("april.csv", "member_id,year,salary\n01,2010/11,1\n")
    assert "2010/11" in office.refused("import", "salaries", file)
