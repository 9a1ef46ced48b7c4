"""A suspension excuses the news that it ends in, but not a split that is left out or has the wrong terms."""

import pytest

from support.following_cures import follow
from support.markets.operating_market import DAYS, fact, prices
from .slip_cases import held, published

SUSPENDED = [fact("suspension"), fact("resumption", 18)]


def resuming_at(factor):
    return prices(lambda name, day: 1 if name != "AAA" or day < 15 else factor if day >= 18 else None)


@pytest.mark.parametrize("factor", [0.07 / 1.22, 0.3, 0.4, 0.6, 2 / 3, 1.5, 1.7, 2.3])
def test_a_move_that_fits_no_whole_ratio_is_news(ledger, factor):
    assert held(published(ledger, resuming_at(factor), SUSPENDED)) == []


@pytest.mark.parametrize(("new", "old"), [(2, 1), (3, 1), (5, 1), (10, 1), (1, 2), (1, 5), (1, 10)])
@pytest.mark.parametrize("news", [0.97, 1, 1.03])
def test_a_split_that_is_left_out_holds_the_day_and_is_offered(ledger, new, old, news):
    result = published(ledger, resuming_at(news * old / new), SUSPENDED)
    assert held(result) == [("unrecorded-split", "AAA", DAYS[18])]
    (cure,) = (each for each in result.holds[0].finding.cures if each.arguments.get("kind") == "split")
    assert (cure.arguments["new"], cure.arguments["held"]) == (new, old)
    follow(ledger, cure)
    assert ledger.publish().holds == []


@pytest.mark.parametrize("on", [16, 18])
@pytest.mark.parametrize(
    ("new", "old", "factor", "kinds"),
    [
        (1, 10, 10, []),
        (1, 10, 10 * 0.6, []),
        (2, 1, 0.5 * 0.3, []),
        (10, 1, 10, ["inverted-ratio"]),
        (1, 2, 0.5, ["inverted-ratio"]),
        (2, 3, 2 / 3, ["inverted-ratio"]),
        (1, 5, 10, ["wrong-ratio"]),
        (1, 100, 10, ["wrong-ratio"]),
        (1, 10, 1000, ["wrong-unit"]),
    ],
)
def test_the_terms_of_a_split_are_tested_by_the_close_that_ends_it(ledger, on, new, old, factor, kinds):
    split = fact("split", on, new=new, held=old)
    result = published(ledger, resuming_at(factor), [*SUSPENDED, split])
    assert [kind for kind, _, _ in held(result)] == kinds
