import pytest
from freezegun import freeze_time

from groundrules import InputError, NotFoundError
from groundrules.adapters.export.report_page import report_html
from support.markets import operating_market as market
from support.markets.audited_market import (
    DELETION,
    DIVISOR,
    LAUNCH,
    SECURITIES,
    SPLIT,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    ladder,
    prices,
    three_lines,
)

EXCLUSION = {
    "kind": "exception",
    "action": "exclude",
    "security": "BOLT",
    "index": "all-cap",
    "effective": THURSDAY,
}


def period(ledger, start=LAUNCH, end=THURSDAY):
    return ledger.report(start=start, end=end)


def test_a_return_runs_from_the_close_before_the_period(ledger):
    result = period(three_lines(ledger), WEDNESDAY)
    (row,) = result.indices
    assert (str(row.start_date), row.price_return) == (TUESDAY, pytest.approx(177_000 / DIVISOR / 1105 - 1))
    # CORK was 45,000 of 221,000, and the split trades nothing.
    assert (row.additions, row.removals, row.turnover) == (0, 1, pytest.approx(45 / 221))
    assert [(change.security, change.cause) for change in result.changes] == [("CORK", "cork-fails")]
    assert result.seal == ledger.verify().seal


def test_a_launch_is_no_turnover(ledger):
    result = period(three_lines(ledger), "2023-12-01", TUESDAY)
    assert (result.indices[0].price_return, result.indices[0].turnover) == (pytest.approx(0.105), 0)
    assert ([row.kind for row in result.mandates], result.changes) == (["launch"], [])


def test_a_review_has_its_joiners_leavers_and_turnover(ledger):
    ladder(ledger).record(prices({"2024-03-11": {"C120": 100}, "2024-03-18": {"C120": 100}}))
    ledger.run(despite="toy data")
    result = period(ledger, "2024-03-01", "2024-03-31")
    (review,) = result.reviews
    # The first 100 are worth 14,950bn. C100's 100bn gives way to C120's 800bn.
    assert (review.joined, review.left, review.turnover) == (
        ("C120",),
        ("C100",),
        pytest.approx(800 / 15_650),
    )
    assert result.changes == []


def test_an_urgent_exception_is_marked_with_its_approvers(ledger):
    urgent = EXCLUSION | {"reason": "Sanctions", "approved_by": "Ann;Bob", "urgent": True}
    result = period(three_lines(ledger, [SPLIT, urgent]))
    assert [(row.approved_by, row.urgent) for row in result.exceptions] == [("Ann;Bob", True)]
    assert '<td>Ann and Bob</td><td><strong class="flag">Urgent' in report_html(result)
    assert period(ledger, LAUNCH, WEDNESDAY).exceptions == []


@pytest.mark.parametrize(("how", "kind"), [("restate", "restatement"), ("forward", "forward correction")])
def test_a_correction_has_its_size(ledger, how, kind):
    three_lines(ledger, [DELETION, SPLIT | {"new": 3}]).record([SPLIT], correct="A typo", by="checker")
    ledger.run(**{how: "The wrong ratio"}, by="chief", despite="toy data")
    result = period(ledger)
    (row,) = result.corrections
    assert (row.kind, row.recorded_by, str(row.first_day), str(row.last_day)) == (
        kind,
        "chief",
        WEDNESDAY,
        THURSDAY,
    )
    assert row.largest_error_bp == pytest.approx(57_000 / 177_000 * 1e4)
    assert [(entry.by, entry.reason) for entry in result.mended_input] == [("checker", "A typo")]
    assert result.indices[0].days_in_error == (2 if how == "forward" else 0)
    earlier = period(ledger, LAUNCH, TUESDAY)
    assert (earlier.corrections, earlier.mended_input) == ([], [])


def test_a_hold_is_followed_to_its_acknowledgement_and_controls_are_listed(ledger):
    ledger.record(market.securities(), market.prices(market.step(0.5, on=25)))
    ledger.launch("all-cap", on=market.DAYS[0])
    ledger.publish()
    span = market.DAYS[20], market.DAYS[29]
    (hold,) = period(ledger, *span).holds
    assert (hold.date, hold.security, hold.outcome) == (market.DAYS[25], "AAA", "held")
    ledger.controls(hold_bp=5, reason="Fewer holds", by="chief")
    ledger.acknowledge(hold.id, reason="A profit warning", by="checker")
    ledger.publish()
    result = period(ledger, *span)
    assert [row.outcome for row in result.holds] == ["acknowledged"]
    assert [(row.finding, row.by) for row in result.acknowledgements] == [(hold.id, "checker")]
    assert [(row.by, row.words) for row in result.controls_changes] == [("chief", "hold-bp 5")]
    earlier = period(ledger, market.DAYS[0], market.DAYS[10])
    assert (earlier.holds, earlier.acknowledgements) == ([], [])


def test_users_text_stays_text_and_the_page_needs_nothing_else(ledger):
    text = "<script>alert(1)</script>"
    exception = EXCLUSION | {"reason": text, "approved_by": text}
    three_lines(ledger, [DELETION, exception], [row | {"name": text} for row in SECURITIES])
    ledger.record([SPLIT], by=text)
    ledger.run(restate=text, by=text, despite="toy data")
    page = report_html(period(ledger))
    assert page.count("&lt;script&gt;") >= 6
    assert [each for each in ("<script", "src=", "href=", "url(") if each in page] == []
    assert "<svg" in page


def test_a_period_with_no_levels_is_refused(ledger):
    with pytest.raises(NotFoundError, match="No level was published"):
        period(three_lines(ledger), "2024-01-12", "2024-02-01")
    with pytest.raises(InputError, match="Swap"):
        period(ledger, THURSDAY, LAUNCH)


def test_restatements_are_counted_by_the_run_even_if_they_give_one_reason(ledger):
    """Two runs restate two launches each."""
    with freeze_time("2024-05-01"):
        ledger.record(market.securities(), market.prices(days=range(5)))
        ledger.controls(hold_bp=1e6, reason="The gate is not the subject")
        for name in ("first", "second"):
            ledger.launch("all-cap", on=market.DAYS[0], as_=name)
        ledger.publish()
        for day in (2, 3):
            ledger.record([market.fact("special_dividend", on=day, amount=0.5)])
            ledger.publish(restate="late notice")
    assert " 2 restatements," in report_html(period(ledger, market.DAYS[0], market.DAYS[4]))
