"""`sign`: a signer stands behind a close."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

from jobs.audit.signatures import openssh
from jobs.audit.signatures.texts import close_text
from jobs.output import make_folder, write_atomically
from jobs.proofs import CHECKER
from jobs.proofs.commitment import commit, commitment_of, root_of
from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from ledger.errors import Refusal
from ledger.journal import events
from ledger.journal.approvals import approvals_missing, signatures_of, signer_of
from ledger.journal.journal import Journal, open_journal
from ledger.journal.ssh_keys import fingerprint, key_in
from ledger.store.store import Store

ROOT_TO_COME = "(drawn with random salts at the first signature)"


@dataclass(frozen=True)
class SignedClose(Outcome):
    """`entry` is None too when this key had signed already."""

    text: str
    signer: str | None = None  # the name in the scheme file, or else the key's fingerprint
    files: tuple[Path, ...] = ()
    approvals_missing: int = 0
    checker: Path | None = None  # the page with which a member checks their proof


class _Overtaken(Exception):
    """Someone else signed first, under other salts: every signer must sign that text."""


def signed_by(header: events.Header, text: str, key: str | Path) -> dict[str, str]:
    """The fields of a `Signed` event. Where the law names signers, only they can sign."""
    signature = openssh.sign(text, key)
    public_key = key_in(signature)
    assert public_key
    if header.signers and not signer_of(header, public_key):
        raise Refusal(
            f"{key} ({fingerprint(public_key)}) is the key of none of the signers: "
            f"{', '.join(header.signers)}. Nothing was recorded."
        )
    return {"text": text, "public_key": public_key, "signature": signature}


def sign_close(
    store: Store, request: Request, year: int, key: str | Path, folder: str | Path
) -> SignedClose:
    unlocked = open_journal(store)
    close, header = unlocked.closed(year), unlocked.law(year).header
    is_first = not signatures_of(unlocked, close.entry)
    commitment = commitment_of(unlocked, close.entry)
    if request.dry_run:
        text = close_text(unlocked, close, ROOT_TO_COME if is_first else root_of(commitment))
        return SignedClose(text, **vars(pass_gate(store, request, Proposal)[1]))
    if is_first:
        commitment = commit(unlocked, close)
    text = close_text(unlocked, close, root_of(commitment))
    # Before the lock: a passphrase or a token can take its time.
    event = events.CloseSigned(year=year, close_entry=close.entry, **signed_by(header, text, key))
    own_key = fingerprint(event.public_key)
    make_folder(Path(folder))

    def signatures_by_key(journal: Journal) -> dict[str, events.CloseSigned]:
        signatures = signatures_of(journal, close.entry)
        return {fingerprint(signed.public_key): signed for _, signed in signatures}

    def plan(journal: Journal) -> Proposal:
        if year not in journal.closes or journal.closes[year].entry != close.entry:
            raise Refusal(
                f"{journal.calendar.label(year)} was reopened while it was being signed. Nothing "
                "was recorded."
            )
        signatures = signatures_by_key(journal)
        if is_first and signatures:
            raise _Overtaken
        if own_key in signatures:
            return Proposal(journal)
        new = [commitment, event] if is_first and commitment else [event]
        draft = request.draft(f"sign {year}", journal.calendar.last_day(year), new)
        return Proposal(journal.plus(draft))

    try:
        proposal, outcome = pass_gate(store, request, plan)
    except _Overtaken:
        return sign_close(store, request, year, key, folder)
    after = proposal.after
    files = _write(after, Path(folder), signatures_by_key(after)[own_key])
    signer = signer_of(header, event.public_key) or own_key
    checker = None
    if commitment:
        checker = Path(folder, CHECKER.name)
        write_atomically(checker, CHECKER.read_bytes())
    return SignedClose(
        text, signer, files, approvals_missing(after, year), checker, **vars(outcome)
    )


def _write(journal: Journal, folder: Path, own: events.CloseSigned) -> tuple[Path, Path]:
    """Another signer's file for the same close is left in place."""
    others = {
        other.signature.encode()
        for _, other in signatures_of(journal, own.close_entry)
        if other != own
    }
    text = folder / f"close-{own.year}.txt"
    signature, numbers = folder / f"{text.name}.sig", count(2)
    while signature.is_file() and signature.read_bytes() in others:
        signature = folder / f"{text.name}.{next(numbers)}.sig"
    write_atomically(text, own.text.encode())
    write_atomically(signature, own.signature.encode())
    return text, signature
