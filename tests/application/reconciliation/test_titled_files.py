"""A fund's file has a title with its date, and a row for its cash."""

import pytest

from support.markets.small_market import SPLIT, start


@pytest.mark.parametrize("cash", ["USD,USD CASH", "USD,US Dollar"])
def test_the_titles_date_is_used_and_cash_is_left_out(ledger, tmp_path, cash):
    start(ledger, SPLIT).run()
    (tmp_path / "fund.csv").write_text(
        "A Fund\nHoldings as of,03-Jan-2024\n\nTicker,Name,Quantity,Price,Currency\n"
        f"ASH,Ash,100,11,USD\nELM,Elm,100,20,USD\nOAK,Oak,100,70,USD\n{cash},250,1,USD\n"
    )
    assert ledger.reconcile("all-cap", tmp_path / "fund.csv").agrees
