"""The auditor's commands."""

from pathlib import Path

import click

from jobs.cli.options import FILE, PATH, When, cluster_option, when_options
from jobs.cli.root import Session, main, pass_session, say, warn
from jobs.cli.writing import Summary, Writer, writes

LARGE = 40_000_000  # bytes of ledger from which `verify` is likely to use processes


def _entry_asked(when: When) -> int | None:
    """The journal has no effective dates of its own, so a day stands for its last close."""
    from jobs.runtime.moments import closed_by

    if not when.is_given:
        return None
    journal = when.journal
    following = journal.closes.get(journal.first_year + len(closed_by(journal, when.as_of)))
    return following.entry - 1 if following else journal.head.number


def _verify_statement(path: Path, when: When) -> None:
    from jobs.statements.run.check import check_statement

    confirmed = check_statement(when.journal, path)
    warn(confirmed.warnings)
    issued = f", and issued by entry {confirmed.issued_by}" if confirmed.issued_by else ""
    year = when.latest.calendar.label(confirmed.year)
    say(
        f"Verified. Every figure of the {year} {confirmed.document} "
        f"of member {confirmed.member_id} is as drawn from entry {confirmed.drawn_from}{issued}.\n"
        f"Head  {confirmed.head}"
    )


@main.command()
@click.option("--head", metavar="HASH", help="Also prove that this head is in the chain.")
@click.option(
    "--since",
    metavar="HASH",
    help="Hash everything, but replay only what follows this audited head.",
)
@click.option(
    "--statement",
    metavar="FILE.json",
    type=FILE,
    help="Check one member's statement against the journal instead.",
)
@click.option(
    "--signers", type=FILE, help="Also check the signatures against this allowed_signers file."
)
@cluster_option
@when_options
@pass_session
def verify(
    session: Session,
    head: str | None,
    since: str | None,
    statement: Path | None,
    signers: Path | None,
    cluster: str | None,
    when: When,
) -> None:
    """Check every hash, and replay from the first event.

    With --as-of, the audit stops before the first close after that day.
    """
    if statement:
        if head or since or signers or cluster or when.as_of:
            raise click.UsageError(
                "--statement does not go with --head, --since, --signers, --cluster or --as-of."
            )
        _verify_statement(statement, when)
        return
    from jobs.runtime.workers import warm_up

    file = Path(session.db)
    is_large = "://" in session.db or (file.is_file() and file.stat().st_size > LARGE)
    if is_large and not (cluster or since):
        warm_up("jobs.audit.verify")
    from jobs.audit.verify import verify

    # By number alone, the sound start of a journal can be audited even if its end is damaged.
    by_number = when.at_entry if not when.as_of and (when.at_entry or 0) > 0 else None
    through = by_number or _entry_asked(when)
    verified = verify(
        session.store,
        head=head,
        since=since,
        through=through,
        cluster=cluster,
        processes=True,
        signers=signers,
    )
    warn(verified.warnings)
    say(
        f"Verified. Entries: {verified.entries:,}. Member events: {verified.member_events:,}. "
        f"Closes recomputed: {verified.closes:,}. Snapshots: {verified.snapshots:,}."
        + (f" Payment runs recomputed: {verified.payment_runs:,}." if verified.payment_runs else "")
        + f"\nHead  {verified.head}"
    )
    if verified.not_proved:
        say(f"Not proved: {verified.not_proved}")
    if signers:
        signed_by = {
            session.calendar.label(year): names for year, names in verified.signers.items()
        }
        for year, names in signed_by.items():
            if names:
                say(f"The close of {year} is signed by {', '.join(names)}.")
        unsigned = [year for year, names in signed_by.items() if not names]
        say(f"Unsigned closes: {', '.join(unsigned) or 'none'}.")
    if verified.head_entry:
        say(f"The head given is that of entry {verified.head_entry}: nothing up to it has changed.")


@main.command("check-proof", short_help="Check a statement against a signed close.")
@click.argument("statement", metavar="STATEMENT.json", type=FILE)
@click.option("--close", type=FILE, required=True, help="The signed text: close-YEAR.txt.")
@click.option(
    "--signers", type=FILE, help="Check the .sig files beside it against this allowed_signers file."
)
def check_proof(statement: Path, close: Path, signers: Path | None) -> None:
    """Check a member's account against a signed close, with no ledger."""
    from jobs.audit.signatures.check_proof import check_proof

    proved = check_proof(statement, close, signers)
    warn(proved.warnings)
    say(f"Verified. The close in {close} (year {proved.year}, entry {proved.close_entry}) holds:")
    width = max(map(len, proved.figures))
    for label, value in proved.figures.items():
        note = f"  (not the statement's {proved.changed[label]})" if label in proved.changed else ""
        say(f"  {label.ljust(width)}  {value}{note}")
    if proved.signers:
        say(f"The text is signed by {', '.join(proved.signers)}.")
    say(
        "No other figure of the statement is proved. A year can be closed again, so use the text "
        "that the fund publishes today."
    )


@main.command()
@click.argument("folder", metavar="DIR", type=PATH)
@when_options
def export(folder: Path, when: When) -> None:
    """Write the whole journal to a folder."""
    from jobs.audit.export import export

    journal = when.journal.at(_entry_asked(when) or when.journal.head.number)
    export(journal, folder)
    say(f"Exported entries 1 to {journal.head.number} to {folder}.\nHead  {journal.head.hash}")


@main.command()
@click.argument("folder", metavar="DIR", type=PATH)
@writes
def restore(writer: Writer, folder: Path) -> Summary:
    """Rebuild a ledger from an export, in a new --db."""
    from jobs.audit.export import restore

    head = restore(folder, writer.store.database)
    say(f"Restored entries 1 to {head.number} to {writer.store.database}.\nHead  {head.hash}")
    return writer.summary(entries=head.number)
