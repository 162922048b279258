import hashlib
import re
import shutil
from datetime import datetime, timedelta, timezone
from pathlib import Path
from urllib.parse import quote

import pytest

from jobs.web import server
from jobs.web.app import PAGES
from ledger.errors import Refusal, Unavailable
from ledger.store.store import Store
from tests import tampering
from tests.jobs.web.served import MARKUP, ODD_ID, TOKEN, serving
from tests.support import Office

PATHS = [path.format(year=2021, number=2) for path in PAGES]


@pytest.mark.parametrize("token", [None, "wrong", TOKEN[:-1], "é"])
def test_nothing_is_shown_without_the_token(site, token):
    others = ["/api/account/A", "/api/members", "/api/verify", "/openapi.json", "/sample.xlsx"]
    for path in [*PATHS, *others, "/verify", "/nowhere", "/?token=wrong", "/?token="]:
        answer = site.get(path, token=token)
        assert answer.status == 401, path
        assert "Small" not in answer.text
    assert site.get("/api/verify", "POST", token=token).status == 401


def test_the_token_moves_from_the_address_into_a_cookie_that_no_script_reads(site):
    answer = site.get(f"/member?id=A&token={TOKEN}&at_entry=9", token=None)
    assert (answer.status, answer.headers["Location"]) == (303, "/member?id=A&at_entry=9")
    cookie, *attributes = answer.headers["Set-Cookie"].split("; ")
    assert {"HttpOnly", "SameSite=lax"} <= set(attributes)
    shown = site.get("/member?id=A", token=None, Cookie=cookie)
    assert "Zoé" in shown.text
    assert TOKEN not in shown.text
    assert site.get("/member?id=A", token=None, Cookie=cookie + "x").status == 401


def test_the_cookie_is_secure_behind_any_proxy_that_says_it_adds_tls(site):
    def is_secure(**headers):
        answer = site.get(f"/?token={TOKEN}", token=None, **headers)
        return "Secure" in answer.headers["Set-Cookie"].split("; ")

    assert not is_secure()
    assert not is_secure(**{"X-Forwarded-Proto": "http"})
    assert is_secure(**{"X-Forwarded-Proto": "https, http"})
    assert is_secure(Forwarded='host=localhost;proto="https"')


@pytest.mark.parametrize("address", ["/", "/api/scheme", "/accounts?format=csv", "/nowhere"])
def test_head_is_answered_like_get(site, address):
    got, head = site.get(address), site.get(address, "HEAD")
    assert (head.status, head.body) == (got.status, b"")
    assert int(head.headers["Content-Length"]) == len(got.body)
    assert site.get(address, "HEAD", token=None).status == 401


def test_signing_in_leads_back_to_the_address_that_was_refused(site):
    cited = "/member?id=A&as_of=2021-12-31&at_entry=9"
    cookie = site.get(cited, token=None).headers["Set-Cookie"].partition(";")[0]
    assert site.get(f"/?token={TOKEN}", token=None, Cookie=cookie).headers["Location"] == cited
    other = site.get(f"/journal?token={TOKEN}", token=None, Cookie=cookie)
    assert other.headers["Location"] == "/journal"
    assert "Set-Cookie" not in site.get("/api/scheme", token=None).headers


def test_an_offset_may_be_typed_with_its_plus(site, story):
    recorded = datetime.fromisoformat(story.office.rows("log")[story.close - 1]["recorded_at"])
    typed = recorded.astimezone(timezone(timedelta(hours=1))).isoformat()
    assert typed.endswith("+01:00")
    assert site.page(f"/api/scheme?known_at={typed}").json()["at_entry"] == story.close


def test_signing_in_never_leads_off_the_site(site):
    kept = f"pension_ledger_{site.port}_cited=//elsewhere.invalid"
    assert site.get(f"/?token={TOKEN}", token=None, Cookie=kept).headers["Location"] == "/"
    for path in ("//elsewhere.invalid/", "/%5Celsewhere.invalid"):
        location = site.get(f"{path}?token={TOKEN}", token=None).headers["Location"]
        assert re.match(r"/[^/\\]", location)


