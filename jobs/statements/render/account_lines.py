"""Why an account changed: its balance and its pension, line by line, each with a chart."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from jobs.statements.figures.numerals import Json, is_zero
from jobs.statements.render.corrections import behind_the_line
from jobs.statements.render.language import MINUS, Language
from jobs.statements.render.layout import Chart, Line, Sum
from jobs.statements.render.posting_lines import Change, Part, changes_to
from ledger.money import rounded

Show = Callable[[str], str]


def sums_of(account: Json, statement: Json, language: Language) -> list[Sum]:
    sums = []
    if not account["pension"] or not all(map(is_zero, account["balance"].values())):
        sums.append(_sum(Part(statement, account, "balance", language)))
    if account["pension"]:
        sums.append(_sum(Part(statement, account, "pension", language)))
    return sums


def _sum(part: Part) -> Sum:
    account, language, say = part.account, part.language, part.language.say
    amounts, year, unit = account[part.column], part.statement["year"], account["unit"]
    show, opening_day = language.money, language.last_day(year - 1)
    if part.column == "balance":
        title, heading = say(f"balance_{unit}"), say(f"unit_{unit}")
        closing = say("on", date=language.last_day(year))
        if unit == "points":
            show = language.number
    else:
        title, heading = say("pension"), say("unit_pension")
        closing = say("from", date=language.first_day(year + 1))
        if "rises" not in account:  # one may take effect on the year's first day
            opening_day = language.first_day(year)
    changes = changes_to(part)
    if not is_zero(amounts["corrections"]):
        text = behind_the_line(part.statement, account["scheme"], language)
        changes.insert(0, Change(part.say("corrections"), amounts["corrections"], text))
    lines = [Line(say("on", date=opening_day), show(amounts["opening"]))]
    lines += lines_of(changes, show, language)
    chart = None
    if "died" not in part.statement:
        chart = _chart(say(f"chart_{part.column}"), account["history"][part.column], show, language)
    return Sum(title, heading, lines, Line(closing, show(amounts["closing"])), chart)


def lines_of(changes: Iterable[Change], show: Show, language: Language) -> list[Line]:
    def signed(amount: str) -> str:
        return f"{MINUS}\u00a0{show(amount[1:])}" if amount[0] == "-" else f"+\u00a0{show(amount)}"

    return [
        Line(change.label, signed(change.amount), change.text, language.working(change.working))
        for change in changes
    ]


def instalment_notes(
    part: Json, yearly: str, language: Language, last_month: str | None = None
) -> list[str]:
    """For an account or a survivor's pension that pays `yearly` next year, through `last_month`."""
    extra_months = part.get("extra_months", ())
    months = [language.month(month) for month in extra_months if month <= (last_month or month)]
    if not months or is_zero(yearly):
        return []
    count = 12 + len(extra_months)
    amount = language.money(f"{rounded(Fraction(yearly) / count, 2):f}")
    return [language.say("instalments", count=count, amount=amount, months=language.listed(months))]


def _chart(title: str, series: Json | None, show: Show, language: Language) -> Chart | None:
    if series is None or len(amounts := series["amounts"]) < 2:
        return None
    heights = list(map(float, amounts))  # only to draw with
    if not (top := max(heights)):
        return None
    first, last = series["first_year"], series["first_year"] + len(amounts) - 1
    ends = {
        "first_year": language.calendar.label(first),
        "last_year": language.calendar.label(last),
    }
    ends |= {"first": show(amounts[0]), "last": show(amounts[-1])}
    bars = [round(100 * height / top) for height in heights]
    highest = show(amounts[heights.index(top)])
    text = language.say("chart_text", **ends)
    return Chart(title, text, bars, highest, ends["first_year"], ends["last_year"])
