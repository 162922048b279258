"""Charts as coordinates, which the template draws in SVG."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import ClassVar

from ledger.calendar import Calendar

WIDTH, HEIGHT = 440, 230
LEFT, RIGHT, TOP, BOTTOM = 50, 424, 10, 204
Point = tuple[float, float]
Tick = tuple[float, str]
Show = Callable[[float, int], str]  # a figure, and the decimals that tell the ticks apart


@dataclass(frozen=True)
class Mark:
    """A line through `points`, or `bars` as x, y, width and height."""

    label: str
    points: Sequence[Point] = ()
    bars: Sequence[tuple[float, float, float, float]] = ()


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    marks: Sequence[Mark] = ()
    across: Sequence[Tick] = ()
    up: Sequence[Tick] = ()
    level: float | None = None  # where a line of reference lies
    box: ClassVar = {"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT}


def plain(value: float, places: int) -> str:
    return f"{value:z,.{places}f}".replace("-", "−")


def percent(value: float, places: int) -> str:
    return plain(value * 100, max(places - 2, 0)) + "%"


def label(value: float, places: int) -> str:
    """An age, or an ordinary year."""
    return f"{value:.0f}"


def years_of(calendar: Calendar) -> Show:
    return lambda value, _: calendar.label(round(value))


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    step: float
    start: float
    end: float

    def at(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self, show: Show) -> list[Tick]:
        places = max(0, -floor(log10(self.step) + 1e-9))
        counts = range(ceil(self.low / self.step - 1e-6), floor(self.high / self.step + 1e-6) + 1)
        return [(self.at(n * self.step), show(n * self.step, places)) for n in counts]


def _step(span: float, most: int) -> float:
    power: float = 10.0 ** floor(log10(span / most))
    return next(
        power * multiple for multiple in (1, 2, 5, 10) if span / (power * multiple) <= most + 1e-9
    )


def _upward(values: Sequence[float], least_span: float) -> _Axis:
    """`least_span` keeps a figure that barely moves from looking as if it swung."""
    low, high = min(values), max(values)
    spare = max(least_span - (high - low), 0) / 2
    low, high = (low - spare if low else 0), high + spare
    step = _step(high - low, 5)
    return _Axis(floor(low / step) * step, ceil(high / step) * step, step, BOTTOM, TOP)


def _across(values: Sequence[float], show: Show, margin: float = 0) -> _Axis:
    low, high = min(values) - margin, max(values) + margin
    in_whole_steps = show is not percent
    if low == high:
        low, high = (low - 1, high + 1) if in_whole_steps else (low - 0.01, high + 0.01)
    step = _step(high - low, 7)
    return _Axis(low, high, max(step, 1) if in_whole_steps else step, LEFT + 6, RIGHT)


def lines(
    title: str,
    caption: str,
    series: Mapping[str, Sequence[Point]],
    show: Show = plain,
    *,
    level: float | None = None,
    least_span: float = 0.04,
    along: Show = label,
) -> Chart:
    """A series without points keeps its place, so that colours mean the same in every chart."""
    points = [point for line in series.values() for point in line]
    if not points:
        return Chart(title, caption)
    across = _across([x for x, _ in points], along)
    up = _upward([y for _, y in points] + ([] if level is None else [level]), least_span)
    marks = [
        Mark(name, [(across.at(x), up.at(y)) for x, y in line]) for name, line in series.items()
    ]
    reference = None if level is None else up.at(level)
    return Chart(title, caption, marks, across.ticks(along), up.ticks(show), reference)


def stacked_bars(title: str, caption: str, series: Mapping[str, Mapping[int, float]]) -> Chart:
    places = sorted({x for heights in series.values() for x, y in heights.items() if y > 0})
    if not places:
        return Chart(title, caption)
    tops = [sum(heights.get(x, 0) for heights in series.values()) for x in places]
    across, up = _across(places, label, 1), _upward([0, *tops], max(tops))
    width = round(min(0.8 * (across.at(places[0] + 1) - across.at(places[0])), 24), 1)
    reached, marks = dict.fromkeys(places, 0.0), []
    for name, heights in series.items():
        bars = []
        for x in (x for x in places if heights.get(x, 0) > 0):
            base, reached[x] = up.at(reached[x]), reached[x] + heights[x]
            top = up.at(reached[x])
            bars.append((round(across.at(x) - width / 2, 1), top, width, round(base - top, 1)))
        marks.append(Mark(name, bars=bars))
    return Chart(title, caption, marks, across.ticks(label), up.ticks(plain))


def grouped_bars(title: str, caption: str, series: Mapping[str, Mapping[str, float]]) -> Chart:
    """Rates by group, above or below 0, with a bar for each series."""
    groups = list(dict.fromkeys(group for rates in series.values() for group in rates))
    up = _upward([0, *(rate for rates in series.values() for rate in rates.values())], 0.001)
    room = (RIGHT - LEFT) / len(groups)
    width = round(min(0.8 * room / len(series), 28), 1)
    middles = {group: round(LEFT + (at + 0.5) * room, 1) for at, group in enumerate(groups)}
    marks = []
    for at, (name, rates) in enumerate(series.items()):
        bars = []
        for group, rate in rates.items():
            left = middles[group] + (at - len(series) / 2) * width
            top, bottom = sorted((up.at(0), up.at(rate)))
            bars.append((round(left, 1), top, width, round(bottom - top, 1)))
        marks.append(Mark(name, bars=bars))
    across = [(middle, group) for group, middle in middles.items()]
    return Chart(title, caption, marks, across, up.ticks(percent), up.at(0))
