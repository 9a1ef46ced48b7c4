"""The pages, read as a browser without scripts would read them."""

import csv
import io
import re
from datetime import date, timedelta
from urllib.parse import parse_qsl, urlsplit

import pytest

from groundrules import Ledger
from groundrules.adapters.output.charts import Series, chart
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import fields_of
from support.web_market import DAYS, LATE_DELETION, MERGER, Page, build, serving

SCRIPT = "</title></textarea>'\"><script>alert(1)</script>"
ODD_ID = "../<img src=x onerror=alert(1)>&a=#"


def test_constituents_are_paged_sorted_and_filtered_on_the_server(reader):
    def securities(query):
        return [row[0] for row in Page(reader.get(f"/indices/global-100?{query}")).rows]

    assert securities("") == [f"C{n:03}" for n in range(1, 51)]
    assert securities("page=2") == securities("page=99") == [f"C{n:03}" for n in range(51, 101)]
    assert securities("sort=weight")[:2] == ["C100", "C099"]
    assert securities("q=company+10") == ["C010", "C100"]
    assert securities("sort=__class__&page=x") == securities("")


def test_the_index_page_has_the_figures_of_its_day(reader):
    page = Page(reader.get("/indices/global-100?at=2024-07-10"))
    # 1020 / 1010 is 0.99% up, and C001 has 199 of 14,950 million shares.
    assert "1,020.00+0.99%" in page.text
    assert page.rows[0] == ["C001", "Company 1", "102.00", "USD", "199,000,000", "1.0000", "1.33%"]
    assert "Reserve list C101Company 101" in page.text


def test_the_csv_of_a_view_has_every_row_at_full_precision(reader):
    response = reader.get("/indices/global-100?at=2024-07-10&sort=weight&format=csv")
    rows = list(csv.DictReader(io.StringIO(response.text)))
    assert "global-100-constituents-2024-07-10.csv" in response.headers["Content-Disposition"]
    assert (len(rows), float(rows[0]["weight"])) == (100, pytest.approx(100 / 14_950, rel=1e-12))


def test_a_refused_time_can_be_mended_on_the_spot(reader):
    page = Page(reader.get("/indices/global-100?at=2030-01-01&sort=name"))
    assert page.status == 404
    assert "after the last day run" in page.text
    assert (page.fields["at"], page.fields["sort"]) == ("2030-01-01", "name")


def test_each_restatement_shows_its_own_old_and_new(site):
    client = site.operator()
    site.ledger.record([LATE_DELETION])
    site.ledger.run(through=DAYS[4], restate="late notice")
    site.ledger.cancel("late", reason="wrong company")
    site.ledger.run(through=DAYS[4], restate="undone")
    # C002 has 198 of 14,950 million shares and leaves at zero: 1020 becomes 1006.49.
    latest = Page(client.get("/indices/global-100/restatements"))
    assert latest.rows[0][:4] == ["2024-07-10", "1,006.49", "1,020.00", "+134.22"]
    first = Page(client.get(next(link for link in latest.links if "restatement=" in link)))
    assert first.rows[0][:4] == ["2024-07-10", "1,020.00", "1,006.49", "−132.44"]
    assert len(first.rows) == 3
    assert "wrong company" in Page(client.get("/fact?id=late")).text


def test_every_kind_has_a_form_with_all_its_fields(reader):
    for kind, cls in KINDS.items():
        names = {attrs.get("name") for _, attrs in Page(reader.get(f"/record/event/{kind}")).elements}
        assert names >= set(fields_of(cls)), kind


@pytest.mark.parametrize(
    ("path", "fields", "invalid"),
    [
        (
            "/record/event/split",
            {"security": "C001", "effective": "soon", "new": "x", "held": "1"},
            ["effective", "new"],
        ),
        (
            "/record/event/split",
            {"security": "C999", "effective": DAYS[6], "new": "2", "held": "1"},
            ["security"],
        ),
        ("/record/event/split", {"security": "C001", "effective": DAYS[6], "new": "2"}, ["held"]),
        (
            "/record/event/merger",
            {"security": "C001", "effective": DAYS[6], "acquirer": "C001"},
            ["acquirer"],
        ),
        ("/record/event/resumption", {"security": "C001"}, ["effective"]),
        ("/record/upload", {"columns": "Close"}, ["columns"]),
        ("/record/upload", {}, ["files"]),
        ("/record/upload", {"step": "confirm", "upload": "gone"}, ["files"]),
        ("/run", {"indices": "global-10"}, ["indices"]),
        ("/run", {"through": "soon"}, ["through"]),
        ("/cancel", {"event_id": "nothing", "reason": "r"}, ["event_id"]),
        ("/cancel", {}, ["event_id", "reason"]),
        ("/launch", {"rulebook": "all-cap", "on": DAYS[0], "base": "x"}, ["base"]),
        ("/launch", {"toml": "extends = 'all-cap'\nid = 'x'\nname = 'X'\nbsae = 5", "on": DAYS[0]}, ["toml"]),
        ("/amend", {"index": "nothing", "to": "all-cap", "on": DAYS[7], "reason": "r"}, ["index"]),
        ("/status", {"index": "cnbc-300", "action": "stop", "reason": "r"}, ["action"]),
        ("/verify", {"seal": "x"}, ["seal"]),
    ],
)
def test_errors_stand_beside_their_fields(reader, path, fields, invalid):
    page = Page(reader.post(path, data=fields))
    assert page.status in (404, 422)
    assert page.invalid == invalid


