"""Each nature of exposure in basis points, worked by hand for a whole index and its two groups.

Overnight B leaves and C joins, both in the second group:

    value     A    B    C
    before   60   40    0
    after    60    0   20
"""

from datetime import date

import numpy as np
import pytest

from groundrules.application.checks.findings import Exposure
from groundrules.application.checks.impact import WHOLE, Holdings, Indices
from groundrules.domain.facts import Security
from groundrules.domain.market.securities import Market

DAY = date(2024, 6, 10)
LATER = {"is_its_day": False}


def impact(nature, errors, *, is_its_day=True, is_gross=False, **traits):
    market = Market()
    currencies = {"A": "USD", "B": "USD", "C": "EUR", "D": "USD"}
    market.list_securities(
        [Security(security=name, currency=code, country="US", shares=1) for name, code in currencies.items()]
    )
    market.take_rates(DAY, {"EUR/USD": 2})
    before, after = (
        Holdings(np.array(v, float), np.array([0, 1, 1, 0])) for v in ([60, 40, 0, 0], [60, 0, 20, 0])
    )
    indices = Indices(market, np.array([[WHOLE], [0], [1]]), before, after, "USD", **traits)
    with np.errstate(all="ignore"):
        found = indices.impact(Exposure(DAY, nature, errors), is_its_day=is_its_day, is_gross=is_gross)
    return None if found is None else found.tolist()


@pytest.mark.parametrize(
    ("nature", "errors", "terms", "expected"),
    [
        # A tenth of A's larger weight, 60/80.
        ("price", {"A": 0.1}, {}, [750, 1000, 0]),
        ("price", {"B": 0.1}, {}, [400, 0, 1000]),
        ("price", {"A": 0.1}, LATER, [0, 0, 0]),
        # A price a fifth too low is out by a quarter of itself, and one of four times by three quarters.
        ("price", {"C": 0.2}, LATER, [625, 0, 2500]),
        ("price", {"A": 3}, LATER | {"is_gross": True}, [5625, 7500, 0]),
        ("price", {"A": 1}, LATER | {"is_launch": True}, [3750, 5000, 0]),
        ("income", {"A": 0.1}, {}, [750, 1000, 0]),
        ("rate", {"EUR": 0.1}, {}, [250, 0, 1000]),
        ("exit", {"A": 0.5, "B": 0.5, "C": 0.5}, {}, [2000, 0, 5000]),
        # 8 euros are 16 dollars, a fifth of the index. A wrong weight costs a fifth of itself.
        ("absent", {"C": 8}, {}, [400, 0, 0]),
        # At three times its shares A goes from 60/100 to 180/220. Taken up already, it should be 20/40.
        ("shares", {"A": 3}, {}, [(180 / 220 - 0.6) * 2000, 0, 0]),
        ("shares", {"A": 3}, LATER, [500, 0, 0]),
        ("value", {"A": 3}, {}, [500, 0, 0]),
        ("value", {"A": 3}, {"weighting": "price"}, [500, 0, 0]),
        ("table", {"model": 0.3}, {}, [600] * 3),
        ("table", {"model": 0.3}, {"family": "model", "weighting": "supplied"}, [600] * 3),
        ("table", {"model": 0.3}, {"family": "other", "weighting": "supplied"}, [0] * 3),
    ],
)
def test_an_exposure_is_weighed_in_each_index(nature, errors, terms, expected):
    assert impact(nature, errors, **terms) == pytest.approx(expected)


def test_an_exposure_in_what_no_index_holds_or_publishes_is_nothing():
    assert impact("price", {"D": 0.5, "UNKNOWN": 0.5}) is None
    assert (
        impact("shares", {"A": 3}, weighting="price") is impact("shares", {"A": 3}, weighting="equal") is None
    )
    assert impact("income", {"A": 0.1}, has_total_return=False) is None
