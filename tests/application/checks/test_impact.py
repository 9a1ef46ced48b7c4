"""A finding's size on each index, the days that it holds, and the saved scans behind them."""

import attrs
import pytest

from groundrules import HeldError, InputError, Ledger
from groundrules.application.checks import scan
from groundrules.application.checks.detectors.price_jumps import PriceJumps
from groundrules.application.checks.evidence import cures
from groundrules.application.checks.evidence.market_day import Detector
from groundrules.application.journal.entry import Entry
from groundrules.domain.events.recorded import FindingAcknowledged
from groundrules.storage import streams
from support.markets.operating_market import DAYS, PRICES, SHARES, fact, prices, securities, step


def weighted(tmp_path, policy):
    path = tmp_path / f"{policy}.toml"
    path.write_text(
        f'extends = "all-cap"\nid = "{policy}"\nname = "{policy}"\n[weighting]\npolicy = "{policy}"\n'
    )
    return path


def table(on, **weights):
    return [
        {"index": "supplied", "effective": DAYS[on], "security": name, "weight": weight}
        for name, weight in weights.items()
    ]


@pytest.fixture
def four_ways(ledger, tmp_path):
    """AAA is 2/3 by value, 1/2 by price, 1/6 of equal weights and 1/10 of those supplied."""
    ledger.record(
        securities(AAA={"shares": 2 * SHARES}),
        prices(days=range(10), wobble=0),
        table(0, AAA=0.1, BBB=0.4, CCC=0.3, DDD=0.2),
    )
    for rulebook in ("all-cap", *(weighted(tmp_path, policy) for policy in ("price", "equal", "supplied"))):
        ledger.launch(rulebook, on=DAYS[0])
    return ledger


def test_a_wrong_close_is_weighed_by_each_indexs_own_weights(four_ways):
    four_ways.record(prices(step(0.5, on=10), [10], wobble=0))
    (finding,) = four_ways.check()
    expected = {"all-cap": 5000 * 2 / 3, "price": 5000 / 2, "equal": 5000 / 6, "supplied": 5000 / 10}
    assert finding.impacts == pytest.approx(expected, rel=1e-5)
    assert (finding.impact_bp, finding.holds) == (finding.impacts["all-cap"], "all-cap;equal;price;supplied")


def test_a_wrong_count_holds_only_an_index_that_is_weighted_by_value(four_ways):
    four_ways.record(prices(days=[10], wobble=0), [fact("weighting_change", 10, shares=20 * SHARES)])
    (finding,) = four_ways.check()
    # Its weight goes from 2/3 to 20/21, and a fifth of the difference is at exposure.
    assert finding.impacts == pytest.approx({"all-cap": (20 / 21 - 2 / 3) * 2000}, rel=1e-5)
    assert [row.index for row in four_ways.publish().outcomes if row.status == "held"] == ["all-cap"]


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ({"AAA": 10, "BBB": 0.4, "CCC": 0.3, "DDD": 0.2}, "The weight of AAA goes from 0.1 to 10"),
        ({"AAA": 0.1, "BBB": 0.4}, "Rows may be missing, such as CCC, DDD"),
        ({"AAA": 0.9, "EEE": 0.1}, None),
        ({"AAA": 10, "BBB": 40, "CCC": 30, "DDD": 20}, None),
    ],
)
def test_supplied_weights_are_checked(four_ways, weights, words):
    four_ways.record(prices(days=range(10, 20), wobble=0))
    four_ways.record(table(10, **weights))
    holds = four_ways.publish().holds
    assert [(hold.indices, hold.date, words in hold.cause) for hold in holds] == [
        (("supplied",), DAYS[10], True)
    ] * bool(words)


def test_with_no_index_the_impact_is_on_the_whole_market(ledger):
    ledger.record(securities(), prices(step(0.5), wobble=0))
    (finding,) = ledger.check()
    assert (finding.impact_bp, finding.holds) == (pytest.approx(2500), "")


