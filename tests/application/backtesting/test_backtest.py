"""A backtest gives what a launch would, with statistics, and leaves nothing behind."""

import math
import os
from contextlib import nullcontext
from datetime import date
from functools import cache

import pandas as pd
import pytest

from groundrules import CalculationError, InputError, Ledger
from groundrules.adapters.databases import second_core
from groundrules.adapters.demo.market import invent
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain import index_days
from support.markets.small_market import PRICES, SECURITIES, SPLIT

START = "2024-01-02"
SMALL = [SECURITIES, PRICES, [SPLIT]]
DESIGNS = [
    "global-100",
    "cnbc-300",
    rulebook_from({"extends": "global-100", "id": "equal", "weighting": {"policy": "equal"}}, "equal"),
]


@cache
def market():
    return invent(seed=7, companies=150, days=290, pace=8)


@pytest.fixture(scope="module")
def simulated():
    return Ledger(":memory:").backtest(*DESIGNS, start=market().days[3], data=market().tables())


@pytest.fixture(scope="module")
def launched():
    with Ledger(":memory:", by="test") as ledger:
        ledger.record(*market().tables())
        for design in DESIGNS:
            ledger.launch(design, on=market().days[3], despite="invented")
        ledger.run(despite="invented")
        yield ledger


def figures(levels):
    return [
        (r.date, r.index, r.level, r.total_return, r.net_return, r.divisor, r.constituents) for r in levels
    ]


def test_its_levels_and_changes_are_those_of_a_launch_to_the_bit(simulated, launched):
    assert figures(simulated.levels) == figures(launched.levels())
    assert simulated.changes == launched.changes()


def test_it_counts_the_days_that_a_launch_publishes_in_doubt(simulated, launched):
    for family in ("global-100", "cnbc-300", "equal"):
        marked = {row.date for row in launched.levels() if row.doubts and row.index.startswith(family)}
        assert next(row.doubts for row in simulated if row.index == family) == len(marked)


def test_over_a_ledger_it_ignores_the_running_indices_and_records_nothing(simulated, launched):
    position = launched.position
    assert launched.backtest(*DESIGNS, start=market().days[3]) == simulated
    later = launched.backtest("global-100", start=market().days[280])
    assert (later.levels[0].date, later.levels[0].level) == (market().days[280], 1000)
    assert launched.position == position


def test_the_statistics_are_those_of_pandas(simulated):
    returns = simulated.levels.to_pandas().pivot(index="date", columns="index", values="total_return")
    yearly = {(each.index, each.year): each.total_return for each in simulated.yearly_returns}
    for row in simulated:
        if row.total_return is None:
            assert row.constituents == 0
            continue
        series = returns[row.index]
        daily, years = series.pct_change().dropna(), (series.index[-1] - series.index[0]).days / 365.25
        growth = (1 + daily).prod()
        assert (row.total_return, row.annual_return, row.volatility, row.max_drawdown) == pytest.approx(
            (
                growth - 1,
                growth ** (1 / years) - 1,
                daily.std() * math.sqrt(len(daily) / years),
                (series / series.cummax() - 1).min(),
            )
        )
        for year, grown in (1 + daily).groupby(daily.index.year).prod().items():
            assert yearly[row.index, year] == pytest.approx(grown - 1)


def test_turnover_is_half_the_change_in_every_weight_at_each_open(simulated, launched):
    def weights(at):
        return pd.Series({row.security: row.weight for row in launched.show("equal", at=at).constituents})

    moved = 0
    for day in sorted({row.date for row in launched.changes("equal", start=market().days[4])}):
        change = weights(f"{day}T12:00Z").sub(weights(index_days.shift(day, -1)), fill_value=0)
        moved += change.abs().sum() / 2
    row = simulated[-1]
    assert moved > 0.1
    assert row.turnover == pytest.approx(moved * 365.25 / (row.end - row.start).days)


def test_the_final_holdings_are_those_that_a_launch_shows(simulated, launched):
    shown = launched.show("global-100").constituents
    held = [each for each in simulated.holdings if each.index == "global-100"]
    assert [(each.security, each.name) for each in held] == [(each.security, each.name) for each in shown]
    assert [each.weight for each in held] == pytest.approx([each.weight for each in shown])


