"""What was published over time: levels, changes, and the list of indices."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache

import attrs

from groundrules.domain.errors import NotFoundError
from groundrules.domain.exchange_rates import RateTable
from ..read_model.as_known import STANDS, KnownLedger
from ..read_model.queries import among
from ..results.rows import Rows
from .caveats import WANTED, Caveats
from .moments import cessations

_day = cache(date.fromisoformat)


@attrs.frozen
class Level:
    date: date
    index: str
    level: float
    total_return: float | None
    divisor: float | None
    constituents: int
    net_return: float | None
    doubts: str | None = None
    """The open findings that it was published through: their ids, joined by `;`."""
    error_bp: float | None = None
    """How far it is above the right level, where a forward correction left it standing."""


@attrs.frozen
class Change:
    """One adjustment. The price, shares and factors are those after it, or at which the line left."""

    date: date
    index: str
    security: str
    change: str
    rule: str
    cause: str
    divisor_before: float | None
    divisor_after: float | None
    price: float
    shares: int
    investability: float
    capping: float


@attrs.frozen
class IndexSummary:
    index: str
    name: str
    rulebook: str
    currency: str
    launched: date
    last_day: date
    level: float
    change: float | None
    """The last day's move, as a fraction."""
    constituents: int
    ended: bool
    """Whether it has ceased, or an amendment left it without a group."""
    doubts: str | None = None
    error_bp: float | None = None
    """These two are as for the last day's `Level`."""
    ceases: date | None = None
    """The day of its last close, once that is on record."""


def levels(
    known: KnownLedger,
    names: Iterable[str] = (),
    start: date | None = None,
    end: date | None = None,
    currency: str | None = None,
) -> Rows[Level]:
    ids = known.expand(names)
    rows = known.query(
        "select date, index_id, level, total_return, divisor, constituents, net_return "
        f"from levels where {WANTED} order by date, index_id",
        **_range(ids, start, end),
    )
    published = [Level(_day(row[0]), *row[1:]) for row in rows]
    if caveats := Caveats(known, ids, start or date.min, end or date.max):
        marks = (caveats.of(row.index, row.date, row.level) for row in published)
        published = [
            attrs.evolve(row, doubts=doubts, error_bp=error) if doubts or error is not None else row
            for row, (doubts, error) in zip(published, marks, strict=True)
        ]
    return Rows(Level, published if currency is None else _converted(known, published, currency))


def changes(
    known: KnownLedger,
    names: Iterable[str] = (),
    start: date | None = None,
    end: date | None = None,
    *,
    securities: Sequence[str] | None = None,
    members_only: bool = False,
) -> Rows[Change]:
    """The adjustments that stand, in the order in which each index made them. `securities` are ids."""
    rows = known.query(
        "select date, index_id, security, change, rule, cause, divisor_before, divisor_after, price, shares, "
        f"investability, capping from changes where {WANTED} "
        f"and (:securities is null or security {among('securities')}) "
        "and (not :members_only or change in ('added', 'removed')) order by date, index_id, rowid",
        securities=None if securities is None else json.dumps(securities),
        members_only=members_only,
        **_range(known.expand(names), start, end),
    )
    return Rows(Change, (Change(_day(row[0]), *row[1:]) for row in rows))


def _range(ids: Sequence[str], start: date | None, end: date | None) -> dict[str, str]:
    return {
        "ids": json.dumps(ids),
        "start": str(start or date.min),
        "end": str(end or date.max),
    }


def indices(known: KnownLedger) -> Rows[IndexSummary]:
    summaries, last_days = Rows(IndexSummary), cessations(known)
    for row in known.indices.values():
        (day, level, count), *before = known.query(
            f"select date, level, constituents from levels where index_id = :id and {STANDS} "
            "order by date desc limit 2",
            id=row.id,
        ) or [(None, 0, 0)]
        if day is not None:
            (rulebook,) = known.one(
                f"select rulebook from rulebooks where family = :family and date <= :day and {STANDS} "
                "order by date desc",
                family=row.family,
                day=day,
            )
            move = level / before[0][1] - 1 if before and before[0][1] else None
            ceases = last_days.get(row.family)
            ended = _day(day) != known.last_day(row.family) or _day(day) >= (ceases or date.max)
            marks = Caveats(known, [row.id], _day(day), _day(day)).of(row.id, _day(day), level)
            identity = row.id, row.name, rulebook, row.currency, row.started
            summaries.append(IndexSummary(*identity, _day(day), level, move, count, ended, *marks, ceases))
    return summaries


def _converted(known: KnownLedger, published: Sequence[Level], currency: str) -> list[Level]:
    """Each level times the rate's change since the launch. The divisor takes the launch's rate."""
    families = {known.indices[row.index].family for row in published}
    fixings = {family: _fixings(known, family) for family in families}
    days = sorted({known.indices[row.index].started for row in published} | {row.date for row in published})
    own_currencies = {known.indices[row.index].currency for row in published}
    rates = {
        fixing: rates_on(known, days, own_currencies, currency, fixing)
        for fixing in {fixing for each in fixings.values() for _, fixing in each}
    }
    converted = []
    for row in published:
        index = known.indices[row.index]
        at_launch, now = (
            rates[next(fixing for since, fixing in fixings[index.family] if since <= day)][
                day, index.currency
            ]
            for day in (index.started, row.date)
        )
        if at_launch is None or now is None:
            raise NotFoundError(
                f"No rate from {index.currency} to {currency} is on record by {index.started}, when "
                f"{index.id} was launched. Record rates from then on."
            )
        growth = now / at_launch
        converted.append(
            attrs.evolve(
                row,
                level=row.level * growth,
                total_return=row.total_return and row.total_return * growth,
                net_return=row.net_return and row.net_return * growth,
                divisor=row.divisor and row.divisor * at_launch,
            )
        )
    return converted


def _fixings(known: KnownLedger, family: str) -> list[tuple[date, str | None]]:
    """The fixing that each of a family's rulebooks names, with its first day, the latest first."""
    query = f"select date, json_extract(text, '$.fixing') from rulebooks where family = :family and {STANDS}"
    return [(_day(day), fixing) for day, fixing in known.query(f"{query} order by date desc", family=family)]


def rates_on(
    known: KnownLedger, days: Sequence[date], sources: set[str], target: str, fixing: str | None = None
) -> dict[tuple[date, str], float | None]:
    """The closing rate from each source currency on each of these days, which are in order."""
    quotes = known.query(
        "select date, pair, rate, max(position) from rates where position <= :known "
        "group by pair, date order by date desc, pair desc"
    )
    table = RateTable()
    found: dict[tuple[date, str], float | None] = {}
    for day in days:
        while quotes and _day(quotes[-1][0]) <= day:
            dated, pair, rate, _ = quotes.pop()
            if rate is not None:
                table.update(_day(dated).toordinal(), pair, rate)
        found |= {(day, source): table.rate(source, target, fixing) for source in sources}
    return found
