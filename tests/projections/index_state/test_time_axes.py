from datetime import UTC, datetime

import pytest
from freezegun import freeze_time

from groundrules.domain.errors import InputError, NotFoundError
from groundrules.projections.index_state.moments import parse_known_at
from support.markets.audited_market import (
    LAUNCH,
    SECURITIES,
    TUESDAY,
    WEDNESDAY,
    WEDNESDAY_LEVEL,
    files_in,
    ladder,
    prices,
    three_lines,
    told,
)

# all-cap opens at 02:00 and closes at 21:10 in London, which is on UTC in January.
INSTANTS = [
    (f"{WEDNESDAY}T01:59:59Z", TUESDAY, "close", 1105),
    (f"{WEDNESDAY}T02:00:00Z", WEDNESDAY, "open", 1005),
    (f"{TUESDAY}T21:00:00-05:00", WEDNESDAY, "open", 1005),
    (f"{WEDNESDAY}T10:59:59+09:00", TUESDAY, "close", 1105),
    (f"{WEDNESDAY}T21:09:59Z", WEDNESDAY, "open", 1005),
    (f"{WEDNESDAY}T21:10:00Z", WEDNESDAY, "close", WEDNESDAY_LEVEL),
    (f"{LAUNCH}T21:10:00Z", LAUNCH, "close", 1000),
    (datetime(2024, 1, 10, 12, tzinfo=UTC), WEDNESDAY, "open", 1005),
]


@pytest.mark.parametrize(("at", "day", "phase", "level"), INSTANTS)
def test_the_state_in_force_at_an_instant(ledger, tmp_path, at, day, phase, level):
    three_lines(ledger)
    state, move = ledger.show("all-cap", at=at), ledger.explain("all-cap", at=at)
    cork, files = ledger.explain("all-cap", "CORK", at=at), ledger.export("all-cap", at=at, out=tmp_path)
    assert {(str(answer.date), answer.phase) for answer in (state, move, cork, files)} == {(day, phase)}
    assert state.level == move.level == pytest.approx(level)
    assert cork.member == ("CORK" in [line.security for line in state.constituents]) == (day < WEDNESDAY)


def test_at_the_open_prices_are_the_previous_closes_adjusted(ledger):
    state = three_lines(ledger).show("all-cap", at=f"{WEDNESDAY}T09:00Z")
    assert [(line.price, line.shares) for line in state.constituents] == [(55, 2000), (22, 2000)]
    assert state.in_force_from == datetime(2024, 1, 10, 2, tzinfo=UTC)


def test_the_hours_follow_summer_time(ledger):
    ledger.record(SECURITIES[:1], prices({"2024-07-05": {"ACME": 100}, "2024-07-08": {"ACME": 101}}))
    ledger.launch("all-cap", on="2024-07-05")
    ledger.run(despite="toy data")
    times = ("2024-07-07T12:00Z", "2024-07-08T00:59Z", "2024-07-08T01:00Z", "2024-07-08T20:10Z")
    states = [ledger.show("all-cap", at=at) for at in times]
    assert [(s.date.day, s.phase) for s in states] == [(5, "close"), (5, "close"), (8, "open"), (8, "close")]
    assert "no index day" in told(ledger.explain("all-cap", at="2024-07-06"))


def test_a_time_with_no_offset_is_utc_and_the_answer_says_so(ledger, tmp_path):
    at = f"{WEDNESDAY}T02:00"
    assert "read as UTC" in three_lines(ledger).show("all-cap", at=at).note
    assert "read as UTC" in ledger.export("all-cap", at=at, out=tmp_path).note
    for answer in (
        ledger.explain("all-cap", at=at),
        ledger.explain("all-cap", "ACME", at=at),
        ledger.diff("all-cap", at=at),
    ):
        assert "read as UTC" in told(answer)


@pytest.mark.parametrize(
    ("at", "error", "words"),
    [
        ("2024-01-05", NotFoundError, "before the launch"),
        (f"{LAUNCH}T12:00Z", NotFoundError, "before the launch"),
        ("2024-01-12", NotFoundError, "after the last day run"),
        ("2024-01-12T02:00Z", NotFoundError, "after the last day run"),
        ("last week", InputError, "not a date or a time"),
    ],
)
def test_a_time_with_no_state_gets_a_plain_answer(ledger, tmp_path, at, error, words):
    three_lines(ledger)
    for verb, more in (("show", {}), ("explain", {}), ("diff", {}), ("export", {"out": tmp_path / "out"})):
        with pytest.raises(error, match=words):
            getattr(ledger, verb)("all-cap", at=at, **more)
    assert not list(tmp_path.iterdir())


def answers(ledger, folder, known_at=None):
    when = {"known_at": known_at}
    ledger.export("global-100", at=TUESDAY, out=folder, **when)
    return [
        ledger.levels(**when),
        ledger.changes(**when),
        ledger.log(**when),
        ledger.show("global-100", **when),
        ledger.show("global-100", at=f"{TUESDAY}T12:00Z", **when),
        *(ledger.explain("global-100", name, at=TUESDAY, **when) for name in (None, "C050", "C101", "C110")),
        files_in(folder),
    ]


def test_every_answer_comes_back_by_position_and_by_time(ledger, tmp_path):
    late = {"id": "late", "kind": "deletion", "security": "C050", "effective": TUESDAY, "price": 4}
    newcomer = {"security": "NEW", "currency": "USD", "country": "US", "shares": 10**11}
    steps = [
        lambda: ladder(ledger),
        lambda: ledger.record([late]),
        lambda: ledger.run(restate="A late deletion", despite="toy data"),
        lambda: ledger.record(prices({TUESDAY: {"C110": 10.5, "C001": 9}}), correct="Slips"),
        lambda: ledger.cancel("late", reason="It was a rumour"),
        lambda: ledger.record([newcomer], prices({LAUNCH: {"NEW": 10}})),
        lambda: ledger.record([{"kind": "rename", "security": "C050", "effective": LAUNCH, "name": "Fifty"}]),
        lambda: ledger.run(restate="All of it", despite="toy data"),
        lambda: ledger.record(prices({"2024-01-19": {"C001": 12}})),
        lambda: ledger.run(despite="toy data"),
    ]
    noted = []
    for hour, step in enumerate(steps):
        with freeze_time(datetime(2024, 2, 1, hour, tzinfo=UTC)):
            step()
        noted.append((ledger.position, answers(ledger, tmp_path / f"then-{hour}")))
    for hour, (position, then) in enumerate(noted):
        known_at = position if hour % 2 else f"2024-02-01T{hour + 1:02}:30+01:00"
        assert answers(ledger, tmp_path / f"now-{hour}", known_at) == then


def test_known_before_the_launch_or_beyond_the_ledger(ledger):
    with freeze_time("2024-02-01"):
        three_lines(ledger)
    with pytest.raises(NotFoundError, match="No index all-cap is launched at position 0"):
        ledger.explain("all-cap", known_at="2024-01-31")
    with pytest.raises(NotFoundError, match="has no position"):
        ledger.show("all-cap", known_at=ledger.position + 1)
    assert ledger.log(known_at="2024-01-31") == []


def test_a_time_is_read_as_the_journal_prints_it():
    assert parse_known_at("2024-06-10 14:30:05 UTC") == datetime(2024, 6, 10, 14, 30, 5, 999_999, tzinfo=UTC)
