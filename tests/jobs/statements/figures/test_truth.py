"""What a member of the small ledger is told of the law to come, of corrections and of payments."""

import pytest

from tests import small
from tests.jobs.statements.helpers import DEFINED_BENEFIT, drawn, one_member, page_text

LESS = "member_id,balance,pension,career_years\n03,0,11000,40\n"


def rows(statement):
    return {row["age"]["years"]: row for row in statement["projection"]["ages"]}


@pytest.mark.parametrize("by", ["parameters", "amendment", "ages"])
def test_a_rise_of_the_legal_age_on_record_is_announced_and_estimated(closed, by):
    closed.correct("members", "member_id,birth_date\n01,1962-01-01\n")
    if by == "parameters":
        closed.load("parameters", "year,legal_age\n2026,67\n")
    elif by == "amendment":
        closed.amend(small.SCHEME.replace("legal_age = 65", "legal_age = 67"), 2026)
    else:
        closed.load("ages", "year,born_from,minimum_age,legal_age\n2026,1961-01-01,60,67\n")
    statement = drawn(closed, 2022)["01"]
    assert statement["accounts"][0]["normal_age"] == {"years": 67, "months": 0}
    # At 61 the old law still holds: 2,960 × 15.5 ÷ 19.5. At 64 the new one: × 13.5 ÷ 16.5.
    stopping = {age: row["stop_now"]["yearly"] for age, row in rows(statement).items()}
    assert stopping == {61: "2352.82", 64: "2421.82", 67: "2960.00", 69: "3474.78"}
    assert str(closed.rows("quote", "01", "--date", "2026-01-01")[0]["pension"]) == "2421.82"
    text = page_text(closed, 2022, "01")
    assert "À partir de 2026, votre âge légal de la pension passe de 65 ans à 67 ans." in text
    assert "Changes to the rules" not in page_text(closed, 2022, "03")


def test_a_scheme_that_will_close_to_salaries_earns_nothing_from_then(closed):
    closed.amend(small.SCHEME + "    accruing = false\n", 2025)
    assert rows(drawn(closed, 2022)["01"])[65]["work_on"]["yearly"] == "4160.00"  # two more years


def test_past_the_normal_age_the_headline_is_what_retiring_now_gives(closed):
    closed.correct("members", "member_id,birth_date,language\n01,1953-01-01,en\n")
    assert drawn(closed, 2022)["01"]["retiring_now"]["yearly"] == "4369.52"  # × 15.5 ÷ 10.5
    assert "If you retire on 1 January 2023 €364.13 a month" in page_text(closed, 2022, "01")


def test_work_before_retiring_is_not_called_work_after_it(closed):
    closed.correct("members", "member_id,birth_date,language\n02,1956-07-01,en\n")
    closed.correct("salaries", "member_id,year,salary,fraction\n02,2021,20000,0.5\n")
    text = page_text(closed, 2021, "02")
    assert "The rights of 2021 that were not yet in your pension are added from" in text
    assert "after retiring" not in text
    assert "adjusted for your age" not in text  # r is 1


def test_a_correction_names_its_fact_and_year(closed):
    closed.correct("salaries", "member_id,year,salary\n01,2020,50000\n01,2021,41000\n")
    assert "corrigé : le salaire de 2020 et 2021." in page_text(closed, 2022, "01")


def test_a_correction_that_was_reverted_is_not_named(closed):
    closed.correct("salaries", "member_id,year,salary\n01,2020,50000\n")
    closed.correct("salaries", "member_id,year,salary\n01,2021,41000\n")
    closed.run("revert", 11, "--reason", "it was right")
    assert "corrigé : le salaire de 2021." in page_text(closed, 2022, "01")


def test_an_overpayment_states_its_period_and_what_the_year_itself_adds(closed):
    # 1,000 less in 2020 and 2021, and 1,100 less in 2022 and 2023.
    closed.correct("opening", LESS)
    closed.run("close", 2023)
    text = page_text(closed, 2023, "03")
    assert "paid €3,100.00 too much. That amount covers the pension for 2020 to 2022 only." in text
    assert "due for 2023 is already €1,100.00 lower" in text


@pytest.mark.parametrize("first", ["close", "correction"])
def test_with_payment_runs_an_overpayment_is_the_same_in_either_order(closed, first):
    for month in ("2023-11", "2023-12"):
        closed.run("pay", month, "--output", closed.folder / "run.csv")
    steps = [lambda: closed.run("close", 2023), lambda: closed.correct("opening", LESS)]
    for step in steps if first == "close" else reversed(steps):
        step()
    payments = drawn(closed, 2023)["03"]["payments"]
    assert (payments["paid"], payments["balance"]) == ("2200.00", "-4200.00")
    assert "through December 2023, you were paid €4,200.00 too much" in page_text(
        closed, 2023, "03"
    )


def test_a_withdrawn_account_gets_a_statement_only_if_a_pension_was_paid_from_it(closed):
    closed.load("members", "member_id,birth_date\n04,1990-01-01\n05,1990-01-01\n")
    salaries = "member_id,year,salary\n04,2022,40000\n05,2022,40000\n"
    closed.correct("salaries", salaries)
    closed.run("close", 2023)
    drawn(closed, 2022, "--member", "04")
    closed.withdraw("salaries", salaries)
    closed.withdraw("opening", "member_id\n03\n")
    assert list(drawn(closed, 2023)) == ["01", "02", "03"]
    text = page_text(closed, 2023, "03")
    assert "no rights remain under this member number" in text
    assert "No salary is recorded" not in text


def test_a_career_completed_on_1_december_is_unreduced_if_the_last_year_is_settled(tmp_path):
    office = one_member(
        tmp_path,
        small.SCHEME.partition("2020")[2] + '    final_year = "settled"\n',
        "year,ceiling\n2020,60000\n",
        "member_id,year,salary\n01,2020,40000\n",
        members="member_id,birth_date\n01,1959-12-01\n",
        opening="member_id,balance,pension,career_years\n01,23400,0,38.083333\n",
    )
    at_62 = rows(drawn(office, 2020)["01"])[62]
    assert (at_62["start"], at_62["work_on"]["yearly"]) == ("2021-12-01", "24550.00")
    text = page_text(office, 2020, "01")
    assert "December 2021, your normal age" in text
    assert "If you stop now, your career is not complete at that age" in text


def test_a_credited_period_that_counts_only_as_time_has_its_line(tmp_path):
    office = one_member(
        tmp_path,
        DEFINED_BENEFIT + "credited_periods = { study = 0 }\n",
        "year,ceiling,inflation\n2020,90000,0\n",
        "member_id,year,salary,fraction\n01,2020,20000,0.5\n",
        credits="member_id,year,type,salary,fraction\n01,2020,study,20000,0.5\n",
        opening="member_id,balance,pension,career_years\n01,15000,0,39.5\n",
    )
    # The career has room for half a year: 60% × 40,000 × 0.5 ÷ 40. The time halves that reference.
    text = page_text(office, 2020, "01")
    assert "Earned in 2020 + €300.00" in text and "On 31 December 2020 €15,150.00" in text
    assert "Credited periods − €150.00 Time out of work that earns rights, counted as €0.00" in text
