import os
import shutil
from contextlib import closing
from importlib.util import find_spec

import pytest

from groundrules.adapters.web.requests import work
from support import postgres_server
from support.markets import web_market

_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    """Whether a request gets its answer or a page of progress must not depend on the machine's speed."""
    monkeypatch.setattr(work, "PATIENCE_SECONDS", None)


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


@pytest.fixture
def postgres(tmp_path, monkeypatch):
    """A PostgreSQL server of the test's own. The read model and the tokens go in the test's folder."""
    if not postgres_server.programs() or not find_spec("psycopg"):
        _missing("PostgreSQL's server programs (initdb) and the postgres extra")
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    with closing(postgres_server.Server()) as server:
        yield server


def _missing(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"this test needs {what}")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        _missing("chromium on the PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_CHROMIUM_FLAGS)


@pytest.fixture
def page(browser):
    """It fails the test on an error in the script, or on anything that the policy blocked."""
    faults, opened = [], browser.new_page()
    opened.on("pageerror", lambda error: faults.append(error.message))
    opened.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    yield opened
    opened.close()
    assert faults == []
