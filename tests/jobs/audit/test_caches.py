"""A long journal gives the figures of a short one, and a damaged cache gives none."""

import hashlib
import json
import shutil

import polars as pl
import pytest

from ledger.store import packed, tables
from tests import small
from tests.long_journal import cache_names, forge_cache, long_from
from tests.packed_by_hand import unpack
from tests.releases.stored import released
from tests.support import Office
from tests.tampering import as_role, rehash, sql, unguard

PAY = "member_id,year,period,employer,salary\n"
# Without the numbers of entries and the hashes, which differ from one ledger to another.
QUESTIONS = [
    ["accounts", "--as-of", "2020-12-31"],
    ["accounts", "--as-of", "2022-12-31"],
    ["account", "01"],
    ["facts", "salaries", "--member", "01"],
    ["dues", "2021-12"],
    ["corrections"],
]


def keep(office, far=None):
    """Three years of small payrolls, with corrections, weeks, a reopening and runs.

    With `far`, that member is enrolled after the first close, in a key range of their own.
    """
    small.loaded(office, without=["salaries"])
    for year in (2020, 2021, 2022):
        other = far if far and year > 2020 else "02"
        for month in (1, 2, 3):
            office.load(
                "salaries",
                f"{PAY}01,{year},{month},A,{3000 + month}\n{other},{year},{month},A,900\n",
            )
        office.load("salaries", f"{PAY}01,{year},4,B,2000.01\n")
        if year == 2021:
            office.load("salaries", f"{PAY}01,2021,W30,C,500\n")
        office.run("close", year)
        if year == 2020 and far:
            others = "".join(f"x{number},1990-01-01\n" for number in range(65_533))
            office.load("members", f"member_id,birth_date\n{others}{far},1991-02-03\n")
        if year == 2021:
            office.correct("salaries", f"{PAY}01,2020,2,A,4444\n01,2021,3,A,10\n")
            office.run("pay", "2022-01", "-o", office.folder / "run.csv")
    office.run("reopen", 2022, "--reason", "a file was missing")
    office.load("salaries", f"{PAY}01,2022,5,B,777\n")
    office.run("close", 2022)
    office.run("pay", "2022-02", "-o", office.folder / "run.csv")
    for month in (1, 2, 3):
        office.load("salaries", f"{PAY}01,2023,{month},A,100\n")
    return office


def answers(office):
    payrolls = json.loads(office.run("status", "--format", "json"))["payrolls"]
    return [payrolls, *(office.run(*question, "--format", "csv") for question in QUESTIONS)]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        long_from(patch, 8)
        office = keep(Office(tmp_path_factory.mktemp("long")))
        office.answers = answers(office)
        return office


@pytest.fixture
def exposed(original, tmp_path, monkeypatch):
    long_from(monkeypatch, 8)
    shutil.copy(original.db, tmp_path / "ledger.db")
    unguard(office := Office(tmp_path))
    return office


def right_or_refused(office, original):
    """Returns how many of the questions were refused."""
    commands = [
        ["status", "--format", "json"],
        *([*asked, "--format", "csv"] for asked in QUESTIONS),
    ]
    refused = 0
    for command, right in zip(commands, original.answers, strict=True):
        result = office.call(*command)
        if result.exit_code:
            assert (result.exit_code, result.stdout) == (1, ""), result.output
            refused += 1
        elif command[0] == "status":
            assert json.loads(result.stdout)["payrolls"] == right
        else:
            assert result.stdout == right
    return refused


def test_a_long_journal_answers_as_a_short_one_does(tmp_path, monkeypatch):
    office = Office(tmp_path)

    def everything(ledger):
        seals = sql(ledger, "SELECT body FROM events WHERE name = 'year_closed' ORDER BY entry")
        far = ledger.run("account", "far", "--format", "csv")
        earlier = [ledger.run("account", "01", "--at-entry", entry) for entry in (9, 14, 22)]
        return answers(ledger), seals, far, earlier

    short = keep(Office(tmp_path / "short"), "far")
    expected = everything(short)
    assert not cache_names(short)
    long_from(monkeypatch, 8)
    assert everything(keep(office, "far")) == expected
    assert {"index", "payrolls/2020", "pay/2020/0", "pay/2022/1", "staff/2021/1"} <= cache_names(
        office
    )
    assert "pay/2020/1" not in cache_names(office)
    assert sql(office, "SELECT count(*) FROM segments WHERE range_rows = '1,1'") == [(6,)]
    office.run("verify")
    # 3,001 + 4,444 + 3,003 + 2,000.01 at 1.5%, on opening rights of 1,000.
    assert str(office.accounts("2020-12-31")["01"]["balance"]) == "1186.72"


