"""Rises on a date and level instalments, on made-up members. Every figure is worked on paper."""

from decimal import Decimal as D

import pytest

from tests.jobs.statements.helpers import drawn, page_text
from tests.jobs.web.served import serving
from tests.support import ROOT, Office

LAW = """
    name = "Made up"
    first_year = 2024
    [schemes.main]
    kind = "defined-benefit"
    full_rate = 0.6
    reference_career = 40
    contribution_rate = 0.2
    capped = false
    minimum_age = 60
    legal_age = 65
    survivor_rate = 0.5
    final_year = "settled"
"""
RISES = LAW + '    indexation = "rises"\n'
POINTS = """
    name = "Made up"
    first_year = 2024
    [schemes.main]
    kind = "points"
    earning = "contributions"
    point_value = 1.25
    tranches = [{ up_to = 1, rate = 0.1 }]
    minimum_age = 60
    legal_age = 65
    final_year = "settled"
    indexation = "rises"
"""
MEMBERS = "member_id,birth_date\n" + "".join(
    f"{name},1958-01-01\n" for name in ("OLD", "NEW", "RICH", "LEAVER", "DIES", "WIDOW")
)


def opened(folder, law):
    office = Office(folder).init(law)
    office.load("members", MEMBERS)
    office.run("import", "mortality", ROOT / "fixtures/small/mortality.csv")
    return office


def dues(office, member, first, last):
    rows = office.rows("dues", first, "--through", last, "--member", member)
    return [f"{row['amount']}" for row in rows]


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    office = opened(tmp_path_factory.mktemp("rises"), RISES + "    extra_months = [4, 10]\n")
    office.load(
        "opening",
        """
        member_id,balance,pension,career_years,started
        OLD,0,14000,40,
        NEW,0,14000,40,2023-12-01
        RICH,0,42000,40,2020-01-01
        LEAVER,7000,0,20,
        DIES,0,28000,40,
        """,
    )
    office.load(
        "rises",
        """
        date,started_from,rate,up_to
        2024-03-01,,2%,35000
        2024-03-01,2023-03-01,0.01,
        2024-09-01,,0.1,
        2025-01-01,,0.05,
        """,
    )
    office.load("parameters", "year,inflation\n2024,0\n")
    office.load("salaries", "member_id,year,salary,fraction\nLEAVER,2024,14000,0.5\n")
    office.load("retirements", "member_id,date\nLEAVER,2024-07-01\n")
    office.load("deaths", "member_id,date\nDIES,2024-05-10\n")
    office.load("survivors", "member_id,deceased_id\nWIDOW,DIES\n")
    office.run("close", 2024)
    return office


def test_each_account_takes_its_band_and_its_cap(lived):
    on = {name: row["pension"] for name, row in lived.accounts("2024-03-01").items()}
    assert (on["OLD"], on["NEW"], on["RICH"]) == (14_280, 14_140, 42_700)
    assert lived.accounts("2024-02-29")["OLD"]["pension"] == 14_000


def test_a_close_indexes_nothing_and_publishes_the_rises_compounded(lived):
    assert lived.accounts("2024-12-31")["OLD"]["pension"] == D("15708.00")
    [published] = lived.rows("parameters")
    assert published["indexation_rate"] == D("0.122")


def test_fourteen_instalments_and_a_first_extra_one_that_is_cut(lived):
    assert dues(lived, "OLD", "2024-02", "2024-05") == ["1000.00", "1020.00", "2040.00", "1020.00"]
    # From December: five of the six months since October. 1,010 × 5 ÷ 6 = 841.67.
    assert dues(lived, "NEW", "2024-04", "2024-04") == ["1851.67"]


def test_a_survivors_base_rises_and_her_extra_instalment_counts_from_her_own_start(lived):
    # Half of 28,560 is 1,020 a month, and 1,122 from September. June to October is five months.
    assert dues(lived, "WIDOW", "2024-08", "2024-11") == [
        "1020.00",
        "1122.00",
        "2057.00",
        "1122.00",
    ]


def test_what_the_close_settles_takes_the_later_rises(lived):
    # Half a year at 28,000 earns 0.6 × 28,000 × 0.5 ÷ 40 = 210, so 7,210 from July.
    assert dues(lived, "LEAVER", "2024-07", "2024-09") == ["515.00", "515.00", "566.50"]
    postings = lived.rows("account", "LEAVER", "--as-of", "2024-12-31")
    changes = {row["posting"]: row["pension_change"] for row in postings}
    assert (changes["rise"], changes["rise settled"], postings[-1]["pension"]) == (700, 21, 7_931)


