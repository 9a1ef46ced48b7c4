"""The forecast, the subscribers' files, reconciling and the report."""

import csv
import io
import zipfile

from support.markets.web_market import DAYS, MERGER, Page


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