def test_a_finding_stops_nothing_and_is_listed_with_its_impact(ledger):
    result = ledger.backtest("all-cap", start=START, data=[SECURITIES, PRICES])
    assert [round(row.level) for row in result.levels][:3] == [1000, 1010, 670]
    assert (result[0].doubts, result.held_days) == (1, 1)
    assert [(each.security, each.date) for each in result.findings] == [("OAK", date(2024, 1, 4))]
    assert result.findings[0].impact_bp > 3000


def test_it_sees_only_what_was_known_then(ledger):
    ledger.record(SECURITIES, PRICES)
    before = ledger.position
    ledger.record([SPLIT])
    then, now = (ledger.backtest("all-cap", start=START, known_at=at) for at in (before, None))
    assert (round(then.levels[2].level), then.held_days) == (670, 1)
    assert (round(now.levels[2].level), now.held_days) == (1030, 0)


def test_a_period_is_cut_to_the_prices_and_says_so(ledger):
    result = ledger.backtest("all-cap", start="2020-01-01", end="2030-01-01", data=SMALL)
    assert (str(result[0].start), str(result[0].end)) == (START, str(PRICES[-1]["date"]))
    assert len(result.warnings) == 2
    assert ledger.backtest("all-cap", start="2024-01-01", end="2024-01-03", data=SMALL).warnings == []


def test_a_group_that_never_holds_a_line_has_no_statistics(ledger):
    banks = [row | {"icb": "3010"} for row in SECURITIES]
    result = ledger.backtest("cnbc-300", start=START, data=[banks, PRICES, [SPLIT]])
    assert [row.index for row in result if row.total_return is not None] == ["cnbc-300", "cnbc-300.3010"]


def test_one_close_has_no_statistics(ledger):
    [row] = ledger.backtest("all-cap", start=START, end=START, data=SMALL)
    assert (row.total_return, row.volatility, row.turnover, row.constituents) == (None, None, None, 3)


def test_a_mistyped_year_does_not_stretch_it(ledger):
    stray = [{"date": "2042-01-06", "security": "OAK", "price": 36}]
    assert str(ledger.backtest("all-cap", start=START, data=[*SMALL, stray])[0].end) == str(
        PRICES[-1]["date"]
    )


@pytest.mark.parametrize(("last_close_of_ash", "is_warned"), [(date.max, True), (date(2025, 6, 30), False)])
def test_years_in_which_no_line_leaves_bring_a_warning(ledger, last_close_of_ash, is_warned):
    prices = [
        {"date": day, "security": row["security"], "price": 10}
        for day in index_days.index_days(date(2024, 1, 2), date(2026, 1, 30))
        for row in SECURITIES
        if row["security"] != "ASH" or day <= last_close_of_ash
    ]
    result = ledger.backtest("all-cap", start=START, data=[SECURITIES, prices])
    assert any("survivors" in warning for warning in result.warnings) == is_warned


@pytest.mark.parametrize(
    ("designs", "terms", "words"),
    [
        ((), {}, "at least one rulebook"),
        (("all-cap", "all-cap"), {}, "Two of the rulebooks"),
        (("all-cap",), {"start": "2030-01-01"}, "no close"),
        (("all-cap",), {"end": "2023-01-01"}, "Swap the dates"),
        (("all-cap",), {"known_at": 1}, "no time of recording"),
        (("all-cap",), {"data": [SECURITIES]}, "no prices"),
        (("all-cap",), {"data": [PRICES]}, "No line is eligible"),
        (("all-cap",), {"data": (), "day_first": True}, "apply to files"),
    ],
)
def test_what_cannot_be_run_is_refused(ledger, designs, terms, words):
    with pytest.raises(InputError, match=words):
        ledger.backtest(*designs, **{"start": START, "data": SMALL} | terms)


def test_a_day_that_cannot_be_calculated_gives_no_figures(ledger):
    too_much = {"kind": "special_dividend", "security": "ASH", "effective": "2024-01-03", "amount": 99}
    with pytest.raises(CalculationError, match="ASH"):
        ledger.backtest("all-cap", start=START, data=[*SMALL, [too_much]])


