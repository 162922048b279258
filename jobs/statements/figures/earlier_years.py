"""What a fund brought with it from the years before the ledger's first: the rows of `history`."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import polars as pl

from ledger.journal.facts import HISTORY, RANGE, not_reversed
from ledger.journal.journal import Journal
from ledger.money import Ints


def history_rows(journal: Journal, keys: Ints) -> pl.DataFrame:
    """Those that stand, with their `scheme` and `year`. `keys` are of one key range."""
    segments = journal.segments(HISTORY.name, int(keys[0]) // RANGE) if len(keys) else ()
    rows = journal.decode(segments, list(HISTORY.schema), filed=["scheme", "year"])
    return not_reversed(rows.filter(np.isin(rows["key"].to_numpy(), keys)))


def earlier_balances(journal: Journal, scheme: str, keys: Ints) -> Mapping[int, list[int]]:
    """By key, oldest first: those of the years that lead up to the eve without a gap.

    The eve's own balance is the opening's.
    """
    eve = journal.first_year - 1
    rows = history_rows(journal, keys).filter(pl.col("year") < eve, scheme=scheme)
    rows = rows.select("year", "key", "balance_units").drop_nulls().unique(["year", "key"])
    balances: dict[int, list[int]] = defaultdict(list)
    for year, key, balance in rows.sort("year", descending=True).iter_rows():
        if len(balances[key]) == eve - 1 - year:
            balances[key].insert(0, balance)
    return balances
