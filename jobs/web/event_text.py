"""A scheme event in words. One that has no sentence here is shown field by field."""

from collections.abc import Mapping
from decimal import Decimal

from jobs.web.tables import figure, yearly_value
from ledger.journal import events
from ledger.journal.journal import Journal
from ledger.journal.members import id_at
from ledger.journal.ssh_keys import fingerprint
from ledger.money import decimal
from ledger.schemes.values import VALUES
from ledger.text import counted, first_few

MOST_ITEMS = 60  # of a list that is spelled out


def event_text(journal: Journal, entry: int, event: events.Event) -> str:
    label = journal.calendar.label
    match event:
        # The law
        case events.LawAmended():
            return f"The law from {label(event.year)}, for {', '.join(event.schemes)}."
        case events.ParametersGiven():
            return f"Given to {event.scheme} for {label(event.year)}: {_values(event.values)}."
        case events.RiseLoaded():
            bands = "; ".join(band.text() for band in event.bands)
            return f"The pensions of {event.scheme} rise on {event.day}: {bands}."
        case events.RiseWithdrawn():
            return f"The rise of {event.day} in {event.scheme} is withdrawn."
        case events.TableEvent():
            scheme = getattr(event, "scheme", None)
            table = f"The {event.table_kind} table of {label(event.year)}"
            done = "withdrawn" if event.withdraws else "loaded"
            return f"{table} in {scheme} is {done}." if scheme else f"{table} is {done}."
        # A close
        case events.RatesDecided():
            return f"In {event.scheme}: {_values(event.values)}."
        case events.RateSet():
            return f"In {event.scheme}: {_values({event.value_name: event.rate})} ({event.rule})."
        case events.BasisFixed():
            return f"Fixes the basis for retirements of {label(event.year)} in {event.scheme}."
        case events.GainsShared():
            return f"Shares the inheritance gains of {event.scheme}."
        case events.ContributionsShared():
            shares = [_amount(name, cents) for name, cents in event.shares.items()]
            return f"The contributions to {event.scheme}, by employer: {_few(shares)}."
        case events.BalanceSheetDrawn():
            return (
                f"The balance sheet of {event.scheme}: a liability of "
                f"{figure(event.sheet.liability)}, and a fund of {figure(event.sheet.buffer_fund)}."
            )
        case events.YearClosed():
            return f"Closes {label(event.year)}, under the seal {event.seal}."
        case events.CloseSuperseded():
            return f"Reopens {label(event.year)}: the close of entry {event.close_entry} falls."
        case events.CloseSigned():
            close = f"The close of {label(event.year)} (entry {event.close_entry})"
            return f"{close} is signed with the key {fingerprint(event.public_key)}."
        case events.ChangeApproved():
            return f"The key {fingerprint(event.public_key)} consents to this: {event.text}"
        case events.AccountsCommitted():
            accounts = counted(event.size, "account")
            return f"Commits to {accounts} of {label(event.year)}, for the members' proofs."
        # The office's work
        case events.MemberRenamed():
            return f"Member {event.old_id} is renamed {event.new_id}."
        case events.MembersMerged():
            return f"{event.spare_id} is merged into {id_at(journal, event.kept_key, entry)}."
        case events.EmployersMerged():
            return f"The employer {event.spare} shares the account of {event.kept} from now on."
        case events.ContributionsCorrected():
            changes = [
                f"{_amount(change.employer, change.cents)} for {label(change.year)} "
                f"in {change.scheme}"
                for change in event.changes
            ]
            return f"Billed for closed years: {_few(changes)}."
        case events.EntryReverted():
            return f"Reverts entry {event.entry}."
        case events.DetailsChanged():
            done = "erased" if event.erased else "changed"
            return f"The name, address or language of {counted(event.members, 'member')} is {done}."
        case events.StatementsIssued():
            to = _few(list(event.members)) if event.members else "everyone alive"
            issued = f"The statements of {label(event.year)} are issued to {to}"
            return f"{issued}, as known at entry {event.drawn_from}."
        case events.LettersIssued():
            return f"Letters are issued, as known at entry {event.drawn_from}."
        case events.PensionsPaid():
            totals = ", ".join(_amount(name, cents) for name, cents in event.totals.items())
            payees = counted(event.payees, "payee")
            return f"The run of {event.year}-{event.month:02}, for {payees}: {totals}."
    return _fields(event.model_dump())


def _values(values: Mapping[str, Decimal | None]) -> str:
    return "; ".join(
        f"{VALUES[name].label} {'withdrawn' if value is None else yearly_value(name, value)}"
        for name, value in values.items()
    )


def _amount(name: str, cents: int) -> str:
    return f"{name or 'no employer named'} {figure(decimal(cents))}"


def _few(texts: list[str]) -> str:
    return first_few(texts, len(texts)) or "none"


def _fields(value: object) -> str:
    if isinstance(value, dict | list | tuple) and len(value) > MOST_ITEMS:
        return counted(len(value), "item")
    if isinstance(value, dict):
        return ", ".join(
            f"{name} ({_fields(part)})" if isinstance(part, dict) else f"{name} = {_fields(part)}"
            for name, part in value.items()
            if part not in (None, {}, [], ())
        )
    if isinstance(value, list | tuple):
        return "; ".join(map(_fields, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
