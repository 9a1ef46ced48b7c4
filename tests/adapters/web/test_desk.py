"""Today, and mending from it, in a browser without scripts."""

from datetime import date

import pytest

from groundrules.adapters.rulebooks.built_ins import built_in, built_in_names, built_in_text, example_names
from groundrules.adapters.web.requests.rulebooks import as_toml, from_toml
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import fields_of
from support.markets.web_market import DAYS, LATE_DELETION, Page, closes_of

MONDAY = "2024-07-22"


@pytest.fixture
def client(site):
    return site.operator()


@pytest.fixture
def slip(site):
    """Monday's closes are 110, but for C001's, which is a hundred times that."""
    site.ledger.run()
    return site.ledger.record(closes_of(MONDAY, 110, C001=11_000))


def launch(form, client, **fields):
    return form.press(client, "Preview", **fields).press(client, "Launch")


def last_close(site, index="global-100"):
    state = site.ledger.show(index)
    return str(state.date), round(state.level, 2)


def test_today_says_what_is_ready_and_one_button_publishes_it(site, client):
    today = Page(client.get("/"))
    assert "Ready to publish" in today.text and "5 days, through 2024-07-19" in today.text
    # 1090 / 1080 is 0.93% up.
    assert ["ready", "2024-07-19", "1,090.00", "+0.93%"] in today.rows
    assert ["110 of 110", "arrived"] in today.rows
    assert "Published 5 days" in today.press(client, "Publish").text
    after = Page(client.get("/"))
    assert "Everything is published through 2024-07-19" in after.text
    assert ["0 of 110", "awaited"] in after.rows
    assert not any("Publish" in form["buttons"] for form in after.forms)


def test_a_wrong_close_holds_the_day_and_its_cure_is_a_filled_form(site, client, slip):
    today = Page(client.get("/"))
    # C001 has 199 of 14,950 million shares: 1100 x (1 + 99 x 199 / 14,950) is 2,549.57.
    assert ["held", MONDAY, "2,549.57", "+133.91%"] in today.rows
    assert "groundrules " not in today.text.partition("Holds")[2]
    assert any(attrs.get("aria-label", "").startswith("The closes of C001") for _, attrs in today.elements)
    assert "Nothing was published" in client.post("/publish").text
    form = Page(client.get(next(link for link in today.links if link.startswith("/record/close"))))
    assert (form.fields["security"], form.fields["date"], form.fields["price"]) == ("C001", MONDAY, "110")
    preview = form.press(client, "Preview")
    assert any("2,549.57" in row and "1,100.00" in row for row in preview.rows)
    preview.press(client, "Confirm and record").follow(client, "Go to Today").press(client, "Publish")
    assert last_close(site) == (MONDAY, 1100)


def test_going_past_a_hold_takes_an_acknowledgement_with_a_reason(site, client, slip):
    form = Page(client.get("/")).follow(client, "Acknowledge")
    assert "C001 on 2024-07-22" in form.text
    assert form.press(client, "Acknowledge").invalid == ["reason"]
    form.press(client, "Acknowledge", reason="a real bid").follow(client, "Go to Today").press(
        client, "Publish"
    )
    assert last_close(site) == (MONDAY, 2549.57)


def test_a_wrong_file_is_undone_from_its_hold(site, client, slip):
    entry = Page(client.get("/")).follow(client, f"It came in entry {slip.entry}")
    preview = entry.follow(client, "Undo it").press(client, "Preview", reason="wrong file")
    preview.press(client, "Confirm and undo")
    assert "Everything is published through 2024-07-19" in client.get("/").text
    assert f"Undone byEntry {slip.entry + 1}" in Page(client.get(entry.response.url)).text


def test_holds_come_largest_first(site, client):
    site.ledger.run()
    site.ledger.record(closes_of(MONDAY, 110, C001=1100, C090=11_000))
    holds = Page(client.get("/")).text.partition("Holds")[2]
    assert holds.index("C090") < holds.index("C001")


