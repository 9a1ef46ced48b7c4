"""The read model as it stood at one position of the ledger, which is how `--known-at` is answered."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple, cast

from groundrules.domain.errors import LedgerError, NotFoundError, nearest
from groundrules.domain.event import EVENT_CLASSES, Event
from groundrules.domain.facts import Fact, MarketClosure, Security
from groundrules.domain.messages import Message, call, option
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.rulebook.sessions import EVERY_INDEX_DAY, Closure, Sessions
from groundrules.storage import streams
from groundrules.storage.codec import json_reader
from groundrules.storage.envelope import Envelope, from_microseconds, to_microseconds
from .database import ReadModel
from .directory import Directory
from .schema import STATUS

STANDS = "(position <= :known and (superseded_at is null or superseded_at > :known))"
"""The SQL condition for rows that were true at the position."""
SUPERSEDED = "iif(superseded_at <= :known, superseded_at, null)"
"""The SQL for where a row was superseded. It is null if that had not happened by the position."""


class IndexRow(NamedTuple):
    """An index that has started, under its latest name. `family` is the id of its launch."""

    id: str
    family: str
    name: str
    currency: str
    started: date


class Phase(NamedTuple):
    """The opening or closing of one day: a run of events in its family's stream."""

    day: date
    phase: str
    first_version: int
    last_version: int
    entry: int


class Recording(NamedTuple):
    """When the event at a position was recorded, and by whom."""

    position: int
    at: datetime
    by: str


class FactVersion(NamedTuple):
    """A fact as it was once recorded, with its position and that of its withdrawal, if any."""

    position: int
    fact: Fact
    withdrawn_at: int | None


