"""Ledgers lent to one request at a time, with the few questions that only the console asks."""

from __future__ import annotations

import json
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

import attrs

from groundrules.adapters.python.ledger import Ledger
from groundrules.application.analysis.upcoming import Scheduled
from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.facts.fields import stated_fields
from groundrules.domain.rulebook import trading_hours
from groundrules.projections.index_state.history import Change
from groundrules.projections.index_state.moments import KnownAt, When
from groundrules.projections.read_model.as_known import STANDS, Recording, fact_from_row
from groundrules.projections.results.rows import Rows
from groundrules.storage import streams

_MOST_IDLE = 24


@attrs.frozen
class ListedSecurity:
    """As first recorded, but for the name, which is the latest."""

    security: str
    name: str | None
    country: str | None
    currency: str | None
    shares: int | None


@attrs.frozen
class FactVersion:
    kind: str
    fields: dict[str, Any]
    recording: Recording
    withdrawal: Recording | None
    withdrawal_reason: str | None


@attrs.frozen
class Moment:
    """One line of a security's timeline: a fact, or a change in one index."""

    date: date
    index: str | None
    what: str
    rule: str | None
    cause: str


class ConsoleLedger(Ledger):
    def author(self) -> str:
        return self._author()

    def position_at(self, known_at: KnownAt | None) -> int:
        return self._known(known_at).position

    def recording(self, position: int) -> Recording | None:
        return self._known().recording(position) if position else None

    def close_or_open(self, index: str, at: str | None, known_at: KnownAt) -> When | None:
        """A day that has opened and not closed has changes to explain, but only its open to show them at."""
        known = self._known(known_at)
        family = known.index(index).family
        opened = known.last_day(family, "open")
        if opened is None or at != str(opened) or opened == known.last_day(family):
            return at
        return trading_hours.opens_at(known.rulebook(family, opened).hours, opened)

    def entries(self) -> int:
        """How many recordings there have been. Unlike the position, a real-time feed does not move it."""
        return self._model().store.head(streams.JOURNAL).version

    def securities(self, known_at: KnownAt | None = None) -> Rows[ListedSecurity]:
        known = self._known(known_at)
        described, names = known.securities(), known.names()
        children = {fact.securities[-1]: fact for _, fact in known.facts("kind = 'spin_off'")}
        return Rows(
            ListedSecurity,
            (
                ListedSecurity(
                    key, names.get(key), *(getattr(row, f) for f in ("country", "currency", "shares"))
                )
                for key, row in sorted((children | described).items())
            ),
        )

    def names(self, known_at: KnownAt | None = None) -> dict[str, str]:
        return self._known(known_at).names()

    def described(self, security: str, known_at: KnownAt | None = None) -> dict[str, Any]:
        """A security's row. It is empty for one that only facts name."""
        known = self._known(known_at)
        if row := known.one(f"select fields from securities where security = :id and {STANDS}", id=security):
            return {name: value for name, value in json.loads(row[0]).items() if value is not None}
        if known.facts("security = :id or counterparty = :id", id=security):
            return {}
        raise NotFoundError(f"No security {security} is on record.{nearest(security, known.security_ids())}")

    def timeline(self, security: str, known_at: KnownAt | None = None) -> Rows[Moment]:
        facts = self._known(known_at).facts("security = :id or counterparty = :id", id=security)
        moments = [Moment(fact.day, None, fact.kind, None, fact.id) for _, fact in facts]
        changes = self.changes(security=security, known_at=known_at)
        moments += [Moment(row.date, row.index, row.change, row.rule, row.cause) for row in changes]
        return Rows(Moment, sorted(moments, key=lambda moment: moment.date, reverse=True))

    def is_fact(self, cause: str) -> bool:
        return (
            self._model().connection.execute("select 1 from facts where id = ?", (cause,)).fetchone()
            is not None
        )

    def fact_versions(self, fact_id: str, known_at: KnownAt | None = None) -> list[FactVersion]:
        """The latest first."""
        known, versions = self._known(known_at), []
        for position, kind, fields, ended in known.query(
            "select position, kind, fields, iif(superseded_at <= :known, superseded_at, null) from facts "
            "where id = :id and position <= :known order by position desc",
            id=fact_id,
        ):
            stated = stated_fields(fact_from_row(kind, fields))
            if "rulebook" in stated:
                stated["rulebook"] = stated["rulebook"].id
            detail = ended and known.one("select detail from events where position = :at", at=ended)[0]
            reason = detail and detail.removeprefix(f"{fact_id}: ")
            versions.append(
                FactVersion(kind, stated, known.recording(position), ended and known.recording(ended), reason)
            )
        if not versions:
            raise NotFoundError(f"No fact with the id {fact_id} is on record.")
        return versions

    def changes_caused_by(self, cause: str, known_at: KnownAt | None = None) -> Rows[Change]:
        query = f"select min(date), max(date) from changes where cause = :cause and {STANDS}"
        start, end = self._known(known_at).one(query, cause=cause)
        rows = self.changes(start=start, end=end, known_at=known_at) if start else []
        return Rows(Change, (row for row in rows if row.cause == cause))

    def restated(self, index: str, known_at: KnownAt | None = None) -> list[tuple[Recording, date, str]]:
        """Each restatement of an index's family, with its first day and its reason. The latest is first."""
        known = self._known(known_at)
        # Through the phases that each one superseded: the events table has no index by kind.
        rows = known.query(
            "select position, date, detail from events where position in (select superseded_at from phases "
            "where family = :family and superseded_at <= :known) order by position desc",
            family=known.index(index).family,
        )
        return [(known.recording(position), date.fromisoformat(day), why) for position, day, why in rows]


class Ledgers:
    def __init__(self, location: str, by: str | None = None) -> None:
        self._location, self._by = location, by
        self._idle: deque[ConsoleLedger] = deque()
        self._schedule: tuple[int, list[Scheduled]] = (-1, [])
        self._scheduling = threading.Lock()

    def upcoming(self, ledger: ConsoleLedger) -> list[Scheduled]:
        """It replays the rules from a checkpoint, so the overview's readers share one answer a position."""
        with self._scheduling:
            if (position := ledger.position) != self._schedule[0]:
                self._schedule = (position, ledger.upcoming())
            return self._schedule[1]

    @contextmanager
    def lend(self) -> Iterator[ConsoleLedger]:
        try:
            ledger = self._idle.pop()
        except IndexError:
            ledger = ConsoleLedger(self._location, by=self._by)
        try:
            yield ledger
        except BaseException:
            # Its connection may be what failed.
            ledger.close()
            raise
        if len(self._idle) < _MOST_IDLE:
            self._idle.append(ledger)
        else:
            ledger.close()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
