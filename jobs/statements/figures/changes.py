"""What a statement must point out: the facts that were corrected, and the rules that change."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal

import numpy as np

from jobs.statements.figures.arrears import StatementBaseline
from jobs.statements.figures.numerals import Json, short
from jobs.statements.figures.records import Records
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.law import OPENING_LEVELS, changed_settings
from ledger.money import WHOLE, Ints, mul_div
from ledger.schemes.values import STAYING

FACTS = {
    facts.MEMBERS: "birth_date",
    facts.OPENING: "opening",
    facts.SALARIES: "salary",
    facts.CREDITS: "credited_period",
    facts.TRANSFERS: "transfer",
    facts.RETIREMENTS: "retirement",
    facts.DEATHS: "death",
}
AGES = ("minimum_age", "legal_age")
LEVELS = (*(name for name in STAYING if name not in AGES), "reference_career")
STEERED = ("musgrave", "defined-benefit")
YEARLY = ("threshold", "fee_rate")  # they follow prices or costs, unless the law is amended
# These move no member's figure.
OF_THE_BOOKS = {
    "title",
    "fund_return",
    "discount_rate",
    "duration_lag",
    "credible_retirements",
    "survivor_loading",
}
OF_THE_BOOKS |= {"credits_paid_by", *OPENING_LEVELS}
# Only these can still reach someone who is fully retired.
OF_PENSIONS = {"indexation", "minimum", "survivor_rate", "steering", "guarantee", "balancing"}
OF_PENSIONS |= {"damping", "index_rule", "smoothing_years", "level_payments", "extra_months"}


def corrected_since(records: Records, baseline: StatementBaseline) -> Mapping[int, list[Json]]:
    """By key."""
    after = min(baseline.entry, baseline.close)
    by_member: dict[int, dict[tuple[str, str, int], None]] = defaultdict(dict)
    for key, fact, scheme, year in _not_undone(records, after):
        by_member[key][fact, scheme, year if year >= records.journal.first_year else 0] = None
    merges = records.journal.identities.merges
    for key, other in records.links_corrected(after):
        if other not in merges or merges[other].key != key:
            by_member[key]["deceased", "", 0] = None
        elif merges[other].entry > after:
            by_member[key]["merge", "", 0] = None
    for close in records.reopened(after):
        for key in records.keys if close.entry <= max(baseline.entry, baseline.close) else ():
            by_member[key]["close", "", close.year] = None
    return {
        key: [
            {"fact": fact, "scheme": scheme or None, "year": year or None}
            for fact, scheme, year in sorted(own, key=lambda fact: (fact[2], fact))
        ]
        for key, own in by_member.items()
    }


def _not_undone(records: Records, after: int) -> list[tuple[int, str, str, int]]:
    """The key, fact, scheme and year of each correction, but for rows that a merge only moved."""
    merges = {merge.entry for merge in records.journal.identities.merges.values()}
    net: Counter[tuple[tuple[int, str, str, int], tuple[int, ...]]] = Counter()
    for correction in records.corrections(records.own, after):
        if correction.fact in FACTS and correction.entry not in merges:
            figures = [
                column.tolist() for name, column in correction.rows.items() if name != "sign"
            ]
            for key, sign, *row in zip(
                correction.keys.tolist(), correction.rows["sign"].tolist(), *figures, strict=True
            ):
                net[
                    (key, FACTS[correction.fact], correction.scheme, correction.year), tuple(row)
                ] += sign
    return [what for (what, _), count in net.items() if count]


def rule_changes(
    journal: Journal, name: str, year: int, born: Ints
) -> Callable[[int, bool], list[Json]] | None:
    """Those of `year` and on record for later, for the member at a position, retired or not."""
    dated = {
        *journal.laws,
        *journal.loaded.of("ages", name),
        *(start for _, start in journal.given),
    }
    first = max(year, journal.first_year_of(name) + 1)
    common: list[Json] = []
    ages: list[tuple[int, str, Ints, Ints]] = []
    for start in sorted(start for start in {first, *dated} if start >= first):
        common += [
            {"year": start, "setting": setting, "before": before, "after": after}
            for setting, before, after in _settings_changed(journal, name, year, start)
        ]
        limits = (_limits(journal, name, year, when, born) for when in (start - 1, start))
        for setting, old, new in zip(AGES, *limits, strict=True):
            if (old != new).any():
                ages.append((start, setting, old, new))

    def own(at: int, retired: bool) -> list[Json]:
        if retired:
            return [
                change for change in common if change["setting"].partition(".")[0] in OF_PENSIONS
            ]
        moved = [
            {"year": start, "setting": setting, "before": _years(old[at]), "after": _years(new[at])}
            for start, setting, old, new in ages
            if old[at] != new[at]
        ]
        return sorted([*moved, *common], key=lambda change: change["year"])

    return own if common or ages else None


def _years(months: np.signedinteger) -> str:
    return short(round(Decimal(int(months)) / 12, 6))


def _level(journal: Journal, name: str, closed: int, year: int, level: str) -> Decimal | None:
    """As a close decided it, or else as last given."""
    value = journal.values(name, min(year, closed)).get(level)
    for later in range(closed + 1, year + 1):
        value = journal.given_for(name, later).get(level, value)
    return value


def _limits(journal: Journal, name: str, closed: int, year: int, born: Ints) -> list[Ints]:
    scheme, legal = journal.schemes_in(year)[name], _level(journal, name, closed, year, "legal_age")
    assert legal is not None
    ticks = scheme.legal_ages(born, {"legal_age": legal})
    return [scheme.minimum_ages(born), mul_div(ticks, 1, WHOLE)]


def _settings_changed(
    journal: Journal, name: str, closed: int, year: int
) -> Iterator[tuple[str, str | None, str | None]]:
    # A contribution rate that steering moves is a result, not a rule.
    steered = getattr(journal.schemes_in(year)[name], "steering", "") in STEERED
    for level in LEVELS if steered else (*LEVELS, "contribution_rate"):
        old, new = (_level(journal, name, closed, when, level) or 0 for when in (year - 1, year))
        if old != new and (level not in YEARLY or year in journal.laws):
            yield level, short(Decimal(old)), short(Decimal(new))
    for scheme, setting, before, after in changed_settings(
        journal.law(year - 1), journal.law(year)
    ):
        if scheme == name and setting not in {*OF_THE_BOOKS, *STAYING, *AGES}:
            yield setting, before, after