def test_a_day_published_through_a_finding_says_so_wherever_its_level_appears(site, client, slip):
    form = Page(client.get("/")).follow(client, "publish despite the findings")
    preview = form.press(client, "Preview", despite="the deadline")
    assert "Going past 1 open finding marks 1 day as in doubt" in preview.text
    assert last_close(site) == (DAYS[-1], 1090)
    preview.press(client, "Publish")
    assert last_close(site) == (MONDAY, 2549.57)
    views = ("", "/levels", "/why", "/diff?at=2024-07-19", "/files")
    for path in ("/", "/indices", "/overview.json", *(f"/indices/global-100{view}" for view in views)):
        assert "in doubt" in client.get(path).text, path
    assert "is in doubt: it was published despite" in Page(client.get("/")).text
    assert "in doubt" not in Page(client.get("/indices/global-100/why?at=2024-07-19")).text
    assert "C001" in Page(client.get("/indices/global-100")).follow(client, "See the finding").text


@pytest.mark.parametrize(
    ("way", "level", "mark"), [("Restate", 1100, False), ("Correct forward", 2549.57, True)]
)
def test_a_wrong_published_day_is_restated_or_corrected_forward(site, client, slip, way, level, mark):
    site.ledger.run(despite="the deadline")
    site.ledger.record(closes_of("2024-07-23", 111))
    closes = Page(client.get("/security?id=C001&tab=closes&at=2024-07-22"))
    form = closes.follow(client, "Correct")
    assert "C001 closed at 11,000" in form.text
    form.press(client, "Preview", price="110", correct="typo").press(client, "Confirm and record")
    choice = Page(client.get("/")).follow(client, "Restate, or correct forward")
    # 2,549.57 is 131.78% above 1100.
    assert "13,178 bp" in choice.text
    choice.press(client, way, reason="typo")
    assert [round(row.level, 2) for row in site.ledger.levels("global-100", start=MONDAY)] == [level, 1110]
    assert ("in error" in Page(client.get("/indices/global-100/levels")).text) == mark
    site.ledger.verify()


def test_under_four_eyes_only_somebody_else_can_approve(site, client):
    controls = Page(client.get("/controls"))
    assert controls.forms[-1]["fields"]["four_eyes"] == "off"
    controls.press(client, "Change the controls", four_eyes="on", reason="policy")
    done = site.ledger.event("dividend", "C003", effective=DAYS[6], amount=0.5, by="night-desk")
    mine = Page(client.get("/"))
    assert f"Entry {done.entry} waits for a second person" in mine.text
    assert "somebody else must approve it" in mine.text
    assert client.post("/approve", data={"entries": done.entry, "step": "confirm"}).status_code == 422
    other = site.operator("day-desk")
    review = Page(other.get("/")).press(other, "Review and approve")
    assert "C003" in review.text and "0.5" in review.text and "Total return with" in review.text
    review.press(other, "Approve")
    assert "Ready to publish" in client.get("/").text
    assert "Approved byday-desk" in Page(client.get(f"/entry?number={done.entry}")).text


def test_a_fact_that_stops_the_calculation_is_reached_from_its_hold(site, client):
    site.ledger.record(
        [{"id": "huge", "kind": "special_dividend", "security": "C001", "effective": DAYS[6], "amount": 500}]
    )
    fact = Page(client.get("/fact?id=huge"))
    assert "/fact?id=huge" in Page(client.get("/")).links
    fact.follow(client, "Cancel it").press(client, "Preview", reason="cents").press(
        client, "Confirm and withdraw"
    )
    assert "Ready to publish" in client.get("/").text


def test_a_close_dated_far_ahead_is_withdrawn_from_its_hold(site, client):
    site.ledger.record([{"date": "2025-09-22", "security": "C001", "price": 110}])
    form = Page(client.get(next(link for link in Page(client.get("/")).links if link.startswith("/cancel"))))
    assert form.fields["event_id"] == "prices:2025-09-22"
    form.press(client, "Preview").press(client, "Confirm and withdraw")
    assert "Ready to publish" in client.get("/").text


