"""`import members`: birth dates go in the journal, names and addresses beside it."""

from datetime import UTC, datetime

import polars as pl

from jobs.intake.batch import CORRECT, Batch
from jobs.intake.changes import add_segments, compare, filed, record
from jobs.intake.checks.namesakes import check_newcomers
from jobs.intake.declaration import Change, FactKind
from jobs.intake.fields import MEMBER_ID, Field
from jobs.intake.keys import MEMBER, with_keys
from jobs.intake.kinds import retirements
from jobs.intake.listing import CHANGES
from jobs.intake.recorded import standing
from jobs.reading import Column
from ledger.dates import OLDEST
from ledger.errors import Refusal
from ledger.journal import events, facts
from ledger.journal.details import details_of
from ledger.store import details

LANGUAGES = {
    "en": ("e", "eng", "english", "anglais", "engels"),
    "fr": ("f", "fra", "fre", "french", "français", "francais", "frans"),
    "nl": ("n", "nld", "dut", "dutch", "nederlands", "néerlandais", "neerlandais"),
    "de": ("d", "deu", "ger", "german", "deutsch", "allemand", "duits"),
}
BORN = pl.col("birth_date")
FIELDS = (MEMBER_ID, Field("birth_date", "date", waived=lambda batch: batch.correct))
DETAILS = [Column(name, "text", required=False) for name in details.TEXTS]


