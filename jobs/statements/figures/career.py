"""The career on record: each year's employers, pay and time, and the years with nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain, pairwise

import numpy as np
import polars as pl

from jobs.statements.figures.earlier_years import history_rows
from jobs.statements.figures.numerals import Json, short, texts, trimmed, written
from jobs.statements.figures.records import Records
from ledger.fold.closing import Step
from ledger.journal.facts import CREDITS
from ledger.money import WHOLE, Ints, decimal
from ledger.replay.employers.names import kept_names

Rows = Iterator[tuple[int, Json]]  # each with its member's key


def careers(records: Records, step: Step) -> Mapping[int, Json]:
    """By key, for the living who have any year on record, or a career from before the ledger."""
    journal, keys = records.journal, records.own.keys
    years: dict[int, list[Json]] = defaultdict(list)
    for key, row in _before_the_ledger(records):
        years[key].append(row)
    for year in range(journal.first_year, records.year + 1):
        for name in journal.schemes_in(year):
            for key, row in _of_year(records, name, year):
                years[key].append(row)

    if kept := kept_names(journal):
        for row in chain.from_iterable(years.values()):
            row["employers"] = sorted({kept.get(name, name) for name in row["employers"]})

    held = step.closing.schemes.values()
    working = np.any([own.opened & (own.share < WHOLE) for own in held], axis=0)
    opening = records.own.opening(journal.head.number).career
    columns = keys.tolist(), trimmed(opening), working.tolist(), step.closing.dead.tolist()
    by_key = {}
    for key, opening_years, works, dead in zip(*columns, strict=True):
        rows = years.get(key, [])
        if dead or not (rows or (works and opening_years != "0")):
            continue
        # A gap lies between two of these. Once retired, a year without pay is no gap.
        marks = [row["year"] for row in rows] + ([records.year + 1] if works else [])
        if opening_years != "0" and marks[0] >= journal.first_year:
            marks.insert(0, journal.first_year - 1)
        by_key[key] = {
            "ledger_from": journal.first_year,
            "opening_years": opening_years,
            "years": rows,
            "gaps": [
                {"first": before + 1, "last": after - 1}
                for before, after in pairwise(marks)
                if after > before + 1
            ],
        }
    return by_key


def _of_year(records: Records, name: str, year: int) -> Rows:
    history, entry = records.own, records.journal.head.number

    def rows(slots: Ints, pay: Ints, time: Ints, employers: Mapping[int, list[str]]) -> Rows:
        columns = history.keys[slots].tolist(), texts(pay), trimmed(time)
        for key, salary, fraction in zip(*columns, strict=True):
            yield key, _row(year, name, employers.get(key, []), salary, fraction)

    earned = history.earnings(name, year, entry)
    if len(paid := np.flatnonzero(earned.salary | earned.fraction)):
        employers = records.payroll.employers(name, year, entry, history.keys)
        yield from rows(paid, earned.salary[paid], earned.fraction[paid], employers)
    if history.rows(CREDITS, name).has(year, entry):
        for key, row in rows(*history.credits(name, year, entry), {}):
            yield key, row | {"credited": True}


def _before_the_ledger(records: Records) -> Rows:
    """From `history`, where the pay or the time may be unknown. A balance alone is no career."""
    figures, employer = pl.col("salary_cents", "fraction_millionths"), pl.col("employer")
    rows = (
        history_rows(records.journal, records.own.keys)
        .filter(pl.any_horizontal(figures.is_not_null(), employer != ""))
        .group_by("key", "year", "scheme")
        .agg(
            employer.filter(employer != "").sort(), pl.when(figures.count() > 0).then(figures.sum())
        )
        .sort("year", "scheme")
    )
    for key, year, name, employers, pay, time in rows.iter_rows():
        salary = None if pay is None else written(pay)
        fraction = None if time is None else short(decimal(time, 6))
        yield key, _row(year, name, employers, salary, fraction)


def _row(year: int, name: str, employers: list[str], pay: str | None, time: str | None) -> Json:
    return {"year": year, "scheme": name, "employers": employers, "salary": pay, "fraction": time}