def test_only_its_own_names_are_answered(site, story):
    for host in (f"localhost:{site.port}", "127.0.0.1", "[::1]:9", "LOCALHOST:1"):
        assert site.get("/", Host=host).status == 200
    for host in ("elsewhere.invalid", "localhost.invalid", "127.0.0.1@x", "", "audit.invalid"):
        answer = site.get("/", Host=host)
        assert (answer.status, "Small" in answer.text) == (400, False)
    with serving(story.office.db, ["Audit.invalid"]) as named:
        assert named.get("/", Host="audit.invalid:443").status == 200


def test_another_site_cannot_start_a_verification(site):
    for origin in ("http://elsewhere.invalid", "http://127.0.0.1:1", "null"):
        assert site.get("/verify", "POST", Origin=origin).status == 403


def test_every_answer_forbids_inline_script_framing_and_caching(site):
    answers = [site.get(path) for path in ("/", "/api/account/A", "/nowhere", "/static/site.js")]
    for answer in [*answers, site.get("/", token=None), site.get("/", Host="x")]:
        policy = answer.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert set(re.findall(r" (\S+?)(?:;|$)", policy)) == {"'none'", "'self'"}
        assert answer.headers["Cache-Control"] == "no-store"
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
    assert site.get("/docs").status == site.get("/redoc").status == 404


@pytest.mark.parametrize(
    ("address", "status", "said"),
    [
        ("/?as_of=yesterday", 400, "is not a day"),
        ("/?at_entry=0", 400, "There is no entry 0"),
        ("/?at_entry=" + "9" * 30, 400, "There is no entry 999"),
        ("/?at_entry=x", 400, "at_entry"),
        ("/?at_entry=3&known_at=2020-01-01", 400, "give only one"),
        ("/?known_at=1999-01-01", 400, "Nothing was known"),
        ("/?scheme=none", 404, "only main, extra"),
        ("/accounts?as_of=1999-01-01", 400, "The ledger opens on 2019-12-31"),
        ("/accounts?status=asleep", 400, "status"),
        ("/accounts?sort=shoe_size", 400, "takes one of member_id"),
        ("/accounts?page=0", 400, "page"),
        ("/accounts?page=2", 404, "There is no page 2"),
        ("/accounts?page_size=100000", 400, "page_size"),
        ("/accounts?format=exe", 400, "format"),
        ("/accounts?table=none&format=csv", 404, "It has: accounts"),
        ("/close/2022", 404, "2022 is not closed"),
        ("/close/last", 400, "year"),
        ("/close/2021/breakdown?line=member_id", 404, "takes one of contributions"),
        ("/entry/0", 404, "There is no entry 0"),
        ("/entry/999", 404, "There is no entry 999"),
        ("/member", 400, "id"),
        ("/member?id=7", 404, "leading zeros"),
        ("/member?id=%00%ff", 404, "There is no member"),
        ("/member/payments?id=B&since=March", 400, "is not a month"),
        ("/member/payments?id=B&as_of=9999-12-31", 400, "years past the open year"),
        ("/members?q=" + "a" * 300, 400, "200 characters"),
        ("/compare?from_entry=999", 400, "There is no entry 999"),
        ("/compare?from_day=31/12/2020", 400, "is not a day"),
        ("/sample?seed=1&size=0", 400, "size"),
        ("/sample?seed=1&method=monetary&amount=balance", 400, "Name the scheme"),
    ],
)
def test_a_bad_parameter_is_named_on_the_page_and_in_json(site, address, status, said):
    page, data = site.get(address), site.get("/api" + address.replace("/?", "/scheme?"))
    assert (page.status, data.status) == (status, status)
    assert said in page.words
    assert said in data.json()["error"]


def test_the_ends_of_the_calendar_and_of_the_journal_break_no_page(site):
    for moment in ("as_of=0001-01-01", "as_of=9999-12-31", "at_entry=1", "at_entry=2"):
        for path in PATHS:
            assert site.get(f"{path}?id=A&seed=1&from_entry=1&{moment}").status < 500, (
                path,
                moment,
            )


