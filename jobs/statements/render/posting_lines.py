"""An account's postings in words, in the order in which `KINDS` has them happen.

A kind needs nothing here: `_summed` prints the lines that it declares. The functions after it
choose a better sentence for a line, or tell of each posting that the JSON lists.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from jobs.statements.figures.numerals import Json, is_zero, short
from jobs.statements.figures.postings_section import LISTED, listed_in
from jobs.statements.render.language import Language
from ledger.fold.postings import KINDS
from ledger.fold.postings.declaration import Column, Kind, Line


class Change(NamedTuple):
    """A line of a sum in words, with its figures still as the JSON has them."""

    label: str
    amount: str
    text: str = ""
    working: str = ""
    day: str = ""  # of one that can come before a rise


@dataclass
class Part:
    """The balance or the pension of one account."""

    statement: Json
    account: Json
    column: Column
    language: Language

    def say(self, phrase: str, **blanks: object) -> str:
        return self.language.say(phrase, year=self.statement["year"], **blanks)


def was_removed(account: Json) -> bool:
    """By a correction. It is shown once more, going to nothing."""
    return account["history"]["balance"] is None


def changes_to(part: Part) -> list[Change]:
    """Each working starts from the lines above it, so a rise follows those of earlier days."""
    in_year: list[Change] = []
    at_close: list[Change] = []
    for kind, lines in _posting_to(part.column, tuple(KINDS)).items():
        changes = at_close if kind.at_close else in_year
        if listing := LISTED.get(kind):
            for posting in listed_in(part.account, kind, part.statement["reference_date"]):
                changes += _BY_POSTING[listing.field](part, posting)
        else:
            for line in lines:
                changes += _BY_LINE.get(line.field, _summed)(part, line)
    if part.column == "pension" and (rises := part.account.get("rises")):
        last_day = part.statement["reference_date"]
        in_year.sort(key=lambda own: sum(rise["date"] <= (own.day or last_day) for rise in rises))
    return in_year + at_close


@cache
def _posting_to(column: Column, kinds: Sequence[Kind]) -> dict[Kind, list[Line]]:
    """Each such kind with its lines. A line that several post to is the first one's."""
    by_kind, fields = {}, set[str]()
    for kind in kinds:
        if lines := [line for line in kind.lines if line.column == column]:
            by_kind[kind] = [line for line in lines if line.field not in fields]
            fields.update(line.field for line in lines)
    return by_kind


# --- a line's sum


def _summed(part: Part, line: Line, sentence: str = "", **blanks: str) -> list[Change]:
    """Under the language's phrase of the same name, or else the line's own label."""
    amount = part.account[part.column].get(line.field, "0")
    working, words = part.account["working"].get(line.field, ""), part.language.words
    if is_zero(amount) and not working:
        return []
    label = part.say(line.field) if line.field in words else line.label.capitalize()
    sentence = sentence or f"{line.field}_text"
    text = part.say(sentence if sentence in words else "other_line_text", **blanks)
    return [Change(label, amount, text, working)]


def _ended(part: Part, line: Line) -> list[Change]:
    died = part.statement.get("died")
    return _summed(part, line, date=part.language.day(died)) if died else []


def _inheritance_gains(part: Part, line: Line) -> list[Change]:
    by_table = "inheritance_table" in part.account
    return _summed(part, line, "inheritance_table_text" if by_table else "inheritance_gains_text")


def _revaluation(part: Part, line: Line) -> list[Change]:
    account, salary, rate = part.account, part.account["salary"], part.language.rate
    sentence = "revaluation_held" if account["guarantee"] == "applied" else "revaluation_text"
    if "active_revaluation" in account and ("credited" in salary or not is_zero(salary["earned"])):
        sentence = "revaluation_active"
    active = rate(account.get("active_revaluation", "0"))
    return _summed(part, line, sentence, rate=rate(account["revaluation_rate"]), active=active)


def _credit(part: Part, line: Line) -> list[Change]:
    account, salary = part.account, part.account["salary"]
    sentence = "credit_formula" if "reference" in salary else f"credit_{account['unit']}"
    if (scale := account["credit_scale"]) != "1":
        sentence = "credit_scaled" if Decimal(scale) < 1 else "credit_scaled_up"
    earned = _summed(part, line, sentence, salary=part.language.money(salary["counted"]))
    if earned and "formula" in salary:
        return [_by_formula(earned[0], salary["formula"], part.language)]
    if not earned and _lacks_a_salary(account):
        return [Change(part.say("credit"), account["balance"]["credit"], part.say("no_salary"))]
    return earned


def _by_formula(credit: Change, formula: Json, language: Language) -> Change:
    """A defined benefit's credit in words, and the one sum that is then left to show."""
    text = language.say(
        "credit_reference",
        full=language.years(formula["full_career"]),
        rate=language.rate(formula["full_rate"]),
        reference=language.money(formula["reference"]),
        career=language.years(formula["career_years"]),
        total=language.money(formula["pension"]),
    )
    working = "" if is_zero(formula["before"]) else f"{formula['pension']} − {formula['before']}"
    return credit._replace(text=text, working=working)


