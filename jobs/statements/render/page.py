"""A JSON statement put into the member's language, for the HTML and the PDF template alike."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from jobs.statements.figures.numerals import Json
from jobs.statements.render import corrections
from jobs.statements.render.account_lines import sums_of
from jobs.statements.render.account_notes import notes_of
from jobs.statements.render.career_table import career_table
from jobs.statements.render.headlines import headlines, key_facts
from jobs.statements.render.language import Language, typed
from jobs.statements.render.layout import Account, Fact, Page
from jobs.statements.render.letterhead import letterhead, scheme_titles
from jobs.statements.render.outlook import normal_ages, outlook, undrawn
from jobs.statements.render.signed_account import signed_account
from jobs.statements.render.style import TOPICS, Style
from jobs.statements.render.survivor_lines import survivor_part
from ledger.money import rounded


def statement_page(statement: Json, style: Style, language: Language) -> Page:
    say, page = language.say, letterhead(statement, style, language, "title", "reference")
    parts = [*statement.get("survivor_pensions", ()), *statement["accounts"]]
    titles, [contact] = scheme_titles(parts, language), page.notes
    page.notice = "\n".join(_notices(statement, titles, language))
    page.earned_heading = say("earned_heading" if undrawn(statement) else "pension_heading")
    page.headlines = list(headlines(statement, language))
    page.facts = list(key_facts(statement, language))
    page.change_heading = say("change_heading", year=statement["year"])
    page.accounts = list(_sections(statement, titles, language))
    page.outlook = statement["projection"] and outlook(statement, language)
    if career := statement.get("career"):
        page.tables = [career_table(career, titles, contact.value, language)]
    page.notes[:0] = signed_account(statement, titles, language)
    if "died" not in statement:
        places = tuple(map(style.settings.__getitem__, TOPICS))
        page.notes[:0] = [
            *_about_schemes(statement, titles, language),
            _learn_more(places, language),
        ]
    return page


def _notices(statement: Json, titles: dict[str, str], language: Language) -> Iterator[str]:
    say, year = language.say, statement["year"]
    if "died" in statement:
        yield say("estate_notice", date=language.day(statement["died"]))
    if replaced := statement["proof"]["replaces"]:
        said = say("replaces", year=year, entry=replaced["entry"])
        yield f"{said} {corrections.other_corrections(statement, language)}".strip()
    parts = [*statement["accounts"], *statement.get("survivor_pensions", ())]
    for scheme in dict.fromkeys(part["scheme"] for part in parts):
        own = [part for part in parts if part["scheme"] == scheme]
        if changes := corrections.rule_changes(own, language):
            title = titles[scheme] if len(titles) > 1 else ""
            heading = say("rules_change_in", scheme=title) if title else say("rules_change")
            yield " ".join([heading, *changes])


def _sections(statement: Json, titles: dict[str, str], language: Language) -> Iterator[Account]:
    year = statement["year"]
    for account in statement["accounts"]:
        sums = sums_of(account, statement, language)
        notes = notes_of(account, year, statement["edition"], language)
        yield Account(titles[account["scheme"]], sums, notes)
    for pension in statement.get("survivor_pensions", ()):
        title = titles[pension["scheme"]] if len(titles) > 1 else ""
        yield survivor_part(pension, statement, title, language)
    if "arrears" in statement or "payments" in statement:
        notes = list(corrections.arrears_notes(statement, language))
        notes += corrections.payment_notes(statement, language)
        yield Account(language.say("payments_heading"), [], notes)


def _about_schemes(statement: Json, titles: dict[str, str], language: Language) -> Iterator[Fact]:
    say, accounts, to_draw = language.say, statement["accounts"], undrawn(statement)
    for account in accounts:
        notes, undrawn_here = [], any(undrawn_account is account for undrawn_account in to_draw)
        if undrawn_here and len(normal_ages(to_draw)) > 1:
            text = say("own_normal_age", age=language.age(account["normal_age"]))
            notes.append(Fact(say("normal_age"), text))
        if undrawn_here and account["guarantee"]:
            notes.append(Fact(say("guarantee"), say("guarantee_text")))
        if account["balance_ratio"] is not None:
            notes.append(Fact(say("health"), _health(account["balance_ratio"], language)))
        if len(accounts) == 1:
            yield from notes
        elif notes:
            yield Fact(titles[account["scheme"]], " ".join(note.value for note in notes))


@lru_cache(maxsize=64)
def _health(balance_ratio: str, language: Language) -> str:
    ratio = rounded(Decimal(balance_ratio), 4)
    return language.say(
        "health_text",
        ratio=language.number(f"{ratio:f}"),
        owed=language.money("100"),
        held=language.money(f"{ratio * 100:.2f}"),
    )


@lru_cache(maxsize=16)
def _learn_more(places: tuple[str, ...], language: Language) -> Fact:
    say = language.say
    said = [say(topic, where=typed(at)) for topic, at in zip(TOPICS, places, strict=True) if at]
    return Fact(say("learn_more"), "\n".join(said if all(places) else [*said, say("learn_ask")]))