class KnownLedger:
    """A ledger as it stood at one position. Nothing recorded later shows in its answers."""

    def __init__(self, model: ReadModel, known_at: datetime | int | None = None) -> None:
        """`known_at` defaults to now. A position inside a commit counts as the end of the commit before."""
        self.model, self.store = model, model.store
        self.position = model.follow()
        self.is_past = known_at is not None
        self.then = ""
        """Such as ` at position 12`, for a refusal that later events might have turned into an answer."""
        self._rulebooks: dict[str, list[tuple[date, Rulebook]]] = {}
        if isinstance(known_at, datetime):
            where = "microseconds <= :value order by microseconds desc, position desc"
            value = to_microseconds(known_at)
        elif known_at is not None:
            if known_at > self.position:
                raise NotFoundError(f"The ledger has no position {known_at}: its last is {self.position}.")
            where, value = "position <= :value order by position desc", known_at
        else:
            return
        row = self.one(f"select position from commits where position <= :known and {where}", value=value)
        latest, self.position = self.position, row[0] if row else 0
        self.then = f" at position {self.position}" if self.position < latest else ""

    def query(self, sql: str, **values: Any) -> list[Any]:
        """Rows of the read model. The SQL may use `:known`, the position."""
        values["known"] = self.position
        try:
            return self.model.connection.execute(sql, values).fetchall()
        except sqlite3.DatabaseError as error:
            self.model.recover(error)
            self.model.rebuild()
            return self.model.connection.execute(sql, values).fetchall()

    def one(self, sql: str, **values: Any) -> Any:
        """The first row of a query, or None."""
        rows = self.query(f"{sql} limit 1", **values)
        return rows[0] if rows else None

    @cached_property
    def entry(self) -> int:
        """The number of the last journal entry."""
        row = self.one("select entry from entries where position <= :known order by position desc")
        return row[0] if row else 0

    @cached_property
    def indices(self) -> dict[str, IndexRow]:
        """Every index that has started, by id in order."""
        rows = self.query(
            f"select index_id, family, name, currency, date from indices where {STANDS} order by 1, 5 desc"
        )
        renamed = dict(self.query(f"select index_id, name from index_names where {STANDS} order by date"))
        return {
            index: IndexRow(index, family, renamed.get(index, name), currency, date.fromisoformat(started))
            for index, family, name, currency, started in rows
        }

    def index_name(self, index: str, day: date) -> str:
        """What an index was called on a day. An amendment may have renamed it since."""
        (name,) = self.one(
            f"select name from index_names where index_id = :id and date <= :day and {STANDS} "
            "order by date desc",
            id=index,
            day=str(day),
        ) or self.one(f"select name from indices where index_id = :id and {STANDS} order by date", id=index)
        return str(name)

    def index(self, index: str) -> IndexRow:
        """The index with this id. An unknown id, or a series', is refused with a hint."""
        if index in self.indices:
            return self.indices[index]
        if parts := self._indices_of_series(index):
            raise NotFoundError(f"{index} is a series. Name one of its indices: {', '.join(parts)}.")
        raise NotFoundError(f"No index {index} is launched{self.then}." + self._hint_for_index(index))

    def _hint_for_index(self, index: str) -> str:
        if self.is_past and not self.position:
            empty = Message(" The ledger was empty then: ", option(known_at=...), " is a time of recording.")
            return Message(empty, " For a market date, use ", option(at=...), ".")
        query = "select position from events where kind = 'launch_withdrawal' and index_id = :family"
        if row := self.one(f"{query} and position <= :known order by 1 desc", family=family_of(index)):
            before = self.position_before(row[0])
            return Message(
                " Its launch was withdrawn: add ", option(known_at=before), " to see it as it was."
            )
        return nearest(index, self.indices) or Message(" To list those that are: ", call("indices"))

    def _indices_of_series(self, name: str) -> list[str]:
        return [row.id for row in self.indices.values() if row.family == name and name not in self.indices]

    def expand(self, names: Iterable[str]) -> list[str]:
        """Index ids for these names; for none, all. A series that is no index stands for its indices."""
        ids: set[str] = set()
        for name in names:
            ids.update(self._indices_of_series(name) or [self.index(name).id])
        return sorted(ids or self.indices)

    def rulebooks(self, family: str) -> list[tuple[date, Rulebook]]:
        """Each rulebook that a launch has followed, with its first day, the latest first."""
        if family not in self._rulebooks:
            query = f"select date, text from rulebooks where family = :family and {STANDS} order by date desc"
            self._rulebooks[family] = [
                (date.fromisoformat(day), json_reader(Rulebook)(text))
                for day, text in self.query(query, family=family)
            ]
        return self._rulebooks[family]

    def rulebook(self, family: str, day: date = date.max) -> Rulebook:
        """The rulebook in force on a day; before the launch, the first."""
        versions = self.rulebooks(family)
        return next((rulebook for since, rulebook in versions if since <= day), versions[-1][1])

    def sessions(self, family: str, day: date = date.max) -> Sessions:
        """The days that have a level under the rulebook in force on a day, future ones included."""
        return self.sessions_of(self.rulebook(family, day).calendar)

    def sessions_of(self, calendar: str | None) -> Sessions:
        """The sessions of one country's market. With no calendar, every index day is one."""
        return EVERY_INDEX_DAY if calendar is None else self._calendars.get(calendar, EVERY_INDEX_DAY)

    @cached_property
    def _calendars(self) -> dict[str, Sessions]:
        closures = defaultdict(list)
        for _, fact in self.facts("security is null and kind = 'market_closure'"):
            assert isinstance(fact, MarketClosure)
            closures[fact.country].append(Closure(fact.own_date, fact.last_date, fact.announced))
        return {country: Sessions(each) for country, each in closures.items()}

    def phases(self, family: str, first: date, last: date) -> list[Phase]:
        """A launch's openings, closes and forward corrections that stand in a period, in order."""
        rows = self.query(
            "select date, phase, first_version, last_version, entry from phases "
            f"where family = :family and date between :first and :last and {STANDS} "
            "order by date, first_version",
            family=family,
            first=str(first),
            last=str(last),
        )
        return [Phase(date.fromisoformat(row[0]), *row[1:]) for row in rows]

    def last_day(self, family: str, phase: str = "close") -> date | None:
        """The last day that a launch has closed or, with `phase`, opened."""
        query = f"select date from phases where family = :family and phase = :phase and {STANDS}"
        row = self.one(f"{query} order by date desc", family=family, phase=phase)
        return date.fromisoformat(row[0]) if row else None

    def envelopes(self, family: str, phases: Sequence[Phase]) -> list[Envelope]:
        """The stored events of these phases, in order."""
        spans: list[list[int]] = []
        for phase in phases:
            if spans and spans[-1][1] + 1 == phase.first_version:
                spans[-1][1] = phase.last_version
            else:
                spans.append([phase.first_version, phase.last_version])
        stream = streams.of_family(family)
        return [
            envelope for first, last in spans for envelope in self.store.read(stream, gt=first - 1, lte=last)
        ]

    def decisions(self, family: str, first: date, last: date) -> list[Event]:
        """A launch's decisions that stand in a period, in order."""
        return [envelope.open() for envelope in self.envelopes(family, self.phases(family, first, last))]

    def facts(self, condition: str = "1", **values: Any) -> list[tuple[int, Fact]]:
        """Facts that stand, with their positions. The condition is SQL over the `facts` table."""
        query = f"select position, kind, fields from facts where ({condition}) and {STANDS} order by date, id"
        return [(at, fact_from_row(kind, fields)) for at, kind, fields in self.query(query, **values)]

    def fact_versions(self, condition: str, **values: Any) -> list[FactVersion]:
        """As `facts`, but with those that have been corrected or cancelled too."""
        rows = self.query(
            f"select position, kind, fields, {SUPERSEDED} from facts where ({condition}) "
            "and position <= :known order by date, id, position",
            **values,
        )
        return [FactVersion(at, fact_from_row(kind, fields), ended) for at, kind, fields, ended in rows]

    def securities(self) -> dict[str, Security]:
        """The rows of the securities table that stand, by id. Spun-off children have none."""
        return self._securities

    @cached_property
    def _securities(self) -> dict[str, Security]:
        rows = self.query(f"select fields from securities where {STANDS} order by security")
        decoded = json_reader(list[Security])(f"[{','.join(fields for (fields,) in rows)}]")
        return {row.security: row for row in decoded}

    @cached_property
    def directory(self) -> Directory:
        """Which security each name means on each day."""
        return Directory(self.securities(), (fact for _, fact in self.facts("role = :role", role=STATUS)))

    def names(self, day: date = date.max) -> dict[str, str]:
        """Each security's name on a day, where it has one."""
        names = ((each, self.directory.value(each, "name", day)) for each in self.directory.companies)
        return {security: name for security, name in names if name is not None}

    def security_ids(self) -> set[str]:
        """Every id that a fact may name: securities, spun-off children and tickers given by renames."""
        return self.directory.names

    def recording(self, position: int) -> Recording:
        """When the event at a position was recorded, and by whom."""
        query = "select microseconds, recorded_by from commits where position >= :at order by position"
        microseconds, by = self.one(query, at=position)
        return Recording(position, from_microseconds(microseconds), by)

    def position_before(self, position: int) -> int:
        """The ledger's position just before the commit that holds an event."""
        query = "select first_position - 1 from commits where position >= :at order by position"
        return int(self.one(query, at=position)[0])

    def envelope_at(self, position: int) -> Envelope:
        """The stored event at a position."""
        stream, version = self.one("select stream, version from events where position = :at", at=position)
        return self.store.read(stream, gt=version - 1, lte=version)[0]


def damaged(fault: str) -> LedgerError:
    """The refusal to answer from events that contradict each other."""
    return LedgerError(Message(fault, " To find the damage: ", call("verify")))


def fact_from_row(kind: str, fields: str) -> Fact:
    """The fact that a row of the `facts` table holds."""
    return cast(Fact, json_reader(EVENT_CLASSES[f"{kind}.1"])(fields))
