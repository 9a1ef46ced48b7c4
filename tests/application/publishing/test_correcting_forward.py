from datetime import date

import pytest

from groundrules import InputError, Ledger, RestatementNeededError, VerificationError
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.forgery import Forger
from support.markets import live_market
from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, levels, start
from support.upkeep_support import day, late_split, launched

# With the split: (1,200 + 2,100 + 7,400) / 10.
MONDAY, RIGHT_ON_MONDAY = closes("2024-01-08", 12, 21, 37), 1070
WRONG = [1000, 1010, 670, 690]


@pytest.fixture
def corrected(ledger):
    start(ledger).run(despite="toy data")
    ledger.record([SPLIT])
    ledger.run(forward="the split came late", despite="toy data")
    return ledger


def test_wrong_days_stand_and_the_next_is_what_it_would_have_been(ledger):
    start(ledger).run(despite="toy data")
    ledger.record([SPLIT], MONDAY)
    with pytest.raises(RestatementNeededError, match=r"(?s)3,495\.15 bp.*restate.*forward"):
        ledger.run(despite="toy data")
    result = ledger.run(forward="the split came late", despite="toy data")
    assert (result.days, result.restatements) == (1, [])
    assert [effect.first_day for effect in result.corrections] == [date(2024, 1, 4)]
    assert levels(ledger) == [*WRONG, RIGHT_ON_MONDAY]
    assert [line.shares for line in ledger.show("all-cap", at="2024-01-05").constituents] == [100] * 3
    assert sorted(line.shares for line in ledger.show("all-cap").constituents) == [100, 100, 200]
    (step,) = ledger.changes(start="2024-01-08")
    assert (step.security, step.change, step.cause) == ("OAK", "corrected", "forward-2024-01-05")
    assert ledger.verify().restatements == 0


def test_wrong_days_are_marked_with_their_error(corrected):
    errors = [row.error_bp for row in corrected.levels()]
    assert errors[2:] == pytest.approx([(670 / 1030 - 1) * 1e4, (690 / 1050 - 1) * 1e4])
    assert not any(errors[:2])


def test_an_index_of_the_same_launch_that_was_right_is_not_marked(ledger):
    groups = {"groups": {"regions": {"east": ["JP"], "west": ["US"]}}, "publish": "groups"}
    ledger.record([SECURITIES[0] | {"country": "JP"}, *SECURITIES[1:]], PRICES)
    ledger.launch(rulebook_from({"extends": "all-cap", "id": "two", **groups}, "test"), on="2024-01-02")
    ledger.run(despite="toy data")
    ledger.record([SPLIT])
    ledger.run(forward="the split came late", despite="toy data")
    assert [row.is_in_error for row in ledger.levels() if row.index == "two.east"] == [False] * 4
    assert [(row.index, row.is_in_error) for row in ledger.indices()] == [
        ("two.east", False),
        ("two.west", True),
    ]
    assert "corrected forward" not in (ledger.show("two.east").note or "")
    # ELM is worth 2,100 on the last day, and OAK 3,600 for 7,200.
    assert ledger.levels("two.west")[-1].error_bp == pytest.approx((5700 / 9300 - 1) * 1e4)


def test_a_close_whose_total_return_alone_was_wrong_is_marked(ledger):
    start(ledger, SPLIT).run()
    ledger.record([{"kind": "dividend", "security": "ASH", "effective": "2024-01-05", "amount": 0.1}])
    ledger.run(forward="a late dividend")
    assert [(row.error_bp, row.is_in_error) for row in ledger.levels()[2:]] == [(None, False), (0, True)]
    assert "corrected forward" in ledger.show("all-cap").note


def test_it_can_be_recorded_before_the_next_closes_come(corrected):
    position = corrected.position
    assert (
        corrected.run(despite="toy data").days == corrected.run(forward="again", despite="toy data").days == 0
    )
    assert corrected.position == position
    corrected.record(MONDAY)
    corrected.run(despite="toy data")
    assert levels(corrected) == [*WRONG, RIGHT_ON_MONDAY]
    corrected.verify()


def test_a_later_input_that_changes_nothing_asks_for_nothing(corrected):
    corrected.record([{"date": "2024-01-03", "security": "YEW", "price": 5}], MONDAY)
    assert corrected.run(despite="toy data").days == 1
    corrected.verify()


def test_a_second_mistake_in_the_same_days_can_be_corrected_forward_too(corrected):
    # ELM leaves at 20 from 10,300: the divisor becomes 10 × 8,300 / 10,300.
    corrected.record([{"kind": "deletion", "security": "ELM", "effective": "2024-01-05"}], MONDAY)
    with pytest.raises(RestatementNeededError):
        corrected.run(despite="toy data")
    corrected.run(forward="the deletion came late too", despite="toy data")
    assert levels(corrected) == pytest.approx([*WRONG, 8600 / (83_000 / 10_300)])
    steps = {(step.security, step.change) for step in corrected.changes(start="2024-01-08")}
    assert steps == {("OAK", "corrected"), ("ELM", "removed")}
    corrected.verify()


def test_restating_one_corrected_day_restates_them_all(corrected):
    corrected.record(closes("2024-01-05", 13, 21, 36), correct="ASH's close was wrong")
    corrected.run(restate="after all", despite="toy data")
    assert levels(corrected) == [1000, 1010, 1030, 1060]
    assert not any(row.error_bp for row in corrected.levels())
    corrected.verify()


