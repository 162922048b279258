"""The table of estimates, and what it assumes."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from jobs.statements.figures.numerals import Json, age, is_zero
from jobs.statements.render.language import Language
from jobs.statements.render.layout import Estimate, Fact, Outlook, Retirement
from jobs.statements.render.posting_lines import was_removed
from ledger.dates import month_number


def undrawn(statement: Json) -> list[Json]:
    return [
        account
        for account in statement["accounts"]
        if account["normal_age"] and not was_removed(account)
    ]


def normal_ages(accounts: list[Json]) -> list[Json]:
    """Each once, rising. A member whose schemes differ has no one normal age."""
    ages = [account["normal_age"] for account in accounts]
    if len(ages) < 2:
        return ages
    return [age(months) for months in sorted({age["years"] * 12 + age["months"] for age in ages})]


def by_career(accounts: list[Json]) -> bool:
    """Whether a full career brings a normal age before the legal one."""
    return any(account["normal_age"] != account["legal_age"] for account in accounts)


def outlook(statement: Json, language: Language) -> Outlook:
    say, about, projection = language.say, language.about, statement["projection"]
    a_year = language.words["per_year"].format
    # With no salary to go on, working on would only repeat the first column.
    working = any(row["work_on"] != row["stop_now"] for row in projection["ages"])
    cases = ["stop_now", "work_on", "unfavourable"] if working else ["stop_now", "unfavourable"]
    ages = normal_ages(undrawn(statement))
    normal = ages[0] if len(ages) == 1 else None
    rows = [
        Retirement(
            language.age(row["age"]),
            say(
                "normal_start" if row["age"] == normal else "start",
                month=language.month(row["start"]),
            ),
            row["age"] == normal,
            [
                Estimate(about(row[case]["monthly"]), a_year(amount=about(row[case]["yearly"])))
                for case in cases
            ],
        )
        for row in projection["ages"]
    ]
    text = [say("outlook_text")]
    if not is_zero(statement["pension_in_payment"]["yearly"]):
        text.append(say("outlook_with_pension"))
    if any("top_up" in row for row in projection["ages"]):
        text.append(say("outlook_with_top_up"))
    if count := statement.get("instalments"):
        text.append(say("outlook_instalments", count=count))
    if "survivor_pensions" in statement:
        text.append(say("outlook_without_survivor"))
    columns = ["retire_at", *cases] if working else ["retire_at", "no_more_work", "unfavourable"]
    assumed = " ".join(_assumed(statement, normal, working, language))
    heading, assumptions = say("outlook_heading"), Fact(say("assumptions"), assumed)
    return Outlook(heading, " ".join(text), [say(column) for column in columns], rows, assumptions)


def _assumed(
    statement: Json, normal: Json | None, working: bool, language: Language
) -> Iterator[str]:
    say, projection, year = language.say, statement["projection"], statement["year"]
    accounts = undrawn(statement)
    ahead = any(change["year"] > year for own in accounts for change in own.get("rule_changes", ()))
    yield say("assumed_law" if ahead and statement["edition"] > 1 else "assumed_rules", year=year)
    pay, latest = [account["salary"] for account in accounts], "latest_pay" in projection
    if (
        working
        and sum("credited" in earnings or not is_zero(earnings["earned"]) for earnings in pay) > 1
    ):
        yield say("assumed_latest_each" if latest else "assumed_work_each", year=year)
    elif working:
        yield say("assumed_work", salary=language.money(projection["salary"]))
        if latest:
            yield say("assumed_latest")
    elif left := projection.get("left"):
        yield say("assumed_left", date=language.day(left))
    for change in projection.get("rates_ahead", ()) if working else ():
        yield say("assumed_rate_ahead", year=change["year"], rate=language.rate(change["rate"]))
    if working and not latest and any("credited" in earnings for earnings in pay):
        yield say("assumed_credited", year=year)
    if working and projection["salary_growth"] != "0":
        yield say("assumed_growth", rate=language.rate(projection["salary_growth"]))
    rows, deferred = projection["ages"], projection["final_year"] == "deferred"
    if working and deferred and any(_in_mid_year(row, language) for row in rows):
        yield say("assumed_deferred")
    at_normal = next((row for row in rows if row["age"] == normal), None)
    if by_career(accounts) and "retiring_now" not in statement:
        yield say("assumed_career")
        if deferred and at_normal and _in_mid_year(at_normal, language):
            yield say("assumed_career_deferred")
    if at_normal:
        earned = (
            Decimal(statement[total]["yearly"])
            for total in ("accrued_pension", "pension_in_payment")
        )
        if sum(earned) - Decimal(at_normal["stop_now"]["yearly"]) >= 1:
            yield say("assumed_short_career" if by_career(accounts) else "assumed_less")
    loss = language.rate(projection["unfavourable_loss"])
    yield say("assumed_loss_working" if working else "assumed_loss", rate=loss)


def _in_mid_year(row: Json, language: Language) -> bool:
    """Whether the row's pension starts after the year's first day."""
    return language.calendar.month_in_year(month_number(date.fromisoformat(row["start"]))) > 0
