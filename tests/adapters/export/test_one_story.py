"""Subscribers, trackers and the board are each told what the ledger says, and the same."""

import csv
from datetime import UTC, datetime

import pytest

from groundrules import InputError, Ledger
from groundrules.adapters.export.subscribers import download
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets import live_market
from support.markets.audited_market import files_in, ladder
from support.markets.audited_market import prices as closes_of
from support.markets.operating_market import DAYS, SHARES, fact, prices, securities

LAST = DAYS[9]


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def start(ledger, base=None):
    """AAA is in all-cap alone."""
    ledger.record(securities(AAA={"universes": "all-cap"}), prices(days=range(10)))
    ledger.controls(hold_bp=1e6, reason="The gate is not the subject")
    for rulebook in ("all-cap", "global-100"):
        ledger.launch(rulebook, on=DAYS[0], base=base)
    return ledger


def test_another_ledger_is_refused_before_it_publishes_however_long_it_grows(ledger, tmp_path):
    start(ledger).publish(out=tmp_path)
    sent = files_in(tmp_path)
    with Ledger(":memory:") as other:
        start(other, base=100).record(prices(days=range(10, 20)))
        other.publish(through=DAYS[15])
        with pytest.raises(InputError, match="did not issue"):
            other.publish(out=tmp_path)
        assert (other.levels()[-1].date, files_in(tmp_path)) == (DAYS[15], sent)


@pytest.mark.parametrize("is_restated", [False, True])
def test_an_export_in_the_folder_is_never_replaced_or_adopted(ledger, tmp_path, is_restated):
    start(ledger).publish()
    ledger.export("all-cap", out=tmp_path)
    exported = files_in(tmp_path)
    ledger.record([fact("special_dividend", on=9, amount=1)] if is_restated else securities()[1:])
    with pytest.raises(InputError, match="is in the way"):
        ledger.publish(out=tmp_path, restate="late")
    assert files_in(tmp_path) == exported


def test_an_outbox_of_release_1_1_carries_on_with_nothing_twice_and_nothing_lost(ledger, tmp_path):
    start(ledger).publish(out=tmp_path)
    manifest = tmp_path / f"manifest-{LAST}.csv"
    manifest.write_text("".join(f"{line.rpartition(',')[0]}\n" for line in manifest.read_text().splitlines()))
    (tmp_path / f"notice-all-cap-{LAST}.csv").write_text("As that release worded it\n")
    sent = files_in(tmp_path)
    ledger.publish(out=tmp_path)
    assert files_in(tmp_path) == sent
    ledger.record([fact("special_dividend", on=9, amount=1)], prices(days=[10]))
    ledger.publish(restate="late")
    ledger.publish(out=tmp_path)
    earlier = [row for row in table(tmp_path / f"manifest-{DAYS[10]}.csv") if row["date"] == str(LAST)]
    assert {row["index"] for row in earlier} == {"all-cap"}
    assert f"notice-all-cap-{LAST}-restatement.txt" in {row["file"] for row in earlier}


def test_a_restatement_that_moved_nothing_in_an_index_brings_it_no_notice_and_no_mark(ledger, tmp_path):
    ladder(ledger, "cnbc-300", changed={"C001": {"icb": "2010"}}).controls(hold_bp=1e6, reason="toy data")
    ledger.publish(out=tmp_path)
    ledger.event("special_dividend", "C001", effective="2024-01-11", amount=1)
    ledger.publish(out=tmp_path, restate="late")
    told = {path.name.split("-2024")[0] for path in tmp_path.glob("*restatement.txt")}
    assert told == {"notice-cnbc-300", "notice-cnbc-300.2010"}
    assert table(tmp_path / "valuation-cnbc-300.1010-2024-01-11.csv")[0]["restated"] == "false"


