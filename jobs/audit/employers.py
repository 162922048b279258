"""`verify`'s part for corrections of closed years: what each bills the employers."""

from ledger.errors import Damaged
from ledger.journal import events, facts
from ledger.journal.journal import Journal, recorded_in
from ledger.replay.corrections import billed_apart
from ledger.replay.employers.timeline import ever_collects


def check_corrections_billed(journal: Journal, since: int) -> None:
    """Of the entries after number `since`. A close's own shares are checked with that close."""
    numbers = {number for number, _ in journal.recorded(events.ContributionsCorrected)}
    if ever_collects(journal):
        numbers |= {number for number, _ in journal.recorded(events.LawAmended)}
        numbers |= {
            entry.number
            for entry in journal.entries
            if any(segment.name == facts.RESTATED for segment in entry.stored)
        }
    for number in sorted(number for number in numbers if number > since):
        then = journal.at(number)
        if recorded_in(then.head, events.ContributionsCorrected) != billed_apart(then):
            raise Damaged("what it bills the employers is not what its corrections give", number)
