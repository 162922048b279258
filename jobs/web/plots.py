"""The report's line charts, with a link on each point."""

from collections.abc import Mapping, Sequence
from math import log10
from typing import NamedTuple

from jobs.reports.annual import charts
from jobs.web.page import Link, Plot

_SUFFIXES = ("", "k", "M", "bn", "tn")


class Dot(NamedTuple):
    x: float
    y: float
    link: Link


def plot(
    title: str,
    caption: str,
    series: Mapping[str, Sequence[Dot]],
    show: charts.Show | None = None,
    level: float | None = None,
    along: charts.Show = charts.label,
) -> Plot:
    """Without `show`, the figures are amounts, and the axis starts at 0."""
    points = {name: [dot[:2] for dot in dots] for name, dots in series.items() if dots}
    top = max((abs(y) for point in points.values() for _, y in point), default=0)
    chart = charts.lines(
        title,
        caption,
        points,
        show or _in_thousands(top),
        level=level if show else 0,
        least_span=0.02 if show else 1,
        along=along,
    )
    return Plot(chart, [[dot.link for dot in dots] for dots in series.values() if dots])


def _in_thousands(top: float) -> charts.Show:
    power = min(int(log10(max(top / 2, 1)) // 3), len(_SUFFIXES) - 1)
    return lambda value, _: f"{value / 1000**power:z,g}{_SUFFIXES[power] if value else ''}"
