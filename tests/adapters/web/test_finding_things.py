"""The search, the pages of a security and of an index's make-up, the clauses, and looking back."""

import pytest

from groundrules import Ledger
from support.markets.web_market import DAYS, LATE_DELETION, MERGER, Page, closes_of, serving


@pytest.fixture
def client(site):
    site.ledger.event(
        "rename", "C007", id="r1", effective=DAYS[6], ticker="BOND", name="Seven", isin="US0378331005"
    )
    site.ledger.event("rename", "C007", id="r2", effective=DAYS[8], ticker="SPY7", isin="US5949181045")
    return site.operator()


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("seven", "/security?id=C007"),
        ("bond", "/security?id=C007"),
        ("us0378331005", "/security?id=C007"),
        ("US5949181045", "/security?id=C007"),
        ("global 100", "/indices/global-100"),
        ("r2", "/fact?id=r2"),
        ("seven rename 2024-07-16", "/fact?id=r1"),
        ("entry 2", "/entry?number=2"),
        ("loader launch cnbc", "/entry?number=3"),
    ],
)
def test_one_box_finds_anything(client, text, address):
    assert address in Page(client.get("/search", params={"q": text})).links


def test_a_search_is_of_what_was_known_and_its_text_is_no_pattern(site, client):
    before = site.ledger.log(kind="rename")[0].position - 1
    for query in ({"q": "BOND", "known_at": before}, {"q": "%"}, {"q": "' or 1=1 --"}, {"q": "9" * 5000}):
        assert "Nothing matches" in client.get("/search", params=query).text


def test_forms_suggest_securities(client):
    form = Page(client.get("/record/event/merger"))
    assert [a["name"] for _, a in form.elements if a.get("list") == "securities"] == ["security", "acquirer"]
    assert ("option", {"value": "C110"}) in form.elements
    assert client.get("/search?format=json&q=bond").json() == [["C007", "Seven · former ticker BOND"]]


def test_a_securitys_closes_follow_its_tickers_and_their_corrections(site, client):
    site.ledger.record([{"date": "2024-07-22", "security": "SPY7", "price": 111}])
    before = site.ledger.position
    site.ledger.record([{"date": "2024-07-22", "security": "SPY7", "price": 112}], correct="typo")
    site.ledger.cancel(f"price:C007:{DAYS[-1]}", reason="not traded")
    page = Page(client.get("/security?id=SPY7&tab=closes"))
    assert [row[:3] for row in page.rows[:2]] == [
        ["2024-07-22", "SPY7", "112.00"],
        [DAYS[-2], "C007", "108.00"],
    ]
    assert "/fact?id=r1" in page.links
    assert Page(client.get(f"/security?id=C007&tab=closes&known_at={before}")).rows[0][2] == "111.00"


def test_an_index_shows_its_weights_by_country_and_sector_and_its_contributions(tmp_path):
    lines = [("A", "US", "10101010", 600), ("B", "GB", "30101010", 300), ("C", "US", None, 100)]
    with Ledger(tmp_path / "small.db") as ledger:
        ledger.record(
            [
                {"security": s, "currency": "USD", "country": c, "icb": icb, "shares": n}
                for s, c, icb, n in lines
            ],
            [{"date": day, "security": s, "price": 10} for day in DAYS[:2] for s in "ABC"],
            [{"date": DAYS[2], "security": s, "price": p} for s, p in (("A", 10.1), ("B", 9.8), ("C", 10))],
            [{"kind": "reclassification", "security": "A", "effective": DAYS[2], "country": "FR"}],
        )
        ledger.launch("all-cap", on=DAYS[0])
        ledger.run()
    with serving(tmp_path / "small.db") as site:
        client = site.operator()
        before, after = (
            Page(client.get(f"/indices/all-cap?at={day}")).text.replace(" ", "") for day in DAYS[1:3]
        )
    assert "UnitedStates70.00%UnitedKingdom30.00%" in before
    assert "Technology60.00%Banks30.00%Notclassified10.00%" in before
    # A gains 1% on 60% of 1,000 points, and B loses 2% on 30%.
    assert "France60.60%" in after and "A+6.00" in after and "B−6.00" in after


