"""`record`: all that is held on one member, and nothing of anyone else's but an id."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from jobs.intake.declaration import FactKind
from jobs.intake.kinds import FACT_KINDS
from jobs.intake.listing import as_in_a_file
from jobs.intake.recorded import dates_of, ever_about
from jobs.output import write_atomically
from jobs.payments.debts import position
from jobs.payments.runs import payments_of
from jobs.statements.figures.editions import LATEST, notation_of
from jobs.statements.figures.heading import RECORD, heading
from jobs.statements.figures.numerals import Json, first_of, short
from jobs.statements.letters.issues import letters_sent
from jobs.statements.letters.subjects import WITHDRAWN
from jobs.statements.render.style import load_style
from jobs.statements.run.batch import renderer
from jobs.statements.run.plan import PACES
from jobs.statements.run.received import received
from jobs.statements.run.recipients import members_in
from jobs.views.postings import Posting, postings_through, with_levels
from ledger.columns import frame_of
from ledger.errors import Refusal
from ledger.fold.postings.declaration import HELD
from ledger.journal import facts
from ledger.journal.details import details_of
from ledger.journal.facts import RANGE
from ledger.journal.journal import Journal
from ledger.journal.members import key_of
from ledger.money import decimal
from ledger.replay.replay import member_history
from ledger.schemes.working import Constant, Operation

_ENTRIES = ("entry", "until_entry")
_BALANCES = ("balance", "balance_change")
# `commuted` may be a word, such as `max`, and so may a transfer's balance.
_FORMS = {"year": "year", "month": "month", "working": "working", "commuted": "money"}


def write_record(
    journal: Journal, member_id: str, as_of: date | None, output: Path, style: Path | None = None
) -> list[str]:
    """In the format that the file's name ends in. Gives what an operator should know of it."""
    if (format := output.suffix.lower().lstrip(".")) not in PACES:
        endings = ", ".join(f".{name}" for name in PACES)
        raise Refusal(f"{output} names no format of a record. End it in one of {endings}.")
    look = load_style(style)
    with renderer(format, look) as render:
        data, note = render(member_record(journal, member_id, as_of))
    write_atomically(output, data)
    return [*filter(None, [note]), *(look.warnings if format != "json" else ())]


