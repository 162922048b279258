"""The day and the moment of knowledge that a request asks about, and links that keep them."""

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated
from urllib.parse import urlencode, urlunsplit

import polars as pl
from fastapi import Depends, HTTPException, Query, Request
from pydantic import BeforeValidator

from jobs.runtime.moments import as_known, day_asked
from jobs.views.published import balance_unit
from jobs.web.open_ledger import OpenLedger
from ledger.journal.journal import Journal

# A form sends its empty fields too.
BLANK = BeforeValidator(lambda text: None if text == "" else text)
IntOrBlank = Annotated[int | None, BLANK]
# An address that was typed has a space where its offset had a plus.
_BEFORE_THE_OFFSET = re.compile(r"(:[0-9.]+) (?=[0-9]{2}(:?[0-9]{2})?$)")


@dataclass(frozen=True)
class View:
    ledger: OpenLedger
    latest: Journal
    journal: Journal  # as known at the moment asked
    day: date
    pinned: Mapping[str, object]  # what the address says of the two

    @property
    def year(self) -> int:
        """The scheme's year that `day` is in."""
        return self.journal.calendar.year_of(self.day)

    @property
    def day_given(self) -> date | None:
        """For what the commands list whole, unless they are given a day."""
        return self.day if self.pinned.get("as_of") else None

    @property
    def fixed(self) -> dict[str, object]:
        """For an address that must give the same figures after later entries, and on later days."""
        return {"as_of": self.day, "at_entry": self.at_entry}

    def url(self, path: str, fragment: str = "", /, **values: object) -> str:
        """A value of None takes that parameter out."""
        given = {
            name: value for name, value in {**values, **self.pinned, **values}.items() if value
        }
        return urlunsplit(("", "", path, urlencode(given), fragment))

    @property
    def at_entry(self) -> int:
        return self.journal.head.number

    @property
    def has_one_scheme(self) -> bool:
        """Then a page need not name it at every turn."""
        return len(self.journal.schemes) == 1

    @property
    def currency(self) -> str:
        return self.journal.settings.currency

    def unit_of(self, scheme: str) -> str:
        return balance_unit(self.journal.schemes[scheme], self.currency)

    def label(self, year: int) -> str:
        return self.journal.calendar.label(year)

    def member_url(self, member_id: str, **values: object) -> str:
        return self.url("/member", id=member_id, **values)

    def entry_url(self, number: int, member_id: str | None = None) -> str:
        """An entry that is not known yet moves the moment up to it."""
        later = {"at_entry": number} if number > self.at_entry else {}
        return self.url(f"/entry/{number}", id=member_id, **later)

    def cached(self, key: Hashable, compute: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        """For what follows from `key` and from the journal as it was known."""
        return self.ledger.cache.get((self.journal.head.hash, key), compute)

    def scheme(self, name: str | None, among: Mapping[str, object] | None = None) -> str:
        """The one asked for, or the first."""
        names = list(self.journal.schemes if among is None else among)
        if name and name not in names:
            raise HTTPException(404, f"There is no scheme {name!r} here, only {', '.join(names)}.")
        return name or names[0]


def view_of(
    request: Request,
    as_of: Annotated[str, Query(description="The end of this day, as 2024-12-31.")] = "",
    at_entry: Annotated[IntOrBlank, Query(description="As known just after this entry.")] = None,
    known_at: Annotated[str, Query(description="As known at this time (ISO 8601).")] = "",
) -> View:
    ledger: OpenLedger = request.app.state.ledger
    latest = ledger.latest()
    # A refusal's page has the time controls too, to lead back from it.
    request.state.view = View(ledger, latest, latest, day_asked(latest, None), {})
    journal = as_known(latest, _BEFORE_THE_OFFSET.sub(r"\1+", known_at) or None, at_entry)
    day = day_asked(journal, as_of or None)
    pinned = {
        "as_of": day if as_of else None,
        "at_entry": journal.head.number if at_entry or known_at else None,
    }
    request.state.view = view = View(ledger, latest, journal, day, pinned)
    return view


Viewed = Annotated[View, Depends(view_of)]
