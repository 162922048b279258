"""The COR's stylised model (2009): entry at 20, retirement at 60, 29% of wages that grow by 1.8%.

Each run starts from one member, long enough before 2006 to have filled up by then.
"""

import csv
import math
from decimal import Decimal

import pytest

from jobs.reports.closed_year import last_closed_year
from ledger.journal.journal import open_journal
from ledger.mortality.life_table import life_table
from ledger.projection.run import project
from ledger.projection.scenario import Scenario, Schedule, always
from ledger.store.database import Database
from ledger.store.store import Store
from tests.support import Office

AGES = range(59, 101)  # nobody dies younger, as in the model
YEARS = range(2006, 2111)
FIRST, LAST = 1850, 2050
BOOM = Schedule({1965: 1000, 1966: 1300, 1993: 1300, 1994: 1000, 0: 1000})  # born 1946 to 1973
NOTIONAL = """
    kind = "notional"
    contribution_rate = 0.29
    index_rule = "average-wage"
    reference_salary = 1000
    advance_rate = 0.018
    indexation = "prices"
    inheritance_gains = true
"""
EURO = """
    kind = "euro"
    target_replacement_rate = 0.5
    contribution_rate = 0.29
    reference_career = 40
    reference_salary = 1000
    guarantee = false
"""


def made_up_tables():
    """Gompertz's law, with mortality falling by 1.5% a year."""
    return {
        year: life_table(
            "qx",
            AGES[0],
            [[Decimal(0.006 * math.exp(0.1 * (x - 60) - 0.015 * (year - 2006))) for x in AGES]],
        )
        for year in YEARS
    }


@pytest.fixture(params=["made up", "INSEE"])
def tables(request):
    if request.param == "made up":
        return made_up_tables()
    with (request.getfixturevalue("shared") / "data/france/mortality_1900_2110.csv").open() as file:
        rows = {(int(r["year"]), int(r["age_reached_in_year"])): r for r in csv.DictReader(file)}
    return {
        year: life_table(
            "qx",
            AGES[0],
            [[Decimal(rows[year, age][sex]) for age in AGES] for sex in ("q_male", "q_female")],
        )
        for year in YEARS
    }


def run(folder, tables, *, scheme=NOTIONAL, first=FIRST, entrants=None, growth=0.018, **settings):
    office = Office(folder).init(f"""
        name = "Stylised"
        first_year = {first}
        [schemes.all]
        capped = false
        minimum_age = 59
        legal_age = 60
        {scheme}
    """)
    office.load("members", f"member_id,birth_date\n1,{first - 20}-07-01")
    office.load("salaries", f"member_id,year,salary\n1,{first},1000")
    survivors = "\n".join(f"{first - 1},{x},{tables[2006].survivors[x]:.12f}" for x in AGES)
    office.load("mortality", f"year,age,lx\n{survivors}")
    if "prices" in scheme:
        office.load("parameters", f"year,inflation\n{first},0")
    office.run("close", first)
    database = Database(office.db)
    start = last_closed_year(open_journal(Store(database)), None).states["all"]
    database.close()
    scenario = Scenario(
        wage_growth=always(growth),
        inflation=always(0),
        entrants=entrants or always(1000),
        entry_age=20,
        mortality=tables,
        settings=settings,
    )
    projection = project(start, scenario, LAST)
    assert not projection.stopped
    return {one.state.year: one for one in projection.years}


def steady(tables):
    return {2006: tables[2006]}


def surplus(years, among):
    """As a share of contributions."""
    sheets = [years[year].state.sheet for year in among]
    return [float(1 - sheet.pensions_paid / sheet.contributions) for sheet in sheets]


def test_a_steady_notional_scheme_balances_every_year(tmp_path, tables):
    years = run(tmp_path, steady(tables), first=1925)
    assert max(map(abs, surplus(years, range(2006, 2051)))) < 0.005


def test_period_tables_give_lasting_deficits_as_lives_lengthen(tmp_path, tables):
    years = run(tmp_path, tables, first=1945)
    assert max(surplus(years, range(2030, 2051))) < -0.01
    assert years[2050].replacement_rate < 0.93 * years[2006].replacement_rate


def test_cohort_tables_give_lasting_surpluses_as_lives_lengthen(tmp_path, tables):
    years = run(tmp_path, tables, first=1945, divisor="cohort")
    assert min(surplus(years, range(2025, 2051))) > 0.01


def test_a_baby_boom_gives_surpluses_then_deficits_and_a_level_replacement_rate(tmp_path, tables):
    years = run(tmp_path, steady(tables), first=1885, entrants=BOOM)
    assert min(surplus(years, range(1975, 2010))) > 0.03
    assert max(surplus(years, range(2028, 2051))) < -0.03
    rates = [years[year].replacement_rate for year in range(1970, 2051)]
    assert max(rates) - min(rates) < 0.002


def test_a_wage_bill_index_softens_the_baby_boom_by_moving_the_replacement_rate(tmp_path):
    tables = steady(made_up_tables())
    level = run(tmp_path / "level", tables, first=1885, entrants=BOOM)
    scheme = NOTIONAL.replace('"average-wage"', '"wage-bill"').replace(
        "reference_salary", "wage_bill"
    )
    moving = run(tmp_path / "moving", tables, scheme=scheme, entrants=BOOM)
    rates = [moving[year].replacement_rate for year in range(1970, 2051)]
    assert max(rates) - min(rates) > 0.05
    assert min(surplus(moving, range(1975, 2000))) > 0
    assert min(surplus(level, range(2006, 2051))) < min(surplus(moving, range(2006, 2051))) < 0


@pytest.mark.parametrize("scheme", [NOTIONAL.replace("0.018", "0"), EURO], ids=["notional", "euro"])
def test_a_stationary_scheme_whose_members_die_by_a_life_table_has_a_ratio_of_1(tmp_path, scheme):
    years = run(tmp_path, steady(made_up_tables()), scheme=scheme, first=1960, growth=0)
    sheet = years[LAST].state.sheet
    assert float(sheet.contribution_asset / sheet.liability) == pytest.approx(1, abs=0.02)
