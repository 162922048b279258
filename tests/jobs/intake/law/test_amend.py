import shutil
from decimal import Decimal as D

import pytest

from tests import lives, small
from tests.jobs.statements.helpers import DEFINED_BENEFIT
from tests.support import ROOT, Office

SCHEME = small.SCHEME
SECOND = """
    [schemes.extra]
    kind = "notional"
    contribution_rate = 0.1
    index_rule = "given"
    index = 100
    capped = false
    minimum_age = 60
    legal_age = 65
"""


def refused(office, text, year):
    return office.refused("amend", office.file("new.toml", text), "--from", year, "--reason", "x")


def test_each_year_replays_under_its_own_law_and_so_do_its_corrections(office):
    lives.opened(office).run("close", 2020)
    said = office.amend(SCHEME + 'ceiling_rule = "fraction"', 2021)
    assert "ceiling_rule" in said
    assert "earlier years keep their credits" in said
    office.run("close", 2021)
    office.correct("salaries", "member_id,year,salary,fraction\nA,2020,40000,0.5\nA,2021,40000,0.5")
    assert office.accounts("2021-12-31")["A"]["balance"] == 1760 + 450
    assert 'ceiling_rule = "year"' in office.run("settings", "--year", 2020)
    assert office.rows("log")[-3]["reason"] == "a new law"
    assert "Verified" in office.run("verify")


@pytest.mark.parametrize(
    "name", sorted(path.stem for path in (ROOT / "fixtures" / "schemes").glob("*.toml"))
)
def test_the_settings_printed_are_the_law_in_force(tmp_path, name):
    office = Office(tmp_path).init(Office(tmp_path).run("schemes", name))
    assert "Nothing to record" in office.amend(office.run("settings"), 2040)


def test_a_scheme_is_added_and_another_closed_to_salaries(tmp_path):
    office = lives.opened(tmp_path, salaries="member_id,year,salary\nA,2020,40000\nA,2021,5")
    office.run("close", 2020)
    new = SCHEME + "accruing = false" + SECOND
    assert "salaries of 2021 in main: 1, in a scheme that would be closed" in refused(
        office, new, 2021
    )
    office.withdraw("salaries", "member_id,year\nA,2021")
    office.amend(new, 2021)
    header = "member_id,scheme,year,salary\n"
    assert "closed to salaries" in lives.refusal(office, "salaries", header + "A,main,2021,9")
    assert "only starts in 2021" in lives.refusal(office, "salaries", header + "A,extra,2020,9")
    office.load("salaries", header + "A,extra,2021,30000")
    office.load("parameters", "scheme,year,index\nextra,2021,105")
    office.correct("salaries", header + "A,main,2020,60000")
    office.run("close", 2021)
    office.correct("salaries", header + "A,extra,2021,40000")
    accounts = office.accounts("2021-12-31")
    assert [accounts["A", name]["balance"] for name in ("main", "extra")] == [2090, 4200]
    assert {row["scheme"] for row in office.rows("roll-forward", 2020)} == {"main"}
    assert len(office.rows("corrections")) == 2
    office.correct("salaries", header + "A,main,2020,20000")
    assert office.accounts("2019-12-31")["A"]["balance"] == 1000
    office.correct("opening", "member_id,scheme,balance,pension,career_years\nA,main,900,0,10")
    assert office.accounts("2020-12-31")["A"]["balance"] == 1200
    assert "Verified" in office.run("verify")


@pytest.mark.parametrize(
    ("text", "year", "said"),
    [
        (SCHEME + "guarantee = false", 2020, "reopen 2020"),
        (SCHEME.replace("0.20", "0.25"), 2021, "import parameters"),
        (SCHEME.replace("2020", "2021"), 2021, "`first_year` is 2020"),
        ('currency = "SEK"' + SCHEME, 2021, "`currency` is EUR"),
        (SCHEME.replace('"euro"', '"points"'), 2021, "`kind` cannot change"),
        (SCHEME.replace("main", "other"), 2021, "accruing = false"),
    ],
)
def test_what_closed_years_rest_on_cannot_be_amended(tmp_path, text, year, said):
    office = lives.opened(tmp_path)
    office.run("close", 2020)
    assert said in refused(office, text, year)