def test_a_fault_in_an_upload_names_its_file_row_and_column(reader):
    table = "date,security,price\n2024-07-22,C001,110\n2024-07-22,C002,-4\n"
    page = Page(reader.post("/record/upload", files={"files": ("closes.csv", table)}))
    assert page.invalid == ["files"]
    assert "closes.csv, row 3, column price" in page.text


def test_an_upload_is_recorded_only_when_its_sender_confirms_it(site):
    client, before = site.operator(), site.ledger.position
    files = {"files": ("events.csv", "kind,Paper,effective\ndeletion,C050,01/08/2024\n")}
    preview = Page(
        client.post("/record/upload", files=files, data={"order": "day first", "columns": "Paper=security"})
    )
    assert "Would record 1 fact." in preview.text
    confirmation = preview.fields | {"step": "confirm"}
    assert site.operator("another").post("/record/upload", data=confirmation).status_code == 422
    assert site.ledger.position == before
    assert "Recorded 1 fact." in client.post("/record/upload", data=confirmation).text
    assert "Nothing new." in client.post("/record/upload", data=confirmation).text
    assert [(e.date, e.by) for e in site.ledger.log(kind="deletion")] == [(date(2024, 8, 1), "night-desk")]


def test_a_fact_is_corrected_from_its_own_page(site):
    client = site.operator()
    site.ledger.event("dividend", "C003", id="d1", effective=DAYS[8], amount=1.5)
    form = Page(client.get(next(link for link in Page(client.get("/fact?id=d1")).links if "like=" in link)))
    changed = form.fields | {"amount": "2.5", "step": "confirm"}
    assert form.fields["amount"] == "1.5"
    assert client.post("/record/event/dividend", data=changed).status_code == 422
    assert "Corrected d1" in client.post("/record/event/dividend", data=changed | {"correct": "typo"}).text
    history = Page(client.get("/fact?id=d1")).text
    assert history.index("Amount 2.5") < history.index("An earlier version") < history.index("Amount 1.5")


def test_a_reason_restates_only_the_effect_that_was_shown(site):
    client = site.operator()
    site.ledger.record([LATE_DELETION])
    shown = Page(client.post("/run"))
    assert "C002 is now removed on 2024-07-10" in shown.text
    assert Page(client.post("/run", data=shown.fields)).invalid == ["restate"]
    site.ledger.record([LATE_DELETION | {"id": "later", "security": "C003"}])
    again = Page(client.post("/run", data=shown.fields | {"restate": "late notice"}))
    assert "More was recorded while you looked" in again.text
    assert "C003 is now removed" in again.text
    assert not site.ledger.log(kind="restated")
    assert "What was restated" in client.post("/run", data=again.fields).text
    site.ledger.verify()


def test_a_ledger_with_no_index_says_what_to_do_and_can_be_started_from_the_console(tmp_path):
    with Ledger(tmp_path / "new.db") as ledger:
        ledger.record([{"security": "A", "currency": "USD", "country": "US", "shares": 10}])
        ledger.record([{"date": DAYS[0], "security": "A", "price": 5}])
    with serving(tmp_path / "new.db") as site:
        client = site.operator()
        assert "No index is launched yet" in client.get("/").text
        assert {client.get(path).status_code for path in ("/upcoming", "/check", "/log", "/?known_at=0")} == {
            200
        }
        launch = {"rulebook": "all-cap", "on": DAYS[0], "base": "250", "constituents": "A\r\n"}
        assert "Launched all-cap at 250.00" in client.post("/launch", data=launch).text
        assert "A chart appears with the second close" in client.get("/indices/all-cap").text


def _crawl(client, starts):
    """One page of each shape that links lead to."""
    pages, shapes, waiting = {}, set(), list(starts)
    while waiting:
        address = urlsplit(waiting.pop(0))
        query = dict(parse_qsl(address.query))
        shape = (address.path, query.get("format"), *(name in query for name in ("security", "known_at")))
        wanted = address._replace(fragment="").geturl()
        if (
            address.path[:5] not in ("", "/api/")
            and (shape not in shapes or wanted in starts)
            and wanted not in pages
        ):
            shapes.add(shape)
            if "format" in query and "known_at" in query:
                continue
            pages[wanted] = response = client.get(wanted)
            if response.headers["Content-Type"].startswith("text/html"):
                waiting += [
                    link for link in Page(response).links if "cnbc" not in link and "/event/" not in link
                ]
    return pages


