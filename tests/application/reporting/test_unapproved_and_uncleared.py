"""The board is not told that something is settled while it still waits."""

import pytest

from support.markets.small_market import PRICES, SECURITIES, SPLIT, start

PERIOD = {"start": "2024-01-01", "end": "2024-03-31"}


def outcomes(ledger):
    return {row.kind: row.outcome for row in ledger.report(**PERIOD).holds}


def page(ledger, tmp_path):
    ledger.report(**PERIOD, out=tmp_path / "report.html")
    return (tmp_path / "report.html").read_text()


def test_an_acknowledgement_counts_once_it_is_approved(ledger, tmp_path):
    start(ledger).controls(four_eyes=True, reason="policy")
    (hold,) = ledger.publish().holds
    entry = ledger.acknowledge(hold.id, reason="a real fall").entry
    assert outcomes(ledger) == {"unrecorded-split": "held"}
    assert "a real fall (not approved)" in page(ledger, tmp_path)
    ledger.approve(entry, by="bea")
    assert outcomes(ledger) == {"unrecorded-split": "acknowledged"}
    assert "not approved" not in page(ledger, tmp_path).lower()


def test_one_person_cannot_take_the_mark_off_a_level(ledger):
    start(ledger).publish(despite="no time")
    ledger.controls(four_eyes=True, reason="policy")
    finding = ledger.levels(start="2024-01-04")[0].doubts
    entry = ledger.acknowledge(finding, reason="a real fall").entry
    assert ledger.levels(start="2024-01-04")[0].doubts == finding
    ledger.approve(entry, by="bea")
    assert ledger.levels(start="2024-01-04")[0].doubts is None


@pytest.mark.parametrize("way", ["restate", "forward"])
def test_a_hold_of_a_published_day_is_cleared_only_when_the_day_is_mended(ledger, way):
    start(ledger, SPLIT).publish()
    ledger.record([PRICES[3] | {"price": 11.1}], correct="a slip")
    assert [hold.kind for hold in ledger.publish().holds] == ["restatement"]
    assert outcomes(ledger) == {"restatement": "held"}
    ledger.publish(**{way: "a slip"})
    assert outcomes(ledger) == {"restatement": "cleared"}


def test_a_correction_that_waits_is_marked(ledger, tmp_path):
    start(ledger, SPLIT).publish()
    ledger.controls(four_eyes=True, reason="policy")
    ledger.record([PRICES[3] | {"price": 11.1}], correct="a slip")
    assert "Not approved" in page(ledger, tmp_path)


def test_a_few_days_are_not_compounded_into_a_year(ledger, tmp_path):
    start(ledger, SPLIT).publish()
    (row,) = ledger.report(**PERIOD).indices
    assert f"{row.annual_return:+.2%}" not in page(ledger, tmp_path)


def test_a_finding_that_has_no_size_is_given_none(ledger, tmp_path):
    (rulebook := tmp_path / "us.toml").write_text('extends = "all-cap"\nid = "us"\ncalendar = "US"')
    ledger.record(SECURITIES, PRICES[:3])
    ledger.launch(rulebook, on="2024-01-02", despite="no holidays yet")
    assert [(row.kind, row.impact_bp) for row in ledger.report(**PERIOD).holds] == [("no-closures", 0)]
    note = ledger.show("us").note
    assert "open finding" in note
    assert " bp" not in note
