"""The pages, read as a browser without scripts would read them."""

import csv
import io
import re
from datetime import date, timedelta
from urllib.parse import parse_qsl, urlsplit

import pytest

from groundrules.adapters.output.charts import Series, chart
from support.markets.web_market import DAYS, LATE_DELETION, MERGER, Page, build, closes_of, serving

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
    holding = ["102.00", "USD", "1", "199,000,000", "1.0000", "1.0000", "20,298,000,000"]
    assert page.rows[0] == ["C001", "Company 1", "1.33%", *holding]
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
    site.ledger.run(through=DAYS[4], restate="late notice", despite="toy data")
    site.ledger.cancel("late", reason="wrong company")
    site.ledger.run(through=DAYS[4], restate="undone", despite="toy data")
    # C002 has 198 of 14,950 million shares and leaves at zero: 1020 becomes 1006.49.
    latest = Page(client.get("/indices/global-100/restatements"))
    assert latest.rows[0][:4] == ["2024-07-10", "1,006.49", "1,020.00", "−132.44"]
    first = Page(client.get(next(link for link in latest.links if "restatement=" in link)))
    assert first.rows[0][:4] == ["2024-07-10", "1,020.00", "1,006.49", "+134.22"]
    assert len(first.rows) == 3
    assert "wrong company" in Page(client.get("/fact?id=late")).text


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
        ("/record", {"columns": "Close"}, ["columns"]),
        ("/record", {}, ["files"]),
        ("/record", {"step": "confirm", "upload": "gone"}, ["files"]),
        ("/publish", {"indices": "global-10"}, ["indices"]),
        ("/publish", {"through": "soon"}, ["through"]),
        ("/cancel", {"event_id": "nothing", "reason": "r"}, ["event_id"]),
        ("/cancel", {}, ["event_id", "reason"]),
        ("/launch", {"rulebook": "all-cap", "on": DAYS[0], "base": "x"}, ["base"]),
        ("/launch", {"toml": "extends = 'all-cap'\nid = 'x'\nname = 'X'\nbsae = 5", "on": DAYS[0]}, ["toml"]),
        ("/amend", {"index": "nothing", "to": "all-cap", "on": DAYS[7], "reason": "r"}, ["index"]),
        ("/status", {"index": "cnbc-300", "action": "stop", "reason": "r"}, ["action"]),
        ("/record/close", {"security": "C001", "date": DAYS[6], "price": "-1"}, ["price"]),
        ("/undo", {"entry": "one", "reason": "r"}, ["entry"]),
        ("/undo", {"entry": "99", "reason": "r"}, ["entry"]),
        ("/cease", {"index": "nothing", "on": DAYS[7], "reason": "r"}, ["index"]),
        ("/controls", {"hold_bp": "much", "reason": "r"}, ["hold_bp"]),
        ("/acknowledge", {"findings": "nothing", "reason": "r"}, ["findings"]),
        ("/verify", {"seal": "x"}, ["seal"]),
    ],
)
def test_errors_stand_beside_their_fields(reader, path, fields, invalid):
    page = Page(reader.post(path, data=fields))
    assert page.status in (404, 422)
    assert page.invalid == invalid


def test_a_fault_in_an_upload_names_its_file_row_and_column(reader):
    table = "date,security,price\n2024-07-22,C001,110\n2024-07-22,C002,-4\n"
    page = Page(reader.post("/record", files={"files": ("closes.csv", table)}))
    assert page.invalid == ["files"]
    assert "closes.csv, row 3, column price" in page.text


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
        ledger.run(restate=SCRIPT, by=SCRIPT, despite="toy data")
        ledger.event("rename", "C005", effective="2024-08-01", name=SCRIPT)
        ledger.launch("all-cap", on=DAYS[0])
        ledger.controls(four_eyes=True, reason=SCRIPT)
        ledger.record(closes_of("2024-07-22", 110, C001=11_000))
        ledger.event("rename", "C007", effective="2024-07-22", name=SCRIPT)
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
            "search": client.get("/search", params={"q": SCRIPT, "known_at": "9"}),
            "known": client.get("/check", params={"known_at": SCRIPT}),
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
        "/",
        "/journal",
        "/controls",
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
    assert during.rows[0][3] == "111.18"
    onward = [link for link in during.links if re.search(r"/why\?(at|security=C003)|/diff|/changes", link)]
    assert "/indices/cnbc-300/why?security=C003&at=2024-07-22" in onward
    assert {client.get(link).status_code for link in onward} == {200}
