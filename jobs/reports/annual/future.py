"""The report's view ahead: commitments, the projection and its assumptions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import polars as pl

from jobs.reports.annual import charts
from jobs.reports.annual.charts import Chart, Point
from jobs.reports.annual.page import (
    EMPTY,
    Figure,
    Row,
    Scale,
    Table,
    number,
    percent,
    short_percent,
)
from jobs.reports.annual.report_data import SPREAD, ReportData
from jobs.reports.assumptions import assumptions
from jobs.reports.projection_tables import NOBODY_RETIRES

METHODS = {"accrued": "Accrued rights", "closed": "Closed group", "open": "Open group"}
GROWING = pl.col("wages") == "growing"


@dataclass(frozen=True)
class Outlook:
    """One scheme's projection."""

    title: str
    members: int
    charts: Sequence[Chart]
    tables: Sequence[Table]
    assumptions: Mapping[str, Mapping[str, str]]  # by scenario; after the first, what differs


def commitments(data: ReportData, scale: Scale) -> Table:
    table = data.liabilities.filter(scheme=data.whole)
    rates = table["discount_rate"].unique(maintain_order=True).to_list()

    def cells(
        method: str, column: str, show: Callable[[Figure], str] = scale, wages: str = "growing"
    ) -> list[str]:
        return [*map(show, table.filter(method=method, wages=wages)[column])]

    rows = [
        Row("Owed to pensioners", cells("accrued", "pensioners")),
        Row("Earned by members not yet retired", cells("accrued", "contributors")),
        Row("Accrued rights", cells("accrued", "liability"), "total"),
        Row("Members' future rights, less their contributions", cells("closed", "future_rights")),
        Row("Closed group", cells("closed", "liability"), "total"),
        Row("Future entrants' pensions, less their contributions", cells("open", "new_entrants")),
        Row("Open group, over 100 years", cells("open", "liability"), "total"),
        Row("If wages only keep up with prices", style="heading"),
        *(Row(label, cells(key, "liability", wages="frozen")) for key, label in METHODS.items()),
        Row("Accrued rights, in years of", style="heading"),
        Row("Pensions paid", cells("accrued", "years_of_pensions", lambda value: number(value, 1))),
    ]
    if table["years_of_gdp"].count():
        rows.append(Row("GDP", cells("accrued", "years_of_gdp", lambda value: number(value, 2))))
    notes = []
    if any(EMPTY in row.cells for row in rows):
        notes = [f"{EMPTY}: {table['note'][0]}"]
    columns = [f"at {short_percent(rate)}" for rate in rates]
    return Table("By discount rate", scale.unit, columns, rows, notes)


def commitment_charts(data: ReportData) -> list[Chart]:
    whole = pl.col("scheme") == data.whole
    rate = data.liabilities["discount_rate"][0]
    ages = data.by_age.filter(whole, GROWING, method="accrued", discount_rate=rate)
    swept = data.sensitivity.filter(whole, GROWING)
    by_age, in_all = (_chart_scale(data, table["liability"]) for table in (ages, swept))
    parts = {"Not yet retired": "contributors", "Pensioners": "pensioners"}
    return [
        charts.stacked_bars(
            "Accrued rights by age",
            f"{by_age.unit}, discounted at {short_percent(rate)}.",
            {
                label: {int(age): y for age, y in _points(ages, "age", part, by_age.power)}
                for label, part in parts.items()
            },
        ),
        charts.lines(
            "Sensitivity to the discount rate",
            f"{in_all.unit}, by discount rate.",
            {
                label: _points(swept.filter(method=key), "discount_rate", "liability", in_all.power)
                for key, label in METHODS.items()
            },
            level=0,
            along=charts.percent,
        ),
    ]


def _chart_scale(data: ReportData, amounts: pl.Series) -> Scale:
    largest = max((abs(amount) for amount in amounts.drop_nulls()), default=Decimal(0))
    return Scale.fitting(data.journal.settings.currency, largest * 2000)


def _points(table: pl.DataFrame, x: str, y: str, power: int = 0) -> list[Point]:
    return [(float(a), float(b) / 10**power) for a, b in table.select(x, y).drop_nulls().rows()]


def outlook(data: ReportData, scheme: str) -> Outlook:
    runs = {
        projection.scenario.name: projection for name, projection in data.runs if name == scheme
    }
    years = {name: data.projection.filter(scheme=scheme, scenario=name) for name in runs}
    said = {name: assumptions(projection) for name, projection in runs.items()}
    first = next(iter(said))
    differences = {
        name: {
            key: text for key, text in own.items() if name == first or said[first].get(key) != text
        }
        for name, own in said.items()
    }
    tables = [_milestones(data, years), _sustainability(data, scheme)]
    members = data.closed.close.totals[scheme]["closing_members"]
    drawn = _charts(data, scheme, years)
    return Outlook(data.title(scheme), members, drawn, tables, differences)


