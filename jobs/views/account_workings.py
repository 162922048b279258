"""`breakdown --member`: the working of one member's contributions and liability at a close."""

import numpy as np
import polars as pl

from jobs.views.account_liability import liabilities, liability_workings, valuation
from ledger.columns import frame_of
from ledger.fold.flows import fund_columns
from ledger.fold.postings.declaration import Year
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import key_of
from ledger.money import decimal, total
from ledger.replay.replay import years_since
from ledger.schemes.working import Working, money, percent

COLUMNS = ("member_id", "scheme", "line", "amount", "working")


def account_workings(journal: Journal, year: int, member_id: str) -> pl.DataFrame:
    """As the close published them."""
    close = journal.closed(year)
    key_range, slot = divmod(key := key_of(journal, member_id), RANGE)
    # The member replays alone, on what the close knew.
    then, slots = journal.at(close.entry), np.array([slot])
    if key >= then.member_count:
        return frame_of([], COLUMNS)
    [schemes] = years_since(then, key_range, year, then.calendar.last_day(year), slots)
    before, rows = journal.at(close.entry - 1), []
    for closed in schemes:
        name, valued = closed.name, valuation(before, close, closed.name)
        amounts = fund_columns(closed) | liabilities(closed, valued)
        workings = _contribution_workings(closed) | liability_workings(closed, valued)
        for line, working in workings.items():
            if amount := decimal(amounts[line][0]):
                row = {"member_id": member_id, "scheme": name, "line": line, "amount": amount}
                rows.append(row | {"working": f"{working.text()} = {amount:,f}"})
    return frame_of(rows, COLUMNS)


def _contribution_workings(year: Year) -> dict[str, Working]:
    scheme, (salary, fraction) = year.scheme, year.events.earnings
    own = scheme.contribution_working(int(salary[0]), int(fraction[0]), year.values)
    base = total(year.closed.credited.base) if year.closed.credited else 0
    state = money(base) * percent(scheme.levy_rate(year.values))
    return {"contributions": own, "state_contributions": state}
