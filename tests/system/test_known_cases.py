from collections import defaultdict
from datetime import date

import pytest

from groundrules.domain.causes import CauseKind, read_cause
from groundrules.domain.events.decisions import ReviewAnnounced
from groundrules.projections.read_model.as_known import KnownLedger
from support.known_cases import calculate, differences, expected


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
    assert [change for change in changes if read_cause(change.cause).kind is CauseKind.UNEXPLAINED][:5] == []


def test_the_taiwan_50s_five_published_reserve_lists(shared_data):
    case, ledger = calculate(shared_data / "taiwan-50")
    published = defaultdict(set)
    for row in expected(shared_data / "taiwan-50", case, "reserve.csv"):
        published[row["ranked_at"], row["effective"]].add(row["security"])
    decisions = KnownLedger(ledger._model()).decisions("taiwan-50", date.min, date.max)
    announced = [each for each in decisions if isinstance(each, ReviewAnnounced)]
    assert len(published) == 5
    assert {(str(each.day), str(each.effective)): set(each.reserve) for each in announced} == published
