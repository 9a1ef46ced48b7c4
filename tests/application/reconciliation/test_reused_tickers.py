"""After two securities swap tickers, a file may name them by the day's tickers or by our ids."""

import pytest

from support.markets.small_market import PRICES, SECURITIES, closes

DAY = "2024-01-03"


@pytest.fixture
def swapped(ledger):
    """From 3 January ASH, at 11, trades as ELM, and ELM, at 20, trades as ASH."""
    swap = [
        {"kind": "rename", "security": security, "effective": DAY, "ticker": ticker}
        for security, ticker in (("ASH", "ELM"), ("ELM", "ASH"))
    ]
    ledger.record(SECURITIES, [*PRICES[:3], *closes(DAY, 20, 11, 70)], swap)
    ledger.launch("all-cap", on="2024-01-02")
    ledger.run()
    return ledger


def values(**given):
    return [{"security": name, "market_value": value} for name, value in given.items()]


@pytest.mark.parametrize(("ash", "elm", "meaning"), [(2000, 1100, "day's tickers"), (1100, 2000, "our ids")])
def test_either_reading_agrees_and_is_said(swapped, ash, elm, meaning):
    result = swapped.reconcile("all-cap", values(ASH=ash, ELM=elm, OAK=7000))
    assert result.agrees
    assert any(meaning in sentence for sentence in result.sentences)


def test_an_error_under_a_ticker_is_its_holders(swapped):
    (row,) = swapped.reconcile("all-cap", values(ASH=2200, ELM=1100, OAK=7000)).differences
    assert (row.security, row.impact_bp) == ("ELM", pytest.approx(200 / 10_100 * 1e4))


def test_explaining_an_id_tells_who_has_that_ticker_now(swapped):
    answer = swapped.explain("all-cap", "ASH")
    (cure,) = (cure for sentence in answer.sentences for cure in getattr(sentence, "cures", ()))
    assert (answer.security, cure.operands) == ("ASH", ("all-cap", "ELM"))
