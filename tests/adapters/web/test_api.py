import csv
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from groundrules.adapters.cli.main import program
from support.markets.web_market import DAYS, LATE_DELETION, MERGER


def command_line(site, *words):
    result = CliRunner().invoke(program, ["--db", str(site.path), *words, "--format", "json"])
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("at", ["", "2024-07-10", "2024-07-10T14:00:00+01:00"])
def test_an_index_answers_byte_for_byte_as_show_does(still_site, reader, at):
    response = reader.get("/api/indices/global-100", params={"at": at, "known_at": ""})
    assert response.text == command_line(still_site, "show", "global-100", *(["--at", at] if at else []))


@pytest.mark.parametrize(
    ("address", "words"),
    [
        (
            "/api/levels?index=cnbc-300&index=global-100&from=2024-07-10",
            "levels cnbc-300 global-100 --from 2024-07-10",
        ),
        ("/api/changes?index=global-100&to=2024-07-10", "changes global-100 --to 2024-07-10"),
        ("/api/indices", "indices"),
        ("/api/upcoming", "upcoming"),
        ("/api/rulebooks", "rulebooks"),
        ("/api/indices/global-100/explain?security=C105", "explain global-100 C105"),
        ("/api/indices/global-100/explain?at=2024-07-10", "explain global-100 --at 2024-07-10"),
        (
            "/api/indices/global-100/diff?at=2024-07-09&to=2024-07-11",
            "diff global-100 --at 2024-07-09 --to 2024-07-11",
        ),
    ],
)
def test_each_verb_answers_as_its_command_does(still_site, reader, address, words):
    answer = reader.get(address).json()
    assert answer.get("items", answer) == json.loads(command_line(still_site, *words.split()))


def test_pages_join_up_even_if_a_run_comes_between_them(site):
    client = site.operator()
    page = client.get("/api/levels?index=global-100&limit=2").json()
    rows = page["items"]
    client.post("/api/run")
    while page["next"]:
        page = client.get(page["next"]).json()
        rows += page["items"]
    assert page["total"] == 5
    assert [row["date"] for row in rows] == DAYS[:5]
    assert [row["level"] for row in rows] == pytest.approx([1000, 1010, 1020, 1030, 1040])


def test_the_log_pages_back_to_the_first_event(still_site, reader):
    positions, address = [], "/api/log?limit=200"
    while address:
        page = reader.get(address).json()
        positions += [event["position"] for event in page["items"]]
        address = page["next"]
    assert positions == list(range(still_site.ledger.position, 0, -1))


def test_a_list_comes_as_csv_too(reader):
    rows = list(
        csv.DictReader(io.StringIO(reader.get("/api/levels?index=global-100&format=csv&limit=1").text))
    )
    assert [row["date"] for row in rows] == DAYS[:5]


def test_an_event_has_the_tokens_name_as_its_author(site):
    answer = site.operator("ana").post("/api/events", json=[MERGER]).json()
    assert (answer["summary"], answer["changed"]) == ("Recorded 1 fact.", True)
    site.client(site.server.token).post("/api/cancel", json={"event_id": answer["ids"][0], "reason": "off"})
    assert [site.ledger.log(kind=kind)[0].by for kind in ("merger", "withdrawal")] == ["ana", "starter"]


def test_a_retried_post_records_nothing_twice(site):
    client, status = site.operator(), {"index": "cnbc-300", "reason": "stale feed"}
    site.ledger.record([{"date": "2024-07-22", "security": "C003", "price": 10_900}])
    own = 'extends = "all-cap"\nid = "own"\nname = "Own"'
    for path, body in [
        ("acknowledge", {"findings": [site.ledger.check()[0].id], "reason": "checked"}),
        (
            "events",
            [MERGER, {"id": "d1", "kind": "dividend", "security": "C003", "effective": DAYS[8], "amount": 1}],
        ),
        (
            "events?correct=typo",
            [{"id": "d1", "kind": "dividend", "security": "C003", "effective": DAYS[8], "amount": 2}],
        ),
        ("cancel", {"event_id": "d1", "reason": "not paid"}),
        ("launch", {"toml": own, "on": DAYS[0], "as": "mine", "base": 50}),
        ("amend", {"index": "mine", "to": "global-100", "on": DAYS[7], "reason": "narrower"}),
        ("run", {"through": DAYS[-1], "despite": "C050 goes on trading"}),
        ("indicative", status),
        ("hold", status),
        ("release", status),
    ]:
        before = site.ledger.position
        response = client.post(f"/api/{path}", json=body)
        assert response.status_code == 200, response.text
        once = site.ledger.position
        assert client.post(f"/api/{path}", json=body).status_code == 200
        assert before < once == site.ledger.position, path
    assert site.ledger.show("mine", at=DAYS[1]).level == pytest.approx(50.5)
    assert client.get("/api/verify").json()["seal"] == site.ledger.verify().seal


