"""What stays on record: `show`, resuming, the evening's run, restatements and verification."""

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundrules import ConflictError, GroundrulesError, Ledger, RestatementNeededError
from groundrules.application.real_time import journal as live_journal
from groundrules.domain.events.real_time import PackedTicks, Value, ValuesPublished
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

SPLIT = {"kind": "split", "security": "AAA", "effective": DAY, "new": 2, "held": 1}
TICKS = [tick("14:00:01", "AAA", 101), rate("14:00:20", "EUR/USD", 1.3), tick("14:00:40", "BBB", 41)]


def prices(state):
    return {row.security: row.price for row in state.constituents}


def test_show_gives_the_value_and_prices_in_force(trio):
    trio.live(TICKS, replay=True)
    state = trio.show("trio", at=at("14:00:44.9"))
    assert (state.level, state.status, f"{state.in_force_from:%X}") == (1017, "PART", "14:00:30")
    assert [(row.security, row.price, row.rate, row.weight) for row in state.constituents] == [
        ("AAA", 101, 1, pytest.approx(50.5 / 101.7)),
        ("BBB", 40, 1.3, pytest.approx(31.2 / 101.7)),
        ("CCC", 1000, 0.02, pytest.approx(20 / 101.7)),
    ]
    assert prices(trio.show("trio", at=f"{DAY}T10:00:45-04:00"))["BBB"] == 41


def test_show_gives_a_status_all_day(trio):
    def seen(clock, day=DAY):
        state = trio.show("trio", at=at(clock, day))
        return pytest.approx(state.level), state.status

    trio.launch("all-cap", on=EVE)
    trio.live([tick("20:09:50", "AAA", 101)], replay=True)
    assert [seen("00:59:59"), seen("01:00:00"), seen("20:10:00")] == [
        (1000, "CLOSED"),
        (1000, "PART"),
        (1005, "PART"),
    ]
    assert seen("20:10:01") == seen("00:59:59", "2024-07-10") == (1005, "CLOSED")
    trio.record(closes(DAY, 102), closes("2024-07-10", 102))
    trio.run(despite="toy data")
    assert [seen("20:10:00"), seen("20:10:01")] == [(1005, "PART"), (1010, "CLOSED")]
    assert seen("12:00:00", "2024-07-10") == (1010, "PART")
    assert trio.show("all-cap", at=at("14:00:00")).status is None
    assert trio.show("trio", at=DAY).status is None


def test_show_as_it_was_known(trio):
    trio.live(TICKS[:1], replay=True)
    then = trio.position
    trio.live(TICKS, replay=True)
    state = trio.show("trio", at=at("14:00:45"), known_at=then)
    assert (state.level, prices(state)["BBB"]) == (1005, 40)
    assert len(trio.live_values(known_at=then)) == 1


def test_show_reads_from_the_last_statement(trio, monkeypatch):
    monkeypatch.setattr(live_journal, "EVENTS_BETWEEN_STATEMENTS", 10)
    ticks = [tick("14:00:00", "BBB", 41), *(tick(f"14:{n:02}:00", "AAA", 100 + n / 10) for n in range(1, 60))]
    replay(trio, ticks)
    unpacked, columns = [], PackedTicks.columns
    monkeypatch.setattr(PackedTicks, "columns", lambda self: unpacked.append(self.count) or columns(self))
    assert prices(trio.show("trio", at=at("14:50:00"))) == {"AAA": 105, "BBB": 41, "CCC": 1000}
    assert sum(unpacked) < 10


def test_the_evening_run_is_as_if_live_had_never_run(trio):
    dividend = {"kind": "dividend", "security": "BBB", "effective": DAY, "amount": 1}
    with Ledger(":memory:") as quiet:
        for ledger in (trio, start(quiet)):
            ledger.record([SPLIT, dividend])
            if ledger is trio:
                trio.live([tick("14:00:01", "AAA", 51)], replay=True)
            ledger.record(closes(DAY, 52))
            assert ledger.run(despite="toy data").restatements == []
        assert (trio.levels(), trio.changes(), trio.show("trio")) == (
            quiet.levels(),
            quiet.changes(),
            quiet.show("trio"),
        )
    assert trio.show("trio").level == pytest.approx(1020)


def test_a_late_fact_for_the_open_day_is_a_restatement_and_values_stay(trio):
    trio.live([tick("14:00:01", "BBB", 41)], replay=True)
    trio.record([SPLIT])
    for refused in (trio.run, lambda: trio.live([tick("14:00:16", "AAA", 51)], replay=True)):
        with pytest.raises(RestatementNeededError):
            refused()
    trio.run(restate="the split came late", despite="toy data")
    assert replay(trio, [tick("14:00:16", "AAA", 51)]) == [("14:00:30", 1017.5, "FIRM")]
    before, after = (trio.show("trio", at=at(clock)) for clock in ("14:00:15", "14:00:30"))
    assert (before.level, before.constituents[0].shares, after.constituents[0].shares) == (1007.5, 5e5, 1e6)
    assert "restated" in before.note and after.note is None


def test_a_running_feed_takes_up_a_restatement(trio):
    def feed():
        yield tick("14:00:01", "BBB", 41)
        trio.record([SPLIT])
        yield tick("14:00:16", "AAA", 51)
        yield tick("14:00:31", "AAA", 51)
        trio.run(restate="the split came late", despite="toy data")
        trio.release("trio", reason="restated")

    report = trio.live(feed(), replay=True)
    assert brief(report.values) == [
        ("14:00:15", 1007.5, "PART"),
        ("14:00:30", 1007.5, "HELD"),
        ("14:00:45", 1017.5, "FIRM"),
    ]
    assert ["restate=" in report.warnings[0], "new opening" in report.warnings[-1]] == [True, True]
    assert faults(trio) == []


