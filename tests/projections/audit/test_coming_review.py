"""Which announced review is still to come, through amendments and beside another announcement."""

from datetime import date

import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain import index_days
from groundrules.projections.audit.provenance import coming_review
from groundrules.projections.index_state.moments import moment_of

DAYS = list(index_days.index_days(date(2024, 3, 1), date(2024, 4, 30)))
LARGEST, EVERYONE = {"policy": "largest", "seats": 1}, {"policy": "all"}
MARCH = {"months": [3], "ranked_at": "monday-before-third-friday"}
"""Announced on 11 March, for 18 March."""


def rules(selection, **keys):
    return rulebook_from({"id": "mine", "selection": selection, **keys}, "mine")


@pytest.fixture
def market(ledger):
    """B overtakes A on 7 March."""
    lines = [{"security": name, "currency": "USD", "country": "US", "shares": 1000} for name in "AB"]
    closes = [
        {"date": day, "security": name, "price": price}
        for day in DAYS
        for name, price in (("A", 100), ("B", 99 if day < date(2024, 3, 7) else 101))
    ]
    ledger.record(lines, closes)
    ledger.controls(hold_bp=1e6, reason="The gate is not the subject")
    return ledger


def coming(ledger, day):
    ledger.run(through=day, despite="toy data")
    known = ledger._known()
    review = coming_review(known, "mine", moment_of(known, "mine", day))
    return review and str(review.effective)


def test_a_review_that_is_announced_outlasts_its_schedule(market):
    market.launch(rules(LARGEST, review=MARCH), on=DAYS[0])
    assert coming(market, "2024-03-12") == "2024-03-18"
    assert not market.amend("mine", to=rules(LARGEST), on="2024-03-13", reason="no more reviews").warnings
    assert (coming(market, "2024-03-14"), coming(market, "2024-03-18")) == ("2024-03-18", None)
    assert [line.security for line in market.show("mine").constituents] == ["B"]


def test_new_screens_call_off_the_review_of_an_index_that_holds_everyone(market):
    def screened(bound):
        return rules(EVERYONE, review=MARCH, screens=[{"field": "full_cap", "at_least": bound}])

    market.launch(screened(1), on=DAYS[0])
    assert coming(market, "2024-03-12") == "2024-03-18"
    market.amend("mine", to=screened(2), on="2024-03-13", reason="a higher bound")
    assert coming(market, "2024-03-13") is None


def test_of_two_reviews_that_are_announced_the_sooner_comes_first(market):
    # May's review is ranked 25 sessions before 17 May, on 12 April. April's takes effect on 22 April.
    market.launch(rules(LARGEST, review={"months": [4, 5], "ranked_at": {"sessions": -25}}), on=DAYS[0])
    assert (coming(market, "2024-04-16"), coming(market, "2024-04-22")) == ("2024-04-22", "2024-05-20")
