"""`verify --since`: what follows an audited head is replayed, and everything is hashed."""

import shutil

import polars as pl
import pytest

from jobs import Ledger
from ledger.replay import snapshots
from ledger.store import packed
from ledger.store.entries import sha256
from tests import small
from tests.jobs.audit.test_caches import FORGERIES, keep
from tests.jobs.audit.test_verify import rewrite
from tests.long_journal import forge_cache, long_from
from tests.support import Office
from tests.tampering import rehash, sql, unguard


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Entries 11, 17, 24 and 27 are closes; 18 corrects, 25 reopens, and 19 and 28 are runs."""
    with pytest.MonkeyPatch.context() as patch:
        long_from(patch, 8)
        return keep(Office(tmp_path_factory.mktemp("long")))


@pytest.fixture
def exposed(original, tmp_path, monkeypatch):
    long_from(monkeypatch, 8)
    shutil.copy(original.db, tmp_path / "ledger.db")
    unguard(office := Office(tmp_path))
    return office


def head(office, entry):
    return sql(office, "SELECT hash FROM entries WHERE number = ?", entry)[0][0]


def test_it_replays_what_follows_any_head(exposed):
    with Ledger(exposed.db) as ledger:
        for entry in (10, 17, 18, 23, 24, 25, 31):
            verified = ledger.verify(since=head(exposed, entry))
            assert verified.since_entry == entry
            assert verified.closes == sum(close > entry for close in (11, 17, 24, 27))
            assert verified.payment_runs == sum(run > entry for run in (19, 28))
        assert ledger.verify().not_proved is None


def test_it_says_what_it_did_not_prove(exposed):
    said = exposed.run("verify", "--since", head(exposed, 19))
    assert "Closes recomputed: 2." in said
    assert "Not proved: That the closes (" in said
    assert "of entries 1 to 19 follow from their facts. Those entries have not changed" in said
    assert "closes (2), payment runs (1)" in said


def test_a_head_that_is_not_in_the_chain_fails(exposed):
    audited = head(exposed, 17)
    sql(exposed, "UPDATE entries SET operator = 'someone else' WHERE number = 2")
    assert "entry 2:" in exposed.refused("verify", "--since", audited)
    rehash(exposed)
    assert "not in this chain" in exposed.refused("verify", "--since", audited)
    assert "is not a head" in exposed.refused("verify", "--since", "2021")


@pytest.mark.parametrize("since", [11, 17, 28])
def test_every_old_segment_is_still_hashed(exposed, since):
    """Whether its year's roll-up is made again or not, and whether that counts it or not."""
    stored = sql(exposed, "SELECT entry, data FROM segments WHERE position = 0 AND entry < 28")
    change = "UPDATE segments SET data = ? WHERE position = 0 AND entry = ?"
    for entry, data in stored:
        sql(exposed, change, b"\0", entry)
        assert f"entry {entry}:" in exposed.refused("verify", "--since", head(exposed, since))
        sql(exposed, change, data, entry)


def test_a_ledger_that_pays_keeps_three_snapshots_and_packs_the_large_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "PACKED_FROM", 3)
    office = small.closed(tmp_path, 2020)
    office.run("pay", "2021-01", "--output", tmp_path / "run.csv")
    office.run("close", "--through", 2023)
    unguard(office)
    stored = dict(sql(office, "SELECT year, substr(data, 1, 4) FROM snapshots"))
    assert stored == {2020: b"PAR1", 2021: b"PLS1", 2022: b"PLS1", 2023: b"PLS1"}
    assert "Snapshots: 4" in office.run("verify")
    rows = office.rows("accounts", "--as-of", "2022-12-31")
    assert [(row["balance"], row["pension"]) for row in rows] == [(2960, 0), (0, 22990), (0, 13200)]

    [(data,)] = sql(office, "SELECT data FROM snapshots WHERE year = 2022")
    forged = packed.encode(packed.decode_whole(data).with_columns(pl.col("main.balance") + 1))
    change = "UPDATE snapshots SET data = ?, sha256 = ? WHERE year = 2022"
    sql(office, change, forged, sha256(forged))
    for command in (["verify"], ["accounts", "--as-of", "2022-12-31"]):
        assert "snapshot of 2022" in office.refused(*command)


@pytest.mark.parametrize(
    ("entry", "name", "old", "new"),
    [
        (17, "balance_sheet_drawn", '"liability":"', '"liability":"1'),
        (24, "accounts_revalued", '"rate":"0.0', '"rate":"0.1'),
        (27, "accounts_revalued", '"rate":"0.0', '"rate":"0.1'),
        (28, "pensions_paid", '"payees":', '"payees":1'),
    ],
)
def test_a_forgery_after_the_head_is_found_and_one_before_it_is_not(exposed, entry, name, old, new):
    update = "UPDATE events SET body = replace(body, ?, ?) WHERE entry = ? AND name = ?"
    sql(exposed, update, old, new, entry, name)
    rehash(exposed)
    sql(exposed, "DELETE FROM caches")
    assert f"entry {entry}:" in exposed.refused("verify", "--since", head(exposed, entry - 1))
    assert "Not proved" in exposed.run("verify", "--since", head(exposed, 31))


def test_a_forged_restatement_after_the_head_is_found(exposed):
    where = "entry = 18 AND name = 'account_restated'"
    rewrite(exposed, "segments", where, lambda rows: rows.with_columns(pl.col("main.arrears") + 1))
    rehash(exposed)
    sql(exposed, "DELETE FROM caches")
    assert "entry 18:" in exposed.refused("verify", "--since", head(exposed, 17))


def test_it_builds_on_no_cache_or_snapshot_that_it_has_not_checked(exposed):
    forge_cache(exposed, "pay/2020/0", FORGERIES["pay/2020/0"])
    assert "'pay/2020/0'" in exposed.refused("verify", "--since", head(exposed, 17))
    assert "Other years' caches" in exposed.run("verify", "--since", head(exposed, 25))
    # With no snapshot to start from, 2020 is replayed too, so its roll-up is checked first.
    sql(exposed, "DELETE FROM snapshots WHERE year < 2022")
    assert "'pay/2020/0'" in exposed.refused("verify", "--since", head(exposed, 25))
    sql(exposed, "DELETE FROM caches WHERE name = 'pay/2020/0'")
    exposed.run("verify", "--since", head(exposed, 25))
    rewrite(
        exposed, "snapshots", "year = 2022", lambda rows: rows.with_columns(pl.col("career") + 1)
    )
    assert "snapshot of 2022" in exposed.refused("verify", "--since", head(exposed, 25))
