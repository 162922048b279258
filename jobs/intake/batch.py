"""An import under way: what was asked, the faults found, and what would be recorded."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from jobs.reading import Column, LifeTables, Reading, ReadOptions, read_life_tables, read_table
from jobs.reading.faults import FAULT_SCHEMA, faults_where
from ledger.errors import Refusal
from ledger.journal.events import Event
from ledger.journal.facts import Fact
from ledger.journal.journal import Journal, event_row
from ledger.store.entries import EventRow, NewSegment, Source
from ledger.warnings import Code, CodedWarning

CORRECT = "if the file is right, add --correct --reason TEXT"

Shown = Callable[[int | None], pl.DataFrame]  # changes, before and after, for at most n members


@dataclass
class Files:
    """Each is read once, even if the import must be checked again: it may be standard input."""

    paths: Sequence[str | Path] = ()
    options: ReadOptions = field(default_factory=ReadOptions)
    extra: Sequence[Column] = ()  # to read beside those of their kind
    tables: list[Reading] | None = None
    life_tables: list[LifeTables] | None = None
    columns: Sequence[Column] = ()


@dataclass
class Batch:
    journal: Journal
    files: Files = field(default_factory=Files)
    correct: bool = False
    withdraw: bool = False
    replace: bool = False
    add_up: bool = False
    merged: dict[int, int] = field(default_factory=dict)  # in a merge: the spare key, and the kept

    sources: list[Source] = field(default_factory=list)
    readings: list[Reading | LifeTables] = field(default_factory=list)
    faults: list[pl.DataFrame] = field(default_factory=list)
    warnings: list[CodedWarning] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # that are not about one row

    added: int = 0
    skipped: int = 0
    corrected: int = 0
    withdrawn: int = 0
    events: list[EventRow] = field(default_factory=list)
    segments: list[NewSegment] = field(default_factory=list)
    details: pl.DataFrame | None = None  # names and addresses, which stay outside the journal
    fresh: dict[Fact, pl.DataFrame] = field(default_factory=dict)  # the rows to be recorded
    waiting: tuple[pl.DataFrame, pl.DataFrame] | None = None  # survivors to record, and to reverse
    changes: list[Shown] = field(default_factory=list)

    @property
    def options(self) -> ReadOptions:
        return replace(self.files.options, split_years=self.journal.calendar.splits_years)

    def _note(self, readings: Sequence[Reading | LifeTables]) -> None:
        self.readings += readings
        self.sources += [Source(Path(reading.name).name, reading.sha256) for reading in readings]

    def read_life_tables(self) -> list[LifeTables]:
        files = self.files
        files.life_tables = files.life_tables or [
            read_life_tables(path, self.options) for path in files.paths
        ]
        self._note(files.life_tables)
        return files.life_tables

    def read(
        self, columns: Sequence[Column], *, strict: bool = False, extra: bool = False
    ) -> pl.DataFrame:
        """The rows of all the files, each with its `file` and `row`; if asked, the `extra` too."""
        files = self.files
        if len({Path(path).resolve() for path in files.paths}) < len(files.paths):
            raise Refusal("The same file is named twice. Name each file once.")
        currency = self.journal.settings.currency
        columns = [replace(column, currency=currency) for column in (*columns, *files.extra)]
        if files.tables is None:
            files.tables = [
                read_table(path, columns, self.options, strict=strict) for path in files.paths
            ]
            files.columns = columns
        elif files.columns != columns:
            raise Refusal("The law was amended while the files were read. Run the import again.")
        readings = files.tables
        names = pl.Enum(list(dict.fromkeys(reading.name for reading in readings)))
        self._note(readings)
        self.faults += [reading.faults for reading in readings]
        rows = pl.concat(
            reading.frame.with_columns(file=pl.lit(reading.name, names)) for reading in readings
        )
        return rows if extra else rows.drop(column.name for column in files.extra)

    def fault(
        self,
        rows: pl.DataFrame,
        condition: pl.Expr,
        column: str,
        value: pl.Expr,
        problem: str,
        remedy: str,
    ) -> None:
        self.faults.append(
            faults_where(
                rows, condition, column=column, value=value, problem=problem, remedy=remedy
            )
        )

    def refuse(self, file: str, row: int | None, column: str, value: str, *why: str) -> None:
        """One fault. `why` is its problem and its remedy."""
        self.faults.append(
            pl.DataFrame([(file, row, column, value, *why)], FAULT_SCHEMA, orient="row")
        )

    def warn(self, rows: pl.DataFrame, condition: pl.Expr, code: Code, text: str) -> None:
        places = rows.lazy().filter(condition).select("file", "row").collect()
        if places.height:
            file, row = places.row(0)
            more = f" and {places.height - 1:,} more" if places.height > 1 else ""
            where = f"{file}, row {row}" if row is not None else file
            self.caution(code, f"{where}{more}: {text}")

    def caution(self, code: Code, text: str) -> None:
        """A warning that is not about rows of a file."""
        self.warnings.append(CodedWarning(code, text))

    def caution_each(self, code: Code, texts: Iterable[str], count: int, rest: str) -> None:
        """One for each of `texts`, the first of `count`. `rest` takes the number left out."""
        first = [CodedWarning(code, text) for text in texts]
        self.warnings += first
        if count > len(first):
            self.caution(code, rest.format(f"{count - len(first):,}"))

    def add_today(self, event: Event) -> None:
        """An event that has no date of its own."""
        self.events.append(event_row(event, datetime.now(UTC).date()))

    @property
    def is_sound(self) -> bool:
        return not any(faults.height for faults in self.faults)

    def with_schemes(self, rows: pl.DataFrame) -> pl.DataFrame:
        """`scheme` as one of the ledger's, null where it is not. A lone scheme goes unsaid."""
        names, scheme = list(self.journal.schemes), pl.col("scheme")
        remedy = f"give one of the ledger's schemes: {', '.join(names)}"
        if len(names) == 1 and rows["scheme"].null_count() == rows.height:
            return rows.with_columns(scheme=pl.lit(names[0], pl.Enum(names)))
        if len(names) == 1:
            rows = rows.with_columns(scheme.fill_null(names[0]))
        in_any_case = {name.lower(): name for name in names}
        retyped = {
            typed: in_any_case.get(typed.lower(), typed)
            for typed in rows["scheme"].drop_nulls().unique()
            if typed not in names
        }
        if retyped:
            rows = rows.with_columns(scheme.replace(retyped))
        self.fault(rows, scheme.is_null(), "scheme", pl.lit(""), "no scheme is given", remedy)
        self.fault(rows, ~scheme.is_in(names), "scheme", scheme, "unknown scheme", remedy)
        return rows.with_columns(scheme.cast(pl.Enum(names), strict=False))

    def refuse_duplicates(
        self, rows: pl.DataFrame, identity: list[str], shown: pl.Expr, owner: str = "member"
    ) -> None:
        # Equal hashes are cheap to look for, and almost always there are none.
        if rows.select(identity).hash_rows().n_unique() == rows.height:
            return
        first = pl.format("{} row {}", pl.col("file").cast(pl.String), "row").first().over(identity)
        twice = rows.filter(pl.len().over(identity) > 1).with_columns(first=first)
        unsaid = ["period"] if "period" in identity and (twice["period"] == "").all() else []
        said = dict.fromkeys(
            owner if name == "key" else name for name in identity if name not in unsaid
        )
        several = ", or add them up with --sum, or give each its `period`"
        self.fault(
            twice,
            pl.int_range(pl.len()).over(identity) > 0,
            "",
            pl.format("{}, as on {}", shown, "first"),
            f"duplicate: the same {', '.join(said)} twice",
            "keep one row" + (several if "period" in identity else ""),
        )
