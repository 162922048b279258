"""`facts`: what is on record, in the columns that `import` takes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import polars as pl

from jobs.intake.declaration import FactKind, TableKind
from jobs.intake.kinds import FACT_KINDS, KINDS, TABLE_KINDS
from jobs.intake.kinds.survivors import FROM_OPENING
from jobs.intake.listing import as_in_a_file
from jobs.intake.recorded import standing
from ledger.columns import frame_of
from ledger.errors import Refusal
from ledger.journal import events, facts
from ledger.journal.details import details_of
from ledger.journal.journal import Journal
from ledger.journal.members import in_use, key_of
from ledger.replay.survivors import deceased_of
from ledger.schemes.values import VALUES
from ledger.store import details


def facts_on_record(
    journal: Journal, kind: str, year: int | None = None, member_id: str | None = None
) -> pl.DataFrame:
    if kind not in KINDS:
        raise Refusal(f"There are no facts called {kind!r}. The kinds are: {', '.join(KINDS)}.")
    if member_id is not None and not (kind in FACT_KINDS and FACT_KINDS[kind].fact.key_columns):
        raise Refusal(f"The rows of {kind} are about no member: leave out --member.")
    if kind in FACT_KINDS:
        key = None if member_id is None else key_of(journal, member_id)
        return facts_of_key(journal, FACT_KINDS[kind], year, key)
    if kind in TABLE_KINDS:
        rows = list(_table_rows(journal, TABLE_KINDS[kind]))
        names = [*dict.fromkeys(name for row in rows for name in row if name != "entry")]
    else:
        rows = list(_parameter_rows(journal))
        names = [
            name for name in (*VALUES, "source") if any(row.get(name) is not None for row in rows)
        ]
        names = ["year", "scheme", *names]
    rows = [row for row in rows if year in (None, _year_of(journal, row))]
    return frame_of(rows, [*(names or ["year"]), "entry"])


def _year_of(journal: Journal, row: dict[str, Any]) -> int:
    return journal.calendar.year_of(row["date"]) if "date" in row else int(row["year"])


def facts_of_key(
    journal: Journal, kind: FactKind, year: int | None, key: int | None
) -> pl.DataFrame:
    fact = kind.fact
    if year and fact is facts.MEMBERS:
        raise Refusal("Members belong to no year: leave out --year.")
    if fact is facts.SURVIVORS:
        deceased = None if key is None else pl.Series([key, *dict(deceased_of(journal, key))])
        rows = standing(journal, fact, deceased)
        if key is not None:
            rows = rows.filter(pl.any_horizontal(pl.col("key", "survivor") == key))
        if year:
            died_in = journal.calendar.year_of(pl.col("deceased_died"))
            eve = journal.first_year - 1
            rows = rows.filter(pl.when(FROM_OPENING).then(eve).otherwise(died_in) == year)
    elif fact is facts.HOLDS:
        rows = standing(journal, fact, None if key is None else pl.Series([key]))
        if year:  # those that hold any of its months
            first, last = (journal.calendar.year_of(pl.col(end)) for end in ("from", "to"))
            rows = rows.filter(first <= year, last.fill_null(year) >= year)
    else:
        keys = None if key is None else pl.Series([key])
        rows = standing(journal, fact, keys, {year} if year else None)
        if fact is facts.MEMBERS:
            rows = rows.filter(in_use(journal))
    rows = rows.sort(kind.identity)
    listed = as_in_a_file(journal, kind, rows)
    if fact is facts.MEMBERS:
        named = details_of(journal, rows["key"])
        named = rows.select("key").join(named, on="key", how="left", maintain_order="left")
        listed = listed.hstack(named.select(details.TEXTS))
    return listed.with_columns(rows["entry"].cast(pl.Int64))


def _table_rows(journal: Journal, kind: TableKind) -> Iterator[dict[str, Any]]:
    for scheme in sorted(["", *journal.schemes]):
        for number, event in journal.loaded.with_entries(kind.name, scheme):
            yield from ({**row, "entry": number} for row in kind.listed(event))


def _parameter_rows(journal: Journal) -> Iterator[dict[str, Any]]:
    """A row for each entry that gave a scheme's year values that still stand."""
    origins = {
        (event.year, event.scheme, name): (number, event.source)
        for number, event in journal.recorded(events.ParametersGiven)
        for name in event.values
    }
    rows: dict[tuple[int, str, int, str | None], dict[str, Any]] = defaultdict(dict)
    for (year, scheme, name), origin in origins.items():
        if scheme in journal.schemes_in(year) and name in (given := journal.given[scheme, year]):
            rows[year, scheme, *origin][name] = given[name]
    for place in sorted(rows, key=lambda place: place[:3]):
        yield dict(zip(("year", "scheme", "entry", "source"), place, strict=True)) | rows[place]
