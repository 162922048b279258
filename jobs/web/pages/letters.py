"""The letters that the journal lists: those of one entry, or of one member."""

import polars as pl

from jobs.payments.months import month_text
from jobs.statements.letters.issues import letters_sent
from jobs.statements.letters.subjects import WITHDRAWN
from jobs.web.page import Table
from jobs.web.view import View
from ledger.columns import decimals
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of

_SCHEMA = pl.Schema(
    {"key": pl.Int64(), "letter": pl.String(), "month": pl.String(), "amount": pl.Int64()}
    | {"known_at_entry": pl.Int64(), "entry": pl.Int64()}
)


def letters_table(view: View, key: int | None, entry: int | None = None) -> Table:
    rows = view.cached("letters", lambda: _listed(view.journal))
    rows = rows if key is None else rows.filter(key=key)
    rows = rows if entry is None else rows.filter(entry=entry)
    return Table(
        "letters",
        "Letters",
        rows.select(ids_of(view.journal, rows["key"]), pl.exclude("key")),
        "The amount is the yearly pension, or the overpayment. The month is the pension's "
        "first, or that of the last run before the overpayment was found.",
        empty=None,
        hidden=[] if key is None else ["member_id"],
    )


def _listed(journal: Journal) -> pl.DataFrame:
    rows = []
    for (key, kind, month), chain in letters_sent(journal).items():
        for sent in chain:
            is_withdrawn = sent.figures == WITHDRAWN.figures
            letter, cents = (f"{kind}, withdrawn", None) if is_withdrawn else (kind, sent.cents)
            rows.append((key, letter, month_text(month), cents, sent.drawn_from, sent.entry))
    listed = pl.DataFrame(rows, _SCHEMA, orient="row").sort(
        "entry", "key", descending=[True, False]
    )
    return listed.with_columns(decimals("amount", 2))
