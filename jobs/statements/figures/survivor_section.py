"""The part of a JSON statement that is about the pensions that a member has as a survivor."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

import numpy as np
import polars as pl

from jobs.statements.figures.changes import rule_changes
from jobs.statements.figures.instalments import payment_terms
from jobs.statements.figures.member_years import Past
from jobs.statements.figures.numerals import Json, first_of, last_month, short, written
from jobs.statements.figures.postings_section import rise, shown
from jobs.statements.figures.records import Records
from ledger.fold import postings
from ledger.fold.closing import Step
from ledger.fold.postings.declaration import Year
from ledger.fold.postings.supplements import (
    SURVIVOR_INDEXED,
    SURVIVOR_RISEN,
    survivor_working,
    survivors_in_payment,
)
from ledger.fold.rises import BEFORE_ANY_BAND
from ledger.journal.runs import current_keys
from ledger.money import Ints
from ledger.replay.survivors import deceased_ids
from ledger.schemes.working import Notation

# The survivor's key, `Survivors.deceased`, the scheme, and the row's span.
Pension = tuple[int, int, str, int]
_OPENING = partial(survivors_in_payment, after_close=False)
_CLOSING = partial(survivors_in_payment, after_close=True)


def survivors_in(
    records: Records, baseline_entry: int, notation: Notation
) -> Mapping[int, list[Json]]:
    """By the survivor's key. `baseline_entry` is the entry that the opening dates from."""
    if not records.linked:
        return {}
    records = records.of(np.array(sorted(records.links)))
    past, year, head = Past(records), records.year, records.journal.head.number
    steps, before = past.steps_of(year, head)[1:], past.steps_of(year - 1, head)[1:]
    as_told = (
        past.steps_of(year - 1, baseline_entry)[1:]
        if len(records.changed(baseline_entry))
        else before
    )
    opening, corrected = (
        _amounts(records, year_before, _CLOSING) for year_before in (as_told, before)
    )
    if year == records.journal.first_year:  # what was in payment at the opening
        opening = corrected = _amounts(records, steps, _OPENING)
    corrections, amended = corrected.copy(), _amounts(records, steps, _OPENING)
    corrections.subtract(opening)
    amended.subtract(corrected)
    lines = {
        "opening": opening,
        "corrections": corrections,
        "amended": amended,  # a new survivor's rate applies from 1 January
        **{
            line.key.removeprefix("survivors_"): _amounts(
                records, steps, partial(_posted, line.key)
            )
            for line in postings.lines("survivor_pension")
        },
        "closing": _amounts(records, steps, _CLOSING),
    }
    terms = dict(_terms(records, steps, notation))
    ours = set(records.keys)
    pensions = sorted(pension for pension in {*terms, *+opening} if pension[0] in ours)
    ids = deceased_ids(
        records.journal, pl.Series([pension[1] for pension in pensions], dtype=pl.Int64)
    )
    changes = {name: _rule_changes(records, name) for name in {pension[2] for pension in pensions}}
    by_survivor = defaultdict(list)
    for pension, deceased_id in zip(pensions, ids, strict=True):
        scheme = pension[2]
        reaching = [
            change
            for change in changes[scheme]
            if pension[1] >= 0 or change["setting"] != "survivor_rate"
        ]
        by_survivor[pension[0]].append(
            {
                "scheme": scheme,
                "title": records.journal.schemes[scheme].title,
                "deceased_id": deceased_id or "",
                "pension": {
                    name: written(line[pension])
                    for name, line in lines.items()
                    if line[pension] or name != "rises"
                },
                "terms": terms.get(pension),
                **payment_terms(records.journal, scheme, year),
                **({"rule_changes": reaching} if reaching else {}),
            }
        )
    return by_survivor


def _rule_changes(records: Records, scheme: str) -> list[Json]:
    changes = rule_changes(records.journal, scheme, records.year, np.zeros(0, np.int64))
    of_pensions = changes(0, True) if changes else []
    return [change for change in of_pensions if not change["setting"].startswith("minimum")]


def _pensions(records: Records, step: Step, name: str) -> list[Pension]:
    """One for each row of the year's survivors."""
    if (paid := step.in_year.schemes[name].survivors) is None:
        return []
    keys = paid.rows.key, paid.rows.deceased(step.in_year.members.keys)
    survivors, deceased = (current_keys(records.journal, column).tolist() for column in keys)
    rows = zip(survivors, deceased, paid.rows.span.tolist(), strict=True)
    return [(survivor, after, name, span) for survivor, after, span in rows]


def _posted(key: str, year: Year) -> Ints:
    nothing = np.zeros_like(survivors_in_payment(year, after_close=False))
    return sum((changes for line, _, changes in postings.posted(year) if line.key == key), nothing)


def _amounts(
    records: Records, steps: Iterable[Step], of_rows: Callable[[Year], Ints]
) -> Counter[Pension]:
    amounts: Counter[Pension] = Counter()
    for step in steps:
        for name in step.postings:
            if pensions := _pensions(records, step, name):
                amounts.update(dict(zip(pensions, of_rows(step.of(name)).tolist(), strict=True)))
    return amounts


def _terms(
    records: Records, steps: Iterable[Step], notation: Notation
) -> Iterator[tuple[Pension, Json]]:
    """Of the pensions that are due in the year, or from the month after it."""
    for step in steps:
        for year in map(step.of, step.postings):
            if (paid := year.events.survivors) is None:
                continue
            due, indexed = paid.pensions.due(), year.indexed_survivors.amount
            [indexation] = SURVIVOR_INDEXED.batches(year)
            rises = defaultdict(list)
            for posting in shown(year, SURVIVOR_RISEN, notation):
                rises[posting.row].append(rise(posting))
            for row, pension in enumerate(_pensions(records, step, year.name)):
                if paid.first[row] > 12:
                    continue
                start = int(paid.rows.start[row])
                rate = None if paid.rows.deceased_code[row] else year.scheme.survivor_rate
                terms: Json = {
                    "start": None if start == BEFORE_ANY_BAND else first_of(start),
                    "last_month": last_month(paid.rows.end[row]),
                    "rate": None if rate is None else short(rate),
                    "working": survivor_working(year, row).text(notation),
                    "indexation_rate": short(year.values["indexation_rate"]),
                    "due": written(due[row]),
                    "in_january": written(indexed[row] * (paid.last[row] >= 12)),
                }
                if year.scheme.has_rises:
                    terms["rises"] = rises[row]
                elif notation.roundings and paid.first[row] < 12 <= paid.last[row]:
                    working = indexation.explain(row).workings["survivor_pension"]
                    terms["indexation_working"] = working.text(notation)
                yield pension, terms
