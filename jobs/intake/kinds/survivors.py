"""`import survivors`. A row is filed under the deceased, with copies of the dates it rests on.

A pension that was in payment at the opening has no deceased on record. Its row is filed under the
survivor, with its amount, and names the deceased only in a text.
"""

import hashlib
from datetime import timedelta

import polars as pl

from jobs.intake.batch import CORRECT, Batch
from jobs.intake.checks.common import check_amount, check_part, first_of_a_month, schemes_by_year
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, SCHEME, Field, money, part
from jobs.intake.keys import MEMBER, with_keys
from jobs.intake.recorded import dates_of, standing
from ledger.columns import decimals
from ledger.dates import first_dates, month_number
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of, keys_of
from ledger.money import WHOLE
from ledger.store.entries import Draft
from ledger.warnings import Code

START, END, DEATH = pl.col("start"), pl.col("end"), pl.col("deceased_died")
DECEASED, PENSION = pl.col("deceased_id"), pl.col("pension")
FROM_OPENING = pl.col("deceased_code") != 0
RIGHT = ["key", "scheme", "survivor", "deceased"]  # the rows of one are recorded whole
NO_END = 10**6  # a month
FIELDS = (
    MEMBER_ID,
    Field("deceased_id", "id", required=False),
    SCHEME,
    Field("start", "date", required=False),
    Field("end", "date", required=False),
    part("share"),
    money("pension", blank=0),
)

# The first and the last month due. No death means no first, and no end no last.
FIRST = (
    pl.when(FROM_OPENING)
    .then(month_number(START).fill_null(0))
    .when(DEATH.is_not_null())
    .then(pl.max_horizontal(month_number(START), month_number(DEATH) + 1))
)
LAST = pl.min_horizontal(month_number(END), month_number(pl.col("survivor_died")))


def with_copies(journal: Journal, rows: pl.DataFrame) -> pl.DataFrame:
    deceased = rows.select(pl.when(~FROM_OPENING).then("key")).to_series()
    return rows.with_columns(
        dates_of(journal, facts.DEATHS, deceased, "deceased_died"),
        dates_of(journal, facts.MEMBERS, rows["survivor"], "survivor_born"),
        dates_of(journal, facts.DEATHS, rows["survivor"], "survivor_died"),
    )


def deceased_named(journal: Journal, rows: pl.DataFrame) -> pl.Expr:
    """The `deceased_id` of stored rows."""
    text = pl.col("deceased").replace("", None)
    return pl.when(FROM_OPENING).then(text).otherwise(pl.lit(ids_of(journal, rows["key"])))


def _code(text: str) -> int:
    """A number in place of the text, since the fold reads none. It is never 0."""
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6]) + 1


