"""`verify`, started from the page. It works on a damaged ledger too, which is what it is for."""

from contextlib import suppress
from typing import Annotated
from urllib.parse import parse_qsl, urlencode

from fastapi import Depends, HTTPException, Query, Request, Response
from fastapi.responses import RedirectResponse

from jobs.audit.verify import Verified
from jobs.web.answers import rendered
from jobs.web.open_ledger import holds
from jobs.web.page import Block, Form, Item, Items, Note, Page
from jobs.web.tables import figure
from jobs.web.verification import Progress, Verification
from jobs.web.view import IntOrBlank, view_of
from ledger.errors import Damaged, Refusal


def _verification(request: Request) -> Verification:
    verification: Verification = request.app.state.verification
    return verification


Running = Annotated[Verification, Depends(_verification)]
Head = Annotated[str, Query(description="Also prove that this head is in the chain.")]


def verification(running: Running, head: Head = "") -> Progress:
    """How far the last `verify` has got, and what it found."""
    return running.progress(head)


def start_verification(
    running: Running,
    at_entry: Annotated[IntOrBlank, Query(description="Stop at this entry.")] = None,
    head: Head = "",
) -> Progress:
    """Starts `verify`. While one runs on other terms, the answer is 409."""
    if at_entry is not None and at_entry < 1:
        raise Refusal(f"There is no entry {at_entry}: the journal starts at 1.")
    if not running.start(at_entry, head or None):
        raise HTTPException(409, "Another verification is running. Ask again when it has ended.")
    return running.progress()


async def _posted(request: Request) -> dict[str, str]:
    return dict(parse_qsl((await request.body()).decode(errors="replace"), keep_blank_values=True))


def start_from_the_page(
    request: Request, running: Running, form: Annotated[dict[str, str], Depends(_posted)]
) -> Response:
    """The head goes into the address, and is looked for in the chain of whichever run ends."""
    running.start(None, None)
    asked = {name: text.strip() for name, text in {**request.query_params, **form}.items() if text}
    return RedirectResponse(f"/verify?{urlencode(asked)}".rstrip("?"), 303)


def verify_page(
    request: Request,
    running: Running,
    head: str = "",
    as_of: str = "",
    at_entry: IntOrBlank = None,
    known_at: str = "",
) -> Response:
    view, progress = None, running.progress(head)
    with suppress(Damaged):
        view = view_of(request, as_of, at_entry, known_at)
    blocks: list[Block] = [Form("verify", {"progress": progress, "head": head})]
    notes = [Note(progress.failure)] if progress.failure else []
    if verified := progress.result:
        notes = [Note(_verdict(progress, verified), tone="good"), *map(Note, verified.warnings)]
        counts = {
            "Entries": verified.entries,
            "Member events": verified.member_events,
            "Closes recomputed": verified.closes,
            "Payment runs recomputed": verified.payment_runs,
            "Snapshots": verified.snapshots,
        }
        blocks.append(Items("tiles", [Item(label, figure(n)) for label, n in counts.items()]))
        if view and view.latest.head.number > verified.entries:
            notes.append(Note(f"Entries after {verified.entries} are not covered. Run it again."))
    elif head and not progress.failure:
        notes.append(Note("That head is not checked until a run has ended.", tone="plain"))
    if view and (lost := view.ledger.lost_head) and not holds(view.latest.entries, lost):
        said = f"This site earlier showed entry {lost.number} with the hash {lost.hash}."
        notes.append(Note(f"{said} The journal no longer has it."))
    lead = (
        "Checks every hash of the whole journal, replays every account from its first event, and "
        "decides each close again. Only a head that was published shows that no entry was cut off."
    )
    return rendered(request, view, Page("Verify", "Verify", blocks, lead, notes), {})


def _verdict(progress: Progress, verified: Verified) -> str:
    said = (
        f"Verified entries 1 to {verified.entries:,}, whose head is `{verified.head}`, at "
        f"{progress.started:%Y-%m-%d %H:%M} UTC, in {progress.seconds:.1f} s."
    )
    if verified.head_entry:
        return f"{said} The head asked about is that of entry {verified.head_entry:,}."
    return f"{said} No published head was checked."
