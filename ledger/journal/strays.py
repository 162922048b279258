"""Rows that stand under a key which was merged away or struck off.

No write records such a row now, but `revert` in formats 0001 and 0002 could put one back.
"""

import polars as pl

from ledger.journal import events, facts
from ledger.journal.facts import Fact
from ledger.journal.journal import Journal
from ledger.journal.members import id_of, in_use
from ledger.text import first_few
from ledger.warnings import Code, CodedWarning


def with_strays(journal: Journal, fact: Fact, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with a key that stands for nobody, which is added as `stray`."""
    if fact is facts.REPAYMENTS:  # whoever was struck off can still settle a debt
        merged = pl.col("key").is_in(list(journal.identities.merges))
        return rows.filter(merged).with_columns(stray="key")
    unused = [
        rows.select(key=name).select(pl.when(~in_use(journal)).then("key")).to_series()
        for name in fact.key_columns
    ]
    return rows.with_columns(stray=pl.coalesce(*unused)).drop_nulls("stray")


def stray_keys(journal: Journal) -> dict[int, int]:
    """Each such key that has rows, with the last `revert` that put one back."""
    if not journal.identities.unused:
        return {}
    reverts = set(journal.reverted.values())
    places = {
        (facts.BY_NAME[segment.name], segment.key_range)
        for number in reverts
        for segment in journal.entry(number).segments
        if segment.name in facts.BY_NAME
    }
    strays: dict[int, int] = {}
    for fact, key_range in places:
        if fact is facts.MEMBERS or not fact.key_columns:  # a birth date stays with its key
            continue
        segments = journal.segments(fact.name, key_range)
        reverted_years = {segment.year for segment in segments if segment.entry in reverts}
        segments = [part for part in segments if fact.lasting or part.year in reverted_years]
        rows = journal.decode(segments, ["sign", *fact.key_columns], filed=["entry"])
        by_key = (
            with_strays(journal, fact, rows)
            .group_by("stray")
            .agg(pl.sum("sign"), pl.col("entry").filter(pl.col("entry").is_in(reverts)).max())
            .filter(pl.col("sign") > 0)
            .drop_nulls()
        )
        for key, _, entry in by_key.iter_rows():
            strays[key] = max(entry, strays.get(key, 0))
    return strays


def why_unused(journal: Journal, key: int) -> str:
    """Such as "Z was merged into B by entry 8"."""
    if merge := journal.identities.merges.get(key):
        fate = f"merged into {id_of(journal, merge.key)} by entry {merge.entry}"
    else:
        [entry] = (
            number
            for number, event in journal.recorded(events.EntryReverted)
            if event.unenrolled and key in range(*event.unenrolled)
        )
        fate = f"struck off by entry {entry}"
    return f"{id_of(journal, key)} was {fate}"


def warn_of_strays(journal: Journal) -> list[CodedWarning]:
    if not (strays := sorted(stray_keys(journal).items())):
        return []
    cases = (
        f"entry {entry} put rows back after {why_unused(journal, key)}" for key, entry in strays
    )
    text = (
        f"Rows on record belong to nobody, and may pay a pension that no death ends: "
        f"{first_few(cases, len(strays))}. `pension-ledger withdraw-strays --reason TEXT` takes "
        "them off."
    )
    return [CodedWarning(Code.STRAY_ROWS, text)]
