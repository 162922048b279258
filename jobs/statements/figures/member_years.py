"""Some members' years, in columns: the fold's own steps, and what the member was last told."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from jobs.statements.figures.records import Records
from ledger.fold.accounts import Accounts, accounts_from
from ledger.fold.closing import Step
from ledger.money import Flags, Ints
from ledger.replay.history import History
from ledger.replay.replay import replay, year_step


@dataclass(frozen=True)
class Track:
    """One scheme's accounts: a row for the ledger's eve and for each year, a column a member."""

    opened: Flags
    balance: Ints
    pension: Ints


def replayed(history: History, year: int) -> tuple[Step, dict[str, Track]]:
    ends = [history.opening(history.journal.head.number).schemes]
    for step in replay(history, year):
        ends.append(step.closing.schemes)
    nothing = np.zeros(len(history.keys), np.int64)

    def track(name: str) -> Track:
        rows = [
            (held.opened, held.balance, held.pension)
            if (held := end.get(name))
            else (nothing > 0, nothing, nothing)
            for end in ends
        ]
        return Track(*map(np.stack, zip(*rows, strict=True)))

    return step, {name: track(name) for name in step.postings}


class Past:
    """Records replayed as known at earlier entries. Each list has the own history first."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self._steps: dict[int, list[list[Step]]] = {}

    def steps(self, entry: int) -> list[list[Step]]:
        """Of the years closed by then."""
        if entry not in self._steps:
            then = self.records.at(entry)
            through = min(then.year, then.journal.open_year - 1)
            self._steps[entry] = [
                list(replay(history, through)) for history in (then.own, *then.linked)
            ]
        return self._steps[entry]

    def steps_of(self, year: int, entry: int) -> list[Step]:
        return [step for steps in self.steps(entry) for step in steps if step.year == year]

    def closing(self, year: int, entry: int) -> list[Accounts]:
        then = self.records.at(entry)
        if year < then.journal.first_year:
            return [history.opening(entry) for history in (then.own, *then.linked)]
        return [step.closing for step in self.steps_of(year, entry)]

    def steps_from(self, opened: int, entry: int) -> Iterator[Step]:
        """The last year as known at `entry`, but from the accounts as known at `opened`."""
        then, year = self.records.at(entry), self.records.year
        histories = then.own, *then.linked
        for history, accounts in zip(histories, self.closing(year - 1, opened), strict=True):
            law = then.journal.schemes_in(year - 1)
            accounts = accounts_from(law, accounts.columns(), len(accounts))
            yield year_step(history, accounts, year, entry)


@dataclass(frozen=True)
class Figures:
    """Each mapping is by scheme."""

    step: Step
    tracks: Mapping[str, Track]
    opening_balance: Mapping[str, Ints]  # as the member was last told
    opening_pension: Mapping[str, Ints]


def figures(records: Records, past: Past, who: Ints, baseline_entry: int) -> Figures:
    """`past` is that of the members at positions `who`, whose facts have changed.

    `baseline_entry` is the one their previous figures date from. Whatever was corrected after it
    makes the difference between the opening and the account that the year starts from.
    """
    step, tracks = replayed(records.own, records.year)
    balance = {name: track.balance[-2].copy() for name, track in tracks.items()}
    pension = {name: track.pension[-2].copy() for name, track in tracks.items()}
    if len(who):
        schemes = past.closing(records.year - 1, baseline_entry)[0].schemes
        for name in tracks:
            balance[name][who] = schemes[name].balance if name in schemes else 0
            pension[name][who] = schemes[name].pension if name in schemes else 0
    return Figures(step, tracks, balance, pension)