def _stored(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    journal = batch.journal
    if batch.correct:  # a recorded birth date may go unsaid
        unborn = pl.col("key").is_null() & BORN.is_null()
        remedy = "correct the identifier, or give the new member's birth date"
        batch.fault(rows, unborn, "member_id", MEMBER, "unknown member", remedy)
    earliest = journal.calendar.first_day(journal.first_year - OLDEST - 1)
    latest = max(datetime.now(UTC).date(), journal.calendar.last_day(journal.open_year))
    problem = f"not between {earliest} and {latest}"
    batch.fault(
        rows, ~BORN.is_between(earliest, latest), "birth_date", BORN, problem, "check the century"
    )
    return _with_language_codes(batch, rows).with_columns(year=facts.TIMELESS)


def import_members(batch: Batch, rows: pl.DataFrame | None = None) -> None:
    """Unlike other facts, a member gets a key, and has details that are kept apart.

    `rows` take the place of the files' own.
    """
    if batch.withdraw:
        raise Refusal(
            "A member cannot be withdrawn. `merge` a second record of one person, or `revert` the "
            "entry that enrolled someone by mistake."
        )
    journal = batch.journal
    rows = batch.read([*MEMBERS.columns(batch), *DETAILS]) if rows is None else rows
    rows = _stored(batch, with_keys(batch, rows, enrolling=True))
    rows = filed(batch, rows, facts.MEMBERS, ["member_id"])
    enrolled = rows.filter(pl.col("key").is_not_null())
    if journal.identities.former:  # two of its ids may be one member's
        enrolled = enrolled.unique(["key", "birth_date"], keep="first", maintain_order=True)
        batch.refuse_duplicates(enrolled, ["key"], MEMBER)
    change = compare(batch, MEMBERS, enrolled, standing(journal, facts.MEMBERS, enrolled["key"]))
    record(batch, change)

    new = rows.filter(pl.col("key").is_null())
    new = new.with_columns(key=pl.int_range(pl.len(), dtype=pl.UInt32) + journal.member_count)
    check_newcomers(batch, new)
    batch.added += new.height
    add_segments(batch, facts.MEMBERS, new, new.clear(), facts.MEMBERS.name)

    renamed = _changed_details(batch, enrolled)
    only_renamed = renamed.join(change.fresh, on="key", how="anti").height
    batch.corrected += only_renamed
    batch.skipped -= only_renamed
    named = new.filter(pl.any_horizontal(pl.col(details.TEXTS).is_not_null()))
    parts = renamed, named.with_columns(erased=False)
    batch.details = pl.concat(part.select(details.SCHEMA.keys()) for part in parts)
    if renamed.height:
        batch.add_today(events.DetailsChanged(members=renamed.height, erased=False))


def _with_language_codes(batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
    codes = {word: code for code, words in LANGUAGES.items() for word in words}
    language = pl.col("language")
    typed = language.str.strip_chars().str.to_lowercase().replace(codes)
    rows = rows.with_columns(code=typed.str.extract(r"^([a-z]{2,3})(?:[-_][a-z0-9]{2,8})?$"))
    unknown = language.is_not_null() & pl.col("code").is_null()
    remedy = "give a code such as en, fr or nl, or leave it blank"
    batch.fault(rows, unknown, "language", language, "not a language", remedy)
    return rows.with_columns(language="code").drop("code")


def _check(batch: Batch, change: Change) -> None:
    """A new birth date must fit what is recorded of the member's life."""
    if (reborn := change.fresh).is_empty():
        return
    journal, keys = batch.journal, reborn["key"]
    members = reborn.select("file", "row", "key", "member_id", "birth_date")
    retirements.check_age(batch, members.join(standing(journal, facts.RETIREMENTS, keys), on="key"))
    birth_year = journal.calendar.year_of(BORN)
    before = range(journal.first_year, reborn.select(birth_year.max().fill_null(0)).item())
    paid = members.join(standing(journal, facts.SALARIES, keys, before), on="key")
    value = pl.format("{}, with a salary in {}", BORN, "year")
    remedy = "check the date, or withdraw the salary first"
    batch.fault(paid, pl.col("year") < birth_year, "birth_date", value, "after a salary", remedy)
    dead = members.join(standing(journal, facts.DEATHS, keys), on="key")
    remedy = "check the date, or correct the death first"
    batch.fault(dead, pl.col("date") < BORN, "birth_date", BORN, "after the death", remedy)


def _changed_details(batch: Batch, enrolled: pl.DataFrame) -> pl.DataFrame:
    """The members whose details the file changes. A blank cell leaves a detail as it is."""
    enrolled = enrolled.filter(pl.any_horizontal(pl.col(details.TEXTS).is_not_null()))
    recorded = details_of(batch.journal, enrolled["key"])
    both = enrolled.join(recorded, on="key", how="left", suffix="_old")
    changes = []
    for name in details.TEXTS:
        now, before = pl.col(name), pl.col(f"{name}_old")
        changes.append(now.is_not_null() & now.ne_missing(before))
        if not batch.correct:
            batch.fault(both, now != before, name, MEMBER, "differs from the record", CORRECT)
            erased = changes[-1] & before.is_null() & pl.col("erased")
            batch.fault(both, erased, name, MEMBER, "was erased", f"leave it blank, or, {CORRECT}")
    if batch.correct:
        batch.changes.append(
            lambda most: _before_and_after(both.filter(pl.any_horizontal(changes)), most)
        )
    kept = [pl.coalesce(name, f"{name}_old") for name in details.TEXTS]
    still_erased = pl.col("erased").fill_null(False) & pl.coalesce("name", "address").is_null()
    return both.filter(pl.any_horizontal(changes)).with_columns(*kept, erased=still_erased)


def _before_and_after(both: pl.DataFrame, most: int | None) -> pl.DataFrame:
    parts = [
        both.slice(0, most)
        .select(
            MEMBER,
            scheme=None,
            of=pl.lit("members"),
            column=pl.lit(name),
            before=f"{name}_old",
            after=name,
        )
        .cast(pl.String)
        for name in details.TEXTS
    ]
    after = pl.col("after")
    return (
        pl.concat(parts)
        .filter(after.is_not_null() & after.ne_missing(pl.col("before")))
        .select(CHANGES)
    )


MEMBERS = FactKind("members", facts.MEMBERS, FIELDS, _stored, _check)
