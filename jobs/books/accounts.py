"""The accounts of the two books. The second part of a name says which book it is in."""

import re
import unicodedata
from typing import NamedTuple

from ledger.errors import Refusal
from ledger.fold.postings.declaration import FundLine
from ledger.journal.journal import Journal

ASSETS, LIABILITIES = "Assets:Fund", "Liabilities:Fund"
BANK = f"{ASSETS}:Bank"
PAID_BY_RUNS = f"{BANK}:Runs"
PAID_BEFORE_RUNS = f"{BANK}:Before-first-run"
EMPLOYERS = f"{ASSETS}:Receivable:Employers"
STATE = f"{ASSETS}:Receivable:State"
DEBTS = f"{ASSETS}:Receivable:Overpayments"
PAYEES = f"{LIABILITIES}:Payees"
HELD = f"{LIABILITIES}:Held"
OPENING = "Equity:Fund:Opening"
THE_STATE = "State"  # as a party


class Booking(NamedTuple):
    """Where a close books a figure."""

    account: str
    against: str
    party: str = ""
    label: str = ""  # where that of the fund's line would mislead


# By the key of a line of the fund. Each account has a subaccount for each scheme.
FUND_LINES = {
    "contributions": Booking("Income:Fund:Contributions", BANK),
    "state_contributions": Booking("Income:Fund:State-contributions", BANK, THE_STATE),
    "transfer_cash": Booking("Income:Fund:Transfers", BANK),
    "fund_return": Booking("Income:Fund:Return", BANK),
    "earlier_contributions": Booking("Income:Fund:Earlier-years", BANK),
    "fund_adjustment": Booking("Income:Fund:Adjustments", BANK),
    "pensions_paid": Booking("Expenses:Fund:Pensions", PAYEES, label="pensions due"),
    "survivors_paid": Booking("Expenses:Fund:Survivors", PAYEES, label="survivors' pensions due"),
    "lump_sums": Booking("Expenses:Fund:Lump-sums", PAYEES),
    "arrears": Booking("Expenses:Fund:Arrears", PAYEES),
    "write_offs": Booking("Expenses:Fund:Debts-written-off", PAYEES),
    "contributions_written_off": Booking("Expenses:Fund:Contributions-written-off", EMPLOYERS),
    "costs": Booking("Expenses:Fund:Costs", BANK),
}

# What is booked during a year. Its close empties these, and books the published lines instead.
PROVISIONAL_DUES = Booking("Expenses:Fund:Provisional:Dues", PAYEES)
PROVISIONAL_WRITE_OFFS = Booking("Expenses:Fund:Provisional:Write-offs", PAYEES)
PROVISIONAL_TRANSFERS = Booking("Income:Fund:Provisional:Transfers", BANK)
PROVISIONAL = {
    "dues": PROVISIONAL_DUES,
    "write-offs": PROVISIONAL_WRITE_OFFS,
    "transfers": PROVISIONAL_TRANSFERS,
}


class Valued(NamedTuple):
    """A figure of the balance sheet that the rights book holds."""

    key: str
    label: str
    sign: int  # 1 for an asset
    account: str
    changes: str


FIRST_VALUATION = "Equity:Rights:First-valuation"
_LIABILITY_CHANGES = "Expenses:Rights:Liability"
RIGHTS = (
    Valued(
        "contribution_asset",
        "contribution asset",
        1,
        "Assets:Rights:Contribution-asset",
        "Income:Rights:Contribution-asset",
    ),
    Valued(
        "liability_active",
        "liability to those not yet retired",
        -1,
        "Liabilities:Rights:Active",
        _LIABILITY_CHANGES,
    ),
    Valued(
        "liability_retired",
        "liability to pensioners",
        -1,
        "Liabilities:Rights:Retired",
        _LIABILITY_CHANGES,
    ),
)


def booking_of(line: FundLine) -> Booking:
    if line.key not in FUND_LINES:
        raise Refusal(
            f"The books have no account for the fund's line `{line.key}`. This is a fault of the "
            "program, not of your data: please report it."
        )
    return FUND_LINES[line.key]


def book_of(account: str) -> str:
    return account.split(":")[1].lower()


def is_within(account: str, parent: str) -> bool:
    return account == parent or account.startswith(f"{parent}:")


def valid_part(text: str) -> str:
    """As Beancount wants a part of a name: a capital or a digit, then letters, digits and -."""
    letters = (char if char.isalpha() or char.isdecimal() else "-" for char in text)
    part = re.sub("-+", "-", "".join(letters)).strip("-")
    if part and unicodedata.category(capital := part[0].title()[0]) in ("Lu", "Nd"):
        return capital + part[1:]
    return f"X{part}"


def scheme_parts(journal: Journal) -> dict[str, str]:
    """How each scheme ever named ends an account's name. The first to want a name keeps it."""
    parts: dict[str, str] = {}
    for name in dict(journal.schemes_ever):
        part, copy = valid_part(name), 1
        while part in parts.values():
            copy += 1
            part = f"{valid_part(name)}-{copy}"
        parts[name] = part
    return parts


def all_accounts(journal: Journal) -> list[str]:
    """Every account that this ledger's books could use."""
    by_scheme = [OPENING, STATE, FIRST_VALUATION]
    by_scheme += [booking.account for booking in FUND_LINES.values()]
    by_scheme += [name for valued in RIGHTS for name in (valued.account, valued.changes)]
    common = [BANK, PAID_BY_RUNS, PAID_BEFORE_RUNS, EMPLOYERS, DEBTS, PAYEES, HELD]
    common += [booking.account for booking in PROVISIONAL.values()]
    parts = scheme_parts(journal).values()
    return sorted({*common, *(f"{account}:{part}" for account in by_scheme for part in parts)})
