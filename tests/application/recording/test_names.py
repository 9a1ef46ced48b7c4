"""Identifiers, tickers and currencies as of each row's date. Levels are those of `small_market`."""

import pytest

from groundrules import InputError
from support.markets.small_market import PRICES, SECURITIES, SPLIT, levels

RIGHT = [1000, 1010, 1030, 1050]
ISINS = {"ASH": "US0378331005", "ELM": "US5949181045", "OAK": "US0231351067"}
NEW_ISIN = "US30303M1027"
LISTED = [row | {"isin": ISINS[row["security"]]} for row in SECURITIES]


def by_isin(rows):
    return [row | {"security": ISINS[row["security"]]} for row in rows]


def rename(security, day, **fields):
    return {"kind": "rename", "security": security, "effective": f"2024-01-{day:02}", **fields}


def published(ledger):
    ledger.launch("all-cap", on="2024-01-02")
    ledger.run()
    ledger.verify()
    return levels(ledger)


def warned(result):
    return "\n".join(result.warnings)


def test_any_table_may_name_a_security_by_its_identifier(ledger):
    anonymous = {name: value for name, value in SPLIT.items() if name != "id"}
    assert "nobody" not in warned(ledger.record(LISTED, by_isin(PRICES), by_isin([anonymous])))
    assert not ledger.record(PRICES, [anonymous]).changed
    assert published(ledger) == RIGHT
    assert ledger.explain("all-cap", ISINS["OAK"], at="2024-01-05").security == "OAK"
    ledger.cancel(f"price:{ISINS['ASH']}:2024-01-05", reason="a bad print")
    assert "cancelled: price:ASH:2024-01-05" in warned(ledger.record(by_isin(PRICES)))


def test_closes_and_facts_may_come_before_the_securities_that_they_name(ledger):
    ledger.record(by_isin(PRICES), by_isin([SPLIT]))
    ledger.record(LISTED)
    assert published(ledger) == RIGHT
    assert not ledger.record(by_isin(PRICES), by_isin([SPLIT])).changed


def test_an_identifier_counts_as_it_stood_on_the_date(ledger):
    change = rename(ISINS["OAK"], 4, isin=NEW_ISIN)
    closes = [
        row | {"security": NEW_ISIN}
        if row["security"] == ISINS["OAK"] and row["date"] >= "2024-01-04"
        else row
        for row in by_isin(PRICES)
    ]
    ledger.record(LISTED, closes, [change, SPLIT | {"security": NEW_ISIN}])
    assert published(ledger) == RIGHT
    stale = ledger.record([{"date": "2024-01-08", "security": ISINS["OAK"], "price": 37}])
    assert "probably OAK's, which has that isin on other days" in warned(stale)
    with pytest.raises(InputError, match="ISIN of OAK on other days"):
        ledger.event("dividend", NEW_ISIN, effective="2024-01-03", amount=1)


def test_closes_by_identifier_follow_a_swap_of_tickers(ledger):
    swap = [rename("ASH", 4, ticker="ELM"), rename("ELM", 4, ticker="ASH")]
    ledger.record(LISTED, by_isin(PRICES), [*swap, SPLIT])
    assert published(ledger) == RIGHT
    assert {line.security: line.price for line in ledger.show("all-cap").constituents}["ASH"] == 12


@pytest.mark.parametrize("rows", [PRICES[:1], [SPLIT | {"security": "ASH"}]])
def test_a_name_that_fits_two_securities_is_refused_naming_both(ledger, rows):
    ledger.record([*LISTED, LISTED[0] | {"security": "ASH.DE"}])
    with pytest.raises(InputError, match=r"US0378331005 fits 2 securities on 2024-01-0.: ASH, ASH\.DE"):
        ledger.record(by_isin(rows))


def test_a_fact_may_use_a_ticker_from_the_day_that_it_is_taken(ledger):
    ledger.record(SECURITIES, PRICES, [rename("OAK", 4, ticker="YEW"), SPLIT | {"security": "YEW"}])
    assert published(ledger) == RIGHT


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_history_under_a_later_ticker_is_said_to_be_its_takers(ledger, order):
    ledger.record(SECURITIES)
    closes = [row | {"security": "YEW"} if row["security"] == "OAK" else row for row in PRICES]
    results = [ledger.record((closes, [rename("OAK", 5, ticker="YEW")])[number]) for number in order]
    assert "Those before 2024-01-05 are probably OAK's" in warned(results[-1])


@pytest.mark.parametrize(("ticker", "is_traced"), [("oak.n", True), ("YEW", False)])
def test_a_strangers_closes_are_traced_by_spelling_and_a_new_ticker_by_the_checks(ledger, ticker, is_traced):
    ledger.record(SECURITIES, PRICES, [SPLIT])
    closes = {"ASH": 12, "ELM": 21, ticker: 37}
    result = ledger.record([{"date": "2024-01-08", "security": s, "price": p} for s, p in closes.items()])
    assert f"not on record: {ticker}" in warned(result)
    assert ("those of OAK, which is spelt" in warned(result)) == is_traced
    (finding,) = ledger.check()
    assert ticker in [cure.arguments.get("ticker") for cure in finding.cures]


