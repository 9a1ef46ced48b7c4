"""A vendor's whole list, night after night. The caps start at 1,000, 2,000 and 7,000 million."""

from datetime import date

import pytest

from groundrules import InputError
from groundrules.application.journal.batch import Batch, Snapshot, SnapshotRow
from groundrules.domain.errors import Place
from support.markets.small_market import levels

MILLION = 1_000_000
FIRST = {"ASH": (10, 100), "ELM": (20, 100), "OAK": (70, 100)}
ISINS = {"ASH": "US0378331005", "ELM": "US5949181045", "OAK": "US88160R1014"}


def rows(lines, **columns):
    """`lines` has each ticker's price and millions of shares. Each of `columns` has values by ticker."""
    return [
        {"security": ticker, "name": f"{ticker.title()} Inc.", "currency": "USD", "country": "US"}
        | {"price": price, "shares": round(shares * MILLION)}
        | {column: values[ticker] for column, values in columns.items() if ticker in values}
        for ticker, (price, shares) in lines.items()
    ]


def night(ledger, day, changes=None, *, without=(), correct=None, **columns):
    lines = {ticker: line for ticker, line in (FIRST | (changes or {})).items() if ticker not in without}
    return ledger.record(rows(lines, **columns), date=f"2024-01-{day:02}", correct=correct)


def facts(ledger):
    return [fact for _, fact in ledger._known().facts()]


def counts(ledger):
    return [(fact.security, fact.shares / MILLION) for fact in facts(ledger) if fact.kind == "share_change"]


def held(ledger):
    ledger.run(despite="these closes hardly move")
    return {row.security: row.shares / MILLION for row in ledger.show("all-cap").constituents}


@pytest.fixture
def desk(ledger):
    night(ledger, 2)
    ledger.launch("all-cap", on="2024-01-02")
    return ledger


def test_a_changed_figure_is_a_fact_of_the_next_index_day_and_no_correction(desk):
    result = night(desk, 5, {"ASH": (11, 120)}, name={"ELM": "Elm Group"}, country={"OAK": "CA"})
    assert {(fact.kind, fact.security, fact.announced, fact.effective) for fact in facts(desk)} == {
        (kind, security, date(2024, 1, 5), date(2024, 1, 8))
        for kind, security in (("share_change", "ASH"), ("rename", "ELM"), ("reclassification", "OAK"))
    }
    assert result.changes == [
        "Snapshot of 2024-01-05: 1 classification changed, 1 name changed, 1 share count changed."
    ]
    assert desk._known().securities()["ASH"].shares == 100 * MILLION


def test_any_snapshot_may_come_again_and_changes_nothing(desk):
    night(desk, 3, {"ASH": (11, 120)})
    night(desk, 4, {"ASH": (11, 130), "FIR": (5, 10)}, without=["ELM"])
    position = desk.position
    night(desk, 2)
    night(desk, 3, {"ASH": (11, 120)})
    night(desk, 4, {"ASH": (11, 130), "FIR": (5, 10)}, without=["ELM"])
    assert desk.position == position


def test_a_count_from_cap_over_price_changes_only_beyond_their_rounding(ledger):
    for day, price, cap in ((2, "12.71", 8389699351), (3, "13.02", 8594326170), (4, "13.02", 8700000000)):
        row = {"security": "AAL", "currency": "USD", "country": "US", "price": price, "market_cap": str(cap)}
        ledger.record([row], date=f"2024-01-0{day}")
    assert [(fact.announced, fact.shares) for fact in facts(ledger)] == [(date(2024, 1, 4), 668_202_765)]


@pytest.mark.parametrize(
    ("vendors_counts", "facts_made"),
    [
        ((100, 100, 200), []),  # a day late
        ((100, 200, 200), []),
        ((200, 200, 200), []),  # a day early
        ((100, 101, 202), [202]),  # late, and with a small change of its own
        ((101, 202, 202), [202]),  # a small change on the eve, which applies after the split
        ((100, 200, 100), []),  # back to a stale figure
    ],
)
def test_a_count_out_of_step_with_a_split_neither_undoes_nor_repeats_it(desk, vendors_counts, facts_made):
    desk.event("split", "OAK", effective="2024-01-04", new=2, held=1)
    for day, price, shares in zip((3, 4, 5), (70, 35, 35), vendors_counts, strict=True):
        night(desk, day, {"OAK": (price, shares)})
    assert [shares for _, shares in counts(desk)] == facts_made
    assert held(desk)["OAK"] == 200
    assert levels(desk) == [1000] * 4


