"""What has happened to a member by a day: retirement, death, survivors and holds."""

from collections.abc import Iterator

import polars as pl

from jobs.web.page import Item, Row
from jobs.web.pages.member import Member
from ledger.journal.members import keys_of


def life_items(member: Member, postings: pl.DataFrame) -> Iterator[Item]:
    view = member.view

    def within(row: Row) -> str:
        return "" if view.has_one_scheme else f" in {row['scheme']}"

    for posting in postings.iter_rows(named=True):
        if posting["posting"] == "opening" and posting["pension"]:
            yield Item(f"Retired{within(posting)}", "before the ledger")
    for row in member.facts("retirements").to_dicts():
        if row["date"] <= view.day:
            part = "" if row["share"] == 1 else f", for {row['share'].normalize():%}"
            yield Item(f"Retired{within(row)}", f"{row['date']}{part}", member.entry_url(row))
    deaths = [row for row in member.facts("deaths").to_dicts() if row["date"] <= view.day]
    yield from (Item("Died", str(row["date"]), member.entry_url(row)) for row in deaths)
    for row in member.facts("survivors").to_dicts():
        ended = f", until {row['end']}" if row["end"] else ""
        is_survivor = row["member_id"] == member.id
        if not is_survivor and deaths:
            url, remark = view.member_url(row["member_id"]), "their pension is on this account"
            yield Item(f"Survivor{within(row)}", row["member_id"] + ended, url, remark)
        elif is_survivor and postings["survivor_pension"].max():
            deceased = row["deceased_id"] or "someone who died before the ledger"
            is_member = deceased in keys_of(view.journal, pl.Series([deceased]))["member_id"]
            url = view.member_url(deceased) if is_member else member.entry_url(row)
            yield Item(f"Survivor's pension{within(row)}", f"after {deceased}{ended}", url)
    for row in member.facts("holds").to_dicts():
        months = f"from {row['from']}" + (f" through {row['to']}" if row["to"] else "")
        if str(row["from"]) <= str(view.day):
            yield Item("Payments held", months, member.entry_url(row), row["reason"] or "")
