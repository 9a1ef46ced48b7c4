"""A close or a fact under the wrong name is found, through renames and reused tickers."""

from datetime import date

from support.markets.operating_market import DAYS, fact, prices, securities, step
from .slip_cases import held, published


def test_one_security_under_two_spellings(ledger):
    lines, closes = securities(), prices(days=range(3))
    again = [row | {"security": "AAA.N"} for row in (*lines, *closes) if row["security"] == "AAA"]
    assert held(published(ledger, closes + again[1:], lines=lines + again[:1])) == [
        ("duplicate", "AAA.N", DAYS[0])
    ]


def test_a_fact_under_a_swapped_ticker_names_both_securities(ledger):
    other = {"AAA": "BBB", "BBB": "AAA"}
    closes = [
        row | {"security": other.get(row["security"], row["security"])} if row["date"] >= DAYS[5] else row
        for row in prices(days=range(20))
    ]
    swap = [fact("rename", 5, name, ticker=ticker) for name, ticker in other.items()]
    (hold,) = published(ledger, closes, [*swap, fact("dividend", security="BBB", amount=1)]).holds
    assert (hold.finding.kind, hold.date) == ("ambiguous-security", DAYS[15])
    assert "AAA" in hold.cause and "BBB" in hold.cause
    assert hold.finding.cures[0].arguments["security"] == "AAA"


def test_a_merger_under_a_reused_ticker_that_its_acquirer_takes_that_day_is_held(ledger):
    # AAA takes over BBB and its ticker. CCC then does the same to AAA, which the fact calls BBB.
    facts = [
        fact("merger", 5, "BBB", acquirer="AAA", id="first"),
        fact("rename", 5, "AAA", ticker="BBB", id="one"),
        fact("merger", 10, "BBB", acquirer="CCC", id="second"),
        fact("rename", 10, "CCC", ticker="BBB", id="two"),
    ]
    last, renamed = {"BBB": DAYS[4], "AAA": DAYS[9]}, {"AAA": DAYS[5], "CCC": DAYS[10]}
    closes = [
        row | {"security": "BBB"} if row["date"] >= renamed.get(row["security"], date.max) else row
        for row in prices(days=range(15))
        if row["date"] <= last.get(row["security"], date.max)
    ]
    holds = published(ledger, closes, facts).holds
    assert {hold.date for hold in holds} == {DAYS[10]}
    (finding,) = (hold.finding for hold in holds if hold.finding.kind == "ambiguous-security")
    assert (finding.date, finding.security, finding.facts) == (DAYS[10], "CCC", ("second",))
    ledger.record([facts[2] | {"security": "AAA"}], correct="named by its id")
    assert ledger.publish().holds == []
    assert {"AAA", "BBB", "CCC"} & {line.security for line in ledger.show("all-cap").constituents} == {"CCC"}


def test_a_history_filed_under_a_later_ticker(ledger):
    closes = [
        row | {"security": "ZZZ"} if row["security"] == "AAA" else row for row in prices(days=range(20))
    ]
    (hold,) = published(ledger, closes, [fact("rename", ticker="ZZZ")]).holds
    assert (hold.finding.kind, hold.finding.cures[0].arguments["effective"]) == (
        "unclaimed-closes",
        str(DAYS[0]),
    )


def test_a_change_of_ticker_that_is_not_on_record(ledger):
    closes = [
        row | {"security": "ZZZ"} if row["security"] == "AAA" and row["date"] >= DAYS[15] else row
        for row in prices(days=range(17))
    ]
    (hold,) = published(ledger, closes).holds
    assert hold.finding.cures[0].arguments == fact("rename", ticker="ZZZ") | {"effective": str(DAYS[15])}


def test_a_fact_about_a_security_that_has_ended_is_listed_and_holds_nothing(ledger):
    facts = [fact("merger", price=100), fact("dividend", 18, amount=1)]
    assert published(ledger, prices(step(None), range(20)), facts).holds == []
    assert [(each.kind, each.date) for each in ledger.check()] == [("ended-security", DAYS[18])]