def test_the_subscribers_of_a_ledgers_only_launch_hear_of_its_withdrawal(ledger, tmp_path):
    ledger.record(securities(), prices(days=range(3)))
    ledger.launch("all-cap", on=DAYS[2])
    ledger.publish(out=tmp_path)
    ledger.cancel("launch:all-cap", reason="wrong terms")
    ledger.publish(out=tmp_path)
    (notice,) = (name for name in files_in(tmp_path) if not name.startswith("manifest"))
    assert "wrong terms" in (tmp_path / notice).read_text()


def test_a_restatement_reaches_subscribers_although_the_next_day_is_held(ledger, tmp_path):
    start(ledger).publish(out=tmp_path)
    ledger.controls(hold_bp=50, reason="a test")
    ledger.record(
        [fact("special_dividend", on=9, amount=0.1)],
        prices(lambda name, _: 100 if name == "AAA" else 1, days=[10]),
    )
    assert [hold.date for hold in ledger.publish(out=tmp_path, restate="late").holds] == [DAYS[10]]
    (row,) = table(tmp_path / f"valuation-all-cap-{LAST}.csv")
    assert float(row["level"]) == ledger.levels("all-cap")[-1].level and row["restated"] == "true"
    assert not (tmp_path / f"open-all-cap-{LAST}.csv").exists()


def test_one_error_has_one_size_and_the_next_day_says_that_its_move_includes_it(ledger, tmp_path):
    """The six prices add up to 198 on day 8, so missing a payment of 10 costs 10 / 198 of the level."""
    start(ledger).publish(out=tmp_path)
    ledger.record([fact("special_dividend", on=9, amount=10)])
    (effect,) = ledger.publish(out=tmp_path, forward="late").corrections
    assert (
        effect.largest_difference_bp
        == pytest.approx(10 / 198 * 1e4)
        == -ledger.levels("all-cap")[-1].error_bp
    )
    ledger.record(prices(days=[10]))
    ledger.publish(out=tmp_path)
    notices = [(tmp_path / f"notice-all-cap-{day}-forward-correction.txt").read_text() for day in DAYS[9:11]]
    assert all("-505.05 bp" in text for text in notices) and "move includes a correction" in notices[1]
    assert not [name for name, data in files_in(tmp_path).items() if b" 0 shares" in data]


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


def test_the_board_is_told_of_real_time_holds_and_indicative_spells_with_their_reasons(ledger):
    live_market.start(ledger)
    ledger.live([*live_market.firm("12:00:00"), live_market.tick("12:00:20", "AAA", 300)], replay=True)
    ledger.release("trio", reason="the move is real", by="ann")
    ledger.hold("trio", reason="stale prices", by="bob")
    ledger.release("trio", reason="mended", by="bob")
    ledger.indicative("trio", reason="late rates", by="bob")
    rows = ledger.report(start=live_market.EVE, end=live_market.DAY).holds
    assert [(row.kind, row.outcome, row.reason, str(row.date)) for row in rows] == [
        ("real-time hold", "released", "the move is real", live_market.DAY),
        ("real-time hold", "released", "mended", live_market.DAY),
        ("indicative", "indicative", None, live_market.DAY),
    ]
    assert "operating limit" in rows[0].cause and "stale prices" in rows[1].cause


def test_the_board_is_not_told_that_an_unapproved_exception_is_approved(ledger):
    start(ledger).publish()
    ledger.controls(four_eyes=True, reason="policy")
    terms = {
        "index": "all-cap",
        "action": "exclude",
        "reason": "fraud",
        "approved_by": "chair;deputy",
        "urgent": True,
    }
    entry = ledger.event("exception", "FFF", effective=LAST, by="ann", **terms).entry
    (row,) = ledger.report(start=DAYS[0], end=LAST).exceptions
    assert (row.awaits_approval, row.approved_by) == (True, "")
    ledger.approve(entry, by="bob")
    (row,) = ledger.report(start=DAYS[0], end=LAST).exceptions
    assert (row.awaits_approval, row.approved_by) == (False, "chair;deputy")


