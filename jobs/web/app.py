"""The routes. Each page is one function, served as HTML and again under /api as JSON."""

from collections.abc import Callable, Collection
from importlib.metadata import version
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from jobs.web.answers import PageData, Problem, as_html, as_json, refused
from jobs.web.guards import HEADERS, Guards, HeadAsGet
from jobs.web.open_ledger import OpenLedger
from jobs.web.page import Page
from jobs.web.pages import (
    accounts,
    books,
    breakdown,
    close,
    compare,
    corrections,
    employers,
    entry,
    journal,
    member_payments,
    member_postings,
    member_records,
    members,
    payments,
    sample,
    scheme,
    verify,
)
from jobs.web.tables import Asked
from jobs.web.verification import Verification
from jobs.web.view import Viewed
from ledger.errors import Damaged, Refusal

PAGES: dict[str, Callable[..., Page]] = {
    "/": scheme.scheme_page,
    "/close/{year}": close.close_page,
    "/close/{year}/breakdown": breakdown.breakdown_page,
    "/members": members.members_page,
    "/member": member_postings.postings_page,
    "/member/facts": member_records.facts_page,
    "/member/payments": member_payments.payments_page,
    "/member/statements": member_records.statements_page,
    "/accounts": accounts.accounts_page,
    "/compare": compare.compare_page,
    "/payments": payments.runs_page,
    "/dues": payments.dues_page,
    "/debts": payments.debts_page,
    "/books": books.books_page,
    "/employers": employers.employers_page,
    "/employer": employers.employer_page,
    "/journal": journal.journal_page,
    "/corrections": corrections.corrections_page,
    "/entry/{number}": entry.entry_page,
    "/sample": sample.sample_page,
}
Paged = Annotated[Asked, Depends()]


def create_app(ledger: OpenLedger, token: str, hosts: Collection[str] = ()) -> FastAPI:
    """`hosts` are the names that it answers to, beside those of loopback."""
    app = FastAPI(
        title="pension-ledger",
        version=version("pension-ledger"),
        description="What the auditor's browser shows. No route changes the ledger.",
        docs_url=None,  # FastAPI's own pages fetch their scripts from elsewhere
        redoc_url=None,
        redirect_slashes=False,
        # Addresses name members: no variable of the environment may send them to a collector.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.ledger, app.state.verification = ledger, Verification(ledger)
    site = APIRouter(include_in_schema=False)
    api = APIRouter(
        prefix="/api",
        dependencies=[Depends(HTTPBearer(auto_error=False))],  # described here, checked by Guards
        responses={code: {"model": Problem} for code in ("4XX", 500)},
    )
    for path, build in PAGES.items():
        _add_page(site, api, path, build)
    site.get("/member/statement")(member_records.statement_file)
    site.get("/books.beancount")(books.beancount_file)
    site.get("/sample.xlsx")(sample.workbook_file)
    site.get("/verify")(verify.verify_page)
    site.post("/verify")(verify.start_from_the_page)
    api.get("/account/{member_id:path}", response_model=list[dict[str, Any]])(
        member_postings.account_json
    )
    api.get("/verify")(verify.verification)
    api.post("/verify", status_code=202)(verify.start_verification)
    app.include_router(site)
    app.include_router(api)
    app.mount("/static", StaticFiles(packages=[("jobs.web", "static")]))

    app.middleware("http")(Guards(token, hosts))
    app.add_middleware(HeadAsGet)
    for kind in (Refusal, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, _explained)
    return app


def _add_page(site: APIRouter, api: APIRouter, path: str, build: Callable[..., Page]) -> None:
    name = build.__name__.removesuffix("_page")

    def html(
        request: Request, view: Viewed, asked: Paged, page: Annotated[Page, Depends(build)]
    ) -> Response:
        return as_html(request, view, page, asked)

    def data(view: Viewed, asked: Paged, page: Annotated[Page, Depends(build)]) -> Any:
        return as_json(view, page, asked)

    site.get(path, name=name)(html)
    api.get(
        path if path != "/" else "/scheme",
        name=name,
        description=build.__doc__,
        response_model=PageData,
    )(data)


def _explained(request: Request, error: Exception) -> Response:
    match error:
        case Damaged():
            request.app.state.verification.saw(error)
            return refused(request, 500, f"Damaged data: {error}. {error.advice}")
        case Refusal():
            return refused(request, 400, str(error))
        case RequestValidationError():
            said = [f"`{fault['loc'][-1]}`: {fault['msg'].lower()}." for fault in error.errors()]
            return refused(request, 400, " ".join(dict.fromkeys(said)))
        case HTTPException():
            plain = {
                "Not Found": "There is no such page.",
                "Method Not Allowed": "This site only reads.",
            }
            return refused(
                request, error.status_code, plain.get(error.detail, error.detail), error.headers
            )
    # This one is answered outside the guards.
    return refused(request, 500, "The server failed. Its terminal shows why.", HEADERS)
