"""Everything that the report and its workbook are drawn from, worked out once."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import filterfalse

import polars as pl

from jobs.reports import deficits, liability_table, projection_tables
from jobs.reports.annual import changes
from jobs.reports.assumptions import assumptions
from jobs.reports.closed_year import WHOLE_LEDGER, ClosedYear
from jobs.reports.income import entitlements_table, statement_table
from jobs.reports.projection_tables import Runs
from jobs.reports.scenario_file import Source, scenarios_from
from jobs.views import published
from ledger.journal.journal import Journal
from ledger.projection.commitments import METHODS
from ledger.projection.scenario import HORIZON, Scenario, always

ALL = "All schemes"
LONGER_LIVES = Scenario("longer lives", mortality_improvement=always(0.01))
SPREAD = Decimal("0.02")  # the middle one of INSEE's tables
SWEEP = [Decimal(step) / 200 for step in range(-2, 7)]  # around the lowest rate


@dataclass(frozen=True)
class ReportData:
    closed: ClosedYear
    earlier: ClosedYear | None  # last year, which a single scheme is compared with
    to: int
    basis: str  # the scenario that the commitments rest on
    runs: Runs
    liabilities: pl.DataFrame
    by_age: pl.DataFrame
    sensitivity: pl.DataFrame
    projection: pl.DataFrame
    generations: pl.DataFrame
    sustainability: pl.DataFrame

    @property
    def journal(self) -> Journal:
        return self.closed.journal

    @property
    def whole(self) -> str:
        """The name under which the whole ledger's figures stand."""
        return WHOLE_LEDGER if self.closed.several else next(iter(self.closed.law))

    def title(self, scheme: str) -> str:
        return ALL if scheme == WHOLE_LEDGER else self.closed.law[scheme].title or scheme


def gather(
    closed: ClosedYear,
    sources: Iterable[Source],
    to: int | None,
    discount_rates: Iterable[Decimal | float | str],
    gdp: Decimal | None,
) -> ReportData:
    journal, year, end = closed.journal, closed.year, closed.year + HORIZON
    to = closed.horizon(to)
    liability_table.check_gdp(gdp)
    basis, scenarios = _scenarios(list(sources), gdp)
    rates = liability_table.rates_to_use(closed, basis, discount_rates)
    runs = projection_tables.runs(closed, scenarios, end, None, to)
    growing = [(name, projection) for name, projection in runs if projection.scenario is basis]
    owed = liability_table.Commitments(closed, basis, growing)
    sweep = sorted({*rates, *(min(rates) + step for step in SWEEP)})
    compares = year - 1 in journal.closes and not closed.several
    shown = [(name, projection.until(to)) for name, projection in runs]
    return ReportData(
        closed=closed,
        earlier=ClosedYear(journal, year - 1) if compares else None,
        to=to,
        basis=basis.name,
        runs=runs,
        liabilities=owed.totals(METHODS, rates, basis.gdp),
        by_age=owed.by_age(["accrued", "closed"], rates),
        sensitivity=owed.totals(METHODS, sweep, basis.gdp),
        projection=projection_tables.yearly_table(shown),
        generations=projection_tables.generation_table(runs),
        sustainability=deficits.of_projections(shown, deficits.Question([SPREAD])),
    )


def _scenarios(sources: list[Source], gdp: Decimal | None) -> tuple[Scenario, list[Scenario]]:
    """Commitments are those of today's rules, so a reform is always shown beside a baseline."""
    asked = scenarios_from(sources or [Scenario(), LONGER_LIVES])
    if all(map(_is_reform, asked)):
        asked = scenarios_from([Scenario(), *asked])
    asked = [replace(scenario, gdp=gdp or scenario.gdp) for scenario in asked]
    return next(filterfalse(_is_reform, asked)), asked


def _is_reform(scenario: Scenario) -> bool:
    return bool(scenario.settings or scenario.parameters or scenario.scheme)


def sheets(data: ReportData) -> dict[str, pl.DataFrame]:
    closed, journal = data.closed, data.journal
    years = range(journal.first_year, closed.year + 1)
    assumed = [
        {
            "scheme": name,
            "scenario": projection.scenario.name,
            "subject": subject,
            "assumption": text,
        }
        for name, projection in data.runs
        for subject, text in assumptions(projection).items()
    ]
    source = record(data)
    return {
        "About": pl.DataFrame({"item": list(source), "value": list(source.values())}),
        "Parameters": published.parameters(journal, years),
        "Changes of law": changes.changes_of_law(journal),
        "Balance sheets": published.balance_sheet(journal, *years),
        "Income statement": statement_table(closed),
        "Roll-forward": published.roll_forward(journal, closed.year),
        "Entitlements": entitlements_table(closed),
        "Commitments": data.liabilities,
        "Commitments by age": data.by_age,
        "Discount sensitivity": data.sensitivity,
        "Projection": data.projection,
        "Generations": data.generations,
        "Sustainability": data.sustainability,
        "Assumptions": pl.DataFrame(assumed),
    }


def record(data: ReportData) -> dict[str, str]:
    """What lets a reader trace the report to the journal."""
    journal, close = data.journal, data.closed.close
    when = f"{journal.entry(close.entry).recorded:%Y-%m-%d %H:%M} UTC"
    return {
        "Ledger": journal.law(close.year).header.name,
        "Currency": journal.settings.currency,
        f"Close of {journal.calendar.label(close.year)}": f"entry {close.entry}, recorded {when}",
        "Seal of the accounts": close.seal,
        **({"Superseded": " ".join(said)} if (said := changes.superseded(data.closed)) else {}),
        "Head of the journal": f"entry {journal.head.number}",
        "Hash of the head": journal.head.hash,
    }
