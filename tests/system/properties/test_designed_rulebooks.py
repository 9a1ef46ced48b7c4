"""What must hold of rulebooks with calendars, reference closes, screens and limits, on generated markets."""

from collections import defaultdict
from datetime import date

import pytest

from groundrules.domain.causes import CauseKind, is_review, read_cause
from groundrules.domain.events.decisions import ReferencePricesUsed
from groundrules.domain.index_days import shift
from groundrules.projections.read_model.as_known import KnownLedger
from support.markets.wild_markets import DAYS, DESIGNED, WildMarket, launch_all, rulebook
from support.unchecked_ledger import UncheckedLedger

SLACK = 1e-11


@pytest.fixture(scope="module", params=range(3))
def calculated(request):
    market = WildMarket(request.param, companies=40)
    # A line's country and company are then those of its row, or of the line that it came from.
    market.events = [fact for fact in market.events if fact["kind"] not in ("reclassification", "spin_off")]
    return market, market.calculate(tuple(DESIGNED))


def at_the_open(ledger, index, day):
    return ledger.show(index, at=f"{day}T12:00Z")


def totals(weights, market, column):
    rows, sums = {row["security"]: row for row in market.securities}, defaultdict(float)
    for security, weight in weights.items():
        sums[rows[security][column]] += weight
    return list(sums.values())


@pytest.mark.parametrize("index", DESIGNED)
def test_weights_meet_every_limit_at_the_reference_prices(calculated, index):
    market, ledger = calculated
    decisions = KnownLedger(ledger._model()).decisions(index, date.min, date.max)
    weightings = [each for each in decisions if isinstance(each, ReferencePricesUsed)]
    assert len(weightings) == (2 if index == "ranked" else 1)
    capping = rulebook(index).capping
    for weighting in weightings:
        values = {
            line.security: weighting.prices[line.security] * line.shares * line.investability * line.capping
            for line in at_the_open(ledger, index, weighting.day).constituents
        }
        weights = {security: value / sum(values.values()) for security, value in values.items()}
        units = totals(weights, market, "company" if index == "concentrated" else "security")
        assert (capping.floor or 0) - SLACK <= min(units) <= max(units) <= capping.limit + SLACK
        if capping.large:
            assert sum(w for w in units if w > capping.large + SLACK) <= capping.large_total + SLACK
        for limit in capping.group_limits:
            assert max(totals(weights, market, limit.by)) <= limit.limit + SLACK


@pytest.mark.parametrize("index", DESIGNED)
def test_no_review_moves_the_level(calculated, index):
    _, ledger = calculated
    changes = ledger.changes(index)
    days = {change.date for change in changes if is_review(change.cause)}
    assert days
    for day in days:
        opening = at_the_open(ledger, index, day)
        value = sum(c.price * c.rate * c.shares * c.investability * c.capping for c in opening.constituents)
        assert value / opening.divisor == pytest.approx(opening.level, rel=1e-12)
        if not any(change.date == day and change.change == "revalued" for change in changes):
            assert opening.level == ledger.show(index, at=shift(day, -1)).level


def test_every_change_has_a_clause_and_a_cause(calculated):
    changes = calculated[1].changes()
    assert all(each.rule and read_cause(each.cause).kind is not CauseKind.UNEXPLAINED for each in changes)


def test_only_sessions_have_levels(calculated):
    market, ledger = calculated
    shut = {fact["effective"] for fact in market.design_tables[0]}
    assert [row.date for row in ledger.levels("screened")] == [day for day in DAYS[2:] if day not in shut]
    assert [row.date for row in ledger.levels("ranked")] == DAYS[2:]


def test_running_day_by_day_changes_no_bit(calculated):
    market, whole = calculated
    with UncheckedLedger(":memory:", by="test") as daily:
        daily.record(*market.design_tables)
        daily.record(market.securities[::-1], *market.tables()[1:])
        launch_all(daily, tuple(DESIGNED))
        for day in DAYS[3::2]:
            daily.run(through=day)
        daily.run()
        assert (daily.levels(), daily.changes()) == (whole.levels(), whole.changes())
        daily.verify()
