"""Which review an outsider is told to wait for."""

from datetime import date

import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain import index_days

DAYS = list(index_days.index_days(date(2024, 3, 1), date(2024, 3, 14)))


def rules(seats=1, months=(3, 6)):
    """The reviews are ranked on 11 March and 17 June, and take effect a week later."""
    review = {"months": list(months), "ranked_at": "monday-before-third-friday"}
    keys = {"id": "mine", "selection": {"policy": "largest", "seats": seats}, "review": review}
    return rulebook_from(keys, "mine")


def next_review(ledger):
    ledger.run(despite="toy data")
    return [words for words in ledger.explain("mine", "C").standing.sentences if "next review" in words]


@pytest.fixture
def market(ledger):
    prices = {"A": 100, "B": 90, "C": 80}
    ledger.record(
        [{"security": name, "currency": "USD", "country": "US", "shares": 1000} for name in prices],
        [{"date": day, "security": name, "price": price} for day in DAYS for name, price in prices.items()],
    )
    ledger.launch(rules(), on=DAYS[0])
    return ledger


def test_a_review_that_an_amendment_called_off_is_not_the_next(market):
    market.amend("mine", to=rules(seats=2), on="2024-03-13", reason="more seats")
    assert next_review(market) == ["The next review is effective 2024-06-24, on the ranks of 2024-06-17."]


def test_an_announced_review_that_outlasts_its_schedule_is_the_next(market):
    market.amend("mine", to=rules(months=[6]), on="2024-03-13", reason="once a year")
    assert next_review(market) == ["The next review is effective 2024-03-18, on the ranks of 2024-03-11."]


def test_an_index_that_ends_first_has_no_next_review(market):
    market.cease("mine", on="2024-03-15", reason="no users")
    assert next_review(market) == []
