"""The whole state of an index at a moment: a close, an opening, or a real-time value."""

from __future__ import annotations

import math
from datetime import date, datetime

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import NotFoundError
from groundrules.domain.events.real_time import CLOSED, HELD, PART, LiveOpened, ValuesPublished
from groundrules.domain.rulebook import trading_hours
from ..read_model.as_known import KnownLedger
from ..read_model.directory import Directory
from ..results.rows import Rows
from . import real_time_values
from .caveats import Caveats
from .history import Level, levels
from .holdings import FamilyHoldings, fold_to
from .moments import READ_AS_UTC, Moment, When, cessations, in_utc, moment_of, parse_when


@attrs.frozen
class Constituent:
    """A line of an index. `price` is in `currency`, and `rate` converts that into the index's currency."""

    security: str
    name: str | None
    price: float
    currency: str
    rate: float
    shares: int
    investability: float
    capping: float
    weight: float
    isin: str | None = None
    sedol: str | None = None
    cusip: str | None = None
    figi: str | None = None
    ric: str | None = None
    exchange: str | None = None

    @property
    def market_value(self) -> float:
        """In the index's currency."""
        return self.price * self.rate * (self.shares * self.investability * self.capping)


@attrs.frozen
class IndexSnapshot:
    """An index at one opening or close: its level, divisor and constituents."""

    index: str
    at: date | datetime
    """The time that was asked for."""
    currency: str
    level: float
    total_return: float | None
    divisor: float | None
    constituents: Rows[Constituent]
    """Largest first."""
    net_return: float | None
    name: str
    rulebook: str
    date: date
    phase: str
    """`close`, or `open` between a day's open and its close."""
    in_force_from: datetime
    reserve: tuple[str, ...]
    status: str | None = None
    """The status at an instant, for an index that publishes in real time."""
    note: str | None = None
    doubts: str | None = None
    error_bp: float | None = None
    """These two are as for a `Level`, and the note tells of them."""
    restated: int = 0
    """How many restatements changed this close."""


def show(known: KnownLedger, index: str, at: When | None = None) -> IndexSnapshot:
    """An index at a date's close or at an instant; by default, at the latest close."""
    family, when = known.index(index).family, None if at is None else parse_when(at)
    if isinstance(when, datetime) and (live := _in_real_time(known, index, when)):
        return live
    moment = moment_of(known, index, at)
    state = snapshot(known, index, moment, fold_to(known, family, moment.day, moment.phase))
    if moment.instant is None or known.rulebook(family, moment.day).real_time is None:
        return state
    # Within the hours no line has ticked yet, so none has a firm price.
    return attrs.evolve(state, status=PART if moment.phase == "open" else CLOSED)


def snapshot(known: KnownLedger, index: str, moment: Moment, fold: FamilyHoldings) -> IndexSnapshot:
    """An index at a moment, given its launch's holdings folded up to then."""
    row, closing = known.index(index), fold.closings.get(index)
    figures = fold.openings.get(index) if moment.phase == "open" else closing
    if figures is None:
        raise NotFoundError(f"{index} had ended by {moment.day}: an amendment left it without a group.")
    close, caveats = close_as_published(known, index, moment.day) if moment.phase == "close" else (None, [])
    return IndexSnapshot(
        index=index,
        at=moment.instant or moment.day,
        currency=row.currency,
        level=figures.level,
        total_return=closing.total_return if closing else None,
        divisor=figures.divisor,
        constituents=constituents(fold, index, known.directory, moment.day),
        net_return=closing.net_return if closing else None,
        name=known.index_name(index, moment.day),
        rulebook=known.rulebook(row.family, moment.day).id,
        date=moment.day,
        phase=moment.phase,
        in_force_from=moment.since,
        reserve=fold.reserve,
        note=" ".join(filter(None, (moment.note, *caveats))) or None,
        doubts=close.doubts if close else None,
        error_bp=close.error_bp if close else None,
        restated=close.restated if close else 0,
    )


def close_as_published(known: KnownLedger, index: str, day: date) -> tuple[Level, list[str]]:
    """A day's close, with sentences on what is known against it, and on its being the index's last."""
    (close,) = levels(known, [index], day, day, every_day=True)
    sentences = list(Caveats(known, [index], day, day).sentences(index, day, close.level, close.total_return))
    if cessations(known).get(known.index(index).family) == day:
        sentences.append("The index ceased at this close.")
    return close, sentences


def constituents(fold: FamilyHoldings, index: str, directory: Directory, day: date) -> Rows[Constituent]:
    """An index's lines, the largest first, with the names and identifiers that they have on a day."""
    held, prices, rates = fold.holdings.get(index, {}), fold.prices, fold.rates
    values = {
        security: prices[security] * rates[currency] * (shares * investability * capping)
        for security, currency, shares, investability, capping in held.values()
    }
    whole = math.fsum(values.values()) or math.inf
    rows = Rows(Constituent)
    for security in sorted(sorted(values), key=values.__getitem__, reverse=True):
        currency, weight = held[security].currency, values[security] / whole
        quote = prices[security], currency, rates[currency]
        name, *codes = directory.description(security, day)
        rows.append(Constituent(security, name, *quote, *held[security][2:], weight, *codes))
    return rows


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
