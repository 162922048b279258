"""`letters`: draw them, record the issue of those that are new, and write their files."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain, islice, product
from pathlib import Path

import polars as pl

from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from jobs.runtime.moments import as_known
from jobs.runtime.workers import run_tasks
from jobs.statements.figures.numerals import Json, first_of
from jobs.statements.letters import addressees
from jobs.statements.letters.documents import documents
from jobs.statements.letters.issues import Letter, letters_sent, listing, standing_letters
from jobs.statements.letters.subjects import AWARD, OVERPAYMENT, SURVIVOR
from jobs.statements.render.style import Style, load_style
from jobs.statements.run import folder
from jobs.statements.run.batch import Rendered, rendered, renderer
from jobs.statements.run.delivery import Delivery, rehearsed_if_strict
from jobs.statements.run.folder import FLAT_UP_TO, Inputs, Row, digest, file_name, withdrawn
from jobs.statements.run.plan import PACES, ledger_mark, require_format
from ledger.errors import Refusal
from ledger.journal import events, facts
from ledger.journal.journal import Journal, open_journal
from ledger.journal.members import ids_of
from ledger.store.store import Store

ACTION = "letters"
NOT_DUE = "no longer due, since the member has died: do not send it"
Addressed = Sequence[tuple[Letter, Json]]


@dataclass(frozen=True)
class LettersIssued(Outcome):
    format: str
    letters: int
    awards: int
    survivors: int
    overpayments: int
    new: int  # the others had been issued, and are drawn again as they were
    replacing: int
    estates: int
    manifest: Path


def issue_letters(
    store: Store,
    request: Request,
    output: str | os.PathLike[str],
    *,
    format: str = "pdf",
    members: Sequence[str] = (),
    after_entry: int | None = None,
    style: str | os.PathLike[str] | None = None,
    known_at: datetime | str | None = None,
    at_entry: int | None = None,
) -> LettersIssued:
    """With `known_at` or `at_entry`, the letters are that moment's and nothing is recorded."""
    require_format(format)
    look, path = load_style(style), Path(output)
    journal = as_known(open_journal(store), known_at, at_entry)
    if not 0 <= (after_entry or 0) <= journal.head.number:
        raise Refusal(
            f"There is no entry {after_entry}: the last is {journal.head.number}. "
            "`pension-ledger log` lists them."
        )
    ids = [members] if isinstance(members, str) else members
    keys = addressees.named(journal, ids) if ids else addressees.candidates(journal, after_entry)
    standing = standing_letters(journal, keys, after_entry)
    addressed = list(documents(journal, standing))
    new = [letter for letter, _ in addressed if letter.is_new]
    copies = known_at is not None or at_entry is not None
    unissued = _unissued(store, new) if copies else 0

    kinds = Counter(letter.subject.kind for letter, _ in addressed)

    def issue(request: Request) -> LettersIssued:
        results, mark = _rendered(addressed, format, look), ledger_mark(journal)
        with folder.opened(path, mark, dry_run=request.dry_run) as files:
            delivery = Delivery(files, "letter", Counter(unissued=unissued))
            first = list(islice(results, 1))  # a style that fails then leaves no false claim
            outcome = _record(store, request, journal, [] if copies else new)
            for (letter, document), result in zip(addressed, chain(first, results), strict=True):
                member = document["member"]
                file = _file_name(letter, member["id"], letter.subject.key, format)
                inputs = str(Inputs(mark, person=digest(str(member))))
                row = delivery.write(file, member["id"], inputs, result)
                rows = [row] if copies else [row, *delivery.superseded_by(row)]
                files.list(rows)
                delivery.report(rows)
            if not (copies or files.was_new):
                stale = list(_stale(delivery, journal, standing, addressed, format))
                files.list(stale)
                delivery.report(stale)
        return LettersIssued(
            **vars(replace(outcome, warnings=delivery.warnings(journal, ids, look, format))),
            format=format,
            letters=len(addressed),
            awards=kinds[AWARD],
            survivors=kinds[SURVIVOR],
            overpayments=kinds[OVERPAYMENT],
            new=0 if copies else len(new),
            replacing=sum(letter.replaces is not None for letter, _ in addressed),
            estates=sum("died" in document for _, document in addressed),
            manifest=path / folder.MANIFEST,
        )

    return rehearsed_if_strict(request, issue)


def _unissued(store: Store, letters: Sequence[Letter]) -> int:
    """Of letters drawn from an earlier entry."""
    issued = {
        (sent.subject, sent.drawn_from)
        for own in letters_sent(open_journal(store)).values()
        for sent in own
    }
    return sum((letter.subject, letter.journal.head.number) not in issued for letter in letters)


def _record(store: Store, request: Request, journal: Journal, letters: Sequence[Letter]) -> Outcome:
    def plan(now: Journal) -> Proposal:
        if not letters:
            return Proposal(now)
        # Only the pay of an open year is sure to leave every letter as it is.
        for entry in now.entries.pick(range(journal.head.number + 1, now.head.number + 1)):
            if entry.events or any(part.name != facts.SALARIES.name for part in entry.segments):
                raise Refusal(
                    f"Entry {entry.number} was recorded while the letters were drawn, and may "
                    "change them. Nothing was issued: run this again."
                )
        event = events.LettersIssued(drawn_from=journal.head.number)
        day = now.calendar.first_day(now.open_year)
        return Proposal(now.plus(request.draft(ACTION, day, [event], listing(now, letters))))

    return pass_gate(store, request, plan)[1]


def _rendered(addressed: Addressed, format: str, style: Style) -> Iterator[Rendered]:
    pace = PACES[format]
    batches = [
        (format, style, [document for _, document in addressed[start : start + pace.batch]])
        for start in range(0, len(addressed), pace.batch)
    ]
    processes = len(addressed) >= pace.processes_from
    results = run_tasks(render_letters, batches, "Writing the letters", processes=processes)
    return chain.from_iterable(results)


def render_letters(batch: tuple[str, Style, Sequence[Json]]) -> list[Rendered]:
    format, style, letters = batch
    with renderer(format, style) as render:
        return [rendered(render, letter) for letter in letters]


def _file_name(letter: Letter, member_id: str, key: int, format: str) -> str:
    spread = letter.journal.member_count > FLAT_UP_TO
    prefix = f"{first_of(letter.subject.month)[:7]}-{letter.subject.kind}"
    return file_name(member_id, prefix, format, key if spread else None)


def _stale(
    delivery: Delivery,
    journal: Journal,
    standing: Sequence[Letter],
    addressed: Addressed,
    format: str,
) -> Iterator[Row]:
    """The files of earlier runs that are under a former id, or to someone who has since died."""
    due = {letter.subject for letter, _ in addressed}
    former_ids = defaultdict(list)
    for member_id, former in journal.identities.former.items():
        former_ids[former.key].append(member_id)
    keys = pl.Series([letter.subject.key for letter in standing], dtype=pl.UInt32)
    for letter, member_id in zip(standing, ids_of(journal, keys), strict=True):
        key, is_due = letter.subject.key, letter.subject in due
        ids = former_ids[key] if is_due else [*former_ids[key], member_id]
        if not ids:
            continue
        places = product(ids, journal.identities.keys_joined_in([key]))
        for file in {_file_name(letter, old_id, old_key, format) for old_id, old_key in places}:
            if is_due:
                yield from delivery.under_former_id(file)
            else:
                yield from (withdrawn(row, NOT_DUE) for row in delivery.files.every_format(file))
