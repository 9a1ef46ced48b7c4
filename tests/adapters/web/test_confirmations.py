"""A form acts once, and only with the effect that was shown."""

from datetime import date

import pytest

from support.markets.web_market import DAYS, LATE_DELETION, Page

SPLIT = {"security": "C001", "effective": "2024-07-22", "new": "2", "held": "1"}


@pytest.fixture
def desk(site):
    return site.signed_in(site.tokens.create("ann", "operator"))[0]


def previewed(client, kind="split", **fields):
    return Page(client.get(f"/record/event/{kind}")).press(client, "Preview", **fields)


def test_every_post_that_succeeds_redirects(site, desk):
    posts = [
        Page(desk.get("/record/event/split")).request("Preview", **SPLIT),
        previewed(desk, **SPLIT).request("Go back"),
        previewed(desk, **SPLIT).request("Confirm and record"),
        Page(desk.get("/status")).request("Change the status", index="cnbc-300", action="hold", reason="r"),
        Page(desk.get("/")).request("Publish"),
        Page(desk.get("/verify")).request("Verify the ledger"),
    ]
    for address, fields in posts:
        assert (address, desk.post(address, data=fields, follow_redirects=False).status_code) == (
            address,
            303,
        )


def test_a_confirmation_sent_again_does_not_bring_back_a_cancelled_split(site, desk):
    preview = previewed(desk, id="s1", **SPLIT)
    receipt = preview.press(desk, "Confirm and record")
    assert "Recorded as s1" in receipt.text
    site.ledger.cancel("s1", reason="wrong company")
    position = site.ledger.position
    assert "Recorded as s1" in desk.get(receipt.response.url).text
    assert "nothing was done again" in preview.press(desk, "Confirm and record").text
    reloaded_preview = Page(desk.get(preview.response.url))
    assert "nothing was done again" in reloaded_preview.press(desk, "Confirm and record").text
    assert site.ledger.position == position


def test_a_hold_sent_again_does_not_hold_a_released_index(site, desk):
    form, fields = Page(desk.get("/status")), {"index": "cnbc-300", "action": "hold", "reason": "feed"}
    form.press(desk, "Change the status", **fields)
    site.ledger.release("cnbc-300", reason="back")
    position = site.ledger.position
    assert "nothing was done again" in form.press(desk, "Change the status", **fields).text
    assert site.ledger.position == position
    Page(desk.get("/status")).press(desk, "Change the status", **fields)
    assert site.ledger.position > position


def test_a_preview_whose_effect_has_changed_is_shown_again(site, desk):
    preview = previewed(desk, **SPLIT)
    assert "398,000,000" in preview.text
    site.ledger.event("bonus", "C001", effective=SPLIT["effective"], new=1, held=1)
    again = preview.press(desk, "Confirm and record")
    assert "The effect has changed" in again.text and "796,000,000" in again.text
    assert not site.ledger.log(kind="split")
    assert "Recorded as" in again.press(desk, "Confirm and record").text


def test_a_preview_whose_effect_is_the_same_is_confirmed_whatever_came_between(site, desk):
    preview = previewed(desk, **SPLIT)
    site.ledger.record([{"country": "FR", "withholding": 0.25}])
    assert "Recorded as" in preview.press(desk, "Confirm and record").text


def test_publish_puts_out_only_the_figures_that_today_showed(site, desk):
    today = Page(desk.get("/"))
    site.ledger.record([{"date": DAYS[-1], "security": "C001", "price": 109.5}], correct="late print")
    again = today.press(desk, "Publish")
    assert "The figures have changed" in again.text
    assert site.ledger.show("global-100").date == date(2024, 7, 12)
    again.press(desk, "Publish")
    # C001 has 199 of 14,950 million shares, and closes 0.5 above the others' 109.
    assert site.ledger.show("global-100").level == pytest.approx(1090 + 5 * 199 / 14_950)


def test_a_reason_restates_only_the_error_that_was_shown(site, desk):
    site.ledger.record([LATE_DELETION | {"price": None}])
    shown = Page(desk.get("/")).follow(desk, "Restate, or correct forward")
    assert "C002 is now removed on 2024-07-10" in shown.text
    assert shown.press(desk, "Restate").invalid == ["reason"]
    site.ledger.record([LATE_DELETION | {"id": "later", "security": "C003", "price": None}])
    again = shown.press(desk, "Restate", reason="late notice")
    assert "The error has changed" in again.text and "C003 is now removed" in again.text
    assert not site.ledger.log(kind="restated")
    # Both still trade, which the checks doubt.
    assert "2 other holds would stop" in again.text
    for _ in range(2):
        Page(desk.get("/")).follow(desk, "Acknowledge").press(
            desk, "Acknowledge", reason="only left the indices"
        )
    assert "What was restated" in again.press(desk, "Restate").text
    site.ledger.verify()


def test_an_upload_is_recorded_only_when_its_sender_confirms_it(site):
    client, before = site.operator(), site.ledger.position
    files = {"files": ("events.csv", "kind,Paper,effective\ndeletion,C050,01/08/2024\n")}
    refused = Page(client.get("/record")).press(client, "Preview", files, columns="Paper=security")
    assert refused.invalid == ["files"] and "What you sent is kept" in refused.text
    preview = refused.press(client, "Preview", day_first="true")
    assert "Would record 1 fact." in preview.text
    assert preview.press(site.operator("another"), "Confirm and record").status == 422
    assert site.operator("a third").get(preview.response.url).status_code == 404
    assert site.ledger.position == before
    assert "Recorded 1 fact." in preview.press(client, "Confirm and record").text
    assert [(e.date, e.by) for e in site.ledger.log(kind="deletion")] == [(date(2024, 8, 1), "night-desk")]


def test_going_back_keeps_what_was_typed(desk):
    assert previewed(desk, **SPLIT).press(desk, "Go back").fields.items() >= SPLIT.items()


def test_previews_show_a_dividends_total_return_and_each_day_of_a_file(site):
    client = site.operator()
    site.ledger.run()
    dividend = previewed(client, "dividend", security="C001", effective="2024-07-22", amount="5")
    assert "Total return with" in dividend.text
    closes = "date,security,price\n2024-07-22,C001,10900\n2024-07-23,C001,109\n"
    preview = Page(client.get("/record")).press(client, "Preview", {"files": ("closes.csv", closes)})
    # C001 has 199 of 14,950 million shares: 1090 x (1 + 99 x 199 / 14,950) is 2,526.39.
    assert any(row[:2] == ["2024-07-22", "global-100"] and "2,526.39" in row for row in preview.rows)
