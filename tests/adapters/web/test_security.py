"""Tokens, sessions, cross-site requests, host names and sizes."""

import re

import pytest

from groundrules.adapters.web.api import routes as api
from groundrules.adapters.web.pages import routes as pages
from groundrules.adapters.web.pages import sign_in
from groundrules.adapters.web.security.access import Access
from groundrules.adapters.web.security.guard import Hosts
from groundrules.adapters.web.security.tokens import TokenFile
from support.markets.web_market import MERGER, Page, serving

EXAMPLES = {"index": "global-100", "id": "global-100", "kind": "merger", "name": "bbc-30", "key": "gone"}
ROUTES = sorted(
    {
        (method, route.path_format.format(**EXAMPLES))
        for router in (*api.ROUTERS, *pages.ROUTERS, sign_in.router)
        for route in router.routes
        for method in route.methods
        if route.path != "/sign-in"
    }
    | {("GET", "/api/openapi.json")}
)
FORMS = [path for method, path in ROUTES if method == "POST" and not path.startswith("/api/")]
OPERATORS_PAGES = {
    *("/acknowledge", "/amend", "/approve", "/cancel", "/cease", "/closures", "/demo", "/launch"),
    *("/manage", "/publish", "/status", "/undo"),
}


def test_the_walk_covers_the_whole_api(reader):
    described = reader.get("/api/openapi.json").json()["paths"]
    operations = {
        (method.upper(), path.format(**EXAMPLES)) for path in described for method in described[path]
    }
    assert len(operations) > 20
    assert operations <= set(ROUTES)


def test_every_route_refuses_no_token_a_wrong_one_and_a_revoked_one(still_site):
    token = still_site.tokens.create("leaver", "operator")
    bearer, (browser, key) = still_site.client(token), still_site.signed_in(token)
    assert bearer.get("/").status_code == browser.get("/").status_code == 200
    still_site.tokens.revoke("leaver")
    for client in (still_site.client(), still_site.client("gr_wrong"), bearer, browser):
        for method, path in [*ROUTES, ("GET", "/no/such/page"), ("DELETE", "/api/events")]:
            response = client.request(method, path, data={"form_key": key} if method == "POST" else None)
            assert (path, response.status_code) == (path, 401)
            assert response.headers["WWW-Authenticate"] == "Bearer"
            assert not re.search("Company|C0[0-9][0-9]|Global 100", response.text)


def test_a_read_only_token_reads_every_route_and_writes_through_none(still_site):
    token = still_site.tokens.create("audit", "auditor")
    bearer, (browser, key) = still_site.client(token), still_site.signed_in(token)
    for method, path in ROUTES:
        if method == "GET":
            expected = (
                404
                if path in ("/fact", "/finding", "/entry", "/progress/gone") or path.endswith("/files/merger")
                else 200
            )
            query = {"id": "C001"} if path in ("/security", "/fact", "/finding") else {}
            query |= {"from": "2024-07-08", "to": "2024-07-12"} if path.endswith("/report") else {}
            if path == "/api/closures":
                query = {"country": "US", "from": "2024-07-01", "to": "2024-07-31"}
            response = bearer.get(path, params=query)
            only_records = path.startswith("/record") or path in OPERATORS_PAGES
            assert (path, response.status_code) == (path, 403 if only_records else expected)
            if response.headers["Content-Type"].startswith("text/html"):
                posts = set(re.findall(r'method="post" action="([^"]+)"', response.text))
                assert posts <= {"/sign-out", "/verify", "/reconcile", "/backtest"}, path
                assert not OPERATORS_PAGES & {link.partition("?")[0] for link in Page(response).links}, path
        elif path not in (
            "/verify",
            "/reconcile",
            "/api/reconcile",
            "/backtest",
            "/api/backtest",
            "/sign-out",
        ):
            assert (path, bearer.post(path, json=[MERGER]).status_code) == (path, 403)
            if path in FORMS:
                refused = browser.post(path, data={"form_key": key, "step": "confirm", **MERGER})
                assert (path, refused.status_code) == (path, 403)
                assert "read-only" in refused.text
    assert "The seal" in browser.post("/verify", data={"form_key": key}).text
    assert "/record" not in Page(browser.get("/")).links


def test_every_form_needs_the_key_of_its_own_session(still_site):
    browser, _ = still_site.signed_in(still_site.server.token)
    _, other_key = still_site.signed_in(still_site.server.token)
    for path in FORMS:
        for key in ({}, {"form_key": ""}, {"form_key": other_key}, {"form_key": "é"}):
            assert (path, browser.post(path, data={"step": "confirm", **MERGER, **key}).status_code) == (
                path,
                403,
            )


