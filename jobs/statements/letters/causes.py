"""Why a pension is not what it was: the facts that were recorded since."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import polars as pl

from jobs.statements.figures.changes import FACTS
from jobs.statements.figures.numerals import Json
from jobs.views.fact_rows import keys_in
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.runs import current_keys, earlier_keys
from ledger.replay.corrections import moving_dues
from ledger.replay.survivors import survivor_links


def causes_since(
    journal: Journal, then: Journal, after: int, keys: Sequence[int]
) -> Mapping[int, list[Json]]:
    """By payee, the facts recorded after an entry. With none, it is the rates or the law."""
    merges = {merge.entry for merge in then.identities.merges.values()}
    changed: dict[int, set[tuple[str, int]]] = defaultdict(set)
    for segment in moving_dues(then, after):
        fact = facts.BY_NAME[segment.name]
        column = "survivor" if fact is facts.SURVIVORS else "key"
        cause = (FACTS.get(fact, "survivor"), segment.year)
        if segment.entry in merges or fact.lasting or segment.year < then.first_year:
            cause = ("merge" if segment.entry in merges else cause[0], 0)
        for key in keys_in(journal, [segment], column):
            changed[key].add(cause)
    causes = {key: set(changed.get(key, ())) for key in keys}
    links = survivor_links(then, pl.col("survivor").is_in(earlier_keys(journal, keys, then)))
    pairs = links.select("key", "survivor").cast(pl.Int64).to_numpy()
    for deceased, survivor in current_keys(journal, pairs).tolist():
        if deceased != survivor and deceased in changed:
            causes[survivor].add(("deceased", 0))
    for own in causes.values():
        if len(own) > 1:  # a survivor's row is recorded again with each fact that it rests on
            own.discard(("survivor", 0))
    return {
        key: [{"fact": fact, "year": year or None} for fact, year in sorted(own)]
        for key, own in causes.items()
    }
