"""A row or a rate that is wrong from a ledger's first day refuses the launch."""

import pytest

from support.markets.operating_market import DAYS, SHARES, prices, securities
from .slip_cases import broad_market, held, published

YEN = [{"date": day, "base": "USD", "quote": "JPY", "rate": 150} for day in DAYS[:5]]
JAPAN = {"country": "JP", "currency": "JPY", "shares": 150 * SHARES}
FIRST_DAY = {
    "a count in units of a thousandth": (securities(AAA={"shares": 1000 * SHARES}), "outsized-weight"),
    "a yen line given in dollars": (
        securities(AAA=JAPAN | {"currency": "USD"}, BBB=JAPAN, CCC=JAPAN),
        "wrong-currency",
    ),
    "a dollar line given in yen": (securities(AAA={"currency": "JPY"}), "wrong-currency"),
}


@pytest.mark.parametrize("slip", FIRST_DAY)
def test_a_line_that_is_wrong_from_the_start_refuses_the_launch(ledger, slip):
    lines, kind = FIRST_DAY[slip]
    assert held(published(ledger, prices(days=range(5)), YEN, lines=lines, on=DAYS[2])) == [
        (kind, "AAA", DAYS[2])
    ]


@pytest.mark.parametrize(
    ("odd", "kind"),
    [
        ({"S2": {"currency": "JPY"}}, "wrong-currency"),
        ({"S9": {"shares": SHARES}}, "outsized-weight"),
        ({}, None),
    ],
)
def test_a_wrong_row_that_stays_within_the_range_of_a_broad_market(ledger, odd, kind):
    lines, closes = broad_market(**odd)
    assert held(published(ledger, closes, YEN, lines=lines)) == [(kind, name, DAYS[0]) for name in odd]


def test_a_count_in_millions_shows_in_the_volume(ledger):
    closes = prices(days=range(3), volume=lambda name, day: 500_000 + day)
    assert held(published(ledger, closes, lines=securities(AAA={"shares": 100}))) == [
        ("wrong-shares", "AAA", DAYS[0])
    ]


def test_a_rate_of_pence_that_is_upside_down(ledger):
    rates = [{"date": day, "base": "GBX", "quote": "USD", "rate": 80} for day in DAYS[:3]]
    result = published(ledger, prices(days=range(3)), rates, lines=securities(AAA={"currency": "GBX"}))
    assert held(result) == [("inverted-rate", "GBX/USD", DAYS[0])]
