"""The ledger, as an eventsourcing application. It knows no database: an adapter's settings choose one."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, NamedTuple, Protocol, cast

import msgspec
from eventsourcing.application import Application
from eventsourcing.persistence import IntegrityError, Notification, PersistenceError, StoredEvent
from eventsourcing.utils import Environment

from groundrules.domain.errors import ConflictError, LedgerError
from groundrules.domain.events.recorded import FormatRaised, LedgerCreated
from groundrules.domain.messages import Message, option
from . import streams
from .codec import to_msgpack
from .envelope import (
    FORMAT,
    DamagedEventError,
    Envelope,
    EnvelopeMapper,
    Stamp,
    digest_of,
    encode,
    seal_in,
    to_microseconds,
)

_PAGE = 400
"""How many events are fetched at once. One may hold a whole day's closes, so this bounds memory."""


class Head(NamedTuple):
    """The last event of a stream. Appending after a head that is out of date is a conflict."""

    version: int = 0
    digest: bytes = b""


class Storable(Protocol):
    """An `Encoded` event, or one whose body waits elsewhere."""

    @property
    def topic(self) -> str: ...
    @property
    def body(self) -> bytes: ...


Pending = tuple[str, Storable]
"""A stream, and an event for it."""


class _Row(NamedTuple):
    """All that a recorder reads of the library's `StoredEvent`, and quicker to make."""

    originator_id: str
    originator_version: int
    topic: str
    state: bytes


class _Commit(Sequence[_Row]):
    """Chains and seals events as they are read, so that a large commit is never in memory whole."""

    def __init__(
        self, pending: Sequence[Pending], heads: dict[str, Head], now: int, by: str, entry: int
    ) -> None:
        self._pending, self._heads, self._shared = pending, heads, (now, by, entry)
        self.moved: dict[str, tuple[int, bytes]] = {}
        """Each stream's head, once all have been read."""

    def __len__(self) -> int:
        return len(self._pending)

    def __iter__(self) -> Iterator[_Row]:
        moved, (now, by, entry), parts = dict[str, tuple[int, bytes]](self._heads), self._shared, len(self)
        for part, (stream, event) in enumerate(self._pending, 1):
            (version, previous), topic = moved[stream], event.topic
            content = to_msgpack((previous, now, by, entry, part, parts, msgspec.Raw(event.body)))
            digest = digest_of(stream, version + 1, topic, content)
            moved[stream] = version + 1, digest
            yield tuple.__new__(_Row, (stream, version + 1, topic, digest + content))
        self.moved = moved

    def __getitem__(self, place: Any) -> Any:
        return list(self)[place]


@contextmanager
def _database_errors() -> Iterator[None]:
    try:
        yield
    except IntegrityError as error:
        raise ConflictError("Another command wrote to the ledger at the same time. Try again.") from error
    except PersistenceError as error:
        cause = " ".join(str(error).split()).rstrip(".")
        raise LedgerError(
            f"The ledger's database failed: {cause}. Once that is mended, run the command again."
        ) from error