def test_a_calendar_starts_it_on_a_session_and_gives_levels_only_on_sessions(ledger):
    design = rulebook_from({"extends": "all-cap", "id": "us", "calendar": "US"}, "us")
    closures = [
        {"kind": "market_closure", "country": "US", "effective": day} for day in (START, "2024-01-04")
    ]
    result = ledger.backtest(design, start=START, data=[*SMALL, closures])
    assert [row.date.day for row in result.levels] == [3, 5]
    assert result.levels[1].level == pytest.approx(1000 * 1050 / 1010)


def test_a_field_counts_only_from_its_date(ledger):
    screens = [{"field": "score", "at_least": 5}]
    design = rulebook_from({"extends": "all-cap", "id": "scored", "screens": screens}, "scored")
    scores = [
        {"effective": day, "security": security, "field": "score", "value": 9}
        for day, security in (("2024-01-01", "ASH"), ("2024-01-03", "ELM"))
    ]
    for start, held in ((START, ["ASH"]), ("2024-01-03", ["ELM", "ASH"])):
        result = ledger.backtest(design, start=start, end=start, data=[*SMALL, scores])
        assert [each.security for each in result.holdings] == held
    with pytest.raises(InputError, match="uses the field score"):
        ledger.backtest(design, start=START, data=SMALL)


class ScanThatEnds:
    """Stands for a second core whose scan ends once the replay has asked so many times."""

    def __init__(self, scan, after):
        self.result, self._asked = scan, iter(range(after))

    def done(self):
        return next(self._asked, None) is None


@pytest.mark.parametrize("days_replayed", [None, 0, 2, 3, 99])
def test_the_days_held_do_not_depend_on_when_the_scan_ends(ledger, monkeypatch, days_replayed):
    """With None, the scan is made by a real fork."""
    monkeypatch.setattr("groundrules.application.backtesting.backtest._CLOSES_WORTH_A_SECOND_CORE", 0)
    monkeypatch.setattr(second_core, "can_fork", lambda: True)
    if days_replayed is not None:
        monkeypatch.setattr(
            second_core, "forked", lambda scan: nullcontext(ScanThatEnds(scan, days_replayed))
        )
    result = ledger.backtest("all-cap", start=START, data=[SECURITIES, PRICES])
    assert (result.held_days, [(each.security, each.date.day) for each in result.findings]) == (
        1,
        [("OAK", 4)],
    )


def test_a_scan_that_fails_on_the_second_core_is_made_again():
    parent = os.getpid()
    with second_core.forked(lambda: "made here" if os.getpid() == parent else os._exit(1)) as scan:
        assert scan.result() == "made here"


def test_a_design_that_drifts_for_years_with_no_review_brings_a_warning(ledger):
    days = index_days.index_days(date(2024, 1, 2), date(2025, 1, 31))
    prices = [{"date": day, "security": row["security"], "price": 10} for day in days for row in SECURITIES]
    equal = {"extends": "all-cap", "weighting": {"policy": "equal"}}
    designs = [
        rulebook_from(equal, "drifting"),
        rulebook_from(equal | {"review": {"months": [6]}}, "renewed"),
    ]
    result = ledger.backtest("all-cap", *designs, start=START, data=[SECURITIES, prices])
    assert result.warnings == ["drifting has no [review], so it is never rebalanced after 2024-01-02."]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"capping": {"policy": "flat", "limit": 0.1}}, "Loosen a limit of mine"),
        (
            {"capping": {"policy": "flat", "limit": 1, "group_limits": [{"by": "country", "limit": 0.1}]}},
            "of mine",
        ),
        ({"screens": [{"field": "market_cap", "at_least": 1}]}, "mine uses .* need no table are full_cap, "),
    ],
)
def test_a_refusal_names_the_design_and_what_it_could_use(ledger, keys, words):
    with pytest.raises((CalculationError, InputError), match=words):
        ledger.backtest(
            "all-cap", rulebook_from({"extends": "all-cap", **keys}, "mine"), start=START, data=SMALL
        )


def test_weights_under_another_id_are_pointed_out(ledger):
    data = [*SMALL, [{"index": "model", "effective": START, "security": "ASH", "weight": 1}]]
    with pytest.raises(CalculationError, match=r"for model-portfolio by .* There are some for model"):
        ledger.backtest("model-portfolio", start=START, data=data)
    [row] = ledger.backtest(
        rulebook_from({"extends": "model-portfolio"}, "model.toml"), start=START, data=data
    )
    assert (row.index, row.constituents) == ("model", 1)
