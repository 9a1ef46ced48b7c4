"""The whole state of an index at a moment."""

from __future__ import annotations

import math
from datetime import date, datetime

import attrs

from groundrules.domain.errors import NotFoundError
from groundrules.domain.events.real_time import CLOSED, PART
from ..read_model.as_known import KnownLedger
from ..read_model.directory import Directory
from ..results.rows import Rows
from .caveats import Caveats
from .history import levels
from .holdings import FamilyHoldings, fold_to
from .moments import Moment, When, cessations, moment_of, parse_when
from .real_time_state import value_in_force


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
    family = known.index(index).family
    if at is not None and isinstance(when := parse_when(at), datetime):
        return _at_instant(known, index, family, when)
    moment = moment_of(known, index, at)
    return snapshot(known, index, moment, fold_to(known, family, moment.day, moment.phase))


def _at_instant(known: KnownLedger, index: str, family: str, when: datetime) -> IndexSnapshot:
    if live := value_in_force(known, index, when):
        state = snapshot(known, index, live.moment, live.fold)
        return attrs.evolve(state, level=live.level, status=live.status)
    moment = moment_of(known, index, when)
    state = snapshot(known, index, moment, fold_to(known, family, moment.day, moment.phase))
    if known.rulebook(family, moment.day).real_time is None:
        return state
    # Within the hours no line has ticked yet, so none has a firm price.
    return attrs.evolve(state, status=PART if moment.phase == "open" else CLOSED)


def snapshot(known: KnownLedger, index: str, moment: Moment, fold: FamilyHoldings) -> IndexSnapshot:
    """An index at a moment, given its launch's holdings folded up to then."""
    row, closing = known.index(index), fold.closings.get(index)
    figures = fold.openings.get(index) if moment.phase == "open" else closing
    if figures is None:
        raise NotFoundError(f"{index} had ended by {moment.day}: an amendment left it without a group.")
    notes = [moment.note]
    marks: tuple[str | None, float | None] = None, None
    restated = 0
    if moment.phase == "close" and closing is not None:
        caveats = Caveats(known, [index], moment.day, moment.day)
        marks = caveats.of(index, moment.day, closing.level)
        notes += caveats.sentences(index, moment.day, closing.level, closing.total_return)
        restated = levels(known, [index], moment.day, moment.day, every_day=True)[0].restated
        if cessations(known).get(row.family) == moment.day:
            notes.append("The index ceased at this close.")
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
        note=" ".join(filter(None, notes)) or None,
        doubts=marks[0],
        error_bp=marks[1],
        restated=restated,
    )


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
