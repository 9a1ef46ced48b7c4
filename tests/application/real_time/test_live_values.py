"""Levels, statuses and beats. live_market.py has the arithmetic."""

from datetime import date, timedelta

import attrs
import pytest

from groundrules import CalculationError, HeldError, InputError, NotFoundError
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.application.real_time import journal
from groundrules.domain.rulebook import trading_hours
from support.markets.live_market import (
    DAY,
    EVE,
    at,
    brief,
    closes,
    faults,
    firm,
    launch,
    rate,
    replay,
    start,
    tick,
)


def test_a_replay_covers_the_first_tick_to_the_beat_after_the_last(trio):
    ticks = [tick("14:00:01", "AAA", 101), tick("14:00:20", "BBB", 41), tick("14:00:50", "CCC", 990)]
    assert replay(trio, ticks) == [
        ("14:00:15", 1005, "PART"),  # 50.5 of 100.5 is firm
        ("14:00:30", 1012.5, "FIRM"),  # EUR 1 × 600,000 × 1.25 is 7.5 points
        ("14:00:45", 1012.5, "FIRM"),
        ("14:01:00", 1010.5, "FIRM"),  # GBX 10 × 1,000,000 × 0.02 is 2 points
    ]


def test_a_tick_at_a_beat_counts_for_it(trio):
    ticks = [tick("14:00:15", "AAA", 101), tick("14:00:15.000001", "AAA", 102), tick("14:00:30", "AAA", 103)]
    assert replay(trio, ticks) == [("14:00:15", 1005, "PART"), ("14:00:30", 1015, "PART")]


def test_each_index_keeps_its_own_beat_and_only_real_time_ones_publish(trio):
    launch(trio, "slow", 60)
    trio.launch("all-cap", on=EVE)
    values = trio.live([tick("14:00:50", "AAA", 101), tick("14:01:01", "AAA", 102)], replay=True).values
    assert [(f"{v.time:%M:%S}", v.index, v.level) for v in values] == [
        ("01:00", "slow", 1005),
        ("01:00", "trio", 1005),
        ("01:15", "trio", 1010),
        ("02:00", "slow", 1010),
    ]
    assert trio.live_values() == values
    assert trio.live_values(latest=True) == values[2:]
    assert trio.live_values("slow", on=DAY) == [values[0], values[3]]
    assert trio.live_values(on=EVE) == []


def test_the_latest_rate_wins_either_way_round_and_moves_pence(trio):
    ticks = [
        rate("14:00:01", "EUR/USD", 1.3),
        rate("14:00:16", "USD/EUR", 0.8),
        rate("14:00:31", "GBP/USD", 2.1),
    ]
    # EUR 24m at 0.05 more is 12 points; 1 / 0.8 is the open's rate; GBP 10m at 0.1 more is 10 points.
    assert [level for _, level, _ in replay(trio, ticks)] == [1012, 1000, 1010]


def test_a_cross_rate_follows_its_legs(trio):
    launch(trio, "sterling", currency="GBP")
    trio.live([rate("14:00:01", "GBP/USD", 2.05)], replay=True)
    # GBP 50m at the open. AAA and BBB are USD 80m, and CCC stays GBP 10m.
    assert brief(trio.live_values("sterling")) == [("14:00:15", (80 / 2.05 + 10) * 20, "PART")]
    rates = {row.security: row.rate for row in trio.show("sterling", at=at("14:00:15")).constituents}
    assert rates == pytest.approx({"AAA": 1 / 2.05, "BBB": 1.25 / 2.05, "CCC": 0.01})


@pytest.mark.parametrize(("price", "status"), [(33.99, "PART"), (34, "FIRM")])
def test_exactly_three_quarters_is_firm(trio, price, status):
    # AAA at 69 is 34.5m and BBB at 34 is 25.5m: 60m of 80m.
    trio.hold("trio", reason="to step past the limit")
    trio.live([tick("14:00:01", "AAA", 69), tick("14:00:01", "BBB", price)], replay=True)
    trio.release("trio", reason="real")
    assert replay(trio, [tick("14:00:16", "AAA", 69)])[0][2] == status


def test_values_rest_on_the_opening_after_the_days_facts(trio):
    trio.record([{"kind": "split", "security": "AAA", "effective": DAY, "new": 4, "held": 1}])
    ticks = [tick("14:00:01", "BBB", 40), tick("14:00:16", "AAA", 25.25)]
    assert replay(trio, ticks) == [("14:00:15", 1000, "PART"), ("14:00:30", 1005, "FIRM")]