def test_a_running_feed_takes_up_a_suspension_and_outlasts_the_close(trio):
    def feed():
        yield from [*firm("14:00:01"), tick("14:00:02", "BBB", 41), tick("14:00:16", "AAA", 100)]
        trio.record([{"kind": "suspension", "security": "BBB", "effective": DAY}])
        yield tick("14:00:31", "AAA", 101)
        trio.record(closes(DAY))
        trio.run(despite="toy data")

    assert replay(trio, feed()) == [
        ("14:00:15", 1007.5, "FIRM"),
        ("14:00:30", 1000, "PART"),
        ("14:00:45", 1005, "PART"),
    ]


class KilledError(Exception):
    pass


def killed_after(ticks, count):
    yield from ticks[:count]
    raise KilledError


steps = st.tuples(
    st.integers(-20, 40), st.sampled_from(["AAA", "BBB", "EUR/USD", "ZZZ"]), st.integers(-12, 12)
)


@settings(max_examples=40)
@given(st.lists(steps, min_size=1, max_size=25), st.integers(0, 25))
def test_a_killed_feed_resumes_to_the_same_values(moves, count):
    ticks, seconds = [], 600
    for step, name, percent in moves:
        seconds += step // 5 * 5
        clock, factor = f"14:{seconds // 60:02}:{seconds % 60:02}", 1 + percent / 100
        ticks.append(
            rate(clock, name, 1.25 * factor)
            if "/" in name
            else tick(clock, name, {"AAA": 100}.get(name, 40) * factor)
        )
    with Ledger(":memory:") as whole, Ledger(":memory:") as broken:
        for ledger in (whole, broken):
            launch(start(ledger), "slow", 60)
        expected = whole.live(ticks, replay=True).values
        with pytest.raises(KilledError):
            broken.live(killed_after(ticks, count), replay=True)
        earlier = broken.live_values()
        assert earlier + broken.live(ticks, replay=True).values == expected
        position = broken.position
        assert (broken.live(ticks, replay=True).published, broken.position, faults(broken)) == (
            0,
            position,
            [],
        )


def test_a_later_file_goes_on_from_the_ticks_on_record(trio):
    launch(trio, "slow", 60)
    trio.live([tick("00:10:00", "BBB", 41)], replay=True)
    trio.live([tick("14:00:01", "AAA", 101)], replay=True)
    trio.live([tick("14:00:20", "AAA", 102)], replay=True)
    assert brief(trio.live_values("trio")) == [("14:00:15", 1012.5, "FIRM"), ("14:00:30", 1017.5, "FIRM")]
    assert brief(trio.live_values("slow")) == [("14:01:00", 1012.5, "FIRM")]
    assert faults(trio) == []


def test_of_two_feeds_one_stops(db):
    with Ledger(db) as first, Ledger(db) as second:
        shown = []

        def feed():
            yield from TICKS[:2]
            second.live(TICKS, replay=True)
            yield TICKS[2]

        with pytest.raises(ConflictError, match="Another feed"):
            first.live(feed(), replay=True, on_values=shown.extend)
        assert len(shown) == 1
        assert [value.time.second for value in first.live_values()] == [15, 30, 45]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda e: {"values": (Value("trio", 1005.01, "PART"),)}, "but the ticks give 1005.0 PART"),
        (lambda e: {"values": (Value("trio", 1005.0, "FIRM"),)}, "but the ticks give 1005.0 PART"),
        (lambda e: {"values": ()}, "one value for each index"),
        (lambda e: {"time": e.time.replace(second=16)}, "not one of its beats"),
        (lambda e: {"time": e.time.replace(second=0)}, "a tick that is later"),
        (lambda e: {"rates": {"EUR": 2.0}}, "not those of the ticks"),
        (lambda e: {"instructions": 3}, "instructions"),
        (lambda e: {"stated": 1}, "wrong opening or statement"),
    ],
)
def test_verification_finds_a_value_that_was_published_wrongly(trio, monkeypatch, change, words):
    encode = live_journal.encode
    monkeypatch.setattr(
        live_journal,
        "encode",
        lambda e: encode(attrs.evolve(e, **change(e)) if type(e) is ValuesPublished else e),
    )
    trio.live(TICKS[:1], replay=True)
    ((stream, version, fault),) = faults(trio)
    assert (stream, version) == (f"live/{DAY}", 3)
    assert words in fault
    with pytest.raises(GroundrulesError, match=words):
        trio.verify()


def test_verify_and_rebuild_accept_a_day_of_values(db):
    with Ledger(db) as ledger:
        ledger.indicative("trio", reason="a trial")
        values = ledger.live(TICKS, replay=True).values
        assert ledger.verify().seal
        ledger.rebuild()
        assert ledger.live_values() == values
        rows = ledger._known().query("select index_id, level, status from live_values")
        assert rows == [(value.index, value.level, "IND") for value in values]


def test_the_stored_form_of_ticks():
    import struct
    import zlib

    packed = PackedTicks.of(["AAA", "É"], [1, 2], [1.5, 2.5])
    assert zlib.decompress(packed.names) == "AAA\nÉ".encode()
    assert zlib.decompress(packed.times) == struct.pack("<2q", 1, 2)
    assert zlib.decompress(packed.values) == struct.pack("<2d", 1.5, 2.5)