def _keyed(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    rows = with_keys(batch, rows, "member_id", "survivor")
    rows = rows.with_columns(deceased=DECEASED.fill_null(""), from_opening=PENSION.is_not_null())
    if batch.withdraw:  # which needs no amount
        recorded = standing(batch.journal, facts.SURVIVORS, rows["survivor"]).filter(FROM_OPENING)
        named = pl.struct("survivor", "deceased")
        on_record = named.is_in(recorded.select(named).to_series().implode())
        rows = rows.with_columns(pl.col("from_opening") | DECEASED.is_null() | on_record)
    brought_in, others = rows.filter("from_opening"), rows.filter(~pl.col("from_opening"))
    remedy = "name the deceased; or, for a pension in payment at the opening, give its `pension`"
    batch.fault(others, DECEASED.is_null(), "deceased_id", pl.lit(""), "blank", remedy)
    codes = pl.Series([_code(text) for text in brought_in["deceased"]], dtype=pl.Int64)
    parts = (
        with_keys(batch, others, "deceased_id").with_columns(
            deceased=pl.lit(""), deceased_code=pl.lit(0, pl.Int64)
        ),
        brought_in.with_columns(key="survivor", deceased_code=codes),
    )
    return pl.concat(parts).sort("file", "row")


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    journal, share = batch.journal, pl.col("share").fill_null(WHOLE)
    check_part(batch, rows, "share", zero=False)
    if not batch.withdraw:
        _check_amounts(batch, rows.filter(FROM_OPENING))
    rows = with_copies(journal, first_of_a_month(batch, rows, "start", "the pension starts"))
    in_order = pl.struct(start=month_number(START).fill_null(0), row=pl.int_range(pl.len()))
    return rows.with_columns(
        share_millionths=pl.when(FROM_OPENING).then(WHOLE).otherwise(share),
        span=(in_order.rank("ordinal") - 1).over(RIGHT),
        year=journal.calendar.year_of_month(FIRST).clip(lower_bound=journal.first_year),
    )


def _check_amounts(batch: Batch, rows: pl.DataFrame) -> None:
    """Of the pensions that were in payment at the opening."""
    if rows.is_empty():
        return
    check_amount(batch, rows, "pension", 10**8)
    remedy = "give the yearly amount; leave it blank if it follows from the deceased's account"
    batch.fault(rows, PENSION == 0, "pension", pl.lit("0"), "nothing is paid", remedy)
    warning = "`pension` is this survivor's own amount, so `share` is not applied to it"
    batch.warn(rows, pl.col("share") < WHOLE, Code.COLUMNS_IGNORED, warning)
    members = keys_of(batch.journal, rows["deceased"])
    dead = members.filter(dates_of(batch.journal, facts.DEATHS, members["key"], "").is_not_null())
    batch.warn(
        rows,
        DECEASED.is_in(dead["member_id"].implode()),
        Code.DECEASED_ON_RECORD,
        "this member died after the opening, yet a `pension` is paid from the opening or from its "
        "`start`, whatever their account held. To derive it from that account, leave it blank",
    )


def _left_out(batch: Batch, change: Change) -> pl.DataFrame:
    """A file gives all of a survivor's rows for one deceased, so any others go."""
    others = change.unnamed.join(change.asked, on=RIGHT, how="semi")
    batch.withdrawn += others.height
    if not (batch.correct or batch.withdraw):
        batch.fault(
            change.asked.join(others, on=RIGHT, how="semi"),
            pl.lit(True),
            "",
            MEMBER,
            "differs from the record, which has more rows for this survivor",
            f"give all of them; {CORRECT}",
        )
    return others


def _listed(journal: Journal, rows: pl.DataFrame) -> dict[str, pl.Expr]:
    return {
        "member_id": pl.lit(ids_of(journal, rows["survivor"])),
        "deceased_id": deceased_named(journal, rows),
        "share": decimals(pl.when(~FROM_OPENING).then("share_millionths"), 6),
        "pension": decimals(pl.when(FROM_OPENING).then("pension_cents"), 2),
    }


def _check(batch: Batch, change: Change) -> None:
    """The shares are checked with the entry's other facts, by `jobs.intake.copies`."""
    journal, rows = batch.journal, change.fresh
    itself = (pl.col("key") == pl.col("survivor")) & ~FROM_OPENING
    problem = "the survivor and the deceased are the same member"
    batch.fault(rows, itself, "deceased_id", MEMBER, problem, "check both identifiers")
    _check_overlaps(batch, change)
    if "deceased_id" in rows:
        _warn_of_months_lost(batch, change)
    elif batch.is_sound:  # put back or moved, with the dates that it copied then
        # A merge moves the death too.
        journal = journal.plus(Draft("", "", segments=batch.segments))
        rows = with_copies(journal, rows).with_columns(
            deceased_id=ids_of(journal, rows["key"]), member_id=ids_of(journal, rows["survivor"])
        )
    else:
        return
    batch.fault(rows, month_number(END) < FIRST, "end", END, "before the start", "check both dates")
    ended = FROM_OPENING & (journal.calendar.first_month(journal.first_year) > LAST)
    warning = "this pension ended before the ledger opened, so nothing is due"
    batch.warn(rows, ended, Code.EMPTY_SURVIVOR, warning)
    _check_deaths(batch, journal, rows.filter(~FROM_OPENING))


def _check_deaths(batch: Batch, journal: Journal, rows: pl.DataFrame) -> None:
    remedy = (
        "check the identifier, or `import deaths` first; for a death before the ledger opened, "
        "give the survivor's yearly `pension`"
    )
    batch.fault(rows, DEATH.is_null(), "deceased_id", DECEASED, "no death is recorded", remedy)
    value = pl.format("{}, and {} died on {}", START, DECEASED, DEATH)
    remedy = "leave it blank: it is then the first of the month after the death"
    batch.fault(rows, START <= DEATH, "start", value, "not after the death", remedy)
    gone = pl.col("survivor_died")
    value = pl.format("{} died on {}", MEMBER, gone)
    problem = "the survivor died before the deceased"
    batch.fault(rows, gone < DEATH, "member_id", value, problem, "check both identifiers")
    warning = "the survivor died before the pension would start, so nothing is due"
    batch.warn(rows, (gone >= DEATH) & (month_number(gone) < FIRST), Code.EMPTY_SURVIVOR, warning)
    by_death = rows.with_columns(year=journal.calendar.year_of(DEATH))
    for name, scheme, own in schemes_by_year(journal, by_death):
        batch.fault(
            own,
            pl.lit(scheme.survivor_rate is None),
            "deceased_id",
            pl.format("{} died on {}", DECEASED, DEATH),
            f"{name} has no survivors' pensions for a death in that year",
            "give the scheme a `survivor_rate` with `amend`; for a closed year, `reopen` it first",
        )


def _check_overlaps(batch: Batch, change: Change) -> None:
    last_before = month_number(END).fill_null(NO_END).shift().over(RIGHT)
    rows = change.after(*RIGHT, "span", START, END).sort("span")
    clashing = rows.filter(month_number(START).fill_null(0) <= last_before)
    batch.fault(
        change.fresh.join(clashing, on=RIGHT, how="semi").unique(RIGHT, keep="last"),
        pl.lit(True),
        "start",
        MEMBER,
        "duplicate: two rows of one survivor and deceased overlap",
        "give the earlier row an `end`, in a month before the `start` of the later one",
    )


def _warn_of_months_lost(batch: Batch, change: Change) -> None:
    """A row for a new share, given alone, would take the place of the months before it."""
    if change.reversed.is_empty():
        return
    before = change.recorded.group_by(RIGHT).agg(was=FIRST.min())
    after = change.after(*RIGHT, FIRST.alias("now")).group_by(RIGHT).agg(pl.min("now"))
    later = after.join(before, on=RIGHT).filter(pl.col("now") > pl.col("was"))
    asked = change.asked.join(later, on=RIGHT, maintain_order="left")
    if asked.height:
        survivor, start = asked.select(MEMBER, first_dates(pl.col("now")).alias("now")).row(0)
        batch.warn(
            asked,
            pl.col("span") == 0,
            Code.SURVIVOR_STOPS,
            f"this replaces all of {survivor}'s rows, so nothing is due before {start}, and what "
            "was paid for earlier months becomes a debt. If only the amount is to change from that "
            "day, import two rows with --correct before the next run: the old one with the `end` "
            f"{start - timedelta(1)}, and this one",
        )


SURVIVORS = FactKind(
    "survivors",
    facts.SURVIVORS,
    FIELDS,
    _stored,
    _check,
    _listed,
    keyed=_keyed,
    displaced=_left_out,
    owner="deceased_id",
    ways_out=(
        ". It then replaces all of that survivor's rows, so to change a share from a date give "
        "two: the old share with an `end`, and the new one with a `start` on the next day"
    ),
)