def test_the_close_adds_up_and_verifies(lived):
    year = lived.rows("dues", "2024-01", "--through", "2024-12")
    [sheet] = lived.rows("balance-sheet", 2024)
    assert sheet["pensions_paid"] == sum(row["amount"] for row in year)
    lived.run("verify")


def test_statements_show_each_rise_and_a_month_is_a_fourteenth(lived):
    statements = drawn(lived, 2024)
    assert statements["OLD"]["pension_in_payment"] == {"yearly": "15708.00", "monthly": "1122.00"}
    [account] = statements["RICH"]["accounts"]
    assert [(rise["added"], rise["working"]) for rise in account["rises"]] == [
        ("700.00", "min(42000.00, 35000.00) × 2%"),
        ("4270.00", "42700.00 × 10%"),
    ]
    leaver, widow = (page_text(lived, 2024, member) for member in ("LEAVER", "WIDOW"))
    assert leaver.index("New pension") < leaver.index("Rise of 1 September 2024")
    assert "Rise of 1 September 2024, recalculated" in leaver and "Indexation" not in leaver + widow
    assert "14 instalments a year, of €1,122.00" in widow and "+ €1,428.00" in widow


def test_a_statements_month_goes_by_the_members_own_schemes(tmp_path):
    other = LAW[LAW.index("[schemes.main]") :].replace("main", "other")
    office = opened(tmp_path, LAW + "extra_months = [4, 10]\n" + other)
    office.load(
        "opening",
        "member_id,scheme,balance,pension,career_years\nOLD,main,0,8400,30\nNEW,other,0,8400,30\n"
        "RICH,main,0,4200,30\nRICH,other,0,4200,30\nLEAVER,main,2800,0,30\n",
    )
    office.load("parameters", "scheme,year,inflation\nmain,2024,0\nother,2024,0\n")
    office.run("close", 2024, "--force")
    statements = drawn(office, 2024)
    monthly = [statements[name]["pension_in_payment"]["monthly"] for name in ("OLD", "NEW", "RICH")]
    assert monthly == ["600.00", "700.00", "700.00"]
    leaver = statements["LEAVER"]
    assert leaver["accrued_pension"]["monthly"] == leaver["retiring_now"]["monthly"] == "200.00"
    # RICH is paid 300 + 350 in an ordinary month, and 950 in two of them.
    assert "700.00 a month, on average" in page_text(office, 2024, "RICH")
    assert "on average" not in page_text(office, 2024, "OLD")


def test_a_rise_that_undoes_a_debt_which_was_written_off_is_warned_of(tmp_path):
    office = opened(tmp_path, RISES)
    office.load("opening", "member_id,balance,pension,career_years\nOLD,0,12000,30\n")
    rise = "date,rate\n2024-02-01,0.1\n"
    office.load("rises", rise)
    office.run("pay", "2024-02", "--output", tmp_path / "february.csv")
    office.withdraw("rises", "date\n2024-02-01\n")
    office.load("repayments", "member_id,date,amount,type\nOLD,2024-02-20,100,written-off\n")
    again = office.file("again.csv", rise)
    said = office.call("import", "rises", again, "--correct", "--reason", "it was right").output
    assert "exceed the debt that they were for: OLD by 100.00" in said


def test_a_quote_gives_one_instalment(lived):
    [quoted] = lived.rows("quote", "LEAVER", "--date", "2024-07-01", "--at-entry", 6)
    assert (quoted["pension"], quoted["monthly"]) == (7_000, 500)


def test_the_browser_lists_the_rises_as_they_were_known(lived):
    with serving(lived.db) as site:
        assert "2% on the first 35,000.00 a year" in site.page("/").words
        assert "35,000.00 a year" not in site.page("/?at_entry=4").words
        assert "rise settled" in site.page("/member?id=LEAVER").words.lower()
        site.page("/entry/5")


def test_a_dated_yearly_value_is_sent_to_the_right_import(lived):
    dated = lived.file("dated.csv", "year,indexation_rate,date\n2025,0.02,2025-05-01\n")
    assert "`import rises`" in lived.refused("import", "parameters", dated)


