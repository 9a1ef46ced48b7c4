from datetime import UTC, date, datetime

import pytest
from freezegun import freeze_time

from groundrules.domain.errors import NotFoundError
from support.markets.audited_market import (
    DELETION,
    DIVISOR,
    LAUNCH,
    LEVEL_WITHOUT_SPLIT,
    SECURITIES,
    SPLIT,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    WEDNESDAY_LEVEL,
    ladder,
    prices,
    three_lines,
    told,
)

BILLION = 10**9
MERGER = {"id": "bid", "kind": "merger", "security": "C050", "effective": WEDNESDAY, "acquirer": "C001"}
EXCLUSION = {
    "kind": "exception",
    "security": "C007",
    "effective": TUESDAY,
    "action": "exclude",
    "index": "global-100",
    "reason": "Sanctions",
    "approved_by": "the committee",
}


def test_a_replacement_has_its_clause_its_fact_and_the_ranks_compared(ledger):
    with freeze_time("2024-01-11T22:00:00Z"):
        ladder(ledger, events=[MERGER])
    answer = ledger.explain("global-100", "C101", at=THURSDAY)
    assert (answer.member, answer.since, answer.ruling.rule) == (True, date(2024, 1, 10), "6.1.2")
    cause = answer.ruling.cause
    assert (cause.id, cause.kind, cause.recorded_by) == ("bid", "merger", "desk")
    assert cause.recorded_at == datetime(2024, 1, 11, 22, tzinfo=UTC)
    assert [(r.unit, r.cap) for r in answer.ruling.evidence.ranks][:2] == [
        ("C101", 99 * BILLION),
        ("C102", 98 * BILLION),
    ]
    for words in (
        "clause 6.1.2",
        "merger of C050 into C001",
        "desk on 2024-01-11 22:00:00 UTC",
        "USD 98.000bn",
    ):
        assert words in told(answer)


def test_a_security_is_in_until_the_day_that_it_leaves(ledger):
    ladder(ledger, events=[MERGER])
    before, after = (ledger.explain("global-100", "C050", at=day) for day in (TUESDAY, WEDNESDAY))
    assert (before.member, before.since, before.ruling.cause.id) == (True, date(2024, 1, 8), "launch")
    assert (after.member, after.ruling.change, after.ruling.rule) == (False, "removed", "6.1.1")
    assert after.standing.screen == "ended"


@pytest.mark.parametrize("at", [LAUNCH, THURSDAY, f"{THURSDAY}T12:00Z"])
def test_an_outsider_learns_how_far_short_it_ranks(ledger, at):
    answer = ladder(ledger).explain("global-100", "C104", at=at)
    standing = answer.standing
    assert (answer.member, answer.since, standing.screen) == (False, None, None)
    # An outsider joins at rank 90, which has 110 billion to its 96.
    assert (standing.rank, standing.ranked, standing.rank_needed) == (104, 120, 90)
    assert (standing.cap, standing.shortfall, standing.reserve) == (96 * BILLION, 14 * BILLION, True)
    assert "14 places and USD 14.000bn short of rank 90" in told(answer)
    assert "next review is effective 2024-03-18" in told(answer)
    assert [rank.rank for rank in answer.last_review.ranks] == [100, 103, 104, 105]


def test_an_outsider_that_has_grown_must_wait_for_a_review(ledger):
    answer = ladder(ledger, closes={THURSDAY: {"C120": 100}}).explain("global-100", "C120")
    assert (answer.standing.rank, answer.standing.shortfall, answer.standing.reserve) == (1, None, False)
    assert "would give it a seat" in told(answer)


@pytest.mark.parametrize(
    ("changed", "screen", "words"),
    [
        ({"free_float": 0.04}, "float_screen", "float is now 4%. The screen needs more than 5%"),
        ({"universes": "all-cap"}, "universe", "not in the multinational universe"),
        ({"country": "BR"}, "country", "is in BR"),
    ],
)
def test_the_screen_that_it_fails_is_named(ledger, changed, screen, words):
    answer = ladder(ledger, changed={"C003": changed}).explain("global-100", "C003")
    assert answer.standing.screen == screen
    assert words in told(answer)


def test_an_exclusion_names_its_approver_and_reason(ledger):
    answer = ladder(ledger, events=[EXCLUSION]).explain("global-100", "C007")
    assert (answer.standing.screen, answer.ruling.cause.fields["approved_by"]) == (
        "exception",
        "the committee",
    )
    assert "Sanctions" in told(answer)


def test_the_deletion_of_an_outsider_is_named(ledger):
    ladder(ledger, events=[DELETION | {"security": "C115", "id": "gone"}])
    cause = "(id gone): it leaves every universe at a price of 5. It was recorded by desk"
    assert cause in told(ledger.explain("global-100", "C115"))


