from datetime import date

import pytest

from groundrules import Ledger, NotFoundError
from support.following_cures import follow
from support.markets.operating_market import DAYS, SHARES, cli, fact, prices, securities, step


def found(ledger):
    return [(finding.kind, finding.security, finding.date) for finding in ledger.check()]


def rates(rate=lambda day: 1.1, days=range(30), pair="EUR/USD"):
    return [{"date": DAYS[d], "base": pair[:3], "quote": pair[4:], "rate": rate(d)} for d in days]


SPLIT = fact("split", id="S", new=4, held=1)
MENDED_BY_THE_COMMAND = {
    "unrecorded split": (step(1 / 4), [], "unrecorded-split", 15),
    "unrecorded 3-for-2": (step(2 / 3), [], "unrecorded-split", 15),
    "unrecorded reverse split": (step(8), [], "unrecorded-split", 15),
    "one mistyped close": (lambda name, day: 10 if (name, day) == ("AAA", 15) else 1, [], "wrong-price", 15),
    "one close in pounds": (
        lambda name, day: 0.01 if (name, day) == ("AAA", 15) else 1,
        [],
        "wrong-unit",
        15,
    ),
    "adjusted closes": (step(1), [SPLIT], "already-adjusted", 15),
    "upside down": (step(1 / 4), [SPLIT | {"new": 1, "held": 4}], "inverted-ratio", 15),
    "wrong ratio": (step(1 / 10), [SPLIT], "wrong-ratio", 15),
    "split dated early": (step(1 / 4, on=16), [SPLIT], "misdated-split", 15),
    "split dated late": (step(1 / 4, on=14), [SPLIT], "misdated-split", 14),
    "split under two ids": (step(1 / 4), [SPLIT, SPLIT | {"id": "T 'two'; $x"}], "duplicate", 15),
    "split on two days": (step(1 / 4), [SPLIT, fact("split", 16, new=4, held=1)], "duplicate", 16),
    "split and bonus": (step(1 / 4), [SPLIT, fact("bonus", new=3, held=1)], "duplicate", 15),
    "dividend twice": (step(1), [fact("dividend", on, amount=0.5) for on in (14, 15)], "duplicate", 15),
    "old share count": (
        step(1 / 4),
        [SPLIT, fact("share_change", 20, shares=SHARES)],
        "shares-undo-split",
        20,
    ),
    "early share count": (
        step(1 / 4),
        [SPLIT, fact("share_change", 14, shares=4 * SHARES)],
        "shares-repeat-split",
        14,
    ),
    "dividend in cents": (step(1), [fact("dividend", amount=48)], "outsized-dividend", 15),
    "dividend above the price": (step(1), [fact("dividend", amount=150)], "outsized-dividend", 15),
    "future dividend in cents": (step(1), [fact("dividend", 35, amount=48)], "outsized-dividend", 35),
    "special that was not paid": (step(1), [fact("special_dividend", amount=15)], "outsized-dividend", 15),
    "impossible repayment": (step(1), [fact("capital_repayment", amount=500)], "impossible-fact", 15),
    "closes stop": (step(None), [], "stale-price", 15),
    "still trading": (step(1), [fact("deletion")], "price-after-delisting", 15),
}


@pytest.mark.parametrize("slip", MENDED_BY_THE_COMMAND)
def test_a_slip_is_found_once_and_its_command_mends_it(tmp_path, slip):
    factor, facts, kind, day = MENDED_BY_THE_COMMAND[slip]
    with Ledger(tmp_path / "l.db") as ledger:
        warnings = ledger.record(securities(), prices(factor), facts).warnings
        (finding,) = ledger.check()
        assert (finding.kind, finding.security, finding.date) == (kind, "AAA", DAYS[day])
        assert any(finding.cause in warning for warning in warnings)
        assert "reason=" not in finding.cause, "a cure is data, for each way in to word"
        follow(ledger, finding.cures[0])
        assert [f for f in found(ledger) if f[1] == "AAA"] == []


