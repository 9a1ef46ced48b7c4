"""Turns each event of the ledger into rows of the read model."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from datetime import date
from itertools import chain
from typing import Any

from groundrules.domain import facts, index_days
from groundrules.domain.causes import LAUNCH
from groundrules.domain.event import Event
from groundrules.domain.events import decisions, feeds, publication, real_time, recorded
from groundrules.domain.facts.pending import PendingAction
from groundrules.domain.rulebook.groups import Groups
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import listed
from groundrules.storage import streams
from groundrules.storage.codec import json_reader, to_json
from groundrules.storage.envelope import Envelope, from_microseconds
from .schema import PENDING, STATUS, TABLES

# Naming the family's indices lets SQLite find their rows without reading the whole table.
_OF_ITS_INDICES = "and index_id in (select index_id from indices where family = ?2)"
_RESTATED = {
    "rulebooks": "and cause != 'launch'",
    "indices": "",
    "index_names": "",
    # A forward correction's changes are dated the next day, but stand or fall with its own.
    "changes": f"{_OF_ITS_INDICES} and not exists (select 1 from phases where family = ?2 "
    "and date between date(?3, '-7 days') and date(?3, '-1 day') and position = changes.position)",
    "phases": "",
    "levels": _OF_ITS_INDICES,
    "corrections": _OF_ITS_INDICES,
    "doubts": "and outcome = 'published'",
}
"""Each table whose rows a restatement supersedes, and any further condition."""
# Whatever is superseded was stored after the last close that stands, so only that part of the log is read.
_RESTATED_EVENTS = (
    "stream = ?2 and date >= ?4 and kind != 'restated' and position > coalesce((select position from phases "
    "where family = ?3 and date < ?4 and phase = 'close' and superseded_at is null "
    "order by date desc limit 1), 0)"
)
# Round figures, not finely tuned. The first bounds the memory in use. The second keeps a statement of the
# widest table under 999 values, which is all that older builds of SQLite allow.
_ROWS_PER_WRITE, _ROWS_PER_STATEMENT = 20_000, 50
_BULKY_TABLES = ("facts", "levels", "changes")
_ROUTINE_FACTS = "facts (id, kind, date, security, fields, position)"
_ROUTINE_EVENTS = "events (stream, version, kind, date, security, detail, position)"


def _as_json(value: object) -> str:
    """A value as the JSON text that the read model stores."""
    return to_json(value).decode()


class Projector:
    """Gathers each event's rows and writes them in bulk, so `finish` must end each use."""

    def __init__(self, connection: sqlite3.Connection, position: int) -> None:
        self.position = self._started_at = self._flushed_at = position
        self._connection = connection
        self._rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self._deferred: dict[str, dict[str, str]] = {}
        """For each table, the indexes that are dropped for now, with the SQL that makes each."""
        self._last_routine: tuple[object, str, str] = None, "", ""
        self._phase_start: dict[str, int] = {}
        self._securities: set[str] | None = None
        self._withholding: dict[tuple[str, str | None], int | None] | None = None
        self._latest = connection.execute("select max(microseconds) from commits").fetchone()[0] or 0

    def project(self, envelope: Envelope) -> None:
        """Take the ledger's next event."""
        self.position += 1
        stream, version, topic, _, stamp, _ = envelope
        event = envelope.open()
        if isinstance(event, facts.Fact) and event.ROUTINE:
            # Nearly all of a long history. sqlite3 is slow to bind None, so those columns are left out.
            if (key := (topic, event.effective, event.announced)) != self._last_routine[0]:
                # Facts come by day, so most have the kind and the day of the one before.
                self._last_routine = key, event.kind, event.day.isoformat()
            (_, kind, day), rows, position = self._last_routine, self._rows, self.position
            rows[_ROUTINE_FACTS].append((event.id, kind, day, event.security, _as_json(event), position))
            rows[_ROUTINE_EVENTS].append((stream, version, kind, day, event.security, event.id, position))
        else:
            about = self._project_rare(envelope, event)
            self._rows["events"].append((stream, version, event.kind, *about, self.position))
        if stamp.part == stamp.parts:
            # Two writers' clocks may disagree, and "known at" needs times that follow positions.
            self._latest = max(self._latest, stamp.microseconds)
            when = from_microseconds(self._latest).isoformat()
            self._rows["commits"].append(
                (self.position, self.position - stamp.parts + 1, self._latest, when, stamp.by)
            )
        if self.position - self._flushed_at + len(self._rows["changes"]) > _ROWS_PER_WRITE:
            self._defer_indexes()
            self._flush()

    def finish(self) -> None:
        """Write the rows that are left, and make again any index that was dropped for speed."""
        self._restore_indexes(*self._deferred)

    def _project_rare(self, envelope: Envelope, event: Event) -> tuple[str | None, ...]:
        """Add the event's own rows, and give its date, index, security and detail for the table of events."""
        if isinstance(event, facts.Fact):
            return self._fact(event)
        if isinstance(event, decisions.Decision):
            return self._decision(envelope, event)
        return self._other(envelope, event)

    def _flush(self) -> None:
        for target, rows in self._rows.items():
            if rows:
                columns = [column for column in TABLES.get(target, ()) if column != "superseded_at"]
                into = f"{target} ({', '.join(columns)})" if columns else target
                self._insert(into, rows)
        self._rows.clear()
        self._flushed_at = self.position

    def _insert(self, into: str, rows: list[tuple[Any, ...]]) -> None:
        """Many rows to a statement, which is quicker than one to each."""
        width, whole = len(rows[0]), len(rows) - len(rows) % _ROWS_PER_STATEMENT
        for some, count in ((rows[:whole], _ROWS_PER_STATEMENT), (rows[whole:], 1)):
            if some:
                values = ",".join([f"({','.join('?' * width)})"] * count)
                cells = [chain.from_iterable(some)] * (width * count)
                self._connection.executemany(f"insert into {into} values {values}", zip(*cells, strict=False))

    def _defer_indexes(self) -> None:
        """Drop indexes once this is most of the model: making them again is quicker than keeping them."""
        for table in _BULKY_TABLES if self.position > 2 * self._started_at else ():
            if table not in self._deferred:
                query = "select name, sql from sqlite_master where type = 'index' and tbl_name = ?"
                self._deferred[table] = indexes = dict(self._connection.execute(query, (table,)))
                for name in indexes:
                    self._connection.execute(f'drop index "{name}"')

    def _restore_indexes(self, *tables: str) -> None:
        self._flush()
        for table in tables:
            while indexes := self._deferred.get(table):
                self._connection.execute(indexes.popitem()[1])

    def _add(self, table: str, *values: Any) -> None:
        self._rows[table].append((*values, self.position))

    def _supersede(self, table: str, condition: str, *values: Any) -> None:
        self._flush()
        self._connection.execute(
            f"update {table} set superseded_at = ? where superseded_at is null and {condition}",
            (self.position, *values),
        )

    def _fact(self, fact: facts.Fact) -> tuple[str | None, ...]:
        day, security = fact.day.isoformat(), fact.security or None
        other = fact.counterparty or getattr(fact, "ticker", None)
        name, index = getattr(fact, "name", None), getattr(fact, "index", None)
        role = STATUS if fact.CHANGES_STATUS else PENDING if isinstance(fact, PendingAction) else None
        self._add("facts", fact.id, fact.kind, day, security, other, name, _as_json(fact), role)
        return day, index, security, fact.id

    def _decision(self, envelope: Envelope, event: decisions.Decision) -> tuple[str | None, ...]:
        stream, day = envelope.originator_id, event.day.isoformat()
        family = stream.removeprefix(streams.INDEX_PREFIX)
        self._phase_start.setdefault(stream, envelope.originator_version)
        index, security, detail = getattr(event, "index", family), None, getattr(event, "cause", None)
        match event:
            case decisions.DayOpened():
                self._end_phase(envelope, family, day, "open")
            case decisions.DayClosed():
                self._end_phase(envelope, family, day, "close")
                self._rows["levels"] += [(family, day, *row, self.position) for row in event.indices]
            case decisions.HoldingsAdjusted():
                self._rows["changes"] += [
                    (family, day, index, *row, self.position) for row in event.adjustments
                ]
                detail = f"{len(event.adjustments)} adjustments"
            case decisions.MembershipChange():
                security = event.holding.security
                self._add("changes", family, day, index, *event.adjustments[0])
            case decisions.IndexStarted():
                self._add("indices", family, day, index, event.name, event.currency)
            case decisions.RulebookAdopted():
                self._adopt(family, event)
            case decisions.ReviewAnnounced() | decisions.ReviewHeld():
                detail = event.review
            case decisions.Warned():
                detail = event.message
            case publication.CorrectedForward():
                self._end_phase(envelope, family, day, "correction")
                self._correction(family, event)
                detail = event.reason
            case decisions.Restated():
                del self._phase_start[stream]
                for table, condition in _RESTATED.items():
                    self._supersede(table, f"family = ? and date >= ? {condition}", family, day)
                self._supersede("events", _RESTATED_EVENTS, stream, family, day)
                detail = event.reason
        return day, index, security, detail

    def _adopt(self, family: str, event: decisions.RulebookAdopted) -> None:
        """Note an amendment's rulebook from its day on, and the names that it gives, if it renames."""
        self._restore_indexes("facts")
        text, renames = self._connection.execute(
            "select json_extract(fields, '$.rulebook'), json_extract(fields, '$.renames') from facts "
            "where id = ? order by position desc",
            (event.cause,),
        ).fetchone()
        self._add("rulebooks", family, str(event.day), event.rulebook, event.cause, text)
        for index in Groups(json_reader(Rulebook)(text)).published(family) if renames else ():
            self._add("index_names", family, str(event.day), index.id, index.name)

    def _correction(self, family: str, event: publication.CorrectedForward) -> None:
        self._supersede(
            "corrections", f"family = ? and date >= ? {_OF_ITS_INDICES}", family, str(event.since)
        )
        for day, closings in event.closings.items():
            for right in closings:
                figures = right.level, right.total_return, right.net_return
                self._add("corrections", family, str(day), right.index_id, *figures, event.reason)
        for index, steps in event.changes.items():
            for step in steps:
                self._add("changes", family, str(index_days.shift(event.day, 1)), index, *step)

    def _end_phase(self, envelope: Envelope, family: str, day: str, phase: str) -> None:
        first = self._phase_start.pop(envelope.originator_id)
        self._add("phases", family, day, phase, first, envelope.originator_version, envelope.stamp.entry)

    def _other(self, envelope: Envelope, event: Event) -> tuple[str | None, ...]:
        day = getattr(event, "day", None) or getattr(event, "effective", None)
        index, security, detail = getattr(event, "index", None), None, getattr(event, "reason", None)
        match event:
            case real_time.ValuesPublished():
                index, detail, values = event.family, event.time.isoformat(), _as_json(event.values)
                self._add("beats", index, str(day), detail, values, envelope.originator_version)
            case facts.Security():
                security = event.security
                self._security(event)
            case recorded.SecurityWithdrawn():
                security = event.security
                self._supersede("securities", "security = ?", security)
            case recorded.WithholdingWithdrawn():
                self._replace_withholding(event.country, day, None)
                detail = f"{event.country}: {event.reason}"
            case recorded.LaunchWithdrawn():
                index = event.family
                self._supersede("rulebooks", "family = ?", index)
                self._supersede("doubts", "family = ?", index)
                self._supersede("events", "kind = 'launch' and index_id = ?", index)
            case facts.Withholding():
                self._replace_withholding(event.country, day, self.position)
                detail = f"{event.country} {event.withholding * 100:g}%"
            case recorded.FactWithdrawn():
                self._restore_indexes("facts")
                self._supersede("facts", "id = ?", event.id)
                query = "select date, security from facts where id = ? order by position desc"
                day, security = self._connection.execute(query, (event.id,)).fetchone() or (None, None)
                detail = f"{event.id}: {event.reason}"
            case feeds.NoticeRecorded():
                self._add("notices", event.id, event.security, envelope.stamp.entry, _as_json(event))
                security, detail = event.security, f"{event.id}: {event.status}"
            case feeds.SnapshotRecorded():
                detail = event.vendor
            case recorded.RatesRecorded():
                # SQLite stores the NaN of a withdrawn rate as null.
                self._rows["rates"] += [(str(day), *rate, self.position) for rate in event.by_pair().items()]
                detail = f"{len(event.pairs)} rates"
            case recorded.PricesRecorded():
                detail = f"{len(event.tickers.data) // int(event.tickers.type[-1])} prices"
            case recorded.IndexLaunched():
                index, detail = event.family, event.rulebook.id
                self._add(
                    "rulebooks", event.family, str(day), event.rulebook.id, LAUNCH, _as_json(event.rulebook)
                )
            case recorded.EntryMade():
                self._entry(envelope, event)
                detail = f"{event.command}: {event.summary}" + (f" ({event.reason})" if event.reason else "")
            case publication.PublicationHeld() | publication.PublishedInDoubt():
                index, detail = event.family, listed([doubt.id for doubt in event.doubts], 4)
                # Files and real time look ahead, so going past a finding there marks no close.
                way = getattr(event, "way", "close")
                passed = "published" if way == "close" else way
                outcome = "held" if isinstance(event, publication.PublicationHeld) else passed
                reason = getattr(event, "reason", None)
                for dated, *about, impacts in event.doubts:
                    for index_id, impact in impacts.items():
                        self._add("doubts", index, str(dated), index_id, *about, impact, outcome, reason)
            case publication.BulletinIssued() | publication.BulletinDelivered():
                day, index = event.tonight, event.family
            case real_time.LiveOpened():
                index = event.family
            case real_time.TicksReceived() | real_time.TicksStated():
                detail = f"{event.prices.count} prices, {event.rates.count} rates"
            case recorded.FindingAcknowledged() | recorded.AcknowledgementWithdrawn():
                detail = f"{event.finding}: {event.reason}"
        return day and str(day), index, security, detail

    def _entry(self, envelope: Envelope, entry: recorded.EntryMade) -> None:
        first = self.position - envelope.stamp.part + 1
        words = entry.command, entry.summary, entry.reason, _as_json(entry.sources)
        effect = entry.affects_from and str(entry.affects_from), entry.cancelled, entry.undoes
        self._rows["entries"].append(
            (envelope.originator_version, *words, *effect, first, first + envelope.stamp.parts - 1)
        )

    def _replace_withholding(self, country: str, day: date | None, position: int | None) -> None:
        """Mark the event of the rate that stood for a country and date as superseded."""
        if self._withholding is None:
            rows = self._connection.execute(
                "select detail, date, position from current_events where kind = 'withholding'"
            )
            self._withholding = {(detail.split()[0], on): at for detail, on, at in rows}
        key = country, str(day) if day else None
        if (replaced := self._withholding.get(key)) is not None:
            self._supersede("events", "position = ?", replaced)
        self._withholding[key] = position

    def _security(self, event: facts.Security) -> None:
        if self._securities is None:
            self._securities = {row[0] for row in self._connection.execute("select security from securities")}
        if event.security in self._securities:
            self._supersede("securities", "security = ?", event.security)
        self._securities.add(event.security)
        self._add("securities", event.security, event.name, event.company or event.security, _as_json(event))
