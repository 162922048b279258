"""The texts that are signed. `verify` writes them again, so a change is a new first line."""

import json
from decimal import Decimal

from ledger.journal import events
from ledger.journal.approvals import signatures_of
from ledger.journal.closes import Close
from ledger.journal.journal import Journal
from ledger.money import decimal


def _text(title: str, journal: Journal, at: int, lines: dict[str, object], version: int = 1) -> str:
    # Quoted, so that no name can pass for a line of its own.
    name = json.dumps(journal.at(at).settings.name, ensure_ascii=False)
    lines = {"ledger": name, "first entry": journal.entries[0].hash, **lines}
    body = "".join(f"{label}: {value}\n" for label, value in lines.items())
    return f"pension-ledger {title}, version {version}\n{body}"


def close_text(journal: Journal, close: Close, root: str | None) -> str:
    """`root` is that of the accounts. Version 1, which earlier releases signed, has none."""
    lines: dict[str, object] = {
        "year": close.year,
        "entry": close.entry,
        "head": journal.entry(close.entry).hash,
        "seal": close.seal,
        "currency": journal.at(close.entry).law(close.year).header.currency,
    }
    if root:
        lines |= {"root": root, "leaves": journal.at(close.entry).member_count}
        earlier = [
            old for old, by in journal.superseded if old.year == close.year and by < close.entry
        ]
        if earlier:
            lines["supersedes"] = " ".join(journal.entry(old.entry).hash for old in earlier)
    for name, sheet in close.sheets.items():
        values = close.terms[name].values
        figures: dict[str, Decimal | int | None] = {
            "members": close.totals[name]["closing_members"],
            "revaluation": values["revaluation_rate"],
            "indexation": values["indexation_rate"],
            "contributions": sheet.contributions,
            "pensions paid": sheet.pensions_paid,
            "buffer fund": sheet.buffer_fund,
            "liability": sheet.liability,
            "balance ratio": sheet.balance_ratio,
        }
        if root:
            totals, places = close.totals[name], journal.schemes_in(close.year)[name].places
            figures["balances"] = decimal(totals["closing_balance"], places)
            figures["pensions"] = decimal(totals["closing_pensions"])
        lines |= {f"{name}, {label}": _figure(value) for label, value in figures.items()}
    return _text("close", journal, close.entry - 1, lines, version=2 if root else 1)


def _figure(value: Decimal | int | None) -> str:
    if value is None:
        return "none"
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def change_text(before: Journal, recorded: list[events.Event]) -> str | None:
    """What the signers must consent to, if `recorded` reopens a signed close or changes them."""
    if not approvers(before, recorded).approvals:
        return None
    for event in recorded:
        if isinstance(event, events.CloseSuperseded) and signatures_of(before, event.close_entry):
            head = before.entry(event.close_entry).hash
            lines = {"reopen": event.year, "entry": event.close_entry, "head": head}
            return _text("consent", before, event.close_entry - 1, lines)
    laws = [event for event in recorded if isinstance(event, events.LawAmended)]
    if all(_signing(law.header) == _signing(before.law(law.year).header) for law in laws):
        return None
    # Naming the last amendment keeps a consent from being used twice.
    last = max((entry for entry, _ in before.recorded(events.LawAmended)), default=1)
    amended: dict[str, object] = {"amend after": before.entry(last).hash}
    for law in laws:
        amended[f"approvals from {law.year}"] = law.header.approvals
        amended[f"signers from {law.year}"] = json.dumps(law.header.signers, sort_keys=True)
    return _text("consent", before, last, amended)


def approvers(before: Journal, recorded: list[events.Event]) -> events.Header:
    """Whose signers decide on a change: the close's, or else the first open law's that has any."""
    for event in recorded:
        if isinstance(event, events.CloseSuperseded):
            return before.law(event.year).header
    years = [before.open_year, *sorted(at for at in before.laws if at > before.open_year)]
    headers = [before.law(year).header for year in years]
    return next((header for header in headers if header.approvals), headers[0])


def _signing(header: events.Header) -> tuple[int, dict[str, str]]:
    return header.approvals, header.signers
