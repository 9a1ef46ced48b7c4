import os
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from groundrules import Ledger

CHECKOUT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    print_blob=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish(session):
    """Load the whole product before any property is tried.

    Hypothesis takes some of its examples from the constants of the modules that are loaded. They would
    otherwise depend on which tests a worker had run before, and so change from one run to the next.
    """
    if any(item.get_closest_marker("hypothesis") for item in session.items):
        for layer in ("domain", "storage", "projections", "application", "adapters"):
            package = import_module(f"groundrules.{layer}")
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                import_module(module.name)


@pytest.fixture(scope="session", autouse=True)
def _no_ambient_ledger():
    for name in ("GROUNDRULES_DB", "GROUNDRULES_BY"):
        os.environ.pop(name, None)


@pytest.fixture(scope="session")
def shared_data():
    """Markets with known answers. They belong to their vendors, so they live beside the checkout."""
    folder = CHECKOUT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"the vendor market data is not at {folder}")
    return folder


@pytest.fixture
def ledger():
    with Ledger(":memory:", by="test") as opened:
        yield opened
