"""Did everything arrive? Holidays against missing files, repeated files and misdated ones."""

import random
from datetime import date, timedelta

import pytest

from groundrules.application.checks.arrivals import arrivals
from groundrules.application.checks.evidence.calendars import Calendar
from support.following_cures import follow

LINES = {"US": "USD", "JP": "JPY"}
FIRST = date(2024, 6, 3)


def weekdays(count, first=FIRST):
    return [day for n in range(count * 2) if (day := first + timedelta(days=n)).weekday() < 5][:count]


def market(lines=LINES, each=4):
    rate = {"JPY": 150}
    return [
        {
            "security": f"{country}{n}",
            "country": country,
            "currency": currency,
            "shares": 10**6 * rate.get(currency, 1),
        }
        for country, currency in lines.items()
        for n in range(each)
    ]


def closes(days, lines=LINES, each=4, but=lambda name, day: False):
    """Random moves of about 1%, the same for a line and a day in every call."""
    return [
        {"date": day, "security": name, "price": round(random.Random(f"{name}{day}").gauss(100, 0.7), 2)}
        for day in days
        for name in (row["security"] for row in market(lines, each))
        if not but(name, day)
    ]


def rates(days, **more):
    return [{"date": day, "base": "USD", "quote": "JPY", "rate": 150 + day.day / 10, **more} for day in days]


def found(ledger):
    return sorted((each.date, each.kind, each.security) for each in ledger.check())


def absent(country, *days):
    return lambda name, day: name.startswith(country) and day in days


JUNETEENTH, MARINE_DAY = date(2024, 6, 19), date(2024, 7, 15)
WEEK, LAST = weekdays(5), date(2024, 6, 7)


def test_holidays_are_no_finding(ledger):
    days = weekdays(35)

    def is_shut(name, day):
        return absent("US", JUNETEENTH, date(2024, 7, 4))(name, day) or absent("JP", MARINE_DAY)(name, day)

    ledger.record(market(), closes(days, but=is_shut), rates(day for day in days if day != JUNETEENTH))
    assert ledger.check(all=True) == []


def test_a_holiday_filled_with_the_closes_before_is_no_finding(ledger):
    days = weekdays(12)
    filled = [row | {"date": JUNETEENTH} for row in closes(days[-1:], {"US": "USD"})]
    ledger.record(market({"US": "USD"}), closes(days, {"US": "USD"}), filled)
    assert found(ledger) == []


def test_a_foreign_companys_dollar_line_keeps_new_yorks_days(ledger):
    days, lines = weekdays(35), {"US": "USD", "JP": "USD"}
    ledger.record(
        market(lines), closes([day for day in days if day not in (JUNETEENTH, date(2024, 7, 4))], lines)
    )
    assert found(ledger) == []


def test_a_lines_exchange_decides_its_calendar(ledger):
    days, lines = weekdays(5, date(2024, 8, 21)), {"US": "USD", "KZ": "USD"}
    rows = [row | {"exchange": "XLON"} if row["country"] == "KZ" else row for row in market(lines)]
    ledger.record(rows, closes(days, lines, but=absent("KZ", date(2024, 8, 26))))
    assert found(ledger) == []


def test_a_missing_region_is_held_until_it_comes_or_is_declared_shut(ledger):
    ledger.record(market(), closes(WEEK, but=absent("JP", LAST)), rates(WEEK))
    ledger.launch("all-cap", on=FIRST)
    (hold,) = ledger.publish().holds
    assert (hold.finding.kind, hold.security, hold.date) == ("missing-closes", "JP", LAST)
    ledger.record([hold.finding.cures[1].arguments])
    assert ledger.publish().outcomes[0].through == LAST


def test_a_few_closes_of_many_are_one_finding(ledger):
    ledger.record(
        market(each=50),
        closes(WEEK, each=50, but=lambda name, day: day == LAST and len(name) > 3),
        rates(WEEK),
    )
    (finding,) = ledger.check()
    assert finding.cause.startswith("80 of 100 closes")


def test_a_day_with_no_closes(ledger):
    ledger.record(market(), closes([*WEEK[:3], LAST]), rates(WEEK))
    assert found(ledger) == [(WEEK[3], "missing-closes", "")]


def test_a_lapse_that_lasts_is_one_finding_and_each_new_day_of_it_holds(ledger):
    days = weekdays(7)
    ledger.record(market(), closes(WEEK, but=absent("JP", LAST)), rates(days))
    ledger.launch("all-cap", on=FIRST)
    ledger.acknowledge(ledger.publish().holds[0].id, reason="Tokyo had an outage")
    ledger.publish()
    ledger.record(closes(days[5:], but=absent("JP", *days)))
    assert found(ledger) == [(LAST, "missing-closes", "JP")]
    (hold,) = ledger.publish().holds
    assert hold.date == days[5]
    ledger.acknowledge(hold.id, reason="It goes on")
    assert ledger.publish().outcomes[0].through == days[6]


