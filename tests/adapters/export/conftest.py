"""The ledger that the tests of corrections and outboxes share."""

import pytest

from support.markets.operating_market import DAYS, prices, securities


@pytest.fixture
def gated(ledger):
    """all-cap is launched, with ten days of closes on record and the gate as it comes."""
    ledger.record(securities(), prices(days=range(10)))
    ledger.launch("all-cap", on=DAYS[0])
    return ledger