def test_a_suspended_line_is_frozen_and_never_firm(trio):
    trio.record([{"kind": "suspension", "security": "BBB", "effective": DAY}])
    ticks = [*firm("14:00:01"), tick("14:00:02", "BBB", 41)]
    assert replay(trio, ticks) == [("14:00:15", 1000, "PART")]
    assert {row.security: row.price for row in trio.show("trio", at=at("14:00:15")).constituents}["BBB"] == 40


def test_a_new_ticker_outranks_the_old_one(trio):
    trio.record([{"kind": "rename", "security": "AAA", "effective": DAY, "ticker": "NEW"}])
    ticks = [tick("14:00:01", "AAA", 101), tick("14:00:16", "NEW", 102), tick("14:00:17", "AAA", 7)]
    assert [level for _, level, _ in replay(trio, ticks)] == [1005, 1010]
    assert trio.show("trio", at=at("14:00:30")).constituents[0].price == 102


def test_nothing_is_published_outside_the_hours(trio):
    # 02:00 to 21:10 in London's summer.
    report = trio.live([tick("00:10:00", "AAA", 101), tick("20:10:01", "AAA", 102)], replay=True)
    values = brief(report.values)
    assert (values[0], values[-1]) == (("01:00:00", 1005, "PART"), ("20:10:00", 1005, "PART"))
    assert len(values) == (19 * 60 + 10) * 4 + 1
    assert report.after_close == 1


def test_bad_ticks_are_counted_and_never_stop_the_feed(trio):
    report = trio.live(
        [
            tick("14:00:00", "AAA", 1, day=EVE),
            tick("14:00:10", "AAA", 101),
            tick("14:00:09", "AAA", 1),
            tick("19:00:00", "ZZZ", 5),
            tick("14:00:00", "AAA", 1, day="2025-07-09"),
            *(
                tick("14:00:11", "AAA", price)
                for price in ("x", 0, -1, float("nan"), 1e308, None, True, "1_0")
            ),
            {"time": f"{DAY}T14:00:11", "security": "AAA", "price": 1},
            rate("14:00:11", "GBP/GBX", 1),
            rate("14:00:11", "EUR/QQQ", 1),
            tick("14:00:11", "AAA", 1) | rate("14:00:11", "EUR/USD", 1),
            None,
            "AAA",
            tick("14:00:16", "AAA", 102),
            tick("14:00:14", "BBB", 41),
        ],
        replay=True,
    )
    assert brief(report.values) == [("14:00:15", 1005, "PART"), ("14:00:30", 1017.5, "FIRM")]
    counts = (
        report.ticks,
        report.other_day,
        report.out_of_order,
        report.unknown,
        report.malformed,
        report.late,
    )
    assert counts == (21, 2, 1, 1, 14, 1)
    assert "ticks, row 4: 'ZZZ' is no security or ticker on record." in report.warnings
    assert faults(trio) == []


def test_a_flood_of_faults_gives_few_warnings(trio):
    report = trio.live([tick("14:00:01", "ZZZ", 1)] * 1000, replay=True)
    assert (report.unknown, len(report.warnings), report.published) == (1000, 8, 0)


def test_ticks_of_another_day_open_nothing(trio):
    trio.record(closes(DAY))
    position = trio.position
    with pytest.raises(InputError, match=f"publish.*through.*{DAY}"):
        trio.live([tick("14:00:01", "AAA", 101, day="2024-07-10")], replay=True)
    with pytest.raises(InputError, match=f"{EVE} has closed"):
        trio.live([tick("14:00:01", "AAA", 101, day=EVE)], replay=True)
    with pytest.raises(InputError, match="no tick that can be read"):
        trio.live([tick("14:00:01", "AAA", "x")], replay=True)
    assert trio.live([], replay=True).published == 0
    assert trio.position == position


def test_prices_on_record_are_not_closed_by_live(trio):
    trio.record(closes(DAY, 102), closes("2024-07-10", 103))
    assert replay(trio, [tick("14:00:01", "AAA", 101)]) == [("14:00:15", 1005, "PART")]
    assert len(trio.levels()) == 1


def test_an_index_that_is_behind_is_named(trio):
    launch(trio, "slow", 60)
    trio.record(closes(DAY))
    trio.run("trio", despite="toy data")
    with pytest.raises(CalculationError, match=f"slow must first close on {DAY}"):
        trio.live([], replay=True)


def test_an_amendment_on_the_day_decides_who_publishes(trio):
    trio.amend("trio", to="all-cap", on=DAY, reason="end of day only")
    with pytest.raises(NotFoundError, match="publishes in real time"):
        trio.live(firm("14:00:01"), replay=True)


