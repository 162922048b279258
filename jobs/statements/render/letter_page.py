"""A JSON letter put into words: an award, a survivor's pension or an overpayment."""

from collections.abc import Iterator
from decimal import Decimal

from jobs.statements.figures.numerals import Json, age, is_zero
from jobs.statements.render.account_lines import instalment_notes, lines_of
from jobs.statements.render.corrections import facts_named
from jobs.statements.render.headlines import pension_headline
from jobs.statements.render.language import Language, typed
from jobs.statements.render.layout import Account, Fact, Headline, Line, Page, Sum
from jobs.statements.render.letterhead import letterhead, scheme_titles
from jobs.statements.render.posting_lines import Change
from jobs.statements.render.style import Style


def letter_page(letter: Json, style: Style, language: Language) -> Page:
    say, kind = language.say, letter["kind"]
    page = letterhead(letter, style, language, f"{kind}_title", "known_on")
    page.notice = "\n".join(_notices(letter, language))
    page.notes.insert(0, Fact(say("disagree"), say("disagree_text")))
    if "withdrawn" in letter:
        text = say(f"{kind}_withdrawn", date=language.day(letter["month"]))
        page.earned_heading, page.change_heading = say("withdrawn_heading"), say("next_heading")
        page.headlines = [Headline(say(f"{kind}_title"), say("withdrawn"), "", "", text)]
        then = "overpayment_withdrawn_next" if kind == "overpayment" else "award_withdrawn_next"
        page.accounts = [Account("", [], [say(then)])]
    elif kind == "overpayment":
        _overpayment(page, letter, language)
    else:
        _pension(page, letter, language)
    return page


def _notices(letter: Json, language: Language) -> Iterator[str]:
    say, replaced = language.say, letter["proof"]["replaces"]
    if "died" in letter:
        yield say("estate_notice", date=language.day(letter["died"]))
    if replaced:
        words = [say("letter_replaces", date=language.day(replaced["date"]))]
        if replaced["amount"] and not is_zero(replaced["amount"]):  # a buy-out gave no pension
            phrase = (
                "replaced_overpayment" if letter["kind"] == "overpayment" else "replaced_pension"
            )
            words.append(say(phrase, amount=language.money(replaced["amount"])))
        words.append(facts_named(letter.get("corrected", ()), language))
        yield " ".join(words).strip()
    elif letter["kind"] == "survivor" and "variant" not in letter:
        yield say("survivor_sorry")
    if any(part["provisional"] for part in letter.get("parts", ())):
        yield say("letter_provisional")


# --- pensions


def _pension(page: Page, letter: Json, language: Language) -> None:
    say, money, parts = language.say, language.money, letter["parts"]
    start, pension = language.day(letter["month"]), letter["pension"]
    label, text = "in_payment", "in_payment_text"
    if letter["kind"] == "survivor":
        label, text = "survivor_from", "survivor_text"
    lump_sum = sum(Decimal(part["lump_sum"]["amount"]) for part in parts if "lump_sum" in part)
    if not (lump_sum and is_zero(pension["yearly"])):
        page.headlines = [pension_headline(say(label, date=start), pension, say(text), language)]
    if lump_sum:
        due = say("award_lump_sum_text", month=language.month(letter["month"]))
        page.headlines.append(Headline(say("award_lump_sum"), money(f"{lump_sum:f}"), "", "", due))
    page.facts = [Fact(say("letter_start"), start)]
    if letter["kind"] == "award":
        page.facts.append(Fact(say("letter_age"), language.age(parts[0]["age"])))
    page.earned_heading, page.change_heading = say("outlook_heading"), say("working_heading")
    titles = scheme_titles(parts, language)
    section = _award if letter["kind"] == "award" else _survivor
    for part in parts:
        lines, notes = section(part, letter, language)
        total = Line(say("from", date=start), money(part["pension"]["yearly"]))
        notes += instalment_notes(part, part["pension"]["yearly"], language, part.get("last_month"))
        title = say("pension" if letter["kind"] == "award" else "survivor_pension")
        sums = [Sum(title, say("unit_pension"), lines, total, None)]
        page.accounts.append(Account(titles[part["scheme"]], sums, notes))
    if not is_zero(pension["yearly"]):
        page.notes.insert(0, Fact(say("letter_later"), say("letter_later_text")))


