"""What is measured. Each line printed is a row of the tables in docs/performance.md."""

import shutil
from functools import partial
from pathlib import Path

from benchmarks import browser, ledgers, peers, postgres, release, statements, workload
from benchmarks.folder import folder
from benchmarks.ledgers import journal_of
from benchmarks.payments import payments
from benchmarks.proofs import proofs
from benchmarks.timing import (
    Cost,
    Environment,
    copy,
    in_turn,
    on_copy,
    run_command,
    run_module,
    show,
)
from jobs import Ledger
from jobs.audit import export
from jobs.demo.scheme import LEDGER
from ledger.journal import facts
from ledger.store.database import Database
from ledger.store.store import Store

Work = tuple[str, list[object]]  # a ledger's file, and a command
WRITERS = ("import", "close")


def _describe(db: Path) -> None:
    journal = journal_of(db)
    segments = [segment for entry in journal.entries for segment in entry.segments]
    counts = {
        name: sum(segment.row_count for segment in segments if segment.name == name)
        for name in dict.fromkeys([facts.RESTATED, *(fact.name for fact in facts.FOLDED)])
    }
    size, rows = db.stat().st_size, ", ".join(f"{n:,} {name}" for name, n in counts.items() if n)
    show(f"{journal.member_count:,} members × {len(journal.closes)} years", rows)
    each = size / counts[facts.SALARIES.name]
    show("Storage, with snapshots and names", f"{size / 1e6:,.0f} MB, {each:.1f} bytes a salary")


def _daily_work(folder: Path, years: int, rows: int) -> dict[str, Work]:
    last = f"before-{years}.db"
    journal = journal_of(folder / last)
    back = max(journal.open_year - 30, journal.first_year)
    corrected = workload.correction(folder / "inputs", back, folder / "correction.csv")
    payroll = workload.payroll(journal, folder / "payroll.csv", rows)
    middle = journal.first_year + years // 2
    day = f"{middle + 4 - middle % 5 if years > 10 else middle}-12-31"  # farthest from a snapshot
    accounts: list[object] = ["accounts", "--as-of", day, "--output", folder / "out.parquet"]
    correction: list[object] = [
        "import",
        "salaries",
        corrected,
        "--correct",
        "--reason",
        "benchmark",
    ]
    return {
        "`verify`": (LEDGER, ["verify"]),
        f"`import salaries`, {rows:,} rows": (last, ["import", "salaries", payroll]),
        "`close`, year 2": ("before-2.db", ["close", journal.first_year + 1]),
        "`close`, the last year": (last, ["close", journal.open_year]),
        "`accounts` to Parquet": (last, accounts),
        "`account MEMBER`": (last, ["account", f"{journal.member_count // 2:08}"]),
        "One correction": (last, correction),
        "`status`": (last, ["status"]),
        "`income-statement`": (LEDGER, ["income-statement", journal.open_year]),
    }


def _run(folder: Path, work: Work, env: Environment = None, runs: int = 1) -> Cost:
    file, command = work
    return (on_copy if command[0] in WRITERS else run_command)(
        folder / file, *command, runs=runs, env=env
    )


def national(root: Path, members: int, years: int) -> None:
    """Beside the last release, and the peers."""
    old, folder = ledgers.released(root, members, years), ledgers.plain(root, members, years)
    env = release.environment(root)
    _describe(db := folder / LEDGER)
    show("Work", "Now", f"Release {release.COMMIT}", "Ratio")
    for what, work in _daily_work(folder, years, members).items():
        rivals = partial(_run, folder, work), partial(_run, old, work, env)
        now, then = in_turn(*rivals, runs=7, by=min)
        show(what, now, f"{then.seconds:.2f} s", f"{now.seconds / then.seconds:.2f}")
    now, then = in_turn(
        *(partial(run_module, "jobs", "--help", runs=1, env=rival) for rival in (None, env))
    )
    show("`--help`", now, f"{then.seconds:.2f} s", f"{now.seconds / then.seconds:.2f}")
    peers.compare(journal_of(db), folder, partial(run_command, db, "verify", runs=1))

    copy(db, crowded := folder / "crowded.db")
    workload.add_one_row_entries(Store(Database(crowded)), 5000)
    show("`verify` after 5,000 more one-row entries", run_command(crowded, "verify"))