def member_record(journal: Journal, member_id: str, as_of: date | None) -> Json:
    """Its postings run through `as_of`, or else through the open year and the facts on record."""
    key, identities = key_of(journal, member_id), journal.identities
    keys = identities.keys_joined_in([key])
    former_ids = [old for old, former in identities.former.items() if former.key == key]
    [member] = members_in(journal, key // RANGE, [key % RANGE])
    ids = [member.member_id, *former_ids]
    details = details_of(journal, pl.Series([key])).filter(key=key)

    recorded = {
        name: _facts(journal, kind, keys, ids)
        for name, kind in FACT_KINDS.items()
        if kind.fact.key_columns
    }
    dates = [day for rows in recorded.values() if "date" in rows for day in rows["date"]]
    day = as_of or max([journal.calendar.last_day(journal.open_year), *dates])
    died = dates_of(journal, facts.DEATHS, pl.Series([key]), "died")[0]
    history = {
        "postings": _postings(journal, key, day),
        "payments": payments_of(journal, member_id).select(pl.exclude("entry"), "entry"),
        "statements": _statements(journal, keys),
        "letters": _letters(journal, key),
    }
    history["entries"] = _entries(journal, [*recorded.values(), *history.values()])
    in_points = any(scheme.unit == "points" for scheme in journal.schemes.values())
    owed = position(journal, member_id).drop("member_id").row(0, named=True)
    return {
        **heading(RECORD, journal, journal.open_year),
        "member": member.described(),
        "birth_date": str(dates_of(journal, facts.MEMBERS, pl.Series([key]), "born")[0]),
        **({"died": str(died)} if died else {}),
        "former_ids": former_ids,
        "details_erased": bool(details["erased"].any()),
        "schemes": [{"scheme": name, "title": law.title} for name, law in journal.schemes.items()],
        "position": {name: f"{amount:f}" for name, amount in owed.items()},
        "facts": {name: _table(rows, in_points) for name, rows in recorded.items()},
        "history": {name: _table(rows, in_points) for name, rows in history.items()},
        "proof": {"entry": journal.head.number, "head": journal.head.hash},
    }


def _facts(journal: Journal, kind: FactKind, keys: Sequence[int], ids: list[str]) -> pl.DataFrame:
    """Every row that was ever recorded, with the entry that replaced or withdrew it, if any."""
    rows = ever_about(journal, kind.fact, keys)
    listed = as_in_a_file(journal, kind, rows)
    # A row may be someone else's and only name this member, as a survivor's names the deceased.
    named = pl.selectors.ends_with("_id") | pl.selectors.matches("^scheme$")
    is_own = pl.col("member_id").is_in(ids)
    listed = listed.with_columns(pl.when(is_own).then(~named).name.keep())
    lives: list[list[Any]] = []
    standing: dict[tuple[Any, ...], list[Any]] = {}
    ended: dict[tuple[Any, ...], list[Any]] = {}
    for cells, sign, entry in zip(listed.iter_rows(), rows["sign"], rows["entry"], strict=True):
        if sign < 0:
            if cells in standing:
                ended[cells] = standing.pop(cells)
                ended[cells][-1] = entry
        elif cells in ended and ended[cells][-1] == entry:  # recorded again, for another's sake
            standing[cells] = ended.pop(cells)
            standing[cells][-1] = None
        else:
            lives.append(standing.setdefault(cells, [*cells, entry, None]))
    schema = listed.schema | dict.fromkeys(_ENTRIES, pl.Int64())
    order = [name for name in ("year", "date", "entry") if name in schema]
    return (
        pl.DataFrame(lives, schema, orient="row")
        .unique(maintain_order=True)
        .sort(order, maintain_order=True)
    )


def _postings(journal: Journal, key: int, day: date) -> pl.DataFrame:
    postings = postings_through(member_history(journal, key), day)
    workings = pl.Series([_working(posting) for posting in postings], dtype=pl.String)
    rows = with_levels(journal, postings).drop("entry").rename({"amount": "balance_change"})
    return rows.select(pl.exclude("working"), working=workings)


def _working(posting: Posting) -> str | None:
    """Of the amount without its sign, unless it only repeats or adds up amounts.

    A survivor's is left out: it starts from the pension of the deceased.
    """
    notation = notation_of(LATEST)
    column = next((name for name in reversed(HELD) if posting.changes.get(name)), None)
    if column is None or not (working := posting.workings[column]).multiplies(notation):
        return None
    if isinstance(working, Operation) and (working.left, working.sign) == (Constant(0), "−"):
        working = working.right
    return working.text(notation)


def _statements(journal: Journal, keys: Sequence[int]) -> pl.DataFrame:
    rows = [
        {
            "year": issue.year,
            "earned": Decimal(statement["accrued_pension"]["yearly"]),
            "pension": Decimal(statement["pension_in_payment"]["yearly"]),
            "drawn_from": issue.drawn_from,
            "entry": issue.entry,
        }
        for key in keys
        for issue, _, _, statement in received(journal, key)
    ]
    columns = ["year", "earned", "pension", "drawn_from", "entry"]
    return frame_of(rows, columns).sort("entry", maintain_order=True)


def _letters(journal: Journal, key: int) -> pl.DataFrame:
    rows = [
        {
            "kind": subject.kind,
            "month": first_of(subject.month)[:7],
            "amount": decimal(sent.cents),
            "withdrawn": sent.figures == WITHDRAWN.figures,
            "drawn_from": sent.drawn_from,
            "entry": sent.entry,
        }
        for subject, chain in letters_sent(journal).items()
        if subject.key == key
        for sent in chain
    ]
    return frame_of(rows, ["kind", "month", "amount", "withdrawn", "drawn_from", "entry"]).sort(
        "entry", "kind", "month"
    )


def _entries(journal: Journal, tables: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """When each was recorded. Its operator, reason and files may name other people."""
    numbers = {
        number for rows in tables for name in _ENTRIES if name in rows for number in rows[name]
    }
    rows = [
        {"entry": entry.number, "recorded": entry.recorded.date()}
        for entry in journal.entries.pick(sorted(numbers - {None}))
    ]
    return frame_of(rows, ["entry", "recorded"])


def _table(rows: pl.DataFrame, in_points: bool) -> Json:
    forms = dict(_forms(rows, in_points))

    def plain(name: str, value: object) -> object:
        if isinstance(value, Decimal):
            return f"{value:f}" if forms[name] == "money" or name in _BALANCES else short(value)
        return value.isoformat() if isinstance(value, date) else value

    return {
        "columns": forms,
        "rows": [
            {name: plain(name, value) for name, value in row.items()}
            for row in rows.iter_rows(named=True)
        ],
    }


def _forms(rows: pl.DataFrame, in_points: bool) -> Iterator[tuple[str, str]]:
    """How each column is to be shown."""
    for name, dtype in rows.schema.items():
        if name in _BALANCES:
            yield name, "number" if in_points else "money"
        elif isinstance(dtype, pl.Decimal):
            yield name, "money" if dtype.scale == 2 else "number"
        elif dtype in (pl.Date, pl.Boolean):
            yield name, "date" if dtype == pl.Date else "flag"
        else:
            yield name, _FORMS.get(name, "text")