@pytest.fixture
def before_a_holiday(ledger):
    """Day 10, a Monday, is a holiday on which AAA splits."""
    keys = {"extends": "all-cap", "id": "us", "calendar": "US", "real_time": {"every_seconds": 15}}
    closure = {"kind": "market_closure", "country": "US", "effective": DAYS[10]}
    ledger.record(securities(), prices(days=range(10)), [closure, fact("split", on=10, new=2, held=1)])
    ledger.launch(rulebook_from(keys, "test"), on=DAYS[0])
    return ledger


def after_the_split(ledger):
    ledger.record(prices(lambda name, _: 0.5 if name == "AAA" else 1, days=[11]))


def test_a_holiday_has_no_files_and_the_sessions_on_either_side_tell_of_its_changes(
    before_a_holiday, tmp_path
):
    ledger = before_a_holiday
    ledger.publish(out=tmp_path)
    assert {row["date"] for row in table(tmp_path / f"open-us-{LAST}.csv")} == {str(DAYS[11])}
    assert [row["date"] for row in table(tmp_path / f"tracker-us-{LAST}.csv")] == [str(DAYS[10])]
    after_the_split(ledger)
    assert ledger.publish(out=tmp_path).holds == []
    assert not list(tmp_path.glob(f"*{DAYS[10]}*"))
    (row,) = table(tmp_path / f"notice-us-{DAYS[11]}.csv")
    assert (row["status"], row["effective"], row["change"]) == ("applied", str(DAYS[10]), "split")
    (row,) = table(tmp_path / f"valuation-us-{DAYS[11]}.csv")
    assert float(row["previous_level"]) == ledger.levels(start=LAST)[0].level


def test_real_time_passes_over_a_holiday(before_a_holiday):
    ledger = before_a_holiday
    ledger.publish()
    noon = datetime(DAYS[11].year, DAYS[11].month, DAYS[11].day, 12, tzinfo=UTC)
    assert {value.time.date() for value in ledger.live([(noon, "AAA", 50)], replay=True).values} == {DAYS[11]}
    assert ledger.publish().holds == []
    ledger.verify()
    after_the_split(ledger)
    assert (ledger.publish().holds, ledger.levels()[-1].date) == ([], DAYS[11])
    ledger.verify()


def test_a_folder_a_night_tells_of_a_withdrawal_once(ledger, tmp_path):
    start(ledger).publish(out=tmp_path / "9")
    ledger.cancel("launch:global-100", reason="wrong terms")
    for day in (10, 11):
        ledger.record(prices(days=[day]))
        ledger.publish(out=tmp_path / str(day))
    assert [path.parent.name for path in tmp_path.rglob("*withdrawal.txt")] == ["10"]
    rows = table(tmp_path / "10" / f"manifest-{DAYS[10]}.csv")
    assert (f"valuation-global-100-{LAST}.csv", "withdrawn") in {(row["file"], row["status"]) for row in rows}


def test_a_publication_that_ends_on_a_holiday_gives_the_last_sessions_level(before_a_holiday):
    ledger = before_a_holiday
    ledger.record(prices(lambda name, _: 0.5 if name == "AAA" else 1, days=[10]))
    (row,) = ledger.publish(despite="closes on a holiday").outcomes
    *_, before, last = ledger.levels()
    assert (row.through, row.level, row.change) == (LAST, last.level, last.level / before.level - 1)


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


def test_an_amendment_says_that_it_cannot_change_the_currency(ledger):
    euro = rulebook_from({"extends": "all-cap", "id": "euro", "currency": "EUR"}, "euro")
    (warning,) = start(ledger).amend("all-cap", to=euro, on=DAYS[3], reason="euro").warnings
    assert "stays in USD" in warning


