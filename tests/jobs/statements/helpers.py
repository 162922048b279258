"""Issuing statements as an operator does, and reading them back."""

import csv
import hashlib
import html
import json
import re
from functools import cache
from itertools import count

import jsonschema
from pypdf import PdfReader

from tests import small
from tests.support import ROOT, Office

_folders = count()
HOSTILE = 'Zoë "O\'Hara" <script>alert(1)</script> &amp; #panic() *b* _i_ $x$ // Ωμέγα Жуков'
LONG = "Wolfeschlegelsteinhausen" * 5 + " de la Très Longue Particule" * 3
DEFINED_BENEFIT = """
    [schemes.main]
    kind = "defined-benefit"
    full_rate = 0.6
    reference_career = 40
    contribution_rate = 0.2
    minimum_age = 60
    legal_age = 65
"""


def issue(office, year, *flags, format="json", folder=None):
    """The folder that the statements went to."""
    folder = folder or office.folder / f"out{next(_folders)}"
    office.run("statements", year, "--output", folder, "--format", format, *flags)
    return folder


def manifest(folder):
    with (folder / "manifest.csv").open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def files(folder):
    """By member. Each must be listed once, with its hash, and nothing else may be there."""
    rows = manifest(folder)
    found = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert sorted(found - {"manifest.csv"}) == [row["file"] for row in rows]
    for row in rows:
        assert hashlib.sha256((folder / row["file"]).read_bytes()).hexdigest() == row["sha256"]
    return {row["member_id"]: folder / row["file"] for row in rows}


def contents(folder):
    return {member: path.read_bytes() for member, path in files(folder).items()}


def drawn(office, year, *flags):
    found = contents(issue(office, year, *flags))
    return {member: valid(json.loads(data)) for member, data in found.items()}


def entries(office):
    return len(office.rows("log"))


def spaced(text):
    return re.sub(r"\s+", " ", text)


def pdf_text(path):
    return spaced(" ".join(page.extract_text() for page in PdfReader(path).pages))


def page_text(office, year, member, *flags):
    """What the member reads on the HTML statement."""
    return html_text(files(issue(office, year, "--member", member, *flags, format="html"))[member])


def html_text(path):
    body = path.read_text("utf-8").partition("<body>")[2]
    return spaced(html.unescape(re.sub(r"<[^>]+>", " ", body)))


def valid(statement):
    """The statement, once it is known to fit the schema."""
    _validator().validate(statement)
    return statement


@cache
def _validator():
    schema = ROOT / "jobs" / "statements" / "figures" / "statement.schema.json"
    return jsonschema.Draft202012Validator(json.loads(schema.read_text("utf-8")))


def one_member(folder, scheme, parameters, salaries, **others):
    """A ledger closed through 2020 whose member 01 turns 60 on 1 January 2023."""
    office = Office(folder).init(f'name = "Small"\nfirst_year = 2020\n{scheme}')
    members = others.pop("members", "member_id,birth_date\n01,1963-01-01\n")
    inputs = {"members": members, "mortality": small.FILES["mortality"], "parameters": parameters}
    for kind, text in (inputs | {"salaries": salaries} | others).items():
        office.load(kind, text)
    office.run("close", 2020)
    return office


def renamed(office, member_id, born, name):
    quoted = name.replace('"', '""')
    office.correct("members", f'member_id,birth_date,name\n{member_id},{born},"{quoted}"\n')
