"""The fields table is input like any other."""

from datetime import date

import pytest

from groundrules import InputError
from groundrules.domain.messages import option
from support.markets.small_market import SPLIT, levels, start


def score(security, value, effective="2024-01-03"):
    return {"effective": effective, "security": security, "field": "score", "value": value}


def scores(ledger, known_at=None):
    parts = [fact for _, fact in ledger._known(known_at).facts() if fact.kind == "fields"]
    return {security: value for part in parts for security, value in part.values}


def test_values_are_added_to_corrected_undone_and_known_as_at_a_time(ledger):
    start(ledger, SPLIT).record([score("ASH", 0), score("ELM", -1.5)])
    assert ledger.record([score("ASH", 0), score("OAK", "high")]).counts["field values"].new == 1
    before = ledger.position
    with pytest.raises(InputError) as refusal:
        ledger.record([score("ASH", 2)])
    assert refusal.value.cures == (option(correct=...),)
    corrected = ledger.record([score("ASH", 2), score("ELM", None)], correct="rescored")
    assert scores(ledger) == {"ASH": 2, "ELM": None, "OAK": "high"}
    assert scores(ledger, before) == {"ASH": 0, "ELM": -1.5, "OAK": "high"}
    ledger.undo(corrected.entry, reason="it was right")
    assert scores(ledger) == scores(ledger, before)
    ledger.run()
    assert levels(ledger) == [1000, 1010, 1030, 1050]
    ledger.verify()


def test_a_dates_values_are_cancelled_together_and_may_then_come_again(ledger):
    start(ledger, SPLIT).record([score("ASH", 1)])
    ledger.record([score("ELM", 2), score("OAK", 3, "2024-01-04")])
    assert ledger.cancel("field:score:2024-01-03", reason="wrong file").affects_from == date(2024, 1, 3)
    assert scores(ledger) == {"OAK": 3}
    ledger.record([score("ASH", 5)])
    assert scores(ledger) == {"ASH": 5, "OAK": 3}


@pytest.mark.parametrize(
    ("reference", "is_taken"), [("2024-01-05", True), ("2024-01-04", False), ("2024-02-02", False)]
)
def test_a_recaps_reference_is_one_of_the_twenty_closes_before_it(reference, is_taken):
    from groundrules.adapters.files.readers.batch import read_fact

    fields = {
        "effective": "2024-02-02",
        "action": "recap",
        "index": "mine",
        "reason": "drift",
        "approved_by": "board",
    }
    if is_taken:
        assert read_fact("exception", None, fields | {"reference": reference}).facts[0][1].reference == date(
            2024, 1, 5
        )
    else:
        with pytest.raises(InputError) as refusal:
            read_fact("exception", None, fields | {"reference": reference})
        assert refusal.value.problems[0].place.column == "reference"


@pytest.mark.parametrize("name", ["Score", "sco_re", "dividend_yield", "full_cap"])
def test_a_name_that_no_rulebook_would_read_is_refused(ledger, name):
    start(ledger, SPLIT).record([score("ASH", 1)])
    with pytest.raises(InputError) as refusal:
        ledger.record([score("ASH", 2, "2024-01-04") | {"field": name}])
    assert refusal.value.problems[0].message.startswith(name)


def test_an_id_that_is_now_anothers_ticker_is_refused_unless_the_table_uses_ids(ledger):
    ledger.record(
        [{"security": name, "currency": "USD", "country": "US", "shares": 5} for name in ("META", "FB")]
    )
    ledger.event("rename", "META", ticker="MMAT", effective="2024-01-03")
    ledger.event("rename", "FB", ticker="META", effective="2024-01-04")

    def record(day, *names):
        return ledger.record([{"effective": day, "security": n, "field": "score", "value": 1} for n in names])

    with pytest.raises(InputError, match="Write FB for that, or MMAT for the first"):
        record("2024-01-05", "META")
    assert record("2024-01-02", "META").changed
    assert record("2024-01-05", "META", "FB").changed
    assert record("2024-01-08", "MMAT").changed
