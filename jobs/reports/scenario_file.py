"""Scenario files. `docs/actuarial.md` lists their settings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from importlib.resources import as_file
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from jobs.reading import Column, ReadOptions, read_table, read_toml
from jobs.reading.examples import example_file
from jobs.reading.faults import refuse_faults
from jobs.reports.conversion_table import read_tables
from ledger.calendar import split_year
from ledger.errors import Refusal
from ledger.mortality.life_table import LifeTable
from ledger.projection.outlook import AMOUNTS
from ledger.projection.representatives import Floats, sums
from ledger.projection.scenario import Scenario, Schedule
from ledger.projection.survey import AGES
from ledger.schemes import is_a_setting
from ledger.schemes.values import STAYING, VALUES
from ledger.text import nearest

Source = Scenario | str | PathLike[str]
DEFAULT = "default"  # in place of a year's figure
RANGES = {
    "wage_growth": (-0.1, 0.25),
    "inflation": (-0.1, 0.25),
    "employment": (0, 2),
    "retirement_age": (40, 90),
    "entrants": (0, 1e8),
    "entrants_growth": (-0.2, 0.2),
    "mortality_improvement": (-0.05, 0.1),
    "married": (0, 1),
    "fund_return": (-0.5, 0.5),
}
POPULATION = [
    Column("year", "integer"),
    Column("age", "text"),  # the last is often open, such as 105+
    *(Column(name, "decimal", required=False) for name in ("population", "male", "female")),
]


def scenarios_from(sources: Iterable[Source]) -> list[Scenario]:
    """The default scenario if there is none. Each gets a name of its own."""
    scenarios: list[Scenario] = []
    for source in sources:
        scenario = scenario_from(source)
        name, copy = scenario.name, 1
        while name in [earlier.name for earlier in scenarios]:
            copy += 1
            name = f"{scenario.name} ({copy})"
        scenarios.append(replace(scenario, name=name))
    return scenarios or [Scenario()]


def scenario_from(source: Source | None) -> Scenario:
    if source is None or isinstance(source, Scenario):
        return source or Scenario()
    path = Path(source)
    if path.suffix or path.parent.parts or path.is_file():
        return read_scenario(path)
    with as_file(example_file("scenarios", path.name)) as shipped:
        return read_scenario(shipped)


def read_scenario(path: Path) -> Scenario:
    """Refuses with all that is wrong at once. The files that it names lie beside it."""
    content, _ = read_toml(path)
    warnings: list[str] = []
    readers: dict[str, Callable[[str, Any], Any]] = {
        **{name: lambda key, value: _schedule(key, value, *RANGES[key]) for name in RANGES},
        "name": _text,
        "scheme": _text,
        "entry_age": lambda key, value: int(_number(key, value, 14, 60)),
        "gdp": lambda key, value: Decimal(round(_number(key, value, 1, 1e18))),
        "conversion_tables": _flag,
        "mortality": lambda key, value: _mortality(path.parent / _text(key, value), warnings),
        "population": lambda key, value: _population(path.parent / _text(key, value), warnings),
        "settings": _section,
        "parameters": _parameters,
    }
    fields: dict[str, Any] = {"name": path.stem}
    problems = []
    for key, value in content.items():
        try:
            if key not in readers:
                raise Refusal(_unknown(key, list(readers)))
            fields[key] = readers[key](key, value)
        except Refusal as refusal:
            problems.append(str(refusal))
    if problems:
        raise Refusal("\n  ".join([f"{path} cannot be used:", *problems]))
    named: dict[str, str] = {
        key: Path(content[key]).name for key in ("mortality", "population") if key in content
    }
    return Scenario(**fields, sources=named, warnings=tuple(warnings))


def _unknown(key: str, names: list[str]) -> str:
    if key == "schemes" or is_a_setting(key):
        return f"`{key}` belongs to a scheme file: put changed settings under [settings]"
    if key in VALUES:
        return f"`{key}` is a yearly value: put it under [parameters]"
    return f"`{key}` is not a setting: the nearest right name is `{nearest(key, names)}`"


def _text(key: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise Refusal(f"`{key}` must be text between double quotes")
    return value


def _flag(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise Refusal(f"`{key}` must be true or false")
    return value


def _section(key: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise Refusal(f"`{key}` must be a section: write [{key}], then one setting a line")
    return value


def _number(key: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise Refusal(f"`{key}` = {value!r} must be a number, without quotes")
    if not low <= float(value) <= high:
        hint = ""
        if high <= 5 and low <= float(value) / 100 <= high:
            hint = f": write {(Decimal(value) / 100).normalize():f} for {value}%"
        raise Refusal(f"`{key}` = {value} must be between {low:,.10g} and {high:,.10g}{hint}")
    return float(value)


def _schedule(key: str, value: object, low: float, high: float) -> Schedule:
    if not isinstance(value, dict):
        return Schedule({0: _number(key, value, low, high)})
    value = {str(split_year(year) or year): figure for year, figure in value.items()}
    if not value or not all(year.isdecimal() and len(year) == 4 for year in value):
        raise Refusal(f"`{key}` takes one number, or numbers by year: {{ 2030 = …, 2040 = … }}")
    if DEFAULT in value.values() and key in (*AMOUNTS, *STAYING):
        raise Refusal(
            f"`{key}` goes on from the level last given, so it has no default to go back to: "
            "give the figure that it returns to"
        )
    return Schedule(
        {
            int(year): None if figure == DEFAULT else _number(key, figure, low, high)
            for year, figure in value.items()
        }
    )


def _parameters(key: str, value: object) -> dict[str, Schedule]:
    schedules = {}
    for name, figures in _section(key, value).items():
        if name not in VALUES:
            near = nearest(name, [*VALUES, *RANGES])
            where = "" if near in VALUES else ", which goes above the first section"
            raise Refusal(
                f"[parameters] `{name}` is not a yearly value: the nearest is `{near}`{where}"
            )
        limits = VALUES[name]
        schedules[name] = _schedule(name, figures, float(limits.low), float(limits.high))
    return schedules


def _mortality(path: Path, warnings: list[str]) -> Mapping[int, LifeTable]:
    try:
        tables, doubts = read_tables(path, ReadOptions())
    except Refusal as refusal:
        # A scenario has no place for the options that the reader's message may name.
        raise Refusal(f"`mortality` takes a file of `year, age, qx`: {refusal}") from None
    # A report may show them, and names a file without its folder.
    warnings += [doubt.replace(str(path), path.name, 1) for doubt in doubts]
    return tables


def _population(path: Path, warnings: list[str]) -> dict[int, Floats]:
    """`year, age, population`, or a column for each sex."""
    try:
        reading = read_table(path, POPULATION, ReadOptions(split_years=True))
    except Refusal as first:
        try:  # as INSEE heads its projections
            reading = read_table(path, POPULATION, ReadOptions(columns={"age": "age_on_1_jan"}))
        except Refusal:
            raise first from None
    refuse_faults(reading.faults)
    warnings += [f"{path.name}: {warning}" for warning in reading.warnings]
    age = pl.col("age").str.extract(r"^([0-9]{1,3})(?:\.0+)?\D*$").cast(pl.Int64)
    counts = ["population"] if "population" in reading.present else ["male", "female"]
    rows = reading.frame.select("year", age, people=pl.sum_horizontal(pl.col(counts).cast(float)))
    people = rows["people"].to_numpy()
    if not people.any() or (people < 0).any() or rows["age"].has_nulls():
        raise Refusal(
            f"{path} must give `year, age, population`, by single years of age and with no "
            "negative figure."
        )
    if len(sexes := [name for name in counts if name in reading.present]) < len(counts):
        warnings.append(
            f"{path.name}: the population is of {sexes[0]}s only and will be used for everyone; "
            "give both `male` and `female`, or their sum as `population`"
        )
    return {
        int(part["year"][0]): sums(
            np.minimum(part["age"].to_numpy(), AGES - 1), part["people"].to_numpy(), AGES
        )
        for part in rows.partition_by("year")
    }
