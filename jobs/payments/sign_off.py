"""What an operator reads and signs before a run's file goes out."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from jobs.output import table_bytes
from jobs.payments.causes import CAUSES, among, changes, corrected, dead
from jobs.payments.months import month_text
from jobs.payments.pay import Paid
from jobs.payments.runs import paid_in
from ledger.columns import decimals
from ledger.dates import first_dates
from ledger.journal.approvals import awaited
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.journal.runs import Run, payments_in, runs_of
from ledger.money import decimal
from ledger.replay.claims import recorded_run
from ledger.replay.debts import written_off
from ledger.replay.holds import has_holds, holds_covering

LARGEST = 10
Row = tuple[str, str, str]  # label, figure, remark


def sign_off(paid: Paid, written: Path | None = None) -> str:
    """It is drawn from the runs on record, so it reads the same when a run is asked for again."""
    journal = paid.journal
    *earlier, run = runs_of(journal)
    rows = changes(journal, earlier[-1], run) if earlier else paid_in(journal, run)
    sections = {"Totals": list(_totals(journal, run, rows))}
    if earlier:
        sections[f"Change on {month_text(earlier[-1].month)}"] = list(_by_cause(rows))
    lines = [
        f"Payment run for {paid.month}: {journal.settings.name}, in {journal.settings.currency}"
    ]
    every_row = [row for section in sections.values() for row in section]
    left, right = (max(len(row[column]) for row in every_row) for column in (0, 1))
    for title, section in sections.items():
        lines += ["", title, *(f"  {a:<{left}}  {b:>{right}}  {c}".rstrip() for a, b, c in section)]
    lines += _largest(journal, rows) if earlier else []
    lines += _on_hold(journal, run)
    lines += ["", *_notes(journal, run, not earlier)]
    lines += _forgiven(journal, earlier[-1], rows) if earlier else []
    return "\n".join([*lines, *_outcome(paid, written)])


def _row(label: str, amounts: pl.Series, sign: str = "") -> Row:
    count = int((amounts != 0).sum())
    remark = f"payees: {count:,}" if count else ""
    return label, f"{decimal(int(amounts.sum())):{sign},f}", remark


def _totals(journal: Journal, run: Run, rows: pl.DataFrame) -> Iterator[Row]:
    yield _row("due for the month", rows["due"])
    if (withheld := rows.select(_withheld()).to_series()).sum():
        yield _row("held this month", -withheld)
    yield _row("arrears", rows["arrears"])
    yield _row("recovered from debts", -rows["recovered"])
    yield _row("to pay, gross", rows["amount"])
    if (estates := rows.filter(dead(journal, run))["amount"]).sum():
        yield _row("of which for members who have died", estates)
    yield _row("debts left", rows["debt"])
    if rows["held"].sum():
        yield _row("held in all", rows["held"])


def _withheld(suffix: str = "") -> pl.Expr:
    """The month's due of a payee on hold."""
    due, arrears, recovered, amount = (
        pl.col(name + suffix) for name in ("due", "arrears", "recovered", "amount")
    )
    return due + arrears - recovered - amount


def _by_cause(rows: pl.DataFrame) -> Iterator[Row]:
    def change(name: str) -> pl.Expr:
        return pl.col(name) - pl.col(f"{name}_last")

    moves = rows.select(
        *(pl.when(cause=cause).then(change("due")).otherwise(0).alias(cause) for cause in CAUSES),
        change("arrears").alias("change in arrears"),
        (-change("recovered")).alias("change in recoveries"),
        (_withheld("_last") - _withheld()).alias("change in dues held"),
    )
    yield _row("paid last month", rows["amount_last"])
    yield from (_row(move.name, move, "+") for move in moves if (move != 0).any())
    yield _row("to pay this month", rows["amount"])


