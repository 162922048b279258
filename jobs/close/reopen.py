"""`reopen`: supersede the last close. It stays in the chain, and `verify` still recomputes it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import Connection

from jobs.audit.signatures.consent import consent_lacking, give_consent, require_consent
from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from jobs.runtime.progress import tracked
from ledger.errors import Refusal
from ledger.journal import events
from ledger.journal.approvals import signatures_of
from ledger.journal.journal import Journal, open_journal
from ledger.money import decimal
from ledger.replay import snapshots
from ledger.replay.corrections import with_restatements
from ledger.store import snapshot_rows
from ledger.store.store import Store
from ledger.warnings import Code, CodedWarning


@dataclass(frozen=True)
class Reopened(Outcome):
    year: int
    close_entry: int  # of the close that is superseded
    undone: list[str]  # empty if the year was reopened already
    consent_lacking: str | None = field(repr=False)  # in a dry run


@dataclass(kw_only=True)
class _Reopening(Proposal):
    undone: list[str]


def reopen(store: Store, request: Request, year: int, keys: Sequence[str | Path] = ()) -> Reopened:
    """`keys` are those of the signers who consent, where the close is signed under four eyes."""
    request.require_reason("Reopening a year")
    if keys and not request.dry_run:
        journal = open_journal(store)
        if not _is_reopened(journal, year):
            give_consent(journal, [_superseding(journal, year)], keys, request)

    def plan(journal: Journal) -> _Reopening:
        if _is_reopened(journal, year):
            return _Reopening(journal, undone=[])
        event = _superseding(journal, year)
        if not request.dry_run:
            require_consent(journal, [event])
        draft = request.draft(f"reopen {year}", journal.calendar.last_day(year), [event])
        after = with_restatements(journal, draft, tracked)

        def drop_snapshots(connection: Connection) -> None:
            snapshot_rows.drop(connection, keep=snapshots.years_kept(journal) - {year})

        lack = consent_lacking(journal, [event])
        warnings = [CodedWarning(Code.CONSENT_LACKING, lack)] if lack else []
        return _Reopening(after, warnings, drop_snapshots, undone=list(_undone(journal, year)))

    proposal, outcome = pass_gate(store, request, plan)
    lack = next(iter(outcome.warnings), None)
    close_entry = _superseded_closes(proposal.after, year)[-1]
    return Reopened(year, close_entry, proposal.undone, lack, **vars(outcome))


def _superseded_closes(journal: Journal, year: int) -> list[int]:
    return [close.entry for close, _ in journal.superseded if close.year == year]


def _is_reopened(journal: Journal, year: int) -> bool:
    return year not in journal.closes and bool(_superseded_closes(journal, year))


def _superseding(journal: Journal, year: int) -> events.CloseSuperseded:
    last = journal.last_closed_year
    label = journal.calendar.label
    if year not in journal.closes:
        done = f"The last close is that of {label(last)}." if last else "No year is."
        raise Refusal(f"{label(year)} is not closed, so there is nothing to reopen. {done}")
    if year != last:
        raise Refusal(
            f"Years reopen from the last close backward. Reopen {label(journal.open_year - 1)} "
            "first."
        )
    return events.CloseSuperseded(year=year, close_entry=journal.closes[year].entry)


def _undone(journal: Journal, year: int) -> Iterator[str]:
    close = journal.closes[year]
    yield f"the close of entry {close.entry}, with its seal {close.seal}"
    for name, totals in close.totals.items():
        values, sheet = close.terms[name].values, close.sheets[name]
        figure = journal.schemes[name].figure
        indexation = journal.schemes_in(year)[name].indexation_at_close(values)
        yield (
            f"in {name}: a revaluation of {values['revaluation_rate']:.4%}, credits of "
            f"{figure(totals['credit'] + totals['credited_periods']).value:,f}, an indexation of "
            f"{indexation:.4%} ({decimal(totals['indexation']):,f} a year), and a "
            f"balance sheet with a liability of {sheet.liability:,f}"
        )
    if signed := len(signatures_of(journal, close.entry)):
        yield f"its signatures ({signed}): the next close needs its own. Take its text down"
    issued = [
        str(number)
        for number, event in journal.recorded(events.StatementsIssued, after=close.entry)
        if event.year == year
    ]
    label = journal.calendar.label
    if issued:
        yield (
            f"the statements of {label(year)} (entry {', '.join(issued)}), which their next run "
            "replaces"
        )
    yield (
        f"the terms that price {label(year + 1)}: its retirements and dues are provisional until "
        f"{label(year)} is closed again. Payment runs use this close until then, and the next run "
        "settles any difference"
    )
