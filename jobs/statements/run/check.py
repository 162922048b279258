"""`verify --statement`: draw a statement or a letter again, and compare every figure."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from jobs.proofs.inclusion import add_inclusions
from jobs.statements.figures.editions import FIRST, SECOND, as_published
from jobs.statements.figures.heading import LETTER
from jobs.statements.figures.numerals import Json
from jobs.statements.letters.documents import documents
from jobs.statements.letters.issues import DRAW, letters_sent, standing_letters
from jobs.statements.run.past_runs import Issue, issue_of, issues_of, pending
from jobs.statements.run.reissues import SCHEMA, earlier_ids
from jobs.statements.run.single import latest_statement, statement_of
from ledger.errors import Damaged, Refusal
from ledger.journal.journal import Journal
from ledger.journal.members import former_id_note, id_of, key_of
from ledger.store.details import TEXTS

LARGEST_FILE, DIFFERENCES = 2**22, 10
NOT_ISSUED = "Its figures are right, but the journal does not record its issue."
_ABSENT = object()


@dataclass(frozen=True)
class Confirmed:
    member_id: str
    year: int
    drawn_from: int
    head: str
    issued_by: int | None  # the entry that records its issue
    warnings: tuple[str, ...]
    document: str = "statement"


def check_statement(journal: Journal, path: Path) -> Confirmed:
    """Raises `Damaged`, naming each figure that the journal does not give."""
    claimed = read_statement(path, LETTER)
    year, member_id = claimed["year"], claimed["member"]["id"]
    entry, head = claimed["proof"]["entry"], claimed["proof"]["head"]
    if not 1 <= entry <= journal.head.number or journal.entry(entry).hash != head:
        raise Damaged(
            f"proof.head of {path} is not the hash of entry {entry} of this journal: the statement "
            "is altered or is another ledger's, or the journal has been cut short or rewritten"
        )
    then = journal.at(entry)
    key, ids = _holder(journal, then, member_id)
    if claimed["schema"] == LETTER:
        return _check_letter(journal, then, key, claimed, path)
    then.closed(year)
    how = pending(then, year, named=True)
    if "edition" not in claimed and _may_be_first_edition(then):
        how = how._replace(issue=how.issue._replace(edition=FIRST))
    elif claimed.get("edition") == SECOND:
        how = how._replace(issue=how.issue._replace(edition=SECOND))
    drawn = statement_of(then, key, how)
    if drawn is None:
        raise Damaged(
            f"entry {entry} gives member {member_id!r} no statement for "
            f"{journal.calendar.label(year)}"
        )
    drawn = as_published(drawn)
    if member_id in ids:  # a copy has the id of the day on which it is written
        drawn["member"]["id"] = member_id
    if "inclusion" in claimed:  # and a proof, if the close was signed by that day
        add_inclusions(journal, then.closes[year].entry, {key: drawn})

    warnings = _compared(claimed, drawn, path)
    warnings += filter(None, [former_id_note(journal, member_id)])
    issue = issue_of(issues_of(journal, year), ids, entry)
    if issue is None:
        warnings.append(NOT_ISSUED)
    warnings += _since(journal, then, year, key, ids, issue)
    return Confirmed(member_id, year, entry, head, issue and issue.entry, tuple(warnings))


def _compared(claimed: Json, drawn: Json, path: Path) -> list[str]:
    """Gives warnings of the details, which are kept outside the journal and may have changed."""
    changed = [
        text for text in TEXTS if claimed["member"].pop(text, None) != drawn["member"].pop(text)
    ]
    if differences := list(islice(_differences(claimed, drawn, ""), DIFFERENCES)):
        raise Damaged(f"{path} differs from the journal:\n  " + ".\n  ".join(differences))
    return [f"The member's {detail} is not the one on record today." for detail in changed]


def _check_letter(
    journal: Journal, then: Journal, key: int, claimed: Json, path: Path
) -> Confirmed:
    member_id, head = claimed["member"]["id"], then.head
    letters = documents(then, standing_letters(then, dict.fromkeys(DRAW, (key,)), None))
    for letter, drawn in letters:
        if all(claimed.get(name) == drawn[name] for name in ("kind", "month")):
            subject = letter.subject
            break
    else:
        raise Damaged(f"entry {head.number} gives member {member_id!r} no such letter as {path}")
    drawn["member"]["id"] = member_id
    warnings, issued_by = _compared(claimed, drawn, path), None
    for chain in letters_sent(journal).values():
        for sent in chain:
            if (sent.subject, sent.drawn_from) == (subject, head.number):
                issued_by = sent.entry
                if sent is not chain[-1]:
                    warnings.append(f"It has been replaced by a letter of entry {chain[-1].entry}.")
    if issued_by is None:
        warnings.append(NOT_ISSUED)
    proof = head.number, head.hash, issued_by
    return Confirmed(member_id, claimed["year"], *proof, tuple(warnings), "letter")


def _holder(journal: Journal, then: Journal, member_id: str) -> tuple[int, list[str]]:
    """The key of the record that has or had an id, and all its ids. A merge joins no ids."""
    earlier = earlier_ids(journal)
    own = {key: [id_of(journal, key), *ids] for key, ids in earlier.items() if member_id in ids}
    now = [key for key, new in journal.identities.renamed.items() if new == member_id]
    key = next(iter([*own, *now]), None)
    key = key_of(then, member_id) if key is None or key >= then.member_count else key
    return key, [id_of(journal, key), *earlier.get(key, ())]


def _may_be_first_edition(journal: Journal) -> bool:
    """Whether the release that drew such statements can have written the whole of it."""
    return all(
        event.version == 1 for entry in journal.entries.with_events() for event in entry.events
    )


def _since(
    journal: Journal, then: Journal, year: int, key: int, ids: list[str], issue: Issue | None
) -> Iterator[str]:
    """What has become of the statement."""
    if reopening := journal.reopened_by.get(then.closes[year].entry):
        yield (
            f"The close that it is drawn from was superseded by entry {reopening}: "
            f"{journal.entry(reopening).reason}"
        )
    if year not in journal.closes:
        return
    latest = latest_statement(journal, key, year)
    if latest is None:
        yield "After a later correction, the member gets no statement for that year."
    elif issue and (newer := latest["proof"]["entry"]) != then.head.number:
        if issue_of(issues_of(journal, year), ids, newer):
            yield f"It has been replaced by the statement drawn from entry {newer}."
        elif reopening:
            yield "No new statement is issued yet."
        else:
            yield "Its figures have been corrected since, and no new statement is issued yet."


def read_statement(path: Path, *other_schemas: str) -> Json:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE)
    except OSError as error:
        raise Refusal(
            f"{path} cannot be read ({error.strerror}). Give the path of a file "
            "written by `statements YEAR --format json`."
        ) from None
    try:
        claimed: Json = json.loads(data, object_pairs_hook=_once_each)
        proof, member_id = claimed["proof"], claimed["member"]["id"].encode()
        named = claimed["year"], proof["entry"], proof["head"], member_id
        well_typed = list(map(type, named)) == [int, int, str, bytes]
        if well_typed and claimed["schema"] in (SCHEMA, *other_schemas):
            return claimed
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise Refusal(
        f"{path} is not a JSON statement ({SCHEMA}). To check a PDF or a page, write its JSON with "
        "`statements YEAR --format json --member ID --at-entry N`, N being the entry on it."
    )


def _once_each(pairs: list[tuple[str, Any]]) -> Json:
    """With a name given twice, a reader might see the figure that was not checked."""
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError
    return fields


def _differences(claimed: Any, drawn: Any, path: str) -> Iterator[str]:
    if isinstance(claimed, dict) and isinstance(drawn, dict):
        for name in drawn | claimed:
            pair = claimed.get(name, _ABSENT), drawn.get(name, _ABSENT)
            yield from _differences(*pair, f"{path}.{name}".lstrip("."))
    elif isinstance(claimed, list) and isinstance(drawn, list):
        for at, pair in enumerate(zip_longest(claimed, drawn, fillvalue=_ABSENT)):
            yield from _differences(*pair, f"{path}[{at}]")
    elif claimed != drawn or type(claimed) is not type(drawn):
        yield f"{path} is {_shown(claimed)} on the statement, but {_shown(drawn)} in the journal"


def _shown(value: Any) -> str:
    return "absent" if value is _ABSENT else json.dumps(value, ensure_ascii=False)[:80]