def test_until_the_first_close_anything_can_be_mended(tmp_path):
    office = Office(tmp_path).init(SCHEME.replace("2020", "2002").replace("0.60", "0.06"))
    office.load("members", lives.MEMBERS.replace("2005", "2000"))
    office.load("opening", lives.OPENING.replace("39", "20"))
    office.amend(SCHEME.replace('"euro"', '"points"'), 2020)
    office.amend(SCHEME, 2020)
    for kind, text in {
        "mortality": small.FILES["mortality"],
        "parameters": lives.PARAMETERS,
    }.items():
        office.load(kind, text)
    office.load("salaries", lives.SALARIES)
    office.run("close", 2020)
    assert office.accounts("2020-12-31")["A"]["balance"] == 1600
    assert "Verified" in office.run("verify")


def test_an_earlier_amendment_leaves_a_later_one_standing(tmp_path):
    office = lives.opened(tmp_path)
    office.amend(SCHEME + "guarantee = false", 2023)
    office.amend(SCHEME + "survivor_rate = 0.5", 2021)
    texts = {year: office.run("settings", "--year", year) for year in (2020, 2022, 2023)}
    found = {
        year: ("survivor_rate = 0.5" in one, "guarantee = false" in one)
        for year, one in texts.items()
    }
    assert found == {2020: (False, False), 2022: (True, False), 2023: (True, True)}


def test_an_amended_legal_age_prices_that_years_retirements(tmp_path):
    office = lives.opened(tmp_path, opening="member_id,balance,pension,career_years\nB,15500,0,10")
    office.run("close", 2020)
    office.amend(SCHEME.replace("age = 65", "age = 66"), 2021)
    office.load("retirements", "member_id,date\nB,2021-01-01")
    assert office.accounts("2021-01-01")["B"]["pension"] == 14500  # × e(66) ÷ e(65)


def test_a_new_advance_rate_prices_its_own_year_or_is_refused_for_pensions_in_payment(tmp_path):
    head = 'name = "Made up"\nfirst_year = 2020\n' + SECOND + 'payments = "yearly"\n'
    office = Office(tmp_path).init(head)
    office.load("members", "member_id,birth_date\nB,1942-01-01")
    office.load("mortality", small.FILES["mortality"])
    office.load("opening", "member_id,balance,pension,career_years\nB,2100,0,10")
    office.load("parameters", "year,index\n2020,100\n2021,110")
    office.run("close", 2020, "--force")
    office.amend(head + "advance_rate = 0.1", 2021)
    office.load("retirements", "member_id,date\nB,2021-01-01")
    office.run("close", 2021, "--force")
    # At 79 there are two payments left: 1 + 1 ÷ 1.1. Then j is 1.1 ÷ 1.1 − 1.
    assert office.accounts("2021-12-31")["B"]["pension"] == 1100
    assert "what their divisors paid ahead" in refused(office, head, 2022)
    assert "Verified" in office.run("verify")


def test_a_table_of_ages_may_start_in_1900_without_a_warning(tmp_path):
    office = small.loaded(tmp_path)
    file = office.file("ages.csv", "year,born_from,minimum_age,legal_age\n2020,1900-01-01,60,66")
    result = office.call("import", "ages", file)
    assert (result.exit_code, result.stderr) == (0, "")


