import pytest

from groundrules import Ledger
from support.markets import live_market


@pytest.fixture
def trio(ledger):
    return live_market.start(ledger)


@pytest.fixture
def db(tmp_path):
    path = tmp_path / "ledger.db"
    with Ledger(path, by="test") as opened:
        live_market.start(opened)
    return path
