"""Members' identifiers and their keys."""

from collections.abc import Sequence

import polars as pl

from ledger.errors import Refusal
from ledger.journal.events import MemberRenamed, MembersMerged
from ledger.journal.facts import MEMBERS, RANGE
from ledger.journal.journal import Journal
from ledger.ranges import each
from ledger.text import NAMED, encodable, first_few

_KEYS = pl.Schema({"key": pl.UInt32(), "member_id": pl.String()})


def directory(journal: Journal, key_range: int) -> pl.DataFrame:
    """`key` and `member_id`, by key. A key that is no longer in use keeps its row."""
    segments = [
        part for part in journal.segments(MEMBERS.name, key_range) if part.name == MEMBERS.name
    ]
    members = journal.decode(segments, ["key", "member_id"])
    renamed = journal.identities.renamed
    if own := sorted(key for key in renamed if key // RANGE == key_range):
        ids = members["member_id"].scatter([key % RANGE for key in own], [renamed[k] for k in own])
        return members.with_columns(ids)
    return members


def ids_of(journal: Journal, keys: pl.Series) -> pl.Series:
    """The id of each of `keys`, in their order."""
    ranges = (keys.drop_nulls() // RANGE).unique().sort().to_list()
    parts = each(lambda key_range: directory(journal, key_range), ranges)
    members = pl.concat([_KEYS.to_frame(), *parts])
    asked = keys.cast(pl.UInt32).alias("key").to_frame()
    return asked.join(members, on="key", how="left", maintain_order="left")["member_id"]


def current_ids(journal: Journal) -> dict[str, str]:
    """For each former id, that of the member whom it now finds."""
    former = journal.identities.former
    keys = pl.Series([former_id.key for former_id in former.values()], dtype=pl.UInt32)
    return dict(zip(former, ids_of(journal, keys), strict=True))


def few_named(journal: Journal, rows: pl.DataFrame, phrase: str, most: int = NAMED) -> str:
    """The first rows in words, and how many more. `phrase` takes their columns and `member`."""
    first = rows.head(most)
    named = first.with_columns(member=ids_of(journal, first["key"])).iter_rows(named=True)
    return first_few(map(phrase.format_map, named), rows.height, most)


def in_use(journal: Journal) -> pl.Expr:
    """Whether a row's `key` stands for someone: it was neither merged away nor struck off."""
    key, identities = pl.col("key"), journal.identities
    struck = [key.is_between(keys.start, keys.stop - 1) for keys in identities.unenrolled]
    return ~pl.any_horizontal(
        key.is_in(pl.Series(list(identities.merges), dtype=pl.UInt32).implode()), *struck
    )


def keys_of(journal: Journal, member_ids: pl.Series | None) -> pl.DataFrame:
    """`key` and `member_id`: of everyone, or at least of those in `member_ids`.

    A former id has a row too, with the key of the member that it now finds.
    """
    few = None if member_ids is None or len(member_ids) > 1000 else member_ids.unique().implode()
    identities = journal.identities

    def among(key_range: int) -> pl.DataFrame:
        members = directory(journal, key_range)
        members = members.filter(in_use(journal)) if identities.unused else members
        return members if few is None else members.filter(pl.col("member_id").is_in(few))

    old = pl.DataFrame(
        [(former.key, old_id) for old_id, former in identities.former.items()], _KEYS, orient="row"
    )
    parts, count = [], 0
    for part in each(among, journal.key_ranges):
        parts.append(part)
        if few is not None and (count := count + part.height) == len(few[0]):
            break
    return pl.concat([*parts, old])


def required_keys(journal: Journal, member_ids: Sequence[str]) -> pl.Series:
    """The keys of `member_ids`, sorted. Refuses if one is not enrolled."""
    asked = pl.Series([encodable(member_id) for member_id in member_ids], dtype=pl.String)
    enrolled = keys_of(journal, asked).filter(pl.col("member_id").is_in(asked.implode()))
    if unknown := set(member_ids) - set(enrolled["member_id"]):
        raise Refusal(
            f"There is no member {min(unknown)!r} as of entry {journal.head.number}. "
            "Identifiers are text: leading zeros and case count."
        )
    return enrolled["key"].unique().sort()


def key_of(journal: Journal, member_id: str) -> int:
    return int(required_keys(journal, [member_id])[0])


def id_of(journal: Journal, key: int) -> str:
    return str(directory(journal, key // RANGE)["member_id"][key % RANGE])


def id_at(journal: Journal, key: int, entry: int) -> str:
    """The id that a key had just after an entry."""
    for _, renamed in journal.recorded(MemberRenamed, after=entry):
        if renamed.key == key:
            return renamed.old_id
    return id_of(journal, key)


def former_id_note(journal: Journal, member_id: str) -> str | None:
    """What to tell someone who asks by an id that is no longer in use."""
    if (former := journal.identities.former.get(member_id)) is None:
        return None
    changes = [
        (entry, "renamed", event.new_id)
        for entry, event in journal.recorded(MemberRenamed)
        if event.old_id == member_id
    ]
    changes += [
        (entry, "merged into", id_at(journal, event.kept_key, entry))
        for entry, event in journal.recorded(MembersMerged)
        if event.spare_id == member_id
    ]
    entry, what, next_id = max(changes)
    note, now = f"{member_id} was {what} {next_id} by entry {entry}.", id_of(journal, former.key)
    return note if now == next_id else f"{note} Their id is now {now}."
