"""The recorded signatures, and the rule of four eyes, as `verify` checks them."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from jobs.audit.signatures import openssh
from jobs.audit.signatures.allowed_signers import AllowedSigners, NotAllowed
from jobs.audit.signatures.consent import consent_lacking
from jobs.audit.signatures.texts import close_text
from jobs.proofs.commitment import commitment_of, root_of
from ledger.errors import Damaged, Refusal
from ledger.journal import events
from ledger.journal.approvals import awaited, signer_of
from ledger.journal.journal import Journal, events_of
from ledger.journal.ssh_keys import fingerprint, key_in
from ledger.warnings import Code, CodedWarning


class Signatures(NamedTuple):
    signers: dict[int, list[str]]  # by year, for each close that stands; empty if it is unsigned
    warnings: list[CodedWarning]


def check_signatures(journal: Journal, allowed: Path | None = None) -> Signatures:
    """With `allowed`, an OpenSSH `allowed_signers` file, every key must be one of its own."""
    allowed_signers = AllowedSigners(allowed) if allowed else None
    closes = {close.entry: close for close in journal.every_close}
    names: dict[int, dict[str, str]] = {entry: {} for entry in closes}  # by close, then key
    unchecked: dict[str, list[int]] = defaultdict(list)  # entries, by cause
    for number, event in journal.signatures:
        close = None
        if isinstance(event, events.CloseSigned):
            close = closes.get(event.close_entry)
            root = root_of(commitment_of(journal, event.close_entry))
            if close is None or event.text != close_text(journal, close, root):
                label = journal.calendar.label(event.year)
                raise Damaged(f"the text that it signs is not that of the close of {label}", number)
        try:
            name = _check_signature(journal, number, event, allowed_signers)
        except openssh.CannotRun as failure:
            if allowed:
                raise Refusal(f"The signatures could not be checked: {failure}") from None
            name = None
            unchecked[str(failure)].append(number)
        if close:
            name = name or signer_of(journal.law(close.year).header, event.public_key)
            key = fingerprint(event.public_key)
            names[close.entry].setdefault(key, name or key)
    _check_four_eyes(journal)
    return Signatures(
        {year: list(names[close.entry].values()) for year, close in journal.closes.items()},
        [
            CodedWarning(
                Code.SIGNATURES_UNCHECKED,
                f"The signatures could not be checked ({len(entries)} of "
                f"{len(journal.signatures)}, from entry {entries[0]}): {cause}",
            )
            for cause, entries in unchecked.items()
        ],
    )


def _check_signature(
    journal: Journal, number: int, event: events.Signed, allowed: AllowedSigners | None
) -> str | None:
    """Returns the signer's name in `allowed`."""
    signature = event.signature
    if key_in(signature) != event.public_key or not openssh.is_sound(event.text, signature):
        raise Damaged("its signature is bad", number)
    if allowed is None:
        return None
    try:
        return allowed.signer(event.text, signature, journal.entry(number).recorded)
    except NotAllowed as refusal:
        raise Damaged(f"its signature is by an unknown key: {refusal}", number) from None


def _check_four_eyes(journal: Journal) -> None:
    """No entry may have gone ahead without the signatures that the law then asked for."""
    needs_approvals = False
    for entry in journal.entries.with_events():
        recorded = events_of(entry)
        for event in recorded if needs_approvals else ():
            if isinstance(event, events.LawAmended | events.CloseSuperseded):
                if consent_lacking(journal.at(entry.number - 1), recorded):
                    raise Damaged("it lacks the consent of the signers", entry.number)
                break
            if isinstance(event, events.YearClosed | events.StatementsIssued):
                before = journal.at(entry.number - 1)
                used = event.year - 1 if isinstance(event, events.YearClosed) else event.year
                if used in before.closes and awaited(before, used):
                    raise Damaged(f"it uses the close of {used} before it was signed", entry.number)
        laws = [law for law in recorded if isinstance(law, events.LedgerOpened | events.LawAmended)]
        needs_approvals = needs_approvals or any(law.header.approvals for law in laws)
