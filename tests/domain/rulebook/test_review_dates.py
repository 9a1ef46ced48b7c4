"""Reviews at the turn of a year, reweightings, and the sessions around a closure."""

import pytest

from groundrules.domain.rulebook.model import Review, ReviewClose
from groundrules.domain.rulebook.review_schedule import reviews_from
from groundrules.domain.rulebook.sessions import Closure, Sessions
from support.rule_cases import day


def first_review(since="01-02", shut=(), **keys):
    sessions = Sessions(Closure(day(each), day(each)) for each in shut)
    return next(reviews_from(Review(**keys), day(since), sessions))


def test_a_day_off_rolls_to_the_nearest_session_on_either_side():
    sessions = Sessions([Closure(day("03-29"), day("04-01"))])
    assert (sessions.on_or_before(day("03-30")), sessions.on_or_after(day("03-30"))) == (
        day("03-28"),
        day("04-02"),
    )
    assert sessions.on_or_before(day("04-02")) == sessions.on_or_after(day("04-02")) == day("04-02")


def test_last_decembers_review_may_take_effect_in_this_year():
    dates = first_review("2025-01-02", months=(12,), implemented_at=ReviewClose(day="last-session"))
    assert (dates.implemented, dates.effective, dates.id) == (
        day("12-31"),
        day("2025-01-02"),
        "review-2025-01-02",
    )


@pytest.mark.parametrize("ranked_at", [{"day": "last-session", "month": -1}, {"day": "first-session"}])
def test_a_january_review_is_ranked_on_either_side_of_the_new_year(case, ranked_at):
    case.start = "12-30"
    case.priced(A=10, B=9)
    case.close("12-31", B=11)
    case.close("2025-01-03", B=8)
    review = {"months": [1], "ranked_at": ranked_at}
    case.run("2025-01-20", selection={"policy": "largest", "seats": 1}, review=review)
    assert [case.members(on) for on in ("2025-01-17", "2025-01-20")] == ["A", "B"]


# February 2024 runs from a Thursday to a Thursday, and May from a Wednesday to a Friday.
@pytest.mark.parametrize(
    ("month", "rule", "implemented"),
    [
        (2, "first-session", "02-01"),
        (2, "last-session", "02-29"),
        (2, "first-thursday", "02-01"),
        (2, "first-wednesday", "02-07"),
        (2, "second-monday", "02-12"),
        (2, "last-thursday", "02-29"),
        (2, "last-friday", "02-23"),
        (3, "last-monday", "03-25"),
        (5, "last-tuesday", "05-28"),
        (6, "first-session", "06-03"),
        (6, "last-session", "06-28"),
    ],
)
def test_the_named_days_of_a_month(month, rule, implemented):
    assert first_review(months=(month,), implemented_at=ReviewClose(day=rule)).implemented == day(implemented)


def test_a_reweighting_has_only_the_last_two_closes_of_a_review():
    dates = first_review(
        months=(9,),
        reweighting_months=(3,),
        ranked_at="month-end-before",
        weighted_at=ReviewClose(sessions=-5),
    )
    assert (dates.is_reweighting, dates.id) == (True, "reweighting-2024-03-18")
    assert (dates.ranked, dates.weighted, dates.implemented) == (day("03-08"), day("03-08"), day("03-15"))


@pytest.mark.parametrize(
    ("ranked_at", "days", "ranked"),
    [
        ("month-end-before", None, "04-30"),
        ("calendar-days-before", 4, "05-16"),
        ("monday-before-third-friday", None, "05-13"),
    ],
)
def test_a_named_ranking_day_in_the_middle_of_a_week(ranked_at, days, ranked):
    assert first_review(months=(5,), ranked_at=ranked_at, days=days).ranked == day(ranked)