def test_suspended_waiting_and_in_another_group(ledger):
    events = [
        {"kind": "suspension", "security": "C020", "effective": TUESDAY},
        {"kind": "addition", "security": "C001", "effective": TUESDAY},
    ]
    ladder(ledger, "cnbc-300", events=events, changed={"C001": {"universes": "none"}})
    suspended, waiting = (ledger.explain("cnbc-300", name).standing for name in ("C020", "C001"))
    assert (suspended.suspended, suspended.waiting, suspended.rank) == (True, False, None)
    assert (waiting.suspended, waiting.waiting, waiting.rank) == (False, True, 1)
    elsewhere = ledger.explain("cnbc-300.3010", "C002")
    assert elsewhere.standing.screen == "group"
    assert "cnbc-300.1010" in told(elsewhere)


def test_a_later_ticker_or_a_company_will_do(ledger):
    ladder(
        ledger,
        "global-sector",
        changed={"C001": {"company": "GROUP"}},
        extra=[{"security": "B001", "company": "GROUP", "shares": 10**8}],
        events=[
            {"kind": "rename", "security": "C002", "effective": TUESDAY, "ticker": "NEW", "name": "Newco"}
        ],
    )
    renamed = ledger.explain("global-sector.tech", "NEW")
    assert (renamed.security, renamed.name, renamed.member) == ("C002", "Newco", True)
    assert ledger.explain("global-sector.tech", "GROUP").security == "C001"
    assert "held through one line only, which is C001" in told(ledger.explain("global-sector.tech", "B001"))
    with pytest.raises(NotFoundError, match="Did you mean 'GROUP'"):
        ledger.explain("global-sector.tech", "GRUOP")


def test_an_outsider_is_ranked_on_what_its_day_was_published_from(ledger):
    ladder(ledger)
    ledger.record(prices({THURSDAY: {"C104": 1000}}), correct="A slip", by="desk")
    answer = ledger.explain("global-100", "C104")
    assert answer.standing.rank == 104
    assert "not in them" in told(answer)
    assert "A slip" in told(answer)


def test_a_cause_is_the_fact_as_it_stood_when_it_was_acted_on(ledger):
    three_lines(ledger).record([SPLIT | {"new": 3}], correct="Wrong ratio", by="other")
    (adjustment,) = ledger.explain("all-cap", "ACME").adjustments
    assert (adjustment.cause.fields["new"], adjustment.cause.recorded_by) == (2, "desk")


def test_a_security_recorded_after_the_day_was_run(ledger):
    three_lines(ledger).record([SECURITIES[0] | {"security": "LATE"}])
    assert ledger.explain("all-cap", "LATE").standing.screen == "unlisted"


def test_every_restatement_of_the_day_is_told_in_order(ledger):
    three_lines(ledger, [DELETION]).record([SPLIT | {"new": 3}], by="desk")
    ledger.run(restate="The split was missed", by="first", despite="toy data")
    ledger.record([SPLIT], correct="Wrong ratio", by="desk")
    ledger.run(restate="It was 2-for-1", by="second", despite="toy data")
    assert not ledger.explain("all-cap", "ACME", at=TUESDAY).restatements
    answer = ledger.explain("all-cap", "ACME", at=WEDNESDAY)
    first, second = answer.restatements
    assert [(r.recorded_by, r.reason) for r in answer.restatements] == [
        ("first", "The split was missed"),
        ("second", "It was 2-for-1"),
    ]
    with_three_for_one = (56 * 3000 + 66_000) / DIVISOR
    assert (first.level_before, first.level_after) == pytest.approx((LEVEL_WITHOUT_SPLIT, with_three_for_one))
    assert (second.level_before, second.level_after) == pytest.approx((with_three_for_one, WEDNESDAY_LEVEL))
    assert ledger.show("all-cap", at=WEDNESDAY, known_at=second.known_at).level == second.level_before
    assert "withdrew the 3-for-1 split" in second.late_inputs[0]
    assert "(3,000 shares at USD 56)" in told(answer)
    ledger.verify()


@pytest.mark.parametrize("row", [{"country": "BR"}, {"universes": "all-cap"}, {"free_float": 0.04}])
def test_an_outsider_that_its_own_row_keeps_out_is_told_who_recorded_that(ledger, row):
    standing = ladder(ledger, changed={"C005": row}).explain("global-100", "C005").standing
    (cause,) = standing.causes
    assert (standing.rule, cause.kind, cause.recorded_by) == ("6.1.1", "security", "feed")


def test_a_fact_about_another_line_of_the_company_is_the_cause_in_place_of_the_row(ledger):
    moved = {
        "id": "moved",
        "kind": "reclassification",
        "security": "C005",
        "effective": LAUNCH,
        "country": "BR",
    }
    ladder(ledger, events=[moved], extra=[{"security": "C005B", "company": "C005", "shares": 10**8}])
    (cause,) = ledger.explain("global-100", "C005B").standing.causes
    assert (cause.id, cause.recorded_by) == ("moved", "desk")


def test_a_screen_of_the_parent_series_is_cited_by_its_own_clause(ledger):
    ladder(ledger, "cnbc-300-2009", changed={"C005": {"free_float": 0.04}})
    assert ledger.explain("cnbc-300-2009", "C005").standing.rule == "4.3.4"
