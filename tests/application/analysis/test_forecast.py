"""Six lines of 100m shares, which close day 27 at 100, 50, 20, 10, 10 and 10. all-cap's divisor is 20m."""

import pytest

from groundrules import InputError, NotFoundError
from support.markets.audited_market import ladder
from support.markets.audited_market import prices as closes
from support.markets.operating_market import DAYS, SHARES, fact, prices, securities


def running(ledger, *facts, rulebook="all-cap"):
    ledger.record(securities(), prices(days=range(28)), *([list(facts)] if facts else []))
    ledger.launch(rulebook, on=DAYS[0])
    ledger.run(despite="toy data")
    return ledger


def outline(rows):
    return [(row.security, row.change, row.status) for row in rows]


def test_a_change_at_the_next_open_is_fixed_with_its_divisors(ledger):
    position = running(ledger, fact("rights", 28, new=1, held=4, price=80, id="R")).position
    (row,) = ledger.forecast()
    assert (row.date, row.status, row.cause, row.shares) == (DAYS[28], "fixed", "R", 125_000_000)
    # 25m new shares at 80 bring 2bn into an index of 20bn.
    assert (row.price, row.divisor_before, row.divisor_after) == pytest.approx((96, 20e6, 22e6))
    assert ledger.position == position


def test_a_later_split_is_fixed_and_states_nothing_that_a_close_can_alter(ledger):
    (row,) = running(ledger, fact("split", 31, new=2, held=1)).forecast()
    assert (row.status, row.shares, row.depends_on) == ("fixed", 2 * SHARES, None)
    assert (row.price, row.divisor_before, row.divisor_after) == (None, None, None)


def test_later_rights_depend_on_the_price_and_so_does_what_follows_from_them(ledger):
    rights, merger = (
        fact("rights", 29, new=1, held=4, price=80),
        fact("merger", 31, acquirer="BBB", new=2, held=1),
    )
    rows = running(ledger, rights, merger, fact("split", 31, "CCC", new=2, held=1)).forecast()
    assert outline(rows) == [
        ("AAA", "rights", "expected"),
        ("CCC", "split", "fixed"),
        ("BBB", "merger", "expected"),
        ("AAA", "removed", "expected"),
    ]
    assert rows[2].depends_on == f"whether AAA closes above the offer price on {DAYS[28]}"


@pytest.mark.parametrize(("day", "status"), [("2024-01-16", "fixed"), ("2024-01-17", "expected")])
def test_a_replacement_is_fixed_once_the_close_that_ranks_it_is_on_record(ledger, day, status):
    """The last close is Thursday the 11th, and global-100 ranks a vacancy three index days before it."""
    ladder(ledger).record([{"kind": "deletion", "security": "C050", "effective": day}])
    assert outline(ledger.forecast()) == [("C101", "added", status), ("C050", "removed", "fixed")]


@pytest.mark.parametrize(("close", "status"), [("2024-03-08", "expected"), ("2024-03-11", "fixed")])
def test_a_review_is_fixed_from_its_announcement(ledger, close, status):
    ladder(ledger).record(closes({close: {"C120": 100}}))
    ledger.run(despite="toy data")
    assert outline(ledger.forecast(days=6)) == [("C120", "added", status), ("C100", "removed", status)]


def test_days_bounds_it(ledger):
    running(ledger, fact("split", 33, new=2, held=1))
    assert (len(ledger.forecast()), len(ledger.forecast(days=6))) == (0, 1)
    with pytest.raises(InputError, match="from 1 to 260"):
        ledger.forecast(days=0)


def test_the_desk_sees_a_fact_that_a_dated_forecast_does_not(ledger):
    running(ledger, fact("split", 30, new=2, held=1, announced=DAYS[28]))
    assert (len(ledger.forecast()), len(ledger.forecast(at=DAYS[27]))) == (1, 0)


def test_a_fault_ahead_ends_only_the_index_that_it_touches(ledger):
    running(ledger, fact("special_dividend", 29, "FFF", amount=50), fact("split", 30, new=2, held=1))
    ledger.launch("bbc-30", on=DAYS[27], currency="USD")
    rows = ledger.forecast()
    assert [(row.index, row.change) for row in rows] == [("all-cap", "fault"), ("bbc-30", "split")]
    assert "from 10 to -40" in rows[0].depends_on


def test_an_index_that_ceases_has_no_changes_after_its_last_close(ledger):
    running(ledger, fact("split", 29, new=2, held=1), fact("split", 30, "BBB", new=2, held=1))
    ledger.cease("all-cap", on=DAYS[29], reason="No demand")
    assert [row.security for row in ledger.forecast()] == ["AAA"]


def test_it_needs_an_index(ledger):
    ledger.record(securities())
    with pytest.raises(NotFoundError, match="nothing to forecast"):
        ledger.forecast()
