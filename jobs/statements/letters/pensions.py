"""The figures of an award's letter, and of a survivor's. One has all that starts on a day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache

import polars as pl

from jobs.statements.figures.editions import LATEST, notation_of
from jobs.statements.figures.instalments import extra_months
from jobs.statements.figures.numerals import Json, age, first_of, last_month, short, written
from jobs.statements.figures.postings_section import shown
from jobs.statements.letters.subjects import (
    AWARD,
    BUY_OUT,
    NEW_SHARE,
    SURVIVOR,
    Content,
    Subject,
    digest,
)
from jobs.views.awards import PricedYear, awards_in, instalment, priced_years
from ledger.fold.postings.declaration import Year
from ledger.fold.postings.supplements import SURVIVOR_STARTED
from ledger.journal.facts import SURVIVORS
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.money import Ints, decimal, sum_by, units
from ledger.replay.survivors import survivor_links

_NOTATION = notation_of(LATEST)
# A change in any of these brings a new letter.
_FIGURES = ("scheme", "pension", "awarded", "share", "last_month", "provisional")


def award_letters(journal: Journal, keys: Ints) -> dict[Subject, Content]:
    parts = defaultdict(list)
    for priced in priced_years(journal, keys):
        for subject, part in _awards(priced):
            parts[subject].append(part)
    return _joined(parts)


def _awards(priced: PricedYear) -> Iterator[tuple[Subject, Json]]:
    year = priced.year

    @cache
    def top_ups(month: int) -> Ints:
        slots, paid = year.top_ups()
        return sum_by(slots, paid.level(month), len(year))

    for award in awards_in(priced):
        done, row, month = award.done, award.row, year.in_year.calendar.month_in_year(award.month)
        part = {
            **_about(priced, award.month),
            "unit": year.scheme.unit,
            "age": age(int(done.who.age[row])),
            "share": short(decimal(done.share[row], 6)),
            "converted": written(done.converted[row], year.scheme.places),
            "added": written(done.added[row]),
            "factor": short(decimal(done.factor[row], 9)),
            "working": award.working.text(_NOTATION),
            "in_payment_before": written(done.in_payment[row]),
            "awarded": written(done.awarded[row]),
            "pension": _pension(int(done.in_payment[row]) + award.pension, year),
            "final_year": year.scheme.final_year,
        }
        if lump_sum := award.lump_sum:
            part["lump_sum"] = {
                "given_up": written(lump_sum.given_up),
                "amount": written(lump_sum.amount),
                "working": lump_sum.working.text(_NOTATION),
            }
        if top_up := int(top_ups(month)[done.slots[row]]):
            part["top_up"] = _pension(top_up, year)
        yield Subject(award.key, AWARD, award.month), part


def survivor_letters(journal: Journal, keys: Ints) -> dict[Subject, Content]:
    links = survivor_links(journal, pl.col("survivor").is_in(keys.tolist()))
    if links.is_empty():
        return {}
    deceased, wanted = links["key"].unique(), set(keys.tolist())
    ids = dict(zip(deceased, ids_of(journal, deceased), strict=True))
    # A pension starts in the month after the death, or on a later day that its row gives.
    days = journal.decode(journal.segments(SURVIVORS.name), ["start", "deceased_died"])
    last_year = days.select(pl.max_horizontal(journal.calendar.year_of(pl.all()).max())).item()
    parts = defaultdict(list)
    shares = {}  # by survivor, deceased, scheme and last month
    for priced in priced_years(journal, deceased, (last_year or 0) + 1):
        for subject, part in _started(priced, ids):
            if subject.key in wanted:
                parts[subject].append(part)
                right = subject.key, part["deceased_id"], part["scheme"]
                shares[right, part["last_month"]] = part["share"]
    for (key, _, month), own in parts.items():
        for part in own:
            right = key, part["deceased_id"], part["scheme"]
            if before := shares.get((right, first_of(month - 1))):
                part["share_before"] = before
    return _joined(parts)


def _started(priced: PricedYear, ids: Mapping[int, str]) -> Iterator[tuple[Subject, Json]]:
    year = priced.year
    if (paid := year.events.survivors) is None or (rate := year.scheme.survivor_rate) is None:
        return
    for posting in shown(year, SURVIVOR_STARTED, _NOTATION):
        if paid.rows.from_opening[row := posting.row]:
            continue
        part = {
            **_about(priced, posting.month),
            "deceased_id": ids[int(year.in_year.members.keys[posting.slot])],
            "rate": short(rate),
            "share": short(decimal(paid.rows.share[row], 6)),
            "working": posting.working("survivor_pension"),
            "pension": _pension(int(posting.batch.changes["survivor_pension"][row]), year),
            "last_month": last_month(paid.rows.end[row]),
        }
        yield Subject(int(paid.rows.key[row]), SURVIVOR, posting.month), part


def _about(priced: PricedYear, start: int) -> Json:
    scheme = priced.year.scheme
    about: Json = {
        "scheme": priced.year.name,
        "title": scheme.title,
        "provisional": priced.provisional,
    }
    if scheme.extra_months:
        about["extra_months"] = extra_months(scheme, start)
    return about


def _pension(yearly: int, year: Year) -> Json:
    return {"yearly": written(yearly), "monthly": written(instalment(yearly, year))}


def _joined(parts: Mapping[Subject, Sequence[Json]]) -> dict[Subject, Content]:
    letters = {}
    for subject, own in parts.items():
        yearly, monthly = (
            sum(Decimal(part["pension"][length]) for part in own)
            for length in ("yearly", "monthly")
        )
        fields: Json = {
            "pension": {"yearly": f"{yearly:f}", "monthly": f"{monthly:f}"},
            "parts": own,
        }
        lump_sums = [part["lump_sum"]["amount"] for part in own if "lump_sum" in part]
        if lump_sums and not yearly:
            fields["variant"] = BUY_OUT
        elif all("share_before" in part for part in own):
            fields["variant"] = NEW_SHARE
        figures = digest([[part.get(name) for name in _FIGURES] for part in own], lump_sums)
        letters[subject] = Content(fields, units(yearly, 2), figures)
    return letters
