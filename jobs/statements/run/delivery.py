"""Putting a run's statements or letters in its folder, and what the operator is told of them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from jobs.runtime.gate import Outcome, Request
from jobs.statements.render.style import Style
from jobs.statements.run.batch import ESTATE, Rendered
from jobs.statements.run.folder import Folder, Inputs, Row, withdrawn
from ledger.journal.journal import Journal
from ledger.journal.members import former_id_note
from ledger.warnings import Code, CodedWarning

WARNINGS = 10
Result = TypeVar("Result", bound=Outcome)


def rehearsed_if_strict(request: Request, run: Callable[[Request], Result]) -> Result:
    """A file's warnings are known only once it is drawn, so all are first drawn unwritten."""
    if request.strict:
        rehearsal = run(replace(request, dry_run=True))
        request.require_allowed(rehearsal.warnings)
        if request.dry_run:
            return rehearsal
    return run(request)


@dataclass
class Delivery:
    files: Folder
    document: str  # "statement" or "letter"
    counts: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)  # the first few

    def write(self, file: str, member_id: str, inputs: str, drawn: Rendered) -> Row:
        """Unless the folder has that very file."""
        if self.files.was_new or not self.files.holds(file, drawn.sha256):
            self.files.write(file, drawn.data)
            self.counts["written"] += 1
        proof = str(drawn.entry), str(drawn.replaces or "")
        return Row(file, member_id, drawn.sha256, *proof, drawn.note, inputs)

    def superseded_by(self, current: Row) -> list[Row]:
        """Those in another format that have other figures, or another name, address or language."""
        note = (
            f"superseded by the {self.document} in another format: write this format again, or "
            "delete it"
        )
        return [
            withdrawn(other, note)
            for other in self.files.other_formats(current.file)
            if other.entry != current.entry
            or Inputs.of(other).person not in ("", Inputs.of(current).person)
            or other.note == note
        ]

    def under_former_id(self, file: str) -> list[Row]:
        note = f"superseded by the {self.document} under the member's new id: delete it"
        return [withdrawn(row, note) for row in self.files.every_format(file)]

    def report(self, rows: Iterable[Row]) -> None:
        """Their notes become warnings."""
        for row in rows:
            self.counts["estates"] += row.note.startswith(ESTATE)
            if row.note not in ("", ESTATE):  # an estate's was asked for
                self.counts["noted"] += 1
                if len(self.notes) < WARNINGS:
                    self.notes.append(f"{row.file}: {row.note}.")

    def warnings(
        self, journal: Journal, ids: Sequence[str], look: Style, format: str
    ) -> list[CodedWarning]:
        notes = list(self.notes)
        if more := self.counts["noted"] - len(notes):
            notes.append(f"{more:,} more files have a note in the manifest.")
        warnings = [CodedWarning(Code.STATEMENT_NOTE, note) for note in notes]
        if unissued := self.counts["unissued"]:
            text = (
                f"The journal does not record the issue of {unissued:,} of these {self.document}s. "
                "To issue them, leave out --at-entry and --known-at."
            )
            warnings.append(CodedWarning(Code.NOT_ISSUED, text))
        if format != "json":
            warnings += [CodedWarning(Code.STYLE, text) for text in look.warnings]
        former = filter(None, (former_id_note(journal, member_id) for member_id in ids))
        return warnings + [CodedWarning(Code.FORMER_ID, note) for note in former]
