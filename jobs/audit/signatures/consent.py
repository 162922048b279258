"""Four eyes on a change: reopening a signed close, or changing who signs.

Each signer runs the command with their key, together or in turn. It takes effect with the last.
"""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from jobs.audit.signatures.sign import signed_by
from jobs.audit.signatures.texts import approvers, change_text
from jobs.runtime.gate import Proposal, Request, pass_gate
from ledger.errors import Refusal
from ledger.journal import events
from ledger.journal.approvals import signer_of
from ledger.journal.journal import Journal


def consenting(journal: Journal, header: events.Header, text: str) -> list[str]:
    keys = [
        event.public_key
        for _, event in journal.signatures
        if isinstance(event, events.ChangeApproved) and event.text == text
    ]
    return sorted(filter(None, {signer_of(header, key) for key in keys}))


def consent_lacking(journal: Journal, change: list[events.Event]) -> str | None:
    """What is still needed before `change` can be recorded."""
    if (text := change_text(journal, change)) is None:
        return None
    header = approvers(journal, change)
    given = consenting(journal, header, text)
    if len(given) >= header.approvals:
        return None
    others = ", ".join(name for name in header.signers if name not in given)
    return (
        f"This needs the consent of {header.approvals} signers, and has "
        f"{', '.join(given) or 'none'} so far. It takes effect when "
        f"{header.approvals - len(given)} more (of {others}) run the same command with their own "
        "--key FILE."
    )


def give_consent(
    journal: Journal,
    change: list[events.Event],
    keys: Sequence[str | Path],
    request: Request,
) -> None:
    """Record the consent of `keys`, where `change` needs it."""
    if not keys or not consent_lacking(journal, change):
        return
    text, header = change_text(journal, change), approvers(journal, change)
    assert text
    signed = [events.ChangeApproved(**signed_by(header, text, key)) for key in keys]

    def plan(now: Journal) -> Proposal:
        given = consenting(now, header, text)
        by_signer = {signer_of(header, consent.public_key): consent for consent in signed}
        new = {name: consent for name, consent in by_signer.items() if name not in given}
        if not new:
            return Proposal(now)
        return Proposal(now.plus(request.draft("consent", datetime.now(UTC).date(), new.values())))

    pass_gate(journal.store, request, plan)


def require_consent(journal: Journal, change: list[events.Event]) -> None:
    if lack := consent_lacking(journal, change):
        raise Refusal(f"{lack} Nothing else was changed.")