def _lacks_a_salary(account: Json) -> bool:
    working = account["normal_age"] and account.get("accruing", True) and not was_removed(account)
    salary = account["salary"]
    return bool(working and is_zero(salary["earned"]) and "credited" not in salary)


def _credited_periods(part: Part, line: Line) -> list[Change]:
    """Time with no pay can move a defined benefit too."""
    pay = part.account["salary"].get("credited", "0.00")
    if is_zero(pay) and line.field not in part.account["balance"]:
        return []
    return _summed(part, line, salary=part.language.money(pay))


def _indexation(part: Part, line: Line) -> list[Change]:
    pension, rate = part.account["pension"], part.account["indexation_rate"]
    if is_zero(pension["indexed"]):
        return []
    return [indexation(pension["indexed"], pension[line.field], rate, part.language)]


def indexation(indexed: str, added: str, rate: str, language: Language, exact: str = "") -> Change:
    text = language.say("indexation_text", rate=language.rate(rate))
    working = exact or f"{indexed} × {short(Decimal(rate) * 100)}%"
    return Change(language.say("indexation"), added, text, working)


_BY_LINE: Mapping[str, Callable[[Part, Line], list[Change]]] = {
    "ended": _ended,
    "inheritance_gains": _inheritance_gains,
    "revaluation": _revaluation,
    "credit": _credit,
    "credited_periods": _credited_periods,
    "indexation": _indexation,
}

# --- a listed posting


def _transfer(part: Part, transfer: Json) -> Iterator[Change]:
    if not is_zero(amount := transfer[part.column]):
        way = "transferred_out" if amount[0] == "-" else "transferred_in"
        text = part.say(f"{way}_text", date=part.language.day(transfer["date"]))
        yield Change(part.say(way), amount, text, day=transfer["date"])


def _converted(part: Part, conversion: Json, label: str, sentence: str) -> Change:
    """What leaves the balance, or else the pension that it gives."""
    language, start = part.language, conversion["start"]
    if part.column == "balance":
        text = part.say("converted_text", date=language.day(start))
        return Change(part.say("converted"), f"-{conversion['converted']}", text)
    text = part.say(sentence, date=language.day(start), age=language.age(conversion["age"]))
    return Change(part.say(label), conversion["awarded"], text, conversion["working"], start)


def _conversion(part: Part, conversion: Json) -> Iterator[Change]:
    account, last_day = part.account, part.statement["reference_date"]
    if conversion["start"] > last_day:
        # Only for someone who was retired all year is it sure that the work came after retiring.
        retired_in_year = account["conversions"][0]["start"] <= last_day
        unsure = retired_in_year or "transfers" in account or "credited" in account["salary"]
        sentence = "awarded_rest_text" if unsure else "awarded_later_text"
        yield _converted(part, conversion, "awarded", sentence)
        return
    adjusted = conversion["factor"] != "1" and "died" not in part.statement
    sentence = "awarded_text" if adjusted else "awarded_plain_text"
    change = _converted(part, conversion, "awarded", sentence)
    if "added" in conversion and part.column == "pension":
        added = part.say("awarded_added", amount=part.language.money(conversion["added"]))
        change = change._replace(text=f"{change.text} {added}")
    yield change


def _last_year(part: Part, conversion: Json) -> Iterator[Change]:
    yield _converted(part, conversion, "last_year", "last_year_text")


def _repricing(part: Part, repricing: Json) -> Iterator[Change]:
    text = part.say("repriced_text", date=part.language.day(repricing["start"]))
    yield Change(part.say("repriced"), repricing["added"], text, repricing["working"])


def _commutation(part: Part, lump_sum: Json) -> Iterator[Change]:
    language, commuted = part.language, lump_sum["commuted"]
    text = part.say(
        "commuted_text",
        factor=language.number(commuted["factor"]),
        amount=language.money(lump_sum["amount"]),
        month=language.month(lump_sum["due"]),
    )
    given_up = commuted["pension"]
    working = "" if given_up == f"-{commuted['working']}" else commuted["working"]
    yield Change(part.say("commuted"), given_up, text, working, lump_sum["due"])


def risen(rise: Json, language: Language, phrase: str = "rise") -> Change:
    say, day = language.say, language.day(rise["date"])
    text = say(f"{phrase}_text", date=day, rate=language.rate(rise["rate"]))
    if rise["up_to"]:
        text += " " + say("rise_cap", amount=language.money(rise["up_to"]))
    return Change(say(phrase, date=day), rise["added"], text, rise["working"], rise["date"])


_BY_POSTING: Mapping[str, Callable[[Part, Json], Iterable[Change]]] = {
    "transfers": _transfer,
    "conversions": _conversion,
    "last_year": _last_year,
    "repriced": _repricing,
    "lump_sums": _commutation,
    "rises": lambda part, rise: [risen(rise, part.language)],
    "rises_settled": lambda part, rise: [risen(rise, part.language, "rise_settled")],
}