def test_after_a_holiday_the_audit_pack_tells_the_move_as_explain_does(before_a_holiday, tmp_path):
    ledger = before_a_holiday
    after_the_split(ledger)
    ledger.publish()
    ledger.export("us", out=tmp_path)
    pack = tmp_path / f"audit-us-{DAYS[11]}"
    assert (pack / "explanation.txt").read_text().splitlines() == list(ledger.explain("us").sentences)
    assert f"{DAYS[10]}, which was no session" in (pack / "README.txt").read_text()


def test_a_ticker_change_that_is_recorded_on_its_own_day_is_in_that_days_notice(ledger, tmp_path):
    start(ledger).event("rename", "BBB", effective=LAST, ticker="BEE")
    ledger.publish(out=tmp_path, despite="toy data")
    (row,) = table(tmp_path / f"notice-all-cap-{LAST}.csv")
    assert (row["status"], row["security"], row["change"]) == ("applied", "BBB", "rename")
    assert "BEE" in row["detail"]


@pytest.fixture
def gated(ledger):
    """all-cap is launched, with ten days of closes on record and the gate as it comes."""
    ledger.record(securities(), prices(days=range(10)))
    ledger.launch("all-cap", on=DAYS[0])
    return ledger


def test_a_forward_correction_is_no_longer_told_once_its_days_are_restated(gated, tmp_path):
    gated.publish(out=tmp_path)
    gated.record([fact("special_dividend", on=8, amount=0.5)], prices(days=[10]))
    gated.publish(forward="late", out=tmp_path)
    assert len(list(tmp_path.glob("*-forward-correction.txt"))) == 2
    gated.record([fact("special_dividend", on=9, security="BBB", amount=0.3)])
    assert gated.publish(restate="late again", out=tmp_path).holds == []
    assert not list(tmp_path.glob("*-forward-correction.txt"))
    assert (tmp_path / f"notice-all-cap-{DAYS[10]}-restatement.txt").exists()


def test_undoing_a_forward_correction_is_reported(gated):
    gated.publish()
    gated.record([fact("special_dividend", on=8, amount=0.5, id="late")])
    gated.publish(forward="late")
    gated.cancel("late", reason="never paid")
    assert [(each.index, each.first_day) for each in gated.publish().restatements] == [("all-cap", DAYS[8])]
    (effect,) = gated.publish(forward="never paid").corrections
    assert (effect.first_day, effect.largest_error_bp) == (DAYS[8], 0)


@pytest.mark.parametrize("cure", ["cancel", "acknowledge"])
def test_a_finding_that_was_settled_holds_no_day_that_a_forward_correction_reissues(gated, tmp_path, cure):
    gated.record([fact("share_change", on=12, shares=100 * SHARES, id="slip")])
    (hold,) = gated.publish(out=tmp_path).holds
    getattr(gated, cure)("slip" if cure == "cancel" else hold.id, reason="looked up")
    gated.record([fact("special_dividend", on=8, amount=0.5)])
    assert gated.publish(forward="late", out=tmp_path).holds == []
    assert not (tmp_path / f"tracker-all-cap-{DAYS[8]}.csv").exists()
    assert (tmp_path / f"tracker-all-cap-{LAST}.csv").exists()


def test_a_correction_tells_of_no_close_of_a_holiday(before_a_holiday, tmp_path):
    ledger = before_a_holiday
    ledger.publish(out=tmp_path)
    noon = datetime(DAYS[11].year, DAYS[11].month, DAYS[11].day, 12, tzinfo=UTC)
    ledger.live([(noon, "AAA", 50)], replay=True)
    ledger.record([fact("special_dividend", on=9, security="BBB", amount=0.5)])
    after_the_split(ledger)
    assert ledger.publish(forward="late", out=tmp_path).holds == []
    told = "".join(path.read_text() for path in tmp_path.glob("*-forward-correction.txt"))
    assert f"Today's move includes a correction. The close of {LAST} stands" in told
    assert str(DAYS[10]) not in told


