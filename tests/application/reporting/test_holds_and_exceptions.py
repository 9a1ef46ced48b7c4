"""The board's report tells of real-time holds, and of exceptions that still await approval."""

from support.markets import live_market
from support.markets.delivering import LAST, start
from support.markets.operating_market import DAYS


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
