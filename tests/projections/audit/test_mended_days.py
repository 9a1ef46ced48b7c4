"""The questions, once a day has been corrected forward, published in doubt, or an index has ended."""

import math
from datetime import date

import pytest

from groundrules import NotFoundError
from support.markets.audited_market import (
    DELETION,
    DIVISOR,
    LAUNCH,
    LEVEL_WITHOUT_SPLIT,
    SPLIT,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    WEDNESDAY_LEVEL,
    prices,
    three_lines,
    told,
)

FRIDAY = "2024-01-12"
# On Thursday BOLT is worth 63,000, and ACME closes at 57 with 1,000 shares as published, and rightly 2,000.
PUBLISHED, RIGHT = 120_000 / DIVISOR, 177_000 / DIVISOR


def corrected_forward(ledger, late=SPLIT, early=(DELETION,)):
    three_lines(ledger, early).record([late], prices({FRIDAY: {"ACME": 58, "BOLT": 21}}))
    ledger.run(forward="It came late", despite="toy data")
    return ledger


def test_a_day_that_was_corrected_forward_stands_with_its_error(ledger):
    errors = {str(row.date): row.error_bp for row in corrected_forward(ledger).levels()}
    assert errors == {
        LAUNCH: None,
        TUESDAY: None,
        WEDNESDAY: pytest.approx((LEVEL_WITHOUT_SPLIT / WEDNESDAY_LEVEL - 1) * 1e4),
        THURSDAY: pytest.approx((120 / 177 - 1) * 1e4),
        FRIDAY: None,
    }
    state = ledger.show("all-cap", at=THURSDAY)
    assert (state.level, state.error_bp) == (pytest.approx(PUBLISHED), errors[THURSDAY])
    assert {line.security: line.shares for line in state.constituents} == {"ACME": 1000, "BOLT": 2000}
    assert f"should have been {RIGHT:,.4f}" in state.note
    assert f"should have been {RIGHT:,.4f}" in told(ledger.explain("all-cap", at=THURSDAY))


@pytest.mark.parametrize(("at", "value"), [(f"{FRIDAY}T12:00Z", 177_000), (FRIDAY, 179_000)])
def test_the_next_day_is_what_it_would_have_been(ledger, at, value):
    state = corrected_forward(ledger).show("all-cap", at=at)
    assert math.fsum(line.market_value for line in state.constituents) == pytest.approx(value)
    assert state.level == pytest.approx(value / DIVISOR)


def test_the_next_days_move_tells_the_correction_from_the_prices(ledger):
    day = corrected_forward(ledger).explain("all-cap", at=FRIDAY)
    assert (day.previous_level, day.correction) == pytest.approx((PUBLISHED, RIGHT - PUBLISHED))
    assert (day.price_effect, day.move) == pytest.approx((2000 / DIVISOR, 59_000 / DIVISOR))
    (step,) = day.steps
    assert (step.value_before, step.value_after, step.level) == pytest.approx((120_000, 177_000, RIGHT))


def test_a_security_that_left_by_a_forward_correction_is_explained(ledger):
    ruling = corrected_forward(ledger, DELETION, [SPLIT]).explain("all-cap", "CORK").ruling
    assert (ruling.change, str(ruling.date), ruling.cause.id) == ("removed", FRIDAY, f"forward-{THURSDAY}")


def test_an_index_that_has_ceased_says_so(ledger):
    three_lines(ledger).cease("all-cap", on=THURSDAY, reason="No demand")
    (summary,) = ledger.indices()
    assert (summary.ended, summary.ceases) == (True, date(2024, 1, 11))
    assert "ceased" in ledger.show("all-cap").note
    assert [row.kind for row in ledger.upcoming() if row.kind != "cessation"] == []
    with pytest.raises(NotFoundError, match=f"ceased, at the close of {THURSDAY}"):
        ledger.show("all-cap", at=FRIDAY)
