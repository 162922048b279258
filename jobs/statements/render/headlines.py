"""The few figures that stand at the top of a statement."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from jobs.statements.figures.numerals import Json, is_zero
from jobs.statements.render.corrections import owing
from jobs.statements.render.language import Language
from jobs.statements.render.layout import Fact, Headline
from jobs.statements.render.outlook import by_career, normal_ages, undrawn
from jobs.statements.render.posting_lines import was_removed
from ledger.money import rounded


def pension_headline(
    label: str, pension: Json, text: str, language: Language, parts: Iterable[Json] = ()
) -> Headline:
    """Where its `parts` differ in their number of instalments, the monthly amount is a twelfth."""
    say, money = language.say, language.money
    yearly = say("per_year", amount=money(pension["yearly"]))
    unit = "per_month" if len(_instalments(parts)) <= 1 else "per_month_on_average"
    return Headline(label, money(pension["monthly"]), say(unit), yearly, text)


def _instalments(parts: Iterable[Json]) -> set[int]:
    return {12 + len(part.get("extra_months", ())) for part in parts}


def headlines(statement: Json, language: Language) -> Iterator[Headline]:
    say, money, year = language.say, language.money, statement["year"]
    paid, accrued = statement["pension_in_payment"], statement["accrued_pension"]
    start, to_draw = language.first_day(year + 1), undrawn(statement)
    accounts = statement["accounts"]
    terms = [
        pension["terms"] for pension in statement.get("survivor_pensions", ()) if pension["terms"]
    ]
    inherited = _sum(term["in_january"] for term in terms)
    if "emptied" in statement:
        lump_sum = _lump_sum(statement)
        label = say("lump_sum_label" if lump_sum else "emptied_label", year=year)
        yield Headline(label, money(f"{lump_sum:f}"), "", "", say("emptied_text"))
        return
    if "died" in statement or not (to_draw or inherited or not is_zero(paid["yearly"])):
        parts = [own.get(part) for own in accounts for part in ("pension", "top_up")]
        due = money(f"{_sum(part['due'] for part in (*parts, *terms) if part):f}")
        kind = "removed" if accounts and not terms and all(map(was_removed, accounts)) else "due"
        yield Headline(say(f"{kind}_label", year=year), due, "", "", say(f"{kind}_text"))
        return
    if not is_zero(paid["yearly"]):
        text = _before_rises("in_payment_text", accounts, language)
        yield pension_headline(say("in_payment", date=start), paid, text, language, accounts)
    if inherited:
        survivors = statement["survivor_pensions"]
        counts = _instalments(survivors)
        monthly = rounded(inherited / (counts.pop() if len(counts) == 1 else 12), 2)
        pension = {"yearly": f"{inherited:f}", "monthly": f"{monthly:f}"}
        text = _before_rises("survivor_text", survivors, language)
        yield pension_headline(say("survivor_from", date=start), pension, text, language, survivors)
    if now := statement.get("retiring_now"):
        label = "retiring_now" if is_zero(paid["yearly"]) else "retiring_now_rest"
        text = say("retiring_now_text")
        yield pension_headline(say(label, date=start), now, text, language, accounts)
    elif to_draw:
        label = "accrued" if is_zero(paid["yearly"]) else "accrued_undrawn"
        text = "accrued_text_career" if by_career(to_draw) else "accrued_text"
        text = "accrued_text_each" if len(normal_ages(to_draw)) > 1 else text
        yield pension_headline(say(label), accrued, say(text), language, accounts)


def _before_rises(phrase: str, parts: Iterable[Json], language: Language) -> str:
    rising = any("later_rises" in part for part in parts)
    return " ".join(map(language.say, [phrase, "later_rises"] if rising else [phrase]))


def _sum(amounts: Iterable[str]) -> Decimal:
    return sum(map(Decimal, amounts), Decimal("0.00"))


def _lump_sum(statement: Json) -> Decimal:
    return _sum(
        paid["amount"] for own in statement["accounts"] for paid in own.get("lump_sums", ())
    )


def key_facts(statement: Json, language: Language) -> Iterator[Fact]:
    say, accounts = language.say, statement["accounts"]
    if float(statement["career_years"]) >= 1 / 24:
        yield Fact(say("career"), language.years(statement["career_years"]))
    if ages := [language.age(age) for age in normal_ages(undrawn(statement))]:
        span = say("age_range", earliest=ages[0], latest=ages[-1]) if ages[1:] else ages[0]
        yield Fact(say("normal_age"), span)
    # One pay may be declared to several schemes, so no total is safe. Each account gives its own.
    counted = [
        account["salary"]["counted"]
        for account in accounts
        if not is_zero(account["salary"]["counted"])
    ]
    if len(counted) == 1:
        yield Fact(say("salary", year=statement["year"]), language.money(counted[0]))
    top_ups = [account["top_up"]["monthly"] for account in accounts if "top_up" in account]
    if top_ups and "died" not in statement and (top_up := _sum(top_ups)):
        last_month = language.month(statement["reference_date"])
        label = say("top_up_label", last_month=last_month, year=statement["year"])
        yield Fact(label, language.money(f"{top_up:f}"))
    if (lump_sum := _lump_sum(statement)) and "emptied" not in statement:
        label = say("lump_sum_label", year=statement["year"])
        yield Fact(label, language.money(f"{lump_sum:f}"))
    yield from owing(statement, language)