def test_a_fact_is_corrected_from_its_own_page(site, client):
    site.ledger.event("dividend", "C003", id="d1", effective=DAYS[8], amount=1.5)
    form = Page(client.get("/fact?id=d1")).follow(client, "Correct it")
    assert form.fields["amount"] == "1.5"
    assert form.press(client, "Preview", amount="2.5").status == 422
    preview = form.press(client, "Preview", amount="2.5", correct="typo")
    assert "Corrected d1" in preview.press(client, "Confirm and record").text
    history = Page(client.get("/fact?id=d1")).text
    assert history.index("Amount 2.5") < history.index("An earlier version") < history.index("Amount 1.5")


def test_a_securitys_row_and_a_rate_are_corrected_by_their_forms(site, client):
    form = Page(client.get("/record/security?security=C110"))
    assert form.fields["shares"] == "90000000"
    preview = form.press(client, "Preview", isin="US0378331005", correct="its ISIN")
    assert "US0378331005" in preview.press(client, "Confirm and record").text
    rate = {"base": "EUR", "quote": "USD", "date": DAYS[7], "rate": "1.09"}
    Page(client.get("/record/rate")).press(client, "Preview", **rate).press(client, "Confirm and record")
    assert "EUR/USD was 1.09" in Page(client.get("/record/rate", params=rate)).text


def test_every_kind_has_a_form_with_all_its_fields_and_no_other_security(reader):
    for kind, cls in KINDS.items():
        names = {attrs.get("name") for _, attrs in Page(reader.get(f"/record/event/{kind}")).elements}
        assert names >= set(fields_of(cls)), kind
        assert ("security" in names) == (cls.SECURITY != "none"), kind


def test_a_fact_that_names_no_security_is_recorded_and_shown(site, client):
    form = Page(client.get("/record")).follow(client, "Market closure")
    preview = form.press(client, "Preview", country="JP", effective=DAYS[-1], reason="typhoon")
    assert "Market closure" in preview.press(client, "Confirm and record").follow(client, "See the fact").text
    for path in ("/", "/upcoming", "/log", f"/facts?on={DAYS[-1]}", "/search?q=closure"):
        assert "market closure" in Page(client.get(path)).text, path


def test_an_index_is_launched_amended_and_ceased(site, client):
    own = 'extends = "global-100"\nid = "equal"\nname = "Equal"\n[weighting]\npolicy = "equal"'
    launch(Page(client.get("/launch")), client, toml=own)
    assert Page(client.get("/indices/equal")).rows[0][2] == "1.00%"
    amendment = {"index": "global-100", "to": "all-cap", "on": DAYS[6], "review": "on", "reason": "r"}
    Page(client.get("/amend")).press(client, "Preview", **amendment).press(client, "Amend")
    preview = Page(client.get("/cease")).press(
        client, "Preview", index="equal", on=DAYS[3], reason="no users"
    )
    preview.press(client, "Confirm and cease").follow(client, "Go to Today").press(client, "Publish")
    assert len(site.ledger.show("global-100").constituents) == 110
    assert site.ledger.levels("equal")[-1].date == date(2024, 7, 11)


def test_an_example_rulebook_is_launched_from_its_page(site, client):
    form = Page(client.get("/rulebooks")).follow(client, "equal-50").follow(client, "Launch an index")
    assert "Launched equal-50" in launch(form, client).text


def test_supplied_weights_are_uploaded_and_drive_an_index(site, client):
    weights = f"index,effective,security,weight\nmodel,{DAYS[0]},C001,75\nmodel,{DAYS[0]},C002,25\n"
    preview = Page(client.get("/record")).press(client, "Preview", {"files": ("weights.csv", weights)})
    entry = preview.press(client, "Confirm and record").follow(client, "See entry")
    assert Page(client.get(next(link for link in entry.links if link.startswith("/fact?")))).status == 200
    own = 'extends = "all-cap"\nid = "model"\nname = "Model"\n[weighting]\npolicy = "supplied"'
    launch(Page(client.get("/launch")), client, toml=own)
    assert [(row[0], row[2]) for row in Page(client.get("/indices/model")).rows] == [
        ("C001", "75.00%"),
        ("C002", "25.00%"),
    ]


