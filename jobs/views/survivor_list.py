"""The survivors' pensions in payment on a day, which are on no account of their own."""

from datetime import date

import polars as pl

from ledger.columns import decimals
from ledger.dates import month_number
from ledger.journal.facts import SURVIVORS
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.ranges import each
from ledger.replay.replay import last_close_by, years_since

_ROWS = pl.Schema({"key": pl.Int64(), "scheme": pl.String(), "pension": pl.Int64()})


def survivors_on(journal: Journal, day: date) -> pl.DataFrame:
    """`member_id`, `scheme` and the yearly `pension` of each one that is due for the day's month.

    On the day of a close, or on the ledger's eve, they are those that go into the next year.
    """
    calendar, closed = journal.calendar, last_close_by(journal, day)
    on_eve = day == calendar.last_day(closed)
    month = -1 if on_eve else calendar.month_in_year(month_number(day))

    def of_range(key_range: int) -> list[pl.DataFrame]:
        if not journal.segments(SURVIVORS.name, key_range):
            return []
        *_, schemes = years_since(journal, key_range, closed + 1, day)
        parts = []
        for year in schemes:
            if paid := year.events.survivors:
                is_due = (paid.first <= max(month, 0)) & (paid.last >= month)
                columns = paid.rows.key, year.name, paid.amount_in(month)
                part = pl.DataFrame(dict(zip(_ROWS, columns, strict=True)))
                parts.append(part.cast(_ROWS).filter(is_due))
        return parts

    work = each(of_range, journal.key_ranges)
    rows = pl.concat([_ROWS.to_frame(), *(part for parts in work for part in parts)])
    return rows.select(ids_of(journal, rows["key"]), "scheme", pension=decimals("pension", 2))
