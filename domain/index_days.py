"""Index days: weekdays other than 1 January."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache

# Our choice: wide enough for any history, and narrow enough to refuse a mistyped year.
EARLIEST = date(1900, 1, 2)
LATEST = date(2199, 12, 31)
_FRIDAY = 4
_ONE_DAY = timedelta(days=1)


def is_index_day(day: date) -> bool:
    """Whether a date is a weekday other than 1 January."""
    return day.weekday() <= _FRIDAY and (day.day != 1 or day.month != 1)


def on_or_after(day: date) -> date:
    """The date itself if it is an index day, or else the next one."""
    while not is_index_day(day):
        day += _ONE_DAY
    return day


def on_or_before(day: date) -> date:
    """The date itself if it is an index day, or else the previous one."""
    while not is_index_day(day):
        day -= _ONE_DAY
    return day


@lru_cache(maxsize=1024)
def shift(day: date, count: int) -> date:
    """The day `count` index days later, or earlier if negative. Saturday + 1 is Monday."""
    step, left = _ONE_DAY if count > 0 else -_ONE_DAY, abs(count)
    while left:
        day += step
        left -= is_index_day(day)
    return day


def index_days(first: date, last: date) -> Iterator[date]:
    """The index days from one date to another, both included."""
    day = on_or_after(first)
    while day <= last:
        yield day
        day = on_or_after(day + _ONE_DAY)


def third_friday(year: int, month: int) -> date:
    """The date of a month's third Friday."""
    return date(year, month, 15 + (_FRIDAY - date(year, month, 15).weekday()) % 7)


def after_third_friday(year: int, month: int) -> date:
    """The day on which a change made after the close of that month's third Friday is effective."""
    return shift(third_friday(year, month), 1)


def add_months(year: int, month: int, count: int) -> tuple[int, int]:
    """The year and month that come `count` months later, or earlier if it is negative."""
    year, month_from_zero = divmod(year * 12 + month - 1 + count, 12)
    return year, month_from_zero + 1


def after_next_third_friday(day: date) -> date:
    """The index day after the first third Friday that is on or after a date."""
    late = day > third_friday(day.year, day.month)
    return after_third_friday(*add_months(day.year, day.month, int(late)))
