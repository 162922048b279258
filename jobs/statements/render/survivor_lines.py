"""A survivor's pension, line by line."""

from datetime import date
from decimal import Decimal

from jobs.statements.figures.numerals import Json, first_of, is_zero
from jobs.statements.render.account_lines import instalment_notes, lines_of
from jobs.statements.render.language import Language, typed
from jobs.statements.render.layout import Account, Line, Sum
from jobs.statements.render.posting_lines import Change, indexation, risen
from ledger.dates import month_number


def survivor_part(
    survivor: Json, statement: Json, scheme_title: str, language: Language
) -> Account:
    say, money, day, year = language.say, language.money, language.day, statement["year"]
    amounts, terms = survivor["pension"], survivor["terms"]
    changes = []

    def add(name: str, label: str, text: str, working: str = "") -> None:
        if not is_zero(amounts[name]):
            changes.append(Change(say(label, year=year), amounts[name], text, working))

    add("corrections", "corrections", say("survivor_corrections_text"))
    deceased = typed(survivor["deceased_id"])
    notes = [say("survivor_of", id=deceased)] if deceased else []
    if terms is None:
        add("amended", "survivor_ended", "")
    else:
        start, last = terms["start"], terms["last_month"]
        others = statement["survivor_pensions"]
        started = (
            "survivor_changed" if any(_goes_on(own, survivor) for own in others) else "awarded"
        )
        replaced = any(_goes_on(survivor, own) for own in others)
        if terms["rate"] is not None:
            rate = language.rate(terms["rate"])
            add("amended", "survivor_amended", say("survivor_amended_text", rate=rate))
            text = say("survivor_started_text", date=day(start), rate=rate)
            add("started", started, text, terms["working"])
        elif start:  # an amount that was given at the opening
            text = say("survivor_starts", date=day(start), amount=money(amounts["started"]))
            add("started", started, text)
        changes += [risen(rise, language) for rise in terms.get("rises", ())]
        add("ended", "survivor_replaced" if replaced else "survivor_ended", "")
        if not is_zero(amounts["closing"]) and "rises" not in terms:
            added, exact = amounts["indexation"], terms.get("indexation_working", "")
            indexed = f"{Decimal(amounts['closing']) - Decimal(added):f}"
            changes.append(indexation(indexed, added, terms["indexation_rate"], language, exact))
        if start and start > language.calendar.last_day(year).isoformat():
            notes.append(say("survivor_starts", date=day(start), amount=money(terms["in_january"])))
        if not is_zero(terms["due"]):
            notes.append(say("survivor_due", year=year, amount=money(terms["due"])))
        notes += instalment_notes(survivor, terms["in_january"], language, last)
        if last and not replaced:
            notes.append(say("survivor_last_month", month=language.month(last)))
    lines = [Line(say("on", date=language.last_day(year - 1)), money(amounts["opening"]))]
    lines += lines_of(changes, money, language)
    total = Line(say("on", date=language.last_day(year)), money(amounts["closing"]))
    moved = not all(map(is_zero, amounts.values()))
    sums = [Sum(say("pension"), say("unit_pension"), lines, total, None)] if moved else []
    title = say("survivor_pension")
    return Account(f"{title} – {scheme_title}" if scheme_title else title, sums, notes)


def _goes_on(earlier: Json, later: Json) -> bool:
    """Whether the two are one pension, whose share or amount changes from one month to the next."""
    if any(earlier[name] != later[name] for name in ("scheme", "deceased_id")):
        return False
    last, start = (earlier["terms"] or {}).get("last_month"), (later["terms"] or {}).get("start")
    return bool(last and start == first_of(month_number(date.fromisoformat(last)) + 1))