@pytest.mark.parametrize(
    "header",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_post_from_another_site_is_refused_even_with_the_key(still_site, header):
    browser, key = still_site.signed_in(still_site.server.token)
    assert browser.post("/run", data={"form_key": key}, headers=header).status_code == 403
    assert (
        browser.post("/sign-in", data={"token": still_site.server.token}, headers=header).status_code == 403
    )


def test_a_cookie_reads_the_api_and_cannot_write_to_it(still_site):
    browser, _ = still_site.signed_in(still_site.server.token)
    assert browser.get("/api/indices").status_code == 200
    assert browser.post("/api/events", json=[MERGER]).status_code == 401


def test_a_token_in_the_query_opens_only_the_sign_in_page(still_site):
    assert (
        still_site.client().get("/api/indices", params={"token": still_site.server.token}).status_code == 401
    )


def test_the_link_leaves_the_address_and_its_token_is_not_the_cookie(still_site):
    response = still_site.client().get(still_site.server.link)
    cookie = response.headers["set-cookie"]
    assert (response.status_code, response.headers["location"]) == (303, "/")
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie and "Secure" not in cookie
    assert still_site.server.token not in cookie
    behind_tls = still_site.client().get(still_site.server.link, headers={"X-Forwarded-Proto": "https"})
    assert "Secure" in behind_tls.headers["set-cookie"]


def test_signing_in_goes_on_to_the_shared_view_and_never_to_another_site(still_site):
    client, view = still_site.client(), "/indices/global-100?at=2024-07-10"
    assert Page(client.get(view)).fields["next"] == view
    for asked, given in {
        view: view,
        "//other.example": "/",
        "/\\other.example": "/",
        "http://a.example": "/",
    }.items():
        response = client.post("/sign-in", data={"token": still_site.server.token, "next": asked})
        assert response.headers["location"] == given


def test_signing_out_ends_the_session_on_the_server(still_site):
    browser, key = still_site.signed_in(still_site.server.token)
    kept = "; ".join(f"{name}={value}" for name, value in browser.cookies.items())
    browser.post("/sign-out", data={"form_key": key})
    assert still_site.client().get("/", headers={"Cookie": kept}).status_code == 401


def test_a_session_lasts_twelve_hours(tmp_path, monkeypatch):
    hours = [0]
    monkeypatch.setattr("groundrules.adapters.web.security.access.now", lambda: hours[-1] * 3600)
    access = Access(TokenFile(str(tmp_path / "ledger.db")), "starter")
    key = access.sign_in(access.owner_secret)
    hours.append(11.99)
    assert access.by_session(key).name == "starter"
    hours.append(12.01)
    assert access.by_session(key) is None


def test_a_new_token_of_the_same_name_does_not_revive_a_revoked_session(still_site):
    browser, _ = still_site.signed_in(still_site.tokens.create("again", "auditor"))
    still_site.tokens.revoke("again")
    still_site.tokens.create("again", "operator")
    assert browser.get("/").status_code == 401


def test_a_damaged_token_file_opens_nothing(site):
    client = site.operator()
    with site.tokens.path.open("a") as file:
        file.write('{"revoked": "2024-')
    assert client.get("/api/indices").status_code == 503


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:9", 200),
        ("[::1]:9", 200),
        ("other.example", 400),
        ("localhost.other.example", 400),
        ("a@localhost", 400),
    ],
)
def test_the_host_header_is_checked(reader, host, status):
    assert reader.get("/api/indices", headers={"Host": host}).status_code == status


def test_a_server_on_every_address_takes_addresses_and_still_no_strange_name():
    hosts = Hosts(any_address=True)
    assert hosts.allow("192.0.2.7:8000") and hosts.allow("[2001:db8::1]")
    assert not hosts.allow("other.example") and not Hosts().allow("192.0.2.7:8000")


def test_allowed_names_and_the_upload_limit_can_be_set(market):
    with serving(market, names=["Indices.Example"], upload_megabytes=1) as site:
        client = site.client(site.server.token)
        assert client.get("/", headers={"Host": "indices.example"}).status_code == 200
        response = client.post("/api/record", files={"files": ("prices.csv", b"x" * (2 << 20))})
        assert (response.status_code, response.json()["error"]["type"]) == (413, "too_large")


def test_sizes_are_limited_with_or_without_a_stated_length(still_site, reader):
    as_json = {"Content-Type": "application/json"}
    assert reader.post("/api/events", content=b" " * (9 << 20), headers=as_json).status_code == 413
    assert (
        reader.post("/api/events", content=iter([b" " * (1 << 20)] * 9), headers=as_json).status_code == 413
    )
    assert still_site.client().post("/sign-in", data={"token": "x" * 9000}).status_code == 413


@pytest.mark.parametrize("path", ["/", "/api/indices", "/nothing", "/sign-in", "/static/console.js"])
def test_every_answer_has_the_strict_policy(still_site, reader, path):
    for client in (reader, still_site.client()):
        headers = client.get(path).headers
        assert "default-src 'none'" in headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert "unsafe" not in headers["Content-Security-Policy"]
        assert headers["X-Content-Type-Options"] == "nosniff"
        assert headers["Cache-Control"] == ("no-cache" if "static" in path else "no-store")


def test_static_files_are_only_those_of_their_folder(still_site):
    assert still_site.client().get("/static/%2e%2e/tokens.py").status_code == 404


def test_no_request_can_name_a_file_on_the_server(reader, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('extends = "all-cap"\nid = "own"\nname = "Private words"\n')
    on = {"on": "2024-07-08"}
    for path, body in [
        ("/api/launch", {"rulebook": str(own), **on}),
        ("/api/launch", {"toml": f"extends = '{own}'\nid = 'x'\nname = 'X'", **on}),
        ("/api/launch", {"toml": f"extends = 'all-cap'\nid = 'x'\nname = 'X'\nparent = '{own}'", **on}),
        ("/api/launch", {"rulebook": "all-cap", "constituents": str(own), **on}),
        ("/api/amend", {"index": "global-100", "to": str(own), "on": "2024-07-16", "reason": "r"}),
        ("/api/events", str(own)),
        ("/api/events", [str(own)]),
    ]:
        response = reader.post(path, json=body)
        assert (body, response.status_code) == (body, 422)
        assert "Private words" not in response.text


def test_an_uploads_name_cannot_choose_its_place(site, tmp_path):
    target = tmp_path / "elsewhere.csv"
    content = b"date,base,quote,rate\n2024-07-19,EUR,USD,1.1\n"
    assert site.operator().post("/api/record", files={"files": (str(target), content)}).status_code == 200
    assert not target.exists()
    assert "From elsewhere.csv." in site.ledger.log(kind="entry")[-1].content
