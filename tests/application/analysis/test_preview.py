"""On each third day the closes are round: 100, 50, 20, 10, 10 and 10, with 100m shares each.

So all-cap is worth 20bn, and launched at 1000 its divisor is 20m.
"""

import json
import sqlite3
from contextlib import closing

import pytest

from groundrules import CalculationError, Ledger, RestatementNeededError
from support.markets import small_market
from support.markets.operating_market import DAYS, SHARES, cli, fact, prices, securities, step


def start(ledger, factor=lambda name, day: 1):
    ledger.record(securities(FFF={"universes": "all-cap"}), prices(factor, range(28)))
    ledger.launch("all-cap", on=DAYS[0])
    ledger.launch("bbc-30", on=DAYS[0], currency="USD")
    ledger.run(despite="toy data")
    return ledger


def test_a_future_deletion_is_valued_at_the_latest_closes(ledger):
    preview = start(ledger).preview([fact("deletion", 35)])
    broad, largest = preview.indices
    assert (broad.index, broad.date, broad.joins, broad.leaves) == ("all-cap", DAYS[35], (), ("AAA",))
    assert (broad.divisor_before, broad.divisor_after) == pytest.approx((20e6, 10e6))
    assert (largest.index, largest.joins, largest.leaves) == ("bbc-30", ("BBB",), ("AAA",))
    assert [(row.security, row.weight_before, row.weight_after) for row in preview.constituents] == [
        ("AAA", 0.5, None),
        ("AAA", 1, None),
        ("BBB", None, 1),
    ]
    assert broad.at_latest_closes
    assert f"valued at the latest closes, those of {DAYS[27]}" in preview.notes[0]
    assert preview.restatements == []


def test_only_the_effect_of_these_facts_is_shown(ledger):
    start(ledger).record([fact("deletion", 30)])
    preview = ledger.preview([fact("special_dividend", 30, "FFF", amount=5)])
    ((index, security),) = [(row.index, row.security) for row in preview.constituents]
    assert (index, security) == ("all-cap", "FFF")
    # Without AAA the index is worth 10bn, and FFF pays out 0.5bn.
    assert (preview.indices[0].divisor_before, preview.indices[0].divisor_after) == pytest.approx(
        (10e6, 9.5e6)
    )


def test_the_preview_is_what_a_run_then_publishes(ledger):
    facts = [
        fact("merger", 28, "BBB", acquirer="AAA", new=1, held=3),
        fact("rights", 28, "CCC", ratio="1:2", price=8),
    ]
    preview = start(ledger).preview(facts)
    ledger.record(facts, prices(days=[28]))
    ledger.run(despite="toy data")
    assert {e.index: e.divisor_after for e in preview.indices} == {
        level.index: level.divisor for level in ledger.levels(start=DAYS[28])
    }


@pytest.mark.parametrize(
    ("previewed", "day", "change", "divisor"),
    [
        # 100m more shares at 10 is a gap of USD 1bn, followed two days after it is announced.
        (fact("share_change", 30, "FFF", shares=2 * SHARES), DAYS[32], "shares", 21e6),
        # A gap of 2% waits for the update after the third Friday of June.
        (fact("share_change", 30, "FFF", shares=102_000_000), DAYS[59].replace(day=24), "shares", 20.02e6),
        # Deleted on day 21 of the suspension, at its last price.
        (fact("suspension", 30, "FFF", exit="last"), DAYS[50], "removed", 19e6),
        (fact("dividend", 30, "FFF", amount=0.1), DAYS[30], "dividend", 20e6),
    ],
)
def test_effects_that_come_by_notice(ledger, previewed, day, change, divisor):
    (row,) = start(ledger).preview([previewed]).constituents
    assert (row.index, row.date, row.change, row.divisor_after) == (
        "all-cap",
        day,
        change,
        pytest.approx(divisor),
    )


def test_a_past_date_shows_the_restatement_that_run_then_asks_for(ledger):
    split = [fact("split", 18, new=2, held=1)]
    preview = start(ledger, step(0.5, on=18)).preview(split)
    # Published: 750 for 1000 in all-cap, and 500 for 1000 in bbc-30.
    assert [(r.index, r.first_day, round(r.largest_difference_bp)) for r in preview.restatements] == [
        ("all-cap", DAYS[18], 2500),
        ("bbc-30", DAYS[18], 5000),
    ]
    ledger.record(split)
    with pytest.raises(RestatementNeededError) as refusal:
        ledger.run(despite="toy data")
    assert list(refusal.value.restatements) == preview.restatements


