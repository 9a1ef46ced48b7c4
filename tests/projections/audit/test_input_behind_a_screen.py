"""A line that a screen keeps out is explained by the input that the screen read, with its author."""

from datetime import timedelta

import pytest

from support.markets.operating_market import DAYS, SHARES, fact, prices, securities, step


def test_an_illiquid_line_is_given_the_last_volume_that_was_tested(ledger):
    def volume(name, day):
        return 10 if name == "FFF" else SHARES / 100

    after_the_update = DAYS[-1] + timedelta(days=3)
    ledger.record(
        securities(FFF={"joined": DAYS[25]}), prices(days=range(45), volume=volume), by="spring-feed"
    )
    later = prices(days=range(45, 60), volume=volume)
    ledger.record([*later, *(row | {"date": after_the_update} for row in later[:6])], by="june-feed")
    ledger.launch("cnbc-300-2009", on=DAYS[0])
    ledger.run()
    # It joins on 6 May, and is tested on April's volumes.
    assert ledger.explain("cnbc-300-2009", "FFF", at=DAYS[50]).standing.causes[0].id == "prices:2024-04-30"
    standing = ledger.explain("cnbc-300-2009", "FFF").standing
    # June's update reads the whole months before June.
    (cause,) = standing.causes
    assert (standing.screen, cause.id) == ("liquidity_screen", "prices:2024-05-31")
    assert cause.recorded_by == "spring-feed"
    assert "on a volume of 10. It was recorded by spring-feed on" in standing.sentences[-1]


@pytest.mark.parametrize(
    ("screen", "author"),
    [
        ('field = "traded_value_1m"\nat_least = 2e7', "feed"),
        ('field = "full_cap"\nat_least = 2e9', "feed"),
        ('field = "currency"\none_of = ["USD"]', "master"),
    ],
)
def test_a_rulebooks_own_screen_is_given_the_close_or_the_row(ledger, tmp_path, screen, author):
    (rulebook := tmp_path / "own.toml").write_text(f'extends = "all-cap"\nid = "own"\n[[screens]]\n{screen}')
    ledger.record(securities(FFF={"currency": "EUR"}), by="master")
    rates = [{"date": DAYS[0], "base": "EUR", "quote": "USD", "rate": 1}]
    ledger.record(prices(days=range(21), volume=lambda name, day: 1e6), rates, by="feed")
    ledger.record([fact("dividend", 2, "FFF", amount=0.1, currency="USD")], by="desk")
    ledger.launch(rulebook, on=DAYS[20])
    assert [cause.recorded_by for cause in ledger.explain("own", "FFF").standing.causes] == [author]


def test_a_fact_that_was_cancelled_after_the_day_went_out_is_still_its_cause(ledger):
    ledger.record(
        securities(),
        prices(step(None, 2, "FFF"), days=range(4)),
        [fact("deletion", 2, "FFF", id="gone")],
        by="desk",
    )
    ledger.launch("all-cap", on=DAYS[0])
    ledger.run()
    ledger.cancel("gone", reason="the wrong line")
    assert [cause.id for cause in ledger.explain("all-cap", "FFF").standing.causes] == ["gone"]
