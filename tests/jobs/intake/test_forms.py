"""Every kind of file, saved in every form, through the real import."""

import csv
import gzip
import io
import re
import shutil
from datetime import date

import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Office

SCHEME = """
name = "Forms"
currency = "EUR"
first_year = 2020

[schemes.main]
kind = "notional"
contribution_rate = 0.16
index_rule = "given"
index = 100
advance_rate = 0.016
payments = "monthly"
minimum_age = 64
legal_age = 65
"""
FILES = {
    "members": "member_id,birth_date,name\n007,1985-04-23,Zoé\n008,1955-06-15,Jan\n"
    "009,1940-01-02,Ann\n",
    "mortality": "year,age,qx\n" + "".join(f"2019,{n},0.{n - 50:02}25\n" for n in range(60, 101)),
    "conversion": "year,age,divisor\n2020,64,17.25\n2020,65,16.5\n2020,66,16.05\n",
    "parameters": "year,ceiling,index\n2020,60026.75,101.25\n",
    "opening": "member_id,balance,pension,career_years\n007,5000.10,0,10\n008,210000.00,0,41.5\n"
    "009,0,18000.99,45\n",
    "salaries": "member_id,year,employer,salary,fraction\n007,2020,Société,41234.56,0.875\n"
    "008,2020,Total,20000.07,0.5\n",
    "retirements": "member_id,date,share\n008,2020-07-15,0.5\n",
    "deaths": "member_id,date\n009,2020-03-30\n",
}
FRENCH = {
    **{"member_id": "Matricule", "birth_date": "Date de naissance", "name": "Nom", "year": "Année"},
    **{"age": "Âge", "divisor": "Diviseur", "ceiling": "Plafond", "index": "Indice"},
    **{"balance": "Solde", "career_years": "Années de carrière", "employer": "Employeur"},
    **{"salary": "Salaire", "fraction": "ETP", "share": "Part liquidée"},
}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def french(text):
    def cell(value):
        if re.fullmatch(r"\d+\.\d+", value):
            return re.sub(r"(\d)(\d{3}),", "\\1\u00a0\\2,", value.replace(".", ","))
        return FRENCH.get(value, re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3/\2/\1", value))

    lines = [";".join(map(cell, reversed(row))) for row in rows_of(text)]
    return "\r\n".join(["Export de la paie", "", *lines]).encode("cp1252")


def workbook(text):
    def cell(value):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return date.fromisoformat(value)
        return float(value) if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", value) else value

    book = openpyxl.Workbook()
    for row in [["Export"], [], *rows_of(text)]:
        book.active.append([None, *map(cell, row)])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def parquet(text):
    ids = {"member_id": pl.String} if "member_id" in text else None
    table = pl.read_csv(text.encode(), schema_overrides=ids, try_parse_dates=True)
    table.write_parquet(buffer := io.BytesIO())
    return buffer.getvalue()


FORMS = {
    "french": french,
    "workbook": workbook,
    "parquet": parquet,
    "gzip": lambda text: gzip.compress(text.encode("utf-8-sig")),
    "unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
}


def loaded(folder, save, kinds=tuple(FILES)):
    office = Office(folder).init(SCHEME)
    for kind in kinds:
        result = office.call("import", kind, "-", input=save(FILES[kind]))
        assert result.exit_code == 0, result.output
    return office


@pytest.fixture(scope="module")
def clean_accounts(tmp_path_factory):
    office = loaded(tmp_path_factory.mktemp("clean"), str.encode)
    office.run("close", 2020)
    return office.accounts("2020-12-31")


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_file_in_another_form_gives_the_clean_ledger(tmp_path, clean_accounts, form):
    office = loaded(tmp_path, FORMS[form])
    entries = office.rows("log")
    for kind, text in FILES.items():
        office.load(kind, text)
    assert office.rows("log") == entries, "the clean files held something new"
    office.run("close", 2020)
    assert office.accounts("2020-12-31") == clean_accounts


def test_a_doubt_is_refused_until_its_option_is_given(tmp_path):
    office = loaded(tmp_path, str.encode, ["members"])
    path = office.file("pay.csv", "member_id;year;salary\n007;2020;41,234\n")
    assert "--decimal" in office.refused("import", "salaries", path)
    office.run("import", "salaries", path, "--decimal", ".", "--expect-total", "41234")


@pytest.fixture(scope="module")
def enrolled(tmp_path_factory):
    return loaded(tmp_path_factory.mktemp("enrolled"), str.encode, ["members"])


SLIPS = [*',;"\n\r\t .-%0\0', "9" * 12, "9" * 25, "1e99", "Total", "é", "\ufeff", "0001-01-01"]
SLIP = st.tuples(
    st.floats(0, 1),
    st.integers(0, 6),
    st.sampled_from([slip.encode() for slip in SLIPS]) | st.binary(max_size=3),
)


@settings(max_examples=50)
@given(
    st.sampled_from(list(FILES)),
    st.sampled_from([str.encode, french]),
    st.lists(SLIP, min_size=1, max_size=3),
)
def test_a_mangled_file_is_imported_whole_or_leaves_no_trace(enrolled, kind, save, slips):
    data = bytearray(save(FILES[kind]))
    for share, length, text in slips:
        start = int(share * len(data))
        data[start : start + length] = text
    office = Office(enrolled.folder, shutil.copy(enrolled.db, enrolled.folder / "copy.db"))
    before = office.rows("log")
    result = office.call("import", kind, "-", input=bytes(data))
    if result.exit_code:
        assert result.exit_code == 1 and result.stderr.strip()
        assert office.rows("log") == before
    else:
        after = office.rows("log")
        assert len(after) <= len(before) + 1
        # Whatever was accepted is all on record, so a second import adds nothing.
        assert office.call("import", kind, "-", input=bytes(data)).exit_code == 0
        assert office.rows("log") == after
