from calendar import FRIDAY, monthcalendar

import pytest

from groundrules.domain import index_days
from groundrules.domain.rulebook import trading_hours
from groundrules.domain.rulebook.model import Hours, Review, ReviewClose
from groundrules.domain.rulebook.review_schedule import reviews_from
from groundrules.domain.rulebook.sessions import Closure, Sessions
from support.rule_cases import day


@pytest.mark.parametrize(
    ("start", "count", "end"),
    [
        ("03-06", 0, "03-06"),
        ("03-08", 1, "03-11"),
        ("03-09", 1, "03-11"),
        ("03-10", -1, "03-08"),
        ("03-11", -1, "03-08"),
        ("03-14", -3, "03-11"),
        ("03-04", 10, "03-18"),
        ("01-31", 1, "02-01"),
        ("12-31", 1, "2025-01-02"),
        ("01-02", -1, "2023-12-29"),
        ("2022-12-30", 1, "2023-01-02"),  # 1 January was a Sunday, and no day is off in its place
    ],
)
def test_shift(start, count, end):
    assert index_days.shift(day(start), count) == day(end)


def test_2024_has_261_index_days():
    days = list(index_days.index_days(day("01-01"), day("12-31")))
    # 52 weeks and a Monday and Tuesday are 262 weekdays, less 1 January.
    assert (len(days), days[0], days[-1]) == (261, day("01-02"), day("12-31"))


def test_third_fridays_agree_with_the_standard_librarys_calendar():
    for year in range(2000, 2028):
        for month in range(1, 13):
            fridays = [week[FRIDAY] for week in monthcalendar(year, month) if week[FRIDAY]]
            assert index_days.third_friday(year, month).day == fridays[2]
            assert index_days.after_third_friday(year, month).day == fridays[2] + 3


def test_months_wrap_round_the_year():
    assert index_days.add_months(2024, 12, 1) == (2025, 1)
    assert index_days.add_months(2024, 1, -1) == (2023, 12)
    assert index_days.after_next_third_friday(day("12-21")) == day("2025-01-20")


@pytest.mark.parametrize(
    ("month", "policy", "days", "effective", "ranked"),
    [
        (3, "month-end-before", None, "03-18", "02-29"),
        (8, "month-end-before", None, "08-19", "07-31"),
        (9, "month-end-before", None, "09-23", "08-30"),  # the 31st is a Saturday
        (1, "month-end-before", None, "01-22", "2023-12-29"),
        (6, "third-friday-of-month-before", None, "06-24", "05-17"),
        (1, "third-friday-of-month-before", None, "01-22", "2023-12-15"),
        (3, "monday-before-third-friday", None, "03-18", "03-11"),
        (3, "calendar-days-before", 28, "03-18", "02-19"),
        (3, "calendar-days-before", 1, "03-18", "03-15"),
        (1, "calendar-days-before", 21, "01-22", "2023-12-29"),  # 1 January is no index day
    ],
)
def test_when_a_review_is_ranked_and_effective(month, policy, days, effective, ranked):
    dates = next(reviews_from(Review(months=(month,), ranked_at=policy, days=days), day("01-02"), Sessions()))
    assert (dates.effective, dates.ranked, dates.indicative) == (day(effective), day(ranked), None)


@pytest.mark.parametrize(("today", "count"), [("03-15", 4), ("03-18", 4), ("03-19", 3)])
def test_reviews_are_listed_in_order_from_today_to_the_end_of_next_year(today, count):
    review = Review(months=(9, 3), ranked_at="monday-before-third-friday", indicative_at="month-end-before")
    listed = list(reviews_from(review, day(today), Sessions()))
    every = [day(on) for on in ("03-18", "09-23", "2025-03-24", "2025-09-22")]
    assert [dates.effective for dates in listed] == every[-count:]
    assert listed[-1].indicative == day("2025-08-29")


def test_the_latest_close_counts_when_the_clocks_change_on_different_days():
    times = Hours(open="00:30 Europe/London", close=("20:30 Europe/London", "16:00 America/New_York"))
    # New York's 16:00 is 21:00 UTC in January, and 20:00 from 10 March. London changes on 31 March.
    closes = [trading_hours.closes_at(times, day(on)).strftime("%H:%M") for on in ("01-15", "03-15", "04-15")]
    assert closes == ["21:00", "20:30", "20:00"]
    assert trading_hours.opens_at(times, day("04-15")).isoformat() == "2024-04-14T23:30:00+00:00"


@pytest.mark.parametrize(
    ("close", "shut", "implemented", "effective"),
    [
        ({"day": "first-session"}, ["05-01"], "05-02", "05-03"),
        ({"day": "last-session"}, ["05-31", "06-03"], "05-30", "06-04"),
        ({"day": "last-monday"}, ["05-27"], "05-24", "05-28"),
        ({"day": "last-monday", "roll": "next"}, ["05-27"], "05-28", "05-29"),
        ({"day": "fourth-thursday", "month": -1}, [], "04-25", "04-26"),
        ({"day": "first-wednesday", "sessions": 2}, ["05-02"], "05-06", "05-07"),
        ({"day": "first-wednesday", "sessions": -1}, ["05-01"], "04-29", "04-30"),
        ({"sessions": -1}, [], "05-16", "05-17"),
    ],
)
def test_a_close_is_rolled_to_a_session_and_then_moved(close, shut, implemented, effective):
    sessions = Sessions(Closure(day(each), day(each)) for each in shut)
    dates = next(
        reviews_from(Review(months=(5,), implemented_at=ReviewClose(**close)), day("01-02"), sessions)
    )
    assert (dates.ranked, dates.weighted, dates.implemented) == (day(implemented),) * 3
    assert dates.effective == day(effective)


def test_the_four_named_ranking_days_ignore_the_calendar():
    sessions = Sessions([Closure(day("02-19"), day("02-19")), Closure(day("03-18"), day("03-18"))])
    review = Review(months=(3,), ranked_at="calendar-days-before", days=28)
    dates = next(reviews_from(review, day("01-02"), sessions))
    assert (dates.ranked, dates.effective) == (day("02-19"), day("03-19"))


def test_a_long_closure_cannot_leave_the_closes_out_of_order():
    review = Review(
        months=(3,), ranked_at=ReviewClose(day="second-friday"), weighted_at=ReviewClose(sessions=-2)
    )
    dates = next(reviews_from(review, day("01-02"), Sessions([Closure(day("03-11"), day("03-14"))])))
    assert (dates.ranked, dates.weighted, dates.implemented) == (day("03-07"), day("03-07"), day("03-15"))
