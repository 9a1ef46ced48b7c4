"""The questions across a redenomination, with fixings, and under limits and other weightings."""

import math
from datetime import date

import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets import operating_market as market
from support.markets.audited_market import (
    DIVISOR,
    LAUNCH,
    RATES,
    SECURITIES,
    THURSDAY,
    TUESDAY,
    prices,
    three_lines,
    told,
)

FRIDAY = "2024-01-12"
DAYS = market.DAYS


def rules(**keys):
    return rulebook_from({"extends": "all-cap", "id": "own", **keys}, "own")


def test_a_redenomination_moves_neither_the_value_nor_the_divisor(ledger):
    fact = {"kind": "redenomination", "security": "BOLT", "effective": FRIDAY, "currency": "USD"}
    three_lines(ledger).record([fact], prices({FRIDAY: {"BOLT": 32}}))
    ledger.run(despite="toy data")
    (_, bolt) = ledger.show("all-cap", at=f"{FRIDAY}T12:00Z").constituents
    assert (bolt.currency, bolt.price, bolt.rate) == ("USD", 31.5, 1)
    day = ledger.explain("all-cap")
    (step,) = day.steps
    assert (step.value_change, step.rate_before, step.rate_after) == (0, 1.5, 1)
    assert (day.price_effect, day.currency_effect) == pytest.approx((1000 / DIVISOR, 0))
    assert (
        "BOLT goes from being priced in EUR to USD."
        in ledger.diff("all-cap", at=THURSDAY, to=FRIDAY).sentences
    )


def with_a_fixing(ledger, rulebook):
    fixed = [
        row | {"rate": row["rate"] * factor, "fixing": "noon"}
        for row, factor in zip(RATES, (1, 0.8), strict=True)
    ]
    closes = {day: {"ACME": 100, "BOLT": 20} for day in (LAUNCH, TUESDAY, THURSDAY)}
    ledger.record(SECURITIES[:2], prices(closes), RATES, fixed)
    ledger.launch(rulebook, on=LAUNCH)
    return ledger


def test_a_level_in_another_currency_uses_the_indexs_fixing(ledger):
    with_a_fixing(ledger, rules(fixing="noon")).run(despite="toy data")
    # At the fixing the euro goes from 1.25 to 1.2, and the index from 150,000 to 148,000.
    (level,) = ledger.levels(start=TUESDAY, end=TUESDAY, currency="EUR")
    assert level.level == pytest.approx(1000 * 148 / 150 * 1.25 / 1.2)


def test_an_amendment_to_another_fixing_is_explained(ledger):
    with_a_fixing(ledger, rules()).amend(
        "own", to=rules(fixing="noon"), on=THURSDAY, reason="A better fixing"
    )
    ledger.run(despite="toy data")
    (step,) = ledger.explain("own").steps
    assert (step.value_before, step.value_after) == pytest.approx((160_000, 148_000))
    opening = ledger.show("own", at=f"{THURSDAY}T12:00Z")
    assert math.fsum(line.market_value for line in opening.constituents) == pytest.approx(
        opening.level * opening.divisor
    )


def launched(ledger, rulebook, *tables):
    ledger.record(market.securities(BBB={"country": "CA"}, CCC={"country": "CA"}), market.prices(), *tables)
    ledger.launch(rulebook, on=DAYS[0])
    ledger.run(despite="toy data")
    return ledger


def test_explain_names_the_limit_that_bound_a_line(ledger):
    """Uncapped, AAA is 50%, Canada's two lines 35%, and the three others 15%. The US may have 60%."""
    capping = {"policy": "flat", "limit": 0.45, "group_limits": [{"by": "country", "limit": 0.6}]}
    launched(ledger, rules(capping=capping))
    bound = {
        name: [each.name for each in ledger.explain("own", name).limits] for name in ("AAA", "BBB", "DDD")
    }
    assert bound["DDD"] == ["country US"]
    assert "each unit" in bound["AAA"]
    assert "the limit of 45% on each unit" in told(ledger.explain("own", "AAA"))
    assert (bound["BBB"], "No limit bound it" in told(ledger.explain("own", "BBB"))) == ([], True)


def test_explain_says_that_supplied_weights_leave_a_line_out(ledger):
    weights = [
        {"index": "own", "effective": DAYS[0], "security": name, "weight": 0.5} for name in ("AAA", "BBB")
    ]
    launched(ledger, rules(weighting={"policy": "supplied"}), weights)
    assert f"not among the weights supplied for {DAYS[0]}" in told(ledger.explain("own", "CCC"))
    assert "the weight that was last supplied" in told(ledger.explain("own", "AAA"))


def test_a_country_that_leaves_is_scheduled_and_then_explained(ledger):
    fact = {"id": "out", "kind": "country_status", "country": "DE", "status": "none", "effective": FRIDAY}
    three_lines(ledger).record([fact], prices({FRIDAY: {"ACME": 58}}))
    assert ledger.upcoming()[0].detail.startswith("DE: ")
    ledger.run(despite="toy data")
    answer = ledger.explain("all-cap", "BOLT")
    assert (answer.ruling.cause.id, answer.standing.screen) == ("out", "country")
    assert "(id out)" in answer.standing.sentences[-1]


def test_a_suspension_that_is_retained_for_a_while_has_a_deadline(ledger):
    board = {"action": "retain", "until": DAYS[45], "reason": "A bid is due", "approved_by": "board"}
    launched(ledger, "all-cap", [market.fact("suspension", 20), market.fact("exception", 25, **board)])
    assert [row.date for row in ledger.upcoming() if row.kind == "suspension_deadline"] == [DAYS[46]]


def test_a_launch_under_a_withdrawn_id_owes_nothing_to_the_first(ledger):
    three_lines(ledger).cancel("launch:all-cap", reason="Too early")
    ledger.launch("all-cap", on=TUESDAY, despite="toy data")
    ledger.run(despite="toy data")
    answer = ledger.explain("all-cap", "ACME")
    assert (answer.since, answer.restatements) == (date(2024, 1, 9), ())
    assert f"the launch at the close of {TUESDAY}" in answer.ruling.cause.words
    assert ledger.report(start=LAUNCH, end=THURSDAY).corrections == []


def test_constituents_have_the_identifiers_of_the_day(ledger):
    rename = {"kind": "rename", "security": "ACME", "effective": THURSDAY, "isin": "US5949181045"}
    three_lines(ledger, [rename], [SECURITIES[0] | {"isin": "US0378331005"}, *SECURITIES[1:]])
    isins = [
        {line.isin for line in ledger.show("all-cap", at=day).constituents} for day in (TUESDAY, THURSDAY)
    ]
    assert isins == [{"US0378331005", None}, {"US5949181045", None}]
