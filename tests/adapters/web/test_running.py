"""Starting with no ledger, health, limits, and long work."""

import threading
import time

import pytest
from playwright.sync_api import expect

from groundrules import Ledger
from groundrules.adapters.web.requests import work
from groundrules.adapters.web.requests.ledgers import ServedLedger
from groundrules.adapters.web.security.rate_limits import RateLimits
from support.markets.web_market import DAYS, Page, build, serving


def test_with_no_ledger_an_operator_uploads_launches_and_publishes(tmp_path):
    with serving(tmp_path / "new.db") as site:
        client = site.operator()
        start = Page(client.get("/"))
        assert "Load the demo" in start.text
        assert {client.get(link).status_code for link in start.links if link != "#main"} == {200}
        assert "Load the demo" not in site.client(site.tokens.create("audit", "auditor")).get("/").text
        launch = {"rulebook": "all-cap", "on": DAYS[0], "step": "confirm"}
        assert client.post("/launch", data=launch).status_code == 503
        assert client.get("/api/indices").status_code == client.get("/healthz").status_code == 503
        files = [
            ("files", ("securities.csv", "security,currency,country,shares\nA,USD,US,10\n")),
            ("files", ("closes.csv", f"date,security,price\n{DAYS[0]},A,5\n{DAYS[1]},A,5.1\n")),
        ]
        preview = start.follow(client, "Upload files").press(client, "Preview", files)
        assert not (tmp_path / "new.db").exists()
        next_step = preview.press(client, "Confirm and record").follow(client, "Go to Today")
        launched = (
            next_step.follow(client, "Launch an index")
            .press(client, "Preview", rulebook="all-cap", base="250")
            .press(client, "Launch")
        )
        assert "A chart appears with the second close" in client.get("/indices/all-cap").text
        launched.follow(client, "Go to Today").press(client, "Publish")
        assert site.ledger.show("all-cap").level == pytest.approx(255)


def test_healthz_needs_no_token_and_tells_nothing_else(still_site):
    response = still_site.client().get("/healthz")
    assert (response.status_code, response.json()) == (200, {"status": "ok"})


def test_with_postgresql_stopped_pages_answer_503_and_recover(postgres):
    with serving(build(postgres.url())) as site:
        client = site.operator()
        client.timeout = 20
        assert client.get("/indices").status_code == 200
        postgres.crash()
        assert {client.get(path).status_code for path in ("/", "/indices", "/api/indices", "/healthz")} == {
            503
        }
        assert client.get("/healthz").json() == {"status": "unavailable"}
        postgres.start()
        assert client.get("/").status_code == client.get("/healthz").status_code == 200


def test_requests_are_limited_for_each_token(market):
    with serving(market, limits=RateLimits(requests=3)) as site:
        client = site.client(site.server.token)
        answers = [client.get("/api/indices") for _ in range(4)]
        assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
        assert 1 <= int(answers[-1].headers["Retry-After"]) <= 60
        assert answers[-1].json()["error"]["type"] == "too_many"
        assert site.operator("unhurried").get("/api/indices").status_code == 200


def test_failed_sign_ins_are_limited_and_lock_out_nobody_who_is_in(market):
    with serving(market, limits=RateLimits(failures=3)) as site:
        inside, stranger = site.signed_in(site.server.token)[0], site.client()
        assert {site.client("gr_revoked").get("/").status_code for _ in range(5)} == {401}
        answers = [stranger.post("/sign-in", data={"token": "wrong"}) for _ in range(3)]
        assert [answer.status_code for answer in answers] == [401, 401, 429]
        assert 1 <= int(answers[-1].headers["Retry-After"]) <= 60
        assert site.client("gr_another").get("/api/indices").status_code == 429
        assert inside.get("/").status_code == site.client(site.server.token).get("/").status_code == 200


@pytest.fixture
def slow(monkeypatch):
    """Verifying and publishing report 3 of 10, and then wait to be let go."""
    go_on = threading.Event()
    monkeypatch.setattr(work, "PATIENCE_SECONDS", 0)
    for name in ("verify", "publish"):

        def verb(self, *, progress, _name=name, **terms):
            progress(3, 10)
            go_on.wait()
            return getattr(Ledger, _name)(self, **terms)

        monkeypatch.setattr(ServedLedger, name, verb)
    yield go_on
    go_on.set()


def reloaded_until(client, address, words):
    for _ in range(300):
        if words in (page := Page(client.get(address))).text:
            return page
        time.sleep(0.1)
    return pytest.fail(f"{address} never says {words}")


def test_a_long_verification_shows_its_progress_and_no_second_one_starts(still_site, slow):
    client, key = still_site.signed_in(still_site.server.token)
    address = client.post("/verify", data={"form_key": key}).url
    progress = reloaded_until(client, address, "3 of 10")
    assert ("meta", {"http-equiv": "refresh", "content": "2"}) in progress.elements
    program = still_site.client(still_site.server.token)
    for second in (program.post("/verify"), program.get("/api/verify")):
        assert (second.status_code, second.headers["Retry-After"]) == (429, "10")
    slow.set()
    reloaded_until(client, address, "The seal")
    assert "The seal" in program.post("/verify").text


def test_today_shows_progress_while_it_has_much_to_work_out(site, slow):
    client = site.signed_in(site.server.token)[0]
    assert reloaded_until(client, "/", "3 of 10").status == 202
    slow.set()
    reloaded_until(client, "/", "Ready to publish")


def test_a_browser_follows_the_progress_and_then_shows_the_answer_by_itself(site, page, slow):
    page.goto(site.server.link)
    expect(page.get_by_role("main")).to_contain_text("3 of 10")
    slow.set()
    expect(page.get_by_role("main")).to_contain_text("Ready to publish")
