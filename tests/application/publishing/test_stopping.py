"""What stops one launch leaves the others alone."""

from datetime import date

import pytest

from groundrules import CalculationError, HeldError, InputError, NotFoundError, RestatementNeededError
from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, levels, start

MONDAY = closes("2024-01-08", 12, 21, 37)


def last_days(ledger):
    return {row.index: str(row.date) for row in ledger.levels()}


@pytest.fixture
def two(ledger):
    """ASH is in all-cap alone, and YEW in no index."""
    yew = SECURITIES[0] | {"security": "YEW", "universes": "none"}
    ledger.record([SECURITIES[0] | {"universes": "all-cap"}, *SECURITIES[1:], yew], PRICES, [SPLIT])
    ledger.record([{"date": "2024-01-05", "security": "YEW", "price": 2}])
    for rulebook in ("all-cap", "global-100"):
        ledger.launch(rulebook, on="2024-01-02")
    ledger.run(despite="toy data")
    ledger.record(MONDAY)
    return ledger


def payout(security, amount, day="2024-01-08"):
    return [
        {"id": "BAD", "kind": "special_dividend", "security": security, "effective": day, "amount": amount}
    ]


def test_a_pending_restatement_stops_only_its_launch(two):
    two.record(payout("ASH", 1, "2024-01-05"))
    with pytest.raises(
        RestatementNeededError, match=r"(?s)all-cap is held.*Published 1 day of global-100"
    ) as refusal:
        two.run(despite="toy data")
    assert [effect.index for effect in refusal.value.restatements] == ["all-cap"]
    assert last_days(two) == {"all-cap": "2024-01-05", "global-100": "2024-01-08"}
    two.run(restate="late", despite="toy data")
    assert set(last_days(two).values()) == {"2024-01-08"}
    two.verify()


def test_a_missing_rate_stops_only_the_launch_that_needs_it(two):
    two.record([{"date": "2024-01-02", "base": "GBP", "quote": "USD", "rate": 1.25}])
    two.launch("all-cap", on="2024-01-02", as_="sterling", currency="GBP")
    two.cancel("rate:GBP/USD:2024-01-02", reason="a test")
    with pytest.raises(CalculationError, match=r"sterling is held on 2024-01-02.*no rate from USD to GBP"):
        two.run(despite="toy data")
    assert last_days(two) == {"all-cap": "2024-01-08", "global-100": "2024-01-08", "sterling": "2024-01-02"}
    two.verify()


def test_an_impossible_fact_stops_only_the_launches_that_hold_its_security(two):
    two.record(payout("ASH", 50))
    with pytest.raises(CalculationError, match=r"all-cap is held on 2024-01-08.*BAD") as refusal:
        two.run(despite="toy data")
    assert [(row.index, row.status) for row in refusal.value.result.outcomes] == [
        ("all-cap", "held"),
        ("global-100", "published"),
    ]
    two.verify()
    two.cancel("BAD", reason="wrong amount")
    assert two.run(despite="toy data").restatements == []
    assert levels(two, start="2024-01-08")[0] == 1070


def test_an_impossible_fact_about_a_security_in_no_index_is_only_a_warning(two):
    two.record(payout("YEW", 5))
    assert any("BAD" in warning for warning in two.run(despite="toy data").warnings)
    assert set(last_days(two).values()) == {"2024-01-08"}
    two.verify()


def test_a_fact_about_a_security_that_has_ended_brings_a_warning(ledger):
    start(
        ledger,
        SPLIT,
        {"kind": "merger", "security": "ELM", "effective": "2024-01-03"},
        *payout("ELM", 1, "2024-01-05"),
    )
    assert any(
        "BAD" in warning and "nothing" in warning for warning in ledger.run(despite="toy data").warnings
    )


def test_a_launch_that_waits_for_a_restatement_is_not_hidden_by_the_others_checkpoint(two):
    two.record(payout("ASH", 1, "2024-01-05"), closes("2024-01-31", 12, 21, 37))
    for _ in range(2):
        with pytest.raises(RestatementNeededError):
            two.run(despite="toy data")


def test_a_run_stops_before_a_year_with_no_closes_and_names_the_stray_rows(ledger):
    start(ledger, SPLIT).record([{"date": "2042-01-08", "security": "ELM", "price": 21}])
    with pytest.raises(HeldError, match=r"(?s)1 close dated 2042-01-08 \(ELM\).*prices:2042-01-08"):
        ledger.run(despite="toy data")
    assert levels(ledger) == [1000, 1010, 1030, 1050]
    assert [hold.kind for hold in ledger.publish().holds] == ["gap"]
    ledger.cancel("prices:2042-01-08", reason="mistyped")
    assert ledger.run(despite="toy data").days == 0