def test_names_ids_and_reasons_stay_text(site, story):
    member = f"/member?id={quote(ODD_ID, safe='')}"
    for address in (
        member,
        "/members",
        "/journal",
        f"/entry/{story.superseded + 1}",
        "/close/2021",
    ):
        answer = site.page(address)
        assert MARKUP in answer.words, address
        assert "<img" not in answer.text
        assert "<i>" not in answer.text
    assert member in site.page("/accounts").links
    echoed = quote(f'"{MARKUP}')
    for address in (f"/members?q={echoed}", f"/?{echoed}={echoed}", f"/member?id={echoed}"):
        assert "<img" not in site.get(address).text
    assert ",'=1+1," in site.page("/members?format=csv").text


def test_the_ledger_is_open_for_reading_only(story, tmp_path):
    copy = Path(shutil.copy(story.office.db, tmp_path))
    before = hashlib.sha256(copy.read_bytes()).digest()
    with serving(str(copy)) as site:
        for path in sorted({*PATHS} - {"/employer"}):  # this ledger keeps no employer's account
            site.page(f"{path}?id=A&seed=1")
        site.page("/member/statement?id=A&year=2021")
        for method in ("POST", "PUT", "DELETE"):
            assert site.get("/api/account/A", method).status == 405
        with pytest.raises(Refusal, match="reading only"), site.ledger.database.writing():
            pass
    assert hashlib.sha256(copy.read_bytes()).digest() == before
    assert list(tmp_path.iterdir()) == [copy]


@pytest.fixture
def asked_to_listen(monkeypatch):
    """`serve` gets a loopback socket whatever it asks for, and stops as soon as it has started."""
    asked, listen = [], server.listen
    monkeypatch.setattr(server, "listen", lambda *to: asked.append(to) or listen("127.0.0.1", 0))
    monkeypatch.setattr("uvicorn.Server.run", lambda self, sockets: None)
    return asked


def test_serve_stays_on_loopback_with_a_new_token_each_time(story, asked_to_listen, monkeypatch):
    first, second = (story.office.call("serve") for _ in range(2))
    assert asked_to_listen == [("127.0.0.1", 8350)] * 2
    assert first.stderr == ""
    tokens = {re.search(r"\?token=(\S+)", one.stdout)[1] for one in (first, second)}
    assert [len(one) for one in tokens] == [43, 43]
    monkeypatch.setenv("PENSION_LEDGER_TOKEN", "mine&yours")
    assert "/?token=mine%26yours\n" in story.office.run("serve", "--port", 1)
    monkeypatch.setenv("PENSION_LEDGER_TOKEN", "two words")
    assert "without spaces" in story.office.refused("serve")


def test_another_address_takes_a_flag_and_comes_with_a_warning(story, asked_to_listen):
    result = story.office.call("serve", "--host", "0.0.0.0", "--allow-host", "audit.invalid")
    assert asked_to_listen == [("0.0.0.0", 8350)]
    assert "no TLS" in result.stderr
    assert "http://audit.invalid:" in result.stdout


def test_a_damaged_ledger_is_served_with_a_warning(story, asked_to_listen, tmp_path):
    copy = Office(tmp_path, shutil.copy(story.office.db, tmp_path))
    tampering.unguard(copy)
    tampering.sql(copy, "UPDATE entries SET operator = 'other' WHERE number = 2")
    result = copy.call("serve")
    assert (result.exit_code, "Damaged data: entry 2" in result.stderr) == (0, True)


def test_a_port_in_use_and_a_missing_ledger_are_refused(story, site, tmp_path):
    assert "Give another --port" in story.office.refused("serve", "--port", site.port)
    assert "ledger.db" in Office(tmp_path).refused("serve", "--port", 0)
    assert not list(tmp_path.iterdir())


def test_a_busy_database_is_not_taken_for_an_unknown_member(site, monkeypatch):
    def busy(*_):
        raise Unavailable("The database is busy.")

    monkeypatch.setattr(Store, "decode", busy)
    answer = site.get("/api/member?id=B")
    assert (answer.status, answer.json()["error"]) == (400, "The database is busy.")