def _largest(journal: Journal, rows: pl.DataFrame) -> list[str]:
    def moved(name: str) -> pl.Expr:
        return pl.col(name) != pl.col(f"{name}_last")

    arrears = pl.when(pl.col("arrears") > 0).then(pl.lit("arrears"))
    why = pl.concat_str(
        pl.when(pl.col("cause") != "rounding of twelfths").then("cause"),
        arrears.when(moved("arrears")).then(pl.lit("last month's arrears")),
        pl.when(moved("recovered")).then(pl.lit("recovery")),
        pl.when(_withheld() > 0).then(pl.lit("hold")),
        pl.when(_withheld() == 0, pl.col("held") == 0, pl.col("held_last") > 0).then(
            pl.lit("hold ended")
        ),
        separator=", ",
        ignore_nulls=True,
    )
    top = (
        rows.with_columns(change=pl.col("amount") - pl.col("amount_last"), why=why)
        .filter(pl.col("change") != 0, pl.col("why") != "")
        .sort(-pl.col("change").abs(), "key")
        .head(LARGEST)
    )
    table = top.select(
        ids_of(journal, top["key"]),
        last_month=decimals("amount_last", 2),
        this_month=decimals("amount", 2),
        change=decimals("change", 2),
        cause="why",
    )
    return _titled("Largest changes", table)


def _on_hold(journal: Journal, run: Run) -> list[str]:
    """Those who have waited longest."""
    if not has_holds(journal):
        return []
    parts = (payments_in(journal, run, at, held_only=True) for at in journal.key_ranges)
    held = pl.concat(pl.DataFrame(part._asdict()) for part in parts).rename({"keys": "key"})
    reason, end = pl.col("reason"), pl.col("to")
    holds = (
        holds_covering(journal, run.month)
        .group_by(pl.col("key").cast(pl.Int64))
        .agg(
            until=pl.when(~end.has_nulls()).then(end.max().dt.strftime("%Y-%m")),
            reason=reason.filter(reason != "").str.join("; "),
        )
    )
    top = held.join(holds, "key").sort("held_since", -pl.col("held"), "key").head(LARGEST)
    table = top.select(
        ids_of(journal, top["key"]),
        since=first_dates(pl.col("held_since")).dt.strftime("%Y-%m"),
        months=run.month + 1 - pl.col("held_since"),
        held=decimals("held", 2),
        until=pl.col("until").fill_null("further notice"),
        reason=reason,
    )
    some = f": the {LARGEST} longest of {held.height:,}" if held.height > LARGEST else ""
    return _titled(f"On hold{some}", table)


def _titled(title: str, table: pl.DataFrame) -> list[str]:
    lines = table_bytes(table, "table").decode().splitlines()
    return ["", title, *(f"  {line}" for line in lines)] if table.height else []


def _notes(journal: Journal, run: Run, first: bool) -> Iterator[str]:
    basis, label = recorded_run(journal, run).basis, journal.calendar.label
    if (unused := basis.closed + 1) in journal.closes:
        lacking = awaited(journal, unused)
        yield f"The close of {label(unused)} is not used, since it lacks {lacking}."
    for year, entry in enumerate(basis.stand_ins, unused):
        yield (
            f"{label(year)} was reopened, so this run uses its superseded close (entry {entry}). "
            "The first run that can use the new one settles any difference."
        )
    if basis.year > (unindexed := basis.last_close_used + 1):
        yield (
            f"These dues are provisional: pensions are not indexed for {label(unindexed)} yet. "
            "The first run that can use its close pays the difference."
        )
    if first:
        yield (
            "This is the first run. Earlier months count as paid as they now stand, and the next "
            f"run must be for {month_text(run.month + 1)}."
        )


def _forgiven(journal: Journal, last: Run, rows: pl.DataFrame) -> list[str]:
    """A write-off counts as repaid, so if the debt was never owed it would be paid out."""
    keys = pl.Series(written_off(journal).keys)
    doubtful = rows.filter(pl.col("arrears") > 0, among(keys))
    if doubtful.height:
        doubtful = doubtful.filter(corrected(journal, last))
    if doubtful.is_empty():
        return []
    named = ", ".join(ids_of(journal, doubtful["key"].sort().head(LARGEST)))
    if doubtful.height > LARGEST:
        named += " and others"
    return [
        f"Check the arrears of {named}, who had a debt "
        "written off. If that debt was never owed, they include it: withdraw the write-off."
    ]


def _outcome(paid: Paid, written: Path | None) -> Iterator[str]:
    if paid.repeated:
        when = paid.journal.head.recorded
        yield (
            f"{paid.month} was already paid, by entry {paid.entry} on {when:%Y-%m-%d}. Nothing was "
            "recorded now. If that run's file has gone out, do not send it again."
        )
    elif paid.entry:
        yield f"Recorded as entry {paid.entry}."
    else:
        yield "Dry run: nothing was written."
    if written:
        yield f"File  {written}  (rows: {paid.rows.height:,})"
    if paid.head:
        yield f"Head  {paid.head}"
