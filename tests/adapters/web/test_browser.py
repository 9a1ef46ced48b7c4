"""An operator's job and an auditor's, in Chromium."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from support.markets.web_market import DAYS, LATE_DELETION, closes_of
from support.web_browser import choose_files, click, follow, press, row


def test_an_operator_previews_and_records_a_merger_publishes_and_sees_the_replacement(site, page):
    for day in DAYS[6:]:
        site.ledger.cancel(f"price:C050:{day}", reason="it no longer trades")
    page.goto(site.server.link)
    assert page.url == f"{site.url}/"
    follow(page, "Record")
    follow(page, re.compile("^Merger"))
    for label, text in {"Security": "C050", "Effective": "16 Smarch", "Acquirer": "C001"}.items():
        page.get_by_role("main").get_by_label(label).fill(text)
    press(page, "Preview")
    expect(page.get_by_label("Effective")).to_be_focused()
    expect(page.get_by_label("Effective")).to_have_accessible_description(re.compile("Smarch"))
    page.get_by_label("Effective").fill("2024-07-16")
    press(page, "Preview")
    expect(row(page, "global-100", "C101", "C050")).to_be_visible()
    assert not site.ledger.log(kind="merger")

    press(page, "Confirm and record")
    follow(page, "Go to Today")
    press(page, "Publish")
    expect(page.get_by_role("status")).to_contain_text("Published 5 days")
    click(row(page, "global-100", "C101", "added").get_by_role("link", name="global-100"))
    click(page.locator(".plot circle").first)
    expect(row(page, "2024-07-16", "C050", "removed")).to_be_visible()
    expect(row(page, "2024-07-16", "C101", "added")).to_be_visible()
    assert [event.by for event in site.ledger.log(kind="merger")] == ["starter"]
    site.ledger.verify()


def test_an_auditor_goes_back_sees_why_a_company_left_and_what_was_known_before(site, page):
    site.ledger.record([LATE_DELETION], by="day-desk")
    site.ledger.run(restate="the notice came late", despite="toy data")
    page.goto(f"{site.url}/indices/global-100")
    page.get_by_label("Token").fill(site.tokens.create("audit", "auditor"))
    press(page, "Sign in")
    page.get_by_label("At", exact=True).fill("2024-07-11")
    press(page, "Show")
    # C002 has 198 of 14,950 million shares and leaves at zero: 1030 becomes 1016.36.
    expect(page.locator(".lead")).to_contain_text("1,016.36")
    follow(page, "See old beside new")
    expect(row(page, "2024-07-11", "1,030.00", "1,016.36")).to_be_visible()

    follow(page, "Changes")
    click(row(page, "C002", "removed").get_by_role("link").nth(1))
    expect(page.get_by_role("main")).to_contain_text("out of global-100 at the close of 2024-07-10")
    follow(page, "late")
    expect(page.get_by_role("heading", level=1)).to_have_text("Deletion: C002")
    expect(page.get_by_role("main")).to_contain_text("by day-desk")
    page.go_back()
    follow(page, "See it as known before")
    expect(page.get_by_role("main")).to_contain_text("C002 · in global-100 at the close of 2024-07-10")
    follow(page, "global-100")
    expect(page.locator(".lead")).to_contain_text("1,020.00")
    expect(row(page, "C002", "Company 2")).to_be_visible()


def test_an_upload_is_previewed_and_restated_by_keyboard(site, page):
    def go_to(name):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent.trim()") == name:
                with page.expect_navigation():
                    return page.keyboard.press("Enter")
        return pytest.fail(f"Tab never reaches {name}")

    page.goto(site.server.link)
    go_to("Record")
    choose_files(page, "Files", events="kind,security,effective,amount\ndividend,C002,2024-07-10,0.5\n")
    for name in (
        "Preview",
        "Confirm and record",
        "Go to Today",
        "Skip to the content",
        "Restate, or correct forward",
    ):
        go_to(name)
    expect(row(page, "global-100", "2024-07-10")).to_be_visible()
    page.get_by_label("Reason").press_sequentially("late\n")
    go_to("Restate")
    expect(page.get_by_role("heading", level=1)).to_have_text("Restated")


def test_live_values_update_by_themselves_and_say_when_they_stop(site, page):
    site.ledger.run()
    page.clock.install()
    page.goto(f"{site.url}/sign-in?token={site.tokens.create('screen', 'auditor')}")
    follow(page, "Indices")
    quote = row(page, "CNBC Global 300")
    expect(quote).to_contain_text("CLOSED")
    site.ledger.live([("2024-07-22T14:00:01Z", f"C{n:03}", 111.18) for n in range(1, 111)], replay=True)
    page.clock.fast_forward(4000)
    # Every price is 2% above the close of 109.
    expect(quote).to_contain_text(re.compile(r"\+2\.00%\s+FIRM"))
    site.tokens.revoke("screen")
    page.clock.fast_forward(4000)
    expect(page.get_by_role("alert")).to_contain_text("stopped updating")


def test_a_click_on_the_chart_goes_to_that_day(still_site, page):
    page.goto(still_site.server.link)
    follow(page, "Global 100")
    page.locator(".plot > svg").hover()
    expect(page.locator(".readout")).to_contain_text(re.compile(r"2024-07-10\s+Level\s+1,020\.00"))
    page.locator(".plot > svg").click()
    expect(page.get_by_label("At", exact=True)).to_have_value(DAYS[2])


def test_a_field_suggests_a_security_by_its_former_ticker(site, page):
    for day, ticker in ((DAYS[6], "BOND"), (DAYS[7], "SPY7")):
        site.ledger.event("rename", "C007", effective=day, ticker=ticker)
    page.goto(site.server.link)
    page.goto(f"{site.url}/record/event/split")
    page.get_by_role("main").get_by_label("Security").press_sequentially("bon")
    expect(page.locator("#securities option")).to_have_text(["Company 7 · former ticker BOND"])


PAGES = [
    "/",
    "/indices",
    "/rulebooks?name=bbc-30",
    "/backtest",
    "/amend?index=global-100",
    "/securities",
    "/security?id=C002",
    "/security?id=C001&tab=closes",
    "/fact?id=late",
    "/facts?on=2024-07-10",
    "/forecast",
    "/upcoming",
    "/check",
    "/journal",
    "/entry?number=1",
    "/log",
    "/controls",
    "/verify",
    "/files",
    "/reconcile",
    "/report",
    "/record",
    "/record/event/spin_off",
    "/record/close",
    "/manage",
    "/launch",
    "/undo?entry=1",
    "/publish",
    "/restate",
    "/reference",
    "/search?q=company+1",
    "/nothing",
    "/?known_at=30",
]
VIEWS = (
    "",
    "/changes",
    "/levels",
    "/returns",
    "/restatements",
    "/why",
    "/why?security=C101",
    "/diff",
    "/rules",
    "/files",
)


# Rows are all alike, and axe's time grows with their number.
FEWER_ROWS = (
    "document.querySelectorAll(':is(tr, li, option, .clauses > div):nth-child(n+7)').forEach(e => e.remove())"
)


def test_every_page_fits_a_phone_and_axe_finds_nothing_serious(site, page):
    site.ledger.record([LATE_DELETION])
    site.ledger.run(restate="late", despite="toy data")
    site.ledger.controls(four_eyes=True, reason="policy")
    site.ledger.record(closes_of("2024-07-22", 110, C001=11_000))
    site.ledger.event("deletion", "C003", effective="2024-07-22")
    page.set_extra_http_headers({"Authorization": f"Bearer {site.server.token}"})
    faults = {}

    def inspect(name):
        page.set_viewport_size({"width": 390, "height": 800})
        fits = page.evaluate("document.documentElement.scrollWidth") == 390
        page.set_viewport_size({"width": 1280, "height": 800})
        page.evaluate(FEWER_ROWS)
        found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
        serious = [(v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")]
        if serious or not fits:
            faults[name] = serious or "too wide"

    for path in (*PAGES, *(f"/indices/global-100{view}" for view in VIEWS)):
        assert (path, page.goto(site.url + path).ok) == (path, path != "/nothing")
        inspect(path)
    page.emulate_media(color_scheme="dark")
    page.goto(site.url)
    inspect("Today, dark")
    click(page.locator(".cure").first)
    for button in ("Preview", "Confirm and record"):
        press(page, button)
        inspect(button)
    assert faults == {}


def test_a_phone_can_show_the_columns_that_it_leaves_out(still_site, page):
    page.set_viewport_size({"width": 375, "height": 740})
    page.goto(still_site.server.link)
    page.goto(f"{still_site.url}/indices/global-100")
    heading = page.get_by_role("columnheader", name="Market value")
    expect(heading).to_be_hidden()
    page.get_by_label("All columns").check()
    expect(heading).to_be_visible()


def test_a_phone_shows_that_a_late_dividend_puts_the_returns_out(site, page):
    site.ledger.launch("all-cap", on=DAYS[0])
    site.ledger.run("all-cap")
    # C001 has 199 of 15,895 million shares, and last closed at 101. A dividend of 1% of that is 1.25 bp.
    site.ledger.event("dividend", "C001", effective=DAYS[2], amount=1.01)
    page.set_viewport_size({"width": 375, "height": 740})
    page.goto(site.server.link)
    page.goto(f"{site.url}/restate")
    expect(row(page, "all-cap").get_by_text("1.25 bp")).to_be_visible()
