"""An operator's job and an auditor's, in Chromium."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support.web_market import DAYS, LATE_DELETION, MERGER

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the browser tests need chromium on the PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def page(browser):
    """It fails the test on an error in the script, or on anything that the policy blocked."""
    faults, opened = [], browser.new_page()
    opened.on("pageerror", lambda error: faults.append(error.message))
    opened.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    yield opened
    opened.close()
    assert faults == []


def follow(page, name):
    page.get_by_role("link", name=name, exact=isinstance(name, str)).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def row(page, *texts):
    rows = page.get_by_role("row")
    for text in texts:
        rows = rows.filter(has_text=text)
    return rows.first


def test_an_operator_previews_and_records_a_merger_runs_and_sees_the_replacement(site, page):
    page.goto(site.server.link)
    assert page.url == f"{site.url}/"
    follow(page, "Record")
    follow(page, re.compile("^Merger"))
    for label, text in {"Security": "C050", "Effective": "16 Smarch", "Acquirer": "C001"}.items():
        page.get_by_label(label).fill(text)
    press(page, "Preview")
    expect(page.get_by_label("Effective")).to_be_focused()
    expect(page.get_by_label("Effective")).to_have_accessible_description(re.compile("Smarch"))
    page.get_by_label("Effective").fill("2024-07-16")
    press(page, "Preview")
    expect(row(page, "global-100", "C101", "C050")).to_be_visible()
    assert not site.ledger.log(kind="merger")

    press(page, "Confirm and record")
    follow(page, "Go on to run")
    press(page, "Run")
    expect(page.get_by_role("status")).to_have_text("Published 5 days, through 2024-07-19.")
    row(page, "global-100", "C101", "added").get_by_role("link", name="global-100").click()
    page.locator(".plot circle").click()
    expect(row(page, "2024-07-16", "C050", "removed")).to_be_visible()
    expect(row(page, "2024-07-16", "C101", "added")).to_be_visible()
    assert [event.by for event in site.ledger.log(kind="merger")] == ["starter"]
    site.ledger.verify()


def test_an_auditor_goes_back_sees_why_a_company_left_and_what_was_known_before(site, page):
    site.ledger.record([LATE_DELETION], by="day-desk")
    site.ledger.run(restate="the notice came late")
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
    row(page, "C002", "removed").get_by_role("link").nth(1).click()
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
    table = b"kind,security,effective,price\ndeletion,C002,2024-07-10,0\n"
    page.get_by_label("Files", exact=True).set_input_files(
        {"name": "e.csv", "mimeType": "text/csv", "buffer": table}
    )
    for name in ("Preview", "Confirm and record", "Run", "Skip to the content"):
        go_to(name)
    go_to("Run")
    expect(row(page, "global-100", "C002 is now removed")).to_be_visible()
    page.get_by_label("Reason for restating").press_sequentially("late\n")
    expect(page.get_by_role("heading", level=1)).to_have_text("Restated")


def test_live_values_update_by_themselves_and_say_when_they_stop(site, page):
    site.ledger.run()
    page.clock.install()
    page.goto(f"{site.url}/sign-in?token={site.tokens.create('screen', 'auditor')}")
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


def test_no_page_is_wider_than_a_phone_and_every_field_has_a_name(site, page):
    site.ledger.record([MERGER | {"id": "deal"}, LATE_DELETION])
    site.ledger.run(restate="late")
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(site.server.link)
    views = ("", "/changes", "/levels", "/divisor", "/restatements", "/why", "/why?security=C101", "/diff")
    others = (
        "securities security?id=C050 fact?id=deal log upcoming check record record/event/spin_off run launch"
    )
    for path in [
        "",
        *others.split(),
        "verify",
        "reference",
        *(f"indices/global-100{view}" for view in views),
    ]:
        assert page.goto(f"{site.url}/{path}").ok
        assert (path, page.evaluate("document.documentElement.scrollWidth")) == (path, 390)
        nameless = "fields => fields.filter(f => !f.labels.length && !f.ariaLabel).map(f => f.name)"
        assert page.locator("input:not([type=hidden]), select, textarea").evaluate_all(nameless) == []
