"""A close is marked by each restatement that changed it, and by no other."""

import pytest

from groundrules.projections.console.restatements import restatements_of
from support.markets.operating_market import DAYS, fact, prices, securities


@pytest.fixture
def restated(ledger):
    """Two industries of one series. AAA's close of one day is corrected twice."""
    bank = {"icb": "3010", "icb_legacy": "8300", "gcs": "81"}
    ledger.record(securities(EEE=bank, FFF=bank), prices(days=range(8)))
    ledger.launch("cnbc-300", on=DAYS[0], despite="toy data")
    ledger.run(despite="toy data")
    for price in (103.7, 102.1):
        ledger.record([{"date": DAYS[3], "security": "AAA", "price": price}], correct="sent again")
        ledger.run(restate=f"It was {price}", despite="toy data")
    return ledger


def test_only_the_closes_that_moved_are_marked(restated):
    marks = {(row.index, row.date): row.restated for row in restated.levels() if row.restated}
    assert marks == {("cnbc-300", DAYS[3]): 2, ("cnbc-300.1010", DAYS[3]): 2}


def test_explain_gives_every_restatement_of_the_day_and_none_that_moved_nothing(restated):
    reasons = [each.reason for each in restated.explain("cnbc-300", at=DAYS[3]).restatements]
    assert reasons == ["It was 103.7", "It was 102.1"]
    assert restated.explain("cnbc-300", at=DAYS[5]).restatements == ()
    assert restated.explain("cnbc-300.3010", at=DAYS[3]).restatements == ()
    known = restated._known()
    assert [len(restatements_of(known, index)) for index in ("cnbc-300.1010", "cnbc-300.3010")] == [2, 0]


def test_a_withdrawn_launch_leaves_no_mark_on_the_next(restated):
    restated.cancel("launch:cnbc-300", reason="wrong base")
    restated.launch("cnbc-300", on=DAYS[0], base=100, despite="toy data")
    restated.run(despite="toy data")
    assert not any(row.restated for row in restated.levels())


def test_a_restatement_of_the_total_return_alone_gives_its_error(ledger):
    ledger.record(securities(), prices(days=range(4), wobble=0))
    ledger.launch("all-cap", on=DAYS[0])
    ledger.run(despite="toy data")
    ledger.record([fact("dividend", 3, amount=2)])
    ledger.run(restate="a late dividend", despite="toy data")
    # One share of each line is worth 200 in all, so the dividend is 10 points: 1,000 × 1,000 / (1,000 - 10).
    words = "Its total return had been 1,000.0000, and became 1,010.1010 (an error of -100.00 bp)."
    assert words in ledger.explain("all-cap").sentences