def test_findings_are_ranked_filtered_and_left_out(ledger):
    halved = {"AAA": 15, "BBB": 10, "EEE": 5, "FFF": 20}
    lines = securities(EEE={"universes": "none"}, FFF={"shares": SHARES // 400})
    ledger.record(lines, prices(lambda name, day: 0.25 if day >= halved.get(name, 99) else 1, wobble=0))
    ledger.launch("all-cap", on=DAYS[0])
    ledger.controls(hold_bp=5, reason="test")
    found = ledger.check()
    assert ([each.security for each in found], found.left_out) == (["AAA", "BBB", "FFF"], 1)
    assert [each.security for each in ledger.check(holding=True)] == ["AAA", "BBB"]
    assert [(each.security, each.impact_bp) for each in ledger.check(all=True)][-1] == ("EEE", 0)
    assert ledger.check(kind="duplicate") == []
    with pytest.raises(InputError, match="Did you mean 'duplicate'"):
        ledger.check(kind="duplicates")


def test_a_dividend_does_not_hold_an_index_with_no_total_return(ledger):
    pound = [{"date": day, "base": "GBP", "quote": "USD", "rate": 1.25} for day in DAYS[:30]]
    ledger.record(securities(), prices(), pound, [fact("dividend", amount=48)])
    for rulebook in ("all-cap", "bbc-30"):
        ledger.launch(rulebook, on=DAYS[0])
    assert [each.holds for each in ledger.check()] == ["all-cap"]


def test_a_wrong_count_holds_the_day_on_which_an_index_takes_the_line(ledger):
    facts = [fact("share_change", 5, "FFF", shares=10 * SHARES), fact("addition", 20, "FFF")]
    ledger.record(securities(FFF={"universes": "none"}), prices(), facts)
    ledger.launch("all-cap", on=DAYS[0])
    assert [(hold.security, hold.date) for hold in ledger.publish().holds] == [("FFF", DAYS[20])]


def test_a_wrong_close_on_the_launch_day_holds_that_day_and_the_next(ledger):
    ledger.record(securities(), prices(lambda name, day: 10 if (name, day) == ("AAA", 15) else 1))
    with pytest.raises(HeldError) as refusal:
        ledger.launch("all-cap", on=DAYS[15])
    assert [hold.date for hold in refusal.value.result.holds] == [DAYS[15]]
    ledger.launch("all-cap", on=DAYS[15], despite="test")
    assert [hold.date for hold in ledger.publish().holds] == [DAYS[16]]


@pytest.mark.parametrize(("factor", "is_held"), [(100, True), (0.75, False)])
def test_only_a_gross_fault_holds_the_days_after_one_that_was_run_through(ledger, factor, is_held):
    ledger.record(securities(), prices(step(factor), range(18)))
    ledger.launch("all-cap", on=DAYS[0])
    assert len({hold.id for hold in ledger.run(through=DAYS[16], despite="test").doubts}) == 1
    assert [hold.date for hold in ledger.publish().holds] == [DAYS[17]] * is_held


def eventful(name, day):
    if (name, day) in (("AAA", 8), ("CCC", 33)) or day == 21:
        return None
    return 10 if (name, day) == ("BBB", 12) else 0.5 if name == "DDD" and day >= 27 else 1


FACTS = [fact("share_change", 17, "EEE", shares=5 * SHARES), fact("split", 29, "DDD", new=2, held=1)]


def publish_through_every_hold(ledger):
    held = []
    while holds := ledger.publish().holds:
        held += [(hold.date, hold.security) for hold in holds]
        ledger.acknowledge(*(hold.id for hold in holds), reason="test")
    return held


def test_the_same_days_are_held_day_by_day_and_in_bulk(ledger):
    ledger.record(securities(), prices(eventful, [0]), FACTS)
    ledger.launch("all-cap", on=DAYS[0])
    daily = []
    for day in range(1, 38):
        if rows := prices(eventful, [day]):
            ledger.record(rows)
            daily += publish_through_every_hold(ledger)
    with Ledger(":memory:", by="test") as bulk:
        bulk.record(securities(), prices(eventful, range(38)), FACTS)
        bulk.launch("all-cap", on=DAYS[0])
        expected = [(8, "AAA"), (12, "BBB"), (17, "EEE"), (21, "US"), (27, "DDD"), (33, "CCC")]
        assert daily == publish_through_every_hold(bulk) == [(DAYS[day], name) for day, name in expected]
        assert ledger.check(all=True) == bulk.check(all=True)


def test_one_more_day_reads_only_the_last_few(ledger, monkeypatch):
    ledger.record(securities(), prices(days=range(35)))
    ledger.launch("all-cap", on=DAYS[0])
    seen = []
    monkeypatch.setattr(PriceJumps, "look", lambda _, day: seen.append(day.date) or ())
    ledger.record(prices(days=[35]))
    ledger.publish()
    assert min(seen) > DAYS[25]


def test_a_correction_of_an_old_day_is_checked_though_it_was_scanned(ledger):
    for day in range(30):
        ledger.record(*[securities()] * (not day), prices(days=[day]))
    (warning,) = ledger.record(
        [{"date": DAYS[12], "security": "AAA", "price": 1000}], correct="slip"
    ).warnings
    assert warning.startswith(f"AAA on {DAYS[12]}")
    ledger.undo(31, reason="slip")
    assert ledger.check(all=True) == []


def test_a_check_that_breaks_holds_the_day_and_can_be_passed(ledger, monkeypatch):
    monkeypatch.setattr(PriceJumps, "look", lambda _, day: [1 / 0] if day.date == DAYS[3] else [])
    ledger.record(securities(), prices(days=range(5)))
    ledger.launch("all-cap", on=DAYS[0])
    assert [(hold.finding.kind, hold.date) for hold in ledger.publish().holds] == [("check-failed", DAYS[3])]
    assert ledger.run(despite="test").through == DAYS[4]


def test_a_new_check_is_found_through_the_registry(ledger, monkeypatch):
    @attrs.define
    class RoundCloses(Detector):
        KINDS = ("round-close",)

        def look(self, day):
            if day.date == DAYS[3]:
                yield day.finding(
                    "round-close",
                    0,
                    "round",
                    "It is round.",
                    [cures.record_file("Look")],
                    day.exposure("price", 0, 0.01),
                )

    monkeypatch.setattr(scan, "DETECTORS", [*scan.DETECTORS, RoundCloses])
    ledger.record(securities(), prices(days=range(5), wobble=0))
    ledger.launch("all-cap", on=DAYS[0])
    (finding,) = ledger.check(kind="round-close")
    assert finding.impact_bp == pytest.approx(100 * PRICES["AAA"] / sum(PRICES.values()))


# The ids that release 1.0 gave these findings, under which its ledgers hold acknowledgements.
OLD_IDS = {
    "a jump": (step(0.5), [], "2024-04-22-AAA-d5d953"),
    "closes that stop": (step(None), [], "2024-05-03-AAA-ce5012"),
    "a split that left the price": (step(1), [fact("split", id="S", new=4, held=1)], "2024-04-22-AAA-fc33ce"),
    "a split dated early": (
        step(1 / 4, on=16),
        [fact("split", id="S", new=4, held=1)],
        "2024-04-23-AAA-251529",
    ),
    "a large dividend": (step(1), [fact("dividend", id="D", amount=48)], "2024-04-22-AAA-6c8696"),
    "two dividends": (
        step(1),
        [fact("dividend", on, id=f"D{on}", amount=0.5) for on in (14, 15)],
        "2024-04-22-AAA-d8f3b7",
    ),
    "closes after a deletion": (step(1), [fact("deletion", id="X")], "2024-04-22-AAA-104043"),
    "a count before its split": (
        step(1 / 4),
        [fact("split", id="S", new=4, held=1), fact("share_change", 14, id="C", shares=4 * SHARES)],
        "2024-04-19-AAA-6a6339",
    ),
}


@pytest.mark.parametrize("slip", OLD_IDS)
def test_an_acknowledgement_of_the_first_release_still_counts(ledger, slip):
    factor, facts, name = OLD_IDS[slip]
    ledger.record(securities(), prices(factor), facts)
    assert ledger.check()
    entry = Entry(ledger._model())
    entry.add(streams.ACKNOWLEDGEMENTS, FindingAcknowledged(finding=name, reason="right"))
    entry.finish("acknowledge", "Acknowledged.")
    entry.commit("test")
    assert ledger.check() == []


def test_a_fact_to_come_is_weighed_at_the_last_closes_weights(four_ways):
    four_ways.record([fact("weighting_change", 12, shares=20 * SHARES)])
    (finding,) = four_ways.check()
    assert finding.impacts == pytest.approx({"all-cap": (20 / 21 - 2 / 3) * 2000}, rel=1e-5)


def test_a_wrong_dividend_is_nothing_to_an_index_with_no_total_return(ledger, tmp_path):
    path = tmp_path / "capital.toml"
    path.write_text(
        'extends = "all-cap"\nid = "capital"\nname = "Capital"\n[total_return]\npolicy = "none"\n'
    )
    ledger.record(securities(), prices(days=range(17)), [fact("dividend", amount=50)])
    for rulebook in ("all-cap", path):
        ledger.launch(rulebook, on=DAYS[0])
    assert [list(finding.impacts) for finding in ledger.check()] == [["all-cap"]]
