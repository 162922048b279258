"""A run keeps the last one's replay unless there is news. Each case here is news of one kind."""

import pytest

from ledger.replay import claims
from tests import small
from tests.jobs.payments.paying import figures, pay
from tests.support import Office

WITH_RISES = f'{small.SCHEME}    indexation = "rises"\n'


@pytest.fixture
def replays(monkeypatch):
    """The last month of each replay that works out claims."""
    months, replay = [], claims.yearly_dues

    def counted(basis, *arguments, **options):
        months.append(basis.month % 12 + 1)
        return replay(basis, *arguments, **options)

    monkeypatch.setattr(claims, "yearly_dues", counted)
    return months


def test_an_audit_replays_only_the_months_with_news(unpaid, replays):
    for month in range(4, 10):
        unpaid.load("salaries", f"member_id,year,employer,salary\n01,2021,E{month},100\n")
        paid = pay(unpaid, f"2021-{month:02}")
        assert ("02" in paid) == (month >= 7)  # their retirement has been on record all along
    replays.clear()
    assert "Payment runs recomputed: 6" in unpaid.run("verify")
    assert replays == [4, 7]


def test_a_death_that_is_on_record_before_its_month(unpaid):
    unpaid.load("deaths", "member_id,date\n03,2021-03-31\n")
    paid = [pay(unpaid, f"2021-{month:02}") for month in range(1, 6)]
    assert ["03" in payees for payees in paid] == [True, True, True, False, False]
    assert "Verified" in unpaid.run("verify")


def test_a_rise_that_is_on_record_before_its_month(tmp_path):
    office = Office(tmp_path)
    office.init(WITH_RISES)
    for kind in ("members", "mortality", "opening"):
        office.load(kind, small.FILES[kind])
    office.load("rises", "date,rate\n2020-03-01,0.02\n")
    dues = [pay(office, f"2020-{month:02}")["03"][0] for month in range(1, 5)]
    assert dues == figures("1000 1000 1020 1020")
    office.load("rises", "date,rate\n2020-04-01,0.1\n")
    assert pay(office, "2020-05")["03"] == figures("1122 102 0 1224 0")
    assert "Verified" in office.run("verify")


def test_a_late_salary_of_a_closed_year(unpaid):
    # (20,000 + 1.5% of the ceiling of 60,000) ÷ 12, and then of 40,000.
    assert pay(unpaid, "2021-07")["02"][0] == figures("1741.67")[0]
    unpaid.correct("salaries", "member_id,year,salary\n02,2020,40000\n")
    assert pay(unpaid, "2021-08")["02"] == figures("1716.66 0 25 1691.66 0")
    assert "Verified" in unpaid.run("verify")
