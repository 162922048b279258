"""The sentences under an account's lines."""

from collections.abc import Iterator
from decimal import Decimal

from jobs.statements.figures.editions import SECOND
from jobs.statements.figures.numerals import Json, is_zero
from jobs.statements.render.account_lines import instalment_notes
from jobs.statements.render.language import Language
from jobs.statements.render.posting_lines import was_removed


def notes_of(account: Json, year: int, edition: int, language: Language) -> list[str]:
    return [*_on_pay(account, year, edition, language), *_on_rights(account, year, language)]


def _on_pay(account: Json, year: int, edition: int, language: Language) -> Iterator[str]:
    say, money = language.say, language.money
    salary, paid = account["salary"], account["contributions"]
    if account["status"] == "deceased" and not is_zero(salary["earned"]):
        yield say("estate_salary_note", year=year, earned=money(salary["earned"]))
    if deducted := salary.get("deducted"):
        pay = Decimal(salary["earned"]) + Decimal(salary.get("credited", 0))
        phrase = "under_threshold" if Decimal(deducted) == pay else "deducted"
        yield say(phrase, year=year, earned=money(f"{pay:f}"), amount=money(deducted))
    if salary["ceiling"]:
        phrase = "ceiling_credited" if "credited" in salary else "ceiling"
        earned, ceiling = money(salary["earned"]), money(salary["ceiling"])
        yield say(phrase, year=year, earned=earned, ceiling=ceiling)
    if not is_zero(paid["total"]):
        amounts = {name: money(amount) for name, amount in paid.items()}
        phrase = "contributions_due" if edition > SECOND else "contributions"
        yield say(f"{phrase}_split" if "member" in paid else phrase, year=year, **amounts)
    if "state" in paid:
        yield say("contributions_state", amount=money(paid["state"]))
    for transfer in account.get("transfers", ()):
        if (years := transfer["career_years"]) != "0":
            phrase = "career_out" if years[0] == "-" else "career_in"
            yield say(
                phrase, date=language.day(transfer["date"]), years=language.years(years.lstrip("-"))
            )


def _on_rights(account: Json, year: int, language: Language) -> Iterator[str]:
    say, money = language.say, language.money
    if was_removed(account):
        yield say("removed")
    if not is_zero(account["balance"]["closing"]):
        worth = money(account["accrued_pension"]["yearly"])
        if value := account["point_value"]:
            whole, _, part = value.partition(".")
            value = money(f"{whole}.{part:0<2}" if part else whole)
            rate = language.rate(account["revaluation_rate"])
            yield say("worth_points", value=value, rate=rate, amount=worth)
        elif account["unit"] == "capital":
            yield say("worth_capital", amount=worth)
    if account["status"] == "partial" and not is_zero(account["share_drawn"]):
        yield say("share_drawn", share=language.rate(account["share_drawn"]))
    if (pension := account["pension"]) and not is_zero(pension["due"]):
        yield say("due", year=year, amount=money(pension["due"]))
    if pension:
        yield from instalment_notes(account, pension["closing"], language)
    for lump_sum in account.get("lump_sums", ()):
        if "commuted" not in lump_sum:
            month = language.month(lump_sum["due"])
            yield say("lump_sum_transfer", amount=money(lump_sum["amount"]), month=month)
    if top_up := account.get("top_up"):
        yield say("top_up_due", year=year, amount=money(top_up["due"]))
