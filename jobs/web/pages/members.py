"""Members, found by id or by name."""

from typing import Annotated

import polars as pl
from fastapi import Query
from sqlalchemy import select

from jobs.intake.recorded import standing
from jobs.web.page import Form, Page, Table
from jobs.web.pages.shared import to_members
from jobs.web.view import View, Viewed
from ledger.journal.details import details_of
from ledger.journal.facts import MEMBERS, RANGE
from ledger.journal.members import directory, in_use
from ledger.ranges import each
from ledger.store.tables import member_details

MOST_WORDS = 8
# Those that Unicode does not take apart into a letter and an accent.
_PLAIN_LETTERS = {
    **dict(zip("łøđðħıŧŋĸς’ʼ", "loddhitnkσ''", strict=True)),
    **{"ß": "ss", "æ": "ae", "œ": "oe", "þ": "th"},
}
_SCHEMA = pl.Schema(
    {"key": pl.UInt32(), "member_id": pl.String(), "name": pl.String(), "birth_date": pl.Date()}
    | {"entry": pl.Int32(), "erased": pl.Boolean(), "folded": pl.String()}
)


def _folded(text: pl.Expr) -> pl.Expr:
    """Without case or accents."""
    bare = text.str.normalize("NFKD").str.replace_all(r"\p{M}", "").str.to_lowercase()
    return bare.str.replace_many(_PLAIN_LETTERS)


def roll(view: View, key_ranges: range) -> list[pl.DataFrame]:
    """For each key range, a row for each key. Names are today's: one that is erased stays so."""
    journal = view.journal
    with journal.store.database.reading() as connection:
        query = select(member_details.c.key_range, member_details.c.sha256)
        checksums = {row.key_range: row.sha256 for row in connection.execute(query)}

    def read(key_range: int) -> pl.DataFrame:
        members = directory(journal, key_range)
        born = standing(journal, MEMBERS, members["key"]).select("key", "birth_date", "entry")
        for more in (born, details_of(journal, members["key"])):
            members = members.join(more, on="key", how="left", maintain_order="left")
        text = pl.concat_str("member_id", "name", separator=" ", ignore_nulls=True)
        return members.with_columns(folded=_folded(text)).select(_SCHEMA.names()).rechunk()

    def kept(key_range: int) -> pl.DataFrame:
        hashes = tuple(segment.sha256 for segment in journal.segments(MEMBERS.name, key_range))
        renamed = [
            renaming
            for renaming in journal.identities.renamed.items()
            if renaming[0] // RANGE == key_range
        ]
        key = "roll", key_range, hashes, tuple(renamed), checksums.get(key_range)
        return view.ledger.cache.get(key, lambda: read(key_range))

    return list(each(kept, key_ranges))


def members_page(
    view: Viewed,
    q: Annotated[str, Query(max_length=200, description="Parts of an id or a name.")] = "",
) -> Page:
    """The members whose id, former id or name holds every word of `q`; an exact id first."""
    journal, asked = view.journal, q.strip()
    former = journal.identities.former
    matches = pl.concat([_SCHEMA.to_frame(), *roll(view, journal.key_ranges)]).lazy()
    if journal.identities.unused:
        matches = matches.filter(in_use(journal))
    olds = [(former_id.key, old) for old, former_id in former.items()]
    ids = pl.DataFrame(olds, {"key": pl.UInt32, "former_ids": pl.String}, orient="row")
    ids = ids.group_by("key").agg(pl.col("former_ids").str.join(", "))
    for word in pl.select(_folded(pl.lit(asked))).item().split()[:MOST_WORDS]:
        once = ids.filter(_folded(pl.col("former_ids")).str.contains(word, literal=True))["key"]
        has = pl.col("folded").str.contains(word, literal=True)
        matches = matches.filter(has | pl.col("key").is_in(once.implode()))
    rows = matches.drop("folded").collect()
    if asked and (exact := rows["member_id"] == asked).any():
        rows = pl.concat([rows.filter(exact), rows.filter(~exact)])

    def complete(part: pl.DataFrame) -> pl.DataFrame:
        return part.join(ids, on="key", how="left", maintain_order="left").drop("key")

    table = Table(
        "members",
        f"Members that match “{asked}”" if asked else "All members, in the order of enrolment",
        rows,
        empty="No member matches, as known at this entry.",
        links=to_members(view, ["name"]),
        texts={"name": lambda row: "(erased)" if row["erased"] else None},
        complete=complete,
        hidden=["erased", *(["former_ids"] if not former else [])],
        sortable=True,
    )
    return Page("Members", "Members", [Form("search", {"q": q}), table])
