"""An operator's day over HTTP, where the author is the token."""

import io
import zipfile

import pytest

from groundrules import Ledger
from support.markets import small_market, web_market


@pytest.fixture
def small_site(tmp_path):
    with Ledger(tmp_path / "small.db", by="setup") as ledger:
        small_market.start(ledger)
    with web_market.serving(tmp_path / "small.db") as site:
        yield site


def post(client, path, body=None, status=200):
    response = client.post(f"/api/{path}", json=body)
    assert response.status_code == status, response.text
    return response.json()


def test_an_event_waits_for_another_token_and_can_be_undone(small_site):
    ada, grace = small_site.operator("ada"), small_site.operator("grace")
    assert post(ada, "controls", {"four_eyes": True, "reason": "policy"})["four_eyes"] is True
    entry = post(ada, "events", [small_market.SPLIT])["entry"]
    assert [each["by"] for each in ada.get("/api/controls").json()["waiting"]] == ["ada"]
    assert [row["status"] for row in post(ada, "publish")["outcomes"]] == ["held"]
    assert post(ada, "run", status=409)["error"]["type"] == "held"

    post(ada, "approve", {"entries": [entry]}, status=422)
    post(ada, "approve", {"entries": [entry], "by": "grace"}, status=422)
    post(grace, "approve", {"entries": [entry]})
    assert post(ada, "publish", {"dry_run": True})["days"] == 2
    assert small_market.levels(small_site.ledger) == [1000, 1010]
    assert post(ada, "publish")["outcomes"][0]["level"] == pytest.approx(1050)

    assert post(ada, "preview/undo", {"entry": entry})["restatements"]
    undone = post(ada, "undo", {"entry": entry, "reason": "slip"})["entry"]
    assert {row["entry"]: row["undone_by"] for row in ada.get("/api/entries").json()["items"]}[
        entry
    ] == undone


@pytest.mark.parametrize("field", ["out", "jobs"])
def test_no_request_names_a_folder_or_starts_processes_on_the_server(small_site, tmp_path, field):
    refusal = post(small_site.operator(), "publish", {field: str(tmp_path / "out")}, status=422)
    assert "no such field" in refusal["error"]["message"]


def test_a_tracker_gets_the_forecast_the_files_a_reconciliation_and_the_report(small_site):
    client = small_site.operator()
    post(client, "events", [small_market.SPLIT])
    post(client, "publish", {"through": "2024-01-03"})
    assert [row["change"] for row in client.get("/api/forecast?days=1").json()["items"]] == ["split"]

    opening = client.get("/api/indices/all-cap/files/open?at=2024-01-03").content
    packed = zipfile.ZipFile(io.BytesIO(client.get("/api/indices/all-cap/files").content))
    assert packed.read("open-all-cap-2024-01-03.csv") == opening
    assert client.get("/api/indices/all-cap/files/proforma").status_code == 404

    theirs = {"files": ("theirs.csv", "security,shares,price\nASH,100,11\nELM,100,20\nOAK,110,70\n")}
    result = client.post("/api/reconcile?index=all-cap&at=2024-01-03", files=theirs).json()
    assert (result["agrees"], [row["cause"] for row in result["differences"]]) == (False, ["shares"])

    address = "/api/report?from=2024-01-03&to=2024-01-03"
    assert client.get(address).json()["indices"][0]["price_return"] == pytest.approx(0.01)
    assert client.get(f"{address}&format=html").text.startswith("<!doctype html>")
    assert client.get(f"{address}&out=report.html").status_code == 422


JSON_TYPES = {
    "object": dict,
    "array": list,
    "string": str,
    "integer": int,
    "number": int | float,
    "boolean": bool,
    "null": type(None),
}


def misfits(value, schema, place):
    """Each place where a value is not as the description says."""
    if "anyOf" in schema:
        yield from min((list(misfits(value, each, place)) for each in schema["anyOf"]), key=len)
    elif "type" in schema and not isinstance(value, JSON_TYPES[schema["type"]]):
        yield f"{place} is no {schema['type']}"
    elif "properties" in schema:
        yield from (f"{place}.{key} is not described" for key in value.keys() - schema["properties"].keys())
        yield from (f"{place}.{key} is missing" for key in set(schema["required"]) - value.keys())
        for key in value.keys() & schema["properties"].keys():
            yield from misfits(value[key], schema["properties"][key], f"{place}.{key}")
    elif "items" in schema:
        for item in value:
            yield from misfits(item, schema["items"], f"{place}[]")