def test_only_part_is_published_after_its_own_preview(site, client):
    preview = Page(client.get("/publish")).press(client, "Preview", indices="global-100", through=DAYS[6])
    assert last_close(site) == (DAYS[4], 1040)
    preview.press(client, "Publish")
    assert (last_close(site), last_close(site, "cnbc-300")) == ((DAYS[6], 1060), (DAYS[4], 5200))


def test_the_checks_list_leads_to_a_findings_evidence_and_cures(site, client):
    site.ledger.record([LATE_DELETION])
    finding = Page(client.get("/check")).follow(client, "C002")
    assert any(link.startswith(("/record/event/deletion", "/cancel")) for link in finding.links)


def test_a_close_that_is_typed_in_waits_for_a_second_person_and_so_do_the_files(site, client):
    site.ledger.run()
    site.ledger.controls(four_eyes=True, reason="policy")
    form = Page(client.get("/record/close"))
    form.press(client, "Preview", security="C001", date=MONDAY, price="110").press(
        client, "Confirm and record"
    )
    assert site.ledger.entries()[-1].needs_approval
    assert client.get("/api/indices/global-100/files").status_code == 409
    assert "awaits the approval" in Page(client.get("/indices/global-100/files")).text


def test_one_index_is_restated_and_another_corrected_forward(site, client):
    site.ledger.record([{"date": DAYS[4], "security": "C001", "price": 105}], correct="late print")
    address, fields = Page(client.get("/restate")).request("Restate", reason="large")
    del fields["launch:cnbc-300"]
    assert "What was restated" in client.post(address, data=fields).text
    rest = Page(client.get("/restate"))
    assert [name for name in rest.request("Restate")[1] if name.startswith("launch:")] == ["launch:cnbc-300"]
    rest.press(client, "Correct forward", reason="small")
    restated, left = (site.ledger.levels(i, start=DAYS[4])[0] for i in ("global-100", "cnbc-300"))
    # C001 has 199 of 14,950 million shares, and closed 1 higher.
    assert (restated.level, restated.error_bp) == (pytest.approx(1040 + 10 * 199 / 14_950), None)
    assert left.level == pytest.approx(5200) and left.error_bp < 0


def test_a_way_that_cannot_work_is_not_offered_and_the_page_says_why(site, client):
    site.ledger.cease("global-100", on=DAYS[2], reason="recorded late")
    page = Page(client.get("/restate"))
    assert list(page.forms[-1]["buttons"]) == ["Restate"]
    assert "A forward correction cannot withdraw a day" in page.text
    refused = page.press(client, "Restate", way="forward", reason="r")
    assert refused.status == 422 and "cannot withdraw a day" in refused.text


def test_emptying_a_field_of_a_security_removes_it(site, client):
    form = Page(client.get("/record/security?security=C110"))
    form.press(client, "Preview", icb="", correct="unknown").press(client, "Confirm and record")
    after = Page(client.get("/record/security?security=C110")).fields
    assert ("icb" in after, after["name"]) == (False, "Company 110")


@pytest.mark.parametrize("name", [*built_in_names(), *example_names()])
def test_the_rules_that_amend_opens_are_the_same_rules(name):
    rules = built_in(name) or from_toml(built_in_text(name), name)
    assert from_toml(as_toml(rules), None) == rules


def test_a_pasted_rulebook_takes_the_id_of_its_index(site, client):
    form, pasted = Page(client.get("/launch")), {"toml": 'extends = "all-cap"'}
    assert form.press(client, "Preview", **pasted).invalid == ["toml"]
    launch(form, client, **pasted, **{"as": "mine"})
    state = site.ledger.show("mine")
    assert (state.name, state.rulebook) == ("mine", "mine")


def test_a_launch_shows_its_weights_first(site, client):
    before = site.ledger.position
    preview = Page(client.get("/launch")).press(client, "Preview", rulebook="all-cap")
    # C001 has 199 of all 15,895 million shares.
    assert preview.rows[0][:2] == ["all-cap", "C001"] and "1.25%" in preview.rows[0]
    assert len(preview.follow(client, "constituents.csv").response.text.splitlines()) == 1 + 110
    assert site.ledger.position == before


