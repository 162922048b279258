"""`pay` as the runs pile up: one for every month of a made-up ledger's years."""

import shutil
from functools import partial
from pathlib import Path

from benchmarks.ledgers import journal_of, once
from benchmarks.timing import in_turn, on_copy, run_command, show
from jobs.demo.scheme import DEFAULT_SCHEME, LEDGER, MadeUpScheme
from jobs.payments.months import month_text
from jobs.payments.pay import pay
from jobs.runtime.gate import Request
from ledger.journal.facts import PAID
from ledger.journal.runs import runs_of

YEARS = 10
# The 109th is the last January: it follows a close, late deaths and corrections in every key range.
TIMED = {2: "run 2", 109: "run 109, after a close and corrections", 120: "run 120"}


def _build(folder: Path, members: int, first: int = 1) -> None:
    """Leaves the ledger, and a copy from before each timed month. Runs start in month `first`."""
    made_up = MadeUpScheme(folder, members, YEARS, 1, DEFAULT_SCHEME)
    for year in made_up.years:
        made_up.load(year)
        for month in range(12 * year, 12 * year + 12):
            if (count := month - 12 * made_up.years[0] + 1) in TIMED:
                shutil.copy(folder / LEDGER, folder / f"before-{count}.db")
            if count >= first:
                pay(made_up.store, Request("benchmark"), month_text(month))
        made_up.close(year)


def payments(root: Path, members: int, years: int) -> None:
    """Always over ten years, whatever `years` is."""
    folder = root / f"payments-{members}"
    once(folder, lambda: _build(folder, members))
    db, out = folder / LEDGER, folder / "out.csv"
    journal = journal_of(db)
    runs = runs_of(journal)
    for count, what in TIMED.items():
        run = runs[count - 1]
        cost = on_copy(folder / f"before-{count}.db", "pay", month_text(run.month), "--output", out)
        show(f"`pay`, {what}: {run.event.payees:,} payees", cost)
    last = month_text(runs[-1].month)
    # By the 120th month there are more payees too. This tells the runs' own cost apart.
    late = root / f"late-payments-{members}"
    once(late, lambda: _build(late, members, 119))
    timed = (
        partial(on_copy, home / "before-120.db", "pay", last, "--output", out, runs=1)
        for home in (folder, late)
    )
    after_many, after_one = in_turn(
        *timed, runs=15
    )  # the difference is smaller than the noise of five
    show(
        "That month after 119 runs, and after one",
        after_many,
        after_one,
        f"{after_many.seconds / after_one.seconds:.2f} ×",
    )
    show("`dues` for a month, to CSV", run_command(db, "dues", last, "--output", out))
    show("`dues` of one member", run_command(db, "dues", last, "--member", "00000001"))
    show(f"`verify`, with {len(runs)} runs", run_command(db, "verify", runs=1))
    stored = [part for part in journal.entries[runs[-1].entry - 1].segments if part.name == PAID]
    size = sum(map(len, journal.store.read(stored)))
    show("Storage of a run", f"{size / runs[-1].event.payees:.1f} bytes a payee")
