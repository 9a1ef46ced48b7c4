"""What was published over time: levels, changes, and the list of indices."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import NotFoundError
from groundrules.domain.exchange_rates import RateTable
from ..read_model.as_known import STANDS, KnownLedger
from ..read_model.queries import among
from ..results.rows import Rows
from .caveats import WANTED, Caveats, figures_differ, period_of
from .moments import cessations

_day = cache(date.fromisoformat)
FIGURES = ("level", "total_return", "divisor", "constituents", "net_return")
"""What is published of a close, as columns of the `levels` table and fields of `Level` and `Closing`."""


@attrs.frozen
class Level:
    """One index's close."""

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
    restated: int = 0
    """How many restatements changed these figures."""
    is_in_error: bool = attrs.field(default=False, repr=False, metadata={"internal": True})
    """Whether the level or a return is wrong. A correction also gives a right close an `error_bp`, of 0."""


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
    """An index, and its latest close."""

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
    restated: int = 0
    is_in_error: bool = attrs.field(default=False, repr=False, metadata={"internal": True})
    """These two are as for the last day's `Level` too."""


class ReplacedClose(NamedTuple):
    """A close that a restatement changed or withdrew."""

    day: date
    index_id: str
    position: int
    """Of the restatement."""


def levels(
    known: KnownLedger,
    names: Iterable[str] = (),
    start: date | None = None,
    end: date | None = None,
    currency: str | None = None,
    *,
    every_day: bool = False,
) -> Rows[Level]:
    """The closing levels that stand, by date and index.

    An index with a calendar is calculated on every index day, but has levels only on its sessions.
    `every_day` gives the other days too.
    """
    ids = known.expand(names)
    rows = known.query(
        f"select date, index_id, {', '.join(FIGURES)} from levels where {WANTED} order by date, index_id",
        **period_of(ids, start, end),
    )
    published = [Level(_day(row[0]), *row[1:]) for row in rows]
    families = {index: known.indices[index].family for index in ids}
    if not every_day and any(
        book.calendar for each in families.values() for _, book in known.rulebooks(each)
    ):
        published = [row for row in published if row.date in known.sessions(families[row.index], row.date)]
    restated = Counter((each.day, each.index_id) for each in replaced_closes(known, ids, start, end))
    caveats = Caveats(known, ids, start or date.min, end or date.max)
    if marked_days := caveats.days | {day for day, _ in restated}:
        published = [
            _marked(row, caveats, restated[row.date, row.index]) if row.date in marked_days else row
            for row in published
        ]
    return Rows(Level, published if currency is None else _converted(known, published, currency))


def _marked(row: Level, caveats: Caveats, restated: int) -> Level:
    """A level with what is known against it, and how often it was restated."""
    doubts, error = caveats.of(row.index, row.date, row.level)
    is_in_error = caveats.is_in_error(row.index, row.date)
    return attrs.evolve(row, doubts=doubts, error_bp=error, restated=restated, is_in_error=is_in_error)


def replaced_closes(
    known: KnownLedger, ids: Sequence[str], start: date | None = None, end: date | None = None
) -> Iterator[ReplacedClose]:
    """The closes of these indices that restatements changed, by day. A withdrawn launch's are left out."""
    columns = ", ".join(f"{side}.{name}" for side in ("old", "new") for name in FIGURES)
    for dated, index, position, *figures in known.query(
        f"select old.date, old.index_id, old.superseded_at, {columns} from levels old left join levels new "
        "on new.rowid = (select min(rowid) from levels where index_id = old.index_id and date = old.date "
        "and position > old.superseded_at and position <= :known) "
        f"where old.index_id {among('ids')} and old.date between :start and :end "
        "and old.superseded_at is not null and old.superseded_at <= :known and old.position > (select "
        f"position from rulebooks where family = old.family and cause = 'launch' and {STANDS}) order by 1, 3",
        **period_of(ids, start, end),
    ):
        if figures_differ(figures[: len(FIGURES)], figures[len(FIGURES) :]):
            yield ReplacedClose(_day(dated), index, position)


def superseded_levels(known: KnownLedger, index: str) -> list[Level]:
    """Each close of an index that was published and no longer stands, in order of publication."""
    rows = known.query(
        f"select date, index_id, {', '.join(FIGURES)} from levels "
        "where index_id = :index and superseded_at is not null and superseded_at <= :known order by position",
        index=index,
    )
    return [Level(_day(row[0]), *row[1:]) for row in rows]


def previous_session(known: KnownLedger, index: str, day: date) -> date:
    """The last day before this one on which an index has a level, or would have had if launched."""
    row, before = known.indices[index], index_days.shift(day, -1)
    while before > row.started and before not in known.sessions(row.family, before):
        before = index_days.shift(before, -1)
    return before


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
        **period_of(known.expand(names), start, end),
    )
    return Rows(Change, (Change(_day(row[0]), *row[1:]) for row in rows))


def indices(known: KnownLedger) -> Rows[IndexSummary]:
    """Every index that has a level, with its latest."""
    summaries, last_days = Rows(IndexSummary), cessations(known)
    for row in known.indices.values():
        query = f"select date from levels where index_id = :id and {STANDS} order by date desc"
        if (latest := known.one(query, id=row.id)) is None:
            continue
        calculated = _day(latest[0])
        day = previous_session(known, row.id, index_days.shift(calculated, 1))
        *before, last = levels(known, [row.id], previous_session(known, row.id, day), day, every_day=True)
        ceases = last_days.get(row.family)
        summaries.append(
            IndexSummary(
                index=row.id,
                name=row.name,
                rulebook=known.rulebook(row.family, day).id,
                currency=row.currency,
                launched=row.started,
                last_day=day,
                level=last.level,
                change=last.level / before[0].level - 1 if before and before[0].level else None,
                constituents=last.constituents,
                ended=calculated != known.last_day(row.family) or calculated >= (ceases or date.max),
                doubts=last.doubts,
                error_bp=last.error_bp,
                is_in_error=last.is_in_error,
                ceases=ceases,
                restated=last.restated,
            )
        )
    return summaries


def _converted(known: KnownLedger, published: Sequence[Level], currency: str) -> list[Level]:
    """Each level times the rate's change since the launch. The divisor takes the launch's rate."""
    families = {known.indices[row.index].family for row in published}
    fixings = {rulebook.fixing for family in families for _, rulebook in known.rulebooks(family)}
    days = sorted({known.indices[row.index].started for row in published} | {row.date for row in published})
    own_currencies = {known.indices[row.index].currency for row in published}
    rates = {fixing: rates_on(known, days, own_currencies, currency, fixing) for fixing in fixings}
    converted = []
    for row in published:
        index = known.indices[row.index]
        at_launch, now = (
            rates[known.rulebook(index.family, day).fixing][day, index.currency]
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