RIGHT = {
    "1000-for-1": (1 / 1000, [fact("split", new=1000, held=1)]),
    "100-for-1": (1 / 100, [fact("split", new=100, held=1)]),
    "1-for-50": (50, [fact("split", new=1, held=50)]),
    "split on a bad day": (0.95 / 4, [SPLIT]),
    "split and its new count": (1 / 4, [SPLIT, fact("share_change", 16, shares=4 * SHARES + 5)]),
    "bonus": (1 / 10, [fact("bonus", new=9, held=1)]),
    "rights": ((100 + 9 * 1) / 10 / 100, [fact("rights", new=9, held=1, price=1)]),
    "buyback": ((100 - 0.5 * 180) / 0.5 / 100, [fact("buyback", fraction=0.5, price=180)]),
    "spin-off of nine tenths": (
        0.15,
        [fact("spin_off", child="KID", new=1, held=1, price=90, universes="none")],
    ),
    "special dividend": (0.2, [fact("special_dividend", amount=80)]),
    "huge ordinary dividend": (0.4, [fact("dividend", amount=60)]),
    "split and spin-off": (
        0.5 / 4,
        [SPLIT, fact("spin_off", child="KID", new=1, held=1, price=50, universes="none")],
    ),
    "monthly dividends": (1, [fact("dividend", on, amount=0.5) for on in (2, 23)]),
    "suspended": (None, [fact("suspension")]),
    "merged": (None, [fact("merger", acquirer="BBB", new=2, held=1)]),
    "left one universe": (1, [fact("deletion", universes="multinational")]),
    "left and came back": (1, [fact("deletion"), fact("addition", 25)]),
    "a fall of a tenth": (0.9, []),
}


@pytest.mark.parametrize("case", RIGHT)
def test_right_data_raises_no_alarm(ledger, case):
    by, facts = RIGHT[case]
    assert ledger.record(securities(), prices(step(by)), facts).warnings == []
    assert found(ledger) == []


@pytest.mark.parametrize("slip", [s for s in MENDED_BY_THE_COMMAND if "future" not in s])
def test_recording_day_by_day_mentions_the_slip_on_its_day(ledger, slip):
    factor, facts, _, day = MENDED_BY_THE_COMMAND[slip]
    ledger.record(securities(), prices(factor, range(14)))
    for today in range(14, day + 1):
        todays = [each for each in facts if each["effective"] == DAYS[today] or today == 14]
        said = ledger.record(prices(factor, [today]), todays).warnings
        if any(warning.startswith(f"AAA on {DAYS[day]}") for warning in said):
            return
    pytest.fail("it was never mentioned")


def test_heavy_trading_or_a_wild_history_excuses_a_fall(ledger):
    def factor(name, day):
        wild = 1.3 if name == "BBB" and day % 2 else 1
        return wild * (0.6 if name in ("AAA", "BBB", "CCC") and day >= 16 else 1)

    def volume(name, day):
        return 20_000 if (name, day) == ("AAA", 16) else 1_000

    ledger.record(securities(), prices(factor, volume=volume))
    assert [each for each in found(ledger) if each[2] == DAYS[16]] == [
        ("unrecorded-spin-off", "CCC", DAYS[16])
    ]


def test_a_new_ticker_is_offered_as_the_child(ledger):
    child = [{"date": DAYS[day], "security": "KID", "price": 15 + day / 100} for day in range(15, 30)]
    ledger.record(securities(), prices(step(0.85)), child)
    (finding,) = ledger.check()
    assert finding.cures[0].arguments["child"] == "KID"


def test_a_lasting_change_of_unit_is_one_finding(ledger):
    ledger.record(securities(), prices(lambda name, day: 0.01 if name == "AAA" and 15 <= day < 20 else 1))
    assert found(ledger) == [("wrong-unit", "AAA", DAYS[15])]


