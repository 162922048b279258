"""The part of a JSON statement that is about one scheme's account."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

import numpy as np

from jobs.statements.figures.changes import rule_changes
from jobs.statements.figures.earlier_years import earlier_balances
from jobs.statements.figures.estimates import Estimates
from jobs.statements.figures.instalments import payment_terms
from jobs.statements.figures.member_years import Figures
from jobs.statements.figures.numerals import (
    Json,
    age,
    pensions,
    rows_of,
    short,
    texts,
    trimmed,
    written,
)
from jobs.statements.figures.postings_section import posting_fields
from ledger.dates import TICKS
from ledger.fold import flows, postings
from ledger.fold.accounts import STATUSES
from ledger.fold.closing import Step
from ledger.fold.postings.declaration import Column
from ledger.journal.journal import Journal
from ledger.money import WHOLE, Flags, Ints, mul_div, rounded, times
from ledger.schemes.accrual import AccountYear, pensionable
from ledger.schemes.defined_benefit import reference_salaries
from ledger.schemes.values import Values
from ledger.schemes.working import Notation

Posted = Mapping[str, Ints]  # by line
# Every statement has these lines, in this order. Any other kind of posting is there unless it is 0.
BALANCE = (
    "opening",
    "revaluation",
    "credit",
    "inheritance_gains",
    "fees",
    "corrections",
    "converted",
)
PENSION = ("opening", "corrections", "awarded", "indexation")


def accounts_in(
    journal: Journal,
    name: str,
    figures: Figures,
    who: Ints,
    expected: Estimates,
    arrears: Ints,
    notation: Notation,
) -> Iterator[Json]:
    """One for each position in `who`."""
    step, limits = figures.step, expected.limits[name]
    about = _about(journal, name, step)
    year, instalments = step.of(name), journal.schemes_in(step.year + 1)[name].instalments_a_year
    posted = postings.by_account(year)
    changes = rule_changes(journal, name, step.year, step.in_year.members.born)
    columns = zip(
        who.tolist(),
        step.closing.status(name)[who].tolist(),
        trimmed(step.closing.schemes[name].share[who]),
        limits.legal[who].tolist(),
        limits.normal[who].tolist(),
        pensions(expected.accrued[name][who], instalments),
        _salaries(step, name, who, notation),
        _contributions(step, name, who),
        _balances(name, figures, posted, who),
        posting_fields(year, who, notation),
        _pensions(name, figures, posted, who, arrears, instalments),
        _histories(journal, name, figures, who),
        strict=True,
    )
    for at, code, share, legal, normal, earned, pay, paid, balance, fields, own, past in columns:
        ended = (status := STATUSES[code]) in ("retired", "deceased")
        account = {
            **about,
            "legal_age": age(legal),
            "status": status,
            "share_drawn": share,
            "normal_age": None if ended else age(normal),
            "accrued_pension": earned,
            "salary": pay,
            "contributions": paid,
            "balance": balance,
            "working": fields["working"],
            "conversions": [],
            "pension": own,
            "history": past,
            **fields,
        }
        if changes and status != "deceased" and (changed := changes(at, ended)):
            account["rule_changes"] = changed
        yield account


def _about(journal: Journal, name: str, step: Step) -> Json:
    scheme, values = step.in_year.law[name], step.terms[name].values
    close = journal.closes[step.year]
    ratio, last = close.sheets[name].balance_ratio, journal.history_of(name, step.year)[-1]
    held_level = scheme.held_level(values, last, journal.given_for(name, step.year))
    active = getattr(scheme, "active_revaluation", None)
    return {
        "scheme": name,
        "title": scheme.title,
        "unit": scheme.unit,
        "guarantee": ("applied" if held_level else "unused") if scheme.guaranteed else None,
        "balance_ratio": None if ratio is None else f"{ratio:f}",
        "revaluation_rate": short(values["revaluation_rate"]),
        "indexation_rate": short(values["indexation_rate"]),
        "point_value": short(values["point_value"]) if "point_value" in values else None,
        "credit_scale": short(values.get("credit_scale", Decimal(1))),
        **({"active_revaluation": short(active)} if active else {}),
        **({} if scheme.accruing else {"accruing": False}),
        **({"inheritance_table": True} if scheme.needs_inheritance_table else {}),
        **payment_terms(journal, name, step.year),
    }


def _salaries(step: Step, name: str, who: Ints, notation: Notation) -> list[Json]:
    earnings, closed = step.in_year.schemes[name].earnings, step.postings[name]
    pay, counted = closed.pay.salary, closed.before_close.counted
    net, own, credited = pensionable(pay, step.terms[name].values), counted, np.zeros_like(pay)
    if periods := closed.credited:
        own = counted.copy()
        own[periods.slots], credited[periods.slots] = periods.without.counted, periods.pay
    columns = {"earned": earnings.salary, "counted": own}
    if closed.accrual.detail:
        columns["reference"] = reference_salaries(closed.accrual)
    unless_zero = {"credited": credited, "deducted": pay - net}
    rows = rows_of(columns | unless_zero, who, unless_zero=unless_zero)
    for row, fraction in zip(rows, trimmed(earnings.fraction[who]), strict=True):
        row["ceiling"], row["fraction"] = None, fraction
    capped = np.flatnonzero(counted[who] < net[who])
    for at, ceiling in zip(capped.tolist(), texts(counted[who[capped]]), strict=True):
        rows[at]["ceiling"] = ceiling
    if closed.accrual.detail and notation.roundings:
        for row, slot in zip(rows, who.tolist(), strict=True):
            if row["counted"] != "0.00":
                row["formula"] = _formula(closed.on_salaries_alone(slot), step.terms[name].values)
    return rows


def _formula(account: AccountYear, values: Values) -> Json:
    """A defined benefit's credit is its `pension` with this year's pay, less that `before`."""
    detail = account.detail
    reference = Fraction(detail["paid"] * WHOLE, 100 * max(detail["worked"], 1))
    before = account.balance + account.revaluation - detail["carried"]
    return {
        "full_rate": short(values["full_rate"]),
        "full_career": short(values["reference_career"]),
        "reference": f"{rounded(reference, 2):f}",
        "career_years": short(rounded(Fraction(detail["career"], TICKS), 6)),
        "pension": written(before + account.credit),
        "before": written(before),
    }


def _contributions(step: Step, name: str, who: Ints) -> list[Json]:
    columns = {"total": flows.contributions(step.of(name))}
    if (share := step.in_year.law[name].employer_share) is not None:
        columns["employer"] = times(columns["total"], share)
        columns["member"] = columns["total"] - columns["employer"]
    state = flows.state_contributions(step.of(name))
    return rows_of(columns | {"state": state}, who, unless_zero=["state"])


def _lines(
    posted: Posted, column: Column, usual: tuple[str, ...], opening: Ints, before: Ints
) -> dict[str, Ints]:
    """Signed, so that they add up to the closing."""
    lines = {line.field: posted[line.key] for line in postings.lines(column)}
    lines |= {"opening": opening, "corrections": before - opening}
    return {line: lines[line] for line in usual} | lines


def _balances(name: str, figures: Figures, posted: Posted, who: Ints) -> list[Json]:
    year, opening = figures.step.of(name), figures.opening_balance[name]
    lines = _lines(posted, "balance", BALANCE, opening, year.opening.balance)
    columns = {**lines, "closing": year.closing.balance}
    return rows_of(columns, who, year.scheme.places, lines.keys() - BALANCE)


def _pensions(
    name: str, figures: Figures, posted: Posted, who: Ints, arrears: Ints, instalments: int
) -> list[Json | None]:
    """None for an account that has nothing to say about a pension in payment."""
    year, opening = figures.step.of(name), figures.opening_pension[name]
    lines = _lines(posted, "pension", PENSION, opening, year.opening.pension)
    closing = year.closing.pension
    columns = {
        **lines,
        "closing": closing,
        "monthly": mul_div(closing, 1, instalments),
        "indexed": np.zeros_like(closing) if year.scheme.has_rises else year.closed.indexed,
        "due": year.closed.due,
        "arrears": arrears,
    }
    drawing = np.count_nonzero(list(columns.values()), axis=0)[who] > 0
    rows = iter(rows_of(columns, who[drawing], unless_zero=lines.keys() - PENSION))
    return [next(rows) if draws else None for draws in drawing.tolist()]


def _histories(journal: Journal, name: str, figures: Figures, who: Ints) -> Iterator[Json]:
    track, eve, places = figures.tracks[name], journal.first_year - 1, journal.schemes[name].places
    keys = figures.step.in_year.members.keys[who]
    earlier = earlier_balances(journal, name, keys)
    balances = _series(track.balance, track.opened, who, eve, places)
    paid = _series(track.pension, np.logical_or.accumulate(track.pension > 0), who, eve, 2)
    for key, balance, pension in zip(keys.tolist(), balances, paid, strict=True):
        if balance and balance["first_year"] == eve and (brought := earlier.get(key)):
            balance["first_year"] -= len(brought)
            balance["amounts"][:0] = texts(np.array(brought), places)
        yield {"balance": balance, "pension": pension}


def _series(amounts: Ints, begun: Flags, who: Ints, eve: int, places: int) -> Iterator[Json | None]:
    """Each member's amounts on 31 December, from the year in which they begin."""
    shown = begun[:, who].T
    flat, at = texts(amounts[:, who].T[shown], places), 0
    for count in shown.sum(axis=1).tolist():
        first = eve + len(amounts) - count
        yield {"first_year": first, "amounts": flat[at : at + count]} if count else None
        at += count