def test_nobody_waits_for_the_closes_of_a_holiday(before_a_holiday):
    assert before_a_holiday.publish(through=DAYS[10]).holds == []
    assert [hold.kind for hold in before_a_holiday.publish(through=DAYS[11]).holds] == ["gap"]


def test_a_folder_a_night_has_the_last_files_of_a_ceased_index_once(ledger, tmp_path):
    start(ledger).cease("global-100", on=LAST, reason="no demand")
    ledger.publish(out=tmp_path / "9")
    ledger.record(prices(days=[10]))
    ledger.publish(out=tmp_path / "10")
    assert {path.parent.name for path in tmp_path.rglob("*global-100*")} == {"9"}


def test_an_export_into_an_outbox_is_refused(gated, tmp_path):
    gated.publish(out=tmp_path)
    with pytest.raises(InputError, match="is an outbox"):
        gated.export("all-cap", out=tmp_path)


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


def test_a_holiday_that_real_time_closes_changes_no_file_until_a_publication(before_a_holiday, tmp_path):
    ledger = before_a_holiday
    ledger.publish(out=tmp_path)
    first = download(ledger._known(), "us")
    ledger.record([fact("special_dividend", on=12, amount=0.5)])
    noon = datetime(DAYS[11].year, DAYS[11].month, DAYS[11].day, 12, tzinfo=UTC)
    ledger.live([(noon, "AAA", 50)], replay=True)
    second = download(ledger._known(), "us")
    assert (second.files, list(second.caveats)) == (first.files, ["OUTDATED-us.txt"])
    ledger.publish()
    after_the_split(ledger)
    assert ledger.publish(out=tmp_path).holds == []
    revised = download(ledger._known(), "us", LAST).files
    assert revised != first.files
    assert all((tmp_path / name).read_bytes() == file.content for name, file in revised.items())


def test_files_whose_hold_was_lifted_say_that_they_may_change_until_they_are_published(gated):
    gated.record([fact("share_change", on=10, shares=100 * SHARES, id="slip")])
    gated.publish()
    gated.cancel("slip", reason="two zeros too many")
    lifted = download(gated._known(), "all-cap")
    assert (lifted.holds, list(lifted.caveats)) == ([], ["OUTDATED-all-cap.txt"])
    gated.publish()
    published = download(gated._known(), "all-cap")
    assert (published.files, published.note) == (lifted.files, None)


@pytest.mark.parametrize(("kind", "way"), [("special_dividend", "restate"), ("dividend", "forward")])
def test_subscribers_hear_that_days_which_were_marked_as_wrong_were_right(gated, tmp_path, kind, way):
    gated.publish(out=tmp_path)
    gated.record([fact(kind, on=8, amount=0.5, id="late")])
    gated.publish(forward="late", out=tmp_path)
    gated.cancel("late", reason="never paid")
    gated.publish(out=tmp_path, **{way: "never paid"})
    assert any("never paid" in path.read_text() for path in tmp_path.glob("*.txt"))
    (row,) = table(tmp_path / f"valuation-all-cap-{DAYS[8]}.csv")
    assert not float(row["error_bp"] or 0)


def statuses(folder):
    return {row["file"]: row["status"] for row in table(max(folder.glob("manifest-*")))}


def withdrawn_in(folder):
    return {name for name, status in statuses(folder).items() if status == "withdrawn"}


@pytest.mark.parametrize("what", [f"prices:{DAYS[10]}", "launch:all-cap"])
def test_a_new_folder_takes_back_every_file_of_a_withdrawn_day(gated, tmp_path, what):
    gated.record([fact("special_dividend", on=12, amount=0.5)], prices(days=[10]))
    gated.publish(out=tmp_path / "first")
    gated.cancel(what, reason="a mistake")
    gated.publish(out=tmp_path / "second", restate="a mistake")
    kinds = ("valuation", "constituents", "open", "tracker", "notice")
    sent = {f"notice-all-cap-{DAYS[10]}-changes.txt", *(f"{kind}-all-cap-{DAYS[10]}.csv" for kind in kinds)}
    assert withdrawn_in(tmp_path / "second") == sent


