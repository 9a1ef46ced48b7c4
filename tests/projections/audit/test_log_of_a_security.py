"""`log --security` lists all the input about a security, even where one event covers many."""

from support.markets.small_market import SECURITIES, start

DAY = "2024-01-03"


def score(security, value):
    return {"effective": DAY, "security": security, "field": "score", "value": value}


def logged(ledger, security, *kinds, **options):
    return [row for row in ledger.log(security=security, **options) if row.kind in kinds]


def test_its_own_values_of_a_field_are_listed_and_a_corrected_one_is_marked(ledger):
    start(ledger).record([score("ASH", 7), score("ELM", 8.25)])
    before = ledger.position
    ledger.record([score("ASH", 9)], correct="a slip")
    first, second = logged(ledger, "ASH", "fields")
    assert (first.content, first.superseded_at) == (f"score from {DAY}: ASH has 7", second.position)
    assert (second.content, second.superseded_at) == (f"score from {DAY}: ASH has 9", None)
    (elm,) = logged(ledger, "ELM", "fields")
    assert (elm.content, elm.superseded_at) == (f"score from {DAY}: ELM has 8.25", None)
    assert logged(ledger, "OAK", "fields") == []
    assert [row.superseded_at for row in logged(ledger, "ASH", "fields", known_at=before)] == [None]


def test_a_value_stands_again_once_its_correction_is_undone(ledger):
    start(ledger).record([score("ASH", 7)])
    ledger.undo(ledger.record([score("ASH", 9)], correct="a slip").entry, reason="it was right")
    first, second, withdrawal = logged(ledger, "ASH", "fields", "withdrawal")
    assert (first.superseded_at, second.superseded_at) == (None, withdrawal.position)


def test_a_name_inside_a_value_or_another_name_is_not_the_security(ledger):
    start(ledger).record([SECURITIES[0] | {"security": "ASHE"}], [score("ASHE", "ASH")])
    assert logged(ledger, "ASH", "fields") == []


def test_a_security_that_is_not_ascii_is_found(ledger):
    start(ledger).record([SECURITIES[0] | {"security": "ØRSTED"}], [score("ØRSTED", "green")])
    assert [row.content for row in logged(ledger, "ØRSTED", "fields")] == [
        f"score from {DAY}: ØRSTED has green"
    ]


def test_its_supplied_weight_is_listed(ledger):
    weights = [
        {"index": "own", "effective": DAY, "security": name, "weight": weight}
        for name, weight in (("ASH", 0.25), ("ELM", 0.75))
    ]
    start(ledger).record(weights)
    assert [row.content for row in logged(ledger, "ELM", "weights")] == ["ELM 0.75"]


def test_notices_follow_a_ticker_to_its_holder(ledger):
    start(ledger)
    ledger.event("merger", "ELM", effective="2024-01-04", acquirer="ASH")
    ledger.event("rename", "ASH", effective="2024-01-04", ticker="ELM")
    dividend = {"id": "D1", "kind": "dividend", "security": "ELM", "effective": "2024-01-10", "amount": 0.1}
    ledger.record([dividend | {"status": "pending"}])
    ledger.record([{"id": "D1", "status": "cancelled"}])
    assert [row.security for row in logged(ledger, "ASH", "notice")] == ["ASH", None]
    assert logged(ledger, "ELM", "notice") == []