def test_a_name_given_under_a_reused_ticker_is_the_new_owners(ledger):
    merger = {"kind": "merger", "security": "ASH", "effective": "2024-01-03"}
    ledger.record(
        SECURITIES, PRICES, [merger, rename("ELM", 4, ticker="ASH"), rename("ASH", 5, name="New Ash")]
    )
    assert ledger._known().names() == {"ASH": "Ash Ltd", "ELM": "New Ash", "OAK": "Oak Ltd"}


def closes_in(currency, *prices):
    return [
        {"date": f"2024-01-0{day}", "security": "ASH", "price": price, "currency": currency}
        for day, price in enumerate(prices, 2)
    ]


@pytest.mark.parametrize(
    ("own", "stated", "given", "meant"),
    [("GBX", "GBP", 8.15, 815), ("GBP", "GBp", 815.7, 8.157), ("KWD", "KWF", 905, 0.905)],
)
def test_a_close_in_a_minor_unit_is_converted_exactly(ledger, own, stated, given, meant):
    ledger.record([SECURITIES[0] | {"currency": own}], closes_in(stated, given))
    assert not ledger.record([{"date": "2024-01-02", "security": "ASH", "price": meant}]).changed


def test_a_close_in_another_currency_is_refused_once_for_all_its_rows(ledger):
    ledger.record([SECURITIES[0] | {"currency": "JPY"}])
    with pytest.raises(InputError, match=r"column currency: .* is in USD, but ASH is priced in JPY.*2 rows"):
        ledger.record(closes_in("USD", 20, 21))


def test_a_stated_currency_is_compared_when_the_security_comes_later(ledger):
    pounds, pence = [SECURITIES[0] | {"currency": "GBP"}], closes_in("GBp", 815)
    first = ledger.record(pence)
    with pytest.raises(InputError, match="priced in GBP, but its closes on record are in GBX"):
        ledger.record(pounds)
    both = ledger.record(pounds, pence, correct="now with its security")
    assert both.changes == ["ASH on 2024-01-02: price from 815 to 8.15."]
    for made in (both, first):
        ledger.undo(made.entry, reason="start again")
    assert ledger.record(pounds).changed
    ledger.verify()


def test_closes_that_waited_under_an_identifier_are_converted(ledger):
    ledger.record(by_isin(closes_in("GBp", 815)))
    ledger.record([LISTED[0] | {"currency": "GBP"}])
    assert not ledger.record(closes_in("GBP", 8.15)).changed


def test_a_security_listed_twice_under_one_identifier_brings_a_warning(ledger):
    assert "share an identifier" not in warned(ledger.record(LISTED))
    assert "ASH and ASH.N (US0378331005)" in warned(ledger.record([LISTED[0] | {"security": "ASH.N"}]))
    correction = ledger.record([{"security": ISINS["OAK"], "free_float": 0.5}], correct="a slip")
    assert correction.changes == ["OAK: free_float from empty to 0.5."]


def test_a_closes_currency_follows_a_redenomination(ledger):
    change = {"kind": "redenomination", "security": "ASH", "effective": "2024-01-03", "currency": "EUR"}
    ledger.record(SECURITIES, [change])
    with pytest.raises(InputError, match="is in USD, but ASH is priced in EUR"):
        ledger.record(closes_in("USD", 10, 10))
    assert ledger.record(closes_in("USD", 10), closes_in("EUR", 9, 9)[1:]).summary == "Recorded 2 prices."


def test_rates_of_a_fixing_stand_apart_from_unnamed_ones(ledger):
    plain = {"date": "2024-01-02", "base": "EUR", "quote": "USD", "rate": 1.1}
    fixed = plain | {"rate": 1.2, "fixing": "wm-reuters"}
    assert ledger.record([plain], [fixed]).summary == "Recorded 2 rates."
    with pytest.raises(InputError, match=r"EUR/USD@wm-reuters on 2024-01-02 has the rate 1\.2 on record"):
        ledger.record([fixed | {"rate": 1.3}])
    ledger.record([fixed | {"rate": 1.3}], correct="a slip")
    ledger.cancel("rate:EUR/USD@wm-reuters:2024-01-02", reason="not the fixing")
    assert ledger.record([plain], [fixed | {"rate": 1.3}]).summary.endswith(
        "1 rate. Still cancelled: 1 rate."
    )


def test_an_identifier_may_be_added_without_a_reason_but_not_changed(ledger):
    ledger.record(SECURITIES)
    assert ledger.record(LISTED).affects_from is None
    with pytest.raises(InputError, match=f"ASH has isin {ISINS['ASH']} on record, not {NEW_ISIN}"):
        ledger.record([LISTED[0] | {"isin": NEW_ISIN}])


@pytest.mark.parametrize("name", ["FIR", "fir", "ASH", "societe fir", ISINS["ASH"].lower()])
def test_a_close_is_cancelled_by_any_name_that_a_search_accepts(ledger, name):
    closes = [{"date": "2024-01-08", "security": ticker, "price": 10} for ticker in ("FIR", "ELM")]
    ledger.record(LISTED, PRICES, closes, [rename("ASH", 8, ticker="FIR", name="Société Fir")])
    first, again = (ledger.cancel(f"price:{name}:2024-01-08", reason="a bad print") for _ in range(2))
    assert (first.summary, again.entry) == ("Cancelled price:FIR:2024-01-08.", None)
    assert "cancelled: price:FIR:2024-01-08" in warned(ledger.record(closes))
