"""A table that prints its own life expectancy proves, or disproves, the way it was read."""

from decimal import Decimal
from itertools import pairwise

from jobs.reading.life.figures import Figure, LifeFile
from ledger.errors import Refusal

AGES = (1, 65)  # Publishers differ on the first year of life.
# In years. Death rates taken for probabilities of death are out by about 0.25 at 65.
TOLERANCE = 0.08


def check_expectancy(year: int, series: list[Figure], file: LifeFile) -> None:
    """`series` has a sound figure for each of its ages."""
    computed = _expectancies(series)
    checked = {next((f for f in series[:-5] if f.age >= age), None) for age in AGES}
    for figure in sorted(filter(None, checked), key=lambda figure: -figure.age):
        if figure.expectancy is None or figure.age not in computed:
            continue
        rounding = Decimal(5).scaleb(int(figure.expectancy.as_tuple().exponent) - 1)
        gap = computed[figure.age] - float(figure.expectancy)
        # Some actuaries count whole years only, which gives half a year less.
        if min(abs(gap), abs(gap - 0.5)) > TOLERANCE + float(rounding):
            whose = "" if figure.sex == "both" else f" for {figure.sex}s"
            raise Refusal(
                f"{file.name}, row {figure.place.row}: the table for {year} prints a life "
                f"expectancy of {figure.expectancy:.2f} at {figure.age}{whose}, but its "
                f"{figure.measure} as read give {computed[figure.age]:.2f}. Check the figures, "
                f"their scale (--per) and their column (--column {figure.measure}=HEADER). If the "
                "printed expectancy is of another kind, give --column ex= to leave it out."
            )
        file.notes.append("the figures agree with the life expectancy that the file prints")


def _expectancies(series: list[Figure]) -> dict[int, float]:
    """Backward from the last age, where only the publisher knows how the table was closed."""
    left = float(series[-1].expectancy or 0.5)
    by_age = {}
    for later, figure in pairwise(reversed(series)):
        value, after = float(figure.value or 0), float(later.value or 0)
        survival = 1 - value if figure.measure == "qx" else after / value if value else 0
        left = by_age[figure.age] = 0.5 + survival * (left + 0.5)
    return by_age
