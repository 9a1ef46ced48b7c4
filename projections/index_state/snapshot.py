"""The whole state of an index at a moment: a close or an opening."""

from __future__ import annotations

import math
from datetime import date, datetime

import attrs

from groundrules.domain.errors import NotFoundError
from ..read_model.as_known import KnownLedger
from ..read_model.directory import Directory
from ..results.rows import Rows
from .caveats import Caveats
from .history import Level, levels
from .holdings import FamilyHoldings, fold_to
from .moments import Moment, cessations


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
    is_in_error: bool = attrs.field(default=False, repr=False, metadata={"internal": True})


def snapshot(
    known: KnownLedger, index: str, moment: Moment, fold: FamilyHoldings | None = None
) -> IndexSnapshot:
    """An index at a moment. `fold` is its launch's holdings up to then, if the caller has them already."""
    row = known.index(index)
    fold = fold or fold_to(known, row.family, moment.day, moment.phase)
    closing = fold.closings.get(index)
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
        is_in_error=bool(close and close.is_in_error),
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
