"""`breakdown`: from each total that a close published down to the accounts that make it up."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import polars as pl

from jobs.runtime.progress import each_tracked
from jobs.views.account_liability import liabilities, valuation
from jobs.views.account_list import balances, named
from jobs.views.published import SUMS, column_of, roll_forward_lines
from ledger.actuarial.valuation import Valuation
from ledger.columns import decimals
from ledger.fold import postings
from ledger.fold.accounts import Accounts
from ledger.fold.flows import fund_columns
from ledger.fold.inputs import NO_SURVIVORS
from ledger.fold.postings.declaration import Year
from ledger.fold.postings.fund import fund_lines
from ledger.fold.postings.supplements import survivors_in_payment
from ledger.fold.tally import levels
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import directory
from ledger.journal.rows import Table
from ledger.money import Ints, sum_by, units
from ledger.replay import restatements
from ledger.replay.debts import CLOSE_LINES, debts_at_close
from ledger.replay.replay import opening_of, published_step

ROUNDING = "(rounding)"
# These lines of the balance sheet always have a column. The others, where a scheme has any.
ALWAYS = (
    *("contributions", "pensions_paid", "liability", "liability_active", "liability_retired"),
    *("earlier_contributions", "arrears"),
)
# A close rounds each of these once, for the whole scheme. The others add up exactly.
ROUNDED_ONCE = (
    *("contributions", "state_contributions"),
    *("liability", "liability_active", "liability_retired", "liability_survivors"),
)


def sheet_columns() -> list[str]:
    """The lines of the balance sheet that accounts make up."""
    fund = [line.key for line in fund_lines() if line.by_account and line.key not in CLOSE_LINES]
    return list(
        dict.fromkeys([*ALWAYS, *fund, "liability_survivors", "minimum_paid", *CLOSE_LINES])
    )


def breakdown(journal: Journal, year: int) -> pl.DataFrame:
    """A row for each account with any figure in `year` as it was published, then for each scheme
    a row of what rounding leaves."""
    close, positions = journal.closed(year), list(journal.schemes)
    published = {name: _published(journal, year, name) for name in close.sheets}
    figures = list(dict.fromkeys(column for totals in published.values() for column in totals))
    before = journal.at(close.entry - 1)
    valuations = {name: valuation(before, close, name) for name in published}
    schema = pl.Schema(
        {"member_id": pl.String(), "scheme": pl.UInt8(), **dict.fromkeys(figures, pl.Int64())}
    )

    debts = debts_at_close(before, close.edition)
    of_range = partial(_accounts, journal, year, valuations, debts, schema)
    parts = each_tracked(of_range, journal.key_ranges, "Replaying")
    rows = pl.concat([schema.to_frame(), *parts]).sort("member_id", "scheme")
    rest = []
    for name, totals in published.items():
        own = rows.filter(scheme=positions.index(name))
        left = {
            column: totals[column] - int(own[column].sum())
            for column in ROUNDED_ONCE
            if column in totals
        }
        rest.append((ROUNDING, positions.index(name), *(left.get(column, 0) for column in figures)))

    def shown(column: str) -> pl.Expr:
        if column.startswith("balances_"):
            return balances(journal, pl.col(column))
        return pl.col(column) if column.startswith("members_") else decimals(column, 2)

    return pl.concat([rows, pl.DataFrame(rest, schema, orient="row")]).select(
        "member_id", named("scheme", positions), *map(shown, figures)
    )


def _published(journal: Journal, year: int, scheme: str) -> dict[str, int]:
    """Each column's total, in minor units."""
    sheet = journal.closes[year].sheets[scheme].figures()
    totals = {
        line: units(sheet[line], 2) for line in sheet_columns() if sheet[line] or line in ALWAYS
    }
    places = {"balances": journal.schemes[scheme].places, "members": 0}
    for of, lines in roll_forward_lines(journal, year, scheme).items():
        totals |= {
            column_of(of, label): units(amount, places.get(of, 2)) for label, amount in lines
        }
    return totals


def _accounts(
    journal: Journal,
    year: int,
    valuations: Mapping[str, Valuation],
    debts: pl.DataFrame,
    schema: pl.Schema,
    key_range: int,
) -> pl.DataFrame:
    sealed, step = published_step(journal, key_range, year)
    sealed = opening_of(journal, sealed, year)
    restated = restatements.load(journal, key_range, range(year - 1, year))
    corrected = restated.of(year - 1, journal.closes[year].entry)
    last = None
    if "survivors_opening" in schema and year > journal.first_year:
        _, last = published_step(journal, key_range, year - 1)
    ids, parts = directory(journal, key_range)["member_id"], []
    for name, valued in valuations.items():
        closed, year_before = step.of(name), last.of(name) if last and name in last.terms else None
        lines = _roll_forward(closed, sealed, year_before)
        figures = {column_of(*line): amounts for line, amounts in lines.items()}
        figures |= _fund(closed, corrected) | liabilities(closed, valued)
        own = debts.filter(pl.col("key") // RANGE == key_range, scheme=name)
        slots = own["key"].to_numpy() % RANGE
        figures |= {line: sum_by(slots, own[line].to_numpy(), len(ids)) for line in CLOSE_LINES}
        columns = {
            column: figures.get(column, np.zeros(len(ids), np.int64))
            for column in schema.names()[2:]
        }
        position = list(journal.schemes).index(name)
        part = pl.DataFrame({"member_id": ids, "scheme": position, **columns}).cast(schema)
        parts.append(part.filter(pl.any_horizontal(pl.col(list(columns)) != 0)))
    return pl.concat(parts)


def _fund(year: Year, restated: Table) -> dict[str, Ints]:
    """`restated` is the restatements since the close before."""
    slots, size, top_ups = restated["slot"], len(year), year.top_ups()
    return fund_columns(year) | {
        "earlier_contributions": sum_by(slots, restated[f"{year.name}.contributions"], size),
        "arrears": sum_by(slots, restated[f"{year.name}.arrears"], size),
        "minimum_paid": sum_by(top_ups.slots, top_ups.pensions.due(), size),
    }


def _roll_forward(year: Year, sealed: Accounts, last: Year | None) -> dict[tuple[str, str], Ints]:
    """By sum and line, signed. `sealed` and `last` are the year before, as it was published."""

    def held(accounts: Accounts, of: Year, after_close: bool) -> dict[str, Ints]:
        columns = levels(accounts, year.name).values()
        balances, pensions, members = (column.astype(np.int64) for column in columns)
        slots = (of.events.survivors.rows if of.events.survivors else NO_SURVIVORS).slots
        paid = sum_by(slots, survivors_in_payment(of, after_close), len(year))
        return {"balances": balances, "pensions": pensions, "members": members, "survivors": paid}

    opening = held(sealed, last or year, after_close=last is not None)
    start = held(year.in_year.before, year, after_close=False)
    closing, posted = held(year.accounts, year, after_close=True), postings.by_account(year)
    columns = {(SUMS[line.column], line.label): posted[line.key] for line in postings.lines()}
    for of in opening:
        columns[of, "opening"], columns[of, "closing"] = opening[of], closing[of]
        columns[of, "earlier years"] = start[of] - opening[of]
    opened, gone = year.closing.opened, year.events.endings.slots
    columns["members", "joined"] = opened.astype(np.int64) - year.opening.opened
    columns["members", "deaths"] = -sum_by(gone, opened[gone], len(year))
    return columns
