"""Stored rows in the columns of the files that they came from."""

from collections.abc import Sequence

import polars as pl

from jobs.intake.declaration import Change, FactKind
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of

CHANGES = ("member_id", "scheme", "of", "column", "before", "after")


def owners_of(journal: Journal, kind: FactKind, rows: pl.DataFrame) -> pl.Series:
    """Each row's member id, or else the name of its scheme or employer."""
    if kind.fact.owner == "member":
        return ids_of(journal, rows["key"])
    return rows[kind.owner].cast(pl.String)


def as_in_a_file(journal: Journal, kind: FactKind, rows: pl.DataFrame) -> pl.DataFrame:
    named = {kind.owner: pl.lit(owners_of(journal, kind, rows))}
    named |= {"scheme": pl.col("scheme").cast(pl.String)} if kind.fact.by_scheme else {}
    listed = rows.select(**named | kind.to_list(journal, rows))
    return listed.select(pl.col("^member_id$"), pl.exclude("member_id"))


def differences(
    journal: Journal, kind: FactKind, new: pl.DataFrame, old: pl.DataFrame, keep: Sequence[str] = ()
) -> pl.DataFrame:
    """A row for each `column` whose text differs, `before` and `after`, with the fact's identity.

    `keep` are columns of `new` to carry along.
    """

    def cells(rows: pl.DataFrame, text: str, carried: Sequence[str]) -> pl.DataFrame:
        listed = kind.to_list(journal, rows)
        shown = [name for name in listed if name not in (*kind.identity, "member_id", kind.owner)]
        index = [*kind.identity, *carried]
        wide = rows.select(*index, *(listed[name].cast(pl.String).alias(name) for name in shown))
        return wide.unpivot(shown, index=index, variable_name="column", value_name=text)

    both = cells(new, "after", keep).join(
        cells(old, "before", ()),
        on=[*kind.identity, "column"],
        how="full",
        coalesce=True,
        maintain_order="left_right",
    )
    return both.filter(pl.col("after").ne_missing(pl.col("before")))


def before_and_after(journal: Journal, change: Change, most: int | None) -> pl.DataFrame:
    """In the columns of `CHANGES`: for the first `most` members, or for all."""
    kind, fresh, gone = change.kind, change.fresh, change.reversed
    if most is not None:
        first = pl.concat([gone["key"], fresh["key"]]).unique(maintain_order=True).head(most)
        fresh, gone = (rows.filter(pl.col("key").is_in(first.implode())) for rows in (fresh, gone))
    changed = differences(journal, kind, fresh, gone).sort(kind.identity, maintain_order=True)
    if "survivor" in changed:
        span = pl.col("span")
        changed = changed.with_columns(
            survivor="survivor " + ids_of(journal, changed["survivor"]),
            span=pl.when(span > 0).then(pl.format("(row {})", span + 1)),
        )
    parts = [
        pl.col(name).cast(pl.String).replace(str(kind.fact.optional.get(name, "")), None)
        for name in kind.fact.identity
    ]
    return changed.select(
        member_id=pl.lit(ids_of(journal, changed["key"]))
        if kind.fact.key_columns
        else pl.lit(None, pl.String),
        scheme=pl.col("scheme").cast(pl.String) if kind.fact.by_scheme else pl.lit(None, pl.String),
        of=pl.concat_str(pl.lit(kind.name), *parts, separator=" ", ignore_nulls=True),
        column="column",
        before="before",
        after="after",
    )


def changed_values(rows: Sequence[Sequence[object]]) -> pl.DataFrame:
    """The same table, from a few rows of `CHANGES`."""
    texts = [[None if cell is None else str(cell) for cell in row] for row in rows]
    return pl.DataFrame(texts, dict.fromkeys(CHANGES, pl.String), orient="row")