def test_deleted_caches_change_no_figure_and_rebuild_makes_them_again(exposed, original):
    names = cache_names(exposed)
    for name in sorted(names):
        sql(exposed, "DELETE FROM caches WHERE name = ?", name)
        if name.endswith(("index", "/2020", "2021/0")):
            assert answers(exposed) == original.answers
    exposed.run("verify")
    exposed.run("rebuild")
    assert cache_names(exposed) >= names
    assert answers(exposed) == original.answers
    exposed.run("verify")


@pytest.mark.parametrize(
    ("name", "column"),
    [
        *(("pay/2020/0", column.name) for column in tables.caches.c),
        *((name, "data") for name in ("index", "payrolls/2022", "staff/2020/0")),
        ("index", "entry"),
    ],
)
def test_any_changed_cell_of_a_cache_is_reported_and_gives_no_wrong_figure(
    exposed, original, name, column
):
    [(value,)] = sql(exposed, f"SELECT {column} FROM caches WHERE name = ?", name)
    changed = value - 1 if column == "entry" else value + {str: "0", bytes: b" "}[type(value)]
    sql(exposed, f"UPDATE caches SET {column} = ? WHERE name = ?", changed, name)
    assert right_or_refused(exposed, original) or column == "name"
    assert "rebuild" in exposed.refused("verify")
    if (name, column) == ("index", "data"):
        exposed.run("rebuild")
        exposed.run("verify")


def test_a_backup_is_advised_for_a_damaged_entry_and_not_for_a_damaged_cache(exposed):
    sql(exposed, "UPDATE caches SET data = substr(data, 2) WHERE name = 'index'")
    said = exposed.refused("account", "01")
    assert "`pension-ledger rebuild`" in said and "backup" not in said
    exposed.run("rebuild")
    sql(exposed, "UPDATE entries SET operator = 'someone else' WHERE number = 7")
    said = exposed.refused("account", "01")
    assert "restore a backup" in said and "rebuild" not in said


def test_a_cache_does_not_pass_for_another(exposed, original):
    [(digest, data)] = sql(exposed, "SELECT sha256, data FROM caches WHERE name = 'pay/2021/0'")
    for checksum in (digest, hashlib.sha256(data).hexdigest()):
        sql(
            exposed,
            "UPDATE caches SET sha256 = ?, data = ? WHERE name = 'pay/2020/0'",
            checksum,
            data,
        )
        assert right_or_refused(exposed, original)


def test_the_caches_of_another_ledger_are_not_used(exposed, original, tmp_path):
    other = small.loaded(tmp_path / "other", without=["salaries"])
    for month in range(1, 6):
        other.load("salaries", f"{PAY}01,2020,{month},A,9\n")
    other.run("close", 2020)
    for which, refused in (("<>", False), ("=", True)):
        for row in sql(other, f"SELECT * FROM caches WHERE name {which} 'index'"):
            sql(exposed, "INSERT OR REPLACE INTO caches VALUES (?, ?, ?, ?, ?)", *row)
        assert bool(right_or_refused(exposed, original)) == refused
    assert "rebuild" in exposed.refused("verify")


def table_changed(change):
    return lambda data: packed.encode(change(packed.decode_whole(data)))


def without_a_salary(data):
    line, _, hashes = data.partition(b"\n")
    contents = json.loads(line)
    next(label for label in contents["segments"] if label[0] == "salary_credited")[3].pop()
    return json.dumps(contents, separators=(",", ":")).encode() + b"\n" + hashes


