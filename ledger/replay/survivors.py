"""From a survivor to the accounts that hold their pensions, which are those of the deceased."""

import numpy as np
import polars as pl

from ledger.journal.facts import SURVIVORS, WITH_OPTIONAL, not_reversed
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.journal.rows import slots_by_range
from ledger.money import Ints


def survivor_links(journal: Journal, wanted: pl.Expr) -> pl.DataFrame:
    """`key` (the deceased's), `scheme` and `survivor`, of the rows that stand and are `wanted`."""
    segments = [part for part in journal.segments(SURVIVORS.name) if part.scheme in journal.schemes]
    rows = journal.decode(segments, ["key", "survivor", "sign"], filed=["scheme"]).filter(wanted)
    return not_reversed(rows).select("key", "scheme", "survivor").sort(pl.all())


def deceased_of(journal: Journal, survivor: int) -> list[tuple[int, str]]:
    """The key and scheme of each account on which the member is a survivor."""
    return survivor_links(journal, pl.col("survivor") == survivor).select("key", "scheme").rows()


def deceased_ids(journal: Journal, deceased: pl.Series) -> pl.Series:
    """The id, or else the text, for each of `Survivors.deceased`. A blank text is null."""
    ids = ids_of(journal, deceased.set(deceased < 0, None))
    if not (deceased < 0).any():
        return ids
    named = [part for part in journal.segments(SURVIVORS.name) if part.version == WITH_OPTIONAL]
    texts = journal.decode(named, ["deceased_code", "deceased"]).filter(pl.col("deceased") != "")
    by_code = {-code: text for code, text in texts.unique().iter_rows()}
    return ids.fill_null(deceased.replace_strict(by_code, default=None, return_dtype=pl.String))


def every_link(journal: Journal, survivors: Ints) -> pl.DataFrame:
    """`survivor`, `key` (the deceased's) and `entry` of their rows, withdrawn ones too."""
    rows = journal.decode(journal.segments(SURVIVORS.name), ["survivor", "key"], filed=["entry"])
    return rows.filter(np.isin(rows["survivor"].to_numpy(), survivors))


def accounts_paying(journal: Journal, payees: Ints) -> dict[int, Ints]:
    """By key range, the slots of the accounts from which these members' dues come, or once came:
    what was paid on a merged record or as a survivor still counts when those rows are gone."""
    records = np.array(journal.identities.keys_joined_in(set(payees.tolist())), np.int64)
    return slots_by_range(np.union1d(records, every_link(journal, records)["key"].to_numpy()))
