"""Faults in a rulebook's dates and times: its reviews and its hours."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from groundrules.domain.rulebook.model import Hours, Review, ReviewClose, Rulebook
from groundrules.domain.rulebook.review_schedule import ReviewDates, dates_as_stated
from groundrules.domain.rulebook.sessions import EVERY_INDEX_DAY, Closure, Sessions
from groundrules.domain.rulebook.trading_hours import closes_at, opens_at
from .faults import Fault, is_set, repeats, unused

# Between them, these years start on every weekday, as leap years and as common ones.
_EVERY_KIND_OF_YEAR = range(2000, 2028)
_MONTHS, _REWEIGHTING_MONTHS = ("review", "months"), ("review", "reweighting_months")
_DAYS = ("review", "days")
_RANKED_AT, _WEIGHTED_AT = ("review", "ranked_at"), ("review", "weighted_at")
_IMPLEMENTED_AT, _INDICATIVE_AT = ("review", "implemented_at"), ("review", "indicative_at")


def review_faults(rulebook: Rulebook) -> Iterator[Fault]:
    """The faults of the `[review]` table."""
    if (review := rulebook.review) is None:
        return
    yield from _month_faults(rulebook, review)
    yield from _close_faults(review)
    if review.indicative_clause and not review.indicative_at:
        yield unused(("review", "indicative_clause"), "there is no indicative_at", _INDICATIVE_AT)
    counts_days = "calendar-days-before" in (review.ranked_at, review.indicative_at)
    if counts_days and not review.days:
        yield Fault(_DAYS, "'calendar-days-before' needs it. Add it.", (_RANKED_AT, _INDICATIVE_AT))
    elif review.days and not counts_days:
        yield unused(_DAYS, "only 'calendar-days-before' uses it", _RANKED_AT, _INDICATIVE_AT)
    elif fault := next(_faults_of_order(review, has_calendar=rulebook.calendar is not None), None):
        yield fault


def _month_faults(rulebook: Rulebook, review: Review) -> Iterator[Fault]:
    yield from repeats(_MONTHS, review.months)
    yield from repeats(_REWEIGHTING_MONTHS, review.reweighting_months)
    if not review.months and not review.reweighting_months:
        yield Fault(_MONTHS, "a review needs at least one month. For no reviews, set review = false.")
    elif not review.months and review.ranked_at:
        yield unused(_RANKED_AT, "with no months, nothing is ever ranked", _MONTHS)
    for month in sorted({*review.months} & {*review.reweighting_months}):
        words = (
            f"{month} is among the months too, and a review renews the weights anyway. Keep it in one list."
        )
        yield Fault(_REWEIGHTING_MONTHS, words, (_MONTHS,))
    if review.reweighting_months and not (rulebook.capping or rulebook.weighting.is_by_formula):
        why = "there is no capping, and no equal or proportional weights, to renew"
        yield unused(_REWEIGHTING_MONTHS, why, ("capping",), ("weighting",))


def _close_faults(review: Review) -> Iterator[Fault]:
    for key in (_RANKED_AT, _WEIGHTED_AT):
        if isinstance(close := getattr(review, key[-1]), ReviewClose) and close.day is None:
            for name in ("month", "roll"):
                if is_set(close, name):
                    words = "it applies to a day, and none is given. Add day, or take it out."
                    yield Fault((*key, name), words)


def _faults_of_order(review: Review, *, has_calendar: bool) -> Iterator[Fault]:
    """Closes that fall out of order in some year, or that one holiday could put out of order."""
    months = {*review.months, *review.reweighting_months}
    for month in (date(year, number, 1) for year in _EVERY_KIND_OF_YEAR for number in sorted(months)):
        dates = dates_as_stated(review, month, EVERY_INDEX_DAY)
        yield from _out_of_order(dates, f"in {month:%B %Y}")
        closes = {dates.ranked, dates.weighted, dates.implemented} if has_calendar else set()
        for shut in sorted(closes):
            moved = dates_as_stated(review, month, Sessions([Closure(shut, shut)]))
            yield from _out_of_order(moved, f"in {month:%B %Y}, if {shut} were a holiday,")


def _out_of_order(dates: ReviewDates, when: str) -> Iterator[Fault]:
    if dates.weighted > dates.implemented:
        words = f"{when} it would fall on {dates.weighted}, after implemented_at on {dates.implemented}."
        yield Fault(_WEIGHTED_AT, words, (_IMPLEMENTED_AT,))
    elif dates.ranked > dates.weighted:
        later = "implemented_at" if dates.weighted == dates.implemented else "weighted_at"
        words = f"{when} it would fall on {dates.ranked}, after {later} on {dates.weighted}."
        yield Fault(_RANKED_AT, words, (_WEIGHTED_AT, _IMPLEMENTED_AT, _DAYS))
    elif dates.indicative and dates.indicative >= dates.ranked:
        words = f"it does not always come before ranked_at: {when} that would fall on {dates.ranked}."
        yield Fault(_INDICATIVE_AT, words, (_RANKED_AT, _DAYS), unused=True)


def hours_faults(hours: Hours) -> Iterator[Fault]:
    """Hours that close before they open. It tries a whole year, as clocks change on different days."""
    close, given = ("hours", "close"), (("hours", "open"),)
    if not hours.close:
        yield Fault(close, "it needs at least one time.")
        return
    days = [date(2024, 1, 1) + timedelta(days=number) for number in range(367)]
    for day, following in pairwise(days):
        if not opens_at(hours, day) < closes_at(hours, day) <= opens_at(hours, following):
            words = f"it must come after the open, {hours.open}, and by the next day's, all year round."
            yield Fault(close, words, given)
            return
