"""From a year's sums to the events of its close. `verify` takes the same path, and compares."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ledger.actuarial.balance_sheet import BalanceSheet, Position, contributions, draw
from ledger.errors import Refusal
from ledger.fold.accounts import EMPTY_DIGEST, Accounts
from ledger.fold.closing import Step
from ledger.fold.inheritance import Bequest
from ledger.fold.tally import Tally, tally
from ledger.journal import events
from ledger.journal.journal import Journal
from ledger.journal.rows import Table
from ledger.money import total, units
from ledger.mortality.life_table import period_table
from ledger.replay.debts import CLOSE_LINES, EDITION, debts_at_close
from ledger.replay.employers.charges import Shares
from ledger.replay.employers.shares import employers_bases, shared, totals_at_close
from ledger.replay.replay import opening_of
from ledger.schemes.decision import Decision, Observed, Situation, Terms

RATE_EVENTS = (events.AcquisitionRateChanged, events.AccountsRevalued, events.PensionsIndexed)


def missing_inputs(journal: Journal, year: int) -> list[str]:
    """The values and tables that the close of `year` lacks, each with its remedy."""
    missing = []
    label = journal.calendar.label
    for name, scheme in journal.schemes_in(year).items():
        given, tables = journal.given_for(name, year), journal.tables(name)
        missing += [
            f"`{value}` for {label(year)} in {name} (`import parameters`)"
            for value in scheme.missing_values(given)
        ]
        if scheme.needs_inheritance_table and scheme.inheritance_table is None:
            missing.append(
                f"inheritance factors for {label(year)} in {name} (`import inheritance`)"
            )
        for priced in (
            [year + 1] if journal.priced_alike(name, year - 1, year) else [year, year + 1]
        ):
            try:
                scheme.basis(tables, priced)
                period_table(tables.life, year)
            except Refusal as lack:
                missing.append(str(lack))
                break
    return list(dict.fromkeys(missing))


@dataclass(frozen=True)
class Decided:
    decision: Decision
    terms: Terms


def decide(journal: Journal, name: str, observed: Observed) -> Decided:
    """The values of the open year in one scheme."""
    year = journal.open_year
    scheme, last = journal.schemes_in(year)[name], _last_sheet(journal, name)
    situation = Situation(
        year=year,
        history=journal.history_of(name, year),
        given=journal.given_for(name, year),
        observed=observed,
        opening_basis=journal.terms(journal.first_year_of(name))[name].basis,
        next_basis=scheme.basis(journal.tables(name), year + 1),
        last_balance_ratio=last.balance_ratio if last else None,
    )
    decision = scheme.decide(situation)
    return Decided(decision, Terms(decision.values, situation.next_basis))


def _last_sheet(journal: Journal, name: str) -> BalanceSheet | None:
    last = journal.closes.get(journal.open_year - 1)
    return last.sheets.get(name) if last else None


def tallies(journal: Journal, published: Accounts, step: Step, restated: Table) -> dict[str, Tally]:
    """One key range's sums. `restated` is its restatements since the previous close."""
    published = opening_of(journal, published, step.year)
    sums = {name: tally(step.of(name), published) for name in step.postings}
    for name, own in sums.items():
        own.totals["arrears"] = total(restated[f"{name}.arrears"])
        own.totals["earlier_contributions"] = total(restated[f"{name}.contributions"])
        sums[name].employers = employers_bases(journal, step, name)
    return sums


def close_events(
    journal: Journal,
    decided: Mapping[str, Decided],
    bequests: Mapping[str, tuple[Bequest, ...]],
    sums: Mapping[str, Tally],
    range_digests: Sequence[str],
    edition: int = EDITION,
) -> list[events.Event]:
    recorded: list[events.Event] = []
    sums = _with_debts(journal, sums, edition)
    shares = _employers_shares(journal, decided, sums)
    for name, totals in totals_at_close(journal, shares).items():
        sums[name].totals.update(totals)
    for name in journal.schemes_in(journal.open_year):
        recorded += _scheme_events(journal, name, decided[name], bequests[name], sums[name])
        if name in shares:
            year, own = journal.open_year, dict(shares[name])
            recorded.append(events.ContributionsShared(scheme=name, year=year, shares=own))
    digests = list(range_digests)
    while digests and digests[-1] == EMPTY_DIGEST:  # members enrolled ahead of time
        digests.pop()
    seal = events.YearClosed(
        year=journal.open_year,
        totals={name: dict(sorted(own.totals.items())) for name, own in sums.items()},
        range_digests=tuple(digests),
        seal=hashlib.sha256(bytes.fromhex("".join(digests))).hexdigest(),
        edition=edition,
    )
    return [*recorded, seal]


def _employers_shares(
    journal: Journal, decided: Mapping[str, Decided], sums: Mapping[str, Tally]
) -> Shares:
    if not journal.settings.collection:
        return {}
    shares = {}
    for name, scheme in journal.schemes_in(journal.open_year).items():
        base = sums[name].totals["contribution_base"]
        published = contributions(scheme, decided[name].terms.values, base)
        shares[name] = shared(units(published, 2), sums[name].employers)
    return shares


def _with_debts(journal: Journal, sums: Mapping[str, Tally], edition: int) -> dict[str, Tally]:
    """A scheme without debts or write-offs records no total for them."""
    copies = {name: replace(own, totals=own.totals.copy()) for name, own in sums.items()}
    debts = debts_at_close(journal, edition)
    for (name,), rows in debts.group_by("scheme") if debts.height else ():
        totals = {line: int(rows[line].sum()) for line in CLOSE_LINES}
        copies[str(name)].totals.update({line: cents for line, cents in totals.items() if cents})
    return copies


def _scheme_events(
    journal: Journal, name: str, decided: Decided, bequests: tuple[Bequest, ...], sums: Tally
) -> Iterator[events.Event]:
    year, situation = journal.open_year, decided.decision.situation
    values, rules = dict(decided.decision.values), dict(decided.decision.rules)
    own: list[events.Event] = []
    for kind in RATE_EVENTS:
        rate, before = values.pop(kind.value_name, None), situation.history[-1].get(kind.value_name)
        alpha = kind is events.AcquisitionRateChanged
        if rate is not None and not (alpha and rate == before):
            fields = {
                "scheme": name,
                "year": year,
                "rate": rate,
                "rule": rules.pop(kind.value_name),
            }
            own.append(kind.model_validate(fields | ({"previous": before} if alpha else {})))

    if not journal.priced_alike(name, year - 1, year):
        yield events.BasisFixed(scheme=name, year=year, basis=journal.terms(year)[name].basis)
    yield events.RatesDecided(
        scheme=name, year=year, observed=situation.observed, values=values, rules=rules
    )
    yield from own
    if bequests:
        yield events.GainsShared(scheme=name, year=year, bequests=bequests)
    yield events.BasisFixed(scheme=name, year=year + 1, basis=situation.next_basis)
    table_year, table = period_table(journal.tables(name).life, year)
    position = Position(
        scheme=journal.schemes_in(year)[name],
        values=decided.terms.values,
        given=situation.given,
        totals=sums.totals,
        census=sums.census,
        table_year=table_year,
        table=table,
        last=_last_sheet(journal, name),
        survivors=sums.survivors,
    )
    yield events.BalanceSheetDrawn(scheme=name, year=year, sheet=draw(position))
