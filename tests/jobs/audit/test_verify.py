import hashlib
import io
import json
import shutil

import polars as pl
import pytest

from ledger.store import tables
from tests import small
from tests.support import Office
from tests.tampering import rehash, sql, unguard


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Entry 11 corrects a salary of 2020, and entry 12 closes 2023."""
    office = small.closed(tmp_path_factory.mktemp("original"))
    office.correct("salaries", "member_id,year,salary\n02,2020,50000\n")
    office.run("close", 2023)
    return office


@pytest.fixture
def exposed(original, tmp_path):
    shutil.copy(original.db, tmp_path / "ledger.db")
    office = Office(tmp_path)
    unguard(office)
    return office


def head(office):
    return json.loads(office.run("status", "--format", "json"))["head"]


def rewrite(office, table, where, change):
    [(data,)] = sql(office, f"SELECT data FROM {table} WHERE {where}")
    buffer = io.BytesIO()
    change(pl.read_parquet(data)).write_parquet(buffer)
    digest = hashlib.sha256(buffer.getvalue()).hexdigest()
    sql(office, f"UPDATE {table} SET data = ?, sha256 = ? WHERE {where}", buffer.getvalue(), digest)


CELLS = [(table.name, column.name) for table in tables.JOURNAL for column in table.c]


@pytest.mark.parametrize(("table", "column"), CELLS)
def test_any_changed_cell_of_the_journal_is_reported_with_its_entry(exposed, table, column):
    where = "number = 6" if table == "entries" else "entry = 6 AND position = 1"
    if table == "events":
        where = "entry = 9 AND position = 1"
    [(value,)] = sql(exposed, f"SELECT {column} FROM {table} WHERE {where}")
    changed = "1" if value is None else value + {int: 100, str: " ", bytes: b" "}[type(value)]
    sql(exposed, f"UPDATE {table} SET {column} = ? WHERE {where}", changed)
    assert f"entry {9 if table == 'events' else 6}:" in exposed.refused("verify")
    assert exposed.call("account", "01").exit_code == 1


@pytest.mark.parametrize("column", ["year", "key_range", "sha256", "data"])
def test_any_changed_cell_of_a_snapshot_is_reported(exposed, column):
    [(value,)] = sql(exposed, f"SELECT {column} FROM snapshots WHERE year = 2023")
    changed = value + {int: 100, str: " ", bytes: b" "}[type(value)]
    sql(exposed, f"UPDATE snapshots SET {column} = ? WHERE year = 2023", changed)
    assert "snapshot" in exposed.refused("verify")
    exposed.run("rebuild")
    assert "Snapshots: 3" in exposed.run("verify")


def test_a_cell_of_another_type_is_reported(exposed):
    sql(exposed, "UPDATE entries SET reason = x'00ff' WHERE number = 3")
    assert "entry 3:" in exposed.refused("verify")


def test_a_forged_snapshot_is_never_shown_or_built_upon(exposed):
    rewrite(
        exposed, "snapshots", "year = 2023", lambda f: f.with_columns(pl.col("main.balance") + 1)
    )
    result = exposed.call("accounts")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "rebuild" in result.stderr and "backup" not in result.stderr
    assert "entry 12: the snapshot of 2023" in exposed.refused("verify")


def test_deleted_snapshots_change_no_figure(exposed):
    days = ["2020-12-31", "2021-07-01", "2023-12-31"]
    before = [exposed.accounts(day) for day in days]
    sql(exposed, "DELETE FROM snapshots")
    assert [exposed.accounts(day) for day in days] == before
    assert "Snapshots: 0" in exposed.run("verify")


def test_the_earlier_of_two_faults_is_the_one_named(exposed):
    sql(exposed, "UPDATE entries SET operator = 'x' WHERE number = 11")
    sql(exposed, "UPDATE segments SET data = x'00' WHERE entry = 5")
    assert "entry 5:" in exposed.refused("verify")


def test_a_deleted_entry_is_reported(exposed):
    sql(exposed, "DELETE FROM segments WHERE entry = 7")
    sql(exposed, "DELETE FROM entries WHERE number = 7")
    assert "entry 7: it is missing" in exposed.refused("verify")
    assert "Entries: 6." in exposed.run("verify", "--at-entry", 6)


def test_a_published_head_catches_a_journal_cut_short(exposed):
    published = head(exposed)
    assert "entry 12" in exposed.run("verify", "--head", published)
    sql(exposed, "DELETE FROM events WHERE entry = 12")
    sql(exposed, "DELETE FROM entries WHERE number = 12")
    assert "cut off" in exposed.refused("verify")
    sql(exposed, "DELETE FROM snapshots")
    assert "trigger" in exposed.call("verify").stderr
    exposed.run("verify")
    assert "not in this chain" in exposed.refused("verify", "--head", published)


def test_a_published_head_catches_a_journal_wholly_rewritten(exposed):
    published = head(exposed)
    rehash(exposed)
    assert head(exposed) == published
    sql(exposed, "UPDATE entries SET operator = 'someone else' WHERE number = 2")
    rehash(exposed)
    exposed.run("verify")
    assert "not in this chain" in exposed.refused("verify", "--head", published)


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("accounts_revalued", "0.100000000", "0.110000000", "does not give the seal of 2021"),
        ("rates_decided", '"wage_bill":"40000.00"', '"wage_bill":"41000.00"', "wage_bill"),
        (
            "rates_decided",
            '"contribution_rate":"0.2',
            '"contribution_rate":"0.3',
            "contribution_rate",
        ),
        ("balance_sheet_drawn", '"liability":"', '"liability":"1', "liability"),
        ("basis_fixed", '"80.500000"', '"81.500000"', "figures"),
        ("year_closed", '"credit":60000', '"credit":60001', "credit"),
    ],
)
def test_a_close_forged_with_fresh_hashes_fails_its_recomputation(exposed, name, old, new, said):
    sql(
        exposed,
        "UPDATE events SET body = replace(body, ?, ?) WHERE entry = 9 AND name = ?",
        old,
        new,
        name,
    )
    rehash(exposed)
    message = exposed.refused("verify")
    assert "entry 9:" in message
    assert said in message


def test_a_salary_forged_with_fresh_hashes_fails_its_seal(exposed):
    where = "entry = 6 AND year = 2021"
    rewrite(exposed, "segments", where, lambda f: f.with_columns(pl.col("salary_cents") + 100))
    rehash(exposed)
    assert "entry 9: replaying key range 0 does not give the seal" in exposed.refused("verify")


@pytest.mark.parametrize("column", ["main.pension", "main.arrears"])
def test_a_forged_restatement_fails_its_members_replay(exposed, column):
    rewrite(
        exposed,
        "segments",
        "name = 'account_restated'",
        lambda f: f.with_columns(pl.col(column) + 1),
    )
    rehash(exposed)
    assert "entry 11:" in exposed.refused("verify")


def test_a_correction_without_its_restatement_fails(exposed):
    sql(exposed, "DELETE FROM segments WHERE name = 'account_restated'")
    rehash(exposed)
    assert "entry 11:" in exposed.refused("verify")


@pytest.mark.parametrize(
    "change",
    [
        "version = 2 WHERE entry = 4",
        "body = replace(body, 'ceiling', 'floor') WHERE entry = 4",
        "body = replace(body, 'euro', 'hybrid') WHERE entry = 1",
    ],
)
def test_what_a_newer_release_recorded_is_refused_not_skipped(exposed, change):
    sql(exposed, f"UPDATE events SET {change}")
    rehash(exposed)
    assert "newer release" in exposed.refused("accounts")


def test_verify_can_stop_at_an_entry_or_a_day(original):
    assert "Entries: 9." in original.run("verify", "--at-entry", 9)
    assert "Closes recomputed: 1." in original.run("verify", "--as-of", "2021-06-30")


def test_tampering_is_caught_on_each_database(office):
    small.closed(office, 2020)
    unguard(office)
    sql(office, "UPDATE segments SET data = ? WHERE entry = 6 AND year = 2023", b"PAR1")
    assert "entry 6:" in office.refused("verify")
