"""The member that an address names, and what the pages about them share."""

from collections.abc import Sequence
from typing import Annotated

import polars as pl
from fastapi import Depends, Query

from jobs.intake.kinds import FACT_KINDS
from jobs.intake.on_record import facts_of_key
from jobs.web.page import Block, Link, Note, Page, Row, tabs
from jobs.web.pages.members import roll
from jobs.web.pages.shared import member_key
from jobs.web.view import Viewed
from ledger.journal.facts import RANGE
from ledger.journal.members import former_id_note

_TABS = {
    "/member": "Postings",
    "/member/facts": "Facts",
    "/member/payments": "Dues and payments",
    "/member/statements": "Statements",
}


class Member:
    def __init__(
        self, view: Viewed, asked: Annotated[str, Query(alias="id", description="A member's id.")]
    ) -> None:
        self.view, self.asked, self.key = view, asked, member_key(view, asked)
        key_range, slot = divmod(self.key, RANGE)
        self.details = roll(view, range(key_range, key_range + 1))[0].row(slot, named=True)
        self.id: str = self.details["member_id"]

    def facts(self, kind: str) -> pl.DataFrame:
        """Their rows of one kind, whatever the date."""
        journal, declared = self.view.journal, FACT_KINDS[kind]
        if not journal.years_with(declared.fact.name):
            return pl.DataFrame()
        return facts_of_key(journal, declared, None, self.key)

    def entry_url(self, row: Row) -> str:
        """Their rows in the entry that recorded this one."""
        return self.view.entry_url(row["entry"], self.id)

    def page(self, path: str, blocks: Sequence[Block], notes: Sequence[Note] = ()) -> Page:
        view, former_ids = self.view, self.view.journal.identities.former
        parts = tabs("Member", _TABS, path, lambda to: view.url(to, id=self.asked))
        about_ids = [
            Note(text, Link("See the entry", view.entry_url(former.entry)), "plain")
            for old, former in former_ids.items()
            if former.key == self.key and (text := former_id_note(view.journal, old))
        ]
        if self.asked != self.id and self.asked not in former_ids:
            about_ids.append(Note(f"A later entry gives them the id {self.asked}.", tone="plain"))
        lead = f"Member {self.id}, born {self.details['birth_date']}."
        if self.details["erased"]:
            lead += " Their name and address were erased."
        title = self.details["name"] or f"Member {self.id}"
        return Page("Members", title, [parts, *blocks], lead, [*about_ids, *notes])


Named = Annotated[Member, Depends()]
