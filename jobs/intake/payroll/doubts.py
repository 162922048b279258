"""Signs that a payroll is not what it is taken for: its unit, its employer, or its completeness."""

from decimal import Decimal

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.declaration import Change
from jobs.intake.keys import MEMBER
from jobs.intake.payroll.overlaps import pay_after, recorded_around
from jobs.intake.payroll.periods import DECLARATION, IDENTITY, PERIOD, YEAR, of_periods, period_in
from jobs.reading import NOT_A_PERIOD, looks_like_time
from ledger.columns import decimals
from ledger.journal.facts import SALARIES
from ledger.journal.journal import Journal
from ledger.journal.members import few_named
from ledger.money import WHOLE, decimal
from ledger.warnings import Code

CENTS, EMPLOYER = pl.col("salary_cents"), pl.col("employer")
FRACTION, WEIGHT = pl.col("fraction_millionths"), pl.col("weight")
NAMED = 10


def _weighed(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    """With each period's `weight`, in years. A label's fraction is of the year."""
    weight = (lambda period: float(period.weight), pl.Float64())
    return of_periods(rows, batch.journal.calendar, weight=weight).with_columns(WEIGHT.fill_null(1))


def refuse_unread_periods(batch: Batch, change: Change) -> None:
    """As a label, a span of time would count none. One that is on record can still be mended."""
    journal = batch.journal
    unread = [
        name
        for name in change.fresh["period"].unique()
        if not period_in(name, journal.first_year, journal.calendar) and looks_like_time(name)
    ]
    if unread:
        problem = "looks like a span of time, but is not understood"
        batch.fault(
            change.new, PERIOD.is_in(unread), "period", PERIOD, problem, NOT_A_PERIOD.remedy
        )


def check_fractions(batch: Batch, change: Change) -> None:
    """A fraction is the part of its period. A payroll may have given the part of the year."""
    given, dated = pl.col("fraction"), change.asked.filter(pl.col("months") < 12)
    if change.fresh.is_empty() or dated["fraction"].null_count() == dated.height:
        return
    length, near = WEIGHT * WHOLE, 4000
    dated = _weighed(batch, dated).with_columns(most=FRACTION.max().over("file"))
    # Half of half a year is too common to doubt.
    alike = dated.filter((given - length).abs() < near, given > 0, WEIGHT <= 1 / 4)
    alike = alike.join(change.fresh, on=IDENTITY, how="semi")
    # A quarter-timer's 0.25 is plain enough, if others in the file work more.
    doubtful = pl.col("most") < length + near
    problem = "ambiguous: the fraction looks like the part of a year, not the part of the period"
    remedy = "give 1 for a period worked in full, or leave it out"
    shown = decimals(given, 6).cast(pl.Float64)
    other = "; if so little was worked, keep the row in the file of all who were paid then"
    batch.fault(alike, doubtful, "fraction", shown, problem, remedy + other)
    batch.warn(alike, ~doubtful & (WEIGHT < 1 / 10), Code.DOUBTFUL_FRACTION, f"{problem}; {remedy}")


def warn_of_pay_without_time(batch: Batch, change: Change) -> None:
    """Such pay raises the reference salary, and with it everyone's indexation."""
    account_year, journal = ["key", "scheme", "year"], batch.journal
    timeless = change.fresh.filter(CENTS > 0, FRACTION == 0).select(account_year)
    suspects = pl.concat([timeless, change.reversed.select(account_year)])
    if suspects.height:
        suspects = suspects.join(change.fresh.filter(FRACTION > 0), on=account_year, how="anti")
    if suspects.is_empty() or not batch.is_sound:
        return
    sums = (
        pay_after(journal, change, suspects).group_by(account_year).agg(CENTS.sum(), FRACTION.max())
    )
    if (members := sums.filter(CENTS > 0, FRACTION == 0).unique("key")).height:
        named = few_named(journal, members.sort("key"), "{member}", NAMED)
        batch.caution(
            Code.PAY_WITHOUT_TIME,
            f"Pay in a year with no time worked: {named}. It adds no career, and raises the "
            "average salary. If it is for work in that year, give its period or its `fraction`.",
        )


def warn_of_units(batch: Batch, rows: pl.DataFrame) -> None:
    rows = _weighed(batch, rows)
    full_time = CENTS / FRACTION / WEIGHT * (WHOLE / 100)
    typical = (
        rows.lazy()
        .filter(CENTS > 0, FRACTION > 0)
        .group_by("file", "scheme", "year")
        .agg(full_time.median(), pl.col("months").min())
        .sort("file", "scheme", "year")
    )
    warned = set()
    for file, scheme, year, median, months in typical.collect().iter_rows():
        usual, high = _usual_salary(batch.journal, scheme, year), 30 if months == 12 else 6
        if usual and not 1 / 6 < median / float(usual) < high and (file, scheme) not in warned:
            warned.add((file, scheme))
            guess = "monthly" if median < usual else "to be in cents"
            guess = "yearly" if usual < median < 30 * usual else guess
            guess = "to be in thousands" if median < usual / 200 else guess
            remedy = (
                "yearly amounts, or their --period" if months == 12 else "each period's own pay"
            )
            batch.caution(
                Code.PAY_UNIT,
                f"{file}: the salaries of {batch.journal.calendar.label(year)} in {scheme} "
                f"look {guess}. Their median for a full year is {median:,.0f}, where about "
                f"{usual:,.0f} is usual. Give {remedy}.",
            )


def _usual_salary(journal: Journal, scheme: str, year: int) -> Decimal | None:
    given = journal.given.get((scheme, year), {})
    last = journal.closes.get(min(year, journal.open_year) - 1)
    if "reference_salary" in given:
        return given["reference_salary"]
    if last and (observed := last.observed.get(scheme)) and observed.years_worked:
        return observed.wage_bill / observed.years_worked
    opening = journal.schemes[scheme].opening_values()
    return opening.get("reference_salary") or (given.get("ceiling", Decimal(0)) * 3 / 4)


def check_against_recorded(batch: Batch, change: Change) -> None:
    """A row under another employer's name adds to the recorded one. Was it meant to replace it?"""
    if change.recorded.is_empty():
        return
    lost = pl.col("fraction").is_null() & (pl.col("fraction_millionths_recorded") < FRACTION)
    replacing = change.fresh.join(
        change.recorded, on=IDENTITY, suffix="_recorded", maintain_order="left"
    )
    warning = "no fraction is given, so the recorded one becomes 1"
    batch.warn(replacing, lost, Code.DOUBTFUL_FRACTION, warning)

    # A file that also repeats the recorded row plainly means both.
    same_time = ["key", "scheme", "year", "period"]
    both = change.new.join(change.unnamed, on=same_time, suffix="_other", maintain_order="left")
    other = pl.col("employer_other")
    alike = [name.str.to_lowercase().str.replace_all(r"[\s.]", "") for name in (EMPLOYER, other)]
    doubtful = (alike[0] == alike[1]) | ((EMPLOYER == "") & (batch.correct or batch.replace))
    paid = decimals("salary_cents_other", 2)
    batch.fault(
        both,
        doubtful,
        "employer",
        pl.format("member {} has {} from {} for {}", MEMBER, paid, other, YEAR),
        "would be added to a recorded salary, not replace it",
        "to replace it, give the employer as recorded; to add a salary, name its own employer",
    )
    same_pay = pl.col("salary_cents_other") == CENTS
    full_time = FRACTION + pl.col("fraction_millionths_other") == 2 * WHOLE
    batch.warn(
        both,
        same_pay | full_time | (EMPLOYER == "") | (other == "") | batch.correct,
        Code.PAY_ADDED_UP,
        "a salary is recorded for that year under another employer, and the two will be added up",
    )


def warn_of_omissions(batch: Batch, change: Change) -> None:
    """A correction keeps whatever it does not name, which a replacement file does not expect."""
    if not batch.correct or batch.replace or change.reversed.is_empty():
        return
    journal, rows = batch.journal, change.asked
    # With no employer named, a few rows are plainly not the whole scheme's payroll.
    years = set(rows["year"].unique())
    on_record = sum(
        segment.row_count
        for year in years
        for segment in journal.stored_segments(SALARIES.name, year)
    )
    unnamed = rows.filter(EMPLOYER == "").height
    rows = rows.filter((EMPLOYER != "") | (unnamed > 1 and 24 * unnamed >= on_record))
    rows = rows.join(change.reversed, on=DECLARATION, how="semi")
    if rows.is_empty():
        return
    recorded = recorded_around(journal, rows["employer"], rows)
    left_out = recorded.join(rows, on=IDENTITY, how="anti").group_by(DECLARATION).len()
    sums = [side.group_by(DECLARATION).agg(CENTS.sum()) for side in (recorded, rows)]
    omissions = (
        left_out.join(sums[0], on=DECLARATION).join(sums[1], on=DECLARATION).sort(DECLARATION)
    )
    for scheme, year, employer, period, count, before, given in omissions.head(10).iter_rows():
        when = f"{journal.calendar.label(year)} {period}".strip()
        batch.caution(
            Code.PAY_KEPT,
            f"{employer or scheme} has {decimal(before):,f} on record for {when}, against "
            f"{decimal(given):,f} in the file. Members that the file leaves out keep their "
            f"pay: {count:,}. If it is the whole declaration, add --replace.",
        )