def test_a_clause_links_to_our_statement_of_it(site):
    site.ledger.record([MERGER])
    site.ledger.run(despite="it goes on trading")
    client = site.operator()
    rules = Page(client.get("/indices/global-100/changes")).follow(client, "6.1.2")
    chosen = rules.response.text.partition('id="chosen"')[2].partition("</div>")[0]
    assert "6.1.2" in chosen and "3 index days" in chosen


def test_known_at_is_kept_by_every_link_and_every_page_says_what_it_shows(site):
    client, position = site.operator(), site.ledger.position
    site.ledger.record([LATE_DELETION], closes_of("2024-07-22", 110))
    site.ledger.run(restate="late", despite="toy data")
    waiting, seen = [f"/indices/global-100?known_at={position}"], set()
    while waiting:
        response = client.get(waiting.pop())
        page = Page(response)
        assert (response.url, page.status) == (response.url, 200)
        assert f"As known at position {position}" in page.text or "This page shows the present" in page.text
        frame = Page(response, without="main")
        assert page.forms[0]["fields"]["known_at"] == str(position)
        for address in set(frame.links) - seen - {"#main"}:
            assert f"known_at={position}" in address
            seen.add(address)
            waiting.append(address)
    assert len(seen) > 15
    assert "1,040.00" in client.get(f"/?known_at={position}").text


def test_a_restated_spike_does_not_flatten_the_chart(site):
    site.ledger.record([{"date": DAYS[6], "security": "C001", "price": 10_600}], correct="slip")
    site.ledger.run(despite="the deadline")
    site.ledger.record([{"date": DAYS[6], "security": "C001", "price": 106}], correct="mended")
    site.ledger.run(restate="slip")
    text = Page(site.operator().get("/indices/global-100")).text
    # The levels that stand run from 1,000 to 1,090. The spike was 1060 x (1 + 99 x 199 / 14,950).
    assert "1,000 1,020 1,040 1,060 1,080 1,100 8 Jul" in text
    assert "off the scale, to 2,456.86" in text


def test_after_a_swap_of_tickers_a_close_is_corrected_for_the_right_company(site):
    swap = {"C001": "C002", "C002": "C001"}
    site.ledger.record(
        [
            {"kind": "rename", "security": old, "effective": "2024-07-22", "ticker": new}
            for old, new in swap.items()
        ],
        closes_of("2024-07-22", 110, C001=110.2, C002=110.1),
    )
    client = site.operator()
    page = Page(client.get("/security?id=C001&tab=closes"))
    assert "The ticker C001 now belongs to another security, C002" in page.text
    form = page.follow(client, "Correct")
    assert (form.fields["security"], form.fields["price"]) == ("C002", "110.1")
    assert (
        page.follow(client, "Record or correct").follow(client, "Enter or correct a close").fields["security"]
        == "C002"
    )
    preview = form.press(client, "Preview", security="Company 1", price="110.3", correct="typo")
    preview.press(client, "Confirm and record")
    closes = [client.get(f"/api/prices?security={name}").json()["items"][-1]["price"] for name in swap]
    assert closes == [110.3, 110.2]


@pytest.mark.parametrize("text", ["societe aero", "SOCIÉTÉ ÆRØ"])
def test_a_tables_filter_ignores_accents_as_the_search_does(site, text):
    site.ledger.event("rename", "C007", effective=DAYS[1], name="Société Ærø")
    site.ledger.run(restate="a new name")
    client = site.operator()
    for path in ("/securities", "/indices/global-100"):
        assert [row[0] for row in Page(client.get(path, params={"q": text})).rows] == ["C007"]


@pytest.mark.parametrize(
    ("text", "is_warned"), [("c007", True), ("Seven", True), ("C007", False), ("N", False)]
)
def test_the_security_form_warns_of_a_new_id_that_other_forms_take_for_one_on_record(client, text, is_warned):
    row = {"security": text, "currency": "USD", "country": "US", "shares": "5000", "correct": "a slip"}
    preview = Page(client.get("/record/security")).press(client, "Preview", **row)
    assert "Confirm and record" in preview.text
    assert ("would be a new security. To correct C007 instead" in preview.text) == is_warned
