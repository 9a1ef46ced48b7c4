import os
from importlib.util import find_spec
from uuid import uuid4

import pytest

from support.postgres_server import Server, programs
from support.upkeep_fixtures import cache_folder, path, published_folder  # noqa: F401


@pytest.fixture(scope="session")
def server():
    if not programs() or not find_spec("psycopg"):
        reason = "these tests need PostgreSQL's server programs (initdb) and the postgres extra"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    started = Server()
    yield started
    started.close()


@pytest.fixture
def schema():
    return f"test_{uuid4().hex}"


@pytest.fixture
def url(server, schema):
    return server.url(f"schema={schema}")


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    """A place for a new ledger, in each database."""
    return request.getfixturevalue("url") if request.param == "postgresql" else str(tmp_path / "new.db")
