"""The entries that a member's page gives as the cause of an amount overpaid."""

from tests import small
from tests.jobs.payments.paying import causes, pay


def test_a_yearly_value_can_cause_an_overpayment(unpaid):
    minimum = "minimum = { qualifying_years = 10, full_years = 40 }"
    unpaid.amend(f"{small.SCHEME}    {minimum}\n", 2021)
    unpaid.load("parameters", "year,minimum_pension\n2021,13200\n")
    pay(unpaid, "2021-01")
    unpaid.correct("parameters", "year,minimum_pension\n2021,12600\n")  # entry 12
    assert causes(unpaid, "03") == [("overpaid", 50, "12")]  # 600 ÷ 12


def test_a_survivor_who_is_withdrawn_was_overpaid_by_that_entry(unpaid):
    unpaid.amend(f"{small.SCHEME}    survivor_rate = 0.5\n", 2021)
    unpaid.load("deaths", "member_id,date\n03,2021-01-20\n")
    unpaid.load("survivors", "member_id,deceased_id\n01,03\n")
    pay(unpaid, "2021-02")
    unpaid.withdraw("survivors", "member_id,deceased_id\n01,03\n")  # entry 13
    assert causes(unpaid, "01") == [("overpaid", 500, "13")]


def test_a_cause_on_a_record_that_was_merged_since_is_still_named(overpaid):
    overpaid.load("members", "member_id,birth_date\n04,1945-01-01\n")
    overpaid.run("merge", "03", "04", "--reason", "one person")
    assert causes(overpaid, "04") == [("overpaid", 2000, "12")]
