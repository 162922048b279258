"""The yearly close: look at the year, decide its rates, post them, seal the accounts."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from jobs.close.warnings import close_warnings
from jobs.runtime.gate import Outcome, Proposal, Request, pass_gate
from jobs.runtime.progress import each_tracked
from ledger.calendar import Calendar
from ledger.errors import Overflow, Refusal
from ledger.fold import closing
from ledger.fold.accounts import EMPTY_DIGEST, Accounts, layout
from ledger.fold.inheritance import Bequest, share_out
from ledger.fold.life_events import InYear
from ledger.fold.tally import Tally, combined, observe
from ledger.journal.approvals import awaited
from ledger.journal.journal import Journal, open_journal
from ledger.journal.payrolls import payroll_totals
from ledger.journal.rows import Table
from ledger.money import Ints
from ledger.replay import replay, restatements, snapshots, year_end
from ledger.replay.history import load_history
from ledger.replay.roll_up import with_open_year_summed
from ledger.schemes.notional import repriced_pensions
from ledger.schemes.values import Values
from ledger.store import snapshot_rows as stored_snapshots
from ledger.store.store import Store

COLUMNS_KEPT = 200  # key ranges × stored columns held between the two passes: about 300 MB


@dataclass(frozen=True)
class Closed(Outcome):
    year: int
    seal: str
    journal: Journal = field(repr=False)

    def summary(self) -> dict[str, Any]:
        close = self.journal.closes[self.year]
        schemes = {
            name: {"wage_bill": f"{close.observed[name].wage_bill:f}"}
            | {value: f"{figure:f}" for value, figure in terms.values.items()}
            for name, terms in close.terms.items()
        }
        return super().summary() | {"schemes": schemes}


class CannotClose(Refusal):
    def __init__(self, calendar: Calendar, years: Sequence[int], missing: list[str]) -> None:
        span = " to ".join(map(calendar.label, sorted({years[0], years[-1]})))
        lines = "".join(f"\n  - {lack}" for lack in dict.fromkeys(missing))
        self.why = f"Cannot close {span}. Missing:{lines}"
        super().__init__(f"{self.why}\nNothing was written.")


def missing_for_close(journal: Journal, year: int, *, force: bool = False) -> list[str]:
    """All that the close of `year` is missing, each with its remedy."""
    unpaid = [
        _no_salaries(name, journal.calendar.label(year))
        for name, scheme in journal.schemes_in(year).items()
        if scheme.accruing and not force and not _has_salaries(journal, name, year)
    ]
    last = journal.closes.get(year - 1)
    # `amend` refuses this too, but an amendment made years ahead cannot know who will retire.
    misindexed = []
    for name, totals in last.totals.items() if last else ():
        before, now = (journal.law(at).schemes[name] for at in (year - 1, year))
        if totals["closing_pensions"] and (problem := repriced_pensions(before, now)):
            misindexed.append(f"a law that can hold in {name}: {problem} (`amend`)")
    unsigned = [lack] if last and (lack := awaited(journal, year - 1)) else []
    return year_end.missing_inputs(journal, year) + unpaid + misindexed + unsigned


def _has_salaries(journal: Journal, scheme: str, year: int) -> bool:
    """That have not all been withdrawn."""
    return payroll_totals(journal, year).filter(scheme=scheme)["rows"].sum() > 0


def close_years(
    store: Store, request: Request, last: int, *, through: bool = False, force: bool = False
) -> Iterator[Closed]:
    """Close `last`, or each open year through it. Each year is an entry of its own."""
    journal = open_journal(store)
    label = journal.calendar.label
    if last < journal.first_year:
        raise Refusal(
            f"The ledger's first year is {label(journal.first_year)}: there is no {label(last)} "
            "to close."
        )
    if last > journal.open_year and not through:
        raise Refusal(
            f"Years close in order, and {label(journal.open_year)} is still open. "
            f"Close it first, or run `pension-ledger close --through {last}`."
        )
    years = range(journal.open_year, last + 1)
    if len(years) > 1:  # each year checks its own inputs, but only once the one before is recorded
        missing = [
            lack for at in years[:200] for lack in missing_for_close(journal, at, force=force)
        ]
        if missing:
            raise CannotClose(journal.calendar, years, missing)

    def plan(year: int, current: Journal) -> Proposal:
        if current.open_year != year:  # another process has just closed it
            return Proposal(current)
        after, sealed = closed_in_memory(current, request, force)

        def keep_snapshots(connection: Connection) -> None:
            stored_snapshots.drop(connection, keep=snapshots.years_kept(after) - {year})
            stored_snapshots.write(connection, year, sealed)

        return Proposal(after, close_warnings(after, year), keep_snapshots)

    def rehearsed(current: Journal) -> Iterator[Closed]:
        """Each year on top of the one before, which is not written."""
        for year in years:
            proposal = plan(year, current)
            current = proposal.after
            yield Closed(
                year,
                current.closes[year].seal,
                current,
                entry=None,
                head=None,
                warnings=list(proposal.warnings),
                ledger_head=journal.head.hash,
            )

    if request.strict and (request.dry_run or len(years) > 1):  # a late warning stops every year
        request.require_allowed(
            [warning for closed in rehearsed(journal) for warning in closed.warnings]
        )
    if request.dry_run:
        yield from rehearsed(journal)
        return
    for year in years:
        proposal, outcome = pass_gate(store, request, partial(plan, year))
        if outcome.entry:
            yield Closed(year, proposal.after.closes[year].seal, proposal.after, **vars(outcome))


def _no_salaries(scheme: str, year_label: str) -> str:
    return (
        f"salaries for {year_label} in {scheme} (`import salaries`, or --force if there were none)"
    )


def _impossible(scheme: str, year_label: str, values: Values) -> list[str]:
    """Rates that would wipe accounts out or make them negative."""
    floors = {"revaluation_rate": -1, "indexation_rate": -1, "acquisition_rate": 0, "index": 0}
    floors |= {"target_replacement_rate": 0, "reference_salary": 0, "point_value": 0}
    return [
        f"a possible `{name}` for {year_label} in {scheme}: the rules give {values[name]:f}. "
        "Check the year's salaries and parameters, or give the value (`import parameters`)"
        for name, floor in floors.items()
        if name in values and values[name] <= floor
    ]


class _Range(NamedTuple):
    published: Accounts
    restated: Table
    in_year: InYear


def _before_close(journal: Journal, key_range: int) -> _Range:
    """A key range on the last day of the open year, before the close."""
    year, through_entry = journal.open_year, journal.head.number
    published = replay.sealed_accounts(journal, key_range, year - 1)
    restated = restatements.load(journal, key_range, range(year - 1, year)).of(
        year - 1, through_entry
    )
    history = load_history(journal, key_range, range(year, year + 1), summed=True)
    in_year = replay.in_year(
        history, restatements.applied(published, restated), year, through_entry
    )
    return _Range(published, restated, in_year)


def closed_in_memory(
    journal: Journal, request: Request, force: bool
) -> tuple[Journal, dict[int, bytes]]:
    """The journal with the open year closed, and the snapshots of its accounts. Writes nothing.

    The rates depend on the whole year, so there are two passes. A large ledger's key ranges are
    read again for the second, to bound the memory.
    """
    year, label = journal.open_year, journal.calendar.label(journal.open_year)
    if missing := missing_for_close(journal, year, force=force):
        raise CannotClose(journal.calendar, [year], missing)
    journal = with_open_year_summed(journal)
    schemes = journal.schemes_in(year)
    before_close: Callable[[int], _Range] = partial(_before_close, journal)
    if len(journal.key_ranges) * len(layout(schemes)) <= COLUMNS_KEPT:
        before_close = cache(before_close)
    tallies, bequests = _survey(journal, before_close)
    decided = {}
    for name, sums in tallies.items():
        if schemes[name].accruing and not force and not sums.totals["contributors"]:
            missing.append(_no_salaries(name, label))
        try:
            decided[name] = year_end.decide(journal, name, sums.observed())
        except Overflow:
            raise
        except Refusal as lack:
            missing.append(f"in {name}, {lack}")
        else:
            missing += _impossible(name, label, decided[name].terms.values)
    if missing:
        raise CannotClose(journal.calendar, [year], missing)
    terms = {name: decision.terms for name, decision in decided.items()}
    digests, sealed = [], {}

    def post(key_range: int) -> tuple[dict[str, Tally], str, bytes]:
        published, restated, in_year = before_close(key_range)
        step = closing.close(in_year, terms, bequests)
        sums = year_end.tallies(journal, published, step, restated)
        return sums, step.closing.digest(), snapshots.encode(journal, step.closing)

    def posted() -> Iterator[dict[str, Tally]]:
        work = each_tracked(post, journal.key_ranges, f"Posting {label}")
        for key_range, (sums, digest, snapshot) in enumerate(work):
            digests.append(digest)
            if digest != EMPTY_DIGEST:
                sealed[key_range] = snapshot
            yield sums

    totals = combined(posted(), schemes)
    recorded = year_end.close_events(journal, decided, bequests, totals, digests)
    after = journal.plus(request.draft(f"close {year}", journal.calendar.last_day(year), recorded))
    after.store = after.store.holding_snapshots(year, sealed)
    return after, sealed


def _survey(
    journal: Journal, before_close: Callable[[int], _Range]
) -> tuple[Mapping[str, Tally], dict[str, tuple[Bequest, ...]]]:
    """The sums that the rates depend on, and how the capital of the dead is shared."""
    journal.require_members()
    schemes = journal.schemes_in(journal.open_year)
    heirs: dict[str, list[tuple[Ints, Ints, Ints]]] = {
        name: [] for name, scheme in schemes.items() if scheme.shares_inheritance
    }

    def look(key_range: int) -> dict[str, Tally]:
        in_year = before_close(key_range).in_year
        for name, parts in heirs.items():
            balance = in_year.after.schemes[name].balance
            slots = np.flatnonzero(balance)
            ages = in_year.members.age(in_year.year)[slots].astype(np.int16)
            parts.append((ages, in_year.members.keys[slots].astype(np.int32), balance[slots]))
        return {name: observe(name, in_year) for name in schemes}

    reading = f"Reading {journal.calendar.label(journal.open_year)}"
    tallies = combined(each_tracked(look, journal.key_ranges, reading), schemes)
    bequests: dict[str, tuple[Bequest, ...]] = dict.fromkeys(schemes, ())
    for name, parts in heirs.items():
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        bequests[name] = share_out(tallies[name].census["bequeathed"], *columns)
    return tallies, bequests
