"""A cure is tried before it is offered, and following the first leads to the true levels."""

import pytest

from groundrules.application.checks.evidence.cures import is_complete
from support.following_cures import follow
from support.markets.operating_market import DAYS, fact, prices, securities, step

CAD = [{"date": day, "base": "CAD", "quote": "USD", "rate": 0.75} for day in DAYS[:20]]


def only_finding(ledger, *tables, lines=None):
    ledger.record(lines or securities(), *filter(None, tables))
    ledger.launch("all-cap", on=DAYS[0])
    (finding,) = ledger.check()
    return finding


def levels_after(ledger, cure):
    follow(ledger, cure)
    assert ledger.publish(restate="cured").holds == []
    return ledger.levels()


@pytest.mark.parametrize("dated", [14, 16])
def test_a_dividend_that_is_a_day_out_is_moved_and_not_cancelled(ledger, dated):
    finding = only_finding(
        ledger, prices(step(0.94), range(18), wobble=0), [fact("dividend", dated, amount=6)]
    )
    assert [(cure.verb, cure.arguments["effective"]) for cure in finding.cures if is_complete(cure)] == [
        ("event", str(DAYS[15]))
    ]
    # The 6 that AAA pays is all that it falls by, so the total return stands still.
    assert [row.total_return for row in levels_after(ledger, finding.cures[0])] == pytest.approx([1000] * 18)


def test_a_dividend_dated_tomorrow_holds_the_day_on_which_the_price_fell(ledger):
    only_finding(ledger, prices(step(0.94), range(16), wobble=0.005), [fact("dividend", 16, amount=6)])
    assert [hold.date for hold in ledger.publish().holds] == [DAYS[15]]


def test_a_close_from_the_other_listing_is_converted(ledger):
    closes = prices(lambda name, day: 0.75 if (name, day) == ("AAA", 15) else 1, range(17), wobble=0)
    finding = only_finding(ledger, closes, CAD, lines=securities(AAA={"currency": "CAD", "country": "CA"}))
    assert [row.level for row in levels_after(ledger, finding.cures[0])] == pytest.approx([1000] * 17)


def test_rights_whose_terms_are_crossed_get_them_back(ledger):
    # Three for ten at 40 give (100 + 12) / 1.3. The feed says forty for ten at 3.
    closes = prices(step(1.12 / 1.3), range(17), wobble=0)
    finding = only_finding(ledger, closes, [fact("rights", new=40, held=10, price=3)])
    assert len([cure for cure in finding.cures if is_complete(cure)]) == 1
    assert levels_after(ledger, finding.cures[0])[-1].level == pytest.approx(1000)


def test_a_split_that_restates_two_bonus_issues_is_the_one_to_cancel(ledger):
    bonuses = [fact("bonus", id=f"W{new}", new=new, held=10) for new in (8, 12)]
    closes = prices(step(1 / 3), range(17), wobble=0)
    finding = only_finding(ledger, closes, [fact("split", id="V", new=3, held=1), *bonuses])
    assert [cure.arguments["event_id"] for cure in finding.cures] == ["V"]
    assert levels_after(ledger, finding.cures[0])[-1].level == pytest.approx(1000)


@pytest.mark.parametrize("by", [0.8, 0.6])
def test_a_fall_with_no_evidence_gets_no_invented_terms(ledger, by):
    finding = only_finding(ledger, prices(step(by), range(17)))
    assert (finding.kind, "cause is unknown" in finding.cause) == ("unrecorded-spin-off", True)
    assert not any(map(is_complete, finding.cures))


def test_a_new_ticker_is_no_evidence_against_an_ordinary_fall(ledger):
    preferred = [{"date": DAYS[15], "security": "PREF", "price": 8}]
    ledger.record(securities(), prices(step(0.92), range(16)), preferred)
    assert ledger.check(all=True) == []


def test_a_cure_that_only_moves_the_jump_to_the_next_day_is_not_offered(ledger):
    finding = only_finding(ledger, prices(step(0.01), range(18)))
    assert (finding.kind, any(map(is_complete, finding.cures))) == ("wrong-unit", False)


def test_a_suspension_is_not_offered_for_a_line_that_has_traded_since(ledger):
    finding = only_finding(
        ledger, prices(lambda name, day: None if (name, day) == ("AAA", 15) else 1, range(18))
    )
    assert {cure.verb for cure in finding.cures} == {"record"}


def test_trying_cures_records_nothing(ledger):
    ledger.record(securities(), prices(step(1 / 4), range(17)))
    position = ledger.position
    assert is_complete(ledger.check()[0].cures[0])
    assert ledger.position == position


def euro(days, rate, pair="EUR/USD"):
    return [{"date": DAYS[day], "base": pair[:3], "quote": pair[4:], "rate": rate} for day in days]


IN_EUROS = securities(AAA={"currency": "EUR"})


def test_a_wrong_rate_beside_its_right_inverse_is_cancelled(ledger):
    rates = euro(range(15), 1.25) + euro([15], 0.8) + euro([15, 16], 0.8, "USD/EUR")
    finding = only_finding(ledger, prices(days=range(17), wobble=0), rates, lines=IN_EUROS)
    assert finding.cures[0].arguments["event_id"] == f"rate:EUR/USD:{DAYS[15]}"
    assert [row.level for row in levels_after(ledger, finding.cures[0])] == pytest.approx([1000] * 17)


def test_a_later_rate_of_the_inverse_pair_ends_the_doubt(ledger):
    rates = euro(range(15), 1.25) + euro([15], 0.8) + euro([16, 17], 0.8, "USD/EUR")
    only_finding(ledger, prices(days=range(18), wobble=0), rates, lines=IN_EUROS)
    ledger.run(through=DAYS[15], despite="a deadline")
    assert ledger.publish().holds == []


def test_a_line_that_vanishes_is_offered_a_takeover_for_shares(ledger):
    finding = only_finding(ledger, prices(step(None), range(16), wobble=0))
    (cure,) = (each for each in finding.cures if "acquirer" in each.asks)
    follow(ledger, cure, acquirer="BBB", new=2, held=1)
    assert ledger.publish().holds == []
    assert ledger.levels()[-1].level == pytest.approx(1000)


def test_a_close_whose_first_digits_changed_places_gets_them_back(ledger):
    # BBB closes at 37.5. The 73.5 of its last day is nearly what a 1-for-2 split would give.
    closes = prices(
        lambda name, day: (1.47 if day == 15 else 0.75) if name == "BBB" else 1, range(16), wobble=0
    )
    finding = only_finding(ledger, closes)
    assert [row.level for row in levels_after(ledger, finding.cures[0])] == pytest.approx([1000] * 16)


@pytest.mark.parametrize(("volume", "is_offered"), [(1500, True), (1001, False)])
def test_a_fall_of_a_third_is_offered_a_split_only_if_more_shares_traded(ledger, volume, is_offered):
    closes = prices(step(2 / 3), range(16), lambda _, day: volume if day == 15 else 1000 + day)
    assert is_complete(only_finding(ledger, closes).cures[0]) == is_offered
