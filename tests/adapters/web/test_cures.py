"""Cures are links to filled forms in a page, and data over HTTP. No page asks anybody to type a command."""

import json
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from groundrules.adapters.web.requests.cures import link_to
from groundrules.domain.messages import call
from support.markets.web_market import DAYS, Page, closes_of

MONDAY = "2024-07-22"
COMMAND_OR_FLAG = re.compile(
    r"groundrules (?!Skip|Today)[a-z]+|(?<![\w-])--[a-z]|\b[a-z_]+\([a-z_]+=|=\.\.\."
)


@pytest.fixture
def client(site):
    return site.operator()


def offers(page):
    return [attrs["href"] for tag, attrs in page.elements if attrs.get("class") == "offer"]


def upload(client, text, **fields):
    return Page(client.get("/record")).press(client, "Preview", {"files": ("day.csv", text)}, **fields)


@pytest.mark.parametrize(
    ("cure", "path", "fields"),
    [
        (call("approve", 8, 9), "/approve", {"entries": "8;9"}),
        (call("undo", 8, reason=...), "/undo", {"entry": "8", "focus": "reason"}),
        (call("cancel", event_id="a&b=c #", reason="r"), "/cancel", {"event_id": "a&b=c #", "reason": "r"}),
        (call("acknowledge", finding="f 1", reason="r"), "/acknowledge", {"findings": "f 1", "reason": "r"}),
        (call("event", "split", "A", new=2.0), "/record/event/split", {"security": "A", "new": "2"}),
        (call("run", "a", "b", through=MONDAY), "/publish", {"indices": "a;b", "through": MONDAY}),
        (call("publish", despite=...), "/publish", {"focus": "despite"}),
        (call("publish", "a", forward=...), "/restate", {"indices": "a"}),
        (call("controls", four_eyes=False), "/controls", {"four_eyes": "off"}),
        (call("release", "a"), "/status", {"index": "a", "action": "release"}),
        (call("log", start=MONDAY), "/log", {"from": MONDAY}),
        (call("explain", "a", "B"), "/indices/a/why", {"security": "B"}),
        (call("record", sources=..., correct="r"), "/record", {"correct": "r", "focus": "sources"}),
        (
            call("record", [{"country": "FR", "withholding": None}]),
            "/record/withholding",
            {"country": "FR", "focus": "withholding"},
        ),
        (
            call("record", [{"security": "A", "shares": 5}], correct="r"),
            "/record/security",
            {"security": "A", "shares": "5", "correct": "r"},
        ),
    ],
    ids=str,
)
def test_a_cure_leads_to_its_form_with_its_arguments(cure, path, fields):
    address = urlsplit(link_to(cure).address)
    assert (address.path, dict(parse_qsl(address.query))) == (path, fields)


def test_a_cure_that_the_console_cannot_carry_out_is_no_link():
    assert link_to(call("rebuild")).address is None


def test_a_cure_of_several_rows_opens_them_to_edit_and_records_them(site, client):
    rows = [{"date": DAYS[-1], "security": name, "price": 109.5} for name in ("C001", "C002")]
    form = Page(client.get(link_to(call("record", rows, correct="swapped")).address))
    assert "Corrected 2 prices" in form.press(client, "Preview").press(client, "Confirm and record").text


@pytest.mark.parametrize(
    "text", ["date,security,price\n2024-07-22,C001,1,5", "date,price,price\n2024-07-22,1,2", 'a,"b\n', "date"]
)
def test_a_bad_pasted_table_is_refused_beside_its_box(reader, text):
    assert Page(reader.post("/record/rows", data={"rows": text})).invalid == ["rows"]


def test_an_option_leads_back_to_the_same_upload_with_its_field_asked_for(site, client):
    refused = upload(client, f"date,security,price\n{DAYS[-1]},C001,109.5\n")
    assert "“Reason for correcting”" in refused.text
    form = Page(client.get(offers(refused)[0]))
    assert [attrs["name"] for _, attrs in form.elements if "autofocus" in attrs] == ["correct"]
    done = form.press(client, "Preview", correct="late print").press(client, "Confirm and record")
    assert "Corrected 1 price" in done.text


def test_an_option_with_a_value_fills_its_field(site, client):
    refused = upload(client, "kind,security,effective\ndeletion,C050,01/08/2024\n")
    day_first = next(address for address in offers(refused) if "day_first" in address)
    assert "2024-08-01" in Page(client.get(day_first)).press(client, "Preview").text