FORGERIES = {
    "index": without_a_salary,
    "payrolls/2022": table_changed(lambda rows: rows.with_columns(pl.col("salary_cents") + 1)),
    "staff/2020/0": table_changed(lambda rows: rows.filter(pl.col("employer") != "B")),
    "pay/2020/0": table_changed(lambda rows: rows.with_columns(pl.col("main.salary") + 10_000)),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_cache_forged_with_a_fresh_checksum_fails_verify(exposed, name):
    forge_cache(exposed, name, FORGERIES[name])
    assert f"the cache '{name}' is not what the journal gives" in exposed.refused("verify")


def test_an_indexed_entry_is_checked_when_it_is_used(exposed):
    """Entry 7 is January 2020's payroll, which `status` has no need of."""
    sql(exposed, "UPDATE entries SET operator = 'someone else' WHERE number = 7")
    exposed.run("status")
    assert "entry 7:" in exposed.refused("account", "01")
    assert "entry 7:" in exposed.refused("verify")
    rehash(exposed)
    assert "another hash than when it was indexed" in exposed.refused("status")
    assert "rebuild" in exposed.refused("verify")


@pytest.mark.parametrize(
    "change", ["data = substr(data, 2)", "range_rows = '1,1'", "range_rows = NULL"]
)
def test_a_changed_packed_segment_is_reported_with_its_entry(exposed, change):
    sql(exposed, f"UPDATE segments SET {change} WHERE entry = 9")
    assert "entry 9:" in exposed.refused("account", "01")
    assert "entry 9:" in exposed.refused("verify")


def test_a_packed_salary_forged_with_fresh_hashes_fails_its_seal(exposed):
    [(data,)] = sql(exposed, "SELECT data FROM segments WHERE entry = 9")
    forged = table_changed(lambda rows: rows.with_columns(pl.col("salary_cents") + 100))(data)
    sql(exposed, "UPDATE segments SET data = ? WHERE entry = 9", forged)
    rehash(exposed)
    assert "entry 11: replaying key range 0 does not give the seal" in exposed.refused("verify")


def test_a_journal_cut_off_before_its_index_is_reported(exposed):
    [(last,)] = sql(exposed, "SELECT entry FROM caches WHERE name = 'index'")
    for table, column in (("segments", "entry"), ("events", "entry"), ("entries", "number")):
        sql(exposed, f"DELETE FROM {table} WHERE {column} >= ?", last)
    assert f"entry {last}: it is missing" in exposed.refused("status")
    assert "cut off" in exposed.refused("verify")


def test_an_export_restores_with_its_caches_and_can_be_read_by_the_manual(exposed, original):
    exposed.run("export", folder := exposed.folder / "export")
    assert unpack((folder / "segments" / "000009-00000.packed").read_bytes())["salary_cents"] == [
        300_300,
        90_000,
    ]
    copy = Office(exposed.folder, exposed.folder / "copy.db")
    copy.run("restore", folder)
    assert {"index", "pay/2020/0"} <= cache_names(copy)
    assert answers(copy) == original.answers
    assert copy.run("verify") == exposed.run("verify")


def test_postgresql_keeps_a_long_journal_as_sqlite_does(
    original, tmp_path, postgres_url, monkeypatch
):
    long_from(monkeypatch, 8)
    office = keep(Office(tmp_path, postgres_url))
    assert cache_names(office) == cache_names(original)
    assert answers(office) == original.answers
    office.run("verify")


def test_roles_of_an_earlier_release_keep_the_caches_after_an_upgrade(
    tmp_path, postgres_url, monkeypatch
):
    owner = released(Office(tmp_path, postgres_url), "0001")
    reading = "SELECT ON ALL TABLES IN SCHEMA public"
    writer = as_role(
        owner, reading, "INSERT ON entries, events, segments", "INSERT, DELETE ON snapshots"
    )
    auditor = as_role(owner, reading)
    owner.run("upgrade")
    long_from(monkeypatch, 8)
    writer.run("close", 2025)
    assert "index" in cache_names(owner)
    writer.run("rebuild")
    auditor.run("status")
    auditor.run("verify")
    assert "does not allow this" in auditor.refused("rebuild")
