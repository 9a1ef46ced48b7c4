"""A notice that is still pending on the eve of its day keeps back what looks ahead to that day."""

import pytest

from support.markets.operating_market import DAYS, fact, prices, securities


@pytest.mark.parametrize(
    ("pending", "is_withheld"),
    [
        (fact("split", 10), True),
        (fact("merger", 10), True),
        (fact("dividend", 10, amount=1), True),
        # A tenth of a basis point of the index.
        (fact("dividend", 10, amount=0.002), False),
        (fact("split", 12), False),
    ],
)
def test_tomorrows_pending_action_withholds_the_opening_file(ledger, tmp_path, pending, is_withheld):
    ledger.record(securities(), prices(days=range(10)), [pending | {"id": "N1", "status": "pending"}])
    ledger.launch("all-cap", on=DAYS[0])
    assert ledger.publish(out=tmp_path).through == DAYS[9]
    assert list(tmp_path.rglob(f"valuation-*{DAYS[9]}.csv"))
    assert bool(list(tmp_path.rglob(f"open-*{DAYS[9]}.csv"))) != is_withheld
    assert [each.kind for each in ledger.check(holding=True)] == ["pending-action"] * is_withheld
