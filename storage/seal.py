"""A seal: a position in the ledger, and one digest of every event up to it."""

from __future__ import annotations

import re
from hashlib import sha256
from itertools import islice

from groundrules.domain.errors import InputError, LedgerError
from groundrules.domain.messages import Message, call
from .store import Store

_SEAL = re.compile(r"(\d{1,18}):([0-9a-f]{64})", re.ASCII)


class Sealer:
    """Builds a seal from each event's own digest, in the order of the log.

    A position counts events. It is not the database's id for them, which may skip numbers.
    """

    def __init__(self) -> None:
        self.position = 0
        self._digest = sha256()

    def add(self, digest: bytes) -> None:
        """Take in the digest of the next event."""
        self.position += 1
        self._digest.update(digest)

    @property
    def seal(self) -> str:
        """The seal of the events so far."""
        return f"{self.position}:{self._digest.hexdigest()}"


def seal_at(store: Store, position: int) -> str:
    """The seal of the ledger as it stood at a position."""
    sealer = Sealer()
    for notification in islice(store.notifications(), position):
        sealer.add(store.mapper.to_domain_event(notification).digest)
    if sealer.position < position:
        raise LedgerError(f"The ledger ends at position {sealer.position}, before {position}.")
    return sealer.seal


def parse_seal(text: str) -> tuple[int, str]:
    """The position, and the seal as `Sealer` writes it."""
    found = _SEAL.fullmatch(str(text).strip().lower())
    if found is None:
        raise InputError(
            Message(
                "That is not a seal. A seal is a position, a colon and 64 hexadecimal digits, as ",
                call("verify"),
                " gives it.",
            )
        )
    return int(found[1]), f"{int(found[1])}:{found[2]}"
