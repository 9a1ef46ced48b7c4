"""A feed announces, revises and withdraws its actions. The market is `support.markets.small_market`."""

from datetime import date

import pytest

from groundrules import InputError
from groundrules.domain.messages import option
from support.markets.small_market import PRICES, SECURITIES, SPLIT, levels, start


def notice(status, amount=None, announced=None, **more):
    about = {"id": "D1", "kind": "dividend", "security": "ELM", "effective": "2024-01-05"}
    return (
        about
        | {"status": status, "amount": amount, "announced": announced and f"2023-12-{announced:02}"}
        | more
    )


def nameless(*given, **more):
    return {name: value for name, value in notice(*given, **more).items() if name != "id"}


def paid(ledger):
    return [fact.amount for _, fact in ledger._known().facts() if fact.kind == "dividend"]


def pending(ledger):
    return [fact.id for _, fact in ledger._known().facts() if fact.kind == "pending"]


@pytest.fixture
def market(ledger):
    return start(ledger, SPLIT)


@pytest.mark.parametrize("in_one_file", [False, True])
@pytest.mark.parametrize(
    ("rows", "amounts"),
    [
        ([notice("new", 0.2), notice("updated", 0.3)], [0.3]),
        ([notice("updated", 0.3), notice("new", 0.2)], [0.3]),
        ([notice("updated", 0.4, 9), notice("updated", 0.3, 5), notice("new", 0.2, 1)], [0.4]),
        ([notice("new", 0.2), notice("cancelled")], []),
        ([notice("cancelled"), notice("new", 0.2)], []),
        ([notice("cancelled", None, 9), notice("updated", 0.3, 5)], []),
        ([notice("new", 0.2, 1), notice("withdrawn", None, 5), notice("updated", 0.3, 9)], [0.3]),
        ([notice("pending"), notice("confirmed", 0.2)], [0.2]),
        ([notice("confirmed", 0.2, 5), notice("pending", 0.1, 1)], [0.2]),
        ([notice("confirmed", 0.2, 1), notice("pending", 0.3, 5)], []),
        ([notice("NEWM", 0.2, 1), notice("RMDR", 0.2, 5), notice("NEWM", 0.2, 1)], [0.2]),
        ([nameless("new", 0.2), nameless("updated", 0.3)], [0.3]),
        ([nameless("new", 0.2, 1), nameless("cancelled", 0.2, 5)], []),
        ([nameless("cancelled", 0.2, 5), nameless("new", 0.2, 1)], []),
        ([nameless("pending"), nameless("confirmed", 0.2)], [0.2]),
        ([nameless("confirmed", 0.2), nameless("confirmed", 0.1)], [0.1, 0.2]),
    ],
)
def test_the_last_word_stands(market, rows, amounts, in_one_file):
    for table in [rows] if in_one_file else [[row] for row in rows]:
        market.record(table)
    assert sorted(paid(market)) == amounts
    assert not market.record(rows).changed
    market.verify()


def test_a_cancelled_dividend_is_not_paid(market):
    market.record([notice("Cancelled", 0.5), notice("Confirmed", 0.1, id="D2", security="ASH")])
    market.run()
    # Only Ash pays, 0.1 on 100 shares.
    assert market.levels()[-1].total_return == pytest.approx(1030 * 10_500 / (10_300 - 10))


def test_a_confirmed_row_with_other_terms_is_a_conflict_like_any_other(market):
    market.record([notice("new", 0.2, 1)])
    with pytest.raises(InputError) as refusal:
        market.record([notice("confirmed", 0.3, 5)])
    assert refusal.value.cures == (option(correct=...),)
    market.record([notice("confirmed", 0.3, 5)], correct="the final amount")
    assert paid(market) == [0.3]
    with pytest.raises(InputError):
        market.record([notice("new", 0.1, id="D2"), notice("new", 0.2, id="D2")])