def test_through_crosses_a_gap_on_purpose(ledger):
    start(ledger, SPLIT).record(closes("2025-02-03", 12, 21, 37))
    with pytest.raises(HeldError):
        ledger.run(despite="toy data")
    ledger.run(through="2025-02-03", despite="toy data")
    ledger.record(closes("2025-02-04", 13, 21, 37))
    assert ledger.run(despite="toy data").days == 1
    assert levels(ledger)[-3:] == [1050, 1070, 1080]


def test_an_index_that_empties_brings_one_warning(ledger):
    start(
        ledger,
        *({"kind": "deletion", "security": s["security"], "effective": "2024-01-04"} for s in SECURITIES),
    )
    ledger.run(through="2024-01-03", despite="toy data")
    (warning,) = [
        warning for warning in ledger.run(despite="toy data").warnings if "no constituent" in warning
    ]
    assert warning.startswith("all-cap, 2024-01-04")


def test_a_ceased_index_ends_at_its_close_and_the_others_go_on(two):
    result = two.cease("all-cap", on="2024-01-05", reason="no users")
    assert result.entry and not result.warnings
    assert two.cease("all-cap", on="2024-01-05", reason="no users").entry is None
    two.run(despite="toy data")
    assert last_days(two) == {"all-cap": "2024-01-05", "global-100": "2024-01-08"}
    assert two.verify().notes == ()
    two.cancel("all-cap-cessation-2024-01-05", reason="a user was found")
    two.run(despite="toy data")
    assert levels(two, start="2024-01-08")[0] == 1070


def test_ceasing_in_the_past_needs_a_restatement(two):
    assert "restate" in two.cease("all-cap", on="2024-01-03", reason="late").warnings[0]
    with pytest.raises(RestatementNeededError, match="levels from 2024-01-04 are withdrawn"):
        two.run(despite="toy data")
    two.run(restate="ceased", despite="toy data")
    assert last_days(two)["all-cap"] == "2024-01-03"
    assert two.run(despite="toy data").days == 0
    two.verify()


def test_a_ceased_index_costs_no_replay_and_still_answers_for_its_past(two, monkeypatch):
    from groundrules.application.calculation.replay import Replay

    two.cease("all-cap", on="2024-01-05", reason="no users")
    two.record(closes("2024-02-01", 12, 21, 37))
    two.run(despite="toy data")
    two.record(closes("2024-02-02", 12, 21, 37))
    days, close = [], Replay.close
    monkeypatch.setattr(Replay, "close", lambda replay: days.append(replay.next_day) or close(replay))
    two.run(despite="toy data")
    assert days == [date(2024, 2, 2)]
    two.record(payout("ASH", 1, "2024-01-05"))
    with pytest.raises(RestatementNeededError, match="all-cap: from 2024-01-05"):
        two.run(despite="toy data")


def test_cease_refuses_what_makes_no_sense(two):
    with pytest.raises(NotFoundError, match="all-cap"):
        two.cease("allcap", on="2024-01-05", reason="r")
    with pytest.raises(InputError, match="no index day"):
        two.cease("all-cap", on="2024-01-06", reason="r")
    with pytest.raises(InputError, match="launch:all-cap"):
        two.cease("all-cap", on="2023-12-29", reason="r")
    two.cease("all-cap", on="2024-01-10", reason="r")
    with pytest.raises(InputError, match="ceases on 2024-01-10"):
        two.cease("all-cap", on="2024-01-11", reason="r")
    with pytest.raises(InputError, match="ceases on 2024-01-10"):
        two.amend("all-cap", to="global-100", on="2024-01-11", reason="r")


@pytest.mark.parametrize("again", ["2024-01-02", "2024-01-04"])
def test_a_withdrawn_launch_frees_its_id_and_still_verifies(ledger, again):
    ledger.record(SECURITIES, PRICES, [SPLIT])
    ledger.launch("all-cap", on="2024-01-03", base=5)
    ledger.run(despite="toy data")
    ledger.cancel("launch:all-cap", reason="wrong terms")
    assert ledger.verify().days == 0
    ledger.launch("all-cap", on=again)
    ledger.run(despite="toy data")
    assert levels(ledger)[-1] == pytest.approx(1050 if again == "2024-01-02" else 1000 * 1050 / 1030)
    assert ledger.verify().restatements == 0


def test_a_new_launch_inherits_no_cessation_from_the_one_whose_id_it_takes(two):
    two.cease("all-cap", on="2024-01-05", reason="no users")
    two.cancel("launch:all-cap", reason="start again")
    two.launch("all-cap", on="2024-01-03")
    two.run(despite="toy data")
    assert last_days(two)["all-cap"] == "2024-01-08"
    two.verify()