def test_a_split_that_is_passed_over_for_back_adjusted_closes_is_no_finding(ledger):
    ledger.record(securities())
    ledger.record(prices(), adjusted=True)
    (warning,) = ledger.record([SPLIT]).warnings
    assert "back-adjusted" in warning
    assert found(ledger) == []


def test_a_close_that_never_changes(ledger):
    rows = [row | {"price": 100} if row["security"] == "AAA" else row for row in prices()]
    ledger.record(securities(), rows)
    # Day 0 sets the price, so its tenth repeat is on day 10.
    assert found(ledger) == [("stale-price", "AAA", DAYS[10])]


def test_a_market_where_nothing_moves_is_not_stale(ledger):
    ledger.record(securities(), prices(wobble=0))
    assert found(ledger) == []


def test_a_gap_that_ended_is_not_mended_by_a_suspension(ledger):
    ledger.record(securities(), prices(lambda name, day: None if name == "AAA" and 5 <= day < 20 else 1))
    (finding,) = ledger.check()
    assert (finding.kind, [cure.verb for cure in finding.cures]) == ("stale-price", ["record"])


def test_yesterdays_file_sent_again(ledger):
    ledger.record(securities(), prices(), [row | {"date": DAYS[30]} for row in prices(days=[29])])
    assert found(ledger) == [("repeated-day", "", DAYS[30])]


def test_a_reused_ticker_is_mended_by_giving_it_to_the_new_company(ledger):
    reused = prices(lambda name, day: 1 if name != "AAA" or day < 10 else 0.07 if day >= 20 else None)
    ledger.record(securities(), reused, [fact("merger", 10)])
    (finding,) = ledger.check()
    assert (finding.kind, finding.date) == ("price-after-delisting", DAYS[20])
    ledger.record([securities()[0] | {"security": "NEW_ID"}])
    follow(ledger, finding.cures[0], security="NEW_ID")
    assert found(ledger) == []


def test_a_renamed_line_is_followed_long_afterwards(ledger):
    def renamed(rows):
        return [
            r | {"security": "NEW"} if r["security"] == "AAA" and r["date"] >= DAYS[3] else r for r in rows
        ]

    ledger.record(securities(), renamed(prices()), [fact("rename", 3, ticker="NEW")])
    (warning,) = ledger.record(renamed(prices(step(2.5, on=30), [30]))).warnings
    assert warning.startswith(f"AAA on {DAYS[30]}")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (rates(), []),
        (rates(days=[0]), [("rate-quoted-once", "EUR/USD", DAYS[1])]),
        ([], [("missing-rate", "EUR/USD", DAYS[0])]),
        (rates(days=range(3, 30)), [("missing-rate", "EUR/USD", DAYS[0])]),
        (rates(days=range(16)), [("missing-rate", "EUR", DAYS[16])]),
        (rates(lambda day: 1 / 1.1 if day in (15, 16) else 1.1), [("inverted-rate", "EUR/USD", DAYS[15])]),
        (rates(lambda day: 11 if day == 15 else 1.1), [("wrong-rate", "EUR/USD", DAYS[15])]),
        (rates() + rates(lambda day: 150 / (1 + 9 * (day > 9)), pair="USD/TRY"), []),
    ],
)
def test_rates(ledger, table, expected):
    ledger.record(securities(AAA={"currency": "EUR"}), prices(), table)
    assert found(ledger) == expected


@pytest.mark.parametrize(
    ("rate", "expected"), [(1.1, [("inverted-rate", "USD/EUR", DAYS[15])]), (1 / 1.1, [])]
)
def test_a_pair_that_comes_the_other_way_round_for_a_day(ledger, rate, expected):
    other_days = rates(days=[day for day in range(30) if day != 15])
    ledger.record(
        securities(AAA={"currency": "EUR"}), prices(), other_days, rates(lambda day: rate, [15], "USD/EUR")
    )
    assert found(ledger) == expected


