"""A day's notices agree with its other files, and a download changes only with a publication."""

from groundrules.adapters.export.subscribers import download
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets.audited_market import ladder
from support.markets.audited_market import prices as closes_of
from support.markets.delivering import LAST, start, table
from support.markets.operating_market import SHARES, fact, prices, securities


def test_a_review_has_one_list_which_says_where_it_differs_from_the_announcement(ledger, tmp_path):
    """C120 is announced to replace C100. Then C050 is deleted, so C120 joins at once."""
    ladder(ledger).controls(hold_bp=1e6, reason="toy data")
    ledger.record(closes_of({"2024-03-11": {"C120": 100}, "2024-03-12": {"C120": 100}}))
    ledger.event("deletion", "C050", effective="2024-03-12")
    ledger.run(despite="toy data")
    ledger.export("global-100", out=tmp_path, despite="toy data")
    now, then = (
        {row["security"] for row in table(next(tmp_path.glob(f"{kind}-*")))}
        for kind in ("constituents", "proforma")
    )
    rows = table(next(tmp_path.glob("notice-*.csv")))
    listed = [
        {row["security"] for row in rows if row["change"] == change} for change in ("joining", "leaving")
    ]
    assert listed == [then - now, now - then]
    assert [row for row in rows if row["status"] == "overtaken" or "not in the announcement" in row["detail"]]


def test_an_amendments_review_lists_its_changes_and_cancels_the_announced_one(ledger, tmp_path):
    """C120 is announced to replace C100 on 18 March. An amendment to 99 seats comes first."""
    ladder(ledger).controls(hold_bp=1e6, reason="toy data")
    ledger.record(closes_of({"2024-03-11": {"C120": 100}, "2024-03-12": {"C120": 100}}))
    ledger.run(through="2024-03-11", despite="toy data")
    fewer = rulebook_from({"extends": "global-100", "id": "fewer", "selection": {"seats": 99}}, "fewer")
    amended = ledger.amend("global-100", to=fewer, on="2024-03-12", reason="fewer seats")
    assert amended.warnings == ["This cancels the review that is announced for 2024-03-18."]
    ledger.publish(out=tmp_path, despite="toy data")
    notice = (tmp_path / "notice-global-100-2024-03-12-review.txt").read_text()
    assert "C120 joins" in notice and "C099 leaves" in notice and "2024-03-18 is cancelled" in notice
    rows = table(tmp_path / "notice-global-100-2024-03-12.csv")
    assert {row["security"] for row in rows if row["status"] == "overtaken"} == {"C100", "C120"}


def test_a_ticker_change_that_is_recorded_on_its_own_day_is_in_that_days_notice(ledger, tmp_path):
    start(ledger).event("rename", "BBB", effective=LAST, ticker="BEE")
    ledger.publish(out=tmp_path, despite="toy data")
    (row,) = table(tmp_path / f"notice-all-cap-{LAST}.csv")
    assert (row["status"], row["security"], row["change"]) == ("applied", "BBB", "rename")
    assert "BEE" in row["detail"]


def test_later_input_does_not_change_the_files_of_a_launch(ledger):
    ledger.record(securities(), prices(days=range(10)))
    ledger.launch("all-cap", on=LAST)
    first = download(ledger._known(), "all-cap")
    ledger.record([fact("split", on=10, new=2, held=1)])
    second = download(ledger._known(), "all-cap")
    assert (first.note, second.files) == (None, first.files)
    assert f"open-all-cap-{LAST}.csv" in second.note
    ledger.publish()
    assert download(ledger._known(), "all-cap").files != first.files


def test_files_whose_hold_was_lifted_say_that_they_may_change_until_they_are_published(gated):
    gated.record([fact("share_change", on=10, shares=100 * SHARES, id="slip")])
    gated.publish()
    gated.cancel("slip", reason="two zeros too many")
    lifted = download(gated._known(), "all-cap")
    assert (lifted.holds, list(lifted.caveats)) == ([], ["OUTDATED-all-cap.txt"])
    gated.publish()
    published = download(gated._known(), "all-cap")
    assert (published.files, published.note) == (lifted.files, None)