def test_the_income_statement_gives_rises_their_cause(lived):
    lines = {row["line"]: row["amount"] for row in lived.rows("income-statement", 2024)}
    assert lines["indexation"] < -10_000 and lines["survivors_indexation"] < -1_428
    moves = {(row["of"], row["line"]): row["amount"] for row in lived.rows("roll-forward", 2024)}
    # March: 280 + 140 + 700 + 560. September: 1,428 + 1,414 + 4,270 + 721.
    assert (moves["pensions", "rises"], moves["survivors", "rises"]) == (1_680 + 7_833, 1_428)


def test_januarys_rise_needs_no_close_and_a_late_one_is_paid_as_arrears(tmp_path):
    office = opened(tmp_path, RISES + "    level_payments = true\n")
    office.load("opening", "member_id,balance,pension,career_years\nOLD,0,10000,40\n")
    office.load("rises", "date,rate\n2025-01-01,0.02\n")
    assert dues(office, "OLD", "2024-10", "2025-01") == ["833.33"] * 3 + ["850.00"]
    office.run("pay", "2024-02", "--output", tmp_path / "february.csv")
    office.load("rises", "date,rate\n2024-02-01,0.2\n")
    said = office.call("pay", "2024-03", "--output", tmp_path / "march.csv").output
    assert "rises" in said
    march = office.rows("payments", "OLD")[-1]
    assert (march["due"], march["arrears"]) == (1000, D("166.67"))
    office.run("verify")


def test_a_reopened_years_forgotten_rise_is_paid_before_the_new_close(tmp_path):
    office = opened(tmp_path, RISES)
    office.load("opening", "member_id,balance,pension,career_years\nOLD,0,12000,40\n")
    office.load("parameters", "year,inflation\n2024,0\n")
    assert "no rise is on record" in office.call("close", 2024, "--force").output
    office.run("pay", "2025-01", "--output", tmp_path / "january.csv")
    office.run("reopen", 2024, "--reason", "a rise was forgotten")
    office.load("rises", "date,rate\n2024-11-01,0.02\n")
    office.run("pay", "2025-02", "--output", tmp_path / "february.csv")
    office.run("close", 2024, "--force")
    office.run("pay", "2025-03", "--output", tmp_path / "march.csv")
    paid = [(row["due"], row["arrears"]) for row in office.rows("payments", "OLD")]
    assert paid == [(1000, 0), (1020, 60), (1020, 0)]
    office.run("verify")


def test_a_rise_is_corrected_withdrawn_and_reverted_whole(tmp_path):
    office = opened(tmp_path, RISES)
    office.load("opening", "member_id,balance,pension,career_years\nOLD,0,12000,40\n")
    office.load("rises", "date,started_from,rate\n2024-05-01,,0.02\n2024-05-01,2024-01-01,0\n")
    other = office.file("other.csv", "date,rate\n2024-05-01,0.03\n")
    assert "differs from the record" in office.refused("import", "rises", other)
    office.correct("rises", other.read_text())
    [row] = office.rows("facts", "rises", "--year", 2024)
    assert dues(office, "OLD", "2024-05", "2024-05") == ["1030.00"]
    office.run("revert", row["entry"], "--reason", "a test")
    assert len(office.rows("facts", "rises")) == 2
    assert dues(office, "OLD", "2024-05", "2024-05") == ["1020.00"]
    assert "would not take" in office.refused(
        "amend", office.file("back.toml", LAW), "--from", 2024, "--reason", "a test"
    )
    office.withdraw("rises", "date\n2024-05-01\n")
    assert dues(office, "OLD", "2024-05", "2024-05") == ["1000.00"]


def test_an_amendment_finds_the_start_of_pensions_awarded_before_it(tmp_path):
    office = opened(tmp_path, LAW)
    office.load("opening", "member_id,balance,pension,career_years\nOLD,0,9000,40\nNEW,9000,0,40\n")
    office.load("retirements", "member_id,date\nNEW,2024-10-01\n")
    office.load("parameters", "year,inflation\n2024,0\n2025,0\n2026,0.1\n")
    rises = office.file("rises.csv", "date,started_from,rate\n2025-06-01,2024-09-15,0.01\n")
    assert 'indexation = "rises"' in office.refused("import", "rises", rises)
    office.run("close", 2024, "--force")
    office.amend(RISES, 2025)
    office.amend(LAW, 2026)
    office.run("import", "rises", rises)
    office.run("close", "--through", 2026, "--force")
    accounts = office.accounts("2026-12-31")
    assert (accounts["OLD"]["pension"], accounts["NEW"]["pension"]) == (9_900, 9_999)
    office.run("verify")