def _award(part: Json, letter: Json, language: Language) -> tuple[list[Line], list[str]]:
    say, money = language.say, language.money
    lines, changes, notes = [], [], []
    if not is_zero(part["in_payment_before"]):
        lines.append(Line(say("award_before"), money(part["in_payment_before"])))
    show = language.number if part["unit"] == "points" else money
    text = [say(f"award_{part['unit']}", amount=show(part["converted"]))]
    if not is_zero(part["added"]):
        text.append(say("award_added", amount=money(part["added"])))
    if part["unit"] != "capital":
        phrase = "award_unadjusted" if part["factor"] == "1" else "award_factor"
        text.append(
            say(phrase, factor=language.number(part["factor"]), age=language.age(part["age"]))
        )
    changes.append(Change(say("awarded"), part["awarded"], " ".join(text), part["working"]))
    if lump_sum := part.get("lump_sum"):
        given_up = lump_sum["given_up"]
        why = say("award_commuted_text", pension=money(given_up), amount=money(lump_sum["amount"]))
        changes.append(Change(say("award_commuted"), f"-{given_up}", why, lump_sum["working"]))
    if part["share"] != "1":
        notes.append(say("share_drawn", share=language.rate(part["share"])))
    year = letter["year"]
    if letter["month"] != language.calendar.first_day(year).isoformat() and part["share"] == "1":
        bought_out = lump_sum and is_zero(part["pension"]["yearly"])
        later = "commuted_later" if bought_out else part["final_year"]
        notes.append(say(f"award_{later}", year=year))
    if top_up := part.get("top_up"):
        notes.append(say("award_top_up", amount=money(top_up["monthly"])))
    return lines + lines_of(changes, money, language), notes


def _survivor(part: Json, letter: Json, language: Language) -> tuple[list[Line], list[str]]:
    say = language.say
    text = say(
        "survivor_started_text",
        date=language.day(letter["month"]),
        rate=language.rate(part["rate"]),
    )
    label, share = "awarded", language.rate(part["share"])
    if before := part.get("share_before"):
        label = "survivor_changed"
        text += " " + say("survivor_share_changed", share=share, before=language.rate(before))
    elif part["share"] != "1":
        text += " " + say("survivor_share", share=share)
    started = Change(say(label), part["pension"]["yearly"], text, part["working"])
    notes = [say("survivor_of", id=typed(part["deceased_id"]))]
    if part["last_month"]:
        notes.append(say("survivor_last_month", month=language.month(part["last_month"])))
    return lines_of([started], language.money, language), notes


# --- overpayments


def _overpayment(page: Page, letter: Json, language: Language) -> None:
    say, money = language.say, language.money
    overpaid, debt = money(letter["overpaid"]), money(letter["debt"])
    page.earned_heading, page.change_heading = say("overpaid_heading"), say("cause_heading")
    page.headlines = [Headline(say("overpaid_label"), overpaid, "", "", say("survivor_text"))]
    page.facts = [Fact(say("debt_left"), debt)]
    changes = [_finding(finding, letter, language) for finding in letter["findings"]]
    for name, amount in letter["settled"].items():
        label = "debt_owed_back" if name == "other" and amount[0] == "-" else f"debt_{name}"
        changes.append(Change(say(label), f"{-Decimal(amount):f}"))
    lines, total = lines_of(changes, money, language), Line(say("debt_left"), debt)
    sums = [Sum(say("overpayment_title"), say("column_amount"), lines, total, None)]
    page.accounts = [
        Account("", sums, []),
        Account(say("recovery_heading"), [], [_recovery(letter, language)]),
    ]


def _finding(finding: Json, letter: Json, language: Language) -> Change:
    say, money, causes = language.say, language.money, finding["causes"]
    own = {"opening_debt": "cause_opening"} | ({"death": "cause_death"} if "died" in letter else {})
    text = [say(own[cause["fact"]]) for cause in causes if cause["fact"] in own]
    text.append(facts_named([cause for cause in causes if cause["fact"] not in own], language))
    if not causes:
        text.append(say("cause_rates"))
    label = say("debt_lowered" if finding["amount"][0] == "-" else "overpaid_label")
    if "paid" in finding:
        first, last = (language.month(finding[end]) for end in ("first_month", "last_month"))
        months = first if first == last else say("year_range", first=first, last=last)
        label = f"{label} ({months})"
        text.append(say("paid_and_due", paid=money(finding["paid"]), due=money(finding["due"])))
    return Change(label, finding["amount"], " ".join(filter(None, text)))


def _recovery(letter: Json, language: Language) -> str:
    say, recovery = language.say, letter["recovery"]
    if recovery is None:
        return say("recovery_done")
    share = language.rate(recovery["share"])
    if "died" in letter or not (recovery["on_hold"] or recovery["months"]):
        return say("recovery_repay", amount=language.money(letter["debt"]))
    if recovery["on_hold"]:
        return say("recovery_on_hold", share=share)
    return say(
        "recovery_monthly",
        month=language.month(recovery["from"]),
        amount=language.money(recovery["monthly"]),
        share=share,
        length=language.age(age(recovery["months"])),
    )
