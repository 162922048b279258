"""Which letters a member has: the first one issued on each subject, until its figures change.

The journal lists each letter with the entry that it was drawn from. So it can be drawn again, in
any format and however much later, with the same content.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from jobs.statements.letters.debts import overpayment_letters
from jobs.statements.letters.pensions import award_letters, survivor_letters
from jobs.statements.letters.subjects import (
    AWARD,
    OVERPAYMENT,
    SURVIVOR,
    WITHDRAWN,
    Content,
    Subject,
)
from ledger.journal import events, facts
from ledger.journal.journal import Journal
from ledger.journal.new_segments import new_segments
from ledger.journal.runs import current_keys
from ledger.store.entries import NewSegment

DRAW = {AWARD: award_letters, SURVIVOR: survivor_letters, OVERPAYMENT: overpayment_letters}
Keys = Mapping[str, Collection[int]]  # by kind of letter
_STORED = {
    "key": pl.UInt32(),
    "kind": pl.String(),
    "month": pl.Int32(),
    "amount_cents": pl.Int64(),
    "figures": pl.String(),
}


class Sent(NamedTuple):
    """A letter that the journal lists."""

    subject: Subject  # with the key of that time
    cents: int
    figures: str
    entry: int
    drawn_from: int


class Letter(NamedTuple):
    subject: Subject
    content: Content
    journal: Journal  # that it is drawn from
    key_then: int  # the member's in that journal, before any later merge
    replaces: Sent | None
    is_new: bool


Chains = Mapping[Subject, Sequence[Sent]]  # oldest first, under today's keys


def letters_sent(journal: Journal) -> Chains:
    chains = defaultdict(list)
    drawn_from = {at: event.drawn_from for at, event in journal.recorded(events.LettersIssued)}
    for segment in journal.segments(facts.LETTERS):
        rows = journal.decode([segment], list(_STORED))
        keys = current_keys(journal, rows["key"]).tolist()
        for key, (old_key, kind, month, cents, figures) in zip(keys, rows.iter_rows(), strict=True):
            issue = segment.entry, drawn_from[segment.entry]
            sent = Sent(Subject(old_key, kind, month), cents, figures, *issue)
            chains[Subject(key, kind, month)].append(sent)
    return {subject: sorted(own, key=lambda sent: sent.entry) for subject, own in chains.items()}


def listing(journal: Journal, letters: Iterable[Letter]) -> list[NewSegment]:
    """The segments that record an issue."""
    rows = [(*letter.subject, letter.content.cents, letter.content.figures) for letter in letters]
    frame = pl.DataFrame(rows, _STORED, orient="row")
    return new_segments(journal, facts.LETTERS, facts.VERSION, "", facts.TIMELESS, frame)


def contents(journal: Journal, keys: Keys) -> dict[Subject, Content]:
    drawn: dict[Subject, Content] = {}
    for kind, own in keys.items():
        if enrolled := sorted(key for key in own if key < journal.member_count):
            drawn |= DRAW[kind](journal, np.array(enrolled))
    return drawn


def contents_on(journal: Journal, subjects: Sequence[Subject]) -> dict[Subject, Content]:
    keys = defaultdict(set)
    for subject in subjects:
        keys[subject.kind].add(subject.key)
    return dict.fromkeys(subjects, WITHDRAWN) | contents(journal, keys)


def standing_letters(journal: Journal, keys: Keys, after_entry: int | None) -> list[Letter]:
    """With `after_entry`, only those that are new or have changed since."""
    now = contents(journal, keys)
    chains = {
        subject: chain
        for subject, chain in letters_sent(journal).items()
        if subject.key in keys[subject.kind]
    }
    now = dict.fromkeys(chains, WITHDRAWN) | now
    if after_entry:
        then = contents(journal.at(after_entry), keys)
        now = {
            subject: content
            for subject, content in now.items()
            if _changed(content, then.get(subject, WITHDRAWN), chains.get(subject, ()), after_entry)
        }
    letters, again = [], defaultdict(list)
    for subject, content in now.items():
        last = chains[subject][-1] if subject in chains else None
        if last and last.figures == content.figures:
            again[last.drawn_from].append(subject)
        else:
            letters.append(Letter(subject, content, journal, subject.key, last, is_new=True))
    for drawn_from, subjects in again.items():
        letters += _as_issued(journal.at(drawn_from), {own: chains[own] for own in subjects})
    return sorted(letters, key=lambda letter: letter.subject)


def _changed(now: Content, then: Content, chain: Sequence[Sent], after_entry: int) -> bool:
    """A change that was undone counts if a letter told of it."""
    others = [sent.figures for sent in chain if sent.entry > after_entry]
    return any(figures != now.figures for figures in (then.figures, *others))


def _as_issued(then: Journal, chains: Chains) -> Iterable[Letter]:
    drawn = contents_on(then, [chain[-1].subject for chain in chains.values()])
    for subject, (*earlier, last) in chains.items():
        replaces = [sent for sent in earlier if sent.entry <= then.head.number]
        content, old = drawn[last.subject], replaces[-1] if replaces else None
        yield Letter(subject, content, then, last.subject.key, old, is_new=False)