class Store(Application[str]):
    """Reads and appends hash-chained events, and keeps snapshots beside them."""

    name = "groundrules"
    mapper: EnvelopeMapper

    def construct_env(self, name: str, env: Mapping[str, str] | None = None) -> Environment:
        # The library would add os.environ, where a stray PERSISTENCE_MODULE could redirect the ledger.
        return Environment(
            name, {"IS_SNAPSHOTTING_ENABLED": "y", "ORIGINATOR_ID_TYPE": "text", **(env or {})}
        )

    def construct_mapper(self) -> EnvelopeMapper:
        return EnvelopeMapper(self.construct_transcoder())

    def __del__(self) -> None:
        """The library's can print a traceback as Python shuts down. Each datastore closes itself."""

    def check_format(self) -> None:
        """Refuse a database that holds another program's events, or a ledger that is too new."""
        # Read first, so that a ledger which is being created is not taken for one without its first event.
        last = self.last_notification()
        declarations = self.read(streams.LEDGER, desc=True, limit=1)
        if last and not declarations:
            try:
                self.mapper.to_domain_event(next(self.notifications(last - 1)))
            except DamagedEventError:
                raise LedgerError(
                    Message(
                        "That database holds the events of some other program. Name another with ",
                        option(db=...),
                        ".",
                    )
                ) from None
            raise DamagedEventError(streams.LEDGER, 1, "is missing")
        _format_stated(declarations)

    def format(self) -> int:
        """The ledger's format; 0 while it is empty."""
        return _format_stated(self.read(streams.LEDGER, desc=True, limit=1))

    def read(
        self,
        stream: str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[Envelope]:
        """A stream's events with versions above `gt` and up to `lte`. A gap or a broken link is refused."""
        with _database_errors():
            stored = self.recorder.select_events(stream, gt=gt, lte=lte, desc=desc, limit=limit)
        envelopes = list(map(self.mapper.to_domain_event, stored))
        if envelopes:
            from_start = not desc or limit is None or len(envelopes) < limit
            _check_links(envelopes[::-1] if desc else envelopes, max(gt or 0, 0) if from_start else None)
        return envelopes

    def backwards(self, stream: str, last: int) -> Iterator[Envelope]:
        """A stream's events from version `last` back to the first, in growing pages."""
        size = 16
        while page := self.read(stream, lte=last, desc=True, limit=size):
            yield from page
            last, size = page[-1].originator_version - 1, min(size * 2, _PAGE)

    def head(self, stream: str) -> Head:
        """Where a stream ends now."""
        return head_of(self.read(stream, desc=True, limit=1))

    def last_notification(self) -> int:
        """The database's id for the latest event, or 0 in an empty ledger."""
        with _database_errors():
            return self.recorder.max_notification_id() or 0

    def notifications(self, after: int = 0, last: int | None = None) -> Iterator[Notification]:
        """Stored events in the order of their commits, unchecked. Their ids may have gaps."""
        last = self.last_notification() if last is None else last
        while after < last:
            with _database_errors():
                page = self.recorder.select_notifications(after + 1, _PAGE, stop=last)
            yield from page
            after = page[-1].id if page else last

    def streams_with(self, topic: str) -> set[str]:
        """The streams that hold any event of one topic. The database must go through the whole log for it."""
        found, after = set[str](), 0
        while True:
            with _database_errors():
                page = self.recorder.select_notifications(after + 1, _PAGE, topics=[topic])
            found.update(str(each.originator_id) for each in page)
            if len(page) < _PAGE:
                return found
            after = page[-1].id

    def notification(self, number: int) -> Notification | None:
        """The stored event with this id, unchecked, if there is one."""
        return next(self.notifications(number - 1, number), None)

    def commit(self, pending: Sequence[Pending], heads: dict[str, Head], *, by: str, entry: int) -> None:
        """Append all of the events or none, and move `heads` on.

        `heads` has each stream that the writer's decision rested on, as it was read. Others are looked up.
        """
        if not pending:
            return
        latest, before = self.notification(self.last_notification()), dict(heads)
        pending = [*self._declare_format(before, is_new=latest is None), *pending]
        for stream in {stream for stream, _ in pending} - before.keys():
            before[stream] = self.head(stream) if latest else Head()
        self._insert(commit := _Commit(pending, before, self._now(latest), by, entry))
        heads.update((stream, Head(*head)) for stream, head in commit.moved.items())

    def _declare_format(self, heads: dict[str, Head], *, is_new: bool) -> list[Pending]:
        """The events that stamp the ledger with the current format, unless it has it already."""
        declarations = [] if is_new else self.read(streams.LEDGER, desc=True, limit=1)
        if _format_stated(declarations) == FORMAT:
            return []
        heads[streams.LEDGER] = head_of(declarations)
        events = [*([] if is_new else [FormatRaised()]), LedgerCreated(format=FORMAT)]
        return [(streams.LEDGER, encode(event)) for event in events]

    def append(self, envelopes: Sequence[Envelope]) -> None:
        """Store whole commits, already stamped and chained, in one transaction."""
        self._insert([_Row(*envelope[:3], envelope.state) for envelope in envelopes])

    def _insert(self, rows: Sequence[_Row]) -> None:
        try:
            with _database_errors():
                self.recorder.insert_events(cast("Sequence[StoredEvent]", rows))
        except ConflictError:
            # If a connection is lost as it commits, the insert is tried again and collides with itself.
            if not (self._holds(next(iter(rows))) and self._holds(deque(rows, maxlen=1)[0])):
                raise

    def _holds(self, row: _Row) -> bool:
        stream, version, _, state = row
        return [stored.state for stored in self.read(stream, gt=version - 1, lte=version)] == [state]

    def _now(self, latest: Notification | None) -> int:
        """The time for a commit: never before the last, since what was known at a time must not change."""
        now = to_microseconds(datetime.now(UTC))
        before = self.mapper.to_domain_event(latest).stamp.microseconds if latest else now
        return now if now >= before else before + 1

    def save_snapshots(self, rows: Iterable[tuple[str, int, str, bytes]]) -> None:
        """Store all of these snapshots or none. Each has a name, a version, a topic and a body."""
        assert self.snapshots is not None
        sealed = [
            seal_in(name, version, topic, Stamp(b"", 0, "", 0, 1, 1, msgspec.Raw(body)))
            for name, version, topic, body in rows
        ]
        with _database_errors():
            self.snapshots.put(sealed)

    def read_snapshots(self, name: str, *, lte: int | None = None, limit: int = 1) -> Iterator[Envelope]:
        """The snapshots of one name, the latest first."""
        assert self.snapshots is not None
        with _database_errors():
            stored = self.snapshots.recorder.select_events(name, lte=lte, desc=True, limit=limit)
        return map(self.mapper.to_domain_event, stored)


def _format_stated(declarations: Sequence[Envelope]) -> int:
    """The format that the last event of the `ledger` stream states, or 0. One that is too new is refused."""
    created = declarations[-1].open() if declarations else None
    stated = created.format if isinstance(created, LedgerCreated) else 0
    if stated > FORMAT:
        raise LedgerError(
            f"The ledger has format {stated}, and this groundrules reads up to {FORMAT}. Upgrade groundrules."
        )
    return stated


def head_of(envelopes: Sequence[Envelope]) -> Head:
    """Where a stream ends, given its last events in order."""
    return Head(envelopes[-1].originator_version, envelopes[-1].digest) if envelopes else Head()


def _check_links(envelopes: Sequence[Envelope], version: int | None) -> None:
    """Refuse a gap or a broken link in a stream. `version` is the one before these, if known."""
    digest = None
    for envelope in envelopes:
        if version is not None and envelope.originator_version != version + 1:
            raise DamagedEventError(envelope.originator_id, version + 1, "is missing")
        if version is not None and digest is not None and envelope.stamp.previous != digest:
            raise DamagedEventError(envelope.originator_id, version, "is not the one that the next follows")
        version, digest = envelope.originator_version, envelope.digest
