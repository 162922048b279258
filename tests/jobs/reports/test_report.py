import io
import json

import openpyxl
import pypdf
import pytest

from jobs.reports.annual import charts
from tests import lives

HOSTILE = '=1+1 <script>document.title="run"</script><img src="x.png"> & Co'


@pytest.fixture(scope="module")
def office(small):
    office = small(name=HOSTILE)
    office.run("close", 2021)
    scenario = office.file("odd.toml", f"name = '{HOSTILE}'")
    office.run("report", 2021, "--output", office.folder / "report.html", "--scenario", scenario)
    return office


def test_a_browser_shows_and_prints_the_published_figures_with_no_network(office, browser):
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := (office.folder / "report.html").as_uri())
    assert requests == [address]
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("script, img, link").count() == 0

    sheets = [office.rows("balance-sheet", year)[0] for year in (2021, 2020)]
    row = page.locator("#balance-sheet tr", has_text="Total liability").locator("td")
    assert row.all_inner_texts() == [f"{sheet['liability']:,.0f}" for sheet in sheets]
    head = json.loads(office.run("status", "--format", "json"))["head"]
    assert head in page.inner_text("#record")

    drawn = ("Balance ratio", "rate δ", "rate π", "by age", "discount rate", "year of birth")
    for title in drawn:
        marks = page.locator("figure", has_text=title).first.locator("svg[role=img] .series")
        assert marks.first.bounding_box()["width"] > 5, title
    for width in (1200, 375):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width

    printed = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert round(printed[0].mediabox.width / 72 * 25.4) == 210
    texts = [one.extract_text() for one in printed]
    assert min(map(len, texts)) > 300  # no page is left nearly blank
    [statement] = [text for text in texts if "Income statement" in text]
    assert "Net income" in statement


def test_the_workbook_holds_the_tables_with_numbers_as_numbers_and_text_as_text(office):
    book = openpyxl.load_workbook(office.folder / "report.xlsx")
    rows = {row[2:4]: row[4] for row in book["Income statement"].iter_rows(values_only=True)}
    assert rows["fund", "contributions"] == 2040
    for cell in (book["About"]["B2"], book["Projection"]["C2"]):
        assert (cell.value, cell.data_type) == (HOSTILE, "s")


def test_the_workbooks_balance_sheets_have_lump_sums_that_start_in_a_later_year(tmp_path):
    """In 2021, B gives up 1,000 a year for 12 times that."""
    office = lives.opened(
        tmp_path,
        'commutation = { factor = 12, limit = "1/4" }',
        retirements="member_id,date,commuted\nB,2021-02-01,1000",
    )
    office.run("close", "--through", 2021)
    office.run("report", 2021, "--output", tmp_path / "report.html", "--to", 2022)
    columns = openpyxl.load_workbook(tmp_path / "report.xlsx")["Balance sheets"].iter_cols()
    figures = {name.value: [cell.value for cell in cells] for name, *cells in columns}
    assert (figures["year"], figures["lump_sums"]) == ([2020, 2021], [0, 12000])


def test_the_first_years_report_says_why_it_has_no_net_income(small):
    office = small()
    reform = office.file("reform.toml", '[settings]\nsteering = "musgrave"')
    office.run("report", 2020, "-o", page := office.folder / "first.html", "--scenario", reform)
    text = page.read_text(encoding="utf-8")
    assert "no opening contribution asset" in text
    assert "“baseline”. Accrued rights" in text  # commitments never rest on a reform


def test_a_chart_puts_each_point_at_its_place_on_the_axes():
    chart = charts.lines("", "", {"π": [(2020, 0.2), (2030, 0.25)]}, charts.percent)
    across, up = ({text: at for at, text in ticks} for ticks in (chart.across, chart.up))
    assert chart.marks[0].points == [(across["2020"], up["20%"]), (across["2030"], up["25%"])]
    assert up["25%"] < up["20%"]


def test_a_report_is_not_written_over_a_file_of_another_kind(small):
    office = small()
    assert "ends in .html" in office.refused("report", 2020, "--output", office.file("a.csv", ""))
    assert "the ledger itself" in office.refused("report", 2020, "--output", office.db)
    office.run("verify")


def test_the_report_says_why_a_close_was_redone_and_how_the_law_changes(small):
    office = small()
    office.run("reopen", 2020, "--reason", "a <wrong> salary")
    office.run("close", 2020, "--force")
    office.amend(office.run("settings").replace("legal_age = 65", "legal_age = 66"), 2030)
    office.run("report", 2020, "--output", office.folder / "report.html", "--to", 2022)
    page = (office.folder / "report.html").read_text("utf-8")
    assert "was superseded by entry 8: a &lt;wrong&gt; salary." in page
    assert "legal_age: 65 → 66 (entry 10: a new law)" in page
