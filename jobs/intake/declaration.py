"""How a kind of file is declared. Importing, correcting, withdrawing, reverting, merging and
listing all follow from that one declaration."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import polars as pl

from jobs.intake.batch import Batch
from jobs.intake.fields import Field
from jobs.reading import Column
from ledger.journal.events import TableEvent
from ledger.journal.facts import Fact
from ledger.journal.journal import Journal


class Change(NamedTuple):
    """Rows in a fact's stored columns, with their `scheme` and `year`."""

    kind: "FactKind"
    asked: pl.DataFrame  # every row of the files, with its `file`, `row` and `member_id`
    recorded: pl.DataFrame  # what stands for their members
    fresh: pl.DataFrame  # those of `asked` that are to be recorded
    reversed: pl.DataFrame  # those of `recorded` that are to go

    @property
    def new(self) -> pl.DataFrame:
        """Those of `fresh` that correct no recorded row."""
        return self.fresh.join(self.recorded, self.kind.identity, "anti", maintain_order="left")

    @property
    def unnamed(self) -> pl.DataFrame:
        """Those of `recorded` that the files leave out."""
        return self.recorded.join(self.asked, self.kind.identity, "anti")

    @property
    def kept(self) -> pl.DataFrame:
        """Those of `recorded` that stay."""
        return self.recorded.join(self.reversed, self.kind.identity, "anti")

    def after(self, *columns: str | pl.Expr) -> pl.DataFrame:
        """What will stand: the rows that are kept, and the fresh ones."""
        return pl.concat([self.kept.select(columns), self.fresh.select(columns)])


@dataclass(frozen=True)
class FactKind:
    """Facts that are rows: about a member, a scheme or an employer, as `fact.owner` says."""

    name: str
    fact: Fact
    fields: Sequence[Field]
    # Checks the cells of a file's rows. Adds the `year` to file under, and the stored columns that
    # do not follow from a field alone.
    stored: Callable[[Batch, pl.DataFrame], pl.DataFrame]
    # Checks a change against the rest of the record.
    check: Callable[[Batch, Change], None]
    # From stored rows, those of a file's columns that their field alone does not give.
    listed: Callable[[Journal, pl.DataFrame], dict[str, pl.Expr]] = lambda *_: {}
    # Refuses a ledger that takes no such file.
    require: Callable[[Journal], None] = lambda _: None
    # Gives a file's rows their `key`, if an id may name other than a member in use.
    keyed: Callable[[Batch, pl.DataFrame], pl.DataFrame] | None = None
    # What stands for a file's members, if less than all of it is enough to compare with.
    recorded: Callable[[Batch, pl.DataFrame], pl.DataFrame] | None = None
    # A file's rows, given the identity of a recorded row where they are that fact by another name.
    matched: Callable[[Batch, pl.DataFrame, pl.DataFrame], pl.DataFrame] | None = None
    # Recorded rows that a file replaces although it does not name them.
    displaced: Callable[[Batch, Change], pl.DataFrame] | None = None
    # The columns to add up when a merge brings two rows of one identity together.
    adds: tuple[str, ...] = ()
    owner: str = "member_id"  # the file's column for the member, scheme or employer
    ways_out: str = ""  # other than --correct, for a row that differs from the record

    @property
    def identity(self) -> list[str]:
        return ["key", *(["scheme"] if self.fact.by_scheme else []), *self.fact.identity]

    @property
    def values(self) -> list[str]:
        """The stored columns that a correction can change."""
        others = (*self.fact.identity, *self.fact.copies, "member_id")
        return [name for name in self.fact.columns if name not in others]

    def years_of(self, rows: pl.DataFrame) -> set[int] | None:
        """The years in which these rows can be on record already. None stands for any."""
        return set(rows["year"].unique()) if "year" in self.identity else None

    def columns(self, batch: Batch) -> list[Column]:
        """Those to read. A withdrawal needs only what identifies a row."""
        naming = ("member_id", self.owner, *self.fact.identity)
        return [
            replace(column, required=False)
            if batch.withdraw and column.name not in naming
            else column
            for column in (field.to_read(batch) for field in self.fields)
        ]

    def to_store(self, batch: Batch, rows: pl.DataFrame) -> pl.DataFrame:
        """A file's rows, checked, with all their stored columns."""
        rows = self.stored(batch, rows)
        return rows.with_columns(
            field.to_store() for field in self.fields if field.stored not in rows
        )

    def to_list(self, journal: Journal, rows: pl.DataFrame) -> dict[str, pl.Expr]:
        """The other way: a file's columns, but for `member_id` and `scheme`, from stored rows."""
        own = [field for field in self.fields if field.name not in ("member_id", "scheme")]
        return {field.name: field.to_list(journal) for field in own} | self.listed(journal, rows)


class Table(NamedTuple):
    file: str
    row: int | None
    loaded: TableEvent


@dataclass(frozen=True)
class TableKind:
    """Tables that are recorded whole, by year."""

    name: str
    read: Callable[[Batch], Iterable[Table]]
    listed: Callable[[Any], Iterable[dict[str, Any]]]  # a file's rows, from the loading event
    withdrawal: type[TableEvent]
    # Why the law does not take a table, if so: the problem and its remedy.
    misfit: Callable[[Journal, Any], tuple[str, str] | None] = lambda *_: None
    # Whether a close applies it without recording it, so that a closed year's cannot change.
    frozen: bool = False
