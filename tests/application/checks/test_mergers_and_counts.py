"""A vendor may count a merger's new shares before the merger itself is recorded."""

import pytest

from support.markets.operating_market import DAYS, SHARES, fact, prices, securities

MERGER = fact("merger", 10, "BBB", acquirer="AAA", new=1, held=2)


def start(ledger, *facts):
    closes = [row for row in prices(days=range(12)) if row["security"] != "BBB" or row["date"] < DAYS[10]]
    ledger.record(securities(), closes, list(facts))
    ledger.launch("all-cap", on=DAYS[0])
    return ledger


def test_shares_that_a_count_and_a_merger_both_add_are_held_and_counted_once(ledger):
    (hold,) = start(ledger, fact("share_change", 7, shares=SHARES * 3 // 2), MERGER).publish().holds
    assert (hold.date, hold.finding.kind) == (DAYS[10], "shares-repeat-merger")
    ledger.event(**hold.cures[0].arguments)
    assert ledger.publish().holds == []
    assert ledger.show("all-cap").constituents[0].shares == SHARES * 3 // 2


@pytest.mark.parametrize(
    ("on", "shares"), [(7, SHARES * 11 // 10), (10, SHARES * 3 // 2), (11, SHARES * 3 // 2)]
)
def test_another_issue_or_a_count_that_follows_the_merger_is_no_finding(ledger, on, shares):
    assert start(ledger, fact("share_change", on, shares=shares), MERGER).publish().holds == []
