"""Ten projected years against really closing them, on the demo's made-up population."""

from jobs.demo import economy
from jobs.demo.scheme import MadeUpScheme
from jobs.reports.closed_year import ClosedYear
from jobs.reports.projection_tables import projected
from ledger.journal.journal import open_journal
from ledger.projection.scenario import Scenario, Schedule

MEMBERS = 150_000  # with far fewer, the chance in their retirements alone passes 1%
FIGURES = (
    *("wage_bill", "contributions", "pensions_paid", "liability", "balance_ratio"),
    *("dependency_ratio", "target_replacement_rate", "contribution_rate", "acquisition_rate"),
)


def test_a_ten_year_projection_agrees_within_1_percent_with_the_real_closes(tmp_path):
    made_up = MadeUpScheme(tmp_path, MEMBERS, 11, 1, "euro-account", plain=True)
    start, *years = made_up.years
    for year in (start, *years):
        made_up.load(year)
        made_up.close(year)
    journal = open_journal(made_up.store)
    [name] = journal.schemes
    working = 1 - economy.unemployment(start)
    scenario = Scenario(
        wage_growth=Schedule({year: economy.wage_growth(year) for year in years}),
        employment=Schedule({year: (1 - economy.unemployment(year)) / working for year in years}),
        entrants=Schedule({year: journal.closes[year].totals[name]["joined"] for year in years}),
    )

    closed = ClosedYear(journal.at(journal.closes[start].entry), start)
    table, _ = projected(closed, years[-1], [scenario])

    assert table["year"].to_list() == years
    gaps = {}
    for row in table.iter_rows(named=True):
        close = journal.closes[row["year"]]
        real = {**dict(close.observed[name]), **dict(close.sheets[name])}
        real |= close.terms[name].values
        gaps |= {
            (row["year"], one): abs(row[one] / real[one] - 1) for one in FIGURES if one in real
        }
        gaps[row["year"], "γ"] = abs(row["revaluation_rate"] - real["revaluation_rate"])
    made_up.store.database.close()
    worst = max(gaps, key=gaps.get)
    print(f"widest gap: {gaps[worst]:.2%}, in {worst}")
    assert gaps[worst] < 0.01, worst
