"""Who an id stands for, after renamings and merges."""

from collections.abc import Collection
from typing import NamedTuple

from ledger.journal import events


class FormerId(NamedTuple):
    key: int  # of the member that it now finds
    entry: int  # that retired it
    merged: bool


class Identities:
    def __init__(self) -> None:
        self.renamed: dict[int, str] = {}  # the id of each key that has changed
        self.merges: dict[int, FormerId] = {}  # by spare key
        self.unenrolled: list[range] = []  # the keys of enrolments that were reverted
        self.former: dict[str, FormerId] = {}

    @property
    def unused(self) -> int:
        """How many keys stand for nobody."""
        return len(self.merges) + sum(map(len, self.unenrolled))

    def keys_joined_in(self, keys: Collection[int]) -> list[int]:
        """Members' own keys, then those of the records that were merged into theirs."""
        return [*keys, *(spare for spare, merge in self.merges.items() if merge.key in keys)]

    def learn(self, event: events.MemberRenamed | events.MembersMerged, entry: int) -> None:
        if isinstance(event, events.MemberRenamed):
            self.renamed[event.key] = event.new_id
            self.former.pop(event.new_id, None)
            self.former[event.old_id] = FormerId(event.key, entry, merged=False)
            return
        spare, kept = event.spare_key, event.kept_key
        for key, merge in self.merges.items():
            if merge.key == spare:
                self.merges[key] = merge._replace(key=kept)
        self.merges[spare] = FormerId(kept, entry, merged=True)
        for member_id, former in self.former.items():
            if former.key == spare:
                self.former[member_id] = FormerId(kept, entry, merged=True)
        self.former[event.spare_id] = FormerId(kept, entry, merged=True)
