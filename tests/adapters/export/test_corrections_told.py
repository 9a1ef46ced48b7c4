"""What subscribers are told of a restatement, a forward correction or a withdrawal."""

import pytest

from groundrules.adapters.export.subscribers import download
from support.markets.audited_market import files_in, ladder
from support.markets.delivering import LAST, start, table
from support.markets.operating_market import DAYS, SHARES, fact, prices, securities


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
