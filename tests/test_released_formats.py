"""A made-up ledger of each released format must stay readable, and show what its release showed.

Never write its files in fixtures/ again. `tests/releases/describe.py` adds those of a new release.
"""

import shutil
from decimal import Decimal, InvalidOperation
from pathlib import Path

import pytest

from ledger.store.tables import REVISION
from tests.releases import describe
from tests.releases.stored import FIXTURES, FORMATS, format_of, promised, released
from tests.support import Office
from tests.tampering import JOURNAL, sql

pytestmark = pytest.mark.parametrize("format", FORMATS)


def same(before, now):
    """A blank may be filled, and a figure may gain zeros."""
    try:
        return before in ("", now) or Decimal(before) == Decimal(now)
    except InvalidOperation:
        return False


# The first release drew row 2.4 against ESA 2010's definition. Row 5, their sum, has not moved.
MENDED = {"0001": {"contribution_supplements", "net_contributions", "other_actuarial_change"}}


def rows_lost(office, format, tables):
    """The released rows that today's tables lack. More rows and columns may stand among them."""
    lost = []
    for line, (columns, *released_rows) in tables.items():
        header, *rows = describe.table(office.db, line)
        rows = [[row[header.index(name)] for name in columns] for row in rows]
        for wanted in released_rows:
            if line.startswith("entitlements") and MENDED.get(format, set()) & set(wanted):
                continue
            found = next((row for row in rows if all(map(same, wanted, row))), None)
            if found:
                rows.remove(found)
            else:
                lost.append(f"{line}: {dict(zip(columns, wanted, strict=True))}")
    return lost


def test_it_shows_the_figures_of_its_release_and_is_not_changed_by_reading(format, tmp_path):
    office, figures = released(Office(tmp_path), format), promised(format, "figures")
    assert rows_lost(office, format, figures["tables"]) == []
    office.run("verify", "--statement", FIXTURES / f"format-{format}-statement.json")
    office.run("export", tmp_path / "export")
    office.run("close", figures["next_close"]["year"], "--dry-run")
    assert Path(office.db).read_bytes() == (FIXTURES / f"format-{format}.db").read_bytes()


def test_its_statements_and_payment_files_are_written_again_byte_for_byte(format, tmp_path):
    office, figures = released(Office(tmp_path), format), promised(format, "figures")
    assert figures["statements"]
    for year, digests in figures["statements"].items():
        assert describe.redrawn_statements(office.db, year, tmp_path / year) == digests
    for month, lines in figures["payment_files"].items():
        assert describe.payment_file(office.db, month, tmp_path) == lines


def test_a_figure_that_is_a_cent_off_would_be_noticed(format, tmp_path):
    tables = promised(format, "figures")["tables"]
    line = next(line for line in tables if line.startswith("balance-sheet"))
    at = tables[line][0].index("liability")
    tables[line][1][at] = str(Decimal(tables[line][1][at]) + Decimal("0.01"))
    assert len(rows_lost(released(Office(tmp_path), format), format, {line: tables[line]})) == 1


def test_it_verifies_to_its_head_before_and_after_an_upgrade_and_keeps_its_triggers(format, office):
    head = promised(format, "figures")["head"]
    released(office, format)
    for expected in (format, REVISION):
        result = office.call("verify", "--head", head)
        assert (result.exit_code, result.stderr) == (0, "")
        assert (describe.status(office.db)["head"], format_of(office)) == (head, expected)
        office.run("upgrade")
    for table in JOURNAL:
        with pytest.raises(Exception, match="append-only"):
            sql(office, f"DELETE FROM {table}")


def test_its_next_year_closes_as_its_release_closed_it(format, tmp_path):
    office, figures = released(Office(tmp_path), format), promised(format, "figures")
    before = figures["next_close"]
    now = describe.close(office.db, before["year"])
    assert (now["seal"], now["range_digests"]) == (before["seal"], before["range_digests"])
    for scheme, totals in before["totals"].items():
        assert {name: now["totals"][scheme].get(name) for name in totals} == totals
    assert rows_lost(office, format, figures["tables_after"]) == []
    office.run("verify", "--head", figures["head"])
    office.run("verify", "--statement", FIXTURES / f"format-{format}-statement.json")


def test_an_export_that_its_release_wrote_is_restored(format, office):
    shutil.unpack_archive(FIXTURES / f"format-{format}-export.zip", office.folder / "export")
    office.run("restore", office.folder / "export")
    office.run("verify", "--head", promised(format, "figures")["head"])
    original = released(Office(office.folder / "original"), format)
    details = "SELECT key_range FROM member_details ORDER BY key_range"
    assert sql(office, details) == sql(original, details)
    snapshots = "SELECT year, key_range FROM snapshots"
    # Format 0002's ledger has payment runs, and a third close whose snapshot it did not keep.
    gained = {(2022, 0)} if format == "0002" else set()
    assert set(sql(office, snapshots)) == set(sql(original, snapshots)) | gained
