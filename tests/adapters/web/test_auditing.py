"""An auditor's questions: what was restated, what was known when, and how a level is worked out."""

import csv
import io
import re

import pytest

from support.markets.web_market import DAYS, Page, closes_of


@pytest.fixture
def client(site):
    return site.client(site.tokens.create("audit", "auditor"))


@pytest.fixture
def restated_twice(site):
    """C001's close of Wednesday is corrected twice. A later restatement touches only Friday."""
    for day, price, reason in (
        (DAYS[2], 102.5, "first"),
        (DAYS[2], 103, "second"),
        (DAYS[4], 104.5, "third"),
    ):
        site.ledger.record([{"date": day, "security": "C001", "price": price}], correct="slip")
        site.ledger.run(through=DAYS[4], restate=reason)


def figure(text):
    return float(text.replace(",", ""))


def test_a_day_shows_every_restatement_of_it_and_none_of_another_day(client, restated_twice):
    for view in ("", "/why"):
        text = Page(client.get(f"/indices/global-100{view}?at={DAYS[2]}")).text
        # C001 has 199 of 14,950 million shares, so each 0.5 on its close adds 0.067 to 1,020.
        assert "“first”. The close had been 1,020.00, and became 1,020.07" in text
        assert "“second”. The close had been 1,020.07, and became 1,020.13" in text
        assert "third" not in text


def test_a_restated_level_is_marked_wherever_it_appears(client, restated_twice):
    levels = Page(client.get("/indices/global-100/levels")).rows
    marked = {row[0] for row in levels if "restated" in row}
    assert marked >= {DAYS[2], DAYS[4]} and not marked & {*DAYS[:2]}
    for path in ("/indices", "/indices/global-100", f"/indices/global-100/diff?at={DAYS[1]}&to={DAYS[2]}"):
        assert 'caveat">restated<' in client.get(path).text, path
    assert 'caveat">restated<' not in client.get(f"/indices/global-100?at={DAYS[1]}").text


def test_a_time_from_the_journal_is_a_time_as_known_at(site, client):
    site.ledger.event("dividend", "C003", id="d1", effective=DAYS[8], amount=1)
    printed = Page(client.get("/journal")).rows[0][1]
    assert client.get("/fact", params={"id": "d1", "known_at": printed}).status_code == 200


def test_the_level_can_be_worked_out_from_the_page(reader):
    pages = [Page(reader.get(f"/indices/global-100?page={number}")) for number in (1, 2)]
    values = [figure(row[-1]) for page in pages for row in page.rows]
    _, _, _, price, _, rate, *factors, value = pages[0].rows[0]
    assert figure(value) == pytest.approx(figure(price) * figure(rate) * figure(factors[0])) == 104 * 199e6
    divisor = figure(re.search(r"Divisor([\d,.]+)", pages[0].text)[1])
    assert sum(values) / divisor == pytest.approx(1040)


def test_known_at_survives_compare_verify_and_reconcile(site, client):
    then = site.ledger.position
    site.ledger.record([{"date": DAYS[4], "security": "C001", "price": 104.5}], correct="slip")
    site.ledger.run(through=DAYS[4], restate="slip")
    compared = Page(client.get(f"/indices/global-100/diff?at={DAYS[4]}&known_at={then}"))
    assert f"The first state is as known at position {then}" in compared.text
    assert f"/security?known_at={then}&id=C001" in compared.links

    verified = Page(client.get(f"/verify?known_at={then}")).press(client, "Verify the ledger")
    assert f"/indices?known_at={then}" in verified.links

    theirs = {"files": ("theirs.csv", f"date,level\n{DAYS[3]},1030\n{DAYS[4]},1040\n")}
    form = Page(client.get(f"/reconcile?known_at={then}"))
    result = form.press(client, "Reconcile", theirs, index="global-100", tolerance_bp="0.01")
    assert "They agree" in result.text and f"As known at position {then}" in result.text


def test_a_ceased_index_is_no_seat(site, client):
    site.ledger.cease("global-100", on=DAYS[5], reason="no users")
    site.ledger.run()
    seats = Page(client.get("/security?id=C001")).text.partition("A constituent of")[2]
    assert "cnbc-300" in seats and "global-100" not in seats


def test_a_day_on_a_securitys_chart_keeps_the_later_closes_and_has_a_way_back(reader):
    page = Page(reader.get(f"/security?id=C001&tab=closes&at={DAYS[2]}"))
    assert f"Close of {DAYS[2]}" in page.text
    assert any(DAYS[-1] in attrs.get("data-readout", "") for _, attrs in page.elements)
    assert f"Close of {DAYS[-1]}" in page.follow(reader, "Back to the latest close").text


@pytest.mark.parametrize("text", ["c007", "societe generale", "SOCIÉTÉ GÉNÉRALE", "us0378331005"])
def test_a_security_is_found_by_whatever_search_takes(site, text):
    site.ledger.event("rename", "C007", effective=DAYS[5], name="Société Générale", isin="US0378331005")
    site.ledger.event("rename", "C007", effective=DAYS[6], isin="US5949181045")
    client = site.operator()
    assert (
        "C007 · in global-100" in Page(client.get("/indices/global-100/why", params={"security": text})).text
    )
    assert client.get("/security", params={"id": text}).url.params["id"] == "C007"
    logged = client.get("/log", params={"security": text, "kind": "rename", "format": "csv"}).text
    assert len(list(csv.DictReader(io.StringIO(logged)))) == 2
    dividend = {"security": text, "effective": DAYS[8], "amount": "1"}
    client.post("/record/event/dividend", data=dividend | {"step": "confirm"})
    assert [event.security for event in site.ledger.log(kind="dividend")] == ["C007"]


