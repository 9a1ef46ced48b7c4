import shutil

import pytest

from support import web_market


@pytest.fixture(scope="session")
def market(tmp_path_factory):
    return web_market.build(tmp_path_factory.mktemp("web") / "market.db")


@pytest.fixture
def site(market, tmp_path):
    """A server on a ledger of the test's own."""
    with web_market.serving(shutil.copy(market, tmp_path / "ledger.db")) as served:
        yield served


# Not for the whole session: a test elsewhere that freezes the clock would stall its event loop.
@pytest.fixture(scope="module")
def still_site(market, tmp_path_factory):
    """A server that tests share, and so must leave as it is."""
    with web_market.serving(shutil.copy(market, tmp_path_factory.mktemp("still") / "ledger.db")) as served:
        position = served.ledger.position
        yield served
        assert served.ledger.position == position


@pytest.fixture(scope="module")
def reader(still_site):
    return still_site.client(still_site.server.token)
