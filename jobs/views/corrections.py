"""`corrections`: what each correction did to the accounts, with arrears and overpayments."""

from datetime import date

import polars as pl

from jobs.views.account_list import balances, named
from ledger.columns import decimals
from ledger.journal import facts
from ledger.journal.journal import Journal
from ledger.journal.members import ids_of
from ledger.journal.rows import keys_named
from ledger.replay import restatements
from ledger.replay.corrections import reaching_back

_FIGURES = ("balance", "balance_change", "pension", "pension_change", "arrears", "contributions")
_SCHEMA = pl.Schema(dict.fromkeys(("entry", "key", "year", "scheme", *_FIGURES), pl.Int64()))
_WHO = pl.Schema({"entry": pl.Int64(), "operator": pl.String(), "reason": pl.String()})


def corrections(
    journal: Journal, since: int = 1, as_of: date | None = None, year: int | None = None
) -> pl.DataFrame:
    """`effects`, with the `corrected_years`, the `operator` and the `reason`.

    It also has the rows that were worked out on a close that has fallen, with that reopening in
    `superseded_by`. The reopening or the next close took them up again, so a sum leaves them out.
    """
    moments: list[tuple[Journal, int, int | None]] = [(journal, since, None)]
    moments += [
        (journal.at(by - 1), max(since, close.entry), by)
        for close, by in journal.superseded
        if max(since, close.entry + 1) < by
    ]
    parts = [
        _with_causes(then, _restated(then, first)).with_columns(superseded_by=pl.lit(by, pl.Int64))
        for then, first, by in moments
    ]
    return chosen(journal, _by_id(journal, pl.concat(parts, how="vertical_relaxed")), as_of, year)


def chosen(
    journal: Journal, listed: pl.DataFrame, as_of: date | None, year: int | None
) -> pl.DataFrame:
    """The rows of `corrections` at closes in effect on a day, and that correct a year's facts."""
    if as_of:
        ended = [
            at for at in listed["close_year"].unique() if journal.calendar.last_day(at) <= as_of
        ]
        listed = listed.filter(pl.col("close_year").is_in(ended))
    if year is not None:
        listed = listed.filter(pl.col("corrected_years").str.split(" ").list.contains(str(year)))
    return listed


def effects(journal: Journal, since: int) -> pl.DataFrame:
    """A row for each account that an entry from `since` on changed, as at the close before it.

    `contributions` is what the fund gains by it: the state's and the cash of transfers included.
    """
    return _by_id(journal, _restated(journal, since))


def _by_id(journal: Journal, restated: pl.DataFrame) -> pl.DataFrame:
    member_id = ids_of(journal, restated["key"])
    listed = restated.select("entry", member_id, pl.exclude("entry", "key"))
    return listed.sort("entry", "member_id", maintain_order=True)


def _restated(journal: Journal, since: int) -> pl.DataFrame:
    parts = [_SCHEMA.to_frame()]
    for key_range in journal.key_ranges:
        if not (segments := journal.segments(facts.RESTATED, key_range, after=since - 1)):
            continue
        restated = restatements.decode(journal, segments)
        keys = key_range * facts.RANGE + restated.columns["slot"]
        for position, name in enumerate(journal.schemes):
            columns = {"entry": restated.entries(), "key": keys, "year": restated.years()}
            figures = {figure: restated.columns[f"{name}.{figure}"] for figure in _FIGURES}
            part = pl.DataFrame({**columns, "scheme": position, **figures}).cast(_SCHEMA)
            changes = pl.col("balance_change", "pension_change", "arrears", "contributions")
            parts.append(part.filter(pl.any_horizontal(changes != 0)))

    balance, pension, arrears = pl.col("balance"), pl.col("pension"), pl.col("arrears")
    return pl.concat(parts).select(
        "entry",
        "key",
        named("scheme", list(journal.schemes)),
        close_year="year",
        balance_before=balances(journal, balance - pl.col("balance_change")),
        balance=balances(journal, balance),
        balance_change=balances(journal, pl.col("balance_change")),
        pension_before=decimals(pension - pl.col("pension_change"), 2),
        pension=decimals(pension, 2),
        pension_change=decimals("pension_change", 2),
        arrears=decimals(arrears.clip(lower_bound=0), 2),
        overpayment=decimals((-arrears).clip(lower_bound=0), 2),
        contributions=decimals("contributions", 2),
    )


def _with_causes(journal: Journal, restated: pl.DataFrame) -> pl.DataFrame:
    entries = journal.entries.pick(restated["entry"].unique().sort().to_list())
    who = [(entry.number, entry.operator, entry.reason or None) for entry in entries]
    after = min(
        (journal.known_before(entry.number) for entry in entries), default=journal.head.number
    )
    years = _years_corrected(journal, after)
    return restated.join(years, ["entry", "key"], "left", maintain_order="left").join(
        pl.DataFrame(who, _WHO, orient="row"), "entry", "left", maintain_order="left"
    )


def _years_corrected(journal: Journal, after: int) -> pl.DataFrame:
    """By the entry that restates them. Opening rights and dates of birth count as the eve's."""
    rows = keys_named(journal, reaching_back(journal, after=after))
    restated_by = {entry: journal.restated_by(entry) for entry in rows["entry"].unique()}
    years = pl.col("year").clip(lower_bound=journal.first_year - 1).unique().sort()
    return rows.group_by(pl.col("entry").replace(restated_by), pl.col("key").cast(pl.Int64)).agg(
        corrected_years=years.cast(pl.String).str.join(" ")
    )
