"""The auditor's browser: how long a page takes to arrive, from a server in its own process."""

import os
import random
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import polars as pl
import psutil

from benchmarks.timing import Cost, show
from ledger.journal.details import details_of
from ledger.journal.facts import RANGE
from ledger.journal.journal import open_journal
from ledger.journal.members import keys_of
from ledger.store.database import Database
from ledger.store.store import Store

TOKEN = "benchmark"
MEMBER_PAGES = ("/member", "/member/facts", "/member/payments", "/member/statements")


def measure(db: Path, requests: int = 40) -> None:
    """One member of each key range warms it. Those that are then timed are drawn at random."""
    journal = open_journal(Store(Database(db)))
    members = keys_of(journal, None).join(details_of(journal, None), on="key", how="left")
    starts = members.filter(pl.col("key") % RANGE == 0)
    chosen = pl.concat(
        [starts, members.sample(requests, with_replacement=True, shuffle=True, seed=1)]
    )
    ids, names = chosen["member_id"].to_list(), chosen["name"].fill_null("a").to_list()
    journal.store.database.close()
    del members

    kinds = {
        f"`{page}`": [f"{page}?{urlencode({'id': text})}" for text in ids] for page in MEMBER_PAGES
    }
    kinds["Search by id"] = [f"/members?{urlencode({'q': text})}" for text in ids]
    kinds["Search by name"] = [f"/members?{urlencode({'q': text})}" for text in names]
    moments = random.Random(1).choices(
        range(journal.head.number // 2, journal.head.number), k=len(ids)
    )
    kinds["`/`, at any entry"] = [f"/?at_entry={entry}" for entry in moments]
    with _server(db) as (connection, process):
        for what, addresses in kinds.items():
            first = _times(connection, addresses[: starts.height])
            spent = sum(process.cpu_times()[:2])
            warm = _times(connection, addresses[starts.height :])
            spent = 1000 * (sum(process.cpu_times()[:2]) - spent) / len(warm)
            show(
                what,
                f"first {first[0]:.0f} ms; once warm, median {statistics.median(warm):.0f} ms, "
                f"slowest {max(warm):.0f} ms, mean processor time {spent:.0f} ms",
            )
        show("The server's memory", f"{process.memory_info().rss / 1e6:,.0f} MB")


def first_page(db: Path, member_id: str) -> Cost:
    """From starting the server to the end of a member's page."""
    began = time.perf_counter()
    with _server(db) as (connection, process):
        _times(connection, [f"/member?{urlencode({'id': member_id})}"])
        return Cost(time.perf_counter() - began, process.memory_info().rss / 2**20)


@contextmanager
def _server(db: Path) -> Iterator[tuple[HTTPConnection, psutil.Process]]:
    command = [sys.executable, "-m", "jobs", "--db", str(db), "serve", "--port", "0"]
    environment = os.environ | {"PENSION_LEDGER_TOKEN": TOKEN}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            port = re.search(r":([0-9]+)/", server.stdout.readline() + server.stdout.readline())
            if not port:
                raise SystemExit("The server did not start.")
            yield HTTPConnection("127.0.0.1", int(port[1])), psutil.Process(server.pid)
        finally:
            server.terminate()


def _times(connection: HTTPConnection, addresses: Sequence[str]) -> list[float]:
    """In milliseconds."""
    times = []
    for address in addresses:
        began = time.perf_counter()
        connection.request("GET", address, headers={"Authorization": f"Bearer {TOKEN}"})
        response = connection.getresponse()
        response.read()
        times.append(1000 * (time.perf_counter() - began))
        if response.status != 200:
            raise SystemExit(f"{address} answered {response.status}.")
    return times


if __name__ == "__main__":
    measure(Path(sys.argv[1]))
