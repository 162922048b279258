"""What the books open with: each scheme's fund, and the debts that it includes."""

from collections.abc import Iterator
from datetime import date

from jobs.books.accounts import BANK, DEBTS, OPENING, scheme_parts
from jobs.books.recorded import recorded_totals
from jobs.books.transactions import OpenYears, Transaction
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.money import rounded, units


def opening_funds(journal: Journal, after: int) -> Iterator[Transaction]:
    """An amendment can add a scheme, or change or remove one whose first year is open."""
    for entry in sorted({version.entry for version in journal.versions if version.entry > after}):
        before = _funds(journal.at(entry - 1), entry) if entry > 1 else []
        now = _funds(journal.at(entry), entry)
        for fund in before:
            if fund not in now:
                yield fund._replace(cents=-fund.cents, text=f"Reversal: {fund.text}")
        yield from (fund for fund in now if fund not in before)


def _funds(journal: Journal, entry: int) -> list[Transaction]:
    funds, parts = [], scheme_parts(journal)
    for name in journal.schemes:
        year = journal.first_year_of(name)
        cents = units(rounded(journal.law(year).schemes[name].buffer_fund, 2), 2)
        # The eve of a scheme that is added later is the day of a close that does not have it.
        if year == journal.first_year:
            day = journal.calendar.last_day(year - 1)
        else:
            day = journal.calendar.first_day(year)
        account = f"{OPENING}:{parts[name]}"
        funds.append(Transaction(entry, day, BANK, account, cents, f"Opening fund of {name}"))
    return funds


def opening_debts(journal: Journal, open_years: OpenYears) -> Iterator[Transaction]:
    segments = [
        segment
        for segment in journal.segments(facts.OPENING.name)
        if segment.version == facts.WITH_OPTIONAL
    ]
    for total in recorded_totals(journal, segments, "debt_cents", []):
        first_year, calendar = open_years.start(entry := total["entry"])
        if open_years.year(entry) == first_year:
            day = calendar.last_day(first_year - 1)
        else:
            day = open_years.dated(entry, date.min)
        text = f"{total['prefix']}Opening debts, which the opening fund includes"
        yield Transaction(entry, day, DEBTS, BANK, total["cents"], text)
