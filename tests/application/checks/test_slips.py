"""Each kind of slip in a running line's closes or facts holds its day, and its innocent twin is published."""

import math
from datetime import date

import pytest

from support.following_cures import follow
from support.markets.operating_market import DAYS, SHARES, fact, prices, securities, step
from .slip_cases import broad_market, held, published


def everyone(by, on=15):
    return lambda name, day: by if day >= on else 1


def until(by, last, first=15):
    return lambda name, day: by if name == "AAA" and first <= day <= last else 1


# AAA closes at 99 on day 14, and at 100 times its factor on day 15. BBB costs half as much.
STOPS, HALVES = step(None), step(0.5)
SLIPS = {
    "a bid in pounds on a line in pence": (STOPS, [fact("merger", price=1.2)], "wrong-exit-price"),
    "a bid in pence on a line in pounds": (STOPS, [fact("merger", price=12000)], "wrong-exit-price"),
    "a healthy line at zero": (STOPS, [fact("deletion", price=0)], "wrong-exit-price"),
    "the cash leg as the exit price": (
        STOPS,
        [fact("merger", acquirer="BBB", new=1.2, held=1, price=40)],
        "wrong-exit-price",
    ),
    "a merger upside down": (STOPS, [fact("merger", acquirer="BBB", new=1, held=2)], "inverted-ratio"),
    "a merger's ratio times ten": (STOPS, [fact("merger", acquirer="BBB", new=20, held=1)], "wrong-terms"),
    "a cash bid in cents": (STOPS, [fact("merger", amount=10500)], "wrong-terms"),
    "rights priced in pence": (step(0.9), [fact("rights", new=1, held=4, price=5000)], "wrong-terms"),
    "rights priced in pounds": (step(0.9), [fact("rights", new=1, held=4, price=0.5)], "wrong-terms"),
    "a buyback priced in pounds": (step(1), [fact("buyback", fraction=0.1, price=1)], "wrong-terms"),
    "a right ex_price on an inverted split": (
        HALVES,
        [fact("split", new=1, held=2, ex_price=49.5)],
        "inverted-ratio",
    ),
    "a mistyped ex_price": (HALVES, [fact("split", new=2, held=1, ex_price=4.95)], "wrong-terms"),
    "a price adjustment that did not happen": (
        step(1),
        [fact("price_adjustment", ex_price=80)],
        "already-adjusted",
    ),
    "a small bonus that did not happen": (step(1), [fact("bonus", new=1, held=10)], "already-adjusted"),
    "a dividend in pounds": (step(0.95), [fact("dividend", amount=0.05)], "undersized-dividend"),
    "a first dividend in pounds, on a day that hides its fall": (
        step(0.97),
        [fact("dividend", amount=0.05)],
        "undersized-dividend",
    ),
    "a tenth of the usual dividend": (
        step(1),
        [fact("dividend", 2, amount=1), fact("dividend", amount=0.1)],
        "undersized-dividend",
    ),
    "ten times the usual dividend": (
        step(1),
        [fact("dividend", 2, amount=0.2), fact("dividend", amount=2)],
        "outsized-dividend",
    ),
    "a dividend and its rounding": (
        step(0.977),
        [fact("dividend", amount=2.3125), fact("dividend", amount=2.31)],
        "duplicate",
    ),
    "a dividend under two kinds": (
        step(0.98),
        [fact("dividend", amount=2), fact("capital_repayment", amount=2)],
        "duplicate",
    ),
    "a spin-off also given as a payment": (
        step(0.8),
        [
            fact("spin_off", child="KID", new=1, held=1, price=20, universes="none"),
            fact("special_dividend", amount=20.1),
        ],
        "duplicate",
    ),
    "an ordinary count for a receipt's": (
        step(1),
        [fact("share_change", shares=13 * SHARES)],
        "wrong-shares",
    ),
    "a count in thousands": (step(1), [fact("weighting_change", shares=SHARES // 1000)], "wrong-shares"),
    "a float of 0.8% for 80%": (step(1), [fact("free_float_change", free_float=0.008)], "wrong-float"),
    "a deletion of a line that trades on": (step(1), [fact("deletion")], "price-after-delisting"),
    "a rights issue whose close is 13% above its ex-price": (
        step((99 + 0.3 * 70) / 1.3 / 99),
        [fact("rights", new=3, held=10, price=22)],
        "wrong-terms",
    ),
    "one close missing": (until(None, 15), [], "stale-price"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_in_one_line_holds_its_day(ledger, slip):
    factor, facts, kind = SLIPS[slip]
    result = published(ledger, prices(factor, range(20)), facts)
    assert held(result) == [(kind, "AAA", DAYS[15])]
    assert result.outcomes[0].through == DAYS[14]


INNOCENT = {
    "a crash": (
        lambda name, day: {"AAA": 0.7, "BBB": 0.78, "CCC": 0.85}.get(name, 0.76) if day >= 15 else 1,
        [],
    ),
    "a bid at a premium of a third": (STOPS, [fact("merger", price=132)]),
    "shares and cash": (STOPS, [fact("merger", acquirer="BBB", new=1.2, held=1, amount=40)]),
    "near equals, at a premium of a tenth": (
        lambda name, day: 2.16 if name == "BBB" else STOPS(name, day),
        [fact("merger", acquirer="BBB", new=103, held=100)],
    ),
    "shares, with the cash left out": (STOPS, [fact("merger", acquirer="BBB", new=1.2, held=1)]),
    "a placing of a third": (step(1), [fact("share_change", shares=SHARES * 4 // 3)]),
    "a float that halves": (step(1), [fact("free_float_change", free_float=0.5)]),
    "a suspension": (until(None, 17), [fact("suspension"), fact("resumption", 18)]),
    "a suspension that ends in a collapse": (
        lambda name, day: 1 if name != "AAA" or day < 15 else None if day < 18 else 0.3,
        [fact("suspension"), fact("resumption", 18)],
    ),
    "a suspension filled with its last close": (
        lambda name, day: 1 / (1 + 0.01 * ((day + 1) % 3 - 1)) if name == "AAA" and 15 <= day < 18 else 1,
        [fact("suspension"), fact("resumption", 18)],
    ),
    "a suspended line at zero": (STOPS, [fact("suspension"), fact("deletion", 18, price=0)]),
    "rights above the market": (step(1), [fact("rights", new=1, held=4, price=110)]),
    "rights at a deep discount": (step((99 + 2 * 10) / 3 / 99), [fact("rights", new=2, held=1, price=10)]),
    "two bonus issues that are alike": (HALVES, [fact("bonus", id=name, new=5, held=10) for name in "AB"]),
    "an ordinary and a special dividend": (
        step(0.94),
        [fact("dividend", amount=1), fact("special_dividend", amount=5)],
    ),
    "two different payments on one day": (
        step(0.965),
        [fact("dividend", amount=2.2), fact("dividend", amount=1.4)],
    ),
    "two payments a cent apart": (step(1), [fact("dividend", amount=each) for each in (0.2, 0.21)]),
    "a yearly extra dividend, again": (
        step(1),
        [fact("dividend", on, amount=each) for on, each in ((1, 0.9), (8, 0.2), (15, 1.9))],
    ),
}


@pytest.mark.parametrize("case", INNOCENT)
def test_an_innocent_day_is_published(ledger, case):
    factor, facts = INNOCENT[case]
    result = published(ledger, prices(factor, range(20)), facts)
    assert (held(result), result.outcomes[0].through) == ([], DAYS[19])


def test_a_fall_of_a_fifth_is_a_doubt_only_in_a_quiet_large_stock(ledger):
    def factor(name, day):
        swing = 1.12 if name == "FFF" and day % 2 else 1
        return swing * (0.8 if name in ("AAA", "FFF") and day >= 16 else 1)

    ledger.record(securities(FFF={"shares": SHARES // 1000}), prices(factor))
    assert [(each.security, each.date) for each in ledger.check(all=True)] == [("AAA", DAYS[16])]


def test_a_move_that_every_line_shares_is_no_crash_if_it_is_a_change_of_unit(ledger):
    assert {kind for kind, _, _ in held(published(ledger, prices(everyone(0.01), range(16))))} == {
        "wrong-unit"
    }


def test_a_child_that_trades_later_is_linked_to_the_fall(ledger):
    child = [{"date": DAYS[day], "security": "KID", "price": 20} for day in (17, 18)]
    (hold,) = published(ledger, prices(step(0.8), range(19), wobble=0), child).holds
    terms = {"kind": "spin_off", "effective": str(DAYS[15]), "child": "KID", "new": 1, "held": 1, "price": 20}
    assert terms.items() <= hold.finding.cures[0].arguments.items()


def test_a_close_with_its_point_slipped_offers_the_likely_one(ledger):
    (hold,) = published(ledger, prices(step(100), range(16))).holds
    assert hold.finding.cures[0].operands == ([{"date": str(DAYS[15]), "security": "AAA", "price": 100}],)


EURO = [{"date": day, "base": "EUR", "quote": "HRK", "rate": 7.5} for day in DAYS[:20]]
EURO += [{"date": day, "base": "EUR", "quote": "USD", "rate": 1.1} for day in DAYS[:20]]
IN_KUNA, IN_EUROS = securities(AAA={"currency": "HRK"}), prices(step(1 / 7.5), range(20))


def test_a_change_of_currency_is_held_until_it_is_recorded(ledger):
    (hold,) = published(ledger, IN_EUROS, EURO, lines=IN_KUNA).holds
    assert hold.finding.cures[0].arguments["kind"] == "redenomination"
    follow(ledger, hold.finding.cures[0])
    assert ledger.publish().holds == []


def test_a_redenomination_whose_closes_stay_in_the_old_currency(ledger):
    result = published(
        ledger, prices(days=range(20)), EURO, [fact("redenomination", currency="EUR")], lines=IN_KUNA
    )
    assert held(result) == [("already-adjusted", "AAA", DAYS[15])]


def test_a_dividend_again_in_another_currency(ledger):
    facts = [fact("dividend", 14, amount=1.1), fact("dividend", amount=1, currency="EUR")]
    assert held(published(ledger, prices(days=range(20)), EURO, facts)) == [("duplicate", "AAA", DAYS[15])]


def test_a_child_on_when_issued_closes_is_no_finding(ledger):
    child = [{"date": day, "security": "KID", "price": 19.8} for day in DAYS[13:20]]
    spin_off = fact("spin_off", child="KID", new=1, held=1)
    assert published(ledger, prices(step(0.8), range(20)), child, [spin_off]).holds == []


def test_an_entrant_whose_stated_price_is_in_another_unit(ledger):
    closes = prices(lambda name, day: None if name == "AAA" and day < 15 else 1, range(20))
    result = published(
        ledger, closes, [fact("addition", price=1)], lines=securities(AAA={"universes": "none"})
    )
    assert held(result) == [("wrong-terms", "AAA", DAYS[15])]


def test_an_acquirers_total_in_thousands(ledger):
    merger = fact("merger", acquirer="BBB", new=2, held=1, shares=3 * SHARES // 1000)
    assert held(published(ledger, prices(STOPS, range(20)), [merger])) == [("wrong-shares", "BBB", DAYS[15])]


def test_closes_that_come_back_with_no_resumption(ledger):
    result = published(ledger, prices(until(None, 17), range(20)), [fact("suspension")])
    assert held(result) == [("price-while-suspended", "AAA", DAYS[18])]


def test_a_line_that_never_stopped_trading_is_held_and_does_not_leave_at_zero(ledger):
    assert held(published(ledger, prices(), [fact("suspension", 5)])) == [
        ("price-while-suspended", "AAA", DAYS[6])
    ]
    # The parent series deletes it on day 21 of its suspension.
    ledger.run(through=DAYS[24], despite="test")
    assert held(ledger.publish()) == [("price-while-suspended", "AAA", DAYS[25])]


@pytest.mark.parametrize(("close", "is_held"), [(2360, True), (2350, False)])
def test_a_modest_move_is_a_doubt_if_no_trade_could_have_set_the_close(ledger, close, is_held):
    lines = broad_market()[0]
    closes = [
        {
            "date": day,
            "security": f"S{n}",
            "price": close if (n, day) == (0, DAYS[2]) else 2175 + 25 * (n + day.day % 2),
        }
        for day in DAYS[:3]
        for n in range(60)
    ]
    assert held(published(ledger, closes, lines=lines)) == [("wrong-price", "S0", DAYS[2])] * is_held


def test_a_stray_close_years_ahead_is_one_finding(ledger):
    stray = {"date": date(2042, 4, 1), "security": "AAA", "price": 300}
    ledger.record(securities(), prices(days=range(5)), [stray])
    assert [(each.kind, each.date) for each in ledger.check()] == [("misdated-closes", stray["date"])]


@pytest.mark.parametrize("slip", [100, 0.01])
def test_a_close_in_another_unit_on_an_ex_date_is_not_blamed_on_the_ratio(ledger, slip):
    closes = prices(step(0.5 * slip), range(16))
    (hold,) = published(ledger, closes, [fact("split", new=2, held=1)]).holds
    assert (hold.finding.kind, hold.finding.cures[0].operands[0][0]["price"]) == ("wrong-unit", 50)
    assert "event" not in [cure.verb for cure in hold.finding.cures]


def after_two_months(*moves):
    """AAA makes these moves on its last days, after 45 on which it moved by 1% or 2%."""

    def factor(name, day):
        return math.prod(moves[: max(day - 44, 0)]) if name == "AAA" else 1

    return prices(factor, range(45 + len(moves)))


@pytest.mark.parametrize(
    ("moves", "facts", "kind"),
    [
        ([0.885], [], "unrecorded-spin-off"),
        ([1.115], [], None),
        ([0.91, 0.885], [], None),
        ([1.005], [fact("dividend", 45, amount=3.6)], "outsized-dividend"),
        ([0.975], [fact("dividend", 45, amount=3.6)], None),
        ([0.99], [fact("dividend", 3, amount=0.5), fact("dividend", 45, amount=0.02)], "undersized-dividend"),
        ([0.99], [fact("dividend", 3, amount=0.02), fact("dividend", 45, amount=0.02)], None),
    ],
    ids=["a fall", "a rise", "a run of falls", "an unseen dividend", "a seen one", "a new low", "a habit"],
)
def test_a_line_whose_habits_are_known_is_judged_closer(ledger, moves, facts, kind):
    ledger.record(securities(), after_two_months(*moves), *[facts] * bool(facts))
    assert [each.kind for each in ledger.check(start=DAYS[45])] == [kind] * bool(kind)


def test_a_merger_of_near_equals_that_is_upside_down(ledger):
    # AAA is worth 1.08 of BBB, and the ratio as given makes that 0.93.
    closes = prices(lambda name, day: STOPS(name, day) if name != "BBB" else 2 / 1.08, range(17), wobble=0)
    merger = fact("merger", acquirer="BBB", new=1, held=1.08)
    assert held(published(ledger, closes, [merger])) == [("inverted-ratio", "AAA", DAYS[15])]


@pytest.mark.parametrize("price", [50, 0.01])
def test_a_small_acquirers_wrong_ratio_is_weighed_by_its_targets_weight(ledger, price):
    # BBB is next to nothing, and takes over half of the market for far too few of its shares.
    closes = prices(lambda name, day: price / 50 if name == "BBB" else STOPS(name, day), range(17), wobble=0)
    merger = fact("merger", acquirer="BBB", new=price, held=100)
    result = published(ledger, closes, [merger], lines=securities(BBB={"shares": 1_000_000}))
    assert held(result) == [("inverted-ratio", "AAA", DAYS[15])]
