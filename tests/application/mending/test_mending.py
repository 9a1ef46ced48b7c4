"""Undoing, cancelling and correcting. The levels are those worked in `support.markets.small_market`."""

from datetime import date, timedelta

import pytest
from freezegun import freeze_time

from groundrules import InputError, Ledger, NotFoundError
from groundrules.application.calculation.inputs import Inputs
from groundrules.domain.messages import call
from support.markets.small_market import PRICES, SECURITIES, SPLIT, levels, start

RIGHT, UNSPLIT = [1000, 1010, 1030, 1050], [1000, 1010, 670, 690]
STRAY = {"security": "TEST", "currency": "USD", "country": "US", "shares": 900}
DIVIDEND = {"kind": "special_dividend", "security": "ELM", "effective": "2024-01-05", "amount": 4}


def close(security, day, price, **more):
    return {"date": f"2024-01-{day:02}", "security": security, "price": price, **more}


def published(ledger):
    ledger.run(restate="mended", despite="these mistakes are made on purpose")
    ledger.verify()
    return levels(ledger)


def figures(ledger):
    return [
        (row.level, row.total_return, row.net_return, row.divisor, row.constituents)
        for row in ledger.levels()
    ]


def told(result, words):
    return any(words in warning for warning in result.warnings)


def amounts(ledger):
    return [fact.amount for _, fact in ledger._known().facts() if fact.kind == "special_dividend"]


def test_undoing_a_wrong_file_leaves_no_trace_but_in_the_past(ledger):
    start(ledger, SPLIT).run()
    before = figures(ledger)
    rate = {"date": "2024-01-03", "base": "EUR", "quote": "USD", "rate": 1.1}
    closes = [close("TEST", 3, 10), close("TEST", 8, 30)]
    wrong = ledger.record([STRAY], closes, [DIVIDEND], [rate], [{"country": "US", "withholding": 0.9}])
    believed, position = published(ledger), ledger.position
    undone = ledger.undo(wrong.entry, reason="a test file")
    assert (wrong.entry, undone.entry) == (3, 4)
    assert published(ledger) == RIGHT != believed
    assert figures(ledger) == before
    assert levels(ledger, known_at=position) == believed
    assert ledger.undo(3, reason="again").entry is None
    again = ledger.record([STRAY], closes, [DIVIDEND], [rate], [{"country": "US", "withholding": 0.9}])
    assert again.summary == wrong.summary


@pytest.mark.parametrize(
    "row",
    [
        SECURITIES[0] | {"shares": 500},
        close("ASH", 3, 110, volume=7),
        SPLIT | {"new": 3},
        SPLIT | {"effective": "2024-01-03"},
        SPLIT | {"effective": "2024-01-05"},
    ],
)
def test_undoing_a_correction_brings_back_what_it_replaced_and_can_itself_be_undone(ledger, row):
    start(ledger, SPLIT)
    correction = ledger.record([row], correct="mistaken").entry
    corrected = published(ledger)
    undoing = ledger.undo(correction, reason="it was right before").entry
    assert published(ledger) == RIGHT != corrected
    assert not ledger.record(SECURITIES, PRICES, [SPLIT]).changed
    ledger.undo(undoing, reason="no, it was not")
    assert published(ledger) == corrected
    ledger.undo(correction, reason="yes, it was")
    assert published(ledger) == RIGHT


@pytest.mark.parametrize(
    ("later", "why"),
    [
        ([STRAY | {"shares": 1}], "changes the same things again"),
        ([close("ASH", 8, 13)], "changes its closes of 2024-01-08 again"),
        ([close("TEST", 9, 13)], "records closes of TEST"),
        ([DIVIDEND | {"security": "TEST"}], "records a fact about TEST"),
        (
            [{"kind": "merger", "security": "ELM", "effective": "2024-01-09", "acquirer": "TEST"}],
            "about TEST",
        ),
    ],
)
def test_an_undo_that_a_later_entry_depends_on_is_refused_until_that_is_undone(ledger, later, why):
    start(ledger, SPLIT)
    first = ledger.record([STRAY], [close("ASH", 8, 12)]).entry
    ledger.record([close("ELM", 8, 21)])
    dependant = ledger.record(later, correct="later").entry
    position = ledger.position
    with pytest.raises(InputError, match=f"depend on it:\n  entry {dependant} .*{why}") as refusal:
        ledger.undo(first, reason="wrong")
    assert refusal.value.cures == (call("undo", entry=dependant, reason=...),)
    assert ledger.position == position
    ledger.undo(dependant, reason="wrong")
    ledger.undo(first, reason="wrong")
    assert published(ledger) == [*RIGHT, 1050]


