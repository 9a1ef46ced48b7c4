"""Fixtures that the tests of verification, durability and databases share."""

import shutil

import pytest

from support.upkeep_support import published


@pytest.fixture(scope="session")
def published_folder(tmp_path_factory):
    return published(tmp_path_factory.mktemp("published") / "ledger.db").parent


@pytest.fixture
def path(published_folder, tmp_path):
    """A ledger file in which two indices have run for 30 days, with its read model."""
    return shutil.copytree(published_folder, tmp_path / "ledger") / "ledger.db"


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "groundrules"
