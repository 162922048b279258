"""A file's rows against the record: new, the same, corrected or withdrawn; then segments."""

import polars as pl

from jobs.intake.batch import CORRECT, Batch
from jobs.intake.declaration import Change, FactKind
from jobs.intake.keys import MEMBER, with_keys
from jobs.intake.listing import before_and_after, differences, owners_of
from jobs.intake.recorded import place_schema, standing
from ledger.journal import facts
from ledger.journal.facts import Fact
from ledger.journal.journal import Journal
from ledger.journal.new_segments import new_segments
from ledger.warnings import Code

OLD = "_recorded"
YEAR = pl.col("year")


def import_facts(batch: Batch, kind: FactKind) -> None:
    kind.require(batch.journal)
    rows = batch.read(kind.columns(batch))
    if kind.fact.key_columns:
        rows = kind.keyed(batch, rows) if kind.keyed else with_keys(batch, rows, kind.owner)
    if kind.fact.by_scheme:
        rows = batch.with_schemes(rows)
    if not kind.fact.key_columns:
        batch.journal.require_members()  # or there is no key range to file them under
        rows = rows.with_columns(
            key=pl.lit(0, pl.UInt32), member_id=pl.col(kind.owner).cast(pl.String)
        )
    rows = kind.to_store(batch, rows)
    rows = filed(batch, rows, kind.fact, kind.identity)
    if kind.recorded:
        recorded = kind.recorded(batch, rows)
    else:
        recorded = standing(batch.journal, kind.fact, rows["key"], kind.years_of(rows))
    if kind.matched:
        rows = kind.matched(batch, rows, recorded)
    change = compare(batch, kind, rows, recorded)
    if kind.displaced:
        displaced = kind.displaced(batch, change)
        change = change._replace(reversed=pl.concat([change.reversed, displaced]))
    record(batch, change)


def record(batch: Batch, change: Change) -> None:
    """Check a change, whatever asked for it, and add it to the batch."""
    kind = change.kind
    _check_places(batch, kind.fact, change.fresh)
    kind.check(batch, change)
    batch.fresh[kind.fact] = change.fresh
    if batch.correct or batch.withdraw or batch.replace:
        batch.changes.append(lambda most: before_and_after(batch.journal, change, most))
    if kind.fact.copies:  # its segments are made once the entry's other facts are known
        batch.waiting = change.fresh, change.reversed
    else:
        name = kind.fact.correction if kind.fact is facts.MEMBERS else ""
        add_segments(batch, kind.fact, change.fresh, change.reversed, name)


def filed(batch: Batch, rows: pl.DataFrame, fact: Fact, identity: list[str]) -> pl.DataFrame:
    """The rows whose identity can be read, typed as they are stored."""
    journal, scheme = batch.journal, pl.col("scheme") if fact.by_scheme else pl.lit("")
    places = place_schema(journal)
    rows = rows.with_columns(
        *(pl.col(name).cast(kind, strict=False) for name, kind in fact.columns.items()),
        scheme=scheme.cast(places["scheme"]),
        year=YEAR.cast(places["year"], strict=False),
    )
    if any(rows[name].has_nulls() for name in identity):
        rows = rows.drop_nulls(identity)
    batch.refuse_duplicates(rows, identity, MEMBER, fact.owner)
    return rows


def unfiled(journal: Journal, kind: FactKind, rows: pl.DataFrame, source: str) -> pl.DataFrame:
    """Stored rows as if a file called `source` had given them, so that they meet its checks."""
    return rows.with_columns(
        file=pl.lit(source), row=pl.lit(None, pl.Int64), member_id=owners_of(journal, kind, rows)
    )


def _check_places(batch: Batch, fact: Fact, rows: pl.DataFrame) -> None:
    """A row needs its scheme and its year, which an amendment may have moved."""
    journal, label = batch.journal, batch.journal.calendar.label
    for name in journal.schemes if fact.by_scheme else ():
        if (first := journal.first_year_of(name)) > journal.first_year:
            early = (pl.col("scheme") == name) & (first > YEAR)
            remedy = "bring earlier rights in with `import transfers`"
            batch.fault(
                rows, early, "scheme", MEMBER, f"{name} only starts in {label(first)}", remedy
            )
    # A file's own year is checked as a cell.
    if fact.folded and not fact.lasting and batch.is_sound:
        eve = journal.first_year - 1
        outside = YEAR.ne(eve) if fact is facts.OPENING else YEAR.le(eve)
        problem = f"does not fit the ledger's first year, which is now {label(journal.first_year)}"
        batch.fault(rows, outside, "year", MEMBER, problem, "import the right rows from a file")


