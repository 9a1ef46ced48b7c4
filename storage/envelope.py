"""An event as it is stored: a SHA-256 digest, then a MessagePack array of its stamp and its body."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple

import msgspec
from eventsourcing.persistence import Mapper, StoredEvent

from groundrules.domain.errors import LedgerError
from groundrules.domain.event import EVENT_CLASSES, Event, every_event_class
from groundrules.domain.messages import Message, call
from .codec import msgpack_reader, to_msgpack

FORMAT = 3
"""The format that this release writes. It reads every earlier one too."""
DIGEST_SIZE = 32
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class DamagedEventError(LedgerError):
    """A stored event is missing, or is not as it was written."""

    def __init__(self, stream: str, version: int, fault: str) -> None:
        self.stream, self.version, self.fault = stream, version, fault
        super().__init__(
            Message(
                f"The ledger is damaged: event {version} of the stream {stream} {fault}. Run ",
                call("verify"),
                ", and restore a backup.",
            )
        )


class Encoded(NamedTuple):
    """An event as bytes, before it has a stamp or a place in a stream."""

    topic: str
    body: bytes


def encode(event: Event) -> Encoded:
    """An event as its topic and the bytes of its fields."""
    # A named tuple's own constructor costs as much as the encoding.
    return tuple.__new__(Encoded, (event.TOPIC, to_msgpack(event)))


class Stamp(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """What the digest covers: the body of an event, with who recorded it, when, and after what."""

    previous: bytes
    """The digest of the event before it in its stream, or nothing for the first."""
    microseconds: int
    """When it was recorded, since 1970 in UTC."""
    by: str
    entry: int
    """For input, the journal entry that it is part of. For a decision, the last entry that its run read."""
    part: int
    parts: int
    """It is event number `part`, from 1, of the `parts` that were committed together."""
    body: msgspec.Raw


_decode_stamp = msgspec.msgpack.Decoder(Stamp).decode


class Envelope(NamedTuple):
    """A stored event, not yet decoded. The eventsourcing library names its stream and version."""

    originator_id: str
    originator_version: int
    topic: str
    digest: bytes
    stamp: Stamp
    state: bytes

    @property
    def recorded_at(self) -> datetime:
        """When it was recorded, in UTC."""
        return from_microseconds(self.stamp.microseconds)

    def open(self) -> Event:
        """Decode the event."""
        try:
            return _decoder(self.topic)(self.stamp.body)
        except (msgspec.MsgspecError, ValueError, TypeError) as error:
            raise DamagedEventError(
                self.originator_id, self.originator_version, "cannot be decoded"
            ) from error


@cache
def _decoder(topic: str) -> Callable[[msgspec.Raw], Event]:
    if (kind := EVENT_CLASSES.get(topic) or every_event_class().get(topic)) is None:
        raise LedgerError(
            f"The ledger holds a {topic!r} event, from a newer groundrules. Upgrade groundrules."
        )
    return msgpack_reader(kind)


def seal_in(stream: str, version: int, topic: str, stamp: Stamp) -> Envelope:
    """Give a stamped event its digest, ready to be stored at this place in a stream."""
    content = to_msgpack(stamp)
    digest = digest_of(stream, version, topic, content)
    return Envelope(stream, version, topic, digest, stamp, digest + content)


def digest_of(stream: str, version: int, topic: str, content: bytes) -> bytes:
    """The digest of an event. It covers the event's place too, so a moved event does not match."""
    return sha256(f"{stream}\n{version}\n{topic}\n".encode() + content).digest()


class EnvelopeMapper(Mapper[str]):
    """Checks every event's digest as it is read, so that damage never becomes a level."""

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        envelope: Envelope = domain_event
        return StoredEvent(
            envelope.originator_id, envelope.originator_version, envelope.topic, envelope.state
        )

    def to_domain_event(self, stored_event: StoredEvent) -> Envelope:
        stream, version = str(stored_event.originator_id), stored_event.originator_version
        topic, state = stored_event.topic, stored_event.state
        try:
            digest, content = state[:DIGEST_SIZE], state[DIGEST_SIZE:]
            if digest == digest_of(stream, version, topic, content):
                return tuple.__new__(
                    Envelope, (stream, version, topic, digest, _decode_stamp(content), state)
                )
        except (msgspec.MsgspecError, ValueError, TypeError) as error:
            raise DamagedEventError(stream, version, "cannot be decoded") from error
        raise DamagedEventError(stream, version, "does not match its digest")


def to_microseconds(moment: datetime) -> int:
    """A time as a stamp stores it."""
    return (moment - _EPOCH) // _MICROSECOND


def from_microseconds(microseconds: int) -> datetime:
    """The time, in UTC, that a stamp stores."""
    return _EPOCH + microseconds * _MICROSECOND
