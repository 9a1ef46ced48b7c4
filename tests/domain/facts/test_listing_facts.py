"""Facts that let a security in or out, or change what it is. `pair` starts at a divisor of 20."""

import pytest

from support.rule_cases import near

TECH = {"by": "icb", "sectors": {"tech": {"name": "Tech", "codes": ["1010"]}}}


@pytest.mark.parametrize("kind", ["addition", "fast_entry"])
@pytest.mark.parametrize(("close", "divisor"), [(None, 25), (30, 50)])
def test_an_additions_price_stands_in_only_for_a_missing_close(pair, kind, close, divisor):
    pair.security("C", close, universes="none")
    pair.fact(kind, "C", "03-06", price=5)
    pair.run("03-07")
    assert pair.held("C", "03-05", "03-06", "03-07") == [False, True, True]
    assert pair.divisor("03-06") == near(divisor)  # (20,000 + 5,000 or 30,000) / 1000


def test_an_addition_with_no_price_joins_after_its_first_close(pair):
    pair.security("C", None, universes="none")
    pair.fact("addition", "C", "03-05")
    pair.close("03-07", C=5)
    pair.run("03-08")
    assert pair.held("C", "03-06", "03-07", "03-08") == [False, False, True]
    assert (pair.divisor("03-08"), pair.level("03-08")) == near((25, 1000))


@pytest.mark.parametrize(
    ("universe", "members"), [("all-cap", "A"), ("developed", "A B"), ("multinational", "B C")]
)
def test_additions_and_deletions_touch_only_the_universes_named(case, universe, members):
    case.security("A", universes="all-cap")
    case.priced(B=10, C=10)
    case.fact("addition", "A", "03-05", universes="developed")
    case.fact("deletion", "B", "03-05", universes="all-cap")
    case.fact("deletion", "C", "03-05", universes="all-cap;developed")
    case.run("03-05", universe=universe)
    assert case.members("03-05") == members


def test_joined_acts_as_an_addition(pair):
    pair.security("C", joined="2024-03-06")
    pair.run("03-07")
    assert pair.held("C", "03-05", "03-06", "03-07") == [False, True, True]


def test_a_deletion_comes_after_an_addition_of_the_same_day(pair):
    pair.security("C", universes="none")
    pair.fact("deletion", "C", "03-05", id="1")
    pair.fact("addition", "C", "03-05", id="2")
    pair.run("03-05")
    assert (pair.members("03-05"), pair.changes("03-05")) == ("A B", [])


@pytest.mark.parametrize("kind", ["deletion", "merger"])
@pytest.mark.parametrize(("price", "level"), [(None, 1000), (10, 1000), (14, 1200), (4, 700), (0, 500)])
def test_an_exit_price_moves_the_level_on_the_day_not_before(pair, kind, price, level):
    pair.fact(kind, "A", "03-06", price=price)
    pair.run("03-07")
    # (price × 1,000 + 10,000) / 20
    assert [pair.level(on) for on in ("03-05", "03-06", "03-07")] == near([1000, level, level])
    assert pair.divisor("03-06") == near(10_000 / level)
    assert pair.held("A", "03-05", "03-06", "03-07") == [True, False, False]


def test_an_exit_price_from_another_universe_moves_nothing(pair):
    pair.fact("deletion", "A", "03-05", universes="multinational", price=0)
    pair.exception("exclude", "A", "03-05", index="case")
    pair.run("03-05")
    assert (pair.members("03-05"), pair.level("03-05")) == ("B", near(1000))


def test_a_published_investability_stands_until_a_float_is_stated(case):
    case.security("A", free_float=0.9)
    case.fact("weighting_change", "A", "03-06", investability=0.04)
    case.fact("free_float_change", "A", "04-02", free_float=0.5)
    case.run("06-24")
    # No float is on record in March, so neither the update nor the 5% screen touches it.
    assert case.factors("A", "03-05", "03-06", "03-18", "06-21", "06-24") == [0.9, 0.04, 0.04, 0.04, 0.5]
    assert case.divisor("03-06") == near(0.4)  # 10 × 1,000 × 0.04 / 1000