def compare(batch: Batch, kind: FactKind, rows: pl.DataFrame, recorded: pl.DataFrame) -> Change:
    """What the file changes. Counts its rows in `batch`."""
    identity, values = kind.identity, kind.values
    if batch.withdraw:
        reversed_rows = recorded.join(rows, on=identity, how="semi")
        batch.withdrawn += reversed_rows.height
        batch.skipped += rows.height - reversed_rows.height
        absent = rows.join(recorded, on=identity, how="anti")
        named = ", ".join(dict.fromkeys([kind.fact.owner, *identity[1:]]))
        named = named.removesuffix(", span")
        warning = f"nothing to withdraw: no row on record has this {named}"
        is_rerun = pl.col("file").cast(pl.String).is_in(_withdrawn_before(batch, kind))
        batch.warn(absent, ~is_rerun, Code.NOTHING_TO_WITHDRAW, warning)
        return Change(kind, rows, recorded, rows.clear(), reversed_rows)

    changed, reversed_rows = rows.clear(), recorded.clear()
    fresh = new = rows
    if recorded.height:
        old = recorded.select(*identity, pl.col(*values, "entry").name.suffix(OLD))
        both = rows.join(old, on=identity, how="left", maintain_order="left")
        differs = pl.any_horizontal(_differs(kind.fact, name) for name in values)
        is_new = pl.col(f"entry{OLD}").is_null()
        new, changed = both.filter(is_new), both.filter(~is_new & differs)
        fresh = pl.concat([new, changed]).select(rows.columns)
        reversed_rows = recorded.join(changed, on=identity, how="semi")
    batch.added += new.height
    batch.corrected += changed.height
    batch.skipped += rows.height - fresh.height
    if not (batch.correct or batch.replace) and changed.height:
        _refuse_changes(batch, kind, changed.select(rows.columns), reversed_rows)
    if not batch.correct and kind.fact.folded and kind.fact is not facts.MEMBERS:
        _refuse_closed_years(batch, fresh if batch.replace else new)
    return Change(kind, rows, recorded, fresh, reversed_rows)


def _withdrawn_before(batch: Batch, kind: FactKind) -> list[str]:
    """The files whose withdrawal is on record: run again, it is no surprise that they find none."""
    return [
        reading.name
        for reading in batch.readings
        for entry in batch.journal.entries_from(reading.sha256)
        if entry.action == f"withdraw {kind.name}"
    ]


def _differs(fact: Fact, name: str) -> pl.Expr:
    """A blank of a survivor, a hold or a history is a value. Any other is unsaid, or a fault."""
    now, before = pl.col(name), pl.col(name + OLD)
    has_blanks = fact in (facts.SURVIVORS, facts.HOLDS, facts.HISTORY)
    return now.ne_missing(before) if has_blanks else now != before


def _refuse_changes(batch: Batch, kind: FactKind, changed: pl.DataFrame, old: pl.DataFrame) -> None:
    cells = differences(batch.journal, kind, changed, old, keep=["file", "row", "member_id"])
    blank = pl.col("after", "before").fill_null("nothing")
    shown = pl.format(kind.fact.owner + " {}: {}, recorded as {}", MEMBER, "after", "before")
    for (column,), rows in cells.with_columns(blank).group_by("column", maintain_order=True):
        remedy = CORRECT + kind.ways_out
        batch.fault(rows, pl.lit(True), str(column), shown, "differs from the record", remedy)


def _refuse_closed_years(batch: Batch, rows: pl.DataFrame) -> None:
    journal = batch.journal
    if journal.closes:
        late = YEAR.is_between(journal.first_year - 1, journal.open_year - 1)
        value = pl.format("member {}, {}", MEMBER, "year")
        batch.fault(rows, late, "", value, "new for a year that is closed", CORRECT)


def add_segments(
    batch: Batch, fact: Fact, fresh: pl.DataFrame, reversed_rows: pl.DataFrame, name: str = ""
) -> None:
    """Cut the rows by scheme and year. A reversal comes before its replacement."""
    if not batch.is_sound:
        return
    if fact is facts.MEMBERS and reversed_rows.height:
        reversed_rows = reversed_rows.join(fresh.select("key", "member_id"), on="key")
    schema = {**fact.schema, **place_schema(batch.journal)}
    signed = [
        rows.with_columns(sign=sign).select(pl.col(key).cast(kind) for key, kind in schema.items())
        for sign, rows in ((-1, reversed_rows), (1, fresh))
        if rows.height
    ]
    if not signed:
        return
    rows = pl.concat(signed)
    whole = any((rows[column] != default).any() for column, default in fact.optional.items())
    rows = rows if whole else rows.drop(fact.optional)
    version = facts.WITH_OPTIONAL if whole else facts.VERSION
    parts = rows.partition_by("scheme", "year", as_dict=True, include_key=False)
    for scheme, year in sorted(parts):
        part = parts.pop((scheme, year))
        late = fact.folded and batch.journal.closes and year < batch.journal.open_year
        called = name or (fact.correction if late or (part["sign"] < 0).any() else fact.name)
        batch.segments += new_segments(batch.journal, called, version, scheme, year, part)
