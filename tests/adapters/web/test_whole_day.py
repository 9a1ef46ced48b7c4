"""A whole day at the desk in Chromium, with no terminal, on each database."""

import csv
import io
import re
import zipfile

import pytest
from playwright.sync_api import expect

from support.markets.web_market import build, closes_of, serving
from support.web_browser import choose_files, click, follow, press, row

MONDAY = "2024-07-22"


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    return request.getfixturevalue("postgres").url() if request.param == "postgresql" else tmp_path / "day.db"


def test_a_slip_is_uploaded_held_mended_approved_published_and_delivered(location, browser, page):
    closes = "".join(
        f"{r['date']},{r['security']},{r['price']}\n" for r in closes_of(MONDAY, 110, C001=11_000)
    )
    with serving(build(location)) as site:
        site.ledger.run()
        page.goto(f"{site.url}/sign-in?token={site.tokens.create('ann', 'operator')}")
        expect(page.get_by_role("status")).to_have_text("Everything is published through 2024-07-19.")
        follow(page, "Journal")
        follow(page, "Controls")
        page.get_by_role("combobox", name="Four eyes").select_option("on")
        page.get_by_label("Reason").fill("the board asks for it")
        press(page, "Change the controls")

        follow(page, "Go to Today")
        follow(page, "Upload files")
        dividend = f"kind,security,effective,amount\ndividend,C009,{MONDAY},0.5\n"
        choose_files(page, "Files", closes=f"date,security,price\n{closes}", events=dividend)
        press(page, "Preview")
        press(page, "Confirm and record")
        follow(page, "Go to Today")
        expect(page.get_by_role("status")).to_contain_text("held")
        expect(row(page, "Global 100", "held", "2,549.57")).to_be_visible()
        expect(page.get_by_role("group", name=f"The closes of C001 around {MONDAY}")).to_be_visible()
        expect(page.get_by_role("button", name="Publish", exact=True)).to_be_disabled()

        click(page.locator(".cure").first)
        expect(page.get_by_label("Close")).to_have_value("110")
        press(page, "Preview")
        expect(row(page, "global-100", "2,549.57", "1,100.00")).to_be_visible()
        press(page, "Confirm and record")
        expect(page.get_by_role("status")).to_have_text("Corrected 1 price.")
        page.reload()
        follow(page, "Go to Today")
        expect(page.get_by_role("main")).to_contain_text("somebody else must approve it")

        # The second person has no scripts.
        with browser.new_context(java_script_enabled=False) as elsewhere:
            second = elsewhere.new_page()
            second.goto(f"{site.url}/sign-in?token={site.tokens.create('bob', 'operator')}")
            # The upload holds a fact, and the correction replaces a close.
            for _ in range(2):
                press(second, "Review and approve")
                press(second, "Approve")
                expect(second.get_by_role("status")).to_contain_text("Approved")
                follow(second, "Go to Today")

        page.reload()
        expect(row(page, "Global 100", "ready", "1,100.00", "+0.92%")).to_be_visible()
        press(page, "Publish")
        expect(page.get_by_role("status")).to_contain_text(re.compile(f"Published 1 day .* through {MONDAY}"))
        follow(page, "Get the files")
        follow(page, "global-100")
        with page.expect_download() as download:
            follow(page, "Download all")
        with zipfile.ZipFile(download.value.path()) as files:
            opening = csv.DictReader(io.StringIO(files.read(f"open-global-100-{MONDAY}.csv").decode()))
            assert [float(line["price"]) for line in opening] == [110] * 100
        assert [entry.by for entry in site.ledger.entries()[-5:]] == ["ann", "ann", "ann", "bob", "bob"]
        site.ledger.verify()