def test_published_shares_are_the_true_figure_too(case):
    case.security("A", free_float=0.9)
    case.fact("free_float_change", "A", "03-05", free_float=0.5)
    case.fact("weighting_change", "A", "03-06", shares=1500)
    case.run("03-18")
    assert case.shares("A", "03-05", "03-06", "03-18") == [1000, 1500, 1500]
    assert case.factors("A", "03-06", "03-18") == [0.9, 0.5]


@pytest.mark.parametrize("change", [{"icb": "2010"}, {"country": "JP"}])
def test_a_reclassification_is_for_every_line_of_the_company(case, change):
    case.priced({"company": "A", "icb": "1010"}, A1=10, A2=10)
    case.security("B", icb="1010")
    case.fact("reclassification", "A1", "03-06", **change)
    case.run("03-07", groups=TECH, countries=["US"])
    assert [case.members(on) for on in ("03-05", "03-06", "03-07")] == ["A1 A2 B", "B", "B"]


def test_a_reclassification_keeps_what_it_does_not_state(case):
    case.security("A", icb="1010")
    case.fact("reclassification", "A", "03-05", gcs="31")
    case.run("03-05", groups=TECH, countries=["US"])
    assert case.members("03-05") == "A"


@pytest.mark.parametrize(
    ("dated", "last_in", "first_out"),
    [
        ("03-14", "03-15", "03-18"),
        ("03-15", "03-15", "03-18"),  # the third Friday itself
        ("03-16", "04-19", "04-22"),
        ("03-18", "04-19", "04-22"),
    ],
)
def test_a_periodic_reclassification_waits_for_a_third_friday(pair, dated, last_in, first_out):
    pair.fact("reclassification", "A", dated, country="JP", periodic=True)
    pair.run("04-23", countries=["US"])
    assert pair.held("A", last_in, first_out, "04-23") == [True, False, False]


def test_closes_are_ignored_from_a_suspension_until_the_resumption(pair):
    for number, on in enumerate(("03-05", "03-06", "03-07", "03-08", "03-11"), 11):
        pair.close(on, A=number)
    pair.fact("suspension", "A", "03-06")
    pair.fact("resumption", "A", "03-08")
    pair.run("03-11")
    assert [pair.line("A", row.date).price for row in pair.ledger.levels()] == [10, 11, 11, 11, 14, 15]


def test_a_frozen_price_is_still_adjusted_for_a_split(pair):
    pair.fact("suspension", "A", "03-05")
    pair.fact("split", "A", "03-06", new=2, held=1)
    pair.close("03-06", A=99)
    pair.run("03-06")
    assert (pair.line("A", "03-06").price, pair.level("03-06")) == near((5, 1000))


def test_prices_follow_a_new_ticker_from_its_day(pair):
    pair.fact("rename", "A", "03-06", ticker="Z", name="Zed")
    pair.close("03-05", Z=99)
    pair.close("03-06", Z=12)
    pair.close("03-07", Z=13, A=77)
    pair.close("03-08", A=14)
    pair.run("03-08")
    assert [pair.line("A", on).price for on in ("03-05", "03-06", "03-07", "03-08")] == [10, 12, 13, 14]
    assert pair.line("A", "03-06").name == "Zed"


def test_the_newest_ticker_wins_and_facts_may_name_it(pair):
    for ticker, on in (("Y", "03-05"), ("Z", "03-06"), ("Y", "03-07")):
        pair.fact("rename", "A", on, ticker=ticker)
    pair.close("03-06", volume=5, Y=11, Z=12, B=20)
    pair.close("03-07", Y=13, Z=14)
    pair.fact("split", "Y", "03-08", new=2, held=1)
    pair.run("03-08")
    assert [pair.line("A", on).price for on in ("03-06", "03-07", "03-08")] == [12, 13, 6.5]
    assert pair.line("B", "03-06").price == 20


@pytest.mark.parametrize(
    ("until", "held"), [("03-07", [True, False, False, True]), (None, [True, False, False, False])]
)
def test_an_exclusion_lasts_up_to_and_including_its_last_day(pair, until, held):
    pair.exception("exclude", "A", "03-06", index="case", until=until)
    pair.exception("exclude", "B", "03-06", index="another")
    pair.run("03-08")
    assert pair.held("A", "03-05", "03-06", "03-07", "03-08") == held
    assert pair.held("B", "03-06") == [True]