def test_every_answer_is_as_openapi_describes_it(small_site):
    client = small_site.operator()
    paths = client.get("/api/openapi.json").json()["paths"]
    reason, last_day = {"reason": "why"}, {"index": "all-cap", "on": "2024-01-05"}
    posts = [
        ("publish", {}),
        ("run", {"through": "2024-01-04", "despite": "the deadline"}),
        ("preview", [small_market.SPLIT]),
        ("events", [small_market.SPLIT]),
        ("publish", {"forward": "late"}),
        ("preview/cancel", {"event_id": "S1"}),
        ("launch", {"rulebook": "all-cap", "as": "twin", "on": "2024-01-02"}),
        ("amend", {"index": "twin", "to": "all-cap", "on": "2024-01-04", **reason}),
        ("cancel", {"event_id": "launch:twin", **reason}),
        ("controls", {"four_eyes": True}),
        ("cease", last_day | reason),
    ]
    answers = [(paths[f"/api/{path}"]["post"], path, post(client, path, body)) for path, body in posts]
    queries = {
        "/api/report": "?from=2024-01-02&to=2024-01-05",
        "/api/check": "?all=true",
        "/api/closures": "?country=US&from=2024-01-01&to=2024-12-31",
    }
    for path, methods in paths.items():
        if "application/json" in methods.get("get", {}).get("responses", {}).get("200", {}).get(
            "content", ()
        ):
            response = client.get(path.format(id="all-cap", name="all-cap") + queries.get(path, ""))
            assert response.status_code == 200, response.text
            answers.append((methods["get"], path, response.json()))
    found = [
        misfit
        for operation, path, answer in answers
        for misfit in misfits(
            answer, operation["responses"]["200"]["content"]["application/json"]["schema"], path
        )
    ]
    assert (found, len(answers) > 25) == ([], True)


def test_what_is_on_record_comes_in_pages_as_it_was_known(small_site):
    client, ledger = small_site.operator(), small_site.ledger
    before = ledger.position
    first = client.get("/api/prices?limit=7").json()
    ledger.record(
        [{"date": "2024-01-05", "security": "OAK", "price": 37}], [small_market.SPLIT], correct="slip"
    )
    rest = client.get(first["next"]).json()
    rows = [
        {key: row[key] for key in ("date", "security", "price")} for row in first["items"] + rest["items"]
    ]
    assert (rows, rest["total"], rest["next"]) == (small_market.PRICES, 12, None)

    now = client.get("/api/prices?security=OAK&security=ASH&from=2024-01-05&format=csv").text.splitlines()
    assert [line.split(",")[3] for line in now] == ["price", "12.0", "37.0"]
    assert [row["id"] for row in client.get("/api/facts?security=OAK&kind=split").json()["items"]] == ["S1"]
    assert client.get(f"/api/facts?known_at={before}").json()["total"] == 0
    assert [row["security"] for row in client.get("/api/securities?offset=1").json()["items"]] == [
        "ELM",
        "OAK",
    ]
    assert client.get("/api/prices?security=PINE").status_code == 404
    assert {small_site.client().get(f"/api/{p}").status_code for p in ("securities", "prices", "facts")} == {
        401
    }


def test_a_trial_that_is_asked_for_in_the_wrong_way_publishes_nothing(small_site):
    client, before = small_site.operator(), small_site.ledger.position
    for request in (
        {"params": {"dry_run": "true"}},
        {"data": {"dry_run": "true"}},
        {"files": {"dry_run": (None, "true")}},
        {"content": '{"dry_run": true}', "headers": {"Content-Type": "text/plain"}},
        {"json": {"dry_run": "true"}},
        {"json": {"preview": True}},
        {"json": [{"dry_run": True}]},
    ):
        assert client.post("/api/publish", **request).status_code == 422, request
    client.post("/api/publish", content='{"dry_run": true}')
    assert small_site.ledger.position == before
