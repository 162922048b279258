"""What an entry changes."""

from collections.abc import Iterable

import polars as pl

from jobs.intake.recorded import signed_rows
from ledger.journal import facts
from ledger.journal.facts import Fact
from ledger.journal.journal import Journal


def rows_changed(after: Journal, fact: Fact) -> pl.DataFrame:
    """The rows of `fact` that the last entry records or reverses, with their `sign`."""
    own = [segment for segment in after.head.segments if facts.BY_NAME.get(segment.name) is fact]
    return signed_rows(after, fact, own)


def keys_changed(after: Journal, among: Iterable[Fact], *, corrections: bool = False) -> pl.Series:
    """Whom the last entry's rows of those kinds name; or only its corrections and withdrawals."""
    keys = [pl.Series("key", [], pl.UInt32)]
    for fact in among:
        names = [fact.correction] if corrections else [fact.name, fact.correction]
        for segment in after.head.segments:
            if segment.name in names:
                keys += after.decode([segment], fact.key_columns).get_columns()
    return pl.concat(keys)
