"""A finding that could change who holds a seat holds the day, whatever its size."""

from datetime import date

import pytest

from groundrules import HeldError
from support.following_cures import follow
from support.markets.operating_market import DAYS, SHARES, fact, prices, securities, step

# The caps are AAA 10bn, BBB 5bn, CCC 2bn, DDD 1.5bn, EEE 1.2bn and FFF 1bn. The largest three have seats.
LINES = securities(DDD={"shares": SHARES * 15 // 10}, EEE={"shares": SHARES * 12 // 10})
RANKED = DAYS[21]  # The last index day of April.
REVIEWED = DAYS[35]  # The Monday after May's third Friday.
RULEBOOK = """
name = "Three"
parent = "geis-2023"
[selection]
policy = "largest"
seats = 3
[review]
months = [5]
ranked_at = "month-end-before"
"""


@pytest.fixture
def three(ledger, tmp_path):
    """Launches the index on some closes and facts, under a threshold that no impact can reach."""

    def launch(closes, facts=(), on=DAYS[0], rulebook=RULEBOOK):
        (tmp_path / "three.toml").write_text(rulebook)
        ledger.record(LINES, closes, *[list(facts)] * bool(facts))
        ledger.controls(hold_bp=9000, reason="Only seats should hold.")
        ledger.launch(tmp_path / "three.toml", on=on)
        return ledger

    return launch


def held(ledger, **options):
    return [(hold.security, hold.date) for hold in ledger.publish(**options).holds]


def constituents(ledger):
    return sorted(row.security for row in ledger.show("three").constituents)


def test_a_count_that_would_cost_a_seat_holds_the_announcement_and_names_the_seat(three):
    ledger = three(prices(days=range(37)), [fact("share_change", 5, "CCC", shares=SHARES // 9)])
    (hold,) = ledger.publish().holds
    assert (hold.date, hold.finding.seat.endswith("CCC in place of DDD.")) == (RANKED, True)
    assert [each.seat for each in ledger.check(holding=True)] == [hold.finding.seat]
    follow(ledger, hold.finding.cures[0])
    assert held(ledger, restate="wrong count") == []
    assert constituents(ledger) == ["AAA", "BBB", "CCC"]


def test_it_holds_the_review_too_though_the_count_has_come_back(three):
    counts = [fact("weighting_change", on, "CCC", shares=n) for on, n in ((5, SHARES // 9), (24, SHARES))]
    ledger = three(prices(days=range(37)), counts)
    ledger.run(through=DAYS[30], despite="a deadline")
    assert held(ledger) == [("CCC", REVIEWED)]


def test_a_doubtful_count_that_changes_no_seat_holds_nothing(three):
    assert held(three(prices(days=range(37)), [fact("share_change", 5, "FFF", shares=SHARES // 9)])) == []


def test_an_outsiders_wrong_close_on_the_ranking_day_holds_it(three):
    ledger = three(prices(lambda name, day: 10 if (name, day) == ("FFF", 21) else 1, range(23)))
    assert held(ledger) == [("FFF", RANKED)]


@pytest.mark.parametrize(("name", "shares"), [("DDD", SHARES // 9), ("FFF", SHARES * 9)])
def test_a_count_that_decides_who_fills_a_vacancy_holds_that_day(three, name, shares):
    facts = [fact("weighting_change", 5, name, shares=shares), fact("merger", 10, "BBB")]
    assert held(three(prices(step(None, 10, "BBB"), range(12)), facts)) == [(name, DAYS[10])]


def test_a_count_that_keeps_a_line_out_refuses_the_launch(three):
    with pytest.raises(HeldError) as refusal:
        three(prices(days=range(8)), [fact("weighting_change", 5, "CCC", shares=SHARES // 9)], on=DAYS[7])
    assert [hold.finding.seat.endswith("CCC in place of DDD.") for hold in refusal.value.result.holds] == [
        True
    ]


@pytest.mark.parametrize(("name", "holds"), [("CCC", [("CCC", DAYS[10])]), ("FFF", [])])
def test_a_constituent_that_always_trades_holds_the_day_that_it_vanishes(three, name, holds):
    assert held(three(prices(step(None, 10, name), range(12)))) == holds


def test_a_constituent_that_is_still_missing_holds_the_announcement(three):
    ledger = three(prices(step(None, 10, "CCC"), range(23)))
    ledger.run(through=DAYS[20], despite="a deadline")
    assert held(ledger) == [("CCC", RANKED)]


def test_an_outsiders_dividend_in_cents_holds_a_review_that_ranks_by_yield(three):
    paid = {"AAA": 3, "BBB": 1.4, "CCC": 0.5, "DDD": 0.1}
    earlier = [
        {"kind": "dividend", "security": n, "effective": "2023-11-01", "amount": a} for n, a in paid.items()
    ]
    rulebook = RULEBOOK.replace("seats = 3", 'seats = 3\nrank_by = "dividend_yield"')
    ledger = three(
        prices(days=range(23)), [*earlier, fact("dividend", 5, "FFF", amount=4)], rulebook=rulebook
    )
    (hold,) = ledger.publish().holds
    assert (hold.date, hold.finding.seat.endswith("CCC in place of FFF.")) == (RANKED, True)


def test_a_constituent_that_has_vanished_holds_a_review_that_ranks_by_a_measure(three):
    rulebook = RULEBOOK.replace("seats = 3", 'seats = 3\nrank_by = "traded_value_1m"')
    closes = prices(step(None, 10, "CCC"), range(23), volume=lambda _, day: 1000 + day)
    ledger = three(closes, rulebook=rulebook)
    ledger.run(through=DAYS[20], despite="a deadline")
    assert held(ledger) == [("CCC", RANKED)]


def test_an_entrants_wrong_close_at_the_reference_close_holds_the_review(ledger, tmp_path):
    path = tmp_path / "equal.toml"
    dates = 'weighted_at = { day = "second-friday" }\n[weighting]\npolicy = "equal"\n'
    path.write_text(RULEBOOK.replace('"month-end-before"', '{ day = "last-session", month = -1 }') + dates)
    # DDD grows into a seat, and its close of 10 May, the second Friday, is a quarter too low.
    closes = prices(lambda name, day: 0.75 if (name, day) == ("DDD", 29) else 1, range(37))
    ledger.record(LINES, closes, [fact("weighting_change", 5, "DDD", shares=SHARES * 22 // 10)])
    ledger.launch(path, on=DAYS[0])
    (hold,) = ledger.publish().holds
    assert (hold.security, hold.date) == ("DDD", REVIEWED)


def screened(screen, seats=None):
    """A rulebook with one screen, which holds all that pass, or else the largest of them."""
    selection = f'policy = "largest"\nseats = {seats}' if seats else 'policy = "all"'
    return RULEBOOK.replace('policy = "largest"\nseats = 3', selection) + f"[[screens]]\n{screen}\n"


def seats_held(ledger):
    return [(hold.date, hold.finding.seat.partition("should have ")[2]) for hold in ledger.publish().holds]


BY_SIZE, BY_FLOAT = 'field = "full_cap"\nat_least = 1.1e9', 'field = "investable_cap"\nat_least = 1.1e9'


@pytest.mark.parametrize(
    ("rulebook", "name", "change", "seat"),
    [
        (screened(BY_SIZE), "EEE", {"shares": SHARES // 9}, "EEE."),
        (screened(BY_SIZE), "FFF", {"shares": SHARES * 9}, "no seat for FFF."),
        (screened(BY_FLOAT), "EEE", {"investability": 0.1}, "EEE."),
        (screened(BY_FLOAT, 3), "CCC", {"investability": 0.1}, "CCC in place of DDD."),
        (
            RULEBOOK.replace("= 3", '= 3\nrank_by = "investable_cap"'),
            "CCC",
            {"investability": 0.1},
            "CCC in place of DDD.",
        ),
    ],
)
def test_a_figure_that_decides_a_screen_holds_the_announcement_and_the_review(
    three, rulebook, name, change, seat
):
    ledger = three(prices(days=range(37)), [fact("weighting_change", 5, name, **change)], rulebook=rulebook)
    assert seats_held(ledger) == [(RANKED, seat)]
    ledger.run(through=DAYS[30], despite="a deadline")
    assert seats_held(ledger) == [(REVIEWED, seat)]


@pytest.mark.parametrize(("name", "shares"), [("AAA", SHARES // 3), ("FFF", SHARES // 9)])
def test_a_doubtful_figure_on_the_same_side_of_a_screen_holds_nothing(three, name, shares):
    facts = [fact("weighting_change", 5, name, shares=shares)]
    assert held(three(prices(days=range(37)), facts, rulebook=screened(BY_SIZE))) == []


def test_a_count_that_fails_a_screen_refuses_the_launch(three):
    facts = [fact("weighting_change", 5, "EEE", shares=SHARES // 9)]
    with pytest.raises(HeldError) as refusal:
        three(prices(days=range(8)), facts, on=DAYS[7], rulebook=screened(BY_SIZE))
    assert [hold.finding.seat.endswith("launch should have EEE.") for hold in refusal.value.result.holds] == [
        True
    ]


def test_a_count_that_fails_the_screen_of_an_amendment_holds_its_day(three, tmp_path):
    ledger = three(prices(days=range(12)), [fact("weighting_change", 5, "EEE", shares=SHARES // 9)])
    (tmp_path / "screened.toml").write_text(screened(BY_SIZE))
    ledger.amend("three", to=tmp_path / "screened.toml", on=DAYS[10], reason="a new design")
    assert seats_held(ledger) == [(DAYS[10], "EEE.")]


def test_a_dividend_in_cents_that_passes_a_screen_of_yield_holds_the_announcement(three):
    earlier = [{"kind": "dividend", "security": "AAA", "effective": "2023-11-01", "amount": 3}]
    rulebook = screened('field = "dividend_yield"\nat_least = 0.02')
    ledger = three(
        prices(days=range(23)), [*earlier, fact("dividend", 5, "FFF", amount=4)], rulebook=rulebook
    )
    assert seats_held(ledger) == [(RANKED, "no seat for FFF.")]


def test_an_earlier_close_in_cents_that_passes_a_screen_of_trading_holds_the_announcement(three):
    # FFF trades USD 10,000 a day, and the one close lifts April's mean to about 55,000.
    closes = prices(
        lambda name, day: 100 if (name, day) == ("FFF", 5) else 1, range(23), lambda _, day: 1000 + day
    )
    ledger = three(closes, rulebook=screened('field = "traded_value_1m"\nat_least = 30000'))
    assert seats_held(ledger) == [(RANKED, "no seat for FFF.")]


UPDATED = date(2024, 6, 24)  # The quarterly update, at which the parent series' screens run.


def through_the_update(**options):
    closes = prices(days=range(60), **options)
    return closes + [row | {"date": UPDATED} for row in closes if row["date"] == DAYS[57]]


@pytest.mark.parametrize(("free_float", "seats"), [(0.04, [(UPDATED, "FFF.")]), (0.06, [])])
def test_a_float_that_fails_the_parents_screen_holds_the_quarterly_update(three, free_float, seats):
    rulebook = 'name = "All"\nparent = "geis-2023"\n[selection]\npolicy = "all"\n'
    ledger = three(
        through_the_update(), [fact("free_float_change", 50, "FFF", free_float=free_float)], rulebook=rulebook
    )
    assert seats_held(ledger) == seats


def test_a_count_that_fails_the_parents_screen_of_liquidity_holds_the_quarterly_update(three):
    # FFF trades 2% of its true shares a month, and the screen needs 0.5% in each month.
    parent = '[parent]\nextends = "geis-2009"\n'
    parent += "[parent.liquidity_screen]\nfailures_to_stay = 0\nfailures_to_enter = 0\n"
    closes = through_the_update(volume=lambda _, day: 100_000 + day)
    facts = [fact("weighting_change", 5, "FFF", shares=SHARES * 10)]
    ledger = three(closes, facts, rulebook=f'name = "All"\n[selection]\npolicy = "all"\n{parent}')
    assert seats_held(ledger) == [(UPDATED, "FFF.")]


def test_a_count_that_fails_a_fast_entrys_test_holds_its_day(three):
    rulebook = RULEBOOK + '[challengers.fast_entry]\ntest = "rank-among-eligible"\nrank = 3\n'
    facts = [fact("deletion", 1, "FFF"), fact("weighting_change", 3, "FFF", shares=SHARES * 4)]
    facts += [fact("weighting_change", 5, "FFF", shares=SHARES // 3), fact("fast_entry", 10, "FFF")]
    ledger = three(prices(days=range(12)), facts, rulebook=rulebook)
    assert seats_held(ledger) == [(DAYS[10], "FFF in place of CCC.")]


@pytest.mark.parametrize(("name", "holds"), [("DDD", [("DDD", DAYS[10])]), ("FFF", [])])
def test_a_count_that_kept_a_line_off_the_reserve_list_holds_the_vacancy(ledger, tmp_path, name, holds):
    (tmp_path / "three.toml").write_text(RULEBOOK.replace("seats = 3", "seats = 3\nreserve = 1"))
    facts = [fact("weighting_change", 2, name, shares=SHARES // 9), fact("merger", 10, "BBB")]
    ledger.record(LINES, prices(step(None, 10, "BBB"), range(12)), facts)
    ledger.controls(hold_bp=9000, reason="Only seats should hold.")
    ledger.launch(tmp_path / "three.toml", on=DAYS[5], despite="a deadline")
    assert held(ledger) == holds
