"""An equal-weight index with a calendar, whose weights are fixed five sessions before they take effect."""

from datetime import date

import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets.operating_market import DAYS, PRICES, prices, securities

HOLIDAY = DAYS[5]
RULES = {
    "extends": "all-cap",
    "id": "equal",
    "calendar": "US",
    "weighting": {"policy": "equal"},
    "review": {"months": [6], "reweighting_months": [4], "weighted_at": {"sessions": -5}},
}


def closure(day):
    return {"kind": "market_closure", "country": "US", "effective": day}


def start(ledger, days):
    """AAA gains a tenth on the holiday, as it might on another exchange."""
    closes = prices(lambda name, day: 1.1 if name == "AAA" and day >= 5 else 1, range(days), wobble=0)
    ledger.record(securities(), closes, [closure(HOLIDAY)])
    ledger.launch(rulebook_from(RULES, "the test"), on=DAYS[0], despite="toy data")
    ledger.run(despite="toy data")
    return ledger


def test_a_holiday_has_no_level_and_its_move_belongs_to_the_next_session(ledger):
    assert [row.date for row in start(ledger, 7).levels()] == [*DAYS[:5], DAYS[6]]
    answer, (summary,) = ledger.explain("equal"), ledger.indices()
    # AAA is a sixth of the index.
    assert (answer.previous_date, answer.move) == (DAYS[4], pytest.approx(1000 / 60))
    assert (answer.contributions[0].security, answer.price_effect) == ("AAA", pytest.approx(1000 / 60))
    assert summary.change == pytest.approx(1 / 60)
    assert ledger.report(start=DAYS[6], end=DAYS[6]).indices[0].start_date == DAYS[4]
    assert ledger.diff("equal").before.date == DAYS[4]


def test_an_index_whose_last_day_is_a_holiday_is_listed_at_the_session_before(ledger):
    (summary,) = start(ledger, 6).indices()
    assert (summary.last_day, summary.level, summary.ended) == (DAYS[4], pytest.approx(1000), False)


def test_upcoming_gives_the_reference_closes_of_a_reweighting_and_of_the_next_review(ledger):
    # The third Fridays are 19 April and 21 June.
    assert [
        (row.date, row.kind) for row in start(ledger, 7).upcoming() if row.kind != "quarterly_update"
    ] == [
        (date(2024, 4, 12), "reference_close"),
        (date(2024, 4, 22), "reweighting"),
        (date(2024, 6, 14), "reference_close"),
        (date(2024, 6, 14), "review_ranking"),
        (date(2024, 6, 24), "review"),
    ]


def test_explain_gives_the_reference_price(ledger):
    story = " ".join(start(ledger, 17).explain("equal", "AAA").sentences)
    assert "at the close of 2024-04-12, at a reference price of USD 110." in story


def test_a_preview_of_a_closure_shows_the_level_that_would_go(ledger):
    (row,) = start(ledger, 9).preview([closure(DAYS[7])]).closes
    assert (row.date, row.level_before, row.level_after) == (DAYS[7], pytest.approx(1000 + 1000 / 60), None)


def test_a_preview_of_a_fields_value_shows_the_weights_that_it_would_decide(ledger):
    rules = RULES | {"unit": "line", "weighting": {"policy": "proportional", "by": ["score"]}}
    scores = [{"effective": DAYS[0], "security": name, "field": "score", "value": 1} for name in PRICES]
    ledger.record(securities(), prices(days=range(3), wobble=0), [closure(HOLIDAY)], scores)
    ledger.launch(rulebook_from(rules, "the test"), on=DAYS[0], despite="toy data")
    ledger.run(despite="toy data")
    rows = ledger.preview([scores[0] | {"effective": DAYS[4], "value": 5}]).constituents
    (first,) = (row for row in rows if row.security == "AAA" and row.date == date(2024, 6, 24))
    assert (first.weight_before, first.weight_after) == pytest.approx((1 / 6, 5 / 10))


def test_explain_says_what_a_proportional_factor_is_for_and_that_a_floor_lifts(ledger):
    rules = RULES | {
        "unit": "line",
        "weighting": {"policy": "proportional", "by": ["full_cap"]},
        "capping": {"policy": "flat", "limit": 0.4, "floor": 0.1},
    }
    ledger.record(securities(), prices(days=range(1), wobble=0), [closure(HOLIDAY)])
    ledger.launch(rulebook_from(rules, "the test"), on=DAYS[0], despite="toy data")
    answer = ledger.explain("equal", "FFF")
    assert [(limit.name, limit.limit) for limit in answer.limits] == [("floor", 0.1)]
    story = " ".join(answer.sentences)
    assert "in proportion to full cap, within the limits," in story
    assert "the floor of 10% lifted it" in story


def test_a_reference_price_that_was_corrected_forward_is_not_passed_off_as_todays(ledger):
    start(ledger, 17).record([{"date": "2024-04-12", "security": "AAA", "price": 111}], correct="a slip")
    ledger.record(prices(lambda name, _: 1.1 if name == "AAA" else 1, [17], wobble=0))
    ledger.run(forward="small", despite="toy data")
    assert "has since been corrected forward" in " ".join(ledger.explain("equal", "AAA").sentences)