def test_a_tick_may_name_its_security_by_an_identifier(trio):
    trio.record(
        [{"kind": "rename", "security": "AAA", "effective": DAY, "name": "A", "isin": "US0378331005"}]
    )
    assert replay(trio, [tick("14:00:01", "US0378331005", 101)]) == [("14:00:15", 1005, "PART")]


@pytest.mark.parametrize("hours_on_record", [True, False])
def test_values_still_verify_after_the_zone_rules_change(trio, monkeypatch, hours_on_record):
    if not hours_on_record:
        # As the first release stored an opening.
        encode = journal.encode
        without = lambda event: attrs.evolve(event, hours=None) if hasattr(event, "hours") else event  # noqa: E731
        monkeypatch.setattr(journal, "encode", lambda event: encode(without(event)))
    opens = trading_hours.opens_at(trio._known().rulebook("trio").hours, date.fromisoformat(DAY))
    assert trio.live([(opens, "AAA", 101)], replay=True).values[0].time == opens
    # Summer time is abolished, so the day now opens an hour later in UTC.
    instant_then = trading_hours.instant
    monkeypatch.setattr(trading_hours, "instant", lambda *terms: instant_then(*terms) + timedelta(hours=1))
    trio.verify()


def test_pairs_that_have_not_ticked_keep_the_rulebooks_fixing(ledger):
    start(ledger).record([{"date": EVE, "base": "EUR", "quote": "USD", "rate": 2.5, "fixing": "noon"}])
    keys = {"extends": "all-cap", "id": "fixed", "fixing": "noon", "real_time": {"every_seconds": 15}}
    ledger.launch(rulebook_from(keys, "test"), on=EVE)
    ledger.cease("trio", on=EVE, reason="only the other is wanted")
    # BBB is USD 60m of 130m at the fixing. The pound adds 1% to CCC's 20m, and then the euro 1% to BBB.
    ticks = [rate("14:00:01", "GBP/USD", 2.02), rate("14:00:16", "EUR/USD", 2.525)]
    assert replay(ledger, ticks) == [("14:00:15", 130_200 / 130, "PART"), ("14:00:30", 130_800 / 130, "PART")]


def test_a_line_redenominated_today_ticks_in_its_new_currency(trio):
    trio.record([{"kind": "redenomination", "security": "BBB", "effective": DAY, "currency": "GBP"}])
    # EUR 40 is GBP 25. GBP 26 adds USD 1.2m, and then the pound 1% to BBB's 31.2m and CCC's 20m.
    ticks = [tick("14:00:01", "BBB", 26), rate("14:00:16", "GBP/USD", 2.02), rate("14:00:17", "EUR/USD", 1.3)]
    assert replay(trio, ticks) == [("14:00:15", 1012, "PART"), ("14:00:30", 1017.12, "PART")]


@pytest.mark.parametrize(("policy", "level"), [("equal", 1000 + 10 / 3), ("price", 1000 * 121 / 120)])
def test_values_follow_the_weighting_policy_through_a_split(ledger, policy, level):
    start(ledger).record([{"kind": "split", "security": "AAA", "effective": DAY, "new": 2, "held": 1}])
    keys = {
        "extends": "all-cap",
        "id": "own",
        "weighting": {"policy": policy},
        "real_time": {"every_seconds": 15},
    }
    ledger.launch(rulebook_from(keys, "test"), on=EVE)
    ledger.cease("trio", on=EVE, reason="only the other is wanted")
    # At the open one share of each is USD 50 + 50 + 20. BBB gains 2% under price weights, and 1% under equal.
    price = 40.8 if policy == "price" else 40.4
    assert replay(ledger, [tick("14:00:01", "BBB", price)]) == [("14:00:15", level, "PART")]


def test_an_opening_that_awaits_approval_publishes_no_value(trio):
    trio.controls(four_eyes=True, reason="policy")
    entry = trio.event("split", "AAA", effective=DAY, new=2, held=1, by="ann").entry
    with pytest.raises(HeldError, match=f"Entry {entry}"):
        trio.live([tick("14:00:01", "AAA", 51)], replay=True)
    trio.approve(entry, by="bob")
    assert replay(trio, [tick("14:00:01", "AAA", 51)]) == [("14:00:15", 1010, "PART")]


def test_an_index_that_the_gate_holds_does_not_stop_the_others_values(trio):
    trio.controls(four_eyes=True, reason="policy")
    launch(trio, "waiting")
    trio.record(closes(DAY))
    assert [row.status for row in trio.publish().outcomes] == ["published", "held"]
    report = trio.live([tick("14:00:01", "AAA", 101, day="2024-07-10")], replay=True)
    assert [(value.index, value.level) for value in report.values] == [("trio", 1005)]
    assert f"waiting is held on {DAY}" in report.warnings[0]