def test_a_count_that_catches_up_with_a_merger_or_a_spin_off_is_no_fact(desk):
    desk.event("merger", "ASH", effective="2024-01-03", acquirer="ELM", new=1, held=2)
    desk.event(
        "spin_off", "OAK", effective="2024-01-03", child="FIR", new=1, held=4, price=8, name="Fir Inc."
    )
    night(desk, 3, {"ELM": (20, 150), "OAK": (68, 100), "FIR": (8, 25)})
    assert [fact.kind for fact in facts(desk)] == ["merger", "spin_off"]


@pytest.mark.parametrize("order", ["spin-off first", "snapshot first", "undone and recorded again"])
def test_a_child_has_the_vendors_figures_whichever_is_recorded_first(desk, order):
    def spin_off(**terms):
        return desk.event("spin_off", "OAK", effective="2024-01-03", child="FIR", new=1, held=4, **terms)

    if order == "spin-off first":
        spin_off(price=8)
    # Oak keeps 15m of Fir's 40m shares, and hands out 25m.
    for day in (3, 4):
        night(desk, day, {"OAK": (68, 100), "FIR": (8, 40)}, free_float={"FIR": 0.625}, country={"FIR": "CA"})
    if order == "undone and recorded again":
        desk.undo(spin_off(price=8).entry, reason="too soon")
    spin_off(price=8)
    spin_off(price=8.01, correct="its when-issued close")
    assert counts(desk) == [("FIR", 40)]
    by_kind = {fact.kind: fact for fact in facts(desk) if fact.security == "FIR"}
    assert (by_kind["free_float_change"].free_float, by_kind["reclassification"].country) == (0.625, "CA")


@pytest.mark.parametrize("how", ["cancel", "overrule"])
def test_an_operators_word_stands_until_the_vendors_figure_changes_again(desk, how):
    (fact,) = night(desk, 3, {"ASH": (10, 11)}).ids
    if how == "cancel":
        desk.cancel(fact, reason="a vendor's error")
    else:
        desk.event(
            "share_change", "ASH", effective="2024-01-04", shares=100 * MILLION, correct="a vendor's error"
        )
    assert night(desk, 4, {"ASH": (10, 11)}).ids == []
    assert night(desk, 5, {"ASH": (10, 100)}).ids == []
    assert len(night(desk, 8, {"ASH": (10, 103)}).ids) == 1


def test_an_undone_snapshot_is_forgotten(desk):
    entry = night(desk, 3, {"ASH": (11, 120), "FIR": (5, 10)}).entry
    made = facts(desk)
    assert desk.undo(entry, reason="the wrong file").warnings == []
    assert (facts(desk), sorted(desk._known().securities())) == ([], ["ASH", "ELM", "OAK"])
    night(desk, 3, {"ASH": (11, 120), "FIR": (5, 10)})
    assert facts(desk) == made
    desk.verify()


def test_a_new_listing_joins_on_the_next_index_day_and_touches_no_published_day(desk):
    desk.record([{"date": "2024-01-03", "security": "FIR", "price": 5}])
    night(desk, 3, {"ASH": (11, 100)})
    desk.run()
    result = night(desk, 4, {"ASH": (12, 100), "FIR": (5, 200)})
    assert not any("published" in warning for warning in result.warnings)
    assert "FIR" not in held(desk)
    night(desk, 5, {"ASH": (12, 100), "FIR": (10.6, 200)})
    assert held(desk)["FIR"] == 200
    # It joins at 1,000 beside 10,200, and the 1,120 that it gains is a tenth of the two.
    assert levels(desk) == [1000, 1010, 1020, 1122]
    desk.verify()


def test_an_identifier_makes_a_new_ticker_a_rename_even_when_two_are_swapped(ledger):
    night(ledger, 2, isin=ISINS)
    ledger.launch("all-cap", on="2024-01-02")
    isins = {"ELM": ISINS["ASH"], "ASH": ISINS["ELM"], "YEW": ISINS["OAK"]}
    names = {"ELM": "Ash Inc.", "ASH": "Elm Inc.", "YEW": "Oak Inc."}
    for day in (3, 4):
        lines = {"ELM": (11, 100), "ASH": (20, 100), "YEW": (71, 100)}
        night(ledger, day, lines, without=["OAK"], isin=isins, name=names)
    assert {fact.security: fact.ticker for fact in facts(ledger)} == {
        "ASH": "ELM",
        "ELM": "ASH",
        "OAK": "YEW",
    }
    assert (sorted(held(ledger)), levels(ledger)) == (["ASH", "ELM", "OAK"], [1000, 1020, 1020])


