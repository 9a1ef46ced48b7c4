"""Actions that truly happened, and are rightly recorded, hold no day, whichever columns the closes have."""

import pytest

from .noisy_market import AFTER_THE_HOLIDAY, COLUMNS, DAYS, EURO, EX, HOLIDAY, NoisyMarket


def one_of_each(market):
    market.splits("L00", 4, 1)
    market.splits("L01", 1, 10)
    market.gives_bonus("L02", 1, 10)
    market.offers_rights("L03", 1, 4, 0.35)
    market.offers_rights("L04", 1, 4, -0.1)
    market.hands_back("L05", 0.12)
    market.hands_back("L06", 0.3, "capital_repayment")
    market.pays("L07", 0.006)
    market.pays("L08", 0.07)
    market.fact("buyback", "L09", fraction=0.1, price=round(market.eve("L09") * 1.27, 2))
    market.moves("L09", 0.97)
    market.fact("price_adjustment", "L10", ex_price=round(market.eve("L10") * 0.8, 2))
    market.moves("L10", 0.8)
    market.fact("redenomination", "L11", currency="EUR")
    market.moves("L11", 1 / EURO)
    market.fact("share_change", "L12", shares=round(market.shares("L12") * 1.3))
    market.fact("free_float_change", "L13", free_float=0.6)
    market.fact("weighting_change", "L14", investability=0.5)
    market.fact("reclassification", "L15", country="IE")
    market.fact("rename", "L16", name="Sixteen", exchange="XNAS")
    market.fact("dividend", "L17", amount=round(market.eve("L17") * 0.02 / EURO, 3), currency="EUR")
    market.moves("L17", 0.98, cause="dividends")
    market.fact("exception", "L18", action="exclude", index="all-cap", reason="a test", approved_by="board")


def arrivals_and_departures(market):
    market.spins_off("L00", "KID", 0.2, held=4)
    market.spins_off("L01", "LATE", 0.3, first=EX + 4)
    market.spins_off("L02", "EARLY", 0.3, first=EX - 5)
    market.spins_off("L03", "ONE", 0.1)
    market.spins_off("L03", "TWO", 0.1)
    market.merges("L04", "L05")
    market.merges("L06", "L07", cash=0.4)
    market.merges("L08", "L09", kind="conversion")
    total = market.merges("L10", "L11")
    market.facts[-1]["shares"] = total
    market.fact("merger", "L12", price=round(market.eve("L12") * 1.01, 2))
    market.fact("deletion", "L13")
    market.fact("deletion", "L14", universes="developed")
    market.fact("suspension", "L15", EX - 4)
    market.fact("resumption", "L15")
    market.moves("L15", 0.6, cause="news")
    market.fact("suspension", "L16")
    for name, on, until in (("L12", EX, 99), ("L13", EX, 99), ("L15", EX - 4, EX), ("L16", EX, 99)):
        market.stops(name, on, until)
    market.list("IPO", 39, EX, shares=123_456_789, universes="none")
    market.fact("fast_entry", "IPO", price=30)
    market.list("JOINS", 25, EX - 10, shares=223_456_789, joined=DAYS[EX])


def a_listing_abroad_that_first_closes_at_its_offer_price(market):
    market.list("IPO", 30, EX + 1, shares=123_456_789, universes="none", country="IL")
    market.fact("addition", "IPO", price=30)


def a_new_class_for_each_share(market):
    market.spins_off("L00", "L00C", 0.5, company="L00")


def a_dividend_beside_an_action(market):
    for number in range(7):
        market.pays(f"L0{number}", 0.015)
    market.splits("L00", 4, 1)
    market.splits("L01", 1, 5)
    market.gives_bonus("L02", 1, 5)
    market.hands_back("L03", 0.1)
    market.spins_off("L04", "KID", 0.25)
    market.offers_rights("L05", 1, 2, 0.3)
    market.fact("redenomination", "L07", currency="EUR")
    market.fact("dividend", "L07", amount=round(market.eve("L07") * 0.02 / EURO, 3))
    market.moves("L07", 1 / EURO)
    market.moves("L07", 0.98, cause="dividends")
    market.hands_back("L08", 0.2)
    market.splits("L08", 4, 5)


def half_the_market_goes_ex_dividend(market):
    for number in range(30):
        market.pays(f"L{number:02}", 0.008 + number / 3000)


def a_country_changes_its_currency(market):
    for number in range(30):
        market.fact("redenomination", f"L{number:02}", currency="EUR")
        market.moves(f"L{number:02}", 1 / EURO)


def actions_on_days_with_no_close(market):
    market.splits("L00", 2, 1, AFTER_THE_HOLIDAY)
    market.pays("L01", 0.012, AFTER_THE_HOLIDAY)
    for fact in market.facts:
        fact["effective"] = HOLIDAY
    market.fact("suspension", "L02", EX - 4)
    market.splits("L02", 1, 10)
    market.facts[-1]["effective"] = DAYS[EX - 2]
    market.fact("resumption", "L02")
    market.stops("L02", EX - 4, EX)


def new_tickers(market):
    market.renames("L00", "NEW0", EX - 5)
    market.pays("L00", 0.01, under="NEW0")
    market.renames("L01", "NEW1")
    market.splits("L01", 1, 8)
    market.renames("L02", "NEW2", EX - 5)
    market.splits("L02", 3, 1, under="NEW2")
    market.fact("share_change", "L02", shares=market.shares("L02") * 3 + 1000)
    total = market.merges("L03", "L04")
    market.renames("L04", "L03")
    market.pays("L04", 0.01, EX + 3, under="L03")
    market.splits("L04", 2, 1, EX + 5, under="L03")
    market.fact("share_change", "L04", EX + 5, shares=2 * total)
    market.renames("L05", "NEW5", EX - 5)
    market.renames("L06", "L05")
    market.pays("L05", 0.01, EX + 2, under="NEW5")
    market.pays("L06", 0.01, EX + 3)
    market.renames("L07", "L08")
    market.renames("L08", "L07")
    market.splits("L07", 2, 1, EX + 3)
    market.spins_off("L09", "KID", 0.02)
    market.renames("L09", "NEW9")
    market.renames("KID", "L09")


@pytest.mark.parametrize("columns", COLUMNS)
@pytest.mark.parametrize(
    "happen",
    [
        one_of_each,
        arrivals_and_departures,
        a_listing_abroad_that_first_closes_at_its_offer_price,
        a_new_class_for_each_share,
        a_dividend_beside_an_action,
        half_the_market_goes_ex_dividend,
        a_country_changes_its_currency,
        actions_on_days_with_no_close,
        new_tickers,
    ],
)
def test_true_actions_raise_no_finding(ledger, happen, columns):
    happen(market := NoisyMarket())
    findings = market.record(ledger, market.rows(columns)).check()
    assert [(each.security, each.cause) for each in findings] == []


def test_a_dividend_and_a_bonus_of_one_size_are_both_believed_if_the_previous_close_has_both(ledger):
    market = NoisyMarket()
    for number in range(10):
        market.pays(f"L0{number}", 0.02)
        market.gives_bonus(f"L0{number}", 1, 50)
    assert not market.record(ledger, market.rows("adjusted")).check()