def test_the_same_post_from_eight_clients_at_once_is_recorded_once(site):
    clients = [site.client(site.server.token) for _ in range(8)]
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda client: client.post("/api/events", json=[MERGER]).json(), clients))
    assert sorted(answer["changed"] for answer in answers) == [False] * 7 + [True]
    assert len(site.ledger.log(kind="merger")) == 1


def test_a_preview_shows_the_replacement_and_records_nothing(reader):
    table = "kind,security,effective,acquirer\nmerger,C050,16/07/2024,C001\n"
    for response in (
        reader.post("/api/preview", json=[MERGER]),
        reader.post(
            "/api/preview/files", files={"files": ("e.csv", table)}, data={"options": '{"day_first": true}'}
        ),
    ):
        (effect,) = (row for row in response.json()["indices"] if row["index"] == "global-100")
        assert (effect["joins"], effect["leaves"]) == (["C101"], ["C050"])


def test_a_run_shows_a_restatement_and_makes_it_only_with_a_reason(site):
    client, before = site.operator(), site.ledger.position
    client.post("/api/events", json=[LATE_DELETION])
    refused = client.post("/api/run")
    (effect,) = (e for e in refused.json()["error"]["restatements"] if e["index"] == "global-100")
    # C002 has 198 of the index's 14,950 million shares, and leaves at zero. The error is old over new.
    assert (refused.status_code, effect["largest_difference_bp"]) == (
        409,
        pytest.approx(198 / (14_950 - 198) * 1e4),
    )
    assert (
        client.post("/api/run", json={"restate": "late notice", "despite": "it did fail"}).status_code == 200
    )
    old, new = (client.get(f"/api/indices/global-100?at={DAYS[2]}&known_at={k}").json() for k in (before, ""))
    assert (old["level"], new["level"]) == pytest.approx((1020, 1020 * (1 - 198 / 14_950)))


def test_one_bad_event_refuses_the_list_and_names_its_row_and_column(reader):
    response = reader.post("/api/events", json=[MERGER, {**MERGER, "security": "C051", "price": -1}])
    (problem,) = response.json()["error"]["problems"]
    assert (response.status_code, problem["row"], problem["column"]) == (422, 2, "price")


@pytest.mark.parametrize(
    "body",
    [
        "",
        "[",
        "[]",
        "{}",
        "[1]",
        "[{}]",
        "null",
        "[" * 100_000,
        '[{"kind": "split", "security": "C001", "effective": "2024-07-16", "new": NaN, "held": 1}]',
        '[{"kind": "split", "security": "C001", "effective": "2024-07-16", "new": 1e999, "held": 1}]',
        '[{"kind": "split", "security": "C001", "effective": "2024-07-16", "new": 2, "new": 3, "held": 1}]',
        '[{"kind": "split", "security": {"a": []}, "effective": "2024-07-16", "new": 2, "held": 1}]',
        '[{"kind": "split", "security": "\\ud800", "effective": "2024-07-16", "new": 2, "held": 1}]',
        '[{"kind": "merger", "security": "C001", "effective": "2024-07-16", "prise": 5}]',
        '[{"date": "2024-07-22", "security": "C001", "price": 5}]',
    ],
    ids=lambda body: body[-40:],
)
def test_a_bad_body_gets_a_clear_refusal(reader, body):
    response = reader.post("/api/events", content=body, headers={"Content-Type": "application/json"})
    assert response.status_code in (400, 422)
    assert response.json()["error"]["message"]


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("cancel", '{"event_id": "\\ud800", "reason": "r"}'),
        ("cancel", '{"event_id": "x", "reason": "r", "by": "someone else"}'),
        ("run", '{"indices": ["\\ud800"]}'),
        ("run", '{"through": "soon"}'),
        ("launch", '{"rulebook": "all-cap", "on": "2024-07-08", "base": 1e999}'),
        ("launch", '{"toml": "a = [", "on": "2024-07-08"}'),
        ("launch", '{"rulebook": "all-cap", "on": "2024-07-08", "constituents": ["\\ud800"]}'),
        ("hold", '{"index": "global-100", "reason": " "}'),
    ],
)
def test_a_bad_command_gets_a_clear_refusal(reader, path, body):
    response = reader.post(f"/api/{path}", content=body, headers={"Content-Type": "application/json"})
    assert response.status_code in (404, 422)
    assert response.json()["error"]["message"]


@pytest.mark.parametrize("options", ["[", '{"dayfirst": true}', '{"sheet": []}', '{"by": "someone else"}'])
def test_bad_options_of_an_upload_are_refused(reader, options):
    response = reader.post("/api/record", files={"files": ("e.csv", "a")}, data={"options": options})
    assert (response.status_code, "option" in response.json()["error"]["message"]) == (422, True)


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/api/indices/global-10", 404, "Did you mean 'global-100'?"),
        ("/api/indices/global-100?at=2030-01-01", 404, "after the last day run"),
        ("/api/indices/global-100?at=soon", 422, "not a date"),
        ("/api/indices/global-100?known-at=3", 422, "Did you mean 'known_at'?"),
        ("/api/indices/global-100?at=2024-07-09&at=2024-07-10", 422, "given twice"),
        ("/api/levels?limit=0", 422, "limit"),
        ("/api/verify?seal=x", 422, "seal"),
        ("/api/nothing", 404, "nothing at this address"),
    ],
)
def test_a_bad_question_says_what_is_wrong(reader, address, status, words):
    response = reader.get(address)
    assert response.status_code == status
    assert words in response.json()["error"]["message"]


