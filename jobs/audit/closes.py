"""`verify`'s part for a close: it is decided again from the sums that the replay gave."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import numpy as np

from ledger.errors import Damaged, Refusal, Unavailable
from ledger.fold.tally import Tally
from ledger.journal.closes import Close
from ledger.journal.journal import Journal, events_of
from ledger.money import units
from ledger.replay import year_end


def check_close(journal: Journal, close: Close, sums: Mapping[str, Tally]) -> None:
    """Decide the year again from what was known before it, and compare event by event."""
    before = journal.at(close.entry - 1)
    digests = [close.digest(key_range) for key_range in journal.key_ranges]
    label = journal.calendar.label
    try:
        if missing := year_end.missing_inputs(before, close.year):
            raise Refusal(missing[0])
        decided = {name: year_end.decide(before, name, sums[name].observed()) for name in sums}
        derived = year_end.close_events(
            before, decided, close.bequests, sums, digests, close.edition
        )
    except Unavailable:
        raise
    except Refusal as lack:
        raise Damaged(f"the close of {label(close.year)} lacked {lack}", close.entry) from None
    for recorded, expected in zip_longest(events_of(journal.entry(close.entry)), derived):
        if type(recorded) is not type(expected):
            raise Damaged(
                f"the close of {label(close.year)} has other events than it should", close.entry
            )
        if difference := _difference(
            recorded.model_dump(), expected.model_dump(), recorded.event_name
        ):
            raise Damaged(f"in the close of {label(close.year)}, {difference}", close.entry)
    for name, scheme in before.schemes_in(close.year).items():
        if scheme.shares_inheritance and not _shared_exactly(close, name, sums[name]):
            raise Damaged(
                f"the inheritance gains of {label(close.year)} do not add up", close.entry
            )


def _difference(recorded: Any, derived: Any, path: str) -> str | None:
    if isinstance(recorded, dict) and isinstance(derived, dict):
        # Wording is no figure, and may be improved in a later release. Totals and shares are
        # by the names of schemes and employers, which may be any word.
        by_name = path.endswith((".totals", ".shares"))
        wording = () if by_name else ("rule", "rules", "note", "source")
        names = [name for name in recorded | derived if name not in wording]
        differences = (
            _difference(recorded.get(name), derived.get(name), f"{path}.{name}") for name in names
        )
        return next(filter(None, differences), None)
    if recorded == derived:
        return None
    if isinstance(recorded, tuple):
        return f"{path} is not what its inputs give"
    return f"{path} is recorded as {recorded}, but its inputs give {derived}"


def _shared_exactly(close: Close, name: str, sums: Tally) -> bool:
    pools, capital, inherited = (
        sums.census[key] for key in ("bequeathed", "heirs_capital", "inherited")
    )
    due = [
        (age, int(pools[age]), int(capital[age]))
        for age in np.flatnonzero((pools > 0) & (capital > 0)).tolist()
    ]
    recorded = [
        (bequest.age, units(bequest.pool, 2), units(bequest.capital, 2))
        for bequest in close.bequests[name]
    ]
    return recorded == due and bool((inherited == np.where(capital > 0, pools, 0)).all())
