"""The manual's commands run as written, on the made-up files in fixtures/small."""

import json
import re
import shlex
import shutil
from fractions import Fraction

from jobs import Ledger
from ledger.store.tables import REVISION
from tests.support import ROOT, Office


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_operators_and_auditors_guides_run_as_written(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures" / "small", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    office, head, count = Office(tmp_path), "", 0
    for page in ("running-a-year.md", "payments.md", "books.md", "auditing.md", "scheme-files.md"):
        for line in "".join(blocks(page, "sh")).splitlines():
            program, *arguments = shlex.split(line.replace("$HEAD", head))
            assert program == "pension-ledger"
            office.run(*arguments)
            head = json.loads(office.run("status", "--format", "json"))["head"]
            count += 1
    assert count > 30


def test_the_scheme_file_shown_opens_a_ledger(tmp_path):
    [text] = blocks("scheme-files.md", "toml")
    assert "Example pension scheme" in Office(tmp_path).init(text).run("status")


def test_the_members_year_is_right_on_a_calculator_and_is_what_the_ledger_gives(tmp_path):
    office = Office(tmp_path).load_folder(ROOT / "fixtures" / "small")
    office.run("close", "--through", 2023)
    dues = ("dues", "2023-07", "--through")
    shown = office.run("account", "0002", "--format", "csv").replace("0.92235083 ", "0.922350830 ")
    shown += office.run("parameters", "--format", "csv")
    shown += "".join(office.run(*dues, last, "--member", "0002") for last in ("2023-12", "2024-01"))
    page = (ROOT / "docs" / "a-members-year.md").read_text(encoding="utf-8")
    steps = re.findall(r"\| ([\d.,() +−×÷]+) \| ([\d.,]+) \|", page)
    assert len(steps) == 14
    for calculation, result in steps:
        python = calculation.translate(str.maketrans("−×÷", "-*/", ","))
        exact = eval(re.sub(r"[\d.]+", r"Fraction('\g<0>')", python))
        assert round(exact, len(result.partition(".")[2])) == Fraction(result.replace(",", ""))
        assert result.replace(",", "") in shown.replace(",", "")


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "fixtures" / "small", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    [code] = blocks("python.md", "python")
    exec(code, {})
    assert "differs from the record" in capsys.readouterr().out
    with Ledger.restore("copy.db", _exported("scheme.db")) as ledger:
        assert ledger.erase(["0001"], reason="asked") == 1
        assert ledger.log()["action"][-1] == "erase"
        assert ledger.roll_forward(2022)["amount"][0] == 5200 + 24100 + 9400
        assert set(ledger.income_statement(2024)["year"]) == {2024}
        assert set(ledger.liabilities(2024, methods=["accrued"])["method"]) == {"accrued"}
        assert ledger.facts("salaries", member="0002", at_entry=7).height == 2
        assert "[schemes.employees]" in ledger.settings()
        assert ledger.quote("0001", "2050-01-01")["pension"][0] > 0
        assert (
            ledger.pay("2025-01", "run.csv").rows["due"].sum()
            == ledger.dues("2025-01")["amount"].sum()
        )
        assert ledger.payments("0002").height == 1
        assert ledger.debts().is_empty()
        assert (
            ledger.breakdown(2024)["liability"].sum() == ledger.balance_sheet(2024)["liability"][0]
        )
        assert ledger.entitlements(2024)["amount"][-1] == ledger.balance_sheet(2024)["liability"][0]
        assert ledger.diff(from_entry=10)["member_id"].to_list() == ["0002"]
        assert ledger.sample(2, "seed", workbook="sample.xlsx").height == 2
        assert ledger.sustainability("0.02", 2030).height
        assert ledger.transition(2024, into="new")["scheme"][0] == "new"
        assert (
            ledger.amend("new-law.toml", 2025, reason="x").differences["setting"][0]
            == "survivor_rate"
        )
        assert ledger.revert(11, reason="x").changes["column"].to_list() == ["salary"]
        assert ledger.rename("0005", "5b", reason="x").entry == ledger.status().entries
        assert ledger.reopen(2024, reason="x", dry_run=True).close_entry == 10
        # A ledger that has paid keeps the snapshots of its last three closes.
        assert (ledger.rebuild(), ledger.upgrade()) == (3, (REVISION, REVISION))
        assert ledger.project(2026)["year"].to_list()[-2:] == [2025, 2026]


def _exported(db):
    with Ledger(db) as ledger:
        ledger.export("export")
    return "export"


def test_every_link_between_pages_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
