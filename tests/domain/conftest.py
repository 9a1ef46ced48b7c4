import pytest

from support.rule_cases import Case
from support.unchecked_ledger import UncheckedLedger


@pytest.fixture
def ledger():
    with UncheckedLedger(":memory:", by="test") as opened:
        yield opened


@pytest.fixture
def case(ledger):
    return Case(ledger)


@pytest.fixture
def pair(case):
    """A and B, each 1,000 shares at $10: a value of 20,000, so a divisor of 20 at the base of 1000."""
    case.priced(A=10, B=10)
    return case
