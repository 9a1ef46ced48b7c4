"""Figures that would silently take a default: withdrawn rows, a single rate, floats and withholding tax."""

import pytest

from groundrules import HeldError, Ledger
from support.markets.operating_market import DAYS, PRICES, fact, prices, securities, step

IN_EUROS = securities(AAA={"currency": "EUR"})


def held(ledger):
    return [(hold.finding.kind, hold.security, hold.date) for hold in ledger.publish().holds]


def euro(days, rate=lambda day: 1.1 + day / 1000):
    return [{"date": DAYS[day], "base": "EUR", "quote": "USD", "rate": rate(day)} for day in days]


WITHDRAWN = {
    f"price:AAA:{DAYS[15]}": (
        prices(step(10), range(16)),
        euro(range(16)),
        prices(step(None), range(16)),
        16,
    ),
    f"rate:EUR/USD:{DAYS[15]}": (
        prices(days=range(16)),
        euro(range(16), lambda day: 11 if day == 15 else 1.1 + day / 1000),
        prices(days=range(16)),
        15,
    ),
}


@pytest.mark.parametrize("row", WITHDRAWN)
def test_a_withdrawn_row_is_held_like_one_that_never_came(ledger, row):
    closes, rates, closes_without, days_of_rates = WITHDRAWN[row]
    ledger.record(IN_EUROS, closes, rates)
    ledger.launch("all-cap", on=DAYS[0])
    ledger.cancel(row, reason="wrong")
    with Ledger(":memory:", by="test") as never:
        never.record(IN_EUROS, closes_without, euro(range(days_of_rates)))
        never.launch("all-cap", on=DAYS[0])
        assert held(ledger) == held(never) != []
        assert ledger.check() == never.check()


def test_a_rate_quoted_once_holds_until_one_acknowledgement_declares_the_peg(ledger):
    ledger.record(IN_EUROS, prices(days=range(5)), euro([0]))
    ledger.launch("all-cap", on=DAYS[0])
    assert held(ledger) == [("rate-quoted-once", "EUR/USD", DAYS[1])]
    ledger.acknowledge(ledger.check()[0].id, reason="pegged")
    ledger.record(prices(days=range(5, 35)))
    assert (held(ledger), ledger.levels()[-1].date) == ([], DAYS[34])


def test_a_single_rate_that_no_index_needs_holds_nothing(ledger):
    ledger.record(securities(), prices(days=range(5)), euro([0]))
    ledger.launch("all-cap", on=DAYS[0])
    assert (held(ledger), ledger.check()) == ([], [])


def test_a_blank_float_among_stated_ones_refuses_the_launch_until_it_is_stated(ledger):
    halves = {name: {"free_float": 0.5} for name in PRICES if name != "BBB"}
    ledger.record(securities(**halves), prices(days=range(3), wobble=0))
    with pytest.raises(HeldError) as refusal:
        ledger.launch("all-cap", on=DAYS[0])
    (finding,) = [hold.finding for hold in refusal.value.result.holds]
    # BBB weighs 50 of 125, and at a half like the others 25 of 100. A fifth of the difference counts.
    assert (finding.kind, finding.security, finding.impact_bp) == ("blank-float", "BBB", pytest.approx(300))
    (row,) = finding.cures[0].operands[0]
    ledger.record([row | {"free_float": 1}], **finding.cures[0].arguments)
    ledger.launch("all-cap", on=DAYS[0])


def test_one_stated_float_among_blanks_is_no_finding(ledger):
    ledger.record(securities(AAA={"free_float": 0.5}), prices(days=range(3)))
    assert ledger.check(all=True) == []


GERMAN_TAX = [{"country": "DE", "withholding": 0.26}]


def test_a_dividend_from_a_country_with_no_rate_holds_until_a_rate_is_stated(ledger):
    ledger.record(securities(), prices(days=range(17), wobble=0), GERMAN_TAX, [fact("dividend", amount=1)])
    ledger.launch("all-cap", on=DAYS[0])
    assert held(ledger) == [("missing-withholding", "US", DAYS[15])]
    # A tax of 30% on a dividend of 1% of half the index.
    assert ledger.check()[0].impact_bp == pytest.approx(15)
    ledger.record([{"country": "US", "withholding": 0}])
    assert (held(ledger), ledger.check()) == ([], [])


def test_small_untaxed_dividends_hold_once_they_add_up(ledger):
    # Each is 0.6 bp: 30% of 0.04 on an index that is worth 200 for one share of each line.
    paid = [fact("dividend", on, name, amount=0.04) for on, name in ((5, "DDD"), (10, "EEE"), (15, "FFF"))]
    ledger.record(securities(), prices(days=range(17), wobble=0), GERMAN_TAX, paid)
    ledger.launch("all-cap", on=DAYS[0])
    assert held(ledger) == [("missing-withholding", "US", DAYS[10])]


def test_with_no_withholding_rate_at_all_a_dividend_is_no_finding(ledger):
    ledger.record(securities(), prices(days=range(17)), [fact("dividend", amount=1)])
    assert ledger.check(all=True) == []


@pytest.mark.parametrize(("rate", "is_held"), [(3.6725, False), (3.5, True)])
def test_one_quote_of_an_official_peg_needs_no_acknowledgement(ledger, rate, is_held):
    peg = [{"date": DAYS[0], "base": "USD", "quote": "AED", "rate": rate}]
    ledger.record(securities(AAA={"currency": "AED"}), prices(days=range(3)), peg)
    ledger.launch("all-cap", on=DAYS[0])
    assert [hold.finding.kind for hold in ledger.publish().holds] == ["rate-quoted-once"] * is_held
