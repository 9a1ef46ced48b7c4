"""Times as users give them, and the opening or close that is in force at each."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from numbers import Integral
from typing import Any, NamedTuple, cast

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError
from groundrules.domain.events.recorded import Cessation
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook import trading_hours
from groundrules.domain.wording import printable
from ..read_model.as_known import KnownLedger

When = str | date | datetime
KnownAt = str | date | datetime | int
READ_AS_UTC = "The time has no offset, so it is read as UTC."
_WHOLE = re.compile("-?[0-9]{1,18}")


class Moment(NamedTuple):
    """A day's `open` or `close`, and the instant `since` which that state was in force."""

    day: date
    phase: str
    since: datetime
    instant: datetime | None
    """The instant that was asked for, if it was not a date."""
    note: str | None


def parse_when(when: When) -> date | datetime:
    """A date, or a timestamp that may lack its offset. A midnight with no zone is a date."""
    given: object = when
    if isinstance(when, str):
        # The journal prints its times with this ending.
        text = re.sub(r" ?UTC$", "+00:00", when.strip())
        parse = date.fromisoformat if len(text) <= len("2024-06-10") else datetime.fromisoformat
        with suppress(ValueError):
            given = parse(text)
    elif getattr(getattr(when, "dtype", None), "kind", None) == "M" and getattr(when, "ndim", 1) == 0:
        given = cast("Any", when).astype("datetime64[us]").item()
    # pandas' missing time is a datetime that differs from itself.
    if not isinstance(given, date) or given != given:
        raise InputError(
            f"{printable(repr(when), 60)} is not a date or a time. "
            "Write it as 2024-06-10 or 2024-06-10T14:30:00+01:00."
        )
    if not index_days.EARLIEST.year <= given.year <= index_days.LATEST.year:
        raise InputError(f"{given} is not a date from {index_days.EARLIEST} to {index_days.LATEST}.")
    day = date(given.year, given.month, given.day)
    if not isinstance(given, datetime) or (given.tzinfo is None and given.time() == time.min):
        return day
    return datetime.combine(day, given.timetz())


def parse_date(day: str | date) -> date:
    """A date. One with a time of day is refused."""
    parsed = parse_when(day)
    if isinstance(parsed, datetime):
        if isinstance(day, str) or parsed.time() != time.min:
            raise InputError(f"{day} has a time of day. Give a date alone, such as {parsed.date()}.")
        return parsed.date()
    return parsed


def in_utc(moment: datetime) -> datetime:
    """The same instant in UTC. One with no offset is taken to be in UTC already."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def parse_known_at(known_at: KnownAt | None) -> datetime | int | None:
    """A position or an instant. A date means the end of that day in UTC."""
    if isinstance(known_at, Integral) or (isinstance(known_at, str) and _WHOLE.fullmatch(known_at.strip())):
        known_at = int(known_at)
    if isinstance(known_at, int) and known_at < 0:
        raise InputError(
            Message(f"{known_at} is no ledger position: they count from 1. To see them: ", call("log"))
        )
    if known_at is None or isinstance(known_at, int):
        return known_at
    when = parse_when(known_at)
    if isinstance(when, datetime):
        # Times of recording are printed to the second, so text without a fraction means the second's end.
        is_to_the_second = isinstance(known_at, str) and not re.search("[.,]", known_at)
        return in_utc(when.replace(microsecond=999_999) if is_to_the_second else when)
    return datetime(when.year, when.month, when.day, 23, 59, 59, 999_999, UTC)


def moment_of(known: KnownLedger, index: str, at: When | None) -> Moment:
    """The opening or close that is in force at a time; with none, the latest close."""
    row = known.index(index)
    when = None if at is None else parse_when(at)
    last = known.last_day(row.family) or row.started
    note = instant = None
    if isinstance(when, datetime):
        instant = in_utc(when)
        note = None if when.tzinfo else READ_AS_UTC
        day, phase = _in_force(known, row.family, instant)
    else:
        day, phase = index_days.on_or_before(when or last), "close"
        note = f"{when} is no index day, so this is the close before it." if when and day != when else None
        if row.started <= day <= last and day not in known.sessions(row.family, day):
            note = f"{day} is no session of {index}. It is calculated that day, but no level is published."
    # A launch has no opening, but an index that an amendment starts has.
    if day < row.started or (day == row.started and phase == "open" and not _opens(known, row.family, day)):
        raise NotFoundError(f"{at} is before the launch of {index}, at the close of {row.started}.")
    if day > last and (phase == "close" or known.last_day(row.family, "open") != day):
        if cessations(known).get(row.family) == last:
            raise NotFoundError(f"{at} is after {index} ceased, at the close of {last}.")
        raise NotFoundError(f"{at} is after the last day run for {index}, which is {last}.")
    since = trading_hours.opens_at if phase == "open" else trading_hours.closes_at
    return Moment(day, phase, since(known.rulebook(row.family, day).hours, day), instant, note)


def cessations(known: KnownLedger) -> dict[str, date]:
    """The last close of each launch that ceases."""
    found = (fact for _, fact in known.facts("security is null and kind = 'cessation'"))
    return {fact.index: fact.last_day for fact in found if isinstance(fact, Cessation)}


def _opens(known: KnownLedger, family: str, day: date) -> bool:
    return any(phase.phase == "open" for phase in known.phases(family, day, day))


def _in_force(known: KnownLedger, family: str, instant: datetime) -> tuple[date, str]:
    # A day can open on the date before, in UTC.
    day = index_days.on_or_before(instant.date() + timedelta(days=1))
    while instant < trading_hours.opens_at(times := known.rulebook(family, day).hours, day):
        day = index_days.shift(day, -1)
    return day, "open" if instant < trading_hours.closes_at(times, day) else "close"
