"""Evidence in the rows: a previous close, the day's range, decimals, and lines that belong together."""

import pytest

from groundrules import HeldError
from groundrules.application.checks.evidence.cures import is_complete
from support.following_cures import follow
from support.markets.operating_market import DAYS, PRICES, SHARES, fact, prices, securities, step

ODD_COUNT = 195_055_318


def with_previous(rows, adjusted=lambda name, day: 1):
    """The rows with each one's previous close, which `adjusted` multiplies as an exchange would."""
    last = {}
    for row in rows:
        name = row["security"]
        if name in last:
            row["previous_close"] = round(last[name] * adjusted(name, DAYS.index(row["date"])), 4)
        last[name] = row["price"]
    return rows


def on_day_15(by):
    return lambda name, day: by if (name, day) == ("AAA", 15) else 1


def flat(factor=lambda name, day: 1, days=16):
    """AAA closes at 100, and is half of all-cap."""
    return prices(factor, range(days), wobble=0)


def first_hold(ledger, *tables, lines=None):
    ledger.record(lines or securities(), *tables)
    ledger.launch("all-cap", on=DAYS[0])
    holds = ledger.publish().holds
    return holds[0].finding if holds else None


def last_level(ledger):
    assert ledger.publish().holds == []
    row = ledger.levels()[-1]
    return row.date, pytest.approx(row.level), pytest.approx(row.total_return)


@pytest.mark.parametrize(("new", "held"), [(51, 50), (21, 20), (10, 1), (1, 8), (3, 2)])
def test_the_previous_close_gives_a_missing_splits_ratio(ledger, new, held):
    finding = first_hold(ledger, with_previous(flat(step(held / new)), on_day_15(held / new)))
    assert (finding.kind, finding.date) == ("unrecorded-split", DAYS[15])
    follow(ledger, finding.cures[0])
    assert last_level(ledger) == (DAYS[15], 1000, 1000)


def test_a_small_spin_off_is_found_and_its_child_is_picked_out(ledger):
    # 5.8 of the 100 goes, as one KID at 23.2 for four. The preferred share is worth a fifth of the fall.
    newcomers = [
        {"date": DAYS[15], "security": "KID", "price": 23.2, "volume": 9_000_000},
        {"date": DAYS[15], "security": "PREF", "price": 29, "volume": 2_000},
    ]
    finding = first_hold(ledger, with_previous(flat(step(0.942)), on_day_15(0.942)), newcomers)
    assert [(each.arguments["child"], each.arguments["held"]) for each in finding.cures] == [("KID", 4)]
    follow(ledger, finding.cures[0])
    assert last_level(ledger) == (DAYS[15], 1000, 1000)


def test_an_action_with_no_child_in_sight_says_its_size_and_offers_only_forms(ledger):
    finding = first_hold(ledger, with_previous(flat(step(0.942)), on_day_15(0.942)))
    assert "5.8 a share" in finding.cause
    assert finding.cures and not any(map(is_complete, finding.cures))


def test_the_previous_close_corrects_an_actions_ratio(ledger):
    closes = with_previous(flat(step(1 / 1.1)), on_day_15(1 / 1.1))
    finding = first_hold(ledger, closes, [fact("bonus", new=1, held=12)])
    follow(ledger, finding.cures[0])
    assert last_level(ledger) == (DAYS[15], 1000, 1000)


@pytest.mark.parametrize(
    ("by", "adjusted", "facts"),
    [
        (0.5, 1, [fact("split", new=2, held=1)]),
        (0.5 * 0.9, 0.5, [fact("split", new=2, held=1)]),
        (0.98, 0.98, [fact("dividend", amount=2)]),
        (0.98, 1, [fact("dividend", amount=2)]),
        (0.99, 0.99, []),
    ],
    ids=[
        "unadjusted",
        "a confirmed split on a bad day",
        "less a dividend",
        "with it",
        "no dividends are kept",
    ],
)
def test_a_previous_close_that_proves_nothing_holds_nothing(ledger, by, adjusted, facts):
    closes = with_previous(
        prices(step(by), range(16), volume=lambda _, day: 9000 if day == 15 else 1000), on_day_15(adjusted)
    )
    assert first_hold(ledger, closes, *[facts] * bool(facts)) is None


