"""Reading the runs on record: one run's payees, and one payee's runs."""

from collections import Counter
from collections.abc import Iterable, Sequence

import polars as pl

from jobs.payments.months import month_text
from ledger.columns import decimals
from ledger.journal.events import MembersMerged
from ledger.journal.facts import HELD, RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of, key_of
from ledger.journal.runs import Run, current_keys, held_rows, run_rows, runs_of
from ledger.ranges import each
from ledger.replay.holds import has_holds

COLUMNS = ("due", "arrears", "recovered", "amount", "debt", "held")
_SCHEMA = pl.Schema(dict.fromkeys(("key", "entry", *COLUMNS), pl.Int64()))


def columns_of(journal: Journal) -> tuple[str, ...]:
    """Only a ledger that has a hold shows `held`."""
    return COLUMNS if has_holds(journal) else COLUMNS[:-1]


def paid_in(journal: Journal, run: Run) -> pl.DataFrame:
    """`key` and `COLUMNS` in cents, under the keys that `journal` now has."""
    rows = _rows(journal, [run], journal.key_ranges).drop("entry")
    if journal.recorded(MembersMerged, after=run.entry):
        rows = rows.group_by("key").sum()
    return rows


def payment_file(journal: Journal, run: Run) -> pl.DataFrame:
    """A row a payee, under the ids of the time: it is the same whatever has been recorded since."""
    then = journal.at(run.entry)
    rows, figures = paid_in(then, run), decimals(pl.col(columns_of(then)), 2)
    return rows.select(ids_of(then, rows["key"]), figures).sort("member_id")


def paid_to(journal: Journal, keys: Iterable[int]) -> pl.DataFrame:
    """By `key` and `entry`, each run's `COLUMNS` in cents for these members, and for the records
    since merged into theirs."""
    wanted = set(keys)
    ranges = sorted({payee // RANGE for payee in journal.identities.keys_joined_in(wanted)})
    rows = _rows(journal, runs_of(journal), ranges).filter(pl.col("key").is_in(list(wanted)))
    return rows.group_by("key", "entry").sum().sort("key", "entry")


def payments_of(journal: Journal, member_id: str) -> pl.DataFrame:
    """A row for each run that had one for the member."""
    months = {run.entry: month_text(run.month) for run in runs_of(journal)}
    return (
        paid_to(journal, [key_of(journal, member_id)])
        .select(
            pl.col("entry").replace_strict(months, return_dtype=pl.String).alias("month"),
            "entry",
            decimals(pl.col(columns_of(journal)), 2),
        )
        .cast({"month": pl.String})
    )


def totals_of(journal: Journal, run: Run) -> Counter[str]:
    """The sums of a run's `COLUMNS`, in cents."""
    totals = Counter(run.event.totals)
    totals["amount"] = totals["due"] + totals["arrears"] - totals["recovered"]
    for segment in journal.entry(run.entry).segments:
        if segment.name == HELD:  # the total due counts those on hold too
            totals["amount"] -= int(journal.decode([segment], ["due"])["due"].sum())
    return totals


def run_totals(journal: Journal) -> pl.DataFrame:
    """For each run: its `month`, the number of `payees`, the sums of `COLUMNS`, its `entry`."""
    rows = []
    for run in runs_of(journal):
        totals = totals_of(journal, run)
        sums = [totals[name] for name in COLUMNS]
        rows.append([month_text(run.month), run.event.payees, *sums, run.entry])
    schema = {"month": pl.String, **dict.fromkeys(("payees", *COLUMNS, "entry"), pl.Int64)}
    return pl.DataFrame(rows, schema, orient="row").with_columns(decimals(pl.col(COLUMNS), 2))


def paid_in_range(journal: Journal, runs: list[Run], key_range: int) -> pl.DataFrame:
    """`key`, `entry` and `COLUMNS` in cents. Merged records keep their rows, under one key."""
    paid, held = (
        pl.DataFrame({**rows.columns, "entry": rows.entries()}).with_columns(
            key=current_keys(journal, rows.columns["slot"] + key_range * RANGE)
        )
        for rows in (run_rows(journal, runs, key_range), held_rows(journal, runs, key_range))
    )
    amount = pl.col("due") + pl.col("arrears") - pl.col("recovered")
    parts = [
        paid.with_columns(amount=amount, held=0),
        held.with_columns(amount=0, arrears=0, recovered=0),
    ]
    return pl.concat(part.select(_SCHEMA.names()).cast(_SCHEMA) for part in parts)


def _rows(journal: Journal, runs: list[Run], key_ranges: Sequence[int]) -> pl.DataFrame:
    parts = each(lambda key_range: paid_in_range(journal, runs, key_range), key_ranges)
    return pl.concat([_SCHEMA.to_frame(), *parts])