def test_what_a_launch_rests_on_cannot_be_undone_before_the_launch(ledger):
    start(ledger)
    ledger.amend("all-cap", to="all-cap", on="2024-01-04", reason="no change")
    with pytest.raises(InputError, match="entry 2 launches all-cap"):
        ledger.undo(1, reason="wrong")
    with pytest.raises(InputError, match="entry 3 is the amendment of all-cap"):
        ledger.undo(2, reason="wrong")
    for number in (3, 2, 1):
        ledger.undo(number, reason="wrong")
    assert start(ledger, SPLIT) and published(ledger) == RIGHT
    with pytest.raises(NotFoundError, match="no entry 99"):
        ledger.undo(99, reason="none")


def test_a_cancelled_launch_frees_its_id_and_shows_as_it_was_known(ledger):
    ledger.record(SECURITIES, PRICES, [SPLIT])
    ledger.launch("all-cap", on="2024-01-03", base=100)
    ledger.amend("all-cap", to="global-100", on="2024-01-05", reason="another slip")
    ledger.run()
    believed, position = ledger.levels(), ledger.position
    with pytest.raises(NotFoundError) as refusal:
        ledger.cancel("all-cap", reason="wrong day")
    assert call("cancel", event_id="launch:all-cap", reason=...) in refusal.value.cures
    cancelled = ledger.cancel("launch:all-cap", reason="wrong day")
    assert (ledger.indices(), ledger.levels(), cancelled.warnings) == ([], [], [])
    ledger.verify()
    with pytest.raises(InputError, match="Launch it again"):
        ledger.undo(cancelled.entry, reason="after all")
    ledger.launch("all-cap", on="2024-01-02")
    ledger.run()
    assert published(ledger) == RIGHT
    assert [row.rulebook for row in ledger.indices()] == ["all-cap"]
    assert ledger.levels(known_at=position) == believed


def test_a_cancelled_fact_stays_cancelled_unless_it_is_asked_for(ledger):
    start(ledger, SPLIT).cancel("S1", reason="wrong company")
    anonymous = {name: value for name, value in SPLIT.items() if name != "id"}
    for again in (SPLIT, anonymous):
        result = ledger.record([again])
        assert (result.changed, result.entry) == (False, None)
        assert told(result, "Passed over, because cancelled: S1")
    assert published(ledger) == UNSPLIT
    revived = ledger.event("split", "OAK", effective="2024-01-04", new=2, held=1)
    assert told(revived, "Brought back, after being cancelled: S1")
    assert published(ledger) == RIGHT
    ledger.undo(revived.entry, reason="no")
    assert not ledger.record([SPLIT]).changed


@pytest.mark.parametrize(
    ("name", "row", "column"),
    [
        ("price:ASH:2024-01-08", close("ASH", 8, 1200), "price"),
        ("rate:EUR/USD:2024-01-08", {"date": "2024-01-08", "base": "EUR", "quote": "USD", "rate": 9}, "rate"),
    ],
)
def test_a_single_cancelled_quote_stays_cancelled_but_a_whole_day_may_return(ledger, name, row, column):
    start(ledger).record([row])
    ledger.cancel(name, reason="a bad print")
    assert ledger.cancel(name, reason="again").entry is None
    assert told(ledger.record([row]), f"because cancelled: {name}")
    assert ledger.record([row], correct="it was right").summary == f"Recorded 1 {column}."
    assert ledger.record([row]).warnings == []
    ledger.cancel(name, reason="a bad print")
    assert ledger.record([row | {column: 12}]).changed
    ledger.cancel(f"{column}s:2024-01-08", reason="the wrong file")
    assert ledger.record([row | {column: 12}]).changed


def test_a_security_and_a_withholding_rate_can_be_cancelled(ledger):
    start(ledger, SPLIT).run()
    before = ledger.levels()
    ledger.record([STRAY], [close("TEST", 3, 10)], [{"country": "US", "withholding": 0.9}])
    ledger.record([DIVIDEND | {"id": "D", "security": "TEST"}])
    with pytest.raises(InputError, match="TEST is named by D"):
        ledger.cancel("security:TEST", reason="not ours")
    for name in ("D", "security:TEST", "withholding:US"):
        ledger.cancel(name, reason="not ours")
    published(ledger)
    assert ledger.levels() == before


