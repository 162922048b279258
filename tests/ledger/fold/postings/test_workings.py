"""Every working is typed into a calculator as it is printed. The calculator is this file's own."""

import re
from decimal import Decimal as D
from fractions import Fraction
from math import floor

import pytest

from jobs import Ledger
from jobs.demo import build_ledger
from jobs.reading.examples import example_names, example_text
from tests import lives
from tests.jobs.statements.helpers import drawn, one_member, page_text
from tests.support import Office

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
TOKEN = rf"(?:{NUMBER}%?|(?:min|max|if|round|rounddown)?\(|\)|-|, | [-+−×÷<] )"
EQUATION = re.compile(rf"({TOKEN}+) = (-?{NUMBER})")


def half_away(value, places):
    whole = floor(abs(value) * 10**places + Fraction(1, 2))
    return Fraction(whole if value >= 0 else -whole, 10 ** int(places))


KEYS = {
    "F": Fraction,
    "round": half_away,
    "rounddown": lambda value, places: Fraction(floor(value * 10**places), 10 ** int(places)),
    "choose": lambda holds, then, otherwise: then if holds else otherwise,
}


def calculated(working, result):
    """To as many decimals as `result` has."""
    typed = re.sub(NUMBER, lambda figure: f"F('{figure[0].replace(',', '')}')", working)
    typed = re.sub(r"(F\('[\d.]+'\))%", r"(\1/100)", typed).replace("if(", "choose(")
    value = eval(typed.translate(str.maketrans("×÷−", "*/-")), dict(KEYS))
    return half_away(value, len(result.partition(".")[2]))


def results_of(text):
    """Of each equation in a text, once it is found true."""
    equations = EQUATION.findall(text)
    assert len(equations) == text.count("="), text
    for working, result in equations:
        assert calculated(working, result) == Fraction(result.replace(",", "")), text
    return [abs(D(result.replace(",", ""))) for _, result in equations]


def check_account(rows):
    """Each amount that is worked out, and not given or taken whole, has its equation."""
    before, kinds = {}, set()
    for row in rows:
        results, name = results_of(row["working"]), row["posting"]
        last = before.get(row["scheme"], dict.fromkeys(row, 0))
        amounts = [row["amount"], row["pension_change"]]
        if name == "minimum pension":
            amounts = [row["top_up"]]
        elif name.startswith("survivor's"):
            change = row["survivor_pension"] - last["survivor_pension"]
            level = name == "survivor's pension" and change + last["survivor_pension"] in results
            amounts = [] if level or "ended" in row["working"] else [change]
        elif name.startswith("commutation"):
            amounts = [row["cash"]]
        elif name in ("opening", "transfer", "death"):
            amounts = []
        elif name in ("liquidation", "conversion of new rights") and not row["balance"]:
            amounts = [row["pension_change"]]
        assert {abs(amount) for amount in amounts if amount} <= set(results), row
        before[row["scheme"]] = row
        kinds.add(name)
    return kinds


def workings_of(statement):
    for account in statement["accounts"]:
        for line, working in account["working"].items():
            amount = account["balance"].get(line, "0")
            yield working, amount.removeprefix("-") if line == "fees" else amount
        for event in [*account["conversions"], *filter(None, [account.get("last_year")])]:
            yield event["working"], event["awarded"]
        for event in account.get("repriced", ()):
            yield event["working"], event["added"]
    for survivor in statement.get("survivor_pensions", ()):
        if working := (survivor["terms"] or {}).get("indexation_working"):
            yield working, survivor["pension"]["indexation"]


@pytest.mark.parametrize("scheme", example_names("schemes"))
def test_every_working_of_an_example_schemes_demo_gives_its_amount(scheme, tmp_path):
    db, kinds = build_ledger(tmp_path, members=40, years=3, scheme=scheme), set()
    with Ledger(db) as ledger:
        published = ledger.breakdown(2025)
        for index, member in enumerate(ledger.accounts()["member_id"].unique().sort()):
            kinds |= check_account(ledger.account(member).to_dicts())
            for row in (
                ledger.breakdown(2025, member_id=member).to_dicts() if index % 10 == 0 else ()
            ):
                [amount] = published.filter(member_id=member, scheme=row["scheme"])[row["line"]]
                assert results_of(row["working"]) == [amount]
                kinds.add(row["line"])
    assert kinds >= {"credit", "contributions", "liability"}
    assert ("rise" if '"rises"' in example_text("schemes", scheme) else "indexation") in kinds
    statements = drawn(Office(tmp_path, db), 2025).values()
    workings = [pair for statement in statements for pair in workings_of(statement)]
    assert len(workings) > 20
    for working, amount in workings:
        assert calculated(working, amount) == Fraction(amount), working


def test_the_calculator_notices_a_cent():
    with pytest.raises(AssertionError):
        results_of("it gives round(1,000.05 × 10%, 2) ÷ 2 = 50.00")  # 100.01 ÷ 2