def test_a_missing_dividend_is_found_where_others_are_recorded(ledger):
    closes = with_previous(flat(step(0.98)), on_day_15(0.98))
    finding = first_hold(ledger, closes, [fact("dividend", 3, "FFF", amount=0.05)])
    assert (finding.kind, finding.cures[0].arguments["amount"]) == ("unrecorded-dividend", 2)


def test_the_previous_close_corrects_a_dividend_that_is_too_large(ledger):
    closes = with_previous(flat(step(0.99)), on_day_15(0.99))
    finding = first_hold(ledger, closes, [fact("dividend", amount=10)])
    # The 9 too many are 9% of half the index.
    assert finding.impact_bp == pytest.approx(450)
    follow(ledger, finding.cures[0])
    assert last_level(ledger) == (DAYS[15], 995, 1000)


@pytest.mark.parametrize("dated", [14, 16])
def test_the_previous_close_proves_a_small_dividends_date(ledger, dated):
    closes = with_previous(flat(step(0.99), 17), on_day_15(0.99))
    finding = first_hold(ledger, closes, [fact("dividend", dated, amount=1)])
    assert (finding.kind, finding.date) == ("misdated-fact", DAYS[15])
    follow(ledger, finding.cures[0])
    assert ledger.publish(restate="misdated").holds == []
    assert [row.total_return for row in ledger.levels()] == pytest.approx([1000] * 17)


def test_a_small_gap_that_undoes_the_last_move_corrects_that_close(ledger):
    closes = with_previous(flat(days=17))
    closes[15 * len(PRICES)]["price"] = 102.9
    follow(ledger, first_hold(ledger, closes).cures[0])
    assert ledger.publish(restate="wrong close").holds == []
    assert [row.level for row in ledger.levels()] == pytest.approx([1000] * 17)


def test_a_repeated_row_is_not_blamed_on_the_close_before(ledger):
    closes = with_previous(prices(days=range(15)))
    today = with_previous(prices(days=range(16)))[-len(PRICES) :]
    today[0] = closes[-len(PRICES)] | {"date": DAYS[15]}
    finding = first_hold(ledger, closes + today)
    assert (finding.kind, finding.date) == ("stale-price", DAYS[15])


def test_the_next_days_row_corrects_a_mistyped_close(ledger):
    closes = [
        row | {"price": 130} if (row["security"], row["date"]) == ("AAA", DAYS[15]) else row
        for row in with_previous(flat(days=17))
    ]
    follow(ledger, first_hold(ledger, closes).cures[0])
    assert ledger.publish().holds == []
    assert {round(row.level, 9) for row in ledger.levels()} == {1000}


def test_previous_closes_supply_a_missing_session(ledger):
    closes = with_previous(prices(days=range(17)))
    finding = first_hold(ledger, [row for row in closes if row["date"] != DAYS[14]])
    assert (finding.kind, finding.date) == ("missing-closes", DAYS[14])
    follow(ledger, finding.cures[0])
    ledger.publish()
    # Every line is 1% down on day 14, and the launch was on a round day.
    assert ledger.levels(start=DAYS[14])[0].level == pytest.approx(990)


def test_previous_closes_that_all_disagree_are_one_finding(ledger):
    finding = first_hold(
        ledger, with_previous(prices(days=range(18)), lambda _, day: 1.02 if day >= 15 else 1)
    )
    assert (finding.about, finding.date, len(ledger.check())) == ("market", DAYS[15], 1)


