"""A made-up ledger of each released format must stay readable. Never write these files again."""

import json
import shutil

import pytest

from tests.support import ROOT, Office
from tests.tampering import JOURNAL, sql

HEADS = {"0001": "70c970e7d851c3b0e5717acdfd110d0c8e63831e0603ea62729841b73d5522f7"}


@pytest.fixture(params=HEADS)
def old(request, tmp_path):
    shutil.copy(ROOT / "fixtures" / f"format-{request.param}.db", tmp_path / "ledger.db")
    office = Office(tmp_path)
    office.run("upgrade")
    return office, HEADS[request.param]


def test_it_upgrades_and_verifies_to_the_head_that_it_was_released_with(old):
    office, head = old
    result = office.call("verify", "--head", head)
    assert (result.exit_code, result.stderr) == (0, "")
    assert json.loads(office.run("status", "--format", "json"))["head"] == head


def test_it_still_has_its_triggers(old):
    office, _ = old
    for table in JOURNAL:
        for change in (f"DELETE FROM {table}", f"REPLACE INTO {table} SELECT * FROM {table}"):
            with pytest.raises(Exception, match="append-only"):
                sql(office, change)


def test_its_statement_still_verifies_and_its_next_year_closes(old):
    office, _ = old
    office.run("verify", "--statement", ROOT / "fixtures" / "format-0001-statement.json")
    office.run("close", 2025)
    assert "Closes recomputed: 4" in office.run("verify")
