"""The auditor's browser, and the sample for testing."""

from typing import Any

import click

from jobs.cli.options import Output, When, scheme_option, table_options
from jobs.cli.root import Session, main, pass_session, say, warn


@main.command(short_help="Browse the ledger, on both time axes.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8350, show_default=True, help="0 for any."
)
@click.option(
    "--host",
    metavar="ADDRESS",
    default="127.0.0.1",
    show_default=True,
    help="Listen here instead. Any address but loopback needs TLS before it.",
)
@click.option(
    "--allow-host",
    "names",
    metavar="NAME",
    multiple=True,
    help="Also answer to this name in the Host header. May be repeated.",
)
@pass_session
def serve(session: Session, port: int, host: str, names: tuple[str, ...]) -> None:
    """Browse the ledger, as of any day and as known at any entry.

    The site only reads. It needs the token in the address that is printed: a random one, or
    $PENSION_LEDGER_TOKEN.
    """
    from jobs.web.server import serve

    serve(session.db, session.wait, host, port, names, say, lambda warning: warn([warning]))


@main.command(short_help="Draw accounts for an auditor to test.")
@click.argument("size", type=int)
@click.option(
    "--seed", required=True, metavar="TEXT", help="The same seed draws the same accounts."
)
@click.option(
    "--method", type=click.Choice(["random", "monetary"]), default="random", show_default=True
)
@click.option(
    "--amount",
    type=click.Choice(["liability", "balance", "pension"]),
    help="What a monetary unit is a unit of.  [default: liability]",
)
@scheme_option
@table_options
def sample(when: When, out: Output, amount: Any, **plan: Any) -> None:
    """Draw SIZE accounts for testing, at random or by monetary unit.

    With --output FILE.xlsx, it writes a workbook whose cells recompute each of their postings.
    """
    from jobs.audit.sample import Plan, draw, sample_workbook

    if amount and plan["method"] != "monetary":
        raise click.UsageError("--amount goes with --method monetary.")
    journal = when.journal
    drawn = draw(journal, when.day(), Plan(amount=amount or "liability", **plan))
    if out.output and out.output.suffix.lower() == ".xlsx":
        out.write_bytes(sample_workbook(journal, drawn))
    else:
        out.write(drawn.accounts)
    out.say(drawn.summary)
