"""`import-folder`: whatever is new under FOLDER/KIND/, an entry for each file."""

import hashlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from jobs.intake.batch import Files
from jobs.intake.control_totals import Totals, totals_summary
from jobs.intake.enrolment import PERSONAL, enrolment_plan
from jobs.intake.entry import EntryResult, append_batch
from jobs.intake.kinds import FACT_KINDS, KINDS
from jobs.intake.run import Import, import_plan, run_import
from jobs.reading import ReadOptions
from jobs.runtime.gate import Outcome, Request, summary_of
from jobs.runtime.progress import tracked
from ledger.errors import Damaged, Refusal, Unavailable
from ledger.journal.journal import Journal, open_journal
from ledger.store.store import Store
from ledger.text import encodable, nearest
from ledger.warnings import Code, CodedWarning, Disallowed

# Members first, then the values and tables that facts are checked against, then those facts.
ORDER = sorted(KINDS, key=lambda kind: (kind != "members", kind in FACT_KINDS))
# Hidden files, a spreadsheet's lock, and an upload that is still under way.
NO_INPUT = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini|.*\.(tmp|part|filepart)", re.IGNORECASE)
TABLE = re.compile(r".*\.(csv|tsv|xlsx?|ods|parquet|gz)", re.IGNORECASE)
CACHE_BYTES = 300_000_000

State = Literal["imported", "skipped", "refused"]


@dataclass(frozen=True)
class FileResult:
    file: str  # its path inside the folder
    kind: str
    state: State
    entry: int | None = None
    added: int = 0
    skipped: int = 0
    enrolled: int = 0
    totals: Totals = field(default_factory=dict)
    warnings: tuple[CodedWarning, ...] = ()
    error: str | None = None

    def summary(self) -> dict[str, Any]:
        return vars(self) | {
            "totals": totals_summary(self.totals),
            "warnings": summary_of(None, None, self.warnings)["warnings"],
        }


@dataclass(frozen=True)
class FolderResult(Outcome):
    """`entry` is the last that was recorded. The counts are of files, but for `enrolled`."""

    files: list[FileResult]
    imported: int
    skipped: int
    refused: int
    enrolled: int

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"files": [file.summary() for file in self.files]}


def import_folder(
    store: Store, request: Request, folder: Path, options: ReadOptions, *, enrol: bool = False
) -> FolderResult:
    """A file that is refused stops no other. A ledger that is damaged, busy or full stops all."""
    if options.year or options.period:
        raise Refusal("In a folder, each file must give its own years and periods, in columns.")
    store = store.caching(CACHE_BYTES, growing=True)
    journal, (waiting, warnings) = open_journal(store), _survey(folder)
    request.require_allowed(warnings)
    results = []
    for kind, path in tracked(waiting, len(waiting), "Importing"):
        name = encodable(path.relative_to(folder).as_posix())
        if _is_on_record(journal, kind, path):
            results.append(FileResult(name, kind, "skipped"))
            continue
        own = replace(request, dry_run_on=journal) if request.dry_run else request
        asked = Import(kind, [path], options)
        try:
            steps = _import_file(store, own, asked, enrol=enrol and kind == "salaries")
        except (Damaged, Unavailable):
            raise
        except Refusal as refusal:
            stopped = tuple(refusal.warnings) if isinstance(refusal, Disallowed) else ()
            results.append(FileResult(name, kind, "refused", warnings=stopped, error=str(refusal)))
        else:
            journal = steps[-1].journal_after
            results.append(_result_of(name, kind, steps))
    states = [file.state for file in results]
    head = open_journal(store)
    entry = max(request.appended, default=None)
    return FolderResult(
        entry=entry,
        head=head.entries.hash_of(entry) if entry else None,
        ledger_head=head.head.hash,
        warnings=[*warnings, *(warning for file in results for warning in file.warnings)],
        files=results,
        imported=states.count("imported"),
        skipped=states.count("skipped"),
        refused=states.count("refused"),
        enrolled=sum(file.enrolled for file in results),
    )


def _import_file(
    store: Store, request: Request, asked: Import, *, enrol: bool
) -> list[EntryResult]:
    """The enrolment of its newcomers, if it has any, and then its own import."""
    if not enrol:
        return [run_import(store, request, asked)]
    files, trial = Files(asked.paths, asked.options, PERSONAL), replace(request, dry_run=True)
    enrolment, payroll = enrolment_plan(files), import_plan(request, asked, files)
    enrolled = append_batch(store, trial, enrolment)
    if not enrolled.added:
        return [enrolled, append_batch(store, request, payroll)]
    # Both are tried first, so that a payroll that is refused enrols nobody.
    paid = append_batch(store, replace(trial, dry_run_on=enrolled.journal_after), payroll)
    if request.dry_run:
        return [enrolled, paid]
    return [append_batch(store, request, plan) for plan in (enrolment, payroll)]


def _result_of(name: str, kind: str, steps: list[EntryResult]) -> FileResult:
    *enrolments, own = steps
    return FileResult(
        name,
        kind,
        "imported" if own.added or own.corrected else "skipped",
        own.entry,
        own.added + own.corrected,
        own.skipped,
        sum(enrolment.added for enrolment in enrolments),
        own.totals,
        tuple(dict.fromkeys(warning for step in steps for warning in step.warnings)),
    )


def _is_on_record(journal: Journal, kind: str, path: Path) -> bool:
    """Even if its entry was reverted since: a second run must not undo that."""
    try:
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # the reader will say why
        return False
    return any(entry.action.endswith(f" {kind}") for entry in journal.entries_from(sha256))


def _survey(folder: Path) -> tuple[list[tuple[str, Path]], list[CodedWarning]]:
    """Each file with its kind, in the order of import; and what lies where no kind looks."""
    if not folder.is_dir():
        raise Refusal(f"There is no folder {encodable(str(folder))}. Check its name.")
    waiting, warnings = [], []
    for path in sorted(folder.iterdir()):
        kind = path.name.lower()
        if NO_INPUT.fullmatch(kind):
            continue
        if path.is_dir() and kind in KINDS:
            waiting += [(kind, file) for file in _files_under(path)]
        elif any(_files_under(path)) if path.is_dir() else TABLE.fullmatch(kind):
            text = (
                f"{encodable(str(path))} is left out: a file goes in a folder that is named after "
                f"its kind, such as {nearest(path.stem.lower(), KINDS)}/."
            )
            warnings.append(CodedWarning(Code.FILE_LEFT_OUT, text))
    waiting.sort(key=lambda item: (ORDER.index(item[0]), _in_counting_order(item[1])))
    return waiting, warnings


def _files_under(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise Refusal(f"Cannot list {encodable(error.filename)}: {error.strerror}.")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not NO_INPUT.fullmatch(name)]
        paths = (Path(parent, name) for name in names if not NO_INPUT.fullmatch(name))
        yield from (path for path in paths if not path.is_fifo())  # a pipe would wait for ever


def _in_counting_order(path: Path) -> str:
    """So that 2.csv comes before 10.csv."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), path.as_posix()) + f"\0{path}"
