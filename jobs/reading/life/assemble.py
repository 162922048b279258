"""Puts single figures together as one checked table for each year."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from jobs.reading.life import kannisto
from jobs.reading.life.expectancy import check_expectancy
from jobs.reading.life.figures import Figure, LifeFile
from jobs.reading.result import PublishedTable
from jobs.reading.values.converted import Problem
from ledger.errors import Refusal
from ledger.mortality.life_table import Measure

OLD_AGE = 100  # a table that stops earlier must be closed or extended
NOT_A_PROBABILITY = Problem(
    "not between 0 and 1", "Correct it, or give the table's scale with --per."
)
NOT_SURVIVORS = Problem("not a number of survivors", "Correct it.")
TWICE = Problem(
    "given twice for one year and sex",
    "Keep one table for each year and sex, or choose with --sheet or --column.",
)
GAP = Problem("the age before has no figure", "Give a figure for every year of age.")
OPEN_TOO_SOON = Problem("an open age is not the last", "Keep + for the last age.")
MIXED = Problem("the table mixes qx and lx", "Choose with --sheet.")
RISING = Problem("survivors rise with age", "Correct the figure, or check --decimal.")


def assemble(figures: list[Figure], file: LifeFile) -> list[PublishedTable]:
    if not figures:
        file.refuse_faults()
        raise Refusal(f"{file.name} has a header but no figures. Check the export that made it.")
    years = _by_year(figures, file)
    for year, by_sex in years.items():
        if "both" in by_sex and len(by_sex) > 1:
            years[year] = by_sex = {"both": by_sex["both"]}
            file.notes.append("the figures for both sexes together are used")
        for sex, series in by_sex.items():
            series.sort(key=lambda figure: figure.age)
            whose = "" if sex == "both" else f", {sex}"
            for figure, column, detail, problem in _faults(series):
                file.fault(figure.place, column, f"{detail} (age {figure.age}{whose})", problem)
    file.refuse_faults()
    for year, by_sex in years.items():
        for series in by_sex.values():
            check_expectancy(year, series, file)
    tables = [_table(year, years[year], file) for year in sorted(years)]
    first, last = tables[0].year, tables[-1].year
    several = f"{len(tables)} tables, from {first} to {last}"
    file.notes.append(f"one table, for {first}" if first == last else several)
    return tables


def _by_year(figures: list[Figure], file: LifeFile) -> dict[int, dict[str, list[Figure]]]:
    wanted = file.options.year
    years: dict[int, dict[str, list[Figure]]] = {}
    for figure in figures:
        year = figure.year or wanted
        if year is None:
            raise Refusal(
                f"{file.name} does not say which year its table is for. Give --year, or "
                "add a column year."
            )
        years.setdefault(year, {}).setdefault(figure.sex, []).append(figure)
    if wanted is None:
        return years
    if wanted not in years:
        raise Refusal(
            f"{file.name} has no table for {wanted}: its years run from {min(years)} to "
            f"{max(years)}. Give --year one of its years, or leave the option out."
        )
    return {wanted: years[wanted]}


def _faults(series: list[Figure]) -> Iterator[tuple[Figure, str, str, Problem]]:
    """Each with its column, and what to show of it."""
    for figure in series:
        if (value := figure.value) is None:
            continue
        if figure.measure == "qx" and not 0 <= value <= 1:
            yield figure, "qx", f"{value:f}", NOT_A_PROBABILITY
        if figure.measure == "lx" and (value < 0 or (value == 0 and figure is series[0])):
            yield figure, "lx", f"{value:f}", NOT_SURVIVORS
    for before, figure in pairwise(series):
        rises = figure.value and before.value is not None and figure.value > before.value
        if figure.age == before.age:
            sheet = f" of sheet '{before.place.sheet}'" if before.place.sheet else ""
            yield figure, "age", f"also in row {before.place.row}{sheet}", TWICE
        elif figure.age > before.age + 1:
            yield figure, "age", f"follows age {before.age}", GAP
        elif before.open_age:
            yield before, "age", "open", OPEN_TOO_SOON
        elif figure.measure != before.measure:
            yield figure, "age", figure.measure, MIXED
        elif figure.measure == "lx" and rises:
            yield figure, "lx", f"{figure.value:f} after {before.value:f}", RISING


def _table(year: int, by_sex: dict[str, list[Figure]], file: LifeFile) -> PublishedTable:
    firsts = [series[0] for series in by_sex.values()]
    if len({(first.age, first.measure) for first in firsts}) > 1:
        raise Refusal(
            f"{file.name}: the tables of men and women for {year} do not start at the same "
            "age, or are not both qx or both lx. Give them alike."
        )
    if len(by_sex) == 1 and "both" not in by_sex:
        file.warnings.append(
            f"the table is for {firsts[0].sex}s only and will be used for everyone; a table for "
            "both sexes gives fairer pensions"
        )
    measure = firsts[0].measure
    sexes = sorted(by_sex, reverse=True)
    values = {sex: _completed(year, by_sex[sex], file) for sex in sexes}
    # One sex may die out a few ages before the other.
    length = max(map(len, values.values()))
    dead = Decimal(1 if measure == "qx" else 0)
    for figures in values.values():
        if len(figures) < length and measure == "qx":
            figures[-1] = dead
        figures += [dead] * (length - len(figures))
    return PublishedTable(year, measure, firsts[0].age, values)


def _completed(year: int, series: list[Figure], file: LifeFile) -> list[Decimal]:
    values, last = [figure.value for figure in series if figure.value is not None], series[-1]
    at_90 = next((figure.value for figure in series if figure.age == 90), None)
    if last.measure == "qx" and at_90 is not None and at_90 < Decimal("0.02"):
        file.warnings.append(
            "qx at 90 is under 0.02, far below any population's: check the scale (--per)"
        )
    # q = 1 at "85+" says that everyone dies some day, not that they all die at 85.
    closed = not last.open_age and values[-1] == (1 if last.measure == "qx" else 0)
    if last.age >= OLD_AGE or closed:
        return values
    if file.options.extend is None:
        raise Refusal(
            f"{file.name}, row {last.place.row}: the table for {year} stops at age {last.age}"
            f"{'+' if last.open_age else ''}, when many are still alive, so pensions computed from "
            f"it would be too high. Give a table that reaches {OLD_AGE}, or extend this one with "
            "--extend kannisto."
        )
    if last.open_age and last.measure == "qx":
        values.pop()
    extended = _extended(series[0].age, last.measure, values)
    if extended is None:
        raise Refusal(
            f"{file.name}: the table for {year} cannot be extended: the law needs "
            f"{kannisto.FEWEST_AGES} ages from {kannisto.YOUNGEST_AGE} on, with mortality that "
            "rises. Give a longer table."
        )
    file.warnings.append(
        f"figures after age {series[0].age + len(values) - 1} are not published ones: Kannisto's "
        f"law extends the table to {kannisto.LAST_AGE}"
    )
    return extended


def _extended(first_age: int, measure: Measure, values: list[Decimal]) -> list[Decimal] | None:
    if measure == "qx":
        later = kannisto.extend(first_age, values)
        return later and values + later
    qx = [1 - after / alive for alive, after in pairwise(values) if alive]
    later = kannisto.extend(first_age, qx)
    if later is None:
        return None
    survivors = list(values)
    for q in later[:-1]:
        survivors.append(Decimal(f"{survivors[-1] * (1 - q):.10g}"))
    return survivors
