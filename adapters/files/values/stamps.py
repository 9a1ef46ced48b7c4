"""Dates that come as instants. The trading day of an instant depends on the market's time zone."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache

from groundrules.domain.errors import nearest
from groundrules.domain.messages import option
from ..hints import or_use
from ..options import wrong_option
from .cells import Cell, CellError, UnsettledError, as_text, shown
from .dates import Order, parse_date

_STAMP = re.compile(
    r"(?i)(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|([+-])(\d\d):?(\d\d)?)$"
)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FRIDAY, _SUNDAY = 4, 6
_EARLIEST_MIDNIGHT = time(10)
"""In UTC, when the next day starts in the zone that is furthest ahead."""
# Midnight in Sydney, Tokyo, India and Europe, at which no large market closes.
_MIDNIGHTS = frozenset((time(13), time(14), time(15), time(18, 30), time(22), time(23)))


def parse_zone(name: str) -> tzinfo:
    """A time zone, from a name such as `Asia/Tokyo` or an offset such as `+08:00`."""
    from zoneinfo import ZoneInfo, available_timezones

    if match := re.fullmatch(r"(?:UTC)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        return timezone(_offset(*match.groups()))
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        hint = nearest(name, sorted(available_timezones()))
        raise wrong_option("timezone", "a name such as Asia/Tokyo", name, hint) from None


def _offset(sign: str | None, hours: str | None, minutes: str | None) -> timedelta:
    return timedelta(hours=int(hours or 0), minutes=int(minutes or 0)) * (-1 if sign == "-" else 1)


def instant_of(cell: Cell, order: Order | None) -> datetime | None:
    """The instant of a stamp with an offset, or of a count of seconds, or parts of one, since 1970."""
    text = as_text(cell)
    if len(text) <= 10 and not text.isdigit():
        return None
    if re.fullmatch(r"[0-9]{9,10}(?:[0-9]{3}){0,3}", text):
        return _UNIX_EPOCH + timedelta(seconds=int(text) // 1000 ** ((len(text) - 9) // 3))
    if not (match := _STAMP.search(text[:60])):
        return None
    hour = int(match[1]) if not match[4] else int(match[1]) % 12 + (12 if match[4].lower() == "pm" else 0)
    try:
        clock = time(hour, int(match[2]), int(match[3] or 0), tzinfo=timezone(_offset(*match.group(5, 6, 7))))
    except ValueError:
        return None
    return datetime.combine(parse_date(cell, order), clock)


@lru_cache(maxsize=1 << 15, typed=True)  # The files of a folder share their dates.
def trading_day(cell: Cell, order: Order | None, zone: tzinfo | None) -> date:
    """The date as written, or in `zone` if it is an instant. A midnight is a date, in any zone."""
    if (instant := instant_of(cell, order)) is None:
        return parse_date(cell, order)
    if zone is not None and instant.time() != time():
        instant = instant.astimezone(zone)
    elif instant.time() != time() and as_text(cell).isdigit():
        raise CellError(
            f"{shown(cell)} is not a date. Write it as YYYY-MM-DD."
            + or_use(option(timezone=...), when="with the market's zone, if it counts the time since 1970"),
        )
    return parse_date(instant.date())


def check_utc_stamps(cells: Iterable[Cell], order: Order | None) -> time | None:
    """Refuse stamps in UTC that look like the next midnight elsewhere. Give a time that only might be one.

    No market opens on Saturdays, so a Friday among the stamps of one time of day clears them all.
    """
    weekdays: defaultdict[time, dict[int, Cell]] = defaultdict(dict)
    for cell in cells:
        try:
            instant = None if as_text(cell).isdigit() else instant_of(cell, order)
        except CellError:
            continue
        if instant and not instant.utcoffset() and instant.time() >= _EARLIEST_MIDNIGHT:
            weekdays[instant.time()].setdefault(instant.weekday(), cell)
    uncleared = {clock: days for clock, days in weekdays.items() if _FRIDAY not in days}
    for clock, days in uncleared.items():
        if _SUNDAY in days or clock in _MIDNIGHTS:
            cell = days.get(_SUNDAY, next(iter(days.values())))
            raise UnsettledError(
                cell,
                f"{shown(cell)} is in UTC, and may be the start of the next day where the market is. "
                "Write it as YYYY-MM-DD."
                + or_use(option(timezone=...), when="with the market's zone, such as Asia/Tokyo"),
            )
    return next((clock for clock in uncleared if clock.minute == clock.second == 0), None)