def test_a_plain_table_cannot_bring_back_what_the_feed_cancelled_but_an_operator_can(market):
    market.record(
        [{"id": "D1", "kind": "dividend", "status": "cancelled", "security": None, "effective": None}]
    )
    plain = {name: value for name, value in notice("new", 0.2).items() if name != "status"}
    assert not market.record([plain]).changed
    market.event("dividend", "ELM", id="D1", effective="2024-01-05", amount=0.2)
    market.record([notice("new", 0.2)])
    assert paid(market) == [0.2]


def test_an_operators_word_stands_until_the_feed_says_something_new(market):
    market.record([notice("new", 0.2, 1)])
    market.event("dividend", "ELM", id="D1", effective="2024-01-05", amount=0.25, correct="by telephone")
    market.record([notice("new", 0.2, 1), notice("RMDR", 0.2, 5)])
    assert paid(market) == [0.25]
    market.record([notice("updated", 0.3, 9)])
    assert paid(market) == [0.3]
    market.cancel("D1", reason="it is another company's")
    market.record([notice("updated", 0.4, 12)])
    assert paid(market) == []


def test_an_older_notice_never_overrides_a_fact_that_came_without_one(market):
    market.event("dividend", "ELM", id="D1", effective="2024-01-05", announced="2023-12-09", amount=0.25)
    market.record([notice("updated", 0.3, 5)])
    assert paid(market) == [0.25]


def test_an_undated_update_that_repeats_an_earlier_one_is_passed_over_with_a_cure(market):
    for amount in (0.2, 0.3):
        market.record([notice("updated", amount)])
    again = market.record([notice("updated", 0.2)])
    assert (paid(market), again.warnings[0].cures) == ([0.3], (option(correct=...),))
    market.record([notice("updated", 0.2)], correct="the feed went back")
    assert paid(market) == [0.2]


def test_undoing_a_feed_takes_back_its_notices_too(market):
    market.record([notice("new", 0.2, 1)])
    for row, amounts in ((notice("cancelled", None, 5), []), (notice("RMDR", 0.2, 5), [0.2])):
        entry = market.record([row]).entry
        assert paid(market) == amounts
        assert market.undo(entry, reason="another desk's feed").entry == entry + 1
        assert paid(market) == [0.2]
    market.record([notice("updated", 0.3, 3)])
    assert paid(market) == [0.3]
    market.verify()


def test_rows_about_strangers_are_counted_and_those_that_the_feed_renames_are_not_strangers(market):
    rename = {"id": "R", "kind": "rename", "security": "ELM", "effective": "2024-01-04", "ticker": "ELMS"}
    rows = [
        notice("new", 0.2, security="ELMS"),
        rename | {"status": "new"},
        notice("new", 1, id="X", security="FIR"),
    ]
    result = market.record(rows)
    assert [row.security for row in result.passed_over] == ["FIR"]
    assert paid(market) == [0.2]


def test_a_pending_action_moves_nothing_and_holds_its_day_until_it_is_settled(ledger):
    ledger.record(SECURITIES, PRICES[:9], [SPLIT], [notice("pending", 0.5)])
    ledger.launch("all-cap", on="2024-01-02")
    assert (ledger.publish().holds, pending(ledger)) == ([], ["D1"])
    assert [each.kind for each in ledger.check()] == ["pending-action"]
    assert date(2024, 1, 5) in [row.date for row in ledger.upcoming()]
    ledger.record(PRICES[9:])
    (finding,) = ledger.check()
    # Elm would pay 50 of an opening value of 10,300.
    assert (finding.kind, finding.impact_bp) == ("pending-action", pytest.approx(48.5, abs=1))
    assert [hold.date for hold in ledger.publish().holds] == [date(2024, 1, 5)]
    (confirm,) = (cure for cure in finding.cures if cure.verb == "event")
    ledger.event(**confirm.arguments)
    assert (ledger.publish().holds, pending(ledger), paid(ledger)) == ([], [], [0.5])
    assert levels(ledger) == [1000, 1010, 1030, 1050]


