"""Cutting a run into batches, less the files that an earlier run has already finished."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import groupby
from typing import Any, NamedTuple

from jobs.proofs.commitment import commitment_of, root_of
from jobs.statements.render.style import Style
from jobs.statements.run.batch import Batch
from jobs.statements.run.folder import FLAT_UP_TO, Folder, Inputs, Row, digest, file_name
from jobs.statements.run.past_runs import Pending, issue_of, issues_of, last_change
from jobs.statements.run.recipients import Selection, members_in, not_in_the_post
from jobs.statements.run.reissues import Member, earlier_ids
from ledger.errors import Refusal
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal


class Pace(NamedTuple):
    batch: int  # members: enough to pay for replaying them, few enough to hold as files
    processes_from: int  # fewer members are done sooner than processes would start


PACES = {"pdf": Pace(128, 1000), "html": Pace(2048, 5000), "json": Pace(4096, 10_000)}
CLUSTER_BATCH = 256  # the caller may hold several finished batches for each of many workers


def require_format(format: str) -> None:
    if format not in PACES:
        raise Refusal(f"{format!r} is not a format of statements: give one of {', '.join(PACES)}.")


def ledger_mark(journal: Journal) -> str:
    return journal.entries[0].hash[:8]


class Target(NamedTuple):
    file: str
    member_id: str
    inputs: str
    listed: Row | None
    ids: Sequence[str]  # all that the member has had
    former_files: Sequence[str]  # under the earlier ones


class Share(NamedTuple):
    """What the caller keeps of a batch while it is away."""

    targets: list[Target]  # one for each member sent
    done: list[Target]
    left_out: list[Target]


@dataclass
class Plan(Sequence[Batch]):
    """Makes each batch only when it is asked for, in order, and queues its `Share`."""

    journal: Journal
    pending: Pending
    format: str
    style: Style
    folder: Folder
    selected: Selection | None
    on_cluster: bool
    shares: deque[Share] = field(default_factory=deque)

    def __post_init__(self) -> None:
        journal, batch = self.journal, PACES[self.format].batch
        self.year = self.pending.issue.year
        self.size = min(batch, CLUSTER_BATCH) if self.on_cluster else batch
        self.counts = {key_range: journal.range_size(key_range) for key_range in journal.key_ranges}
        if self.selected is not None:
            self.counts = {key_range: len(own) for key_range, own in self.selected.items()}
        self.issues = issues_of(journal, self.year)
        # Decided as at the close, so that a member's file is in the same place in every run.
        self.spread = journal.at(journal.closes[self.year].entry).member_count > FLAT_UP_TO
        changed = journal.entry(last_change(journal, self.year)).hash
        issues = [
            issue
            for issue in (*self.issues, *self.pending.recorded, self.pending.issue)
            if issue.assumed
        ]
        alike = groupby(issues, lambda issue: (issue.assumed, issue.members))
        assumed = [(key[0], next(own).drawn_from) for key, own in alike]
        release = version("pension-ledger")
        root = root_of(commitment_of(journal, journal.closes[self.year].entry)) or ""
        self.common = digest(f"{changed}{root} {assumed} {self.style.digest} {release}")
        self.renamed = earlier_ids(journal)
        self.ledger = ledger_mark(journal)

    @property
    def wants_processes(self) -> bool:
        return sum(self.counts.values()) >= PACES[self.format].processes_from

    def __len__(self) -> int:
        return sum(-(-count // self.size) for count in self.counts.values())

    def __getitem__(self, index: Any) -> Any:
        raise TypeError("a plan is read in order")

    def __iter__(self) -> Iterator[Batch]:
        for key_range in self.counts:
            if self.selected is not None:
                members, dead = self.selected[key_range], set()
            else:
                members = members_in(self.journal, key_range)
                dead = not_in_the_post(self.journal, key_range, self.year)
            for start in range(0, len(members), self.size):
                yield self._batch(key_range, members[start : start + self.size], dead)

    def _batch(self, key_range: int, members: Sequence[Member], dead: set[int]) -> Batch:
        share, sent = Share([], [], []), []
        for member in members:
            key = key_range * RANGE + member.slot
            place, ids, former = key if self.spread else None, [member.member_id], []
            file = file_name(member.member_id, self.year, self.format, place)
            if key in self.renamed:
                ids += [old for old in self.renamed[key] if old != member.member_id]
                former = [file_name(old, self.year, self.format, place) for old in ids[1:]]
            inputs = str(Inputs(self.ledger, self.common, digest(f"{member[1:]}")))
            listed = None if self.folder.was_new else self.folder.listed(file)
            target = Target(file, member.member_id, inputs, listed, ids, former)
            if member.slot in dead:
                share.left_out.append(target)
            elif listed and listed.inputs == inputs and self._stands(listed, ids):
                share.done.append(target)
            else:
                share.targets.append(target)
                sent.append(member)
        self.shares.append(share)
        return Batch(self.journal, self.pending, self.format, self.style, key_range, sent)

    def _stands(self, row: Row, ids: Sequence[str]) -> bool:
        """Whether the file is as it was listed, and was issued rather than only drawn."""
        issued = row.entry.isdecimal() and issue_of(self.issues, ids, int(row.entry))
        return bool(issued) and self.folder.holds(row.file, row.sha256)
