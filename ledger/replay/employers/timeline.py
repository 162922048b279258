"""What was in force at each entry: the law, the values given and the closes.

A bill keeps the rate of the moment of its declaration, so every moment is needed. Opening the
journal at each of them would take far longer than this one pass over its events.
"""

from copy import copy
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.journal import events
from ledger.journal.closes import Close
from ledger.journal.journal import Journal
from ledger.journal.legislation import Legislation

_LAYING_DOWN = (events.SchemeOpened, events.LawAmended, events.ParametersGiven)
_CLOSING = (events.YearClosed, events.CloseSuperseded)


class Moment(NamedTuple):
    """It lasts from `entry` until the next one."""

    entry: int
    legislation: Legislation
    last_close: Close | None

    @property
    def open_year(self) -> int:
        return self.last_close.year + 1 if self.last_close else self.legislation.first_year

    def collects(self, year: int) -> bool:
        return self.legislation.law(year).header.collection is not None

    def billing_rate(self, scheme: str, year: int) -> Decimal:
        """On the values given for the year, or else the last close's, or else the opening ones."""
        legislation, close = self.legislation, self.last_close
        if (rules := legislation.law(year).schemes.get(scheme)) is None:
            return Decimal(0)
        if close and scheme in close.terms:
            before = close.terms[scheme].values
        else:
            before = rules.opening_values()
        return rules.billing_rate({**before, **legislation.given_for(scheme, year)})


def ever_collects(journal: Journal) -> bool:
    """Whether any law on record has had `collection`, even one that was amended since."""
    return any(version.law.header.collection for version in journal.versions)


def moments(journal: Journal) -> list[Moment]:
    [(_, opened)] = journal.recorded(events.LedgerOpened)
    legislation, standing, timeline = Legislation(opened), list[Close](), []
    closes = {close.entry: close for close in journal.every_close}
    changes = [
        (number, event)
        for number, event in journal.recorded(events.Event)
        if isinstance(event, (*_LAYING_DOWN, *_CLOSING))
    ]
    for number, own in groupby(changes, lambda change: change[0]):
        legislation = copy(legislation)
        legislation.laws, legislation.given = dict(legislation.laws), dict(legislation.given)
        for _, event in own:
            if isinstance(event, events.YearClosed):
                standing.append(closes[number])
            elif isinstance(event, events.CloseSuperseded):
                standing.pop()
            else:
                legislation._learn(journal.entry(number), event)
        timeline.append(Moment(number, legislation, standing[-1] if standing else None))
    return timeline
