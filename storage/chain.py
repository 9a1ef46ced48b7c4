"""The checks on the log that need no knowledge of what its events mean: digests, chains and whole commits."""

from __future__ import annotations

from collections.abc import Iterator
from operator import attrgetter

from eventsourcing.persistence import Notification

from groundrules.domain.errors import LedgerError
from groundrules.domain.messages import Message
from .envelope import DamagedEventError, Envelope
from .seal import Sealer
from .store import Store
from .streams import DAY_PREFIX

RESTORE = "Keep this ledger as evidence, and restore a backup."
_shared_in_a_commit = attrgetter("parts", "microseconds", "by", "entry")


class VerificationError(LedgerError):
    """`position`, `stream` and `version` name the first wrong event, where there is one to name."""

    def __init__(
        self, message: str, position: int | None = None, stream: str | None = None, version: int | None = None
    ) -> None:
        self.position, self.stream, self.version = position, stream, version
        super().__init__(message)


def wrong_event(
    position: int, stream: str, version: int, fault: str, cure: str = RESTORE
) -> VerificationError:
    """The refusal that names the first wrong event, what is wrong with it, and what to do."""
    return VerificationError(
        Message(
            f"The ledger does not verify. The event at position {position} (stream {stream!s:.200}, version "
            f"{version!s:.20}) ",
            fault,
            ".\n",
            cure,
        ),
        position,
        stream,
        version,
    )


class Chain(Sealer):
    """Reads the log from its start, and raises at the first event that is not as it was written."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._notification = 0
        self._heads: dict[str, tuple[int, bytes, int]] = {}
        """Each stream's version, digest and position."""

    def read_to(self, last: int) -> Iterator[tuple[int, Envelope]]:
        """The next events up to the notification `last`, which must end a commit, each with its id."""
        before: Envelope | None = None
        for notification in self._notifications(last):
            try:
                envelope = self._store.mapper.to_domain_event(notification)
            except DamagedEventError as error:
                raise wrong_event(self.position + 1, error.stream, error.version, error.fault) from None
            self.add(envelope.digest)
            self._check_stream(envelope)
            self._check_commit(before, envelope)
            before = None if envelope.stamp.part == envelope.stamp.parts else envelope
            yield notification.id, envelope
        if before is not None:
            stamp = before.stamp
            raise self.fault(
                before, f"is part {stamp.part} of a commit of {stamp.parts}, and the rest is cut off"
            )

    def fault(self, envelope: Envelope, words: str) -> VerificationError:
        """The error for the event just read."""
        return wrong_event(self.position, envelope.originator_id, envelope.originator_version, words)

    def _notifications(self, last: int) -> Iterator[Notification]:
        try:
            for notification in self._store.notifications(self._notification, last):
                self._notification = notification.id
                yield notification
        except LedgerError:
            # A page of the log cannot be fetched, so find which of its events is the first that cannot.
            while self._notification < last:
                self._notification += 1
                try:
                    single = self._store.notification(self._notification)
                except LedgerError as error:
                    raise VerificationError(
                        f"The ledger does not verify. The event at position {self.position + 1} cannot be "
                        f"read: {error.__cause__ or error}.\nIf the database itself is sound: {RESTORE}",
                        self.position + 1,
                    ) from error
                if single is not None:
                    yield single

    def _check_stream(self, envelope: Envelope) -> None:
        stream, version = envelope.originator_id, envelope.originator_version
        known, digest, position = self._heads.get(stream, (0, b"", 0))
        if version != known + 1:
            raise self.fault(envelope, f"stands where version {known + 1} should, which is missing or moved")
        if envelope.stamp.previous != digest:
            if not known:
                raise self.fault(envelope, "follows an event that is missing")
            words = f"is not the one that its successor, at position {self.position}, was chained to"
            raise wrong_event(position, stream, known, f"{words}, so one of the two was rewritten")
        self._heads[stream] = version, envelope.digest, self.position

    def _check_commit(self, before: Envelope | None, envelope: Envelope) -> None:
        stamp, due = envelope.stamp, before.stamp.part + 1 if before else 1
        if stamp.part != due or stamp.part > stamp.parts:
            place = f"is part {stamp.part} of a commit of {stamp.parts}"
            raise self.fault(
                envelope, f"{place}, but stands where part {due} should, which is missing or moved"
            )
        if before is not None and _shared_in_a_commit(stamp) != _shared_in_a_commit(before.stamp):
            raise self.fault(envelope, "differs in time, author or size from the commit that it stands in")


class SkimmedChain(Chain):
    """Skips the days' inputs and checks nothing. It is for a process whose partner checks the whole log."""

    def read_to(self, last: int) -> Iterator[tuple[int, Envelope]]:
        for notification in self._notifications(last):
            self.position += 1
            if not str(notification.originator_id).startswith(DAY_PREFIX):
                yield notification.id, self._store.mapper.to_domain_event(notification)