def test_a_launch_on_a_wrong_close_needs_a_reason_to_go_past_it(site, client, slip):
    preview = Page(client.get("/launch")).press(client, "Preview", rulebook="all-cap", on=MONDAY)
    assert not any("Launch" in form["buttons"] for form in preview.forms)
    assert any(link.startswith("/record/close") for link in preview.links)
    back = preview.press(client, "Go back")
    assert [attrs["name"] for _, attrs in back.elements if "autofocus" in attrs] == ["despite"]
    launch(back, client, despite="a real bid")
    assert "in doubt" in Page(client.get("/indices/all-cap")).text


def test_an_index_is_amended_by_editing_its_own_rules(site, client):
    form = Page(client.get("/amend")).follow(client, "global-100")
    rules = form.request("Preview")[1]["toml"]
    for old, new in {"seats = 100": "seats = 98", 'name = "Global 100"': 'name = "Global 98"'}.items():
        assert old in rules
        rules = rules.replace(old, new)
    preview = form.press(client, "Preview", toml=rules, on=DAYS[6], reason="narrower")
    assert sorted(row[1] for row in preview.rows if "removed" in row) == ["C099", "C100"]
    preview.press(client, "Amend").follow(client, "Go to Today").press(client, "Publish")
    state = site.ledger.show("global-100")
    assert (state.name, len(state.constituents)) == ("Global 98", 98)


def test_a_typed_rate_is_said_back_before_it_is_recorded(client):
    rate = {"base": "EUR", "quote": "USD", "date": DAYS[7], "rate": "1,085"}
    refused = Page(client.get("/record/rate")).press(client, "Preview", **rate)
    assert refused.invalid == ["rate"] and "1.085 or 1085" in refused.text
    assert "1 EUR buys 1085 USD" in refused.press(client, "Preview", rate="1085").text


def test_the_merger_form_tells_the_cash_offer_from_the_exit_price(reader):
    text = Page(reader.get("/record/event/merger")).text.lower()
    assert "cash offer" in text and "exit price" in text


def test_a_markets_holidays_are_listed_and_then_recorded(site, client):
    form = Page(client.get("/closures", params={"country": "US", "from": "2024-08-01", "to": "2024-11-30"}))
    form.press(client, "List them").press(client, "Preview").press(client, "Confirm and record")
    labor_day, thanksgiving = date(2024, 9, 2), date(2024, 11, 28)
    assert [event.date for event in site.ledger.log(kind="market_closure")] == [labor_day, thanksgiving]
    assert form.press(client, "List them", to="soon").invalid == ["to"]


def test_a_security_that_is_typed_into_an_empty_form_keeps_what_the_form_never_showed(site, client):
    row = {"security": "C110", "currency": "USD", "country": "US", "shares": "5000", "correct": "a recount"}
    Page(client.get("/record/security")).press(client, "Preview", **row).press(client, "Confirm and record")
    now = Page(client.get("/record/security?security=C110")).fields
    assert (now["shares"], now["name"], now["icb"]) == ("5000", "Company 110", "10101010")


def test_going_back_keeps_an_emptied_field_empty_and_a_long_text_whole(client):
    form = Page(client.get("/record/security?security=C110"))
    back = form.press(client, "Preview", icb="", correct="unclassified").press(client, "Go back")
    assert ("icb" in back.fields, back.fields["name"]) == (False, "Company 110")

    # No server takes an address of this length.
    toml = 'extends = "all-cap"\n' + "# a remark\n" * 10_000 + 'id = "own"'
    back = Page(client.get("/launch")).press(client, "Preview", toml=toml).press(client, "Go back")
    assert back.request("Preview")[1]["toml"] == toml


def test_a_figure_with_a_doubtful_comma_is_refused_in_a_facts_form_too(client):
    fields = {"security": "C001", "effective": DAYS[6], "amount": "1,085"}
    refused = Page(client.get("/record/event/dividend")).press(client, "Preview", **fields)
    assert refused.invalid == ["amount"]
    assert "1.085 or 1085" in refused.text


