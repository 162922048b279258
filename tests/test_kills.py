"""A process killed during an import or a close. `make kills` runs 200 of them."""

import os
import random
import signal
import time
from collections import Counter

from tests.crowd import CREDIT, balances, crowded, entries, payroll, start

ROUNDS = int(os.getenv("KILLS", "2"))  # each kills an import and a close


def finish(office, command, before, acknowledged):
    """Returns whether the killed command had been recorded."""
    office.run("verify")
    recorded = entries(office) - before
    assert recorded == 1 if acknowledged else recorded in (0, 1)
    office.run(*command)
    assert entries(office) == before + 1
    return bool(recorded)


def test_kills_at_random_moments_lose_nothing_and_double_nothing(office):
    years, chance, outcomes = range(2020, 2021 + ROUNDS), random.Random(3), Counter()
    crowded(office, years)
    usual = {}
    for year in years:
        for command in (["import", "salaries", payroll(office, year)], ["close", year]):
            before = entries(office)
            process, began = start(office, *command), time.monotonic()
            if command[0] not in usual:  # the first year only shows how long each takes
                assert "done\n" in iter(process.stdout.readline, "")
                usual[command[0]] = time.monotonic() - began
                process.communicate()
                continue
            # Towards the end, where the writing is.
            time.sleep(usual[command[0]] * chance.triangular(0, 1.3, 0.95))
            process.kill()
            acknowledged = "done" in process.communicate()[0]
            outcomes[finish(office, command, before, acknowledged)] += 1
    print(f"\nkilled after the commit: {outcomes[True]}; before it: {outcomes[False]}")
    assert balances(office, years[-1]) == {CREDIT * len(years)}
    office.run("verify")


def test_a_kill_between_any_two_writes_leaves_none_of_them(office):
    crowded(office)
    # An import inserts its entry and a segment; a close its entry and events, then snapshots.
    for command, writes in (
        (["import", "salaries", payroll(office, 2020)], 2),
        (["close", 2020], 4),
    ):
        before = entries(office)
        for write in range(1, writes + 1):
            process = start(office, *command, DIE_AT=write)
            process.communicate()
            assert process.returncode == -signal.SIGKILL
            assert f"Entries: {before}." in office.run("verify")
        assert not finish(office, command, before, acknowledged=False)
    assert balances(office, 2020) == {CREDIT}
