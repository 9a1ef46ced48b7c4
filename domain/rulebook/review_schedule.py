"""When reviews are ranked, and when they take effect."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from .. import index_days
from .model import RankingDate, Review


class ReviewDates(NamedTuple):
    effective: date
    ranked: date
    indicative: date | None

    @property
    def id(self) -> str:
        return f"review-{self.effective}"


def reviews_from(review: Review | None, day: date) -> Iterator[ReviewDates]:
    """The reviews effective on `day` or later, up to the end of next year."""
    if review is not None:
        for year in (day.year, day.year + 1):
            yield from (dates for dates in _reviews_of(review, year) if dates.effective >= day)


@lru_cache(maxsize=256)
def listing_days(review: Review, year: int) -> frozenset[date | None]:
    """The closes at which any review of this year or the next is ranked, firmly or indicatively."""
    reviews = reviews_from(review, date(year, 1, 1))
    return frozenset(day for dates in reviews for day in (dates.ranked, dates.indicative))


@lru_cache(maxsize=256)
def _reviews_of(review: Review, year: int) -> tuple[ReviewDates, ...]:
    return tuple(
        ReviewDates(
            index_days.after_third_friday(year, month),
            _ranking_day(review, review.ranked_at, year, month),
            _ranking_day(review, review.indicative_at, year, month) if review.indicative_at else None,
        )
        for month in sorted(set(review.months))
    )


def _ranking_day(review: Review, policy: RankingDate, year: int, month: int) -> date:
    match policy:
        case "month-end-before":
            day = date(year, month, 1) - timedelta(days=1)
        case "third-friday-of-month-before":
            day = index_days.third_friday(*index_days.add_months(year, month, -1))
        case "monday-before-third-friday":
            day = index_days.third_friday(year, month) - timedelta(days=4)
        case "calendar-days-before":
            day = index_days.after_third_friday(year, month) - timedelta(days=review.days or 1)
    return index_days.on_or_before(day)
