import pytest

from groundrules import InputError, NotFoundError
from support.markets.live_market import DAY, EVE, at, closes, firm, replay, tick


@pytest.mark.parametrize(
    ("price", "level", "status"),
    [(110, 1050, "FIRM"), (110.01, 1000, "HELD"), (90, 950, "FIRM"), (89.99, 1000, "HELD")],
)
def test_the_limit_is_passed_only_beyond_five_percent(trio, price, level, status):
    assert replay(trio, [*firm("14:00:01"), tick("14:00:16", "AAA", price)])[1] == ("14:00:30", level, status)


def test_the_limit_is_between_two_values(trio):
    ticks = [tick("14:00:01", "AAA", 108), tick("14:00:16", "AAA", 116)]
    assert replay(trio, ticks) == [("14:00:15", 1040, "PART"), ("14:00:30", 1080, "PART")]


def test_a_wild_first_tick_is_held_at_the_open_even_when_it_comes_back(trio):
    report = trio.live([tick("14:00:01", "AAA", 10_000), tick("14:00:16", "AAA", 101)], replay=True)
    assert [(value.level, value.status) for value in report.values] == [(1000, "HELD")] * 2
    (warning,) = report.warnings
    assert "held at 1,000.00" in warning and "50,500.00" in warning


def test_a_release_accepts_the_move_once(trio):
    def feed():
        yield from firm("14:00:01")
        yield tick("14:00:16", "AAA", 120)
        yield tick("14:00:31", "AAA", 121)
        assert trio.release("trio", reason="a bid").indices == ("trio",)
        yield tick("14:00:46", "AAA", 150)

    assert replay(trio, feed()) == [
        ("14:00:15", 1000, "FIRM"),
        ("14:00:30", 1000, "HELD"),
        ("14:00:45", 1105, "FIRM"),
        ("14:01:00", 1105, "HELD"),
    ]


def test_instructions_take_effect_at_the_next_beat_and_held_comes_first(trio):
    def feed():
        yield tick("14:00:01", "AAA", 101)
        yield tick("14:00:16", "AAA", 102)
        trio.indicative("trio", reason="rates are late")
        yield tick("14:00:31", "AAA", 103)
        trio.hold("trio", reason="checking")
        yield tick("14:00:46", "AAA", 104)
        assert trio.release("trio", reason="checked").still_indicative == ("trio",)
        yield tick("14:01:01", "AAA", 105)
        trio.release("trio", reason="rates are back")

    assert replay(trio, feed()) == [
        ("14:00:15", 1005, "PART"),
        ("14:00:30", 1010, "IND"),
        ("14:00:45", 1010, "HELD"),
        ("14:01:00", 1020, "IND"),
        ("14:01:15", 1025, "PART"),
    ]


def test_an_earlier_release_does_not_waive_the_limit(trio):
    trio.hold("trio", reason="early")
    trio.release("trio", reason="early")
    ticks = [tick("14:00:01", "AAA", 200), tick("14:00:16", "AAA", 200)]
    assert [status for _, _, status in replay(trio, ticks)] == ["HELD", "HELD"]


@pytest.mark.parametrize(("by_operator", "expected"), [(True, (1100, "HELD")), (False, (1105, "PART"))])
def test_only_an_operators_hold_outlasts_the_close(trio, by_operator, expected):
    trio.live([tick("14:00:01", "AAA", 120)], replay=True)
    if by_operator:
        trio.hold("trio", reason="until further notice")
    trio.record(closes(DAY, 120))
    trio.run(despite="toy data")
    assert trio.show("trio", at=at("22:00:00")).status == "CLOSED"
    assert replay(trio, [tick("14:00:01", "AAA", 121, day="2024-07-10")]) == [("14:00:15", *expected)]


def test_saying_it_twice_records_it_once(trio):
    assert trio.release("trio", reason="nothing to release").indices == ()
    trio.hold("trio", reason="checking")
    position = trio.position
    assert "already held" in str(trio.hold("trio", reason="checking"))
    assert trio.position == position


def test_a_release_sent_twice_leaves_the_index_indicative(trio):
    trio.indicative("trio", reason="rates are late")
    trio.hold("trio", reason="checking")
    assert [trio.release("trio", reason="checked").indices for _ in range(2)] == [("trio",), ()]
    assert replay(trio, [tick("14:00:01", "AAA", 101)]) == [("14:00:15", 1005, "IND")]


def test_refusals(trio):
    trio.launch("all-cap", on=EVE)
    with pytest.raises(InputError, match="only at the close"):
        trio.hold("all-cap", reason="why")
    with pytest.raises(InputError, match="reason cannot be empty"):
        trio.indicative("trio", reason=" ")
    with pytest.raises(NotFoundError, match="Did you mean 'trio'"):
        trio.release("trioo", reason="why")
