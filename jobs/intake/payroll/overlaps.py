"""Salaries whose periods overlap: refused as one pay declared twice, matched, or replaced."""

from collections.abc import Callable
from functools import cache

import polars as pl

from jobs.intake.batch import CORRECT, Batch
from jobs.intake.declaration import Change
from jobs.intake.keys import MEMBER
from jobs.intake.payroll.periods import (
    DECLARATION,
    IDENTITY,
    PAYER,
    PERIOD,
    YEAR,
    month_of_pay_day,
    period_in,
    period_meant,
)
from jobs.intake.recorded import standing
from ledger.calendar import Calendar
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.members import few_named
from ledger.periods import Period, days_covered
from ledger.warnings import Code

OTHER = pl.col("other")
EMPLOYERS_YEAR = DECLARATION[:-1]
NAMED = 10  # of the members who drop out


def _pairs(
    calendar: Calendar,
    rows: pl.DataFrame,
    others: pl.DataFrame,
    related: Callable[[Period, Period], bool],
) -> pl.DataFrame:
    """Each `year` and `period` of `rows`, with every `other` name in `others` that is related."""
    theirs = [
        (year, name, meant)
        for year, name in sorted(others.select(YEAR, PERIOD).unique().rows())
        if (meant := period_meant(name, year, calendar))
    ]
    pairs = [
        (year, name, other_name)
        for year, name in rows.select(YEAR, PERIOD).unique().iter_rows()
        if (period := period_in(name, year, calendar))
        for other_year, other_name, other in theirs
        if other_year == year and other_name != name and related(period, other)
    ]
    schema = {"year": rows.schema["year"], "period": pl.String(), "other": pl.String()}
    return pl.DataFrame(pairs, schema, orient="row")


