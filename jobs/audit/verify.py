"""`verify`: recompute everything that the journal claims, and name the first entry that fails."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import MAXYEAR
from pathlib import Path

from jobs.audit.caches import Stored, audit_caches, audit_early, stored_caches
from jobs.audit.closes import check_close
from jobs.audit.employers import check_corrections_billed
from jobs.audit.key_range import audit_range
from jobs.audit.signatures.check import check_signatures
from jobs.payments.audit import RunAudit, check_entries
from jobs.proofs.commitment import check_commitments
from jobs.runtime.workers import run_tasks
from ledger.errors import Damaged, Refusal
from ledger.fold.tally import Tally
from ledger.journal import facts
from ledger.journal.closes import Close
from ledger.journal.journal import Journal
from ledger.journal.payrolls import totals_name
from ledger.journal.runs import runs_of
from ledger.journal.strays import warn_of_strays
from ledger.ranges import each
from ledger.replay.corrections import reaching_back
from ledger.store import cache_rows, schema
from ledger.store.cache_rows import Cached
from ledger.store.chain import Chain
from ledger.store.entries import Segment
from ledger.store.snapshot_rows import REBUILD
from ledger.store.store import Store
from ledger.warnings import Code, CodedWarning

STEPS_FOR_PROCESSES = 100  # key ranges × closes and runs
HASHED_AT_ONCE = 2**20  # rows
_CUT_OFF = "the end of the journal may have been cut off. Check a published head with --head"


@dataclass(frozen=True)
class Verified:
    """`closes` and `payment_runs` count those that were worked out again."""

    entries: int
    member_events: int
    closes: int
    snapshots: int
    head: str
    head_entry: int | None = None  # where the head that was asked about stands in the chain
    warnings: list[CodedWarning] = field(default_factory=list)
    payment_runs: int = 0
    # Of each close that stands, by year.
    signers: dict[int, list[str]] = field(default_factory=dict)
    caches: int = 0
    since_entry: int | None = None  # up to this one, entries were hashed but not replayed
    not_proved: str | None = None  # what that leaves open


@dataclass(frozen=True)
class _Terms:
    since: int  # the last entry that is taken as audited; 0 for none
    cluster: str | None
    processes: bool


def verify(
    store: Store,
    *,
    head: str | None = None,
    since: str | None = None,
    through: int | None = None,
    cluster: str | None = None,
    processes: bool = False,
    signers: Path | None = None,
) -> Verified:
    """Raises `Damaged` for the first entry that fails. `through` stops at that entry.

    `since` is a head that was audited before: all is hashed, but only what follows is replayed.
    """
    # Listed first: a close may land while this runs, but never a snapshot before its close.
    schema.stored_revision(store.database)
    snapshots, caches = store.snapshots(), stored_caches(store)
    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(store.sound_entries)
        early = [] if since or through else audit_early(store, caches, cluster, processes)
        entries, failure = following.result()
    if through and through > len(entries) and not failure:
        raise Refusal(f"There is no entry {through}: the journal has 1 to {len(entries)}.")
    whole = through is None or through >= len(entries) + bool(failure)
    if not whole:
        entries, failure = entries.through(through or 0), None
    try:
        terms = _Terms(0 if since is None else find_head(entries, since), cluster, processes)
    except Damaged as absent:
        raise failure or absent from None

    # Whatever fails, the entries before it are audited again by themselves.
    while entries:
        try:
            unaided = Journal(store.trusting(()), entries)
            years = _years_replayed(unaided, terms.since)
            cached = audit_caches(unaided, caches, years, cluster, processes, early)
            journal = Journal(store.trusting(cached.sound), entries)
            signed = check_signatures(journal, signers)
            checked, bad_snapshot = _audit(journal, terms, cached.sound)
            break
        except Damaged as earlier:
            if earlier.entry is None:
                raise
            failure, entries = earlier, entries.through(min(earlier.entry, len(entries)) - 1)
    if failure := failure or bad_snapshot or cached.failure:
        raise failure
    if whole:
        _require_no_leftover(journal, snapshots, caches)

    triggers = schema.missing_triggers(store.database)
    return Verified(
        entries=len(entries),
        member_events=sum(segment.row_count for entry in entries for segment in entry.stored),
        closes=len(_closes_after(journal, terms.since)),
        snapshots=checked,
        head=journal.head.hash,
        head_entry=None if head is None else find_head(entries, head),
        warnings=[
            CodedWarning(Code.TRIGGER_MISSING, f"The append-only trigger {name} is missing or off.")
            for name in triggers
        ]
        + signed.warnings
        + warn_of_strays(journal),
        signers=signed.signers,
        payment_runs=sum(run.entry > terms.since for run in runs_of(journal)),
        caches=len(cached.sound),
        since_entry=terms.since or None,
        not_proved=_not_proved(journal, terms.since, len(caches) - len(cached.sound)),
    )


def find_head(entries: Chain, head: str) -> int:
    wanted = head.strip().lower()
    if len(wanted) < 16 or set(wanted) - set("0123456789abcdef"):
        raise Refusal(f"{head!r} is not a head. Give its 64 hexadecimal digits, or the first 16.")
    for entry in entries:
        if entry.hash.startswith(wanted):
            return entry.number
    raise Damaged(
        f"the head {wanted} is not in this chain, entries 1 to {len(entries)}: it has "
        "been cut short or rewritten since that head was published, or it is another ledger's"
    )


def _closes_after(journal: Journal, since: int) -> list[Close]:
    """By entry, the superseded ones too."""
    return [close for close in journal.every_close if close.entry > since]


def _years_replayed(journal: Journal, since: int) -> range | None:
    """Those whose payrolls the entries after `since` rest on; None for all.

    A roll-up of another year is left unchecked, and is then not used either.
    """
    if not since or since >= journal.head.number:
        return range(0) if since else None
    if reaching_back(journal, after=since) or any(by > since for _, by in journal.superseded):
        return None
    then = journal.at(since)
    # The next run starts from the dues of the last one, which may rest on an earlier close.
    last_run = [run.event.closed + 1 for run in runs_of(then)[-1:]]
    first = min([then.open_year, *last_run])
    # Its opening accounts are replayed from the newest snapshot before it.
    earlier = [year for year, _ in journal.store.snapshots() if year in range(first)]
    return range(max(earlier, default=0) + 1, MAXYEAR + 1)


def _not_proved(journal: Journal, since: int, caches_left: int) -> str | None:
    if not since:
        return None
    closes = len(_closes_after(journal, 0)) - len(_closes_after(journal, since))
    runs = sum(run.entry <= since for run in runs_of(journal))
    text = (
        f"That the closes ({closes:,}), payment runs ({runs:,}), corrections and members' proofs "
        f"of entries 1 to {since:,} follow from their facts. Those entries have not changed since "
        "that head, but were not replayed: they rest on its audit."
    )
    if caches_left:
        text += f" Other years' caches ({caches_left:,}) were not made again."
    return text


def _require_no_leftover(
    journal: Journal, snapshots: Collection[tuple[int, int]], caches: Stored
) -> None:
    for name, cached in caches.items():
        if isinstance(cached, Cached) and cached.entry > journal.head.number:
            raise cache_rows.damaged(name, f"was made from entries that are not there: {_CUT_OFF}")
    for year, key_range in sorted(snapshots, key=str):
        if year not in journal.closes or key_range not in journal.key_ranges:
            raise Damaged(
                f"the snapshot of {journal.calendar.label(year)}, key range {key_range}, belongs "
                f"to no close: {_CUT_OFF}. {REBUILD}"
            )


def _audit(
    journal: Journal, terms: _Terms, caches: Collection[Cached]
) -> tuple[int, Damaged | None]:
    """The number of snapshots checked, and the first that is wrong."""
    _check_segments(journal, terms.since, caches)
    check_entries(journal, terms.since)
    closes, runs = _closes_after(journal, terms.since), RunAudit(journal, terms.since)
    sums = {close.entry: {name: Tally() for name in close.terms} for close in closes}
    checked, failures, bad_snapshots = 0, [], []
    tasks = [(journal, key_range, terms.since) for key_range in journal.key_ranges]
    worth_starting = len(tasks) * (len(closes) + len(runs.runs)) >= STEPS_FOR_PROCESSES
    cluster, processes = terms.cluster, terms.processes and worth_starting
    for audit in run_tasks(audit_range, tasks, "Verifying", cluster=cluster, processes=processes):
        checked += audit.snapshots
        failures += [audit.failure] if audit.failure else []
        bad_snapshots += [audit.bad_snapshot] if audit.bad_snapshot else []
        runs.add(audit.runs)
        for number, tallies in audit.tallies.items():
            for name, tally in tallies.items():
                sums[number][name].add(tally)
    bad_snapshot = min(bad_snapshots, key=_entry, default=None)
    # Runs, debts, members' proofs and an audit since a head all start from the snapshots.
    if bad_snapshot and terms.since:
        return checked, bad_snapshot
    if failures:
        raise min(failures, key=_entry)
    if bad_snapshot and runs.runs:
        return checked, bad_snapshot
    check_corrections_billed(journal, terms.since)
    for close in closes:
        check_close(journal, close, sums[close.entry])
    runs.require_sound()
    if not bad_snapshot:
        check_commitments(journal, terms.cluster, terms.processes, terms.since)
    return checked, bad_snapshot


def _check_segments(journal: Journal, since: int, caches: Collection[Cached]) -> None:
    """Each belongs somewhere, and matches its hash. Those that the replay will read, or that were
    read to make `caches` again, are not hashed here too."""
    rolled_up = {cached.name: cached.entry for cached in caches}
    # Before the first close, an amendment can remove a scheme whose rows were withdrawn.
    schemes, ranges = {"", *dict(journal.schemes_ever)}, len(journal.key_ranges)
    replayed = {name for name, fact in facts.BY_NAME.items() if fact.folded}
    batches, rows = [list[Segment]()], 0
    for entry in journal.entries:
        for segment in entry.stored:
            last_range = segment.key_range + (segment.range_rows or "").count(",")
            if segment.scheme not in schemes or not 0 <= segment.key_range <= last_range < ranges:
                raise Damaged("one of its segments belongs to no scheme or member", entry.number)
            is_salary = facts.BY_NAME.get(segment.name) is facts.SALARIES
            if is_salary and entry.number <= rolled_up.get(totals_name(segment.year), 0):
                continue
            if since or segment.name not in replayed:
                if rows > HASHED_AT_ONCE:
                    batches.append([])
                    rows = 0
                batches[-1].append(segment)
                rows += segment.row_count
    for _ in each(journal.store.read, batches):
        pass


def _entry(failure: Damaged) -> int:
    return failure.entry or 0