def test_a_restatement_that_is_pending_is_not_blamed_on_these_facts(ledger):
    start(ledger).record([fact("special_dividend", 9, amount=1)])
    preview = ledger.preview([fact("special_dividend", 12, "FFF", amount=0.1)])
    assert [restatement.index for restatement in preview.restatements] == ["all-cap"]
    assert any("needs a restatement already" in note for note in preview.notes)


def test_a_correction_shows_both_versions(ledger):
    start(ledger).record([fact("split", 30, "FFF", id="S", new=2, held=1)])
    (row,) = ledger.preview([fact("split", 30, "FFF", id="S", new=5, held=1)], correct="typo").constituents
    assert (row.shares_before, row.shares_after, row.price_before, row.price_after) == (2e8, 5e8, 5, 2)


def test_closes_show_the_levels_and_the_checks(ledger):
    preview = start(ledger).preview(prices(step(0.5, on=30), [30]))
    assert [(e.phase, e.level_before, e.level_after) for e in preview.indices] == [
        ("close", pytest.approx(1000), pytest.approx(750)),
        ("close", pytest.approx(1000), pytest.approx(500)),
    ]
    assert "2-for-1 split" in preview.warnings[0]


def test_an_impossible_fact_is_refused_and_its_correction_can_be_previewed(ledger):
    impossible = fact("special_dividend", 30, "FFF", id="X", amount=50)
    with pytest.raises(CalculationError, match=r"a run would stop.*from 10 to -40"):
        start(ledger).preview([impossible])
    ledger.record([impossible])
    (effect,) = ledger.preview([impossible | {"amount": 5}], correct="typo").indices
    assert (effect.divisor_before, effect.divisor_after) == (None, pytest.approx(19.5e6))


def test_what_cannot_be_shown_is_said(ledger):
    ledger.record(securities(), prices())
    assert "No index is launched" in ledger.preview([fact("deletion", 35)]).notes[0]
    ledger.launch("all-cap", on=DAYS[0])
    assert ledger.preview([fact("rename", 35, name="New")]).notes[-1] == "No index is touched."
    assert "Check their year" in ledger.preview([fact("deletion") | {"effective": "2124-06-10"}]).notes[0]


def test_nothing_is_written(tmp_path):
    def dump():
        with closing(sqlite3.connect(tmp_path / "l.db")) as connection:
            return list(connection.iterdump())

    with Ledger(tmp_path / "l.db") as ledger:
        start(ledger).record([fact("special_dividend", 9, amount=1)])
    before = dump()
    (tmp_path / "e.csv").write_text(f"kind,security,effective\ndeletion,AAA,{DAYS[12]}\n")
    table = cli(tmp_path / "l.db", f"event deletion AAA --effective {DAYS[12]} --preview").stdout
    assert "BBB joins" in table
    assert "It would need a restatement" in table
    answer = json.loads(
        cli(tmp_path / "l.db", ["preview", str(tmp_path / "e.csv"), "--format", "json"]).stdout
    )
    assert answer["indices"][0]["leaves"] == ["AAA"]
    assert dump() == before


def closes_of(preview, index="all-cap"):
    return [row for row in preview.indices if (row.index, row.phase) == (index, "close")]


def test_a_coming_dividend_shows_in_the_total_return(ledger):
    preview = start(ledger).preview([fact("dividend", 30, amount=2)])
    (close,) = closes_of(preview)
    # 100m shares are paid 2 each, which over a divisor of 20m is 10 points.
    assert (close.date, close.level_before) == (DAYS[30], close.level_after)
    assert (close.total_return_before, close.total_return_after) == pytest.approx((1000, 1000 * 1000 / 990))
    assert closes_of(preview, "bbc-30") == []


def test_each_day_of_a_file_is_shown(ledger):
    closes = prices(lambda name, day: 17 if (name, day) == ("AAA", 30) else 1, [30, 31])
    first, second = closes_of(start(ledger).preview(closes))
    # AAA is half of the index, so at 17 times its price the level is 9 times what it was.
    assert (first.date, first.level_after, second.date) == (DAYS[30], pytest.approx(9000), DAYS[31])
    assert (first.move, second.move) == (pytest.approx(8), pytest.approx(-8 / 9, abs=0.005))


def test_a_long_file_shows_its_worst_day(ledger):
    preview = start(ledger).preview(prices(lambda name, day: 17 if day == 39 else 1.01, range(28, 58)))
    days = [row.date for row in closes_of(preview)]
    assert (len(days), DAYS[39] in days, days[-1]) == (10, True, DAYS[57])
    assert any("30 closes" in note for note in preview.notes)


def test_a_fact_for_a_day_that_has_its_closes_shows_the_level_that_it_would_publish(ledger):
    start(ledger).record(prices(days=[28, 29, 30]))
    (close,) = closes_of(ledger.preview([fact("split", 30, new=2, held=1)]))
    assert (close.level_before, close.level_after) == pytest.approx((1000, 1500), rel=0.01)


