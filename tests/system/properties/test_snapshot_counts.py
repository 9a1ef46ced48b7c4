"""Whenever a split is recorded, and however the vendor's count lags it, the ledger keeps the true count."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundrules import Ledger
from groundrules.application.calculation.inputs import Inputs
from groundrules.domain import index_days
from groundrules.domain.market.trading_day import MarketState, TradingDay

DAYS = list(index_days.index_days(date(2024, 1, 8), date(2024, 1, 17)))
NIGHTS = st.integers(0, len(DAYS) - 1)


def true_counts(ledger):
    """ASH's count at each close, as the rules have it."""
    inputs, counts = Inputs(ledger._model().store), []
    trading = TradingDay(MarketState(), inputs.securities.values(), inputs.tickers)
    for day in DAYS:
        trading.open(inputs.day(day))
        trading.close(inputs.day(day))
        counts.append(trading.market.shares[trading.market.find_line("ASH")])
    return counts


@settings(max_examples=60)
@given(
    ratio=st.sampled_from([(2, 1), (10, 1), (3, 2), (1, 8)]),
    ex_night=st.integers(1, 4),
    lag=st.integers(0, 2),
    recorded_after=NIGHTS,
    issues=st.sets(st.integers(1, len(DAYS) - 1), max_size=3),
)
def test_a_split_is_neither_undone_nor_repeated(ratio, ex_night, lag, recorded_after, issues):
    factor, before_split, expected = ratio[0] / ratio[1], 80_000_000, []
    with Ledger(":memory:") as ledger:
        for night, day in enumerate(DAYS):
            before_split += 400_000 * (night in issues)
            expected.append(before_split * (factor if night >= ex_night else 1))
            shares = round(before_split * (factor if night >= ex_night + lag else 1))
            row = {
                "security": "ASH",
                "country": "US",
                "shares": shares,
                "price": 96 * before_split / expected[-1],
            }
            ledger.record([row], date=day, currency="USD")
            if night == recorded_after:
                ledger.event("split", "ASH", effective=DAYS[ex_night], new=ratio[0], held=ratio[1])
        # An issue of 0.5% applies a day after its snapshot, or once the vendor has caught up with the split.
        assert true_counts(ledger) == pytest.approx(expected, rel=0.016)
        assert true_counts(ledger)[-1] == pytest.approx(expected[-1], rel=0.006 * (len(DAYS) - 1 in issues))