def test_a_new_folder_takes_back_a_notice_of_tonight_and_says_which_files_are_revised(gated, tmp_path):
    gated.record([fact("special_dividend", on=12, amount=0.5, id="coming")])
    gated.publish(out=tmp_path / "first")
    gated.cancel("coming", reason="called off")
    gated.publish(out=tmp_path / "second")
    assert statuses(tmp_path / "second") == {
        f"notice-all-cap-{LAST}-changes.txt": "withdrawn",
        **{f"{kind}-all-cap-{LAST}.csv": "revised" for kind in ("notice", "tracker")},
        **{f"{kind}-all-cap-{LAST}.csv": "issued" for kind in ("valuation", "constituents", "open")},
    }


def test_a_new_folder_takes_back_the_notices_of_a_forward_correction_that_is_restated(gated, tmp_path):
    gated.publish(out=tmp_path / "9")
    gated.record([fact("special_dividend", on=8, amount=0.5)], prices(days=[10]))
    gated.publish(forward="late", out=tmp_path / "10")
    gated.record([fact("special_dividend", on=9, security="BBB", amount=0.3)], prices(days=[11]))
    gated.publish(restate="late again", out=tmp_path / "11")
    assert {f"notice-all-cap-{day}-forward-correction.txt" for day in DAYS[9:11]} <= withdrawn_in(
        tmp_path / "11"
    )


def test_a_marked_day_keeps_its_opening_file_although_a_finding_bore_on_its_forecast(gated, tmp_path):
    """Day 9 stands without the late payment, so it opened at day 8's closes: round prices less 1%."""
    gated.record([fact("share_change", on=12, shares=100 * SHARES, id="slip")])
    gated.publish()
    gated.cancel("slip", reason="looked up")
    gated.record([fact("special_dividend", on=8, amount=0.5)])
    gated.publish(forward="late", out=tmp_path)
    name = f"open-all-cap-{DAYS[8]}.csv"
    assert [float(row["price"]) for row in table(tmp_path / name)] == [99, 49.5, 19.8, 9.9, 9.9, 9.9]
    assert download(gated._known(), "all-cap", DAYS[8]).files[name].content == (tmp_path / name).read_bytes()


def test_a_restated_day_keeps_no_old_notice_that_a_forward_correction_prevents_revising(gated, tmp_path):
    gated.record([fact("special_dividend", on=8, amount=0.5, id="never")])
    gated.publish(through=DAYS[8], out=tmp_path)
    notice = tmp_path / f"notice-all-cap-{DAYS[8]}-changes.txt"
    assert "(id never)" in notice.read_text()
    gated.cancel("never", reason="never paid")
    gated.record([fact("share_change", on=12, shares=100 * SHARES, id="slip")])
    gated.publish(restate="never paid")
    gated.cancel("slip", reason="looked up")
    gated.record([fact("dividend", on=8, security="BBB", amount=0.5)])
    assert gated.publish(forward="late", out=tmp_path).holds == []
    assert not notice.exists()


def test_an_old_day_that_is_caught_up_does_not_tell_of_a_slip_that_the_gate_withheld(gated, tmp_path):
    gated.publish(through=DAYS[8], out=tmp_path)
    gated.record([fact("share_change", on=12, shares=100 * SHARES, id="slip")])
    gated.publish()
    gated.cancel("slip", reason="two zeros too many")
    gated.record(prices(days=range(10, 16)))
    assert gated.publish(out=tmp_path).holds == []
    name = f"notice-all-cap-{LAST}.csv"
    assert table(tmp_path / name) == []
    assert download(gated._known(), "all-cap", LAST).files[name].content == (tmp_path / name).read_bytes()
    assert not (tmp_path / f"open-all-cap-{LAST}.csv").exists()
