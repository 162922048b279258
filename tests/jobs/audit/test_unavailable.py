"""A database that is busy or out of reach says nothing against the ledger."""

import pytest

from jobs import Ledger
from ledger.errors import Unavailable
from ledger.store.store import Store
from tests import small
from tests.jobs.payments.paying import pay


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """2021 is closed after a run, so both that run and that close read what was paid."""
    office = small.closed(tmp_path_factory.mktemp("small"), 2020)
    pay(office, "2021-01")
    office.run("close", 2021)
    return office


def failures(monkeypatch, command):
    """How `command` ends when its first read of segments fails, then its second, and so on."""
    read, reads, failing = Store.read, 0, 0

    def read_or_fail(store, segments):
        nonlocal reads
        if (reads := reads + 1) == failing:
            raise Unavailable("The database is busy.")
        return read(store, segments)

    monkeypatch.setattr(Store, "read", read_or_fail)
    command()
    for failing in range(1, reads + 1):  # noqa: B007
        reads = 0
        try:
            command()
        except Exception as error:
            yield type(error), str(error)
        else:
            yield None


def test_verify_accuses_no_entry(office, monkeypatch):
    def verify():
        with Ledger(office.db) as ledger:
            ledger.verify()

    assert set(failures(monkeypatch, verify)) == {(Unavailable, "The database is busy.")}


def test_a_trial_takes_no_other_baseline_and_blames_no_file(office, monkeypatch):
    option = office.file("option.csv", "year,contribution_rate\n2022,0.25\n")

    def try_close():
        with Ledger(office.db) as ledger:
            ledger.try_close(2022, option)

    assert set(failures(monkeypatch, try_close)) == {(Unavailable, "The database is busy.")}