def _charts(data: ReportData, scheme: str, years: Mapping[str, pl.DataFrame]) -> list[Chart]:
    def of(column: str) -> dict[str, list[Point]]:
        return {name: _points(table, "year", column) for name, table in years.items()}

    def balance(table: pl.DataFrame) -> list[Point]:
        rows = table.select("year", "balance", "wage_bill").drop_nulls().rows()
        return [(year, float(amount / bill)) for year, amount, bill in rows if bill]

    # The very old have so little time left that any surprise is a large yearly rate.
    young = data.generations.filter(
        pl.col("birth_year").cast(int) >= data.closed.year - 80, scheme=scheme
    )
    returns = {
        name: _points(young.filter(scenario=name), "birth_year", "return_over_wages")
        for name in years
    }
    by_year = partial(charts.lines, along=charts.years_of(data.journal.calendar))
    return [
        by_year("Dependency", "Pensioners for each contributor.", of("pensioners_per_contributor")),
        by_year(
            "Contribution rate π", "What contributors pay.", of("contribution_rate"), charts.percent
        ),
        by_year(
            "Replacement rate",
            "First pensions, against the pay of those who retire.",
            of("replacement_rate"),
            charts.percent,
        ),
        by_year(
            "Yearly balance",
            "Contributions less pensions and costs, against the wage bill.",
            {name: balance(table) for name, table in years.items()},
            charts.percent,
            level=0,
            least_span=0.02,
        ),
        by_year("Balance ratio", "Assets ÷ liability.", of("balance_ratio"), level=1),
        by_year(
            "Return by year of birth",
            "Yearly return above wage growth, from now on.",
            returns,
            charts.percent,
            level=0,
            least_span=0.01,
        ),
    ]


def _milestones(data: ReportData, years: Mapping[str, pl.DataFrame]) -> Table:
    first, last = data.closed.year + 1, data.to
    step = 5 if last - first <= 25 else 10 if last - first <= 55 else 20
    shown = sorted({first, last, *range(last, first + step // 2, -step)})
    funds = [abs(fund) for table in years.values() for fund in table["buffer_fund"].drop_nulls()]
    scale = Scale.fitting(data.journal.settings.currency, 100 * max(funds, default=Decimal(0)))
    figures: dict[str, tuple[str, Callable[[Figure], str]]] = {
        "pensioners_per_contributor": ("Pensioners ÷ contributors", lambda value: number(value, 2)),
        "target_replacement_rate": ("Target replacement rate δ", lambda value: percent(value, 1)),
        "contribution_rate": ("Contribution rate π", lambda value: percent(value, 1)),
        "replacement_rate": ("Replacement rate", lambda value: percent(value, 1)),
        "revaluation_rate": ("Revaluation γ", lambda value: percent(value, 1)),
        "buffer_fund": (f"Buffer fund, {scale.unit}", scale),
        "balance_ratio": ("Balance ratio", lambda value: number(value, 3)),
    }
    rows, notes = [], []
    for name, table in years.items():
        rows.append(Row(name, style="heading"))
        for column, (label, show) in figures.items():
            if by_year := dict(table.select("year", column).drop_nulls().rows()):
                rows.append(Row(label, [show(by_year.get(year)) for year in shown]))
        notes += [note for note in table["note"].drop_nulls() if note != NOBODY_RETIRES]
    if any(table["target_replacement_rate"].count() for table in years.values()):
        notes.append(
            "δ is the promise for a full career at the average wage. The replacement rate is what "
            "members get with the careers, last salaries and retirement ages that they have."
        )
    columns = [data.journal.calendar.label(year) for year in shown]
    return Table("Key figures", "current prices", columns, rows, list(dict.fromkeys(notes)))


def _sustainability(data: ReportData, scheme: str) -> Table:
    table = data.sustainability.filter(scheme=scheme)
    horizon = data.journal.calendar.label(data.to)
    labels = {
        "ex_ante_debt": f"Reserve needed for the deficits to {horizon} (ex-ante debt)",
        "ex_post_debt": f"Debt in {horizon} if they are borrowed (ex-post debt)",
        "tax_gap": f"Level yearly levy that covers them to {horizon} (tax gap)",
        "tax_gap_infinite": "The same levy, if the last deficit lasts for ever",
    }
    rows = [
        Row(label, [percent(value, 1) for value in table[name]]) for name, label in labels.items()
    ]
    bases = " or ".join(table["share_of"].drop_nulls().unique(maintain_order=True)) or "wage bill"
    notes = [
        f"Interest is {100 * SPREAD:.0f} points above growth. A negative figure is a surplus. "
        "The buffer fund is left out.",
        *table["note"].drop_nulls().unique(maintain_order=True),
    ]
    return Table(
        "Sustainability", f"share of a year's {bases}", list(table["scenario"]), rows, notes
    )