def test_a_fact_too_far_ahead_names_the_indices_that_hold_its_security(ledger):
    notes = start(ledger).preview([fact("deletion") | {"effective": "2124-06-10"}]).notes
    assert notes[-1] == "As things stand, that would touch all-cap, bbc-30."


@pytest.mark.parametrize(
    "reprieve",
    [
        fact("resumption", 30, "FFF"),
        fact("exception", 30, "FFF", action="retain", reason="r", approved_by="b"),
    ],
)
def test_a_reprieve_shows_the_removal_that_it_averts(ledger, reprieve):
    start(ledger).record([fact("suspension", 29, "FFF", exit="last")])
    (row,) = ledger.preview([reprieve]).constituents
    assert (row.date, row.change) == (DAYS[49], "no longer removed")


def test_an_exclusion_is_followed_until_it_lapses(ledger):
    terms = {"action": "exclude", "index": "all-cap", "until": DAYS[34], "reason": "r", "approved_by": "b"}
    preview = start(ledger).preview([fact("exception", 30, "FFF", **terms)])
    assert [(row.date, row.change) for row in preview.constituents] == [
        (DAYS[30], "removed"),
        (DAYS[35], "added"),
    ]


def test_a_cancellation_shows_what_would_no_longer_happen(ledger):
    start(ledger).record([fact("special_dividend", 30, id="S", amount=20)])
    preview = ledger.preview_cancel("S")
    (row, _) = preview.constituents
    assert (row.change, row.price_before, row.price_after) == ("no longer special_dividend", 80, 100)
    assert (row.divisor_before, row.divisor_after) == pytest.approx((18e6, 20e6))
    assert preview.summary.startswith("Would cancel")


def test_withdrawing_a_launch_touches_only_that_index(ledger):
    (row,) = start(ledger).preview_cancel("launch:bbc-30").indices
    assert (row.index, row.date, row.level_before, row.level_after) == (
        "bbc-30",
        DAYS[27],
        pytest.approx(1000),
        None,
    )


def test_an_undo_says_that_it_spares_a_restatement(ledger):
    entry = start(ledger).record(securities(AAA={"shares": 2 * SHARES})[:1], correct="A slip").entry
    assert ledger.preview_undo(entry).notes == ["The restatement that is now needed would no longer be."]


def test_withdrawing_a_stray_close_replays_none_of_the_years_before_it(ledger):
    start(ledger).record([{"date": "2042-07-22", "security": "AAA", "price": 100}])
    preview = ledger.preview_cancel("prices:2042-07-22")
    assert (preview.indices, "years after any other close" in preview.notes[0]) == ([], True)


def test_a_correction_lists_what_it_changes(ledger):
    preview = start(ledger).preview([{"date": DAYS[27], "security": "AAA", "price": 101}], correct="Resent")
    assert any("from 100 to 101" in note for note in preview.notes)


@pytest.mark.parametrize(("kind", "is_said"), [("dividend", True), ("special_dividend", False)])
def test_only_an_ordinary_dividend_is_said_to_move_no_divisor(ledger, kind, is_said):
    small_market.start(ledger, small_market.SPLIT).run(despite="toy data")
    notes = ledger.preview([{"kind": kind, "security": "ELM", "effective": "2024-01-08", "amount": 1}]).notes
    assert any("moves no level" in words for words in notes) == is_said


def test_an_end_that_is_still_to_come_takes_no_close_away(ledger):
    preview = start(ledger).preview_cease("bbc-30", on=DAYS[27])
    assert (list(preview.indices), preview.restatements) == ([], [])
    assert f"bbc-30 would publish no level from {DAYS[28]} on. Its history stays." in preview.notes


def test_a_late_end_shows_once_each_close_that_it_takes_away(ledger):
    rows = start(ledger).preview_cease("bbc-30", on=DAYS[25]).indices
    assert [(row.date, row.level_after) for row in rows] == [(DAYS[26], None), (DAYS[27], None)]


def test_a_new_security_and_a_new_tax_rate_are_said_back(ledger):
    security = {"security": "NEW", "currency": "EUR", "country": "DE", "shares": 1085}
    preview = start(ledger).preview([security], [{"country": "DE", "withholding": "26.375%"}])
    assert sorted(preview.facts) == ["DE withholds 26.375%.", "NEW has 1,085 shares, in DE and EUR."]
    (said,) = ledger.preview([security | {"free_float": "0.8%", "foreign_limit": 0.49}]).facts
    assert said.endswith("EUR. Its free float is 0.8%. Its foreign limit is 49%.")
