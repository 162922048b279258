"""`amend`: the scheme file as it reads from some year on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from jobs.audit.signatures.consent import consent_lacking, give_consent, require_consent
from jobs.intake.batch import Batch
from jobs.intake.entry import Plan, append_batch
from jobs.intake.law.differences import differences
from jobs.intake.law.fitting import fit_the_record
from jobs.intake.law.limits import forbidden
from jobs.intake.law.scheme_file import SchemeFile, read_scheme_file
from jobs.intake.tables import reopen_advice
from jobs.payments.months import YEARS_AHEAD
from jobs.runtime.gate import Outcome, Request
from ledger.calendar import Calendar
from ledger.errors import Refusal
from ledger.journal import events, facts
from ledger.journal.journal import Journal, event_row, open_journal
from ledger.journal.law import Law
from ledger.journal.runs import runs_of
from ledger.schemes import scheme_from
from ledger.store.entries import Draft
from ledger.store.store import Store
from ledger.warnings import Code

USUALLY_AHEAD = 10  # years


@dataclass(frozen=True)
class Amended(Outcome):
    year: int
    differences: pl.DataFrame  # scheme, setting, before, after, effect
    calendar: Calendar

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"differences": self.differences.to_dicts()}


class Amendment(NamedTuple):
    batch: Batch
    year: int  # from which it holds
    differences: pl.DataFrame
    change: list[events.Event]


def amend(
    store: Store, path: str | Path, year: int, request: Request, keys: Sequence[str | Path] = ()
) -> Amended:
    """`keys` are those of the signers who consent, where it changes who signs."""
    request.require_reason("An amendment")
    file = read_scheme_file(path)
    drafts: list[Amendment] = []

    def prepare(journal: Journal, *, consented: bool = not request.dry_run) -> Batch:
        drafts.append(drafted := amendment(journal, file, year))
        if drafted.change and consented and not drafted.batch.problems:
            require_consent(journal, drafted.change)
        return drafted.batch

    action = f"amend from {year}"
    if keys and not request.dry_run:
        # Tried first, so that no consent is recorded to an amendment that would then be refused.
        allow = (*request.allow, Code.CONSENT_LACKING)
        trial = replace(request, dry_run=True, allow=allow)
        append_batch(store, trial, Plan(action, partial(prepare, consented=False)))
        give_consent(open_journal(store), drafts[-1].change, keys, request)
    done = append_batch(store, request, Plan(action, prepare))
    return Amended(
        drafts[-1].year,
        drafts[-1].differences,
        Calendar(file.law.header.year_starts),
        entry=done.entry,
        head=done.head,
        warnings=done.warnings,
        ledger_head=done.ledger_head,
    )


def amendment(journal: Journal, file: SchemeFile, year: int) -> Amendment:
    """What the file would change from `year` on, with all that speaks against it."""
    calendar = Calendar(file.law.header.year_starts)
    batch = Batch(journal, correct=True, sources=[file.source])
    first = _first_year(journal, file.law, year)
    old = journal.law(first)
    new = Law(file.law.header, _in_order(old, file.law))
    compared = differences(old, new, at_the_start=first == new.header.first_year)
    laws = {} if compared.is_empty() else dict(_carried(journal, first, new))
    change: list[events.Event] = [_event(at, law) for at, law in laws.items()]
    drafted = Amendment(batch, first, compared, change)
    if not change:
        return drafted
    batch.events = [event_row(_event(at, law), calendar.first_day(at)) for at, law in laws.items()]
    after = journal.plus(Draft("", "", events=batch.events))
    if problems := [problem for at in laws for problem in forbidden(after, at)]:
        heading = f"{file.source.name} cannot hold from {calendar.label(first)}:"
        batch.problems.append("\n  ".join([heading, *problems]))
        return drafted
    fit_the_record(batch, after, first)
    if first > journal.open_year + USUALLY_AHEAD:
        batch.caution(
            Code.DATE_AHEAD,
            f"{calendar.label(first)} is {first - journal.open_year} years past the open "
            "year. Check --from.",
        )
    if lack := consent_lacking(journal, change):
        batch.caution(Code.CONSENT_LACKING, lack)
    for later in (at for at in laws if at > first):
        batch.caution(
            Code.LATER_AMENDMENT,
            f"The amendment from {calendar.label(later)} still holds, and takes these changes "
            "too, but for the settings that it changes itself: `pension-ledger settings "
            f"--year {later}` shows it.",
        )
    return drafted


def _first_year(journal: Journal, law: Law, year: int) -> int:
    """The year from which the amendment holds."""
    start = law.header.first_year
    opened_with = journal.first_year, journal.settings.currency
    if runs_of(journal) and (start, law.header.currency) != opened_with:
        raise Refusal("`first_year` and `currency` cannot change once pensions have been paid.")
    if law.header.year_starts != journal.calendar.year_starts:
        _require_free_calendar(journal, year, start)
    if start != journal.first_year:
        if journal.closes:
            raise Refusal(
                f"`first_year` is {journal.first_year}, and cannot change after the first close."
            )
        if year not in (start, journal.first_year):
            raise Refusal(f"A new `first_year` holds from the start: give --from {start}.")
        return start
    label = journal.calendar.label
    if year < start:
        raise Refusal(f"The ledger's first year is {label(start)}: give --from {start} or later.")
    if year > journal.open_year + YEARS_AHEAD:
        raise Refusal(
            f"{label(year)} is over {YEARS_AHEAD} years past the open year. Check --from."
        )
    if year < journal.open_year:
        raise Refusal(
            f"{label(year)} is closed, so its law stands. Give --from {journal.open_year} or "
            f"later; or, {reopen_advice(journal, year)}."
        )
    return year


def _require_free_calendar(journal: Journal, year: int, first_year: int) -> None:
    """Facts and runs are filed under the year that their dates were in when they were recorded."""
    undated = (facts.MEMBERS, facts.OPENING)
    dated_facts = any(journal.years_with(fact.name) for fact in facts.FACTS if fact not in undated)
    if (
        dated_facts
        or journal.years_with_rises()
        or runs_of(journal)
        or journal.closes
        or journal.superseded
    ):
        raise Refusal(
            f"`year_starts` is {journal.calendar.year_starts}, and cannot change once a dated "
            "fact, a payment run or a close is on record. Put it back, or start a new ledger."
        )
    if year not in (first_year, journal.first_year):
        raise Refusal(f"A new `year_starts` holds from the start: give --from {first_year}.")


def _in_order(old: Law, new: Law) -> dict[str, Any]:
    """The seal follows the order of the schemes, so a file cannot shuffle them."""
    return {name: new.schemes[name] for name in [*old.schemes, *new.schemes] if name in new.schemes}


def _carried(journal: Journal, first: int, new: Law) -> Iterator[tuple[int, Law]]:
    """The new law, and each later one with what it leaves alone brought up to date."""
    yield first, new
    old = journal.law(first)
    label = journal.calendar.label
    for year in sorted(at for at in journal.laws if at > max(first, journal.first_year)):
        later = journal.laws[year]
        schemes = {
            name: scheme
            for name, scheme in {**new.schemes, **later.schemes}.items()
            if name in new.schemes or name not in old.schemes
        }
        for name in schemes.keys() & old.schemes.keys():
            settings = _merged(*(law.schemes[name].model_dump() for law in (old, new, later)))
            try:
                schemes[name] = scheme_from(settings, stored=True)
            except Refusal as clash:
                raise Refusal(
                    f"The amendment from {label(year)} would not go with this one: "
                    f"[schemes.{name}] {clash}. Amend {label(year)} first."
                ) from None
        header = events.Header(**_merged(*(dict(law.header) for law in (old, new, later))))
        old, new = later, Law(header, schemes)
        yield year, new


def _merged(
    old: Mapping[str, Any], new: Mapping[str, Any], later: Mapping[str, Any]
) -> dict[str, Any]:
    return {**new, **{name: value for name, value in later.items() if value != old.get(name)}}


def _event(year: int, law: Law) -> events.LawAmended:
    schemes = {name: scheme.in_force("json") for name, scheme in law.schemes.items()}
    return events.LawAmended(year=year, header=law.header, schemes=schemes)