def test_the_export_is_a_zip_of_what_the_command_writes(still_site, reader, tmp_path):
    packed = zipfile.ZipFile(io.BytesIO(reader.get("/api/indices/global-100/export?at=2024-07-10").content))
    written = still_site.ledger.export("global-100", at="2024-07-10", out=tmp_path / "pack")
    assert {file.file for file in written.files} <= set(packed.namelist())
    assert len(written.files) > 2


def test_the_description_has_the_keys_that_the_answers_have(reader):
    paths = reader.get("/api/openapi.json").json()["paths"]
    for path in ("/api/indices/{id}", "/api/indices/{id}/diff", "/api/levels", "/api/log", "/api/verify"):
        operation = paths[path]["get"]
        schema = operation["responses"]["200"]["content"]["application/json"]["schema"]
        assert set(schema["required"]) == set(reader.get(path.format(id="global-100")).json())
        assert operation["security"] == [{"HTTPBearer": []}]


def test_the_log_can_start_from_a_time_of_recording(reader):
    assert reader.get("/api/log?recorded_from=1990-01-01").json()["items"]
    assert reader.get("/api/log?recorded_from=2190-01-01").json()["items"] == []


@pytest.mark.parametrize("name", ["at", "known_at"])
def test_an_offset_whose_plus_was_not_escaped_is_explained(reader, name):
    response = reader.get(f"/api/indices/global-100?{name}=2024-07-10T14:00+01:00")
    assert (response.status_code, "%2B" in response.json()["error"]["message"]) == (422, True)


SPLIT = {"kind": "split", "security": "C001", "effective": "2024-07-16", "new": 2, "held": 1}
UPLOAD = {"files": ("events.json", json.dumps([SPLIT]))}


@pytest.mark.parametrize("name", ["preview", "dry_run", "corect"])
def test_a_field_that_a_route_does_not_know_is_refused_wherever_it_stands(reader, name):
    for path, request in [
        ("record", {"files": UPLOAD, "data": {name: "true"}}),
        ("record", {"files": UPLOAD, "params": {name: "true"}}),
        ("record", {"files": UPLOAD, "data": {"options": json.dumps({name: True})}}),
        ("events", {"json": [SPLIT, SPLIT | {name: True}]}),
        ("events", {"json": [SPLIT | {name: None}]}),
        ("preview", {"json": [SPLIT | {name: True}]}),
        ("cancel", {"json": {"event_id": "x", "reason": "r", name: True}}),
        ("hold", {"json": {"index": "global-100", "reason": "r", name: True}}),
    ]:
        response = reader.post(f"/api/{path}", **request)
        assert response.status_code == 422, (path, request)
        assert response.json()["error"]["problems"][0]["column"] == name
    assert reader.post("/api/run", data={name: "true"}).status_code == 422


def test_an_event_may_use_the_synonyms_that_a_file_may(reader):
    event = {"Kind": "split", "ticker": "C001", "ex_date": "2024-07-16", "ratio": "2:1"}
    assert reader.post("/api/preview", json=[event]).status_code == 200


def test_what_takes_one_value_refuses_two(reader):
    refusal = reader.get("/api/log?index=global-100&index=cnbc-300").json()["error"]["message"]
    assert "index: it is given twice" in refusal
    options = {"options": ["{}", '{"adjusted": true}']}
    assert reader.post("/api/record", files=UPLOAD, data=options).status_code == 422


def test_the_description_has_csv_required_fields_and_every_status(reader):
    responses = reader.get("/api/openapi.json").json()["paths"]["/api/levels"]["get"]["responses"]
    assert {"200", "4XX", "429", "503"} <= set(responses)
    content = responses["200"]["content"]
    assert "date, index, level" in content["text/csv"]["schema"]["description"]
    row = content["application/json"]["schema"]["properties"]["items"]["items"]
    assert row["required"] == list(reader.get("/api/levels?limit=1").json()["items"][0])


def test_a_rulebook_sent_as_text_takes_the_id_of_its_index(site):
    client, text = site.operator(), {"toml": 'extends = "all-cap"'}
    assert client.post("/api/launch", json=text | {"on": DAYS[0]}).status_code == 422
    assert client.post("/api/launch", json=text | {"on": DAYS[0], "as": "mine"}).status_code == 200
    amended = client.post("/api/amend", json=text | {"index": "global-100", "on": DAYS[6], "reason": "wider"})
    assert (site.ledger.show("mine").name, amended.json()["rulebook"]) == ("mine", "global-100")