def test_a_name_that_fits_several_securities_is_refused_in_a_form(reader):
    refused = Page(reader.post("/record/event/dividend", data={"security": "company", "effective": DAYS[8]}))
    assert refused.invalid == ["security"] and "fits 110 securities" in refused.text


@pytest.mark.parametrize(
    ("path", "name", "others"),
    [
        ("/check", "from", {}),
        ("/upcoming", "to", {}),
        ("/facts", "on", {}),
        ("/log", "to", {"by": "loader"}),
        ("/forecast", "at", {"days": "3"}),
        ("/journal", "known_at", {}),
        ("/indices/global-100/levels", "at", {"sort": "level"}),
        ("/indices/global-100/diff", "to", {"at": DAYS[1]}),
    ],
)
def test_a_mistyped_date_returns_to_its_own_form(reader, path, name, others):
    page = Page(reader.get(path, params={name: "32 July", **others}))
    assert (page.status, page.invalid) == (422, [name])
    assert page.fields.items() >= {name: "32 July", **others}.items()


def test_an_option_in_an_explanation_leads_to_the_same_page_with_it_set(client, restated_twice):
    page = Page(client.get(f"/indices/global-100/why?at={DAYS[2]}")).follow(client, "“Known at: ")
    assert "As known at position" in page.text and "Level1,020.00" in page.text


def test_an_outsiders_reason_has_its_clause_author_and_time(site, client):
    terms = {"action": "exclude", "index": "global-100", "reason": "sanctions", "approved_by": "the board"}
    site.ledger.event("exception", "C105", id="x1", effective=DAYS[6], by="secretary", **terms)
    site.ledger.run()
    page = Page(client.get("/indices/global-100/why?security=C105"))
    assert re.search(r"Why it is out.*Clause.*Recorded\s?20\d\d-.* UTC by secretary", page.text)
    assert "/fact?id=x1" in page.links
    clause = next(link for link in page.links if "clause=" in link)
    assert "has no statement" not in client.get(clause).text


def test_a_day_that_is_no_session_says_so_and_offers_no_files(site, client):
    site.ledger.record([{"kind": "market_closure", "country": "US", "effective": DAYS[7], "reason": "storm"}])
    site.ledger.cancel(f"prices:{DAYS[7]}", reason="shut")
    rules = {"toml": 'extends = "all-cap"\nid = "us"\ncalendar = "US"', "on": DAYS[0]}
    site.operator().post("/api/launch", json=rules)
    site.ledger.run("us")
    for view in ("", "/why"):
        page = Page(client.get(f"/indices/us{view}?at={DAYS[7]}"))
        assert "is no session" in page.text
        assert not any(link.startswith("/indices/us/files") for link in page.links)


def test_a_split_is_not_shown_as_a_fall_in_price(site, client):
    # The last two closes are 108 and 109, or 54.5 after the split.
    assert "109.00+0.93%" in Page(client.get("/security?id=C110")).text
    site.ledger.record(closes_of(DAYS[9], 109, C110=54.5), correct="as traded")
    site.ledger.event("split", "C110", effective=DAYS[9], new=2, held=1)
    assert "54.50 Since the close beforeSplit" in Page(client.get("/security?id=C110")).text


@pytest.mark.parametrize(
    ("address", "field", "words"),
    [
        ("/forecast?days=soon", "days", "Index days: 'soon'"),
        ("/log?from=2024-13-01", "from", "From: '2024-13-01'"),
        ("/files?at=soon", "at", "'soon' is not a date"),
    ],
)
def test_a_refused_filter_is_marked_and_named_by_its_label(reader, address, field, words):
    page = Page(reader.get(address))
    assert (page.status, page.invalid) == (422, [field])
    assert words in page.text


def test_a_security_that_is_not_found_can_be_typed_again(reader):
    page = Page(reader.get("/indices/global-100/why?security=ash"))
    assert (page.status, page.fields["security"]) == (404, "ash")


def test_a_late_dividend_has_the_size_of_its_error_in_the_returns(site, client):
    site.ledger.launch("all-cap", on=DAYS[0])
    site.ledger.run("all-cap", through=DAYS[4])
    # C001 has 199 of 15,895 million shares, and last closed at 101. A dividend of 1% of that is 1.25 bp.
    site.ledger.event("dividend", "C001", effective=DAYS[2], amount=1.01)
    assert "Restating would move the level or the returns of" in Page(client.get("/")).text
    site.ledger.publish(through=DAYS[4], restate="late")
    first = Page(client.get("/indices/all-cap/restatements")).rows[0]
    assert (first[0], first[3], first[-1]) == (DAYS[2], "0.00", "−1.25")


def test_a_restatement_of_the_net_return_alone_lists_its_days(site, client):
    site.ledger.record([{"country": "US", "withholding": 0.3}])
    site.ledger.event("dividend", "C001", effective=DAYS[7], amount=10.6)
    site.ledger.launch("all-cap", on=DAYS[0])
    site.ledger.run("all-cap", despite="toy data")
    site.ledger.record([{"country": "US", "withholding": 0.2}], correct="a treaty")
    site.ledger.run("all-cap", restate="a treaty", despite="toy data")
    # A tenth of the dividend is 1% of the last close of 106, on 199 of 15,895 million shares.
    first = Page(client.get("/indices/all-cap/restatements")).rows[0]
    assert (first[0], first[-1]) == (DAYS[7], "−1.25")
