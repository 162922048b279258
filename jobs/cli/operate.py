"""The operator's commands: closing and reopening a year, and upkeep."""

from pathlib import Path

import click

from jobs.cli.options import FILE, YEAR, folder_option, keys_option, year_argument
from jobs.cli.root import main, note, say, warn
from jobs.cli.writing import Summary, Writer, dry_run_option, entry_options, writes


@main.command()
@click.argument("year", type=YEAR, required=False)
@click.argument("files", type=FILE, nargs=-1, metavar="[--try FILE...]")
@click.option("--through", type=YEAR, metavar="YEAR", help="Close each open year up to this one.")
@click.option("--force", is_flag=True, help="Close a year that has no salaries.")
@click.option(
    "--try",
    "trying",
    is_flag=True,
    help="Record nothing: compare the closes that these parameters or scheme files would give.",
)
@click.option("--output", "-o", type=FILE, help="With --try: a .html page or a .xlsx workbook.")
@entry_options(needs_reason=False)
def close(
    writer: Writer,
    year: int | None,
    files: tuple[Path, ...],
    through: int | None,
    force: bool,
    trying: bool,
    output: Path | None,
) -> Summary:
    """Decide a year's rates, post them and seal the accounts."""
    from jobs.close.close import close_years
    from jobs.close.sign_off import sign_off

    last = year or through
    if not last or (year and through):
        raise click.UsageError("Give a YEAR, or --through YEAR.")
    if trying and year and files:
        return _try(writer, year, files, force, output)
    if trying or files or output:
        raise click.UsageError("To compare options, give YEAR --try FILE... [--output FILE].")
    years: list[Summary] = []
    for closed in close_years(writer.store, writer.request, last, through=not year, force=force):
        if years:
            say("")
        say(sign_off(closed))
        warn(closed.warnings)
        years.append(closed.summary())
    if not years:
        say(f"{writer.label(last)} is already closed. Nothing was changed.")
        return writer.summary(years=[])
    warnings = [warning for closed_year in years for warning in closed_year["warnings"]]
    return years[-1] | {"warnings": warnings, "years": years}


def _try(
    writer: Writer, year: int, files: tuple[Path, ...], force: bool, output: Path | None
) -> Summary:
    from jobs.reports.trial.options import try_close
    from jobs.reports.trial.shown import trial_text, write_trial
    from ledger.journal.journal import open_journal

    journal = open_journal(writer.store)
    tried = try_close(journal, writer.request, year, files, force)
    if output:
        write_trial(journal, tried, output)
    note(*tried.notes)
    say(trial_text(journal, tried))
    warn(tried.warnings)
    return tried.summary()


@main.command()
@year_argument
@keys_option
@entry_options(needs_reason=True)
def reopen(writer: Writer, year: int, keys: tuple[Path, ...]) -> Summary:
    """Set the last close aside, to close again."""
    from jobs.close.reopen import reopen

    done = reopen(writer.store, writer.request, year, keys)
    warn(done.warnings)
    if not done.undone:
        say(f"{writer.label(year)} is already reopened. Nothing was changed.")
        return done.summary()
    undoes = "would undo" if writer.request.dry_run else "undoes"
    say("\n  - ".join([f"Reopening {writer.label(year)} {undoes}:", *done.undone]))
    say(f"Every fact stays on record, and so does that close. {writer.recorded_as(done.entry)}")
    if done.head:
        say(f"Head  {done.head}\nNext: import what was wrong, then `pension-ledger close {year}`.")
    return done.summary()


@main.command()
@year_argument
@click.option(
    "--key", type=FILE, required=True, help="An SSH key; or its .pub, if an agent holds it."
)
@folder_option
@dry_run_option
@writes
def sign(writer: Writer, year: int, key: Path, output: Path) -> Summary:
    """Sign a close with ssh-keygen, and record the signature."""
    from jobs.audit.signatures.sign import sign_close

    done = sign_close(writer.store, writer.request, year, key, output)
    say(done.text)
    if done.signer:
        again = "" if done.entry else " already"
        say(f"Signed{again} by {done.signer}. Wrote {' and '.join(map(str, done.files))}.")
    if done.checker:
        say(f"Publish them with {done.checker}, in which members can check their statements.")
    say(writer.recorded_as(done.entry))
    if done.approvals_missing:
        say(f"Signatures still needed before this close can be used: {done.approvals_missing}.")
    return done.summary()


@main.command()
@click.argument("members", nargs=-1, required=True, metavar="MEMBER...")
@click.option(
    "--reason", required=True, metavar="TEXT", help="Recorded for good: name nobody in it."
)
@dry_run_option
@writes
def erase(writer: Writer, members: tuple[str, ...]) -> Summary:
    """Erase members' names and addresses. Their accounts stay."""
    from jobs.audit.maintenance import erase

    done = erase(writer.store, writer.request, members)
    say(f"Members erased: {done.erased:,}. {writer.recorded_as(done.entry)}")
    return done.summary()


@main.command()
@writes
def rebuild(writer: Writer) -> Summary:
    """Make the snapshots and caches again from the journal."""
    from jobs.audit.maintenance import rebuild

    count = rebuild(writer.store)
    say(f"Snapshots rebuilt: {count:,}.")
    return writer.summary(snapshots=count)


@main.command()
@writes
def upgrade(writer: Writer) -> Summary:
    """Migrate a ledger to this release's format."""
    from ledger.store.schema import upgrade

    before, after = upgrade(writer.store.database)
    say(f"Format {after}: " + ("already up to date." if before == after else f"was {before}."))
    return writer.summary(format_before=before, format=after)
