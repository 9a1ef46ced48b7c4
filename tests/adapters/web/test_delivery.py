"""The forecast, the subscribers' files, reconciling and the report."""

import csv
import io
import re
import zipfile

from support.markets.web_market import DAYS, MERGER, Page
from support.web_browser import follow, press


def test_the_forecast_names_the_replacement_and_forgets_nothing_that_is_recorded_later(site):
    client, before = site.operator(), site.ledger.position
    assert "Nothing changes in these days" in client.get("/forecast").text
    site.ledger.record([MERGER])
    rows = Page(client.get("/forecast?index=global-100&only=members")).rows
    assert sorted((row[0], row[2], row[3]) for row in rows) == [
        (DAYS[6], "C050", "removed"),
        (DAYS[6], "C101", "added"),
    ]
    assert "Nothing changes in these days" in client.get(f"/forecast?known_at={before}").text
    assert [client.get(f"/forecast?{query}").status_code for query in ("days=x", "days=0", "index=no")] == [
        422,
        422,
        404,
    ]


def test_the_files_of_a_day_come_one_by_one_or_together(reader):
    files = Page(reader.get("/files")).follow(reader, "global-100")
    name = "open-global-100-2024-07-12.csv"
    opening = files.follow(reader, name).response
    assert len(list(csv.DictReader(io.StringIO(opening.text)))) == 100
    packed = reader.get(next(address for text, address in files.anchors if text == "Download all"))
    assert zipfile.ZipFile(io.BytesIO(packed.content)).read(name) == opening.content
    assert reader.get("/indices/global-100/files?name=../../ledger.db").status_code == 404


def test_an_auditor_reconciles_and_one_wrong_share_count_is_one_row(still_site):
    client = still_site.signed_in(still_site.tokens.create("reconciler", "auditor"))[0]
    theirs = "security,shares\n" + "".join(
        f"C{n:03},{(200 - n) * (2 if n == 9 else 1)}000000\n" for n in range(1, 101)
    )
    result = Page(client.get("/reconcile")).press(
        client, "Reconcile", {"files": ("t.csv", theirs)}, index="global-100"
    )
    assert "They do not agree" in result.text
    assert [row[1:5] for row in result.rows] == [["C009", "shares", "191,000,000", "382,000,000"]]
    assert result.press(client, "Reconcile", index="nothing").invalid == ["index"]


def test_the_report_opens_with_only_its_own_style_allowed(reader):
    form = Page(reader.get("/report"))
    assert form.fields["to"] == "2024-07-12"
    report = reader.get("/report", params=form.fields)
    assert "Global 100" in report.text
    assert "style-src 'sha256-" in report.headers["Content-Security-Policy"]
    assert (
        "attachment"
        in reader.get("/report", params=form.fields | {"format": "html"}).headers["Content-Disposition"]
    )
    assert Page(reader.get("/report?from=soon&to=2024-07-12")).invalid == ["from"]


def test_after_a_restatement_one_download_has_the_reissued_days_and_the_notice(site, page):
    site.ledger.event("special_dividend", "C002", effective=DAYS[2], amount=0.5)
    page.goto(site.server.link)
    follow(page, "Restate, or correct forward")
    page.get_by_label("Reason").fill("the notice came late")
    press(page, "Restate")
    follow(page, "Get the files")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download tonight's files").click()
    files = zipfile.ZipFile(download.value.path())
    for level in site.ledger.levels("global-100", start=DAYS[2], end=DAYS[4]):
        (row,) = csv.DictReader(files.read(f"valuation-global-100-{level.date}.csv").decode().splitlines())
        assert (float(row["level"]), row["restated"]) == (level.level, "true")
    (notice,) = (
        name for name in files.namelist() if re.fullmatch(r"notice-global-100-.*restatement.txt", name)
    )
    assert "the notice came late" in files.read(notice).decode()


def test_the_outbox_the_page_the_api_and_an_export_give_the_same_bytes_ever_after(site, tmp_path):
    client, day = site.operator(), DAYS[4]
    site.ledger.publish("global-100", through=day, out=tmp_path / "outbox")
    sent = {path.name: path.read_bytes() for path in (tmp_path / "outbox").glob(f"*-global-100-{day}*")}
    for later in (
        lambda: site.ledger.event("dividend", "C002", effective=DAYS[6], amount=0.1),
        site.ledger.publish,
    ):
        later()
        for address in (
            f"/api/indices/global-100/files?at={day}",
            f"/indices/global-100/files?at={day}&format=zip",
        ):
            files = zipfile.ZipFile(io.BytesIO(client.get(address).content))
            names = set(files.namelist()) - {"OUTDATED-global-100.txt"}
            assert {name: files.read(name) for name in names} == sent
        site.ledger.export("global-100", at=day, out=(folder := tmp_path / str(site.ledger.position)))
        assert {path.name: path.read_bytes() for path in folder.glob("*.*")} == sent


def test_a_download_says_when_later_input_would_change_it(site):
    client = site.operator()
    addresses = [f"/api/indices/global-100/{part}" for part in ("files", "files/open", "export")]
    assert [client.get(each).headers.get("Groundrules-Outdated") for each in addresses] == [None] * 3
    site.ledger.event("share_change", "C001", effective="2024-07-15", shares=230_000_000)
    assert [client.get(each).headers.get("Groundrules-Outdated") for each in addresses] == ["true"] * 3
