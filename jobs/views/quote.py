"""`quote`: the pension for a chosen day and share, with its working and what is assumed."""

from collections import ChainMap
from contextlib import suppress
from datetime import date
from decimal import Decimal, InvalidOperation
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from jobs.views.quote_notes import assumptions, later_additions
from jobs.views.transfer_value import transfer_value
from ledger.columns import frame_of
from ledger.dates import age_text, day_of, first_of, month_number
from ledger.errors import Refusal
from ledger.fold import quote as fold
from ledger.fold.accounts import Accounts
from ledger.fold.conversion import Liquidations
from ledger.fold.credits import with_credits
from ledger.fold.inputs import (
    COMMUTE_ALL,
    COMMUTE_WORDS,
    Earnings,
    Retirements,
    YearFacts,
    ordinary_retirements,
)
from ledger.fold.postings.declaration import Column
from ledger.fold.postings.lump_sums import explain_commutation
from ledger.fold.postings.retirements import explain_conversion
from ledger.journal.ahead import Period, period_of
from ledger.journal.journal import Journal
from ledger.journal.members import key_of
from ledger.money import WHOLE, decimal, mul_div, units
from ledger.replay.history import History
from ledger.replay.replay import member_history, opening_of, years_through
from ledger.schemes.accrual import AccrualInputs
from ledger.schemes.base import Scheme
from ledger.schemes.working import Figure, money

COLUMNS = ["scheme", "pension", "monthly", "start", "share", "in_payment", "last_year_settled"]
COLUMNS += ["from_next_january", "top_up", "working", "assumed", "commuted", "lump_sum"]


def quote(
    journal: Journal,
    member_id: str,
    day: date,
    share: Decimal = Decimal(1),
    scheme: str | None = None,
    *,
    type_name: str | None = None,
    commute: Decimal | str | None = None,
    transfer: bool = False,
) -> pl.DataFrame:
    """A row for each account that can be drawn; with `transfer`, for every account.

    `pension` is the award on the day, a year, less what `commute` gives up of it.
    """
    commuted = _commuted(commute)
    if not 0 < share <= 1 or decimal(units(share, 6), 6) != share:
        raise Refusal(
            f"--share {share:f} is not a part of a pension. Give the total part drawn, above 0 "
            "and at most 1, to 6 decimals: 0.5 or 50%."
        )
    calendar, month = journal.calendar, month_number(day) + (day.day > 1)
    year = calendar.year_of_month(month)
    if year < journal.open_year:
        raise Refusal(
            f"{calendar.label(year)} is "
            f"{'closed' if year in journal.closes else 'before the ledger opens'}. Give a day "
            f"from {calendar.first_day(journal.open_year)} on, or ask as of an earlier moment "
            "with --at-entry. `pension-ledger account` shows what was awarded."
        )
    if year > journal.open_year + 130:
        raise Refusal(f"{day} is more than a lifetime away. Check the year of --date.")
    if scheme is not None and scheme not in (names := journal.schemes_in(year)):
        raise Refusal(
            f"There is no scheme {scheme!r} in {calendar.label(year)}: give one of "
            f"{', '.join(names)}."
        )
    history = member_history(journal, key_of(journal, member_id))
    _require_alive(history, member_id, month)
    accounts, last_pay = history.opening(journal.head.number), dict[str, Earnings]()
    for past in chain.from_iterable(years_through(history, calendar.last_day(year - 1))):
        accounts = past.accounts
        if past.closes:
            last_pay[past.name] = past.closed.pay
    accounts = opening_of(journal, accounts, year)

    rows, reasons = [], []
    for name in [scheme] if scheme else journal.schemes_in(year):
        if not _has_account(history, accounts, name, month):
            continue
        asked = ordinary_retirements(np.array([0]), np.array([month]), units(share, 6))
        asked = asked._replace(commuted=np.array([commuted]))
        try:
            rows.append(
                _quoted(history, accounts, last_pay.get(name), name, asked, type_name or "")
            )
        except _Barred as reason:
            if not transfer:
                reasons.append(f"In {name}, {reason}.")
                continue
            barred = f"No pension is quoted: {reason}."
            rows.append({"scheme": name, "start": first_of(month), "assumed": barred})
        if transfer:
            value, working = transfer_value(history, name, first_of(month))
            workings = filter(None, [rows[-1].get("working"), working])
            rows[-1] |= {"transfer_value": value, "working": "; ".join(workings)}
    if not rows:
        heading = f"Member {member_id!r} has no pension to start on {first_of(month)}."
        if not reasons:
            lack = "No account is on record by then: import a salary or rights first."
            raise Refusal(f"{heading} {lack}")
        raise Refusal(" ".join([heading, *reasons, "--transfer quotes a transfer value."]))
    for row in rows:
        row["assumed"] = " ".join([row["assumed"], *(f"Left out: {reason}" for reason in reasons)])
    return frame_of(rows, [*COLUMNS, "transfer_value"] if transfer else COLUMNS)


def _commuted(typed: Decimal | str | None) -> int:
    """As `Retirements.commuted` holds it."""
    if (word := str(typed).lower()) in COMMUTE_WORDS:
        return COMMUTE_WORDS[word]
    with suppress(InvalidOperation):
        if 0 <= (amount := Decimal(typed or 0)) < 10**7 and amount == round(amount, 2):
            return units(amount, 2)
    raise Refusal(
        f"--commute {typed} is not a pension to give up. Give a yearly amount such as 1200.50, or "
        "max, or all."
    )


class _Barred(Exception):
    """One scheme's account cannot be drawn as asked."""


