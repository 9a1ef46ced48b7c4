"""On generated markets, under every rulebook and weighting: what is said tonight happens tomorrow."""

import math
from collections import Counter
from datetime import UTC, datetime
from functools import cache

import pytest

from groundrules.application.delivery.day_reports import DayAsked, day_reports
from groundrules.application.publishing.bulletins import Bulletins
from support.markets.wild_markets import DAYS, DESIGNED, LAUNCH, SHRUNK, WEIGHTED, WildMarket, launch_all
from support.unchecked_ledger import UncheckedLedger

# One market gives some 2,000 forecast rows, and looking ahead from each of its days is slow.
seeds = pytest.mark.parametrize("seed", range(1))
RULEBOOKS = (*SHRUNK, *WEIGHTED)
EVES = DAYS[DAYS.index(LAUNCH) : -1]
FIGURES = ("date", "index", "security", "change", "rule", "cause", "shares", "investability", "capping")
VALUATIONS = ("divisor_before", "divisor_after", "price")


@cache
def calculated(seed):
    market = WildMarket(seed)
    ledger = market.calculate(RULEBOOKS)
    return market, ledger, {day: tonight(ledger, day) for day in EVES}


def tonight(ledger, day):
    indices = [row.index for row in ledger.levels(start=day, end=day)]
    return list(day_reports(Bulletins(ledger._known()), {DayAsked(day): indices}))


def cells(row, names):
    return tuple(getattr(row, name) for name in names)


def weighting(lines):
    return {line.security: (line.currency, line.shares, line.investability, line.capping) for line in lines}


@seeds
def test_tonights_opening_file_is_tomorrows_index(seed):
    _, ledger, sent = calculated(seed)
    for news in (news for evening in sent.values() for news in evening if news.applied or news.forecast):
        day, divisor, lines = news.next_open
        opening = ledger.show(news.state.index, at=datetime(day.year, day.month, day.day, 12, tzinfo=UTC))
        closing = ledger.show(news.state.index, at=day)
        assert (lines, divisor) == (opening.constituents, opening.divisor)
        assert (weighting(lines), divisor) == (weighting(closing.constituents), closing.divisor)
        for state in (opening, closing) if divisor else ():
            value = math.fsum(line.market_value for line in state.constituents)
            assert value == pytest.approx(state.level * divisor, rel=1e-12)


@seeds
def test_every_fixed_row_happens_as_stated(seed):
    _, ledger, sent = calculated(seed)
    changes, statuses = ledger.changes(), Counter()
    happened, valued = ({cells(row, names) for row in changes} for names in (FIGURES, FIGURES + VALUATIONS))
    for day, evening in sent.items():
        tomorrow, rows = DAYS[DAYS.index(day) + 1], [row for news in evening for row in news.forecast]
        next_open = [cells(row, FIGURES + VALUATIONS) for row in rows if row.date == tomorrow]
        assert Counter(next_open) == Counter(row for row in valued if row[0] == tomorrow)
        for row in (row for row in rows if row.date <= DAYS[-1]):
            assert (row.status == "fixed") == (row.depends_on is None)
            assert row.status == "expected" or cells(row, FIGURES) in happened, (day, row)
            statuses[row.status, row.date == tomorrow] += 1
    # Calling every row expected would pass the above.
    assert statuses["expected", True] == 0
    assert statuses["fixed", False] > statuses["expected", False] / 4 > 0


@seeds
def test_the_last_pro_forma_file_is_the_index_after_its_review(seed):
    _, _, sent = calculated(seed)
    finals = [news for evening in sent.values() for news in evening if news.after_review]
    finals = [news for news in finals if news.after_review.day == news.next_open.day]
    assert {news.family for news in finals} >= {"bbc-30", "cnbc-300", "global-100", "global-sector"}
    assert all(news.after_review == news.next_open for news in finals)


@pytest.mark.parametrize("day", [DAYS[9], DAYS[22]])
def test_the_files_of_a_past_day_owe_nothing_to_later_closes(day):
    market, _, sent = calculated(0)
    with UncheckedLedger(":memory:", by="test") as then:
        prices, rates = (
            [row for row in rows if row["date"] <= day] for rows in (market.prices, market.rates)
        )
        then.record(market.securities, market.events, rates, market.withholding, prices, market.weights)
        launch_all(then, RULEBOOKS)
        then.run()
        for early, late in zip(tonight(then, day), sent[day], strict=True):
            assert (early.next_open, early.after_review) == (late.next_open, late.after_review)
            for row, later in zip(early.forecast, late.forecast, strict=True):
                # A finding marks a row only while its day is still to be published.
                is_marked = "open finding" in (row.depends_on or "")
                assert cells(row, FIGURES) == cells(later, FIGURES) and (row == later or is_marked)


def test_files_come_true_under_calendars_screens_reference_closes_and_limits():
    ledger = WildMarket(0, companies=40).calculate(tuple(DESIGNED))
    happened, proformas = {cells(row, FIGURES) for row in ledger.changes()}, set()
    for news in (news for day in EVES if ledger.levels(start=day, end=day) for news in tonight(ledger, day)):
        index, (day, divisor, lines) = news.state.index, news.next_open
        if day > DAYS[-1]:
            continue
        assert day == ledger.levels(index, start=news.state.date)[1].date
        closing = ledger.show(index, at=day)
        # Across a holiday, other markets' closes can still alter the divisor and a weighting.
        if day == DAYS[DAYS.index(news.state.date) + 1]:
            assert (weighting(lines), divisor) == (weighting(closing.constituents), closing.divisor)
        for row in news.forecast:
            assert row.status == "expected" or row.date > DAYS[-1] or cells(row, FIGURES) in happened, row
        if news.after_review and news.after_review.day == day:
            assert news.after_review == news.next_open
            proformas.add((index, day.month))
    assert {index for index, _ in proformas} == DESIGNED.keys()