def _beside(rows: pl.DataFrame, pairs: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """`rows`, once for each row of `others` with their member, their employer and a paired name."""
    rows = rows.join(pairs, on=["year", "period"], maintain_order="left_right")
    others = others.rename({"period": "other"})
    return rows.join(others, on=[*PAYER, "other"], suffix="_other", maintain_order="left")


def recorded_around(journal: Journal, among: pl.Series | None, rows: pl.DataFrame) -> pl.DataFrame:
    """The salaries that stand in the years of `rows`, for their periods and those they overlap."""
    calendar, places = journal.calendar, rows.select(YEAR, PERIOD).unique().rows()
    years, names = {year for year, _ in places}, {name for _, name in places}
    if "" in names:  # a yearly row is compared with every period
        return standing(journal, facts.SALARIES, among, years)

    @cache
    def is_wanted(name: str) -> bool:
        return name in ("", *names) or any(
            period.overlaps(other)
            for year, own in places
            if (period := period_in(own, year, calendar))
            and (other := period_meant(name, year, calendar))
        )

    def wanted(periods: pl.Series) -> pl.Series:
        return periods.is_in([name for name in periods.unique() if is_wanted(name)])

    recorded = standing(journal, facts.SALARIES, among, years, wanted)
    return recorded.filter(wanted(recorded["period"]))


def pay_after(journal: Journal, change: Change, among: pl.DataFrame) -> pl.DataFrame:
    """The pay of all periods that will stand, for the members and years that `among` names."""
    recorded = standing(journal, facts.SALARIES, among["key"], set(among["year"].unique()))
    rows = change._replace(recorded=recorded).after(*PAYER, "salary_cents", "fraction_millionths")
    return rows.join(among, on=among.columns, how="semi")


def _is_same_pay(period: Period, other: Period) -> bool:
    names = (period.name, other.name)
    return period == other or any(month_of_pay_day(name) in names for name in names)


def under_recorded_names(batch: Batch, rows: pl.DataFrame, recorded: pl.DataFrame) -> pl.DataFrame:
    """Earlier releases stored a pay day as its month, and a week as a label.

    So a row that alone stands for such a one takes its name, and repeats or corrects it.
    """
    if batch.replace or recorded.is_empty():
        return rows
    pairs = _pairs(batch.journal.calendar, rows, recorded, _is_same_pay)
    if pairs.is_empty():
        return rows
    new = rows.join(recorded, on=IDENTITY, how="anti", maintain_order="left")
    twins = _beside(new, pairs, recorded.join(rows, on=IDENTITY, how="anti"))
    twins = twins.filter(pl.len().over(IDENTITY) == 1, pl.len().over(*PAYER, "other") == 1)
    is_label = OTHER.str.to_lowercase().eq(OTHER) & ~OTHER.str.contains(r"^\d{4}-\d\d-\d\d$")
    if not batch.withdraw:
        if not batch.correct:  # anything but a repeat is left to be refused as an overlap
            twins = twins.filter(pl.col("salary_cents") == pl.col("salary_cents_other"))
        batch.warn(
            twins,
            ~is_label,
            Code.PAY_DAY_AS_MONTH,
            "a pay day and its month are taken for one pay, of which only one row is kept. If they "
            "are not, import all of that month's pay days together, with --replace",
        )
        batch.warn(
            twins,
            is_label & pl.col("fraction").is_null() & (pl.col("fraction_millionths_other") == 0),
            Code.PAY_WITHOUT_TIME,
            "this period is on record as a label, which counts no time. Add --replace to count it",
        )
    unsaid = pl.when(is_label & pl.col("fraction").is_null()).then("fraction_millionths_other")
    twins = twins.select(*IDENTITY, "other", "months_other", unsaid.alias("unsaid"))
    return (
        rows.join(twins, on=IDENTITY, how="left", maintain_order="left")
        .with_columns(
            period=pl.coalesce("other", "period"),
            months=pl.coalesce("months_other", "months"),
            fraction_millionths=pl.coalesce("unsaid", "fraction_millionths"),
        )
        .select(rows.columns)
    )


def check_overlaps(batch: Batch, change: Change) -> None:
    """Two rows for the same days may be one pay declared twice."""
    calendar, fresh = batch.journal.calendar, change.fresh
    everything = pl.concat(rows.select(IDENTITY) for rows in (change.recorded, fresh))
    names = set(everything["period"].unique())
    if len(names) < 2:
        return
    pairs = _pairs(calendar, fresh, everything, Period.overlaps)
    if pairs.is_empty() and "" not in names:
        return
    others, new = change.after(*IDENTITY), change.new
    clashing = _beside(new, pairs, others)
    shown = [name.replace("", "the whole year") for name in (PERIOD, OTHER)]
    batch.fault(
        clashing.unique(["file", "row"], keep="first", maintain_order=True),
        pl.lit(True),
        "period",
        pl.format("member {}, {}: {} beside {}", MEMBER, YEAR, *shown),
        "ambiguous: two periods from one employer overlap",
        "if the file takes the place of what is on record, add --replace (with all of a month's "
        "pay days); if it is more pay, give it a label such as `bonus` as its period",
    )
    labels = [name for name in names if period_in(name, batch.journal.first_year, calendar) is None]
    if labels and "" in names:
        both = new.join(others.rename({"period": "other"}), on=PAYER, maintain_order="left")
        added_up = ((PERIOD == "") & OTHER.is_in(labels)) | ((OTHER == "") & PERIOD.is_in(labels))
        batch.warn(
            both.filter(added_up).unique(["file", "row"], keep="first", maintain_order=True),
            pl.lit(True),
            Code.PAY_ADDED_UP,
            "a yearly row and a labelled one from the same employer are added up. If the yearly "
            "row includes the other, withdraw that one",
        )


def replaced(batch: Batch, change: Change) -> pl.DataFrame:
    """With --replace, the rows on record that the file's declarations take the place of."""
    if not batch.replace:
        return change.recorded.clear()
    asked, unnamed, calendar = change.asked, change.unnamed, batch.journal.calendar
    overlapped = _beside(asked, _pairs(calendar, asked, unnamed, Period.overlaps), unnamed)
    own = unnamed.join(overlapped.select(*PAYER, period=OTHER), on=IDENTITY, how="semi")
    declarations = _declarations_replaced(calendar, asked, own, unnamed)
    left_out = unnamed.join(own, on=IDENTITY, how="anti")
    left_out = left_out.join(declarations, on=DECLARATION, how="semi")
    batch.withdrawn += own.height + left_out.height
    _warn_of_dropped(batch, left_out)
    _warn_of_parts(batch, overlapped, asked)
    gone = pl.concat([own, left_out])
    if not batch.correct and (closed := gone.filter(batch.journal.open_year > YEAR)).height:
        first = asked.join(closed, on=EMPLOYERS_YEAR, how="semi").unique(DECLARATION)
        batch.fault(first, pl.lit(True), "", MEMBER, "replaces a year that is closed", CORRECT)
    return gone


def _names_by_employer(rows: pl.DataFrame) -> dict[tuple[str, int, str], list[str]]:
    grouped = rows.group_by(EMPLOYERS_YEAR).agg(PERIOD.unique())
    return {(scheme, year, employer): names for scheme, year, employer, names in grouped.rows()}


def _is_covered(name: str, names: list[str], year: int, calendar: Calendar) -> bool:
    """Whether the periods `names` have every day of `name`. One pay day is not all of a month."""
    period = period_meant(name, year, calendar)
    others = [other for own in names if (other := period_in(own, year, calendar))]
    if period is None or period.name in names or "" in names:
        return period is not None
    days = {
        day
        for other in others
        if other.unit != "pay day"
        for day in days_covered(other, year, calendar)
    }
    return bool(days) and days.issuperset(days_covered(period, year, calendar) or [-1])


def _declarations_replaced(
    calendar: Calendar, asked: pl.DataFrame, own: pl.DataFrame, recorded: pl.DataFrame
) -> pl.DataFrame:
    """Those that the file is the whole of, so that the members whom it leaves out drop out.

    An employer may have a weekly payroll beside its monthly one, which a month must not replace.
    """

    def is_weekly(name: str, year: int) -> bool:
        period = period_meant(name, year, calendar)
        return period is not None and period.unit in ("weeks", "days")

    on_record, changed_over = _names_by_employer(recorded), _names_by_employer(own)
    declarations = []
    for place, names in _names_by_employer(asked).items():
        year = place[1]
        payrolls = {is_weekly(name, year) for name in (*names, *changed_over.get(place, ()))}
        declarations += [
            (*place, name)
            for name in on_record.get(place, ())
            if name in names
            or (
                _is_covered(name, names, year, calendar)
                and ("" in names or is_weekly(name, year) in payrolls)
            )
        ]
    return pl.DataFrame(declarations, recorded.select(DECLARATION).schema, orient="row")


def _warn_of_dropped(batch: Batch, left_out: pl.DataFrame) -> None:
    if left_out.height:
        members = left_out.select("key").unique(maintain_order=True)
        named = few_named(batch.journal, members, "{member}", NAMED)
        batch.caution(Code.PAY_DROPPED, f"Not in the file, so their pay drops out: {named}.")


def _warn_of_parts(batch: Batch, overlapped: pl.DataFrame, asked: pl.DataFrame) -> None:
    """January takes a yearly row off whole, though it says nothing of February."""
    calendar = batch.journal.calendar
    names = {
        place: [month_of_pay_day(name) or name for name in own]
        for place, own in _names_by_employer(asked).items()
    }
    firsts = overlapped.unique([*EMPLOYERS_YEAR, "other"], keep="first", maintain_order=True)
    in_part = [
        not _is_covered(other, names[scheme, year, employer], year, calendar)
        for scheme, year, employer, other in firsts.select(*EMPLOYERS_YEAR, OTHER).iter_rows()
    ]
    batch.warn(
        firsts.filter(pl.Series(in_part, dtype=pl.Boolean)),
        pl.lit(True),
        Code.PAY_DROPPED,
        "this replaces a longer period, whose other days now have no pay",
    )