def test_an_update_with_no_id_that_may_move_a_date_is_refused_until_the_old_fact_goes(market):
    (old,) = market.record([nameless("new", 0.2)]).ids
    moved = [nameless("updated", 0.2, effective="2024-01-09")]
    with pytest.raises(InputError) as refusal:
        market.record(moved)
    assert refusal.value.cures[0].arguments["event_id"] == old
    market.cancel(old, reason="moved")
    market.record(moved)
    assert paid(market) == [0.2]


def test_a_row_whose_identifier_is_another_securitys_is_refused(ledger):
    ledger.record([SECURITIES[0] | {"isin": "US0378331005"}, SECURITIES[1] | {"isin": "US5949181045"}])
    with pytest.raises(InputError) as refusal:
        ledger.record([notice("new", 0.2, isin="US0378331005")])
    assert refusal.value.problems[0].place.row == 1
    assert ledger.record([notice("new", 0.2, isin="US5949181045")]).changed


def test_an_action_with_no_date_yet_touches_no_published_day_when_it_is_confirmed(market):
    market.run()
    undated = notice("pending", effective=None) | {"announced": "2024-01-02"}
    for row in (undated, notice("confirmed", 0.2, effective="2024-01-09") | {"announced": "2024-01-05"}):
        assert market.record([row]).warnings == []
        assert market.publish().holds == []
    assert (paid(market), pending(market)) == ([0.2], [])
    market.verify()


@pytest.mark.parametrize("in_one_file", [False, True])
def test_an_update_that_moves_an_action_to_a_stranger_withdraws_it_until_that_is_added(market, in_one_file):
    rows = [notice("new", 0.2, 1), notice("updated", 0.2, 5, security="FIR")]
    for table in [rows] if in_one_file else [[row] for row in rows]:
        market.record(table)
    assert (paid(market), market.publish().holds) == ([], [])
    market.record([SECURITIES[0] | {"security": "FIR"}])
    assert paid(market) == [0.2]


@pytest.mark.parametrize(
    ("kind", "first", "then", "day"),
    [
        ("dividend", {"amount": 0.2}, {"amount": 0.2}, 1),
        ("dividend", {"amount": 0.2}, {"amount": 0.3}, 1),
        ("share_change", {"shares": 120}, {"shares": 120}, 1),
        ("share_change", {"shares": 120}, {"shares": 130}, 20),
    ],
)
def test_an_update_keeps_the_first_announcement_unless_a_new_count_starts_its_notice_again(
    market, kind, first, then, day
):
    rows = [notice("new", None, 1, kind=kind) | first, notice("updated", None, 20, kind=kind) | then]
    for row in rows:
        market.record([row])
    (fact,) = (fact for _, fact in market._known().facts() if fact.kind == kind)
    assert fact.announced == date(2023, 12, day)
    assert not market.record(rows).changed


@pytest.mark.parametrize("stated_id", [None, "S9"])
def test_a_vendors_odd_factor_does_not_reopen_the_split_that_somebody_confirmed(ledger, stated_id):
    ledger.record(SECURITIES, PRICES)
    ledger.launch("all-cap", on="2024-01-02")
    ledger.event("split", "OAK", id=stated_id, effective="2024-01-04", new=193, held=100)
    ledger.run()
    row = {"kind": "split", "security": "OAK", "effective": "2024-01-04", "ratio": "193:100"}
    for _ in range(2):
        assert ledger.record([row]).warnings == []
        assert (pending(ledger), ledger.publish().holds) == ([], [])
    # OAK has 193 shares at 36, or 6,948. The others are worth 3,100 and then 3,300, over a divisor of 10.
    assert levels(ledger) == [1000, 1010, 1004.8, 1024.8]


def test_a_vendors_action_with_no_terms_does_not_reopen_the_one_that_somebody_confirmed(market, tmp_path):
    market.event("merger", "ELM", effective="2024-01-08")
    actions = tmp_path / "actions.csv"
    actions.write_text(
        "date,action,ticker,name,value,contraticker,contraname\n2024-01-08,acquisitionby,ELM,Elm Ltd,2,,\n"
    )
    market.record(actions)
    assert [each.kind for each in market.upcoming() if each.security == "ELM"] == ["merger"]
