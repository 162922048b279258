"""Scheme files: reading one, opening a ledger with it, and printing the one in force."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Self

import tomli_w
from pydantic import AfterValidator, Field, ValidationError, model_validator

from jobs.reading import read_toml
from ledger.calendar import Calendar, split_year
from ledger.errors import Refusal
from ledger.journal import events
from ledger.journal.journal import Journal, event_row
from ledger.journal.law import Law
from ledger.journal.ssh_keys import bare_key, public_key
from ledger.records import Number, Record
from ledger.schemes import explain, scheme_from
from ledger.schemes.settings import BadSettings
from ledger.store import journal_rows, schema
from ledger.store.database import Database
from ledger.store.entries import Draft, Source, chain


def _currency(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code):
        raise ValueError('should be a three-letter code, such as "EUR"')
    return code.upper()


class Header(Record):
    name: Annotated[str, Field(min_length=1)]
    currency: Annotated[str, AfterValidator(_currency)] = "EUR"
    first_year: Annotated[int, Field(ge=1800, le=2500, strict=True)]
    year_starts: Annotated[int, Field(ge=1, le=12, strict=True)] = 1
    contact: str | None = None
    recovery_share: Annotated[Number, Field(ge=0, le=1, decimal_places=9)] = Decimal("0.1")
    approvals: Annotated[int, Field(ge=0, strict=True)] = 0
    signers: dict[str, Annotated[str, AfterValidator(public_key)]] = Field(default_factory=dict)
    collection: events.Collection | None = None
    schemes: Annotated[dict[str, dict[str, Any]], Field(min_length=1)]

    @model_validator(mode="after")
    def _signable(self) -> Self:
        if len(set(map(bare_key, self.signers.values()))) < len(self.signers):
            raise ValueError("two of the [signers] have the same key: give each their own")
        if self.approvals > len(self.signers):
            raise ValueError(
                f"`approvals` = {self.approvals}, but [signers] names {len(self.signers)}: "
                'add a line such as name = "ssh-ed25519 AAAAC3…" for each'
            )
        return self


@dataclass(frozen=True)
class SchemeFile:
    law: Law
    source: Source


def read_scheme_file(path: str | Path) -> SchemeFile:
    """Refuses with all that is wrong at once."""
    content, digest = read_toml(path)
    # Written under the heading [signers], TOML takes it for one of them.
    if (
        isinstance(signers := content.get("signers"), dict)
        and type(signers.get("approvals")) is int
    ):
        content = {"approvals": signers.pop("approvals"), **content}
    if content.get("year_starts", 1) != 1 and isinstance(written := content.get("first_year"), str):
        content["first_year"] = split_year(written) or written
    problems, schemes = [], {}
    try:
        header = Header.model_validate(content)
    except ValidationError as error:
        problems += [problem.text for problem in explain(error, list(Header.model_fields))]
    listed = content.get("schemes")
    for name, settings in listed.items() if isinstance(listed, dict) else ():
        if not re.fullmatch(r"\w([\w .'’-]{0,62}\w)?", name):
            problems.append(f"{name!r} cannot name a scheme: use letters, digits, spaces, - and _")
        elif isinstance(settings, dict):
            try:
                schemes[name] = scheme_from(settings)
            except BadSettings as bad:
                problems += [f"[schemes.{name}] {problem.text}" for problem in bad.problems]
    if problems:
        raise Refusal("\n  ".join([f"{path} cannot be used:", *problems]))
    top = events.Header(**header.model_dump(exclude={"schemes"}))
    return SchemeFile(Law(top, schemes), Source(Path(path).name, digest))


def create_ledger(database: Database, path: str | Path, operator: str) -> list[str]:
    """Returns notes on the choices that the file leaves to a default."""
    file = read_scheme_file(path)
    recorded: list[events.Event] = [events.LedgerOpened(**dict(file.law.header))]
    for name, scheme in file.law.schemes.items():
        recorded.append(events.SchemeOpened(scheme=name, settings=scheme.in_force("json")))
    eve = Calendar(file.law.header.year_starts).last_day(file.law.header.first_year - 1)
    rows = [event_row(event, eve) for event in recorded]
    entry = chain(None, Draft("init", operator, sources=[file.source], events=rows))
    with schema.creating(database) as connection:
        journal_rows.append(connection, entry, [])
    return [
        f'{name} does not choose its `final_year`, so it is "deferred": a pension leaves out '
        'the months worked in the year of retirement until the next year begins. With "settled", '
        "they "
        "count from its first day. `amend` can change it."
        for name, scheme in file.law.schemes.items()
        if "final_year" not in scheme.model_fields_set
    ]


def scheme_file_text(journal: Journal, year: int | None = None) -> str:
    """The law of `year`, or of the open year."""
    year = year or journal.open_year
    label = journal.calendar.label
    if year < journal.first_year:
        raise Refusal(
            f"The ledger's first year is {label(journal.first_year)}: it has no law for "
            f"{label(year)}."
        )
    law = journal.law(year)
    top = {
        name: value for name, value in law.header.model_dump().items() if value not in (None, {})
    }
    content = top | {"schemes": {name: scheme.in_force() for name, scheme in law.schemes.items()}}
    return (
        f"# The law of {label(year)}, as known at entry {journal.head.number}, with its defaults.\n"
        "# Opening levels describe the eve of each scheme's first year; `parameters` has later "
        "ones.\n\n"
    ) + tomli_w.dumps(_as_typed(content))


def _as_typed(value: Any) -> Any:
    """A whole number without its .0."""
    if isinstance(value, dict):
        return {name: _as_typed(inner) for name, inner in value.items()}
    if isinstance(value, tuple):
        return [_as_typed(inner) for inner in value]
    return int(value) if isinstance(value, Decimal) and value == int(value) else value
