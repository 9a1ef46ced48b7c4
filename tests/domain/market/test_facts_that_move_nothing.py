"""A pending notice, and a field that no rulebook names, change no figure and stop no index."""

import pytest

from support.rule_cases import INDEX, day

PENDING = {"id": "notice", "kind": "dividend", "status": "pending"}


@pytest.mark.parametrize(
    ("kind", "fields", "members"),
    [
        ("spin_off", {"child": "K", "new": 1, "held": 1, "price": 2}, "A B K"),
        ("rename", {"ticker": "K"}, "A B"),
    ],
)
def test_a_pending_notice_may_name_a_ticker_that_is_yet_to_trade(pair, kind, fields, members):
    pair.fact(kind, "A", "03-14", **fields)
    pair.record("03-15")
    pair.ledger.record([PENDING | {"security": "K", "announced": day("03-06")}])
    pair.ledger.launch("all-cap", as_=INDEX, on=day("03-04"))
    pair.ledger.run()
    assert (pair.members("03-15"), pair.level("03-15")) == (members, 1000)


@pytest.mark.parametrize("row", [PENDING, {"field": "score", "value": 1}])
def test_neither_starts_the_quarterly_updates_before_the_first_price(case, row):
    case.security("A", free_float=0.9, investability=0.5)
    case.record("03-18")
    case.ledger.record([row | {"security": "A", "effective": day("2023-06-01")}])
    case.ledger.launch("all-cap", as_=INDEX, on=day("03-04"))
    case.ledger.run()
    assert case.factors("A", "03-04", "03-15", "03-18") == [0.5, 0.5, 0.9]
