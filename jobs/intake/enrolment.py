"""Enrolling the newcomers of a payroll that gives their birth dates."""

import polars as pl

from jobs.intake.batch import Batch, Files
from jobs.intake.checks.reruns import check_rerun
from jobs.intake.entry import Plan
from jobs.intake.keys import with_keys
from jobs.intake.kinds.members import BORN, DETAILS, import_members
from jobs.intake.kinds.salaries import SALARIES
from jobs.intake.recorded import dates_of
from jobs.reading import Column
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.store import details
from ledger.warnings import Code

PERSONAL = (Column("birth_date", "date", required=False), *DETAILS)


def enrolment_plan(files: Files) -> Plan:
    """`files` are payrolls, read with the `PERSONAL` columns too. No recorded member changes."""

    def prepare(journal: Journal) -> Batch:
        batch = Batch(journal, files)
        rows = batch.read(SALARIES.columns(batch), extra=True)
        rows = rows.drop_nulls(["member_id", "birth_date"])
        rows = with_keys(batch, rows, enrolling=True)
        batch.warn(
            rows.with_columns(dates_of(journal, facts.MEMBERS, rows["key"], "recorded")),
            pl.col("recorded") != BORN,
            Code.BIRTH_DATE_DIFFERS,
            "this id is enrolled with another birth date, which stays. Check that it is not a "
            "newcomer under someone else's id",
        )
        # A member has a row for each period. Two birth dates stay two rows, and are refused.
        newcomers = (
            rows.filter(pl.col("key").is_null())
            .group_by("member_id", BORN, maintain_order=True)
            .agg(pl.col("file", "row", *details.TEXTS).drop_nulls().first())
        )
        if newcomers.height:
            import_members(batch, newcomers)
            check_rerun(batch, "members")
        return batch

    return Plan("import members", prepare, refused="Nothing was imported.")
