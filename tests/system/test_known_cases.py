import pytest

from support.known_cases import calculate, differences


@pytest.mark.parametrize(
    "name",
    [
        "djia",
        "djia-price",
        "broadcom",
        "ihsg",
        "storm-1",
        "storm-2",
        "storm-3",
        "us-2021-2024",
        "us-edition-2",
        "weighted",
        "designed",
        "nifty50-equal",
        "ihsg-capping",
        "taiwan-50",
    ],
)
def test_a_market_with_known_answers(shared_data, name):
    case, ledger = calculate(shared_data / name)
    assert differences(shared_data / name, case, ledger)[:10] == []
    changes = ledger.changes()
    assert all(change.rule and change.cause for change in changes)
    # That cause is the engine's admission that it could not tell which fact was behind a change.
    assert [change for change in changes if change.cause.startswith("eligibility-")][:5] == []
