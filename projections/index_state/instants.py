"""An index at an instant: the real-time value in force, or else the opening or close."""

from __future__ import annotations

from datetime import date, datetime

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.real_time import CLOSED, HELD, PART, LiveOpened, ValuesPublished
from groundrules.domain.rulebook import trading_hours
from ..read_model.as_known import KnownLedger
from . import real_time_values
from .holdings import fold_to
from .moments import READ_AS_UTC, Moment, in_utc, moment_of
from .snapshot import IndexSnapshot, snapshot


def snapshot_at(known: KnownLedger, index: str, when: datetime) -> IndexSnapshot:
    """An index at an instant, with its status if it publishes in real time."""
    if live := _in_real_time(known, index, when):
        return live
    family, moment = known.index(index).family, moment_of(known, index, when)
    state = snapshot(known, index, moment)
    if known.rulebook(family, moment.day).real_time is None:
        return state
    # Within the hours no line has ticked yet, so none has a firm price.
    return attrs.evolve(state, status=PART if moment.phase == "open" else CLOSED)


def _in_real_time(known: KnownLedger, index: str, when: datetime) -> IndexSnapshot | None:
    """The real-time value in force at an instant, or None where an opening or a close is instead.

    Its constituents are those of the opening that it rested on, at the prices and rates of its time.
    """
    family, instant = known.index(index).family, in_utc(when)
    found = _last_beat(known, family, instant)
    if found is None:
        return None
    version, beat = found
    day, value = beat.day, next((value for value in beat.values if value.index_id == index), None)
    phases = {phase.phase: phase for phase in known.phases(family, day, day)}
    closes = trading_hours.closes_at(known.rulebook(family, day).hours, day)
    is_over = instant >= closes and instant != beat.time
    if value is None or (is_over and ("close" in phases or instant >= _next_open(known, family, day))):
        return None
    opened = real_time_values.event_at(known.store, day, beat.opened, LiveOpened)
    notes = [] if when.tzinfo else [READ_AS_UTC]
    if is_over:
        notes.append(f"The close of {day} has not been run, so this is the day's last real-time value.")
    elif value.status == HELD:
        notes.append("The level is the last good one. The prices and weights are those of the latest ticks.")
    then = known
    if "open" not in phases or phases["open"].last_version != opened.opening:
        notes.append(
            "The day has been restated since. This is the value as published, on the opening it used."
        )
        then = KnownLedger(known.model, opened.position)
    fold = fold_to(then, family, day, "open")
    book = real_time_values.tick_book(known.store, day, beat.stated, version)
    fold.rates |= beat.rates
    for security in fold.holdings.get(index, ()):
        if price := book.price(opened.tickers.get(security, (security,))):
            fold.prices[security] = price
    state = snapshot(known, index, Moment(day, "open", beat.time, instant, " ".join(notes) or None), fold)
    return attrs.evolve(state, level=value.level, status=CLOSED if is_over else value.status)


def _last_beat(known: KnownLedger, family: str, instant: datetime) -> tuple[int, ValuesPublished] | None:
    # A day can open on the date before, in UTC, and its last value can stand until the next one opens.
    today = index_days.on_or_before(instant.date())
    for day in (index_days.shift(today, 1), today, index_days.shift(today, -1)):
        if found := real_time_values.last_beat(known, family, day, instant):
            return found
    return None


def _next_open(known: KnownLedger, family: str, day: date) -> datetime:
    following = index_days.shift(day, 1)
    return trading_hours.opens_at(known.rulebook(family, following).hours, following)
