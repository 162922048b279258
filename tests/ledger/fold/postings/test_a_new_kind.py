"""A kind of posting that is declared here alone, and must add up in every output."""

from decimal import Decimal as D

import numpy as np
import pytest

from jobs import Ledger
from jobs.statements.render import posting_lines
from ledger.errors import Refusal
from ledger.fold import postings
from ledger.fold.postings.declaration import Batch, Cause, Explanation, FundLine, Kind, Line
from ledger.fold.totals import Totals
from ledger.money import times
from ledger.schemes.working import Source, money, percent
from tests import lives
from tests.jobs.audit.test_sample import records
from tests.jobs.statements.helpers import drawn, page_text
from tests.jobs.web.served import serving

RATE = D("0.02")


def loyalty_bonus(year):
    """Made up: each close adds 2% to every balance, and a sponsor pays the fund ten times that."""
    slots = np.flatnonzero(year.closing.balance)
    balance = year.closing.balance[slots]
    bonus = times(balance, RATE)

    def explain(row):
        return Explanation({"balance": money(balance[row], Source("balance")) * percent(RATE)})

    yield Batch(slots, year.first_month + 12, {"balance": bonus, "cash": 10 * bonus}, explain)


LINE = Line("loyalty", "balance", "loyalty bonuses", 1, Cause("loyalty", "Bonuses for loyalty"))
FUND = FundLine("sponsorship", "paid by the sponsor", 1, "sponsorship")
BONUS = Kind("loyalty bonus", loyalty_bonus, (LINE,), FUND, applied=True)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """In 2020, A gets 2% of 1,000 + 600 = 32, and B 2% of 20,000 = 400."""
    postings.KINDS.append(BONUS)
    try:
        office = lives.opened(tmp_path_factory.mktemp("bonus"))
        office.signed_off = office.run("close", 2020)
        yield office
    finally:
        postings.KINDS.remove(BONUS)


def test_the_account_has_it_with_its_working_and_the_ledger_verifies(office):
    row = lives.postings(office, "A", "2020-12-31")[-1]
    shown = [row[column] for column in ("posting", "amount", "balance", "cash", "working")]
    assert shown == ["loyalty bonus", 32, 1632, 320, "1,600.00 × 2% = 32.00"]
    assert office.accounts("2020-12-31")["A"]["balance"] == 1632
    office.run("verify")


def test_the_roll_forward_the_fund_and_their_breakdown_have_it(office):
    lines = lives.lines(office, 2020, "balances")
    assert (lines["loyalty bonuses"], lines["closing"]) == (432, 21000 + 600 + 432)
    sheet = lives.sheet(office, 2020)
    assert (sheet["sponsorship"], sheet["buffer_fund"]) == (4320, 8000 + 4320 - 12000)
    rows = {row["member_id"]: row for row in office.rows("breakdown", 2020)}
    assert (rows["B"]["balances_loyalty_bonuses"], rows["B"]["sponsorship"]) == (400, 4000)
    signed_off = " ".join(office.signed_off.split())
    assert "loyalty bonuses 432.00" in signed_off and "paid by the sponsor 4,320.00" in signed_off


def test_the_income_statement_explains_it_and_leaves_nothing_to_experience(office):
    rows = office.rows("income-statement", 2020)
    lines = {(row["section"], row["line"]): row["amount"] for row in rows}
    assert (lines["fund", "sponsorship"], lines["fund", "total"]) == (4320, 320)
    # Bonuses are 2 parts in 102 of the closing balances, and so of what they are worth.
    expected = lives.sheet(office, 2020)["liability_active"] * 2 / 102
    assert abs(lines["liability", "loyalty"] + expected) < D("0.01")
    assert abs(lines["liability", "experience"]) < expected / 4


def test_the_statement_has_it_in_json_and_in_print(office):
    [account] = drawn(office, 2020)["A"]["accounts"]
    amounts = {line: D(amount) for line, amount in account["balance"].items()}
    assert (amounts["loyalty"], amounts.pop("closing")) == (32, sum(amounts.values()))
    printed = page_text(office, 2020, "A")
    assert "Loyalty bonuses + €32.00 The scheme’s rules give this amount. 1,600.00 × 2%" in printed


def test_the_statement_prints_a_line_once_and_where_its_first_kind_is_listed(office, monkeypatch):
    sharing = Kind("earlier bonus", lambda year: (), (LINE,))
    monkeypatch.setattr(posting_lines, "KINDS", [sharing, *postings.KINDS])
    printed = page_text(office, 2020, "A")
    assert printed.count("Loyalty bonuses") == 1
    assert printed.index("Loyalty bonuses") < printed.index("Earned in 2020")


def test_the_sample_recomputes_it_from_the_row_above(office, tmp_path):
    office.run("sample", 5, "--seed", 1, "--output", path := tmp_path / "sample.xlsx")
    formulas = [row for row in records(path, "Postings") if row["posting"] == "loyalty bonus"]
    assert [row["input_1"] for row in formulas] == ["=L4", "=L7"]  # B has no credit
    assert {row["difference"] for row in records(path, "Accounts", data_only=True)} == {0}


def test_the_pages_and_the_report_have_it(office, tmp_path):
    with serving(office.db) as site:
        close = site.page("/close/2020").text
        assert "Loyalty bonuses" in close and "Paid by the sponsor" in close
        assert "loyalty bonus" in site.page("/member?id=A").text
        assert "4,320.00" in site.page("/close/2020/breakdown?line=sponsorship").text
        assert "40,000.00 × 20%" in site.page("/close/2020/breakdown?member=A").text
    office.run("report", 2020, "--output", path := tmp_path / "report.html")
    for label in ("Loyalty bonuses", "Paid by the sponsor", "Bonuses for loyalty"):
        assert label in path.read_text("utf-8")


def test_a_correction_restates_it_and_its_cash(office, tmp_path):
    other = lives.opened(tmp_path)
    other.run("close", 2020)
    other.correct("salaries", "member_id,year,salary\nA,2020,50000")
    [row] = other.rows("corrections")
    # 150 more of credit and 3 of bonus; 2,000 more of contributions and 30 from the sponsor.
    assert (row["balance_change"], row["contributions"]) == (153, 2030)


def test_a_kind_without_a_liability_cause_is_an_error():
    with pytest.raises(TypeError, match="no liability cause"):
        Kind("gift", loyalty_bonus, (LINE._replace(cause=None),))


@pytest.mark.parametrize(
    ("kind", "error", "said"),
    [
        (Kind("gift", loyalty_bonus, (LINE,), FUND), Refusal, "do not lead from the opening"),
        (Kind("gift", loyalty_bonus, (LINE,), applied=True), TypeError, "no line for its cash"),
    ],
)
def test_a_posting_that_does_not_add_up_or_goes_nowhere_stops_the_close(
    tmp_path, kind, error, said
):
    office = lives.opened(tmp_path)
    postings.KINDS.append(kind)
    try:
        with pytest.raises(error, match=said), Ledger(office.db) as ledger:
            ledger.close(2020)
    finally:
        postings.KINDS.remove(kind)


def test_a_mistyped_total_does_not_read_as_zero():
    assert Totals({"credit": 5})["credited_periods"] == 0
    with pytest.raises(KeyError, match="credited_period'"):
        Totals({"credit": 5})["credited_period"]
