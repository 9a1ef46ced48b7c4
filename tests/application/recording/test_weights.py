import pytest

from groundrules import InputError
from support.markets.small_market import PRICES, SECURITIES


def weights(day=2, **lines):
    return [
        {"index": "model", "effective": f"2024-01-0{day}", "security": s, "weight": w}
        for s, w in lines.items()
    ]


def on_record(ledger):
    return {fact.id: dict(fact.weights) for _, fact in ledger._known().facts()}


@pytest.fixture(autouse=True)
def _market(ledger):
    ledger.record(SECURITIES, PRICES)


def test_a_dates_weights_are_recorded_corrected_undone_and_cancelled_as_one(ledger):
    first = weights(OAK=0.5, ASH=0.5)
    assert ledger.record(first + weights(4, ELM=100)).summary == "Recorded 2 sets of weights."
    assert not ledger.record(first[::-1]).changed
    with pytest.raises(InputError, match=r"has weight of ASH 0\.5 on record, not 0\.6"):
        ledger.record(weights(ASH=0.6, ELM=0.4))
    corrected = ledger.record(weights(ASH=0.6, ELM=0.4), correct="a new model")
    assert "weight of OAK from 0.5 to empty" in corrected.changes[0]
    ledger.undo(corrected.entry, reason="the old one was right")
    ledger.cancel("weights:model:2024-01-04", reason="never sent")
    assert not ledger.record(first + weights(4, ELM=100)).changed
    assert on_record(ledger) == {"weights:model:2024-01-02": {"ASH": 0.5, "OAK": 0.5}}
    ledger.verify()


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (weights(ASH=1.2, OAK=-0.2), "column weight"),
        (weights(ASH=0.5, OAKK=0.5), "OAKK is not a security on record. Did you mean 'OAK'"),
        (weights(ASH=0, OAK=0), "Every weight of model on 2024-01-02 is zero"),
    ],
)
def test_impossible_weights_are_refused(ledger, rows, words):
    with pytest.raises(InputError, match=words):
        ledger.record(rows)
    assert on_record(ledger) == {}


@pytest.mark.parametrize(("each", "is_odd"), [(0.333, False), (33.3, False), (0.3, True), (1, True)])
def test_weights_far_from_adding_up_bring_a_warning(ledger, each, is_odd):
    result = ledger.record(weights(ASH=each, ELM=each, OAK=each))
    assert any("neither 1 nor 100" in warning for warning in result.warnings) == is_odd


def test_two_tables_that_disagree_on_a_weight_are_refused(ledger):
    with pytest.raises(InputError, match="ASH has another weight of model for 2024-01-02 in table 1"):
        ledger.record(weights(ASH=0.5), weights(ASH=0.4))
