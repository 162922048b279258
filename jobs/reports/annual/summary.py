"""The first page: headline figures, and the year in a few sentences."""

from decimal import Decimal
from typing import NamedTuple

from jobs.reports.annual.page import EMPTY, in_words, number, percent
from jobs.reports.annual.report_data import ReportData


class Headline(NamedTuple):
    label: str
    figure: str
    remark: str


def headlines(data: ReportData) -> list[Headline]:
    journal, close = data.journal, data.closed.close
    currency, last = journal.settings.currency, journal.closes.get(close.year - 1)
    lines = data.closed.statements[data.whole].lines
    year_label = journal.calendar.label

    def amount(label: str, name: str) -> Headline:
        now = sum((getattr(sheet, name) for sheet in close.sheets.values()), Decimal(0))
        before = sum(getattr(sheet, name) for sheet in last.sheets.values()) if last else 0
        remark = ""
        if before > 0 and now >= 0:
            sign = "+" if now >= before else ""
            remark = f"{sign}{percent(now / before - 1, 1)} on {year_label(close.year - 1)}"
        return Headline(label, in_words(now, currency), remark)

    def count(name: str) -> int:
        return sum(totals[name] for totals in close.totals.values())

    ratio, was = (
        lines[section, "balance_ratio"] for section in ("balance_sheet", "opening_balance_sheet")
    )
    earlier = "" if was is None else f"{number(was, 4)} in {year_label(close.year - 1)}"
    return [
        Headline("Balance ratio", number(ratio, 4), earlier),
        amount("Pension liability", "liability"),
        amount("Buffer fund", "buffer_fund"),
        amount("Contributions", "contributions"),
        amount("Pensions paid", "pensions_paid"),
        Headline(
            "Accounts of living members" if data.closed.several else "Living members",
            f"{count('closing_members'):,}",
            f"{count('pensioners'):,} with a pension",
        ),
    ]


def sentences(data: ReportData) -> list[str]:
    statement = data.closed.statements[data.whole]
    currency, year = data.journal.settings.currency, data.closed.year
    surplus, ratio = (
        statement.lines["balance_sheet", n] for n in ("closing_surplus", "balance_ratio")
    )
    said = [f"The balance ratio is {EMPTY}. {statement.reason}"]
    if surplus is not None and ratio is not None:
        said = [
            f"Assets cover {percent(ratio, 1)} of the pension liability: a "
            f"{'surplus' if surplus >= 0 else 'shortfall'} of {in_words(abs(surplus), currency)}."
        ]
    if (income := statement.lines["result", "net_income"]) is not None:
        result = "gain" if income >= 0 else "loss"
        said[0] += f" The year's result is a {result} of {in_words(abs(income), currency)}."
    sheets = data.closed.close.sheets.values()
    cash = sum((sheet.contributions - sheet.pensions_paid for sheet in sheets), Decimal(0))
    said.append(
        f"Contributions {'exceeded' if cash >= 0 else 'fell short of'} the pensions paid by "
        f"{in_words(abs(cash), currency)}."
    )
    state = {
        "for credited periods": statement.amount("fund", "state_contributions"),
        "in minimum pensions": statement.amount("memo", "minimum_paid_by_state"),
    }
    if paid := [f"{in_words(amount, currency)} {what}" for what, amount in state.items() if amount]:
        said[-1] += f" The state paid {' and '.join(paid)}."
    for name in data.closed.law:
        values = data.journal.values(name, year)
        how = " and indexed pensions by"
        if data.closed.law[name].has_rises:
            how = ". Before any cap or reduced first rise, the year's rises of pensions came to"
        text = (
            f"The close revalued rights by {percent(values['revaluation_rate'])}{how} "
            f"{percent(values['indexation_rate'])}.{_ahead(data, name)}"
        )
        said.append(f"{data.title(name)}: {text}" if data.closed.several else text)
    return said


def _ahead(data: ReportData, scheme: str) -> str:
    years = data.projection.filter(scheme=scheme, scenario=data.basis)
    courses = []
    label = data.journal.calendar.label
    for column in ("contribution_rate", "replacement_rate"):
        if len(filled := years.drop_nulls(column)) > 1:
            start, end = (percent(filled[column][at], 1) for at in (0, -1))
            moves = f"goes from {start} in {label(filled['year'][0])} to {end}"
            course = f"stays at {start}" if start == end else moves
            courses.append(f"the {column.replace('_', ' ')} {course}")
    if not courses:
        return ""
    text = f" Projected to {label(years['year'][-1])} ({data.basis}), {' and '.join(courses)}."
    overdrawn = years.filter(years["buffer_fund"] < 0)["year"]
    if len(overdrawn) and data.closed.close.sheets[scheme].buffer_fund >= 0:
        text += f" The buffer fund runs out in {label(overdrawn[0])}."
    return text