@pytest.mark.parametrize("gone", [("DE",), ("DE0", "DE1", "DE2", "DE3", "DE4")])
def test_a_large_lapse_holds_every_day_however_long_it_lasts(ledger, gone):
    days, lines = weekdays(28, date(2024, 7, 22)), {"US": "USD", "DE": "USD"}
    ledger.record(market(lines, 8), closes(days[:5], lines, 8))
    ledger.launch("all-cap", on=days[0])
    for day in days[5:]:
        ledger.record(closes([day], lines, 8, but=lambda name, _: name.startswith(gone)))
        (hold,) = ledger.publish().holds
        assert (hold.date, hold.finding.kind) == (day, "missing-closes")
        ledger.acknowledge(hold.id, reason="It goes on")
        assert ledger.publish().through == day


def test_a_few_small_lines_that_stop_are_given_up(ledger):
    days, lines = weekdays(28, date(2024, 7, 22)), {"US": "USD"}
    small = [f"US{n}" for n in range(15)]
    rows = [row | {"shares": 10**4} if row["security"] in small else row for row in market(lines, 30)]
    ledger.record(rows, closes(days, lines, 30, but=lambda name, day: name in small and day > days[4]))
    (finding,) = ledger.check(all=True, kind="missing-closes")
    assert finding.cause.endswith(f"It lasts to {days[5 + 11]}.")


def test_every_day_of_a_long_gap_is_in_its_finding(ledger):
    days, lines = weekdays(29, date(2024, 7, 22)), {"US": "USD"}
    ledger.record(market(lines), closes([*days[:5], days[-1]], lines))
    (finding,) = ledger.check(kind="missing-closes")
    assert finding.cause.endswith(f"It lasts to {days[-2]}.")


def test_an_old_file_that_undoes_a_split_is_not_taken_for_another_split(ledger):
    *days, last = weekdays(12)
    split = {"kind": "split", "security": "US0", "effective": days[6], "new": 4, "held": 1}
    history = [
        row | {"price": row["price"] / 4} if row["security"] == "US0" and row["date"] >= days[6] else row
        for row in closes(days)
    ]
    again = [row | {"date": last} for row in closes(days[2:3])]
    ledger.record(market(), history, again, [split], rates([*days, last]))
    (finding,) = ledger.check()
    assert finding.kind == "repeated-day"
    # One of eight equal lines is at four times its price.
    assert finding.impact_bp > 3 / 8 * 10_000 * 0.95


def test_one_days_closes_long_before_the_history_are_queried(ledger):
    ledger.record(market(), closes(WEEK), rates(WEEK))
    assert ledger.record(closes([date(2024, 5, 31)]), rates([date(2024, 5, 31)])).warnings == []
    warnings = ledger.record(closes([date(2024, 3, 6)])).warnings
    assert any("prices:2024-03-06" in words for words in warnings)


def test_one_region_that_repeats_yesterday(ledger):
    again = [row | {"date": LAST} for row in closes(WEEK[3:4], {"JP": "JPY"})]
    ledger.record(market(), closes(WEEK, but=absent("JP", LAST)), again, rates(WEEK))
    assert found(ledger) == [(LAST, "repeated-day", "JP")]


def test_an_older_file_sent_again(ledger):
    *days, last = weekdays(12)
    ledger.record(
        market(), closes(days), [row | {"date": last} for row in closes(days[2:3])], rates([*days, last])
    )
    (finding,) = ledger.check()
    assert (finding.kind, finding.date) == ("repeated-day", last)
    assert f"those of {days[2]}" in finding.cause


def test_fridays_closes_dated_saturday(ledger):
    saturday = LAST + timedelta(days=1)
    ledger.record(market(), closes([*WEEK[:4], saturday]), rates(WEEK))
    assert found(ledger) == [(LAST, "missing-closes", ""), (saturday, "misdated-closes", "")]
    follow(ledger, ledger.check(kind="misdated-closes")[0].cures[0])
    assert found(ledger) == []


@pytest.mark.parametrize(("shift", "first_wrong"), [(1, date(2024, 6, 10)), (-1, date(2024, 6, 7))])
def test_closes_that_are_all_a_day_out_are_one_finding_that_holds_each_day(ledger, shift, first_wrong):
    lines, days = {"US": "USD"}, [day + timedelta(days=shift) for day in weekdays(11)]
    ledger.record(market(lines), closes(days, lines))
    (finding,) = ledger.check(kind="misdated-closes")
    ledger.launch("all-cap", on=date(2024, 6, 4))
    assert ledger.publish().holds[0].date == first_wrong
    ledger.run(through="2024-06-11", despite="test")
    assert [(hold.id, hold.date) for hold in ledger.publish().holds] == [(finding.id, date(2024, 6, 12))]


