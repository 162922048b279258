"""`import deaths`."""

import polars as pl

from jobs.intake.batch import CORRECT, Batch
from jobs.intake.checks.common import check_born, with_year_of_date
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, Field
from jobs.intake.keys import MEMBER
from jobs.intake.recorded import standing, with_births
from jobs.reading import Reading
from ledger.errors import Refusal
from ledger.journal import facts
from ledger.warnings import Code

DATE, YEAR = pl.col("date"), pl.col("year")
FIELDS = (MEMBER_ID, Field("date", "date"))


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    for reading in batch.readings:
        if isinstance(reading, Reading) and "share" in map(str.lower, reading.ignored):
            raise Refusal(
                f"{reading.name} has a column `share`, as a file of retirements does. "
                "Import it as `retirements`, or remove that column if these are deaths."
            )
    remedy = (
        "leave out those who died before the ledger opened, and their opening rights; in `import "
        "survivors`, give each of their survivors a yearly `pension`"
    )
    return with_year_of_date(batch, rows, remedy)


def _check(batch: Batch, change: Change) -> None:
    if (rows := change.fresh.drop_nulls("date")).is_empty():
        return
    journal, keys = batch.journal, rows["key"]
    check_born(batch, with_births(journal, rows), "date", "death before birth")

    def latest(fact: facts.Fact, column: pl.Expr, since: int) -> pl.DataFrame:
        recorded = standing(
            journal, fact, keys, range(rows.select(YEAR.min()).item() + since, 10_000)
        )
        last = recorded.group_by("key").agg(last=column.max())
        return rows.join(last, on="key", maintain_order="left")

    paid, last = latest(facts.SALARIES, YEAR, 1), pl.col("last")
    warning = "the pay recorded for the year after this death earns nothing"
    batch.warn(paid, last == YEAR + 1, Code.PAY_AFTER_DEATH, warning)
    if batch.correct:
        warning = "salaries recorded for years after the death no longer count"
        batch.warn(paid, last > YEAR + 1, Code.PAY_AFTER_DEATH, warning)
    else:
        value = pl.format("{}, and {} has a salary for {}", DATE, MEMBER, last)
        problem = "a salary is recorded after this death"
        batch.fault(paid, last > YEAR + 1, "date", value, problem, CORRECT)
    for fact, what in ((facts.RETIREMENTS, "retirement"), (facts.TRANSFERS, "transfer")):
        warning = f"a {what} recorded after the death has no effect"
        batch.warn(latest(fact, DATE, 0), last > DATE, Code.EVENT_AFTER_DEATH, warning)


DEATHS = FactKind("deaths", facts.DEATHS, FIELDS, _stored, _check)
