"""A quoted transfer value: one account's liability, on the basis of the last close."""

from datetime import date, timedelta
from decimal import Decimal

from jobs.views.account_liability import own_liabilities, own_workings, rounded_sum, valuation
from ledger.actuarial.valuation import Valuation
from ledger.errors import Refusal
from ledger.journal.journal import Journal
from ledger.money import decimal
from ledger.mortality.life_table import period_table
from ledger.replay.history import History
from ledger.replay.replay import opening_of, years_through
from ledger.schemes.working import number


def transfer_value(history: History, name: str, day: date) -> tuple[Decimal, str]:
    """Of what the account holds as `day` begins; and its working."""
    journal, closed = history.journal, history.journal.open_year - 1
    at_close = accounts = history.opening(journal.head.number)
    for year, *_ in years_through(history, day - timedelta(1)):
        accounts = year.accounts
        at_close = accounts if year.closes else at_close
    held = opening_of(journal, accounts, journal.calendar.year_of(day)).schemes[name]
    valued = _last_valuation(journal, name)
    factors = valued.factors(history.members(journal.head.number), at_close.career, closed)
    value = decimal(sum(int(part[0]) for part in own_liabilities(held, factors, valued)))
    loading = number(1 + valued.scheme.survivor_loading)
    active, retired = own_workings(held, factors, valued, loading)
    working = rounded_sum(active + retired)
    return value, (
        f"the transfer value is {working.text()} = {value:,f}: the liability "
        f"on the basis and the age of {journal.calendar.last_day(closed)}. Pay since then is not "
        "in it"
    )


def _last_valuation(journal: Journal, name: str) -> Valuation:
    """Until a scheme's first close, that of its opening."""
    closed = journal.open_year - 1
    if (close := journal.closes.get(closed)) and name in close.terms:
        return valuation(journal.at(close.entry - 1), close, name)
    try:
        _, table = period_table(journal.tables(name).life, closed)
    except Refusal as lack:
        raise Refusal(f"To quote a transfer value, load {lack}.") from None
    scheme = journal.schemes[name]
    return Valuation.on(table, scheme, scheme.opening_values())
