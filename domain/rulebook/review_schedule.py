"""The dates of an index's reviews and reweightings."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from .. import index_days
from ..causes import CauseKind
from .model import RankingDate, Review, ReviewClose
from .sessions import EVERY_INDEX_DAY, Sessions

_WEEKS = ("first", "second", "third", "fourth")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday")


class ReviewDates(NamedTuple):
    """The closes of one review, and the day on which its changes take effect."""

    effective: date
    ranked: date
    indicative: date | None
    weighted: date
    """The reference close, at which weights are worked out."""
    implemented: date
    is_reweighting: bool = False
    """Whether only the weights are renewed. Nothing is ranked, and `ranked` is the reference close."""

    @property
    def id(self) -> str:
        """The cause that its decisions give."""
        return (CauseKind.REWEIGHTING if self.is_reweighting else CauseKind.REVIEW).on(self.effective)


def reviews_from(
    review: Review | None, day: date, sessions: Sessions, end: date | None = None
) -> Iterator[ReviewDates]:
    """The reviews and reweightings that take effect on `day` or later, up to the end of next year.

    With a later `end`, they run through the year after that, since such a review may be ranked before it.
    """
    if review is not None:
        # A review of last December may take effect in this year.
        for year in range(day.year - 1, max(day, end or day).year + 2):
            yield from (dates for dates in _reviews_of(review, year, sessions) if dates.effective >= day)


@lru_cache(maxsize=256)
def closes_that_count(review: Review, year: int, sessions: Sessions) -> frozenset[date | None]:
    """The closes, in this year or the next, at which any review is ranked, indicated or weighted."""
    reviews = reviews_from(review, date(year, 1, 1), sessions)
    return frozenset(day for dates in reviews for day in (dates.ranked, dates.indicative, dates.weighted))


@lru_cache(maxsize=256)
def _reviews_of(review: Review, year: int, sessions: Sessions) -> tuple[ReviewDates, ...]:
    months = sorted({*review.months, *review.reweighting_months})
    return tuple(_in_order(dates_as_stated(review, date(year, month, 1), sessions)) for month in months)


def _in_order(dates: ReviewDates) -> ReviewDates:
    """Bring a close forward if a run of closures has left it after the next one."""
    weighted = min(dates.weighted, dates.implemented)
    return dates._replace(weighted=weighted, ranked=min(dates.ranked, weighted))


def dates_as_stated(review: Review, month: date, sessions: Sessions) -> ReviewDates:
    """The dates that the rulebook gives for the month that starts on a day, in order or not."""
    sessions = sessions.planned_for(month)
    implemented = _implementation_close(review, month, sessions)
    weighted = _close(review.weighted_at or ReviewClose(), month, sessions, implemented)
    effective = sessions.shift(implemented, 1)
    if month.month not in review.months:
        return ReviewDates(effective, weighted, None, weighted, implemented, is_reweighting=True)
    if isinstance(review.ranked_at, str):
        ranked = _named_ranking_day(review, review.ranked_at, month)
    else:
        ranked = _close(review.ranked_at, month, sessions, implemented) if review.ranked_at else weighted
    indicative = _named_ranking_day(review, review.indicative_at, month) if review.indicative_at else None
    return ReviewDates(effective, ranked, indicative, weighted, implemented)


def _implementation_close(review: Review, month: date, sessions: Sessions) -> date:
    return _close(review.implemented_at or ReviewClose(), month, sessions, None)


def _close(rule: ReviewClose, month: date, sessions: Sessions, implemented: date | None) -> date:
    if rule.day is None and implemented is not None:
        return sessions.shift(implemented, rule.sessions)
    first = date(*index_days.add_months(month.year, month.month, rule.month), 1)
    last = first.replace(day=monthrange(first.year, first.month)[1])
    which, _, weekday = (rule.day or "third-friday").partition("-")
    if weekday == "session":
        day = sessions.on_or_after(first) if which == "first" else sessions.on_or_before(last)
    elif which == "last":
        day = last - timedelta(days=(last.weekday() - _WEEKDAYS.index(weekday)) % 7)
    else:
        offset = (_WEEKDAYS.index(weekday) - first.weekday()) % 7
        day = first + timedelta(days=offset, weeks=_WEEKS.index(which))
    day = sessions.on_or_after(day) if rule.roll == "next" else sessions.on_or_before(day)
    return sessions.shift(day, rule.sessions)


def _named_ranking_day(review: Review, name: RankingDate, month: date) -> date:
    """These four are the built-in rulebooks' own, and take no notice of a calendar."""
    match name:
        case "month-end-before":
            day = month - timedelta(days=1)
        case "third-friday-of-month-before":
            day = index_days.third_friday(*index_days.add_months(month.year, month.month, -1))
        case "monday-before-third-friday":
            day = index_days.third_friday(month.year, month.month) - timedelta(days=4)
        case "calendar-days-before":
            effective = index_days.shift(_implementation_close(review, month, EVERY_INDEX_DAY), 1)
            day = effective - timedelta(days=review.days or 1)
    return index_days.on_or_before(day)