def test_a_correction_with_no_id_replaces_its_like_and_is_known_when_it_comes_again(ledger):
    start(ledger).record([DIVIDEND])
    revised = DIVIDEND | {"amount": 4.1}
    (change,) = ledger.record([revised], correct="revised").changes
    assert change.endswith(": amount from 4.0 to 4.1.")
    assert not ledger.record([revised]).changed
    ledger.record([DIVIDEND | {"amount": 4.2}], correct="revised again")
    for stale in (DIVIDEND, revised):
        with pytest.raises(InputError, match=r"has amount 4\.2 on record"):
            ledger.record([stale])
    assert amounts(ledger) == [4.2]


def test_a_correction_with_no_id_is_refused_where_there_are_several(ledger):
    start(ledger).record([DIVIDEND])
    ledger.record([DIVIDEND, DIVIDEND | {"amount": 1}], correct="a second payment")
    with pytest.raises(InputError, match="2 such facts are on record for 2024-01-05"):
        ledger.record([DIVIDEND | {"amount": 4.1}], correct="revised")
    assert sorted(amounts(ledger)) == [1, 4]
    assert told(
        ledger.record([DIVIDEND | {"security": "ASH"}], correct="none"), "Nothing on record was replaced"
    )


def test_columns_that_a_file_lacks_keep_their_values(ledger):
    ledger.record([SECURITIES[0] | {"free_float": 0.3, "universes": "all-cap"}])
    bare = {"security": "ASH", "currency": "USD", "country": "US", "shares": 100}
    assert not ledger.record([bare]).changed
    result = ledger.record([bare | {"shares": 110, "name": ""}], correct="a typo")
    assert result.changes == ["ASH: name from Ash Ltd to empty, shares from 100 to 110."]
    assert ledger.record([{"security": "ASH", "free_float": 0.4}], correct="a typo").changes == [
        "ASH: free_float from 0.3 to 0.4."
    ]
    kept = ledger._known().securities()["ASH"]
    assert (kept.shares, kept.free_float, kept.universes) == (110, 0.4, ("all-cap",))


def test_a_refreshed_list_is_pointed_to_the_fact_that_explains_it(ledger):
    start(ledger, SPLIT)
    with pytest.raises(InputError, match=r"200 shares after the split S1 .* Leave the row out\.$"):
        ledger.record([SECURITIES[2] | {"shares": 200}])
    with pytest.raises(InputError, match="record a share_change"):
        ledger.record([SECURITIES[2] | {"shares": 150}])


@freeze_time("2024-01-09 12:00", ignore=["numpy", "polars", "pandas", "_pytest"])
def test_dates_in_the_future_bring_a_warning(ledger):
    start(ledger)
    assert not told(ledger.record([close("ASH", 9, 12)]), "after today")
    assert told(ledger.record([close("ASH", 9, 12) | {"date": "2042-01-09"}]), "after today: 2042-01-09")
    soon = date(2024, 1, 9) + timedelta(days=300)
    assert not told(ledger.event("dividend", "ASH", effective=soon, amount=0.1), "years ahead")
    assert told(ledger.event("dividend", "ASH", effective="2042-06-06", amount=0.1), "years ahead")
    assert told(ledger.record([DIVIDEND | {"effective": "2042-06-06"}]), "years ahead")


def test_the_log_marks_a_withholding_rate_that_no_longer_stands(ledger):
    ledger.record([{"country": "US", "withholding": 0.3}, {"country": "GB", "withholding": 0.1}])
    ledger.record([{"country": "US", "withholding": 0.15}], correct="the treaty rate")
    ledger.cancel("withholding:GB", reason="there is none")
    assert [row.content for row in ledger.log(kind="withholding") if not row.superseded_at] == [
        "country US, withholding 0.15"
    ]
    ledger.verify()


def test_undoing_a_correction_brings_back_the_volume_too(ledger):
    ledger.record(SECURITIES, [close("ASH", 2, 10, volume=500)])
    ledger.undo(ledger.record([close("ASH", 2, 11, volume=7)], correct="a slip").entry, reason="no slip")
    (closes,) = Inputs(ledger._known().store).day(date(2024, 1, 2)).closes
    assert (closes.prices.tolist(), closes.volumes.tolist()) == ([10], [500])