def test_a_new_point_value_prices_retirements_and_is_the_one_published(tmp_path):
    office = opened(tmp_path, POINTS)
    rights = (
        "member_id,balance,pension,career_years\nOLD,0,1000,40\nNEW,800,0,40\nLEAVER,800,0,40\n"
    )
    office.load("opening", rights)
    office.load("rises", "date,point_value\n2024-11-01,1.3\n")
    office.load("retirements", "member_id,date\nNEW,2024-11-01\nLEAVER,2024-07-01\n")
    office.load("salaries", "member_id,year,salary,fraction\nLEAVER,2024,10000,0.5\n")
    office.load("parameters", "year,ceiling,purchase_price,point_value\n2024,40000,10,1.31\n")
    assert "the last rise's, 1.3" in office.refused("close", 2024)
    office.withdraw("parameters", "year,point_value\n2024,1.31\n")
    office.run("close", 2024)
    # The 100 points of the last year are priced in July, and rise once: 900 × 1.30.
    pensions = {name: row["pension"] for name, row in office.accounts("2024-12-31").items()}
    assert pensions == {"OLD": 1_040, "NEW": 1_040, "LEAVER": 1_170}
    [published] = office.rows("parameters")
    assert (published["point_value"], published["indexation_rate"]) == (D("1.3"), D("0.04"))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("date,rate\n2025-05-02,0.02", "not the first of a month"),
        ("date,rate\n2024-05-01,0.02", "the year is closed"),
        ("date,rate\n2023-05-01,0.02", "before the ledger's first year"),
        ("date,rate\n2025-05-01,2", "looks like a percentage"),
        ("date,rate\n2025-05-01,", "blank"),
        ("date,rate\n2025-05-01,0.02\n2025-05-01,0.01", "duplicate"),
        ("date,point_value\n2025-05-01,1.4", "has no points"),
        ("date,rate,point_value\n2025-05-01,0.02,1.4", "beside a `point_value`"),
        ("date,rate,up_to\n2025-05-01,0.02,-5", "negative amount"),
        ("date,rate,upper\n2025-05-01,0.02,500", "upper"),
    ],
)
def test_a_bad_rise_is_refused(lived, text, problem):
    assert problem in lived.refused("import", "rises", lived.file("bad.csv", text + "\n"))


@pytest.mark.parametrize(
    ("row", "doubt"),
    [("2205-05-01,0.02,", "is far ahead"), ("2025-05-01,0.02,2025-06-01", "raises nothing")],
)
def test_a_rise_that_would_reach_nobody_gets_a_warning(lived, row, doubt):
    rises = lived.file("odd.csv", f"date,rate,started_from\n{row}\n")
    assert doubt in lived.refused("import", "rises", rises, "--strict")


def test_a_projection_pays_the_rises_on_record_and_then_one_a_year(lived, tmp_path):
    scenario = tmp_path / "scenario.toml"
    scenario.write_text("[parameters]\nindexation_rate = 0.03\n")
    rows = lived.rows("project", "--to", 2027, "--scenario", scenario)
    assert [row["indexation_rate"] for row in rows] == [D("0.05"), D("0.03"), D("0.03")]
    year = lived.rows("dues", "2025-01", "--through", "2025-12")
    # Only the deaths that it expects keep it below the dues, which hold January's 5%.
    assert 0.98 < rows[0]["pensions_paid"] / sum(row["amount"] for row in year) < 1
    assert "caps and reduced first rises are left out" in lived.call("project", "--to", 2025).output


def test_a_survivors_statement_names_the_band_of_her_own_start_if_it_is_from_the_opening(tmp_path):
    office = opened(tmp_path, RISES)
    office.load("opening", "member_id,balance,pension,career_years\nOLD,0,14000,40\n")
    office.load(
        "survivors", "member_id,deceased_id,pension,start\nOLD,X,6000,2023-06-01\nWIDOW,Y,3000,\n"
    )
    office.load("rises", "date,started_from,rate\n2024-03-01,,0.02\n2024-03-01,2023-03-01,0.01\n")
    office.load("parameters", "year,inflation\n2024,0\n")
    office.run("close", 2024, "--force")
    statements = drawn(office, 2024)
    for member, expected in {"OLD": ("0.01", "60.00"), "WIDOW": ("0.02", "60.00")}.items():
        [rise] = statements[member]["survivor_pensions"][0]["terms"]["rises"]
        assert (rise["rate"], rise["added"]) == expected