def test_a_series_of_rates_inverted_from_the_start(ledger):
    ledger.record(securities(AAA={"currency": "JPY"}), prices(), rates(lambda day: 150, pair="JPY/USD"))
    assert found(ledger) == [("inverted-rate", "JPY/USD", DAYS[0])]


def test_a_fact_about_an_unknown_security(ledger):
    ledger.record(securities(), prices(), [fact("dividend", on, "ZZZ", amount=on) for on in (5, 25)])
    assert found(ledger) == [("unknown-security", "ZZZ", DAYS[5])]


def test_an_acknowledged_finding_returns_when_its_figures_change(ledger):
    ledger.record(securities(), prices(step(0.5, on=29)))
    (finding,) = ledger.check()
    with pytest.raises(NotFoundError, match=f"Did you mean '{finding.id}'"):
        ledger.acknowledge(finding.id[:-1], reason="real")
    assert ledger.acknowledge(finding.id, reason="real").findings == (finding.id,)
    position = ledger.position
    assert ledger.acknowledge(finding.id, reason="real").findings == ()
    assert (ledger.position, found(ledger)) == (position, [])
    assert [each.acknowledged for each in ledger.check(acknowledged=True)] == ["real"]
    ledger.record(prices(step(0.25, on=29)), correct="second file")
    assert found(ledger) == [("unrecorded-split", "AAA", DAYS[29])]
    ledger.verify()


def test_cancelling_mentions_the_jump_that_it_leaves_and_the_published_day(ledger):
    ledger.record(securities(), prices(step(1 / 4)), [SPLIT])
    ledger.launch("all-cap", on=DAYS[0])
    ledger.run()
    jump, late = ledger.cancel("S", reason="slip").warnings
    assert "4-for-1 split" in jump
    assert f"published from {DAYS[15]}" in late
    assert "restate" in late


def test_a_failing_check_does_not_fail_the_record(ledger, monkeypatch):
    monkeypatch.setattr("groundrules.application.checks.new_findings.Scan", lambda *_: 1 / 0)
    result = ledger.record(securities(), prices())
    assert result.counts["prices"].new == 180
    assert "could not be checked" in result.warnings[0]


def test_the_command_line(tmp_path):
    db = tmp_path / "my ledger.db"
    with Ledger(db) as ledger:
        ledger.record(securities(), prices(step(1 / 4)))
        (finding,) = ledger.check()
    result = cli(db, "check")
    assert result.exit_code == 1
    assert f"groundrules --db '{db}' event split AAA --effective 2024-04-22 --new 4 --held 1" in result.stdout
    assert cli(db, "check --security BBB").exit_code == cli(db, "check --from 2024-04-23").exit_code == 0
    assert cli(db, ["acknowledge", finding.id, "--reason", "real"]).exit_code == 0
    assert (cli(db, "check").exit_code, cli(db, "check --format json").stdout.strip()) == (0, "[]")
    assert cli(tmp_path / "none.db", "check").exit_code == 1
    assert not (tmp_path / "none.db").exists()


def test_a_real_clean_market_is_seldom_held(ledger, shared_data):
    ledger.record(*sorted((shared_data / "ihsg").glob("*.csv*")))
    ledger.launch("all-cap", on="2021-07-02")
    findings = ledger.check()
    assert len(findings) <= 300
    assert len({finding.date for finding in findings if finding.holds}) <= 882 // 20


def test_real_splits_are_all_caught_and_none_alarms_when_recorded(ledger, shared_data):
    folder = shared_data / "us-2021-2024"
    events = (folder / "events.csv").read_text().splitlines()
    header = events[0].split(",")
    splits = [dict(zip(header, line.split(","), strict=True)) for line in events if ",split," in line]
    days = {(split["security"], date.fromisoformat(split["effective"])) for split in splits}
    ledger.record(folder / "securities.csv", folder / "prices.csv.gz")
    assert len(days - {(f.security, f.date) for f in ledger.check(all=True)}) <= len(days) // 20
    ledger.record(splits)
    assert not days & {(f.security, f.date) for f in ledger.check()}
