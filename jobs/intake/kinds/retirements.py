"""`import retirements`."""

import numpy as np
import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.checks.common import (
    check_amount,
    check_not_after_death,
    check_part,
    first_of_a_month,
    schemes_by_year,
    with_year_of_date,
)
from jobs.intake.checks.types import TYPE, as_the_law_spells, not_among, types_remedy
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, SCHEME, Field, label, money, part
from jobs.intake.keys import MEMBER
from jobs.intake.recorded import standing, with_births
from ledger.columns import decimals
from ledger.dates import age_text, month_number
from ledger.fold.inputs import COMMUTE_ALL, COMMUTE_WORDS
from ledger.journal import events, facts
from ledger.journal.journal import Journal, recorded_in
from ledger.journal.members import few_named
from ledger.money import WHOLE
from ledger.mortality.life_table import latest_year
from ledger.warnings import Code

FIELDS = (
    MEMBER_ID,
    SCHEME,
    Field("date", "date"),
    part("share", blank=WHOLE),
    label("type"),
    money("added", blank=0),
    money("commuted", words=tuple(COMMUTE_WORDS)),
)
IDENTITY = ["key", "scheme", "date"]
DATE, SHARE = pl.col("date"), pl.col("share_millionths")
COMMUTED = pl.col("commuted_cents")


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    check_part(batch, rows, "share", zero=False)
    rows = first_of_a_month(batch, rows, "date", "the pension starts")
    remedy = "give a pension already in payment with `import opening`"
    rows = with_year_of_date(batch, rows, remedy)
    check_amount(batch, rows, "added", 10**7)
    check_amount(batch, rows, "commuted", 10**7)
    in_words = [pl.when(f"commuted_is_{word}").then(code) for word, code in COMMUTE_WORDS.items()]
    return rows.with_columns(
        type=as_the_law_spells(batch.journal), commuted_cents=pl.coalesce("commuted", *in_words, 0)
    )


def _listed(_journal: Journal, _rows: pl.DataFrame) -> dict[str, pl.Expr]:
    added = decimals(pl.col("added_cents").replace(0, None), 2)
    return {"added": added, "commuted": _commuted_as_typed()}


def _commuted_as_typed() -> pl.Expr:
    words = [pl.when(COMMUTED.eq(code)).then(pl.lit(word)) for word, code in COMMUTE_WORDS.items()]
    return pl.coalesce(*words, decimals(COMMUTED.replace(0, None), 2).cast(pl.String))


def _moved(batch: Batch, change: Change) -> pl.DataFrame:
    """In a correction, the same share on another date is that retirement, moved."""
    if not batch.correct:
        return change.recorded.clear()
    moved = change.unnamed.join(change.new, on=["key", "scheme", "share_millionths"], how="semi")
    batch.added -= moved.height
    batch.corrected += moved.height
    return moved


def _check(batch: Batch, change: Change) -> None:
    fresh = change.fresh
    lives = with_births(batch.journal, fresh)
    for name, scheme, own in schemes_by_year(batch.journal, fresh):
        remedy = types_remedy("retirement_types", scheme.retirement_types)
        unknown = not_among(["", *scheme.retirement_types])
        batch.fault(own, unknown, "type", TYPE, f"not a type of retirement in {name}", remedy)
        if not scheme.commutation:
            shown, remedy = _commuted_as_typed(), "give the scheme a `commutation` with `amend`"
            batch.fault(own, COMMUTED.ne(0), "commuted", shown, f"{name} allows none", remedy)
    in_part = COMMUTED.eq(COMMUTE_ALL) & (SHARE < WHOLE)
    remedy = "give a share of 1, or write `max`"
    batch.fault(fresh, in_part, "commuted", pl.lit("all"), "the retirement is partial", remedy)
    check_age(batch, lives)
    _warn_of_missing_cohorts(batch, lives)
    check_not_after_death(batch, fresh, "retirement")
    _check_shares(batch, fresh, change.kept)


