"""The career on record, and what the estimate takes to go on. α = 1.5%, and nothing is revalued."""

import pytest

from tests import small
from tests.jobs.statements.helpers import DEFINED_BENEFIT, drawn, one_member, page_text
from tests.support import Office

MONTHLY = {
    "JOINER": dict.fromkeys(range(9, 13), 2500),
    "LEAVER": dict.fromkeys(range(1, 12), 3000),
    "RAISED": {month: 2000 if month < 10 else 2400 for month in range(1, 13)},
    "THIRTEEN": {month: 2000 if month < 12 else 4000 for month in range(1, 13)},
}
OTHERS = ("GAPS", "WEEKLY", "MOVER", "OUT", "CASH", "SPELT")


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("career")).init(small.SCHEME)
    members = "".join(f"{member},1970-01-01\n" for member in (*MONTHLY, *OTHERS))
    pay = [
        f"{member},2022,2022-{month:02},Mill,{salary}"
        for member, months in MONTHLY.items()
        for month, salary in months.items()
    ]
    pay += [f"WEEKLY,2022,W{week},Shop,500" for week in range(45, 53)]
    pay += ["MOVER,2022,H1,Farm,9000", "MOVER,2022,Q4,Port,6000", "MOVER,2022,bonus,Port,1000"]
    pay += ["SPELT,2022,H1,Mill,100", "SPELT,2022,H2,MILL LTD,100"]
    files = {
        "members": f"member_id,birth_date\n{members}",
        "mortality": small.FILES["mortality"],
        "parameters": "year,ceiling,reference_salary\n"
        + "".join(f"{year},60000,40000\n" for year in (2020, 2021, 2022)),
        "opening": "member_id,balance,pension,career_years\n"
        "GAPS,900,0,2\nOUT,500,0,1\nCASH,90,0,1\n",
        "history": "member_id,year,employer,salary\nGAPS,2015,Old,30000\nGAPS,2019,Old,\n",
        "salaries": "member_id,year,period,employer,salary\nGAPS,2020,,Mill,20000\n"
        + "\n".join(pay),
        "transfers": "member_id,date,balance,cash,paid\nOUT,2021-06-01,all,,\n"
        "CASH,2021-06-01,all,-1500,member\n",
    }
    for kind, text in files.items():
        office.load(kind, text)
    office.run("merge-employers", "MILL LTD", "Mill", "--reason", "one employer")
    office.run("close", "--through", 2022, "--force", "--reason", "a test")
    return office


@pytest.fixture(scope="module")
def statements(office):
    return drawn(office, 2022)


@pytest.mark.parametrize(
    ("member", "salary"),
    [
        ("JOINER", "30000.00"),
        ("LEAVER", "0.00"),
        ("RAISED", "28800.00"),
        ("THIRTEEN", "26000.00"),
        ("WEEKLY", "26000.00"),
        ("MOVER", "25000.00"),
    ],
)
def test_the_pay_that_goes_on_is_that_of_the_latest_periods(statements, member, salary):
    assert statements[member]["projection"]["salary"] == salary


def test_a_joiner_earns_whole_years_and_a_leaver_nothing_more(office, statements):
    [at_65] = [
        row for row in statements["JOINER"]["projection"]["ages"] if row["age"]["years"] == 65
    ]
    assert at_65["work_on"]["yearly"] == "5550.00"  # 150, and 12 years of 450
    assert all(
        row["work_on"] == row["stop_now"] for row in statements["LEAVER"]["projection"]["ages"]
    )
    assert "your work here ended on 30 November 2022" in page_text(office, 2022, "LEAVER")


def test_the_career_has_each_years_employers_and_marks_its_gaps(office, statements):
    career = statements["GAPS"]["career"]
    assert [(row["year"], row["employers"], row["salary"]) for row in career["years"]] == [
        (2015, ["Old"], "30000.00"),
        (2019, ["Old"], None),
        (2020, ["Mill"], "20000.00"),
    ]
    assert career["gaps"] == [{"first": 2016, "last": 2018}, {"first": 2021, "last": 2022}]
    assert "2016 to 2018 Gap: nothing on record" in page_text(office, 2022, "GAPS")
    assert "2022 Farm, Port €16,000.00 9 months" in page_text(office, 2022, "MOVER")


def test_two_spellings_that_were_merged_are_one_employer(statements):
    assert [row["employers"] for row in statements["SPELT"]["career"]["years"]] == [["Mill"]]


def test_someone_bought_out_is_told_of_their_lump_sum_and_then_gets_no_statement(
    office, statements
):
    assert statements.keys() & {"OUT", "CASH"} == set()
    assert drawn(office, 2021).keys() & {"OUT", "CASH"} == {"CASH"}
    assert "What is my pension now? Lump sum due in 2021 €1,500.00" in page_text(
        office, 2021, "CASH"
    )
    assert "No further statement will follow" in page_text(office, 2021, "OUT")
    assert "gets no statement" in office.refused(
        "statements", 2022, "-o", office.folder / "no", "--member", "OUT"
    )


@pytest.mark.parametrize("kind", ["euro", "points"])
@pytest.mark.parametrize("given", ["target_replacement_rate,0.5", "acquisition_rate,0.0125"])
def test_a_rate_given_ahead_is_earned_from_its_year(tmp_path, kind, given):
    scheme = "[schemes.main]" + small.SCHEME.partition("[schemes.main]")[2]
    name, value = given.split(",")
    parameters = f"year,ceiling,reference_salary,{name}\n2020,60000,40000,\n2022,,,{value}\n"
    salaries = "member_id,year,salary\n01,2020,40000\n"
    office = one_member(tmp_path, scheme.replace('"euro"', f'"{kind}"'), parameters, salaries)
    [at_65] = [
        row for row in drawn(office, 2020)["01"]["projection"]["ages"] if row["age"]["years"] == 65
    ]
    # 600 in 2020 and in 2021, then six years of 500. Points are held to a few decimals.
    assert float(at_65["work_on"]["yearly"]) == pytest.approx(4200, abs=0.5)


def test_a_defined_benefit_is_explained_in_words(tmp_path):
    salaries = "member_id,year,period,salary\n01,2020,M09-M12,10000\n"
    parameters = "year,inflation,ceiling\n2020,0,60000\n"
    office = one_member(tmp_path, DEFINED_BENEFIT, parameters, salaries)
    text = page_text(office, 2020, "01")
    assert "40 years gives 60% of your reference salary" in text
    assert "For your 4 months that makes €150.00" in text
    assert "0.333333" not in text
