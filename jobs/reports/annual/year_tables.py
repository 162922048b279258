"""The report's account of the year: decisions, both statements and the roll-forward."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial

from jobs.reports.annual import charts
from jobs.reports.annual.charts import Chart, Point
from jobs.reports.annual.page import EMPTY, Row, Scale, Style, Table, number, yearly_value
from jobs.reports.annual.report_data import ReportData
from jobs.reports.closed_year import WHOLE_LEDGER, ClosedYear
from jobs.views.published import TITLES, balance_unit, rates, roll_forward_lines
from ledger.actuarial.entitlements import ITEMS, SUBTOTALS
from ledger.fold.postings import liability_causes
from ledger.fold.postings.fund import fund_lines
from ledger.schemes.values import VALUES
from ledger.text import capitalised

BALANCE: tuple[tuple[str, str, Style], ...] = (
    ("", "Assets", "heading"),
    ("fund_assets", "Buffer fund", ""),
    ("contribution_asset", "Contribution asset", ""),
    ("total_assets", "Total assets", "total"),
    ("", "Liability", "heading"),
    ("liability_active", "To members not yet retired", ""),
    ("liability_retired", "To pensioners", ""),
    ("pension_liability", "Total liability", "total"),
    ("closing_surplus", "Surplus", "total"),
)
MEMO = {
    "debts_in_fund": "Overpayments to recover, in the fund",
    "contributions_unpaid": "Contributions that employers have not paid, in the fund",
    "liability_survivors": "Owed to survivors, in the liability to pensioners",
    "minimum_paid_by_state": "Minimum pensions of the year, paid by the state",
}
SPLIT = ("employer_contributions", "imputed_contributions", "household_contributions")


def _shown(data: ReportData) -> list[tuple[str, ClosedYear, str]]:
    """The columns' headings, years and schemes: each and their sum, or a single one's two years."""
    if data.closed.several:
        return [(data.title(name), data.closed, name) for name in data.closed.statements]
    return [
        (data.journal.calendar.label(closed.year), closed, data.whole)
        for closed in (data.closed, data.earlier)
        if closed
    ]


def _figures(data: ReportData, section: str, line: str) -> list[Decimal | None]:
    """Of a line of the statement, in each column."""
    return [closed.statements[name].lines[section, line] for _, closed, name in _shown(data)]


def _statement_table(data: ReportData, title: str, scale: Scale, rows: Sequence[Row]) -> Table:
    """With the reason for each column that has an empty cell."""
    empty, notes = {at for row in rows for at, cell in enumerate(row.cells) if cell == EMPTY}, []
    for at, (heading, closed, name) in enumerate(_shown(data)):
        # The whole ledger's reason repeats those of its schemes.
        if at in empty and name != WHOLE_LEDGER and (reason := closed.statements[name].reason):
            notes.append(f"{EMPTY} for {heading}: {reason}")
    return Table(title, scale.unit, [heading for heading, _, _ in _shown(data)], rows, notes)


def balance_sheet(data: ReportData, scale: Scale) -> Table:
    rows = [
        Row(label, [*map(scale, _figures(data, "balance_sheet", line))] if line else [], style)
        for line, label, style in BALANCE
    ]
    ratios = _figures(data, "balance_sheet", "balance_ratio")
    rows.append(Row("Balance ratio", [number(ratio, 4) for ratio in ratios], "result"))
    memo = {label: _figures(data, "memo", line) for line, label in MEMO.items()}
    if noted := [Row(label, [*map(scale, own)]) for label, own in memo.items() if any(own)]:
        rows += [Row("For the record", style="heading"), *noted]
    return _statement_table(data, f"On {data.journal.calendar.end_text}", scale, rows)


def _income_lines() -> dict[tuple[str, str], dict[str, str]]:
    """By section and its heading, each line's label."""
    fund: dict[str, list[str]] = {}
    for line in fund_lines():
        fund.setdefault(line.income, []).append(line.label)
    return {
        ("fund", "Buffer fund"): {
            **{line: "; ".join(labels).capitalize() for line, labels in fund.items()},
            "total": "Change in the fund",
        },
        ("contribution_asset", "Contribution asset"): {
            "value_of_change_in_contribution_revenue": "Change in contribution revenue",
            "value_of_change_in_turnover_duration": "Change in turnover duration",
            "total": "Change in the contribution asset",
        },
        ("liability", "Pension liability"): {
            **{cause.key: cause.label for cause in liability_causes()},
            "experience": "Remainder: actuarial experience",
            "total": "Change in the liability",
        },
    }