def test_the_decimal_mark_that_a_refusal_suggests_is_a_field_of_the_form(client):
    fields = {"base": "EUR", "quote": "USD", "date": DAYS[0], "rate": "1,08"}
    refused = Page(client.get("/record/rate")).press(client, "Preview", **fields)
    assert "1 EUR buys 1.08 USD" in refused.follow(client, "“Decimal mark").press(client, "Preview").text


def test_a_launch_takes_an_example_by_name_and_constituents_by_whatever_search_takes(site, client):
    fields = {"rulebook": "equal-50", "as": "pair", "constituents": "c001\r\n\r\ncompany 110"}
    Page(client.get("/launch")).press(client, "Preview", **fields).press(client, "Launch")
    weights = {line.security: line.weight for line in site.ledger.show("pair").constituents}
    assert weights == pytest.approx({"C001": 0.5, "C110": 0.5})


def test_correcting_one_launch_leads_on_to_those_that_are_still_wrong(site, client):
    site.ledger.record(closes_of(DAYS[2], 102, C001=102.5), correct="the exchange's correction")
    choice = Page(client.get("/restate"))
    address, fields = choice.request("Restate", reason="corrected")
    del fields["launch:cnbc-300"]
    done = Page(client.post(address, data=fields))
    assert "The published days of cnbc-300 are still wrong" in done.text
    assert "launch:global-100" not in done.follow(client, "Restate them").request("Restate")[1]


@pytest.mark.parametrize("amount", ["$1,085", "1,085 USD", "+1,085"])
def test_a_doubtful_comma_is_refused_beside_a_sign_or_a_currency(reader, amount):
    fields = {"security": "C001", "effective": DAYS[6], "amount": amount}
    assert Page(reader.post("/record/event/dividend", data=fields)).invalid == ["amount"]


def test_a_pasted_table_is_refused_until_its_decimal_mark_is_known(client):
    rows = f"date\tbase\tquote\trate\n{DAYS[7]}\tEUR\tUSD\t1,085"
    refused = Page(client.get("/record/rows")).press(client, "Preview", rows=rows)
    assert refused.invalid == ["rows"]
    told = refused.follow(client, "“Decimal mark: comma").press(client, "Preview")
    settled = refused.press(client, "Preview", rows=f"{rows}\n{DAYS[8]}\tEUR\tUSD\t1,09")
    assert "1 EUR buys 1.085 USD" in told.text and "1 EUR buys 1.085 USD" in settled.text


def test_a_finding_that_has_no_size_is_shown_with_none(site, client):
    closure = {"id": "P1", "kind": "market_closure", "country": "US", "effective": DAYS[5]}
    site.ledger.record([closure | {"status": "pending"}])
    (finding,) = site.ledger.check()
    for path in ("/", "/check", f"/finding?id={finding.id}"):
        text = Page(client.get(path)).text
        assert "P1" in text and "10,000" not in text, path


def test_the_preview_of_an_end_quotes_no_reason_but_the_operators(client):
    fields = {"index": "global-100", "on": DAYS[6], "reason": "the board's decision"}
    text = Page(client.get("/cease")).press(client, "Preview", **fields).text
    assert f"Would end global-100 at the close of {DAYS[6]}" in text and "cessation" not in text


def test_an_approver_can_read_every_fact_of_a_long_entry(site, client):
    site.ledger.controls(four_eyes=True, reason="policy")
    site.ledger.record(
        [
            {"kind": "dividend", "security": f"C{n:03}", "effective": DAYS[8], "amount": n}
            for n in range(1, 16)
        ]
    )
    text = Page(client.get("/")).press(client, "Review and approve").text
    for n in range(1, 16):
        assert f"C{n:03}, dividend, from {DAYS[8]}: it pays {n} a share" in text


def test_a_preview_promises_no_way_of_correcting_that_today_will_not_offer(client):
    fields = {"index": "global-100", "on": DAYS[2], "reason": "recorded late"}
    text = Page(client.get("/cease")).press(client, "Preview", **fields).text
    assert "changes figures that were published" in text and "correct forward" not in text