def too_early(journal: Journal, rows: pl.DataFrame) -> pl.DataFrame:
    """Those of `rows` that start below the minimum age, with their `age` and that `minimum`."""
    born = pl.col("birth_date")
    age = month_number(DATE) - month_number(born)
    rows = rows.drop_nulls("birth_date").with_columns(age=age - (born.dt.day() > 1).cast(pl.Int32))
    rows = rows if "type" in rows else rows.with_columns(type=pl.lit(""))
    parts = []
    for _, scheme, of_year in schemes_by_year(journal, rows):
        # An unknown type has no minimum age, and is a fault of its own.
        for own in of_year.filter(~not_among(["", *scheme.retirement_types])).partition_by("type"):
            days = own["birth_date"].cast(pl.Int32).to_numpy()
            parts.append(own.with_columns(minimum=scheme.minimum_ages(days, own["type"][0])))
    none = rows.clear().with_columns(minimum=np.zeros(0, np.int64))
    return pl.concat([none, *parts]).filter(pl.col("age") < pl.col("minimum"))


def check_age(batch: Batch, rows: pl.DataFrame) -> None:
    """`rows` have a `birth_date` and the `date` on which a pension starts."""
    age = pl.col("age")
    for early in too_early(batch.journal, rows).partition_by("scheme", "type", "minimum"):
        of_type = f" for the type {early['type'][0]}" if early["type"][0] else ""
        minimum = age_text(early["minimum"][0]).removesuffix("y")
        batch.fault(
            early,
            pl.lit(True),
            "date",
            pl.format("{}, when {} is {}y {}m", DATE, MEMBER, age // 12, age % 12),
            f"retirement too early: the minimum age in {early['scheme'][0]}{of_type} is {minimum}",
            "check the date of the retirement and the date of birth",
        )


def warn_of_new_ages(batch: Batch, after: Journal) -> None:
    """A new law or table may put the minimum age past a retirement that is already recorded."""
    of_ages = events.LawAmended, events.AgeTableLoaded, events.AgeTableWithdrawn
    if not recorded_in(after.head, *of_ages):
        return
    rows = standing(after, facts.RETIREMENTS, None, range(after.open_year, 10_000))
    rows = with_births(after, rows)
    if (early := too_early(after, rows)).height:
        listed = few_named(after, early.head(5), "{member} on {date}")
        batch.caution(
            Code.BELOW_MINIMUM_AGE,
            f"Retirements on record that are now below the minimum age: {early.height:,} "
            f"({listed}). They stand until you move or withdraw them.",
        )


def _warn_of_missing_cohorts(batch: Batch, rows: pl.DataFrame) -> None:
    for name, _, own in schemes_by_year(batch.journal, rows):
        tables = batch.journal.tables(name).conversion
        dated = latest_year(tables, own["year"][0])
        if dated and (years := [cohort.birth_year for cohort in tables[dated].cohorts]):
            batch.warn(
                own,
                ~batch.journal.calendar.year_of(pl.col("birth_date")).is_in(years),
                Code.COHORT_MISSING,
                f"the conversion table of {batch.journal.calendar.label(dated)} lacks this year "
                "of birth, so the nearest earlier one counts, or else the first",
            )


def _check_shares(batch: Batch, fresh: pl.DataFrame, kept: pl.DataFrame) -> None:
    """Each retirement of an account must draw more than the one before."""
    opening = standing(batch.journal, facts.OPENING, fresh["key"])
    eve = batch.journal.calendar.last_day(batch.journal.first_year - 1)
    opening = opening.with_columns(date=eve)
    columns = [pl.col(IDENTITY), SHARE.cast(pl.Int64)]
    parts = [fresh.select(*columns, "file", "row"), kept.select(columns), opening.select(columns)]
    steps = pl.concat(parts, how="diagonal").sort(IDENTITY)
    for shift, word in ((1, "before"), (-1, "after")):
        account = pl.col("key", "scheme")
        same = pl.all_horizontal(account == account.shift(shift))
        rows = steps.with_columns(
            other=pl.when(same).then(SHARE.shift(shift)),
            other_date=DATE.shift(shift),
            # A clash between two rows of the file is reported once, on the later one.
            mine=pl.col("file").is_not_null()
            & (pl.col("file").shift(shift).is_null() | (shift == 1)),
        )
        share, other = (decimals(column, 6).cast(pl.Float64) for column in (SHARE, pl.col("other")))
        batch.fault(
            rows,
            pl.col("mine") & ((SHARE - pl.col("other")) * shift <= 0),
            "share",
            pl.format(
                f"{{}} on {{}}, with {{}} {word} it, on {{}}", share, DATE, other, "other_date"
            ),
            "the share falls or does not rise",
            "share is the total part drawn so far; to move a retirement to another date, "
            "add --correct --reason TEXT",
        )


RETIREMENTS = FactKind(
    "retirements", facts.RETIREMENTS, FIELDS, _stored, _check, _listed, displaced=_moved
)
