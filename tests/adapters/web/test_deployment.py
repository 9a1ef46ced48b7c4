"""The console as a team runs it: behind a proxy with TLS, on PostgreSQL, with sign-ins that expire."""

import http.client
import ssl
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
import trustme
from playwright.sync_api import expect

from groundrules.adapters.web.security import access
from support.markets.web_market import DAYS, Page, build, serving
from support.web_browser import choose_files, follow, press

SPLIT = {"security": "C001", "effective": "2024-07-22", "new": "2", "held": "1"}


@contextmanager
def proxy_to(site):
    """A proxy that ends TLS and sets the headers that the manual's nginx sets. Gives its URL and its CA."""

    class Forwarder(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            added = {"X-Forwarded-Proto": "https", "X-Forwarded-For": self.client_address[0]}
            with closing(http.client.HTTPConnection(site.url.removeprefix("http://"))) as upstream:
                upstream.request(self.command, self.path, body, dict(self.headers) | added)
                answer = upstream.getresponse()
                self.send_response_only(answer.status)
                for header in answer.getheaders():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(answer.read())

        do_GET = do_POST = forward

    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("localhost").configure_cert(context)
    with ThreadingHTTPServer(("127.0.0.1", 0), Forwarder) as proxy:
        proxy.socket = context.wrap_socket(proxy.socket, server_side=True, do_handshake_on_connect=False)
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield f"https://localhost:{proxy.server_port}", authority
        finally:
            proxy.shutdown()


def test_an_operator_uploads_and_publishes_through_the_proxy_on_postgresql(postgres, browser):
    with (
        serving(build(postgres.url())) as site,
        proxy_to(site) as (url, _),
        browser.new_context(ignore_https_errors=True) as context,
    ):
        page, asked = context.new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{url}/sign-in?token={site.tokens.create('ann', 'operator')}")
        follow(page, "Upload files")
        choose_files(page, "Files", events=f"kind,security,effective,amount\ndividend,C009,{DAYS[8]},0.5\n")
        press(page, "Preview")
        press(page, "Confirm and record")
        follow(page, "Go to Today")
        press(page, "Publish")
        expect(page.get_by_role("status")).to_contain_text("Published 5 days")
        assert [(cookie["secure"], cookie["httpOnly"]) for cookie in context.cookies()] == [(True, True)]
        assert [address for address in asked if not address.startswith(url)] == []
        assert [event.by for event in site.ledger.log(kind="dividend")] == ["ann"]


def test_the_proxys_name_must_be_allowed_and_answers_never_leave_it(market):
    with serving(market, names=["indices.example.com"]) as site, proxy_to(site) as (url, authority):
        authority.configure_trust(trusting := ssl.create_default_context())
        headers = {"Authorization": f"Bearer {site.server.token}", "Host": "indices.example.com"}
        with httpx.Client(base_url=url, headers=headers, verify=trusting, trust_env=False) as client:
            following = client.get("/api/levels?limit=1").json()["next"]
            assert following.startswith("/api/") and client.get(following).status_code == 200
            assert client.get("/indices/").headers["Location"] == "https://indices.example.com/indices"
            assert client.get("/api/indices", headers={"Host": "other.example.com"}).status_code == 400
            own, foreign = (
                client.post("/api/publish", json={"dry_run": True}, headers={"Origin": f"https://{name}"})
                for name in ("indices.example.com", "other.example.com")
            )
            assert (own.status_code, foreign.status_code) == (200, 403)


@pytest.fixture
def expired(site, monkeypatch):
    """A token, a browser whose sign-in with it has just expired, and a preview that it was looking at."""
    token = site.tokens.create("ann", "operator")
    browser = site.signed_in(token)[0]
    preview = Page(browser.get("/record/event/split")).press(browser, "Preview", **SPLIT)
    later = access.now() + access.SESSION_SECONDS + 1
    monkeypatch.setattr(access, "now", lambda: later)
    return token, browser, preview


def test_an_expired_sign_in_leads_back_to_the_page_that_was_asked_for(expired):
    token, browser, _ = expired
    asked = Page(browser.get(f"/indices/global-100?at={DAYS[2]}"))
    assert asked.status == browser.get("/api/indices").status_code == 401
    assert "1,020.00" in asked.press(browser, "Sign in", token=token).text


def test_a_form_sent_after_the_sign_in_expired_records_nothing_and_says_so(site, expired):
    token, browser, preview = expired
    refused = preview.press(browser, "Confirm and record")
    assert refused.status == 401 and "the form was not acted on" in refused.text
    refused.press(browser, "Sign in", token=token)
    assert preview.press(browser, "Confirm and record").status == 403
    assert not site.ledger.log(kind="split")
    again = Page(browser.get(preview.response.url))
    assert "Recorded as" in again.press(browser, "Confirm and record").text
