import re
from decimal import Decimal

import polars as pl
import pytest

from jobs import Ledger
from jobs.demo import build_ledger
from jobs.reading.examples import example_names, example_text
from ledger.journal.journal import open_journal
from ledger.store.database import Database
from ledger.store.store import Store
from tests.model.trials.accountant import bean_check
from tests.support import Office

# The last seal of the first release's `demo --members 120 --years 3`.
RELEASED_SEALS = {
    "euro-account": "361cb67189e0436a",
    "agirc-arrco": "26b1e6d496861898",
    "belgium-defined-benefit": "a7d5ca81e0de546a",
    "sweden": "bd66e25960cae6af",
}
# Contributions alone are not meant to pay for these: Austria's federal subsidy is left out.
UNBALANCED = {"austria": (0.4, 0.8)}


def test_the_demo_leaves_what_it_names_and_its_suggestions_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    office = Office(tmp_path)
    said = office.run("demo", "tour", "--members", 200, "--years", 3)
    assert "made-up" in said
    written = (
        "report.html report.xlsx statements/*.pdf inputs/2025/salaries.csv payments/2026-03.csv"
    )
    for pattern in written.split():
        assert list((tmp_path / "tour").glob(pattern))
    commands = [line.split()[1:] for line in said.splitlines() if line.startswith("  pension-")]
    assert commands.pop() == ["serve"] and len(commands) == 8
    for command in commands:
        office.run(*command)
    assert "not an empty folder" in office.refused("demo", "tour")


@pytest.mark.parametrize("scheme", example_names("schemes"))
def test_each_example_scheme_says_what_it_leaves_out_runs_and_verifies(scheme, tmp_path):
    assert "Left out" in example_text("schemes", scheme)
    with Ledger(build_ledger(tmp_path, members=300, years=3, scheme=scheme)) as ledger:
        for kind in ("credits", "transfers", "survivors", "ages"):
            assert list(tmp_path.glob(f"inputs/*/{kind}.csv")), kind
        assert ledger.verify().closes == 3
        low, high = UNBALANCED.get(scheme, (0.7, 1.3))
        assert low < ledger.balance_sheet(2025)["balance_ratio"][0] < high
        ledger.books(beancount=(books := tmp_path / "books.beancount"))
        assert books.read_text(encoding="utf-8").count(" balance Assets:Fund ") == 3
        assert bean_check(books) == ""
        accounts = ledger.accounts()
        # Each kind explains its postings, and they add up to the account.
        for member, name, _, balance, pension, _ in accounts.gather_every(40).iter_rows():
            postings = ledger.account(member).filter(pl.col("scheme") == name)
            assert (postings["amount"].sum(), postings["pension_change"].sum()) == (
                balance,
                pension,
            )


def test_the_population_is_believable(tmp_path):
    with Ledger(build_ledger(tmp_path, members=3000, years=7)) as ledger:
        statuses = dict(ledger.accounts("2025-12-31")["status"].value_counts().iter_rows())
        rates = ledger.parameters()
        assert ledger.status().members == 3000
        assert ledger.corrections().height > 0
    assert (
        statuses["active"]
        > 2 * statuses["retired"]
        > statuses["deceased"]
        > statuses["partial"]
        > 0
    )
    assert rates["dependency_ratio"].is_between(0.25, 0.5).all()
    # The first close only brings the scheme file's rates into line with this population.
    # The guarantee holds in the recession, and while the next year makes up for it.
    assert rates[1:].filter(pl.col("revaluation_rate") == 0)["year"].to_list() == [2020, 2021]
    born = pl.read_csv(tmp_path / "inputs/2019/members.csv", try_parse_dates=True)[
        "birth_date"
    ].dt.year()
    assert born.is_between(1953, 1962).sum() > 1.1 * born.is_between(1975, 1984).sum()


def test_a_seed_always_gives_the_same_accounts(tmp_path):
    def accounts(name, seed):
        with Ledger(build_ledger(tmp_path / name, members=50, years=2, seed=seed)) as ledger:
            return ledger.accounts("2025-12-31").rows()

    assert accounts("a", 1) == accounts("b", 1) != accounts("c", 2)


@pytest.mark.parametrize("scheme", RELEASED_SEALS)
def test_a_plain_demo_has_the_accounts_of_the_first_release(scheme, tmp_path):
    database = Database(build_ledger(tmp_path, members=120, years=3, scheme=scheme, plain=True))
    assert open_journal(Store(database)).closes[2025].seal.startswith(RELEASED_SEALS[scheme])
    database.close()


def one_year_of(example, folder, year, parameters, salaries):
    """The example as printed, but for its first year."""
    office = Office(folder)
    office.init(re.sub(r"first_year = \d+", f"first_year = {year}", office.run("schemes", example)))
    office.load("members", "member_id,birth_date\na,1980-01-01\nb,1980-01-01")
    office.load("mortality", "year,age,qx\n" + "".join(f"2000,{x},{x // 99}\n" for x in range(100)))
    office.load("parameters", parameters)
    office.load("salaries", f"member_id,salary,fraction\n{salaries}", "--year", year)
    office.run("close", year, "--force")
    return [row["balance"] for row in office.accounts(f"{year}-12-31").values()]


def test_agirc_arrco_prorates_its_ceiling(tmp_path):
    given = "year,ceiling,purchase_price,point_value\n2022,41136,17.4316,1.3498"
    points = one_year_of("agirc-arrco", tmp_path, 2022, given, "a,41136,0.5\nb,41136,1")
    # 20,568 × (6.2% + 17%) ÷ 17.4316, and 41,136 × 6.2% ÷ 17.4316.
    assert points == [Decimal("273.74"), Decimal("146.31")]


def test_sweden_takes_gross_pay_and_needs_only_its_ceiling(tmp_path):
    given = "year,ceiling,index\n2020,501000,182.58"
    capital = one_year_of("sweden", tmp_path, 2020, given, "a,20000,1\nb,300000,1")
    # 300,000 × 93% × 16%, less the fee of 0.03%.
    assert capital == [0, Decimal("44626.61")]
