"""The facts behind some members' statements: their own, and those of the accounts linked to them.

A survivor's pension lies on the account of the deceased, and what a merged member was paid may lie
on the spare record. Either can be in another key range.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jobs.statements.figures.payroll import Payroll
from ledger.journal import facts
from ledger.journal.closes import Close
from ledger.journal.facts import RANGE, Fact
from ledger.journal.journal import Journal
from ledger.journal.rows import Table, slots_by_range
from ledger.money import Ints
from ledger.replay.history import History, load_history
from ledger.replay.survivors import every_link

Links = Mapping[int, Mapping[int, int]]  # by a member's key: the entry that linked each other key


class Corrected(NamedTuple):
    """A fact of a closed year, and the signed rows by which one entry changed it."""

    fact: Fact
    scheme: str
    year: int
    entry: int
    keys: Ints
    rows: Table


@dataclass(frozen=True)
class Records:
    """Through `year`, and as known at the head of `journal`."""

    year: int
    own: History
    linked: Sequence[History]
    links: Links
    payroll: Payroll
    _moments: dict[int, Journal] = field(default_factory=dict)  # shared by every selection

    @property
    def journal(self) -> Journal:
        return self.own.journal

    @cached_property
    def keys(self) -> list[int]:
        return list(self.own.keys.tolist())

    def of(self, keys: Ints) -> "Records":
        """Only these members, by rising key."""
        if len(keys) == len(self.own.keys):
            return self
        links = {key: self.links[key] for key in self.links.keys() & keys.tolist()}
        others = np.array([other for own in links.values() for other in own], np.int64)
        linked = [
            _only(history, others) for history in self.linked if np.isin(history.keys, others).any()
        ]
        return replace(self, own=_only(self.own, keys), linked=linked, links=links)

    def at(self, entry: int) -> "Records":
        """As known at an earlier entry, under the law and the closes that stood then."""
        now = self.journal
        if entry == now.head.number:
            return self
        if entry not in self._moments:
            self._moments[entry] = now.at(entry)
        then = self._moments[entry]

        def as_known(history: History) -> History:
            if then.first_year == now.first_year:
                return history.under(then)
            return _loaded(then, history.key_range, self.year, history.keys % RANGE)

        return replace(
            self, own=as_known(self.own), linked=[as_known(history) for history in self.linked]
        )

    def corrections(self, history: History, after: int) -> Iterator[Corrected]:
        """Those recorded after an entry, to a year that had been closed by then."""
        journal = self.journal
        first_closed = {close.year: close.entry for close in reversed(journal.every_close)}
        for (fact, scheme), table in history.tables.items():
            for place, segment in enumerate(table.segments):
                if segment.year > self.year or segment.name == facts.MEMBERS.name:
                    continue
                closed = first_closed.get(max(segment.year, journal.first_year), segment.entry)
                if max(after, closed) < segment.entry <= journal.head.number:
                    own = slice(*table.edges[place : place + 2])
                    rows = {name: column[own] for name, column in table.columns.items()}
                    keys = history.keys[rows.pop("slot")]
                    yield Corrected(fact, scheme, segment.year, segment.entry, keys, rows)

    def links_corrected(self, after: int) -> list[tuple[int, int]]:
        """Each member's key, with that of a linked account that was corrected since an entry."""
        corrected = {
            key
            for history in self.linked
            for correction in self.corrections(history, after)
            for key in correction.keys.tolist()
        }
        return [
            (key, other)
            for key, own in self.links.items()
            for other, entry in own.items()
            if other in corrected and entry <= self.journal.head.number
        ]

    def reopened(self, after: int) -> list[Close]:
        """The closes that have been superseded since an entry."""
        return [
            close for close, by in self.journal.superseded if by > after and close.year <= self.year
        ]

    def changed(self, after: int) -> Ints:
        """The keys whose figures may have moved since an entry."""
        if self.reopened(after):
            return self.own.keys
        keys = [correction.keys for correction in self.corrections(self.own, after)]
        reached = [key for key, _ in self.links_corrected(after)]
        return np.unique(np.concatenate([np.array(reached, np.int64), *keys]))


def load_records(journal: Journal, key_range: int, year: int, keys: Ints | None = None) -> Records:
    """Of a whole key range, or of some of its keys."""
    own = _loaded(journal, key_range, year, None if keys is None else keys % RANGE)
    links: dict[int, dict[int, int]] = defaultdict(dict)
    for key, other, entry in _links(journal, own.keys):
        links[key][other] = min(entry, links[key].get(other, entry))
    others = slots_by_range([other for link in links.values() for other in link])
    linked = [_loaded(journal, at, year, slots) for at, slots in others.items()]
    return Records(year, own, linked, dict(links), Payroll(own))


def _links(journal: Journal, keys: Ints) -> Iterator[tuple[int, int, int]]:
    """Withdrawn ones too: an earlier statement may have shown them."""
    wanted, joined = set(keys.tolist()), defaultdict(list)
    for spare, merge in journal.identities.merges.items():
        joined[merge.key].append((spare, merge.entry))
    for kept, spares in joined.items():
        # A record that was merged in its turn may have held another in between.
        for key in wanted.intersection([kept, *(spare for spare, _ in spares)]):
            yield from ((key, spare, entry) for spare, entry in spares if spare != key)
    yield from every_link(journal, keys).iter_rows()


def _loaded(journal: Journal, key_range: int, year: int, slots: Ints | None) -> History:
    return load_history(journal, key_range, range(journal.first_year - 1, year + 1), slots=slots)


def _only(history: History, keys: Ints) -> History:
    return history.select(np.flatnonzero(np.isin(history.keys, keys)))