def _require_alive(history: History, member_id: str, month: int) -> None:
    for year in history.years(range(history.journal.calendar.year_of_month(month) + 1)):
        for died in map(day_of, history.deaths(year, history.journal.head.number).day):
            if died < first_of(month):
                raise Refusal(
                    f"Member {member_id!r} died on {died}. `pension-ledger account` shows what "
                    "is due."
                )


def _has_account(history: History, accounts: Accounts, name: str, month: int) -> bool:
    through_entry, year = history.journal.head.number, history.journal.calendar.year_of_month(month)
    unclosed = history.years(range(history.journal.open_year, year + 1))
    return bool(
        accounts.schemes[name].opened[0]
        or (history.transfers(name, year, through_entry).month <= month).any()
        or any(history.earnings(name, when, through_entry).salary[0] for when in unclosed)
    )


def _quoted(
    history: History,
    accounts: Accounts,
    last_pay: Earnings | None,
    name: str,
    asked: Retirements,
    type_name: str,
) -> dict[str, Any]:
    journal, month = history.journal, int(asked.month[0])
    year, through_entry = journal.calendar.year_of_month(month), journal.head.number
    members, facts = history.members(through_entry), history.year(year, through_entry)
    period = period_of(journal, name, journal.open_year - 1, year)
    _require_offered(period.scheme, asked, type_name)
    asked = asked._replace(type=np.array([period.scheme.type_codes.get(type_name, 0)]))
    age = month - int(members.first_month[0])
    minimum = period.scheme.minimum_ages(members.born, type_name)[0]
    if age < minimum:
        raise _Barred(
            f"the minimum age is {age_text(minimum)}, which the member reaches on "
            f"{first_of(month + minimum - age)}"
        )
    pay, on_record = _pay(facts, accounts, last_pay, name, journal.calendar.month_in_year(month))
    terms = ChainMap({name: period.terms}, journal.terms(year))
    given = journal.schemes_in(year), members, accounts, facts, terms
    quotes = fold.quote(*given, name, asked, _last_year(period, accounts, name, pay))
    [quoted] = [batch for batch in quotes if len(batch.done.slots)]
    if (drawn := quoted.done.share_before[0]) >= asked.share[0]:
        raise _Barred(
            f"{decimal(drawn, 4).normalize():f}% is drawn by then, and --share is the total part"
        )
    working, given_up, lump_sum = _working(period, quoted.done), 0, 0
    for commuted in [batch for batch in quoted.commutations if len(batch.slots)]:
        if commuted.beyond_the_limit[0]:
            raise _Barred(f"--commute is beyond the limit: {commuted.breach(0)}")
        given_up, lump_sum = int(commuted.pension[0]), int(commuted.lump_sum[0])
        results: dict[Column, Figure] = {"pension": money(given_up), "cash": money(lump_sum)}
        working += "; " + explain_commutation(period.scheme, commuted, 0).text(results)
    awarded = (quoted.done.awarded - given_up).clip(0)
    assumed = [
        *assumptions(history, period, name, month),
        *later_additions(journal.calendar, period, quoted, pay, on_record),
    ]
    if asked.commuted[0] == COMMUTE_ALL:
        assumed.append("Whatever a close awards later is paid as a lump sum too.")
    return {
        "scheme": name,
        "pension": decimal(awarded[0]),
        "monthly": decimal(mul_div(awarded, 1, period.scheme.instalments_a_year)[0]),
        "start": first_of(month),
        "share": decimal(asked.share[0], 6).normalize(),
        "in_payment": decimal(quoted.done.in_payment[0]),
        "last_year_settled": decimal(quoted.settled[0]),
        "from_next_january": decimal(quoted.new_rights[0]),
        "top_up": decimal(quoted.top_up[0]),
        "working": working,
        "assumed": " ".join(assumed),
        "commuted": decimal(given_up),
        "lump_sum": decimal(lump_sum),
    }


def _require_offered(scheme: Scheme, asked: Retirements, type_name: str) -> None:
    if type_name and type_name not in scheme.retirement_types:
        types = ", ".join(scheme.retirement_types) or "none"
        raise _Barred(f"{type_name!r} is not a type of retirement: the scheme has {types}")
    if asked.commuted[0] and not scheme.commutation:
        raise _Barred("no pension can be commuted: the scheme has no `commutation`")
    if asked.commuted[0] == COMMUTE_ALL and asked.share[0] < WHOLE:
        raise _Barred("--commute all needs the whole pension: leave out --share")


def _working(period: Period, done: Liquidations) -> str:
    results: dict[Column, Figure] = {
        "balance": period.scheme.figure(done.converted[0]),
        "pension": money(done.awarded[0]),
    }
    return explain_conversion(period.scheme, done, 0, period.terms).text(results)


def _pay(
    facts: YearFacts, accounts: Accounts, last_pay: Earnings | None, name: str, months_worked: int
) -> tuple[Earnings, bool]:
    """The year's pay on record, or else the last closed year's, going on until the day."""
    salary, fraction = facts.earnings[name]
    pay = Earnings(salary, np.minimum(fraction, WHOLE))
    pay = with_credits(pay, facts.credits.get(name), accounts.dead)
    if pay.salary[0] or pay.fraction[0] or not last_pay:
        return pay, True
    return Earnings(*(mul_div(column, months_worked, 12) for column in last_pay)), False


def _last_year(period: Period, accounts: Accounts, name: str, pay: Earnings) -> fold.LastYear:
    scheme, held, values = period.scheme, accounts.schemes[name], period.closing
    if not scheme.can_accrue(values):
        return fold.LastYear(*np.zeros((3, 1), np.int64))
    counted = scheme.counted(*pay, values)
    inputs = AccrualInputs(held.balance, held.memory, held.share, counted, pay.fraction)
    return fold.LastYear(pay.fraction, scheme.accrue(inputs, values).credit, pay.fraction)