def test_no_page_asks_for_a_command_or_a_flag(site, client):
    site.ledger.run()
    site.ledger.record(closes_of(MONDAY, 110, C001=11_000))
    site.ledger.controls(four_eyes=True, reason="policy")
    site.ledger.event("dividend", "C003", effective=DAYS[2], amount=0.5)
    paths = ("/", "/check", "/record", "/reconcile", "/restate", "/launch", "/indices/global-100/files")
    pages = [
        *(Page(client.get(path)) for path in (*paths, "/indices/global-100/why", "/log?known_at=-1")),
        Page(site.client().get("/")),
        Page(client.post("/publish")),
        Page(client.post("/publish", data={"despite": "deadline"})),
        Page(client.post("/undo", data={"entry": "0", "reason": "r"})),
        Page(client.post("/launch", data={"rulebook": "global-100", "on": DAYS[1]})),
        upload(client, "date;security;price\n2024-07-23;C001;1,085\n"),
        upload(client, "a,b\n1,2\n"),
    ]
    assert [found for page in pages for found in COMMAND_OR_FLAG.findall(page.text)] == []


def test_an_id_in_a_refusal_keeps_its_case(reader):
    fields = {"security": "ash", "effective": MONDAY, "new": "2", "held": "1"}
    refused = Page(reader.post("/record/event/split", data=fields))
    assert refused.invalid == ["security"] and "Ash" not in refused.text and "ash" in refused.text


def test_a_program_can_follow_the_cure_of_a_hold(site, client):
    site.ledger.run()
    site.ledger.record(closes_of(MONDAY, 110, C001=11_000))
    error = client.post("/api/run").json()["error"]
    (cure,) = (each for each in error["cures"] if each["verb"] == "acknowledge")
    assert cure in error["holds"][0]["cures"]
    assert (cure["route"], cure["asks"]) == ("POST /api/acknowledge", ["reason"])
    assert client.post("/api/acknowledge", json=cure["arguments"] | {"reason": "a bid"}).status_code == 200
    assert client.post("/api/run").json()["through"] == MONDAY


def test_a_problem_over_http_names_the_option_that_would_cure_it(reader):
    files = {"files": ("day.csv", f"date,security,price\n{DAYS[-1]},C001,109.5\n")}
    (problem,) = reader.post("/api/record", files=files).json()["error"]["problems"]
    assert [(cure["verb"], cure["asks"]) for cure in problem["cures"]] == [("", ["correct"])]


def test_the_route_of_every_cure_exists(reader):
    from groundrules import Ledger
    from groundrules.adapters.web.requests.json_answers import cures_in

    paths = reader.get("/api/openapi.json").json()["paths"]
    verbs = [name for name in vars(Ledger) if not name.startswith(("_", "preview_", "record_", "live_"))]
    routes = [cure.route.split() for verb in verbs for cure in cures_in(call(verb)) if cure.route]
    assert [path for method, path in routes if method.lower() not in paths.get(path, ())] == []


def test_a_cure_of_several_rows_leaves_a_cell_for_what_only_the_user_knows(site, client):
    rows = [{"security": name, "shares": None} for name in ("C109", "C110")]
    form = Page(client.get(link_to(call("record", rows, correct="each class's own count")).address))
    assert form.press(client, "Preview").invalid == ["rows"]
    filled = form.request("Preview")[1]["rows"].replace(",\n", ",5000\n").removesuffix(",") + ",5000"
    form.press(client, "Preview", rows=filled).press(client, "Confirm and record")
    for name in ("C109", "C110"):
        assert Page(client.get(f"/record/security?security={name}")).fields["shares"] == "5000"


def test_a_cure_asks_for_a_field_by_the_name_that_the_form_and_the_api_give_it(client):
    refused = Page(client.get("/launch")).press(client, "Preview", rulebook="global-100", on=DAYS[1])
    form = refused.follow(client, "“Id”")
    assert [attrs["name"] for _, attrs in form.elements if "autofocus" in attrs] == ["as"]
    error = client.post("/api/launch", json={"rulebook": "global-100", "on": DAYS[1]}).json()["error"]
    assert error["cures"][0]["asks"] == ["as"]


def test_a_list_of_events_takes_the_option_that_its_refusal_offers(client):
    events = [{"kind": "dividend", "security": "C001", "effective": DAYS[6], "amount": "1,085"}]
    _, comma = client.post("/api/events", json=events).json()["error"]["cures"]
    client.post("/api/events", json=events, params={"options": json.dumps(comma["arguments"])})
    assert [fact["fields"]["amount"] for fact in client.get("/api/facts").json()["items"]] == [1.085]