def test_users_text_stays_text_on_every_page_and_every_link_works(tmp_path):
    path = build(tmp_path / "odd.db", name=lambda n: f"=HYPERLINK({n}) {SCRIPT}", by=SCRIPT)
    with serving(path) as site:
        ledger, client = site.ledger, site.operator()
        ledger.event(
            "spin_off",
            "C004",
            id=ODD_ID,
            effective=DAYS[2],
            child=ODD_ID,
            new=1,
            held=1,
            price=9,
            name=SCRIPT,
        )
        ledger.record([MERGER, LATE_DELETION])
        ledger.run(restate=SCRIPT, by=SCRIPT)
        ledger.event("rename", "C005", effective="2024-08-01", name=SCRIPT)
        ledger.launch("all-cap", on=DAYS[0])
        odd = [
            str(client.build_request("GET", p, params={"id": ODD_ID}).url.raw_path, "ascii")
            for p in ("/security", "/fact")
        ]
        pages = _crawl(client, ["/", *odd, "/record/event/rename?like=late", "/security?id=C001"])
        assert {address: r.status_code for address, r in pages.items() if r.status_code != 200} == {}
        rename = {"security": "C006", "effective": "2024-08-01", "name": SCRIPT}
        pages |= {
            "preview": client.post("/record/event/rename", data=rename),
            "done": client.post("/record/event/rename", data=rename | {"step": "confirm"}),
            "refused": client.post("/record/event/rename", data=rename | {"effective": SCRIPT}),
            "toml": client.post("/launch", data={"toml": SCRIPT, "on": DAYS[0]}),
            "filter": client.get("/securities", params={"q": SCRIPT, SCRIPT: SCRIPT}),
            "missing": client.get("/indices/global-100", params={"at": SCRIPT}),
        }
    showing = set()
    for address, response in pages.items():
        if response.headers["Content-Type"].startswith("text/csv"):
            assert not any(
                cell.startswith("=") for row in csv.reader(io.StringIO(response.text)) for cell in row
            )
        elif response.headers["Content-Type"].startswith("text/html"):
            page = Page(response)
            loaded = {attrs.get("src") for tag, attrs in page.elements if tag in ("script", "img", "style")}
            assert loaded == {"/static/console.js", "/static/icon.svg"}, address
            assert not [n for _, attrs in page.elements for n in attrs if n.startswith("on") or n == "style"]
            showing |= {urlsplit(address).path} if SCRIPT in page.text else set()
    assert showing >= {
        "/indices/global-100",
        "/indices/global-100/why",
        "/indices/global-100/diff",
        "/securities",
    }
    assert showing >= {
        "/security",
        "/fact",
        "/upcoming",
        "/indices/global-100/restatements",
        "preview",
        "done",
    }


def test_a_chart_places_values_between_round_ticks():
    days = [date(2024, 7, 8) + timedelta(n) for n in (0, 1, 4)]
    drawn = chart("", [Series("Level", "main", list(zip(days, (1010, 1100, 1290), strict=True)))])
    assert [tick.label for tick in drawn.value_ticks] == [f"{n:,}" for n in range(1000, 1301, 50)]
    # 1010 is 290 / 300 of the way down, and the second day a quarter of the way along.
    assert drawn.lines[0][1] == "M0.0 96.67h0L25.0 66.67L100.0 3.33"


@pytest.mark.parametrize("values", [(5, 5), (0, 0), (1e-9, 2e-9), (4.7e10, 4.7e10 + 1e3), (1, 1e15)])
def test_a_chart_of_any_scale_has_distinct_ticks(values):
    points = list(zip((date(2000, 1, 3), date(2024, 7, 9)), values, strict=True))
    labels = [tick.label for tick in chart("", [Series("Level", "main", points)]).value_ticks]
    assert 2 <= len(labels) == len(set(labels)) <= 9


def test_an_index_page_leads_from_its_last_close_to_its_real_time_value(site):
    client = site.operator()
    site.ledger.event("deletion", "C003", effective="2024-07-22")
    site.ledger.run()
    site.ledger.live([("2024-07-22T14:00:01Z", f"C{n:03}", 111.18) for n in range(1, 111)], replay=True)
    closed = Page(client.get("/indices/cnbc-300"))
    during = Page(client.get(next(link for link in closed.links if "at=2024-07-22T" in link)))
    # Every price is 2% above the close of 109.
    assert "+2.00%" in during.text and "FIRM" in during.text
    assert during.rows[0][2] == "111.18"
    onward = [link for link in during.links if re.search(r"/why\?(at|security=C003)|/diff|/changes", link)]
    assert "/indices/cnbc-300/why?security=C003&at=2024-07-22" in onward
    assert {client.get(link).status_code for link in onward} == {200}