@pytest.mark.parametrize(
    ("close", "low", "high", "is_held"),
    [(95.5, 99, 101, True), (98.5, 99, 101, False), (100.5, 0.99, 1.01, False), (95.5, 101, 99, False)],
)
def test_only_a_close_clearly_outside_a_sound_range_holds(ledger, close, low, high, is_held):
    closes = prices(days=range(16))
    closes[-len(PRICES)] |= {"price": close, "low": low, "high": high}
    finding = first_hold(ledger, closes)
    assert (finding and finding.kind) == ("outside-range" if is_held else None)


@pytest.mark.parametrize(("idle_before", "is_held"), [((), True), ((6,), False)])
def test_yesterdays_close_with_no_volume_holds_a_line_that_always_trades(ledger, idle_before, is_held):
    def volume(name, day):
        return 0 if name == "AAA" and day in (15, *idle_before) else 1000 + day

    finding = first_hold(ledger, prices(on_day_15(0.99), range(16), volume=volume))
    assert (finding and (finding.kind, finding.date)) == (("stale-price", DAYS[15]) if is_held else None)


@pytest.mark.parametrize(("scaled_until", "is_held"), [(15, True), (0, False), (99, False)])
def test_closes_whose_decimals_stop_at_an_ex_date_are_adjusted(ledger, scaled_until, is_held):
    def factor(name, day):
        return 1 - 1.23 / 99.37 if name == "AAA" and day < scaled_until else 1

    closes = [row | {"price": round(row["price"], 4)} for row in prices(factor, range(17))]
    finding = first_hold(ledger, closes, [fact("dividend", amount=1.23)])
    assert (finding and finding.kind) == ("already-adjusted" if is_held else None)


def test_two_closes_that_have_changed_places_are_one_finding_with_one_cure(ledger):
    finding = first_hold(
        ledger, flat(lambda name, day: {"AAA": 0.5, "BBB": 2}.get(name, 1) if day == 15 else 1, 17)
    )
    assert [each.kind for each in ledger.check()] == ["swapped-closes"]
    follow(ledger, finding.cures[0])
    assert last_level(ledger) == (DAYS[16], 1000, 1000)


def classes(count, **shared):
    lines = securities(AAA={"shares": ODD_COUNT, "name": "Ash Inc. Class A Common Stock", **shared})
    other = lines[0] | {"security": "AAC", "shares": count, "name": "Ash Inc. Class C Capital Stock"}
    closes = prices(days=range(3))
    return [*lines, other], closes + [row | {"security": "AAC"} for row in closes if row["security"] == "AAA"]


def test_classes_of_one_company_with_one_count_refuse_the_launch(ledger):
    ledger.record(*classes(ODD_COUNT, company="ASH"))
    with pytest.raises(HeldError) as refusal:
        ledger.launch("all-cap", on=DAYS[0])
    assert [hold.finding.kind for hold in refusal.value.result.holds] == ["company-count"]


@pytest.mark.parametrize(("count", "is_held"), [(ODD_COUNT, True), (ODD_COUNT // 2, False)])
def test_classes_that_only_their_names_tie_are_held_once_they_move_together(ledger, count, is_held):
    lines, closes = classes(count)
    closes = [row | {"price": row["price"] + 0.25} if row["security"] == "AAC" else row for row in closes]
    finding = first_hold(ledger, closes, lines=lines)
    assert (finding and (finding.kind, finding.date)) == (("company-count", DAYS[1]) if is_held else None)


def test_an_interim_line_beside_its_rights_issue_counts_twice(ledger):
    interim = {
        "security": "AAA.N",
        "currency": "USD",
        "country": "US",
        "shares": SHARES // 4,
        "universes": "none",
    }
    closes = [*flat(step(0.9)), {"date": DAYS[15], "security": "AAA.N", "price": 40}]
    facts = [fact("rights", new=1, held=4, price=50), fact("addition", security="AAA.N", price=40)]
    finding = first_hold(ledger, closes, facts, lines=[*securities(), interim])
    assert (finding.kind, finding.security) == ("duplicate", "AAA.N")
    follow(ledger, finding.cures[0])
    assert last_level(ledger) == (DAYS[15], 1000, 1000)
