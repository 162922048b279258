"""The manual's commands run as written, on the made-up files in fixtures/small."""

import json
import re
import shlex
import shutil

from tests.support import ROOT, Office


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_operators_and_auditors_guides_run_as_written(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures" / "small", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    office, head, count = Office(tmp_path), "", 0
    for page in ("running-a-year.md", "auditing.md", "scheme-files.md"):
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


def test_every_link_between_pages_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
