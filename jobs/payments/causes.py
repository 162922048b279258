"""Why each payee's due is not last month's."""

import polars as pl

from jobs.payments.runs import paid_in
from jobs.views.fact_rows import deaths, keys_in, signed_rows
from ledger.dates import first_of
from ledger.journal import facts
from ledger.journal.events import RiseEvent
from ledger.journal.journal import Journal
from ledger.journal.runs import Run
from ledger.replay.corrections import moving_dues

ROUNDING_CENTS = 3  # a pension, a survivor's pension and a top-up are each rounded
CAUSES = (
    "lump sums, and the pensions that start with them",
    "new payees",
    "deaths",
    "other pensions ended",
    "rounding of twelfths",
    "further awards and transfers",
    "corrections and late facts",
    "extra instalments",
    "rises",
    "indexation, minimum and settled awards",
    "other changes in dues",
)


def changes(journal: Journal, last: Run, run: Run) -> pl.DataFrame:
    """Each payee of either run: their figures, the same with `_last`, and the first of `CAUSES`
    that fits a change in their due. `journal` ends with `run`."""
    both = paid_in(journal, run).join(
        paid_in(journal, last), "key", "full", coalesce=True, suffix="_last"
    )
    due, before = pl.col("due"), pl.col("due_last")
    new_year = journal.calendar.month_in_year(run.month) == 0
    fits = (
        among(_lump_sums(journal, last)) | among(_lump_sums(journal, run)),
        before == 0,
        (due == 0) & dead(journal, run),
        due == 0,
        (due - before).abs() <= ROUNDING_CENTS,
        among(_starting(journal, run)),
        corrected(journal, last),
        pl.lit(_has_extra(journal, run.month) or _has_extra(journal, last.month)),
        pl.lit(_has_risen(journal, last, run)),
        pl.lit(new_year or _closes_used(journal, last) != _closes_used(journal, run)),
        pl.lit(True),
    )
    cause = pl.coalesce(
        pl.when(fit).then(pl.lit(name)) for name, fit in zip(CAUSES, fits, strict=True)
    )
    return both.fill_null(0).with_columns(cause=pl.when(due != before).then(cause))


def among(keys: pl.Series) -> pl.Expr:
    return pl.col("key").is_in(keys.cast(pl.Int64).implode())


def dead(journal: Journal, run: Run) -> pl.Expr:
    """By the end of the run's month."""
    return among(deaths(journal).filter(pl.col("date") < first_of(run.month + 1))["key"])


def _has_extra(journal: Journal, month: int) -> bool:
    schemes = journal.schemes_in(journal.calendar.year_of_month(month)).values()
    return any(first_of(month).month in (scheme.extra_months or ()) for scheme in schemes)


def _has_risen(journal: Journal, last: Run, run: Run) -> bool:
    """Whether a rise takes effect this month, or an earlier one was changed since `last`."""
    schemes = journal.schemes_in(journal.calendar.year_of_month(run.month)).values()
    return any(rise.month == run.month for scheme in schemes for rise in scheme.rises) or any(
        rise.place < run.month for _, rise in journal.recorded(RiseEvent, after=last.entry)
    )


def _closes_used(journal: Journal, run: Run) -> list[int]:
    closes = journal.at(run.entry).closes.values()
    standing = [close.entry for close in closes if close.year <= run.event.closed]
    return [*standing, *(run.event.stand_ins or ())]


def _starting(journal: Journal, run: Run) -> pl.Series:
    year = journal.calendar.year_of_month(run.month)
    rows = pl.concat(
        signed_rows(journal, journal.segments(fact.name, years=[year]), ["date"])
        for fact in (facts.RETIREMENTS, facts.TRANSFERS)
    )
    return rows.filter(date=first_of(run.month))["key"]


def _lump_sums(journal: Journal, run: Run) -> pl.Series:
    """Those whose retirement or transfer in the run's month has one."""
    year, keys = journal.calendar.year_of_month(run.month), []
    for fact, column in (
        (facts.RETIREMENTS, "commuted_cents"),
        (facts.TRANSFERS, "paid_to_member"),
    ):
        segments = journal.segments(fact.name, years=[year])
        rows = signed_rows(journal, segments, ["date", column])
        rows = rows.filter(pl.col(column) != 0, date=first_of(run.month))
        keys.append(rows.group_by("key").agg(pl.sum("sign")).filter(pl.col("sign") > 0)["key"])
    return pl.concat(keys)


def corrected(journal: Journal, last: Run) -> pl.Expr:
    """Those with a fact recorded since `last` that can move a due before the next close."""
    recognised = journal.segments(facts.SURVIVORS.name, after=last.entry)
    keys = keys_in(journal, moving_dues(journal, last.entry))
    return among(pl.Series(list(keys | keys_in(journal, recognised, "survivor"))))