def test_restating_only_later_days_keeps_the_correction(corrected):
    corrected.record(MONDAY)
    corrected.run(despite="toy data")
    corrected.record(closes("2024-01-08", 13, 21, 37), correct="ASH's close was wrong")
    corrected.run(restate="wrong close", despite="toy data")
    assert levels(corrected) == [*WRONG, 1080]
    assert corrected.run(despite="toy data").days == 0
    corrected.verify()


@pytest.mark.parametrize("way", ["forward", "restate"])
def test_a_correction_that_was_itself_a_mistake_can_be_taken_back(corrected, way):
    corrected.cancel("S1", reason="there was no split")
    corrected.record(MONDAY)
    with pytest.raises(RestatementNeededError):
        corrected.run(despite="toy data")
    corrected.run(**{way: "there was no split"}, despite="toy data")
    assert levels(corrected) == [*WRONG, 700]
    assert not any(row.error_bp for row in corrected.levels())
    corrected.verify()


def test_a_preview_shows_the_error_and_records_nothing(ledger):
    start(ledger).run(despite="toy data")
    position = ledger.record([SPLIT]).position
    (effect,) = ledger.run(forward="late", dry_run=True, despite="toy data").corrections
    assert effect.largest_difference_bp == pytest.approx((1 - 670 / 1030) * 1e4)
    assert ledger.position == position


def test_withdrawn_days_and_late_amendments_can_only_be_restated(ledger):
    start(ledger, SPLIT).run(despite="toy data")
    amendment = ledger.amend(
        "all-cap", to=rulebook_from({"extends": "all-cap", "id": "b"}, "t"), on="2024-01-04", reason="r"
    )
    with pytest.raises(RestatementNeededError, match="cannot withdraw a day, or change which rulebook"):
        ledger.run(forward="late", despite="toy data")
    ledger.cancel(amendment.id, reason="no")
    ledger.cancel("prices:2024-01-05", reason="no")
    with pytest.raises(RestatementNeededError, match="cannot withdraw a day"):
        ledger.run(forward="late", despite="toy data")
    assert levels(ledger) == [1000, 1010, 1030, 1050]


def test_only_one_way_can_be_chosen(ledger):
    with pytest.raises(InputError, match="only one"):
        start(ledger).run(restate="a", forward="b", despite="toy data")


def test_a_day_that_real_time_has_opened_is_opened_again(ledger):
    live_market.start(ledger).record(live_market.closes(live_market.DAY, aaa=50))
    ledger.run(despite="toy data")
    ledger.live([live_market.tick("14:00:01", "BBB", 40, day="2024-07-10")], replay=True)
    ledger.record([{"kind": "split", "security": "AAA", "effective": live_market.DAY, "new": 2, "held": 1}])
    ledger.run(forward="late split", despite="toy data")
    values = ledger.live([live_market.tick("14:00:20", "BBB", 40, day="2024-07-10")], replay=True).values
    # The limit holds the last good value, because the correction moves the level by a third.
    assert [(value.level, value.status) for value in values] == [(750, "HELD")]
    ledger.record(live_market.closes("2024-07-10", aaa=51))
    ledger.run(despite="toy data")
    assert levels(ledger) == [1000, 750, 1010]
    ledger.verify()


def test_on_a_busy_market_later_days_are_those_of_a_ledger_that_was_never_wrong(ledger):
    families = ("all-cap", "global-100", "global-sector", "cnbc-300")
    launched(ledger, families).run(through=day(20), despite="toy data")
    before = ledger.levels().to_tuples()
    ledger.record(late_split())
    ledger.run(forward="late", through=day(21), despite="toy data")
    ledger.run(despite="toy data")
    with Ledger(":memory:") as clean:
        launched(clean, families).record(late_split())
        clean.run(despite="toy data")
        right = [(row.index, row.level, row.total_return, row.divisor) for row in clean.levels(start=day(21))]
        held = [clean.show(index, at=day(21)).constituents for index in ("all-cap", "global-100")]
    assert [(r.index, r.level, r.total_return, r.divisor) for r in ledger.levels(start=day(21))] == right
    assert [ledger.show(index, at=day(21)).constituents for index in ("all-cap", "global-100")] == held
    assert [row[:7] for row in ledger.levels(end=day(20)).to_tuples()] == [row[:7] for row in before]
    ledger.verify()


@pytest.mark.parametrize(
    ("field", "words"),
    [("closings", "figures that the rules do not give"), ("changes", "does not list the steps")],
)
def test_a_forged_correction_does_not_verify(tmp_path, field, words):
    with Ledger(path := tmp_path / "ledger.db") as ledger:
        start(ledger).run(despite="toy data")
        ledger.record([SPLIT])
        ledger.run(forward="late", despite="toy data")
    forger = Forger(path)
    (stored,) = forger.find("corrected_forward")
    flattering = {when: (rows[0]._replace(level=690.0),) for when, rows in stored.event.closings.items()}
    stored.change(**{field: flattering if field == "closings" else {}})
    forger.save()
    with Ledger(path) as ledger, pytest.raises(VerificationError, match=words):
        ledger.verify()
