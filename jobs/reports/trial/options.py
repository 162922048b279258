"""Each option's close, made in memory by the code that makes a real one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from jobs.close.close import CannotClose, closed_in_memory
from jobs.close.warnings import close_warnings
from jobs.intake.batch import Batch, Files
from jobs.intake.entry import Plan, checked_batch
from jobs.intake.kinds.parameters import import_parameters
from jobs.intake.law.amend import amendment
from jobs.intake.law.scheme_file import read_scheme_file
from jobs.reports.trial.effects import effects, positions
from jobs.runtime.gate import Outcome, Request
from ledger.columns import frame_of
from ledger.errors import Damaged, Refusal, Unavailable
from ledger.journal.journal import Journal
from ledger.schemes.values import VALUES
from ledger.warnings import CodedWarning

ON_RECORD = "the record"
SHEET_LINES = (
    *("contributions", "pensions_paid", "buffer_fund"),
    *("contribution_asset", "liability", "balance_ratio"),
)


class Option(NamedTuple):
    name: str
    journal: Journal  # with the year closed
    warnings: Sequence[CodedWarning]


@dataclass(frozen=True)
class Tried(Outcome):
    year: int
    figures: pl.DataFrame  # a row for each option and scheme; the first option is the baseline
    effects: pl.DataFrame  # of each other option against it, by age and by fifth of income
    notes: list[str]

    def summary(self) -> dict[str, Any]:
        tables = {"figures": self.figures, "effects": self.effects}
        return super().summary() | {
            name: table.cast({pl.Decimal: pl.String}).to_dicts() for name, table in tables.items()
        }


def try_close(
    journal: Journal, request: Request, year: int, paths: Sequence[Path], force: bool = False
) -> Tried:
    """A year that is closed already is tried on what was known just before its close."""
    label, notes = journal.calendar.label, []
    if not paths:
        raise Refusal("Give a parameters file or a scheme file to try.")
    if year in journal.closes:
        entry = journal.closes[year].entry
        before, options = journal.at(entry - 1), [Option(ON_RECORD, journal.at(entry), [])]
    elif year == journal.open_year:
        before, options = journal, []
        try:
            options.append(_closed(ON_RECORD, before, request, force, []))
        except (Damaged, Unavailable):
            raise
        except Refusal as lack:
            why = lack.why if isinstance(lack, CannotClose) else lack
            notes.append(
                f"The record alone gives no close, so the first file is the baseline. {why}"
            )
    else:
        raise Refusal(
            f"{label(year)} is neither closed nor the open year, {label(journal.open_year)}. "
            "`project` looks further ahead."
        )
    names = [path.name for path in paths]
    for path in paths:
        name = path.name if names.count(path.name) == 1 else str(path)
        if name in (option.name for option in options):
            raise Refusal(f"Two options are named {name}. Give each file once.")
        try:
            options.append(_with_file(name, before, request, path, force, notes))
        except (Damaged, Unavailable):
            raise
        except Refusal as refusal:
            raise Refusal(f"{path} cannot be tried. {refusal}") from None
    warnings = [
        CodedWarning(warning.code, f"{option.name}: {warning}")
        for option in options
        for warning in option.warnings
    ]
    request.require_allowed(warnings)
    others = ((option.name, positions(option.journal, year)) for option in options[1:])
    return Tried(
        year,
        _figures(options, year),
        effects(positions(options[0].journal, year), others),
        notes,
        entry=None,
        head=None,
        warnings=warnings,
        ledger_head=journal.head.hash,
    )


def _with_file(
    name: str, journal: Journal, request: Request, path: Path, force: bool, notes: list[str]
) -> Option:
    checked = checked_batch(journal, request, Plan("try", partial(_batch, path=path)))
    if _inputs(checked.after) == _inputs(journal):
        year_label = journal.calendar.label(journal.open_year)
        notes.append(f"{name} changes no value or setting of {year_label}. Check its content.")
    return _closed(name, checked.after, request, force, checked.warnings)


def _inputs(journal: Journal) -> object:
    """All that an option can change in the open year."""
    year = journal.open_year
    schemes = journal.schemes_in(year)
    return journal.settings, schemes, [journal.given.get((name, year), {}) for name in schemes]


def _batch(journal: Journal, path: Path) -> Batch:
    if path.suffix.lower() == ".toml":
        return amendment(journal, read_scheme_file(path), journal.open_year).batch
    batch = Batch(journal, Files([path]), correct=True)
    import_parameters(batch)
    return batch


def _closed(
    name: str, journal: Journal, request: Request, force: bool, warnings: Sequence[CodedWarning]
) -> Option:
    after, _ = closed_in_memory(journal, request, force)
    return Option(name, after, [*warnings, *close_warnings(after, journal.open_year)])


def _figures(options: Sequence[Option], year: int) -> pl.DataFrame:
    rows = [
        {"option": option.name, "scheme": scheme, **option.journal.values(scheme, year)}
        | {line: getattr(sheet, line) for line in SHEET_LINES}
        for option in options
        for scheme, sheet in option.journal.closes[year].sheets.items()
    ]
    values = [
        name for name in VALUES if name not in SHEET_LINES and any(name in row for row in rows)
    ]
    return frame_of(rows, ["option", "scheme", *values, *SHEET_LINES])