def test_a_market_that_trades_on_sundays(ledger):
    lines = {"SA": "USD"}
    ledger.record(
        [row | {"exchange": "XSAU"} for row in market(lines)],
        closes([day - timedelta(days=1) for day in weekdays(15, date(2024, 7, 8))], lines),
    )
    assert found(ledger) == []


def test_closes_on_a_holiday_are_in_doubt_until_the_next_session_has_its_own(ledger):
    lines, days = {"US": "USD"}, weekdays(14)
    ledger.record(market(lines), closes(days[:-1], lines))
    assert found(ledger) == [(JUNETEENTH, "misdated-closes", "US")]
    ledger.record(closes(days[-1:], lines))
    assert found(ledger) == []


@pytest.mark.parametrize("lacking", [date(2024, 6, 18), date(2024, 6, 20)])
def test_closes_on_a_holiday_beside_a_missing_session_are_misdated(ledger, lacking):
    lines = {"US": "USD"}
    ledger.record(market(lines), closes([day for day in weekdays(15) if day != lacking], lines))
    assert {(JUNETEENTH, "misdated-closes", "US"), (lacking, "missing-closes", "US")} == set(found(ledger))


def test_an_invented_market_that_keeps_no_holidays_is_left_alone(ledger):
    lines, days = {"US": "USD"}, weekdays(150)
    christmas = days.index(date(2024, 12, 25))
    ledger.record(market(lines), closes(days[: christmas + 1], lines))
    assert found(ledger) == []


def test_a_weekly_day_off_is_learnt(ledger):
    days = weekdays(30, date(2024, 7, 22))
    fridays = [day for day in days if day.weekday() == 4]
    lines = {"US": "USD", "KZ": "USD"}
    ledger.record(market(lines), closes(days, lines, but=absent("KZ", *fridays)))
    assert [day for day, _, _ in found(ledger)] == fridays[:3]


def test_a_thin_line_is_not_expected_every_day(ledger):
    days = weekdays(12)
    ledger.record(market(), closes(days, but=lambda name, day: name == "US0" and day.day % 2), rates(days))
    assert len(found(ledger)) <= 1


@pytest.mark.parametrize("fixing", [{}, {"fixing": "wm-reuters"}])
def test_a_missing_rate_holds_only_the_index_that_needs_it(ledger, fixing):
    rows = [
        row | {"universes": "all-cap" if row["country"] == "JP" else "all-cap;multinational"}
        for row in market()
    ]
    ledger.record(rows, closes(WEEK), rates(WEEK[:4], **fixing))
    for rulebook in ("all-cap", "global-100"):
        ledger.launch(rulebook, on=FIRST)
    (finding,) = ledger.check()
    assert (finding.kind, finding.security, finding.date, finding.holds) == (
        "missing-rate",
        "JPY",
        LAST,
        "all-cap",
    )


def test_weekly_rates_are_learnt(ledger):
    days = weekdays(12)
    ledger.record(market(), closes(days), rates(days[::5]))
    # Until its second quote, nothing shows that the pair is weekly.
    assert found(ledger) == [(days[1], "rate-quoted-once", "USD/JPY")]


def test_what_has_arrived(ledger):
    days = weekdays(13)
    ledger.record(
        market(), closes(days, but=lambda name, day: day == JUNETEENTH and name != "JP0"), rates(days[:-1])
    )
    today = arrivals(ledger._known(), JUNETEENTH)
    countries = {row.country: (row.arrived, row.expected, row.status, row.holiday) for row in today.countries}
    assert countries == {
        "US": (0, 4, "holiday", "Juneteenth National Independence Day"),
        "JP": (1, 4, "partial", None),
    }
    assert [(row.pair, row.dated, row.status) for row in today.rates] == [("USD/JPY", days[-2], "holiday")]
    assert {row.status for row in arrivals(ledger._known(), date(2024, 6, 20)).countries} == {"missing"}


@pytest.mark.parametrize(
    ("country", "exchange"), [("US", "XNYS"), ("GB", "XLON"), ("JP", "XTKS"), ("DE", "XETR")]
)
def test_the_calendars_agree_with_another_library(country, exchange):
    other = pytest.importorskip("exchange_calendars").get_calendar(exchange, "2023-01-01", "2024-12-31")
    sessions = {each.date() for each in other.sessions}
    assert {day for day in weekdays(500, date(2023, 1, 2)) if not Calendar(country).holiday(day)} == {
        day for day in weekdays(500, date(2023, 1, 2)) if day in sessions
    }


def test_closes_of_a_market_that_was_declared_shut_question_the_closure(ledger):
    closure = {"id": "outage", "kind": "market_closure", "country": "JP", "effective": LAST}
    ledger.record(market(), closes(WEEK), rates(WEEK), [closure])
    (finding,) = ledger.check()
    assert (finding.cures[0].verb, finding.cures[0].arguments["event_id"]) == ("cancel", "outage")
    ledger.acknowledge(finding.id, reason="late trades")
    assert finding.cause in ledger.entries()[-1].summary