@pytest.mark.parametrize("line", [{"name": {"YEW": "Oak Inc."}}, {"shares": {"YEW": 100_000_001}}])
def test_a_pair_that_only_looks_like_a_rename_is_left_to_the_operator(desk, line):
    night(desk, 2, shares={"OAK": 100_000_001}, correct="a count that no other line has")
    desk.run(restate="a count that no other line has")
    for day in (3, 4):
        result = night(desk, day, {"YEW": (71, 100)}, without=["OAK"], **line)
        assert [row.security for row in result.passed_over] == ["YEW"]
    assert facts(desk) == []
    assert [hold.date for hold in desk.publish().holds][:1] == [date(2024, 1, 3)]
    desk.event("rename", "OAK", ticker="YEW", effective="2024-01-03")
    assert night(desk, 5, {"YEW": (71, 100)}, without=["OAK"], **line).passed_over == []
    assert (sorted(held(desk)), levels(desk)) == (
        ["ASH", "ELM", "OAK"],
        pytest.approx([1000, 1010, 1010, 1010]),
    )


def test_a_look_alike_is_listed_once_the_old_security_is_deleted(desk):
    for day in (3, 4, 5):
        result = night(desk, day, {"YEW": (71, 100)}, without=["OAK"], name={"YEW": "Oak Inc."})
        if day == 3:
            assert result.ids == []
            desk.event("deletion", "OAK", effective="2024-01-03")
    assert sorted(held(desk)) == ["ASH", "ELM", "YEW"]


def test_a_name_that_has_gone_makes_no_fact_but_a_finding(desk):
    result = night(desk, 3, {"ASH": (11, 100), "ELM": (21, 100)}, without=["OAK"])
    assert (facts(desk), "1 gone" in result.changes[0]) == ([], True)
    (finding,) = desk.check()
    assert (finding.security, finding.holds) == ("OAK", "all-cap")
    assert "deletion" in [cure.arguments.get("kind") for cure in finding.cures]


def test_a_deleted_security_stays_out_while_the_vendor_lags_and_joins_if_it_is_listed_again(desk):
    desk.event("deletion", "ASH", effective="2024-01-03")
    assert night(desk, 3).ids == []
    night(desk, 4, without=["ASH"])
    night(desk, 5)
    assert [(fact.kind, fact.day) for fact in facts(desk)[1:]] == [("addition", date(2024, 1, 8))]


def test_a_ticker_that_another_company_takes_is_another_security(desk):
    desk.event("merger", "ASH", effective="2024-01-03")
    night(desk, 3, without=["ASH"])
    for day, price in ((4, 50), (5, 55)):
        night(desk, day, {"ASH": (price, 20)}, name={"ASH": "Ashes Corp."})
    assert held(desk) == {"ASH-2024-01-04": 20, "ELM": 100, "OAK": 100}
    # It joins at 1,000 beside 9,000, and gains 100.
    assert levels(desk)[-1] == 1010


def test_a_list_may_come_in_parts_and_a_missed_night_may_come_late(ledger):
    night(ledger, 2, without=["OAK"])
    night(ledger, 2, without=["ASH", "ELM"])
    ledger.launch("all-cap", on="2024-01-02")
    night(ledger, 4, {"ASH": (10, 110), "FIR": (5, 10)})
    night(ledger, 3, {"ELM": (20, 105), "FIR": (5, 9)})
    night(ledger, 5, {"ASH": (10, 110), "FIR": (5, 10)})
    assert counts(ledger) == [("ELM", 105), ("ASH", 110), ("ELM", 100)]


def test_a_list_from_before_the_first_is_refused_if_its_counts_differ(ledger):
    night(ledger, 3)
    with pytest.raises(InputError, match="oldest first"):
        night(ledger, 2, {"ASH": (10, 90)})


def test_only_the_first_snapshot_can_correct_the_rows_that_it_gave(desk):
    night(desk, 2, {"ASH": (10, 200)}, correct="the vendor sent it again")
    night(desk, 3, {"ASH": (10, 200), "ELM": (20, 300)}, correct="a habit")
    shares = {name: row.shares / MILLION for name, row in desk._known().securities().items()}
    assert (shares, counts(desk)) == ({"ASH": 200, "ELM": 100, "OAK": 100}, [("ELM", 300)])


def test_a_split_from_before_the_first_snapshot_does_not_multiply_its_count_again(ledger):
    night(ledger, 4)
    ledger.launch("all-cap", on="2024-01-04")
    split = ledger.event("split", "OAK", effective="2024-01-03", new=2, held=1)
    night(ledger, 5, {"ASH": (11, 100)})
    assert held(ledger)["OAK"] == 100
    ledger.cancel(split.id, reason="it never happened")
    assert held(ledger)["OAK"] == 100


