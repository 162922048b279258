"""`import parameters`: values given for a year, which override its rules."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import polars as pl

from jobs.close.plausibility import implausible
from jobs.intake.batch import CORRECT, Batch
from jobs.intake.checks.common import check_year
from jobs.intake.fields import SCHEME
from jobs.intake.listing import changed_values
from jobs.intake.tables import reopen_advice
from jobs.reading import Column, UnknownColumns
from ledger.errors import Refusal
from ledger.journal import events
from ledger.journal.journal import Journal, event_row
from ledger.money import rounded
from ledger.schemes.values import VALUES, out_of_range
from ledger.warnings import Code

COLUMNS = [
    Column("year", "integer"),
    SCHEME,
    Column("source", "text", required=False),
    # Knowing that money has two decimals lets the reader doubt a ceiling typed 40.524.
    *(
        Column(name, "decimal", False, 2 * (value.style == "money"), percent=value.style != "money")
        for name, value in VALUES.items()
    ),
]
GROWTH = [name for name, value in VALUES.items() if value.style == "percent" and value.low < 0]
YEAR = pl.col("year")
SHOWN = 10
# Columns that show that a file is of another kind.
ELSEWHERE = {
    "minimum.age|birth|born": "Ages by date of birth go in a file of their own, for `import ages`. "
    "`amend` changes the minimum age for everyone.",
    "date": "A yearly value has no date. To raise pensions from a date, `amend` the scheme to "
    '`indexation = "rises"`, and give its `date` and `rate` to `import rises`.',
}


def import_parameters(batch: Batch) -> None:
    try:
        rows = batch.with_schemes(batch.read(COLUMNS, strict=True))
    except UnknownColumns as refusal:
        for column, advice in ELSEWHERE.items():
            if any(re.match(column, header, re.IGNORECASE) for header in refusal.headers):
                raise Refusal(f"{refusal}\n{advice}") from None
        raise
    remedy = "the values in force before it belong in the scheme file"
    check_year(batch, rows, "year", YEAR, remedy)
    rows = rows.drop_nulls(["year", "scheme"])
    cells = rows.unpivot(
        list(VALUES), index=["file", "row", "scheme", "year"], variable_name="name"
    )
    shown = pl.format("{} for {}", "name", YEAR)
    batch.refuse_duplicates(cells.drop_nulls("value"), ["scheme", "year", "name"], shown)

    for row in rows.filter(YEAR.is_between(batch.journal.first_year, 9998)).iter_rows(named=True):
        if values := dict(_changes(batch, row)):
            give(batch, row["scheme"], row["year"], values, row["source"])
    if not batch.withdraw:
        _warn_of_jumps(batch, cells.drop_nulls("value"))
    batch.warn(
        cells,
        pl.col("name").is_in(GROWTH) & (pl.col("value").cast(pl.Float64).abs() >= 0.2),
        Code.IMPLAUSIBLE_VALUE,
        "a yearly change of 20% or more. If 0.8% is meant, write 0.008 or 0.8%, not 0.8",
    )


def give(
    batch: Batch,
    scheme: str,
    year: int,
    values: dict[str, Decimal | None],
    source: str | None = None,
) -> None:
    """Record yearly values. None takes one off the record."""
    old = batch.journal.given.get((scheme, year), {})
    batch.withdrawn += sum(value is None for value in values.values())
    batch.added += len(values.keys() - old.keys())
    batch.corrected += sum(value is not None and name in old for name, value in values.items())
    given = events.ParametersGiven(scheme=scheme, year=year, values=values, source=source)
    batch.changes.append(lambda _: values_changed(batch.journal, given))
    batch.events.append(event_row(given, batch.journal.calendar.last_day(year)))


def values_changed(before: Journal, given: events.ParametersGiven) -> pl.DataFrame:
    old = before.given.get((given.scheme, given.year), {})
    rows = [
        (None, given.scheme, f"parameters {given.year}", name, _text(old[name]), _text(value))
        for name, value in given.values.items()
        if name in old
    ]
    return changed_values(rows)


def _text(value: Decimal | None) -> str | None:
    return None if value is None else f"{value.normalize():f}"


def _warn_of_jumps(batch: Batch, cells: pl.DataFrame) -> None:
    """A monthly ceiling or last year's price is in range, but far from its own history."""
    journal = batch.journal
    values = defaultdict(dict, {place: dict(given) for place, given in journal.given.items()})
    for scheme in journal.schemes:
        first = journal.first_year_of(scheme)
        for year in range(first - 1, max(first, journal.open_year)):
            values[scheme, year] |= journal.values(scheme, year)
    columns = "file", "row", "scheme", "year", "name", "value"
    doubts = []
    for file, row, scheme, year, name, text in cells.sort("year").select(columns).iter_rows():
        values[scheme, year][name] = value = Decimal(text)
        if year >= journal.open_year and journal.given.get((scheme, year), {}).get(name) != value:
            history = [values[scheme, past] for past in range(journal.first_year - 1, year)]
            if doubt := implausible(name, value, history):
                label = journal.calendar.label(year)
                doubts.append(f"{file}, row {row}: {name} for {label} {doubt}")
    rest = "{} more values are like that. Each close names its own."
    batch.caution_each(Code.IMPLAUSIBLE_VALUE, doubts[:SHOWN], len(doubts), rest)


def value_fault(
    journal: Journal, name: str, year: int, key: str, value: Decimal | None
) -> tuple[str, str] | None:
    """Why a scheme's year cannot be given this value, or have it taken off, and the remedy."""
    if value is not None:
        scheme = journal.schemes_in(year).get(name)
        if scheme is None or year < journal.first_year:
            return f"the law has no {name} in that year", "check the year"
        if key not in (accepted := scheme.accepted_values()):
            return f"does not apply to {name}", f"it takes: {', '.join(sorted(accepted))}"
        if fault := out_of_range(key, value):
            return fault.problem, fault.remedy or "check the value and its unit"
        if key == "legal_age" and value < scheme.minimum_age:
            return "below the minimum age", "check the value"
    if year in journal.closes:
        return "the year is closed", reopen_advice(journal, year)
    return None


def _changes(batch: Batch, row: dict[str, Any]) -> Iterator[tuple[str, Decimal | None]]:
    journal, name, year = batch.journal, row["scheme"], row["year"]
    scheme = journal.schemes_in(year).get(name)
    label = journal.calendar.label
    if scheme is None:
        problem = f"{name} only starts in {label(journal.first_year_of(name))}"
        batch.refuse(row["file"], row["row"], "year", str(year), problem, "check the year")
        return
    recorded = journal.given.get((name, year), {})
    published = journal.values(name, year) if year in journal.closes else {}
    for key in (key for key in VALUES if row[key] is not None):
        value, old = rounded(Decimal(row[key]), VALUES[key].places), recorded.get(key)
        if (old is None) if batch.withdraw else value in (old, published.get(key)):
            batch.skipped += 1
            continue
        shown = f"{row[key]} for {label(year)}"
        fault = value_fault(journal, name, year, key, None if batch.withdraw else Decimal(row[key]))
        if not fault and old is not None and not (batch.correct or batch.withdraw):
            shown += f", recorded as {_text(old)}"
            fault = "differs from the record", CORRECT
        if fault:
            batch.refuse(row["file"], row["row"], key, shown, *fault)
        else:
            yield key, None if batch.withdraw else value