def income_statement(data: ReportData, scale: Scale) -> Table:
    rows = []
    for (section, heading), lines in _income_lines().items():
        rows.append(Row(heading, style="heading"))
        for line, label in lines.items():
            amounts = _figures(data, section, line)
            if line in ("total", "experience") or any(amount != 0 for amount in amounts):
                rows.append(Row(label, [*map(scale, amounts)], "total" if line == "total" else ""))
    rows.append(Row("Net income", [*map(scale, _figures(data, "result", "net_income"))], "result"))
    return _statement_table(data, "Change in the surplus", scale, rows)


def entitlements(data: ReportData, scale: Scale) -> Table:
    columns = [closed.entitlements[name] for _, closed, name in _shown(data)]
    strong = (*SUBTOTALS, "opening_entitlements", "closing_entitlements")
    split = all(column["employer_contributions"] is not None for column in columns)
    hidden = ("actual_contributions",) if split else SPLIT
    rows = [
        Row(
            f"{item.row}\u2003{item.label}",
            [scale(column[line]) for column in columns],
            "total" if line in strong else "",
        )
        for line, item in ITEMS.items()
        if line not in hidden
    ]
    return _statement_table(data, "Pension entitlements", scale, rows)


def decisions(data: ReportData, scheme: str) -> Table:
    journal, year = data.journal, data.closed.year

    rows = [
        Row(
            _title(name),
            [yearly_value(name, value), "" if before is None else yearly_value(name, before)],
            remark=rule,
        )
        for name, value, before, rule in rates(journal, year, scheme)
    ]
    kind = f"{data.closed.law[scheme].kind} scheme"
    headings = [journal.calendar.label(year), journal.calendar.label(year - 1)]
    return Table(data.title(scheme), kind, headings, rows, remarks="Rule")


def roll_forward(data: ReportData, scheme: str) -> list[Table]:
    journal = data.journal
    currency = journal.settings.currency
    lines = roll_forward_lines(journal, data.closed.year, scheme)
    titles = TITLES | {"balances": "Accounts"}
    units = {"balances": balance_unit(data.closed.law[scheme], currency), "members": "number"}
    return [
        Table(
            titles[what],
            units.get(what, f"{currency} a year"),
            columns=[""],
            rows=[
                Row(label.capitalize(), [number(amount, 0)], "total" if label == "closing" else "")
                for label, amount in own
                if amount or label in ("opening", "closing")
            ],
        )
        for what, own in lines.items()
    ]


def history(data: ReportData) -> dict[str, Chart]:
    journal, year = data.journal, data.closed.year
    closes = [journal.closes[past] for past in range(journal.first_year, year + 1)]

    def by_scheme(name: str) -> Mapping[str, list[Point]]:
        """Of a year's value, or of a figure of the balance sheet."""
        series: dict[str, list[Point]] = {}
        for scheme in data.closed.law:
            series[data.title(scheme)] = points = []
            for close in (close for close in closes if scheme in close.sheets):
                figures = {**close.terms[scheme].values, **close.sheets[scheme].figures()}
                if figures.get(name) is not None:
                    points.append((close.year, float(figures[name])))
        return series

    captions = {
        "target_replacement_rate": "The pension of a full career, against the average wage.",
        "contribution_rate": "Contributions, against the salaries that they are levied on.",
        "revaluation_rate": "The yearly growth of rights already earned.",
        "indexation_rate": "The yearly growth of pensions in payment.",
    }
    by_year = partial(charts.lines, along=charts.years_of(journal.calendar))
    drawn = {
        name: by_year(_title(name), caption, by_scheme(name), charts.percent)
        for name, caption in captions.items()
    }
    drawn["balance_ratio"] = by_year(
        "Balance ratio",
        "Assets ÷ liability at each close. At 1 they are equal.",
        by_scheme("balance_ratio"),
        level=1,
    )
    drawn["turnover_duration"] = by_year(
        "Turnover duration",
        "The years that money stays in the scheme, from contribution to pension.",
        by_scheme("turnover_duration"),
        least_span=4,
    )
    return drawn


def _title(value_name: str) -> str:
    return capitalised(VALUES[value_name].label)