def test_an_incomplete_row_is_passed_over_by_cause_and_listed_when_it_is_whole(desk):
    result = night(
        desk, 3, {"FIR": (5, 10)}, country={"FIR": None, "ASH": None}, shares={"ASH": 120 * MILLION}
    )
    assert [row.security for row in result.passed_over] == ["FIR"]
    assert counts(desk) == [("ASH", 120)]
    assert not any("not on record" in warning for warning in result.warnings)
    assert "1 new listing (FIR)" in night(desk, 4, {"FIR": (5, 10), "ASH": (10, 120)}).changes[0]


def test_a_funds_inflow_is_no_fact_and_a_new_holding_is_scaled_to_match(ledger):
    def holdings(day, **held):
        rows = [
            SnapshotRow(Place(), name, {"currency": "USD", "country": "US", "shares": count})
            for name, count in held.items()
        ]
        snapshot = Snapshot(date(2024, 1, day), rows, is_holdings=True)
        return ledger._record(Batch(snapshots=[snapshot]), by=None, correct=None)

    holdings(2, ASH=1000, ELM=2000, OAK=3000, YEW=500)
    result = holdings(3, ASH=1100, ELM=2200, OAK=3300, YEW=1100, FIR=770)
    assert [(fact.kind, fact.security) for fact in facts(ledger)] == [("addition", "FIR")]
    assert ledger._known().securities()["FIR"].shares == 700
    assert ["YEW" in warning for warning in result.warnings] == [True]
    assert holdings(4, ASH=1200, ELM=2400, OAK=3600, YEW=1200, FIR=840).warnings == []


def test_a_rename_withdraws_the_security_that_a_snapshot_took_for_a_new_one(desk):
    for day in (3, 4):
        night(desk, day, {"YEW": (71, 100)}, without=["OAK"])
    assert sorted(held(desk)) == ["ASH", "ELM", "OAK", "YEW"]
    desk.event("rename", "OAK", ticker="YEW", effective="2024-01-03")
    desk.run(restate="Yew is Oak")
    assert (sorted(held(desk)), levels(desk)) == (["ASH", "ELM", "OAK"], [1000, 1010, 1010])
    night(desk, 5, {"YEW": (71, 90)}, without=["OAK"])
    assert (counts(desk), sorted(desk._known().securities())) == ([("OAK", 90)], ["ASH", "ELM", "OAK"])
    desk.verify()


@pytest.mark.parametrize("how", ["cancel", "undo"])
@pytest.mark.parametrize("vendors_counts", [(101, 101), (100, 101)])
def test_a_split_that_is_recorded_after_the_snapshots_is_not_undone_by_their_counts(
    desk, vendors_counts, how
):
    for day, price, shares in zip((3, 4), (70, 35), vendors_counts, strict=True):
        night(desk, day, {"OAK": (price, shares)})
    split = desk.event("split", "OAK", effective="2024-01-04", new=2, held=1)
    assert counts(desk) == [("OAK", 202)]
    assert night(desk, 5, {"OAK": (35, 202)}).ids == []
    if how == "cancel":
        desk.cancel(split.id, reason="it never happened")
    else:
        desk.undo(split.entry, reason="it never happened")
    assert counts(desk) == [("OAK", 101)]


def test_a_past_list_that_comes_again_is_not_read_in_the_light_of_later_input(desk):
    def list_of(day, **columns):
        lines = {"YEW": (71, 90), "FIR": (5, 10)}
        return night(desk, day, lines, without=["OAK"], name={"YEW": "Oak Inc."}, **columns)

    list_of(3, country={"FIR": None})
    list_of(4)
    desk.event("rename", "OAK", ticker="YEW", effective="2024-01-03")
    assert not list_of(3, country={"FIR": None}).changed


def test_a_snapshots_own_fact_is_not_ambiguous_once_its_security_has_lost_its_ticker(desk):
    desk.event("rename", "ASH", ticker="FIR", effective="2024-01-03")
    for day, millions in ((3, 100), (4, 100), (5, 103)):
        drift = day / 100
        lines = {"FIR": (10 + drift, millions), "ELM": (20 + drift, 100), "OAK": (70 - drift, 100)}
        lines |= {"ASH": (5 + drift, 40)} if day > 3 else {}
        desk.record(rows(lines, name={"FIR": "Ash Inc.", "ASH": "Ashen Ltd"}), date=f"2024-01-{day:02}")
    assert counts(desk) == [("ASH", 103)]
    assert not desk.check()