def test_ages_go_by_date_of_birth(tmp_path):
    members = "member_id,birth_date\nA,1980-01-01\nDEC,1955-12-01\nJAN,1956-01-01\nYOUNG,1959-01-01"
    opening = "member_id,balance,pension,career_years\nDEC,15500,0,10\nJAN,15500,0,10"
    ages = "year,born_from,minimum_age,legal_age\n2020,1956-01-01,60,66\n2020,1959-01-01,62y9m,67"
    office = lives.opened(tmp_path, members=members, opening=opening, ages=ages)
    office.load("retirements", "member_id,date\nDEC,2020-12-01\nJAN,2021-01-01")
    said = lives.refusal(office, "retirements", "member_id,date\nYOUNG,2021-09-01")
    assert "the minimum age in main is 62y 9m" in said
    office.run("close", 2020)
    accounts = office.accounts("2021-01-01")
    assert [accounts[who]["pension"] for who in ("DEC", "JAN")] == [15500, 14500]
    assert "reopen 2020" in lives.refusal(
        office, "ages", ages.replace("66", "65"), "--correct", "--reason", "x"
    )
    assert "`import ages`" in lives.refusal(office, "parameters", "year,minimum_age\n2021,62")
    later = "year,born_from,minimum_age,legal_age\n2021,1956-01-01,66,66"
    assert "JAN on 2021-01-01" in lives.stderr(office, "ages", later)


def test_a_stored_best_years_scheme_keeps_its_ceiling_until_it_is_amended(office):
    old = Office(office.folder / "old")
    shutil.copy(ROOT / "fixtures" / "format-0001.db", old.db)
    old.run("export", office.folder / "export")
    office.run("restore", office.folder / "export")
    note = 'defined has ceiling_rule = "year"'
    assert note in office.run("status")
    before, after = office.run("settings").rsplit('ceiling_rule = "year"', 1)
    office.run("reopen", 2024, "--reason", "x")
    office.amend(before + after, 2024)
    office.run("rename", "0001", "first", "--reason", "x")
    office.run("revert", 13, "--reason", "x")
    office.run("close", "--through", 2025)
    assert note not in office.run("status")
    assert "Closes recomputed: 5" in office.run("verify")


def test_a_quoted_year_is_explained(tmp_path):
    office = Office(tmp_path)
    assert "remove the quotes" in office.refused(
        "init", office.file("s.toml", SCHEME.replace("2020", '"2020"'))
    )


def test_a_new_reference_carries_what_was_earned(tmp_path):
    head = f'name = "Made up"\nfirst_year = 2020\n{DEFINED_BENEFIT}capped = false\n'
    office = Office(tmp_path).init(head + 'reference = "last-years"\nreference_years = 2')
    office.amend(head, 2022)
    office.load("members", lives.MEMBERS)
    office.load("mortality", small.FILES["mortality"])
    office.load("parameters", "year,inflation\n2020,0\n2021,0\n2022,0.1")
    office.load("salaries", "member_id,year,salary\nA,2020,20000\nA,2021,40000\nA,2022,80000")
    office.run("close", "--through", 2022)
    assert office.accounts("2022-12-31")["A"]["balance"] == 900 * D("1.1") + 1200
    assert "Verified" in office.run("verify")


def test_a_year_far_ahead_is_taken_for_a_slip(tmp_path):
    office = small.loaded(tmp_path)
    file = office.file("new.toml", small.SCHEME.replace("legal_age = 65", "legal_age = 66"))
    asked = "amend", file, "--reason", "a law", "--dry-run", "--from"
    assert "over 100 years" in office.refused(*asked, 2205)
    assert "2052 is 32 years past the open year" in office.call(*asked, 2052).stderr


@pytest.mark.parametrize(
    ("with_it", "added", "removed"),
    [
        ("collection = { due_days = 15 }\n" + SCHEME, "keeps an account", "keeps no account"),
        (SCHEME + "survivor_rate = 0.5", "sets survivors' pensions", "no death gives"),
        (
            SCHEME + "minimum = { qualifying_years = 10, full_years = 40 }",
            "needs its `minimum_pension`",
            "no top-up is due",
        ),
    ],
)
def test_taking_a_rule_out_is_not_described_as_bringing_it_in(tmp_path, with_it, added, removed):
    office = Office(tmp_path).init(SCHEME)
    for law, true, untrue in ((with_it, added, removed), (SCHEME, removed, added)):
        said = " ".join(office.amend(law, 2020).split())
        assert true in said
        assert untrue not in said