def features(root: Path, members: int, years: int) -> None:
    """Every feature, beside none."""
    folders = ledgers.full(root, members, years), ledgers.plain(root, members, years)
    _describe(folders[0] / LEDGER)
    show("Work", "Every feature", "None", "Ratio")
    works = [_daily_work(folder, years, members) for folder in folders]
    for what in works[0]:
        runs = [
            partial(_run, folder, work[what]) for folder, work in zip(folders, works, strict=True)
        ]
        full, plain = in_turn(*runs, runs=3)
        show(what, full, f"{plain.seconds:.2f} s", f"{full.seconds / plain.seconds:.2f}")


def best_years(root: Path, members: int, years: int) -> None:
    folders = ledgers.best_years(root, members, years), ledgers.plain(root, members, years)
    best, euro = in_turn(
        *(partial(run_command, folder / LEDGER, "verify", runs=1) for folder in folders), runs=3
    )
    show("`verify`, best 25 years", best, f"{best.seconds / euro.seconds:.2f} × the euro account's")


def monthly(root: Path, members: int, years: int) -> None:
    """A year's twelfth payroll, beside its first."""
    folder = ledgers.plain(root, members, years)
    first, twelfth = folder / f"before-{years}.db", folder / "eleven-months.db"
    payroll = workload.payroll(journal_of(first), folder / "month.csv", members, months=1)
    copy(first, twelfth)
    with Ledger(twelfth) as ledger:
        for month in range(1, 12):
            ledger.import_files("salaries", payroll, period=str(month))
    runs = [
        partial(on_copy, db, "import", "salaries", payroll, "--period", month, runs=1)
        for db, month in ((first, 1), (twelfth, 12))
    ]
    january, december = in_turn(*runs, runs=3)
    show(f"January, {members:,} rows", january)
    show("December", december, f"{december.seconds / january.seconds:.2f} ×")


def postgresql(root: Path, members: int, years: int) -> None:
    folder = ledgers.plain(root, members, years)
    db = folder / f"before-{years}.db"
    shutil.rmtree(folder / "export", ignore_errors=True)
    export.export(journal_of(db), folder / "export")
    with postgres.server() as server:
        server.run("CREATE DATABASE original")
        export.restore(folder / "export", original := Database(server.url("original")))
        original.close()
        fresh = partial(
            server.run,
            "DROP DATABASE IF EXISTS scratch",
            "CREATE DATABASE scratch TEMPLATE original",
            "CHECKPOINT",
        )
        for what, (file, command) in _daily_work(folder, years, members).items():
            if file == db.name or command == ["verify"]:
                cost = run_command(server.url("scratch"), *command, before=fresh)
                sqlite = _run(folder, (db.name, command), runs=3)
                show(what, cost, f"{cost.seconds / sqlite.seconds:.2f} × SQLite")


def tenfold(root: Path, members: int, years: int) -> None:
    """Ten times the members, over ten years."""
    costs: dict[str, list[Cost]] = {}
    for size in (members, 10 * members):
        _describe((folder := ledgers.plain(root, size, 10)) / LEDGER)
        for what, work in _daily_work(folder, 10, size).items():
            cost = _run(folder, work, runs=1 if size > members else 3)
            costs.setdefault(what.replace(f"{size:,} rows", "a row a member"), []).append(cost)
    for what, (small, large) in costs.items():
        show(what, small, large, f"{large.seconds / small.seconds:.1f} ×")


def issuing(root: Path, members: int, years: int) -> None:
    folder = ledgers.plain(root, members // 10, years)
    copy(folder / LEDGER, db := folder / "scratch.db")
    shutil.rmtree(folder / "out", ignore_errors=True)
    for what, figure in statements.measure(
        str(db), journal_of(db).open_year - 1, folder / "out"
    ).items():
        show(what, f"{figure:,.2f}")


def browsing(root: Path, members: int, years: int) -> None:
    browser.measure(ledgers.full(root, members, years) / LEDGER)


SUITES = {
    suite.__name__: suite
    for suite in (
        national,
        features,
        best_years,
        monthly,
        folder,
        payments,
        browsing,
        issuing,
        proofs,
        postgresql,
        tenfold,
    )
}
