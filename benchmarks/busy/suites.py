"""What is measured on the busy ledger, each line beside its target."""

import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks import browser, duckdb_peer, peers, release
from benchmarks.busy.fund import Fund, as_a_file
from benchmarks.busy.ledgers import Ledgers
from benchmarks.ledgers import journal_of, once
from benchmarks.timing import Cost, heading, in_turn, on_copy, run_command, run_module, show
from jobs.demo.files import ids
from ledger.journal.runs import runs_of

FUND = Fund(260_000, 200, 10)
YOUNG, OLD = Fund(260_000, 200, 2), Fund(260_000, 200, 20)
COLLECTING = Fund(260_000, 200, 10, collects=True)
MORTAL = Fund(260_000, 200, 10, mortal=True)
MILLION = Fund(1_000_000, 2000, 5)
ROUNDS, FEWER_ROUNDS = 5, 3  # in the suite `busy`, and in the others
MORE_ROUNDS = 15  # where the target is closer than the noise of five
MOST_MEGABYTES = 2000
Work = Callable[[Path], Cost]  # one run, on a ledger


def _ordinary(ledgers: Ledgers) -> dict[str, Work]:
    """Each on a ledger whose last year is open, with all its payrolls in."""
    fund, scratch = ledgers.fund, ledgers.inputs().parent / "scratch"
    scratch.mkdir(exist_ok=True)
    year, out = fund.years[-1], scratch / "out.csv"
    member = ids(fund.earners[len(fund.earners) // 2 :][:1])[0]
    # A new employer's December, for members who are paid by another too.
    payroll = pl.concat(fund.payrolls(year, 12)).sample(1000, seed=1)
    as_a_file(payroll.with_columns(employer=pl.lit("NEW")), year).write_csv(scratch / "new.csv")

    def reading(*command: object) -> Work:
        return lambda db: run_command(db, *command, runs=1)

    def writing(*command: object) -> Work:
        return lambda db: on_copy(db, *command, runs=1)

    def statement(db: Path) -> Cost:
        shutil.rmtree(folder := scratch / "statement", ignore_errors=True)
        return on_copy(db, "statements", year - 1, "--member", member, "--output", folder, runs=1)

    return {
        "`status`": reading("status"),
        "`account MEMBER`": reading("account", member),
        "One statement": statement,
        "Import of 1,000 rows": writing("import", "salaries", scratch / "new.csv"),
        "`dues`": reading("dues", f"{year}-12", "--output", out),
        "`pay`": writing("pay", f"{year + 1}-01", "--output", out),
        "A member's first page": lambda db: browser.first_page(db, member),
    }


def _judge(what: str, costs: Sequence[Cost], most: float) -> None:
    cost, against = costs
    ratio = cost.seconds / against.seconds
    show(what, cost, f"{against.seconds:.2f} s", f"{ratio:.2f} ×", _verdict(ratio, most))


def _verdict(figure: float, most: float) -> str:
    return f"{most:,.3g} ×, {'met' if figure <= most else 'MISSED'}"


def _beside_yearly(ledgers: Ledgers, db: Path, rounds: int) -> None:
    for what, work in _ordinary(ledgers).items():
        costs = in_turn(partial(work, db), partial(work, ledgers.yearly()), runs=rounds)
        _judge(what, costs, most=1.5)


def _judge_books(db: Path, what: str) -> None:
    """All that follows the last run but one."""
    month = "--after-entry", runs_of(journal_of(db))[-2].entry
    books = partial(run_command, db, "books", *month, "--format", "csv", runs=1)
    _judge(what, in_turn(books, partial(run_command, db, "status", runs=1), runs=ROUNDS), most=3)


def _duckdb(ledgers: Ledgers) -> Path:
    """The folder of its database, which has a key, a year and a salary for each row."""
    folder = ledgers.inputs().parent / "duckdb"

    def load() -> None:
        journal = journal_of(ledgers.closed())
        peers.write_inputs(journal, folder)
        duckdb_peer.load(str(folder))
        peers.require_same_balances(journal, folder)
        (folder / "salaries.parquet").unlink()

    return once(folder, load)


def busy(root: Path, measure: bool = True) -> None:
    """Beside the same fund with yearly files, and beside DuckDB."""
    ledgers = Ledgers(root, FUND)
    db, short, closed, duck = ledgers.busy(), ledgers.yearly(), ledgers.closed(), _duckdb(ledgers)
    if not measure:
        return
    journal = journal_of(closed)
    heading(f"{journal.head.number:,} entries", "Busy", "Beside", "Ratio", "Target")
    _beside_yearly(ledgers, db, ROUNDS)
    _judge_books(db, "A month's `books`, beside `status`")
    close = (partial(on_copy, ledger, "close", FUND.years[-1], runs=1) for ledger in (db, short))
    _judge("`close`", in_turn(*close, runs=ROUNDS), most=4)

    audited = journal.entries[journal.closes[FUND.years[-2]].entry - 1].hash
    verify, folding, since, hashing = in_turn(
        partial(run_command, closed, "verify", runs=1),
        partial(run_module, "benchmarks.duckdb_peer", duck, runs=1),
        partial(run_command, closed, "verify", "--since", audited, runs=1),
        partial(run_module, "benchmarks.hashing", closed, runs=1),
        runs=ROUNDS,
    )
    _judge("`verify`, beside DuckDB's fold", (verify, folding), most=5)
    a_year = (verify.seconds - hashing.seconds) / FUND.length
    show("Reading and hashing", hashing, f"a year's replay: {a_year:.2f} s", "", "")
    allowed = Cost(2 * hashing.seconds + a_year, 0)
    _judge("`verify --since`, beside 2 × hashing and a year's replay", (since, allowed), most=1)
    ours, theirs = (file.stat().st_size / 1e6 for file in (closed, duck / "peer.duckdb"))
    ratio = ours / theirs
    show("Size", f"{ours:,.0f} MB", f"{theirs:,.0f} MB", f"{ratio:.2f} ×", _verdict(ratio, 1.3))


def collecting(root: Path, measure: bool = True) -> None:
    """The busy ledger with `collection`, and a file of receipts every month."""
    db, plain = Ledgers(root, COLLECTING).busy(), Ledgers(root, FUND).busy()
    if not measure:
        return
    heading("Work", "Collecting", "Beside", "Ratio", "Target")
    employers, status, plain_status = in_turn(
        partial(run_command, db, "employers", "--format", "csv", runs=1),
        partial(run_command, db, "status", runs=1),
        partial(run_command, plain, "status", runs=1),
        runs=ROUNDS,
    )
    _judge("`employers`, beside `status`", (employers, status), most=3)
    _judge("`employers`, beside `status` without `collection`", (employers, plain_status), most=3)
    _judge_books(db, "A month's `books` with `collection`, beside `status`")


def mortal(root: Path, measure: bool = True) -> None:
    """With deaths in every month and key range, so that each payment run is replayed."""
    ledgers = [Ledgers(root, fund).closed() for fund in (MORTAL, FUND)]
    if measure:
        verify = (partial(run_command, db, "verify", runs=1) for db in ledgers)
        show("`verify`, with deaths each month and without", *in_turn(*verify, runs=FEWER_ROUNDS))


def ageing(root: Path, measure: bool = True) -> None:
    """After 20 years, beside the same fund after 2."""
    old, young = Ledgers(root, OLD), Ledgers(root, YOUNG)
    closed = old.closed(), young.closed()
    if not measure:
        return
    heading("Work", "20 years", "2 years", "Ratio", "Target")
    for (what, work), early in zip(_ordinary(old).items(), _ordinary(young).values(), strict=True):
        costs = in_turn(partial(work, old.busy()), partial(early, young.busy()), runs=FEWER_ROUNDS)
        _judge(what, costs, most=1.3)
    verify = (partial(run_command, db, "verify", runs=1) for db in closed)
    _judge("`verify`", in_turn(*verify, runs=1), most=OLD.length / YOUNG.length)


def upgraded(root: Path, measure: bool = True) -> None:
    """As the last release wrote it, after `upgrade` and `rebuild`."""
    ledgers = Ledgers(root, FUND)
    db, _ = ledgers.upgraded(), ledgers.yearly()
    if not measure:
        return
    heading(f"{db.stat().st_size / 1e6:,.0f} MB", "Upgraded", "Beside", "Ratio", "Target")
    _beside_yearly(ledgers, db, FEWER_ROUNDS)
    rivals = ((db, None), (ledgers.released(), release.environment(root)))
    runs = (partial(run_command, own, "verify", runs=1, env=env) for own, env in rivals)
    costs = in_turn(*runs, runs=FEWER_ROUNDS, by=min)
    _judge(f"`verify`, beside release {release.COMMIT}'s", costs, most=1 / 3)


def yearly(root: Path, measure: bool = True) -> None:
    """What is done for a long journal must not slow a short one."""
    ledgers = Ledgers(root, FUND)
    now, then, year = ledgers.yearly(), ledgers.released_yearly(), FUND.years[-1]
    if not measure:
        return
    payroll = pl.read_csv(ledgers.inputs() / f"salaries-{year}.csv", infer_schema=False)
    payroll.with_columns(year=year + 1).write_csv(file := now.with_name("next-year.csv"))
    commands: dict[str, list[object]] = {
        "`status`": ["status"],
        "`account MEMBER`": ["account", payroll["member_id"][0]],
        "`accounts` to Parquet": ["accounts", "--output", now.with_name("out.parquet")],
        f"Import of {payroll.height:,} rows": ["import", "salaries", file],
        "`close`": ["close", year],
        "`verify`": ["verify"],
    }
    heading("Yearly files", "Now", f"Release {release.COMMIT}", "Ratio", "Target")
    for what, command in commands.items():
        rivals = ((now, None), (then, release.environment(root)))
        runs = (partial(on_copy, db, *command, runs=1, env=env) for db, env in rivals)
        _judge(what, in_turn(*runs, runs=MORE_ROUNDS, by=min), most=1.1)


def million(root: Path, measure: bool = True) -> None:
    """1 million members, 2,000 employers and 5 years: one run of each command, for its memory."""
    ledgers = Ledgers(root, MILLION)
    db, closed = ledgers.busy(), ledgers.closed()
    if not measure:
        return
    journal, year = journal_of(closed), MILLION.years[-1]
    audited = journal.entries[journal.closes[year - 1].entry - 1].hash
    out = db.with_name("out.parquet")
    works = _ordinary(ledgers) | {
        "`accounts` to Parquet": lambda db: run_command(db, "accounts", "--output", out, runs=1),
        "`close`": lambda db: on_copy(db, "close", year, runs=1),
        "`verify`": lambda _: run_command(closed, "verify", runs=1),
        "`verify --since`": lambda _: run_command(closed, "verify", "--since", audited, runs=1),
        "`rebuild`": lambda _: on_copy(closed, "rebuild", runs=1),
    }
    heading(
        f"{journal.head.number:,} entries, {closed.stat().st_size / 1e6:,.0f} MB", "Cost", "Target"
    )
    for what, work in works.items():
        cost = work(db)
        show(what, cost, f"2 GB, {'met' if cost.megabytes < MOST_MEGABYTES else 'MISSED'}")


SUITES = {
    suite.__name__: suite for suite in (busy, collecting, mortal, ageing, upgraded, yearly, million)
}