def test_undoing_a_control_brings_back_the_value_before_it(ledger):
    start(ledger).controls(hold_bp=3, reason="first")
    ledger.undo(ledger.controls(hold_bp=7, reason="second").entry, reason="too loose")
    assert Inputs(ledger._known().store).desk.controls.hold_bp == 3


def test_a_cancelled_fact_cannot_come_back_beside_a_later_one_with_its_id(ledger):
    cancelled = start(ledger, SPLIT).cancel("S1", reason="wrong day")
    ledger.event("split", "OAK", id="S1", effective="2024-01-05", new=2, held=1)
    with pytest.raises(InputError, match="entry 4 records the same fact again"):
        ledger.undo(cancelled.entry, reason="it was right")


@pytest.mark.parametrize(("first", "last", "launched"), [(0, 3, "2024-01-02"), (9, 12, "2024-01-05")])
def test_the_closes_of_a_launch_day_cannot_be_undone_and_those_beside_it_can(ledger, first, last, launched):
    others = ledger.record(SECURITIES).entry + 1
    ledger.record(PRICES[:first] + PRICES[last:])
    own = ledger.record(PRICES[first:last]).entry
    ledger.launch("all-cap", on=launched)
    with pytest.raises(InputError, match="launches all-cap on what it recorded"):
        ledger.undo(own, reason="wrong file")
    assert ledger.undo(others, reason="wrong file").entry == 5


def test_a_security_that_no_launch_names_can_be_undone_with_the_closes_that_came_before_it(ledger):
    start(ledger, SPLIT).record([close("TEST", 3, 10)])
    listed = ledger.record([STRAY]).entry
    ledger.record([close("TEST", 4, 10), close("OTHER", 4, 5)])
    assert not told(ledger.undo(listed, reason="a test"), "not on record")
    assert published(ledger) == RIGHT


def test_ceasing_names_its_own_indices_and_only_the_amendments_that_it_forestalls(ledger):
    start(ledger, SPLIT).launch("all-cap", on="2024-01-02", as_="other")
    for index, day in (("all-cap", "2024-01-04"), ("all-cap", "2024-01-05"), ("other", "2024-01-05")):
        ledger.amend(index, to="global-100", on=day, reason="board")
    ceasing = ledger.cease("all-cap", on="2024-01-04", reason="board")
    (warning,) = ceasing.warnings
    assert ceasing.indices == ("all-cap",)
    assert "all-cap" in warning and "2024-01-05" in warning
    assert ledger.cease("other", on="2024-01-02", reason="at once").date == date(2024, 1, 2)


RATES = [
    {"date": f"2024-01-0{day}", "base": "EUR", "quote": "USD", "rate": 1 + day / 1000} for day in range(2, 6)
]
IN_EUROS = [*SECURITIES[:2], SECURITIES[2] | {"currency": "EUR", "country": "DE"}]


@pytest.mark.parametrize("how", ["cancel", "undo"])
@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("price:OAK:2024-01-05", PRICES[-1]),
        ("price:ASH:2024-01-04", PRICES[6]),
        ("rate:EUR/USD:2024-01-05", RATES[-1]),
    ],
)
def test_withdrawing_a_figure_gives_the_result_of_a_ledger_that_never_had_it(ledger, how, name, row):
    def outcome(each):
        each.launch("all-cap", on="2024-01-02")
        holds = [(hold.date, hold.id) for hold in each.publish().holds]
        return holds, levels(each), [finding.id for finding in each.check()]

    rest = [[each for each in table if each != row] for table in (PRICES, RATES)]
    ledger.record(IN_EUROS, *rest, [SPLIT])
    entry = ledger.record([row]).entry
    if how == "cancel":
        ledger.cancel(name, reason="a bad print")
    else:
        ledger.undo(entry, reason="a bad print")
    with Ledger(":memory:") as never:
        never.record(IN_EUROS, *rest, [SPLIT])
        expected = outcome(never)
    assert outcome(ledger) == expected
    assert [str(day) for day, _ in expected[0]] == [row["date"]]


def test_the_closes_that_a_launch_rests_on_cannot_be_cancelled_before_it(ledger):
    ledger.record(SECURITIES, PRICES, [SPLIT])
    ledger.launch("all-cap", on="2024-01-05")
    with pytest.raises(InputError) as refusal:
        ledger.cancel("prices:2024-01-05", reason="wrong file")
    assert call("cancel", event_id="launch:all-cap", reason=...) in refusal.value.cures
    assert levels(ledger) == [1000]