@pytest.fixture(scope="module")
def retiring(tmp_path_factory):
    """B retires on 1 July 2020 with a whole year's pay, and P leaves a survivor."""
    office = lives.opened(
        tmp_path_factory.mktemp("retiring"),
        'final_year = "settled"\nsurvivor_rate = 0.6\nsurvivor_loading = 0.1\n'
        "minimum = { qualifying_years = 10, full_years = 39 }",
        parameters="year,ceiling,reference_salary,minimum_pension\n"
        "2020,60000,40000,30000\n2021,60000,44000,30000",
        salaries="member_id,year,salary\nA,2020,40000\nA,2021,40000\nB,2020,20000",
        retirements="member_id,date\nB,2020-07-01",
        deaths="member_id,date\nP,2020-09-10",
        survivors="member_id,deceased_id\nS,P",
    )
    office.run("close", "--through", 2021)
    return office


def working_of(office, member, posting):
    rows = lives.postings(office, member, "2021-12-31")
    check_account(rows)
    return [row["working"] for row in rows if row["posting"] == posting]


def test_the_last_year_of_work_explains_both_of_its_amounts(retiring):
    [working] = working_of(retiring, "B", "last year of work")
    # Half of 20,000 × 1.5% was earned before July. With 39.5 years, r = 15.5 ÷ 16 at 64.5.
    assert "300.00 × 0.5 ÷ 1 = 150.00" in working
    assert "150.00 × 0.96875 = 145.31" in working


def test_a_survivors_indexation_shows_its_rate(retiring):
    assert working_of(retiring, "S", "survivor's indexation") == [
        "as a survivor of P: (12,000.00 + 12,000.00 × 10%) × 60% − 7,200.00 = 720.00"
    ]


def test_a_top_up_starts_from_the_pension_on_its_row(tmp_path):
    office = lives.opened(
        tmp_path,
        'final_year = "settled"\n'
        "minimum = { qualifying_years = 10, full_years = 39, from_age = 60 }",
        parameters="year,ceiling,reference_salary,minimum_pension\n2020,60000,40000,30000",
        salaries="member_id,year,salary\nB,2020,20000",
        retirements="member_id,date\nB,2020-07-01",
    )
    office.run("close", 2020)
    [row] = [row for row in lives.postings(office, "B", "2020-12-31") if row["top_up"]][:1]
    # 20,000 × 15.5 ÷ 16 on the day; the close adds only the last year's 145.31.
    assert row["pension"] == D("19375.00")
    assert row["working"].startswith("30,000.00 − 100% × (19,375.00 + 145.31) = 10,479.69")


def test_a_dead_members_liability_is_their_survivors(retiring):
    rows = {row["line"]: row for row in retiring.rows("breakdown", 2021, "--member", "P")}
    assert list(rows) == ["liability_retired", "liability_survivors", "liability"]
    assert rows["liability"]["working"].startswith("7,920.00 × ")
    [contributions, active, _] = retiring.rows("breakdown", 2021, "--member", "A")
    assert contributions["working"] == "40,000.00 × 20% = 8,000.00"
    assert "× (1 + 10%) = " in active["working"] and results_of(active["working"])


def test_a_defined_benefit_shows_the_division_where_a_rounded_reference_would_miss(tmp_path):
    scheme = '[schemes.db]\nkind = "defined-benefit"\nfull_rate = 0.9\nreference_career = 1\n'
    scheme += "contribution_rate = 0.2\nminimum_age = 60\nlegal_age = 65\n"
    salaries = "member_id,year,salary,fraction\n01,2020,100.15,0.7"
    office = one_member(tmp_path, scheme, "year,ceiling,inflation\n2020,60000,0", salaries)
    [credit] = lives.postings(office, "01", "2020-12-31")
    # The reference is 143.0714…: with 143.07 it would be 90.134, and not 90.135.
    assert results_of(credit["working"]) == [D("90.14")]
    assert credit["working"] == "90% × (100.15 ÷ 0.7) × 0.7 ÷ 1 = 90.14"


def test_bought_points_show_that_the_contribution_is_rounded_first(tmp_path):
    scheme = '[schemes.p]\nkind = "points"\nearning = "contributions"\npoint_value = 1\n'
    scheme += "tranches = [{ up_to = 1, rate = 0.062 }]\nminimum_age = 60\nlegal_age = 65\n"
    parameters = "year,ceiling,purchase_price,point_value\n2020,60000,2,1"
    office = one_member(
        tmp_path,
        scheme,
        parameters,
        "member_id,year,salary\n01,2020,30000.10",
        members="member_id,birth_date,language\n01,1963-01-01,fr",
    )
    [credit] = lives.postings(office, "01", "2020-12-31")
    # 1,860.0062 is 1,860.01 to the cent.
    assert credit["working"] == "round(30,000.10 × 6.2%, 2) ÷ 2 = 930.005000"
    [account] = drawn(office, 2020)["01"]["accounts"]
    assert account["working"] == {"credit": "round(30000.10 × 6.2%, 2) ÷ 2"}
    assert "arrondi(30 000,10 × 6,2 %; 2) ÷ 2" in page_text(office, 2020, "01")
