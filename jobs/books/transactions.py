"""A transaction, and the day on which an entry may date one."""

from bisect import bisect_left, bisect_right
from datetime import date
from typing import NamedTuple

from ledger.calendar import Calendar
from ledger.journal.journal import Journal


class Transaction(NamedTuple):
    """Negative `cents` exchange the debit and the credit."""

    entry: int
    day: date
    debit: str
    credit: str
    cents: int
    text: str
    party: str = ""

    def reversed_by(self, entry: int) -> "Transaction":
        text = f"Reversal of entry {self.entry}: {self.text}"
        return self._replace(entry=entry, cents=-self.cents, text=text)


class OpenYears:
    """Which year was the first open one at each entry. No later entry changes the answer.

    A close's own entry counts as before the close, and a reopening's as after the reopening.
    """

    def __init__(self, journal: Journal) -> None:
        headers = {version.entry: version.law.header for version in journal.versions}
        self._law_entries = list(headers)
        self._starts = [(top.first_year, Calendar(top.year_starts)) for top in headers.values()]
        self._closes = [close.entry for close in journal.every_close]
        self._reopenings = [entry for _, entry in journal.superseded]

    def start(self, entry: int) -> tuple[int, Calendar]:
        """The first year and the calendar, which an amendment before the first close can change."""
        return self._starts[bisect_right(self._law_entries, entry) - 1]

    def year(self, entry: int) -> int:
        standing = bisect_left(self._closes, entry) - bisect_right(self._reopenings, entry)
        return self.start(entry)[0] + standing

    def dated(self, entry: int, day: date) -> date:
        """A late fact is dated on the first day that was open, so that no closed year moves."""
        return max(day, self.start(entry)[1].first_day(self.year(entry)))
